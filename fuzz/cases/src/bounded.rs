//! A model that declines long work.
//!
//! A lawful stream may jump to itself or draw four billion vertices, and to a fuzzer that would be
//! a hang. So a submission's commands are walked first, and it runs only if they end soon and ask
//! for little. What it draws could still rewrite them, so it is stopped if they change.

use std::ops::Range;

use isa::command::{COMMAND_BYTES, Command, MAX_CALL_DEPTH};
use isa::format::MAX_SIDE;
use isa::memory::{BLOCK_BYTES, surface_bytes};
use isa::state::Target;
use isa::{Config, Device, DeviceError, Fence};
use refmodel::Model;
use refmodel::memory::{Memory, Outside};

/// All that one input may ask for, counted in pixels. A vertex may cover the whole target.
const BUDGET: u64 = 1 << 18;
/// What a command or a call costs, and the least that a vertex does.
const LEAST_COST: u64 = 1 << 8;
/// How many bytes of a read or a write cost as much as a pixel.
const BYTES_A_PIXEL: u64 = 64;

pub fn declined() -> DeviceError {
    DeviceError::Failed("too much work for a fuzz target".into())
}

/// What a submission's commands ask for.
#[derive(Default)]
pub struct Plan {
    commands: Vec<(u32, [u8; COMMAND_BYTES])>,
    /// Its plain targets and its scratch memory.
    written: Vec<Range<u64>>,
    cost: u64,
}

impl Plan {
    /// Walks the commands at `next` to their end or their fault, unless that is over the budget.
    pub fn of(memory: &Memory, mut next: u32) -> Option<Self> {
        let (mut plan, mut returns, mut pixels) = (Self::default(), Vec::new(), LEAST_COST);
        let area = |it: Target| u64::from(it.width.min(MAX_SIDE) * it.height.min(MAX_SIDE));
        while plan.cost <= BUDGET {
            let address = next - next % COMMAND_BYTES as u32;
            let Ok(bytes) = memory.array(address) else { return Some(plan) };
            plan.commands.push((address, bytes));
            plan.cost += LEAST_COST;
            next = address + COMMAND_BYTES as u32;
            match Command::decode(&bytes) {
                Some(Command::Return) if returns.is_empty() => return Some(plan),
                Some(Command::Return) => next = returns.pop()?,
                Some(Command::Call(to)) if returns.len() < MAX_CALL_DEPTH => {
                    returns.push(next);
                    next = to.address;
                }
                Some(Command::Call(_)) | None => return Some(plan),
                Some(Command::Jump(to)) => next = to.address,
                Some(Command::BindTarget(target)) => {
                    let bytes = surface_bytes(target.width, target.height);
                    plan.note_written(target.colour, bytes);
                    plan.note_written(target.depth_stencil, bytes);
                    pixels = area(target).max(LEAST_COST);
                }
                Some(Command::BindSampledTarget(target)) => {
                    pixels = (area(target.samples) * u64::from(target.count.get())).max(LEAST_COST);
                }
                Some(Command::BindScratch(it)) => plan.note_written(it.address, it.bytes),
                Some(Command::Draw(draw)) => plan.cost += pixels * u64::from(draw.count),
                Some(Command::DrawProjected(draw)) => plan.cost += pixels * u64::from(draw.count),
                Some(Command::Clear(_)) => plan.cost += pixels,
                Some(_) => {}
            }
        }
        None
    }

    fn note_written(&mut self, address: u32, bytes: u32) {
        let start = u64::from(address - address % BLOCK_BYTES);
        self.written.push(start..start + u64::from(bytes));
    }

    /// Whether no command lies in a plain target or in scratch memory.
    pub fn spares_its_commands(&self) -> bool {
        let overlaps = |range: &Range<u64>, address: u32| {
            range.start < u64::from(address) + COMMAND_BYTES as u64
                && u64::from(address) < range.end
        };
        let is_hit = |range| self.commands.iter().any(|&(address, _)| overlaps(range, address));
        self.written.iter().all(|range| range.end <= u64::from(u32::MAX) && !is_hit(range))
    }
}

pub struct Bounded {
    pub model: Model,
    left: u64,
}

impl Bounded {
    pub fn new(model: Model) -> Self {
        Self { model, left: BUDGET }
    }

    fn spend(&mut self, cost: u64) -> Result<(), DeviceError> {
        self.left = self.left.checked_sub(LEAST_COST + cost).ok_or_else(declined)?;
        Ok(())
    }
}

impl Device for Bounded {
    fn config(&self) -> &Config {
        self.model.config()
    }

    fn write(&mut self, address: u32, bytes: &[u8]) -> Result<(), DeviceError> {
        self.spend(bytes.len() as u64 / BYTES_A_PIXEL)?;
        self.model.write(address, bytes)
    }

    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), DeviceError> {
        self.spend(bytes.len() as u64 / BYTES_A_PIXEL)?;
        self.model.read(address, bytes)
    }

    fn submit(&mut self, address: u32) -> Result<Fence, DeviceError> {
        let plan = Plan::of(self.model.memory(), address).ok_or_else(declined)?;
        self.spend(plan.cost)?;
        let mut has_changed = false;
        let ending = self.model.submit_watched(address, &mut |step| {
            has_changed = plan.commands.iter().any(|&(at, was)| step.memory.array(at) != Ok(was));
            if has_changed { Err(Outside(step.address)) } else { Ok(()) }
        });
        if has_changed { Err(declined()) } else { ending }
    }

    fn wait(&mut self, fence: Fence) -> Result<(), DeviceError> {
        self.spend(0).and_then(|()| self.model.wait(fence))
    }

    fn present(&mut self, target: &Target) -> Result<(), DeviceError> {
        self.spend(0).and_then(|()| self.model.present(target))
    }
}

#[cfg(test)]
mod tests {
    use isa::command::{Clear, Draw, Pointer, Scratch};
    use isa::memory::MIN_SCRATCH_BYTES;
    use isa::state::{ClearState, Rectangle, WriteMask};
    use isa::{Batch, command::Opcode};

    use super::*;

    fn submit(batch: &Batch) -> Result<Fence, DeviceError> {
        batch.submit(&mut Bounded::new(Model::new(Config::STANDARD)))
    }

    #[test]
    fn endless_and_huge_streams_are_declined() {
        let draw = Draw { count: u32::MAX, ..Draw::default() };
        for command in [Command::Jump(Pointer { address: 0 }), Command::Draw(draw)] {
            let mut batch = Batch::new(0);
            batch.push(command);
            assert_eq!(submit(&batch), Err(declined()));
        }
    }

    #[test]
    fn so_is_one_that_paints_a_jump_over_its_end() {
        let mut batch = Batch::new(0);
        let colour = [Opcode::Jump as u8, 2 * BLOCK_BYTES as u8, 0, 0];
        let clear = ClearState { colour, mask: WriteMask::ALL, ..ClearState::default() };
        let state = batch.place::<ClearState>(&[clear]).address;
        let target = Target { colour: 2 * BLOCK_BYTES, depth_stencil: 1024, width: 1, height: 1 };
        batch.push(Command::BindScratch(Scratch { address: 2048, bytes: MIN_SCRATCH_BYTES }));
        batch.push(Command::BindTarget(target));
        batch.push(Command::Clear(Clear { state, area: Rectangle::of_size(1, 1) }));
        batch.push(Command::BindTarget(target));
        assert_eq!(submit(&batch), Err(declined()));
    }
}
