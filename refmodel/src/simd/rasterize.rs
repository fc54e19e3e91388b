//! [`crate::rasterize`] for a block of pixels.

use super::lanes::{LANES, Longs, Mask, Words};
use crate::rasterize::{self as scalar, Plane, overlap};
use crate::setup::PIXEL;
use crate::tile::BLOCK_SIDE;
use isa::field::Number;
use isa::format::{DepthSlope, Window};
use isa::state::Rectangle;
use isa::stream::Primitive;

/// Each lane's column and row in its block.
pub const OFFSETS: [Words; 2] = {
    let (mut offsets, mut lane) = ([Words::ZERO; 2], 0);
    while lane < LANES {
        offsets[0].0[lane] = (lane as u32 % BLOCK_SIDE) as i32;
        offsets[1].0[lane] = (lane as u32 / BLOCK_SIDE) as i32;
        lane += 1;
    }
    offsets
};

/// The fragments of one block.
pub struct Block {
    pub position: [u32; 2],
    /// The pixels that are still fragments.
    pub live: Mask,
    /// Their coverage, if they are smooth.
    pub coverage: Option<Words>,
    pub depth: Words,
    /// What replaces the stencil reference.
    pub stencil: Option<Words>,
}

/// A plane with its change from a block's first pixel to each of the others.
struct Stepped {
    plane: Plane,
    steps: Longs,
}

impl Stepped {
    #[inline(always)]
    fn new(plane: Plane) -> Self {
        let steps = OFFSETS[0].widen() * plane.slope[0] + OFFSETS[1].widen() * plane.slope[1];
        Self { plane, steps: steps * i64::from(PIXEL) }
    }

    #[inline(always)]
    fn at(&self, centre: [i64; 2]) -> Longs {
        self.steps + self.plane.at(centre)
    }
}

pub struct Rasterizer<'a> {
    scalar: scalar::Rasterizer<'a>,
    primitive: &'a Primitive,
    /// The pixels of the tile that are within the primitive's bounds.
    pub area: Rectangle,
    sides: [Stepped; 3],
    edges: [Stepped; 2],
    depth: Stepped,
}

impl<'a> Rasterizer<'a> {
    #[inline(always)]
    pub fn new(primitive: &'a Primitive, tile: &Rectangle) -> Self {
        let scalar = scalar::Rasterizer::new(primitive);
        let ([a, b, c, _], [u, v]) = (scalar.sides, scalar.edges);
        Self {
            scalar,
            primitive,
            area: overlap(tile, &primitive.bounds),
            sides: [Stepped::new(a), Stepped::new(b), Stepped::new(c)],
            edges: [Stepped::new(u), Stepped::new(v)],
            depth: Stepped::new(Plane { origin: 0, slope: primitive.depth.slope }),
        }
    }

    /// The block whose first pixel is at `position`, if the primitive covers any of it.
    #[inline(always)]
    pub fn block(&self, position: [u32; 2]) -> Option<Block> {
        let centre = self.scalar.centre(position);
        let within = self.within(position, 0) & self.within(position, 1);
        let (live, coverage) = if self.scalar.has_three_sides() {
            let [a, b, c] = &self.sides;
            (within & !(a.at(centre) | b.at(centre) | c.at(centre)).less(0), None)
        } else {
            let coverage = self.sample(position, &within);
            (!coverage.equals(0), Some(coverage))
        };
        if !live.any() {
            return None;
        }
        let plane = &self.primitive.depth;
        let rise = self.depth.at(centre).round(DepthSlope::FRACTION + Window::FRACTION);
        let depth = (rise + i64::from(plane.origin))
            .clamp(i64::from(plane.least), i64::from(plane.greatest));
        Some(Block { position, live, coverage, depth: depth.narrow(), stencil: None })
    }

    /// The edge functions u and v at a block's pixels.
    #[inline(always)]
    pub fn edges(&self, position: [u32; 2]) -> [Longs; 2] {
        let centre = self.scalar.centre(position);
        [self.edges[0].at(centre), self.edges[1].at(centre)]
    }

    #[inline(always)]
    fn within(&self, position: [u32; 2], axis: usize) -> Mask {
        let at = OFFSETS[axis] + position[axis] as i32;
        !at.less(self.area.start[axis] as i32) & at.less(self.area.end[axis] as i32)
    }

    #[inline(never)]
    fn sample(&self, position: [u32; 2], within: &Mask) -> Words {
        Words::new(|lane| match within.0[lane] {
            0 => 0,
            _ => self
                .scalar
                .coverage([0, 1].map(|axis| position[axis] + OFFSETS[axis].0[lane] as u32))
                .into(),
        })
    }
}
