//! Changes of format. Only the methods here drop digits, and each says how.

use isa::field::Format;
use num_bigint::BigInt;

use super::error::Misuse;
use super::netlist::{self, Subject};
use super::value::{Value, uint};

/// The narrowest format that holds every value of both.
pub(super) fn common(a: Format, b: Format) -> Format {
    let (signed, fraction) = (a.signed || b.signed, a.fraction.max(b.fraction));
    let bits = |of: Format| of.bits + (fraction - of.fraction) + u32::from(signed && !of.signed);
    Format { signed, bits: bits(a).max(bits(b)), fraction }
}

/// The least and the greatest digits of a format.
fn limits(format: Format) -> (BigInt, BigInt) {
    let span = BigInt::from(1) << (format.bits - u32::from(format.signed));
    (if format.signed { -&span } else { BigInt::ZERO }, span - 1)
}

impl Value {
    /// The least and the greatest digits that it can have, with `fraction` of them, no fewer than
    /// its own, right of the point.
    #[track_caller]
    pub(super) fn bounds(self, fraction: u32) -> (BigInt, BigInt) {
        let (least, most) = self.known().map_or_else(|| limits(self.format), |it| (it.clone(), it));
        let more = fraction - self.format.fraction;
        (least << more, most << more)
    }

    /// Floors and wraps without complaint.
    #[track_caller]
    pub(super) fn convert(self, to: Format) -> Self {
        let from = self.format;
        self.derive(to, |graph, node| {
            let dropped = from.fraction.saturating_sub(to.fraction);
            let added = to.fraction.saturating_sub(from.fraction).min(to.bits);
            let kept = graph.resize(node, to.bits - added + dropped, from.signed);
            let parts = [graph.constant(0, added), graph.slice(kept, dropped, to.bits - added)];
            graph.concat(&parts)
        })
    }

    #[track_caller]
    fn keeps_fraction(self, to: Format) -> bool {
        let dropped = self.format.fraction.saturating_sub(to.fraction);
        dropped == 0 || self.known().is_some_and(|it| &it >> dropped << dropped == it)
    }

    /// Whether it can lie below, and whether above, the range of `to`.
    #[track_caller]
    fn exceeds(self, to: Format) -> (bool, bool) {
        let fraction = self.format.fraction.max(to.fraction);
        let ((least, most), (floor, ceiling)) = (self.bounds(fraction), limits(to));
        let more = fraction - to.fraction;
        (least < floor << more, most > ceiling << more)
    }

    /// Converts without loss, or else blames `subject`.
    #[track_caller]
    pub(super) fn fit_for(self, to: Format, subject: Subject) -> Self {
        if !self.keeps_fraction(to) || self.exceeds(to) != (false, false) {
            netlist::fail(subject, Misuse::Lossy(self.format, to));
        }
        self.convert(to)
    }

    /// The same number in a format that must hold it.
    #[track_caller]
    pub fn fit(self, to: Format) -> Self {
        self.fit_for(to, Subject::Node(self.node()))
    }

    /// Drops high digits, as a counter does. The fraction must fit.
    #[track_caller]
    pub fn wrap(self, to: Format) -> Self {
        if !self.keeps_fraction(to) {
            netlist::fail(Subject::Node(self.node()), Misuse::Lossy(self.format, to));
        }
        self.convert(to)
    }

    /// The nearest number in the range of `to`. The fraction must fit.
    #[track_caller]
    pub fn saturate(self, to: Format) -> Self {
        let mut result = self.wrap(to);
        let ((least, most), (below, above)) = (limits(to), self.exceeds(to));
        // Digits past the target's magnitude must all repeat the sign.
        let wide = self.convert(common(self.format, to));
        let extra = wide.format.fraction - to.fraction;
        let high = wide.bits(to.bits - u32::from(to.signed) + extra..);
        let negative = self.is_negative();
        if above {
            result = (!negative & high.ne(0)).select(Self::constant(to, most), result);
        }
        if below {
            let under = if to.signed { negative & (!high).ne(0) } else { negative };
            result = under.select(Self::constant(to, least), result);
        }
        result
    }

    /// Rounds down to `fraction` digits right of the point.
    pub fn floor(self, fraction: u32) -> Self {
        let bits = (self.width() + fraction).saturating_sub(self.format.fraction).max(1);
        self.convert(Format { bits, fraction, ..self.format })
    }

    /// Rounds to the nearest number with `fraction` digits right of the point, halves up.
    pub fn round(self, fraction: u32) -> Self {
        if fraction >= self.format.fraction {
            return self.floor(fraction);
        }
        let half = self.floor(fraction + 1).bit(0).with_fraction(fraction);
        self.floor(fraction) + half
    }

    /// [`Self::floor`], then [`Self::saturate`].
    pub fn floor_to(self, to: Format) -> Self {
        self.floor(to.fraction).saturate(to)
    }

    /// [`Self::round`], then [`Self::saturate`].
    pub fn round_to(self, to: Format) -> Self {
        self.round(to.fraction).saturate(to)
    }

    /// What `floor(0)` drops: a number from 0 to below 1.
    pub fn fract(self) -> Self {
        self.convert(Format::unsigned(0, self.format.fraction))
    }

    /// Multiplies by two to the `power`, exactly, by moving the point.
    pub fn scale(self, power: i32) -> Self {
        let padded = self.floor(self.format.fraction.max(power.max(0).unsigned_abs()));
        padded.with_fraction(padded.format.fraction.saturating_add_signed(-power))
    }

    /// Its low `bits` digits as an unsigned integer, extended if it has fewer.
    pub fn low(self, bits: u32) -> Self {
        self.digits().convert(uint(bits))
    }
}
