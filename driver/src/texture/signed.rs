//! The internal formats of NV_texture_shader: signed colours, pairs and offsets. A signed component
//! counts from the middle of its range, so the device filters it like any other.

use core::array::from_fn;

use isa::shader::{SIGNED_PAIR_ZERO, SIGNED_ZERO, Tint};
use num_traits::Float;

use crate::pixel::format::{Format, Vector};
use crate::pixel::image::{Image, Rgba, Rgba8, quantize};
use crate::pixel::internal::BaseFormat;
use crate::{Context, Enum, gl};

/// What the texels of such a format are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Numbers {
    /// A colour whose components all have signs.
    Signed(BaseFormat),
    /// One whose alpha alone has none.
    Mixed,
    /// A pair, and whether it has signs.
    Pair(bool),
    /// ds and dt, which have signs, and so many components in all.
    Offset(usize),
}

fn encode(value: f32, is_signed: bool, zero: usize) -> usize {
    if !is_signed {
        return quantize(value, 2 * zero - 1);
    }
    zero.saturating_add_signed(Float::round(value.clamp(-1.0, 1.0) * (zero - 1) as f32) as isize)
}

fn decode(number: usize, is_signed: bool, zero: usize) -> f32 {
    let (number, zero) = (number as f32, zero as f32);
    if is_signed { ((number - zero) / (zero - 1.0)).max(-1.0) } else { number / (2.0 * zero - 1.0) }
}

impl Numbers {
    pub fn named(name: Enum) -> Option<Self> {
        Some(match name {
            gl::SIGNED_RGBA_NV | gl::SIGNED_RGBA8_NV => Self::Signed(BaseFormat::Rgba),
            gl::SIGNED_RGB_NV | gl::SIGNED_RGB8_NV => Self::Signed(BaseFormat::Rgb),
            gl::SIGNED_LUMINANCE_NV | gl::SIGNED_LUMINANCE8_NV => {
                Self::Signed(BaseFormat::Luminance)
            }
            gl::SIGNED_LUMINANCE_ALPHA_NV | gl::SIGNED_LUMINANCE8_ALPHA8_NV => {
                Self::Signed(BaseFormat::LuminanceAlpha)
            }
            gl::SIGNED_ALPHA_NV | gl::SIGNED_ALPHA8_NV => Self::Signed(BaseFormat::Alpha),
            gl::SIGNED_INTENSITY_NV | gl::SIGNED_INTENSITY8_NV => {
                Self::Signed(BaseFormat::Intensity)
            }
            gl::SIGNED_RGB_UNSIGNED_ALPHA_NV | gl::SIGNED_RGB8_UNSIGNED_ALPHA8_NV => Self::Mixed,
            gl::HILO_NV | gl::HILO16_NV => Self::Pair(false),
            gl::SIGNED_HILO_NV | gl::SIGNED_HILO16_NV => Self::Pair(true),
            gl::DSDT_NV | gl::DSDT8_NV => Self::Offset(2),
            gl::DSDT_MAG_NV | gl::DSDT8_MAG8_NV => Self::Offset(3),
            gl::DSDT_MAG_INTENSITY_NV | gl::DSDT8_MAG8_INTENSITY8_NV => Self::Offset(4),
            _ => return None,
        })
    }

    /// The components, if the texels are colours.
    pub fn base(self) -> Option<BaseFormat> {
        match self {
            Self::Signed(base) => Some(base),
            Self::Mixed => Some(BaseFormat::Rgba),
            Self::Pair(_) | Self::Offset(_) => None,
        }
    }

    /// The groups that give them, if they are not.
    pub fn vector(self) -> Option<Vector> {
        match self {
            Self::Signed(_) | Self::Mixed => None,
            Self::Pair(_) => Some(Vector::Pair),
            Self::Offset(count) => Some(Vector::Offset(count)),
        }
    }

