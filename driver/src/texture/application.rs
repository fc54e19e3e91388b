//! Texture application (3.8.10): the samplers and the combiners of a draw.

use alloc::vec::Vec;

use isa::shader::{ShaderStage, Tint};
use isa::shading::{FinalCombiner, MAX_TEXTURE_UNITS, Role, Stage};
use isa::state::Coordinates;
use isa::texture::ExtendedSampler;

use super::combine::Combiners;
use super::format::Storage;
use super::object::Texture;
use super::sampler::{Description, lod};
use super::{Handle, Unit};
use crate::device::Block;
use crate::pixel::internal::BaseFormat;
use crate::{Context, Result};

/// The largest bias of the level of detail, either way.
pub(super) const MAX_LOD_BIAS: f32 = 15.0;

/// What a texture unit comes to on the device.
pub(crate) struct Sampled {
    pub unit: usize,
    pub role: Role,
    pub slot: ExtendedSampler,
    /// Those that it takes, unless they are the usual ones of its texture.
    pub coordinates: Option<Coordinates>,
    /// The components that its environment sees, if that applies.
    pub(super) base: Option<BaseFormat>,
    /// Its stage of the texture shader, unless it can do without.
    pub(super) stage: Option<ShaderStage>,
}

/// What gives a draw's fragments their colour.
pub(crate) struct Texturing {
    pub samplers: Vec<Sampled>,
    /// Nothing, or the texture shader's stage for each.
    pub shader: Vec<ShaderStage>,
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
        let is_enabled = |unit: &Unit| match self.textures.has_shader {
            true => unit.shader.is_on(),
            false => unit.texture().is_some(),
        };
        (0..self.texture_units).filter(move |&unit| is_enabled(&self.textures.units[unit]))
    }

    /// What a unit makes of a texture, if that is complete. It is made resident, in memory that is
    /// added to `blocks`.
    #[inline]
    pub(super) fn sampled(
        &self,
        unit: usize,
        texture: &mut Texture,
        blocks: &mut Vec<Block>,
    ) -> Result<Option<Sampled>> {
        let Some(Description { base, storage, sampler: mut slot }) = texture.description() else {
            return Ok(None);
        };
        blocks.push(texture.upload(&self.gpu, &mut slot.sampler)?);
        let bias = self.textures.units[unit].environment.lod_bias + texture.parameters().lod_bias;
        slot.sampler.lod_bias = lod(bias.clamp(-MAX_LOD_BIAS, MAX_LOD_BIAS));
        let base = match storage {
            Storage::Indices(_) if self.textures.shares_palette => {
                Some(self.textures.shared_palette.lock().attach(&self.gpu, &mut slot, blocks)?)
            }
            Storage::Indices(_) => Some(texture.palette.attach(&self.gpu, &mut slot, blocks)?),
            _ => base,
        };
        let mut tints = storage.numbers().map(|numbers| numbers.colour().1);
        if base == Some(BaseFormat::Alpha) && (tints.is_some() || self.textures.has_shader) {
            let missing = if self.textures.has_shader { Tint::One } else { Tint::Zero };
            tints.get_or_insert_default()[..3].fill(missing);
        }
        let stage = tints.map(|tints| ShaderStage { tints, ..ShaderStage::plain() });
        Ok(Some(Sampled { unit, role: Role::ALL[unit], slot, coordinates: None, base, stage }))
    }

    /// Makes the enabled textures resident, and compiles their environments, followed by the
    /// colour sum and fog if asked. A unit whose texture is incomplete is as if disabled.
    pub(crate) fn texturing(&self, colour_sum: bool, fog: bool) -> Result<Texturing> {
        let (mut samplers, mut blocks) = (Vec::new(), Vec::new());
        if self.textures.has_shader {
            samplers = self.compile_shader(&mut blocks)?;
        } else {
            for (number, unit) in self.textures.units.iter().enumerate() {
                let Some(mut texture) = unit.texture().map(Handle::lock) else { continue };
                samplers.extend(self.sampled(number, &mut texture, &mut blocks)?);
            }
        }
        let shader: Vec<ShaderStage> = match samplers.iter().any(|it| it.stage.is_some()) {
            true => samplers.iter().map(|it| it.stage.unwrap_or_else(ShaderStage::plain)).collect(),
            false => Vec::new(),
        };

        let (mut combiners, mut present) = (Combiners::default(), [false; MAX_TEXTURE_UNITS]);
        samplers.iter().for_each(|it| present[it.unit] = true);
        let has_signs = shader.iter().any(|stage| stage.tints.contains(&Tint::Signed));
        for &Sampled { unit, base, .. } in &samplers {
            let environment = &self.textures.units[unit].environment;
            let combination =
                |base| environment.combination(unit, base, |it| present[it], has_signs);
            base.and_then(combination).inspect(|it| combiners.apply(it));
        }
        let (stages, last) = combiners.finish(colour_sum, fog);
        Ok(Texturing { samplers, shader, stages, last, blocks })
    }
}
