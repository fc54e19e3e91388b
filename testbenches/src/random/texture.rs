//! Random samplers, with their texels.

use super::Maker;
use isa::config::Feature;
use isa::field::{Field, Number};
use isa::format::{Lod, MAX_SIDE_LOG2};
use isa::memory::BLOCK_BYTES;
use isa::shader::{ShaderAction, ShaderConstant, ShaderStage, Tint};
use isa::shading::{MAX_LEVELS, Sampler};
use isa::texture::{Addressing, Content, ExtendedSampler, PALETTE_BYTES, Sampling};
use rand::Rng;
use rand::seq::SliceRandom;
use std::array::from_fn;

const LEVEL: i32 = 1 << Lod::FRACTION;

/// A texture shader's stage for a sampler. Its terms mostly read earlier results, and mostly stay
/// near the texture.
pub fn shader_stage(rng: &mut impl Rng, sampler: u32) -> ShaderStage {
    let mut stage = ShaderStage::unpack(&rng.r#gen::<[u8; ShaderStage::BYTES]>());
    stage.action = *ShaderAction::ALL.choose(rng).expect("there are actions");
    if sampler == 0 && rng.gen_bool(0.7) {
        stage.action = ShaderAction::Plain;
    }
    for term in stage.terms.iter_mut().filter(|_| sampler > 0) {
        if rng.gen_bool(0.9) {
            (term.set, term.input) = (rng.gen_range(0..=sampler), rng.gen_range(0..sampler));
            term.constants = term
                .constants
                .map(|it| it >> (ShaderConstant::BITS - ShaderConstant::FRACTION - 2));
        }
    }
    stage.tints = stage.tints.map(|tint| if rng.gen_bool(0.5) { Tint::Unsigned } else { tint });
    stage
}

impl Maker<'_> {
    pub(super) fn sampler(&mut self) -> ExtendedSampler {
        let mut sampler = self.noise::<Sampler>();
        let dimensions = sampler.dimensions.count();
        sampler.size_log2 = from_fn(|_| self.rng.gen_range(0..=[8, 6, 3][dimensions - 1]));
        if self.is_wild(0.2) {
            sampler.size_log2 = [1; 3];
            sampler.size_log2[self.rng.gen_range(0..dimensions)] = MAX_SIDE_LOG2;
        }
        sampler.has_border = self.chance(0.2);
        sampler.lod_bias %= 2 * LEVEL;
        sampler.min_lod = self.mostly::<Lod>(-4 * LEVEL);
        sampler.max_lod = self.mostly::<Lod>(12 * LEVEL);
        let mut whole = ExtendedSampler::from(sampler);
        if self.config.has(Feature::TextureExtensions) && self.chance(0.3) {
            self.extend(&mut whole);
        } else if self.config.has(Feature::TextureExtensions) && self.chance(0.3) {
            whole.sampling.probes_log2 = self.noise::<Sampling>().probes_log2;
        }
        for level in 0..MAX_LEVELS {
            whole.sampler.levels[level] = self.texels(whole.level_bytes(level as u32) as usize);
        }
        whole
    }

    fn extend(&mut self, ExtendedSampler { sampler, sampling }: &mut ExtendedSampler) {
        *sampling = self.noise::<Sampling>();
        sampling.palette = self.texels(PALETTE_BYTES as usize);
        sampling.content = self.mostly::<Content>(Content::Colour);
        if sampling.addressing != Addressing::Normalized {
            // Coordinates are a few units from zero, and a rectangle counts them in texels.
            sampler.size_log2 = from_fn(|_| self.rng.gen_range(0..=4));
            sampling.last_texel = from_fn(|_| self.rng.gen_range(0..6));
        }
    }

    /// Places so many bytes, and gives their block.
    fn texels(&mut self, count: usize) -> u32 {
        let mut texels = self.bytes(count.next_multiple_of(BLOCK_BYTES as usize));
        // Noise alone would hardly ever give a mask the zero that discards.
        texels.iter_mut().filter(|byte| **byte < 40).for_each(|byte| *byte = 0);
        self.batch.place_bytes(&texels) / BLOCK_BYTES
    }
}
