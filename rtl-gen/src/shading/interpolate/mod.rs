//! Interpolates colours and coordinates with perspective correction (GL 1.2.1, equation 3.4).
//!
//! A pixel's work is divided into [steps], each of which takes `fragment_clocks`: one for each
//! sampler, and one for the secondary colour and fog. At one clock a step, a sampler takes two if
//! it has an r, and three if it is projective. If a sampler needs the level of detail, pixels 0, 1
//! and 2 of a quad take its steps even where they are not covered.
//!
//! A primitive takes as long as a step for each corner's varying word, beside the quads of those
//! before it. All that is known of it stays in memories, and a step only names its place there.

mod attributes;
mod corners;
mod outline;
mod results;
mod steps;
mod weights;

use super::stream::{ExtendedLookup, Interpolated, Lookup, Planned, ShadingQuad};
use super::turns::without_stalls;
use crate::builder::*;
use corners::Corners;
use isa::Config;
use outline::Outlines;

/// Where a primitive is kept.
const PLACE: Format = uint(4);
const PLACES: usize = 1 << PLACE.bits;
/// The turns that may be under way, which is well above the pipeline's length, and above what
/// the five pixels between the port and the pipeline can take.
const TURNS_UNDER_WAY: usize = 128;

/// The unit.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("interpolate", || {
        let clocks = config.fragment_clocks as usize;
        let (outlines, corners) = (Outlines::new(), Corners::new(clocks));
        // The place that was last read for the last time. Those before it are free.
        let oldest = reg(PLACE);
        let carriers = outlines.admit(stream_in::<Planned>("primitives"), oldest);
        let loaded = corners.load(carriers, stream_in::<u64>("varyings"));
        let has_room = wire(BIT);
        let quads = stream_in::<ShadingQuad>("quads").gate(has_room);
        let pixels = steps::pixels(config, loaded, quads, &outlines);

        let steps = steps::sequence(config, pixels);
        let room = (TURNS_UNDER_WAY, has_room);
        let results = without_stalls(steps, clocks, room, |(pixel, step), turns| {
            let (job, purpose) = steps::in_turn(config, &pixel, step, turns).register();
            let weights = weights::weigh(&pixel, &outlines, &corners, turns);
            let job = turns.carry(weights.age() - Corners::READ_STAGES, job);
            oldest.set(job.place);
            (purpose, attributes::evaluate(job, weights, &corners, turns))
        });
        let (mut lookups, mut fragments) = results::gather(results);
        if clocks == 1 {
            // Otherwise their `ready` would reach the enables of every result's block RAM.
            (lookups, fragments) = (lookups.buffer(), fragments.buffer());
        }
        if let (lookup, Some((q, ends_quad))) = lookups.payload {
            let whole = Wires::<ExtendedLookup> { lookup, q, ends_quad };
            stream_out::<ExtendedLookup>("lookups", lookups.map(|_| whole));
        } else {
            stream_out::<Lookup>("lookups", lookups.map(|it| it.0));
        }
        stream_out::<Interpolated>("fragments", fragments);
    })
}
