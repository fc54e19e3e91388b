//! The texture and fog coordinates of [`crate::interpolate`], for a run.
//!
//! Lanes hold coordinates within 2^30 of zero, so that their differences fit too. Each function
//! marks the blocks that it cannot vouch for, which are then left to the scalar stage.

use super::block::{Marks, OFFSETS, Row, Run};
use super::interpolate::Weights;
use super::ramps::{SCALARS, Scalars};
use crate::interpolate::{self as scalar, Lane};
use crate::simd::arithmetic::approximate;
use crate::simd::lanes::{Lanes, apart};
use crate::simd::record;
use core::array::from_fn;
use isa::field::{Field, Number};
use isa::format::{Aligned, Approximation, Coordinate, Digits, Scaled, Weight};
use isa::shading::STIPPLE_LOG2;
use isa::state::Coordinates;
use isa::table::Function;

/// The place of the bound on coordinates.
pub const BOUND: u32 = i32::BITS - 2;

/// Up to these weights, digits are within 2^29 and a little.
const REACH: i32 = 1 << (BOUND - 2 + Weight::FRACTION - Aligned::BITS);

/// Where a sampler's coordinates come from.
#[derive(Clone, Copy)]
pub enum Source {
    /// The records, from this word on.
    Carried(Coordinates, usize),
    Stipple,
}

impl Source {
    pub fn of(run: &Run, sampler: usize) -> Self {
        Self::Carried(
            run.varyings.coordinates[sampler],
            record::coordinates(&run.varyings, sampler),
        )
    }

    /// Finds one coordinate for each row. Of one that `repeats`, only the low bits and the
    /// differences are right.
    pub fn find<W: Lanes>(
        self,
        run: &Run,
        weights: &Weights,
        repeats: [bool; 2],
        to: &[Row],
    ) -> Marks {
        match self {
            Self::Carried(Coordinates::Projective, first) => {
                projective::<W>(run, weights, first, to)
            }
            Self::Carried(Coordinates::Planar | Coordinates::Volume, first) => match to {
                [s, t] => direct::<W, 2>(run, weights, first, repeats, [s, t]),
                _ => direct::<W, 1>(run, weights, first, [repeats[0]], [&to[0]]),
            },
            _ => apart!(W, {
                for (at, block, _) in run.each() {
                    for axis in 0..to.len() {
                        let first = run.corner[axis] as i32 + block.position()[axis];
                        let centre = stipple(W::new(OFFSETS[axis]) + first);
                        to[axis].set(at, centre & -i32::from(matches!(self, Self::Stipple)));
                    }
                }
                0
            }),
        }
    }

    /// The scalar stage's s, t and r for each pixel of a block.
    pub fn exact<const N: usize>(self, run: &Run, weights: &Weights, at: usize) -> [[i64; 3]; N] {
        let Self::Carried(used, first) = self else {
            let position = run.blocks[at].position();
            return from_fn(|lane| {
                let pixel =
                    |axis: usize| run.corner[axis] as i32 + position[axis] + OFFSETS[axis][lane];
                [
                    i64::from(2 * pixel(0) + 1) << STIPPLE_UP,
                    i64::from(2 * pixel(1) + 1) << STIPPLE_UP,
                    0,
                ]
            });
        };
        let lanes = from_fn(|lane| match lane < record::lanes(used) {
            true => run.ramps(at).scalars.lane(first + lane),
            false => Lane::default(),
        });
        let weights = weights.each_ref().map(|row| row.pixels(at));
        from_fn(|lane| scalar::coordinates(used, &lanes, weights.map(|it| it[lane].into())))
    }
}

/// Makes half pixels a coordinate in the polygon stipple.
const STIPPLE_UP: u32 = Coordinate::FRACTION - STIPPLE_LOG2 - 1;

#[inline(always)]
fn stipple<W: Lanes>(pixel: W) -> W {
    (pixel + pixel + 1) << STIPPLE_UP
}

