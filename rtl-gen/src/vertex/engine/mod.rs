//! Runs vertex programs (NV_vertex_program, 2.14.1). One instruction of one vertex a clock, and
//! three clocks for `Lit`.
//!
//! Vertices come in batches, and each instruction runs on the whole batch before the next starts.
//! A full batch is as long as the datapath, so no instruction waits for another's result. Inputs
//! and outputs lie in rings of two batches, which fill and drain while the program runs.

mod decode;
mod execute;
mod operands;

use super::fetch::Attribute;
use super::load::{ConstantEntry, DRAWS_IN_FLIGHT, InstructionEntry, Program};
use super::token::Written;
use crate::builder::*;
use crate::scaled::{self, literal};
use decode::{Step, decode};
use isa::config::Config;
use isa::field::U;
use isa::format::{Scaled, Vector};
use isa::records;
use isa::vertex::{Destination, INPUTS, Instruction, MAX_CONSTANTS, MAX_INSTRUCTIONS, Output};
use operands::{READ_STAGE, Registers};

/// The most vertices in a batch.
pub const BATCH: usize = 16;
/// How many vertices' inputs, and how many vertices' outputs, the engine holds.
pub const RING: usize = 2 * BATCH;
/// The most engines that share the vertices.
const MOST_ENGINES: usize = 4;
/// How many batches, if they are small, may be running or waiting to drain.
const PASSES: usize = 16;

records! {
    /// Says that the next vertices are to run together.
    pub struct Batch {
        /// How many, from 0 to [`BATCH`] for each engine.
        count: U<{ (BATCH * MOST_ENGINES).ilog2() + 1 }>,
        /// Whether it ends its draw.
        last: bool,
    }
}

/// A batch that has its inputs, and room for its outputs.
#[derive(Clone, Copy, Bundle)]
struct Pass {
    program: Wires<Program>,
    batch: Wires<Batch>,
    /// Its first vertex's place in the rings.
    base: Value,
}

/// Takes `batches` of the vertices in `attributes`, one of `programs` for each draw, and the
/// `instructions` and `constants` that those name. Gives `outputs`. `consumed` pulses when a
/// vertex's inputs may be overwritten, and `finished` when a draw's entries may.
#[named]
pub fn unit(_: &Config) -> Result<Unit> {
    Unit::build("vertex_engine", || {
        let vectors = |depth: usize| block_ram(depth, zero::<Vector>(), Collision::Garbage);
        let inputs = vectors(RING * INPUTS);
        let constants = vectors(DRAWS_IN_FLIGHT * MAX_CONSTANTS);
        let results = vectors(RING << Output::BITS);
        stream_in::<ConstantEntry>("constants")
            .receive(|entry| constants.write(concat([entry.index, entry.bank]), entry.constant));

        let filling = reg(up_to(RING - 1));
        let filled = pulse();
        stream_in::<Attribute>("attributes").receive(|attribute| {
            inputs.write(concat([attribute.input, filling]), attribute.value);
            filled.set(attribute.last);
            when(attribute.last, || filling.increment());
        });

        let (drained, returned) = (wire(BIT), reg(BIT));
        returned.set(drained);
        let [passes, to_drain] = admit(filled, returned).fork();
        let steps = decode(instructions(passes));
        output::<bool>("finished", (steps.fires() & steps.payload.ends_draw).delay(READ_STAGE));
        let completed = run(steps, &Registers::new(inputs, constants), results);
        let outputs = drain(to_drain, completed, drained, results);
        stream_out::<Written>("outputs", outputs);
    })
}

/// Lets a batch in once its vertices have `filled` the input ring, and enough others have
/// `drained` from the output ring.
#[named]
fn admit(filled: Value, drained: Value) -> Stream<Pass> {
    let programs = stream_in::<Program>("programs");
    let batches = stream_in::<Batch>("batches");
    let count = batches.payload.count.wrap(up_to(BATCH));
    let batches = batches.map(|batch| Wires::<Batch> { count, ..batch }).mailbox();
    let (waiting, room) = (reg(up_to(RING)), reg(up_to(RING)).reset_to(lit(RING)));
    let base = reg(up_to(RING - 1));
    let count = batches.payload.count;
    let open = programs.valid & count.le(waiting) & count.le(room);
    let passes = batches.gate(open).map(|batch| Pass { program: programs.payload, batch, base });

    let admitted = passes.fires();
    for (counter, gain) in [(waiting, filled), (room, drained)] {
        let grown = counter.wrapping_add(gain);
        counter.set(admitted.select(grown.wrapping_sub(count), grown));
    }
    when(admitted, || base.set(base.wrapping_add(count)));
    when(admitted & passes.payload.batch.last, || programs.accept());
    passes.mailbox()
}

