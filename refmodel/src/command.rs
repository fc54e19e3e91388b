//! The command processor: follows calls and jumps, and joins each draw with its bindings.

use crate::memory::Memory;
use alloc::vec::Vec;
use isa::command::{COMMAND_BYTES, Clear, Command, MAX_CALL_DEPTH, Scratch};
use isa::config::Feature;
use isa::memory::MIN_SCRATCH_BYTES;
use isa::multisample::SampledTarget;
use isa::state::Target;
use isa::stream::{Job, ProjectedJob};
use isa::{Config, DeviceError};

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

/// The same, on any device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// What a device with a vertex stage can be asked.
    Work(Work),
    /// Draw what the host has projected.
    Projected(ProjectedJob),
    /// Render everything so far, then draw to this multisampled target.
    Sampled(SampledTarget),
}

/// What stands before a device's setup, and so which draws it takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Front {
    /// A vertex stage in hardware, to which a projected draw is unknown.
    Vertices,
    /// No vertex stage: only projected draws.
    Bare,
    /// The same behind [`HostVertices`](crate::HostVertices): both kinds.
    Hosted,
    /// As `Vertices`, on a device that also knows multisampled targets.
    Multisampling,
}

impl Front {
    /// That of the hardware, with the host's help if it needs any.
    pub fn hosted(config: &Config) -> Self {
        if config.host_vertices == 1 { Self::Hosted } else { Self::bare(config) }
    }

    /// That of the hardware alone.
    pub fn bare(config: &Config) -> Self {
        match config.host_vertices {
            1 => Self::Bare,
            _ if config.has(Feature::Multisampling) => Self::Multisampling,
            _ => Self::Vertices,
        }
    }
}

/// One submission, as far as it has run.
pub struct Processor {
    next: u32,
    returns: Vec<u32>,
    bound: Job,
    scratch_bytes: u32,
    loops: Loops,
}

/// Finds an endless stream. No command decides anything, so a stream that comes to the same jump
/// with the same calls waiting does so for ever. One jump is marked, and ever more seldom anew.
#[derive(Default)]
struct Loops {
    jumps: u64,
    marked: Option<(u32, Vec<u32>)>,
}

impl Loops {
    fn closes(&mut self, jump: u32, returns: &[u32]) -> bool {
        let is_marked = matches!(&self.marked, Some((at, then)) if *at == jump && then == returns);
        self.jumps += 1;
        if self.jumps.is_power_of_two() {
            self.marked = Some((jump, returns.into()));
        }
        is_marked
    }
}

impl Processor {
    /// Starts at `address`, with nothing bound.
    pub fn new(address: u32) -> Self {
        let bound = Job { fresh: true, ..Job::default() };
        Self {
            next: address,
            returns: Vec::new(),
            bound,
            scratch_bytes: 0,
            loops: Loops::default(),
        }
    }

    /// The address of the command that gave the latest step.
    pub fn latest(&self) -> u32 {
        self.next.wrapping_sub(COMMAND_BYTES as u32)
    }

    /// Goes on with an endless stream, as hardware does, from the jump at which it was stopped.
    pub fn go_round(&mut self) {
        (self.next, self.loops) = (self.latest(), Loops::default());
    }

    /// Runs to the next work, or to the submission's end, on a device with a vertex stage.
    pub fn next(&mut self, memory: &Memory) -> Result<Option<Work>, DeviceError> {
        Ok(self.step(memory, Front::Vertices)?.map(|step| match step {
            Step::Work(work) => work,
            _ => unreachable!("such a device refuses the command"),
        }))
    }

    /// The same on any device. A command that cannot be read stays the next.
    pub fn step(&mut self, memory: &Memory, front: Front) -> Result<Option<Step>, DeviceError> {
        let work = |work| Ok(Some(Step::Work(work)));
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
                Some(Command::Jump(_)) if self.loops.closes(address, &self.returns) => {
                    return Err(DeviceError::Stopped { address });
                }
                Some(Command::Jump(to)) => self.next = to.address,
                Some(Command::BindProgram(span)) => self.bound.program = span,
                Some(Command::BindConstants(span)) => self.bound.constants = span,
                Some(Command::BindArrays(span)) => self.bound.arrays = span,
                Some(Command::BindGeometry(block)) => self.bound.geometry = block.address,
                Some(Command::BindFragment(block)) => self.bound.fragment = block.address,
                Some(Command::BindTarget(target)) => return work(Work::Target(target)),
                Some(Command::BindSampledTarget(target)) if front == Front::Multisampling => {
                    return Ok(Some(Step::Sampled(target)));
                }
                Some(Command::BindScratch(scratch)) => {
                    self.scratch_bytes = scratch.bytes;
                    return work(Work::Scratch(scratch));
                }
                Some(Command::Draw(_)) if front == Front::Bare => {
                    return Err(DeviceError::NoVertexStage { address });
                }
                Some(Command::DrawProjected(_))
                    if !matches!(front, Front::Bare | Front::Hosted) =>
                {
                    return Err(DeviceError::UnknownCommand { address });
                }
                Some(Command::Draw(_) | Command::DrawProjected(_) | Command::Clear(_))
                    if self.scratch_bytes < MIN_SCRATCH_BYTES =>
                {
                    return Err(DeviceError::NoScratch { address });
                }
                Some(Command::Draw(draw)) => {
                    let job = Job { draw, ..self.bound };
                    self.bound.fresh = false;
                    return work(Work::Draw(job));
                }
                Some(Command::DrawProjected(draw)) => {
                    let Job { geometry, fragment, .. } = self.bound;
                    return Ok(Some(Step::Projected(ProjectedJob { draw, geometry, fragment })));
                }
                Some(Command::Clear(clear)) => return work(Work::Clear(clear)),
                _ => return Err(DeviceError::UnknownCommand { address }),
            }
        }
    }
}
