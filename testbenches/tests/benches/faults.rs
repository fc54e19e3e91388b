//! The core survives its host: it names each fault as the model does, and then draws again.

use isa::command::{COMMAND_BYTES, Clear, Command, Draw, DrawProjected, Pointer, Scratch};
use isa::mapped::{Bus, Mapped};
use isa::memory::MIN_SCRATCH_BYTES;
use isa::register::{PAGE_BYTES, Register};
use isa::state::Target;
use isa::{Batch, Config, Device, DeviceError};
use refmodel::Model;
use sinopia_testbenches::hardware::{Hardware, Memory, Setup};
use sinopia_testbenches::lockstep::Lockstep;
use sinopia_testbenches::random;

use crate::top::{assert_identical, lockstep};

fn hardware(config: &Config, memory: Memory) -> Hardware {
    Hardware::new(&Setup { config: config.clone(), memory, ..Setup::default() }).unwrap()
}

/// Whether a device still draws a random stream as the model does.
fn assert_draws(device: &mut dyn Device, seed: u64) {
    let (batch, target) = random::submission(seed, &device.config().clone(), 3);
    let picture = |device: &mut dyn Device| {
        let fence = batch.submit(device).unwrap();
        device.wait(fence).unwrap();
        let mut pixels = vec![0; batch.blocks().0 as usize - target.colour as usize];
        device.write(target.colour, &pixels).unwrap();
        let fence = batch.submit(device).unwrap();
        device.wait(fence).and_then(|()| device.read(target.colour, &mut pixels)).unwrap();
        pixels
    };
    let mut model = Model::new(device.config().clone());
    assert!(picture(device) == picture(&mut model), "seed {seed}");
}

#[test]
fn bare_small_hardware_refuses_a_draw_as_the_model_does() {
    let hardware = Hardware::bare(&Setup { config: Config::SMALL, ..Setup::default() });
    let (mut device, mut batch) = (Lockstep::new(hardware.unwrap()), Batch::new(64));
    batch.push(Command::Draw(Draw::default()));
    assert_eq!(batch.submit(&mut device), Err(DeviceError::NoVertexStage { address: 64 }));
    assert!(device.mismatch().is_none());
}

#[test]
fn faults_of_commands_are_those_of_the_model() {
    let address = 0x40_0000;
    for (config, of_projected_draw) in [
        (Config::STANDARD, DeviceError::UnknownCommand { address }),
        (Config::SMALL, DeviceError::NoScratch { address }),
    ] {
        let (mut device, end) = (lockstep(&config, Memory::Ddr3), config.memory_bytes());
        let unknown = DeviceError::UnknownCommand { address };
        for (command, fault) in [
            (Command::Call(Pointer { address }), DeviceError::CallTooDeep { address }),
            (Command::DrawProjected(DrawProjected::default()), of_projected_draw),
            (Command::BindSampledTarget(Default::default()), unknown.clone()),
            (Command::Clear(Clear::default()), DeviceError::NoScratch { address }),
            (Command::Jump(Pointer { address: end }), DeviceError::OutsideMemory { address: end }),
            (Command::Jump(Pointer { address }), DeviceError::Stopped { address }),
        ] {
            let mut batch = Batch::new(address);
            batch.push(command);
            assert_eq!(batch.submit(&mut device), Err(fault));
        }
        device.write(address, &[0xff]).unwrap();
        assert_eq!(device.submit(address), Err(unknown));
        assert_identical(&mut device, 0);
    }
}

/// The command with the `which`-th of its addresses moved, if it has so many.
fn astray(command: Command, which: usize, address: u32) -> Option<Command> {
    let mut moved = command;
    let addresses = match &mut moved {
        Command::BindTarget(Target { colour, depth_stencil, .. }) => vec![colour, depth_stencil],
        Command::BindProgram(span) | Command::BindArrays(span) => vec![&mut span.address],
        Command::BindGeometry(at) | Command::BindFragment(at) | Command::Call(at) => {
            vec![&mut at.address]
        }
        Command::BindScratch(Scratch { address, .. }) => vec![address],
        Command::Clear(clear) => vec![&mut clear.state],
        _ => vec![],
    };
    *addresses.into_iter().nth(which)? = address;
    Some(moved)
}

