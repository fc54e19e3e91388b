//! Operators and comparisons. Results are exact: they are as wide as they need to be.

use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Neg, Not, Shl, Shr, Sub};

use isa::field::Format;
use num_bigint::BigInt;

use super::convert::common;
use super::graph::Op;
use super::pipeline::{align, aligned};
use super::value::{BIT, Value, spanning, uint};

/// A multiplication by a constant with no more terms than this is done by adding.
const MOST_SHIFTED_TERMS: usize = 3;
/// The widest amount by which an exact left shift may widen a value.
const WIDEST_EXACT_SHIFT: u32 = 8;

/// `op` of both operands in `format`. Operands are delayed before they are widened.
#[track_caller]
fn in_format(op: Op, a: Value, b: Value, format: Format) -> Value {
    Value::apply(op, &aligned([a, b]).map(|operand| operand.convert(format)), format)
}

#[track_caller]
fn add(a: Value, b: Value) -> Value {
    let both = common(a.format, b.format);
    in_format(Op::Add, a, b, Format { bits: both.bits + 1, ..both })
}

#[track_caller]
fn subtract(a: Value, b: Value) -> Value {
    let both = common(a.format, b.format);
    in_format(Op::Subtract, a, b, Format { signed: true, bits: both.bits + 1, ..both })
}

#[track_caller]
fn multiply(a: Value, b: Value) -> Value {
    let [a, b] = aligned([a, b]);
    let signed = a.format.signed || b.format.signed;
    let fraction = a.format.fraction + b.format.fraction;
    let format = Format { signed, bits: a.width() + b.width(), fraction };
    for (value, factor) in [(a, b), (b, a)] {
        if let Some(terms) = factor.known().and_then(few_terms) {
            let zero = Value::zero(uint(format.bits)).staged(a.stage.or(b.stage));
            let sum = terms.into_iter().fold(zero, |sum, (op, shift)| {
                in_format(op, sum, value.digits() << shift, sum.format)
            });
            return sum.reinterpret(format);
        }
        if factor.width() == 1 && !factor.format.signed {
            return factor.select(value.digits(), 0).low(format.bits).reinterpret(format);
        }
    }
    let with_sign = |operand: Value| {
        let bits = operand.width() + u32::from(signed && !operand.format.signed);
        operand.convert(Format { signed, bits, ..operand.format })
    };
    Value::apply(Op::Multiply { signed }, &[a, b].map(with_sign), format)
}

/// `factor` as a short sum and difference of powers of two, highest first.
fn few_terms(mut factor: BigInt) -> Option<Vec<(Op, u32)>> {
    let mut terms = Vec::new();
    while let Some(shift) = factor.trailing_zeros() {
        let starts_run = factor.bit(shift + 1);
        factor += BigInt::from(if starts_run { 1 } else { -1 }) << shift;
        terms.insert(0, (if starts_run { Op::Subtract } else { Op::Add }, shift as u32));
    }
    (terms.len() <= MOST_SHIFTED_TERMS).then_some(terms)
}

#[track_caller]
fn bitwise(op: Op, a: Value, b: Value) -> Value {
    for (flag, vector) in [(a, b), (b, a)] {
        let mixed = flag.width() == 1 && vector.width() > 1 && flag.known().is_none();
        flag.require(!mixed, || "is one bit, but meets a vector: use `select`".into());
    }
    in_format(op, a, b, common(a.format, b.format))
}

macro_rules! operators {
    ($($operator:ident $method:ident |$a:ident, $b:ident| $result:expr;)*) => {$(
        impl<T: Into<Value>> $operator<T> for Value {
            type Output = Value;

            #[track_caller]
            fn $method(self, other: T) -> Value {
                let ($a, $b) = (self, other.into());
                $result
            }
        }

        impl $operator<Value> for i32 {
            type Output = Value;

            #[track_caller]
            fn $method(self, other: Value) -> Value {
                Value::from(self).$method(other)
            }
        }
    )*};
}
operators! {
    Add add |a, b| add(a, b);
    Sub sub |a, b| subtract(a, b);
    Mul mul |a, b| multiply(a, b);
    BitAnd bitand |a, b| bitwise(Op::And, a, b);
    BitOr bitor |a, b| bitwise(Op::Or, a, b);
    BitXor bitxor |a, b| bitwise(Op::Xor, a, b);
    Shl shl |a, b| shift_left(a, b);
    Shr shr |a, b| shift_right(a, b);
}

/// A constant amount, unless it merely folded to one inside a pipeline.
fn fixed_amount(amount: Value) -> Option<u32> {
    u32::try_from(amount.known().filter(|_| amount.stage.is_none())?).ok()
}

#[track_caller]
fn shift_left(value: Value, amount: Value) -> Value {
    let amount = amount.as_count();
    let Format { bits, fraction, .. } = value.format;
    if let Some(places) = fixed_amount(amount) {
        return value.floor(fraction + places).with_fraction(fraction);
    }
    let rule = || "is too wide for an exact shift: narrow it, or use `wrapping_shl`".into();
    if !amount.require(amount.width() <= WIDEST_EXACT_SHIFT, rule) {
        return value;
    }
    let [value, amount] = aligned([value, amount]);
    let format = Format { bits: bits + (1 << amount.width()) - 1, ..value.format };
    value.convert(format).wrapping_shl(amount)
}

#[track_caller]
fn shift_right(value: Value, amount: Value) -> Value {
    let amount = amount.as_count();
    if let Some(places) = fixed_amount(amount) {
        return value.with_fraction(places).floor(0).with_fraction(value.format.fraction);
    }
    let op = Op::ShiftRight { signed: value.format.signed };
    Value::apply(op, &aligned([value, amount]), value.format)
}

impl Not for Value {
    type Output = Self;

