//! Shares a primitive's fragments out among samples, and resolves those (GL 1.3, 3.2.1 and 4.1.3).

use crate::arithmetic::round;
use crate::rasterize::{Plane, QUAD_PIXELS, Rasterizer, overlap};
use core::array::from_fn;
use isa::field::Number;
use isa::format::{CHANNEL_ONE, Coverage, DepthSlope, Window};
use isa::multisample::{Multisampling, SampleCount, SampleOffset};
use isa::state::Rectangle;
use isa::stream::{Primitive, Quad, Shaded};

/// The coverage of a fragment whose alpha is left alone.
const WHOLE: u8 = 1 << Coverage::FRACTION;

/// A quad to shade, and the samples that it covers.
pub struct SampledQuad {
    /// The quad.
    pub quad: Quad,
    /// For each pixel, a bit for each sample.
    masks: [u8; 4],
}

/// What a fragment brings to one sample.
pub struct Sample {
    /// Its column and row in the [samples' surface](isa::multisample::SampledTarget::rows).
    pub place: [u32; 2],
    /// The fragment, discarded if it loses this sample.
    pub shaded: Shaded,
    /// The rasterizer's depth.
    pub depth: u32,
}

/// One primitive on a multisampled target.
pub struct SampleRasterizer<'a> {
    primitive: &'a Primitive,
    pixels: Rasterizer<'a>,
    count: SampleCount,
    state: Multisampling,
}

impl<'a> SampleRasterizer<'a> {
    /// Prepares a primitive.
    pub fn new(primitive: &'a Primitive, count: SampleCount, state: Multisampling) -> Self {
        let state = Multisampling { at_samples: state.at_samples && primitive.smooth, ..state };
        Self { primitive, pixels: Rasterizer::new(primitive), count, state }
    }

    /// The quads that the primitive covers in an area of pixels, row by row.
    pub fn quads(&self, area: &Rectangle) -> impl Iterator<Item = SampledQuad> {
        let area = overlap(area, &self.primitive.bounds);
        let evens = move |axis: usize| (area.start[axis] & !1..area.end[axis]).step_by(2);
        evens(1).flat_map(move |y| evens(0).filter_map(move |x| self.quad([x, y], &area)))
    }

    fn quad(&self, position: [u32; 2], area: &Rectangle) -> Option<SampledQuad> {
        if !self.state.at_samples {
            let (quad, all) = (self.pixels.quad(position, area)?, (1 << self.count.get()) - 1);
            let masks = quad.coverage.map(|share| if share == 0 { 0 } else { all });
            return Some(SampledQuad { quad, masks });
        }
        let masks = QUAD_PIXELS.map(|step| {
            let pixel = from_fn(|axis| position[axis] + step[axis]);
            let within =
                (0..2).all(|axis| (area.start[axis]..area.end[axis]).contains(&pixel[axis]));
            if within && !self.pixels.is_gap(pixel) { self.mask(pixel) } else { 0 }
        });
        let coverage = masks.map(|mask| if mask == 0 { 0 } else { WHOLE });
        let edges = self.pixels.edges.map(|edge| edge.at(self.pixels.centre(position)));
        (masks != [0; 4]).then_some(SampledQuad { quad: Quad { position, coverage, edges }, masks })
    }

    fn mask(&self, pixel: [u32; 2]) -> u8 {
        let centre = self.pixels.centre(pixel);
        (0..self.count.get()).fold(0, |mask, sample| {
            let offset = self.offset(sample);
            mask | u8::from(self.pixels.holds(from_fn(|axis| centre[axis] + offset[axis])))
                << sample
        })
    }

    /// From a pixel's centre to a sample, in [`Window`] digits.
    fn offset(&self, sample: u32) -> [i64; 2] {
        let eighths = self.count.offsets()[sample as usize];
        eighths.map(|it| i64::from(it) << (Window::FRACTION - SampleOffset::FRACTION))
    }

    /// The plane's rise to the centre is cut to the places of a slope, and that from there is exact.
    fn depth(&self, pixel: [u32; 2], sample: u32) -> u32 {
        if !self.state.at_samples {
            return self.pixels.depth(pixel);
        }
        let depth = &self.primitive.depth;
        let plane = Plane { origin: 0, slope: depth.slope };
        let to_centre = plane.at(self.pixels.centre(pixel)) >> Window::FRACTION << Window::FRACTION;
        let rise = to_centre + plane.at(self.offset(sample));
        let rise = round(rise, DepthSlope::FRACTION + Window::FRACTION);
        (i64::from(depth.origin) + rise).max(depth.least.into()).min(depth.greatest.into()) as u32
    }

    /// The samples that a quad covers, once its fragments are `shaded`.
    pub fn samples(&self, quad: &SampledQuad, shaded: [Shaded; 4]) -> impl Iterator<Item = Sample> {
        let (masks, position, count) = (quad.masks, quad.quad.position, self.count.get());
        let all = (0..masks.len()).flat_map(move |pixel| (0..count).map(move |at| (pixel, at)));
        all.filter(move |&(pixel, sample)| masks[pixel] >> sample & 1 != 0).map(
            move |(pixel, sample)| {
                let [x, y] = from_fn(|axis| position[axis] + QUAD_PIXELS[pixel][axis]);
                Sample {
                    place: [x, y * count + sample],
                    shaded: masked(&self.state, self.count, shaded[pixel], pixel, sample),
                    depth: self.depth([x, y], sample),
                }
            },
        )
    }
}

/// The multisample fragment operations, for one sample of one of a quad's pixels.
pub fn masked(
    state: &Multisampling,
    count: SampleCount,
    shaded: Shaded,
    pixel: usize,
    sample: u32,
) -> Shaded {
    let [red, green, blue, alpha] = shaded.colour;
    let is_faint = state.alpha_to_coverage && alpha < count.threshold(sample, pixel);
    Shaded {
        colour: [red, green, blue, if state.alpha_to_one { CHANNEL_ONE } else { alpha }],
        discarded: shaded.discarded || is_faint || state.dropped[sample as usize],
        ..shaded
    }
}

/// The mean of a pixel's samples, given the colour of each.
pub fn resolve(count: SampleCount, colour: impl Fn(u32) -> [u8; 4]) -> [u8; 4] {
    from_fn(|channel| {
        let sum = (0..count.get()).map(|sample| i64::from(colour(sample)[channel])).sum();
        round(sum, count.log2()) as u8
    })
}
