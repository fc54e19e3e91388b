//! The vertex stage on the host, for hardware that has none.

mod piece;
mod sharing;

use crate::command::{Front, Processor, Step, Work};
use crate::geometry::Bound;
use crate::memory::{Memory, Outside};
use crate::shade::Shader;
use crate::{Stages, draw};
use alloc::vec::Vec;
use core::ops::Range;
use isa::command::{Command, Scratch};
use isa::format::MAX_SIDE;
use isa::memory::{BLOCK_BYTES, MIN_SCRATCH_BYTES, surface_bytes};
use isa::projected::HOST_ROOM_BYTES;
use isa::register::PAGE_BYTES;
use isa::state::Target;
use isa::stream::Job;
use isa::{Config, Device, DeviceError, Fence};
use piece::{PIECE_BYTES, Piece};
use sharing::{Sharing, Survivors};

/// Gives a vertex stage to a device whose [`Config::host_vertices`] is 1. To any other device it
/// passes every call unchanged.
///
/// It follows each submission's commands in a copy of device memory, and runs the model's stages
/// from vertex fetch to projection. What can reach a pixel goes to the device as projected draws,
/// in pieces that take turns in the two halves of the room at the end of scratch memory. The
/// pixels and the faults are those of a device with a vertex stage.
///
/// The copy is as large as device memory. Only what the device has rendered is ever read back.
pub struct HostVertices<D> {
    device: D,
    /// The copy, if the device needs a vertex stage.
    memory: Option<Memory>,
    submissions: u64,
    triangles: u64,
    /// The pieces that may be unfinished, the older first.
    running: [Option<Running>; 2],
    /// How many pieces have been submitted.
    pieces: u32,
}

#[derive(Clone, Copy)]
struct Running {
    /// The submission that it is part of.
    submission: Fence,
    /// The device's own fence for it.
    fence: Fence,
    scratch: Scratch,
}

impl<D: Device> HostVertices<D> {
    /// Wraps a device that has not been written to.
    pub fn new(device: D) -> Self {
        let config = device.config();
        let memory = (config.host_vertices == 1).then(|| Memory::new(config.memory_bytes()));
        Self { device, memory, submissions: 0, triangles: 0, running: [None; 2], pieces: 0 }
    }

    /// The device.
    pub fn device(&self) -> &D {
        &self.device
    }

    /// The device. The vertex stage does not see what is written through this.
    pub fn device_mut(&mut self) -> &mut D {
        &mut self.device
    }

    /// How many triangles the host has assembled. The device does not count those.
    pub fn triangles(&self) -> u64 {
        self.triangles
    }

    /// Rewrites a submission, and notes in `changed` what the device may write.
    fn run(
        &mut self,
        memory: &mut Memory,
        address: u32,
        changed: &mut Vec<Range<u32>>,
    ) -> Result<(), DeviceError> {
        let (mut processor, mut piece) = (Processor::new(address), Piece::default());
        while let Some(step) = self.reading(memory, |it| processor.step(it, Front::Hosted))? {
            match step {
                Step::Work(Work::Draw(job)) => self.draw(memory, &mut piece, &job)?,
                Step::Projected(job) => piece.draw(&job),
                Step::Sampled(_) => unreachable!("such a device refuses the command"),
                Step::Work(Work::Clear(clear)) => piece.push(Command::Clear(clear)),
                Step::Work(Work::Target(target)) => {
                    let bytes =
                        surface_bytes(target.width.min(MAX_SIDE), target.height.min(MAX_SIDE));
                    changed
                        .extend([target.colour, target.depth_stencil].map(|it| blocks(it, bytes)));
                    piece.target = Some(target);
                }
                Step::Work(Work::Scratch(scratch)) => {
                    self.send(&mut piece)?;
                    changed.push(blocks(scratch.address, scratch.bytes));
                    piece.scratch = scratch;
                }
            }
            if !piece.has_room(0) {
                self.send(&mut piece)?;
            }
        }
        self.send(&mut piece)
    }

    fn draw(
        &mut self,
        memory: &mut Memory,
        piece: &mut Piece,
        job: &Job,
    ) -> Result<(), DeviceError> {
        let bound = self.reading(memory, |it| Ok(Bound::load(it, job)?))?;
        let mut drawing = draw::start(job, &bound, Stages::Simd);
        let (mut survivors, mut sharing) = (Survivors::default(), Sharing::new(&bound.state));
        while self.reading(memory, |it| Ok(drawing.clip(it, &mut survivors)?))? {
            for survivor in survivors.take() {
                if !piece.has_room(sharing.bytes_after_next()) {
                    piece.place(job, sharing.finish());
                    self.send(piece)?;
                }
                sharing.push(&survivor);
            }
        }
        self.triangles += drawing.triangles;
        if !piece.place(job, sharing.finish()) {
            // The device hears nothing of this draw, so it cannot find fault with its state.
            let config = self.config().clone();
            self.reading(memory, |it| Ok(Shader::load(it, &config, job.fragment).map(drop)?))?;
        }
        Ok(())
    }

