//! Tests a quad's four pixels against a shape: at their centres, or at one sample a clock.
//!
//! A sample on an edge counts as if it lay a little to the right and a far smaller step up.

use std::array::from_fn;

use isa::format::{Coverage, DiscOffset, Edge, Window};
use isa::stream::Shape;
use isa::table::{SAMPLE_COUNT, SAMPLES};

use crate::builder::*;
use crate::tile::flow::{running, turns};
use crate::tile::plane::{Plane, Side, sides};

/// What decides coverage, beside the edge functions.
#[derive(Clone, Copy, Bundle)]
pub struct Outline {
    pub shape: Value,
    pub smooth: Value,
    pub area: Value,
    /// The square of the digits of a disc's radius as a [`DiscOffset`].
    pub radius_squared: Value,
}

/// A quad that a primitive may cover.
#[derive(Clone, Copy, Bundle)]
pub struct Candidate {
    pub position: [Value; 2],
    pub edges: [Plane; 2],
    /// The depth at pixel 0.
    pub depth: Value,
    pub outline: Outline,
    /// The pixels that are in the bounds and in no gap of the stipple.
    pub allowed: [Value; 4],
    /// Whether it is its primitive's last.
    pub last: Value,
}

/// A quad that a primitive covers, or the primitive's last.
#[derive(Clone, Copy, Bundle)]
pub struct Covered {
    pub position: [Value; 2],
    pub coverage: [Value; 4],
    pub edges: [Value; 2],
    pub depth: Value,
    pub last: Value,
}

/// Works out each candidate's coverage.
#[named]
pub fn cover(candidates: Stream<Candidate>) -> Stream<Covered> {
    let samples = turns(candidates, |it| it.outline.smooth.select(lit(SAMPLE_COUNT - 1), 0));
    let counted = samples.pipeline(|(quad, turn), pipe| {
        let Outline { shape, smooth, area, radius_squared } = quad.outline;
        let sample = turn.index;
        let sampled = quad.edges.map(|edge| {
            let offset = sample_offset(pipe, edge.slope, smooth, sample);
            Plane { value: edge.value.wrapping_add(offset).register(), ..edge }
        });
        let sides = sides(sampled, area, shape).aligned().register().map(inside_side);
        // A disc's edge functions are the offsets from its centre.
        let in_disc = inside_disc(sampled.map(|it| it.value), radius_squared);
        let is_disc = shape.is(Shape::Disc);
        let hits: [Value; 4] = from_fn(|pixel| {
            let inside = is_disc.select(in_disc[pixel], all(sides.map(|side| side[pixel])));
            (inside & quad.allowed[pixel]).register()
        });

        let coverage = hits.map(|hit| {
            let share = smooth.select(hit.with_fraction(Coverage::FRACTION), hit);
            let add = |before: Value| sample.eq(0).select(0, before) + share;
            running(pipe, hit.age(), Coverage::FORMAT, add)
        });
        pipe.keep(pipe.at(coverage.age(), turn.last));
        let edges = quad.edges.map(|edge| edge.value);
        Covered { position: quad.position, coverage, edges, depth: quad.depth, last: quad.last }
    });
    counted.buffer().filter(|quad| quad.last | quad.coverage.pack().ne(0))
}

/// An edge function's change from a pixel's centre to its sample, or zero unless it is `smooth`.
///
/// Each sample is one stride on from the one before, less a pixel where that would leave the pixel.
/// The first lies opposite the last, so half the step between them leads to it from the centre.
#[named]
fn sample_offset(pipe: Pipeline, slope: [Value; 2], smooth: Value, sample: Value) -> Value {
    let stride = [0, 1].map(|axis| {
        let digits = SAMPLES[1][axis] - SAMPLES[0][axis];
        let zeros = digits.trailing_zeros();
        slope[axis] * lit(digits >> zeros).with_fraction(Window::FRACTION - zeros)
    });
    let wrapped = [0, 1].map(|axis| {
        let wraps =
            |&at: &usize| SAMPLES[at][axis] < SAMPLES[(at + SAMPLE_COUNT - 1) % SAMPLE_COUNT][axis];
        let wraps = any((0..SAMPLE_COUNT).filter(wraps).map(|at| sample.eq(at)));
        wraps.select(slope[axis], 0).register()
    });
    let step = smooth.select(sum(stride).register() - sum(wrapped), 0).register();
    let half = step.scale(-1);
    let format = Format {
        bits: slope[0].width() + half.format().fraction - Window::FRACTION,
        ..half.format()
    };
    running(pipe, step.age(), format, |before| sample.eq(0).select(half, before + step))
}

/// Which of the quad's pixels are inside a side.
#[named]
fn inside_side(Side { plane, is_far, applies }: Side) -> [Value; 4] {
    let [x, y] = plane.slope;
    let owns_edge = !x.is_negative() & (x.ne(0) | !y.is_negative());
    let value = (plane.value - (!owns_edge).with_fraction(Edge::FRACTION)).floor(Window::FRACTION);
    from_fn(|pixel| {
        !applies | (value.register() + plane.rise(pixel).register()).is_negative().eq(is_far)
    })
}

/// Which of the quad's pixels are inside a disc, given pixel 0's offset from its centre.
#[named]
fn inside_disc(offset: [Value; 2], radius_squared: Value) -> [Value; 4] {
    let coarse = offset.map(|it| {
        let pixels = it.with_fraction(Window::FRACTION).round(DiscOffset::FRACTION);
        pixels.wrap(DiscOffset::FORMAT).register()
    });
    let squares = coarse.map(|it| (it * it).register());
    let room = radius_squared.with_fraction(2 * DiscOffset::FRACTION) - sum(squares);
    // (x + 1)^2 is x^2 + 2 x + 1.
    let growth = Plane { value: room, slope: coarse.map(|it| (it << 1) + 1) };
    from_fn(|pixel| room.gt(growth.rise(pixel).register()))
}
