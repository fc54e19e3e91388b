//! Lines (GL 1.2.1, 3.4): their width, their end pixels and their stipple.
//!
//! There is one line here at a time, and its figure waits at the input until its stroke is taken.
//! So values stay where they are computed, and are read with `now` instead of being carried along.

use isa::format::{DashPhase, Window};
use isa::state::GeometryState;
use isa::stream::Dashes;

use super::smooth;
use crate::builder::*;
use crate::geometry::records::Placed;
use crate::geometry::sequence::{Pace, in_place};
use crate::vertex::token::Figure;

/// What a line has beside its ends. For any other figure it is all zero.
#[derive(Clone, Copy, Bundle)]
pub struct Stroke {
    /// The step from the line to its left side.
    pub left: [Value; 2],
    /// For each axis, whether `pixels` are the line's bounds along it.
    pub bounded: [Value; 2],
    /// The lowest pixel that is drawn along the major axis, and one past the highest.
    pub pixels: [Value; 2],
    /// Its stipple, but for the gaps.
    pub dashes: Wires<Dashes>,
}

/// Which way a line runs.
#[derive(Clone, Copy, Bundle)]
pub struct Run {
    /// The step from its start to its end.
    pub along: [Value; 2],
    /// Whether y is its major axis.
    pub is_steep: Value,
    /// Whether it runs up that axis.
    pub is_forward: Value,
    /// Its first pixel along that axis, and the one after its last.
    pub ends: [Value; 2],
}

/// A stroke for each of the `figures` that is a line. A figure must wait for the strokes of those
/// before it to be taken.
#[named]
pub fn stroke(
    state: &Wires<GeometryState>,
    pace: Pace,
    half_width: Value,
    travelled: Value,
    figures: Stream<Wires<Placed>>,
) -> Stream<Stroke> {
    let (lines, others) = figures.split(|placed| placed.figure.is(Figure::Line));
    others.receive(|placed| {
        when(placed.restart, || travelled.set(0));
    });
    let [runs, to_measure] = in_place(lines, |line, _| {
        when(line.restart, || travelled.set(0));
        run(state, half_width, &line)
    })
    .fork();
    let to_measure = to_measure.filter(|_| state.smooth_lines);
    let measures = smooth::measure(pace, half_width, state.stipple.step, to_measure);

    let strokes =
        in_place(runs.join_if(measures, |_| state.smooth_lines), |(run, measures), pipe| {
            let Run { is_steep, is_forward, ends: [first, stop], .. } = run;
            let reach = is_forward.ne(is_steep).select(half_width, -half_width);
            let aliased = (is_steep.select([reach, lit(0)], [lit(0), reach]), state.stipple.step);
            let (left, step) = state.smooth_lines.select(measures, aliased);

            let is_dashed = state.stipple.gaps.ne(0).register();
            let step = is_dashed.select(is_forward.select(step, -step), 0);
            let step = step.wrap(DashPhase::FORMAT).register();
            // The first pixel and the one after the last take turns on the multiplier.
            let pixel = pipe.valid(step.age()).select(stop.now(), first.now()).register();
            let product = (step.now() * pixel).wrap(DashPhase::FORMAT).register();
            let before = pipe.at(step.age() + 1, product);
            let phase = is_dashed.select(travelled.wrapping_sub(before), 0).register();
            travelled.set(phase.wrapping_add(product));
            Stroke {
                left: left.register(),
                bounded: [!is_steep, is_steep].map(|is_major| is_major & !state.smooth_lines),
                pixels: is_forward.select([first, stop], [stop + 1, first + 1]).register(),
                dashes: Wires::<Dashes> {
                    phase,
                    step,
                    along_y: is_steep & is_dashed,
                    gaps: lit(0),
                },
            }
        });
    // Only the handshake needs a register.
    let stroke = strokes.payload;
    strokes.map(|_| ()).mailbox().map(|()| stroke)
}

#[named]
fn run(state: &Wires<GeometryState>, half_width: Value, line: &Wires<Placed>) -> Run {
    let [start, end, _] = line.corners.map(|corner| corner.position);
    let along = end.zip_with(start, |end, start| end - start).register();
    let lengths = along.map(|part| part.abs().register());
    let is_steep = lengths[1].gt(lengths[0]).register();
    let is_forward = is_steep.select(along[1].now(), along[0].now()).gt(0).register();
    // A wide line's ends are those of the thin line along its lowest row or column (3.4.2).
    let lowering = state.smooth_lines.select(0, half_width - half()).register();
    let ends = [start, end].now().map(|[x, y]| {
        let [major, minor] = is_steep.select([y, x], [x, y]);
        next_exit(major, minor.fract() - lowering.fract(), is_steep, is_forward)
    });
    Run { along, is_steep, is_forward, ends }
}

fn half() -> Value {
    lit(1).scale(-1)
}

/// The first column (or row) whose diamond a line has yet to leave when it is at this point.
///
/// The diamond-exit rule moves the point by (-e, -e^2) to settle ties, so a point on a border
/// counts as being on its lower side, and x decides before y.
#[named]
fn next_exit(along: Value, across: Value, is_steep: Value, is_forward: Value) -> Value {
    let step = lit(1).with_fraction(Window::FRACTION);
    let lowered = (along - step).register();
    let [ahead, aside] =
        [lowered, (across - step).register()].map(|it| it.fract() + (step - half()));
    let distance = (ahead.abs() + aside.abs()).register();
    let is_right = is_steep.select(aside, ahead).gt(0).register();
    let in_diamond = distance.lt(half()) | distance.eq(half()) & is_right;
    let has_left = !in_diamond & ahead.gt(0).register().eq(is_forward);
    (lowered.floor(0).now() + has_left.select(is_forward.select(1, -1), 0)).register()
}
