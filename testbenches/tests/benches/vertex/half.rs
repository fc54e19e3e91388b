//! From jobs to tokens. This is also the bench of loading, index reading and the cache.

use isa::Config;
use isa::command::{Draw, Indices, Mode, Span};
use isa::format::Vector;
use isa::memory::{BLOCK_BYTES, Stored};
use isa::stream::Job;
use isa::vertex::{Array, Bank, Destination, Instruction, Operation, Output, Source};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use refmodel::assemble::{Assembled, assemble};
use refmodel::geometry::Bound;
use refmodel::vertex_engine::run;
use refmodel::vertex_fetch::{fetch, vertex_number};
use rtl_gen::vertex::token::{Start, Token, TokenKind, Written};
use rtl_gen::vertex::{READERS, unit};
use sinopia_testbenches::bench::{Bench, Memory, Stalls};

use super::{VERTICES, any_arrays, any_data, any_program, any_vector, noise, outline, written};

/// Memory's contents, which grow as things are placed.
struct Image(Vec<u8>);

/// What a run of jobs took.
struct Cost {
    clocks: u64,
    transformed: usize,
}

impl Image {
    fn place_bytes(&mut self, bytes: &[u8]) -> u32 {
        let address = self.0.len() as u32;
        self.0.extend(bytes);
        self.0.resize(self.0.len().next_multiple_of(BLOCK_BYTES as usize) + 16, 0);
        address
    }

    fn place<F: Stored>(&mut self, values: &[F::Host]) -> Span {
        Span { address: self.place_bytes(&F::store_all(values)), count: values.len() as u32 }
    }

    fn indexed(&mut self, mode: Mode, indices: Indices, skipped: usize, numbers: &[u32]) -> Draw {
        let size = if indices == Indices::Short { size_of::<u16>() } else { size_of::<u32>() };
        let padded = [&vec![0; skipped], numbers].concat();
        let bytes: Vec<_> =
            padded.iter().flat_map(|it| it.to_le_bytes()[..size].to_vec()).collect();
        let index_address = self.place_bytes(&bytes) + (skipped * size) as u32;
        Draw { mode, indices, index_address, base: 0, count: numbers.len() as u32 }
    }
}

fn bench(config: &Config, stalls: Stalls, image: &Image) -> (Bench, Memory) {
    let (mut bench, memory) = (Bench::new(unit(config), stalls), Memory::from(image.0.clone()));
    READERS.iter().for_each(|name| bench.reader(name, &memory));
    (bench, memory)
}

/// Runs jobs until the half is idle, and checks that the tokens say what the model computes.
fn compare(bench: &mut Bench, image: &Image, jobs: &[Job]) -> Cost {
    let memory = image.0.clone().into();
    let primitives = |job: &Job| assemble(job.draw.mode, job.draw.count);
    let mut left: usize = jobs.iter().map(|job| primitives(job).count()).sum();
    let (start, mut triangles, mut tokens) = (bench.cycles(), 0, Vec::new());
    bench.feed::<Job>("jobs", jobs.iter().copied());
    bench.run_until(|bench| {
        let new = bench.take::<Token>("tokens");
        left -= new.iter().filter(|token| token.kind == TokenKind::Primitive).count();
        tokens.extend(new);
        triangles += usize::from(bench.get::<bool>("triangle"));
        let is_idle = bench.get::<bool>("idle");
        let is_mid_draw = tokens.last().is_some_and(|it| it.kind != TokenKind::Primitive);
        assert!(!(is_idle && is_mid_draw));
        left == 0 && is_idle
    });
    let clocks = bench.cycles() - start;
    bench.settle();
    assert_eq!(bench.take::<Token>("tokens"), []);
    let all = jobs.iter().flat_map(primitives);
    assert_eq!(triangles, all.filter(|it| matches!(it, Assembled::Triangle { .. })).count());

    let (mut tokens, mut fresh, mut transformed) = (tokens.into_iter(), false, 0);
    for job in jobs {
        fresh |= job.fresh;
        if primitives(job).next().is_none() {
            continue;
        }
        let Job { geometry, fragment, .. } = *job;
        let first = tokens.next().unwrap();
        assert_eq!(
            (first.kind, first.start),
            (TokenKind::Start, Start { geometry, fragment, fresh })
        );
        fresh = false;

        let bound = Bound::load(&memory, job).unwrap();
        let mut slots: [Vec<Written>; 32] = Default::default();
        for primitive in primitives(job) {
            let mut token = tokens.next().unwrap();
            while token.kind == TokenKind::Output {
                if token.written.output == Output::Position {
                    slots[token.slot as usize].clear();
                    transformed += 1;
                }
                slots[token.slot as usize].push(token.written);
                token = tokens.next().unwrap();
            }
            assert_eq!((token.kind, token.outline), (TokenKind::Primitive, outline(&primitive)));
            for (&position, slot) in primitive.positions().iter().zip(token.corners) {
                let number = vertex_number(&memory, &job.draw, position).unwrap();
                let inputs = fetch(&memory, &bound.arrays, number).unwrap();
                let vertex = run(&bound.program, &bound.constants, &inputs);
                let expected = written(&bound.program, &vertex);
                assert_eq!(slots[slot as usize], expected, "position {position} of {job:?}");
            }
        }
    }
    Cost { clocks, transformed }
}

