//! Runs a quad through the stages from interpolation to the combiners.

use crate::arithmetic::round;
use crate::combine::{Registers, combine};
use crate::fog;
use crate::interpolate::{Interpolator, Weights};
use crate::memory::{Memory, Outside};
use crate::rasterize::QUAD_PIXELS;
use crate::state::Blocks;
use crate::texture::Texture;
use crate::texture_shader;
use alloc::vec::Vec;
use core::array::from_fn;
use isa::Config;
use isa::config::Feature;
use isa::field::{Field, Number};
use isa::format::{Coordinate, Coverage};
use isa::memory::DepthStencil;
use isa::multisample::Multisampling;
use isa::shader::ShaderStage;
use isa::shading::{Register, Role, STIPPLE_LOG2, Shading, Stage};
use isa::state::{Comparison, Operations};
use isa::stream::{Quad, Shaded, Shape};
use isa::texture::ExtendedSampler;

/// A fragment state, ready to shade with.
#[derive(Clone, Debug)]
pub struct Shader {
    /// The per-fragment operations.
    pub operations: Operations,
    /// The address of the count of its fragments that pass.
    pub(crate) count: Option<u32>,
    pub(crate) multisampling: Multisampling,
    pub(crate) shading: Shading,
    pub(crate) textures: Vec<Texture>,
    pub(crate) stages: Vec<Stage>,
    /// Nothing, or the texture shader's stage for each sampler.
    pub(crate) shader: Vec<ShaderStage>,
    /// By register, whether any combiner input names it.
    read: [bool; Register::ALL.len()],
}

impl Shader {
    /// Reads the [`FragmentState`](isa::state::FragmentState) at `address`, as a device of this configuration does.
    pub fn load(memory: &Memory, config: &Config, address: u32) -> Result<Self, Outside> {
        let Blocks { operations: whole, shading, samplers, shader, stages } =
            Blocks::load(memory, config, address)?;
        let texture = |whole: &ExtendedSampler| match config.has(Feature::TextureExtensions) {
            true => Texture::extended(whole),
            false => Texture::new(&whole.sampler),
        };
        let last =
            shading.last.inputs.iter().chain(&shading.last.factors).chain([&shading.last.alpha]);
        let general =
            stages.iter().flat_map(|stage| [stage.colour.inputs, stage.alpha.inputs]).flatten();
        let mut read = [false; Register::ALL.len()];
        general
            .chain(last.map(|input| input.general()))
            .for_each(|it| read[it.register as usize] = true);
        Ok(Self {
            operations: whole.base,
            count: whole.counting.word_on(config),
            multisampling: whole.multisampling,
            shading,
            textures: samplers.iter().map(texture).collect(),
            stages,
            shader,
            read,
        })
    }

    /// Whether shading cannot change the outcome of the stencil and depth tests, so that they may
    /// come first and spare hidden fragments the rest.
    pub fn tests_early(&self) -> bool {
        let roles = &self.shading.roles[..self.textures.len()];
        self.operations.alpha_test == Comparison::Always
            && roles.iter().all(|role| *role <= Role::Primary)
    }

    #[inline]
    pub(crate) fn reads(&self, register: Register) -> bool {
        self.read[register as usize]
    }

    /// Shades a quad's fragments. Its other pixels get the default value.
    pub fn shade(
        &self,
        memory: &Memory,
        interpolator: &Interpolator,
        shape: Shape,
        quad: &Quad,
    ) -> Result<[Shaded; 4], Outside> {
        let fragments = || (0..4).filter(|&pixel| quad.coverage[pixel] != 0);
        let weights: [Weights; 4] = from_fn(|pixel| interpolator.weights(quad, pixel));
        let mut shaded = [Shaded::default(); 4];
        let mut registers = [Registers::default(); 4];
        for pixel in fragments() {
            registers[pixel] = self.interpolated(interpolator, weights[pixel]);
        }

        let mut known = [texture_shader::Pixel::default(); 4];
        let coordinates = |sampler: usize, pixel: usize| match self.shading.roles[sampler] {
            Role::Stipple => stipple_coordinates(quad, pixel),
            _ => interpolator.coordinates(sampler, weights[pixel]),
        };
        for (sampler, &role) in self.shading.roles[..self.shader.len()].iter().enumerate() {
            for (pixel, known) in known.iter_mut().enumerate() {
                let [s, t, r] = coordinates(sampler, pixel);
                let q =
                    if role == Role::Stipple { 0 } else { interpolator.q(sampler, weights[pixel]) };
                known.sets[sampler] = [s, t, r, q];
            }
        }
        let covered = quad.coverage.map(|it| it != 0);
        for (sampler, (texture, role)) in self.textures.iter().zip(self.shading.roles).enumerate() {
            let colours = if self.shader.is_empty() {
                let at = from_fn(|pixel| coordinates(sampler, pixel));
                texture.sample_quad(memory, at, covered)?.map(|it| (it.map(i32::from), false))
            } else {
                self.run_stage(memory, sampler, &mut known, covered)?
            };
            for pixel in fragments() {
                apply(role, colours[pixel], shape, &mut registers[pixel], &mut shaded[pixel]);
            }
        }

        for pixel in fragments() {
            let colour = combine(&self.stages, &self.shading.last, &mut registers[pixel]);
            shaded[pixel].colour = with_coverage(colour, quad.coverage[pixel]);
        }
        Ok(shaded)
    }

