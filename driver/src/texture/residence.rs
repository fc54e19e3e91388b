//! A texture's copy in device memory (3.8.8).
//!
//! The levels that a sampler reads lie one after another in a block, which is filled when a draw
//! first needs it. The heap may take the block back, and a later draw fills another. A change to
//! a texture that unfinished work reads goes to a new block, so neither side waits.

use alloc::vec::Vec;

use isa::memory::BLOCK_BYTES;
use isa::shading::Sampler;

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
        let first = self.parameters.base_level as usize;
        let levels = &mut self.levels[first..][..=sampler.last_level as usize];
        let lengths = levels.iter().flatten().map(|level| level.shape.device_bytes());
        let is_stale = levels.iter().flatten().any(|level| level.stale.is_some());
        let residence = &mut self.residence;
        let holds_levels = residence.first == first
            && lengths.clone().eq(residence.lengths.iter().copied().take(levels.len()));

        let mut queue = gpu.queue();
        let reusable = |block: &Block| holds_levels && !(is_stale && queue.is_busy(block));
        let block = match residence.place.get().filter(reusable) {
            Some(block) => block,
            None => {
                (residence.first, residence.lengths) = (first, lengths.collect());
                for level in levels.iter_mut().flatten() {
                    level.stale = Some(0..level.shape.device_bytes());
                }
                queue.allocate_evictable(&mut residence.place, residence.lengths.iter().sum())?
            }
        };
        block.set_priority(self.parameters.priority);

        let mut offset = 0;
        for (level, address) in levels.iter_mut().flatten().zip(&mut sampler.levels) {
            if let Some(part) = level.stale.clone() {
                queue.write(&block, offset + part.start as u32, &level.arranged(part)?)?;
                level.stale = None;
            }
            *address = (block.address() + offset) / BLOCK_BYTES;
            offset += level.shape.device_bytes() as u32;
        }
        Ok(block)
    }

    /// Sets the priority, which decides what is evicted first.
    pub fn set_priority(&mut self, priority: f32) {
        self.parameters.priority = priority.clamp(0.0, 1.0);
        if let Some(block) = self.residence.place.get() {
            block.set_priority(self.parameters.priority);
        }
    }
}