/// A job that may share any binding with the last.
fn any_job(rng: &mut SmallRng, image: &mut Image, last: Job) -> Job {
    let mut job = Job { geometry: rng.gen_range(0..9999), fragment: rng.r#gen(), ..last };
    job.fresh = rng.gen_bool(0.1);
    // Now and then a span is past its limit, or its address is not aligned.
    let size = |rng: &mut SmallRng, usual: usize, excessive: usize| match rng.gen_range(0..40) {
        0 => excessive,
        1 => 0,
        _ => rng.gen_range(1..usual),
    };
    if rng.gen_bool(0.6) {
        let constants: Vec<_> = (0..size(rng, 12, 300)).map(|_| any_vector(rng)).collect();
        job.constants = image.place::<Vector>(&constants);
        job.constants.address += rng.gen_range(0..Vector::STRIDE);
    }
    if rng.gen_bool(0.6) {
        let length = size(rng, 12, 520);
        job.program =
            image.place::<Instruction>(&any_program(rng, length, job.constants.count as usize));
        job.program.address += rng.gen_range(0..Instruction::STRIDE);
    }
    if rng.gen_bool(0.6) {
        let count = size(rng, 6, 20);
        job.arrays = image.place::<Array>(&any_arrays(rng, count));
        job.arrays.address += rng.gen_range(0..Array::STRIDE);
    }
    let most = if job.program.count > 100 { 8 } else { [6, 20, 150][rng.gen_range(0..3)] };
    let (spread, apart) = [(3, 1), (20, 1), (40, 1), (4, 129), (500, 1)][rng.gen_range(0..5)];
    let numbers: Vec<_> =
        (0..rng.gen_range(0..most)).map(|_| rng.gen_range(0..spread) * apart).collect();
    let mode = Mode::ALL[rng.gen_range(0..Mode::ALL.len())];
    job.draw = image.indexed(mode, noise::<Indices>(rng), rng.gen_range(0..40), &numbers);
    job.draw.index_address += rng.gen_range(0..2);
    job.draw.base = rng.gen_range(0..VERTICES - 500);
    job
}

#[test]
fn random_jobs_equal_the_model() {
    for (seed, config, stalls) in [
        (1, Config::STANDARD, Stalls::Random(1)),
        (2, Config::STANDARD, Stalls::None),
        (3, Config::SMALL, Stalls::Random(3)),
    ] {
        let mut rng = SmallRng::seed_from_u64(seed);
        let mut image = Image(any_data(&mut rng));
        let mut jobs = vec![Job { fresh: true, ..Job::default() }];
        for at in 0..200 {
            jobs.push(any_job(&mut rng, &mut image, jobs[at]));
        }
        compare(&mut bench(&config, stalls, &image).0, &image, &jobs);
    }
}

/// A job that transforms a position and lights it once, from two arrays, in 16 instructions.
fn lit_job(rng: &mut SmallRng) -> (Image, Job) {
    let source = |bank, temporary| Source { bank, temporary, swizzle: [0, 1, 2, 3], negate: false };
    let (input, constant) = (source(Bank::Input, 0), source(Bank::Constant, 0));
    let [r0, r1, r2] = [0, 1, 2].map(|register| source(Bank::Temporary, register));
    let to = |is_output, register, lanes: std::ops::Range<usize>| Destination {
        is_output,
        register,
        mask: std::array::from_fn(|lane| lanes.contains(&lane)),
    };
    let mut steps = Vec::new();
    steps.extend(
        (0..4).map(|row| (Operation::Dp4, to(true, 0, row..row + 1), [input, constant, r0])),
    );
    steps.extend(
        (0..3).map(|row| (Operation::Dp3, to(false, 0, row..row + 1), [input, constant, r0])),
    );
    steps.extend([
        (Operation::Dp3, to(false, 1, 0..4), [r0; 3]),
        (Operation::Rsq, to(false, 1, 0..4), [r1; 3]),
        (Operation::Mul, to(false, 0, 0..3), [r0, r1, r1]),
        (Operation::Dp3, to(false, 1, 0..1), [r0, constant, r0]),
        (Operation::Dp3, to(false, 1, 1..2), [r0, constant, r0]),
        (Operation::Lit, to(false, 1, 0..4), [r1; 3]),
        (Operation::Mad, to(false, 2, 0..4), [r1, constant, input]),
        (Operation::Mad, to(true, 1, 0..4), [r1, constant, r2]),
        (Operation::Mov, to(true, 9, 0..4), [input; 3]),
    ]);
    let instruction = |((operation, destination, sources), constant)| Instruction {
        operation,
        destination,
        sources,
        input: u32::from(constant >= 4),
        constant,
        relative: false,
    };
    let program: Vec<_> = steps.into_iter().zip(0..).map(instruction).collect();
    let arrays = [0, 1].map(|input| Array {
        address: 12 * input,
        stride: 24,
        input,
        last_lane: 2,
        ..Array::default()
    });
    let mut image = Image(any_data(rng));
    let job = Job {
        program: image.place::<Instruction>(&program),
        constants: image.place::<Vector>(&[(); 16].map(|()| any_vector(rng))),
        arrays: image.place::<Array>(&arrays),
        ..Job::default()
    };
    (image, job)
}

#[test]
fn a_strip_takes_a_clock_for_each_step_of_each_vertex() {
    const STEPS: u64 = 16 + 2;
    let (image, job) = lit_job(&mut SmallRng::seed_from_u64(1));
    let (mut bench, _) = bench(&Config::STANDARD, Stalls::None, &image);
    let [_, short, long] = [3, 160, 480].map(|count| {
        let mut job = job;
        job.draw = Draw { mode: Mode::TriangleStrip, count, ..Draw::default() };
        compare(&mut bench, &image, &[job])
    });
    assert_eq!((short.transformed, long.transformed), (160, 480));
    assert_eq!(long.clocks - short.clocks, 320 * STEPS);
}

#[test]
fn shared_vertices_are_transformed_once() {
    let (mut image, job) = lit_job(&mut SmallRng::seed_from_u64(1));
    // Bands of triangles across grids whose rows are a power of two apart.
    let mut draws = Vec::new();
    for row in [64, 128, 256, 512] {
        let cell = |x| [x, x + row, x + 1, x + 1, x + row, x + row + 1];
        let numbers: Vec<_> = (0..50).flat_map(cell).collect();
        draws.push((image.indexed(Mode::Triangles, Indices::Short, 0, &numbers), 102));
    }
    // More primitives than their queue holds, with too few vertices to fill a batch.
    let same: Vec<_> = (0..3000).map(|at| at % 3).collect();
    draws.push((image.indexed(Mode::Triangles, Indices::Long, 0, &same), 3));
    draws.push((Draw { mode: Mode::LineStrip, count: 100, ..Draw::default() }, 100));
    let (mut bench, _) = bench(&Config::STANDARD, Stalls::Random(1), &image);
    for (draw, vertices) in draws {
        assert_eq!(compare(&mut bench, &image, &[Job { draw, ..job }]).transformed, vertices);
    }
}

#[test]
fn bindings_are_loaded_again_only_for_a_new_submission() {
    let mut rng = SmallRng::seed_from_u64(1);
    let (mut image, job) = lit_job(&mut rng);
    let job = Job { draw: Draw { count: 20, ..Draw::default() }, ..job };
    let (mut bench, memory) = bench(&Config::STANDARD, Stalls::Random(1), &image);
    compare(&mut bench, &image, &[Job { fresh: true, ..job }]);

    let changed = Vector::store_all(&[(); 16].map(|()| any_vector(&mut rng)));
    memory.write(job.constants.address, &changed);
    compare(&mut bench, &image, &[job]);

    // The submission's first draw is empty, so the second must do its forgetting.
    image.0[job.constants.address as usize..][..changed.len()].copy_from_slice(&changed);
    compare(&mut bench, &image, &[Job { fresh: true, draw: Draw::default(), ..job }, job]);
}
