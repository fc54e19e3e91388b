//! Arithmetic on [`Scaled`] values, each a 32-bit [`Value`].
//!
//! Everything takes one item a clock. A function that names stages has registers, and relies on
//! the delay matching of the pipeline that its operands are in; the others work within a clock.

use crate::approximate::approximate;
use crate::builder::*;
use isa::format::{Approximation, Digits, Scaled, Term};
use isa::table::Function;

const SIGN_BIT: u32 = Digits::FRACTION + Scaled::SCALE_BITS;
/// The widest unsigned operand of a multiplier block.
const MULTIPLIER_BITS: u32 = 18;

/// A constant.
pub fn literal(value: Scaled) -> Value {
    constant::<Scaled>(&value)
}

/// The value with this sign, scale and fraction of its digits.
pub fn compose(sign: Value, scale: Value, fraction: Value) -> Value {
    concat([fraction.low(Digits::FRACTION), scale.low(Scaled::SCALE_BITS), sign])
}

/// Its sign bit, which may be set in a zero.
pub fn sign(value: Value) -> Value {
    value.bit(SIGN_BIT)
}

/// Its scale: 0 for zero.
pub fn scale(value: Value) -> Value {
    value.bits(Digits::FRACTION..SIGN_BIT)
}

/// The power of 2 that the digits are multiplied by.
pub fn exponent(value: Value) -> Value {
    scale(value) - Scaled::UNIT_SCALE
}

/// Its [`Digits`], with a leading one even if it is zero.
pub fn digits(value: Value) -> Value {
    concat([value.bits(..Digits::FRACTION), lit(true)]).reinterpret(Digits::FORMAT)
}

/// Whether it is zero, in any form.
pub fn is_zero(value: Value) -> Value {
    scale(value).eq(0)
}

/// Whether it is below zero.
pub fn is_negative(value: Value) -> Value {
    sign(value) & !is_zero(value)
}

/// Whether it is above zero.
pub fn is_positive(value: Value) -> Value {
    !sign(value) & !is_zero(value)
}

/// -a if `flag` is set. A zero may come out in any form, which every operand may have.
pub fn negate_if(flag: Value, value: Value) -> Value {
    concat([value.bits(..SIGN_BIT), sign(value) ^ flag])
}

/// -a. A zero may come out in any form.
pub fn negate(value: Value) -> Value {
    negate_if(lit(true), value)
}

/// |a|. A zero keeps its digits.
pub fn abs(value: Value) -> Value {
    concat([value.bits(..SIGN_BIT), lit(false)])
}

/// a < b, exactly.
pub fn less(a: Value, b: Value) -> Value {
    let (smaller, same) = (abs(a).lt(abs(b)), abs(a).eq(abs(b)));
    let by_sign = sign(a).select(!sign(b) | !(smaller | same), !sign(b) & smaller);
    by_sign & !(is_zero(a) & is_zero(b))
}

/// One of the things that a sum adds.
#[derive(Clone, Copy, Bundle)]
pub struct Product {
    /// Whether it is subtracted.
    pub sign: Value,
    /// The sum of its factors' scales, or 0 if it is zero.
    pub scale: Value,
    /// A [`Term`], which means nothing if the scale is 0.
    pub term: Value,
}

#[named]
impl Product {
    /// a b, on four multipliers. Its scale is one stage on, and its term two.
    pub fn of(a: Value, b: Value) -> Self {
        let halves = |value: Value| {
            let digits = digits(value);
            [digits.bits(..MULTIPLIER_BITS), digits.bits(MULTIPLIER_BITS..)]
        };
        let ([a_low, a_high], [b_low, b_high]) = (halves(a), halves(b));
        let outer = concat([a_low * b_low, a_high * b_high]).register();
        let inner = (a_low * b_high).register() + (a_high * b_low).register();
        let exact = outer.wrapping_add(inner << MULTIPLIER_BITS);
        let term = exact.with_fraction(2 * Digits::FRACTION).floor(Term::FRACTION).register();
        let scale = (is_zero(a) | is_zero(b)).select(0, scale(a) + scale(b)).register();
        Self { sign: sign(a) ^ sign(b), scale, term }
    }

