//! Turns points, lines and triangles in the window into [`Primitive`]s (GL 1.2.1, 3.3 to 3.5).
//!
//! Each becomes three corners with bounds ([`outline`]); their cross products ([`plane`]) give the
//! area, which decides whether it is drawn, and the depth slopes. A primitive can start every six
//! clocks, and about ten is sustained. A [`line`] takes 14, and a smooth one about 150.

mod line;
mod outline;
mod plane;
mod smooth;

use isa::Config;
use isa::format::{Address, Depth, DepthOffset, DepthSlope, Edge, Extent, OffsetDepth, Width};
use isa::state::{GeometryState, PolygonMode, Rectangle};
use isa::stream::{Dashes, DepthPlane, Primitive, Shape};

use super::cull::is_back;
use super::records::{Placed, Verdict};
use super::sequence::shelve;
use super::state::{mode_of, outlines};
use crate::builder::*;
use crate::vertex::token::Figure;
use outline::{Outline, Sizes};
use plane::Spans;

/// Its clients of the calculator.
pub const CALCULATIONS: [&str; 2] = ["slope", "smooth"];
/// How many primitives may wait for their cross products, and how many for their slopes.
const SHELVES: [usize; 2] = [2, 3];
/// More primitives than it can hold.
const IN_FLIGHT: usize = 31;

/// Takes `placed` primitives, and gives `verdicts` on all and the `primitives` that are drawn.
/// The state must be steady for three clocks first.
#[named]
pub fn unit(_: &Config) -> Result<Unit> {
    Unit::build("setup", || {
        let state = input::<GeometryState>("state");
        let fragment_state = input::<Address>("fragment_state");
        let sizes = Sizes::new(&state);
        let placed = stream_in::<Placed>("placed");
        let arrives = placed.fires();

        let [outlined, to_cross] =
            shelve(outline::outline(&state, sizes, shelve(placed, 1)), 1).fork();
        let crossed = shelve(outlined, SHELVES[0]).join(shelve(plane::cross_products(to_cross), 1));
        let [to_report, judged] = shelve(judge(&state, crossed), 1).fork();
        let verdicts = shelve(to_report.map(|judged| judged.verdict), 1);

        // An outlined triangle goes on too, for the offset that its edges or vertices will have.
        let (kept, dropped) = judged.split(|it| it.verdict.drawn | it.is_outlined);
        let [kept, to_slope] = kept.fork();
        let slopes = plane::slopes(&state.offset, to_slope.map(|judged| judged.spans));
        let sloped = shelve(kept, SHELVES[1]).join(slopes);
        let finished = sloped.pipeline(|(judged, (slope, offset)), _| {
            let offset = offset_of(&judged, offset).register();
            let primitive = finish(&state, sizes, &judged, slope, offset);
            (Wires::<Primitive> { state: fragment_state, ..primitive }, judged.verdict.drawn)
        });

        let [entered, judged_out, ended] = [arrives, dropped.fires(), finished.fires()];
        let held = reg(up_to(IN_FLIGHT));
        held.set(held.wrapping_add(entered - judged_out - ended));
        dropped.discard();
        output::<bool>("idle", held.eq(0) & !verdicts.valid);
        stream_out::<Verdict>("verdicts", verdicts);
        let primitives = finished.filter(|(_, drawn)| drawn).map(|(primitive, _)| primitive);
        stream_out::<Primitive>("primitives", primitives);
    })
}

/// A primitive whose fate is known.
#[derive(Clone, Copy, Bundle)]
struct Judged {
    outline: Outline,
    spans: Spans,
    verdict: Wires<Verdict>,
    /// Whether it is a triangle whose edges or vertices are drawn.
    is_outlined: Value,
    /// Whether it is a triangle whose face's mode takes the polygon offset.
    is_offset: Value,
}

#[named]
fn judge(state: &Wires<GeometryState>, crossed: Stream<(Outline, Spans)>) -> Stream<Judged> {
    crossed.pipeline(|(outline, spans), _| {
        let is_triangle = outline.figure.is(Figure::Triangle);
        let latest_back = reg(BIT);
        let faces_back = is_back(state, spans.is_clockwise, spans.is_flat);
        when(is_triangle, || latest_back.set(faces_back));
        let back = is_triangle.select(faces_back, outline.outlines & latest_back);

        let mode = mode_of(state, faces_back);
        let is_wanted = is_triangle.select(mode.is(PolygonMode::Fill), !spans.is_clockwise);
        let has_pixels = all([0, 1].map(|axis| outline.start[axis].lt(outline.end[axis])));
        let drawn = is_wanted & has_pixels & !spans.is_flat;
        let verdict = Wires::<Verdict> { is_triangle, drawn, turned: spans.is_clockwise, back };
        let is_offset = mode.pick(&state.offset.modes);
        Judged { outline, spans, verdict, is_outlined: is_triangle & outlines(mode), is_offset }
    })
}

/// The depth offset of a primitive, given what it would be for a triangle with offset on.
#[named]
fn offset_of(judged: &Judged, offset: Value) -> Value {
    let own = judged.is_offset.select(offset, 0);
    let latest = reg(DepthOffset::FORMAT).no_reset();
    when(judged.verdict.is_triangle, || latest.set(own));
    first_of([(judged.verdict.is_triangle, own), (judged.outline.outlines, latest)], 0)
}

/// The primitive, one stage after its offset, but for its fragment state.
#[named]
fn finish(
    state: &Wires<GeometryState>,
    sizes: Sizes,
    judged: &Judged,
    slope: [Value; 2],
    offset: Value,
) -> Wires<Primitive> {
    let Judged { outline, spans, verdict, .. } = *judged;
    let (smooth, shapes) = outline.figure.switch(|figure| {
        let (smooth, shapes) = match figure {
            Figure::Point => (state.smooth_points, [Shape::Box, Shape::Disc]),
            Figure::Line => (state.smooth_lines, [Shape::Band, Shape::Parallelogram]),
            Figure::Triangle => (state.smooth_polygons, [Shape::Triangle; 2]),
        };
        (smooth, shapes.map(Value::choice))
    });
    let shape = smooth.pick(&shapes);
    let held = |depth: Value| (depth + offset).saturate(Depth::FORMAT).register();
    let [a, b, c] = outline.corners.map(|corner| corner.position);
    let [start, end] = [outline.start, outline.end].map(|it| it.map(|at| at.wrap(Extent::FORMAT)));
    let is_dashed = outline.figure.is(Figure::Line);
    Wires::<Primitive> {
        shape,
        smooth,
        bounds: Wires::<Rectangle> { start, end },
        corners: verdict.turned.select([a, c, b], [a, b, c]),
        area: spans.area.wrap(Edge::FORMAT),
        depth: Wires::<DepthPlane> {
            origin: (outline.corners[0].depth + offset).wrap(OffsetDepth::FORMAT).register(),
            slope: slope.map(|digits| digits.reinterpret(DepthSlope::FORMAT)),
            least: held(outline.least),
            greatest: held(outline.greatest),
        },
        radius: shape.is(Shape::Disc).select(sizes.radius, 0).wrap(Width::FORMAT),
        dashes: Wires::<Dashes> { gaps: is_dashed.select(state.stipple.gaps, 0), ..outline.dashes },
        varyings: state.varyings,
        ..zero::<Primitive>()
    }
}
