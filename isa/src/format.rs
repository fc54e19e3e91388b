//! The number formats and the limits that follow from them.
//!
//! `docs/formats.md` gives each format's error bound.

use crate::field::{Field, Format, Number};
use crate::formats;

/// The base-2 logarithm of the largest surface, viewport or texture side.
pub const MAX_SIDE_LOG2: u32 = 11;
/// The largest surface, viewport or texture side, in pixels.
pub const MAX_SIDE: u32 = 1 << MAX_SIDE_LOG2;
/// The largest point size and line width, in pixels.
pub const MAX_WIDTH: u32 = 64;

/// The [`Channel`] that stands for 1.
pub const CHANNEL_ONE: u8 = u8::MAX;
/// The [`Depth`] that stands for 1.
pub const DEPTH_ONE: u32 = Depth::FORMAT.max() as u32;

formats! {
    /// A byte address in device memory.
    Address: u32 = Format::unsigned(32, 0);
    /// The address of a 64-byte block, divided by 64.
    BlockAddress: u32 = Format::unsigned(26, 0);

    /// The digits of a [`Scaled`], from 1 to just under 2.
    Digits: u32 = Format::unsigned(1, 23);
    /// A term of a sum of products, cut to this before it is aligned and added.
    Term: u32 = Format::unsigned(2, 26);
    /// An exponent of 2, as the power and logarithm instructions see it.
    Exponent: i32 = Format::signed(9, 23);
    /// The vertex engine's address register.
    ConstantOffset: i32 = Format::signed(10, 0);
    /// What the function tables give.
    Approximation: u32 = Format::unsigned(2, 24);

    /// A pixel's column or row. Row 0 is at the bottom.
    Pixel: u32 = Format::unsigned(MAX_SIDE_LOG2, 0);
    /// A count of pixels along a side.
    Extent: u32 = Format::unsigned(MAX_SIDE_LOG2 + 1, 0);
    /// A window coordinate, with room for the guard band around any visible viewport.
    Window: i32 = Format::signed(14, 8);
    /// A point size or a line width, in pixels.
    Width: u32 = Format::unsigned(7, Window::FRACTION);
    /// A window offset from the centre of a smooth point, as it is squared.
    DiscOffset: i32 = Format::signed(7, 5);
    /// The cross product of two window offsets: an edge function, or twice an area.
    Edge: i64 = Format::signed(31, 2 * Window::FRACTION);
    /// A place in the 16 bits of a line stipple. It wraps.
    DashPhase: u32 = Format::unsigned(4, 28);
    /// The share of a pixel that a primitive covers, from 0 to 1.
    Coverage: u8 = Format::unsigned(1, 4);

    /// A window depth; [`DEPTH_ONE`] is 1.
    Depth: u32 = Format::unsigned(24, 0);
    /// A polygon offset, in steps of [`Depth`].
    DepthOffset: i32 = Format::signed(25, 0);
    /// A [`Depth`] plus a [`DepthOffset`].
    OffsetDepth: i32 = Format::signed(26, 0);
    /// Steps of [`Depth`] a pixel.
    DepthSlope: i64 = Format::signed(25, 10);

    /// A colour component; [`CHANNEL_ONE`] is 1.
    Channel: u8 = Format::unsigned(8, 0);
    /// A combiner register's component, from minus to plus [`CHANNEL_ONE`].
    SignedChannel: i16 = Format::signed(9, 0);
    /// A colour component from 0 to 1, on its way from the vertex engine to a [`VertexChannel`].
    UnitChannel: u32 = Format::unsigned(1, 20);
    /// A [`Channel`] at a vertex, with guard digits for interpolation.
    VertexChannel: u16 = Format::unsigned(8, 2);

    /// The digits of a vertex's 1/w, from 1 to just under 2.
    Perspective: u32 = Format::unsigned(1, 16);
    /// How far a vertex's 1/w lies below the largest of its primitive, in powers of 2.
    PerspectiveShift: u32 = Format::unsigned(5, 0);
    /// A barycentric weight. Pixels beside a primitive have weights outside 0 to 1.
    Weight: i32 = Format::signed(6, 24);
    /// A [`Weight`] as colours use it.
    ColourWeight: i32 = Format::signed(4, 14);
    /// A vertex's texture or fog coordinate, aligned to the largest of its primitive.
    Aligned: i32 = Format::signed(2, Digits::FRACTION);
    /// A fragment's texture or fog coordinate.
    Coordinate: i64 = Format::signed(16, 20);

    /// A texture coordinate's change from one pixel to the next, aligned to the largest of the three.
    Derivative: u32 = Format::unsigned(10, 0);
    /// A level of detail.
    Lod: i32 = Format::signed(6, 6);
    /// The stretch of a texture that an anisotropic filter's probes are spread over.
    ProbeSpan: i32 = Format::signed(4, Coordinate::FRACTION);
    /// A filter's position between two texels or two levels.
    Subtexel: u8 = Format::unsigned(0, 8);
}