    /// The value times one.
    pub fn lone(value: Value) -> Self {
        let scale = is_zero(value).select(0, scale(value) + Scaled::UNIT_SCALE);
        Self { sign: sign(value), scale, term: digits(value).floor(Term::FRACTION) }
    }

    /// The same, or zero unless `kept`.
    pub fn only_if(self, kept: Value) -> Self {
        Self { scale: kept.select(self.scale, 0), ..self }
    }

    /// Its term in units of the `largest` scale: two stages after that, and one after the term.
    pub fn align(self, largest: Value) -> Value {
        let places = up_to(Term::BITS as usize);
        let distance = largest.wrapping_sub(self.scale).saturate(places);
        let distance = self.scale.eq(0).select(lit(places.max()), distance).register();
        (self.term >> distance).register()
    }
}

/// The sum of two terms, of which only the `lesser` need be shifted, in units of the `largest`
/// scale, and with the sign of the `greater` taken out. That has the largest scale or is zero.
#[named]
pub fn add_ordered(greater: Product, lesser: Product, largest: Value) -> Value {
    let shifted = lesser.align(largest);
    let kept = (greater.term, lesser.term, largest.register()).aligned().0;
    let kept = greater.scale.ne(0).register().select(kept, 0).register();
    add_or_subtract(kept, (greater.sign ^ lesser.sign).register(), shifted).register()
}

/// a + b, or a - b if `subtract`, on one adder. Both are unsigned.
pub fn add_or_subtract(a: Value, subtract: Value, b: Value) -> Value {
    let format = (a + b).format();
    let bits = format.bits + 1;
    let [a, b] = [a, b].map(|operand| operand.fit(format).low(bits));
    let carried = concat([lit(true), a]) + concat([subtract, subtract.select(!b, b)]);
    carried.bits(1..=bits).as_signed().with_fraction(format.fraction)
}

/// A result before it is rounded: `value` x 2^`power`, negated if `negate`.
#[derive(Clone, Copy, Bundle)]
pub struct Exact {
    /// Whether the result has the other sign than `value`.
    pub negate: Value,
    /// A fixed-point number of any format.
    pub value: Value,
    /// An integer.
    pub power: Value,
}

#[named]
impl Exact {
    /// `value` x 2^`power`.
    pub fn new(value: Value, power: impl Into<Value>) -> Self {
        Self { negate: lit(false), value, power: power.into() }
    }

    /// A total of terms that were aligned to the `largest` scale.
    pub fn total(value: Value, largest: Value) -> Self {
        Self::new(value, largest - 2 * Scaled::UNIT_SCALE)
    }

    /// The same result, with no sign in its value.
    pub fn unsigned(self) -> Self {
        Self { negate: self.negate ^ self.value.is_negative(), value: self.value.abs(), ..self }
    }

    /// The nearest value, with ties away from zero. It is three stages on, or four if the value
    /// has a sign.
    pub fn round(self) -> Value {
        let Self { negate, value, power } =
            if self.value.format().signed { self.unsigned().register() } else { self };
        let zeros = value.leading_zeros().wrap(up_to(value.width() as usize - 1)).register();
        Self { negate, value, power }.round_past(zeros)
    }

    /// The same in two stages and far fewer LUTs, for a value without a sign whose leading one is
    /// among its top `places` digits.
    pub fn round_near(self, places: u32) -> Value {
        let top: Vec<Value> = self.value.top(places).flags().into_iter().rev().collect();
        self.round_past(first_set(&top))
    }

