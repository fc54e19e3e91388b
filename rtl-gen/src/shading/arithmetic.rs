//! Fixed-point steps that several shading units take.

use crate::builder::*;

/// The digits that a multiplier block takes beside a sign.
const BLOCK_DIGITS: u32 = 17;
/// How many levels of a shifter follow its register.
const LATE_LEVELS: u32 = 3;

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

/// An integer, with its sign changed if `negates` is set.
pub fn negate_if(negates: Value, number: Value) -> Value {
    let number = number.fit((-number).format());
    (number.as_bits() ^ negates.replicate(number.width() as usize))
        .as_signed()
        .wrapping_add(negates)
}

/// The position of the leading one of a number's bits, or 0 if it has none.
pub fn magnitude(number: Value) -> Value {
    let format = up_to(number.width() as usize - 1);
    let places = number.flags().into_iter().enumerate().skip(1).rev();
    first_of(places.map(|(place, bit)| (bit, Value::constant(format, place))), Value::zero(format))
}

/// A factor's low and high digits, each of which suits a multiplier block.
fn halves(factor: Value) -> [Value; 2] {
    [factor.low(BLOCK_DIGITS), factor.digits() >> BLOCK_DIGITS]
}

/// The digits of a b, where `a` is signed and `b` suits one block. It takes two multipliers, is one
/// stage on, and ends in an adder.
#[named]
pub fn product(a: Value, b: Value) -> Value {
    let [low, high] = halves(a).map(|half| (half * b.digits()).register());
    let upper = (low >> BLOCK_DIGITS) + high;
    concat([low.low(BLOCK_DIGITS), upper]).low(a.width() + b.width()).as_signed()
}

/// `addend` plus the products of the `pairs`' digits, without its last `dropped` digits. The first
/// of a pair is signed, and each pair takes four multipliers. Neither the addend nor the result has
/// digits among a block's. It is two stages on for one pair, three for two, and ends in an adder.
#[named]
pub fn sum_of_products(pairs: &[(Value, Value)], addend: Value, dropped: u32) -> Value {
    let (mut outers, mut inners) = (Vec::<Value>::new(), Vec::<Value>::new());
    for &(a, b) in pairs {
        let ([a_low, a_high], [b_low, b_high]) = (halves(a), halves(b));
        let outer = concat([a_low * b_low, a_high * b_high]).as_signed().register();
        let inner = [a_low * b_high, a_high * b_low].register();
        outers.push(outer);
        // Terms of one width are to meet first.
        inners.insert(0, inner[0]);
        inners.push(inner[1]);
    }
    let [outer, inner] = [outers, inners].map(|terms| {
        reduce(&terms, &mut |a, b| (a + b).register()).expect("there is at least one pair")
    });
    let outer = ((outer >> BLOCK_DIGITS) + (addend >> BLOCK_DIGITS)).register();
    (outer + inner) >> (dropped - BLOCK_DIGITS)
}

/// `digits << places`, for signed digits and up to 15 places, on two multipliers, one stage on.
#[named]
pub fn shift_by_multiplying(digits: Value, places: Value) -> Value {
    let factor = concat((0..1 << places.width()).map(|place: i32| places.eq(place))).register();
    let [low, high] = halves(digits).map(|half| (half * factor).register());
    let shifted = concat([low.low(BLOCK_DIGITS), high | (low >> BLOCK_DIGITS)]);
    shifted.low(digits.width() + factor.width() - 1).as_signed()
}

/// Whether some bits are not all the same.
pub fn is_mixed(bits: Value) -> Value {
    bits.as_bits().ne(0) & (!bits.as_bits()).ne(0)
}

/// `digits`, or if it `overflows` the end of their signed format on the side that `is_negative`
/// tells. Each end is a choice of its own, so that a following register's reset can make one.
pub fn saturated(digits: Value, overflows: Value, is_negative: Value) -> Value {
    let format = digits.format();
    let [least, most] = [format.min(), format.max()].map(|end| Value::constant(format, end));
    (overflows & is_negative).select(least, overflows.select(most, digits))
}

/// Signed `digits >> places` as the digits of a signed `format`, saturating. It is one stage on,
/// and a register should follow.
///
/// Long shifts go first, so each level is only as wide as the shorter ones can still reach.
#[named]
pub fn shift_saturating(digits: Value, places: Value, format: Format) -> Value {
    let (mut window, mut losses) = (digits.digits(), Vec::<Value>::new());
    for level in (LATE_LEVELS..places.width()).rev() {
        let (step, reach) = (1_u32 << level, sint(format.bits + (1 << level) - 1));
        window = places.bit(level).select(window >> step, window);
        if reach.bits < window.width() {
            losses.push(is_mixed(window.bits(reach.bits - 1..)));
            window = window.wrap(reach);
        }
    }
    let (window, lost, late) = (window, any(losses), places.low(LATE_LEVELS)).register();
    let is_negative = digits.is_negative().register();
    let excess = window.bits(format.bits - 1..).flags().into_iter().enumerate();
    let overflows = lost | any(excess.map(|(place, bit)| (bit ^ is_negative) & late.le(place)));
    saturated((window >> late).low(format.bits).reinterpret(format), overflows, is_negative)
}
