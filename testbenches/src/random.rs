//! Random command streams over all state, for the whole pipeline.
//!
//! Any bits may stand in any field, except that addresses name what was placed. The choices lean
//! towards fragments that reach the target, since only those can show a difference.

mod texture;

pub use texture::shader_stage;

use isa::command::{Clear, Command, Draw, Indices, Mode, Pointer, Scratch};
use isa::config::Feature;
use isa::field::{Field, Number};
use isa::format::{Coordinate, DEPTH_ONE, DashPhase, Scaled, Vector, Width};
use isa::memory::{BLOCK_BYTES, MIN_SCRATCH_BYTES, Stored, WORD_BYTES, surface_bytes};
use isa::multisample::{Multisampling, SampleCount, SampledTarget};
use isa::occlusion::{Count, Counting};
use isa::shading::{
    FinalCombiner, FinalInput, MAX_STAGES, Mapping, Register, Role, Scale, Shading, Stage,
};
use isa::state::{
    ClearState, Comparison, Coordinates, Equation, ExtendedFragmentState, ExtendedGeometryState,
    FragmentState, GeometryExtension, GeometryState, Operations, PolygonMode, Rectangle, Target,
    Viewport, WriteMask,
};
use isa::stream::Job;
use isa::texture::Sampling;
use isa::vertex::{
    Array, Bank, Component, Destination, Instruction, Operation, Output, Source, TEMPORARIES,
};
use isa::{Batch, Config};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use std::array::from_fn;
use std::ops::Range;

/// The inputs that arrays feed: a position, two colours and three more vectors.
const FED_INPUTS: u32 = 6;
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
}

impl Manner {
    const PLAIN: Self = Self { count: None, start: 0, is_noisy: false };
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
    let Manner { count, start, is_noisy } = manner;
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
    let mut maker = Maker { rng, extras, scope, is_noisy, config, target, binding, counts, batch };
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
    is_noisy: bool,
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
        if self.chance(if self.is_noisy { 0.5 } else { 0.2 }) { self.noise::<F>() } else { usual }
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
        if self.chance(0.1) {
            let is_plain = self.extras.gen_bool(0.3);
            self.batch.push(if is_plain { Command::BindTarget(self.target) } else { self.binding });
        }
        let mut job = self.job();
        if self.chance(0.2) {
            (job.program, job.geometry) = (last.program, last.geometry);
        }
        if self.chance(0.2) {
            job.fragment = last.fragment;
        }
        self.batch.bind(&job);
        let mut command = Command::Draw(job.draw);
        while self.chance(0.3) {
            let list = [command, Command::Return].map(|command| command.encode());
            command =
                Command::Call(Pointer { address: self.batch.place_bytes(list.as_flattened()) });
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
        let (program, arrays) = (self.program(), self.arrays());
        let constants: Vec<Vector> = (0..8).map(|_| from_fn(|_| self.number(-2.0..2.0))).collect();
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
        Job {
            draw: self.draw(),
            program: self.batch.place::<Instruction>(&program),
            constants: self.batch.place::<Vector>(&constants),
            arrays: self.batch.place::<Array>(&arrays),
            geometry: self.batch.place::<ExtendedGeometryState>(&[geometry]).address,
            fragment: self.batch.place_bytes(&fragment.store()),
            fresh: false,
        }
    }

    fn draw(&mut self) -> Draw {
        let named = self.scope.vertices - 2;
        let fewest = if self.is_noisy { named / 2 } else { 0 };
        let (indices, count) = (self.noise::<Indices>(), self.rng.gen_range(fewest..named));
        let size = if indices == Indices::Short { size_of::<u16>() } else { size_of::<u32>() };
        let numbers = (0..count).map(|_| self.rng.gen_range(0..named));
        let bytes: Vec<u8> =
            numbers.flat_map(|it| it.to_le_bytes().into_iter().take(size)).collect();
        Draw {
            mode: Mode::ALL[self.rng.gen_range(0..Mode::ALL.len())],
            indices,
            index_address: self.batch.place_bytes(&bytes),
            base: self.rng.gen_range(0..=2),
            count,
        }
    }