    /// The components that an environment sees, and how the device finds them.
    pub fn colour(self) -> (Option<BaseFormat>, [Tint; 4]) {
        match self {
            Self::Offset(4) => (Some(BaseFormat::Intensity), [Tint::Alpha; 4]),
            Self::Pair(_) | Self::Offset(_) => (None, [Tint::Zero; 4]),
            _ => {
                (self.base(), self.signs().map(|it| if it { Tint::Signed } else { Tint::Unsigned }))
            }
        }
    }

    /// The resolution that a parameter from `TEXTURE_HI_SIZE_NV` to `TEXTURE_MAG_SIZE_NV` names.
    pub fn bits(self, name: Enum) -> u32 {
        match (self, name) {
            (Self::Pair(_), gl::TEXTURE_HI_SIZE_NV | gl::TEXTURE_LO_SIZE_NV) => u16::BITS,
            (Self::Offset(_), gl::TEXTURE_DS_SIZE_NV | gl::TEXTURE_DT_SIZE_NV) => u8::BITS,
            (Self::Offset(3..), gl::TEXTURE_MAG_SIZE_NV) => u8::BITS,
            _ => 0,
        }
    }

    fn signs(self) -> [bool; 4] {
        match self {
            Self::Signed(_) => [true; 4],
            Self::Mixed => [true, true, true, false],
            Self::Pair(is_signed) => [is_signed; 4],
            Self::Offset(_) => [true, true, false, false],
        }
    }

    /// The word for a group.
    pub fn word(self, group: Rgba) -> Rgba8 {
        let group = match self {
            Self::Signed(BaseFormat::Alpha) => [1.0, 1.0, 1.0, group[3]],
            Self::Signed(base) => base.select(group, 1.0),
            Self::Pair(is_signed) => {
                let half = |at: usize| encode(group[at], is_signed, SIGNED_PAIR_ZERO.into()) as u16;
                return from_fn(|byte| half(byte / 2).to_le_bytes()[byte % 2]);
            }
            _ => group,
        };
        from_fn(|at| encode(group[at], self.signs()[at], SIGNED_ZERO.into()) as u8)
    }

    /// The group that a query returns for a word, to be packed in this format.
    pub fn group(self, word: Rgba8, format: Format) -> Rgba {
        let signs = self.signs();
        let group = from_fn(|at| match self {
            Self::Pair(_) => {
                let half = u16::from_le_bytes([word[at % 2 * 2], word[at % 2 * 2 + 1]]);
                decode(half.into(), signs[at], SIGNED_PAIR_ZERO.into())
            }
            _ => decode(word[at].into(), signs[at], SIGNED_ZERO.into()),
        });
        match format {
            Format::Vector(_, true) => with_offsets(group, |signed| {
                f32::from(Float::floor(signed * 127.5) as i8 as u8) / f32::from(u8::MAX)
            }),
            _ => self.base().map_or(group, |base| base.query(group, 1.0)),
        }
    }
}

fn with_offsets([ds, dt, magnitude, vibrance]: Rgba, change: fn(f32) -> f32) -> Rgba {
    [change(ds), change(dt), magnitude, vibrance]
}

impl Context {
    /// Scales and biases groups that were unpacked as colours. With `has_signs`, the first two
    /// were fields of a word, and taken for unsigned.
    pub(super) fn transfer_vectors(
        &self,
        groups: &Image<Rgba>,
        vector: Vector,
        has_signs: bool,
    ) -> Image<Rgba> {
        let (scales, biases) = self.pixel.transfer.vectors.split_at(6);
        let first = if vector == Vector::Pair { 0 } else { 2 };
        let signed = |field: f32| {
            (2.0 * f32::from(quantize(field, u8::MAX.into()) as i8) + 1.0) / f32::from(u8::MAX)
        };
        groups.map(|group| {
            let group = if has_signs { with_offsets(group, signed) } else { group };
            from_fn(|at| group[at] * scales[first + at] + biases[first + at])
        })
    }
}
