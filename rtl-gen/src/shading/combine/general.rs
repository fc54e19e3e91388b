//! The general stages, as laps of one ring, on 8 multipliers.
//!
//! Each fragment carries its registers round, so the ring is full of different fragments and runs
//! a stage every clock.

use super::{ALPHA, BLUE, FIRST_VARIABLE, ROUNDING, Work, divide_by_one, registers, variable};
use crate::builder::*;
use crate::shading::blocks::Blocks;
use crate::shading::stream::Index;
use isa::format::{CHANNEL_ONE, Channel, SignedChannel};
use isa::shading::{Input, Mapping, Portion, Register, Scale, Shading, Stage};
use std::array::from_fn;

const ONE: i32 = CHANNEL_ONE as i32;
/// The channel nearest to 1/2, from above.
const HALF: i32 = ONE / 2 + 1;

/// Each fragment after all its stages, in order.
#[named]
pub fn run_stages(
    arrivals: Stream<Wires<Work>>,
    heads: &Blocks<Shading>,
    stages: &Blocks<Stage>,
) -> Stream<Wires<Work>> {
    let [returns, in_order] = [wire(BIT), wire(BIT)];
    let returning = wire(zero::<Work>());
    let arrivals = arrivals.gate(in_order & !returns);
    let entering =
        Stream::new(returns | arrivals.valid, returns.select(returning, arrivals.payload));
    arrivals.ready.set(entering.ready);

    // A fragment with fewer stages would overtake, so it waits until the ring is empty.
    let (work, pipe) = Pipeline::start(entering);
    let latest_stages = reg(Index::FORMAT);
    when(arrivals.fires(), || latest_stages.set(arrivals.payload.last_stage));
    in_order.set(arrivals.payload.last_stage.ge(latest_stages) | !pipe.busy());

    let stage = stages.read(stages.address(work.slot, work.stage)).register();
    let mut fog = heads.peek(work.slot.register()).fog.colour.register();
    fog[ALPHA] = work.fog;
    let variables = run_stage(&work, &stage, fog);
    let next = Wires::<Work> { variables, stage: work.stage.wrapping_add(1), ..work };
    let lapped = pipe.finish((next, work.stage.eq(work.last_stage)));

    // All stages of the ring move together, so a fragment that returns always has room.
    let (finished, unfinished) = lapped.split(|(_, is_finished)| is_finished);
    returns.set(unfinished.valid);
    returning.set(unfinished.payload.0);
    unfinished.discard();
    finished.map(|(work, _)| work)
}

/// The variables after one stage.
#[named]
fn run_stage(
    work: &Wires<Work>,
    stage: &Wires<Stage>,
    fog: [Value; 4],
) -> [[Value; 4]; super::VARIABLES] {
    let registers = registers(work.variables, stage.constants, fog);
    let takes_cd = work.variables[variable(Register::Spare0)][ALPHA].ge(HALF);
    let colour = portion(&stage.colour, &registers, [0, 1, BLUE], takes_cd);
    let alpha = portion(&stage.alpha, &registers, [BLUE], takes_cd);
    from_fn(|index| {
        let code = FIRST_VARIABLE + index;
        let [red, green, blue, opacity] = work.variables[index];
        let [red, green, blue] =
            write(&stage.colour, colour, code, work.has_stages, [red, green, blue]);
        let [opacity] = write(&stage.alpha, alpha, code, work.has_stages, [opacity]);
        [red, green, blue, opacity].register()
    })
}

/// A portion's results for `ab`, `cd` and `sum`.
#[named]
fn portion<const N: usize>(
    portion: &Wires<Portion>,
    registers: &[[Value; 4]],
    components: [usize; N],
    takes_cd: Value,
) -> [[Value; N]; 3] {
    let [a, b, c, d] = portion.inputs.map(|input| read(input, registers, components));
    let [ab, cd] = [(a, b), (c, d)].map(|(x, y)| x.zip_with(y, |x, y| (x * y).register()));
    let total = ab.zip_with(cd, |ab, cd| {
        (portion.mux & takes_cd).select(0, ab) + (portion.mux & !takes_cd).select(0, cd)
    });
    let dot = |products: [Value; N], on: Value| on.select([sum(products); N], products);
    let results = [dot(ab, portion.ab_dot), dot(cd, portion.cd_dot), total].register();
    results.map_values(|products| to_channel(portion, products))
}

/// An input, mapped, two stages on.
#[named]
fn read<const N: usize>(
    input: Wires<Input>,
    registers: &[[Value; 4]],
    components: [usize; N],
) -> [Value; N] {
    let register = input.register.pick(registers);
    let values = components.map(|at| input.alpha.select(register[ALPHA], register[at]).register());
    // Every mapping is an offset plus or minus x, p or 2 p.
    let mapping = input.mapping.register();
    let (offset, negates) = mapping.switch(|mapping: Mapping| {
        let (offset, negates) = match mapping {
            Mapping::Unsigned | Mapping::Signed => (0, false),
            Mapping::Invert | Mapping::ExpandNegate => (ONE, true),
            Mapping::Expand => (-ONE, false),
            Mapping::HalfBias => (-HALF, false),
            Mapping::HalfBiasNegate => (HALF, true),
            Mapping::SignedNegate => (0, true),
        };
        (lit(offset + i32::from(negates)), lit(negates))
    });
    let is_signed = mapping.is_any([Mapping::Signed, Mapping::SignedNegate]);
    let doubles = mapping.is_any([Mapping::Expand, Mapping::ExpandNegate]);
    values.map(|value| {
        let term = (value.is_negative() & !is_signed).select(0, doubles.select(value << 1, value));
        (negates.select(!term, term) + offset).wrap(SignedChannel::FORMAT).register()
    })
}

/// Biases and scales a sum of products, and rounds it to a channel from -1 to 1.
#[named]
fn to_channel(portion: &Wires<Portion>, products: Value) -> Value {
    let scaled = |products: Value| {
        portion.scale.switch(|scale: Scale| match scale {
            Scale::One => products,
            Scale::Two => products << 1,
            Scale::Four => products << 2,
            Scale::Half => products >> 1,
        })
    };
    let offset = portion.bias.select(ROUNDING - scaled(lit(ONE * ONE / 2)), ROUNDING).register();
    let quotient = divide_by_one((scaled(products) + offset).register()).register();
    let held = quotient.saturate(SignedChannel::FORMAT);
    // The format reaches one step below -1.
    let is_too_low = held.is_negative() & held.low(Channel::BITS).eq(0);
    concat([held.bit(0) | is_too_low, held.bits(1..)]).as_signed().register()
}

/// What the register with this code holds once the portion has written, if it `runs`.
fn write<const N: usize>(
    portion: &Wires<Portion>,
    [ab, cd, total]: [[Value; N]; 3],
    code: usize,
    runs: Value,
    old: [Value; N],
) -> [Value; N] {
    let age = ab.age() - 1 - portion.age();
    let names = |register: Value| (runs & register.delay(age).eq(code)).register();
    first_of([(names(portion.sum), total), (names(portion.cd), cd), (names(portion.ab), ab)], old)
}
