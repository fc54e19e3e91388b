//! Turns instructions into steps of the datapath.
//!
//! Every lane computes a b + c, so a simpler operation is given ones and zeros as operands. A
//! program runs straight through, so which registers hold nothing yet, and how far back a result
//! was started, are the same for the whole batch and are worked out here.

use super::Pass;
use crate::builder::*;
use crate::vertex::load::Table;
use isa::choices;
use isa::vertex::{Bank, Destination, Instruction, Operation, Output, Source, TEMPORARIES};
use std::array::from_fn;

/// The temporary in which `Lit` keeps what it has so far.
const SCRATCH: usize = TEMPORARIES;
/// The address register, where it is counted among the temporaries.
const ADDRESS: usize = SCRATCH + 1;
/// The format of a register's number.
pub const REGISTER: Format = up_to(ADDRESS);
/// The most steps under way at once. With fewer than four vertices, a batch has gaps.
const MAX_LEAD: usize = 4;
/// The steps of a `Lit`: a logarithm, a product and a power.
const LIT_STEPS: usize = 3;

choices! {
    /// What the datapath makes of a, b and c.
    pub enum Action: 4 {
        /// a b + c in each lane.
        Lanewise,
        /// The sum of the lanes' a b.
        Dot,
        /// a b if a < c, else c.
        Min,
        /// c if a < c, else a b.
        Max,
        /// Whether a < c.
        Slt,
        /// Whether a >= c.
        Sge,
        /// As the operation.
        Rcp,
        /// As the operation.
        Rsq,
        /// As the operation.
        Exp,
        /// As the operation.
        Log,
        /// As the operation.
        Arl,
        /// a.y in y, log2(max(a.x, 0)) in z, and a.w, held to the greatest shininess, in w.
        LitStart,
        /// (1, a.y, 2^a.x, 1) if a.y > 0, else (1, 0, 0, 1).
        LitEnd,
    }
}

/// What one lane of an operand is.
#[derive(Clone, Copy, Bundle)]
pub struct Feed {
    /// The register's lane, unless one of the next two is set.
    pub lane: Value,
    /// Whether it is zero.
    pub is_zero: Value,
    /// Whether it is one.
    pub is_one: Value,
    /// Whether its sign is then flipped.
    pub negate: Value,
}

/// Where an operand comes from.
#[derive(Clone, Copy, Bundle)]
pub struct Route {
    /// Its [`Bank`].
    pub bank: Value,
    /// Its temporary.
    pub register: Value,
    /// Its lanes.
    pub feeds: [Feed; 4],
}

/// One pass of a batch through the datapath.
#[derive(Clone, Copy, Bundle)]
pub struct Step {
    /// Its [`Action`].
    pub action: Value,
    /// a, b and c.
    pub routes: [Route; 3],
    /// The input that they read.
    pub input: Value,
    /// The constant that they read.
    pub constant: Value,
    /// Whether the address register is added to that.
    pub relative: Value,
    /// The table of constants.
    pub constants: Wires<Table>,
    /// Whether the result goes to an output.
    pub is_output: Value,
    /// The output or the temporary.
    pub register: Value,
    /// The lanes that get the result.
    pub mask: [Value; 4],
    /// The lanes that are written. A register's first write gives the others their initial value.
    pub writes: [Value; 4],
    /// It may start once fewer steps than this are unfinished.
    pub lead: Value,
    /// How many vertices the batch has.
    pub count: Value,
    /// The first one's place in the rings.
    pub base: Value,
    /// Whether it is the program's last.
    pub ends_program: Value,
    /// Whether it is the draw's last.
    pub ends_draw: Value,
}

/// What an operation asks of the datapath.
#[derive(Clone, Copy, Bundle)]
struct Recipe {
    action: Value,
    routes: [Route; 3],
    is_output: Value,
    register: Value,
    mask: [Value; 4],
}

impl Route {
    fn of(source: Wires<Source>) -> Self {
        let Wires::<Source> { bank, temporary, swizzle, negate } = source;
        let feed = |lane| Feed { lane, is_zero: lit(false), is_one: lit(false), negate };
        Self { bank, register: temporary.fit(REGISTER), feeds: swizzle.map(feed) }
    }

    fn scratch() -> Self {
        let source = Source { swizzle: [0, 1, 2, 3], ..Default::default() };
        Self { register: lit(SCRATCH), ..Self::of(constant::<Source>(&source)) }
    }

    fn swizzle(self, lanes: [usize; 4]) -> Self {
        Self { feeds: lanes.map(|lane| self.feeds[lane]), ..self }
    }

    /// The same, with a plain one or zero in these lanes.
    fn fill(mut self, lanes: &[usize], one: bool) -> Self {
        for &lane in lanes {
            let feed = &mut self.feeds[lane];
            (feed.is_zero, feed.is_one, feed.negate) = (lit(!one), lit(one), lit(false));
        }
        self
    }

    fn reads_temporary(self) -> Value {
        self.bank.is(Bank::Temporary) & any(self.feeds.map(|feed| !feed.is_zero & !feed.is_one))
    }

