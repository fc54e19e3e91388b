//! Random command streams over all state, for the whole pipeline.
//!
//! Any bits may stand in any field, except that addresses name what was placed. The choices lean
//! towards fragments that reach the target, since only those can show a difference.

mod fragment;
mod spelling;
mod texture;
mod vertex;

pub use texture::shader_stage;

use isa::command::{Clear, Command, Pointer, Scratch, Span};
use isa::field::{Field, Number};
use isa::format::{DEPTH_ONE, DashPhase, Scaled, Vector, Width};
use isa::memory::{BLOCK_BYTES, MIN_SCRATCH_BYTES, WORD_BYTES, surface_bytes};
use isa::multisample::{Multisampling, SampleCount, SampledTarget};
use isa::occlusion::{Count, Counting};
use isa::state::{
    ClearState, Coordinates, ExtendedGeometryState, GeometryExtension, GeometryState, PolygonMode,
    Rectangle, Target, Viewport, WriteMask,
};
use isa::stream::Job;
use isa::vertex::{Array, Instruction};
use isa::{Batch, Config};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use std::array::from_fn;
use std::ops::Range;
use vertex::Vertices;

/// How many occlusion counts the draws of a stream share.
const COUNTS: u32 = 3;
const EXTREMES: [f32; 8] = [0.0, -0.0, 1e-38, -1e-20, 4e9, -3e38, f32::INFINITY, f32::NAN];

/// How far the choices of a stream range.
#[derive(Clone, Debug)]
pub struct Scope {
    /// The target's width and height.
    pub sides: [Range<u32>; 2],
    /// How many vertices a draw's arrays hold. At least 3.
    pub vertices: u32,
    /// Whether numbers come in every size: specks and slivers, corners whose w are far apart or
    /// the same, coordinates far from zero, and the longest textures.
    pub is_wild: bool,
    /// Whether corners often lie exactly on the frustum, on a tile's edge or on a pixel's centre.
    pub hugs_edges: bool,
}

impl Scope {
    /// Small enough to simulate.
    pub const SMALL: Self =
        Self { sides: [20..100, 20..80], vertices: 12, is_wild: false, hugs_edges: false };
}

/// How else one submission differs from another.
#[derive(Clone, Copy)]
pub(crate) struct Manner {
    /// Its samples, if its target has any.
    pub count: Option<SampleCount>,
    /// Where its scratch memory starts. All else follows that.
    pub start: u32,
    /// Whether it leans less towards what shows in the picture, and more towards rare state.
    pub is_noisy: bool,
    /// Whether it also takes the hardware's special paths, such as bare tiles and huge triangles.
    pub is_thorough: bool,
    /// How many indices each draw has, if it is to use its few vertices over and over.
    pub flood: Option<u32>,
}

impl Manner {
    const PLAIN: Self =
        Self { count: None, start: 0, is_noisy: false, is_thorough: false, flood: None };
}

/// A submission that clears a target and makes `draws` draws to it, and that target.
pub fn submission(seed: u64, config: &Config, draws: usize) -> (Batch, Target) {
    submission_in(&Scope::SMALL, seed, config, draws)
}

/// The same, in any scope.
pub fn submission_in(scope: &Scope, seed: u64, config: &Config, draws: usize) -> (Batch, Target) {
    make(scope, seed, config, draws, Manner::PLAIN)
}

/// The same with so many samples for each pixel, and the target of the resolved pixels. Now and
/// then it draws to those alone, so that they no longer agree with their samples.
pub fn sampled_submission(
    seed: u64,
    config: &Config,
    draws: usize,
    count: SampleCount,
) -> (Batch, Target) {
    make(&Scope::SMALL, seed, config, draws, Manner { count: Some(count), ..Manner::PLAIN })
}

