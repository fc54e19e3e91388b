//! The command processor against the model's, on random programs with calls, jumps and faults.

use isa::bin::{Order, OrderKind};
use isa::command::{COMMAND_BYTES, Command, Opcode, Pointer, Scratch};
use isa::config::Feature;
use isa::format::Address;
use isa::memory::MIN_SCRATCH_BYTES;
use isa::multisample::{SampleCount, SampledTarget};
use isa::projected::HOST_ROOM_BYTES;
use isa::register::{Fault, Outcome};
use isa::stream::{Job, ProjectedJob};
use isa::{Config, DeviceError};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use refmodel::command::{Front, Processor, Step, Work};
use rtl_gen::command::{READER, unit_for};
use rtl_gen::tile::samples::{SAMPLES, Samples};
use sinopia_testbenches::bench::{Bench, Memory, Stalls};

const SLOTS: u32 = 48;

/// Commands that only go forward, apart from calls of themselves, so that every program ends.
fn program(random: &mut SmallRng, taken: Opcode, refused: &[Opcode]) -> Vec<u8> {
    let command = |slot: u32| {
        let mut bytes: [u8; COMMAND_BYTES] = random.r#gen();
        let mut at = |slot: u32| Pointer { address: slot * 16 + random.gen_range(0..16) };
        let (here, later) = (at(slot), at((slot + 1 + u32::from(bytes[1]) % 24).min(SLOTS - 1)));
        let scratch = |bytes| Command::BindScratch(Scratch { address: here.address, bytes });
        match random.gen_range(0..200) {
            _ if slot == SLOTS - 1 => Command::Return.encode(),
            0 => Command::Call(here).encode(),
            1 => scratch(MIN_SCRATCH_BYTES - 1).encode(),
            2 => [Opcode::ALL.len() as u8; COMMAND_BYTES],
            10.. if slot == 0 => scratch(MIN_SCRATCH_BYTES).encode(),
            3..12 => Command::Call(later).encode(),
            12..16 => Command::Jump(later).encode(),
            16..24 => Command::Return.encode(),
            _ => {
                bytes[0] = random.gen_range(Opcode::BindTarget as u8..Opcode::ALL.len() as u8);
                if refused.iter().any(|&it| bytes[0] == it as u8) && random.gen_bool(0.9) {
                    bytes[0] = taken as u8;
                }
                bytes
            }
        }
    };
    (0..SLOTS).flat_map(command).collect()
}

/// The model's work, and its fault with the address.
fn model(program: &[u8], front: Front) -> (Vec<Step>, Option<Outcome>) {
    let (memory, mut processor, mut work) =
        (program.to_vec().into(), Processor::new(3), Vec::new());
    let (fault, address) = loop {
        match processor.step(&memory, front) {
            Ok(Some(next)) => work.push(next),
            Ok(None) => return (work, None),
            Err(DeviceError::UnknownCommand { address }) => break (Fault::UnknownCommand, address),
            Err(DeviceError::CallTooDeep { address }) => break (Fault::CallTooDeep, address),
            Err(DeviceError::NoScratch { address }) => break (Fault::NoScratch, address),
            Err(DeviceError::NoVertexStage { address }) => break (Fault::NoVertexStage, address),
            Err(other) => panic!("{other}"),
        }
    };
    (work, Some(Outcome { fault, address }))
}

#[test]
fn it_does_what_the_model_does_and_orders_nothing_past_a_draw() {
    check(&Config::STANDARD, Opcode::Draw, &[Opcode::DrawProjected, Opcode::BindSampledTarget]);
}

#[test]
fn with_multisampling_it_gives_each_target_its_samples() {
    check(&Config::FULL, Opcode::Draw, &[Opcode::DrawProjected]);
}

#[test]
fn without_a_vertex_stage_it_takes_only_projected_draws_and_leaves_the_host_its_room() {
    let endings =
        check(&Config::SMALL, Opcode::DrawProjected, &[Opcode::Draw, Opcode::BindSampledTarget]);
    assert!(endings.contains(&Fault::NoVertexStage));
}

/// The unit draws for the opcode that is `taken`, and faults at those that are `refused`.
fn check(config: &Config, taken: Opcode, refused: &[Opcode]) -> Vec<Fault> {
    let (mut bench, memory) = (Bench::new(unit_for(config), Stalls::Random(1)), Memory::new(4096));
    bench.reader(READER, &memory);
    let (mut random, mut endings) = (SmallRng::seed_from_u64(1), Vec::new());
    for _ in 0..120 {
        let program = program(&mut random, taken, refused);
        memory.write(0, &program);
        bench.feed::<Address>("starts", [3]);
        // The clocks for which the two halves of the pipeline stay busy.
        let (mut front, mut tile) = (0_u32, 0_u32);
        let (mut work, mut outcomes, mut finishes) = (Vec::new(), Vec::new(), 0);
        bench.run_until(|bench| {
            let jobs: Vec<Step> = match config.host_vertices {
                0 => {
                    bench.take::<Job>("jobs").into_iter().map(Work::Draw).map(Step::Work).collect()
                }
                _ => bench.take::<ProjectedJob>("jobs").into_iter().map(Step::Projected).collect(),
            };
            for job in jobs {
                work.push(job);
                front = random.gen_range(1..30);
            }
            let samples = match config.has(Feature::Multisampling) {
                true => bench.get::<Samples>(SAMPLES),
                false => Samples::default(),
            };
            for order in bench.take::<Order>("orders") {
                assert_eq!(front, 0);
                tile = random.gen_range(1..30);
                let bytes =
                    order.scratch.bytes.wrapping_add(config.host_vertices * HOST_ROOM_BYTES);
                let scratch = Scratch { bytes, ..order.scratch };
                match order.kind {
                    OrderKind::Clear => work.push(Step::Work(Work::Clear(order.clear))),
                    OrderKind::Target => {
                        work.push(match SampleCount::of(1 << samples.count_log2) {
                            Some(count) => Step::Sampled(SampledTarget {
                                samples: order.target,
                                count,
                                resolved: samples.resolved,
                            }),
                            None => Step::Work(Work::Target(order.target)),
                        })
                    }
                    OrderKind::Scratch => work.push(Step::Work(Work::Scratch(scratch))),
                    OrderKind::Finish => finishes += 1,
                }
            }
            bench.set::<bool>("front_idle", &(front == 0));
            bench.set::<bool>("tile_idle", &(tile == 0));
            (front, tile) = (front.saturating_sub(1), tile.saturating_sub(1));
            outcomes = bench.take::<Outcome>("outcomes");
            !outcomes.is_empty()
        });
        assert_eq!((tile, finishes), (0, 1));
        assert_eq!(
            (work, Some(outcomes[0]).filter(|it| it.fault != Fault::None)),
            model(&program, Front::bare(config))
        );
        endings.push(outcomes[0].fault);
    }
    let expected = [Fault::None, Fault::UnknownCommand, Fault::CallTooDeep, Fault::NoScratch];
    assert!(expected.iter().all(|fault| endings.contains(fault)));
    endings
}