    fn round_past(self, zeros: Value) -> Value {
        let Self { negate, value, power } = self;
        let top = value.width() - 1;
        let normal = value.as_bits().wrapping_shl(zeros).with_fraction(top);
        let leading = normal.floor(Digits::FRACTION + 1).register();
        let bias = Scaled::UNIT_SCALE + top as i32 - value.format().fraction as i32;
        let place = ((power + bias).register() - zeros).register();

        // A carry out of the rounding leaves a zero fraction, and adds to the scale.
        let rounded = leading.fract().round(Digits::FRACTION);
        let carries = (!leading.fract()).eq(0);
        let scale = carries.select(place + 1, place);
        let vanishes = !leading.top(1) | carries.select(place.lt(0), place.lt(1));
        let saturates = carries.select(place.ge(Scaled::MAX_SCALE), place.gt(Scaled::MAX_SCALE));
        let largest = negate_if(negate, literal(Scaled::MAX));
        let cases = [(vanishes, literal(Scaled::ZERO)), (saturates, largest)];
        first_of(cases, compose(negate, scale, rounded)).register()
    }
}

/// The value nearest to a fixed-point number of any format, in the stages of [`Exact::round`].
pub fn from_fixed(value: Value) -> Value {
    Exact::new(value, 0).round()
}

/// a b, four stages on.
pub fn mul(a: Value, b: Value) -> Value {
    let Product { sign, scale, term } = Product::of(a, b);
    // A zero's scale lies so far down that it vanishes.
    Exact { negate: sign, ..Exact::total(term, scale) }.round_near(Term::BITS - Term::FRACTION)
}

/// a b + c, nine stages on.
#[named]
pub fn mad(a: Value, b: Value, c: Value) -> Value {
    let (product, addend) = (Product::of(a, b), Product::lone(c).register());
    let leads = product.scale.gt(addend.scale).register();
    let mut ordered = leads.select([product, addend], [addend, product]);
    ordered.iter_mut().for_each(|it| it.term = it.term.register());
    let [greater, lesser] = ordered;
    let total = add_ordered(greater, lesser, greater.scale);
    Exact { negate: greater.sign, ..Exact::total(total, greater.scale) }.round()
}

/// Rounds down to a signed format, saturating. It is two stages on.
#[named]
pub fn floor(value: Value, format: Format) -> Value {
    // The largest exponent that fits puts the leading one just below the sign.
    let greatest = format.bits as i32 - format.fraction as i32 - 2;
    let excess = lit(greatest + Scaled::UNIT_SCALE) - scale(value);
    let places = excess.saturate(up_to(format.bits as usize)).register();
    let saturates = excess.is_negative().register();
    let unsigned = is_zero(value).select(0, digits(value));
    let signed = sign(value).select(-unsigned, unsigned).register();

    let shifted = signed.scale(greatest).floor(format.fraction) >> places;
    let [least, most] = [format.min(), format.max()].map(|end| Value::constant(format, end));
    saturates.select(sign(value).select(least, most), shifted.wrap(format)).register()
}

/// 1 / a, or 1 / sqrt(|a|) if `root`, given the `approximation` of the function that
/// [`inverse_function`] names. Zero gives the largest value.
pub fn exact_inverse(value: Value, root: Value, approximation: Value) -> Exact {
    let negated = lit(Scaled::UNIT_SCALE) - scale(value);
    let power = root.select((negated + 1) >> 1, negated);
    let exact = Exact { negate: sign(value) & !root, value: approximation, power };
    // No approximation is below a half, so the power alone can make it saturate.
    let overflow = Exact::new(approximation, Scaled::MAX_SCALE);
    is_zero(value).select(overflow, exact)
}

/// The code of the [`Function`] that [`exact_inverse`] needs.
pub fn inverse_function(value: Value, root: Value) -> Value {
    let [reciprocal, even, odd] =
        [Function::Reciprocal, Function::InverseRoot, Function::InverseRootOfTwice]
            .map(Value::choice);
    root.select(exponent(value).bit(0).select(odd, even), reciprocal)
}

/// 1 / a, or 1 / sqrt(|a|) if `root`, eight stages on. Zero gives the largest value.
pub fn inverse(value: Value, root: Value) -> Value {
    let functions = &Function::ALL[..=Function::InverseRootOfTwice as usize];
    let approximation = approximate(functions, inverse_function(value, root), digits(value));
    let exact = exact_inverse(value, root, approximation);
    // No approximation is below a half.
    let places = Approximation::BITS - Approximation::FRACTION + 1;
    Exact { power: exact.power.register(), ..exact }.round_near(places)
}
