//! Command streams, on every form of the model's stages, which must agree.
//!
//! An input is a byte that chooses the preset, the address to submit, and then writes to memory:
//! each an address and a run of bytes.

use isa::{Config, Device, DeviceError};
use refmodel::{HostVertices, Instructions, Model, Stages};

use crate::bounded::{Bounded, Plan, declined};
use crate::input::Input;

/// The preset that a byte chooses, with little memory, since each input needs it zeroed.
pub(crate) fn preset(choice: u8) -> Config {
    let (_, mut config) = Config::PRESETS[usize::from(choice) % Config::PRESETS.len()].clone();
    config.memory_mib = 3;
    config
}

/// Accepted means that the submission ran to its end.
pub fn run(input: &[u8]) -> bool {
    let mut input = Input(input);
    let (config, start) = (preset(input.byte()), input.long());
    let load = |device: &mut dyn Device| {
        let mut input = Input(input.0);
        while !input.is_empty() && device.write(input.long(), input.run()).is_ok() {}
    };
    let submit = |model: Model| -> (Model, Result<_, DeviceError>) {
        let mut device = Bounded::new(model);
        load(&mut device);
        let ending = device.submit(start);
        (device.model, ending)
    };

    let (scalar, expected) = submit(Model::new(config.clone()).with_stages(Stages::Scalar));
    if expected == Err(declined()) {
        return false;
    }
    for instructions in Instructions::available() {
        let (simd, ending) = submit(Model::new(config.clone()).with_instructions(instructions));
        assert_eq!(ending, expected, "on {instructions:?}");
        // After a fault the pixels are undefined.
        if ending.is_ok() {
            assert!(simd.memory().bytes() == scalar.memory().bytes(), "on {instructions:?}");
            assert_eq!(simd.counts(), scalar.counts(), "on {instructions:?}");
        }
    }

    if config.host_vertices == 1 {
        let mut host = HostVertices::new(Bounded::new(Model::bare(config)));
        load(&mut host);
        // The host follows the commands in its own copy, where nothing could stop it.
        if Plan::of(host.device().model.memory(), start).is_some_and(|it| it.spares_its_commands())
        {
            host.submit(start).and_then(|fence| host.wait(fence)).ok();
        }
    }
    expected.is_ok()
}