    fn arrays(&mut self) -> Vec<Array> {
        // Some draws are specks, most are within the window, and some leave even the guard band.
        let reach = [0.05, 0.7, 1.5, 1.5, 4.0][self.rng.gen_range(0..5)];
        let nearest = if self.chance(0.2) { -0.5 } else { 0.6 };
        let repeats = 2f32.powi(self.rng.gen_range(-2..6));
        let array = |input: u32| {
            let mut vectors: Vec<Vector> = (0..self.scope.vertices)
                .map(|_| {
                    match input {
                        0 => [-reach..reach, -reach..reach, -1.0..1.0, nearest..2.0],
                        1 | 2 => from_fn(|_| -0.2..1.2),
                        _ => [-repeats..repeats, -repeats..repeats, -1.0..2.0, -0.2..2.0],
                    }
                    .map(|range| self.number(range))
                })
                .collect();
            if self.scope.is_wild {
                self.distort(input, &mut vectors);
            }
            if self.scope.hugs_edges && input == 0 {
                vectors.iter_mut().for_each(|position| self.snap(position));
            }
            let is_bytes = input == 2;
            Array {
                address: self.batch.place::<Vector>(&vectors).address,
                stride: if input > 0 && self.chance(0.1) { 0 } else { Vector::STRIDE as u16 },
                input,
                component: if is_bytes { Component::UnitByte } else { Component::Float },
                last_lane: if self.chance(0.7) {
                    3
                } else {
                    self.rng.gen_range(u32::from(!self.is_noisy)..3)
                },
            }
        };
        (0..FED_INPUTS).map(array).collect()
    }

    /// Squeezes an input's vectors about one of them, and scales them together or each alone.
    fn distort(&mut self, input: u32, vectors: &mut [Vector]) {
        let centre = vectors[0].map(|lane| f32::from_bits(lane.0));
        let spread: [f32; 4] = match input {
            0 => [
                self.size(0.3, -10.0..0.0),
                self.size(0.3, -10.0..0.0),
                1.0,
                if self.chance(0.2) { 0.0 } else { self.size(0.7, -12.0..0.0) },
            ],
            _ => [self.size(0.4, -30.0..0.0); 4],
        };
        let all = if input > 2 { self.size(0.5, -12.0..18.0) } else { 1.0 };
        let depths =
            if input == 0 && self.chance(0.5) { self.rng.gen_range(0.0..10.0) } else { 0f32 };
        for vector in vectors {
            let scale = all * self.rng.gen_range(-depths..=depths).exp2();
            *vector = from_fn(|lane| {
                let offset = f32::from_bits(vector[lane].0) - centre[lane];
                Scaled::from_f32((centre[lane] + offset * spread[lane]) * scale)
            });
        }
    }

    /// Moves some of a position's lanes to where a comparison is a tie.
    fn snap(&mut self, position: &mut Vector) {
        const SMALLEST_TILE: u32 = 32;
        let w = f32::from_bits(position[3].0);
        for (lane, side) in position.iter_mut().zip([self.target.width, self.target.height, 1]) {
            let pixel = self.rng.gen_range(0..=side);
            let window = match self.rng.gen_range(0..5) {
                0 => (side * self.rng.gen_range(0..2)) as f32,
                1 => pixel.next_multiple_of(SMALLEST_TILE).min(side) as f32,
                2 => pixel as f32 + 0.5,
                _ => continue,
            };
            *lane = Scaled::from_f32((2.0 * window / side as f32 - 1.0) * w);
        }
    }

    /// Some instructions of any kind, then a move to most outputs.
    fn program(&mut self) -> Vec<Instruction> {
        let temporaries = if self.is_noisy && self.chance(0.5) { TEMPORARIES as u32 } else { 3 };
        let mut program = Vec::new();
        for _ in 0..self.rng.gen_range(0..if self.is_noisy { 24 } else { 10 }) {
            let mut any = self.noise::<Instruction>();
            any.operation = Operation::ALL[self.rng.gen_range(0..Operation::ALL.len())];
            any.destination.is_output = false;
            any.destination.register %= temporaries;
            any.sources.iter_mut().for_each(|source| source.temporary %= temporaries);
            program.push(Instruction {
                input: any.input % (FED_INPUTS + 1),
                constant: any.constant % 9,
                ..any
            });
        }
        for &output in Output::ALL {
            let is_position = output == Output::Position;
            let input = match output {
                Output::Position => 0,
                _ if Output::COLOURS.contains(&output) => self.rng.gen_range(1..3),
                _ => self.rng.gen_range(3..FED_INPUTS),
            };
            let bank = if !is_position && self.chance(0.2) { Bank::Temporary } else { Bank::Input };
            let temporary = self.rng.gen_range(0..temporaries);
            let source = Source { bank, temporary, swizzle: [0, 1, 2, 3], negate: false };
            let destination =
                Destination { is_output: true, register: output as u32, mask: [true; 4] };
            if is_position || self.chance(if output == Output::HiddenEdge { 0.2 } else { 0.9 }) {
                program.push(Instruction {
                    destination,
                    sources: [source; 3],
                    input,
                    ..Instruction::ZERO
                });
            }
        }
        program
    }

