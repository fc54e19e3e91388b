//! Takes a run through the stages from interpolation to the tile, as [`crate::shade`] does a quad.

use super::blend::Blender;
use super::block::{BLOCKS, Row, Run, fragments};
use super::combine::{Combiners, Registers};
use super::coordinates::Source;
use super::fog;
use super::interpolate::{self, Weights};
use super::sieve::{MAX_STENCIL, Test, Timing};
use super::texture::{self, Sampling};
use super::tile::{Access, COLOUR, DEPTH_STENCIL, Tile};
use crate::shade::Shader;
use crate::simd::Irregular;
use crate::simd::lanes::{BYTE_BITS, Lanes, apart};
use crate::simd::surface::Readable;
use alloc::vec::Vec;
use core::ops::Range;
use isa::field::Number;
use isa::format::Coverage;
use isa::shading::{Register, Role};
use isa::state::Comparison;

/// Where alpha lies in a colour.
const ALPHA_PLACE: u32 = 3 * BYTE_BITS;

/// The rows that shading works in.
#[derive(Default)]
pub struct Bench {
    weights: Weights,
    /// The combiners'.
    rows: Vec<Row>,
    spare: Row,
    references: Row,
    texture: texture::Bench,
}

/// A fragment state, with all decided that does not depend on a primitive.
pub struct Compiled {
    shader: Shader,
    pub(super) timing: Timing,
    /// Whether anything is left to do after the early tests.
    pub(super) needs_fragments: bool,
    /// Whether each fragment that passes the early tests replaces its pixel's colour.
    pub(super) is_opaque: bool,
    /// The address of the count of its fragments, if the early tests decide which pass.
    pub(super) early_count: Option<u32>,
    /// The same if only shading does. Then none may be dropped for being hidden.
    pub(super) late_count: Option<u32>,
    /// What it does with each buffer of a tile.
    pub(super) accesses: [Access; 2],
    /// The samplers that make a difference, by index.
    samplers: Vec<(usize, Role, Sampling)>,
    combiners: Combiners,
    blender: Blender,
}

/// The register that a role fills.
fn register(role: Role) -> Option<Register> {
    match role {
        Role::Texture0 => Some(Register::Texture0),
        Role::Texture1 => Some(Register::Texture1),
        Role::Texture2 => Some(Register::Texture2),
        Role::Texture3 => Some(Register::Texture3),
        Role::Primary => Some(Register::Primary),
        Role::Mask | Role::Stipple | Role::Depth | Role::Stencil => None,
    }
}

impl Compiled {
    /// For a memory of this many bytes.
    pub fn new(mut shader: Shader, memory: usize) -> Result<Self, Irregular> {
        Irregular::unless(shader.shader.is_empty())?;
        let (timing, blender) = (Timing::new(&shader), Blender::new(&shader.operations));
        let [early_count, late_count] =
            [true, false].map(|early| shader.count.filter(|_| shader.tests_early() == early));
        let (textures, roles) = (core::mem::take(&mut shader.textures), shader.shading.roles);
        let sampled = roles[..textures.len()].iter().copied().filter_map(register);
        let filled = sampled.chain([Register::Primary, Register::Secondary, Register::Fog]);
        let combiners = Combiners::new(&shader, filled.fold(Registers::default(), Registers::with));
        let mut samplers = Vec::new();
        for (index, (texture, role)) in textures.into_iter().zip(roles).enumerate() {
            // Even one that is not needed could fault.
            let sampling = Sampling::new(texture, memory)?;
            if register(role).is_none_or(|it| combiners.inputs.has(it)) {
                samplers.push((index, role, sampling));
            }
        }
        let needs_fragments = blender.written != 0 || timing.late.is_some() || late_count.is_some();
        let colour = if blender.written != 0 { Access::Write } else { Access::Nothing };
        let accesses = [colour, timing.late.unwrap_or(timing.early).access()];
        let discards =
            samplers.iter().any(|(_, role, _)| matches!(role, Role::Mask | Role::Stipple))
                || shader.operations.alpha_test != Comparison::Always;
        let is_opaque = blender.replaces() && !discards && timing.late.is_none();
        Ok(Self {
            shader,
            timing,
            needs_fragments,
            is_opaque,
            early_count,
            late_count,
            accesses,
            samplers,
            combiners,
            blender,
        })
    }

