//! Walks over the cells of a primitive's bounds that it may touch, one cell a clock.
//!
//! The binner's cells are tiles and the rasterizer's are quads. The walk zigzags upwards. A cell
//! that lies wholly outside a side shows in which direction the rest of its row does too, so a row
//! is left as soon as nothing more can come, and a row that the primitive misses takes one clock.
//! On a new row the walk first seeks one end of the primitive, and then sweeps to the other.
//!
//! The walk may offer a cell that the primitive just misses, so its arithmetic is short, and rounds
//! towards the inside.

use isa::format::{Edge, MAX_SIDE_LOG2};
use isa::state::Rectangle;

use super::plane::{Plane, Side};
use crate::builder::*;

/// One side of a primitive, as the walk sees it.
#[derive(Clone, Copy, Bundle)]
struct Fence {
    /// No more than how far all of the first cell lies outside the side, and the change of that for a
    /// cell. It is negative for any cell with a point inside.
    clearance: Plane,
    /// Whether the cells to the left, and to the right, of one that is outside it are too.
    bars: [Value; 2],
}

/// The cells to walk over.
#[derive(Clone, Copy, Bundle)]
pub struct Route {
    first: [Value; 2],
    last: [Value; 2],
    fences: [Fence; 3],
}

/// The first pixel of the cell in which `bounds` start.
pub fn first_pixel(bounds: Wires<Rectangle>, cell_log2: u32) -> [Value; 2] {
    bounds.start.map(|start| start.low(MAX_SIDE_LOG2) >> cell_log2 << cell_log2)
}

impl Route {
    /// A route through `bounds`, which are not empty. The `sides` are seen from [`first_pixel`].
    /// The slopes keep `fraction` digits right of the point.
    pub fn new(bounds: Wires<Rectangle>, sides: [Side; 4], cell_log2: u32, fraction: u32) -> Self {
        let cell = |pixel: Value| pixel.low(MAX_SIDE_LOG2) >> cell_log2;
        let format = Format::signed(Edge::BITS - Edge::FRACTION - cell_log2, fraction);
        let fence = |Side { plane, is_far, applies }: Side| {
            let outwards = plane.map_values(|it| is_far.select(it, !it));
            let slope = outwards.slope.map(|slope| slope.floor(fraction));
            let at_centre = outwards.value.scale(-cell_log2.cast_signed()).floor(fraction);
            // The cell starts half a pixel before that centre, and ends less than a cell after it.
            let lowest = slope.map(|it| it.is_negative().select(it, !it >> (cell_log2 + 1)));
            let value = (at_centre + sum(lowest)).wrap(format);
            let bars = [slope[0].is_negative(), !slope[0].is_negative()].map(|it| it & applies);
            Fence { clearance: Plane { value, slope }, bars }
        };
        // A parallelogram's fourth side would only trim the corner at one of its ends.
        let [u, v, far, _] = sides;
        Self {
            first: bounds.start.map(cell),
            last: bounds.end.map(|end| cell(end - 1)),
            fences: [u, v, far].map(fence),
        }
    }
}

/// A move to a neighbouring cell, or to the first.
#[derive(Clone, Copy, Bundle)]
pub struct Move {
    starts: Value,
    rises: Value,
    leftwards: Value,
}

impl Move {
    /// A plane's value after this move. `plane` is seen from the first cell, with slopes a cell.
    pub fn follow(self, plane: Plane, before: Value) -> Value {
        let ([x, y], format) = (plane.slope, plane.value.format());
        let is_back = self.leftwards & !self.rises;
        let fixed = format.fraction - x.format().fraction;
        let change = self.rises.select(y, self.leftwards.select(!x, x)).digits();
        // The 1 that completes a negation is carried in from a place below the others.
        let change = concat([is_back, change.low(format.bits - fixed)]);
        let moved = concat([lit(true), before.bits(fixed..)]).wrapping_add(change) >> 1;
        let high = self.starts.select(plane.value.bits(fixed..), moved);
        concat([plane.value.low(fixed), high]).reinterpret(format)
    }
}

/// One clock of a walk.
#[derive(Clone, Copy, Bundle)]
pub struct Step {
    /// The cell's column and row.
    pub cell: [Value; 2],
    /// How the walk came to it.
    pub arrival: Move,
    /// Whether it is in the first column of the bounds, and in the first row.
    pub at_first: [Value; 2],
    /// Likewise, the last.
    pub at_last: [Value; 2],
    /// Whether the primitive may touch it. That is said of no cell twice.
    pub touches: Value,
    /// Whether the walk ends here.
    pub last: Value,
}

/// Walks each route, and gives every step beside the route's item.
#[named]
pub fn walk<T: Bundle>(routes: Stream<(Route, T)>) -> Stream<(Step, T)> {
    let (route, item) = routes.payload;
    let [walking, sweeping, has_ended] = reg([lit(false); 3]);
    let cell = reg(route.first).no_reset();
    let [at_first, at_last] = reg([[lit(false); 2]; 2]).no_reset();
    let arrival = reg(Move { starts: walking, rises: walking, leftwards: walking }).no_reset();
    let clearances = reg(route.fences.map(|fence| fence.clearance.value)).no_reset();

    let [barred_left, barred_right] = [0, 1].map(|way| {
        any(route
            .fences
            .iter()
            .zip(clearances)
            .map(|(it, clearance)| it.bars[way] & !clearance.is_negative()))
    });
    let (left_end, right_end) = (barred_left | at_first[0], barred_right | at_last[0]);
    let goes_left = !left_end & (arrival.leftwards | !sweeping & right_end);
    let goes_right = !right_end & (!arrival.leftwards | !sweeping & left_end);
    let rises = !goes_left & !goes_right;
    let sweeps = sweeping | left_end | right_end;
    let touches = sweeps & !barred_left & !barred_right;
    let step = Step { cell, arrival, at_first, at_last, touches, last: rises & at_last[1] };
    let steps = Stream::new(walking, (step, item));

    when(!walking & routes.valid & !has_ended | steps.fires(), || {
        let leftwards = walking & rises.select(arrival.leftwards, goes_left);
        let next = Move { starts: !walking, rises, leftwards };
        arrival.set(next);
        for (fence, clearance) in route.fences.iter().zip(clearances) {
            clearance.set(next.follow(fence.clearance, clearance));
        }
        let move_to = |axis: usize, to: Value| {
            cell[axis].set(to);
            at_first[axis].set(to.eq(route.first[axis]));
            at_last[axis].set(to.eq(route.last[axis]));
        };
        when(!walking, || (0..2).for_each(|axis| move_to(axis, route.first[axis])))
            .or_when(rises, || move_to(1, cell[1].wrapping_add(1)))
            .or_when(goes_left, || move_to(0, cell[0].wrapping_sub(1)))
            .otherwise(|| move_to(0, cell[0].wrapping_add(1)));
        sweeping.set(walking & sweeps & !rises);
        walking.set(!(walking & step.last));
    });
    has_ended.set(steps.fires() & step.last);
    routes.ready.set(has_ended);
    steps
}
