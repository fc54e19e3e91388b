//! Device memory and the command queue.
//!
//! Memory holds the scratch area, then two arenas that submissions use in turn, then the heap.
//! While the heap has room, its end is a second scratch area for hardware that overlaps submissions.
//! Nothing that an unfinished submission uses is overwritten: the heap holds dropped blocks back,
//! and [`Queue::write`] and [`Queue::read`] wait.

mod batch;
mod heap;

pub(crate) use batch::Batch;
pub(crate) use heap::{Block, Evictable, Serial};

use crate::sync::Lock;
use crate::{Error, Result};
use alloc::{boxed::Box, collections::VecDeque, sync::Arc};
use core::ops::DerefMut;
use heap::Heap;
use isa::command::{Command, Scratch};
use isa::memory::MIN_SCRATCH_BYTES;
use isa::state::Target;
use isa::{Config, Device, DeviceError, Fence};

/// The host fills one arena while the device reads the other.
const ARENAS: u32 = 2;
/// Device memory over the size of an arena.
const ARENA_SHARE: u32 = 16;
/// Device memory over what a board keeps of it for video. The second scratch area stays below that,
/// so that a capture which needs little memory also replays on a board.
const VIDEO_SHARE: u32 = 16;
/// Device memory over the size of the scratch area.
const SCRATCH_SHARE: u32 = 8;
/// More than the state blocks, the constants and the commands of any one draw.
const STATE_BYTES: usize = 16 << 10;

fn scratch_bytes(memory: u32) -> u32 {
    MIN_SCRATCH_BYTES.max(memory / SCRATCH_SHARE)
}

fn heap_range(memory: u32) -> core::ops::Range<u32> {
    scratch_bytes(memory) + ARENAS * (memory / ARENA_SHARE)..memory
}

/// A device, shared by the contexts and the surfaces that are made on it. Clones are handles.
#[derive(Clone)]
pub struct Gpu(Arc<(Config, Lock<Queue>)>);

impl Gpu {
    /// Takes over a device and all its memory.
    pub fn new(device: Box<dyn Device + Send>) -> Self {
        Self(Arc::new((device.config().clone(), Lock::new(Queue::new(device)))))
    }

    /// The same, for a device that renders beside the host. Before a draw or a clear is added to
    /// others, `is_due` is asked whether to submit those first. That changes no pixel.
    pub fn paced(
        device: Box<dyn Device + Send>,
        is_due: impl FnMut() -> bool + Send + 'static,
    ) -> Self {
        let gpu = Self::new(device);
        gpu.queue().is_due = Some(Box::new(is_due));
        gpu
    }

    /// How the device is built.
    pub fn config(&self) -> &Config {
        &self.0.0
    }

    /// The device's first failure: the cause of every [`Error::Device`].
    pub fn fault(&self) -> Option<DeviceError> {
        self.queue().fault.clone()
    }

    pub(crate) fn queue(&self) -> impl DerefMut<Target = Queue> {
        self.0.1.lock()
    }

    /// The size of the heap, which no allocation can exceed.
    pub(crate) fn heap_bytes(&self) -> usize {
        heap_range(self.config().memory_bytes()).len()
    }

    /// The most data that a draw should put in a submission.
    pub(crate) fn max_batch_data(&self) -> usize {
        (self.config().memory_bytes() / ARENA_SHARE / 2) as usize
    }

    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

/// The device, its memory, and the submission that is being gathered.
pub(crate) struct Queue {
    device: Box<dyn Device + Send>,
    is_due: Option<Box<dyn FnMut() -> bool + Send>>,
    fault: Option<DeviceError>,
    heap: Heap,
    scratch: Scratch,
    spare_scratch: Evictable,
    arena_bytes: u32,
    batch: Batch,
    /// The last submission that is known to have ended.
    ended: Serial,
    /// The fences of the submissions after it.
    running: VecDeque<Fence>,
}

impl Queue {
    fn new(device: Box<dyn Device + Send>) -> Self {
        let memory = device.config().memory_bytes();
        let scratch = Scratch { address: 0, bytes: scratch_bytes(memory) };
        let arena_bytes = memory / ARENA_SHARE;
        let heap = Heap::new(heap_range(memory));
        let (is_due, fault, spare_scratch, batch, ended, running) = Default::default();
        Self {
            device,
            is_due,
            fault,
            heap,
            scratch,
            spare_scratch,
            arena_bytes,
            batch,
            ended,
            running,
        }
    }

    fn check<T>(&mut self, result: core::result::Result<T, DeviceError>) -> Result<T> {
        result.map_err(|fault| {
            self.fault.get_or_insert(fault);
            Error::Device
        })
    }

    /// The serial of the submission that is being gathered.
    pub fn serial(&self) -> Serial {
        self.ended + self.running.len() as Serial + 1
    }

    /// The serial of the last submission that has any commands.
    pub fn latest(&self) -> Serial {
        self.serial() - Serial::from(!self.batch.has_commands())
    }

    /// Whether a submission is known to have ended.
    pub fn has_ended(&self, serial: Serial) -> bool {
        serial <= self.ended
    }

