//! Fixed-point values, their formats and their bits.

use std::ops::{Bound, RangeBounds};

use isa::field::{Choice, Format};
use num_bigint::{BigInt, Sign};

use super::error::Misuse;
use super::graph::{Graph, Id, Op, decode};
use super::netlist::{self, Subject};
use super::pipeline::{Stage, align};

/// The format of a flag.
pub const BIT: Format = uint(1);

/// The format of an unsigned integer.
pub const fn uint(bits: u32) -> Format {
    Format::unsigned(bits, 0)
}

/// The format of a signed integer.
pub const fn sint(bits: u32) -> Format {
    Format::signed(bits, 0)
}

/// The narrowest format that counts from 0 to `largest`.
pub const fn up_to(largest: usize) -> Format {
    uint((largest | 1).ilog2() + 1)
}

/// The narrowest format with this `fraction` whose digits span `least..=most`.
pub(super) fn spanning(least: &BigInt, most: &BigInt, fraction: u32) -> Format {
    let signed = least.sign() == Sign::Minus;
    let magnitude =
        |end: &BigInt| if end.sign() == Sign::Minus { (!end).bits() } else { end.bits() };
    let bits = magnitude(least).max(magnitude(most)) as u32 + u32::from(signed);
    Format { signed, bits: bits.max(1), fraction }
}

/// A fixed-point number, a flag or a vector of bits, of any width: a handle to some wires.
#[derive(Clone, Copy, Debug)]
pub struct Value {
    node: Id,
    unit: u32,
    pub(super) format: Format,
    /// Where it is in a pipeline, if it belongs to an item in one.
    pub(super) stage: Option<Stage>,
}

/// An integer or a flag as a constant of the narrowest format.
pub fn lit(number: impl Into<Value>) -> Value {
    number.into()
}

macro_rules! literals {
    ($($host:ty),*) => {$(
        impl From<$host> for Value {
            fn from(number: $host) -> Self {
                let number = BigInt::from(number);
                Self::constant(spanning(&number, &number, 0), number)
            }
        }
    )*};
}
literals!(bool, u8, u16, u32, u64, u128, usize, i32, i64, i128);

impl Value {
    pub(super) fn new(node: Id, format: Format) -> Self {
        Self { node, unit: netlist::with(|netlist| netlist.serial), format, stage: None }
    }

    /// The constant of this format with these raw digits.
    #[track_caller]
    pub fn constant(format: Format, digits: impl Into<BigInt>) -> Self {
        let digits = digits.into();
        let value = Self::new(netlist::graph(|g| g.constant(digits.clone(), format.bits)), format);
        if value.known().as_ref() != Some(&digits) {
            let misuse = Misuse::Lossy(spanning(&digits, &digits, format.fraction), format);
            netlist::fail(Subject::Name(digits.to_string()), misuse);
        }
        value
    }

    /// Zero in this format.
    pub fn zero(format: Format) -> Self {
        Self::constant(format, 0)
    }

    /// The code of an enumeration's variant.
    pub fn choice<C: Choice>(variant: C) -> Self {
        Self::constant(uint(C::BITS), variant.code())
    }

    /// Its format.
    pub fn format(self) -> Format {
        self.format
    }

    /// Its width in bits.
    pub fn width(self) -> u32 {
        self.format.bits
    }

    #[track_caller]
    pub(super) fn node(self) -> Id {
        if self.unit == netlist::with(|netlist| netlist.serial) {
            return self.node;
        }
        let misuse = Misuse::Rule("can only enter through a port".into());
        netlist::fail(Subject::Name("a value of another unit".into()), misuse);
        netlist::graph(|graph| graph.constant(0, self.width()))
    }

    /// Its digits, if it is a constant.
    #[track_caller]
    pub(super) fn known(self) -> Option<BigInt> {
        let node = self.node();
        netlist::graph(|graph| Some(decode(graph.bits_of(node)?, self.width(), self.format.signed)))
    }

    /// Another value of the same stage, made from this one's node.
    #[track_caller]
    pub(super) fn derive(self, format: Format, make: impl FnOnce(&mut Graph, Id) -> Id) -> Self {
        let node = self.node();
        Self { stage: self.stage, ..Self::new(netlist::graph(|graph| make(graph, node)), format) }
    }

