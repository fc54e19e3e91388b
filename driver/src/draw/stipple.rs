//! The polygon stipple (GL 1.2.1, 3.5.2), which the device samples as a texture.

use crate::device::{Block, Evictable};
use crate::{Context, Result};
use alloc::vec;
use isa::format::CHANNEL_ONE;
use isa::memory::{BLOCK_BYTES, LevelLayout, PIXEL_BYTES};
use isa::shading::{Dimensions, STIPPLE_LOG2, Sampler};

/// The pattern that was last sent to the device.
#[derive(Default)]
pub(crate) struct StippleTexture {
    pattern: [u32; 32],
    place: Evictable,
}

impl Context {
    pub(super) fn stipple_sampler(&mut self) -> Result<(Sampler, Block)> {
        let size_log2 = [STIPPLE_LOG2, STIPPLE_LOG2, 0];
        let (texture, pattern) = (&mut self.stipple_texture, self.polygon.stipple);
        let block = match texture.place.get().filter(|_| texture.pattern == pattern) {
            Some(block) => block,
            None => {
                let layout = LevelLayout::new(size_log2, 2, false);
                let mut texels = vec![0; layout.bytes() as usize];
                for (y, row) in (0..).zip(pattern) {
                    for x in (0..u32::BITS).filter(|x| (row << x).leading_ones() > 0) {
                        let texel = &mut texels[layout.offset([x as i32, y, 0]) as usize..];
                        texel[..PIXEL_BYTES as usize].fill(CHANNEL_ONE);
                    }
                }
                texture.pattern = pattern;
                self.gpu.queue().fill_evictable(&mut texture.place, &texels)?
            }
        };
        let mut sampler = Sampler { size_log2, dimensions: Dimensions::Two, ..Sampler::default() };
        sampler.levels[0] = block.address() / BLOCK_BYTES;
        Ok((sampler, block))
    }
}
