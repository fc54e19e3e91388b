//! Draws on the tile half and with the model's stages alike, and compares the two memories.

use std::array::from_fn;

use isa::Config;
use isa::bin::{CHUNK_WORDS, Order, OrderKind, max_tiles};
use isa::command::{Clear, Scratch};
use isa::config::Feature;
use isa::field::U;
use isa::format::MAX_SIDE;
use isa::memory::{
    BLOCK_BYTES, DepthStencil, MIN_SCRATCH_BYTES, PIXEL_BYTES, Stored, WORD_BYTES, row_bytes,
    surface_bytes,
};
use isa::multisample::{Multisampling, SampleCount, SampledTarget};
use isa::occlusion::Counting;
use isa::shading::Role;
use isa::state::{
    ClearState, ExtendedFragmentState, FragmentState, Operations, Rectangle, Target, WriteMask,
};
use isa::stream::{Primitive, Quad};
use rand::prelude::*;
use refmodel::fragment::Pixel;
use refmodel::multisample::{Sample, SampleRasterizer, resolve};
use refmodel::rasterize::{QUAD_PIXELS, Rasterizer, overlap};
use rtl_gen::tile::samples::{SAMPLES, Samples};
use rtl_gen::tile::{bin, engine, occlusion, of_engine};
use sinopia_testbenches::bench::{Bench, Memory, Stalls};

use super::shader::{BATCH_CLOCKS, Shader, shade};

/// The presets between which the tile half differs.
pub const CONFIGS: [Config; 2] = [Config::STANDARD, Config::SMALL];

/// Room for the state blocks.
const STATE_BYTES: u32 = 1 << 18;

/// A fragment state in memory.
#[derive(Clone)]
pub struct State {
    pub address: u32,
    operations: Operations,
    /// The address of its occlusion count.
    count: Option<u32>,
    multisampling: Multisampling,
    pub roles: Vec<Role>,
}

/// The tile half, with memory that starts as noise.
pub struct Rig {
    pub bench: Bench,
    pub random: SmallRng,
    pub memory: Memory,
    pub target: Target,
    /// The whole target, if that is only its samples.
    sampled: Option<SampledTarget>,
    pub shaders: Vec<Shader>,
    config: Config,
    /// Memory as the model leaves it, up to the start of scratch memory.
    expected: Vec<u8>,
    next_free: u32,
    states: Vec<State>,
    /// The fragments that the model and the hardware have rasterized.
    counts: [u64; 2],
}

impl Rig {
    /// With a target of this size, and the least scratch memory.
    pub fn new(config: &Config, stalls: Stalls, size: [u32; 2]) -> Self {
        Self::with_ports(config, stalls, size, |_, memory| memory.clone())
    }

    /// The same, where `port` chooses the memory that each client sees.
    pub fn with_ports(
        config: &Config,
        stalls: Stalls,
        size: [u32; 2],
        port: impl Fn(&str, &Memory) -> Memory,
    ) -> Self {
        Self::build(config, stalls, size, None, port)
    }

    /// With a multisampled target, whose resolved colours are noise of their own.
    pub fn sampled(config: &Config, stalls: Stalls, size: [u32; 2], count: SampleCount) -> Self {
        Self::build(config, stalls, size, Some(count), |_, memory| memory.clone())
    }

    fn build(
        config: &Config,
        stalls: Stalls,
        [width, height]: [u32; 2],
        count: Option<SampleCount>,
        port: impl Fn(&str, &Memory) -> Memory,
    ) -> Self {
        let mut random =
            SmallRng::seed_from_u64(if let Stalls::Random(it) = stalls { it } else { 0 });
        let rows = height.min(MAX_SIDE) * count.map_or(1, SampleCount::get);
        let layer = surface_bytes(width.min(MAX_SIDE), rows) + BLOCK_BYTES;
        let target =
            Target { colour: STATE_BYTES, depth_stencil: STATE_BYTES + layer, width, height };
        let resolved = (STATE_BYTES + 2 * layer) / BLOCK_BYTES;
        let sampled = count.map(|count| SampledTarget { samples: target, count, resolved });
        let scratch = STATE_BYTES + (2 + u32::from(count.is_some())) * layer;
        let mut noise = vec![0; (scratch + MIN_SCRATCH_BYTES) as usize];
        random.fill_bytes(&mut noise);
        let expected = noise[..scratch as usize].to_vec();
        let memory = Memory::from(noise);

        let mut bench = Bench::new(rtl_gen::tile::unit(config), stalls);
        bench.reader(bin::READER, &port(bin::READER, &memory));
        bin::WRITERS.iter().for_each(|name| bench.writer(name, &port(name, &memory)));
        for at in 0..config.tile_engines as usize {
            for name in engine::READERS {
                bench.reader(&of_engine(name, at), &port(name, &memory));
            }
            bench.writer(&of_engine(engine::WRITER, at), &port(engine::WRITER, &memory));
        }
        if config.has(Feature::OcclusionCounts) {
            bench.reader(occlusion::READER, &memory);
            bench.writer(occlusion::WRITER, &memory);
        }
        bench.run((max_tiles(config) << config.overlap).into());
        let mut rig = Self {
            bench,
            random,
            memory,
            target,
            sampled,
            shaders: (0..config.tile_engines).map(|_| Shader::default()).collect(),
            config: config.clone(),
            expected,
            next_free: 0,
            states: Vec::new(),
            counts: [0; 2],
        };
        rig.bind_scratch(MIN_SCRATCH_BYTES);
        rig.bind_target();
        rig
    }

