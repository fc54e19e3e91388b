//! Texture application (3.8.10): the samplers and the combiners of a draw.

use alloc::vec::Vec;

use isa::shading::{FinalCombiner, MAX_TEXTURE_UNITS, Stage};
use isa::texture::ExtendedSampler;

use super::combine::Combiners;
use super::object::Texture;
use super::sampler::{Description, lod};
use super::{Handle, Unit};
use crate::device::Block;
use crate::pixel::internal::BaseFormat;
use crate::{Context, Result};

/// The largest bias of the level of detail, either way.
pub(super) const MAX_LOD_BIAS: f32 = 15.0;

/// What gives a draw's fragments their colour.
pub(crate) struct Texturing {
    /// Each with its texture unit.
    pub samplers: Vec<(usize, ExtendedSampler)>,
    pub stages: Vec<Stage>,
    pub last: FinalCombiner,
    /// The memory that the samplers read.
    pub blocks: Vec<Block>,
}

impl Unit {
    /// The object of the enabled target of the highest precedence.
    fn texture(&self) -> Option<&Handle> {
        self.enabled.iter().rposition(|&on| on).map(|target| &self.bound[target])
    }
}

impl Context {
    /// The units whose coordinates a draw may need.
    pub(crate) fn enabled_units(&self) -> impl Iterator<Item = usize> {
        (0..self.texture_units).filter(|&unit| self.textures.units[unit].texture().is_some())
    }

    /// The components and the sampler of a unit's texture, if that is complete. It is made
    /// resident, in memory that is added to `blocks`.
    #[inline]
    fn sampler(
        &self,
        unit: &Unit,
        texture: &mut Texture,
        blocks: &mut Vec<Block>,
    ) -> Result<Option<(BaseFormat, ExtendedSampler)>> {
        let Some(Description { base, sampler: mut slot }) = texture.description() else {
            return Ok(None);
        };
        blocks.push(texture.upload(&self.gpu, &mut slot.sampler)?);
        let bias = unit.environment.lod_bias + texture.parameters().lod_bias;
        slot.sampler.lod_bias = lod(bias.clamp(-MAX_LOD_BIAS, MAX_LOD_BIAS));
        let base = match base {
            Some(base) => base,
            None if self.textures.shares_palette => {
                self.textures.shared_palette.lock().attach(&self.gpu, &mut slot, blocks)?
            }
            None => texture.palette.attach(&self.gpu, &mut slot, blocks)?,
        };
        Ok(Some((base, slot)))
    }

    /// Makes the enabled textures resident, and compiles their environments, followed by the
    /// colour sum and fog if asked. A unit whose texture is incomplete is as if disabled.
    pub(crate) fn texturing(&self, colour_sum: bool, fog: bool) -> Result<Texturing> {
        let (mut samplers, mut blocks) = (Vec::new(), Vec::new());
        let mut formats = [None; MAX_TEXTURE_UNITS];
        for (number, unit) in self.textures.units.iter().enumerate() {
            let Some(mut texture) = unit.texture().map(Handle::lock) else { continue };
            if let Some((base, sampler)) = self.sampler(unit, &mut texture, &mut blocks)? {
                samplers.push((number, sampler));
                formats[number] = Some(base);
            }
        }

        let mut combiners = Combiners::default();
        let present = |unit: usize| formats[unit].is_some();
        for (number, unit) in self.textures.units.iter().enumerate() {
            let combination = |format| unit.environment.combination(number, format, present);
            if let Some(combination) = formats[number].and_then(combination) {
                combiners.apply(&combination);
            }
        }
        let (stages, last) = combiners.finish(colour_sum, fog);
        Ok(Texturing { samplers, stages, last, blocks })
    }
}
