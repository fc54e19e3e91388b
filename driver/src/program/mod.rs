//! Compiles the fixed-function vertex stage to programs for the vertex engine.

mod builder;
mod compile;
mod key;
mod light;
mod schedule;
mod uniform;

pub(crate) use key::Key;

use crate::device::{Block, Evictable};
use crate::vertex::{Attributes, Current};
use crate::{Context, Result};
use alloc::{collections::BTreeMap, vec::Vec};
use isa::command::Span;
use isa::format::{Scaled, Vector};
use isa::memory::Stored;
use isa::vertex::{INPUTS, Instruction};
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
    fn new(key: &Key) -> Self {
        let code = compile::compile(key);
        let instructions = schedule::schedule(&code.steps);
        Self { instructions, uniforms: code.uniforms, place: Evictable::default() }
    }

    fn constants(&self, gl: &Context, key: &Key) -> Vec<Vector> {
        let evaluator = Evaluator::new(gl, key);
        let scaled = |lane: f64| Scaled::from_f32(lane as f32);
        self.uniforms.iter().map(|&uniform| evaluator.value(uniform).map(scaled)).collect()
    }
}

/// The programs that a context has compiled.
#[derive(Default)]
pub(crate) struct Programs(BTreeMap<Key, Program>);

impl Programs {
    fn get(&mut self, key: &Key) -> &mut Program {
        if self.0.len() > MAX_CACHED {
            self.0.clear();
        }
        self.0.entry(*key).or_insert_with(|| Program::new(key))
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
        let mut programs = core::mem::take(&mut self.programs);
        let result = action(self, programs.get(key));
        self.programs = programs;
        result
    }

    pub(crate) fn device_stage(&mut self, key: &Key) -> Result<DeviceStage> {
        self.with_program(key, |gl, program| {
            let block = match program.place.get() {
                Some(block) => block,
                None => {
                    let bytes = Instruction::store_all(&program.instructions);
                    gl.gpu.queue().fill_evictable(&mut program.place, &bytes)?
                }
            };
            let span = Span { address: block.address(), count: program.instructions.len() as u32 };
            Ok(DeviceStage { block, program: span, constants: program.constants(gl, key) })
        })
    }

    /// The vertex stage in the current state, for vertices that differ in the `varying` attributes.
    pub(crate) fn host_stage(&mut self, varying: Attributes) -> HostStage {
        let drawn = varying.iter().filter(|&attribute| Attributes::DRAWN.contains(attribute));
        let varying = drawn.take(INPUTS).collect();
        let key = self.program_key(varying, varying, 0..self.texture_units);
        self.with_program(&key, |gl, program| HostStage {
            varying,
            instructions: program.instructions.clone(),
            constants: program.constants(gl, &key),
        })
    }
}
