//! The one datapath for `Scaled` values that clipping, projection and setup share.
//!
//! All that they need has the form a / b x c + d: a crossing, a window coordinate, a depth slope,
//! a polygon offset. Multiplying by one and adding zero are exact, so a client leaves out the parts
//! that it has no use for. One formula a clock, answered in order 26 clocks later; or,
//! at the slow [`Pace`], one at a time, with both products made by the same multipliers.

use isa::field::U;
use isa::format::{DashPhase, Depth, DepthOffset, DepthSlope, Digits, Scaled, UnitChannel, Window};
use isa::{Config, choices, formats, records};

use super::sequence::{Pace, carry, in_place};
use crate::builder::*;
use crate::scaled::{self, inverse, literal, mad, mul};

formats! {
    /// The digits of a result in its [`Form`].
    Answer: i64 = sint(DepthSlope::BITS);
}

choices! {
    /// What a result is converted to. Every conversion saturates.
    pub enum Form: 3 {
        /// Nothing.
        Scaled,
        /// The nearest [`Window`] coordinate.
        Window,
        /// The nearest [`Depth`].
        Depth,
        /// The nearest [`DepthSlope`].
        DepthSlope,
        /// The nearest [`DepthOffset`].
        DepthOffset,
        /// A [`UnitChannel`] from 0 to 1, rounding down.
        UnitChannel,
        /// A [`DashPhase`], rounding down.
        DashPhase,
    }
}

records! {
    /// `numerator` / `denominator` x `factor` + `addend`.
    pub struct Formula {
        /// What is divided.
        numerator: Scaled,
        /// What divides it.
        denominator: Scaled,
        /// Whether the square root of the denominator's magnitude takes its place.
        root: bool,
        /// What multiplies the quotient.
        factor: Scaled,
        /// What is added.
        addend: Scaled,
        /// What the result is converted to.
        form: Form,
    }

    /// A formula, and who asks.
    pub struct Question {
        /// The client.
        client: U<3>,
        /// The formula.
        formula: Formula,
    }

    /// An answer, and who asked.
    pub struct Reply {
        /// The client.
        client: U<3>,
        /// The answer.
        answer: Answer,
    }
}

/// The calculator. It turns `questions` into `replies`.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("calculator", || {
        let questions = stream_in::<Question>("questions");
        let answer = if Pace::of(config).overlaps { at_once } else { in_turns };
        stream_out::<Reply>("replies", answer(questions));
    })
}

#[named]
fn at_once(questions: Stream<Wires<Question>>) -> Stream<Wires<Reply>> {
    questions.pipeline(|question, pipe| {
        let formula = question.formula.register();
        let divisor = inverse(formula.denominator, formula.root);
        let quotient = mul(carry(pipe, formula.numerator, divisor.age()), divisor);
        let [factor, addend] =
            [formula.factor, formula.addend].map(|it| carry(pipe, it, quotient.age()));
        let result = mad(quotient, factor, addend);
        Wires::<Reply> { client: question.client, answer: convert(result, formula.form) }
    })
}

/// A question stays at the input until it is answered.
#[named]
fn in_turns(questions: Stream<Wires<Question>>) -> Stream<Wires<Reply>> {
    let Wires::<Question> { client, formula } = questions.payload;
    let form = formula.form.register();
    let divisors = in_place(questions, |it, _| inverse(it.formula.denominator, formula.root));
    let latest = wire(Scaled::FORMAT);
    let results = in_place(divisors.repeat(|_| lit(2)), |(divisor, turn), _| {
        let [first, second] = [
            [divisor, formula.numerator, literal(Scaled::ZERO)],
            [latest, formula.factor, formula.addend],
        ];
        let [a, b, c] = turn.last.select(second, first).register();
        (mad(a, b, c), turn.last)
    });
    latest.set(results.payload.0);
    in_place(results.filter(|(_, is_last)| is_last), |(result, _), _| Wires::<Reply> {
        client,
        answer: convert(result, form),
    })
}

/// How a result becomes fixed point.
#[derive(Clone, Copy, Bundle)]
struct Conversion {
    fraction: Value,
    /// Whether halves round up. Otherwise everything rounds down.
    nearest: Value,
    least: Value,
    most: Value,
}

impl Conversion {
    fn of(form: Form) -> Self {
        let to = |format: Format, nearest: bool| Self {
            fraction: lit(format.fraction),
            nearest: lit(nearest),
            least: lit(format.min()),
            most: lit(format.max()),
        };
        match form {
            Form::Window => to(Window::FORMAT, true),
            Form::Depth => to(Depth::FORMAT, true),
            Form::Scaled | Form::DepthSlope => to(DepthSlope::FORMAT, true),
            Form::DepthOffset => to(DepthOffset::FORMAT, true),
            Form::UnitChannel => {
                Self { most: lit(1 << UnitChannel::FRACTION), ..to(UnitChannel::FORMAT, false) }
            }
            Form::DashPhase => to(DashPhase::FORMAT, false),
        }
    }
}

