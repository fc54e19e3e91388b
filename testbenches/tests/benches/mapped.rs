//! The example for processors with no operating system, against the Verilog.

use driver::{Buffer, Gpu};
use isa::command::{COMMAND_BYTES, Command};
use isa::mapped::Mapped;
use isa::{Config, Device, DeviceError};
use refmodel::Model;
use sinopia_testbenches::hardware::{Hardware, Setup};

fn core() -> Hardware {
    Hardware::bare(&Setup { config: Config::STANDARD, ..Setup::default() }).unwrap()
}

#[test]
fn the_example_draws_the_models_triangle() {
    let picture = |gpu: Gpu| triangle::draw(&gpu, 64, 48).unwrap().read(Buffer::Front).unwrap();
    let drawn = picture(triangle::start(core(), Config::STANDARD, 0).unwrap());
    assert!(drawn == picture(Gpu::new(Box::new(Model::new(Config::STANDARD)))));
    let pixel = |x: usize, y: usize| &drawn[4 * (64 * y + x)..][..3];
    assert!(pixel(9, 41)[0] > 200 && pixel(54, 41)[1] > 200 && pixel(32, 8)[2] > 200);
}

#[test]
fn a_fault_outlasts_later_submissions_and_is_reported_once() {
    let mut device = Mapped::new(core(), Config::STANDARD, 0).unwrap();
    device.write(64, &[[0xff; COMMAND_BYTES], Command::Return.encode()].concat()).unwrap();
    let [_, last] = [64, 80].map(|address| device.submit(address).unwrap());
    assert_eq!(device.wait(last), Err(DeviceError::UnknownCommand { address: 64 }));
    assert_eq!(device.wait(last), Ok(()));
}

#[test]
fn another_configuration_and_a_misplaced_memory_are_refused() {
    let refusal = |config, base| Mapped::new(core(), config, base).err().unwrap().to_string();
    assert!(refusal(Config::FULL, 0).contains("MemoryBytes"));
    assert!(refusal(Config::STANDARD, 64).contains("multiple of 4096"));
}