    /// Runs `read`, and again with another page from the device whenever it meets rendered memory.
    fn reading<T>(
        &mut self,
        memory: &mut Memory,
        mut read: impl FnMut(&Memory) -> Result<T, DeviceError>,
    ) -> Result<T, DeviceError> {
        loop {
            let result = read(memory);
            let Err(DeviceError::OutsideMemory { address }) = result else { return result };
            let Some(gap) = memory.first_gap(address..u32::MAX) else { return result };
            self.wait(Fence(self.submissions))?;
            let page = gap.start - gap.start % PAGE_BYTES;
            read_back(&mut self.device, memory, page..page + PAGE_BYTES)?;
        }
    }

    /// Submits what a piece holds, and empties it.
    fn send(&mut self, piece: &mut Piece) -> Result<(), DeviceError> {
        if piece.is_empty() {
            return Ok(());
        }
        // The room is at the end, so scratch memory must not be said to go on past that of all.
        let Range { start, end } = blocks(piece.scratch.address, piece.scratch.bytes);
        let end = end.min(self.config().memory_bytes()) / BLOCK_BYTES * BLOCK_BYTES;
        let scratch = Scratch { address: start, bytes: end.saturating_sub(start) };
        if scratch.bytes < MIN_SCRATCH_BYTES {
            return Err(Outside(start).into());
        }
        // The older piece lies in this half. The newer may use it too, under another binding.
        self.finish(0)?;
        if self.running[1].is_some_and(|newer| newer.scratch != scratch) {
            self.finish(1)?;
        }
        let address = end - HOST_ROOM_BYTES + self.pieces % 2 * PIECE_BYTES;
        let (bytes, first_command) = piece.take(address, scratch);
        self.device.write(address, &bytes)?;
        let fence = self.device.submit(first_command)?;
        let submission = Fence(self.submissions);
        self.running = [self.running[1], Some(Running { submission, fence, scratch })];
        self.pieces = self.pieces.wrapping_add(1);
        Ok(())
    }

    fn finish(&mut self, index: usize) -> Result<(), DeviceError> {
        self.running[index].take().map_or(Ok(()), |piece| self.device.wait(piece.fence))
    }
}

/// The bytes from the block that holds `address`.
fn blocks(address: u32, length: u32) -> Range<u32> {
    let start = address - address % BLOCK_BYTES;
    start..start.saturating_add(length)
}

/// Fills the copy's gaps within `range` from the device.
fn read_back(
    device: &mut impl Device,
    memory: &mut Memory,
    range: Range<u32>,
) -> Result<(), DeviceError> {
    while let Some(gap) = memory.first_gap(range.clone()) {
        device.read(gap.start, memory.get_mut(gap.start, gap.len())?)?;
        memory.close_gaps(gap);
    }
    Ok(())
}

impl<D: Device> Device for HostVertices<D> {
    fn config(&self) -> &Config {
        self.device.config()
    }

    fn write(&mut self, address: u32, bytes: &[u8]) -> Result<(), DeviceError> {
        if let Some(memory) = &mut self.memory {
            memory.get_mut(address, bytes.len())?.copy_from_slice(bytes);
            memory.close_gaps(address..address + bytes.len() as u32);
        }
        self.device.write(address, bytes)
    }

    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), DeviceError> {
        let Some(memory) = &mut self.memory else { return self.device.read(address, bytes) };
        memory.get_mut(address, bytes.len())?;
        read_back(&mut self.device, memory, address..address + bytes.len() as u32)?;
        bytes.copy_from_slice(memory.get(address, bytes.len())?);
        Ok(())
    }

    fn submit(&mut self, address: u32) -> Result<Fence, DeviceError> {
        let Some(mut memory) = self.memory.take() else { return self.device.submit(address) };
        self.submissions += 1;
        let mut changed = Vec::new();
        let ending = self.run(&mut memory, address, &mut changed);
        changed.into_iter().for_each(|range| memory.open_gap(range));
        self.memory = Some(memory);
        if ending.is_err() {
            // The caller gets no fence, and so could not wait for the pieces before the fault.
            self.wait(Fence(self.submissions))?;
        }
        ending.map(|()| Fence(self.submissions))
    }

    fn wait(&mut self, fence: Fence) -> Result<(), DeviceError> {
        if self.config().host_vertices == 0 {
            return self.device.wait(fence);
        }
        for index in 0..self.running.len() {
            if self.running[index].is_some_and(|piece| piece.submission <= fence) {
                self.finish(index)?;
            }
        }
        Ok(())
    }

    fn present(&mut self, target: &Target) -> Result<(), DeviceError> {
        self.device.present(target)
    }
}
