//! How a shape's surface looks. Colours are as the display shows them, from 0 to 1.

use std::fmt;
use std::sync::Arc;

use glam::{Affine2, Vec3};
use image::RgbaImage;

/// A shape's material, textures and way of drawing.
///
/// A pixel is the lit colour times the texture, plus the highlight and the emission.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Appearance {
    /// Its response to light.
    pub material: Material,
    /// If not, or if the mesh has no normals, the lit colour is the diffuse colour itself.
    pub lit: bool,
    /// Multiplies the lit colour and the opacity.
    pub texture: Option<Texture>,
    /// Multiplies the emission.
    pub glow: Option<Texture>,
    /// What opacity does.
    pub alpha: Alpha,
    /// Whether the backs of triangles are drawn too, lit as fronts are.
    pub two_sided: bool,
    /// The width of lines and points, in pixels.
    pub width: f32,
}

impl Default for Appearance {
    fn default() -> Self {
        Self {
            material: Material::default(),
            lit: true,
            texture: None,
            glow: None,
            alpha: Alpha::Automatic,
            two_sided: false,
            width: 1.0,
        }
    }
}

impl Appearance {
    /// A matt surface of one colour.
    pub fn coloured(colour: impl Into<Vec3>) -> Self {
        let diffuse = colour.into();
        let material = Material { diffuse, ambient: diffuse, ..Material::default() };
        Self { material, ..Self::default() }
    }
}

/// The terms of OpenGL's lighting. A mesh's colours replace `ambient` and `diffuse`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// What it returns of the lights' ambient part.
    pub ambient: Vec3,
    /// What it scatters.
    pub diffuse: Vec3,
    /// The colour of highlights.
    pub specular: Vec3,
    /// What it gives off without any light.
    pub emissive: Vec3,
    /// The highlights' exponent, from 0 to 128.
    pub shininess: f32,
    /// From 0, clear, to 1. It is multiplied by the alpha of the mesh's colours.
    pub opacity: f32,
}

impl Default for Material {
    fn default() -> Self {
        Self {
            ambient: Vec3::splat(0.8),
            diffuse: Vec3::splat(0.8),
            specular: Vec3::ZERO,
            emissive: Vec3::ZERO,
            shininess: 25.6,
            opacity: 1.0,
        }
    }
}

/// What a fragment's opacity does.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Alpha {
    /// The cheapest of the others that shows the material, the colours and the texture rightly.
    Automatic,
    /// Nothing.
    Opaque,
    /// A fragment whose opacity is below this is dropped, and the others are opaque.
    Mask(f32),
    /// The shape is blended, after the opaque ones and those behind it.
    Blend,
}

/// An image, and how it lies on a mesh. Coordinates (0, 0) are its bottom left corner.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Texture {
    /// Its texels.
    pub image: Image,
    /// What lies beyond its edges, across and up.
    pub wrap: [Wrap; 2],
    /// How it is magnified. It is always minified through mipmaps.
    pub filter: Filter,
    /// From the mesh's coordinates to the image's.
    pub transform: Affine2,
}

impl Texture {
    /// One that repeats and is smooth.
    pub fn new(image: Image) -> Self {
        let (wrap, filter) = ([Wrap::Repeat; 2], Filter::Linear);
        Self { image, wrap, filter, transform: Affine2::IDENTITY }
    }
}

/// What lies beyond a texture's edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wrap {
    /// The image again.
    Repeat,
    /// Its mirror image.
    Mirror,
    /// The texels of the edge.
    Clamp,
}

/// How a texture is magnified.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Filter {
    /// Texels are squares.
    Nearest,
    /// Texels are blended.
    Linear,
}

/// Texels of any size, top row first. Clones share them, and only clones are equal.
#[derive(Clone)]
pub struct Image(pub(crate) Arc<Texels>);

pub(crate) struct Texels {
    pixels: RgbaImage,
    is_grey: bool,
    alpha: Alpha,
}

impl Image {
    /// Takes over a picture.
    pub fn new(pixels: RgbaImage) -> Self {
        let texels = pixels.as_raw().as_chunks::<4>().0;
        let is_grey = texels.iter().all(|[r, g, b, _]| r == g && g == b);
        let alpha = if texels.iter().all(|texel| texel[3] == u8::MAX) {
            Alpha::Opaque
        } else if texels.iter().all(|texel| matches!(texel[3], 0 | u8::MAX)) {
            Alpha::Mask(0.5)
        } else {
            Alpha::Blend
        };
        Self(Arc::new(Texels { pixels, is_grey, alpha }))
    }

    /// One whose red, green, blue and alpha at each column and row a function gives.
    pub fn from_fn(width: u32, height: u32, mut texel: impl FnMut(u32, u32) -> [u8; 4]) -> Self {
        Self::new(RgbaImage::from_fn(width, height, |x, y| texel(x, y).into()))
    }

    /// Its texels.
    pub fn pixels(&self) -> &RgbaImage {
        &self.0.pixels
    }

    /// Whether no texel has a hue.
    pub fn is_grey(&self) -> bool {
        self.0.is_grey
    }

    /// The cheapest way of drawing that shows its alpha.
    pub fn alpha(&self) -> Alpha {
        self.0.alpha
    }
}

impl PartialEq for Image {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for Image {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Image({}x{})", self.pixels().width(), self.pixels().height())
    }
}