    /// `op` of operands that are already of one age.
    #[track_caller]
    pub(super) fn apply(op: Op, operands: &[Self], format: Format) -> Self {
        let nodes: Vec<_> = operands.iter().map(|operand| operand.node()).collect();
        let node = netlist::graph(|graph| graph.make(op, &nodes, format.bits));
        Self { stage: operands.iter().find_map(|operand| operand.stage), ..Self::new(node, format) }
    }

    /// Reports that this value breaks `rule`, unless the rule `holds`.
    #[track_caller]
    pub(super) fn require(self, holds: bool, rule: impl FnOnce() -> String) -> bool {
        if !holds {
            netlist::fail(Subject::Node(self.node()), Misuse::Rule(rule()));
        }
        holds
    }

    /// This value, which must be one bit.
    #[track_caller]
    pub(super) fn as_flag(self) -> Self {
        self.require(self.width() == 1, || format!("has {} bits, so is no flag", self.width()));
        self.as_bits().convert(BIT)
    }

    /// This value, which must be an unsigned integer.
    #[track_caller]
    pub(super) fn as_count(self) -> Self {
        self.require(self.format == uint(self.width()), || "is no unsigned integer".into());
        self.as_bits()
    }

    /// The same bits, read in another format of the same width.
    #[track_caller]
    pub fn reinterpret(self, format: Format) -> Self {
        let rule = || format!("has {} bits and cannot be read as {}", self.width(), format.bits);
        let fits = self.require(format.bits == self.width(), rule);
        if fits { Self { format, ..self } } else { Self::zero(format) }
    }

    /// The same bits as an unsigned integer.
    pub fn as_bits(self) -> Self {
        Self { format: uint(self.width()), ..self }
    }

    /// The same bits and binary point, in two's complement.
    pub fn as_signed(self) -> Self {
        Self { format: Format { signed: true, ..self.format }, ..self }
    }

    /// The same bits and binary point, without a sign.
    pub fn as_unsigned(self) -> Self {
        Self { format: Format { signed: false, ..self.format }, ..self }
    }

    /// The same digits, with `fraction` of them right of the point.
    pub fn with_fraction(self, fraction: u32) -> Self {
        Self { format: Format { fraction, ..self.format }, ..self }
    }

    /// The raw digits as an integer, as the model holds them.
    pub fn digits(self) -> Self {
        self.with_fraction(0)
    }

    /// Some of its bits, as an unsigned integer.
    #[track_caller]
    pub fn bits(self, range: impl RangeBounds<u32>) -> Self {
        let low = match range.start_bound() {
            Bound::Included(&low) => low,
            Bound::Excluded(&below) => below + 1,
            Bound::Unbounded => 0,
        };
        let end = match range.end_bound() {
            Bound::Included(&high) => high + 1,
            Bound::Excluded(&end) => end,
            Bound::Unbounded => self.width(),
        };
        let format = uint(end.saturating_sub(low));
        let rule = || format!("has {} bits, so no bits {low}..{end}", self.width());
        if !self.require(low <= end && end <= self.width(), rule) {
            return Self::zero(format);
        }
        self.derive(format, |graph, node| graph.slice(node, low, format.bits))
    }

    /// One of its bits.
    #[track_caller]
    pub fn bit(self, index: u32) -> Self {
        self.bits(index..=index)
    }

    /// Its highest `count` bits.
    #[track_caller]
    pub fn top(self, count: u32) -> Self {
        self.bits(self.width().wrapping_sub(count)..)
    }

    /// Its bits in pieces of `width`, lowest first. The last may be narrower.
    pub fn chunks(self, width: u32) -> Vec<Self> {
        let starts = (0..self.width()).step_by(width as usize);
        starts.map(|low| self.bits(low..self.width().min(low + width))).collect()
    }

    /// Its bits as flags, lowest first.
    pub fn flags(self) -> Vec<Self> {
        self.chunks(1)
    }

    /// Its bits `count` times over.
    pub fn replicate(self, count: usize) -> Self {
        concat(vec![self; count])
    }
}

/// Joins bits into an unsigned integer, **lowest part first**, as records pack.
#[track_caller]
pub fn concat(parts: impl IntoIterator<Item = Value>) -> Value {
    let mut parts: Vec<_> = parts.into_iter().collect();
    align(&mut parts);
    Value::apply(Op::Concat, &parts, uint(parts.iter().map(|part| part.width()).sum()))
}
