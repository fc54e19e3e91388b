//! What queries give and what parameters hold, with GL's conversions (GL 1.2.1, 6.1.2).

use crate::{Enum, Error, Result, gl};
use core::ops::RangeInclusive;
use num_traits::Float;

/// The most numbers in a variable: those of a matrix.
const MAX_COUNT: usize = 16;

/// How an integer query reads a number.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    /// Rounded.
    Number,
    /// As 32 bits: a mask or a name.
    Bits,
    /// With -1..1 spread over all integers.
    Normalized,
}

/// The answer to a query, which can be read in any of GL's types.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Values {
    numbers: [f64; MAX_COUNT],
    count: usize,
    kind: Kind,
}

impl Values {
    /// An empty list.
    pub(crate) const NONE: Self = Self { numbers: [0.0; MAX_COUNT], count: 0, kind: Kind::Number };

    /// Marks a colour, a normal or a depth.
    pub(crate) fn normalized(self) -> Self {
        Self { kind: Kind::Normalized, ..self }
    }

    /// As `GetDoublev` gives it.
    pub fn doubles(&self) -> &[f64] {
        &self.numbers[..self.count]
    }

    /// As `GetFloatv` gives it.
    pub fn floats(&self) -> impl Iterator<Item = f32> {
        self.doubles().iter().map(|&number| number as f32)
    }

    /// As `GetBooleanv` gives it.
    pub fn booleans(&self) -> impl Iterator<Item = bool> {
        self.doubles().iter().map(|&number| number != 0.0)
    }

    /// As `GetIntegerv` gives it.
    pub fn integers(&self) -> impl Iterator<Item = i32> {
        self.doubles().iter().map(|&number| match self.kind {
            Kind::Number => Float::round(number) as i32,
            Kind::Bits => number as u32 as i32,
            Kind::Normalized => ((f64::from(u32::MAX) * number - 1.0) / 2.0) as i32,
        })
    }
}

macro_rules! values_from {
    ($($scalar:ty: $kind:ident by $widen:expr,)*) => {$(
        impl<const N: usize> From<[$scalar; N]> for Values {
            fn from(scalars: [$scalar; N]) -> Self {
                let mut numbers = [0.0; MAX_COUNT];
                numbers[..N].copy_from_slice(&scalars.map($widen));
                Self { numbers, count: N, kind: Kind::$kind }
            }
        }

        impl From<$scalar> for Values {
            fn from(scalar: $scalar) -> Self {
                Self::from([scalar])
            }
        }
    )*};
}

values_from! {
    bool: Number by f64::from,
    u16: Number by f64::from,
    i32: Number by f64::from,
    u32: Bits by f64::from,
    usize: Number by |count| count as f64,
    f32: Number by f64::from,
    f64: Number by f64::from,
}

/// What a parameter of `Light`, `Fog`, `TexParameter` and their like holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parameter {
    /// How many numbers.
    pub count: usize,
    /// Whether it is a colour, for which integers stand for -1..1.
    pub is_colour: bool,
}

impl Parameter {
    /// What the parameter of this name holds. An unknown one holds a single number.
    pub fn named(name: Enum) -> Self {
        let (count, is_colour) = match name {
            gl::AMBIENT
            | gl::DIFFUSE
            | gl::SPECULAR
            | gl::EMISSION
            | gl::AMBIENT_AND_DIFFUSE
            | gl::LIGHT_MODEL_AMBIENT
            | gl::FOG_COLOR
            | gl::CONSTANT_COLOR0_NV
            | gl::CONSTANT_COLOR1_NV
            | gl::TEXTURE_ENV_COLOR
            | gl::TEXTURE_BORDER_COLOR
            | gl::TEXTURE_BORDER_VALUES_NV
            | gl::CONVOLUTION_BORDER_COLOR => (4, true),
            gl::POSITION
            | gl::OBJECT_PLANE
            | gl::EYE_PLANE
            | gl::CULL_MODES_NV
            | gl::OFFSET_TEXTURE_MATRIX_NV
            | gl::COLOR_TABLE_SCALE
            | gl::COLOR_TABLE_BIAS
            | gl::CONVOLUTION_FILTER_SCALE
            | gl::CONVOLUTION_FILTER_BIAS => (4, false),
            gl::SPOT_DIRECTION
            | gl::COLOR_INDEXES
            | gl::POINT_DISTANCE_ATTENUATION
            | gl::CONST_EYE_NV => (3, false),
            gl::TEXTURE_PRIORITY => (1, true),
            _ => (1, false),
        };
        Self { count, is_colour }
    }

    /// The first `N` of a command's numbers. Too few means a vector's name in a scalar command.
    pub(crate) fn take<const N: usize>(numbers: &[f32]) -> Result<[f32; N]> {
        numbers.first_chunk().copied().ok_or(Error::InvalidEnum)
    }

    /// A command's first number, which has to lie in `range`.
    pub(crate) fn within(numbers: &[f32], range: RangeInclusive<f32>) -> Result<f32> {
        let [number] = Self::take(numbers)?;
        Error::InvalidValue.unless(range.contains(&number)).map(|()| number)
    }

    /// A command's first number, which has to be one of the `allowed` enumerants.
    pub(crate) fn choose(numbers: &[f32], allowed: &[Enum]) -> Result<Enum> {
        let [number] = Self::take(numbers)?;
        allowed.iter().copied().find(|&name| name as f32 == number).ok_or(Error::InvalidEnum)
    }
}
