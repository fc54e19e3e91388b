//! Loads what a draw has bound: its arrays, constants and program. One word a clock.
//!
//! Each of the three lives on chip in one of two banks, so the next draw's is loaded while the
//! engine still uses this one's. What has not changed since the last draw is not loaded again.
//! A draw without a whole primitive ends here.

use super::bursts::{Run, WITHIN_WORD, bursts};
use super::token::Start;
use crate::builder::*;
use crate::bus::reader;
use isa::command::{Draw, Mode, Span};
use isa::config::Config;
use isa::field::U;
use isa::format::Vector;
use isa::memory::{Stored, WORD_BYTES};
use isa::records;
use isa::stream::Job;
use isa::vertex::{Array, INPUTS, Instruction, MAX_CONSTANTS, MAX_INSTRUCTIONS, Operation, Output};

/// The name of its memory client.
pub const READER: &str = "bindings";
/// How many draws may lie between here and the end of the engine: one for each bank.
pub const DRAWS_IN_FLIGHT: usize = 2;

records! {
    /// A loaded span.
    pub struct Table {
        /// The bank that holds it.
        bank: bool,
        /// How many entries it has, within the limit for their kind.
        count: U<10>,
    }

    /// What the engine needs to know of a draw.
    pub struct Program {
        /// Its instructions.
        instructions: Table,
        /// Its constants.
        constants: Table,
        /// A bit for each input that an array feeds.
        inputs: U<{ INPUTS as u32 }>,
        /// A bit for each output that an instruction names.
        outputs: U<{ Output::ALL.len() as u32 }>,
    }

    /// A draw whose entries have all been sent.
    pub struct Loaded {
        /// The draw, which has at least one primitive.
        draw: Draw,
        /// Its state.
        start: Start,
        /// Its arrays.
        arrays: Table,
        /// Its program.
        program: Program,
    }

    /// An array, for the table in vertex fetch.
    pub struct ArrayEntry {
        /// The bank.
        bank: bool,
        /// The place there.
        index: U<{ INPUTS.ilog2() }>,
        /// The entry.
        array: Array,
    }

    /// A constant, for the engine.
    pub struct ConstantEntry {
        /// The bank.
        bank: bool,
        /// The place there.
        index: U<{ MAX_CONSTANTS.ilog2() }>,
        /// The entry.
        constant: Vector,
    }

    /// An instruction, for the engine.
    pub struct InstructionEntry {
        /// The bank.
        bank: bool,
        /// The place there.
        index: U<{ MAX_INSTRUCTIONS.ilog2() }>,
        /// The entry.
        instruction: Instruction,
    }
}

/// One of the three things that are bound, and how far its loading has come.
struct Binding {
    /// The base-2 logarithm of an entry's words.
    words_log2: u32,
    span: Wires<Span>,
    bank: Value,
    unasked: Value,
    unread: Value,
}

#[named]
impl Binding {
    fn new<F: Stored>(name: &str) -> Self {
        let state = (reg(zero::<Span>()), reg(BIT), reg(BIT), reg(BIT));
        let (span, bank, unasked, unread) = state.named(name);
        Self { words_log2: (F::STRIDE / WORD_BYTES).ilog2(), span, bank, unasked, unread }
    }

    /// Starts to load `span` into the other bank.
    fn replace(&self, span: Wires<Span>) {
        self.span.set(span);
        self.bank.set(!self.bank);
        self.unasked.set(span.count.ne(0));
        self.unread.set(span.count.ne(0));
    }

    fn run(&self) -> Run {
        let entry = self.span.address >> (WITHIN_WORD + self.words_log2);
        Run { first: entry << self.words_log2, words: self.span.count << self.words_log2 }
    }

    fn table(&self) -> Wires<Table> {
        Wires::<Table> { bank: self.bank, count: self.span.count }
    }
}

/// The job with its spans cut to their limits, and whether it has a primitive.
fn vet(job: Wires<Job>) -> (Wires<Job>, Value) {
    let cut =
        |span: Wires<Span>, limit: usize| Wires::<Span> { count: span.count.min(limit), ..span };
    let fewest = job.draw.mode.switch(|mode: Mode| match mode {
        Mode::Points => lit(1),
        Mode::Lines | Mode::LineLoop | Mode::LineStrip => lit(2),
        Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan | Mode::Polygon => lit(3),
        Mode::Quads | Mode::QuadStrip => lit(4),
    });
    let vetted = Wires::<Job> {
        arrays: cut(job.arrays, INPUTS),
        constants: cut(job.constants, MAX_CONSTANTS),
        program: cut(job.program, MAX_INSTRUCTIONS),
        ..job
    };
    (vetted, job.draw.count.saturate(fewest.format()).ge(fewest))
}

