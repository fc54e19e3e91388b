//! Gives every figure three corners, and bounds the pixels that it may touch.

use std::array::from_fn;

use isa::format::{Extent, MAX_SIDE, MAX_WIDTH, Window};
use isa::state::GeometryState;
use isa::stream::Dashes;

use super::line::{self, Stroke};
use crate::builder::*;
use crate::geometry::records::{Place, Placed};
use crate::geometry::sequence::{Pace, in_place};
use crate::vertex::token::Figure;

/// The state's sizes as they are drawn: whole and at least 1 unless they are smooth.
#[derive(Clone, Copy, Bundle)]
pub struct Sizes {
    /// Half a point's size.
    pub radius: Value,
    /// Half a line's width.
    pub half_width: Value,
}

#[named]
impl Sizes {
    /// They follow the state by two clocks.
    pub fn new(state: &Wires<GeometryState>) -> Self {
        let radius = half(state.point_size, state.smooth_points);
        Self { radius, half_width: half(state.line_width, state.smooth_lines) }
    }
}

/// Half of a size as it is drawn, two clocks later.
#[named]
pub fn half(asked: Value, smooth: Value) -> Value {
    let held = asked.min(MAX_WIDTH).register();
    let width = smooth.select(held, held.round(0).max(1)).wrap(asked.format());
    (width >> 1).register()
}

/// The size that a figure has if it is a point.
#[derive(Clone, Copy, Bundle)]
pub struct OwnSize {
    radius: Value,
    /// From its centre to its bounds. It comes ready, so that they take no more clocks.
    reach: [Value; 2],
}

impl OwnSize {
    pub fn new(state: &Wires<GeometryState>, radius: Value) -> Self {
        Self { radius, reach: point_reach(state, radius) }
    }
}

/// A figure and, on a device whose points have sizes of their own, that size.
pub type Measured = (Wires<Placed>, Option<OwnSize>);

/// A figure as it is rasterized, of either winding.
#[derive(Clone, Copy, Bundle)]
pub struct Outline {
    /// What it is.
    pub figure: Value,
    /// Whether it is an edge or a vertex of the latest triangle.
    pub outlines: Value,
    /// Its corners.
    pub corners: [Wires<Place>; 3],
    /// Their least depth.
    pub least: Value,
    /// Their greatest.
    pub greatest: Value,
    /// The first column and row that it may touch.
    pub start: [Value; 2],
    /// One past the last. It touches nothing unless these are the greater.
    pub end: [Value; 2],
    /// A line's stipple, but for its gaps.
    pub dashes: Wires<Dashes>,
    /// A point's radius, where that is not always the state's.
    pub radius: Option<Value>,
}

impl Outline {
    /// The same with narrower bounds, which mean nothing if it touches no pixel.
    pub fn on_screen(self) -> Self {
        let [start, end] = [self.start, self.end].map_values(|at| at.wrap(Extent::FORMAT));
        Self { start, end, ..self }
    }
}

/// The outline of each figure. `travelled` is the register of the line stipple's phase.
#[named]
pub fn outline(
    state: &Wires<GeometryState>,
    pace: Pace,
    sizes: Sizes,
    travelled: Value,
    placed: Stream<Measured>,
) -> Stream<Outline> {
    let [figures, to_stroke] = placed.fork();
    let strokes = line::stroke(state, pace, sizes.half_width, travelled, to_stroke.map(|it| it.0));
    let stroked = figures.join_if(strokes, |(it, _)| it.figure.is(Figure::Line));
    in_place(stroked, |((placed, own), stroke), _| {
        let [[left, right], [bottom, top]] =
            from_fn(|axis| bounds(state, sizes, own, &placed, &stroke, axis));
        Outline {
            figure: placed.figure,
            outlines: placed.outlines,
            corners: corners(&placed, stroke.left),
            least: placed.least.depth,
            greatest: placed.greatest.depth,
            start: [left, bottom],
            end: [right, top],
            dashes: stroke.dashes,
            radius: own.map(|it| it.radius),
        }
    })
}

/// The smallest step of a window coordinate.
fn step() -> Value {
    lit(1).with_fraction(Window::FRACTION)
}

/// A line's corners lie to the right of its ends and to the `left` of its start. A point's lie one
/// step along each axis, which makes its edge functions the offsets from its centre.
#[named]
fn corners(placed: &Wires<Placed>, left: [Value; 2]) -> [Wires<Place>; 3] {
    let is_point = placed.figure.is(Figure::Point);
    from_fn(|corner| {
        let place = placed.corners[corner];
        let position = from_fn(|axis| {
            let nudge = is_point & (corner == axis + 1);
            let across = if corner == 2 { left[axis] } else { -left[axis] };
            let moved = place.position[axis].now() + nudge.select(step(), across).register();
            moved.saturate(Window::FORMAT)
        });
        Wires::<Place> { position, ..place }
    })
}

/// The centre of an aliased point rounds down, so its square includes its upper edges.
fn point_reach(state: &Wires<GeometryState>, radius: Value) -> [Value; 2] {
    let [below, above] = state.smooth_points.select([lit(0), lit(1)], [lit(1).scale(-1); 2]);
    [below - radius, above + radius]
}

/// The first pixel along an axis that the figure may touch, and one past the last.
#[named]
fn bounds(
    state: &Wires<GeometryState>,
    sizes: Sizes,
    own: Option<OwnSize>,
    placed: &Wires<Placed>,
    stroke: &Stroke,
    axis: usize,
) -> [Value; 2] {
    let (half, touched) = (lit(1).scale(-1), [lit(0), lit(1)]);
    let grown = |[below, above]: [Value; 2], by: Value| [below - by, above + by];
    let [below, above] = placed.figure.switch(|figure| {
        let reach = match figure {
            Figure::Point => match own {
                Some(own) => return own.reach,
                None => point_reach(state, sizes.radius),
            },
            // The end pixels' centres can lie beyond the ends.
            Figure::Line => grown(touched, sizes.half_width + 1),
            Figure::Triangle => state.smooth_polygons.select(touched, [half - step(), half]),
        };
        reach.register()
    });
    let start = (placed.least.position[axis] + below).floor(0);
    let end = (placed.greatest.position[axis] + above).floor(0);
    let [start, end] = stroke.bounded[axis].select(stroke.pixels, [start, end]).register();

    let (scissor, viewport) = (state.scissor, state.viewport_area);
    let open = [scissor.start[axis], scissor.end[axis].min(MAX_SIDE).register()];
    let filled = [open[0].max(viewport.start[axis]), open[1].min(viewport.end[axis])].register();
    let [first, stop] = placed.figure.is(Figure::Triangle).register().select(filled, open);

    [start.max(first), end.min(stop)]
}
