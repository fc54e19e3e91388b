//! Framebuffers: what stands behind a window, a pixmap or a pbuffer.

use crate::device::{Block, Queue};
use crate::sync::Lock;
use crate::{Error, Gpu, Result};
use alloc::{sync::Arc, vec, vec::Vec};
use core::ops::{DerefMut, Range};
use isa::command::{Clear, Command};
use isa::config::Feature;
use isa::format::{DEPTH_ONE, MAX_SIDE};
use isa::memory::{BLOCK_BYTES, PIXEL_BYTES, row_bytes, surface_bytes};
use isa::multisample::{SampleCount, SampledTarget};
use isa::state::{ClearState, Rectangle, Target, WriteMask};

/// How much of a picture is read at once: several of the longest rows, which stay in a cache.
const BAND_BYTES: usize = 64 << 10;

/// The buffers that a surface has beside its front colour buffer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Visual {
    /// A back colour buffer.
    pub double_buffered: bool,
    /// 24 bits of depth.
    pub depth: bool,
    /// 8 bits of stencil.
    pub stencil: bool,
    /// An accumulation buffer.
    pub accumulation: bool,
}

/// One of a surface's colour buffers. On a single-buffered surface both are the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Buffer {
    /// The one that is shown.
    Front,
    /// The one that a swap shows.
    Back,
}

/// A surface's memory.
pub(crate) struct Buffers {
    pub width: u32,
    pub height: u32,
    pub samples: Option<SampleCount>,
    /// Its pixels, and then any samples that they are resolved from.
    front: Block,
    back: Block,
    /// Every target has one, whatever the visual says.
    pub depth_stencil: Block,
    /// Rows from the bottom up. Empty until it is first used.
    pub accumulation: Vec<[f32; 4]>,
    pub front_is_damaged: bool,
}

impl Buffers {
    fn new(
        queue: &mut Queue,
        width: u32,
        height: u32,
        visual: Visual,
        samples: Option<SampleCount>,
    ) -> Result<Self> {
        Error::InvalidValue.unless(width <= MAX_SIDE && height <= MAX_SIDE)?;
        let mut allocate =
            |layers| queue.allocate((surface_bytes(width, height) * layers) as usize);
        let count = samples.map_or(0, SampleCount::get);
        let (front, depth_stencil) = (allocate(1 + count)?, allocate(count.max(1))?);
        let back = if visual.double_buffered { allocate(1 + count)? } else { front.clone() };
        let (accumulation, front_is_damaged) = Default::default();
        let new = Self {
            width,
            height,
            samples,
            front,
            back,
            depth_stencil,
            accumulation,
            front_is_damaged,
        };

        let blank = ClearState { depth: DEPTH_ONE, mask: WriteMask::ALL, ..ClearState::default() };
        let batch = queue.batch(0, [&new.front, &new.back, &new.depth_stencil])?;
        // The two targets share their depths, so only the last clears them.
        let colour_only = WriteMask { colour: blank.mask.colour, ..WriteMask::default() };
        let clears = [(Buffer::Front, colour_only), (Buffer::Back, blank.mask)];
        for &(buffer, mask) in &clears[usize::from(!visual.double_buffered)..] {
            let state = batch.store::<ClearState>(&ClearState { mask, ..blank });
            batch.bind_target(new.binding(buffer));
            batch.push(Command::Clear(Clear { state, area: Rectangle::of_size(width, height) }));
        }
        Ok(new)
    }

    pub fn colour(&self, buffer: Buffer) -> &Block {
        match buffer {
            Buffer::Front => &self.front,
            Buffer::Back => &self.back,
        }
    }

    /// A colour buffer's pixels.
    fn target(&self, buffer: Buffer) -> Target {
        let (colour, depth_stencil) = (self.colour(buffer).address(), self.depth_stencil.address());
        Target { colour, depth_stencil, width: self.width, height: self.height }
    }

    /// The command that draws to a colour buffer from then on.
    pub fn binding(&self, buffer: Buffer) -> Command {
        let pixels = self.target(buffer);
        let Some(count) = self.samples else { return Command::BindTarget(pixels) };
        let colour = pixels.colour + surface_bytes(self.width, self.height);
        let (samples, resolved) = (Target { colour, ..pixels }, pixels.colour / BLOCK_BYTES);
        Command::BindSampledTarget(SampledTarget { samples, count, resolved })
    }

    /// How many rows of the depth and stencil block each row of pixels has.
    pub fn depth_rows(&self) -> u32 {
        self.samples.map_or(1, SampleCount::get)
    }

    /// Whole rows of one of the blocks, from the bottom up and [`row_bytes`] apart.
    pub fn read_rows(&self, queue: &mut Queue, block: &Block, rows: Range<u32>) -> Result<Vec<u8>> {
        let mut bytes = vec![0; surface_bytes(self.width, rows.len() as u32) as usize];
        queue.read(block, surface_bytes(self.width, rows.start), &mut bytes)?;
        Ok(bytes)
    }

    /// The bytes of a row's pixels, and the bytes from one row to the next. Neither is zero.
    fn row_lengths(&self) -> (usize, usize) {
        let width = self.width.max(1);
        ((width * PIXEL_BYTES) as usize, row_bytes(width) as usize)
    }
}

