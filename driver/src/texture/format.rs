//! The internal formats of textures (tables 3.15 and 3.16), and how each is stored.

use isa::config::Feature;
use isa::field::Field;
use isa::format::{DEPTH_ONE, Depth};
use isa::memory::DepthStencil;
use isa::texture::Encoding as DeviceEncoding;

use super::s3tc::Codec;
use super::signed::Numbers;
use super::target::Target;
use crate::pixel::format::{Encoding, Format, Type};
use crate::pixel::image::Rgba8;
use crate::pixel::internal::{BaseFormat, Component};
use crate::{Context, Enum, Error, Result, gl};

/// What a level keeps of its texels. Outside compressed blocks the host has a word of four bytes
/// for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Storage {
    /// The word is as [`BaseFormat::select`] gives it.
    Colours(BaseFormat),
    /// Compressed blocks.
    Blocks(Codec),
    /// The word's first byte is an index of so many bits, of which the device has eight at most.
    Indices(u8),
    /// The word is a pixel of a depth buffer.
    Depths,
    /// The word is as [`Numbers::word`] gives it.
    Numbers(Numbers),
}

/// The formats that need [`Feature::TextureExtensions`].
const EXTENDED: &[(Enum, Storage)] = &[
    (gl::COMPRESSED_RGB_S3TC_DXT1_EXT, Storage::Blocks(Codec::Dxt1)),
    (gl::COMPRESSED_RGBA_S3TC_DXT1_EXT, Storage::Blocks(Codec::Dxt1Alpha)),
    (gl::COMPRESSED_RGBA_S3TC_DXT3_EXT, Storage::Blocks(Codec::Dxt3)),
    (gl::COMPRESSED_RGBA_S3TC_DXT5_EXT, Storage::Blocks(Codec::Dxt5)),
    (gl::COLOR_INDEX1_EXT, Storage::Indices(1)),
    (gl::COLOR_INDEX2_EXT, Storage::Indices(2)),
    (gl::COLOR_INDEX4_EXT, Storage::Indices(4)),
    (gl::COLOR_INDEX8_EXT, Storage::Indices(8)),
    (gl::COLOR_INDEX12_EXT, Storage::Indices(12)),
    (gl::COLOR_INDEX16_EXT, Storage::Indices(16)),
    (gl::DEPTH_COMPONENT, Storage::Depths),
    (gl::DEPTH_COMPONENT16, Storage::Depths),
    (gl::DEPTH_COMPONENT24, Storage::Depths),
    (gl::DEPTH_COMPONENT32, Storage::Depths),
    (gl::DEPTH24_STENCIL8, Storage::Depths),
];

/// Each generic compressed format, with its base format and the one that compresses it.
const GENERIC: &[(Enum, Enum, Option<Enum>)] = &[
    (gl::COMPRESSED_ALPHA, gl::ALPHA, None),
    (gl::COMPRESSED_LUMINANCE, gl::LUMINANCE, None),
    (gl::COMPRESSED_LUMINANCE_ALPHA, gl::LUMINANCE_ALPHA, None),
    (gl::COMPRESSED_INTENSITY, gl::INTENSITY, None),
    (gl::COMPRESSED_RGB, gl::RGB, Some(gl::COMPRESSED_RGB_S3TC_DXT1_EXT)),
    (gl::COMPRESSED_RGBA, gl::RGBA, Some(gl::COMPRESSED_RGBA_S3TC_DXT5_EXT)),
];

/// The word for a depth in 0..1.
pub(super) fn depth_word(depth: f64) -> Rgba8 {
    DepthStencil { stencil: 0, depth: (depth * f64::from(DEPTH_ONE) + 0.5) as u32 }.to_bytes()
}

/// The depth that a word holds.
pub(super) fn word_depth(word: Rgba8) -> f64 {
    f64::from(DepthStencil::from_bytes(word).depth) / f64::from(DEPTH_ONE)
}

impl Storage {
    pub fn encoding(self) -> DeviceEncoding {
        match self {
            Self::Colours(_) | Self::Depths | Self::Numbers(_) => DeviceEncoding::Plain,
            Self::Blocks(codec) => codec.encoding(),
            Self::Indices(_) => DeviceEncoding::Indexed,
        }
    }

