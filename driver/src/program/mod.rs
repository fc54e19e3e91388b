//! Compiles the vertex stage, fixed or programmed, to programs for the vertex engine.

mod builder;
mod compile;
mod fade;
mod key;
mod light;
mod schedule;
mod texgen;
mod translate;
mod uniform;

pub(crate) use key::Key;

use crate::device::{Block, Evictable};
use crate::vertex::{Attribute, Attributes, Current};
use crate::vertex_program::{Code, Object};
use crate::{Context, Gpu, Result};
use alloc::{collections::BTreeMap, vec::Vec};
use isa::command::Span;
use isa::format::{Scaled, Vector};
use isa::memory::Stored;
use isa::vertex::{INPUTS, Instruction, MAX_CONSTANTS, MAX_INSTRUCTIONS};
use refmodel::vertex_engine::{self, Vertex};
use uniform::{Evaluator, Uniform};

/// How many programs a context keeps before it starts afresh.
const MAX_CACHED: usize = 512;

struct Program {
    instructions: Vec<Instruction>,
    uniforms: Vec<Uniform>,
    place: Evictable,
}

impl Program {
    fn new(key: &Key, user: Option<&Code>) -> Self {
        let (instructions, uniforms) = match user {
            Some(code) => translate::translate(code, key),
            None => {
                let code = compile::compile(key);
                (schedule::schedule(&code.steps), code.uniforms)
            }
        };
        let lengths = [instructions.len(), uniforms.len()];
        debug_assert!(lengths[0] <= MAX_INSTRUCTIONS && lengths[1] <= MAX_CONSTANTS, "{lengths:?}");
        Self { instructions, uniforms, place: Evictable::default() }
    }

    /// Puts it in device memory, unless it is there.
    fn upload(&mut self, gpu: &Gpu) -> Result<Block> {
        let Some(block) = self.place.get() else {
            let bytes = Instruction::store_all(&self.instructions);
            return gpu.queue().fill_evictable(&mut self.place, &bytes);
        };
        Ok(block)
    }

    fn constants(&self, gl: &Context, key: &Key) -> Vec<Vector> {
        let evaluator = Evaluator::new(gl, key);
        self.uniforms.iter().map(|&uniform| evaluator.value(uniform)).collect()
    }
}

/// The programs that have been compiled from a context's states, or from one user's program.
#[derive(Default)]
pub(crate) struct Programs(BTreeMap<Key, Program>);

impl Programs {
    fn get(&mut self, key: &Key, user: Option<&Code>) -> &mut Program {
        if self.0.len() > MAX_CACHED {
            self.0.clear();
        }
        self.0.entry(*key).or_insert_with(|| Program::new(key, user))
    }

    /// Whether any of them is in device memory.
    pub fn is_resident(&self) -> bool {
        self.0.values().any(|program| program.place.get().is_some())
    }
}

/// A program in device memory, with the constants of one draw.
pub(crate) struct DeviceStage {
    pub block: Block,
    pub program: Span,
    pub constants: Vec<Vector>,
}

/// The vertex stage as the host runs it, with the model's code. Sampler n's coordinates are unit n's.
pub(crate) struct HostStage {
    varying: Attributes,
    instructions: Vec<Instruction>,
    constants: Vec<Vector>,
}

impl HostStage {
    /// Processes one vertex, of whose values only the varying ones count.
    pub fn run(&self, values: &Current) -> Vertex {
        let mut inputs = [Vector::default(); INPUTS];
        for (input, attribute) in inputs.iter_mut().zip(self.varying.iter()) {
            *input = values[attribute].map(Scaled::from_f32);
        }
        vertex_engine::run(&self.instructions, &self.constants, &inputs)
    }
}

impl Context {
    /// Lends out the program for a key.
    fn with_program<T>(&mut self, key: &Key, action: impl FnOnce(&Self, &mut Program) -> T) -> T {
        if let Some(user) = self.active_program().filter(|_| !key.is_rectangle) {
            return action(self, user.compiled.lock().get(key, Some(&user.code)));
        }
        let mut programs = core::mem::take(&mut self.programs);
        let result = action(self, programs.get(key, None));
        self.programs = programs;
        result
    }

    pub(crate) fn device_stage(&mut self, key: &Key) -> Result<DeviceStage> {
        self.with_program(key, |gl, program| {
            let block = program.upload(&gl.gpu)?;
            let span = Span { address: block.address(), count: program.instructions.len() as u32 };
            Ok(DeviceStage { block, program: span, constants: program.constants(gl, key) })
        })
    }

    /// Puts a user's program in device memory, as a draw from arrays of all its inputs runs it.
    pub(crate) fn make_resident(&self, user: &Object) -> Result {
        let varying = user.code.inputs | Attributes::when(true, Attribute::POSITION);
        let key = Key { varying, ..Key::default() }.with_plain_units(self.enabled_units());
        user.compiled.lock().get(&key, Some(&user.code)).upload(&self.gpu).map(drop)
    }

    /// The vertex stage in the current state, for vertices that differ in the `varying` attributes.
    pub(crate) fn host_stage(&mut self, varying: Attributes) -> HostStage {
        let varying = (varying & Attributes::DRAWN).iter().take(INPUTS).collect();
        self.host_stage_of(&self.program_key(varying, varying, 0..self.texture_units))
    }

    /// That of the raster position, which is never weighted, and whose secondary colour and fog
    /// coordinate are kept for whatever is enabled later.
    pub(crate) fn raster_stage(&mut self) -> HostStage {
        let varying = Attributes::when(true, Attribute::POSITION);
        let key = self.program_key(varying, varying, 0..self.texture_units);
        self.host_stage_of(&Key { is_raster: true, is_weighted: false, secondary: true, ..key })
    }

    fn host_stage_of(&mut self, key: &Key) -> HostStage {
        self.with_program(key, |gl, program| HostStage {
            varying: key.varying,
            instructions: program.instructions.clone(),
            constants: program.constants(gl, key),
        })
    }
}
