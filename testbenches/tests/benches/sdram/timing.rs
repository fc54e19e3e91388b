//! `Memory::Sdram` behind the whole core.

use isa::command::{Command, Pointer};
use isa::{Batch, Config, Device, DeviceError};
use sinopia_testbenches::hardware::{Hardware, Memory, Setup};
use sinopia_testbenches::lockstep::Lockstep;
use sinopia_testbenches::random;

#[test]
fn the_core_gets_the_same_pixels_no_faster_than_the_chip_allows_even_after_a_fault() {
    let config = Config::STANDARD;
    let setup = Setup { config: config.clone(), memory: Memory::Sdram, ..Setup::default() };
    let mut device = Lockstep::new(Hardware::new(&setup).unwrap());
    let mut astray = Batch::new(0x40_0000);
    let address = config.memory_bytes();
    astray.push(Command::Jump(Pointer { address }));
    assert_eq!(astray.submit(&mut device), Err(DeviceError::OutsideMemory { address }));

    for seed in 0..4 {
        random::submission(seed, device.config(), 12).0.submit(&mut device).unwrap();
    }
    assert_eq!(device.mismatch().map(ToString::to_string), None);
    let totals = device.totals();
    // The chip moves two bytes in 10 ns, and the core's clock takes 14.
    let least_ns = (totals.bytes_read + totals.bytes_written) * 5;
    assert!(least_ns > 100_000 && totals.cycles * 14 >= least_ns, "{totals:?}");
}
