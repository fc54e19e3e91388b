//! Blocks of pixels, and the queue in which they wait to be shaded.

use super::ramps::Ramps;
use crate::bin::TILE_SIDE;
use crate::simd::lanes::{Aligned, LANES, Lanes};
use core::cell::Cell;
use isa::state::Varyings;

/// A block's width and height.
pub const SIDES: [u32; 2] = [4, 2];
/// Each lane's column and row in its block.
pub const OFFSETS: [[i32; LANES]; 2] = [[0, 1, 0, 1, 2, 3, 2, 3], [0, 0, 1, 1, 0, 0, 1, 1]];
/// How many blocks lie across a tile.
pub const ACROSS: usize = (TILE_SIDE / SIDES[0]) as usize;
/// How many blocks a tile has.
pub const BLOCKS: usize = ACROSS * (TILE_SIDE / SIDES[1]) as usize;
/// The most blocks that are shaded together. Their rows must stay in the first cache.
pub const RUN: usize = 32;
/// How many blocks wait in the hope that some will be hidden.
const PATIENCE: usize = 8 * BLOCKS;

/// A number for each pixel of a block.
pub type Pixels = [i32; LANES];

/// Some of a run's blocks, a bit for each.
pub type Marks = u64;

const _: () = assert!(RUN <= Marks::BITS as usize);

#[derive(Clone, Copy, Default)]
#[repr(C, align(4))]
pub struct Block {
    /// Its index in the tile, row by row.
    pub place: u16,
    /// The index of its primitive's ramps, once it is in a run.
    pub primitive: u8,
    /// A bit for each lane that is still a fragment.
    pub live: u8,
}

impl Block {
    /// Its first pixel, from the tile's.
    #[inline(always)]
    pub fn position(self) -> [i32; 2] {
        let (place, across) = (u32::from(self.place), ACROSS as u32);
        [(place % across * SIDES[0]) as i32, (place / across * SIDES[1]) as i32]
    }

    #[inline(always)]
    pub fn mask<W: Lanes>(self) -> W {
        let bits = W::new([1, 2, 4, 8, 16, 32, 64, 128]);
        (bits & i32::from(self.live)).equals(bits)
    }

    /// Whether a mask holds in a quad that has a fragment.
    #[inline(always)]
    pub fn minds<W: Lanes>(self, mask: W) -> bool {
        let signs = mask.signs() as u8;
        signs != 0 && [0x0f, 0xf0].iter().any(|quad| signs & quad != 0 && self.live & quad != 0)
    }
}

/// How many fragments some blocks have.
pub fn fragments(blocks: &[Block]) -> u64 {
    blocks.iter().map(|block| u64::from(block.live.count_ones())).sum()
}

/// A number for each pixel of a run. A stage may write a row that it reads.
#[derive(Clone)]
pub struct Row(Aligned<[Cell<Pixels>; RUN]>);

impl Default for Row {
    fn default() -> Self {
        Self(Aligned([const { Cell::new([0; LANES]) }; RUN]))
    }
}

impl Row {
    #[inline(always)]
    pub fn get<W: Lanes>(&self, block: usize) -> W {
        W::new(self.pixels(block))
    }

    #[inline(always)]
    pub fn set<W: Lanes>(&self, block: usize, value: W) {
        self.set_pixels(block, value.lanes());
    }

    #[inline(always)]
    pub fn pixels(&self, block: usize) -> Pixels {
        self.0[block % RUN].get()
    }

    #[inline(always)]
    pub fn set_pixels(&self, block: usize, pixels: Pixels) {
        self.0[block % RUN].set(pixels);
    }
}

/// The blocks that one primitive may cover, with room to write whole lanes after any.
pub type Candidates = [i32; BLOCKS + LANES];

pub struct Queue {
    pub candidates: Candidates,
    /// A queue that is not full has room for a primitive that fills the tile.
    pub blocks: [Block; PATIENCE + BLOCKS],
    /// Set only where the tests come after shading.
    pub depths: Aligned<[Pixels; RUN + BLOCKS]>,
    /// Set only for smooth primitives.
    pub coverages: Aligned<[Pixels; RUN + BLOCKS]>,
    pub count: usize,
}

impl Queue {
    /// Takes in the live ones of so many blocks that were written past its end. This is a loop of
    /// its own because loads would wait for a store whose address the tests decide.
    #[inline(always)]
    pub fn admit(&mut self, written: usize, has_rows: bool) {
        let mut count = self.count;
        for at in self.count..self.count + written {
            let block = self.blocks[at];
            self.blocks[count] = block;
            if has_rows {
                (self.depths[count], self.coverages[count]) = (self.depths[at], self.coverages[at]);
            }
            count += usize::from(block.live != 0);
        }
        self.count = count;
    }

    /// It `is_patient` while its blocks have neither depths nor coverages.
    #[inline(always)]
    pub fn is_full(&self, is_patient: bool) -> bool {
        self.count >= if is_patient { PATIENCE } else { RUN }
    }
}

impl Default for Queue {
    fn default() -> Self {
        let zeros = Aligned([[0; LANES]; _]);
        Self {
            candidates: [0; _],
            blocks: [Block::default(); _],
            depths: zeros,
            coverages: zeros,
            count: 0,
        }
    }
}

/// Blocks that are shaded together.
pub struct Run<'a> {
    pub blocks: &'a mut [Block],
    pub depths: &'a mut [Pixels],
    pub coverages: &'a [Pixels],
    pub ramps: &'a [Ramps; RUN],
    pub varyings: Varyings,
    /// Whether their primitives are smooth.
    pub is_smooth: bool,
    /// The tile's first pixel.
    pub corner: [u32; 2],
}

impl<'a> Run<'a> {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.blocks.len()
    }

    /// Each block with its index and its primitive.
    #[inline(always)]
    pub fn each(&self) -> impl Iterator<Item = (usize, Block, &'a Ramps)> {
        let ramps = self.ramps;
        let blocks = self.blocks.iter().enumerate();
        blocks.map(move |(at, &block)| (at, block, &ramps[usize::from(block.primitive) % RUN]))
    }

    #[inline(always)]
    pub fn ramps(&self, at: usize) -> &'a Ramps {
        &self.ramps[usize::from(self.blocks[at].primitive) % RUN]
    }

    pub fn all(&self) -> Marks {
        Marks::MAX >> (Marks::BITS as usize - self.len())
    }
}
