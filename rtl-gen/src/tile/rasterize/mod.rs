//! Finds the pixels of a tile that a primitive covers, and their depths (GL 1.2.1, 3.3 to 3.5).
//!
//! Each plane is evaluated exactly at a primitive's first quad, in 11 clocks, and stepped from
//! there. Quads are found at one a clock, or one in 16 clocks if they are smooth (18 for a disc),
//! and leave both whole and as one fragment a clock. The queues hide the empty quads. With
//! [`samples`], a quad takes a clock for each of a pixel's, and leaves as one sample a clock.
//!
//! The walk waits for room in those queues, so nothing between the two ever stalls.

mod coverage;
mod depth;
mod prepare;
mod samples;
mod walk;

use std::array::from_fn;

use isa::Config;
use isa::multisample::Multisampling;
use isa::stream::{Dashes, Primitive, Quad};

use super::flow::{PRIMITIVES_QUEUED, catch, span, unstalled};
use super::record::{Fragment, ListedQuad};
use super::samples::MULTISAMPLING;
use crate::builder::*;
use coverage::Sampling;
use depth::{Covered, fragments, near_depth};
use prepare::{Prepared, prepare};
use samples::Masks;
use walk::{Step, walk};

/// The base-2 logarithm of a quad's side.
const QUAD_LOG2: u32 = 1;
/// How far the search for quads may run ahead of the fragments.
const QUADS_AHEAD: usize = 128;
/// How many quads may lie between here and shading.
const QUADS_QUEUED: usize = 256;

/// The rasterizer. Its primitives' bounds lie within one tile.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("rasterize", || {
        let [primitives, depths] = stream_in::<Primitive>("primitives").fork();
        let depths = depths.map(|primitive| primitive.depth).fifo(PRIMITIVES_QUEUED);
        let starts = reg(BIT);
        let samples = super::samples::samples(config);
        let at_samples = samples.map(|_| input::<Multisampling>(MULTISAMPLING).at_samples);
        let (is_due, next) = prepare(primitives, at_samples, starts, config);
        let current = reg(next).no_reset();
        when(starts, || current.set(next));
        let steps = walk(starts, next.route, current.outline);
        starts.set(is_due & !steps.valid & !starts);
        follow(&steps, current);

        let has_room = reg(BIT);
        let sampling = Sampling::new(steps.valid, current.outline, samples);
        let ((step, look), pipe) = Pipeline::start(sampling.looks(steps, has_room));
        let (edges, depth) =
            pipe.at(1, (current.edges, near_depth(current.depth, samples.is_some())));
        let allowed = allowed(pipe, step, current).map(|it| it & look.counts);
        let pixels = sampling.cover(pipe, edges, allowed, look.last);
        let (coverage, covered) = (pixels.map(|it| it.0), pixels.map(|it| it.1));
        let masks = current.outline.at_samples.map(|at_samples| Masks {
            pixels: pixels.map(|it| it.2.expect("a multisampling device has masks")),
            at_samples: pipe.at(2, at_samples),
        });
        let tile = pipe.at(2, current.tile);
        let position = from_fn(|axis| concat([step.cell[axis], tile[axis]]) << QUAD_LOG2);
        let quad = Wires::<Quad> { position, coverage, edges };
        let found = (
            Wires::<ListedQuad> { quad, last: step.last },
            Covered { cell: step.cell, covered, depth, last: step.last, masks },
            look.last & (step.last | any(covered)),
        );
        let (is_valid, (quad, covered, is_found)) = unstalled(pipe.finish(found));

        let is_found = is_valid & is_found;
        let (quads, quads_fit) = catch(is_found, quad, QUADS_QUEUED, Stream::block_fifo);
        let (covered, covered_fit) = catch(is_found, covered, QUADS_AHEAD, Stream::block_fifo);
        has_room.set(quads_fit & covered_fit);
        stream_out::<ListedQuad>("quads", span(quads, config));
        stream_out::<Fragment>(
            "fragments",
            match samples {
                None => fragments(span(covered, config), depths),
                Some(samples) => samples::fragments(span(covered, config), depths, samples),
            },
        );
    })
}

/// Moves the `current` planes along the walk. They reach a step's quad as it enters stage 1.
#[named]
fn follow(steps: &Stream<Step>, current: Prepared) {
    let has_moved = reg(BIT);
    has_moved.set(steps.fires() & !steps.payload.last);
    let Wires::<Dashes> { phase, step: pace, along_y, .. } = current.dashes;
    let planes = [
        (current.edges[0], current.outline.slopes[0]),
        (current.edges[1], current.outline.slopes[1]),
        (current.depth, current.depth_slope),
        (phase, [along_y.select(0, pace), along_y.select(pace, 0)]),
    ];
    when(has_moved, || {
        for (value, slope) in planes {
            value.set(steps.payload.arrival.follow(value, slope.map(|it| it << QUAD_LOG2)));
        }
    });
}

/// The pixels of a step's quad that are in the bounds and in no gap of the stipple.
#[named]
fn allowed(pipe: Pipeline, step: Step, current: Prepared) -> [Value; 4] {
    let Wires::<Dashes> { phase, step: pace, along_y, gaps } = current.dashes;
    let dashes = pipe.at(1, [phase, phase.wrapping_add(pace)].map(|it| it.floor(0))).register();
    let [is_gap, next_is_gap] = dashes.map(|dash| dash.pick(&gaps.flags()));
    from_fn(|pixel| {
        let is_second = [0, 1].map(|axis| pixel >> axis & 1 == 1);
        let outside = any([0, 1].map(|axis| match is_second[axis] {
            false => step.at_first[axis] & current.odd_start[axis],
            true => step.at_last[axis] & current.odd_end[axis],
        }));
        !outside & !along_y.pick(&is_second.map(lit)).select(next_is_gap, is_gap)
    })
}
