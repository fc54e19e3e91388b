//! [`crate::rasterize`] for a primitive in a tile, with the early tests.
//!
//! A plane changes by a multiple of [`PIXEL`] from centre to centre, so the digits below that never
//! carry. Without them, its changes over a tile fit a lane.
//!
//! A walk first lists the blocks that may be covered, eight at a time, and then visits those. So it
//! has no branch that depends on a block, for none could be predicted.

use super::block::{ACROSS, BLOCKS, Block, Candidates, OFFSETS, Queue, SIDES};
use super::coverage::Sampled;
use super::sieve::Timing;
use super::tile::{Access, DEPTH_STENCIL, Tile};
use crate::rasterize::{Plane, Rasterizer};
use crate::setup::{HALF_PIXEL, PIXEL};
use crate::simd::lanes::{FIRST, Half, LANES, Lanes, PAIR_BITS, apart, pair};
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
    W::new(OFFSETS[0]) * across + W::from(up).times_sign(W::new(OFFSETS[1]))
}

/// A linear function of a pixel's offset from the walk's first.
#[derive(Clone, Copy, Default)]
struct Linear {
    first: i32,
    slope: [i32; 2],
}

impl Linear {
    #[inline(always)]
    fn new(first: i32, slope: [i64; 2]) -> Self {
        Self { first, slope: [slope[0] as i32, slope[1] as i32] }
    }

    /// Its values in the first block.
    #[inline(always)]
    fn block<W: Lanes>(self) -> W {
        offsets::<W>(self.slope) + self.first
    }

    /// The greatest of them.
    #[inline(always)]
    fn peak(self) -> i32 {
        let [across, up] = self.slope;
        self.first + across.max(0) * (SIDES[0] as i32 - 1) + up.max(0) * (SIDES[1] as i32 - 1)
    }
}

/// The blocks that a primitive may touch.
#[derive(Clone, Copy)]
struct Walk<'a> {
    primitive: &'a Primitive,
    /// Its bounds in the tile.
    bounds: [[i32; 2]; 2],
    /// The first block's first pixel, in the tile and in the target.
    first: [u32; 2],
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
    let first = [start[0] as u32 & !(SIDES[0] - 1), start[1] as u32 & !(SIDES[1] - 1)];
    let pixel = [tile.area.start[0] + first[0], tile.area.start[1] + first[1]];
    let walk = Walk { primitive, bounds, first, pixel };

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
        let sampled = if PLAIN { None } else { Sampled::<W>::new(primitive, &scalar, pixel) };
        let mut all_sides = [Linear::default(); 4];
        let sides = &mut all_sides[..if PLAIN { 3 } else { 4 }];
        for at in 0..sides.len() {
            let mut side = scalar.sides[at];
            if sampled.is_some() {
                side.origin += (side.slope[0].abs() + side.slope[1].abs()) * i64::from(HALF_PIXEL);
            }
            sides[at] = Linear::new(coarse(&side, centre), side.slope);
        }
        let size = [end[0] - first[0] as i32, end[1] - first[1] as i32];
        let listed = list::<W>(sides, size, &mut queue.candidates);

        let ([a, b, c, _], [whole, fraction]) = (all_sides, depth_parts(&primitive.depth, centre));
        let across: Half = [a.slope[0], b.slope[0], c.slope[0], whole.slope[0]];
        let up: Half = [a.slope[1], b.slope[1], c.slope[1], whole.slope[1]];
        let (across, up) = (W::from_halves([across; 2]), W::from_halves([up; 2]));
        let fraction_slopes = W::from(pair(fraction.slope[0], fraction.slope[1]));
        let [a, b, c]: [W; 3] = [a.block(), b.block(), c.block()];
        let [whole, fraction]: [W; 2] = [whole.block(), fraction.block()];
        let (least, greatest) = (primitive.depth.least as i32, primitive.depth.greatest as i32);
        // Each lane's column and row from the start of the bounds, and the last that are within.
        let lanes = (W::new(OFFSETS[0]) | W::new(OFFSETS[1]) << PAIR_BITS)
            .add_pairs(pair(first[0] as i32 - start[0], first[1] as i32 - start[1]).into());
        let last = W::from(pair(end[0] - start[0] - 1, end[1] - start[1] - 1));

        let (mut early, is_late) = (timing.early, timing.late.is_some());
        let has_depth = is_late || early.access() != Access::Nothing;
        early.stencil = early.stencil.filter(|_| !PLAIN);
        let (sampled, first_place) = (sampled.as_ref().filter(|_| !PLAIN), place(first));
        let (blocks, mut fragments) = (&mut queue.blocks[queue.count..][..listed], 0);
        for (at, (block, &candidate)) in
            (queue.count..).zip(blocks.iter_mut().zip(&queue.candidates))
        {
            let here = [(candidate & FIRST) as u32, candidate as u32 >> PAIR_BITS];
            let offset = W::from(candidate);
            let rises = (across * (offset & FIRST) + up * offset.down(PAIR_BITS)).spread_each();
            let is_within = lanes.add_pairs(offset).sub_pairs_held(last).equals(0);
            let mut live = ((a + rises[0]) | (b + rises[1]) | (c + rises[2])).above(-1) & is_within;
            if let Some(sampled) = sampled {
                let coverage = sampled.coverage(here);
                live = live & coverage.above(0);
                if primitive.smooth {
                    queue.coverages[at] = coverage.lanes();
                }
            }
            fragments += u64::from(live.signs().count_ones());
            let place = (first_place + place(here)) % BLOCKS;
            if has_depth {
                let carry = (fraction + offset.dot_pairs(fraction_slopes)) >> DepthSlope::FRACTION;
                let mut depth = (whole + rises[3] + carry).clamp(least, greatest);
                if !PLAIN && is_steep {
                    depth = W::new(steep_depths(&scalar, pixel, here));
                }
                live = early.apply(&mut tile.buffers[DEPTH_STENCIL][place], live, depth, None);
                if is_late {
                    queue.depths[at] = depth.lanes();
                }
            }
            *block = Block { place: place as u16, primitive: 0, live: live.signs() as u8 };
        }
        queue.admit(listed, is_late || !PLAIN && primitive.smooth);
        fragments
    }
}

