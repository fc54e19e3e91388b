//! Walks over the quads of a primitive's bounds that it may touch, one quad a clock.
//!
//! The walk zigzags upwards. A quad that lies wholly outside a side shows in which direction the
//! rest of its row does too, so a row is left as soon as nothing more can come, and a row that the
//! primitive misses takes one clock. On a new row the walk first seeks one end of the primitive,
//! and then sweeps to the other.
//!
//! The walk may offer a quad that the primitive just misses, so its arithmetic is short, and rounds
//! towards the inside.

use std::array::from_fn;

use isa::format::Edge;
use isa::state::Rectangle;
use isa::stream::Shape;

use super::QUAD_LOG2;
use super::coverage::Outline;
use crate::builder::*;
use crate::tile::flow::{Grid, add_carrying};

/// The digits of a slope's fraction that it takes to follow a small triangle closely.
const FRACTION: u32 = 4;
/// An edge function over a quad's side, so that its change for a quad is its slope.
const CLEARANCE: Format = Format::signed(Edge::BITS - Edge::FRACTION - QUAD_LOG2, FRACTION);

/// One side of a primitive, as the walk sees it.
#[derive(Clone, Copy, Bundle)]
pub struct Fence {
    /// No more than how far all of the first quad lies outside the side. It is negative for any
    /// quad with a point inside.
    clearance: Value,
    /// Whether the quads to the left, and to the right, of one that is outside it are too.
    bars: [Value; 2],
}

/// The change of each fence's clearance for a quad in x and in y, or a little less.
fn outwards(outline: Outline) -> [[Value; 2]; 3] {
    let [u, v, far] = outline.slopes.map_values(|slope| slope.floor(FRACTION));
    [u.map(|it| !it), v.map(|it| !it), far]
}

/// The first three sides, where u and v are `edges`. The outline must have stood for three clocks,
/// and u for two. A parallelogram's fourth side would only trim the corner at one of its ends.
#[named]
pub fn fences(outline: Outline, edges: [Value; 2]) -> [Fence; 3] {
    let coarse = |edge: Value| edge.scale(-QUAD_LOG2.cast_signed()).floor(FRACTION);
    let ([u, v], slopes) = (edges.map(coarse), outwards(outline));
    // The quad starts half a pixel before pixel 0's centre, and ends less than a quad after it.
    let lowest = slopes.map(|slope| {
        sum(slope.map(|it| it.is_negative().select(it, !it >> (QUAD_LOG2 + 1)))).register()
    });
    let sloping = outline.shape.is(Shape::Triangle).select(u, 0).register();
    let beyond = ((lowest[2] + !coarse(outline.area)).register() + sloping).register();
    let clearances = [!u + lowest[0], !v + lowest[1], v + beyond];
    from_fn(|side| {
        let falls = slopes[side][0].is_negative();
        let bars = [falls, !falls].map(|it| it & outline.sides()[side]);
        Fence { clearance: clearances[side].wrap(CLEARANCE), bars }
    })
}

/// The quads of a tile to walk over. Without fences, those are all from the first to the last.
#[derive(Clone, Copy, Bundle)]
pub struct Route {
    first: [Value; 2],
    last: [Value; 2],
    fences: Option<[Fence; 3]>,
}

impl Route {
    /// A route through `bounds`, which are not empty and lie in one tile.
    pub fn new(bounds: Wires<Rectangle>, fences: Option<[Fence; 3]>, grid: Grid) -> Self {
        let quad = |pixel: Value| pixel.bits(QUAD_LOG2..grid.side_log2);
        Self { first: bounds.start.map(quad), last: bounds.end.map(|end| quad(end - 1)), fences }
    }
}

/// A move to a neighbouring quad.
#[derive(Clone, Copy, Bundle)]
pub struct Move {
    rises: Value,
    leftwards: Value,
}

impl Move {
    /// A linear function after this move, given its change for a quad in x and in y.
    pub fn follow(self, before: Value, [x, y]: [Value; 2]) -> Value {
        let format = before.format();
        let fixed = format.fraction - x.format().fraction;
        let change = self.rises.select(y, self.leftwards.select(!x, x)).low(format.bits - fixed);
        let moved = add_carrying(before.bits(fixed..), change, self.leftwards & !self.rises);
        concat([before.low(fixed), moved]).reinterpret(format)
    }
}

/// One step of a walk.
#[derive(Clone, Copy, Bundle)]
pub struct Step {
    /// The quad's column and row in the tile.
    pub cell: [Value; 2],
    /// How the walk came to it, unless it is the first.
    pub arrival: Move,
    /// Whether it is in the first column of the bounds, and in the first row.
    pub at_first: [Value; 2],
    /// Likewise, the last.
    pub at_last: [Value; 2],
    /// Whether the primitive may touch it. That is said of no quad twice.
    pub touches: Value,
    /// Whether the walk ends here.
    pub last: Value,
}

/// Walks the route that is `next` when it `starts`. `outline` is that of the walk under way.
#[named]
pub fn walk(starts: Value, next: Route, outline: Outline) -> Stream<Step> {
    let route = reg(next).no_reset();
    let fences: Vec<Fence> = route.fences.into_iter().flatten().collect();
    let [walking, sweeping] = reg([lit(false); 2]);
    let cell = reg(route.first).no_reset();
    let [at_first, at_last] = reg([[lit(false); 2]; 2]).no_reset();
    let arrival = reg(Move { rises: walking, leftwards: walking }).no_reset();

    let [barred_left, barred_right] =
        [0, 1].map(|way| any(fences.iter().map(|it| it.bars[way] & !it.clearance.is_negative())));
    let (left_end, right_end) = (barred_left | at_first[0], barred_right | at_last[0]);
    let goes_left = !left_end & (arrival.leftwards | !sweeping & right_end);
    let goes_right = !right_end & (!arrival.leftwards | !sweeping & left_end);
    let rises = !goes_left & !goes_right;
    let sweeps = sweeping | left_end | right_end;
    let touches = sweeps & !barred_left & !barred_right;
    let step = Step { cell, arrival, at_first, at_last, touches, last: rises & at_last[1] };
    let steps = Stream::new(walking, step);

    when(steps.fires(), || {
        let chosen = Move { rises, leftwards: rises.select(arrival.leftwards, goes_left) };
        arrival.set(chosen);
        for (fence, slope) in fences.iter().zip(outwards(outline)) {
            fence.clearance.set(chosen.follow(fence.clearance, slope));
        }
        let forwards = |axis: usize| {
            let to = cell[axis].wrapping_add(1);
            (cell[axis], at_first[axis], at_last[axis]).set((
                to,
                lit(false),
                to.eq(route.last[axis]),
            ));
        };
        let back = cell[0].wrapping_sub(1);
        when(rises, || forwards(1))
            .or_when(goes_left, || {
                (cell[0], at_first[0], at_last[0]).set((back, back.eq(route.first[0]), lit(false)));
            })
            .otherwise(|| forwards(0));
        sweeping.set(sweeps & !rises);
        walking.set(!step.last);
    });
    when(starts, || {
        route.set(next);
        cell.set(next.first);
        at_first.set([lit(true); 2]);
        at_last.set(next.first.zip_with(next.last, Value::eq));
        [walking, sweeping, arrival.leftwards].set([true, false, false].map(lit));
    });
    steps
}
