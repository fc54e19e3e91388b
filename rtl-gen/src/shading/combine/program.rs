//! Keeps each slot's passes, with all that can be known of them before a fragment comes.
//!
//! Each part has a memory of its own, and is read in the stage that needs it.

use super::passes::{self, Ending, PASS, Pass, writes};
use super::registers::{Bus, CODES, RESULT, TEXTURES, VARIABLES, code, set_of};
use super::roles::texture_of;
use crate::builder::*;
use crate::shading::blocks::StateWords;
use crate::shading::stream::SLOTS;
use isa::Config;
use isa::format::Rgba;
use isa::shading::{Input, Portion, Register};
use std::array::from_fn;

/// What holds for a whole program.
#[derive(Clone, Copy, Bundle)]
pub struct Summary {
    /// The number of its last pass.
    pub last_pass: Value,
    /// What follows that.
    pub ending: Ending,
}

/// The registers that a pass touches.
#[derive(Clone, Copy, Bundle)]
pub struct Accesses {
    /// Those that it reads, but `Zero`.
    pub reads: Value,
    /// Those that it writes.
    pub writes: Value,
    /// Whether an earlier pass wrote a colour or a texture, which then needs two buses.
    pub displaced: Value,
}

/// The registers that hold something as a pass starts.
#[derive(Clone, Copy, Bundle)]
pub struct Contents {
    /// Those whose colour, and those whose alpha, an earlier pass wrote.
    pub written: [Value; 2],
    /// The textures that a sampler fills.
    pub sampled: [Value; TEXTURES.end - TEXTURES.start],
}

/// A [`Portion`] without its inputs.
#[derive(Clone, Copy, Bundle)]
pub struct Outputs {
    /// `ab`, `cd` and `sum`.
    pub targets: [Value; 3],
    /// `ab_dot` and `cd_dot`.
    pub dots: [Value; 2],
    pub mux: Value,
    pub bias: Value,
    pub scale: Value,
}

/// The programs. But for the summaries, the memories are read at an [`address`].
pub struct Programs {
    /// By slot, in LUT RAM.
    pub summaries: Memory<Summary>,
    /// What each pass touches.
    pub accesses: Memory<Accesses>,
    /// What it finds.
    pub contents: Memory<Contents>,
    /// Its constants.
    pub constants: Memory<Wires<[Rgba; 2]>>,
    /// The inputs of its colour and alpha portions.
    pub inputs: Memory<Wires<[[Input; 4]; 2]>>,
    /// Their outputs.
    pub outputs: Memory<[Outputs; 2]>,
}

/// Where a pass is kept.
pub fn address(slot: Value, pass: Value) -> Value {
    concat([pass, slot])
}

#[named]
impl Programs {
    /// Compiles every state that comes.
    pub fn compile(config: &Config, state: &StateWords) -> Self {
        passes::lower(state, |Pass { slot, head, index, stage, ending }| {
            let portions = [stage.colour, stage.alpha];
            let inputs = portions.map(|portion| portion.inputs);
            let outputs = portions.map(outputs_of);
            let reads = set_of(|register| {
                let is_named = any(inputs.concat().iter().map(|it| it.register.eq(register)));
                let decides =
                    any(portions.map(|it| it.mux)) & (register == Register::Spare0 as usize);
                (is_named | decides) & (register != Register::Zero as usize)
            });
            let [colours, alphas] =
                [(stage.colour, RESULT + 1), (stage.alpha, VARIABLES.end)].map(|(portion, end)| {
                    set_of(|it| writes(&portion, code(it)) & (VARIABLES.start..end).contains(&it))
                });

            let so_far = reg([Value::zero(uint(CODES as u32)); 2]).no_reset();
            let is_first = index.eq(0).delay(colours.age());
            let written = is_first.select(so_far.zeros(), so_far);
            so_far.set([written[0] | colours, written[1] | alphas]);
            let either = written[0] | written[1];
            let displaced = (Bus::Colours.among(either) | Bus::Textures.among(either)).ne(0);
            let sampled = from_fn(|texture| {
                let roles = head.roles[..config.samplers()].iter().enumerate();
                any(roles.map(|(at, &role)| head.sampler_count.gt(at) & texture_of(role)[texture]))
            });

            let summary = Summary { last_pass: index, ending };
            let summaries = lut_ram(SLOTS, summary);
            summaries.write(slot, summary);
            let at = address(slot, index);
            let accesses = keep(at, Accesses { reads, writes: colours | alphas, displaced });
            let contents = keep(at, Contents { written, sampled });
            let (constants, inputs, outputs) =
                (keep(at, stage.constants), keep(at, inputs), keep(at, outputs));
            Self { summaries, accesses, contents, constants, inputs, outputs }
        })
    }
}

fn outputs_of(portion: Wires<Portion>) -> Outputs {
    let Wires::<Portion> { ab, cd, sum, ab_dot, cd_dot, mux, bias, scale, .. } = portion;
    Outputs { targets: [ab, cd, sum], dots: [ab_dot, cd_dot], mux, bias, scale }
}

/// A memory for one part of every pass. A slot is not written while it is in use.
fn keep<T: Bundle>(address: Value, part: T) -> Memory<T> {
    let memory = block_ram(SLOTS << PASS.bits, part.clone(), Collision::Garbage);
    memory.write(address, part);
    memory
}
