//! Interpolates colours and coordinates with perspective correction (GL 1.2.1, equation 3.4).
//!
//! A pixel's edge functions, weighted by each corner's 1/w, give two barycentric weights that
//! serve every attribute. All four pixels of a quad get coordinates, covered or not, so that the
//! texture stage can take differences.

use crate::arithmetic::{leading_reciprocal, magnitude, round, saturate, shift};
use crate::project::{Attributes, perspective};
use crate::rasterize::{QUAD_PIXELS, edge_planes};
use crate::scaled::signed_digits;
use crate::setup::{PIXEL, Ready};
use core::array::from_fn;
use isa::field::Number;
use isa::format::{
    Aligned, Approximation, CHANNEL_ONE, ColourWeight, Coordinate, PerspectiveShift, Scaled,
    VertexChannel, Weight,
};
use isa::shading::SAMPLERS;
use isa::state::Coordinates;
use isa::stream::Quad;

/// A pixel's [`Weight`]s for corners 1 and 2.
pub type Weights = [i64; 2];

/// A value at corner 0, and the steps from there to corners 1 and 2.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Ramp {
    pub base: i64,
    pub steps: [i64; 2],
}

impl Ramp {
    fn new([a, b, c]: [i64; 3]) -> Self {
        Self { base: a, steps: [b - a, c - a] }
    }

    /// The value times 2^`fraction`, for weights with that many places.
    #[inline]
    fn at(&self, weights: Weights, fraction: u32) -> i64 {
        (self.base << fraction) + self.steps[0] * weights[0] + self.steps[1] * weights[1]
    }

    #[inline]
    fn channel(&self, weights: Weights) -> u8 {
        let exact = self.at(weights, ColourWeight::FRACTION);
        let channel = round(exact, ColourWeight::FRACTION + VertexChannel::FRACTION);
        channel.clamp(0, CHANNEL_ONE.into()) as u8
    }
}

/// One coordinate over a primitive: [`Aligned`] digits, and the scale that its corners share.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Lane {
    pub ramp: Ramp,
    pub scale: i32,
}

impl Lane {
    fn new(corners: [Scaled; 3]) -> Self {
        let scale = corners[0].scale().max(corners[1].scale()).max(corners[2].scale());
        let aligned = corners.map(|value| shift(signed_digits(value), value.scale() - scale));
        Self { ramp: Ramp::new(aligned), scale }
    }

    #[inline]
    fn digits(&self, weights: Weights) -> i64 {
        round(self.ramp.at(weights, Weight::FRACTION), Weight::FRACTION)
    }

    #[inline]
    pub fn coordinate(&self, weights: Weights) -> i64 {
        let power = self.scale - Scaled::UNIT_SCALE - Aligned::FRACTION as i32;
        to_coordinate(self.digits(weights), power)
    }
}

/// `digits` x 2^`power`, rounded down to a [`Coordinate`].
#[inline]
fn to_coordinate(digits: i64, power: i32) -> i64 {
    saturate::<Coordinate>(shift(digits, power + Coordinate::FRACTION as i32))
}

/// Turns a primitive's edge functions into weights.
#[derive(Clone, Copy, Default)]
pub(crate) struct Weigher {
    /// The power of 2 that brings the area between 1/2 and 1, as a [`Weight`].
    pub normalization: i32,
    pub whole: i64,
    /// Each corner's 1/w: its digits, and how far it lies below the largest.
    pub perspective: [(i64, u32); 3],
}

impl Weigher {
    #[inline(always)]
    pub fn new(area: i64, [a, b, c]: [Scaled; 3]) -> Self {
        let largest = a.scale().max(b.scale()).max(c.scale());
        let normalization = Weight::FRACTION as i32 - 1 - magnitude(area);
        let corner = |inverse_w: Scaled| {
            let below = saturate::<PerspectiveShift>((largest - inverse_w.scale()).into());
            (perspective(inverse_w).into(), below as u32)
        };
        let perspective = [corner(a), corner(b), corner(c)];
        Self { normalization, whole: shift(area, normalization), perspective }
    }

    /// The weights of a pixel at which the edge functions have these values.
    #[inline]
    pub fn weights(&self, edges: [i64; 2]) -> Weights {
        let [u, v] = edges.map(|edge| saturate::<Weight>(shift(edge, self.normalization)));
        let linear = [self.whole - u - v, u, v];
        let [a, b, c] = from_fn(|corner| {
            let (digits, below) = self.perspective[corner];
            (linear[corner] * digits) >> below
        });
        // The sum is not positive only beyond the horizon, where no pixel is covered.
        let (inverse, power) = leading_reciprocal((a + b + c).max(1));
        [b, c].map(|part| {
            let part = saturate::<Weight>(shift(part, Weight::FRACTION as i32 - power));
            round(part * inverse, Approximation::FRACTION)
        })
    }
}

