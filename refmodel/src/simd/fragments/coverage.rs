//! The coverage of smooth and of stippled primitives, as [`crate::rasterize`] finds it.

use super::block::OFFSETS;
use super::rasterize::{coarse, offsets};
use crate::arithmetic::round;
use crate::rasterize::Rasterizer;
use crate::setup::PIXEL;
use crate::simd::lanes::{Lanes, apart};
use core::array::from_fn;
use isa::field::Number;
use isa::format::{DashPhase, DiscOffset, Window};
use isa::stream::{Primitive, Shape};
use isa::table::{SAMPLE_COUNT, SAMPLES};

const DISC_PLACES: u32 = Window::FRACTION - DiscOffset::FRACTION;

pub struct Sampled<'a> {
    primitive: &'a Primitive,
    /// The pixel that blocks are counted from, and its centre.
    first: [u32; 2],
    centre: [i64; 2],
    samples: &'static [[i32; 2]],
    slopes: [[i32; 2]; 4],
    /// Each sample's sides at the first pixel.
    sides: [[i32; 4]; SAMPLE_COUNT],
}

impl<'a> Sampled<'a> {
    /// None if three sides at a pixel's centre decide.
    pub fn new(primitive: &'a Primitive, scalar: &Rasterizer, first: [u32; 2]) -> Option<Self> {
        let Primitive { shape, smooth, dashes, .. } = *primitive;
        if matches!(shape, Shape::Triangle | Shape::Band | Shape::Box)
            && !smooth
            && dashes.gaps == 0
        {
            return None;
        }
        let (centre, mut sides) = (scalar.centre(first), [[0; 4]; SAMPLE_COUNT]);
        let samples: &[_] = if smooth { &SAMPLES } else { &[[0; 2]] };
        for (sides, sample) in sides.iter_mut().zip(samples).filter(|_| shape != Shape::Disc) {
            let point = from_fn(|axis| centre[axis] + i64::from(sample[axis]));
            *sides = from_fn(|side| coarse(&scalar.sides[side], point));
        }
        let slopes = scalar.sides.map(|side| side.slope.map(|it| it as i32));
        Some(Self { primitive, first, centre, samples, slopes, sides })
    }

    /// The coverage of the block that lies this far from the first pixel.
    pub fn coverage<W: Lanes>(&self, block: [u32; 2]) -> W {
        apart!(W, {
            let held = match self.primitive.shape {
                Shape::Disc => self.in_disc::<W>(block),
                _ => self.in_sides::<W>(block),
            };
            let dashes = &self.primitive.dashes;
            let axis = usize::from(dashes.along_y);
            let travelled = (W::new(OFFSETS[axis]) + (self.first[axis] + block[axis]) as i32)
                * dashes.step as i32;
            let bit = (travelled + dashes.phase as i32).down(DashPhase::FRACTION);
            let is_dash = (W::from(dashes.gaps.into()).down_each(bit) & 1).equals(0);
            held * (SAMPLE_COUNT / self.samples.len()) as i32 & is_dash
        })
    }

    /// How many samples are inside.
    #[inline(always)]
    fn in_sides<W: Lanes>(&self, [x, y]: [u32; 2]) -> W {
        let mut rises = [W::from(0); 4];
        for (rise, &slope) in rises.iter_mut().zip(&self.slopes) {
            *rise = offsets::<W>(slope) + (slope[0] * x as i32 + slope[1] * y as i32);
        }
        let mut held = W::from(self.samples.len() as i32);
        for &[a, b, c, d] in &self.sides[..self.samples.len()] {
            held = held + (rises[0] + a | rises[1] + b | rises[2] + c | rises[3] + d).less(0);
        }
        held
    }

    /// Likewise.
    #[inline(always)]
    fn in_disc<W: Lanes>(&self, block: [u32; 2]) -> W {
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