    /// The target's pixels.
    pub fn area(&self) -> Rectangle {
        Rectangle::of_size(self.target.width.min(MAX_SIDE), self.target.height.min(MAX_SIDE))
    }

    /// Binds the last `bytes` of memory, so that writing past them fails.
    fn bind_scratch(&mut self, bytes: u32) {
        let address = self.expected.len() as u32 + MIN_SCRATCH_BYTES - bytes;
        let scratch = Scratch { address, bytes };
        self.order(Order { kind: OrderKind::Scratch, scratch, ..Order::default() });
    }

    /// Binds so little scratch memory that only about this many bytes of it take primitives.
    pub fn shrink_scratch(&mut self, bytes: u32) {
        self.bind_scratch(2 * max_tiles(&self.config) * CHUNK_WORDS * WORD_BYTES + bytes);
    }

    pub fn bind_target(&mut self) {
        if self.config.has(Feature::Multisampling) {
            let samples = self
                .sampled
                .map(|it| Samples { count_log2: it.count.log2(), resolved: it.resolved });
            self.bench.set::<Samples>(SAMPLES, &samples.unwrap_or_default());
        }
        self.order(Order { kind: OrderKind::Target, target: self.target, ..Order::default() });
    }

    fn put(&mut self, bytes: &[u8]) -> u32 {
        let address = self.next_free;
        self.next_free += (bytes.len() as u32).next_multiple_of(BLOCK_BYTES);
        assert!(self.next_free <= STATE_BYTES);
        self.memory.write(address, bytes);
        self.expected[address as usize..][..bytes.len()].copy_from_slice(bytes);
        address
    }

    /// Puts a fragment state in memory.
    pub fn state(&mut self, state: &FragmentState) -> State {
        self.counted_state(state, None)
    }

    /// Puts an occlusion count in memory.
    pub fn count(&mut self, start: u64) -> u32 {
        self.put(&start.to_le_bytes())
    }

    /// An occlusion count as the hardware has left it.
    pub fn read_count(&self, address: u32) -> u64 {
        u64::from_le_bytes(self.memory.read(address, 8).try_into().unwrap())
    }

    /// Puts a fragment state in memory, whose fragments may add to a count.
    pub fn counted_state(&mut self, state: &FragmentState, count: Option<u32>) -> State {
        self.sampled_state(state, count, Multisampling::default())
    }

    /// The same, which also says what is done with samples.
    pub fn sampled_state(
        &mut self,
        state: &FragmentState,
        count: Option<u32>,
        multisampling: Multisampling,
    ) -> State {
        let mut whole = ExtendedFragmentState::from(state.clone());
        whole.multisampling = multisampling;
        whole.counting = count.map(Counting::at).unwrap_or_default();
        let count = whole.counting.word_on(&self.config);
        let roles =
            state.shading.roles[..state.samplers.len().min(self.config.samplers())].to_vec();
        let state = State {
            address: self.put(&whole.store()),
            operations: state.operations,
            count,
            multisampling,
            roles,
        };
        self.states.push(state.clone());
        state
    }

    /// Puts a state in memory that has no sampler.
    pub fn operations(&mut self, operations: Operations) -> State {
        self.state(&FragmentState { operations, ..FragmentState::default() })
    }