/// The digits of `value` in `form`, four stages on.
#[named]
fn convert(value: Value, form: Value) -> Value {
    let conversion = |age: Value| (form, age).aligned().0.switch(Conversion::of);
    // The leading one starts just past every form's range, counted in halves of its last digit.
    let headroom = Answer::BITS - Digits::FRACTION;
    let top = lit(Scaled::UNIT_SCALE + Answer::BITS as i32 - 1) - conversion(value).fraction;
    let places = (top - scaled::scale(value)).saturate(up_to(Answer::BITS as usize)).register();
    let digits = scaled::digits(value).digits();
    let signed = scaled::sign(value).select(-digits, digits).register();
    let halves = (signed << headroom >> places).register();
    let Conversion { nearest, least, most, .. } = conversion(halves);
    let rounded = ((halves + nearest) >> 1).register();

    form.is(Form::Scaled).select(value, rounded.clamp(least, most).wrap(Answer::FORMAT)).register()
}

/// The formula whose answer is `value`, for a client to fill in further.
pub(super) fn just(value: Value) -> Wires<Formula> {
    Wires::<Formula> {
        numerator: value,
        denominator: literal(Scaled::ONE),
        root: lit(false),
        factor: literal(Scaled::ONE),
        addend: literal(Scaled::ZERO),
        form: Value::choice(Form::Scaled),
    }
}

/// Makes the unit at hand a client of the calculator, on the ports `name_formulas` and
/// `name_answers`, with `depth` formulas in flight. Each answer, cut to the format `kept`, comes
/// with whatever came with its formula. The flag says whether any is in flight.
///
/// A formula goes out only when there is room for its answer, so no client holds up another. It
/// leaves through the registers of `cut`, since the calculator may lie far away.
#[named]
pub(super) fn calculate<T: Bundle>(
    name: &str,
    depth: usize,
    kept: Format,
    cut: fn(Stream<Wires<Formula>>) -> Stream<Wires<Formula>>,
    asked: Stream<(Wires<Formula>, T)>,
) -> (Stream<(Value, T)>, Value) {
    let (queue, contexts) = channel(asked.payload.1.clone());
    let admitted = asked.gate(queue.ready);
    when(admitted.fires(), || queue.send(admitted.payload.1.clone(), || ()));
    stream_out::<Formula>(&format!("{name}_formulas"), cut(admitted.map(|(formula, _)| formula)));

    let waiting = if depth > 1 { contexts.fifo(depth) } else { contexts.mailbox() };
    let busy = waiting.valid;
    let answers = stream_in::<Answer>(&format!("{name}_answers"));
    let answers = answers.map(|digits| digits.low(kept.bits).reinterpret(kept));
    let answers = if depth > 1 { answers.fifo(depth) } else { answers.mailbox() };
    (answers.join(waiting), busy)
}

/// Places one calculator, and joins to it the named clients of each unit. Earlier ones go first.
#[named]
pub(super) fn share(config: &Config, units: &[(&Instance, &[&str])]) {
    let clients = units.iter().flat_map(|&(unit, names)| names.iter().map(move |it| (unit, it)));
    let asked = clients.clone().enumerate().map(|(index, (unit, name))| {
        let formulas = unit.stream_out::<Formula>(&format!("{name}_formulas"));
        formulas.map(|formula| Wires::<Question> { client: lit(index), formula })
    });
    let asked: Vec<_> = asked.collect();
    let questions =
        if Pace::of(config).overlaps { first_come(&asked) } else { Stream::merge(asked) };
    let calculator = instance(unit(config));
    calculator.stream_in::<Question>("questions", questions);
    let replies = calculator.stream_out::<Reply>("replies");
    let reply = replies.payload;
    for (index, (unit, name)) in clients.enumerate() {
        let answers = Stream::new(replies.valid & reply.client.eq(index), reply.answer);
        check(!answers.valid | answers.ready, "a client has no room for its answer");
        unit.stream_in::<Answer>(&format!("{name}_answers"), answers);
    }
    replies.discard();
}

/// A merge for a calculator that never stalls, so that a choice need not be kept.
fn first_come(asked: &[Stream<Wires<Question>>]) -> Stream<Wires<Question>> {
    for (index, stream) in asked.iter().enumerate() {
        when(!any(asked[..index].iter().map(|it| it.valid)), || stream.accept());
    }
    let offers = asked.iter().map(|it| (it.valid, it.payload));
    Stream::new(
        any(asked.iter().map(|it| it.valid)),
        first_of(offers, asked[asked.len() - 1].payload),
    )
}
