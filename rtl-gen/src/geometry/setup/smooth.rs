//! The measures of a smooth line that depend on its length (GL 1.2.1, 3.4.3): a short program
//! for the calculator.

use isa::format::{DashPhase, Scaled, Window};

use super::CALCULATIONS;
use super::line::Run;
use crate::builder::*;
use crate::geometry::calculator::{Form, Formula, calculate, just};
use crate::geometry::sequence::{gather, shelve};
use crate::scaled::{abs, from_fixed, literal};

/// The step to each line's left side, and its stipple's step for a pixel of the major axis, which
/// is longer than a pixel of the line.
#[named]
pub fn measure(half_width: Value, step: Value, runs: Stream<Run>) -> Stream<([Value; 2], Value)> {
    // One converter serves all four, so the step's point is put right afterwards.
    let restore = 1.0 / (1 << (DashPhase::FRACTION - Window::FRACTION)) as f32;
    let operands = runs.repeat(|_| lit(4)).pipeline(|(run, turn), pipe| {
        let options =
            [run.along[0], run.along[1], half_width, step.with_fraction(Window::FRACTION)];
        let converted = from_fixed(turn.index.low(2).pick(&options).register());
        (gather::<4, _>(pipe, converted, turn.last), run.is_steep)
    });
    let ([x, y, radius, pace], is_steep) = operands.payload;

    let [part, square, cosine] = reg([zero::<Scaled>(); 3]).no_reset();
    let [across_y, across_x] = reg([zero::<Window>(); 2]).no_reset();
    let stretched = reg(DashPhase::FORMAT).no_reset();
    let unit = |run| Wires::<Formula> { denominator: square, root: lit(true), ..just(run) };
    let across =
        |run| Wires::<Formula> { factor: radius, form: Value::choice(Form::Window), ..unit(run) };
    let stretch = Wires::<Formula> {
        denominator: abs(cosine),
        factor: literal(Scaled::from_f32(restore)),
        form: Value::choice(Form::DashPhase),
        ..just(pace)
    };
    // Each result, its formula, and how many of the results before it that needs.
    let program = [
        (part, Wires::<Formula> { factor: y, ..just(y) }, 0),
        (square, Wires::<Formula> { factor: x, addend: part, ..just(x) }, 1),
        (cosine, unit(is_steep.select(y, x)), 2),
        (across_y, across(x), 2),
        (across_x, across(y), 2),
        (stretched, stretch, 3),
    ];

    let (asked, answered) = (reg(up_to(program.len())), reg(up_to(program.len())));
    let (formula, needs) = asked.pick(&program.map(|(_, formula, needs)| (formula, lit(needs))));
    let can_ask = operands.valid & asked.lt(program.len()) & answered.ge(needs);
    let formulas = Stream::new(can_ask, (formula, lit(false)));
    when(formulas.fires(), || asked.increment());
    let (answers, _) = calculate(CALCULATIONS[1], 4, u32::FORMAT, shelve(formulas));
    answers.receive(|(digits, _)| {
        answered.increment();
        for (at, (result, ..)) in program.into_iter().enumerate() {
            when(answered.eq(at), || {
                result.set(digits.low(result.width()).reinterpret(result.format()))
            });
        }
    });

    let measures = Stream::new(answered.eq(program.len()), ([-across_x, across_y], stretched));
    when(measures.fires(), || answered.set(0));
    when(measures.fires().register(), || {
        operands.accept();
        asked.set(0);
    });
    measures
}
