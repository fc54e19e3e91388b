//! The constants that the model and the hardware both look up.
//!
//! Each is computed at compile time from its definition, with the four basic operations only, so
//! it is the same on every host.

use crate::field::{Format, Number};
use crate::format::{Approximation, CHANNEL_ONE, Coverage, Digits, Lod, Window};
use crate::{choices, formats, records};
use core::f64::consts::LN_2;

/// How many of an argument's leading fraction digits choose its [`Segment`].
pub const SEGMENT_BITS: u32 = 8;

formats! {
    /// An argument's place in its [`Segment`].
    SegmentOffset: u32 = Format::unsigned(0, Digits::FRACTION - SEGMENT_BITS);
    /// A [`Segment`]'s value at its start.
    SegmentValue: u32 = Format::unsigned(1, Approximation::FRACTION + 2);
    /// A [`Segment`]'s linear coefficient, in steps of [`Approximation`].
    SegmentSlope: i32 = Format::signed(18, 0);
    /// A [`Segment`]'s quadratic coefficient, in steps of [`Approximation`].
    SegmentCurve: i32 = Format::signed(10, 0);
    /// A fog coordinate as [`FOG_EXP`] is indexed.
    FogExpIndex: u32 = Format::unsigned(3, 7);
    /// A fog coordinate as [`FOG_EXP2`] is indexed.
    FogExp2Index: u32 = Format::unsigned(2, 8);
    /// The fraction of a squared scale factor, as [`HALF_LOG2`] is indexed.
    HalfLog2Index: u32 = Format::unsigned(0, 7);
}

choices! {
    /// A function of x from 0 to just under 1.
    pub enum Function: 3 {
        /// 1 / (1 + x)
        Reciprocal,
        /// 1 / sqrt(1 + x)
        InverseRoot,
        /// 1 / sqrt(2 (1 + x))
        InverseRootOfTwice,
        /// 2^x
        Power,
        /// log2(1 + x)
        Logarithm,
    }
}

records! {
    /// The parabola `value + t (slope + t curve)` through a function's values at t = 0, 1/2 and 1.
    pub struct Segment {
        /// The constant coefficient.
        value: SegmentValue,
        /// The linear coefficient.
        slope: SegmentSlope,
        /// The quadratic coefficient.
        curve: SegmentCurve,
    }
}

/// Fills an array in a constant context.
macro_rules! tabulate {
    ($count:expr, $zero:expr, |$index:ident| $entry:expr) => {{
        let mut table = [$zero; $count];
        let mut $index = 0;
        while $index < $count {
            table[$index] = $entry;
            $index += 1;
        }
        table
    }};
}

const SEGMENT_COUNT: usize = 1 << SEGMENT_BITS;

/// The segments of each [`Function`], by its code.
pub static SEGMENTS: [[Segment; SEGMENT_COUNT]; Function::ALL.len()] = {
    const EMPTY: Segment = Segment { value: 0, slope: 0, curve: 0 };
    tabulate!(Function::ALL.len(), [EMPTY; SEGMENT_COUNT], |code| {
        tabulate!(SEGMENT_COUNT, EMPTY, |index| segment(Function::ALL[code], index as f64))
    })
};

/// Half the base-2 logarithm of 1 + x, as a [`Lod`].
pub static HALF_LOG2: [u8; entries::<HalfLog2Index>()] =
    tabulate!(entries::<HalfLog2Index>(), 0, |index| {
        digits::<Lod>(log2(1.0 + value::<HalfLog2Index>(index)) / 2.0) as u8
    });

/// The fog factor 2^-x. The last entry, which stands for everything beyond it, is 0.
pub static FOG_EXP: [u8; entries::<FogExpIndex>()] =
    tabulate!(entries::<FogExpIndex>(), 0, |index| {
        let is_last = index + 1 == entries::<FogExpIndex>();
        if is_last { 0 } else { fade(value::<FogExpIndex>(index)) }
    });

