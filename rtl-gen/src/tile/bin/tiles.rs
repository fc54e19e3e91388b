//! Finds the tiles that a primitive may touch: each of its bounds is tested against a side a clock.
//!
//! A tile too many only costs time, so the test is in few digits, which round towards the inside.
//! Bounds that are one tile wide or high get just one such clock a tile.

use std::array::from_fn;

use isa::bin::{Entry, Figure};
use isa::format::MAX_SIDE_LOG2;
use isa::stream::Shape;

use crate::builder::*;
use crate::tile::flow::{Grid, add_carrying, running, turns};

/// The digits of a corner's fraction with which a side's slope still fits a multiplier block.
const FRACTION: u32 = 2;

/// A primitive or a clear that has its place in scratch memory.
#[derive(Clone, Copy, Bundle)]
pub struct Binned {
    pub figure: Wires<Figure>,
    pub entry: Wires<Entry>,
    /// Whether it is a clear that the backdrop stands for.
    pub is_backdrop: Value,
}

/// What one tile gets.
#[derive(Clone, Copy, Bundle)]
pub struct Touch {
    pub tile: [Value; 2],
    pub entry: Wires<Entry>,
    /// Whether it gets the backdrop, in place of the entry.
    pub is_backdrop: Value,
}

/// What it takes to find an item's tiles. It stands still until the last has been tested.
#[derive(Clone, Copy, Bundle)]
struct Region {
    shape: Value,
    corners: [[Value; 2]; 3],
    /// The first tile of the bounds.
    first: [Value; 2],
    /// How many more columns and rows of tiles they have.
    more: [Value; 2],
    /// Whether they start inside a tile, in x and in y.
    starts_inside: [Value; 2],
    /// Whether they end before a tile's part of the target does.
    ends_inside: [Value; 2],
}

impl Region {
    fn new(figure: Wires<Figure>, size: [Value; 2], grid: Grid) -> Self {
        let Wires::<Figure> { shape, corners, bounds, .. } = figure;
        let tile = |pixel: Value| pixel.bits(grid.side_log2..MAX_SIDE_LOG2);
        let is_inside = |pixel: Value| pixel.low(grid.side_log2).ne(0);
        let first = bounds.start.map(tile);
        Self {
            shape,
            corners: corners.map_values(|at| at.floor(FRACTION)),
            first,
            more: bounds.end.zip_with(first, |end, first| tile(end - 1).wrapping_sub(first)),
            starts_inside: bounds.start.map(is_inside),
            ends_inside: bounds.end.zip_with(size, |end, size| is_inside(end) & end.ne(size)),
        }
    }

    /// Whether a tile lies wholly outside the side with this number, five stages on.
    #[named]
    fn excludes(self, tile: [Value; 2], side: Value, grid: Grid) -> Value {
        let [a, b, c] = self.corners;
        let [is_triangle, is_band, is_parallelogram] =
            [Shape::Triangle, Shape::Band, Shape::Parallelogram].map(|it| self.shape.is(it));
        let applies = is_triangle | is_parallelogram | is_band & side.ne(2);
        // A line's far side runs through corner 2, against its first side.
        let [from, to] = side.pick(&[[a, b], [b, is_triangle.select(c, a)], [c, a]]).register();
        let slope = [from[1] - to[1], to[0] - from[0]].register();
        let point = side.ne(0).delay(slope.age()).select(c, a).map(|at| at.floor(0));

        let terms: [Value; 2] = from_fn(|axis| {
            // To the tile's innermost corner, from the outermost place that the point may have.
            let falls = slope[axis].is_negative();
            let corner =
                ((tile[axis] + !falls) << grid.side_log2).fit(sint(point[axis].width() + 1));
            let offset = add_carrying(corner, !point[axis].fit(corner.format()), !falls).register();
            let steepest = slope[axis] + offset.is_negative().select(-1, 1).with_fraction(FRACTION);
            (steepest.register() * offset).floor(0).register()
        });
        // A slope that was cut to zero may have led to the wrong corner, hence the margin.
        let inwards = sum(terms) >> grid.side_log2;
        applies & inwards.is_negative() & inwards.ne(-1)
    }
}

/// Every tile that each item may touch, and whether all have been found and taken.
#[named]
pub fn touches(binned: Stream<Binned>, size: [Value; 2], grid: Grid) -> (Stream<Touch>, Value) {
    let regions =
        binned.map(|it| (Region::new(it.figure, size, grid), it.entry, it.is_backdrop)).mailbox();
    let (region, entry, is_backdrop) = regions.payload;
    let is_asked = reg(BIT);
    let asking = Stream::new(regions.valid & !is_asked, region.more);
    is_asked.set((is_asked | asking.fires()) & !regions.fires());
    let tiles = turns(turns(asking, |more| more[1]), |(more, _)| more[0]);
    let sides = turns(tiles, |_| all(region.more.map(|more| more.ne(0))).select(2, 0));

    let tested = sides.pipeline(|(((_, row), column), side), pipe| {
        let place = [column, row];
        let tile = from_fn(|axis| region.first[axis].wrapping_add(place[axis].index));
        let is_cut = any([0, 1].map(|axis| {
            place[axis].index.eq(0) & region.starts_inside[axis]
                | place[axis].last & region.ends_inside[axis]
        }));
        let is_excluded = region.excludes(tile, side.index, grid);
        let is_missed =
            running(pipe, is_excluded.age(), BIT, |before| is_excluded | before & side.index.ne(0));
        (tile, is_cut, side.last & !is_missed, side.last & column.last & row.last)
    });
    let (tile, is_cut, is_touched, ends_region) = tested.payload;
    regions.ready.set(tested.fires() & ends_region);
    let touch = Touch { tile, entry, is_backdrop: is_backdrop & !is_cut };
    let touches = tested.filter(|_| is_touched).map(|_| touch).mailbox();
    let all_found = !regions.valid & !touches.valid;
    (touches, all_found)
}
