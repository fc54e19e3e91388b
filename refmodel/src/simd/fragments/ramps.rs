//! What [`crate::interpolate::Interpolator`] finds once for a primitive, here for one tile.

use super::block::Pixels;
use super::rasterize::{FAR, offsets};
use crate::arithmetic::leading_reciprocal;
use crate::interpolate::{Lane, Ramp, Weigher};
use crate::rasterize::{Plane, Rasterizer};
use crate::simd::bin::Binned;
use crate::simd::lanes::{Aligned, FIRST, Half, LANES, Lanes, PAIR_BITS, picks};
use crate::simd::record;
use isa::field::{Field, Number};
use isa::format::{self, ColourWeight, Coordinate, Digits, Scaled, VertexChannel, Weight, Window};
use isa::shading::SAMPLERS;
use isa::stream::Shape;

/// The most words before a record's colours, in whole lanes.
pub const SCALARS: usize = (record::FOG + 1 + 4 * SAMPLERS).next_multiple_of(LANES);
/// The digits of 1/w are moved up by this, less how far they lie below the largest.
pub const PERSPECTIVE_PLACES: u32 = 13;
/// The most that a weight times the digits of 1/w is moved down, where that is the same everywhere.
pub const LEVEL_PLACES: u32 = format::Perspective::FRACTION;
/// How far digits can be moved up, with room for what they are held to.
const MAX_UP: i32 = i32::BITS as i32 - 3;

/// How a primitive's weights are found.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Weighing {
    /// They make no difference, since its corners carry the same.
    #[default]
    Needless,
    /// Its corners have one w, so all its pixels have one divisor.
    Level,
    Lanes,
    /// By the scalar stage: it is a speck, or far deeper at one corner than at another.
    Scalar,
}

/// An edge function as a [`Weight`]: `last + ((first + slope . pixel) >> down << up)`.
#[derive(Default)]
pub struct Edge {
    /// At the tile's first block.
    pub first: Pixels,
    pub slope: [i32; 2],
    pub last: i32,
}

/// The channels of both colours: each at corner 0, ready to be rounded, and its two steps.
#[derive(Default)]
pub struct Channels {
    pub base: Pixels,
    pub steps: [Pixels; 2],
    /// Whether the steps of the primary colour are all zero, and those of the secondary.
    pub is_flat: [bool; 2],
    /// Each colour at corner 0.
    pub flat: [i32; 2],
}

/// Each word of a record before its colours, as a [`Lane`].
#[derive(Default)]
pub struct Scalars {
    pub base: [i32; SCALARS],
    pub steps: [[i32; SCALARS]; 2],
    /// The shifts that make digits a [`Coordinate`]. One of them is zero.
    pub down: [i32; SCALARS],
    pub up: [i32; SCALARS],
    /// The greatest weights at which the steps add less than 2^29 to a coordinate.
    pub reach: [i32; SCALARS],
}

/// The scale at which [`format::Aligned`] digits are a [`Coordinate`].
const COORDINATE_SCALE: i32 =
    Scaled::UNIT_SCALE + format::Aligned::FRACTION as i32 - Coordinate::FRACTION as i32;

impl Scalars {
    pub fn lane(&self, word: usize) -> Lane {
        let steps = self.steps.each_ref().map(|steps| steps[word].into());
        let scale = COORDINATE_SCALE + self.up[word] - self.down[word];
        Lane { ramp: Ramp { base: self.base[word].into(), steps }, scale }
    }
}

#[derive(Default)]
pub struct Ramps {
    pub scalars: Aligned<Scalars>,
    pub channels: Aligned<Channels>,
    pub edges: [Edge; 2],
    pub down: i32,
    pub up: i32,
    /// What is held to this before it is moved up still saturates.
    pub limit: i32,
    pub perspective: [i32; 3],
    /// If it is level: what brings a weight beside the divisor, with [`LEVEL_PLACES`], and the
    /// divisor's reciprocal.
    pub level: [i32; 2],
    pub weigher: Weigher,
    /// The edge functions, from the centre of the tile's first pixel.
    pub planes: [Plane; 2],
    pub weighing: Weighing,
    pub is_polygon: bool,
}

impl Ramps {
    /// For a primitive whose records are among `words`, in the tile that starts at `corner`.
    #[inline(always)]
    pub fn set<W: Lanes>(&mut self, binned: &Binned, words: &[i32], corner: [u32; 2]) {
        let Binned { primitive, records: [a, b, c], faces } = binned;
        let records = [&words[*a as usize..], &words[*b as usize..], &words[*c as usize..]];
        self.is_polygon = primitive.shape == Shape::Triangle;
        let mut varies = self.set_channels::<W>(words, faces, primitive.varyings.secondary_and_fog);
        let scalars = record::colours(&primitive.varyings);
        if scalars > record::FOG {
            // Of the bits for each word, all but that for 1/w.
            varies |= self.set_scalars::<W>(records, scalars) & ((1 << scalars) - 2) != 0;
        }
        if !varies {
            self.weighing = Weighing::Needless;
            return;
        }
        let inverse_w = |corner: usize| Scaled(records[corner][record::INVERSE_W] as u32);
        self.weigher = Weigher::new(primitive.area, [inverse_w(0), inverse_w(1), inverse_w(2)]);
        let scalar = Rasterizer::new(primitive);
        for (plane, edge) in self.planes.iter_mut().zip(scalar.edges) {
            *plane = Plane { origin: edge.at(scalar.centre(corner)), ..edge };
        }
        self.weighing = self.set_edges::<W>();
    }

