//! What the Python bench is given: submissions as they reach the core, and the model's results.

use std::sync::{Arc, Mutex};

use isa::command::{Clear, Command, Pointer, Scratch};
use isa::counter::{FIRST_ADDRESS, PLACES};
use isa::memory::{MIN_SCRATCH_BYTES, surface_bytes};
use isa::register::{Fault, REGISTER_BYTES, Register};
use isa::state::{ClearState, Rectangle, Target, WriteMask};
use isa::{Batch, Config, Device, DeviceError, Fence};
use refmodel::{HostVertices, Model};
use rtl_gen::builder::{Direction, Unit};
use serde::Serialize;
use serde_json::{Map, Value, json};

#[derive(Serialize)]
pub struct Span {
    pub address: u32,
    pub data: Vec<u8>,
}

#[derive(Default, Serialize)]
pub struct Submission {
    written: Vec<Span>,
    start: u32,
    /// Each target's colours, and then its depth and stencil.
    pub expected: Vec<Span>,
}

/// The model of the bare core, which keeps what it is told.
struct Listener {
    model: Model,
    written: Vec<Span>,
    submissions: Arc<Mutex<Vec<Submission>>>,
}

impl Device for Listener {
    fn config(&self) -> &Config {
        self.model.config()
    }

    fn write(&mut self, address: u32, bytes: &[u8]) -> Result<(), DeviceError> {
        self.written.push(Span { address, data: bytes.into() });
        self.model.write(address, bytes)
    }

    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), DeviceError> {
        self.model.read(address, bytes)
    }

    fn submit(&mut self, start: u32) -> Result<Fence, DeviceError> {
        let fence = self.model.submit(start)?;
        let mut expected = Vec::new();
        for target in self.model.rendered_targets().to_vec() {
            for address in [target.colour, target.depth_stencil] {
                let mut data = vec![0; surface_bytes(target.width, target.height) as usize];
                self.model.read(address, &mut data)?;
                expected.push(Span { address, data });
            }
        }
        let written = std::mem::take(&mut self.written);
        self.submissions.lock().unwrap().push(Submission { written, start, expected });
        Ok(fence)
    }

    fn wait(&mut self, fence: Fence) -> Result<(), DeviceError> {
        self.model.wait(fence)
    }

    fn present(&mut self, target: &Target) -> Result<(), DeviceError> {
        self.model.present(target)
    }
}

/// The submissions that the core gets when a host uses it so.
pub fn record(config: &Config, host: impl FnOnce(Box<dyn Device + Send>)) -> Vec<Submission> {
    let (model, submissions) = (Model::bare(config.clone()), Arc::default());
    let listener = Listener { model, written: Vec::new(), submissions: Arc::clone(&submissions) };
    host(Box::new(HostVertices::new(listener)));
    std::mem::take(&mut submissions.lock().unwrap())
}

/// Binds a target and clears a part of it, again and again.
fn endless() -> Submission {
    const SIDE: u32 = 8;
    let (colour, bytes) = (MIN_SCRATCH_BYTES, surface_bytes(SIDE, SIDE));
    let target = Target { colour, depth_stencil: colour + bytes, width: SIDE, height: SIDE };
    let mut batch = Batch::new(colour + 2 * bytes);
    let clear = ClearState { mask: WriteMask::ALL, ..ClearState::default() };
    let state = batch.place::<ClearState>(&[clear]).address;
    let (address, blocks) = batch.blocks();
    let start = target.depth_stencil + 2 * bytes;
    let commands = [
        Command::BindScratch(Scratch { address: 0, bytes: MIN_SCRATCH_BYTES }),
        Command::BindTarget(target),
        Command::Clear(Clear { state, area: Rectangle::of_size(SIDE / 2, SIDE) }),
        Command::Jump(Pointer { address: start }),
    ];
    let commands = commands.map(|it| it.encode()).concat();
    let written =
        vec![Span { address, data: blocks.into() }, Span { address: start, data: commands }];
    Submission { written, start, expected: Vec::new() }
}

/// The text of `job.json`.
pub fn describe(config: &Config, core: &Unit, frame: &[Submission]) -> String {
    let outputs = core.ports().iter().filter(|port| port.direction == Direction::Out);
    let registers = Register::ALL.iter().map(|it| (format!("{it:?}"), it.address().into()));
    let counters = (0..PLACES * config.counters).map(|at| FIRST_ADDRESS + at * REGISTER_BYTES);
    let readable = Register::ALL.iter().map(|it| it.address()).chain(counters);
    let job = json!({
        "outputs": Value::from_iter(outputs.map(|port| port.name.clone())),
        "registers": Map::from_iter(registers),
        "readable": Value::from_iter(readable),
        "faults": Value::from_iter(Fault::ALL.iter().map(|it| format!("{it:?}"))),
        "memory_bytes": config.memory_bytes(),
        "frame": frame,
        "endless": endless(),
    });
    job.to_string()
}
