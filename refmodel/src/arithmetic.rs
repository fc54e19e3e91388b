//! Fixed-point steps that several stages take.

use isa::field::Number;
use isa::format::{Approximation, CHANNEL_ONE, Digits};
use isa::table::{Function, SEGMENTS, SegmentOffset, SegmentValue};

/// Holds `digits` to the range of `F`.
#[inline]
pub fn saturate<F: Number>(digits: i64) -> i64 {
    digits.clamp(F::FORMAT.min(), F::FORMAT.max())
}

/// Drops `places` digits, rounding to nearest with ties upward.
#[inline]
pub fn round(digits: i64, places: u32) -> i64 {
    (digits + (1 << places >> 1)) >> places
}

/// Multiplies by 2^`power`, rounding down. A result too large for 64 bits saturates.
#[inline]
pub fn shift(digits: i64, power: i32) -> i64 {
    let places = power.unsigned_abs().min(i64::BITS - 2);
    if power <= 0 { digits >> places } else { digits.saturating_mul(1 << places) }
}

/// The position of the leading one of a positive number.
#[inline]
pub fn magnitude(digits: i64) -> i32 {
    digits.ilog2() as i32
}

/// Looks `function` up at the fraction of [`Digits`]. The result is an [`Approximation`].
#[inline]
pub fn approximate(function: Function, digits: u32) -> u32 {
    let fraction = digits % (1 << Digits::FRACTION);
    let segment = &SEGMENTS[function as usize][(fraction >> SegmentOffset::FRACTION) as usize];
    let t = i64::from(fraction % (1 << SegmentOffset::FRACTION));
    let slope =
        i64::from(segment.slope) + round(t * i64::from(segment.curve), SegmentOffset::FRACTION);
    let guard = SegmentValue::FRACTION - Approximation::FRACTION;
    let rise = (t * slope) >> (SegmentOffset::FRACTION - guard);
    round(i64::from(segment.value) + rise, guard) as u32
}

/// The reciprocal of a positive number's leading [`Digits`], as an [`Approximation`], and the
/// position of its leading one.
#[inline]
pub fn leading_reciprocal(digits: i64) -> (i64, i32) {
    let power = magnitude(digits);
    let leading = shift(digits, Digits::FRACTION as i32 - power) as u32;
    (approximate(Function::Reciprocal, leading).into(), power)
}

/// The channel nearest to a sum of products of channels, from -1 to 1. There are no ties.
#[inline]
pub fn to_channel(products: i32) -> i32 {
    let one = i32::from(CHANNEL_ONE);
    (products.clamp(-one * one, one * one) + one * one + one / 2) / one - one
}