pub(crate) fn make(
    scope: &Scope,
    seed: u64,
    config: &Config,
    draws: usize,
    manner: Manner,
) -> (Batch, Target) {
    let Manner { count, start, .. } = manner;
    let mut rng = SmallRng::seed_from_u64(seed);
    let [width, height] = scope.sides.clone().map(|side| rng.gen_range(side));
    let bytes = surface_bytes(width, height);
    let target = Target {
        colour: start + MIN_SCRATCH_BYTES,
        depth_stencil: start + MIN_SCRATCH_BYTES + bytes,
        width,
        height,
    };
    let (mut binding, mut end) = (Command::BindTarget(target), target.depth_stencil + bytes);
    if let Some(count) = count {
        let samples = Target { colour: target.depth_stencil + count.get() * bytes, ..target };
        let resolved = target.colour / BLOCK_BYTES;
        binding = Command::BindSampledTarget(SampledTarget { samples, count, resolved });
        end = samples.colour + count.get() * bytes;
    }
    let (mut extras, mut batch) = (SmallRng::seed_from_u64(!seed), Batch::new(end));
    let starts: [Count; COUNTS as usize] = from_fn(|_| [0, Count::MAX][extras.gen_range(0..2)]);
    let counts = batch.place_bytes(starts.map(Count::to_le_bytes).as_flattened());
    let mut maker = Maker { rng, extras, scope, manner, config, target, binding, counts, batch };
    maker.batch.push(Command::BindScratch(Scratch { address: start, bytes: MIN_SCRATCH_BYTES }));
    maker.batch.push(binding);
    maker.clear(Rectangle::of_size(width, height), WriteMask::ALL);
    let mut job = maker.job();
    for _ in 0..draws {
        job = maker.step(job);
    }
    (maker.batch, target)
}

struct Maker<'a> {
    rng: SmallRng,
    /// Chooses the state that only some devices read, so that the rest does not depend on it.
    extras: SmallRng,
    scope: &'a Scope,
    manner: Manner,
    config: &'a Config,
    target: Target,
    /// Binds it, or else the samples that are resolved to it.
    binding: Command,
    /// Where the occlusion counts lie.
    counts: u32,
    batch: Batch,
}