/// The fog factor 2^-(x^2).
pub static FOG_EXP2: [u8; entries::<FogExp2Index>()] =
    tabulate!(entries::<FogExp2Index>(), 0, |index| {
        fade(value::<FogExp2Index>(index) * value::<FogExp2Index>(index))
    });

/// How many samples of a pixel decide a smooth primitive's [`Coverage`].
pub const SAMPLE_COUNT: usize = 1 << Coverage::FRACTION;

/// Those samples, as [`Window`] offsets from the pixel's centre. No two share a row or a column,
/// so that an edge near an axis still passes through every coverage. Each lies one column and
/// three rows on from the last, wrapping, so that hardware can step from one to the next.
pub static SAMPLES: [[i32; 2]; SAMPLE_COUNT] = tabulate!(SAMPLE_COUNT, [0; 2], |index| {
    [sample_offset(index), sample_offset((3 * index + 1) % SAMPLE_COUNT)]
});

const fn sample_offset(cell: usize) -> i32 {
    digits::<Window>((cell as f64 + 0.5) / SAMPLE_COUNT as f64 - 0.5)
}

const fn segment(function: Function, index: f64) -> Segment {
    let start = evaluate(function, index / SEGMENT_COUNT as f64);
    let middle = evaluate(function, (index + 0.5) / SEGMENT_COUNT as f64);
    let end = evaluate(function, (index + 1.0) / SEGMENT_COUNT as f64);
    Segment {
        value: digits::<SegmentValue>(start) as u32,
        slope: digits::<Approximation>(4.0 * middle - 3.0 * start - end),
        curve: digits::<Approximation>(2.0 * (start + end) - 4.0 * middle),
    }
}

const fn evaluate(function: Function, x: f64) -> f64 {
    match function {
        Function::Reciprocal => 1.0 / (1.0 + x),
        Function::InverseRoot => 1.0 / exp2(log2(1.0 + x) / 2.0),
        Function::InverseRootOfTwice => 1.0 / exp2((1.0 + log2(1.0 + x)) / 2.0),
        Function::Power => exp2(x),
        Function::Logarithm => log2(1.0 + x),
    }
}

const fn fade(exponent: f64) -> u8 {
    (CHANNEL_ONE as f64 / exp2(exponent) + 0.5) as u8
}

/// 2^x for x from 0 to 16, by its power series.
const fn exp2(x: f64) -> f64 {
    let (mut sum, mut term, mut order) = (0.0, 1.0, 1.0);
    while term > f64::EPSILON {
        sum += term;
        term *= x * LN_2 / order;
        order += 1.0;
    }
    sum
}

/// log2(x) for x from 1 to 2, by the series of the inverse hyperbolic tangent.
const fn log2(x: f64) -> f64 {
    let ratio = (x - 1.0) / (x + 1.0);
    let (mut sum, mut power, mut order) = (0.0, ratio, 1.0);
    while power > f64::EPSILON {
        sum += power / order;
        power *= ratio * ratio;
        order += 2.0;
    }
    2.0 * sum / LN_2
}

const fn entries<F: Number>() -> usize {
    1 << F::BITS
}

const fn value<F: Number>(digits: usize) -> f64 {
    digits as f64 / (1u64 << F::FRACTION) as f64
}

const fn digits<F: Number>(value: f64) -> i32 {
    let steps = value * (1u64 << F::FRACTION) as f64;
    (steps + 0.5f64.copysign(steps)) as i32
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::Field;

    #[test]
    fn every_coefficient_fits_its_format() {
        for segment in SEGMENTS.as_flattened() {
            assert_eq!(Segment::unpack(&Segment::pack(segment)), *segment);
        }
    }

    #[test]
    fn samples_share_no_row_or_column_and_centre_on_the_pixel() {
        for axis in 0..2 {
            let places: std::collections::BTreeSet<i32> = SAMPLES.iter().map(|s| s[axis]).collect();
            assert_eq!(places.len(), SAMPLE_COUNT);
            assert_eq!(places.iter().sum::<i32>(), 0);
        }
    }
}
