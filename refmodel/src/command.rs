//! The command processor: follows calls and jumps, and joins each draw with its bindings.

use crate::memory::Memory;
use alloc::vec::Vec;
use isa::DeviceError;
use isa::command::{COMMAND_BYTES, Clear, Command, MAX_CALL_DEPTH, Scratch};
use isa::memory::MIN_SCRATCH_BYTES;
use isa::state::Target;
use isa::stream::Job;

/// What the command processor asks of the pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Work {
    /// Draw.
    Draw(Job),
    /// Clear.
    Clear(Clear),
    /// Render everything so far, then draw to this target.
    Target(Target),
    /// Render everything so far, then use this scratch memory.
    Scratch(Scratch),
}

/// One submission, as far as it has run.
pub struct Processor {
    next: u32,
    returns: Vec<u32>,
    bound: Job,
    scratch_bytes: u32,
}

impl Processor {
    /// Starts at `address`, with nothing bound.
    pub fn new(address: u32) -> Self {
        let bound = Job { fresh: true, ..Job::default() };
        Self { next: address, returns: Vec::new(), bound, scratch_bytes: 0 }
    }

    /// Runs to the next work, or to the submission's end.
    pub fn next(&mut self, memory: &Memory) -> Result<Option<Work>, DeviceError> {
        loop {
            let address = self.next - self.next % COMMAND_BYTES as u32;
            let command = Command::decode(&memory.array(address)?);
            self.next = address.wrapping_add(COMMAND_BYTES as u32);
            match command {
                Some(Command::Return) => match self.returns.pop() {
                    Some(next) => self.next = next,
                    None => return Ok(None),
                },
                Some(Command::Call(_)) if self.returns.len() == MAX_CALL_DEPTH => {
                    return Err(DeviceError::CallTooDeep { address });
                }
                Some(Command::Call(to)) => {
                    self.returns.push(self.next);
                    self.next = to.address;
                }
                Some(Command::Jump(to)) => self.next = to.address,
                Some(Command::BindProgram(span)) => self.bound.program = span,
                Some(Command::BindConstants(span)) => self.bound.constants = span,
                Some(Command::BindArrays(span)) => self.bound.arrays = span,
                Some(Command::BindGeometry(block)) => self.bound.geometry = block.address,
                Some(Command::BindFragment(block)) => self.bound.fragment = block.address,
                Some(Command::BindTarget(target)) => return Ok(Some(Work::Target(target))),
                Some(Command::BindScratch(scratch)) => {
                    self.scratch_bytes = scratch.bytes;
                    return Ok(Some(Work::Scratch(scratch)));
                }
                Some(Command::Draw(_) | Command::Clear(_))
                    if self.scratch_bytes < MIN_SCRATCH_BYTES =>
                {
                    return Err(DeviceError::NoScratch { address });
                }
                Some(Command::Draw(draw)) => {
                    let job = Job { draw, ..self.bound };
                    self.bound.fresh = false;
                    return Ok(Some(Work::Draw(job)));
                }
                Some(Command::Clear(clear)) => return Ok(Some(Work::Clear(clear))),
                _ => return Err(DeviceError::UnknownCommand { address }),
            }
        }
    }
}
