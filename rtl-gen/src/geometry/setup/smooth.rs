//! The measures of a smooth line that depend on its length (GL 1.2.1, 3.4.3): a short program
//! for the calculator.

use isa::format::{DashPhase, Scaled, Width, Window};

use super::CALCULATIONS;
use super::line::Run;
use crate::builder::*;
use crate::geometry::calculator::{Form, Formula, calculate, just};
use crate::geometry::sequence::{Pace, gather};
use crate::scaled::{abs, from_fixed, literal};

/// How many formulas a line takes.
const STEPS: usize = 6;

/// The step to each line's left side, and its stipple's step for a pixel of the major axis, which
/// is longer than a pixel of the line.
#[named]
pub fn measure(
    pace: Pace,
    half_width: Value,
    step: Value,
    runs: Stream<Run>,
) -> Stream<([Value; 2], Value)> {
    // One converter serves all four, so the step's point is put right afterwards.
    let restore = 1.0 / (1 << (DashPhase::FRACTION - Window::FRACTION)) as f32;
    let operands = runs.repeat(|_| lit(4)).pipeline(|(run, turn), pipe| {
        let options =
            [run.along[0], run.along[1], half_width, step.with_fraction(Window::FRACTION)];
        let converted = from_fixed(turn.index.low(2).pick(&options).register());
        (gather::<4, _>(pipe, converted, turn.last), run.is_steep)
    });
    let ([x, y, radius, stride], is_steep) = operands.payload;

    // Each result that is a `Scaled` replaces the one before it, whose last use has been sent.
    let latest = reg(Scaled::FORMAT).no_reset();
    let [across_y, across_x] =
        reg([Value::zero(Format { signed: true, ..Width::FORMAT }); 2]).no_reset();
    let stretched = reg(DashPhase::FORMAT).no_reset();
    let (asked, answered) = (reg(up_to(STEPS)), reg(up_to(STEPS)));
    let is_y = asked.pick(&[lit(true), lit(false), lit(false), lit(true), is_steep]);
    let run = is_y.select(y, x);
    let square = Wires::<Formula> { factor: run, ..just(run) };
    let unit = Wires::<Formula> { denominator: abs(latest), root: lit(true), ..just(run) };
    let across = Wires::<Formula> { factor: radius, form: Value::choice(Form::Window), ..unit };
    let stretch = Wires::<Formula> {
        denominator: abs(latest),
        factor: literal(Scaled::from_f32(restore)),
        form: Value::choice(Form::DashPhase),
        ..just(stride)
    };
    // Each result, its formula, and how many of the results before it that needs.
    let program: [_; STEPS] = [
        (latest, square, 0),
        (latest, Wires::<Formula> { addend: latest, ..square }, 1),
        (across_y, across, 2),
        (across_x, across, 2),
        (latest, unit, 2),
        (stretched, stretch, 5),
    ];

    let (formula, needs) = asked.pick(&program.map(|(_, formula, needs)| (formula, lit(needs))));
    let can_ask = operands.valid & asked.lt(STEPS) & answered.ge(needs);
    let formulas = Stream::new(can_ask, (formula, lit(false)));
    when(formulas.fires(), || asked.increment());
    let in_flight = if pace.overlaps { 4 } else { 1 };
    let (answers, _) =
        calculate(CALCULATIONS[1], in_flight, u32::FORMAT, Stream::mailbox, formulas);
    answers.receive(|(digits, _)| {
        answered.increment();
        for (at, (result, ..)) in program.into_iter().enumerate() {
            when(answered.eq(at), || {
                result.set(digits.low(result.width()).reinterpret(result.format()))
            });
        }
    });

    let measures = Stream::new(answered.eq(STEPS), ([-across_x, across_y], stretched));
    when(measures.fires(), || answered.set(0));
    when(measures.fires().register(), || {
        operands.accept();
        asked.set(0);
    });
    measures
}