    /// The bytes that it reads.
    pub fn spans(&self) -> impl Iterator<Item = &Range<usize>> {
        self.samplers.iter().flat_map(|(.., sampling)| sampling.spans())
    }

    pub(super) fn shade<W: Lanes>(
        &self,
        run: &mut Run,
        bench: &mut Bench,
        readable: &Readable,
        tile: &mut Tile,
    ) {
        let Bench { weights, rows, spare, references, texture } = bench;
        if rows.len() < self.combiners.rows() {
            rows.resize(self.combiners.rows(), Row::default());
        }
        let wanted = |it: Register| self.combiners.inputs.has(it).then(|| &rows[it as usize]);
        interpolate::weigh::<W>(run, weights, spare);
        wanted(Register::Primary).inspect(|row| interpolate::colour::<W, 0>(run, weights, row));
        wanted(Register::Secondary).inspect(|row| interpolate::colour::<W, 1>(run, weights, row));
        wanted(Register::Fog)
            .inspect(|row| fog::fill::<W>(&self.shader.shading.fog, run, weights, row));

        let mut given_references = None;
        for (index, role, sampling) in &self.samplers {
            let source =
                if *role == Role::Stipple { Source::Stipple } else { Source::of(run, *index) };
            let to = match role {
                Role::Stencil => given_references.insert(&*references),
                _ => register(*role).and_then(wanted).unwrap_or(spare),
            };
            sampling.sample::<W>((run, weights, source), readable, texture, to);
            match role {
                Role::Mask | Role::Stipple => discard::<W>(run, to, *role == Role::Mask),
                Role::Depth => replace_depths::<W>(run, to),
                _ => {}
            }
        }

        let colours = self.combiners.run::<W>(&self.shader, rows, run.len());
        if run.is_smooth {
            cover::<W>(run, colours);
        }
        if self.shader.operations.alpha_test != Comparison::Always || self.timing.late.is_some() {
            self.test::<W>(run, colours, given_references, tile);
        }
        if let Some(address) = self.late_count {
            tile.passed.add(address, fragments(run.blocks));
        }
        self.blender.paint::<W>(run.blocks, colours, &mut tile.buffers[COLOUR]);
    }

    /// The alpha test, and the tests that had to wait for it.
    fn test<W: Lanes>(
        &self,
        run: &mut Run,
        colours: &Row,
        references: Option<&Row>,
        tile: &mut Tile,
    ) {
        let (operations, late) = (&self.shader.operations, self.timing.late);
        let (test, reference) =
            (Test::new(operations.alpha_test), i32::from(operations.alpha_reference));
        apart!(W, {
            for (at, block) in run.blocks.iter_mut().enumerate() {
                let alpha = colours.get::<W>(at).down(ALPHA_PLACE);
                let mut live = block.mask::<W>() & test.passes(alpha, reference.into());
                if let Some(sieve) = &late {
                    let stored =
                        &mut tile.buffers[DEPTH_STENCIL][usize::from(block.place) % BLOCKS];
                    let mut reference = None;
                    if let Some(row) = references {
                        reference = Some(row.get::<W>(at) & MAX_STENCIL);
                    }
                    live = sieve.apply(stored, live, W::new(run.depths[at]), reference);
                }
                block.live = live.signs() as u8;
            }
        });
    }
}

/// Discards where texels have no alpha: from all primitives, or from filled polygons only.
fn discard<W: Lanes>(run: &mut Run, texels: &Row, from_all: bool) {
    apart!(W, {
        for at in 0..run.len() {
            if from_all || run.ramps(at).is_polygon {
                run.blocks[at].live &= texels.get::<W>(at).down(ALPHA_PLACE).above(0).signs() as u8;
            }
        }
    });
}

fn replace_depths<W: Lanes>(run: &mut Run, texels: &Row) {
    apart!(W, {
        for (at, depths) in run.depths.iter_mut().enumerate() {
            *depths = texels.get::<W>(at).down(BYTE_BITS).lanes();
        }
    });
}

/// Scales the alpha of smooth primitives by their coverage.
fn cover<W: Lanes>(run: &Run, colours: &Row) {
    apart!(W, {
        for at in 0..run.len() {
            let colour = colours.get::<W>(at);
            let alpha =
                (colour.down(ALPHA_PLACE) * W::new(run.coverages[at])).round(Coverage::FRACTION);
            colours.set(at, colour & ((1 << ALPHA_PLACE) - 1) | alpha << ALPHA_PLACE);
        }
    });
}
