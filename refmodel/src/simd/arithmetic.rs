//! [`crate::arithmetic`] in lanes.

use super::lanes::{BYTE_BITS, Lanes, PAIR_BITS, pair};
use crate::combine::{HALF, ONE};
use isa::field::Number;
use isa::format::Approximation;
use isa::table::{Function, SEGMENT_BITS, SEGMENTS, SegmentOffset, SegmentValue};

const SEGMENT_COUNT: usize = 1 << SEGMENT_BITS;
const GUARD: u32 = SegmentValue::FRACTION - Approximation::FRACTION;

const fn rises(function: Function) -> bool {
    matches!(function, Function::Power | Function::Logarithm)
}

/// A slope that all of a function's lie within 16 bits of.
const fn usual_slope(function: Function) -> i32 {
    if rises(function) { 1 << PAIR_BITS } else { i16::MIN as i32 }
}

/// Each segment in two entries: its value, ready to be rounded, and a pair of its curve and its
/// slope's difference from the usual.
static PACKED: [[i32; 2]; Function::ALL.len() * SEGMENT_COUNT] = {
    let (mut packed, mut at) = ([[0; 2]; _], 0);
    while at < Function::ALL.len() * SEGMENT_COUNT {
        let segment = &SEGMENTS[at / SEGMENT_COUNT][at % SEGMENT_COUNT];
        let slope = segment.slope - usual_slope(Function::ALL[at / SEGMENT_COUNT]);
        assert!(slope == slope as i16 as i32);
        packed[at] = [segment.value as i32 + (1 << GUARD >> 1), pair(segment.curve, slope)];
        at += 1;
    }
    packed
};

/// [`crate::arithmetic::approximate`]. Where `next` is 1 it takes the function after this one.
#[inline(always)]
pub fn approximate<W: Lanes>(function: Function, next: W, digits: W) -> W {
    let count = SEGMENT_COUNT as i32;
    let index = digits >> (SegmentOffset::FRACTION - 1) & (2 * (count - 1));
    let table = PACKED[function as usize * SEGMENT_COUNT..].as_flattened();
    let [value, shape] = (index + (next << (SEGMENT_BITS + 1))).look_up_two(table);
    let t = digits & SegmentOffset::FORMAT.max() as i32;
    let bend = t.dot_pairs(shape).round(SegmentOffset::FRACTION);
    let rise = t * ((shape >> PAIR_BITS) + usual_slope(function) + bend);
    let places = SegmentOffset::FRACTION - GUARD;
    (value + if rises(function) { rise.down(places) } else { rise >> places }) >> GUARD
}

/// A table of bytes, as [`Lanes::look_up`] takes it.
pub const fn widen<const N: usize>(table: &[u8; N]) -> [[u8; 4]; N] {
    let (mut wide, mut at) = ([[0; 4]; N], 0);
    while at < N {
        wide[at][0] = table[at];
        at += 1;
    }
    wide
}

/// [`crate::arithmetic::to_channel`]. 1/255 is a 1 in every byte after the point.
#[inline(always)]
pub fn to_channel<W: Lanes>(products: W) -> W {
    let raised = products.clamp(-ONE * ONE, ONE * ONE) + (ONE * ONE + HALF);
    (((raised << BYTE_BITS) + raised + (raised >> BYTE_BITS)) >> (2 * BYTE_BITS)) - ONE
}

/// The products of two colours' channels, as [`Lanes::widen_bytes`] lays them out.
#[inline(always)]
pub fn products<W: Lanes>(first: W, second: W) -> [W; 2] {
    let ([a, b], [c, d]) = (first.widen_bytes(), second.widen_bytes());
    [a.mul_pairs(c), b.mul_pairs(d)]
}

/// The sums of such products. One that saturates is above 1 either way.
#[inline(always)]
pub fn sums<W: Lanes>([a, b]: [W; 2], [c, d]: [W; 2]) -> [W; 2] {
    [a.add_pairs_held(c), b.add_pairs_held(d)]
}

/// The colour nearest to such products or sums.
#[inline(always)]
pub fn to_colour<W: Lanes>([even, odd]: [W; 2]) -> W {
    W::narrow_pairs([to_channels(even), to_channels(odd)])
}

#[inline(always)]
fn to_channels<W: Lanes>(products: W) -> W {
    let held = products.min_pairs(pair(ONE * ONE, ONE * ONE).into());
    held.add_pairs(pair(HALF, HALF).into()).mul_pairs_high(pair(ONE + 2, ONE + 2).into())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::instructions::with_lanes;
    use crate::simd::lanes::{LANES, apart};
    use crate::{Instructions, arithmetic as scalar};
    use isa::format::Digits;

    #[test]
    fn every_product_rounds_as_in_the_scalar_stage() {
        for instructions in Instructions::available() {
            with_lanes!(instructions, W => for sum in -70_000..70_000 {
                let expected = scalar::to_channel(sum);
                assert_eq!(to_channel(W::from(sum)).lanes()[0], expected);
                if u16::try_from(sum).is_ok() {
                    let colour = to_colour([W::from(pair(sum, sum)); 2]).lanes()[0];
                    assert_eq!(colour.to_le_bytes(), [expected as u8; 4]);
                }
            });
        }
    }

    #[test]
    fn every_argument_is_approximated_as_in_the_scalar_stage() {
        for instructions in Instructions::available() {
            for &function in Function::ALL {
                for first in (0..1 << Digits::FRACTION).step_by(LANES) {
                    let digits = core::array::from_fn(|lane| first + lane as i32);
                    let found = with_lanes!(instructions, W => {
                        apart!(W, approximate(function, W::from(0), W::new(digits)).lanes())
                    });
                    let expected = digits.map(|it| scalar::approximate(function, it as u32) as i32);
                    assert_eq!(found, expected, "{function:?} of {first}");
                }
            }
        }
    }
}
