//! Samples textures (GL 1.2.1, 3.8.5 and 3.8.6).
//!
//! A bilinear footprint takes `fragment_clocks`. A lookup has two if it blends levels, and twice as
//! many again if it blends the slices of a 3D texture. An anisotropic one has that many for each of
//! its probes.

mod addressing;
mod anisotropy;
mod cache;
mod decode;
mod detail;
mod filter;
mod footprint;
mod layout;
mod samplers;
mod shadow;
mod tags;

use super::blocks::state_port;
use super::stream::{Lookup, Texel};
use crate::builder::*;
use isa::Config;
use samplers::Samplers;

/// The name of its memory client.
pub const READER: &str = "texels";
/// The items that can still start while the flag that stops them is on its way.
const OVERRUN: usize = 2;

/// The unit. A pulse on `flush` empties the cache.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("texture", || {
        let state = state_port();
        let samplers = Samplers::new(&state, config);
        let levels = layout::Levels::new(&state, &samplers, config);
        let lookups = addressing::place(stream_in::<Lookup>("lookups"), &samplers);
        let samples = detail::choose_filters(config, lookups, &samplers);
        let samples = anisotropy::probes(samples, &samplers);
        let (layers, flush) = (footprint::layers(samples), input::<bool>("flush"));
        let has_room = reg(BIT);
        let (texels, blend, turns) =
            cache::fetch(config, layers, [flush, has_room], |layer, turns| {
                footprint::locate(layer, &samplers, &levels, tags::set_bits(config), turns)
            });
        let texel = filter::filter(texels, blend, &samplers, turns);
        let ends_sample =
            all(blend.chain.iter().map(|it| it.last).chain(blend.probe.map(|it| it.last)));
        stream_out::<Texel>("texels", filter::queue(texel, ends_sample, has_room, turns));
    })
}
