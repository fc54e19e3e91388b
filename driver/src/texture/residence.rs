//! A texture's copy in device memory (3.8.8).
//!
//! The levels that a sampler reads lie one after another in a block, which is filled when a draw
//! first needs it. The heap may take the block back, and a later draw fills another. A change to
//! a texture that unfinished work reads goes to a new block, so neither side waits.

use alloc::vec::Vec;

use isa::memory::BLOCK_BYTES;
use isa::shading::Sampler;

use super::level::Level;
use super::object::Texture;
use crate::device::{Block, Evictable};
use crate::{Gpu, Result};

/// Where a texture is on the device.
#[derive(Default)]
pub(super) struct Residence {
    place: Evictable,
    /// The first level in the block.
    first: usize,
    /// The length of each level in the block.
    lengths: Vec<usize>,
}

impl Residence {
    /// Whether drawing with the texture is free of an upload that eviction has caused.
    pub fn is_resident(&self) -> bool {
        self.lengths.is_empty() || self.place.get().is_some()
    }
}

impl Texture {
    /// Brings the device's copy up to date, and gives its addresses to the texture's `sampler`.
    pub fn upload(&mut self, gpu: &Gpu, sampler: &mut Sampler) -> Result<Block> {
        let (faces, parameters) = (self.target.faces(), self.parameters());
        let (first, priority) = (parameters.base_level as usize, parameters.priority);
        let count = sampler.last_level as usize + 1;
        let (images, residence) = self.sampled(count);
        let lengths = images.iter().step_by(faces).flatten().map(Level::level_bytes);
        let is_stale = images.iter().flatten().any(|level| level.stale.is_some());
        let holds_levels = residence.first == first
            && lengths.clone().eq(residence.lengths.iter().copied().take(count));

        let mut queue = gpu.queue();
        let reusable = |block: &Block| holds_levels && !(is_stale && queue.is_busy(block));
        let block = match residence.place.get().filter(reusable) {
            Some(block) => block,
            None => {
                (residence.first, residence.lengths) = (first, lengths.collect());
                for level in images.iter_mut().flatten() {
                    level.stale = Some(level.shape().whole());
                }
                queue.allocate_evictable(&mut residence.place, residence.lengths.iter().sum())?
            }
        };
        block.set_priority(priority);

        let mut offset = 0;
        let places = sampler.levels.iter_mut().zip(&residence.lengths);
        for (level, (address, length)) in images.chunks_exact_mut(faces).zip(places) {
            for (face, image) in level.iter_mut().flatten().enumerate() {
                if let Some(part) = image.stale.clone() {
                    let shape = image.shape();
                    let start = offset + shape.encoded(face * shape.whole().end + part.start);
                    queue.write(&block, start as u32, &image.arranged(part)?)?;
                    image.stale = None;
                }
            }
            *address = (block.address() + offset as u32) / BLOCK_BYTES;
            offset += length;
        }
        Ok(block)
    }

    /// Sets the priority, which decides what is evicted first.
    pub fn set_priority(&mut self, priority: f32) {
        let priority = priority.clamp(0.0, 1.0);
        self.parameters_mut().priority = priority;
        if let Some(block) = self.residence.place.get() {
            block.set_priority(priority);
        }
    }
}