/// A vertex-stage value: a sign, fixed-point [`Digits`] and a power-of-two scale of its own.
///
/// The leading one of the digits is not stored, so the bits lie as those of an IEEE single and
/// the host's floats arrive unchanged. There are no special values: scale 0 is zero whatever the
/// other bits hold, and scale 255 is an ordinary scale, so an infinity or a NaN is a large number.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Scaled(pub u32);

/// The four lanes of a vertex-stage register.
pub type Vector = [Scaled; 4];

impl Scaled {
    /// The width of the scale, which lies between the digits and the sign.
    pub const SCALE_BITS: u32 = 8;
    /// The scale of the values from 1 to just under 2.
    pub const UNIT_SCALE: i32 = 127;
    /// The largest scale.
    pub const MAX_SCALE: i32 = (1 << Self::SCALE_BITS) - 1;
    /// Zero, as every operation gives it.
    pub const ZERO: Self = Self(0);
    /// One.
    pub const ONE: Self = Self::from_f32(1.0);
    /// The largest value, at which results saturate.
    pub const MAX: Self = Self(i32::MAX as u32);

    /// Takes over a host float's bits.
    pub const fn from_f32(value: f32) -> Self {
        Self(value.to_bits())
    }

    /// The exact value.
    pub fn to_f64(self) -> f64 {
        let power = self.scale() - Self::UNIT_SCALE - Digits::FRACTION as i32;
        let magnitude = f64::from(self.digits()) * num_traits::Float::powi(2.0, power);
        if self.is_negative() { -magnitude } else { magnitude }
    }

    /// Whether it is below zero.
    #[inline]
    pub const fn is_negative(self) -> bool {
        (self.0 as i32) < 0 && self.scale() != 0
    }

    /// Its scale: 0 for zero.
    #[inline]
    pub const fn scale(self) -> i32 {
        (self.0 >> Digits::FRACTION) as i32 & Self::MAX_SCALE
    }

    /// Its [`Digits`], with the leading one: 0 for zero.
    #[inline]
    pub const fn digits(self) -> u32 {
        let one = 1 << Digits::FRACTION;
        if self.scale() == 0 { 0 } else { one | self.0 & (one - 1) }
    }
}

impl core::fmt::Debug for Scaled {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        write!(f, "{:e} ({:#010x})", self.to_f64(), self.0)
    }
}

impl Number for Scaled {
    const FORMAT: Format = Format::unsigned(u32::BITS, 0);
}

impl Field for Scaled {
    crate::leaf_items!(Self::FORMAT);
    type Host = Self;
    const SHAPE: crate::field::Shape = crate::field::Shape::Number("Scaled", Self::FORMAT);
    const ZERO: Self = Self(0);

    #[inline]
    fn write(value: &Self, to: &mut crate::field::BitWriter) {
        u32::write(&value.0, to);
    }

    #[inline]
    fn read(from: &mut crate::field::BitReader) -> Self {
        Self(u32::read(from))
    }
}

/// Red, green, blue and alpha, in that order in memory.
pub type Rgba = [Channel; 4];