    #[inline(always)]
    fn set_edges<W: Lanes>(&mut self) -> Weighing {
        let Weigher { normalization, perspective: [a, b, c], .. } = self.weigher;
        let power = normalization + Window::FRACTION as i32;
        if power > MAX_UP || a.1.max(b.1).max(c.1) > PERSPECTIVE_PLACES {
            return Weighing::Scalar;
        }
        for (to, (digits, below)) in self.perspective.iter_mut().zip([a, b, c]) {
            *to = (digits as i32) << (PERSPECTIVE_PLACES - below);
        }
        (self.down, self.up) = ((-power).max(0), power.max(0));
        self.limit = FAR as i32 >> self.up;
        for (edge, plane) in self.edges.iter_mut().zip(&self.planes) {
            let (coarse, fine) = (plane.origin >> Window::FRACTION, plane.origin as u8);
            let (first, last) = match power > 0 {
                true => (coarse.clamp(-FAR, FAR), i64::from(fine) << self.up >> Window::FRACTION),
                false => (coarse & ((1 << self.down) - 1), (coarse >> self.down).clamp(-FAR, FAR)),
            };
            let slope = [plane.slope[0] as i32, plane.slope[1] as i32];
            *edge = Edge {
                first: (offsets::<W>(slope) + first as i32).lanes(),
                slope,
                last: last as i32,
            };
        }
        if a != b || a != c {
            return Weighing::Lanes;
        }
        let (inverse, power) = leading_reciprocal(self.weigher.whole * a.0);
        let scale = a.0 << (Weight::FRACTION + LEVEL_PLACES - power as u32);
        self.level = [scale as i32, inverse as i32];
        Weighing::Level
    }

    /// Says whether any varies.
    #[inline(always)]
    fn set_channels<W: Lanes>(
        &mut self,
        words: &[i32],
        faces: &[u32; 3],
        has_secondary: bool,
    ) -> bool {
        let carried = W::spread([FIRST, if has_secondary { FIRST } else { 0 }]);
        let mut corners = [carried; 3];
        for (corner, &face) in corners.iter_mut().zip(faces) {
            let half: Half = *words[face as usize..].first_chunk().expect("the records are closed");
            let pairs = W::from_halves([half; 2]).swap_middle();
            let twice = pairs.pick::<{ picks([0, 0, 1, 1]) }>(pairs);
            *corner = twice.with_odds(twice.down(PAIR_BITS)) & carried;
        }
        let [a, b, c] = corners;
        let varying = !(a.equals(b) & a.equals(c)).signs();
        let half = 1 << (ColourWeight::FRACTION + VertexChannel::FRACTION - 1);
        let flat = W::from_bytes(a.round(VertexChannel::FRACTION).spread_each()).lanes();
        *self.channels = Channels {
            flat: [flat[0], flat[LANES / 2]],
            base: ((a << ColourWeight::FRACTION) + half).lanes(),
            steps: [(b - a).lanes(), (c - a).lanes()],
            is_flat: [varying & 0x0f == 0, varying & 0xf0 == 0],
        };
        self.channels.is_flat != [true; 2]
    }

    /// Gives a bit for each word that varies.
    #[inline(always)]
    fn set_scalars<W: Lanes>(&mut self, records: [&[i32]; 3], count: usize) -> u32 {
        let (to, mut varying) = (&mut *self.scalars, 0);
        for at in (0..count.div_ceil(LANES)).map(|it| it * LANES) {
            let (mut digits, mut scales) = ([W::from(0); 3], [W::from(0); 3]);
            for corner in 0..records.len() {
                let value = W::load(&records[corner][at..]);
                scales[corner] = (value + value).down(Digits::BITS);
                let one = 1 << Digits::FRACTION;
                digits[corner] = (value & (one - 1) | one).times_sign(value);
            }
            let scale = scales[0].max(scales[1]).max(scales[2]);
            let base = digits[0].shr_each(scale - scales[0]);
            let first = digits[1].shr_each(scale - scales[1]) - base;
            let second = digits[2].shr_each(scale - scales[2]) - base;
            let (size, up) = (first.abs() + second.abs(), (scale - COORDINATE_SCALE).max(0));
            let length = (size.scaled_below() >> Digits::FRACTION) - (Scaled::UNIT_SCALE - 1);
            let spare = W::from(MAX_UP + Weight::FRACTION as i32) - up - length;
            base.store(&mut to.base[at..]);
            first.store(&mut to.steps[0][at..]);
            second.store(&mut to.steps[1][at..]);
            up.store(&mut to.up[at..]);
            (up - scale + COORDINATE_SCALE).store(&mut to.down[at..]);
            W::from(1).up_each(spare.min(MAX_UP + 1)).store(&mut to.reach[at..]);
            varying |= size.above(0).signs() << at;
        }
        varying
    }
}
