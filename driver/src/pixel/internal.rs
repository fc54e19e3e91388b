//! The internal formats of textures, colour tables, filters and statistics (tables 3.15, 3.16).

use crate::gl;

/// A component of an internal format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Component {
    Red,
    Green,
    Blue,
    Alpha,
    Luminance,
    Intensity,
}

/// A base internal format: which components an image keeps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum BaseFormat {
    Alpha,
    Luminance,
    LuminanceAlpha,
    Intensity,
    Rgb,
    #[default]
    Rgba,
}

impl BaseFormat {
    /// The base of a named internal format. The numbers 1 to 4 are not names.
    pub fn of(internal: u32) -> Option<Self> {
        Some(match internal {
            gl::ALPHA | gl::ALPHA4..=gl::ALPHA16 => Self::Alpha,
            gl::LUMINANCE | gl::LUMINANCE4..=gl::LUMINANCE16 => Self::Luminance,
            gl::LUMINANCE_ALPHA | gl::LUMINANCE4_ALPHA4..=gl::LUMINANCE16_ALPHA16 => {
                Self::LuminanceAlpha
            }
            gl::INTENSITY..=gl::INTENSITY16 => Self::Intensity,
            gl::RGB | gl::R3_G3_B2 | gl::RGB4..=gl::RGB16 => Self::Rgb,
            gl::RGBA | gl::RGBA2..=gl::RGBA16 => Self::Rgba,
            _ => return None,
        })
    }

    /// [`Self::of`], or the format with a given number of components, as OpenGL 1.0 has it.
    pub fn of_name_or_count(internal: u32) -> Option<Self> {
        match internal {
            1 => Some(Self::Luminance),
            2 => Some(Self::LuminanceAlpha),
            3 => Some(Self::Rgb),
            4 => Some(Self::Rgba),
            _ => Self::of(internal),
        }
    }

    /// Whether the format keeps `component`.
    pub fn has(self, component: Component) -> bool {
        match component {
            Component::Red | Component::Green | Component::Blue => {
                matches!(self, Self::Rgb | Self::Rgba)
            }
            Component::Alpha => matches!(self, Self::Alpha | Self::LuminanceAlpha | Self::Rgba),
            Component::Luminance => matches!(self, Self::Luminance | Self::LuminanceAlpha),
            Component::Intensity => self == Self::Intensity,
        }
    }

    /// Whether the format has a value for red, green and blue.
    pub fn gives_colour(self) -> bool {
        self != Self::Alpha
    }

    /// Whether the format has a value for alpha.
    pub fn gives_alpha(self) -> bool {
        !matches!(self, Self::Luminance | Self::Rgb)
    }

    /// Which of red, green, blue and alpha the format has a value for (tables 3.13, 3.14).
    pub fn gives(self) -> [bool; 4] {
        let colour = self.gives_colour();
        [colour, colour, colour, self.gives_alpha()]
    }

    /// Keeps the format's components of a colour (table 3.15) and spreads them over the channels
    /// that they stand for. Missing colour is zero, and missing alpha is `one`.
    #[inline]
    pub fn select<T: Copy + Default>(self, [red, green, blue, alpha]: [T; 4], one: T) -> [T; 4] {
        let zero = T::default();
        match self {
            Self::Alpha => [zero, zero, zero, alpha],
            Self::Luminance => [red, red, red, one],
            Self::LuminanceAlpha => [red, red, red, alpha],
            Self::Intensity => [red; 4],
            Self::Rgb => [red, green, blue, one],
            Self::Rgba => [red, green, blue, alpha],
        }
    }

    /// The colour that a query returns for a stored one (table 6.1).
    #[inline]
    pub fn query<T: Copy + Default>(self, stored: [T; 4], one: T) -> [T; 4] {
        let zero = T::default();
        match self {
            Self::Luminance | Self::Intensity => [stored[0], zero, zero, one],
            Self::LuminanceAlpha => [stored[0], zero, zero, stored[3]],
            _ => self.select(stored, one),
        }
    }
}
