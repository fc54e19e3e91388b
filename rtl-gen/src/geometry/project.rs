//! Divides by w, maps to the window (GL 1.2.1, 2.10) and turns colours into channels.
//!
//! Each lane is one formula for the calculator, so a vertex is projected once, at a lane a clock.
//! Primitives take the same way, which keeps them in order.

use isa::Config;
use isa::config::Feature;
use isa::format::{CHANNEL_ONE, Scaled, UnitChannel, VertexChannel};
use isa::state::{GeometryState, Viewport};
use isa::vertex::Output;

use super::calculator::{Form, Formula, calculate, just};
use super::records::{Lane, Parcel, W, is_position, is_size};
use crate::builder::*;
use crate::scaled::literal;

/// Its clients of the calculator.
pub const CALCULATIONS: [&str; 1] = ["project"];
/// Enough parcels to cover the calculator's latency.
const IN_FLIGHT: usize = 32;

/// Turns `clipped` parcels into `projected` ones.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("project", || {
        let viewport = input::<GeometryState>("state").viewport;
        let (parcel, pipe) = Pipeline::start(stream_in::<Parcel>("clipped"));
        let lane = parcel.lane;
        let w = reg(Scaled::FORMAT).no_reset();
        when(!parcel.is_primitive & is_position(lane.name, W), || w.set(lane.value));
        let formula = formula(config, &viewport, lane.register(), w).register();
        let asked = pipe.finish((formula, with_value(parcel, lit(0))));

        let (answers, calculating) =
            calculate(CALCULATIONS[0], IN_FLIGHT, u32::FORMAT, Stream::buffer, asked);
        let ((answer, parcel), ending) = Pipeline::start(answers);
        let is_colour = parcel.lane.name.output.is_any(Output::COLOURS).register();
        let answer = answer.register();
        let value = is_colour.select(channel_of(answer), answer).register();
        stream_out::<Parcel>("projected", ending.finish(with_value(parcel, value)));
        output::<bool>("idle", !(pipe.busy() | calculating | ending.busy()));
    })
}

fn with_value(parcel: Wires<Parcel>, value: Value) -> Wires<Parcel> {
    Wires::<Parcel> { lane: Wires::<Lane> { value, ..parcel.lane }, ..parcel }
}

/// What a lane of a vertex with this `w` becomes.
#[named]
fn formula(
    config: &Config,
    viewport: &Wires<Viewport>,
    lane: Wires<Lane>,
    w: Value,
) -> Wires<Formula> {
    let in_form = |form| Wires::<Formula> { form: Value::choice(form), ..just(lane.value) };
    let window = |axis: usize, form| Wires::<Formula> {
        denominator: w,
        factor: viewport.scale[axis],
        addend: viewport.offset[axis],
        ..in_form(form)
    };
    let position = lane.name.index.pick(&[
        window(0, Form::Window),
        window(1, Form::Window),
        window(2, Form::Depth),
        Wires::<Formula> { denominator: w, ..just(literal(Scaled::ONE)) },
    ]);
    let cases = [
        (lane.name.output.is(Output::Position), position),
        (lane.name.output.is_any(Output::COLOURS), in_form(Form::UnitChannel)),
    ];
    let size = config.has(Feature::PointSizes).then(|| (is_size(lane.name), in_form(Form::Window)));
    first_of(cases.into_iter().chain(size), just(lane.value))
}

/// Rounds down, so that the fragment's own rounding is the only one that shows.
fn channel_of(digits: Value) -> Value {
    let unit = digits.low(UnitChannel::BITS).reinterpret(UnitChannel::FORMAT);
    (unit * CHANNEL_ONE).floor(VertexChannel::FRACTION).low(VertexChannel::BITS)
}
