//! The host's copy of memory hides nothing: a mirrored board is the model, whatever it held before.

use isa::command::{COMMAND_BYTES, Command, Scratch};
use isa::memory::{BLOCK_BYTES, MIN_SCRATCH_BYTES, Stored, surface_bytes};
use isa::shading::{Sampler, Shading};
use isa::state::FragmentState;
use isa::vertex::Array;
use isa::{Batch, Device, DeviceError};
use link::Mirrored;
use refmodel::Model;
use sinopia_testbenches::random;

use super::line::{Board, config};

fn read(device: &mut dyn Device, address: u32, length: u32) -> Vec<u8> {
    let mut bytes = vec![0; length as usize];
    device.read(address, &mut bytes).unwrap();
    bytes
}

fn change<F: Stored>(model: &mut Model, address: u32, change: impl FnOnce(&mut F::Host)) {
    let mut value = F::unpack(&read(model, address, F::STRIDE));
    change(&mut value);
    model.write(address, &F::store(&value)).unwrap();
}

#[test]
fn vertices_and_textures_that_were_never_written_are_zeros() {
    let board = Board::new(10);
    for seed in 0..4 {
        // A model holds the submission while its inputs are pointed at memory far from any write.
        let (batch, target) = random::submission(seed, &config(), 6);
        let (mut staged, bytes) =
            (Model::new(config()), surface_bytes(target.width, target.height));
        batch.submit(&mut staged).unwrap();
        let start = target.depth_stencil + bytes;
        let first = Command::BindScratch(Scratch { address: 0, bytes: MIN_SCRATCH_BYTES }).encode();
        let image = read(&mut staged, start, 1 << 20);
        let commands = image.as_chunks::<COMMAND_BYTES>().0;
        let entry = commands.iter().position(|it| *it == first).unwrap();
        let far = (4 << 20) + seed as u32 * (1 << 20);
        let commands = commands[entry..].iter().map(|it| Command::decode(it).unwrap());
        let mut end = start + ((entry + 1) * COMMAND_BYTES) as u32;
        for command in commands.take_while(|&it| it != Command::Return) {
            end += COMMAND_BYTES as u32;
            if let Command::BindArrays(span) = command {
                for address in (0..span.count).map(|at| span.address + at * Array::STRIDE) {
                    change::<Array>(&mut staged, address, |it| {
                        it.address = if it.input == 1 { far } else { it.address };
                    });
                }
            } else if let Command::BindFragment(block) = command {
                let shading = block.address + FragmentState::SHADING_OFFSET;
                let mut count = 0;
                change::<Shading>(&mut staged, shading, |it| count = it.sampler_count);
                for at in 0..count {
                    let address =
                        block.address + FragmentState::SAMPLERS_OFFSET + at * Sampler::STRIDE;
                    change::<Sampler>(&mut staged, address, |it| {
                        it.levels.fill((far + (1 << 19)) / BLOCK_BYTES)
                    });
                }
            }
        }

        let image = read(&mut staged, start, end - start);
        let (mut model, mut mirrored) =
            (Model::new(config()), Mirrored::connect(board.spi(0.0)).unwrap());
        for device in [&mut model as &mut dyn Device, &mut mirrored] {
            device.write(start, &image).unwrap();
            let fence = device.submit(start + (entry * COMMAND_BYTES) as u32).unwrap();
            device.wait(fence).unwrap();
        }
        let expected = read(&mut model, target.colour, 2 * bytes);
        assert!(read(&mut board.rig().model, target.colour, 2 * bytes) == expected, "seed {seed}");
    }
}

#[test]
fn only_changes_are_sent_unless_the_board_has_drawn_there() {
    let board = Board::new(11);
    let mut device = Mirrored::connect(board.spi(0.0)).unwrap();
    let mut bytes: Vec<u8> = (0..1000_u32).flat_map(u32::to_le_bytes).collect();
    let (batch, target) = random::submission(0, &config(), 0);
    device.write(target.colour, &bytes).unwrap();
    device.finish().unwrap();
    let before = device.traffic().sent;
    bytes[2001] = 0xff;
    device.write(target.colour, &bytes).unwrap();
    device.finish().unwrap();
    assert!(device.traffic().sent - before < 40);

    batch.submit(&mut device).unwrap();
    device.finish().unwrap();
    let drawn = read(&mut board.rig().model, target.colour, 4000);
    assert!(drawn != bytes && read(&mut device, target.colour, 4000) == drawn);
    device.write(target.colour, &bytes).unwrap();
    device.finish().unwrap();
    assert!(read(&mut board.rig().model, target.colour, 4000) == bytes);
}

#[test]
fn an_occlusion_count_is_read_from_the_board() {
    let board = Board::new(13);
    let mut device = Mirrored::connect(board.spi(0.0)).unwrap();
    let mut counting = config();
    counting.occlusion_counts = 1;
    board.rig().model = Model::new(counting.clone());
    let (mut model, (batch, _)) = (Model::new(counting), random::submission(1, &config(), 12));
    batch.submit(&mut model).unwrap();
    let fence = batch.submit(&mut device).unwrap();
    device.wait(fence).unwrap();
    let counts: Vec<_> = model.changed_counts().collect();
    assert!(!counts.is_empty());
    for address in counts {
        assert_eq!(read(&mut device, address, 8), read(&mut model, address, 8));
    }
}

#[test]
fn samples_and_their_means_are_read_from_the_board() {
    let board = Board::new(14);
    let mut device = Mirrored::connect(board.spi(0.0)).unwrap();
    let mut sampling = config();
    sampling.multisampling = 1;
    board.rig().model = Model::new(sampling.clone());
    let (batch, _) =
        random::sampled_submission(1, &sampling, 3, isa::multisample::SampleCount::Two);
    let mut model = Model::new(sampling);
    batch.submit(&mut model).unwrap();
    let fence = batch.submit(&mut device).unwrap();
    device.wait(fence).unwrap();
    let targets = model.rendered_targets().to_vec();
    assert_eq!(targets.len(), 2);
    for target in targets {
        let bytes = isa::memory::surface_bytes(target.width, target.height);
        for address in [target.colour, target.depth_stencil] {
            assert!(read(&mut device, address, bytes) == read(&mut model, address, bytes));
        }
    }
}

#[test]
fn a_submission_may_not_draw_beyond_memory() {
    let board = Board::new(12);
    let mut device = Mirrored::connect(board.spi(0.0)).unwrap();
    let (mut batch, address) = (Batch::new(0), config().memory_bytes() - BLOCK_BYTES);
    batch.push(Command::BindScratch(Scratch { address, bytes: MIN_SCRATCH_BYTES }));
    assert_eq!(batch.submit(&mut device), Err(DeviceError::OutsideMemory { address }));
}
