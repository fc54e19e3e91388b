//! Functions by table: a parabola for each of 256 segments. One a clock, on two multipliers.

use crate::builder::*;
use isa::format::{Approximation, Digits};
use isa::table::{Function, SEGMENTS, SegmentCurve, SegmentOffset, SegmentSlope, SegmentValue};

/// Half a step of an [`Approximation`], in the digits of a [`SegmentValue`].
const ROUNDING: u32 = 1 << (SegmentValue::FRACTION - Approximation::FRACTION - 1);
/// The places that each stage of [`normalize`] moves by.
const STRIDES: [u32; 3] = [16, 4, 1];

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

/// The reciprocal of a positive number's leading [`Digits`], as an [`Approximation`], and the
/// position of its leading one. The first is nine stages on, and the second three. 0 counts as 1.
#[named]
pub fn leading_reciprocal(number: Value) -> (Value, Value) {
    let (leading, position) = normalize(number, Digits::BITS).register();
    (approximate(&[Function::Reciprocal], lit(0), leading), position)
}

/// The leading `bits` of an unsigned number, from its leading one down, and the position of that
/// one. Both are 0 for zero. They are two stages on, and a register should follow.
#[named]
pub(crate) fn normalize(number: Value, bits: u32) -> (Value, Value) {
    let mut reach = number.width().next_multiple_of(STRIDES[0]);
    let (mut normal, mut position) = (number.low(reach), Vec::<Value>::new());
    for stride in STRIDES {
        let (groups, kept) = (reach / stride, bits + stride - 1);
        let padded = normal << kept;
        let from_group = |group: u32| {
            let end = padded.width() - (groups - 1 - group) * stride;
            (padded.bits(end - kept..end), Value::constant(up_to(groups as usize - 1), group))
        };
        let cases = (1..groups).rev().map(from_group).map(|it| (it.0.top(stride).ne(0), it));
        let chosen: (Value, Value) = first_of(cases, from_group(0));
        let (digits, group) = if stride == 1 { chosen } else { chosen.register() };
        position.insert(0, group);
        (normal, reach) = (digits, stride);
    }
    (normal, concat(position))
}