impl Maker<'_> {
    fn chance(&mut self, probability: f64) -> bool {
        self.rng.gen_bool(probability)
    }

    /// Whether a wild stream takes a chance.
    fn is_wild(&mut self, probability: f64) -> bool {
        self.scope.is_wild && self.chance(probability)
    }

    /// Whether a noisy stream takes a chance.
    fn is_rare(&mut self, probability: f64) -> bool {
        self.manner.is_noisy && self.chance(probability)
    }

    /// Whether a thorough stream does.
    fn is_special(&mut self, probability: f64) -> bool {
        self.manner.is_thorough && self.chance(probability)
    }

    /// A power of 2, or else 1.
    fn size(&mut self, probability: f64, powers: Range<f32>) -> f32 {
        if self.is_wild(probability) { self.rng.gen_range(powers).exp2() } else { 1.0 }
    }

    fn bytes(&mut self, count: usize) -> Vec<u8> {
        (0..count).map(|_| self.rng.r#gen()).collect()
    }

    fn noise<F: Field>(&mut self) -> F::Host {
        F::unpack(&self.bytes(F::BYTES))
    }

    /// `usual`, or now and then anything.
    fn mostly<F: Field>(&mut self, usual: F::Host) -> F::Host {
        if self.chance(if self.manner.is_noisy { 0.5 } else { 0.2 }) {
            self.noise::<F>()
        } else {
            usual
        }
    }

    fn number(&mut self, range: Range<f32>) -> Scaled {
        Scaled::from_f32(match self.chance(0.01) {
            true => EXTREMES[self.rng.gen_range(0..EXTREMES.len())],
            false => self.rng.gen_range(range),
        })
    }

    /// One draw, perhaps after a clear or a new pass, and perhaps with the last draw's state.
    fn step(&mut self, last: Job) -> Job {
        if self.chance(0.1) {
            let (area, mask) = (self.area(), self.noise::<WriteMask>());
            self.clear(area, mask);
        }
        if self.chance(0.1) && self.manner.flood.is_none() {
            let is_plain = self.extras.gen_bool(0.3);
            self.batch.push(if is_plain { Command::BindTarget(self.target) } else { self.binding });
        }
        if self.is_special(0.12) {
            // A pass that starts so does not load its colours, until one turns out to be needed.
            let mask = WriteMask { colour: [false; 4], ..WriteMask::ALL };
            self.batch.push(self.binding);
            self.clear(Rectangle::of_size(self.target.width, self.target.height), mask);
        }
        let mut job = self.job();
        if self.is_rare(0.03) {
            // None at all, or more than the hardware holds.
            let span = if self.chance(0.5) { &mut job.program } else { &mut job.constants };
            span.count = if self.chance(0.5) { 0 } else { self.noise::<Span>().count };
        }
        if self.chance(0.2) {
            (job.program, job.geometry) = (last.program, last.geometry);
        }
        if self.chance(0.2) {
            job.fragment = last.fragment;
        }
        self.batch.bind(&job);
        let mut command = Command::Draw(job.draw);
        while self.chance(0.3) {
            command = Command::Call(Pointer { address: self.place_list(command) });
        }
        self.batch.push(command);
        job
    }

    fn area(&mut self) -> Rectangle {
        let sides = [self.target.width, self.target.height];
        let start = sides.map(|side| self.rng.gen_range(0..side / 2));
        Rectangle { start, end: sides.map(|side| self.rng.gen_range(side / 2..side + 4)) }
    }

    fn clear(&mut self, area: Rectangle, mask: WriteMask) {
        let state = ClearState { mask, ..self.noise::<ClearState>() };
        let state = self.batch.place::<ClearState>(&[state]).address;
        self.batch.push(Command::Clear(Clear { state, area }));
    }

    fn job(&mut self) -> Job {
        let Vertices { program, mut arrays, constants } = self.vertices();
        let (geometry, mut fragment) = (self.geometry(), self.fragment());
        let address = self.counts + self.extras.gen_range(0..COUNTS * WORD_BYTES);
        fragment.counting = Counting { counts: self.extras.gen_bool(0.6), address };
        let mut chance = |probability| self.extras.gen_bool(probability);
        fragment.multisampling = Multisampling {
            at_samples: chance(0.8),
            alpha_to_coverage: chance(0.2),
            alpha_to_one: chance(0.2),
            dropped: from_fn(|_| chance(0.05)),
        };
        let mut draw = self.draw();
        if self.is_rare(0.5) {
            self.renumber(&mut draw, &mut arrays);
        }
        Job {
            draw,
            program: self.place::<Instruction>(&program),
            constants: self.place::<Vector>(&constants),
            arrays: self.place::<Array>(&arrays),
            geometry: self.place::<ExtendedGeometryState>(&[geometry]).address,
            fragment: self.place_fragment(&fragment),
            fresh: false,
        }
    }

    fn geometry(&mut self) -> ExtendedGeometryState {
        let Target { width, height, .. } = self.target;
        let half = [width, height, DEPTH_ONE].map(|side| Scaled::from_f32(side as f32 / 2.0));
        let whole = Rectangle::of_size(width, height);
        let mut state = self.noise::<GeometryState>();
        state.viewport = Viewport { scale: half, offset: half };
        if self.is_special(0.15) {
            let zoom = self.rng.gen_range(0.0..9f32).exp2();
            for (at, side) in [width, height].into_iter().enumerate() {
                let reach = zoom * side as f32 / 2.0;
                state.viewport.scale[at] = self.number(-reach..reach);
                state.viewport.offset[at] = self.number(-reach / 8.0..reach / 4.0);
            }
        }
        [state.viewport_area, state.scissor] =
            from_fn(|_| if self.chance(0.2) { self.area() } else { whole });
        state.varyings.secondary_and_fog = self.mostly::<bool>(true);
        for used in &mut state.varyings.coordinates {
            if *used == Coordinates::Unused {
                *used = self.mostly::<Coordinates>(Coordinates::Planar);
            }
        }
        state.flat = self.mostly::<bool>(false);
        state.clip_planes = from_fn(|_| self.chance(0.05));
        [state.front_mode, state.back_mode] = from_fn(|_| match self.chance(0.6) {
            true => PolygonMode::Fill,
            false => self.noise::<PolygonMode>(),
        });
        let is_sampled = matches!(self.binding, Command::BindSampledTarget(_));
        [state.smooth_points, state.smooth_lines, state.smooth_polygons] =
            from_fn(|_| self.chance(if is_sampled { 0.7 } else { 0.25 }));
        state.line_width %= 5 << Width::FRACTION;
        state.point_size %= 12 << Width::FRACTION;
        state.offset.factor = self.number(-2.0..2.0);
        state.offset.units = self.number(-1e5..1e5);
        state.stipple.step = (1u32 << DashPhase::FRACTION).div_ceil(self.rng.gen_range(1..6));
        if self.chance(0.5) {
            state.stipple.gaps = 0;
        }
        let extension = GeometryExtension { point_sizes: self.extras.gen_bool(0.4) };
        ExtendedGeometryState { base: state, extension }
    }
}