/// The index of the block that starts at a pixel of the tile.
#[inline(always)]
fn place([x, y]: [u32; 2]) -> usize {
    (y / SIDES[1]) as usize * ACROSS + (x / SIDES[0]) as usize
}

/// Lists the blocks of so many pixels that lie wholly outside no side, and counts them. Each is
/// the pair of its offsets from the first.
#[inline(always)]
fn list<W: Lanes>(sides: &[Linear], [width, height]: [i32; 2], to: &mut Candidates) -> usize {
    let [block_width, block_height] = [SIDES[0] as i32, SIDES[1] as i32];
    let (mut count, mut left) = (0, 0);
    while left < width {
        let columns = W::new([0, 1, 2, 3, 4, 5, 6, 7]) * block_width + left;
        let (mut peaks, beyond) = ([W::from(0); 4], columns.above(width - 1));
        for at in 0..sides.len() {
            peaks[at] = columns * sides[at].slope[0] + sides[at].peak();
        }
        let mut row = 0;
        while row < height {
            let mut outside = beyond;
            for at in 0..sides.len() {
                outside = outside | peaks[at];
                peaks[at] = peaks[at] + sides[at].slope[1] * block_height;
            }
            // A primitive is convex, so these follow one another.
            let inside = !outside.signs() as u8;
            let skipped = inside.trailing_zeros() as i32 * block_width;
            (columns + pair(skipped, row)).store(&mut to[count..]);
            count += inside.count_ones() as usize;
            row += block_height;
        }
        left += LANES as i32 * block_width;
    }
    count
}

/// Depth as whole steps, which may wrap on the way, and a fraction that carries into them.
#[inline(always)]
fn depth_parts(depth: &DepthPlane, centre: [i64; 2]) -> [Linear; 2] {
    const PLACES: u32 = DepthSlope::FRACTION;
    const { assert!(PLACES < PAIR_BITS, "a fraction is half of a signed pair") };
    let half = 1 << (PLACES + Window::FRACTION - 1);
    let rise = Plane { origin: half, slope: depth.slope }.at(centre) >> Window::FRACTION;
    let ([x, y], low) = (depth.slope, (1 << PLACES) - 1);
    [
        Linear::new(depth.origin.wrapping_add((rise >> PLACES) as i32), [x >> PLACES, y >> PLACES]),
        Linear::new((rise & low) as i32, [x & low, y & low]),
    ]
}

#[inline(never)]
fn steep_depths(scalar: &Rasterizer, first: [u32; 2], block: [u32; 2]) -> [i32; LANES] {
    let pixel =
        |lane: usize| [0, 1].map(|axis| first[axis] + block[axis] + OFFSETS[axis][lane] as u32);
    core::array::from_fn(|lane| scalar.depth(pixel(lane)) as i32)
}
