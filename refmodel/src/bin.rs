//! Sorts primitives and clears into a list for each tile of the target.
//!
//! The model keeps its lists on the host and leaves scratch memory alone. Its tiles need not be
//! the hardware's, because no pixel depends on them.

use crate::rasterize::{Rasterizer, overlap};
use crate::setup::Ready;
use alloc::vec::Vec;
use isa::format::MAX_SIDE;
use isa::state::{ClearState, Rectangle, Target};

/// The side of the model's tiles, in pixels.
pub const TILE_SIDE: u32 = 64;
/// How many entries the lists hold before they are rendered, which bounds the model's memory.
const MAX_ENTRIES: usize = 1 << 22;
/// Likewise, how many primitives and clears.
const MAX_ITEMS: usize = 1 << 15;

/// What a tile's list names.
#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "nearly every item is a primitive")]
pub enum Item {
    /// A primitive, and the index of its shader.
    Primitive(Ready, usize),
    /// A clear of an area.
    Clear(ClearState, Rectangle),
}

/// What has been drawn to a target and is not yet rendered.
#[derive(Default)]
pub struct Bins {
    target: Target,
    items: Vec<Item>,
    /// For each tile, row by row, the indices of its items.
    lists: Vec<Vec<u32>>,
    entries: usize,
}

impl Bins {
    /// Empties the lists, and lays them out for a target.
    pub fn reset(&mut self, target: Target) {
        let [width, height] = [target.width, target.height].map(|side| side.min(MAX_SIDE));
        self.target = Target { width, height, ..target };
        self.items.clear();
        self.lists.iter_mut().for_each(Vec::clear);
        self.lists.resize((self.columns() * height.div_ceil(TILE_SIDE)) as usize, Vec::new());
        self.entries = 0;
    }

    /// The target, cut to the largest size.
    pub fn target(&self) -> Target {
        self.target
    }

    /// Whether it is time to render.
    pub fn is_full(&self) -> bool {
        self.items.len() >= MAX_ITEMS || self.entries >= MAX_ENTRIES
    }

    /// Adds an item to the list of each tile that it may touch.
    pub fn push(&mut self, item: Item) {
        let (bounds, rasterizer) = match &item {
            Item::Primitive(ready, _) => {
                (ready.primitive.bounds, Some(Rasterizer::new(&ready.primitive)))
            }
            Item::Clear(_, area) => (*area, None),
        };
        let bounds = overlap(&bounds, &Rectangle::of_size(self.target.width, self.target.height));
        if (0..2).any(|axis| bounds.start[axis] >= bounds.end[axis]) {
            return;
        }
        let tiles =
            |axis: usize| bounds.start[axis] / TILE_SIDE..bounds.end[axis].div_ceil(TILE_SIDE);
        for row in tiles(1) {
            for column in tiles(0) {
                let tile = (row * self.columns() + column) as usize;
                if rasterizer.as_ref().is_none_or(|it| it.may_touch(&self.area(tile))) {
                    self.lists[tile].push(self.items.len() as u32);
                    self.entries += 1;
                }
            }
        }
        self.items.push(item);
    }

    /// The tiles that have a list.
    pub fn touched(&self) -> Vec<usize> {
        (0..self.lists.len()).filter(|&tile| !self.lists[tile].is_empty()).collect()
    }

    /// A tile's pixels.
    pub fn area(&self, tile: usize) -> Rectangle {
        let start =
            [tile as u32 % self.columns(), tile as u32 / self.columns()].map(|at| at * TILE_SIDE);
        let whole = Rectangle { start, end: start.map(|at| at + TILE_SIDE) };
        overlap(&whole, &Rectangle::of_size(self.target.width, self.target.height))
    }

    /// A tile's items, in the order in which they were drawn.
    pub fn items(&self, tile: usize) -> impl Iterator<Item = &Item> {
        self.lists[tile].iter().map(|&index| &self.items[index as usize])
    }

    fn columns(&self) -> u32 {
        self.target.width.div_ceil(TILE_SIDE)
    }
}
