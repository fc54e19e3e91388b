//! Lays a figure out in scratch memory, so that a small triangle needs only its first four words.
//!
//! Such a triangle lies near any tile that it touches, so the tile gives the high bits of its
//! corners and bounds. Its area is found again from the corners.

use std::array::from_fn;

use isa::Config;
use isa::bin::{
    Entry, FIGURE_START, Figure, REMAINDER_START, Remainder, SKETCH_BITS, Sketch, SketchSlope,
    TRIM_START, VARYINGS_START,
};
use isa::format::{Depth, Edge, Extent, Window};
use isa::state::Rectangle;
use isa::stream::{DepthPlane, Shape};

use crate::builder::*;

/// The base-2 logarithm of the pixels that a small triangle spans. With one such span on either
/// side, the largest tile just fills the range of a sketch.
const SPAN_LOG2: u32 = SKETCH_BITS - 2;
/// The clocks by which [`complete`] lags behind a sketch's corners.
pub const AREA_CLOCKS: usize = 3;

/// Whether sketches stand alone, entries name runs and the sieve is there. These spare memory, but
/// take logic that a core without a vertex stage does not have.
pub fn is_thrifty(config: &Config) -> bool {
    config.host_vertices == 0
}

/// The words of a primitive between its setting and its varying words.
pub fn figure_words(entry: Wires<Entry>) -> Value {
    let [sketch, whole, trimmed] =
        [REMAINDER_START, TRIM_START, VARYINGS_START].map(|end| lit(end - FIGURE_START));
    first_of([(entry.is_sketch, sketch), (entry.has_trim, trimmed)], whole)
}

/// Whether a figure's sketch is enough.
pub fn suffices(figure: Wires<Figure>) -> Value {
    let Wires::<Figure> { shape, smooth, bounds, corners, depth, .. } = figure;
    let is_near = |offset: Value| (offset >> SPAN_LOG2).eq(0);
    let is_small = [0, 1].map(|axis| {
        let start = bounds.start[axis];
        let corners = corners.map(|at| is_near(at[axis].floor(0) - (start - 1)));
        all(corners) & is_near(bounds.end[axis] - start)
    });
    let is_gentle = depth.slope.map(|it| it.digits().wrap(sint(SketchSlope::BITS)).eq(it.digits()));
    let is_inside = (depth.origin >> Depth::BITS).eq(0);
    shape.is(Shape::Triangle) & !smooth & all(is_small) & all(is_gentle) & is_inside
}

/// A figure in its two parts.
pub fn divide(figure: Wires<Figure>) -> (Wires<Sketch>, Wires<Remainder>) {
    let Wires::<Figure> { shape, smooth, bounds, corners, area, depth } = fit::<Figure>(figure);
    let (bounds, corner_bits) = ([bounds.start, bounds.end], SKETCH_BITS + Window::FRACTION);
    let sketch = Wires::<Sketch> {
        corners: corners.map_values(|it| it.low(corner_bits)),
        bounds: bounds.map_values(|it| it.low(SKETCH_BITS)),
        depths: [depth.origin.low(Depth::BITS), depth.least, depth.greatest],
        slope: depth.slope.map(|it| it.low(SketchSlope::BITS)),
    };
    let remainder = Wires::<Remainder> {
        shape,
        smooth,
        corners: corners.map_values(|it| it.bits(corner_bits..)),
        bounds: bounds.map_values(|it| it.bits(SKETCH_BITS..)),
        area,
        origin: depth.origin.bits(Depth::BITS..),
        slope: depth.slope.map(|it| it.bits(SketchSlope::BITS..)),
    };
    (sketch, remainder)
}

/// The figure that has these parts.
pub fn unite(sketch: Wires<Sketch>, remainder: Wires<Remainder>) -> Wires<Figure> {
    let (like, Wires::<Remainder> { shape, smooth, area, .. }) = (zero::<Figure>(), remainder);
    let join = |low, high| concat([low, high]);
    let [start, end] = sketch.bounds.zip_with(remainder.bounds, join);
    let [origin, least, greatest] = sketch.depths;
    let depth = Wires::<DepthPlane> {
        origin: join(origin, remainder.origin),
        slope: sketch.slope.zip_with(remainder.slope, join),
        least,
        greatest,
    };
    let (bounds, corners) =
        (Wires::<Rectangle> { start, end }, sketch.corners.zip_with(remainder.corners, join));
    let bits = Wires::<Figure> { shape, smooth, bounds, corners, area, depth };
    bits.zip_with(like, |bits, like| bits.reinterpret(like.format()))
}

/// The remainder of a small triangle that touches the tile whose first pixel is `tile`.
#[named]
pub fn complete(sketch: Wires<Sketch>, tile: [Value; 2]) -> Wires<Remainder> {
    // Its numbers lie in four spans from this one on, which may reach into the next high bits.
    let first_span = tile.map(|pixel| (pixel >> SPAN_LOG2) - 1).register();
    let high = |low: [Value; 2], bits: u32| -> [Value; 2] {
        from_fn(|axis| {
            let (first, span) = (first_span[axis], low[axis].top(SKETCH_BITS - SPAN_LOG2));
            let lower = (first >> span.width()).fit(sint(Extent::BITS));
            span.lt(first.low(span.width())).select(lower + 1, lower).low(bits)
        })
    };
    let like = zero::<Remainder>();
    let side = sint(SPAN_LOG2 + 1 + Window::FRACTION);
    let [origin, first, second] = sketch.corners;
    let [[x1, y1], [x2, y2]] =
        [first, second].map(|it| it.zip_with(origin, |to, from| (to - from).wrap(side))).register();
    let area = ((x1 * y2).register() - (x2 * y1).register()).register();
    Wires::<Remainder> {
        shape: Value::choice(Shape::Triangle),
        corners: sketch.corners.map(|it| high(it, like.corners[0][0].width())),
        bounds: sketch.bounds.map(|it| high(it, like.bounds[0][0].width())),
        area: area.with_fraction(Edge::FRACTION).fit(Edge::FORMAT),
        slope: sketch.slope.map(|it| it.top(1).replicate(like.slope[0].width() as usize)),
        ..like
    }
}
