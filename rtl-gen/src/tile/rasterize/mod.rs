//! Finds the pixels of a tile that a primitive covers, and their depths (GL 1.2.1, 3.3 to 3.5).
//!
//! Each plane is evaluated exactly at a primitive's first quad, in 11 clocks, and stepped from
//! there. Quads are found at one a clock, or one in 16 clocks if they are smooth, and leave both
//! whole and as one fragment a clock. The queue between the two rates hides the empty quads.

mod coverage;
mod depth;

use isa::Config;
use isa::format::{DashPhase, DepthSlope, DiscOffset, Edge, Pixel};
use isa::stream::{Dashes, Primitive, Quad, Shape};

use super::flow::{Grid, PRIMITIVES_QUEUED, running};
use super::plane::{Edges, Plane, sides, sum_products};
use super::record::{Fragment, ListedQuad};
use super::walk::{Route, Step, first_pixel, walk};
use crate::builder::*;
use coverage::{Candidate, Outline, cover};
use depth::{NEAR_DEPTH, fragments};

/// The base-2 logarithm of a quad's side.
const QUAD_LOG2: u32 = 1;
/// The digits of a slope's fraction that the walk needs to follow a small triangle closely.
const WALK_FRACTION: u32 = 4;
/// A depth anywhere in the window, before it is held to the primitive's range.
const FAR_DEPTH: Format = Format::signed(40, DepthSlope::FRACTION);

/// A primitive, seen from a quad.
#[derive(Clone, Copy, Bundle)]
struct Planes {
    edges: [Plane; 2],
    /// Half a step is added, so that its floor is the rounded depth.
    depth: Plane,
    /// The stipple, with the phase of this quad.
    dashes: Wires<Dashes>,
    outline: Outline,
    /// Whether the bounds start inside a quad, in x and in y.
    odd_start: [Value; 2],
    /// Likewise, end.
    odd_end: [Value; 2],
}

/// The rasterizer. Its primitives' bounds lie within one tile.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("rasterize", || {
        let [primitives, depths] = stream_in::<Primitive>("primitives").fork();
        let depths = depths.map(|primitive| primitive.depth).fifo(PRIMITIVES_QUEUED);
        let candidates = walk(prepare(primitives)).pipeline(follow);
        let [quads, pixels] = cover(candidates).fork();
        let quads = quads.map(|it| Wires::<ListedQuad> {
            quad: Wires::<Quad> { position: it.position, coverage: it.coverage, edges: it.edges },
            last: it.last,
        });
        stream_out::<ListedQuad>("quads", quads);
        stream_out::<Fragment>("fragments", fragments(pixels, depths, Grid::new(config)));
    })
}

/// Evaluates every plane at the first quad.
#[named]
fn prepare(primitives: Stream<Wires<Primitive>>) -> Stream<(Route, Planes)> {
    let measured = primitives.pipeline(|primitive, _| {
        let edges = Edges::new(primitive.corners, first_pixel(primitive.bounds, QUAD_LOG2));
        // A disc has no stipple, so the two share a product.
        let (dashes, [x, y]) = (primitive.dashes, first_pixel(primitive.bounds, QUAD_LOG2));
        let radius = primitive.radius.round(DiscOffset::FRACTION).digits();
        let dashed = [dashes.step.digits(), dashes.along_y.select(y, x)];
        let factors = primitive.shape.is(Shape::Disc).select([radius; 2], dashed);
        (primitive, edges, factors).register()
    });
    let summed = sum_products(measured, |(primitive, edges, factors)| {
        let [u, v] = edges.slopes;
        vec![edges.terms(u), edges.terms(v), edges.terms(primitive.depth.slope), vec![factors]]
    });
    summed.pipeline(|((primitive, edges, _), sums), _| {
        let Wires::<Primitive> { shape, smooth, area, bounds, depth, dashes, .. } = primitive;
        let (rise, product) = (sums[2].floor(DepthSlope::FRACTION), sums[3]);
        let rounded = (rise + (depth.origin | lit(1).scale(-1))).wrap(FAR_DEPTH);
        let travelled = product.low(DashPhase::BITS).reinterpret(DashPhase::FORMAT);
        let radius_squared = product.low(2 * DiscOffset::BITS);
        let planes = Planes {
            edges: edges.planes(&sums),
            depth: Plane { value: rounded, slope: depth.slope },
            dashes: Wires::<Dashes> { phase: dashes.phase.wrapping_add(travelled), ..dashes },
            outline: Outline { shape, smooth, area, radius_squared },
            odd_start: bounds.start.map(|start| start.bit(0)),
            odd_end: bounds.end.map(|end| end.bit(0)),
        };
        let sides = sides(planes.edges, area, shape).register();
        (Route::new(bounds, sides, QUAD_LOG2, WALK_FRACTION).register(), planes)
    })
}

/// Steps the planes along the walk, and keeps the quads that are worth a closer look.
#[named]
fn follow((step, planes): (Step, Planes), pipe: Pipeline) -> Candidate {
    let stepped = |plane: Plane, format: Format| {
        let by_quads = Plane { slope: plane.slope.map(|slope| slope << QUAD_LOG2), ..plane };
        let value = running(pipe, 0, format, |before| step.arrival.follow(by_quads, before));
        Plane { value, ..plane }
    };
    let edges = planes.edges.map(|edge| stepped(edge, Edge::FORMAT));
    let depth = stepped(planes.depth, FAR_DEPTH).value.saturate(NEAR_DEPTH);
    let Wires::<Dashes> { phase, step: pace, along_y, gaps } = planes.dashes;
    let along = [!along_y, along_y];
    let dash = Plane { value: phase, slope: along.map(|along| along.select(pace, 0)) };
    let phase = stepped(dash, DashPhase::FORMAT).value;
    pipe.keep((step.touches | step.last).register());

    let [is_gap, next_is_gap] =
        [phase, phase.wrapping_add(pace)].map(|phase| phase.floor(0).pick(&gaps.flags()));
    let allowed = std::array::from_fn(|pixel| {
        let is_second = [0, 1].map(|axis| pixel >> axis & 1 == 1);
        let outside = any([0, 1].map(|axis| match is_second[axis] {
            false => step.at_first[axis] & planes.odd_start[axis],
            true => step.at_last[axis] & planes.odd_end[axis],
        }));
        let moved_on = any([0, 1].map(|axis| along[axis] & is_second[axis]));
        step.touches & !outside & !moved_on.select(next_is_gap, is_gap)
    });
    let position = step.cell.map(|cell| (cell << QUAD_LOG2).fit(Pixel::FORMAT));
    Candidate { position, edges, depth, outline: planes.outline, allowed, last: step.last }
        .aligned()
        .register()
}