/// One primitive, ready to be asked about pixels.
pub struct Interpolator {
    /// The change of each edge function for one pixel in x and in y.
    edge_steps: [[i64; 2]; 2],
    weigher: Weigher,
    primary: [Ramp; 4],
    secondary: [Ramp; 3],
    fog: Lane,
    used: [Coordinates; SAMPLERS],
    lanes: [[Lane; 4]; SAMPLERS],
}

impl Interpolator {
    /// Prepares a primitive.
    pub fn new(Ready { primitive, attributes }: &Ready) -> Self {
        let corners = attributes.each_ref();
        let ramp =
            |channel: &dyn Fn(&Attributes) -> u16| Ramp::new(corners.map(|it| channel(it).into()));
        let varyings = primitive.varyings;
        let (secondary, fog) = if varyings.secondary_and_fog {
            (
                from_fn(|at| ramp(&|it| it.colours.secondary[at])),
                Lane::new(corners.map(|it| it.fog)),
            )
        } else {
            Default::default()
        };
        Self {
            edge_steps: edge_planes(primitive).map(|it| it.slope.map(|at| at * i64::from(PIXEL))),
            weigher: Weigher::new(primitive.area, corners.map(|it| it.inverse_w)),
            primary: from_fn(|at| ramp(&|it| it.colours.primary[at])),
            secondary,
            fog,
            used: varyings.coordinates,
            lanes: from_fn(|sampler| match varyings.coordinates[sampler] {
                Coordinates::Unused => Default::default(),
                _ => from_fn(|at| Lane::new(corners.map(|it| it.coordinates[sampler][at]))),
            }),
        }
    }

    /// The weights of one of a quad's pixels.
    #[inline]
    pub fn weights(&self, quad: &Quad, pixel: usize) -> Weights {
        let [dx, dy] = QUAD_PIXELS[pixel].map(i64::from);
        self.weigher.weights(from_fn(|edge| {
            let [across, up] = self.edge_steps[edge];
            quad.edges[edge] + dx * across + dy * up
        }))
    }

    /// The primary colour.
    #[inline]
    pub fn primary(&self, weights: Weights) -> [u8; 4] {
        let weights = for_colour(weights);
        self.primary.each_ref().map(|ramp| ramp.channel(weights))
    }

    /// The secondary colour.
    #[inline]
    pub fn secondary(&self, weights: Weights) -> [u8; 3] {
        let weights = for_colour(weights);
        self.secondary.each_ref().map(|ramp| ramp.channel(weights))
    }

    /// The fog [`Coordinate`].
    #[inline]
    pub fn fog(&self, weights: Weights) -> i64 {
        self.fog.coordinate(weights)
    }

    /// A sampler's s, t and r, as [`Coordinate`]s.
    #[inline]
    pub fn coordinates(&self, sampler: usize, weights: Weights) -> [i64; 3] {
        coordinates(self.used[sampler], &self.lanes[sampler], weights)
    }

    /// Its q, as the texture shader has it.
    pub fn q(&self, sampler: usize, weights: Weights) -> i64 {
        let has_q = self.used[sampler] == Coordinates::Volume;
        if has_q { self.lanes[sampler][3].coordinate(weights) } else { 0 }
    }
}

/// The same of the lanes s, t, r and q.
#[inline]
pub(crate) fn coordinates(
    used: Coordinates,
    [s, t, r, q]: &[Lane; 4],
    weights: Weights,
) -> [i64; 3] {
    match used {
        Coordinates::Unused => [0; 3],
        Coordinates::Planar => [s.coordinate(weights), t.coordinate(weights), 0],
        Coordinates::Volume => [s, t, r].map(|lane| lane.coordinate(weights)),
        Coordinates::Projective => {
            let divisor = q.digits(weights);
            let (inverse, power) = leading_reciprocal(divisor.abs().max(1));
            let inverse = if divisor < 0 { -inverse } else { inverse };
            [s, t, r].map(|lane| {
                // The reciprocal is at most 1, so one more place loses no digit.
                let quotient = (lane.digits(weights) * inverse) >> (Approximation::FRACTION - 1);
                to_coordinate(quotient, lane.scale - q.scale - power - 1)
            })
        }
    }
}

#[inline]
fn for_colour(weights: Weights) -> Weights {
    weights.map(|it| saturate::<ColourWeight>(round(it, Weight::FRACTION - ColourWeight::FRACTION)))
}
