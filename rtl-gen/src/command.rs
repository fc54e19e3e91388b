//! The command processor: follows calls and jumps, and joins each draw with its bindings.
//!
//! It keeps one block of commands, and takes three clocks for each command in it. Draws go ahead of
//! the pipeline. Every other order waits until the draws before it have reached the binner.

use isa::Config;
use isa::bin::{Order, OrderKind};
use isa::command::{
    COMMAND_BYTES, Clear, Draw, DrawProjected, MAX_CALL_DEPTH, Opcode, Pointer, Scratch, Span,
};
use isa::config::Feature;
use isa::format::Address;
use isa::memory::{BLOCK_BYTES, MIN_SCRATCH_BYTES, WORD_BYTES};
use isa::multisample::{SampleCount, SampledTarget};
use isa::projected::HOST_ROOM_BYTES;
use isa::register::{Fault, Outcome};
use isa::state::Target;
use isa::stream::{Burst, Job, ProjectedJob};

use crate::builder::*;
use crate::bus;
use crate::tile::samples::{SAMPLES, Samples};

/// Its client of memory.
pub const READER: &str = "commands";

const COMMAND_LOG2: u32 = COMMAND_BYTES.ilog2();
const WORDS_A_COMMAND: usize = COMMAND_BYTES / WORD_BYTES as usize;
const COMMANDS_A_BLOCK: usize = BLOCK_BYTES as usize / COMMAND_BYTES;
/// The clocks for which a part of the pipeline must say that it is idle. So many cover the
/// registers that its flag passes, and those on the way to the counters.
const SETTLING: usize = 7;

/// The unit for hardware with a vertex stage.
pub fn unit() -> Result<Unit> {
    unit_for(&Config::FULL)
}

/// The unit. Its `jobs` are projected ones if there is no vertex stage.
///
/// `front_idle` says that nothing is on its way to the binner, and `tile_idle` that no tile is being
/// rendered. A submission is `ending` while it waits for that, and the next may start meanwhile.
/// On a multisampling device, [`SAMPLES`] goes with each order of a target.
#[named]
pub fn unit_for(config: &Config) -> Result<Unit> {
    Unit::build("command", || {
        let has_vertex_stage = config.host_vertices == 0;
        let starts = stream_in::<Address>("starts");
        let (order_sender, orders) = channel(zero::<Order>());
        let (outcome_sender, outcomes) = channel(zero::<Outcome>());
        let [idle, fetching, completing, executing, drawing, ordering, finishing] = states();

        // Commands are counted in their own size, which ignores an address's low bits.
        let slot = |address: Value| address >> COMMAND_LOG2;
        let at = reg(slot(zero::<Address>())).no_reset();
        let (stack, depth) = (lut_ram(MAX_CALL_DEPTH, at), reg(up_to(MAX_CALL_DEPTH)));
        let bound = reg(zero::<Job>()).no_reset();
        let (has_scratch, fault) = (reg(BIT), reg(zero::<Fault>()));
        let kind = reg(zero::<OrderKind>());

        starts.ready.set(idle.active());
        when(starts.fires(), || {
            at.set(slot(starts.payload));
            bound.set(Wires::<Job> { fresh: lit(true), ..zero::<Job>() });
            (depth, has_scratch, fault).set((lit(0), lit(false), Value::choice(Fault::None)));
            fetching.enter();
        });

        let (is_held, held) = fetch(at, completing.active(), fetching.active(), idle.active());
        let words = reg([held; WORDS_A_COMMAND]).no_reset();
        let [low, high] = words;
        fetching.during(|| {
            low.set(held);
            when(is_held, || completing.enter());
        });
        completing.during(|| {
            high.set(held);
            executing.enter();
        });
        let command = words.pack();

        let (opcode, operands) = (command.bits(..Opcode::BITS), command.bits(Opcode::BITS..));
        let (address, span) = (unpack::<Pointer>(operands).address, unpack::<Span>(operands));
        let scratch = unpack::<Scratch>(operands);
        let go_to = |next: Value| {
            at.set(next);
            fetching.enter();
        };
        let go_on = || go_to(at.wrapping_add(1));
        let order = |what: OrderKind| {
            kind.set(Value::choice(what));
            ordering.enter();
        };
        let fail = |why: Fault| {
            fault.set(Value::choice(why));
            order(OrderKind::Finish);
        };
        let bind = |binding: &dyn Fn()| {
            binding();
            go_on();
        };
        let execute = |opcode: Opcode| match opcode {
            Opcode::Return => when(depth.eq(0), || order(OrderKind::Finish)).otherwise(|| {
                depth.decrement();
                go_to(stack.peek((depth - 1).wrap(stack.address_format())));
            }),
            Opcode::Call => {
                when(depth.eq(MAX_CALL_DEPTH), || fail(Fault::CallTooDeep)).otherwise(|| {
                    stack.write(depth.wrap(stack.address_format()), at.wrapping_add(1));
                    depth.increment();
                    go_to(slot(address));
                })
            }
            Opcode::Jump => go_to(slot(address)),
            Opcode::BindProgram => bind(&|| bound.program.set(span)),
            Opcode::BindConstants => bind(&|| bound.constants.set(span)),
            Opcode::BindArrays => bind(&|| bound.arrays.set(span)),
            Opcode::BindGeometry => bind(&|| bound.geometry.set(address)),
            Opcode::BindFragment => bind(&|| bound.fragment.set(address)),
            Opcode::BindTarget | Opcode::BindSampledTarget => order(OrderKind::Target),
            Opcode::BindScratch => {
                has_scratch.set(scratch.bytes.ge(MIN_SCRATCH_BYTES));
                order(OrderKind::Scratch);
            }
            Opcode::Draw if !has_vertex_stage => fail(Fault::NoVertexStage),
            Opcode::DrawProjected if has_vertex_stage => fail(Fault::UnknownCommand),
            Opcode::Draw | Opcode::DrawProjected => {
                when(has_scratch, || drawing.enter()).otherwise(|| fail(Fault::NoScratch))
            }
            Opcode::Clear => {
                when(has_scratch, || order(OrderKind::Clear)).otherwise(|| fail(Fault::NoScratch));
            }
        };
        executing.during(|| {
            for &known in opcodes(config) {
                when(opcode.eq(Value::choice(known)), || execute(known));
            }
            when(opcode.ge(opcodes(config).len()), || fail(Fault::UnknownCommand));
        });

        let jobs = Stream::new(drawing.active(), bound);
        when(jobs.fires(), || {
            bound.fresh.set(false);
            go_on();
        });
        if has_vertex_stage {
            let job = Wires::<Job> { draw: unpack::<Draw>(operands), ..bound };
            stream_out::<Job>("jobs", jobs.map(|_| job));
        } else {
            let (draw, Wires::<Job> { geometry, fragment, .. }) =
                (unpack::<DrawProjected>(operands), bound);
            let job = Wires::<ProjectedJob> { draw, geometry, fragment };
            stream_out::<ProjectedJob>("jobs", jobs.map(|_| job));
        }

        let front_idle = input::<bool>("front_idle").register();
        let room = config.host_vertices * HOST_ROOM_BYTES;
        let scratch = Wires::<Scratch> { bytes: scratch.bytes.wrapping_sub(room), ..scratch };
        when(settled(ordering.active(), front_idle), || {
            let (clear, target) = (unpack::<Clear>(operands), unpack::<Target>(operands));
            order_sender.send(Wires::<Order> { kind, clear, target, scratch }, || {
                when(kind.is(OrderKind::Finish), || finishing.enter()).otherwise(go_on);
            });
        });

        if config.has(Feature::Multisampling) {
            let Wires::<SampledTarget> { count, resolved, .. } = unpack::<SampledTarget>(operands);
            let count_log2 = count.switch(|count: SampleCount| lit(count.log2()));
            let count_log2 =
                opcode.eq(Value::choice(Opcode::BindSampledTarget)).select(count_log2, 0);
            output::<Samples>(SAMPLES, Wires::<Samples> { count_log2, resolved });
        }

        finishing.during(|| {
            let outcome = Wires::<Outcome> { fault, address: at << COMMAND_LOG2 };
            outcome_sender.send(outcome, || idle.enter());
        });
        let ending = outcomes.mailbox();
        let has_ended = settled(ending.valid, input::<bool>("tile_idle").register());
        output::<bool>("ending", ending.valid);
        output::<bool>("running", !idle.active());
        output::<Address>("at", at << COMMAND_LOG2);

        stream_out::<Order>("orders", orders);
        stream_out::<Outcome>("outcomes", ending.gate(has_ended));
    })
}

