//! Coverage and depth at the samples of a multisampled target (GL 1.3, 3.2.1).
//!
//! A quad is tested at one sample of its four pixels a clock, and leaves as one sample a clock.

use std::array::from_fn;

use isa::format::Depth;
use isa::multisample::{MAX_SAMPLES, SampleCount, SampleOffset};
use isa::stream::DepthPlane;

use super::depth::Covered;
use crate::builder::*;
use crate::tile::flow::within;
use crate::tile::record::Fragment;
use crate::tile::samples::{SAMPLE_BITS, Samples, last_sample, sample_in};

/// The clocks that a [`rise`] takes.
const RISE_CLOCKS: usize = 3;

/// The samples of a quad that a primitive covers.
#[derive(Clone, Copy, Bundle)]
pub struct Masks {
    /// For each pixel, a bit for each sample.
    pub pixels: [Value; 4],
    /// Whether each has a depth of its own.
    pub at_samples: Value,
}

/// A plane's change from a pixel's centre to a sample, [`RISE_CLOCKS`] later.
#[named]
fn rise(slope: [Value; 2], sample: Value, samples: Wires<Samples>) -> Value {
    let entry = concat([sample, samples.count_log2.top(1)]);
    let terms = [0, 1].map(|axis| {
        let each = |count: &SampleCount| count.offsets().iter().cycle().take(MAX_SAMPLES);
        let offsets = SampleCount::ALL.iter().flat_map(each).map(|it| it[axis]);
        let table: Vec<_> = offsets.map(|it| (lit(it.unsigned_abs()), lit(it < 0))).collect();
        let (length, is_negative) = entry.pick(&table);
        let multiples = length.flags().into_iter().zip(0_u32..);
        let multiple = sum(multiples.map(|(bit, place)| bit.select(slope[axis] << place, 0)));
        let (multiple, is_negative) = (multiple, is_negative).register();
        is_negative.select(-multiple, multiple).register()
    });
    sum(terms).scale(-SampleOffset::FRACTION.cast_signed()).register()
}

/// Takes the samples in turn, whatever the quads do.
#[derive(Clone, Copy)]
pub struct Rotation {
    pub samples: Wires<Samples>,
    /// The change of u and of v from the sample at hand to its pixel's centre.
    pub offsets: [Value; 2],
    /// That sample.
    sample: Value,
}

#[named]
impl Rotation {
    /// `turn` counts clocks.
    pub fn new(turn: Value, slopes: [[Value; 2]; 2], samples: Wires<Samples>) -> Self {
        let sample = sample_in(turn, samples);
        // Each sample lies opposite the one that is as far from the other end of their order.
        let offsets = slopes.map(|slope| rise(slope, !sample, samples));
        Self { samples, offsets, sample: sample.delay(RISE_CLOCKS) }
    }

    /// The sample that was at hand so many clocks ago.
    pub fn earlier(self, clocks: usize) -> Value {
        self.sample.delay(clocks)
    }

    /// A pixel's mask so far, from a `hit` for each `sample` up to its `last`.
    pub fn gather(hit: Value, sample: Value, last: Value) -> Value {
        let earlier = reg(uint(MAX_SAMPLES as u32));
        let mask = earlier | concat((0..MAX_SAMPLES).map(|at| hit & sample.eq(at)));
        earlier.set(last.select(0, mask));
        mask
    }

    /// The mask of a pixel whose samples all fare alike.
    pub fn spread(self, is_covered: Value) -> Value {
        concat((0..MAX_SAMPLES).map(|at| is_covered & last_sample(self.samples).ge(at)))
    }
}

/// The covered samples of `quads`, pixel by pixel. There is one of `planes` for each primitive.
#[named]
pub fn fragments(
    quads: Stream<Covered>,
    planes: Stream<Wires<DepthPlane>>,
    samples: Wires<Samples>,
) -> Stream<Wires<Fragment>> {
    let Covered { cell, depth, last, masks, .. } = quads.payload;
    let Masks { pixels, at_samples } = masks.expect("a multisampling device has masks");
    let covered = concat(pixels);
    let gone = reg(covered.format());
    let waiting = covered & !gone;
    let (chosen, later) = (first_set(&waiting.flags()), waiting & waiting.wrapping_sub(1));
    let (sample, pixel, ends_quad) = (chosen.low(SAMPLE_BITS), chosen >> SAMPLE_BITS, later.eq(0));
    let fragment = Wires::<Fragment> {
        position: from_fn(|axis| concat([pixel.bit(axis as u32), cell[axis]])),
        depth,
        live: covered.ne(0),
        ends_quad,
        last: ends_quad & last,
    };
    let each = Stream::new(quads.valid, (fragment, sample, at_samples));
    when(each.fires(), || gone.set(ends_quad.select(0, !later)));
    quads.ready.set(each.fires() & ends_quad);

    within(each, planes, |it| it.0.last).pipeline(
        |((mut fragment, sample, at_samples), plane), _| {
            let [x, y] = fragment.position;
            let steps = [x, y].zip_with(plane.slope, |at, slope| at.bit(0).select(slope, 0));
            let centre = (fragment.depth + sum(steps.register())).register();
            let aside = rise(plane.slope.map(|it| at_samples.select(it, 0)), sample, samples);
            let exact = (centre + aside).floor(0).register();
            fragment.depth =
                exact.clamp(plane.least, plane.greatest).wrap(Depth::FORMAT).register();
            fragment.position[1] =
                ((y << samples.count_log2) | sample_in(sample, samples)).low(y.width());
            fragment
        },
    )
}