#[inline(always)]
fn digits<W: Lanes>(from: &Scalars, word: usize, [first, second]: [W; 2]) -> W {
    let rise = first.times_all(from.steps[0][word]) + second.times_all(from.steps[1][word]);
    (rise + (1 << (Weight::FRACTION - 1))).narrow(Weight::FRACTION) + from.base[word]
}

/// The coordinates in `N` words of the records.
pub fn direct<W: Lanes, const N: usize>(
    run: &Run,
    weights: &Weights,
    first: usize,
    repeats: [bool; N],
    to: [&Row; N],
) -> Marks {
    // Up to this, corner 0's share is within half of what the lanes hold.
    const MOST_UP: i32 = (BOUND - Aligned::BITS) as i32;
    apart!(W, {
        assert!(first <= SCALARS - N);
        let mut unfit = 0;
        for (at, block, ramps) in run.each() {
            let (from, weights) = (&*ramps.scalars, [weights[0].get::<W>(at), weights[1].get(at)]);
            let weight = weights[0].abs().max(weights[1].abs());
            let (mut found, mut reach, mut up) = ([W::from(0); N], W::from(i32::MAX), 0);
            for (axis, word) in (0..N).zip(first..) {
                found[axis] = digits(from, word, weights);
                let moved = found[axis].shr_each(from.down[word].into());
                to[axis].set(at, moved.up_each(from.up[word].into()));
                (reach, up) = (reach.min(from.reach[word]), up.max(from.up[word]));
            }
            if up > MOST_UP || weight.above(reach).any() {
                let mut is_unfit = weight.above(REACH);
                for axis in 0..N {
                    is_unfit = is_unfit | is_far(found[axis], from.up[first + axis], repeats[axis]);
                }
                unfit |= Marks::from(block.minds(is_unfit)) << at;
            }
        }
        unfit
    })
}

/// Where digits that are moved up leave the bound. Those that repeat need only keep their
/// differences within it, and not saturate.
#[inline(always)]
fn is_far<W: Lanes>(digits: W, up: i32, repeats: bool) -> W {
    let limit =
        |place: u32| W::from(1).up_each((place as i32 - up).min(BOUND as i32 + 1).into()) - 1;
    let [origin, ..] = digits.spread_each();
    match repeats {
        true => {
            digits.abs().above(limit(Coordinate::BITS - 1))
                | (digits - origin).abs().above(limit(BOUND))
        }
        false => digits.abs().above(limit(BOUND)),
    }
}

fn projective<W: Lanes>(run: &Run, weights: &Weights, first: usize, to: &[Row]) -> Marks {
    let q = first + 3;
    apart!(W, {
        let mut unfit = 0;
        for (at, block, ramps) in run.each() {
            let (from, weights) = (&*ramps.scalars, [weights[0].get::<W>(at), weights[1].get(at)]);
            let mut is_far = weights[0].abs().max(weights[1].abs()).above(REACH);
            let divisor = digits(from, q, weights);
            let leading = divisor.abs().max(1).scaled_below();
            let inverse =
                approximate(Function::Reciprocal, W::from(0), leading).times_sign(divisor | 1);
            let power =
                (leading >> Digits::FRACTION) + (from.up[q] - from.down[q] - Scaled::UNIT_SCALE);
            for (word, to) in (first..).zip(to) {
                let quotient =
                    digits(from, word, weights).times(inverse).narrow(Approximation::FRACTION - 1);
                let scale = from.up[word] - from.down[word] + Coordinate::FRACTION as i32 - 1;
                let up = (W::from(scale) - power).max(0);
                let kept = quotient.shr_each(up - scale + power);
                is_far = is_far | kept.abs().above(W::from((1 << BOUND) - 1).down_each(up));
                to.set(at, kept.up_each(up));
            }
            if block.minds(is_far) {
                unfit |= 1 << at;
            }
        }
        unfit
    })
}
