//! Divides memory between the tiles, which write the target, and the textures, which all read.

use super::Irregular;
use super::bin::Grid;
use crate::bin::TILE_SIDE;
use crate::tile::buffers;
use alloc::vec::Vec;
use core::ops::Range;
use isa::memory::{PIXEL_BYTES, row_bytes, surface_bytes};
use isa::state::{Rectangle, Target};

/// Where a target's colours lie, and its depths.
pub struct Surface {
    buffers: [Range<usize>; 2],
    pitch: usize,
}

/// A tile's share of the target.
pub struct Plot<'a> {
    pub tile: usize,
    pub area: Rectangle,
    /// Each row's colours and depths, with any padding at their ends.
    pub rows: Vec<[&'a mut [u8]; 2]>,
}

/// Memory as it was before the pass, in pieces that each start at an address.
pub struct Readable<'a>([(usize, &'a [u8]); 4]);

impl<'a> Readable<'a> {
    /// The bytes of a span that [`Surface::divide`] was told of.
    pub fn get(&self, span: &Range<usize>) -> &'a [u8] {
        let within = |&(start, bytes): &(usize, &'a [u8])| {
            bytes.get(span.start.checked_sub(start)?..span.end - start)
        };
        self.0.iter().find_map(within).expect("a span is apart from the target, or was copied")
    }
}

fn meet(a: &Range<usize>, b: &Range<usize>) -> bool {
    a.start < b.end && b.start < a.end
}

impl Surface {
    /// Irregular unless the buffers lie apart, in a memory of this many bytes.
    pub fn new(target: &Target, memory: usize) -> Result<Self, Irregular> {
        let length = surface_bytes(target.width, target.height) as usize;
        let buffers = buffers(target).map(|at| at as usize..(at as usize).saturating_add(length));
        Irregular::unless(
            buffers.iter().all(|it| it.end <= memory) && !meet(&buffers[0], &buffers[1]),
        )?;
        Ok(Self { buffers, pitch: row_bytes(target.width.max(1)) as usize })
    }

    /// The plots of the tiles that are wanted, and the `spans` to read. Those that reach into the
    /// target, as a texture does that is stored only in part, are read from `copy`.
    pub fn divide<'a, 'b>(
        &self,
        memory: &'a mut [u8],
        (grid, is_wanted): (&Grid, impl Fn(usize) -> bool),
        (spans, copy): (impl Iterator<Item = &'b Range<usize>>, &'a mut Vec<u8>),
    ) -> (Vec<Plot<'a>>, Readable<'a>) {
        let copied = spans
            .filter(|span| self.buffers.iter().any(|buffer| meet(span, buffer)))
            .cloned()
            .reduce(|all, span| all.start.min(span.start)..all.end.max(span.end))
            .unwrap_or_default();
        copy.clear();
        copy.extend_from_slice(&memory[copied.clone()]);

        let is_swapped = self.buffers[0].start > self.buffers[1].start;
        let [low, high] = [is_swapped, !is_swapped].map(|at| &self.buffers[usize::from(at)]);
        let (memory, after) = memory.split_at_mut(high.end);
        let (memory, upper) = memory.split_at_mut(high.start);
        let (memory, between) = memory.split_at_mut(low.end);
        let (before, lower) = memory.split_at_mut(low.start);
        let pieces = [(0, &*before), (low.end, between), (high.end, after), (copied.start, copy)];
        let buffers = if is_swapped { [upper, lower] } else { [lower, upper] };
        (self.plots(buffers, grid, is_wanted), Readable(pieces))
    }

    fn plots<'a>(
        &self,
        [colours, depths]: [&'a mut [u8]; 2],
        grid: &Grid,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Vec<Plot<'a>> {
        let (band, width) = (self.pitch * TILE_SIDE as usize, (TILE_SIDE * PIXEL_BYTES) as usize);
        let mut plots = Vec::new();
        for (row, (colours, depths)) in
            (0..).zip(colours.chunks_mut(band).zip(depths.chunks_mut(band)))
        {
            let first = plots.len();
            for column in 0..grid.columns {
                let (tile, area) = ((row * grid.columns + column) as usize, grid.area(column, row));
                let plot = || Plot { tile, area, rows: Vec::with_capacity(TILE_SIDE as usize) };
                plots.extend(is_wanted(tile).then(plot));
            }
            for (colours, depths) in
                colours.chunks_mut(self.pitch).zip(depths.chunks_mut(self.pitch))
            {
                let mut runs = colours.chunks_mut(width).zip(depths.chunks_mut(width));
                let mut next = (row * grid.columns) as usize;
                for plot in &mut plots[first..] {
                    plot.rows.extend(runs.nth(plot.tile - next).map(<[_; 2]>::from));
                    next = plot.tile + 1;
                }
            }
        }
        plots
    }
}
