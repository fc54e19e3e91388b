//! The stages again, sixteen vertices or pixels at a time.
//!
//! The scalar stages are the definition; these give the same bits sooner, which a test checks on
//! random command streams. Rare state, such as a 3D texture or a smooth line, calls the scalar
//! stage lane by lane. The widest instructions that the processor has are chosen at run time.

#![expect(clippy::needless_range_loop, reason = "iterator adaptors are not reliably inlined")]

mod combine;
mod fragment;
mod interpolate;
mod lanes;
mod rasterize;
mod shade;
mod texture;
mod vertex_engine;

pub use lanes::{LANES, Words};

use crate::memory::{Memory, Outside};
use crate::setup::Ready;
use crate::shade::Shader;
use crate::tile::{BLOCK_SIDE, Tile};
use crate::vertex_engine::Vertex;
use crate::vertex_fetch::Inputs;
use isa::format::Vector;
use isa::vertex::Instruction;

/// Builds a function for each instruction set.
macro_rules! for_each_processor {
    ($function:item) => {
        #[multiversion::multiversion(targets(
            "x86_64+avx512f+avx512bw+avx512cd+avx512dq+avx512vl+bmi2+lzcnt",
            "x86_64+avx2+bmi2+lzcnt",
        ))]
        $function
    };
}

for_each_processor! {
    /// Runs a program on up to [`LANES`] vertices.
    pub fn run(program: &[Instruction], constants: &[Vector], inputs: &[Inputs], vertices: &mut [Vertex]) {
        vertex_engine::run(program, constants, inputs, vertices);
    }
}

for_each_processor! {
    /// Draws a primitive on a tile.
    pub fn draw(tile: &mut Tile, memory: &Memory, shader: &Shader, ready: &Ready) -> Result<(), Outside> {
        let (operations, tests_early) = (&shader.operations, shader.tests_early());
        let rasterizer = rasterize::Rasterizer::new(&ready.primitive, &tile.area());
        let mut shading = None;
        let area = rasterizer.area;
        let starts = |axis: usize| area.start[axis] / BLOCK_SIDE..area.end[axis].div_ceil(BLOCK_SIDE);
        for row in starts(1) {
            for column in starts(0) {
                let position = [column * BLOCK_SIDE, row * BLOCK_SIDE];
                let Some(mut block) = rasterizer.block(position) else { continue };
                tile.counts.fragments += u64::from(block.live.count());
                let stored = tile.block(position);
                if tests_early {
                    block.live = fragment::test(stored, operations, &block);
                    if !block.live.any() {
                        continue;
                    }
                }
                let shading = shading.get_or_insert_with(|| shade::Shading::new(shader, ready));
                let colour = shading.shade(memory, &rasterizer, &mut block)?;
                if !tests_early {
                    block.live = block.live & fragment::alpha_test(operations, &colour);
                    block.live = fragment::test(stored, operations, &block);
                }
                fragment::paint(stored, operations, &colour, block.live);
            }
        }
        Ok(())
    }
}
