//! Functions by table: a parabola for each of 256 segments. One a clock, on two multipliers.

use crate::builder::*;
use isa::format::{Approximation, Digits};
use isa::table::{Function, SEGMENTS, SegmentCurve, SegmentOffset, SegmentSlope, SegmentValue};

/// Half a step of an [`Approximation`], in the digits of a [`SegmentValue`].
const ROUNDING: u32 = 1 << (SegmentValue::FRACTION - Approximation::FRACTION - 1);

/// `functions[which]` at the fraction of `digits`, which are [`Digits`] with or without their
/// leading one. The result is an [`Approximation`], six stages on.
#[named]
pub fn approximate(functions: &[Function], which: Value, digits: Value) -> Value {
    let entries = functions.iter().flat_map(|&function| &SEGMENTS[function as usize]);
    let shapes = entries
        .clone()
        .map(|it| (constant::<SegmentSlope>(&it.slope), constant::<SegmentCurve>(&it.curve)));
    let shapes: Vec<(Value, Value)> = shapes.collect();
    let shapes = rom_of(shapes[0], &shapes);
    let starts = rom(SegmentValue::FORMAT, entries.map(|it| it.value + ROUNDING));
    let index = digits.bits(SegmentOffset::FRACTION..Digits::FRACTION);
    let address = concat([index, which]).wrap(starts.address_format());
    let (slope, curve) = shapes.read(address).register();
    let t = digits.low(SegmentOffset::BITS).reinterpret(SegmentOffset::FORMAT);

    let bend = (t * curve).floor(1).register();
    let slope_and_half = concat([lit(true), slope]).as_signed().with_fraction(1);
    let slope = (slope_and_half + bend).floor(0).wrap(SegmentSlope::FORMAT).register();
    let rise = (t * slope.with_fraction(Approximation::FRACTION)).floor(SegmentValue::FRACTION);
    // The start is read only when it is needed, since its address is narrower than it is.
    let value = starts.read(address.delay(3)).register() + rise.register();
    value.floor(Approximation::FRACTION).wrap(Approximation::FORMAT).register()
}
