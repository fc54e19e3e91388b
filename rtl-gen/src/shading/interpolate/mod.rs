//! Interpolates colours and coordinates with perspective correction (GL 1.2.1, equation 3.4).
//!
//! A primitive takes a clock for each corner's varying word, beside the quads of those before it.
//! A pixel takes one [step](steps) a clock: one for each sampler, two if it has an r, three if it
//! is projective, and one for the secondary colour and fog. If a sampler needs the level of detail,
//! pixels 0, 1 and 2 of a quad take its steps even where they are not covered.

mod attributes;
mod corners;
mod steps;
mod weights;

use super::stream::{Interpolated, Lookup, Planned, ShadingQuad};
use crate::builder::*;
use corners::Ramps;
use isa::Config;

/// The unit.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("interpolate", || {
        let ramps = Ramps::new();
        let [outlines, carriers] = ramps.admit(stream_in::<Planned>("primitives")).fork();
        let carriers = carriers.map(|(primitive, place)| (primitive.plan.varyings, place));
        let perspectives = ramps.load(carriers.register(), stream_in::<u64>("varyings"));
        let primitives = weights::prepare(outlines).join(perspectives);
        let pixels = weights::weigh(primitives, stream_in::<ShadingQuad>("quads"));
        let steps = steps::sequence(config, pixels);
        let (lookups, fragments) = attributes::evaluate(steps, &ramps);
        stream_out::<Lookup>("lookups", lookups);
        stream_out::<Interpolated>("fragments", fragments);
    })
}
