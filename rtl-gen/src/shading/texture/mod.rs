//! Samples textures (GL 1.2.1, 3.8.5 and 3.8.6).
//!
//! A bilinear footprint takes `fragment_clocks`. A lookup has two if it blends levels, and twice as
//! many again if it blends the slices of a 3D texture.

mod cache;
mod detail;
mod filter;
mod footprint;
mod layout;
mod tags;

use super::blocks::{Blocks, state_port};
use super::stream::{Lookup, Part, Texel};
use crate::builder::*;
use isa::Config;
use isa::format::MAX_SIDE_LOG2;
use isa::shading::{Dimensions, Sampler};
use std::array::from_fn;

/// The name of its memory client.
pub const READER: &str = "texels";
/// The items that can still start while the flag that stops them is on its way.
const OVERRUN: usize = 2;

/// The unit. A pulse on `flush` empties the cache.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("texture", || {
        let state = state_port();
        let samplers = Blocks::<Sampler>::in_luts(&state, Part::Sampler, config.samplers());
        let levels = layout::Levels::new(&state, &samplers, config);
        let samples = detail::choose_filters(config, stream_in::<Lookup>("lookups"), &samplers);
        let (layers, flush) = (footprint::layers(samples), input::<bool>("flush"));
        let has_room = reg(BIT);
        let (texels, blend, turns) =
            cache::fetch(config, layers, [flush, has_room], |layer, turns| {
                footprint::locate(layer, &samplers, &levels, tags::set_bits(config), turns)
            });
        let texel = filter::filter(texels, blend, &samplers, turns);
        let ends_sample = all(blend.chain.map(|link| link.last));
        stream_out::<Texel>("texels", filter::queue(texel, ends_sample, has_room, turns));
    })
}

/// Whether each of s, t and r counts.
fn axes(sampler: &Wires<Sampler>) -> [Value; 3] {
    sampler.dimensions.switch(|it: Dimensions| from_fn(|axis| lit(axis < it.count())))
}

/// The base-2 logarithms of level 0's sides.
fn sides_log2(sampler: &Wires<Sampler>) -> [Value; 3] {
    sampler.size_log2.map(|side| side.min(MAX_SIDE_LOG2))
}
