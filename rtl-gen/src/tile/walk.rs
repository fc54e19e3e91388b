//! Walks over the cells of a primitive's bounds that it may touch, one cell a clock.
//!
//! The binner's cells are tiles and the rasterizer's are quads. The walk zigzags upwards. A cell
//! that lies wholly outside a side shows in which direction the rest of its row does too, so a row
//! is left as soon as nothing more can come, and a row that the primitive misses takes one clock.
//! On a new row the walk first seeks one end of the primitive, and then sweeps to the other.

use isa::format::{MAX_SIDE_LOG2, Window};
use isa::state::Rectangle;

use super::plane::{COARSE_EDGE, Plane, Side};
use crate::builder::*;

/// One side of a primitive, as the walk sees it.
#[derive(Clone, Copy, Bundle)]
struct Fence {
    /// The side's greatest value anywhere in the first cell, and its change for a cell.
    reach: Plane,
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
    pub fn new(bounds: Wires<Rectangle>, sides: [Side; 4], cell_log2: u32) -> Self {
        let cell = |pixel: Value| pixel.low(MAX_SIDE_LOG2) >> cell_log2;
        let fence = |Side { plane, applies }: Side| {
            let step = plane.slope.map(|slope| slope << cell_log2);
            let at_corner = plane.value - sum(plane.slope).scale(-1);
            let greatest = at_corner + sum(step.map(|step| step.max(0)));
            let value = greatest.floor(Window::FRACTION).wrap(COARSE_EDGE);
            let bars = [step[0].ge(0), step[0].le(0)].map(|bars| bars & applies);
            Fence { reach: Plane { value, slope: step }, bars }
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
        let [x, y] = plane.slope;
        let change = self.rises.select(y, self.leftwards.select(-x, x));
        self.starts.select(plane.value, before.wrapping_add(change))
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
    let [walking, sweeping] = reg([lit(false); 2]);
    let cell = reg(route.first).no_reset();
    let [at_first, at_last] = reg([[lit(false); 2]; 2]).no_reset();
    let arrival = reg(Move { starts: walking, rises: walking, leftwards: walking }).no_reset();
    let reaches = reg(route.fences.map(|fence| fence.reach.value)).no_reset();

    let [barred_left, barred_right] = [0, 1].map(|way| {
        any(route.fences.iter().zip(reaches).map(|(it, reach)| it.bars[way] & reach.is_negative()))
    });
    let (left_end, right_end) = (barred_left | at_first[0], barred_right | at_last[0]);
    let goes_left = !left_end & (arrival.leftwards | !sweeping & right_end);
    let goes_right = !right_end & (!arrival.leftwards | !sweeping & left_end);
    let rises = !goes_left & !goes_right;
    let sweeps = sweeping | left_end | right_end;
    let touches = sweeps & !barred_left & !barred_right;
    let step = Step { cell, arrival, at_first, at_last, touches, last: rises & at_last[1] };
    let steps = Stream::new(walking, (step, item));

    when(!walking & routes.valid | steps.fires(), || {
        let leftwards = walking & rises.select(arrival.leftwards, goes_left);
        let next = Move { starts: !walking, rises, leftwards };
        arrival.set(next);
        for (fence, reach) in route.fences.iter().zip(reaches) {
            reach.set(next.follow(fence.reach, reach));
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
    routes.ready.set(steps.fires() & step.last);
    steps
}