    fn not(self) -> Self {
        Self::apply(Op::Not, &[self], self.format)
    }
}

impl Neg for Value {
    type Output = Self;

    fn neg(self) -> Self {
        let format = Format { signed: true, bits: self.width() + 1, ..self.format };
        in_format(Op::Subtract, Self::zero(format), self, format)
    }
}

impl Value {
    /// The sum, wrapped to this value's format.
    #[track_caller]
    pub fn wrapping_add(self, other: impl Into<Self>) -> Self {
        in_format(Op::Add, self, other.into().wrap(self.format), self.format)
    }

    /// The difference, wrapped to this value's format.
    #[track_caller]
    pub fn wrapping_sub(self, other: impl Into<Self>) -> Self {
        in_format(Op::Subtract, self, other.into().wrap(self.format), self.format)
    }

    /// Shifts left within this value's format.
    #[track_caller]
    pub fn wrapping_shl(self, amount: impl Into<Self>) -> Self {
        Self::apply(Op::ShiftLeft, &aligned([self, amount.into().as_count()]), self.format)
    }

    /// Whether the two numbers are equal.
    #[track_caller]
    pub fn eq(self, other: impl Into<Self>) -> Self {
        let pair = aligned([self, other.into()]);
        let both = common(pair[0].format, pair[1].format);
        Self::apply(Op::Equal, &pair.map(|operand| operand.convert(both)), BIT)
    }

    /// Whether the two numbers differ.
    #[track_caller]
    pub fn ne(self, other: impl Into<Self>) -> Self {
        !self.eq(other)
    }

    /// Whether this number is the smaller.
    #[track_caller]
    pub fn lt(self, other: impl Into<Self>) -> Self {
        let [a, b] = aligned([self, other.into()]);
        let both = common(a.format, b.format);
        let (ours, theirs) = (a.bounds(both.fraction), b.bounds(both.fraction));
        if ours.1 < theirs.0 || ours.0 >= theirs.1 {
            return Self::from(ours.1 < theirs.0).staged(a.stage.or(b.stage));
        }
        Self::apply(Op::Less { signed: both.signed }, &[a.convert(both), b.convert(both)], BIT)
    }

    /// Whether this number is the greater.
    #[track_caller]
    pub fn gt(self, other: impl Into<Self>) -> Self {
        other.into().lt(self)
    }

    /// Whether this number is no greater.
    #[track_caller]
    pub fn le(self, other: impl Into<Self>) -> Self {
        !self.gt(other)
    }

    /// Whether this number is no smaller.
    #[track_caller]
    pub fn ge(self, other: impl Into<Self>) -> Self {
        !self.lt(other)
    }

    /// Whether it is below zero.
    pub fn is_negative(self) -> Self {
        self.lt(0)
    }

    /// The smaller number, in the narrowest format that holds it.
    #[track_caller]
    pub fn min(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        self.lt(other).select(self, other).convert(extreme(self, other, Ord::min))
    }

    /// The greater number, in the narrowest format that holds it.
    #[track_caller]
    pub fn max(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        self.lt(other).select(other, self).convert(extreme(self, other, Ord::max))
    }

    /// The nearest number in `least..=most`, in the narrowest format that holds it. Both
    /// comparisons run side by side, so `least` must not exceed `most`.
    #[track_caller]
    pub fn clamp(self, least: impl Into<Self>, most: impl Into<Self>) -> Self {
        let (least, most) = (least.into(), most.into());
        let clamped = self.lt(least).select(least, self.gt(most).select(most, self));
        clamped.convert(self.max(least).min(most).format)
    }

    /// The magnitude, unsigned and of the same width.
    pub fn abs(self) -> Self {
        self.is_negative().select((-self).convert(self.format), self).as_unsigned()
    }
}

/// The format of the minimum or maximum of two values.
fn extreme(a: Value, b: Value, pick: fn(BigInt, BigInt) -> BigInt) -> Format {
    let fraction = a.format.fraction.max(b.format.fraction);
    let (a, b) = (a.bounds(fraction), b.bounds(fraction));
    spanning(&pick(a.0, b.0), &pick(a.1, b.1), fraction)
}

/// Combines neighbours level by level, so that the depth is logarithmic.
pub fn reduce<T: Clone>(items: &[T], combine: &mut impl FnMut(T, T) -> T) -> Option<T> {
    if items.len() <= 1 {
        return items.first().cloned();
    }
    let (low, high) = items.split_at(items.len().next_power_of_two() / 2);
    let (low, high) = (reduce(low, combine)?, reduce(high, combine)?);
    Some(combine(low, high))
}

/// The sum, by a tree of adders, in the narrowest format that holds it.
#[track_caller]
pub fn sum(terms: impl IntoIterator<Item = Value>) -> Value {
    let mut terms: Vec<_> = terms.into_iter().collect();
    align(&mut terms);
    let total = reduce(&terms, &mut add).unwrap_or_else(|| 0.into());
    let fraction = total.format.fraction;
    let (least, most): (Vec<_>, Vec<_>) = terms.iter().map(|term| term.bounds(fraction)).unzip();
    let format = spanning(&least.iter().sum(), &most.iter().sum(), fraction);
    total.convert(format)
}

/// Whether any flag is set.
pub fn any(flags: impl IntoIterator<Item = Value>) -> Value {
    let flags: Vec<_> = flags.into_iter().map(Value::as_flag).collect();
    reduce(&flags, &mut BitOr::bitor).unwrap_or_else(|| false.into())
}

/// Whether every flag is set.
pub fn all(flags: impl IntoIterator<Item = Value>) -> Value {
    let flags: Vec<_> = flags.into_iter().map(Value::as_flag).collect();
    reduce(&flags, &mut BitAnd::bitand).unwrap_or_else(|| true.into())
}
