//! Turns points, lines and triangles in the window into [`Primitive`]s (GL 1.2.1, 3.3 to 3.5).
//!
//! Each becomes three corners with bounds ([`outline`]), which wait in a queue while their cross
//! products ([`plane`]) give the area, which decides whether it is drawn, and the depth slopes. One
//! multiplier allows a primitive every six clocks; a [`line`] takes 16, and a [`smooth`] one 145.
//! At the slow [`Pace`] there are no queues, and a triangle takes 208 clocks.

mod line;
mod outline;
mod plane;
mod smooth;

use isa::Config;
use isa::format::{Address, DashPhase, Depth, DepthOffset, DepthSlope, OffsetDepth, Width};
use isa::state::{GeometryState, PolygonMode, Rectangle};
use isa::stream::{Dashes, DepthPlane, Primitive, Shape};

use super::cull::is_back;
use super::records::{Placed, Verdict};
use super::sequence::{Pace, in_place};
use super::state::{mode_of, outlines, point_sizes};
use crate::builder::*;
use crate::vertex::token::Figure;
use outline::{Measured, Outline, OwnSize, Sizes, half};
use plane::Spans;

/// Its clients of the calculator.
pub const CALCULATIONS: [&str; 2] = ["slope", "smooth"];
/// How many primitives may be under way.
const QUEUE: usize = 16;

/// Takes `placed` primitives, and gives `verdicts` on all and the `primitives` that are drawn.
/// The state must be steady for three clocks first. Without a vertex stage, the stipple takes up a
/// `dash_phase` while `starts` is set. While points have `sizes` of their own, each takes one.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("setup", || {
        let state = input::<GeometryState>("state");
        let fragment_state = input::<Address>("fragment_state");
        let sizes = Sizes::new(&state);
        let (pace, travelled) = (Pace::of(config), reg(DashPhase::FORMAT));
        if config.host_vertices == 1 {
            let dash_phase = input::<DashPhase>("dash_phase");
            when(input::<bool>("starts"), || travelled.set(dash_phase));
        }
        let placed = stream_in::<Placed>("placed");
        let is_coming = placed.valid;
        let placed = pace.take_over(measure(&state, sizes, point_sizes(config), placed));
        let is_outlining = placed.valid;

        let [to_queue, to_cross] = outline::outline(&state, pace, sizes, travelled, placed).fork();
        let queue = pace.queue(to_queue.map(Outline::on_screen), QUEUE);
        let is_waiting = queue.valid;
        let crossed =
            plane::cross_products(to_cross.mailbox().map(|it| (it.corners, Traits::of(&it))));
        let [to_report, to_finish, to_slope] = pace.take_over(judge(&state, crossed)).fork();
        let verdicts = to_report.map(|(fate, _)| fate.verdict).mailbox();
        let to_slope = to_slope.filter(|(fate, _)| fate.needs_slopes).map(|(_, spans)| spans);

        let fates = pace.queue(to_finish.map(|(fate, _)| fate), QUEUE);
        let sloped =
            fates.join_if(plane::slopes(&state.offset, pace, to_slope), |fate| fate.needs_slopes);
        let finished =
            in_place(queue.join(sloped.mailbox()), |(outline, (fate, (slope, offset))), _| {
                let offset = offset_of(&outline, &fate, offset).register();
                (finish(&state, sizes, &outline, &fate, slope, offset), fate.verdict.drawn)
            });
        // The binner writes most of it for a clear too, which may come before any primitive.
        let primitives =
            finished.filter(|(_, drawn)| drawn).zeroed_mailbox().map(|(primitive, _)| Wires::<
                Primitive,
            > {
                state: fragment_state,
                varyings: state.varyings,
                ..primitive
            });

        output::<bool>(
            "idle",
            !any([is_coming, is_outlining, is_waiting, verdicts.valid, primitives.valid]),
        );
        stream_out::<Verdict>("verdicts", verdicts);
        stream_out::<Primitive>("primitives", primitives);
    })
}

/// Gives each figure its radius, if points can have sizes of their own.
#[named]
fn measure(
    state: &Wires<GeometryState>,
    sizes: Sizes,
    point_sizes: Option<Value>,
    placed: Stream<Wires<Placed>>,
) -> Stream<Measured> {
    let Some(is_sized) = point_sizes else { return placed.map(|it| (it, None)) };
    let radii = stream_in::<Width>("sizes").pipeline(|size, _| half(size, state.smooth_points));
    let has_own = is_sized & placed.payload.figure.is(Figure::Point);
    let joined = placed.join_if(radii, |_| has_own);
    joined
        .map(|(placed, own)| (placed, Some(OwnSize::new(state, has_own.select(own, sizes.radius)))))
}

