//! A texture object: its levels, its parameters, and the sampler that they make (3.8.3 to 3.8.8).

use isa::field::Number;
use isa::format::{Lod, MAX_SIDE};
use isa::shading::{Dimensions, MAX_LEVELS, Mipmap, Sampler, Wrap};
use num_traits::Float;

use super::level::{Level, Shape};
use super::residence::Residence;
use crate::pixel::image::{Rgba, narrow};
use crate::{Enum, Error, Result, gl};

const MAX_VOLUME_SIDE: usize = 256;

/// What a texture is bound to, from the lowest precedence to the highest (3.8.10).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    OneD,
    TwoD,
    ThreeD,
}

impl Target {
    pub const ALL: [Self; 3] = [Self::OneD, Self::TwoD, Self::ThreeD];

    pub fn new(name: Enum) -> Result<Self> {
        match name {
            gl::TEXTURE_1D => Ok(Self::OneD),
            gl::TEXTURE_2D => Ok(Self::TwoD),
            gl::TEXTURE_3D => Ok(Self::ThreeD),
            _ => Err(Error::InvalidEnum),
        }
    }

    /// The target that `name` is the proxy of.
    pub fn of_proxy(name: Enum) -> Option<Self> {
        match name {
            gl::PROXY_TEXTURE_1D => Some(Self::OneD),
            gl::PROXY_TEXTURE_2D => Some(Self::TwoD),
            gl::PROXY_TEXTURE_3D => Some(Self::ThreeD),
            _ => None,
        }
    }

    fn coordinates(self) -> Dimensions {
        match self {
            Self::OneD => Dimensions::One,
            Self::TwoD => Dimensions::Two,
            Self::ThreeD => Dimensions::Three,
        }
    }

    pub fn dimensions(self) -> usize {
        self.coordinates().count()
    }

    /// The largest side of level 0, without its border.
    pub fn max_side(self) -> usize {
        match self {
            Self::OneD | Self::TwoD => MAX_SIDE as usize,
            Self::ThreeD => MAX_VOLUME_SIDE,
        }
    }
}

/// The state that TexParameter sets (table 3.17).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Parameters {
    pub wrap: [Enum; 3],
    pub min_filter: Enum,
    pub mag_filter: Enum,
    pub border_colour: Rgba,
    pub priority: f32,
    pub min_lod: f32,
    pub max_lod: f32,
    pub base_level: i32,
    pub max_level: i32,
}

impl Default for Parameters {
    fn default() -> Self {
        Self {
            wrap: [gl::REPEAT; 3],
            min_filter: gl::NEAREST_MIPMAP_LINEAR,
            mag_filter: gl::LINEAR,
            border_colour: Rgba::default(),
            priority: 1.0,
            min_lod: -1000.0,
            max_lod: 1000.0,
            base_level: 0,
            max_level: 1000,
        }
    }
}

/// The wrap mode of this name.
pub(super) fn wrap(name: Enum) -> Result<Wrap> {
    match name {
        gl::REPEAT => Ok(Wrap::Repeat),
        gl::CLAMP => Ok(Wrap::Clamp),
        gl::CLAMP_TO_EDGE => Ok(Wrap::ClampToEdge),
        gl::CLAMP_TO_BORDER => Ok(Wrap::ClampToBorder),
        gl::MIRRORED_REPEAT => Ok(Wrap::Mirror),
        _ => Err(Error::InvalidEnum),
    }
}

/// Whether the filter of this name blends texels, and how it chooses levels.
pub(super) fn filter(name: Enum) -> Result<(bool, Mipmap)> {
    match name {
        gl::NEAREST => Ok((false, Mipmap::Off)),
        gl::LINEAR => Ok((true, Mipmap::Off)),
        gl::NEAREST_MIPMAP_NEAREST => Ok((false, Mipmap::Nearest)),
        gl::LINEAR_MIPMAP_NEAREST => Ok((true, Mipmap::Nearest)),
        gl::NEAREST_MIPMAP_LINEAR => Ok((false, Mipmap::Linear)),
        gl::LINEAR_MIPMAP_LINEAR => Ok((true, Mipmap::Linear)),
        _ => Err(Error::InvalidEnum),
    }
}

/// The nearest level of detail that the device can hold.
pub(super) fn lod(value: f32) -> i32 {
    let digits = Float::round(value * (1 << Lod::FRACTION) as f32) as i64;
    digits.clamp(Lod::FORMAT.min(), Lod::FORMAT.max()) as i32
}

/// A texture object.
pub(super) struct Texture {
    pub target: Target,
    pub parameters: Parameters,
    pub levels: [Option<Level>; MAX_LEVELS],
    pub residence: Residence,
}

impl Texture {
    pub fn new(target: Target) -> Self {
        Self {
            target,
            parameters: Parameters::default(),
            levels: Default::default(),
            residence: Residence::default(),
        }
    }

    pub fn shape(&self, level: usize) -> Option<Shape> {
        Some(self.levels.get(level)?.as_ref()?.shape)
    }

    /// The base level's shape, and a sampler that lacks only its levels' addresses. An incomplete
    /// texture has neither.
    pub fn sampler(&self) -> Option<(Shape, Sampler)> {
        let parameters = &self.parameters;
        let base = parameters.base_level as usize;
        let shape = self.shape(base).filter(|shape| !shape.is_null())?;
        let (minify_linear, mipmap) = filter(parameters.min_filter).ok()?;
        let mut last_level = 0;
        if mipmap != Mipmap::Off {
            let allowed = u32::try_from(parameters.max_level - parameters.base_level).ok()?;
            last_level = shape.size_log2().into_iter().fold(0, u32::max).min(allowed);
        }
        let complete = (1..=last_level as usize).all(|below| {
            let expected = shape.reduced(below);
            // Every internal format with one base is stored alike.
            self.shape(base + below).map(|found| Shape { internal: shape.internal, ..found })
                == Some(expected)
        });
        let sampler = Sampler {
            last_level,
            size_log2: shape.size_log2(),
            dimensions: self.target.coordinates(),
            has_border: shape.border != 0,
            border_colour: shape.base.select(narrow(parameters.border_colour), u8::MAX),
            wrap: parameters.wrap.map(|name| wrap(name).unwrap_or_default()),
            magnify_linear: parameters.mag_filter == gl::LINEAR,
            minify_linear,
            mipmap,
            min_lod: lod(parameters.min_lod),
            max_lod: lod(parameters.max_lod),
            ..Sampler::default()
        };
        complete.then_some((shape, sampler))
    }
}
