//! Evaluates ramps at a pixel's weights. One step a clock, on 30 multipliers.

use super::corners::{Lane, Ramp, Ramps};
use super::steps::{Step, Task};
use super::weights::{INVERSE, Pixel};
use crate::approximate::leading_reciprocal;
use crate::builder::*;
use crate::shading::arithmetic::{add_rounded, at_least_one, product, shift_saturating};
use crate::shading::stream::{Fragment, Interpolated, Lookup};
use isa::format::{Aligned, Approximation, Channel, ColourWeight, Coordinate, Scaled};
use isa::shading::STIPPLE_LOG2;
use isa::state::Coordinates;

/// What is taken from a lane's scale to give the power of 2 that its digits count.
const DIGIT_SCALE: i32 = Scaled::UNIT_SCALE + Aligned::FRACTION as i32;

/// A coordinate at a pixel: `digits` x 2^`power`.
#[derive(Clone, Copy, Bundle)]
struct Floating {
    digits: Value,
    power: Value,
}

/// The lookups of each pixel, and the fragments.
#[named]
pub fn evaluate(
    steps: Stream<(Pixel, Step)>,
    ramps: &Ramps,
) -> (Stream<Wires<Lookup>>, Stream<Wires<Interpolated>>) {
    let results = steps.pipeline(|(pixel, step), pipe| {
        let (Pixel { plan, .. }, Step { task, sampler, .. }) = (pixel, step);
        let demand = sampler.pick(&plan.demands);
        let used = sampler.pick(&plan.varyings.coordinates);
        let projective = used.is(Coordinates::Projective) & !task.is(Task::Fog);
        let (lanes, colour) = ramps.read(pixel.place, step.word);
        let colour_weights = pixel.weights.map(|it| it.round_to(ColourWeight::FORMAT).register());
        let colour = colour.map(|ramp| channel(ramp, colour_weights));
        let [left, right] = lanes.map(|lane| lane_at(lane, pixel.weights));

        // Only one lane can divide, so a projective t comes over to it.
        let dividend = (projective & task.is(Task::Rest)).select(right, left);
        let divides = (projective, task.is(Task::Third));
        let first = to_coordinate(divide(dividend, right, divides, pipe));
        let second = to_coordinate(right);

        let earlier = |kind: Task, value: Value| {
            let kept = reg(value).no_reset();
            when(task.is(kind), || kept.set(pipe.at(first.age(), value)));
            pipe.at(first.age(), kept)
        };
        let [s, t] = projective.select([earlier(Task::First, first), first], [first, second]);
        let r = used.is(Coordinates::Planar).select(0, earlier(Task::Third, first));
        let none = zero::<[Coordinate; 3]>();
        let at = used.is(Coordinates::Unused).select(none, [s, t, r]);
        let covered = pixel.coverage.ne(0);
        let lookup = Wires::<Lookup> {
            slot: plan.slot,
            sampler,
            at: demand.stipple.select(stipple_coordinates(pixel.position), at),
            pixel: pixel.index,
            covered,
            leads: pixel.leads,
            detailed: demand.detailed,
        };

        let carried = |value| plan.varyings.secondary_and_fog.select(earlier(Task::Fog, value), 0);
        let fragment = Wires::<Fragment> {
            slot: plan.slot,
            filled: plan.filled,
            coverage: pixel.coverage,
            primary: colour,
            secondary: [0, 1, 2].map(|component| carried(colour[component])),
        };
        let interpolated = Wires::<Interpolated> { fragment, fog: carried(first) };
        let has_lookup = task.is(Task::Rest) & demand.present;
        ((has_lookup, lookup), (step.last & covered, interpolated)).aligned().register()
    });
    let [lookups, fragments] = results.fork();
    (
        lookups.filter(|((is_due, _), _)| is_due).map(|((_, lookup), _)| lookup),
        fragments.filter(|(_, (is_due, _))| is_due).map(|(_, (_, fragment))| fragment),
    )
}

/// A colour component.
#[named]
fn channel(ramp: Ramp, weights: [Value; 2]) -> Value {
    let [first, second] = ramp.steps.zip_with(weights, |step, weight| (step * weight).register());
    let rise = (first + second).floor(ramp.base.format().fraction).register();
    (ramp.base + rise).register().round_to(Channel::FORMAT).register()
}

/// A texture or fog coordinate.
#[named]
fn lane_at(Lane { ramp, scale }: Lane, weights: [Value; 2]) -> Floating {
    let [first, second] =
        ramp.steps.zip_with(weights, |step, weight| product(step.digits(), weight));
    let rise = (first + second).floor(1).register();
    Floating {
        digits: add_rounded(ramp.base.digits(), rise).register(),
        power: scale - DIGIT_SCALE,
    }
}

/// Divides a `projective` step's coordinate by the `divisor` of the last step that had q.
#[named]
fn divide(
    dividend: Floating,
    divisor: Floating,
    (projective, has_q): (Value, Value),
    pipe: Pipeline,
) -> Floating {
    let size = at_least_one(divisor.digits.abs().register().as_signed()).register();
    let (inverse, position) = leading_reciprocal(size);
    let inverse = inverse.wrap(INVERSE);
    let reciprocal = Floating {
        digits: divisor.digits.is_negative().select(-inverse, inverse),
        power: (-(divisor.power + position)).register(),
    };
    let one = Floating { digits: lit(1), power: lit(0) };
    let factor = reg(reciprocal).no_reset();
    when(has_q | !projective, || factor.set(projective.select(reciprocal, one)));
    let factor = pipe.at(reciprocal.age() + 1, factor);

    // The reciprocal is at most 1, so one more place loses no digit.
    let quotient =
        product(dividend.digits, factor.digits).digits() >> (Approximation::FRACTION - 1);
    Floating {
        digits: quotient.wrap(sint(dividend.digits.width() + 1)),
        power: ((dividend.power + factor.power).register() - 1).register(),
    }
}

/// Rounds down to a [`Coordinate`], saturating.
#[named]
fn to_coordinate(Floating { digits, power }: Floating) -> Value {
    // Shifted this far up, every number but zero is at an end of the range.
    let headroom = Coordinate::BITS - 1;
    let places = lit(headroom - Coordinate::FRACTION) - power;
    let places = places.saturate(up_to((headroom + digits.width()) as usize)).register();
    shift_saturating(digits << headroom, places, Coordinate::FORMAT)
}

/// A pixel's centre, in sides of the polygon stipple.
fn stipple_coordinates(position: [Value; 2]) -> [Value; 3] {
    let [s, t] = position.map(|pixel| concat([lit(true), pixel]).with_fraction(STIPPLE_LOG2 + 1));
    [s, t, lit(0)]
}
