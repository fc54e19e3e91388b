use super::{assert_same, interpolate, random::Random};
use isa::Config;
use isa::config::Feature;
use isa::memory::{BLOCK_BYTES, Stored};
use isa::shader::{ExtendedShading, ShaderStage};
use isa::shading::{Shading, Stage};
use isa::state::FragmentState;
use isa::stream::{Quad, Shaded};
use isa::texture::ExtendedSampler;
use refmodel::interpolate::Interpolator;
use refmodel::setup::Ready;
use refmodel::shade::Shader;
use rtl_gen::shading::{self, ShadingPrimitive};
use sinopia_testbenches::bench::{Bench, Memory, Stalls};
use sinopia_testbenches::random::shader_stage;

pub const MEMORY_BYTES: u32 = 1 << 20;
/// States lie this far apart from address 0, and textures after them all.
pub const STATE_BYTES: u32 = 1 << 11;
pub const TEXTURES: u32 = 16 * STATE_BYTES;

/// The whole shading half, and the model beside it.
pub struct Rig {
    pub bench: Bench,
    config: Config,
    memory: Memory,
    model: refmodel::memory::Memory,
    expected: Vec<(Shaded, (Ready, Quad))>,
    fresh: bool,
}

impl Rig {
    pub fn new(config: Config, stalls: Stalls) -> Self {
        let memory = Memory::new(MEMORY_BYTES as usize);
        let mut bench = Bench::new(shading::unit(&config), stalls);
        shading::READERS.iter().for_each(|name| bench.reader(name, &memory));
        let model = refmodel::memory::Memory::new(MEMORY_BYTES);
        Self { bench, config, memory, model, expected: Vec::new(), fresh: true }
    }

    /// Changes memory, which makes the next primitive fresh.
    pub fn write(&mut self, address: u32, bytes: &[u8]) {
        self.memory.write(address, bytes);
        self.model.get_mut(address, bytes.len()).unwrap().copy_from_slice(bytes);
        self.fresh = true;
    }

    pub fn draw(&mut self, ready: &Ready, quads: &[Quad]) {
        let (primitive, fresh) = (ready.primitive, std::mem::take(&mut self.fresh));
        self.bench.feed::<ShadingPrimitive>("primitives", [ShadingPrimitive { primitive, fresh }]);
        interpolate::feed(&mut self.bench, ready, quads);
        let shader = Shader::load(&self.model, &self.config, primitive.state).unwrap();
        for quad in quads {
            let shaded =
                shader.shade(&self.model, &Interpolator::new(ready), primitive.shape, quad);
            let fragments = shaded.unwrap().into_iter().zip(quad.coverage).filter(|it| it.1 != 0);
            self.expected.extend(fragments.map(|(shaded, _)| (shaded, (*ready, *quad))));
        }
    }

    /// Checks all that was drawn, and returns the clocks that it took.
    #[track_caller]
    pub fn finish(&mut self) -> u64 {
        let start = self.bench.cycles();
        assert!(self.bench.get::<bool>("idle"));
        let mut shaded = self.bench.collect::<Shaded>("shaded", self.expected.len() - 1);
        assert!(!self.bench.get::<bool>("idle"), "idle with a fragment in flight");
        shaded.extend(self.bench.collect::<Shaded>("shaded", 1));
        assert_same(&shaded, &std::mem::take(&mut self.expected));
        self.bench.cycles() - start
    }
}

#[test]
fn fragments_equal_the_models_on_small() {
    equals_the_model_while_states_and_memory_change(Config::SMALL);
}

#[test]
fn fragments_equal_the_models_on_standard() {
    equals_the_model_while_states_and_memory_change(Config::STANDARD);
}

#[test]
fn fragments_equal_the_models_on_full() {
    equals_the_model_while_states_and_memory_change(Config::FULL);
}

fn equals_the_model_while_states_and_memory_change(config: Config) {
    let is_extended = config.has(Feature::TextureExtensions);
    let mut rig = Rig::new(config, Stalls::Random(5));
    let mut random = Random::new(5);
    let mut samplers = Vec::new();
    for pass in 0..24 {
        // Every other pass keeps its samplers, so only the flush keeps the old texels away.
        if pass % 2 == 0 {
            let sampler = |_| match is_extended {
                true => random.extended_sampler(TEXTURES..MEMORY_BYTES),
                false => random.sampler(TEXTURES..MEMORY_BYTES).into(),
            };
            samplers = (0..12).map(sampler).collect();
        }
        rig.write(0, &random.bytes(MEMORY_BYTES as usize));
        let states = random.among(&[2, 4, 5, 16]);
        for state in 0..states {
            let head = Shading {
                sampler_count: random.among(&[0, 1, 1, 2, 2, 3, 7]),
                stage_count: random.among(&[0, 0, 1, 1, 2, 8, 15]),
                ..random.head()
            };
            let samplers: Vec<_> =
                (0..head.sampler_count).map(|_| random.among(&samplers)).collect();
            let stages: Vec<_> = (0..head.stage_count).map(|_| random.stage()).collect();
            let head = ExtendedShading { base: head, has_shader: random.chance(0.6) };
            let shader: Vec<_> =
                (0..).zip(&samplers).map(|(at, _)| shader_stage(random.rng(), at)).collect();
            let blocks = [
                ExtendedShading::store(&head),
                ExtendedSampler::store_all(&samplers),
                Stage::store_all(&stages),
                ShaderStage::store_all(&shader),
            ];
            rig.write(state * STATE_BYTES + FragmentState::SHADING_OFFSET, &blocks.concat());
        }
        let mut state = 0;
        for _ in 0..60 {
            state = if random.chance(0.6) { random.within(0..=states - 1) } else { state };
            let address = state * STATE_BYTES + random.within(0..=BLOCK_BYTES - 1);
            let (ready, quads) = random.primitive(address);
            rig.draw(&ready, &quads);
        }
        rig.finish();
    }
}