/// Each pass's instructions. A program that names no position gets one more, which names it and
/// writes no lane, so that no program is empty and every vertex has an output.
#[named]
fn instructions(passes: Stream<Pass>) -> Stream<(Pass, Turn, Wires<Instruction>)> {
    let depth = DRAWS_IN_FLIGHT * MAX_INSTRUCTIONS;
    let program = block_ram(depth, zero::<Instruction>(), Collision::Garbage);
    stream_in::<InstructionEntry>("instructions")
        .receive(|entry| program.write(concat([entry.index, entry.bank]), entry.instruction));

    let is_placed = |pass: Pass| pass.program.outputs.bit(Output::Position as u32);
    let sized = passes.map(|pass| (pass, pass.program.instructions.count + !is_placed(pass)));
    let read = sized.mailbox().repeat(|(_, length)| length).pipeline(|((pass, _), turn), _| {
        let place =
            concat([turn.index.low(MAX_INSTRUCTIONS.ilog2()), pass.program.instructions.bank]);
        let stored = program.read(place);
        let register = Output::Position as u32;
        let destination = Destination { is_output: true, register, mask: [false; 4] };
        let filler = constant::<Instruction>(&Instruction { destination, ..Default::default() });
        let instruction = (turn.last & !is_placed(pass)).select(filler, stored);
        (pass, turn, instruction)
    });
    read.mailbox()
}

/// Runs each step on its batch. The pulse says that a vertex's outputs are all in `results`.
#[named]
fn run(steps: Stream<Step>, registers: &Registers, results: Memory<Wires<Vector>>) -> Value {
    let ((step, turn), pipe) = Pipeline::start(steps.repeat(|step| step.count));
    // The vertices of a step follow each other without a gap, so only the first can be early.
    let unfinished = reg(step.lead.format());
    let is_first = turn.index.eq(0);
    pipe.hold(is_first & unfinished.ge(step.lead));

    let vertex = turn.index.wrap(up_to(BATCH - 1));
    let place = step.base.wrapping_add(vertex);
    let operands = registers.read(&step, vertex, place);
    let (result, offset) = execute::execute(&step, operands);
    let register = step.register;
    when(step.is_output, || {
        results.write_lanes(concat([register.low(Output::BITS), place]), result, &step.writes);
    });
    registers.write(&step, vertex, result, offset);

    let pulse_at = |age: usize, flag: Value| pipe.fires(age) & pipe.at(age, flag).now();
    unfinished.count(pulse_at(0, is_first), pulse_at(result.age() - READ_STAGE, is_first));
    output::<bool>("consumed", pulse_at(READ_STAGE, step.ends_program));
    let completed = pulse_at(result.age(), step.ends_program);
    pipe.finish(()).discard();
    completed
}

/// Reads out each vertex that has `completed`, and drives `drained` as it does. An output takes
/// two clocks.
#[named]
fn drain(
    passes: Stream<Pass>,
    completed: Value,
    drained: Value,
    results: Memory<Wires<Vector>>,
) -> Stream<Wires<Written>> {
    let position = 1 << Output::Position as u32;
    let batches = passes.map(|pass| (pass.batch.count, pass.program.outputs | position));
    let complete = reg(up_to(RING));
    let vertices = batches.fifo(PASSES).repeat(|(count, _)| count).map(|((_, outputs), _)| outputs);
    let vertices = vertices.mailbox().gate(complete.ne(0));

    let (sent, place) = (reg(vertices.payload), reg(up_to(RING - 1)));
    let unsent = vertices.payload & !sent;
    let later = unsent & unsent.wrapping_sub(1);
    let reads = Stream::new(vertices.valid, (first_set(&unsent.flags()), later.eq(0), place));
    drained.set(reads.fires() & later.eq(0));
    complete.count(completed, drained);
    when(reads.fires(), || sent.set(drained.select(0, !later)));
    when(drained, || {
        vertices.accept();
        place.increment();
    });

    let read = reads
        .pipeline(|(output, last, place), _| (output, last, results.read(concat([output, place]))));
    read.mailbox().map(|(output, last, value)| {
        let is_colour = output.is_any(Output::COLOURS);
        let value = value.map(|lane| {
            let ends = [
                (is_colour & scaled::sign(lane), literal(Scaled::ZERO)),
                (is_colour & scaled::scale(lane).ge(Scaled::UNIT_SCALE), literal(Scaled::ONE)),
            ];
            first_of(ends, lane)
        });
        Wires::<Written> { output, value, last }
    })
}
