//! The formats and types of images in client memory (tables 3.5 to 3.12).

use num_traits::Float;

use crate::{Error, Result, Visual, gl};

/// What one element of a colour group holds. The first four index an RGBA group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Channel {
    Red,
    Green,
    Blue,
    Alpha,
    Luminance,
}

/// What a group holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Colour(&'static [Channel]),
    ColourIndex,
    Stencil,
    Depth,
    /// NV_packed_depth_stencil's, which has only [`Type::DEPTH_STENCIL`].
    DepthStencil,
    /// Only textures have these. With the flag, the first two fields of a packed word have signs.
    Vector(Vector, bool),
}

/// The groups of NV_texture_shader that are no colours. They travel in a colour's first channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Vector {
    /// hi and lo
    Pair,
    /// ds and dt, then a magnitude and a vibrance: so many in all.
    Offset(usize),
}

impl Vector {
    pub fn channels(self) -> &'static [Channel] {
        let count = if let Self::Offset(count) = self { count } else { 2 };
        &[Channel::Red, Channel::Green, Channel::Blue, Channel::Alpha][..count]
    }
}

impl Format {
    pub const RGBA: Self =
        Self::Colour(&[Channel::Red, Channel::Green, Channel::Blue, Channel::Alpha]);

    pub fn new(format: u32) -> Result<Self> {
        use Channel::{Alpha, Blue, Green, Luminance, Red};
        Ok(match format {
            gl::COLOR_INDEX => Self::ColourIndex,
            gl::STENCIL_INDEX => Self::Stencil,
            gl::DEPTH_COMPONENT => Self::Depth,
            gl::DEPTH_STENCIL_NV => Self::DepthStencil,
            gl::RED => Self::Colour(&[Red]),
            gl::GREEN => Self::Colour(&[Green]),
            gl::BLUE => Self::Colour(&[Blue]),
            gl::ALPHA => Self::Colour(&[Alpha]),
            gl::RGB => Self::Colour(&[Red, Green, Blue]),
            gl::RGBA => Self::RGBA,
            gl::BGR => Self::Colour(&[Blue, Green, Red]),
            gl::BGRA => Self::Colour(&[Blue, Green, Red, Alpha]),
            gl::ABGR_EXT => Self::Colour(&[Alpha, Blue, Green, Red]),
            gl::LUMINANCE => Self::Colour(&[Luminance]),
            gl::LUMINANCE_ALPHA => Self::Colour(&[Luminance, Alpha]),
            _ => return Err(Error::InvalidEnum),
        })
    }

    /// Whether a visual has the buffer that such groups go to.
    pub fn is_in(self, visual: Visual) -> bool {
        match self {
            Self::Depth => visual.depth,
            Self::Stencil => visual.stencil,
            Self::DepthStencil => visual.depth && visual.stencil,
            Self::Colour(_) | Self::ColourIndex | Self::Vector(..) => true,
        }
    }

    /// The elements of a group.
    pub fn elements(self) -> usize {
        match self {
            Self::Colour(channels) => channels.len(),
            Self::DepthStencil => 2,
            Self::Vector(vector, _) => vector.channels().len(),
            _ => 1,
        }
    }
}

/// How elements are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    /// One bit each.
    Bitmap,
    /// An unsigned integer of this many bytes each.
    Unsigned(usize),
    /// A two's complement integer of this many bytes each.
    Signed(usize),
    Float,
    /// A whole group in one integer. The first element has the highest bits, unless reversed.
    Packed {
        widths: &'static [u32],
        reversed: bool,
    },
}

impl Type {
    /// A depth above a stencil index, as [`DepthStencil`](isa::memory::DepthStencil) has them.
    const DEPTH_STENCIL: Self = Self::Packed { widths: &[24, 8], reversed: false };

