//! The targets that textures are bound to, and those that name their images.

use isa::config::Feature;
use isa::format::MAX_SIDE;
use isa::shading::Dimensions;
use isa::texture::{Addressing, FACES};

use crate::state::numbered;
use crate::{Context, Enum, Error, Result, gl};

const MAX_VOLUME_SIDE: usize = 256;

/// What a texture is bound to, from the lowest precedence to the highest (3.8.10).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    OneD,
    TwoD,
    Rectangle,
    ThreeD,
    Cube,
}

impl Target {
    pub const ALL: [Self; 5] = [Self::OneD, Self::TwoD, Self::Rectangle, Self::ThreeD, Self::Cube];

    /// Its name and its proxy's.
    const fn names(self) -> (Enum, Enum) {
        match self {
            Self::OneD => (gl::TEXTURE_1D, gl::PROXY_TEXTURE_1D),
            Self::TwoD => (gl::TEXTURE_2D, gl::PROXY_TEXTURE_2D),
            Self::Rectangle => (gl::TEXTURE_RECTANGLE, gl::PROXY_TEXTURE_RECTANGLE),
            Self::ThreeD => (gl::TEXTURE_3D, gl::PROXY_TEXTURE_3D),
            Self::Cube => (gl::TEXTURE_CUBE_MAP, gl::PROXY_TEXTURE_CUBE_MAP),
        }
    }

    pub fn addressing(self) -> Addressing {
        match self {
            Self::OneD | Self::TwoD | Self::ThreeD => Addressing::Normalized,
            Self::Rectangle => Addressing::Rectangle,
            Self::Cube => Addressing::Cube,
        }
    }

    /// The coordinates that find a texel within one image.
    pub fn coordinates(self) -> Dimensions {
        match self {
            Self::OneD => Dimensions::One,
            Self::TwoD | Self::Rectangle | Self::Cube => Dimensions::Two,
            Self::ThreeD => Dimensions::Three,
        }
    }

    /// The dimensions of one image.
    pub fn dimensions(self) -> usize {
        self.coordinates().count()
    }

    /// How many images a level has.
    pub fn faces(self) -> usize {
        if self == Self::Cube { FACES as usize } else { 1 }
    }

    /// The largest side of level 0, without its border.
    pub fn max_side(self) -> usize {
        if self == Self::ThreeD { MAX_VOLUME_SIDE } else { MAX_SIDE as usize }
    }

    /// How many levels a texture can have.
    pub fn levels(self) -> usize {
        if self == Self::Rectangle { 1 } else { self.max_side().ilog2() as usize + 1 }
    }

    /// Checks a level's number.
    pub fn level(self, level: i32) -> Result<usize> {
        usize::try_from(level).ok().filter(|&it| it < self.levels()).ok_or(Error::InvalidValue)
    }
}

/// One set of a texture's mipmaps. A cube map has six, and any other texture one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Face {
    pub target: Target,
    pub number: usize,
}

impl Context {
    fn offers(&self, target: Target) -> bool {
        target.addressing() == Addressing::Normalized || self.has(Feature::TextureExtensions)
    }

    /// The target of this name.
    pub(super) fn target(&self, name: Enum) -> Result<Target> {
        let found = Target::ALL.into_iter().find(|target| target.names().0 == name);
        found.filter(|&target| self.offers(target)).ok_or(Error::InvalidEnum)
    }

    /// The target that `name` is the proxy of.
    pub(super) fn proxied(&self, name: Enum) -> Option<Target> {
        let found = Target::ALL.into_iter().find(|target| target.names().1 == name);
        found.filter(|&target| self.offers(target))
    }

    /// The images of this name. A cube map's own name means none of its faces.
    pub(super) fn face(&self, name: Enum) -> Result<Face> {
        if let Ok(number) = numbered(name, gl::TEXTURE_CUBE_MAP_POSITIVE_X, FACES as usize) {
            return Ok(Face { target: self.target(gl::TEXTURE_CUBE_MAP)?, number });
        }
        let target = self.target(name)?;
        Error::InvalidEnum.unless(target != Target::Cube).map(|()| Face { target, number: 0 })
    }

    /// Likewise, for a command that takes images of so many dimensions.
    pub(super) fn face_with(&self, name: Enum, dimensions: usize) -> Result<Face> {
        let face = self.face(name)?;
        Error::InvalidEnum.unless(face.target.dimensions() == dimensions).map(|()| face)
    }
}
