//! [`crate::rasterize`] for a primitive in a tile, with the early tests.
//!
//! A plane changes by a multiple of [`PIXEL`] from centre to centre, so the digits below that never
//! carry. Without them, its changes over a tile fit a lane.

use super::block::{ACROSS, BLOCKS, Block, OFFSETS, Queue, SIDES};
use super::coverage::Sampled;
use super::sieve::Timing;
use super::tile::{DEPTH_STENCIL, Tile, within};
use crate::rasterize::{Plane, Rasterizer};
use crate::setup::{HALF_PIXEL, PIXEL};
use crate::simd::lanes::{LANES, Lanes, apart};
use isa::field::Number;
use isa::format::{DepthSlope, Window};
use isa::stream::{DepthPlane, Primitive, Shape};

/// A value that no change over a tile brings back to zero, or makes overflow.
pub const FAR: i64 = 1 << (i32::BITS - 2);

/// A plane's value at a point, over [`PIXEL`] and rounded down, and no further than [`FAR`].
#[inline(always)]
pub fn coarse(plane: &Plane, point: [i64; 2]) -> i32 {
    (plane.at(point) >> Window::FRACTION).clamp(-FAR, FAR) as i32
}

/// What some slopes add from a block's first pixel to each of the others.
#[inline(always)]
pub fn offsets<W: Lanes>([across, up]: [i32; 2]) -> W {
    W::new(OFFSETS[0]) * across + W::new(OFFSETS[1]) * up
}

/// A linear function that is stepped from block to block.
#[derive(Clone, Copy)]
struct Stepped<W> {
    value: W,
    steps: [W; 2],
}

impl<W: Lanes> Stepped<W> {
    #[inline(always)]
    fn new(first: i32, slope: [i64; 2]) -> Self {
        let slope = [slope[0] as i32, slope[1] as i32];
        let steps = [W::from(slope[0]) * SIDES[0] as i32, W::from(slope[1]) * SIDES[1] as i32];
        Self { value: offsets::<W>(slope) + first, steps }
    }

    #[inline(always)]
    fn step(&mut self, axis: usize) {
        self.value = self.value + self.steps[axis];
    }
}

/// The blocks that a primitive may touch.
#[derive(Clone, Copy)]
struct Walk<'a> {
    primitive: &'a Primitive,
    /// Its bounds in the tile.
    bounds: [[i32; 2]; 2],
    /// The first block's column and row, and its first pixel in the target.
    first: [usize; 2],
    pixel: [u32; 2],
}

/// Queues the blocks that have a fragment after the early tests. Gives how many it had before.
#[inline(always)]
pub fn draw<W: Lanes>(
    primitive: &Primitive,
    timing: &Timing,
    tile: &mut Tile,
    queue: &mut Queue,
) -> u64 {
    let bounds @ [start, end] = tile.part(&primitive.bounds);
    let [column, row] = [start[0] as u32 / SIDES[0], start[1] as u32 / SIDES[1]];
    let pixel = [tile.area.start[0] + column * SIDES[0], tile.area.start[1] + row * SIDES[1]];
    let walk = Walk { primitive, bounds, first: [column as usize, row as usize], pixel };

    let Primitive { shape, smooth, dashes, depth, corners: [origin, ..], .. } = primitive;
    let reach = |axis: usize| {
        let distance = (pixel[axis] as i32 - origin[axis] / PIXEL).abs() + end[axis] - start[axis];
        depth.slope[axis].abs() * i64::from(distance + 2 * SIDES[0] as i32)
    };
    let is_steep = (reach(0) + reach(1)) >> DepthSlope::FRACTION >= FAR;
    let has_three_sides = matches!(shape, Shape::Triangle | Shape::Band | Shape::Box);
    if has_three_sides && !smooth && dashes.gaps == 0 && !is_steep && timing.early.stencil.is_none()
    {
        walk.run::<W, true>(timing, false, tile, queue)
    } else {
        apart!(W, walk.run::<W, false>(timing, is_steep, tile, queue))
    }
}

