//! Compiles each fragment state once, wherever it lies.

use super::Irregular;
use super::fragments::Compiled;
use crate::memory::Memory;
use crate::shade::Shader;
use alloc::{boxed::Box, collections::BTreeMap, vec::Vec};
use isa::Config;
use isa::memory::{BLOCK_BYTES, Stored};
use isa::shading::{MAX_STAGES, Sampler, Shading, Stage};
use isa::state::FragmentState;

/// How many are kept from one pass to the next.
const MAX_KEPT: usize = 4096;

#[derive(Default)]
pub struct Shaders {
    pub all: Vec<Compiled>,
    /// By the bytes of their states.
    indices: BTreeMap<Box<[u8]>, u32>,
}

impl Shaders {
    /// Forgets them if they are too many.
    pub fn trim(&mut self) {
        if self.all.len() > MAX_KEPT {
            *self = Self::default();
        }
    }

    /// The index of the shader for the state at an address.
    pub fn find(
        &mut self,
        memory: &Memory,
        config: &Config,
        address: u32,
    ) -> Result<u32, Irregular> {
        let start = address - address % BLOCK_BYTES;
        let shading = memory.load::<Shading>(start + FragmentState::SHADING_OFFSET)?;
        let length = FragmentState::SAMPLERS_OFFSET
            + shading.sampler_count * Sampler::STRIDE
            + shading.stage_count.min(MAX_STAGES as u32) * Stage::STRIDE;
        let bytes = memory.get(start, length as usize)?;
        if let Some(&index) = self.indices.get(bytes) {
            return Ok(index);
        }
        let index = self.all.len() as u32;
        self.all.push(Compiled::new(Shader::load(memory, config, address)?, memory.bytes().len())?);
        self.indices.insert(bytes.into(), index);
        Ok(index)
    }
}
