//! The whole GPU: its Verilog, and its pixels in lockstep with the model.

use isa::multisample::SampleCount;
use isa::{Config, Device};
use rtl_gen::builder::{Direction, Port};
use rtl_gen::{emit, top};
use sinopia_testbenches::hardware::{Hardware, Memory, Setup};
use sinopia_testbenches::lockstep::Lockstep;
use sinopia_testbenches::random;

use crate::lint::assert_silent;

pub fn lockstep(config: &Config, memory: Memory) -> Lockstep {
    let setup = Setup { config: config.clone(), memory, ..Setup::default() };
    Lockstep::new(Hardware::new(&setup).unwrap_or_else(|error| panic!("{error}")))
}

pub fn assert_identical(device: &mut Lockstep, seed: u64) {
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