    /// The submission that is being gathered, with room for one draw's state and `bytes` of data.
    /// It will use `blocks`. Addresses in it last only until the queue is next called.
    pub fn batch<'a>(
        &mut self,
        bytes: usize,
        blocks: impl IntoIterator<Item = &'a Block>,
    ) -> Result<&mut Batch> {
        Error::OutOfMemory.unless(bytes + STATE_BYTES <= self.arena_bytes as usize)?;
        let is_due = self.batch.has_commands() && self.is_due.as_mut().is_some_and(|ask| ask());
        if is_due || self.batch.bytes() + bytes + STATE_BYTES > self.arena_bytes as usize {
            self.submit()?;
        }
        let serial = self.serial();
        if !self.batch.has_commands() {
            let arena = (serial % Serial::from(ARENAS)) as u32;
            self.batch.restart(self.scratch.bytes + arena * self.arena_bytes);
            let spare = (arena == 0).then(|| self.spare_scratch(serial)).flatten();
            self.batch.push(Command::BindScratch(spare.unwrap_or(self.scratch)));
        }
        blocks.into_iter().for_each(|block| block.set_last_use(serial));
        Ok(&mut self.batch)
    }

    /// Other scratch memory than the usual for a submission, so that it can be binned while the one
    /// before is rendered. It is the first thing that the heap takes back.
    fn spare_scratch(&mut self, serial: Serial) -> Option<Scratch> {
        let (config, bytes) = (self.device.config(), self.scratch.bytes);
        if config.overlap == 1 && self.spare_scratch.get().is_none() {
            let memory = config.memory_bytes();
            let block = self.heap.allocate_last(bytes + memory / VIDEO_SHARE, memory)?;
            block.set_priority(0.0);
            self.heap.entrust(&mut self.spare_scratch, block);
        }
        let block = self.spare_scratch.get()?;
        block.set_last_use(serial);
        Some(Scratch { address: block.address(), bytes })
    }

    /// Starts what has been gathered.
    pub fn submit(&mut self) -> Result {
        if !self.batch.has_commands() {
            return Ok(());
        }
        self.wait(self.serial().saturating_sub(ARENAS.into()))?;
        let (address, bytes, entry) = self.batch.finish();
        let fence = self.device.write(address, bytes).and_then(|()| self.device.submit(entry));
        self.batch.restart(address);
        self.running.push_back(*fence.as_ref().unwrap_or(&Fence::default()));
        self.check(fence).map(drop)
    }

    /// Waits until a submission has ended, and starts it first if need be.
    pub fn wait(&mut self, serial: Serial) -> Result {
        if serial >= self.serial() {
            self.submit()?;
        }
        let count = (serial.saturating_sub(self.ended) as usize).min(self.running.len());
        let Some(fence) = self.running.drain(..count).max() else { return Ok(()) };
        self.ended += count as Serial;
        let result = self.device.wait(fence);
        self.check(result)
    }

    /// Waits until everything so far is drawn.
    pub fn finish(&mut self) -> Result {
        self.wait(self.serial())
    }

    /// Ends a frame, whose picture is `target`.
    pub fn present(&mut self, target: &Target) -> Result {
        self.submit()?;
        let result = self.device.present(target);
        self.check(result)
    }

    /// Finds memory, if need be by waiting for the device and by evicting. It may submit.
    pub fn allocate(&mut self, bytes: usize) -> Result<Block> {
        let fits = |&bytes: &u32| bytes < self.device.config().memory_bytes();
        let bytes = u32::try_from(bytes).ok().filter(fits).ok_or(Error::OutOfMemory)?;
        loop {
            self.heap.reclaim(self.ended);
            if let Some(block) = self.heap.allocate(bytes) {
                return Ok(block);
            }
            match self.heap.next_release() {
                Some(serial) => self.wait(serial)?,
                None => Error::OutOfMemory.unless(self.heap.evict())?,
            }
        }
    }

    /// Puts new memory in `place`, from where it may be evicted once the handle is dropped.
    pub fn allocate_evictable(&mut self, place: &mut Evictable, bytes: usize) -> Result<Block> {
        *place = Evictable::default();
        let block = self.allocate(bytes)?;
        self.heap.entrust(place, block.clone());
        Ok(block)
    }

    /// Likewise, and fills it.
    pub fn fill_evictable(&mut self, place: &mut Evictable, bytes: &[u8]) -> Result<Block> {
        let block = self.allocate_evictable(place, bytes.len())?;
        self.write(&block, 0, bytes).map(|()| block)
    }

    /// Whether a write to the block would have to wait.
    pub fn is_busy(&self, block: &Block) -> bool {
        block.last_use() > self.ended
    }

    /// Writes into a block, once the submissions that use it have ended.
    pub fn write(&mut self, block: &Block, offset: u32, bytes: &[u8]) -> Result {
        self.wait(block.last_use())?;
        self.write_unused(block, offset, bytes)
    }

    /// Writes at once, to a part of a block that no unfinished submission uses.
    pub fn write_unused(&mut self, block: &Block, offset: u32, bytes: &[u8]) -> Result {
        let result = self.device.write(block.address() + offset, bytes);
        self.check(result)
    }

    /// Reads from a block, once the submissions that use it have ended.
    pub fn read(&mut self, block: &Block, offset: u32, bytes: &mut [u8]) -> Result {
        self.wait(block.last_use())?;
        let result = self.device.read(block.address() + offset, bytes);
        self.check(result)
    }
}
