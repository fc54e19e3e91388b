//! Reads each turn's registers onto the buses, and from there into the operands that name them.

use super::general::{Factor, Lane, Operation};
use super::program::{Outputs, Programs, address};
use super::registers::{Bus, CODES, Registers, TEXTURES, member, only};
use super::ring::{Step, Target};
use super::{ALPHA, BLUE, PORTIONS, shares_lanes};
use crate::builder::*;
use crate::shading::blocks::Blocks;
use isa::Config;
use isa::format::{Channel, SignedChannel};
use isa::shading::{Input, Mapping, Register, Shading};
use std::array::from_fn;

/// The stage in which the buses hold a turn's registers. The operands do in the next.
const ON_BUS: usize = 4;
/// The stages that a part of the program takes to read.
const READING: usize = 2;

/// The turns that compute, each with its operands.
#[named]
pub fn fetch(
    config: &Config,
    steps: Stream<Step>,
    heads: &Blocks<Shading>,
    programs: &Programs,
    registers: &Registers,
) -> Stream<Operation> {
    steps.pipeline(|step, pipe| {
        let pass = address(step.ticket.slot, step.ticket.pass);
        let buses = pipe.at(ON_BUS, buses(&step, heads, programs, registers));
        let bus_of = |register: Value| match shares_lanes(config) {
            true => only(concat(Bus::ALL.map(|bus| bus.among(step.reads).ne(0)))).register(),
            false => {
                register.pick(&from_fn::<_, CODES, _>(|it| lit(Bus::of(it) as u32))).register()
            }
        };
        let inputs = programs.inputs.read(pipe.at(ON_BUS - 1 - READING, pass)).register();
        let operands = inputs.map(|inputs| {
            inputs.map(|input| {
                let value = bus_of(input.register).pick(&buses);
                pipe.at(ON_BUS + 1, hold(input, step.reads, value))
            })
        });
        let takes_cd = reg(BIT).no_reset();
        when(member(step.reads, Register::Spare0 as usize), || {
            let alpha = buses[Bus::Spares as usize][ALPHA];
            takes_cd.set(!alpha.is_negative() & alpha.bit(Channel::BITS - 1));
        });
        pipe.keep(pipe.at(ON_BUS + 1, step.computes));

        let register = only(step.writes).register();
        let outputs = programs.outputs.read(pipe.at(ON_BUS - READING, pass)).register();
        let results = outputs.map(|portion| Wanted::of(&portion, register, takes_cd));
        let lanes = from_fn(|lane| {
            let (portion, component) = (PORTIONS[lane], lane.min(BLUE));
            let values = operands[portion].map(|operand| operand[component]);
            let mappings = pipe.at(ON_BUS, inputs[portion].map(|input| input.mapping));
            Lane {
                factors: Factor::all(values, mappings),
                counts: results[portion].counts,
                gathers: results[portion].dots & (lane == BLUE),
                bias: outputs[portion].bias,
                scale: outputs[portion].scale,
            }
        });
        let Step { ticket, finishes, ends, .. } = step;
        let portions = results.map(|it| it.is_written);
        let target = Target { ticket, finishes, ends, register, portions };
        Operation { lanes, dots: results[0].dots, target }
    })
}

/// What each [`Bus`] carries.
#[named]
fn buses(
    step: &Step,
    heads: &Blocks<Shading>,
    programs: &Programs,
    registers: &Registers,
) -> [[Value; 4]; Bus::ALL.len()] {
    let reads = |register: Register| member(step.reads, register as usize);
    let (pass, tag) = (address(step.ticket.slot, step.ticket.pass), step.ticket.tag.register());
    let texture = only(step.reads.bits(TEXTURES.start as u32..TEXTURES.end as u32)).register();
    let register = only(step.alone.select(step.reads, Bus::Spares.among(step.reads))).register();
    let contents = programs.contents.read(pass).register();

    let start = registers.starts.read(tag);
    let constants = programs.constants.read(pass.register());
    let constant = reads(Register::Constant1).select(constants[1], constants[0]).register();
    let mut fog = heads.peek(step.ticket.slot.delay(READING)).fog.colour.register();
    fog[ALPHA] = start.factor.register();
    let [red, green, blue] = start.secondary;
    let colour = reads(Register::Secondary).select([red, green, blue, lit(0)], start.primary);
    let texel = registers.texels.read(concat([texture, tag]));
    let texel = texture.pick(&contents.sampled).select(texel, texel.zeros());
    let mut spare = [lit(0); 4];
    spare[ALPHA] = reads(Register::Spare0).select(start.spare_alpha, 0);

    let result = registers.results.read(concat([register, tag])).register();
    let written = contents.written.map(|set| register.pick(&set.flags()));
    let current = |initial: [Value; 4], may_be_written: Value| {
        let is_written = written.map(|it| (it & may_be_written).register());
        from_fn(|lane| is_written[PORTIONS[lane]].select(result[lane], initial[lane]))
    };
    Bus::ALL.map(|bus| match bus {
        Bus::Constants => reads(Register::Fog).select(fog, constant),
        Bus::Colours => current(colour.register(), step.alone),
        Bus::Textures => current(texel.register(), step.alone),
        Bus::Spares => current(spare.register(), lit(true)),
    })
}

/// The three components that an input reads, kept from the turn in which its register is on the
/// bus. Unless its mapping is signed, they are at least 0.
#[named]
fn hold(input: Wires<Input>, reads: Value, bus: [Value; 4]) -> [Value; 3] {
    let is_zero = input.register.eq(Register::Zero as usize);
    let loads = (is_zero | input.register.pick(&reads.flags())).register();
    let is_signed = input.mapping.is_any([Mapping::Signed, Mapping::SignedNegate]).register();
    let held = reg(zero::<[SignedChannel; 3]>()).no_reset();
    let values = from_fn(|at| input.alpha.select(bus[ALPHA], bus[at])).map(|value: Value| {
        (is_zero.register() | value.is_negative() & !is_signed).select(0, value)
    });
    when(loads, || held.set(values));
    held
}

/// Which of a portion's results a turn wants.
#[derive(Clone, Copy, Bundle)]
struct Wanted {
    /// Whether any.
    is_written: Value,
    /// Whether a b, and whether c d, is part of it.
    counts: [Value; 2],
    /// Whether it is a dot product.
    dots: Value,
}

#[named]
impl Wanted {
    /// The last of those that go to `register`.
    fn of(portion: &Outputs, register: Value, takes_cd: Value) -> Self {
        let [names_ab, names_cd, is_sum] = portion.targets.map(|target| target.eq(register));
        let (is_ab, is_cd) = (names_ab & !names_cd & !is_sum, names_cd & !is_sum);
        let dots = (is_ab & portion.dots[0] | is_cd & portion.dots[1]).register();
        let [is_ab, is_cd, is_sum] = [is_ab, is_cd, is_sum].register();
        let counts = [(is_ab, takes_cd), (is_cd, !takes_cd)].map(|(is_alone, is_passed_over)| {
            is_alone | is_sum & !(is_passed_over & portion.mux.register())
        });
        Self { is_written: is_ab | is_cd | is_sum, counts, dots }
    }
}
