//! The blocks of a tile that have passed the early tests, and wait to be shaded.
//!
//! Shading changes only colours, unless tests come after it. So it can wait, and a fragment that an
//! opaque one will replace need never be shaded.

use super::Scene;
use super::block::{BLOCKS, Block, Queue, RUN, Run};
use super::ramps::Ramps;
use super::shade::Bench;
use super::tile::Tile;
use crate::simd::lanes::{Lanes, apart};
use alloc::vec::Vec;
use core::ops::Range;
use isa::state::Varyings;

/// A primitive that has blocks in the queue.
#[derive(Clone, Copy)]
struct Waiting {
    part: u32,
    entry: u32,
    /// Where its blocks end.
    end: u16,
    is_opaque: bool,
}

/// What the primitives of a run share: the index of their shader, what they carry, and whether
/// they are smooth.
type Kind = (u32, Varyings, bool);

#[derive(Default)]
pub struct Backlog {
    pub queue: Queue,
    primitives: Vec<Waiting>,
    /// Those of the primitives of a run. Each has a block there, so a run has no more.
    ramps: [Ramps; RUN],
    bench: Bench,
}

impl Backlog {
    /// Says whose the latest blocks are: those of an entry of a part.
    #[inline(always)]
    pub fn close(&mut self, part: usize, entry: u32, is_opaque: bool) {
        let (part, end) = (part as u32, self.queue.count as u16);
        self.primitives.push(Waiting { part, entry, end, is_opaque });
    }

    /// Shades all that waits and is not hidden.
    #[inline(always)]
    pub fn shade<W: Lanes>(&mut self, scene: Scene, tile: &mut Tile) {
        if !self.primitives.is_empty() {
            apart!(W, {
                self.hide();
                self.shade_runs::<W>(scene, tile);
                self.primitives.clear();
                self.queue.count = 0;
            });
        }
    }

    /// Drops the fragments that lie under a later, opaque one.
    #[inline(always)]
    fn hide(&mut self) {
        let Some(last @ 1..) = self.primitives.iter().rposition(|it| it.is_opaque) else { return };
        let mut hidden = [0u8; BLOCKS];
        for at in (0..=last).rev() {
            let Waiting { end, is_opaque, .. } = self.primitives[at];
            let start = at.checked_sub(1).map_or(0, |before| self.primitives[before].end);
            let hides = if is_opaque { u8::MAX } else { 0 };
            for block in &mut self.queue.blocks[start.into()..end.into()] {
                let hidden = &mut hidden[usize::from(block.place) % BLOCKS];
                block.live &= !*hidden;
                *hidden |= block.live & hides;
            }
        }
    }

    /// Closes the ranks of the blocks that are left, and shades them in order.
    #[inline(always)]
    fn shade_runs<W: Lanes>(&mut self, scene: Scene, tile: &mut Tile) {
        // The run so far, a bit for each of the ramps that it uses, and the next block to look at.
        let (mut run, mut kind, mut used, mut next) = (0..0, Kind::default(), 0u64, 0);
        for at in 0..self.primitives.len() {
            let Waiting { part, entry, end, .. } = self.primitives[at];
            let (first, slot) = (run.end, used.trailing_ones() as u8);
            for from in core::mem::replace(&mut next, end.into())..end.into() {
                let block = self.queue.blocks[from];
                self.queue.blocks[run.end] = Block { primitive: slot, ..block };
                run.end += usize::from(block.live != 0);
            }
            if run.end == first {
                continue;
            }
            let bins = &scene.parts[part as usize];
            let (binned, own) = (bins.primitive(entry), 1 << slot);
            let own_kind =
                (binned.primitive.state, binned.primitive.varyings, binned.primitive.smooth);
            if kind != own_kind {
                self.shade_run::<W>(run.start..first, kind, scene, tile);
                (run.start, kind, used) = (first, own_kind, 0);
            }
            self.ramps[usize::from(slot)].set::<W>(binned, &bins.words, tile.area.start);
            used |= own;
            while run.len() >= RUN {
                self.shade_run::<W>(run.start..run.start + RUN, kind, scene, tile);
                run.start += RUN;
                used = if run.is_empty() { 0 } else { own };
            }
        }
        self.shade_run::<W>(run, kind, scene, tile);
    }

    #[inline(never)]
    fn shade_run<W: Lanes>(
        &mut self,
        blocks: Range<usize>,
        (shader, varyings, is_smooth): Kind,
        scene: Scene,
        tile: &mut Tile,
    ) {
        let Self { queue, ramps, bench, .. } = self;
        if blocks.is_empty() {
            return;
        }
        let mut run = Run {
            blocks: &mut queue.blocks[blocks.clone()],
            depths: queue.depths.get_mut(blocks.clone()).unwrap_or_default(),
            coverages: queue.coverages.get(blocks).unwrap_or_default(),
            ramps,
            varyings,
            is_smooth,
            corner: tile.area.start,
        };
        scene.shaders[shader as usize].shade::<W>(&mut run, bench, scene.readable, tile);
    }
}