/// The opcodes that the hardware decodes. They start from 0.
fn opcodes(config: &Config) -> &'static [Opcode] {
    match config.has(Feature::Multisampling) {
        true => Opcode::ALL,
        false => &Opcode::ALL[..Opcode::BindSampledTarget as usize],
    }
}

/// Whether `quiet` has held for [`SETTLING`] clocks of `waiting`. It stays so until that ends.
#[named]
fn settled(waiting: Value, quiet: Value) -> Value {
    let quiet_clocks = reg(up_to(SETTLING));
    let is_settled = waiting & quiet_clocks.eq(SETTLING);
    when(!is_settled, || {
        quiet_clocks.set((waiting & quiet).select(quiet_clocks.wrapping_add(1), 0));
    });
    is_settled
}

/// Whether the command in slot `at` is on chip, and the word of it that is `part`. While it is
/// `wanted` its block is fetched, and `forget` drops the block.
#[named]
fn fetch(at: Value, part: Value, wanted: Value, forget: Value) -> (Value, Value) {
    let (index, block) = (at.bits(..COMMANDS_A_BLOCK.ilog2()), at >> COMMANDS_A_BLOCK.ilog2());
    let commands = lut_ram(COMMANDS_A_BLOCK * WORDS_A_COMMAND, u64::FORMAT);
    let (tag, word) = (reg(block).no_reset(), reg(commands.address_format()));
    let [empty, asking, filling, full] = states();
    let is_held = full.active() & tag.eq(block);
    when((empty.active() | full.active()) & wanted & !is_held, || {
        tag.set(block);
        asking.enter();
    });
    when(forget, || empty.enter());

    let words = lit(BLOCK_BYTES / WORD_BYTES);
    let bursts =
        Stream::new(asking.active(), Wires::<Burst> { address: tag << BLOCK_BYTES.ilog2(), words });
    when(bursts.fires(), || filling.enter());
    bus::reader(READER, bursts).receive(|arrived| {
        commands.write(word, arrived.data);
        word.increment();
        when(arrived.last, || full.enter());
    });
    (is_held, commands.peek(concat([part, index])))
}