    /// The same, with the initial values of a register that holds nothing.
    fn or_initial(self, is_written: Value, is_fed: Value) -> Self {
        let is_blank = self.bank.is(Bank::Temporary) & !is_written;
        let is_origin = self.bank.is(Bank::Input) & !is_fed;
        let feeds = self.feeds.map(|feed| {
            let (is_read, is_w) = (!feed.is_zero & !feed.is_one, feed.lane.eq(3));
            let is_zero = feed.is_zero | is_read & (is_blank | is_origin & !is_w);
            Feed { is_zero, is_one: feed.is_one | is_read & is_origin & is_w, ..feed }
        });
        Self { feeds, ..self }
    }
}

/// The recipe of an instruction, or of one `part` of a `Lit`.
fn recipe(instruction: Wires<Instruction>, part: Value) -> Recipe {
    const ALL: &[usize] = &[0, 1, 2, 3];
    let [a, b, c] = instruction.sources.map(Route::of);
    let Wires::<Destination> { is_output, register, mask } = instruction.destination;
    let (one, nothing) = (b.fill(ALL, true), c.fill(ALL, false));
    let make = |action: Action, routes: [Route; 3]| Recipe {
        action: Value::choice(action),
        routes,
        is_output,
        register,
        mask,
    };
    let unary = |action: Action, a: Route| make(action, [a, one, nothing]);
    let pair = |action: Action| make(action, [a, one, b]);
    let into = |register: usize, mask: [bool; 4], recipe: Recipe| Recipe {
        is_output: lit(false),
        register: lit(register),
        mask: mask.map(lit),
        ..recipe
    };
    let scratch = Route::scratch();
    instruction.operation.switch(|operation| match operation {
        Operation::Mov => unary(Action::Lanewise, a),
        Operation::Mul => make(Action::Lanewise, [a, b, nothing]),
        Operation::Add => pair(Action::Lanewise),
        Operation::Mad => make(Action::Lanewise, [a, b, c]),
        Operation::Dp3 => make(Action::Dot, [a.fill(&[3], false), b, nothing]),
        Operation::Dp4 => make(Action::Dot, [a, b, nothing]),
        Operation::Dst => {
            make(Action::Lanewise, [a.fill(&[0, 3], true), b.fill(&[0, 2], true), nothing])
        }
        Operation::Min => pair(Action::Min),
        Operation::Max => pair(Action::Max),
        Operation::Slt => pair(Action::Slt),
        Operation::Sge => pair(Action::Sge),
        Operation::Rcp => unary(Action::Rcp, a),
        Operation::Rsq => unary(Action::Rsq, a),
        Operation::Exp => unary(Action::Exp, a),
        Operation::Log => unary(Action::Log, a),
        Operation::Arl => into(ADDRESS, [false; 4], unary(Action::Arl, a)),
        Operation::Lit => {
            let start = unary(Action::LitStart, a.swizzle([1, 0, 2, 3]));
            let product = make(Action::Lanewise, [scratch, scratch.swizzle([3; 4]), nothing]);
            let parts: [Recipe; LIT_STEPS] = [
                into(SCRATCH, [true; 4], start),
                into(SCRATCH, [false, false, true, false], product),
                unary(Action::LitEnd, scratch.swizzle([2, 1, 2, 3])),
            ];
            part.pick(&parts)
        }
    })
}

/// The steps of each instruction.
#[named]
pub fn decode(instructions: Stream<(Pass, Turn, Wires<Instruction>)>) -> Stream<Step> {
    let parts =
        instructions.repeat(|(.., it)| it.operation.is(Operation::Lit).select(lit(LIT_STEPS), 1));
    parts.pipeline(|((pass, turn, instruction), part), _| {
        let recipe = recipe(instruction, part.index).aligned().register();
        let ends_program = (turn.last & part.last).register();
        let Recipe { action, routes, is_output, register, mask } = recipe;

        let (temporaries, outputs) = (reg(uint(ADDRESS as u32 + 1)), reg(uint(1 << Output::BITS)));
        let holds = |register: Value| register.pick(&temporaries.flags());
        let output = register.low(Output::BITS);
        let is_first_write = !is_output.select(output.pick(&outputs.flags()), holds(register));
        when(ends_program, || (temporaries, outputs).set((lit(0), lit(0))))
            .or_when(is_output, || outputs.set(outputs | 1 << output))
            .otherwise(|| {
                temporaries.set(temporaries | (1 << register).wrap(temporaries.format()))
            });

        // The temporaries that the steps before it write, the latest first.
        let recent = reg([(is_output, register); MAX_LEAD - 1]);
        recent.set(from_fn(|at| at.checked_sub(1).map_or((is_output, register), |at| recent[at])));
        let relative = instruction.relative.register() & temporaries.bit(ADDRESS as u32);
        let needs = recent.map(|(is_output, written)| {
            let reads = routes.map(|route| route.reads_temporary() & route.register.eq(written));
            !is_output & (any(reads) | relative & written.eq(ADDRESS))
        });
        let lead =
            first_of((1..).zip(needs).map(|(lead, needs)| (needs, lit(lead))), lit(MAX_LEAD));

        let is_fed = instruction.input.pick(&pass.program.inputs.flags());
        let step = Step {
            action,
            routes: routes.map(|route| route.or_initial(holds(route.register), is_fed)),
            input: instruction.input,
            constant: instruction.constant,
            relative,
            constants: pass.program.constants,
            is_output,
            register,
            mask,
            writes: mask.map(|masked| masked | is_first_write),
            lead,
            count: pass.batch.count,
            base: pass.base,
            ends_program,
            ends_draw: ends_program & pass.batch.last,
        };
        step.aligned().register()
    })
}