    pub fn draw(&mut self, primitive: Primitive, state: &State) {
        let primitive = Primitive { state: state.address, ..primitive };
        let words: Vec<u64> =
            (0..3 * primitive.varyings.words()).map(|_| self.random.r#gen()).collect();
        let shade = |quad: &Quad, index| shade(&primitive, &words, &state.roles, quad, index);
        let (mut fragments, mut passed) = (Vec::new(), 0);
        if let Some(target) = self.sampled {
            let rasterizer = SampleRasterizer::new(&primitive, target.count, state.multisampling);
            for quad in rasterizer.quads(&self.area()) {
                fragments.extend(rasterizer.samples(&quad, from_fn(|at| shade(&quad.quad, at))));
            }
        } else {
            let rasterizer = Rasterizer::new(&primitive);
            for quad in rasterizer.quads(&self.area()) {
                fragments.extend(pixels(&quad).map(|(index, place)| Sample {
                    place,
                    shaded: shade(&quad, index),
                    depth: rasterizer.depth(place),
                }));
            }
        }
        self.counts[0] += fragments.len() as u64;
        for Sample { place, shaded, depth } in fragments {
            if self.change(place, |it| it.apply(&state.operations, &shaded, depth)) {
                passed += 1;
                self.resolve(place, &state.operations.mask);
            }
        }
        if let Some(address) = state.count {
            let bytes = self.expected[address as usize..].first_chunk_mut().unwrap();
            *bytes = u64::from_le_bytes(*bytes).wrapping_add(passed).to_le_bytes();
        }
        self.bench.feed::<Primitive>("primitives", [primitive]);
        self.bench.feed::<u64>("varyings", words);
    }

    pub fn clear(&mut self, state: &ClearState, area: Rectangle) {
        let Rectangle { start, end } = overlap(&area, &self.area());
        let count = self.sampled.map_or(1, |it| it.count.get());
        for y in start[1] * count..end[1] * count {
            for x in start[0]..end[0] {
                self.change([x, y], |pixel| pixel.clear(state));
                self.resolve([x, y], &state.mask);
            }
        }
        let clear = Clear { state: self.put(&ClearState::store(state)), area };
        self.order(Order { kind: OrderKind::Clear, clear, ..Order::default() });
    }

    /// Follows a write to a sample, if that is one.
    fn resolve(&mut self, [x, row]: [u32; 2], mask: &WriteMask) {
        let Some(target) = self.sampled.filter(|_| mask.colour.contains(&true)) else { return };
        let (count, y) = (target.count.get(), row / target.count.get());
        let at = |buffer: u32, y: u32| {
            (buffer + y * row_bytes(self.area().end[0]) + x * PIXEL_BYTES) as usize
        };
        let colour = |sample| {
            *self.expected[at(self.target.colour, y * count + sample)..].first_chunk().unwrap()
        };
        let (mean, place) = (resolve(target.count, colour), at(target.pixels().colour, y));
        self.expected[place..][..mean.len()].copy_from_slice(&mean);
    }

    fn change<T>(&mut self, [x, y]: [u32; 2], change: impl FnOnce(&mut Pixel) -> T) -> T {
        let offset = y * row_bytes(self.area().end[0]) + x * PIXEL_BYTES;
        let [colour, depth] = [self.target.colour, self.target.depth_stencil]
            .map(|layer| (layer + offset) as usize..(layer + offset + PIXEL_BYTES) as usize);
        let mut pixel = Pixel {
            colour: self.expected[colour.clone()].try_into().unwrap(),
            depth_stencil: DepthStencil::from_bytes(
                self.expected[depth.clone()].try_into().unwrap(),
            ),
        };
        let outcome = change(&mut pixel);
        self.expected[colour].copy_from_slice(&pixel.colour);
        self.expected[depth].copy_from_slice(&pixel.depth_stencil.to_bytes());
        outcome
    }

    /// Runs until the binner has taken all that was drawn.
    pub fn bin(&mut self) {
        self.run_until(|bench| {
            bench.has_taken::<Primitive>("primitives") && bench.has_taken::<u64>("varyings")
        });
    }

    fn order(&mut self, order: Order) {
        self.bin();
        self.bench.feed::<Order>("orders", [order]);
        self.run_until(|bench| bench.has_taken::<Order>("orders"));
    }

    /// Ends the submission.
    pub fn render(&mut self) {
        self.order(Order { kind: OrderKind::Finish, ..Order::default() });
        self.run_until(|bench| bench.get::<bool>("idle"));
    }

    /// Ends the submission, and compares all of memory but the scratch.
    pub fn finish(&mut self) {
        self.render();
        assert_eq!(self.counts[1], self.counts[0], "fragments rasterized");
        let actual = self.memory.read(0, self.expected.len());
        if let Some(at) = (0..actual.len()).find(|&at| actual[at] != self.expected[at]) {
            let (at, target, pitch) = (at as u32, self.target, row_bytes(self.area().end[0]));
            let is_depth = at >= target.depth_stencil;
            let offset =
                at.wrapping_sub(if is_depth { target.depth_stencil } else { target.colour });
            let place = (offset % pitch / PIXEL_BYTES, offset / pitch, offset % PIXEL_BYTES);
            let (actual, expected) = (actual[at as usize], self.expected[at as usize]);
            panic!("(x, y, byte) {place:?}, depth {is_depth}: {actual:#x} is not {expected:#x}");
        }
    }

    fn run_until(&mut self, mut done: impl FnMut(&mut Bench) -> bool) {
        let start = self.bench.cycles();
        while !done(&mut self.bench) {
            self.bench.step_since(start);
            self.counts[1] += u64::from(self.bench.get::<U<3>>("fragments"));
            if self.bench.cycles().is_multiple_of(BATCH_CLOCKS) {
                for (engine, shader) in self.shaders.iter_mut().enumerate() {
                    shader.answer(&mut self.bench, engine, &self.states);
                }
            }
        }
    }

    /// How many fragments have been shaded.
    pub fn shaded(&self) -> usize {
        self.shaders.iter().map(|shader| shader.shaded).sum()
    }
}

/// The index and the place of each of a quad's fragments.
pub fn pixels(quad: &Quad) -> impl Iterator<Item = (usize, [u32; 2])> {
    let places = QUAD_PIXELS.map(|[x, y]| [quad.position[0] + x, quad.position[1] + y]);
    places.into_iter().enumerate().filter(|&(index, _)| quad.coverage[index] != 0)
}
