//! Gives each sample its pixel's colour, and the multisample fragment operations (GL 1.3, 4.1.3).

use isa::format::{CHANNEL_ONE, Channel};
use isa::multisample::{DITHER, Multisampling};
use isa::stream::Shaded;

use crate::builder::*;
use crate::tile::record::Fragment;
use crate::tile::samples::{Samples, pixel_at, sample_in};

/// Whether the sample in stage 0 has the pixel and the primitive of the one before, a stage later.
#[named]
pub fn repeats(fragment: Wires<Fragment>, samples: Wires<Samples>) -> Value {
    let pixel = concat(pixel_at(fragment.position, Some(samples)));
    let (latest, is_open) = (reg(pixel.format()).no_reset(), reg(BIT));
    (latest, is_open).set((pixel, !fragment.last));
    (is_open & latest.eq(pixel)).register()
}

/// The latest of `colours` that has been taken.
#[named]
pub fn latest(colours: &Stream<Wires<Shaded>>) -> Wires<Shaded> {
    let held = reg(colours.payload).no_reset();
    when(colours.fires(), || held.set(colours.payload));
    held
}

/// The alpha of the sample at a place on the chip, and whether its fragment loses it.
#[named]
pub fn mask(
    state: Wires<Multisampling>,
    alpha: Value,
    place: [Value; 2],
    samples: Wires<Samples>,
) -> (Value, Value) {
    let sample = sample_in(place[1], samples);
    let dither = concat(pixel_at(place, Some(samples)).map(|at| at.bit(0))).pick(&DITHER.map(lit));
    let halves = concat([lit(true), dither]);
    let threshold =
        (concat([halves, sample]) << (Channel::BITS - halves.width())) >> samples.count_log2;
    let is_faint = state.alpha_to_coverage & alpha.lt(threshold).register();
    (state.alpha_to_one.select(lit(CHANNEL_ONE), alpha), is_faint | sample.pick(&state.dropped))
}