impl Walk<'_> {
    /// It is `PLAIN` if three sides decide coverage, depth fits the lanes, and stencil is off.
    #[inline(always)]
    fn run<W: Lanes, const PLAIN: bool>(
        self,
        timing: &Timing,
        is_steep: bool,
        tile: &mut Tile,
        queue: &mut Queue,
    ) -> u64 {
        let Self { primitive, bounds: [start, end], first, pixel } = self;
        let scalar = Rasterizer::new(primitive);
        let centre = scalar.centre(pixel);
        let sampled = if PLAIN { None } else { Sampled::new(primitive, &scalar, pixel) };
        let mut rows = [Stepped::<W>::new(0, [0; 2]); 5];
        for at in 0..3 {
            let mut side = scalar.sides[at];
            if sampled.is_some() {
                side.origin += (side.slope[0].abs() + side.slope[1].abs()) * i64::from(HALF_PIXEL);
            }
            rows[at] = Stepped::new(coarse(&side, centre), side.slope);
        }
        [rows[3], rows[4]] = depth_parts(&primitive.depth, centre);
        let (least, greatest) = (primitive.depth.least as i32, primitive.depth.greatest as i32);

        let (mut early, is_late) = (timing.early, timing.late.is_some());
        early.stencil = early.stencil.filter(|_| !PLAIN);
        let ends = [(end[0] as u32).div_ceil(SIDES[0]), (end[1] as u32).div_ceil(SIDES[1])];
        // Moved so that one signed comparison finds the columns on both sides of the bounds.
        let columns = W::new(OFFSETS[0]) + (i32::MIN.wrapping_sub(start[0] % SIDES[0] as i32));
        let last_column = W::from(i32::MIN + (end[0] - start[0] - 1));
        let (mut count, mut fragments) = (queue.count, 0);
        for row in first[1]..ends[1] as usize {
            let (mut planes, mut columns) = (rows, columns);
            planes[0].value =
                within::<W>(1, row, start[1], end[1]).select(planes[0].value, -FAR as i32);
            for column in first[0]..ends[0] as usize {
                let [a, b, c, whole, fraction] = planes;
                let outside = a.value | b.value | c.value | columns.above(last_column);
                if outside.signs() != u32::from(u8::MAX) {
                    let mut live = outside.above(-1);
                    let mut depth = (whole.value + (fraction.value >> DepthSlope::FRACTION))
                        .clamp(least, greatest);
                    let here = || {
                        [(column - first[0]) as u32 * SIDES[0], (row - first[1]) as u32 * SIDES[1]]
                    };
                    if let Some(sampled) = &sampled {
                        let coverage = sampled.coverage::<W>(here());
                        (queue.coverages[count], live) =
                            (coverage.lanes(), live & coverage.above(0));
                    }
                    if is_steep {
                        depth = W::new(steep_depths(&scalar, pixel, here()));
                    }
                    fragments += u64::from(live.signs().count_ones());
                    let place = (row * ACROSS + column) % BLOCKS;
                    let stored = &mut tile.buffers[DEPTH_STENCIL][place];
                    let live = early.apply(stored, live, depth, None).signs() as u8;
                    queue.blocks[count] =
                        Block { place: place as u16, primitive: queue.primitives, live };
                    if is_late {
                        queue.depths[count] = depth.lanes();
                    }
                    count += usize::from(live != 0);
                }
                for plane in &mut planes {
                    plane.step(0);
                }
                columns = columns + SIDES[0] as i32;
            }
            for plane in &mut rows {
                plane.step(1);
            }
        }
        queue.count = count;
        fragments
    }
}

/// Depth as whole steps, which may wrap on the way, and a fraction that carries into them.
#[inline(always)]
fn depth_parts<W: Lanes>(depth: &DepthPlane, centre: [i64; 2]) -> [Stepped<W>; 2] {
    const PLACES: u32 = DepthSlope::FRACTION;
    let half = 1 << (PLACES + Window::FRACTION - 1);
    let rise = Plane { origin: half, slope: depth.slope }.at(centre) >> Window::FRACTION;
    let ([x, y], low) = (depth.slope, (1 << PLACES) - 1);
    [
        Stepped::new(
            depth.origin.wrapping_add((rise >> PLACES) as i32),
            [x >> PLACES, y >> PLACES],
        ),
        Stepped::new((rise & low) as i32, [x & low, y & low]),
    ]
}

#[inline(never)]
fn steep_depths(scalar: &Rasterizer, first: [u32; 2], block: [u32; 2]) -> [i32; LANES] {
    let pixel =
        |lane: usize| [0, 1].map(|axis| first[axis] + block[axis] + OFFSETS[axis][lane] as u32);
    core::array::from_fn(|lane| scalar.depth(pixel(lane)) as i32)
}