/// A framebuffer in device memory. Clones are handles, and the last one frees it.
#[derive(Clone)]
pub struct Surface {
    pub(crate) gpu: Gpu,
    visual: Visual,
    pub(crate) samples: Option<SampleCount>,
    buffers: Arc<Lock<Buffers>>,
}

impl Surface {
    /// A transparent black surface, with sides of at most 2048.
    pub fn new(gpu: &Gpu, width: u32, height: u32, visual: Visual) -> Result<Self> {
        Self::multisampled(gpu, width, height, visual, 0)
    }

    /// The same with 2 or 4 samples for each pixel, or with 0 for no sample buffer. Samples are an
    /// invalid operation on a device without [`Feature::Multisampling`].
    pub fn multisampled(
        gpu: &Gpu,
        width: u32,
        height: u32,
        visual: Visual,
        samples: u32,
    ) -> Result<Self> {
        let count = SampleCount::of(samples);
        Error::InvalidValue.unless(count.is_some() || samples == 0)?;
        Error::InvalidOperation
            .unless(count.is_none() || gpu.config().has(Feature::Multisampling))?;
        let buffers =
            Arc::new(Lock::new(Buffers::new(&mut gpu.queue(), width, height, visual, count)?));
        Ok(Self { gpu: gpu.clone(), visual, samples: count, buffers })
    }

    /// How many samples each pixel has, or 0 if it has no sample buffer.
    pub fn samples(&self) -> u32 {
        self.samples.map_or(0, SampleCount::get)
    }

    pub(crate) fn buffers(&self) -> impl DerefMut<Target = Buffers> {
        self.buffers.lock()
    }

    /// The buffers that it has.
    pub fn visual(&self) -> Visual {
        self.visual
    }

    /// Its width and height.
    pub fn size(&self) -> (u32, u32) {
        let buffers = self.buffers();
        (buffers.width, buffers.height)
    }

    /// Gives it another size, which blanks it. If that does not fit, it keeps its size.
    pub fn resize(&self, width: u32, height: u32) -> Result {
        let mut buffers = self.buffers();
        let old = (buffers.width, buffers.height);
        if old == (width, height) {
            return Ok(());
        }
        Error::InvalidValue.unless(width <= MAX_SIDE && height <= MAX_SIDE)?;
        let mut queue = self.gpu.queue();
        let mut replace = |(width, height)| {
            Buffers::new(&mut queue, width, height, self.visual, self.samples)
                .map(|new| *buffers = new)
        };
        // The old buffers go first, since memory may not hold both.
        replace((0, 0))?;
        replace((width, height)).or_else(|error| replace(old).and(Err(error)))
    }

    /// Exchanges the colour buffers and ends a frame. Flush the context that drew it first, or
    /// call [`Context::swap_buffers`](crate::Context::swap_buffers).
    pub fn swap(&self) -> Result {
        let buffers = &mut *self.buffers();
        core::mem::swap(&mut buffers.front, &mut buffers.back);
        self.gpu.queue().present(&buffers.target(Buffer::Front))
    }

    /// Starts all that has been drawn, and says where the front buffer lies on the device.
    pub fn front(&self) -> Result<Target> {
        let buffers = self.buffers();
        self.gpu.queue().submit().map(|()| buffers.target(Buffer::Front))
    }

    /// Waits for a colour buffer and gives its RGBA bytes, top row first.
    pub fn read(&self, buffer: Buffer) -> Result<Vec<u8>> {
        let (width, height) = self.size();
        let mut rgba = Vec::with_capacity((width * height * PIXEL_BYTES) as usize);
        self.scan(buffer, |row| rgba.extend_from_slice(row))?;
        Ok(rgba)
    }

    /// The same, a row at a time, with no copy of the whole. `take` must not use the GPU.
    pub fn scan(&self, buffer: Buffer, mut take: impl FnMut(&[u8])) -> Result {
        let (buffers, mut queue) = (self.buffers(), self.gpu.queue());
        let (length, pitch) = buffers.row_lengths();
        let mut band = vec![0; BAND_BYTES / pitch * pitch];
        let mut left = surface_bytes(buffers.width, buffers.height) as usize;
        while left > 0 {
            band.truncate(left);
            left -= band.len();
            queue.read(buffers.colour(buffer), left as u32, &mut band)?;
            band.chunks(pitch).rev().for_each(|row| take(&row[..length]));
        }
        Ok(())
    }

    /// Fills a colour buffer, and all its samples, with RGBA bytes, top row first.
    pub fn write(&self, buffer: Buffer, rgba: &[u8]) -> Result {
        let buffers = self.buffers();
        let (width, height) = (buffers.width, buffers.height);
        Error::InvalidValue.unless(rgba.len() == (width * height * PIXEL_BYTES) as usize)?;
        let (length, pitch) = buffers.row_lengths();
        let mut stored = vec![0; surface_bytes(width, height) as usize];
        for (to, from) in stored.chunks_mut(pitch).rev().zip(rgba.chunks(length)) {
            to[..length].copy_from_slice(from);
        }
        let samples: Vec<u8> =
            stored.chunks(pitch).flat_map(|row| row.repeat(self.samples() as usize)).collect();
        stored.extend(samples);
        self.gpu.queue().write(buffers.colour(buffer), 0, &stored)
    }

    /// Whether a context drew to the front buffer since this was last asked.
    pub fn take_front_damage(&self) -> bool {
        core::mem::take(&mut self.buffers().front_is_damaged)
    }
}
