//! Builds a submission without the GL driver: for tests, and for hosts too small for one.

use crate::command::{Command, Pointer, Span};
use crate::device::{Device, DeviceError, Fence};
use crate::memory::{BLOCK_BYTES, Stored};
use crate::stream::Job;
use alloc::vec::Vec;

/// Commands and the blocks that they name, laid out from an address upward.
///
/// ```
/// use sinopia_isa::command::{Clear, Command, Scratch};
/// use sinopia_isa::memory::MIN_SCRATCH_BYTES;
/// use sinopia_isa::state::{ClearState, Rectangle, Target, WriteMask};
/// use sinopia_isa::{Batch, Device, DeviceError};
///
/// fn clear_to_red(device: &mut dyn Device, target: Target) -> Result<(), DeviceError> {
///     let mut batch = Batch::new(MIN_SCRATCH_BYTES);
///     let red = ClearState { colour: [255, 0, 0, 255], mask: WriteMask::ALL, ..Default::default() };
///     let state = batch.place::<ClearState>(&[red]).address;
///     let area = Rectangle::of_size(target.width, target.height);
///     batch.push(Command::BindScratch(Scratch { address: 0, bytes: MIN_SCRATCH_BYTES }));
///     batch.push(Command::BindTarget(target));
///     batch.push(Command::Clear(Clear { state, area }));
///     let fence = batch.submit(device)?;
///     device.wait(fence)
/// }
/// ```
#[derive(Clone, Debug)]
pub struct Batch {
    base: u32,
    blocks: Vec<u8>,
    commands: Vec<u8>,
}

impl Batch {
    /// An empty batch that will lie at the first block from `address` on.
    pub fn new(address: u32) -> Self {
        Self {
            base: address.next_multiple_of(BLOCK_BYTES),
            blocks: Vec::new(),
            commands: Vec::new(),
        }
    }

    /// Adds bytes in blocks of their own, and gives their address.
    pub fn place_bytes(&mut self, bytes: &[u8]) -> u32 {
        let address = self.end();
        self.blocks.extend_from_slice(bytes);
        self.blocks.resize(self.blocks.len().next_multiple_of(BLOCK_BYTES as usize), 0);
        address
    }

    /// Adds values in consecutive slots.
    pub fn place<F: Stored>(&mut self, values: &[F::Host]) -> Span {
        Span { address: self.place_bytes(&F::store_all(values)), count: values.len() as u32 }
    }

    /// Adds a command.
    pub fn push(&mut self, command: Command) {
        self.commands.extend(command.encode());
    }

    /// Adds the commands that bind all that a job names.
    pub fn bind(&mut self, job: &Job) {
        self.push(Command::BindProgram(job.program));
        self.push(Command::BindConstants(job.constants));
        self.push(Command::BindArrays(job.arrays));
        self.push(Command::BindGeometry(Pointer { address: job.geometry }));
        self.push(Command::BindFragment(Pointer { address: job.fragment }));
    }

    /// Where the blocks start, and their bytes.
    pub fn blocks(&self) -> (u32, &[u8]) {
        (self.base, &self.blocks)
    }

    /// The commands so far.
    pub fn commands(&self) -> impl Iterator<Item = Command> {
        self.commands.as_chunks().0.iter().filter_map(Command::decode)
    }

    /// Writes everything to a device, with a last [`Command::Return`], and starts it.
    pub fn submit(&self, device: &mut dyn Device) -> Result<Fence, DeviceError> {
        device.write(self.base, &self.blocks)?;
        device.write(self.end(), &[&self.commands[..], &Command::Return.encode()].concat())?;
        device.submit(self.end())
    }

    fn end(&self) -> u32 {
        self.base.wrapping_add(self.blocks.len() as u32)
    }
}
