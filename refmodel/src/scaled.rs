//! Arithmetic on [`Scaled`] values.
//!
//! There is one rounding operation, [`sum`]: products of digits are cut to [`Term`]s, aligned to
//! the largest scale and added exactly. Results past the largest scale saturate, and those below
//! the smallest become zero.

use crate::arithmetic::{approximate, magnitude, round, saturate, shift};
use isa::field::Number;
use isa::format::{Approximation, Digits, Exponent, Scaled, Term};
use isa::table::Function;

const SIGN: u32 = 1 << (Digits::FRACTION + Scaled::SCALE_BITS);

/// The value nearest to `digits` x 2^-`fraction`, with ties away from zero.
#[inline]
pub fn from_fixed(digits: i64, fraction: i32) -> Scaled {
    if digits == 0 {
        return Scaled::ZERO;
    }
    let power = magnitude(digits.abs());
    let rounded = round(shift(digits.abs(), Digits::FRACTION as i32 + 1 - power), 1);
    // The leading one adds to the scale, and so does a carry out of the rounding.
    let below = i64::from(power - fraction + Scaled::UNIT_SCALE - 1) << Digits::FRACTION;
    match below + rounded {
        bits if bits < 1 << Digits::FRACTION => Scaled::ZERO,
        bits => Scaled(bits.min(Scaled::MAX.0.into()) as u32 | if digits < 0 { SIGN } else { 0 }),
    }
}

/// The digits with their sign.
#[inline]
pub fn signed_digits(value: Scaled) -> i64 {
    if value.is_negative() { -i64::from(value.digits()) } else { value.digits().into() }
}

/// The digits of the value rounded down to `fraction` places.
#[inline]
fn floor_digits(value: Scaled, fraction: u32) -> i64 {
    let power = value.scale() - Scaled::UNIT_SCALE - Digits::FRACTION as i32;
    shift(signed_digits(value), power + fraction as i32)
}

/// Rounds down to `F`, saturating.
#[inline]
pub fn floor<F: Number>(value: Scaled) -> i64 {
    saturate::<F>(floor_digits(value, F::FRACTION))
}

/// Rounds to the nearest `F` with ties upward, saturating.
#[inline]
pub fn nearest<F: Number>(value: Scaled) -> i64 {
    saturate::<F>(floor_digits(value, F::FRACTION + 1).saturating_add(1) >> 1)
}

/// The sum of the products of the pairs.
#[inline]
pub fn sum<const N: usize>(pairs: [(Scaled, Scaled); N]) -> Scaled {
    let scales = pairs.map(|(a, b)| match (a.scale(), b.scale()) {
        (0, _) | (_, 0) => 0,
        (a, b) => a + b,
    });
    let largest = scales.into_iter().max().unwrap_or(0);
    let terms = pairs.into_iter().zip(scales).map(|((a, b), scale)| {
        let product = i64::from(a.digits()) * i64::from(b.digits());
        let term = shift(product >> (2 * Digits::FRACTION - Term::FRACTION), scale - largest);
        if a.is_negative() == b.is_negative() { term } else { -term }
    });
    from_fixed(terms.sum(), Term::FRACTION as i32 + 2 * Scaled::UNIT_SCALE - largest)
}

/// a b
#[inline]
pub fn mul(a: Scaled, b: Scaled) -> Scaled {
    sum([(a, b)])
}

/// a b + c
#[inline]
pub fn mad(a: Scaled, b: Scaled, c: Scaled) -> Scaled {
    sum([(a, b), (c, Scaled::ONE)])
}

/// a + b
#[inline]
pub fn add(a: Scaled, b: Scaled) -> Scaled {
    mad(a, Scaled::ONE, b)
}

/// The value, with zero in its one canonical form.
#[inline]
pub fn canonical(value: Scaled) -> Scaled {
    if value.scale() == 0 { Scaled::ZERO } else { value }
}

/// -a
#[inline]
pub fn negate(value: Scaled) -> Scaled {
    canonical(Scaled(value.0 ^ SIGN))
}

/// |a|
#[inline]
pub fn abs(value: Scaled) -> Scaled {
    canonical(Scaled(value.0 & !SIGN))
}

/// a < b, exactly.
#[inline]
pub fn less(a: Scaled, b: Scaled) -> bool {
    let rank = |value: Scaled| abs(value).0 as i32 * if value.is_negative() { -1 } else { 1 };
    rank(a) < rank(b)
}

/// The lesser.
#[inline]
pub fn min(a: Scaled, b: Scaled) -> Scaled {
    if less(a, b) { a } else { b }
}

/// The greater.
#[inline]
pub fn max(a: Scaled, b: Scaled) -> Scaled {
    if less(a, b) { b } else { a }
}

/// The power of 2 that the digits are multiplied by.
#[inline]
pub fn exponent(value: Scaled) -> i32 {
    value.scale() - Scaled::UNIT_SCALE
}

/// An [`Approximation`] times 2^`power`.
#[inline]
fn scale_approximation(digits: i64, power: i32) -> Scaled {
    from_fixed(digits, Approximation::FRACTION as i32 - power)
}

/// 1 / a. Zero gives the largest value.
#[inline]
pub fn reciprocal(value: Scaled) -> Scaled {
    if value.scale() == 0 {
        return Scaled::MAX;
    }
    let digits = i64::from(approximate(Function::Reciprocal, value.digits()));
    scale_approximation(if value.is_negative() { -digits } else { digits }, -exponent(value))
}

/// 1 / sqrt(|a|). Zero gives the largest value.
pub fn inverse_root(value: Scaled) -> Scaled {
    if value.scale() == 0 {
        return Scaled::MAX;
    }
    let is_even = exponent(value) % 2 == 0;
    let function = if is_even { Function::InverseRoot } else { Function::InverseRootOfTwice };
    scale_approximation(approximate(function, value.digits()).into(), -(exponent(value) >> 1))
}

/// 2^a.
pub fn power(value: Scaled) -> Scaled {
    let exponent = floor::<Exponent>(value);
    let digits = approximate(Function::Power, exponent as u32);
    scale_approximation(digits.into(), (exponent >> Exponent::FRACTION) as i32)
}

/// log2(|a|). Zero gives the most negative value.
pub fn logarithm(value: Scaled) -> Scaled {
    if value.scale() == 0 {
        return negate(Scaled::MAX);
    }
    let whole = i64::from(exponent(value)) << Approximation::FRACTION;
    scale_approximation(whole + i64::from(approximate(Function::Logarithm, value.digits())), 0)
}