    /// The components of the colours, if the texels are colours.
    pub fn base(self) -> Option<BaseFormat> {
        match self {
            Self::Colours(base) => Some(base),
            Self::Blocks(codec) => Some(codec.base()),
            Self::Numbers(numbers) => numbers.base(),
            Self::Indices(_) | Self::Depths => None,
        }
    }

    pub fn numbers(self) -> Option<Numbers> {
        if let Self::Numbers(numbers) = self { Some(numbers) } else { None }
    }

    /// Whether pixels of the framebuffer can become such texels.
    pub fn takes_copies(self) -> bool {
        self.base().is_some() || self == Self::Depths
    }

    /// The resolution of a colour component.
    pub fn bits(self, component: Component) -> u32 {
        match self {
            Self::Numbers(Numbers::Offset(4)) if component == Component::Intensity => u8::BITS,
            _ if !self.base().is_some_and(|base| base.has(component)) => 0,
            Self::Blocks(codec) => codec.bits(component),
            _ => u8::BITS,
        }
    }

    pub fn index_bits(self) -> u32 {
        if let Self::Indices(bits) = self { u8::BITS.min(bits.into()) } else { 0 }
    }

    /// Whether it keeps fewer bits of an index than its format asks for.
    pub fn cuts_indices(self) -> bool {
        matches!(self, Self::Indices(bits) if u32::from(bits) > self.index_bits())
    }

    pub fn depth_bits(self) -> u32 {
        if self == Self::Depths { Depth::BITS } else { 0 }
    }

    /// Checks that depths, pairs and offsets each meet their like, and nothing else.
    pub fn check_kind(self, format: Format) -> Result {
        let vector = if let Format::Vector(vector, _) = format { Some(vector) } else { None };
        Error::InvalidOperation.unless(self.numbers().and_then(Numbers::vector) == vector)?;
        let has_depths = matches!(format, Format::Depth | Format::DepthStencil);
        Error::InvalidOperation.unless((self == Self::Depths) == has_depths)
    }

    /// Checks that an image in client memory can give such texels.
    pub fn accepts(self, Encoding { format, kind }: Encoding) -> Result {
        self.check_kind(format)?;
        if let Self::Indices(_) = self {
            Error::InvalidOperation.unless(format == Format::ColourIndex)?;
            Error::InvalidEnum.unless(matches!(kind, Type::Unsigned(_) | Type::Signed(_)))?;
        }
        Ok(())
    }
}

/// An internal format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Internal {
    pub name: Enum,
    pub storage: Storage,
}

impl Context {
    /// The format of this name, unless that is a generic one.
    pub(super) fn specific_format(&self, name: Enum) -> Option<Internal> {
        let storage = BaseFormat::of_name_or_count(name).map(Storage::Colours).or_else(|| {
            let &(_, storage) = EXTENDED.iter().find(|row| row.0 == name)?;
            self.has(Feature::TextureExtensions).then_some(storage)
        });
        let numbers = || Numbers::named(name).filter(|_| self.has(Feature::TextureShaders));
        storage
            .or_else(|| numbers().map(Storage::Numbers))
            .map(|storage| Internal { name, storage })
    }

    /// The format that an image gets when it asks for `name`. One that cannot be compressed gets
    /// the base format.
    pub(super) fn internal_format(
        &self,
        name: Enum,
        target: Target,
        has_border: bool,
    ) -> Option<Internal> {
        let is_flat = matches!(target, Target::TwoD | Target::Cube);
        if let Some(&(_, base, specific)) = GENERIC.iter().find(|row| row.0 == name) {
            // Volumes stay uncompressed, since VTC would refuse a change to a single slice.
            let specific = specific.filter(|_| is_flat && !has_border);
            return specific.and_then(|it| self.specific_format(it)).or(self.specific_format(base));
        }
        let internal = self.specific_format(name)?;
        match internal.storage {
            Storage::Blocks(codec) if has_border || !(is_flat || target == Target::ThreeD) => {
                self.specific_format(if codec.base().gives_alpha() { gl::RGBA } else { gl::RGB })
            }
            _ => Some(internal),
        }
    }
}
