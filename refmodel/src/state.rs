//! Reads a fragment state from memory.

use crate::memory::{Memory, Outside};
use alloc::vec::Vec;
use isa::Config;
use isa::config::Feature;
use isa::memory::{BLOCK_BYTES, Stored};
use isa::occlusion::ExtendedOperations;
use isa::shader::{ExtendedShading, ShaderStage};
use isa::shading::{MAX_STAGES, Sampler, Shading, Stage};
use isa::state::FragmentState;
use isa::texture::ExtendedSampler;

/// As much of a [`FragmentState`] as a device reads.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Blocks {
    /// The per-fragment operations.
    pub operations: ExtendedOperations,
    /// Fog, the final combiner and the samplers' roles.
    pub shading: Shading,
    /// The samplers.
    pub samplers: Vec<ExtendedSampler>,
    /// Nothing, or the texture shader's stage for each sampler.
    pub shader: Vec<ShaderStage>,
    /// The general combiner stages.
    pub stages: Vec<Stage>,
}

impl Blocks {
    /// Reads the state at `address`, as a device of this configuration does.
    pub fn load(memory: &Memory, config: &Config, address: u32) -> Result<Self, Outside> {
        let part = |offset: u32| (address - address % BLOCK_BYTES).wrapping_add(offset);
        let head = memory.load::<ExtendedShading>(part(FragmentState::SHADING_OFFSET))?;
        let shading = head.base;
        let sampler_count = config.samplers().min(shading.sampler_count as usize);
        let samplers = memory
            .load_all::<ExtendedSampler>(part(FragmentState::SAMPLERS_OFFSET), sampler_count)?;
        let stages = part(FragmentState::SAMPLERS_OFFSET + shading.sampler_count * Sampler::STRIDE);
        let stages =
            memory.load_all::<Stage>(stages, MAX_STAGES.min(shading.stage_count as usize))?;
        let shader = match head.has_shader && config.has(Feature::TextureShaders) {
            true => memory.load_all::<ShaderStage>(part(head.shader_offset()), sampler_count)?,
            false => Vec::new(),
        };
        let operations = memory.load::<ExtendedOperations>(part(0))?;
        Ok(Self { operations, shading, samplers, shader, stages })
    }
}
