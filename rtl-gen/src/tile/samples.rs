//! What the units of the tile half share of multisampling (GL 1.3, 3.2.1).
//!
//! The samples of a pixel lie above one another, so the chip holds as many samples as it would
//! pixels. The binner's tiles stay as they are, and an engine renders each in [`bands`] of a half or
//! a quarter of its rows, reading its list once for each. From the rasterizer on, a
//! [`Fragment`](super::record::Fragment) is one sample, and only shading sees whole pixels.

use isa::config::Feature;
use isa::field::U;
use isa::format::{BlockAddress, Extent};
use isa::multisample::MAX_SAMPLES;
use isa::{Config, records};

use super::flow::{Grid, turns};
use super::record::{Listed, Pass, Visit};
use crate::builder::*;

/// The [`Samples`] of the order or the pass at hand, wherever a unit has them.
pub const SAMPLES: &str = "samples";
/// The [`Multisampling`](isa::multisample::Multisampling) of the primitive at hand, likewise.
pub const MULTISAMPLING: &str = "multisampling";
/// The bits of a sample's number.
pub(super) const SAMPLE_BITS: u32 = MAX_SAMPLES.ilog2();

records! {
    /// What a multisampled target adds to a plain one.
    pub struct Samples {
        /// The base-2 logarithm of their count, which is 0 for a plain target.
        count_log2: U<2>,
        /// Where the resolved colours lie.
        resolved: BlockAddress,
    }
}

/// Declares the input [`SAMPLES`], if the device has them.
pub(super) fn samples(config: &Config) -> Option<Wires<Samples>> {
    config.has(Feature::Multisampling).then(|| input::<Samples>(SAMPLES))
}

/// Whether a pixel has several.
pub(super) fn are_many(samples: Wires<Samples>) -> Value {
    samples.count_log2.ne(0)
}

/// The number of a pixel's last sample.
pub(super) fn last_sample(samples: Wires<Samples>) -> Value {
    concat([are_many(samples), samples.count_log2.top(1)])
}

/// The number of the sample that a row of the chip holds.
pub(super) fn sample_in(row: Value, samples: Wires<Samples>) -> Value {
    row.low(SAMPLE_BITS) & last_sample(samples)
}

/// The column and row, within its band, of the pixel that a place on the chip belongs to.
pub(super) fn pixel_at([x, row]: [Value; 2], samples: Option<Wires<Samples>>) -> [Value; 2] {
    [x, samples.map_or(row, |it| row >> it.count_log2)]
}

/// Each visit for each of its bands that reaches into the target. A band's number is its row among
/// the tiles of the samples' surface.
#[named]
pub(super) fn bands(
    visits: Stream<Wires<Visit>>,
    pass: Wires<Pass>,
    samples: Option<Wires<Samples>>,
    grid: Grid,
) -> Stream<(Wires<Visit>, Option<Value>)> {
    let Some(samples) = samples else { return visits.map(|it| (it, None)) };
    let row = visits.payload.tile[1].low(grid.index_bits);
    let rows = pass.size[1].wrapping_sub(grid.start(row)).min(1_u32 << grid.side_log2);
    let last = ((rows - 1).low(grid.side_log2) << samples.count_log2) >> grid.side_log2;
    turns(visits, |_| last.low(SAMPLE_BITS)).map(|(visit, turn)| {
        (visit, Some((row << samples.count_log2).low(grid.index_bits + SAMPLE_BITS) | turn.index))
    })
}

/// The visits, the pass and the grid as loads and stores see them: each band is a tile of the
/// samples' surface.
pub(super) fn as_surface(
    visits: Stream<Wires<Visit>>,
    mut pass: Wires<Pass>,
    samples: Option<Wires<Samples>>,
    mut grid: Grid,
) -> (Stream<Wires<Visit>>, Wires<Pass>, Grid) {
    let visits = bands(visits, pass, samples, grid).map(|(mut visit, band)| {
        visit.tile[1] = band.unwrap_or(visit.tile[1]);
        visit
    });
    if let Some(samples) = samples {
        pass.size[1] = (pass.size[1] << samples.count_log2).low(Extent::BITS + SAMPLE_BITS);
        grid.index_bits += SAMPLE_BITS;
    }
    (visits, pass, grid)
}

/// Cuts each primitive's bounds to a band, which has stood for a clock. One that misses it is
/// dropped, unless it brings a setting or closes the band: then it is left a gap of one pixel.
#[named]
pub(super) fn cut_to_band(
    listed: Stream<Wires<Listed>>,
    band: Value,
    samples: Wires<Samples>,
    grid: Grid,
) -> Stream<Wires<Listed>> {
    let row = |band: Value| ((band << grid.side_log2) >> samples.count_log2).wrap(Extent::FORMAT);
    let [first, stop] = [band, band + 1].map(row).register();
    let mut cut = listed.payload;
    let ([left, bottom], [right, top]) = (cut.primitive.bounds.start, cut.primitive.bounds.end);
    let misses = are_many(samples) & (bottom.ge(stop) | top.le(first));
    cut.primitive.bounds.start[1] = misses.select(first, bottom.max(first));
    cut.primitive.bounds.end =
        misses.select([left, first].map(|it| it.wrapping_add(1)), [right, top.min(stop)]);
    let gaps = cut.primitive.dashes.gaps;
    cut.primitive.dashes.gaps = gaps | misses.replicate(gaps.width() as usize);
    listed.filter(|it| !misses | it.handling.is_new | it.handling.closes_tile).map(|_| cut)
}
