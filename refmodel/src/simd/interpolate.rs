//! [`crate::interpolate`] for a block of pixels.

use super::lanes::{Longs, Words};
use crate::interpolate::{Interpolator, Lane, Ramp};
use isa::field::{Field, Number};
use isa::format::{
    Aligned, Approximation, CHANNEL_ONE, ColourWeight, Coordinate, Digits, Scaled, VertexChannel,
    Weight,
};
use isa::state::Coordinates;
use isa::table::{Function, SEGMENTS, SegmentOffset, SegmentValue};

pub type Weights = [Words; 2];

/// [`crate::arithmetic::approximate`].
#[inline(always)]
pub fn approximate(function: Function, digits: Words) -> Words {
    let segments = &SEGMENTS[function as usize];
    let index = digits >> SegmentOffset::FRACTION as i32;
    let segment = |lane: usize| &segments[index.0[lane] as usize % segments.len()];
    let t = digits & SegmentOffset::FORMAT.max() as i32;
    let bend = (t * Words::new(|lane| segment(lane).curve)).round(SegmentOffset::FRACTION);
    let guard = SegmentValue::FRACTION - Approximation::FRACTION;
    let slope = Words::new(|lane| segment(lane).slope) + bend;
    let rise = t.times(slope) >> i64::from(SegmentOffset::FRACTION - guard);
    (Words::new(|lane| segment(lane).value as i32) + rise.narrow()).round(guard)
}

/// [`crate::arithmetic::leading_reciprocal`].
#[inline(always)]
fn leading_reciprocal(digits: Longs) -> (Words, Longs) {
    let zeros = digits.leading_zeros();
    let leading = digits << zeros >> i64::from(i64::BITS - Digits::BITS);
    (approximate(Function::Reciprocal, leading.narrow()), -zeros + i64::from(i64::BITS - 1))
}

#[inline(always)]
pub fn weights(interpolator: &Interpolator, [u, v]: [Longs; 2]) -> Weights {
    let normalization = i64::from(interpolator.normalization);
    let u = u.shift_to::<Weight>(normalization).narrow();
    let v = v.shift_to::<Weight>(normalization).narrow();
    let [first, second, third] = interpolator.perspective;
    let a = (-u - v + interpolator.whole as i32).times(first.0 as i32) >> i64::from(first.1);
    let b = u.times(second.0 as i32) >> i64::from(second.1);
    let c = v.times(third.0 as i32) >> i64::from(third.1);
    let (inverse, power) = leading_reciprocal((a + b + c).max(1));
    let power = -power + i64::from(Weight::FRACTION);
    [share(b, power, inverse), share(c, power, inverse)]
}

#[inline(always)]
fn share(part: Longs, power: Longs, inverse: Words) -> Words {
    part.shift_to::<Weight>(power).narrow().times(inverse).round(Approximation::FRACTION).narrow()
}

#[inline(always)]
pub fn colour(ramps: &[Ramp], weights: &Weights, channels: &mut [Words; 4]) {
    let places = Weight::FRACTION - ColourWeight::FRACTION;
    let first = weights[0].round(places).saturate::<ColourWeight>();
    let second = weights[1].round(places).saturate::<ColourWeight>();
    for at in 0..ramps.len() {
        let Ramp { base, steps } = ramps[at];
        let exact = first * steps[0] as i32
            + second * steps[1] as i32
            + (base << ColourWeight::FRACTION) as i32;
        let channel = exact.round(ColourWeight::FRACTION + VertexChannel::FRACTION);
        channels[at] = channel.clamp(0, i32::from(CHANNEL_ONE));
    }
}

#[inline(always)]
fn digits(lane: &Lane, weights: &Weights) -> Longs {
    let Ramp { base, steps } = lane.ramp;
    (weights[0].times(steps[0] as i32) + weights[1].times(steps[1] as i32)).round(Weight::FRACTION)
        + base
}

#[inline(always)]
pub fn coordinate(lane: &Lane, weights: &Weights) -> Longs {
    let power =
        lane.scale - Scaled::UNIT_SCALE - Aligned::FRACTION as i32 + Coordinate::FRACTION as i32;
    digits(lane, weights).shift_to::<Coordinate>(i64::from(power))
}

#[inline(always)]
pub fn coordinates(interpolator: &Interpolator, sampler: usize, weights: &Weights) -> [Longs; 3] {
    let (lanes, used) = (&interpolator.lanes[sampler], interpolator.used[sampler]);
    let mut found = [Longs::ZERO; 3];
    match used {
        Coordinates::Unused => {}
        Coordinates::Planar | Coordinates::Volume => {
            for axis in 0..if used == Coordinates::Planar { 2 } else { 3 } {
                found[axis] = coordinate(&lanes[axis], weights);
            }
        }
        Coordinates::Projective => {
            let [.., q] = lanes;
            let divisor = digits(q, weights);
            let (inverse, power) = leading_reciprocal(divisor.max(-divisor).max(1));
            let inverse = divisor.less(0).select(-inverse, inverse).widen();
            for axis in 0..found.len() {
                let quotient = (digits(&lanes[axis], weights) * inverse)
                    >> i64::from(Approximation::FRACTION - 1);
                let scale = lanes[axis].scale - q.scale - 1 + Coordinate::FRACTION as i32;
                found[axis] = quotient.shift_to::<Coordinate>(-power + i64::from(scale));
            }
        }
    }
    found
}