    fn new(kind: u32) -> Result<Self> {
        let packed = |widths, reversed| Self::Packed { widths, reversed };
        Ok(match kind {
            gl::BITMAP => Self::Bitmap,
            gl::UNSIGNED_BYTE => Self::Unsigned(1),
            gl::UNSIGNED_SHORT => Self::Unsigned(2),
            gl::UNSIGNED_INT => Self::Unsigned(4),
            gl::BYTE => Self::Signed(1),
            gl::SHORT => Self::Signed(2),
            gl::INT => Self::Signed(4),
            gl::FLOAT => Self::Float,
            gl::UNSIGNED_BYTE_3_3_2 => packed(&[3, 3, 2], false),
            gl::UNSIGNED_BYTE_2_3_3_REV => packed(&[3, 3, 2], true),
            gl::UNSIGNED_SHORT_5_6_5 => packed(&[5, 6, 5], false),
            gl::UNSIGNED_SHORT_5_6_5_REV => packed(&[5, 6, 5], true),
            gl::UNSIGNED_SHORT_4_4_4_4 => packed(&[4, 4, 4, 4], false),
            gl::UNSIGNED_SHORT_4_4_4_4_REV => packed(&[4, 4, 4, 4], true),
            gl::UNSIGNED_SHORT_5_5_5_1 => packed(&[5, 5, 5, 1], false),
            gl::UNSIGNED_SHORT_1_5_5_5_REV => packed(&[5, 5, 5, 1], true),
            gl::UNSIGNED_INT_8_8_8_8 => packed(&[8, 8, 8, 8], false),
            gl::UNSIGNED_INT_8_8_8_8_REV => packed(&[8, 8, 8, 8], true),
            gl::UNSIGNED_INT_10_10_10_2 => packed(&[10, 10, 10, 2], false),
            gl::UNSIGNED_INT_2_10_10_10_REV => packed(&[10, 10, 10, 2], true),
            gl::UNSIGNED_INT_24_8_NV => Self::DEPTH_STENCIL,
            _ => return Err(Error::InvalidEnum),
        })
    }

    /// The size of the unit that is loaded, stored and byte-swapped.
    pub fn word_bytes(self) -> usize {
        match self {
            Self::Bitmap => 1,
            Self::Unsigned(bytes) | Self::Signed(bytes) => bytes,
            Self::Float => size_of::<f32>(),
            Self::Packed { widths, .. } => (widths.iter().sum::<u32>() / u8::BITS) as usize,
        }
    }

    /// The shift and the mask of each element of a packed word, in the group's order.
    pub fn fields(widths: &[u32], reversed: bool) -> impl Iterator<Item = (u32, u32)> {
        let total: u32 = widths.iter().sum();
        widths.iter().scan(0, move |before, &width| {
            let shift = if reversed { *before } else { total - *before - width };
            *before += width;
            Some((shift, (1 << width) - 1))
        })
    }

    /// The word whose bits are all set.
    fn ones(self) -> u32 {
        u32::MAX >> (u32::BITS - u8::BITS * self.word_bytes() as u32)
    }

    /// The number that `word` holds.
    #[inline]
    pub fn number(self, word: u32) -> f64 {
        match self {
            Self::Float => f32::from_bits(word).into(),
            Self::Signed(_) if word > self.ones() / 2 => ((word | !self.ones()) as i32).into(),
            _ => word.into(),
        }
    }

    /// The component that `word` stands for (table 2.6).
    #[inline]
    pub fn component(self, word: u32) -> f64 {
        match self {
            Self::Float => self.number(word),
            Self::Signed(_) => (2.0 * self.number(word) + 1.0) / f64::from(self.ones()),
            _ => self.number(word) / f64::from(self.ones()),
        }
    }

    /// The word for a component (table 4.7). Integer types saturate.
    #[inline]
    pub fn component_word(self, component: f64) -> u32 {
        let ones = f64::from(self.ones());
        match self {
            Self::Float => (component as f32).to_bits(),
            // Rounding `(ones * component - 1) / 2` to nearest is this floor.
            Self::Signed(_) => Float::floor(ones * component.clamp(-1.0, 1.0) / 2.0) as i32 as u32,
            _ => (ones * component.clamp(0.0, 1.0) + 0.5) as u32,
        }
    }