/// Takes `jobs`, and gives `arrays`, `constants` and `instructions`, then `draws`. `finished` must
/// pulse once for each draw, when nothing reads its entries any more.
#[named]
pub fn unit(_: &Config) -> Result<Unit> {
    Unit::build("vertex_load", || {
        let jobs = stream_in::<Job>("jobs").map(vet).register();
        let (job, has_primitive) = jobs.payload;
        let bindings = [
            Binding::new::<Array>("bound_arrays"),
            Binding::new::<Vector>("bound_constants"),
            Binding::new::<Instruction>("bound_program"),
        ];
        let [arrays, constants, program] = &bindings;
        let Wires::<Program> { inputs, outputs, .. } = zero::<Program>();
        let (inputs, outputs) = reg((inputs, outputs));
        // A submission's first draw may have no primitive, and then the next stands in for it.
        let fresh = reg(BIT);
        let in_flight = reg(up_to(DRAWS_IN_FLIGHT));
        let spans = [job.arrays, job.constants, job.program];
        let changed = [0, 1, 2].map(|at| (!spans[at].equals(bindings[at].span)).register() | fresh);

        let [waiting, comparing, loading, sending, leaving] = states();
        waiting.during(|| {
            when(jobs.valid & job.fresh, || fresh.set(true));
            when(jobs.valid & !has_primitive, || leaving.enter())
                .or_when(jobs.valid & in_flight.ne(DRAWS_IN_FLIGHT), || comparing.enter());
        });
        comparing.during(|| {
            for ((binding, span), changed) in bindings.iter().zip(spans).zip(changed) {
                when(changed, || binding.replace(span));
            }
            when(changed[0], || inputs.set(0));
            when(changed[2], || outputs.set(0));
            loading.enter();
        });
        in_flight.count(comparing.active(), input::<bool>("finished"));

        let unasked = bindings.each_ref().map(|binding| binding.unasked);
        let runs = bindings.each_ref().map(Binding::run);
        let asking = first_set(&unasked);
        let asked = Stream::new(any(unasked), asking.pick(&runs));
        let was_asked = asked.fires();
        let words = reader(READER, bursts(asked)).relay();

        let unread = bindings.each_ref().map(|binding| binding.unread);
        let reading = first_set(&unread);
        let place = reg(runs[2].words.format());
        let previous = reg(u64::FORMAT).no_reset();
        when(words.fires(), || {
            previous.set(words.payload.data);
            place.increment();
        });
        for (at, binding) in bindings.iter().enumerate() {
            when(was_asked & asking.eq(at), || binding.unasked.set(false));
            when(words.fires() & reading.eq(at) & (place + 1).eq(runs[at].words), || {
                binding.unread.set(false);
                place.set(0);
            });
        }

        let entries = words.filter(|_| arrays.unread | place.bit(0));
        let [array_words, constant_words, instruction_words] = entries.route(|_| reading);
        let array_entries = array_words.map(|word| Wires::<ArrayEntry> {
            bank: arrays.bank,
            index: place.low(INPUTS.ilog2()),
            array: unpack::<Array>(word.data),
        });
        let constant_entries = constant_words.map(|word| Wires::<ConstantEntry> {
            bank: constants.bank,
            index: (place >> constants.words_log2).low(MAX_CONSTANTS.ilog2()),
            constant: unpack::<Vector>(concat([previous, word.data])),
        });
        let instruction_entries = instruction_words.map(|word| Wires::<InstructionEntry> {
            bank: program.bank,
            index: (place >> program.words_log2).low(MAX_INSTRUCTIONS.ilog2()),
            instruction: unpack::<Instruction>(concat([previous, word.data])),
        });
        when(array_entries.fires(), || inputs.set(inputs | 1 << array_entries.payload.array.input));
        let Wires::<Instruction> { operation, destination, .. } =
            instruction_entries.payload.instruction;
        when(
            instruction_entries.fires() & destination.is_output & !operation.is(Operation::Arl),
            || {
                outputs.set(outputs | (1 << destination.register).wrap(outputs.format()));
            },
        );
        stream_out::<ArrayEntry>("arrays", array_entries);
        stream_out::<ConstantEntry>("constants", constant_entries);
        stream_out::<InstructionEntry>("instructions", instruction_entries);

        let loaded = Wires::<Loaded> {
            draw: job.draw,
            start: Wires::<Start> { geometry: job.geometry, fragment: job.fragment, fresh },
            arrays: arrays.table(),
            program: Wires::<Program> {
                instructions: program.table(),
                constants: constants.table(),
                inputs,
                outputs,
            },
        };
        when(loading.active() & !any(unread), || sending.enter());
        let draws = Stream::new(sending.active(), loaded);
        when(draws.fires(), || {
            fresh.set(false);
            leaving.enter();
        });
        leaving.during(|| {
            jobs.accept();
            waiting.enter();
        });
        stream_out::<Loaded>("draws", draws);
        output::<bool>("idle", !jobs.valid & in_flight.eq(0));
    })
}
