//! Functions by table: a parabola for each of 256 segments. One a clock, on two multipliers.

use crate::builder::*;
use isa::format::{Approximation, Digits};
use isa::table::{Function, SEGMENTS, Segment, SegmentOffset, SegmentSlope, SegmentValue};

/// `functions[which]` at the fraction of `digits`, which are [`Digits`] with or without their
/// leading one. The result is an [`Approximation`], six stages on.
#[named]
pub fn approximate(functions: &[Function], which: Value, digits: Value) -> Value {
    let entries = functions.iter().flat_map(|&function| &SEGMENTS[function as usize]);
    let segments = rom_of(zero::<Segment>(), &entries.map(constant::<Segment>).collect::<Vec<_>>());
    let index = digits.bits(SegmentOffset::FRACTION..Digits::FRACTION);
    let address = concat([index, which]).wrap(segments.address_format());
    let segment = segments.read(address).register();
    let t = digits.low(SegmentOffset::BITS).reinterpret(SegmentOffset::FORMAT);

    let bend = (t * segment.curve).register();
    let slope = (segment.slope + bend).round(0).wrap(SegmentSlope::FORMAT).register();
    let rise = (t * slope.with_fraction(Approximation::FRACTION)).floor(SegmentValue::FRACTION);
    let value = segment.value + rise.register();
    value.round(Approximation::FRACTION).wrap(Approximation::FORMAT).register()
}

/// The reciprocal of a positive number's leading [`Digits`], as an [`Approximation`], and the
/// position of its leading one. The first is eight stages on, and the second two.
#[named]
pub fn leading_reciprocal(number: Value) -> (Value, Value) {
    let zeros = number.leading_zeros().wrap(up_to(number.width() as usize - 1)).register();
    let normal = number.as_bits().wrapping_shl(zeros).with_fraction(number.width() - 1);
    let leading = normal.floor(Digits::FRACTION).register();
    let position = (lit(number.width() - 1) - zeros).wrap(zeros.format()).register();
    (approximate(&[Function::Reciprocal], lit(0), leading), position)
}
