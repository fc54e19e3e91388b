//! The coverage of smooth and of stippled primitives, as [`crate::rasterize`] finds it.

use super::block::OFFSETS;
use super::rasterize::{coarse, offsets};
use crate::arithmetic::round;
use crate::rasterize::{Plane, Rasterizer};
use crate::setup::PIXEL;
use crate::simd::lanes::Lanes;
use isa::field::Number;
use isa::format::{DashPhase, DiscOffset, Window};
use isa::stream::{Primitive, Shape};
use isa::table::{SAMPLE_COUNT, SAMPLES};

const DISC_PLACES: u32 = Window::FRACTION - DiscOffset::FRACTION;

pub struct Sampled<'a, W> {
    primitive: &'a Primitive,
    /// The pixel that blocks are counted from, and its centre.
    first: [u32; 2],
    centre: [i64; 2],
    samples: &'static [[i32; 2]],
    slopes: [[i32; 2]; 4],
    /// Each side's change from a block's first pixel to the others.
    offsets: [W; 4],
    /// Each side at each sample of the first pixel, and the least of those.
    sides: [[i32; SAMPLE_COUNT]; 4],
    least: [i32; 4],
}

impl<'a, W: Lanes> Sampled<'a, W> {
    /// None if three sides at a pixel's centre decide.
    #[inline(always)]
    pub fn new(primitive: &'a Primitive, scalar: &Rasterizer, first: [u32; 2]) -> Option<Self> {
        let Primitive { shape, smooth, dashes, .. } = *primitive;
        if matches!(shape, Shape::Triangle | Shape::Band | Shape::Box)
            && !smooth
            && dashes.gaps == 0
        {
            return None;
        }
        let (centre, mut sides) = (scalar.centre(first), [[0; SAMPLE_COUNT]; 4]);
        let samples: &[_] = if smooth { &SAMPLES } else { &[[0; 2]] };
        let (mut slopes, mut rises, mut least) = ([[0; 2]; 4], [W::from(0); 4], [i32::MAX; 4]);
        for (at, side) in scalar.sides.iter().enumerate().filter(|_| shape != Shape::Disc) {
            let side = Plane { origin: side.at(centre), ..*side };
            for (value, &[x, y]) in sides[at].iter_mut().zip(samples) {
                *value = coarse(&side, [x.into(), y.into()]);
                least[at] = least[at].min(*value);
            }
            slopes[at] = [side.slope[0] as i32, side.slope[1] as i32];
            rises[at] = offsets(slopes[at]);
        }
        Some(Self { primitive, first, centre, samples, slopes, offsets: rises, sides, least })
    }

    /// The coverage of the block that lies this far from the first pixel.
    #[inline(always)]
    pub fn coverage(&self, block: [u32; 2]) -> W {
        let held = match self.primitive.shape {
            Shape::Disc => self.in_disc(block),
            _ => self.in_sides(block),
        };
        let coverage = if self.primitive.smooth { held } else { held * SAMPLE_COUNT as i32 };
        let dashes = &self.primitive.dashes;
        if dashes.gaps == 0 {
            return coverage;
        }
        let axis = usize::from(dashes.along_y);
        let travelled =
            (W::new(OFFSETS[axis]) + (self.first[axis] + block[axis]) as i32) * dashes.step as i32;
        let bit = (travelled + dashes.phase as i32).down(DashPhase::FRACTION);
        coverage & (W::from(dashes.gaps.into()).down_each(bit) & 1).equals(0)
    }

    /// How many samples are inside.
    #[inline(always)]
    fn in_sides(&self, [x, y]: [u32; 2]) -> W {
        let (mut rises, mut least) = (self.offsets, self.offsets);
        for at in 0..rises.len() {
            rises[at] = rises[at] + (self.slopes[at][0] * x as i32 + self.slopes[at][1] * y as i32);
            least[at] = rises[at] + self.least[at];
        }
        let ([a, b, c, d], count) = (&self.sides, self.samples.len().min(SAMPLE_COUNT));
        let mut held = W::from(count as i32);
        // The first two are a line's ends, which few of its blocks meet.
        if (least[0] | least[1]).any() {
            for at in 0..count {
                let ends = (rises[0] + a[at]) | (rises[1] + b[at]);
                held = held + (ends | (rises[2] + c[at]) | (rises[3] + d[at])).less(0);
            }
        } else if (least[2] | least[3]).any() {
            for at in 0..count {
                held = held + ((rises[2] + c[at]) | (rises[3] + d[at])).less(0);
            }
        }
        held
    }

    /// Likewise.
    #[inline(always)]
    fn in_disc(&self, block: [u32; 2]) -> W {
        let limit = round(self.primitive.radius.into(), DISC_PLACES).pow(2) as i32;
        let mut centres = [W::from(0); 2];
        for axis in 0..centres.len() {
            centres[axis] =
                (W::new(OFFSETS[axis]) + block[axis] as i32) * PIXEL + self.centre[axis] as i32;
        }
        let mut held = W::from(0);
        for &[dx, dy] in self.samples {
            held = held - (squared(centres[0] + dx) + squared(centres[1] + dy)).less(limit);
        }
        held
    }
}

#[inline(always)]
fn squared<W: Lanes>(offset: W) -> W {
    let length = offset.round(DISC_PLACES).abs().min(DiscOffset::FORMAT.max() as i32);
    length.dot_pairs(length)
}
