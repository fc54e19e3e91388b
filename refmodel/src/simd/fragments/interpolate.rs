//! The weights and the colours of [`crate::interpolate`], for a run.

use super::block::{Block, OFFSETS, Row, Run};
use super::ramps::{LEVEL_PLACES, PERSPECTIVE_PLACES, Ramps, Weighing};
use crate::setup::PIXEL;
use crate::simd::arithmetic::approximate;
use crate::simd::lanes::{LANES, Lanes, Longs, apart, marked};
use core::array::from_fn;
use isa::field::{Field, Number};
use isa::format::{Approximation, ColourWeight, Digits, Scaled, VertexChannel, Weight};
use isa::table::Function;

/// The weights of corners 1 and 2.
pub type Weights = [Row; 2];

/// Finds the weights. It takes three short loops, because a processor overlaps the turns of those.
pub fn weigh<W: Lanes>(run: &Run, weights: &Weights, divisors: &Row) {
    let unfit = apart!(W, {
        let (mut in_lanes, mut unfit) = (0, 0);
        for (at, block, ramps) in run.each() {
            let mut linear = [W::from(0); 2];
            match ramps.weighing {
                Weighing::Needless => {}
                Weighing::Scalar => unfit |= 1 << at,
                Weighing::Level => linear = edges(ramps, block, true),
                Weighing::Lanes => {
                    linear = edges(ramps, block, false);
                    in_lanes |= 1 << at;
                }
            }
            weights[0].set(at, linear[0]);
            weights[1].set(at, linear[1]);
        }
        for at in marked(in_lanes) {
            let (ramps, [u, v]) = (run.ramps(at), [weights[0].get::<W>(at), weights[1].get(at)]);
            let a = weighted(W::from(ramps.weigher.whole as i32) - u - v, ramps.perspective[0]);
            let (b, c) = (weighted(u, ramps.perspective[1]), weighted(v, ramps.perspective[2]));
            let sum = a + b + c;
            let high = sum.high();
            // Moves the sum's leading one to the place of a weight's 1, in the high half.
            let power = (high.scaled_below() >> Digits::FRACTION) - Scaled::UNIT_SCALE;
            let up = W::from(Weight::FRACTION as i32) - power;
            if run.blocks[at].minds(high.less(1) | up.less(0)) {
                unfit |= 1 << at;
            }
            let (down, limit) =
                (W::from(i32::BITS as i32) - up, W::from(1 << Weight::BITS).down_each(up));
            divisors.set(at, (high.up_each(up) | sum.low().down_each(down)) >> 1);
            for (part, to) in [(b, &weights[0]), (c, &weights[1])] {
                let high = part.high().clamp(W::from(0) - limit, limit);
                to.set(at, (high.up_each(up) | part.low().down_each(down)).saturate::<Weight>());
            }
        }
        for at in marked(in_lanes) {
            let inverse = approximate(Function::Reciprocal, W::from(0), divisors.get(at));
            for row in weights {
                row.set(at, to_weight(row.get::<W>(at).times(inverse)));
            }
        }
        unfit
    });
    marked(unfit).for_each(|at| weigh_each_lane(run, at, weights));
}

/// A block's linear weights, or its final ones if its primitive `is_level`.
#[inline(always)]
fn edges<W: Lanes>(ramps: &Ramps, block: Block, is_level: bool) -> [W; 2] {
    let ([x, y], mut weights) = (block.position(), [W::from(0); 2]);
    for at in 0..weights.len() {
        let edge = &ramps.edges[at];
        let coarse = W::new(edge.first) + (edge.slope[0] * x + edge.slope[1] * y);
        let held = coarse.shr_each(ramps.down.into()).clamp(-ramps.limit, ramps.limit);
        let moved = held.up_each(ramps.up.into());
        weights[at] = (moved + edge.last).saturate::<Weight>();
        if is_level {
            // The scale is less than 4, so this fits.
            let part = weights[at].times_all(ramps.level[0]).narrow(LEVEL_PLACES);
            weights[at] = to_weight(part.saturate::<Weight>().times_all(ramps.level[1]));
        }
    }
    weights
}

/// Rounds the product of a weight and an [`Approximation`].
#[inline(always)]
fn to_weight<W: Lanes>(product: Longs<W>) -> W {
    (product + (1 << (Approximation::FRACTION - 1))).narrow(Approximation::FRACTION)
}

/// A linear weight times its corner's 1/w, with zeros for the digits that the scalar stage drops.
#[inline(always)]
fn weighted<W: Lanes>(linear: W, perspective: i32) -> Longs<W> {
    linear.times_all(perspective).floor(PERSPECTIVE_PLACES)
}

#[inline(never)]
fn weigh_each_lane(run: &Run, at: usize, weights: &Weights) {
    let (ramps, position) = (run.ramps(at), run.blocks[at].position());
    let found: [_; LANES] = from_fn(|lane| {
        let point = from_fn(|axis| ((position[axis] + OFFSETS[axis][lane]) * PIXEL).into());
        ramps.weigher.weights(ramps.planes.map(|plane| plane.at(point)))
    });
    for (corner, row) in weights.iter().enumerate() {
        row.set_pixels(at, found.map(|it| it[corner] as i32));
    }
}

/// Colour 0 is the primary one, and colour 1 the secondary, whose alpha means nothing.
pub fn colour<W: Lanes, const COLOUR: usize>(run: &Run, weights: &Weights, to: &Row) {
    const PLACES: u32 = ColourWeight::FRACTION + VertexChannel::FRACTION;
    apart!(W, {
        for (at, _, ramps) in run.each() {
            let (from, mut channels) = (&*ramps.channels, [W::from(0); 4]);
            if from.is_flat[COLOUR] {
                to.set(at, W::from(from.flat[COLOUR]));
                continue;
            }
            let [first, second] =
                [coarse::<W>(weights[0].get(at)), coarse::<W>(weights[1].get(at))];
            for (channel, lane) in channels.iter_mut().zip(4 * COLOUR..) {
                let rise = first * from.steps[0][lane] + second * from.steps[1][lane];
                *channel = (rise + from.base[lane]) >> PLACES;
            }
            to.set(at, W::from_bytes(channels));
        }
    });
}

#[inline(always)]
fn coarse<W: Lanes>(weight: W) -> W {
    weight.round(Weight::FRACTION - ColourWeight::FRACTION).saturate::<ColourWeight>()
}
