//! The vertex engine alone, for callers that go on with the scalar stages.

use super::program::{Code, Graph, Wanted};
use super::vertex_engine::{BATCH, Engine, Numbers, Sources};
use super::vertex_fetch::Inputs;
use crate::Instructions;
use crate::geometry::Bound;
use crate::memory::Memory;
use crate::simd::Irregular;
use crate::simd::instructions::with_lanes;
use crate::vertex_engine::Vertex;
use alloc::vec::Vec;
use core::array::from_fn;
use isa::format::Scaled;
use isa::vertex::Output;

/// Runs one draw's program.
pub struct Transformer {
    inputs: Inputs,
    constants: Vec<[u8; size_of::<Scaled>()]>,
    code: Code,
    engine: Engine,
}

impl Transformer {
    pub fn new(bound: &Bound) -> Result<Self, Irregular> {
        let inputs = Inputs::new(bound.arrays.iter().copied())?;
        Ok(Self {
            constants: bound.constants.iter().flatten().map(|it| it.0.to_le_bytes()).collect(),
            code: Graph::new(&bound.program, &inputs.fed).code(Wanted::ALL),
            engine: Engine::default(),
            inputs,
        })
    }

    /// Hands on the vertices of these numbers: all of them, or none.
    pub fn run(
        &mut self,
        memory: &Memory,
        numbers: &[u32],
        mut take: impl FnMut(Vertex),
    ) -> Result<(), Irregular> {
        self.inputs.check(memory, numbers.iter().copied().max().unwrap_or_default())?;
        for numbers in numbers.chunks(BATCH) {
            self.run_batch(memory, numbers, &mut take);
        }
        Ok(())
    }

    fn run_batch(&mut self, memory: &Memory, numbers: &[u32], take: &mut dyn FnMut(Vertex)) {
        let sources = Sources { memory, inputs: &self.inputs, constants: &self.constants };
        let mut batch = Numbers::default();
        for &number in numbers {
            batch.offer(number, true);
        }
        let results = with_lanes!(Instructions::default(), W => {
            self.engine.run::<W>(&self.code, sources, &mut batch)
        });
        for place in (0..=u8::MAX).take(numbers.len()) {
            take(Vertex(from_fn(|at| from_fn(|lane| results.value(Output::ALL[at], lane, place)))));
        }
    }
}