/// The harness itself fails a burst that leaves memory, with another error than these.
#[test]
fn an_address_outside_stops_both_devices() {
    let config = Config::STANDARD;
    let (mut device, end) = (hardware(&config, Memory::Erratic(5)), config.memory_bytes());
    let (batch, _) = random::submission(1, &config, 4);
    let ((base, blocks), commands) = (batch.blocks(), batch.commands().collect::<Vec<_>>());
    let mut stopped = Vec::new();
    for (place, which) in (0..commands.len()).flat_map(|place| [(place, 0), (place, 1)]) {
        let Some(moved) = astray(commands[place], which, end) else { continue };
        let mut batch = Batch::new(base);
        batch.place_bytes(blocks);
        for (at, &command) in commands.iter().enumerate() {
            batch.push(if at == place { moved } else { command });
        }
        let [of_model, of_verilog] =
            [&mut Model::new(config.clone()) as &mut dyn Device, &mut device]
                .map(|device| batch.submit(device).err());
        if let Some(fault) = of_verilog {
            assert!(matches!(fault, DeviceError::OutsideMemory { address } if address >= end));
            assert!(matches!(of_model, Some(DeviceError::OutsideMemory { .. })), "{moved:?}");
            stopped.push(moved.encode()[0]);
        }
    }
    stopped.sort();
    stopped.dedup();
    assert!(stopped.len() >= 7, "{stopped:?}");
    assert_draws(&mut device, 2);
}

#[test]
fn a_window_ends_at_its_last_page() {
    let pages = MIN_SCRATCH_BYTES / PAGE_BYTES + 2;
    let (end, start) = (pages * PAGE_BYTES, MIN_SCRATCH_BYTES);
    // One row of 256 bytes, which lies inside, or else runs over the end in the midst of a burst.
    for (colour, is_inside) in [(end - 256, true), (end - 192, false)] {
        let mut device = Lockstep::new(hardware(&Config::STANDARD, Memory::Ddr3).with_pages(pages));
        let mut batch = Batch::new(start + 256);
        let state = batch.place_bytes(&[0xff; 64]);
        batch.push(Command::BindScratch(Scratch { address: 0, bytes: start }));
        batch.push(Command::BindTarget(Target {
            colour,
            depth_stencil: start,
            width: 64,
            height: 1,
        }));
        batch.push(Command::Clear(Clear { state, area: isa::state::Rectangle::of_size(64, 1) }));
        assert_eq!(batch.submit(&mut device).is_ok(), is_inside);
        assert_eq!(device.mismatch().map(ToString::to_string), None);
        assert_eq!(device.totals().bytes_written >= 512, is_inside);
    }
}

#[test]
fn an_error_of_memory_stops_the_stream() {
    let config = Config::STANDARD;
    let mut device = hardware(&config, Memory::Erratic(6));
    let (batch, target) = random::submission(3, &config, 12);
    batch.submit(&mut device).unwrap();
    let whole = device.totals();
    // Blocks are only read, and a cleared target is first written.
    for faulty in [batch.blocks().0..u32::MAX, 0..target.colour, target.colour..batch.blocks().0] {
        let before = device.totals();
        device.set_faulty(faulty.start as usize..faulty.end as usize);
        let fault = batch.submit(&mut device).unwrap_err().to_string();
        assert_eq!(fault, "memory answered the core with an error");
        assert!((device.totals() - before).bytes_written < whole.bytes_written);
    }
    device.set_faulty(0..0);
    assert_draws(&mut device, 4);
}

#[test]
fn a_soft_reset_in_any_clock_leaves_a_working_core() {
    for (config, step) in [(Config::SMALL, 1901), (Config::STANDARD, 397), (Config::FULL, 2003)] {
        let mut device = hardware(&config, Memory::Erratic(7));
        let (batch, _) = random::submission(5, &config, 8);
        let mut stops = 0;
        for clocks in (0..).step_by(step) {
            device.set_patience(Some(clocks));
            match batch.submit(&mut device) {
                Err(DeviceError::Stopped { .. }) if stops < 12 => stops += 1,
                Err(DeviceError::Stopped { .. }) | Ok(_) => break,
                Err(other) => panic!("after {clocks} clocks: {other}"),
            }
        }
        assert!(stops > 5);
        device.set_patience(None);
        assert_draws(&mut device, 6);
    }
}

#[test]
fn a_driver_resets_two_queued_streams_that_draw_for_ever() {
    let config = Config::STANDARD;
    let core = Hardware::bare(&Setup { config: config.clone(), ..Setup::default() }).unwrap();
    let mut device = Mapped::new(core, config.clone(), 0).unwrap().overlapping().unwrap();
    let (mut batch, _) = random::submission(7, &config, 3);
    let (base, blocks) = batch.blocks();
    let first = (base + blocks.len() as u32).next_multiple_of(COMMAND_BYTES as u32);
    batch.push(Command::Jump(Pointer { address: first }));
    let of_model = batch.submit(&mut Model::new(config));
    assert!(matches!(of_model, Err(DeviceError::Stopped { .. })));

    batch.submit(&mut device).and_then(|_| device.submit(first)).unwrap();
    let read = |device: &mut Mapped<Hardware>, register| device.bus_mut().read_register(register);
    while read(&mut device, Register::Cycles).unwrap() < 30_000 {}
    assert_eq!(read(&mut device, Register::Unfinished), Ok(2));
    device.reset().unwrap();
    let faults = [Register::Fault, Register::EarlierFault].map(|it| read(&mut device, it).unwrap());
    assert_eq!(faults, [isa::register::Fault::Stopped as u32; 2]);
    assert_draws(&mut device, 8);
}
