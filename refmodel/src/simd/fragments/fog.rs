//! [`crate::fog`] for a run.

use super::block::{Row, Run};
use super::coordinates::{BOUND, direct};
use super::interpolate::Weights;
use crate::simd::arithmetic::widen;
use crate::simd::lanes::{BYTE_BITS, Lanes, apart, marked};
use crate::simd::record;
use core::array::from_fn;
use isa::field::Number;
use isa::format::Coordinate;
use isa::shading::{Fog, FogMode};
use isa::table::{FOG_EXP, FOG_EXP2, FogExp2Index, FogExpIndex};

const ONE: i32 = 1 << Coordinate::FRACTION;

static EXP: &[[u8; 4]] = &widen(&FOG_EXP);
static EXP2: &[[u8; 4]] = &widen(&FOG_EXP2);

/// Fills a row with the fog's colour, and the factor as its alpha.
pub fn fill<W: Lanes>(fog: &Fog, run: &Run, weights: &Weights, to: &Row) {
    let [red, green, blue, _] = fog.colour;
    let with_factor = move |factor| i32::from_le_bytes([red, green, blue, factor]);
    if !run.varyings.secondary_and_fog {
        let everywhere = [with_factor(crate::fog::factor(fog, 0)); _];
        return (0..run.len()).for_each(|at| to.set_pixels(at, everywhere));
    }
    let unfit = direct::<W, 1>(run, weights, record::FOG, [false], [to]);
    // An end beyond these makes no difference to any distance that the lanes hold.
    let end = fog.end.clamp((-ONE).into(), ((1 << BOUND) + ONE).into()) as i32;
    apart!(W, {
        for at in 0..run.len() {
            let distance = to.get::<W>(at).abs();
            let factor = match fog.mode {
                FogMode::Linear => ramp(W::from(end) - distance),
                FogMode::Reversed => ramp(distance - end),
                FogMode::Exp => {
                    distance.round(Coordinate::FRACTION - FogExpIndex::FRACTION).look_up(EXP)
                }
                FogMode::Exp2 => {
                    distance.round(Coordinate::FRACTION - FogExp2Index::FRACTION).look_up(EXP2)
                }
            };
            to.set(at, factor << (3 * BYTE_BITS) | with_factor(0));
        }
    });
    for at in marked(unfit) {
        let lane = run.ramps(at).scalars.lane(record::FOG);
        let weights = weights.each_ref().map(|row| row.pixels(at));
        let coordinate = |pixel: usize| lane.coordinate(weights.map(|it| it[pixel].into()));
        to.set_pixels(at, from_fn(|pixel| with_factor(crate::fog::factor(fog, coordinate(pixel)))));
    }
}

#[inline(always)]
fn ramp<W: Lanes>(share: W) -> W {
    let share = share.clamp(0, ONE);
    ((share << BYTE_BITS) - share).round(Coordinate::FRACTION)
}
