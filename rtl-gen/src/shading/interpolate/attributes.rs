//! Evaluates ramps at a pixel's weights: two coordinates and a colour on 34 multipliers, or one
//! coordinate and one channel on 18.

use super::corners::{Corners, Lane, Ramp};
use super::steps::Job;
use super::weights::INVERSE;
use crate::approximate::leading_reciprocal;
use crate::builder::*;
use crate::shading::arithmetic::{
    is_mixed, negate_if, saturated, shift_by_multiplying, sum_of_products,
};
use crate::shading::turns::Turns;
use isa::format::{Aligned, Approximation, Channel, ColourWeight, Coordinate, Scaled, Weight};

/// What is taken from a lane's scale to give the power of 2 that its digits count.
const DIGIT_SCALE: i32 = Scaled::UNIT_SCALE + Aligned::FRACTION as i32;
/// A lane's digits at any weights: its base, and two steps times a weight.
const DIGITS: Format = sint(Aligned::BITS + Weight::BITS - Weight::FRACTION + 2);
/// The bits of a shift that a multiplier does.
const FINE_BITS: u32 = 4;
/// Shifted this far down, every number is 0 or -1.
const LONGEST_DROP: u32 = 40;
/// The shifts by all of [`FINE_BITS`] from there, until no number but 0 is in range.
const COARSE_SHIFTS: u32 = (LONGEST_DROP + Coordinate::BITS).div_ceil(1 << FINE_BITS);

/// What a clock finds.
#[derive(Clone, Bundle)]
pub struct Found {
    /// A [`Coordinate`] for each lane.
    pub coordinates: Vec<Value>,
    /// Four channels, or the one of this turn.
    pub channels: Vec<Value>,
}

/// A coordinate at a pixel: `digits` x 2^(`scale` - [`DIGIT_SCALE`]).
#[derive(Clone, Copy, Bundle)]
struct Floating {
    digits: Value,
    scale: Value,
}

/// Does a job that comes [`Corners::READ_STAGES`] before its weights.
#[named]
pub fn evaluate(job: Job, weights: [Value; 2], corners: &Corners, turns: Turns) -> Found {
    let (lanes, colour) = turns.relay(corners.read(job.place, job.word, job.half, turns.index));
    let colour_weights = weights.map(|it| it.round_to(ColourWeight::FORMAT).register());
    let (weights, colour_weights) = turns.relay((weights, colour_weights));
    let channels = colour.into_iter().map(|ramp| channel(ramp, colour_weights)).collect();

    let lanes: Vec<Floating> = lanes.into_iter().map(|lane| lane_at(lane, weights)).collect();
    let last = lanes[lanes.len() - 1];
    let quotient = divide(job.half.select(last, lanes[0]), last, job, turns);
    let coordinates = [quotient].into_iter().chain(lanes.into_iter().skip(1));
    Found { coordinates: coordinates.map(to_coordinate).collect(), channels }
}

/// A colour component.
#[named]
fn channel(ramp: Ramp, weights: [Value; 2]) -> Value {
    let [first, second] = ramp.steps.zip_with(weights, |step, weight| (step * weight).register());
    let rise = (first + second).floor(ramp.base.format().fraction).register();
    let base_and_half = (ramp.base + lit(1).scale(-1)).register();
    (base_and_half + rise).floor_to(Channel::FORMAT).register()
}

/// A texture or fog coordinate.
#[named]
fn lane_at(Lane { ramp, scale }: Lane, weights: [Value; 2]) -> Floating {
    let base_and_half = concat([lit(true), ramp.base]).as_signed() << (Weight::FRACTION - 1);
    let pairs = [0, 1].map(|corner| (ramp.steps[corner], weights[corner]));
    let digits = sum_of_products(&pairs, base_and_half, Weight::FRACTION).wrap(DIGITS).register();
    Floating { digits, scale }
}

/// Divides a projective job's coordinate by the `divisor` of the last job that had q, and any
/// other by 1.
#[named]
fn divide(dividend: Floating, divisor: Floating, job: Job, turns: Turns) -> Floating {
    let is_negative = divisor.digits.is_negative();
    let size = negate_if(is_negative, divisor.digits).low(DIGITS.bits - 1);
    let (inverse, position) = leading_reciprocal(job.projective.select(size, 0).register());
    // The reciprocal is at most 1, so one more place loses no digit.
    let scale = (DIGIT_SCALE - 1 - (divisor.scale + position).register()).register();
    let reciprocal = Floating {
        digits: negate_if(is_negative & job.projective, inverse.wrap(INVERSE).digits()),
        scale: job.projective.select(scale, -1),
    }
    .aligned();

    let kept = reg(reciprocal).no_reset();
    when(job.has_q | !job.projective, || kept.set(reciprocal));
    let factor = turns.pipe.at(reciprocal.age() + 1, kept);
    let dividend = turns.carry(reciprocal.age(), dividend).register();
    let pair = (dividend.digits, factor.digits);
    let quotient = sum_of_products(&[pair], lit(0), Approximation::FRACTION - 1);
    Floating {
        digits: quotient.wrap(sint(DIGITS.bits + 1)).register(),
        scale: (dividend.scale + factor.scale).register(),
    }
}

/// Rounds down to a [`Coordinate`], saturating.
#[named]
fn to_coordinate(Floating { digits, scale }: Floating) -> Value {
    let places = scale + ((LONGEST_DROP + Coordinate::FRACTION) as i32 - DIGIT_SCALE);
    let most = (COARSE_SHIFTS << FINE_BITS) - 1;
    let places = places.register().clamp(0, most);
    let fine = shift_by_multiplying(digits, places.low(FINE_BITS));

    let coarse = (0..COARSE_SHIFTS).map(|coarse| {
        let shifted = (fine << (coarse << FINE_BITS)) >> LONGEST_DROP;
        let excess = shifted.low(shifted.width().max(Coordinate::BITS));
        (shifted.low(Coordinate::BITS), is_mixed(excess.bits(Coordinate::BITS - 1..)))
    });
    let coarse: Vec<(Value, Value)> = coarse.collect();
    let (shifted, overflows) = (places >> FINE_BITS).register().pick(&coarse).register();
    saturated(shifted.reinterpret(Coordinate::FORMAT), overflows, fine.is_negative())
}
