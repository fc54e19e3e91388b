//! [`crate::shade`] for a block of pixels.

use super::combine::Registers;
use super::lanes::{Longs, Words};
use super::rasterize::{Block, OFFSETS, Rasterizer};
use super::{interpolate, texture};
use crate::combine::{ALPHA, is_writable};
use crate::fog;
use crate::interpolate::Interpolator;
use crate::memory::{Memory, Outside};
use crate::setup::Ready;
use crate::shade::Shader;
use isa::field::Number;
use isa::format::{Coordinate, Coverage};
use isa::shading::{Register, Role, STIPPLE_LOG2};
use isa::stream::Shape;

/// One primitive under one shader.
pub struct Shading<'a> {
    shader: &'a Shader,
    interpolator: Interpolator,
    is_polygon: bool,
    registers: Registers,
}

impl<'a> Shading<'a> {
    pub fn new(shader: &'a Shader, ready: &Ready) -> Self {
        let is_polygon = ready.primitive.shape == Shape::Triangle;
        Self {
            shader,
            interpolator: Interpolator::new(ready),
            is_polygon,
            registers: Registers::ZERO,
        }
    }

    /// The colours of a block's fragments. Samplers may change the block itself.
    #[inline(always)]
    pub fn shade(
        &mut self,
        memory: &Memory,
        rasterizer: &Rasterizer,
        block: &mut Block,
    ) -> Result<[Words; 4], Outside> {
        let Self { shader, interpolator, registers, .. } = self;
        for stage in &shader.stages {
            for register in
                [&stage.colour, &stage.alpha].into_iter().flat_map(|it| [it.ab, it.cd, it.sum])
            {
                if is_writable(register) {
                    registers[register] = [Words::ZERO; 4];
                }
            }
        }

        let weights = interpolate::weights(interpolator, rasterizer.edges(block.position));
        if shader.reads(Register::Primary) {
            interpolate::colour(&interpolator.primary, &weights, &mut registers[Register::Primary]);
        }
        if shader.reads(Register::Secondary) || shader.reads(Register::ColourSum) {
            interpolate::colour(
                &interpolator.secondary,
                &weights,
                &mut registers[Register::Secondary],
            );
        }
        if shader.reads(Register::Fog) {
            let fog = &shader.shading.fog;
            registers.fill(Register::Fog, fog.colour);
            let distance = interpolate::coordinate(&interpolator.fog, &weights);
            registers[Register::Fog][ALPHA] = distance.map(|it| fog::factor(fog, it).into());
        }

        let sampled = block.live;
        for sampler in 0..shader.textures.len() {
            let role = shader.shading.roles[sampler];
            let at = match role {
                Role::Stipple => {
                    [stipple_coordinate(block, 0), stipple_coordinate(block, 1), Longs::ZERO]
                }
                _ => interpolate::coordinates(interpolator, sampler, &weights),
            };
            let texels = texture::sample(&shader.textures[sampler], memory, &at, sampled)?;
            let channels = texels.bytes();
            match role {
                Role::Texture0 => registers[Register::Texture0] = channels,
                Role::Texture1 => registers[Register::Texture1] = channels,
                Role::Texture2 => registers[Register::Texture2] = channels,
                Role::Texture3 => registers[Register::Texture3] = channels,
                Role::Primary => registers[Register::Primary] = channels,
                Role::Stipple if !self.is_polygon => {}
                Role::Mask | Role::Stipple => block.live = block.live & !channels[ALPHA].equals(0),
                Role::Depth => block.depth = super::fragment::split(texels).0,
                Role::Stencil => block.stencil = Some(super::fragment::split(texels).1),
            }
        }

        registers[Register::Spare0][ALPHA] = registers[Register::Texture0][ALPHA];
        for stage in &shader.stages {
            registers.stage(stage);
        }
        let mut colour = registers.last(&shader.shading.last);
        if let Some(coverage) = block.coverage {
            colour[ALPHA] = (colour[ALPHA] * coverage).round(Coverage::FRACTION);
        }
        Ok(colour)
    }
}

#[inline(always)]
fn stipple_coordinate(block: &Block, axis: usize) -> Longs {
    let halves = (OFFSETS[axis] + block.position[axis] as i32) * 2 + 1;
    halves.widen() << i64::from(Coordinate::FRACTION - STIPPLE_LOG2 - 1)
}