    /// Runs one stage of the texture shader on a quad. Gives each pixel's colour, and whether its
    /// depth is out of range.
    fn run_stage(
        &self,
        memory: &Memory,
        sampler: usize,
        known: &mut [texture_shader::Pixel; 4],
        covered: [bool; 4],
    ) -> Result<[([i32; 4], bool); 4], Outside> {
        let stage = &self.shader[sampler];
        let outcomes = known.each_ref().map(|pixel| pixel.run(stage, sampler));
        let results = if texture_shader::samples(stage.action) {
            let (at, wanted) = (outcomes.map(|it| it.at), [true, true, true, covered[3]]);
            self.textures[sampler].sample_quad(memory, at, wanted)?
        } else {
            outcomes.map(|it| it.result)
        };
        Ok(from_fn(|pixel| {
            known[pixel].results[sampler] = results[pixel];
            let outcome = outcomes[pixel];
            (texture_shader::colour(stage, results[pixel], outcome.scale), outcome.rejects)
        }))
    }

    /// The registers that need no texture.
    #[inline]
    fn interpolated(&self, interpolator: &Interpolator, weights: Weights) -> Registers {
        let factor = fog::factor(&self.shading.fog, interpolator.fog(weights));
        let (primary, secondary) = (interpolator.primary(weights), interpolator.secondary(weights));
        untextured(&self.shading, primary, secondary, factor)
    }
}

/// The registers of a fragment with these colours and this fog factor, before any sampler.
#[inline]
pub fn untextured(
    shading: &Shading,
    primary: [u8; 4],
    secondary: [u8; 3],
    factor: u8,
) -> Registers {
    let with_alpha =
        |colour: &[u8], alpha: u8| [colour[0], colour[1], colour[2], alpha].map(i32::from);
    let mut registers = Registers::default();
    registers[Register::Primary] = primary.map(i32::from);
    registers[Register::Secondary] = with_alpha(&secondary, 0);
    registers[Register::Fog] = with_alpha(&shading.fog.colour, factor);
    registers
}

/// Scales a colour's alpha by its fragment's coverage.
#[inline]
pub fn with_coverage([red, green, blue, alpha]: [u8; 4], coverage: u8) -> [u8; 4] {
    [red, green, blue, round(i64::from(alpha) * i64::from(coverage), Coverage::FRACTION) as u8]
}

/// Lets a sampler's colour play its role. It comes with whether it is a depth out of range.
#[inline]
pub fn apply(
    role: Role,
    (colour, rejects): ([i32; 4], bool),
    shape: Shape,
    registers: &mut Registers,
    shaded: &mut Shaded,
) {
    let texel @ [.., alpha] = colour.map(|channel| channel.max(0) as u8);
    let mut fill = |register: Register| registers[register] = colour;
    match role {
        Role::Texture0 => fill(Register::Texture0),
        Role::Texture1 => fill(Register::Texture1),
        Role::Texture2 => fill(Register::Texture2),
        Role::Texture3 => fill(Register::Texture3),
        Role::Primary => registers[Register::Primary] = texel.map(i32::from),
        Role::Mask => shaded.discarded |= alpha == 0,
        Role::Stipple => shaded.discarded |= alpha == 0 && shape == Shape::Triangle,
        Role::Depth => {
            (shaded.has_depth, shaded.depth) = (true, DepthStencil::unpack(&texel).depth);
            shaded.discarded |= rejects;
        }
        Role::Stencil => {
            (shaded.has_stencil, shaded.stencil) = (true, DepthStencil::unpack(&texel).stencil);
        }
    }
}

/// The centre of one of a quad's pixels, in sides of the polygon stipple.
pub fn stipple_coordinates(quad: &Quad, pixel: usize) -> [i64; 3] {
    let [x, y] = from_fn(|axis| {
        let halves = 2 * i64::from(quad.position[axis] + QUAD_PIXELS[pixel][axis]) + 1;
        halves << (Coordinate::FRACTION - STIPPLE_LOG2 - 1)
    });
    [x, y, 0]
}
