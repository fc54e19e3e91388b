//! The model's SIMD stages against its scalar ones, in each instruction set and on few and many
//! threads.

use isa::command::{Clear, Command, Scratch};
use isa::memory::{BLOCK_BYTES, MIN_SCRATCH_BYTES, Stored, surface_bytes};
use isa::shading::{Sampler, Shading};
use isa::state::{ClearState, FragmentState, Rectangle, Target, WriteMask};
use isa::{Batch, Config, Device, DeviceError};
use rayon::{ThreadPool, ThreadPoolBuilder};
use refmodel::command::{Processor, Work};
use refmodel::{Instructions, Model, Stages};
use sinopia_testbenches::random::{self, Scope};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

/// The SIMD stages leave a pass with a texture shader to the scalar ones.
const CONFIG: Config = {
    let mut config = Config::FULL;
    config.texture_shaders = 0;
    config
};

/// Seeds take these in turn.
static POOLS: LazyLock<[ThreadPool; 3]> = LazyLock::new(|| {
    [1, 2, 5].map(|threads| ThreadPoolBuilder::new().num_threads(threads).build().unwrap())
});

/// The models, the scalar stages first, and whether they leave a core to the host.
struct Models(Vec<Model>, Arc<AtomicBool>);

impl Models {
    fn new() -> Self {
        let is_busy = Arc::<AtomicBool>::default();
        let simd = Instructions::available()
            .into_iter()
            .map(|it| Model::new(CONFIG).with_instructions(it).beside_host(is_busy.clone()));
        Self(
            [Model::new(CONFIG).with_stages(Stages::Scalar)].into_iter().chain(simd).collect(),
            is_busy,
        )
    }

    /// Does the same to all, which must then agree on the target. Gives what came of it.
    fn agree<T: PartialEq + std::fmt::Debug + Send>(
        &mut self,
        seed: u64,
        target: &Target,
        act: impl Fn(&mut Model) -> T + Sync,
    ) -> T {
        let pool = &POOLS[seed as usize % POOLS.len()];
        self.1.store(seed % 2 == 1, Ordering::Relaxed);
        let (scalar, others) = self.0.split_first_mut().unwrap();
        let (expected, bytes) = (act(scalar), surface_bytes(target.width, target.height) as usize);
        for (model, instructions) in others.iter_mut().zip(Instructions::available()) {
            assert_eq!(pool.install(|| act(model)), expected, "seed {seed} on {instructions:?}");
            for at in [target.colour, target.depth_stencil] {
                assert!(
                    model.memory().get(at, bytes) == scalar.memory().get(at, bytes),
                    "seed {seed} on {instructions:?}"
                );
            }
            assert_eq!(model.counts(), scalar.counts(), "seed {seed} on {instructions:?}");
            assert_eq!(model.rendered_targets(), scalar.rendered_targets());
            assert_eq!(counts(model), counts(scalar), "seed {seed} on {instructions:?}");
        }
        expected
    }

    fn irregular_passes(&self) -> u64 {
        self.0.iter().map(Model::irregular_passes).sum()
    }
}

/// The occlusion counts that the latest submission changed, with their values.
fn counts(model: &Model) -> Vec<(u32, [u8; 8])> {
    model.changed_counts().map(|at| (at, model.memory().array(at).unwrap())).collect()
}

/// Gives how many passes were left to the scalar stages, and so compared with themselves.
fn compare(scope: &Scope, seeds: Range<u64>, draws: usize) -> u64 {
    let (mut models, mut changed_counts) = (Models::new(), 0);
    for seed in seeds {
        let (batch, target) = random::submission_in(scope, seed, &CONFIG, draws);
        models.agree(seed, &target, |model| batch.submit(model).unwrap());
        changed_counts += models.0[0].changed_counts().count();
    }
    assert!(models.0[0].counts().fragments > 100_000 && changed_counts > 0);
    models.irregular_passes()
}

#[test]
fn both_forms_of_the_model_give_the_same_bits() {
    assert_eq!(compare(&Scope::SMALL, 0..2500, 4), 0);
}

#[test]
fn they_agree_on_numbers_of_every_size() {
    assert_eq!(compare(&Scope { is_wild: true, vertices: 24, ..Scope::SMALL }, 0..4000, 3), 0);
}

