//! [`crate::scaled`] in lanes. A lane holds the bits of a `Scaled`, with zero in its one form.

use crate::scaled;
use crate::simd::arithmetic::approximate;
use crate::simd::lanes::{Lanes, apart};
use isa::field::{Field, Number};
use isa::format::{self, Approximation, Digits, Exponent, Scaled};
use isa::table::Function;
use isa::vertex::MAX_SHININESS;

pub const SIGN: i32 = i32::MIN;
pub const ONE: i32 = Scaled::ONE.0 as i32;
const MAX: i32 = Scaled::MAX.0 as i32;
/// The highest place of a number's leading one that [`from_fixed`] takes.
const TOP: u32 = i32::BITS - 3;

#[inline(always)]
fn scale<W: Lanes>(value: W) -> W {
    (value + value).down(Digits::BITS)
}

/// The digits, with their leading one in the top bit. Zero has one too.
#[inline(always)]
fn digits<W: Lanes>(value: W) -> W {
    value << Scaled::SCALE_BITS | SIGN
}

/// Gives any zero its one form.
#[inline(always)]
pub fn canonical<W: Lanes>(value: W) -> W {
    value.times_sign(value & (Scaled::MAX_SCALE << Digits::FRACTION))
}

#[inline(always)]
pub fn negate<W: Lanes>(value: W) -> W {
    (value ^ SIGN).times_sign(value & MAX)
}

/// Integers that order as the values do.
#[inline(always)]
pub fn rank<W: Lanes>(value: W) -> W {
    (value & MAX).times_sign(value)
}

#[inline(always)]
pub fn less<W: Lanes>(a: W, b: W) -> W {
    rank(a).less(rank(b))
}

/// Twice a value that is not negative.
#[inline(always)]
pub fn double<W: Lanes>(value: W) -> W {
    let step = 1 << Digits::FRACTION;
    (value.min(MAX - step) + step).times_sign(value)
}

/// The value nearest to `digits` x 2^`power`, where they lie within 2^30 of zero.
#[inline(always)]
pub fn from_fixed<W: Lanes>(digits: W, power: W) -> W {
    let size = digits.abs();
    let whole = size.scaled_nearest();
    let scale = (whole >> Digits::FRACTION) + power;
    let held = ((whole + (power << Digits::FRACTION)) | scale.above(Scaled::MAX_SCALE)) & MAX;
    (held | digits & SIGN).times_sign(size) & scale.above(0)
}

/// The value rounded down to `fraction` places. A result of 2^31 or more from zero comes out
/// smaller, but no nearer than 2^30.
#[inline(always)]
pub fn floor<W: Lanes>(value: W, fraction: u32) -> W {
    let places = W::from(Scaled::UNIT_SCALE + (TOP + 1 - fraction) as i32) - scale(value);
    digits(value).down(1).times_sign(value).shr_each(places.max(0))
}

#[inline(always)]
pub fn nearest<F: Number, W: Lanes>(value: W) -> W {
    const { assert!(F::BITS < TOP) };
    floor(value, F::FRACTION + 1).round(1).saturate::<F>()
}

/// A term of a sum. One that is zero has no scale, so its digits are shifted out if it matters.
#[derive(Clone, Copy)]
pub struct Term<W> {
    digits: W,
    scale: W,
    sign: W,
}

impl<W: Lanes> Term<W> {
    /// A value times 1, or times -1 where `sign` is [`SIGN`].
    #[inline(always)]
    pub fn alone(value: W, sign: W) -> Self {
        let scale = scale(value);
        Self {
            digits: digits(value).down(i32::BITS - 1 - format::Term::FRACTION),
            scale: (scale + Scaled::UNIT_SCALE).times_sign(scale),
            sign: value ^ sign,
        }
    }
}

/// A value that has been taken apart to multiply others.
#[derive(Clone, Copy)]
pub struct Factor<W>(Term<W>);

impl<W: Lanes> Factor<W> {
    #[inline(always)]
    pub fn new(value: W) -> Self {
        let digits = digits(value).down(i32::BITS - 2 - format::Term::FRACTION);
        Self(Term { digits, scale: scale(value), sign: value & SIGN })
    }

