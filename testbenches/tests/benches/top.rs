//! The whole GPU: its Verilog, and its pixels in lockstep with the model.

use isa::command::{Clear, Command, Draw, DrawProjected, Pointer};
use isa::multisample::SampleCount;
use isa::{Batch, Config, Device, DeviceError};
use rtl_gen::builder::{Direction, Port};
use rtl_gen::{emit, top};
use sinopia_testbenches::hardware::{Hardware, Memory, Setup};
use sinopia_testbenches::lockstep::Lockstep;
use sinopia_testbenches::random;

use crate::lint::assert_silent;

fn lockstep(config: &Config, memory: Memory) -> Lockstep {
    let setup = Setup { config: config.clone(), memory, ..Setup::default() };
    Lockstep::new(Hardware::new(&setup).unwrap_or_else(|error| panic!("{error}")))
}

fn assert_identical(device: &mut Lockstep, seed: u64) {
    let (batch, _) = random::submission(seed, &device.config().clone(), 12);
    batch.submit(device).unwrap();
    if let Some(mismatch) = device.mismatch() {
        panic!("seed {seed}: {mismatch}");
    }
}

#[test]
fn its_ports_are_as_released() {
    let line = |port: &Port| {
        let direction = if port.direction == Direction::In { "input" } else { "output" };
        format!("{direction} {} {}\n", port.format.bits, port.name)
    };
    let [standard, full] = [Config::STANDARD, Config::FULL].map(|it| top::unit(&it).unwrap());
    assert_eq!(standard.all_ports(), full.all_ports());
    insta::assert_snapshot!(full.all_ports().iter().map(line).collect::<String>());
}

#[test]
fn no_input_reaches_an_output_within_a_clock() {
    let unit = top::unit(&Config::STANDARD).unwrap();
    for (index, port) in unit.ports().iter().enumerate() {
        assert!(
            port.direction == Direction::In || unit.paths_to(index).is_empty(),
            "{}",
            port.name
        );
    }
}

#[test]
fn two_emissions_are_the_same_bytes_and_elaborate_in_yosys() {
    let files = emit(&Config::STANDARD).unwrap();
    assert!(files == emit(&Config::STANDARD).unwrap());
    let script =
        "hierarchy -check -top sinopia; proc -noopt; check -assert; select -assert-none t:$dlatch";
    assert_silent("yosys", &["-q", "-p", script], &files);
}

#[test]
fn random_submissions_are_identical_in_every_memory() {
    for (first, memory) in (0..).step_by(100).zip([Memory::Ideal, Memory::Ddr3, Memory::Erratic(1)])
    {
        let mut device = lockstep(&Config::STANDARD, memory);
        (first..first + 6).for_each(|seed| assert_identical(&mut device, seed));
        assert!(device.totals().fragments > 1000);
    }
}

#[test]
fn random_submissions_are_identical_in_the_full_preset() {
    let mut device = lockstep(&Config::FULL, Memory::Erratic(2));
    (300..310).for_each(|seed| assert_identical(&mut device, seed));
}

#[test]
fn random_multisampled_submissions_are_identical() {
    let mut device = lockstep(&Config::FULL, Memory::Erratic(4));
    for (seed, &count) in (600..610).zip(SampleCount::ALL.iter().cycle()) {
        let (batch, _) = random::sampled_submission(seed, &Config::FULL, 12, count);
        batch.submit(&mut device).unwrap();
        assert_eq!(device.mismatch().map(ToString::to_string), None, "seed {seed}");
    }
    assert!(device.totals().fragments > 50_000);
}

#[test]
fn random_submissions_are_identical_in_the_small_preset() {
    for (first, memory) in [(400, Memory::Ideal), (500, Memory::Erratic(3))] {
        let mut device = lockstep(&Config::SMALL, memory);
        (first..first + 6).for_each(|seed| assert_identical(&mut device, seed));
        assert!(device.totals().fragments > 1000 && device.totals().triangles > 30);
    }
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
fn faults_are_those_of_the_model_and_the_next_submission_runs() {
    let address = 0x40_0000;
    assert_faults(&Config::STANDARD, address, DeviceError::UnknownCommand { address });
    assert_faults(&Config::SMALL, address, DeviceError::NoScratch { address });
}

fn assert_faults(config: &Config, address: u32, of_projected_draw: DeviceError) {
    let (mut device, past_the_end) = (lockstep(config, Memory::Ddr3), config.memory_bytes());
    for (command, fault) in [
        (Command::Call(Pointer { address }), DeviceError::CallTooDeep { address }),
        (Command::DrawProjected(DrawProjected::default()), of_projected_draw),
        (Command::BindSampledTarget(Default::default()), DeviceError::UnknownCommand { address }),
        (Command::Clear(Clear::default()), DeviceError::NoScratch { address }),
        (
            Command::Jump(Pointer { address: past_the_end }),
            DeviceError::OutsideMemory { address: past_the_end },
        ),
    ] {
        let mut batch = Batch::new(address);
        batch.push(command);
        assert_eq!(batch.submit(&mut device), Err(fault));
    }
    device.write(address, &[0xff]).unwrap();
    assert_eq!(device.submit(address), Err(DeviceError::UnknownCommand { address }));
    assert_identical(&mut device, 0);
}

#[test]
fn hardware_that_leaves_memory_is_stopped_and_then_works_again() {
    let config = Config::STANDARD;
    let mut hardware =
        Hardware::new(&Setup { config: config.clone(), ..Setup::default() }).unwrap();
    let address = config.memory_bytes();
    assert_eq!(hardware.submit(address), Err(DeviceError::OutsideMemory { address }));
    assert!(hardware.submit(0).is_ok());
}
