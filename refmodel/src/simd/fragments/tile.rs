//! [`crate::tile`], block by block.

use super::block::{ACROSS, BLOCKS, OFFSETS, Pixels, SIDES};
use crate::fragment::Pixel;
use crate::occlusion::Passed;
use crate::rasterize::overlap;
use crate::simd::lanes::{Aligned, Half, LANES, Lanes, apart};
use crate::simd::surface::Plot;
use isa::memory::{DepthStencil, PIXEL_BYTES};
use isa::state::{ClearState, Rectangle};

pub const COLOUR: usize = 0;
pub const DEPTH_STENCIL: usize = 1;

/// One row of a block, in memory.
type Bytes = [u8; size_of::<Half>()];

/// What has been done with a buffer, or is to be done.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Access {
    #[default]
    Nothing,
    Read,
    Write,
}

pub struct Tile {
    pub area: Rectangle,
    /// Each pixel as its bytes in memory. Pixels past the area are never changed.
    pub buffers: Aligned<[[Pixels; BLOCKS]; 2]>,
    /// A buffer is loaded only once it is needed, and stored only if it may have changed.
    accesses: [Access; 2],
    /// What the occlusion counts gain from all the plots that it has been.
    pub passed: Passed,
}

impl Default for Tile {
    fn default() -> Self {
        let (area, accesses, passed) = Default::default();
        Self { area, buffers: Aligned([[[0; LANES]; BLOCKS]; 2]), accesses, passed }
    }
}

impl Tile {
    /// Moves to a plot, with neither buffer loaded.
    pub fn start(&mut self, plot: &Plot) {
        (self.area, self.accesses) = (plot.area, Default::default());
    }

    /// Readies a buffer.
    #[inline(always)]
    pub fn prepare<W: Lanes>(&mut self, plot: &Plot, buffer: usize, access: Access) {
        if self.accesses[buffer] == Access::Nothing && access != Access::Nothing {
            self.load::<W>(plot, buffer);
        }
        self.accesses[buffer] = self.accesses[buffer].max(access);
    }

    fn load<W: Lanes>(&mut self, plot: &Plot, buffer: usize) {
        apart!(W, {
            prefetch::<W>(plot, buffer);
            let blocks = self.buffers[buffer].as_chunks_mut::<ACROSS>().0;
            for (blocks, rows) in blocks.iter_mut().zip(plot.rows.chunks(SIDES[1] as usize)) {
                let (lower, upper) = (&rows[0][buffer], &rows[rows.len() - 1][buffer]);
                let runs = lower.as_chunks().0.iter().zip(upper.as_chunks().0);
                for (block, (lower, upper)) in blocks.iter_mut().zip(runs) {
                    *block = W::from_halves([read(lower), read(upper)]).swap_middle().lanes();
                }
            }
        });
    }

    pub fn store<W: Lanes>(&self, plot: &mut Plot) {
        apart!(W, {
            for buffer in (0..2).filter(|&buffer| self.accesses[buffer] == Access::Write) {
                prefetch::<W>(plot, buffer);
                let blocks = self.buffers[buffer].as_chunks::<ACROSS>().0;
                for (blocks, rows) in blocks.iter().zip(plot.rows.chunks_mut(SIDES[1] as usize)) {
                    let [lower, upper @ ..] = rows else { continue };
                    let lower = lower[buffer].as_chunks_mut().0.iter_mut().zip(blocks);
                    let Some(upper) = upper.first_mut() else {
                        for (lower, block) in lower {
                            *lower = write(W::new(*block).swap_middle().halves()[0]);
                        }
                        continue;
                    };
                    for ((lower, block), upper) in lower.zip(upper[buffer].as_chunks_mut().0) {
                        let [first, second] = W::new(*block).swap_middle().halves();
                        (*lower, *upper) = (write(first), write(second));
                    }
                }
            }
        });
    }

    /// The part of a rectangle that is in the tile, from the tile's first pixel.
    #[inline(always)]
    pub fn part(&self, rectangle: &Rectangle) -> [[i32; 2]; 2] {
        let (Rectangle { start, end }, [x, y]) = (overlap(rectangle, &self.area), self.area.start);
        [[start[0] - x, start[1] - y], [end[0] - x, end[1] - y]].map(|[x, y]| [x as i32, y as i32])
    }

    pub fn clear<W: Lanes>(&mut self, plot: &Plot, clear: &ClearState, area: &Rectangle) {
        // Each bit is either kept or set, so what a clear makes of zeros and of ones tells all.
        let [zeros, ones] = [[0; 4], [!0; 4]].map(|bytes| {
            let mut pixel = Pixel { colour: bytes, depth_stencil: DepthStencil::from_bytes(bytes) };
            pixel.clear(clear);
            [pixel.colour, pixel.depth_stencil.to_bytes()].map(i32::from_le_bytes)
        });
        let [start, end] = self.part(area);
        let row_bytes = (end[0] - start[0]) as usize * PIXEL_BYTES as usize;
        let is_whole = (end[1] - start[1]) as usize == plot.rows.len()
            && row_bytes == plot.rows[0][COLOUR].len();
        apart!(W, {
            let mut columns = [W::from(0); ACROSS];
            for column in 0..ACROSS {
                columns[column] = within::<W>(0, column, start[0], end[0]);
            }
            for buffer in [COLOUR, DEPTH_STENCIL] {
                let bits = !(zeros[buffer] ^ ones[buffer]);
                if bits == !0 && is_whole {
                    self.accesses[buffer] = Access::Write;
                    self.buffers[buffer].fill([zeros[buffer]; LANES]);
                    continue;
                } else if bits == 0 {
                    continue;
                }
                self.prepare::<W>(plot, buffer, Access::Write);
                for (row, blocks) in
                    self.buffers[buffer].as_chunks_mut::<ACROSS>().0.iter_mut().enumerate()
                {
                    let written = within::<W>(1, row, start[1], end[1]) & bits;
                    for (block, &column) in blocks.iter_mut().zip(&columns) {
                        *block = (written & column).select(zeros[buffer], W::new(*block)).lanes();
                    }
                }
            }
        });
    }
}

/// Asks for all of a buffer's rows at once. They lie too far apart for a processor to foresee.
#[inline(always)]
fn prefetch<W: Lanes>(plot: &Plot, buffer: usize) {
    for row in &plot.rows {
        for line in row[buffer].chunks(align_of::<Aligned<u8>>()) {
            W::prefetch(&line[0]);
        }
    }
}

/// The lanes of a column or a row of blocks that lie from `start` up to `end`.
#[inline(always)]
fn within<W: Lanes>(axis: usize, index: usize, start: i32, end: i32) -> W {
    let at = W::new(OFFSETS[axis]) + (index as u32 * SIDES[axis]) as i32;
    !at.less(start) & at.less(end)
}

#[inline(always)]
fn read(bytes: &Bytes) -> Half {
    let [a, b, c, d]: Half = bytemuck::cast(*bytes);
    [i32::from_le(a), i32::from_le(b), i32::from_le(c), i32::from_le(d)]
}

#[inline(always)]
fn write([a, b, c, d]: Half) -> Bytes {
    bytemuck::cast([a.to_le(), b.to_le(), c.to_le(), d.to_le()])
}
