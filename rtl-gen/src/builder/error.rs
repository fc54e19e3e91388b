//! What can be wrong with a description.

use std::panic::Location;

use isa::field::Format;

/// The result of elaborating a unit.
pub type Result<T> = std::result::Result<T, Error>;

/// A misuse of the builder, with the signal and the line of Rust that it concerns.
#[derive(Clone, thiserror::Error)]
#[error("unit `{unit}`: {signal} {misuse} ({location})")]
pub struct Error {
    /// The unit that was being built.
    pub unit: String,
    /// The signal, by its Rust name or by that of the nearest signal it is made from.
    pub signal: String,
    /// What is wrong with it.
    pub misuse: Misuse,
    /// Where that was written.
    pub location: &'static Location<'static>,
}

// So that `unwrap` in a bench shows the sentence.
impl std::fmt::Debug for Error {
    fn fmt(&self, to: &mut std::fmt::Formatter) -> std::fmt::Result {
        std::fmt::Display::fmt(self, to)
    }
}

/// The kinds of [`Error`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Misuse {
    /// A value of the first format was put where the second is kept.
    #[error("would lose digits from {} to {}: round, floor, saturate or wrap", notation(*.0), notation(*.1))]
    Lossy(Format, Format),
    /// Nothing sets it.
    #[error("is never driven")]
    Undriven,
    /// A wire is set only under conditions.
    #[error("is not driven in every clock: set it once outside `when` first")]
    Latch,
    /// An assignment hides all before it.
    #[error("is driven twice")]
    DrivenTwice,
    /// A stream goes nowhere.
    #[error("belongs to a stream that nothing consumes")]
    Unconsumed,
    /// It depends on itself within a clock, by way of these signals.
    #[error("is in a combinational loop: {0}")]
    Loop(String),
    /// Verilog or a simulator keeps the name for itself.
    #[error("is a reserved word or not an identifier")]
    Reserved,
    /// Any other broken rule.
    #[error("{0}")]
    Rule(String),
}

/// A format as `s4.12` or `u8`: the sign, then the digits either side of the point.
pub(super) fn notation(format: Format) -> String {
    let sign = if format.signed { 's' } else { 'u' };
    match format.fraction {
        0 => format!("{sign}{}", format.bits),
        fraction => format!("{sign}{}.{fraction}", i64::from(format.bits) - i64::from(fraction)),
    }
}
