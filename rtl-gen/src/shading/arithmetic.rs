//! Fixed-point steps that several shading units take.

use crate::builder::*;

/// The digits that a multiplier block takes beside a sign.
const BLOCK_DIGITS: u32 = 17;
/// How many levels of a shifter follow its register.
const LATE_LEVELS: u32 = 3;

/// The position of the leading one of a number's bits, or 0 if it has none.
pub fn magnitude(number: Value) -> Value {
    let format = up_to(number.width() as usize - 1);
    let places = number.flags().into_iter().enumerate().skip(1).rev();
    first_of(places.map(|(place, bit)| (bit, Value::constant(format, place))), Value::zero(format))
}

/// A signed integer, or 1 if it is not positive, without the sign.
pub fn at_least_one(number: Value) -> Value {
    (number.is_negative() | number.eq(0)).select(1, number.low(number.width() - 1))
}

/// a + b + carry, for integers, on one adder.
pub fn add_with_carry(a: Value, b: Value, carry: Value) -> Value {
    let above = |number: Value, low: Value| {
        concat([low, number]).reinterpret(Format { bits: number.width() + 1, ..number.format() })
    };
    (above(a, lit(true)) + above(b, carry)) >> 1
}

/// An integer plus the integer nearest to `rest`, on one adder.
pub fn add_rounded(whole: Value, rest: Value) -> Value {
    add_with_carry(whole, rest.floor(0), rest.floor(1).bit(0))
}

/// a b, for a signed `a` of up to 35 bits: on two multipliers and two stages on if `b` suits one
/// block, and otherwise on four and three stages on.
#[named]
pub fn product(a: Value, b: Value) -> Value {
    let format = (a * b).format();
    let halves = |factor: Value| [factor.low(BLOCK_DIGITS), factor.digits() >> BLOCK_DIGITS];
    let [a_low, a_high] = halves(a);
    let (outer, inner) = if b.width() - u32::from(b.format().signed) <= BLOCK_DIGITS {
        ((a_low * b.digits()).register(), (a_high * b.digits()).register())
    } else {
        let [b_low, b_high] = halves(b);
        let outer = concat([a_low * b_low, a_high * b_high]).register();
        (outer, ((a_low * b_high).register() + (a_high * b_low).register()).register())
    };
    let upper = ((outer >> BLOCK_DIGITS) + inner).low(format.bits - BLOCK_DIGITS);
    concat([outer.low(BLOCK_DIGITS), upper]).register().reinterpret(format)
}

/// The low `bits` of `digits >> places`, one stage on, and the digits that were dropped above
/// them, each run with the highest digit that was kept.
///
/// Long shifts go first, so each level is only as wide as the shorter ones can still reach.
fn shift_down(digits: Value, places: Value, bits: u32) -> (Value, Vec<Value>) {
    let (mut digits, mut dropped) = (digits.digits(), Vec::new());
    for level in (0..places.width()).rev() {
        let step = 1_u32 << level;
        digits = places.bit(level).select(digits >> step, digits);
        let kept = Format { bits: bits + step - 1, ..digits.format() };
        if kept.bits < digits.width() {
            dropped.push(digits.bits(kept.bits - 1..));
            digits = digits.wrap(kept);
        }
        if level == LATE_LEVELS {
            digits = digits.register();
        }
    }
    (digits, dropped)
}

/// `digits >> places` as the digits of a `format` that is known to hold them, one stage on.
pub fn shift_into(digits: Value, places: Value, format: Format) -> Value {
    shift_down(digits, places, format.bits).0.reinterpret(format)
}

/// `digits >> places` as the digits of a signed `format`, saturating, two stages on.
#[named]
pub fn shift_saturating(digits: Value, places: Value, format: Format) -> Value {
    let (shifted, dropped) = shift_down(digits, places, format.bits);
    let overflows = any(dropped.into_iter().map(|run| run.ne(0) & (!run).ne(0)));
    let [least, most] = [format.min(), format.max()].map(|end| Value::constant(format, end));
    let end = digits.is_negative().register().select(least, most);
    overflows.select(end, shifted.reinterpret(format)).register()
}