    /// The word for an index (table 4.6).
    #[inline]
    pub fn index_word(self, index: i64) -> u32 {
        match self {
            Self::Float => (index as f32).to_bits(),
            Self::Bitmap => index as u32 & 1,
            Self::Signed(_) => index as u32 & (self.ones() / 2),
            _ => index as u32 & self.ones(),
        }
    }

    /// The word for a count, which saturates.
    #[inline]
    pub fn count_word(self, count: f64) -> u32 {
        match self {
            Self::Float => (count as f32).to_bits(),
            Self::Signed(_) => (count as u32).min(self.ones() / 2),
            _ => (count as u32).min(self.ones()),
        }
    }
}

/// A format and a type that go together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Encoding {
    pub format: Format,
    pub kind: Type,
}

impl Encoding {
    /// Bitmaps and stipple patterns.
    pub const BITS: Self = Self { format: Format::ColourIndex, kind: Type::Bitmap };

    /// Checks a command's `format` and `type`.
    pub fn new(format_name: u32, kind: u32) -> Result<Self> {
        let (format, kind) = (Format::new(format_name)?, Type::new(kind)?);
        match kind {
            _ if (format == Format::DepthStencil) != (kind == Type::DEPTH_STENCIL) => {
                Err(if kind == Type::DEPTH_STENCIL {
                    Error::InvalidOperation
                } else {
                    Error::InvalidEnum
                })
            }
            Type::Bitmap if !matches!(format, Format::ColourIndex | Format::Stencil) => {
                Err(Error::InvalidEnum)
            }
            Type::Packed { widths, .. }
                if widths.len() != format.elements() || format_name == gl::BGR =>
            {
                Err(Error::InvalidOperation)
            }
            _ => Ok(Self { format, kind }),
        }
    }

    /// Checks them if either is one of NV_texture_shader's.
    pub fn of_vectors(format: u32, kind: u32) -> Option<Result<Self>> {
        let vector = match format {
            gl::HILO_NV => Some(Vector::Pair),
            gl::DSDT_NV => Some(Vector::Offset(2)),
            gl::DSDT_MAG_NV => Some(Vector::Offset(3)),
            gl::DSDT_MAG_VIB_NV => Some(Vector::Offset(4)),
            _ => None,
        };
        let reversed = kind == gl::UNSIGNED_INT_8_8_S8_S8_REV_NV;
        if reversed || kind == gl::UNSIGNED_INT_S8_S8_8_8_NV {
            let format = Format::Vector(Vector::Offset(4), true);
            let encoding = Self { format, kind: Type::Packed { widths: &[8; 4], reversed } };
            return Some(
                Error::InvalidOperation
                    .unless(vector == Some(Vector::Offset(4)))
                    .map(|()| encoding),
            );
        }
        let format = Format::Vector(vector?, false);
        Some(Type::new(kind).and_then(|kind| match kind {
            Type::Bitmap => Err(Error::InvalidEnum),
            Type::Packed { .. } => Err(Error::InvalidOperation),
            _ => Ok(Self { format, kind }),
        }))
    }

    /// [`Self::new`], for the commands that take nothing but colour components.
    pub fn of_colours(format: u32, kind: u32) -> Result<Self> {
        match Format::new(format)? {
            Format::Colour(_) => Self::new(format, kind),
            _ => Err(Error::InvalidEnum),
        }
    }

    /// [`Self::of_colours`], for queries. They return a stored luminance as red (table 6.1), so
    /// luminance is red to them, and not the sum that ReadPixels makes it.
    pub fn of_query(format: u32, kind: u32) -> Result<Self> {
        let encoding = Self::of_colours(format, kind)?;
        let format = match format {
            gl::LUMINANCE => Format::Colour(&[Channel::Red]),
            gl::LUMINANCE_ALPHA => Format::Colour(&[Channel::Red, Channel::Alpha]),
            _ => encoding.format,
        };
        Ok(Self { format, ..encoding })
    }

    /// The bits that a group takes.
    pub fn group_bits(self) -> usize {
        let word_bits = self.kind.word_bytes() * u8::BITS as usize;
        match self.kind {
            Type::Bitmap => 1,
            Type::Packed { .. } => word_bits,
            _ => word_bits * self.format.elements(),
        }
    }
}