#[test]
fn they_agree_on_the_widest_and_the_tallest_targets() {
    for sides in [[1900..2049, 2..70], [2..70, 1900..2049]] {
        assert_eq!(
            compare(&Scope { sides, vertices: 12, is_wild: true, ..Scope::SMALL }, 0..100, 3),
            0
        );
    }
}

#[test]
fn they_agree_on_draws_of_many_batches_and_parts() {
    assert_eq!(
        compare(
            &Scope { sides: [8..20, 8..20], vertices: 5000, is_wild: true, ..Scope::SMALL },
            0..60,
            3
        ),
        0
    );
}

#[test]
fn they_agree_on_draws_of_several_passes() {
    // A draw with a line stipple is not split, so half of these are too long for one pass.
    let scope = Scope { sides: [3..5, 3..5], vertices: 150_000, is_wild: true, ..Scope::SMALL };
    assert!(compare(&scope, 0..7, 2) > 0);
}

/// Runs a stream, and then again with the first level of each texture at an address.
fn with_textures_at(model: &mut Model, seed: u64, level: u32) -> Result<(), DeviceError> {
    let (mut batch, _) = random::submission(seed, &CONFIG, 2);
    batch.submit(model)?;
    // The commands follow the last block.
    let entry = batch.place_bytes(&[]);
    let mut processor = Processor::new(entry);
    while let Some(work) = processor.next(model.memory())? {
        let Work::Draw(job) = work else { continue };
        let shading =
            model.memory().load::<Shading>(job.fragment + FragmentState::SHADING_OFFSET)?;
        for index in 0..shading.sampler_count {
            let address = job.fragment + FragmentState::SAMPLERS_OFFSET + index * Sampler::STRIDE;
            let mut sampler = model.memory().load::<Sampler>(address)?;
            sampler.levels[0] = level / BLOCK_BYTES;
            model.write(address, &Sampler::store(&sampler))?;
        }
    }
    model.submit(entry).map(drop)
}

#[test]
fn a_texture_may_reach_into_the_target() {
    let mut models = Models::new();
    for seed in 0..200 {
        let (_, target) = random::submission(seed, &CONFIG, 2);
        models.agree(seed, &target, |it| {
            with_textures_at(it, seed, target.colour - BLOCK_BYTES).unwrap()
        });
    }
    assert_eq!(models.irregular_passes(), 0);
}

#[test]
fn a_texture_that_leaves_memory_faults_only_where_it_is_read() {
    let (mut models, last) = (Models::new(), CONFIG.memory_bytes() - BLOCK_BYTES);
    let faults = (0..200).filter(|&seed| {
        let (_, target) = random::submission(seed, &CONFIG, 2);
        models.agree(seed, &target, |model| with_textures_at(model, seed, last)).is_err()
    });
    assert!((20..180).contains(&faults.count()));
    assert!(models.irregular_passes() > 0);
}

#[test]
fn buffers_may_lie_in_either_order_or_overlap() {
    let (mut models, bytes) = (Models::new(), surface_bytes(70, 67));
    for [colour, depth_stencil] in [[bytes, 0], [0, 0], [0, BLOCK_BYTES]] {
        let [colour, depth_stencil] = [colour, depth_stencil].map(|at| MIN_SCRATCH_BYTES + at);
        let target = Target { colour, depth_stencil, width: 70, height: 67 };
        let mut batch = Batch::new(MIN_SCRATCH_BYTES + 3 * bytes);
        let state =
            ClearState { colour: [1, 2, 3, 4], stencil: 5, depth: colour, mask: WriteMask::ALL };
        let state = batch.place::<ClearState>(&[state]).address;
        batch.push(Command::BindScratch(Scratch { address: 0, bytes: MIN_SCRATCH_BYTES }));
        batch.push(Command::BindTarget(target));
        batch.push(Command::Clear(Clear {
            state,
            area: Rectangle { start: [3, 1], end: [99, 99] },
        }));
        models.agree(0, &target, |model| batch.submit(model).unwrap());
    }
    assert_eq!(models.irregular_passes(), 2 * Instructions::available().len() as u64);
}