    /// The product, where the factor is known not to be zero.
    #[inline(always)]
    pub fn surely_times(&self, value: W) -> Term<W> {
        let scale = scale(value);
        Term {
            digits: digits(value).mul_high(self.0.digits),
            scale: (scale + self.0.scale).times_sign(scale),
            sign: value ^ self.0.sign,
        }
    }

    #[inline(always)]
    pub fn times(&self, value: W) -> Term<W> {
        let term = self.surely_times(value);
        Term { scale: term.scale.times_sign(self.0.scale), ..term }
    }
}

/// [`scaled::sum`].
#[inline(always)]
pub fn sum<W: Lanes, const N: usize>(terms: [Term<W>; N]) -> W {
    let (mut largest, mut total) = (terms[0].scale, W::from(0));
    for term in &terms[1..] {
        largest = largest.max(term.scale);
    }
    for term in &terms {
        total = total + term.digits.down_each(largest - term.scale).times_sign(term.sign);
    }
    from_fixed(total, largest - (format::Term::FRACTION as i32 + 2 * Scaled::UNIT_SCALE))
}

#[inline(always)]
fn exponent<W: Lanes>(value: W) -> W {
    scale(value) - Scaled::UNIT_SCALE
}

/// An [`Approximation`] over 2^`power`, or the largest value where `argument` is zero.
#[inline(always)]
fn inverse<W: Lanes>(argument: W, digits: W, power: W) -> W {
    let value = from_fixed(digits, W::from(-(Approximation::FRACTION as i32)) - power);
    argument.equals(0).select(MAX, value)
}

#[inline(always)]
pub fn reciprocal<W: Lanes>(value: W) -> W {
    let digits = approximate(Function::Reciprocal, W::from(0), value);
    inverse(value, digits.times_sign(value), exponent(value))
}

#[inline(always)]
pub fn inverse_root<W: Lanes>(value: W) -> W {
    let exponent = exponent(value);
    inverse(value, approximate(Function::InverseRoot, exponent & 1, value), exponent >> 1)
}

#[inline(always)]
fn power<W: Lanes>(value: W) -> W {
    let overflows = exponent(value).above((TOP + 1 - Exponent::FRACTION) as i32);
    let limit = value >> (i32::BITS - 1) ^ i32::MAX;
    let exponent = overflows.select(limit, floor(value, Exponent::FRACTION));
    let digits = approximate(Function::Power, W::from(0), exponent);
    from_fixed(digits, (exponent >> Exponent::FRACTION) - Approximation::FRACTION as i32)
}

#[inline(always)]
fn logarithm<W: Lanes>(value: W) -> W {
    let (exponent, is_zero) = (exponent(value), value.equals(0));
    if (!is_zero & exponent.abs().above((1 << (TOP + 1 - Approximation::FRACTION)) - 2)).any() {
        return apart!(W, value.map(|it| scaled::logarithm(Scaled(it as u32)).0 as i32));
    }
    let fraction = approximate(Function::Logarithm, W::from(0), value);
    let digits = (exponent << Approximation::FRACTION) + fraction;
    is_zero.select(MAX | SIGN, from_fixed(digits, W::from(-(Approximation::FRACTION as i32))))
}

/// Lane z of the `Lit` instruction.
#[inline(always)]
pub fn highlight<W: Lanes>(diffuse: W, specular: W, shininess: W) -> W {
    let is_lit = diffuse.above(0);
    if !is_lit.any() {
        return W::from(0);
    }
    let shininess = (shininess & MAX).min(MAX_SHININESS.0 as i32) | shininess & SIGN;
    power(sum([Factor::new(shininess).times(logarithm(specular.max(0)))])) & is_lit
}

/// byte / 255, whose binary expansion is the byte repeated.
#[inline(always)]
pub fn unit_byte<W: Lanes>(bytes: W, which: u8) -> W {
    let repeated = bytes.route([which; 4]);
    let spare = !repeated.down(TOP + 1).equals(0) & (i32::BITS - TOP - 1) as i32;
    from_fixed(repeated.down_each(spare), spare - i32::BITS as i32)
}