/// What decides a primitive's fate, beside its area.
#[derive(Clone, Copy, Bundle)]
struct Traits {
    is_triangle: Value,
    outlines: Value,
    has_pixels: Value,
}

impl Traits {
    fn of(outline: &Outline) -> Self {
        Self {
            is_triangle: outline.figure.is(Figure::Triangle),
            outlines: outline.outlines,
            has_pixels: all([0, 1].map(|axis| outline.start[axis].lt(outline.end[axis]))),
        }
    }
}

/// What becomes of a primitive.
#[derive(Clone, Copy, Bundle)]
struct Fate {
    verdict: Wires<Verdict>,
    /// Twice its area.
    area: Value,
    /// Whether it is drawn, or is a triangle whose edges or vertices are.
    needs_slopes: Value,
    /// Whether its face's mode takes the polygon offset, if it is a triangle.
    is_offset: Value,
}

#[named]
fn judge(state: &Wires<GeometryState>, crossed: Stream<(Spans, Traits)>) -> Stream<(Fate, Spans)> {
    crossed.pipeline(|(spans, traits), _| {
        let is_triangle = traits.is_triangle;
        let latest_back = reg(BIT);
        let faces_back = is_back(state, spans.is_clockwise, spans.is_flat);
        when(is_triangle, || latest_back.set(faces_back));
        let back = is_triangle.select(faces_back, traits.outlines & latest_back);

        let mode = mode_of(state, faces_back);
        let is_wanted = is_triangle.select(mode.is(PolygonMode::Fill), !spans.is_clockwise);
        let drawn = is_wanted & traits.has_pixels & !spans.is_flat;
        let fate = Fate {
            verdict: Wires::<Verdict> { is_triangle, drawn, turned: spans.is_clockwise, back },
            area: spans.area,
            needs_slopes: drawn | is_triangle & outlines(mode),
            is_offset: mode.pick(&state.offset.modes),
        };
        (fate, spans)
    })
}

/// The depth offset of a primitive, given what it would be for a triangle with offset on.
#[named]
fn offset_of(outline: &Outline, fate: &Fate, offset: Value) -> Value {
    let own = fate.is_offset.select(offset, 0);
    let latest = reg(DepthOffset::FORMAT).no_reset();
    when(fate.verdict.is_triangle, || latest.set(own));
    first_of([(fate.verdict.is_triangle, own), (outline.outlines, latest)], 0)
}

/// The primitive, but for what all of a draw's have in common.
#[named]
fn finish(
    state: &Wires<GeometryState>,
    sizes: Sizes,
    outline: &Outline,
    fate: &Fate,
    slope: [Value; 2],
    offset: Value,
) -> Wires<Primitive> {
    let (smooth, shapes) = outline.figure.switch(|figure| {
        let (smooth, shapes) = match figure {
            Figure::Point => (state.smooth_points, [Shape::Box, Shape::Disc]),
            Figure::Line => (state.smooth_lines, [Shape::Band, Shape::Parallelogram]),
            Figure::Triangle => (state.smooth_polygons, [Shape::Triangle; 2]),
        };
        (smooth, shapes.map(Value::choice))
    });
    let shape = smooth.pick(&shapes);
    let held = |depth: Value| (depth + offset).saturate(Depth::FORMAT);
    let [a, b, c] = outline.corners.map(|corner| corner.position);

    let is_dashed = outline.figure.is(Figure::Line);
    Wires::<Primitive> {
        shape,
        smooth,
        bounds: Wires::<Rectangle> { start: outline.start, end: outline.end },
        corners: fate.verdict.turned.select([a, c, b], [a, b, c]),
        area: fate.area,
        depth: Wires::<DepthPlane> {
            origin: (outline.corners[0].depth + offset).wrap(OffsetDepth::FORMAT),
            slope: slope.map(|digits| digits.reinterpret(DepthSlope::FORMAT)),
            least: held(outline.least),
            greatest: held(outline.greatest),
        },
        radius: shape
            .is(Shape::Disc)
            .select(outline.radius.unwrap_or(sizes.radius), 0)
            .wrap(Width::FORMAT),
        dashes: Wires::<Dashes> { gaps: is_dashed.select(state.stipple.gaps, 0), ..outline.dashes },
        ..zero::<Primitive>()
    }
}
