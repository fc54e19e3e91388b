//! [`crate::bin`] for one part of a pass, so that parts can be binned side by side.

use super::lanes::{LANES, Lanes};
use super::record;
use crate::bin::TILE_SIDE;
use crate::rasterize::{Rasterizer, overlap};
use crate::setup::Ready;
use alloc::vec::Vec;
use isa::state::{ClearState, Rectangle, Target};
use isa::stream::Primitive;

/// The tiles of a target.
#[derive(Clone, Copy, Default)]
pub struct Grid {
    pub whole: Rectangle,
    pub columns: u32,
    pub rows: u32,
}

impl Grid {
    pub fn new(target: &Target) -> Self {
        let [columns, rows] = [target.width, target.height].map(|side| side.div_ceil(TILE_SIDE));
        Self { whole: Rectangle::of_size(target.width, target.height), columns, rows }
    }

    pub fn tiles(&self) -> usize {
        (self.columns * self.rows) as usize
    }

    #[inline(always)]
    pub fn area(&self, column: u32, row: u32) -> Rectangle {
        let start = [column * TILE_SIDE, row * TILE_SIDE];
        overlap(
            &Rectangle { start, end: [start[0] + TILE_SIDE, start[1] + TILE_SIDE] },
            &self.whole,
        )
    }
}

/// A primitive, whose `state` is the index of its shader.
pub struct Binned {
    pub primitive: Primitive,
    /// Where each corner's record starts.
    pub records: [u32; 3],
    /// Where each corner's colours start.
    pub faces: [u32; 3],
}

/// What a tile's list names.
pub enum Item<'a> {
    Primitive(&'a Binned),
    Clear(&'a ClearState, &'a Rectangle),
}

/// In an entry of a list, marks the index of a clear.
const CLEAR: u32 = 1 << (u32::BITS - 1);

#[derive(Default)]
pub struct Bins {
    grid: Grid,
    primitives: Vec<Binned>,
    clears: Vec<(ClearState, Rectangle)>,
    /// The vertices' records.
    pub words: Vec<i32>,
    lists: Vec<Vec<u32>>,
}

impl Bins {
    pub fn reset(&mut self, grid: Grid) {
        self.grid = grid;
        self.primitives.clear();
        self.clears.clear();
        self.words.clear();
        self.lists.iter_mut().for_each(Vec::clear);
        self.lists.resize(grid.tiles(), Vec::new());
    }

    #[inline(always)]
    pub fn push(&mut self, binned: Binned) {
        let (entry, primitive) = (self.primitives.len() as u32, &binned.primitive);
        let Rectangle { start, end } = overlap(&primitive.bounds, &self.grid.whole);
        if start[0] >= end[0] || start[1] >= end[1] {
            return;
        }
        if (start[0] ^ (end[0] - 1)) | (start[1] ^ (end[1] - 1)) < TILE_SIDE {
            let tile = start[1] / TILE_SIDE * self.grid.columns + start[0] / TILE_SIDE;
            self.lists[tile as usize].push(entry);
        } else {
            self.enter(entry, &Rectangle { start, end }, Some(primitive));
        }
        self.primitives.push(binned);
    }

    /// Adds what the scalar stages have set up.
    #[inline(never)]
    pub fn push_ready(&mut self, Ready { primitive, attributes }: Ready) {
        let records = attributes.each_ref().map(|attributes| {
            let start = self.words.len() as u32;
            record::write(&primitive.varyings, attributes, &mut self.words);
            start
        });
        let faces = records.map(|start| start + record::colours(&primitive.varyings) as u32);
        self.push(Binned { primitive, records, faces });
    }

    pub fn push_clear(&mut self, state: ClearState, area: &Rectangle) {
        let area = overlap(area, &self.grid.whole);
        if (0..2).all(|axis| area.start[axis] < area.end[axis]) {
            self.enter(CLEAR | self.clears.len() as u32, &area, None);
            self.clears.push((state, area));
        }
    }

    /// Adds an entry to the list of each tile within `bounds` that its primitive may touch.
    fn enter(&mut self, entry: u32, bounds: &Rectangle, primitive: Option<&Primitive>) {
        let rasterizer = primitive.map(Rasterizer::new);
        let tiles =
            |axis: usize| bounds.start[axis] / TILE_SIDE..bounds.end[axis].div_ceil(TILE_SIDE);
        for row in tiles(1) {
            for column in tiles(0) {
                if rasterizer.as_ref().is_none_or(|it| it.may_touch(&self.grid.area(column, row))) {
                    self.lists[(row * self.grid.columns + column) as usize].push(entry);
                }
            }
        }
    }

    /// Ends the records with room to read whole lanes from any word.
    pub fn close(&mut self) {
        self.words.extend([0; LANES]);
    }

    /// A tile's entries, in the order in which they were drawn.
    #[inline(always)]
    pub fn list(&self, tile: usize) -> &[u32] {
        &self.lists[tile]
    }

    /// Says that an entry's primitive will soon be read.
    #[inline(always)]
    pub fn prefetch<W: Lanes>(&self, entry: u32) {
        if let Some(binned) = self.primitives.get(entry as usize) {
            W::prefetch(&binned.primitive.area);
            W::prefetch(&binned.primitive.bounds);
            W::prefetch(&binned.faces);
        }
    }

    /// Likewise, a primitive's records.
    #[inline(always)]
    pub fn prefetch_records<W: Lanes>(&self, binned: &Binned) {
        for start in binned.records {
            self.words.get(start as usize).inspect(|word| W::prefetch(*word));
        }
    }

    /// The primitive that an entry is known to name.
    #[inline(always)]
    pub fn primitive(&self, entry: u32) -> &Binned {
        &self.primitives[entry as usize]
    }

    #[inline(always)]
    pub fn item(&self, entry: u32) -> Item<'_> {
        match self.primitives.get(entry as usize) {
            Some(binned) => Item::Primitive(binned),
            None => {
                let (state, area) = &self.clears[(entry - CLEAR) as usize];
                Item::Clear(state, area)
            }
        }
    }
}