    fn geometry(&mut self) -> ExtendedGeometryState {
        let Target { width, height, .. } = self.target;
        let half = [width, height, DEPTH_ONE].map(|side| Scaled::from_f32(side as f32 / 2.0));
        let whole = Rectangle::of_size(width, height);
        let mut state = self.noise::<GeometryState>();
        state.viewport = Viewport { scale: half, offset: half };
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

    fn fragment(&mut self) -> ExtendedFragmentState {
        let mut operations = self.noise::<Operations>();
        operations.alpha_test = self.mostly::<Comparison>(Comparison::Always);
        operations.stencil.test = self.mostly::<Comparison>(Comparison::Always);
        if self.chance(0.5) {
            operations.depth_test = Comparison::Always;
        }
        if self.chance(0.5) {
            operations.blend.equation = Equation::Replace;
        }
        operations.mask = self.mostly::<WriteMask>(WriteMask::ALL);

        let sampler_count = self.rng.gen_range(0..=self.config.samplers());
        let most_stages =
            if self.chance(if self.is_noisy { 0.5 } else { 0.2 }) { MAX_STAGES } else { 2 };
        let stage_count = self.rng.gen_range(0..=most_stages);
        let mut shading = self.noise::<Shading>();
        shading.roles = from_fn(|index| self.mostly::<Role>(Role::ALL[index]));
        shading.fog.end = shading.fog.end.rem_euclid(3 << Coordinate::FRACTION);
        let textures = &Register::ALL[Register::Texture0 as usize..];
        let mut filled = vec![Register::Primary, Register::Secondary];
        filled.extend(&textures[..sampler_count.min(self.config.texture_units as usize)]);
        let textured = filled[filled.len() - 1];
        if self.is_noisy {
            filled.extend([
                Register::Spare0,
                Register::Spare1,
                Register::Constant0,
                Register::Constant1,
            ]);
        }
        if self.chance(if self.is_noisy { 0.4 } else { 0.8 }) {
            // What the stages or a texture made, perhaps under fog.
            let shown = if stage_count > 0 { Register::Spare0 } else { textured };
            let [fog, zero] = [Register::Fog, Register::Zero].map(FinalInput::colour);
            let inputs = [FinalInput::alpha(Register::Fog), FinalInput::colour(shown), fog, zero];
            let plain = FinalCombiner::pass(shown);
            shading.last = if self.chance(0.3) { FinalCombiner { inputs, ..plain } } else { plain };
        }
        let samplers: Vec<_> = (0..sampler_count).map(|_| self.sampler()).collect();
        let mut state = ExtendedFragmentState::from(FragmentState {
            operations,
            shading,
            samplers: samplers.iter().map(|it| it.sampler).collect(),
            stages: (0..stage_count).map(|_| self.stage(&filled)).collect(),
        });
        state.samplings = from_fn(|at| samplers.get(at).map_or(Sampling::ZERO, |it| it.sampling));
        if self.config.has(Feature::TextureShaders)
            && self.extras.gen_bool(if self.is_noisy { 0.5 } else { 0.2 })
        {
            state.shader =
                (0..sampler_count as u32).map(|at| shader_stage(&mut self.extras, at)).collect();
        }
        state
    }

    /// A stage that mostly reads the `filled` registers, and mostly stays short of saturating.
    fn stage(&mut self, filled: &[Register]) -> Stage {
        let mut stage = self.noise::<Stage>();
        for portion in [&mut stage.colour, &mut stage.alpha] {
            for input in &mut portion.inputs {
                let register = filled[self.rng.gen_range(0..filled.len())];
                input.register = self.mostly::<Register>(register);
                input.mapping = self.mostly::<Mapping>(Mapping::Unsigned);
            }
            portion.sum = self.mostly::<Register>(Register::Spare0);
            portion.scale = self.mostly::<Scale>(Scale::One);
            portion.bias = self.mostly::<bool>(false);
        }
        // Texture environments have nothing negative, and many factors of 0 and 1.
        if self.is_wild(0.6) {
            for portion in [&mut stage.colour, &mut stage.alpha] {
                (portion.ab_dot, portion.cd_dot, portion.mux, portion.bias) = Default::default();
                for input in &mut portion.inputs {
                    input.mapping = [Mapping::Unsigned, Mapping::Invert][self.rng.gen_range(0..2)];
                    input.register = if self.chance(0.3) { Register::Zero } else { input.register };
                }
            }
        }
        stage
    }
}
