//! The shading half: from a primitive's quads to the colours of their fragments.
//!
//! ```text
//! primitives -> state -> interpolate -> lookups -> texture -> texels -> combine -> shaded
//!  varyings, quads ------^    `-> fragments -> fog ----------------------^
//! ```
//!
//! Where it is built, the [`texture_shader`] stands between the texture unit and its neighbours.
//!
//! [`state`] loads a fragment state into one of a few slots, and every unit keeps its own copy of
//! the members that it reads. Work names its slot, so nothing drains when the state changes.
//!
//! A fragment with one bilinear texture and one texture environment takes `fragment_clocks`. Each
//! unit's header says what takes more.

mod arithmetic;
mod blocks;
pub mod combine;
mod each;
pub mod fog;
pub mod interpolate;
pub mod state;
pub mod stream;
pub mod texture;
pub mod texture_shader;
mod turns;

pub use stream::{ShadingPrimitive, ShadingQuad};

use crate::builder::*;
use crate::bus;
use crate::tally::Tally;
use isa::Config;
use isa::config::Feature;
use isa::counter::{Event, Unit as Counted};
use isa::stream::Shaded;
use stream::{
    ExtendedLookup, ExtendedTexel, Fogged, Interpolated, Lookup, Planned, Slot, StateWord, Texel,
};
use texture_shader::STAGES;

/// The memory clients. Each has the streams `NAME_requests` and `NAME_words`.
pub const READERS: [&str; 2] = [state::READER, texture::READER];

/// The quads that may wait, so that the next primitive's state loads while they are shaded.
const QUEUED_QUADS: usize = 16;
/// Holds the count of the fragments, or of the primitives, that are in flight.
const IN_FLIGHT: Format = uint(11);

/// The units, joined.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("shading", || {
        let primitives = stream_in::<ShadingPrimitive>("primitives");
        let quads = stream_in::<ShadingQuad>("quads");
        let [state, interpolate, texture, fog, combine] =
            [state::unit, interpolate::unit, texture::unit, fog::unit, combine::unit]
                .map(|unit| instance(unit(config)));
        let shaded = combine.stream_out::<Shaded>("shaded");
        output::<bool>("idle", is_idle(&primitives, &quads, &shaded));

        for (name, reader) in READERS.into_iter().zip([&state, &texture]) {
            bus::pass_reader(reader, name);
        }
        let state_words = state.stream_out::<StateWord>("state");
        state_words.accept();
        let shader =
            config.has(Feature::TextureShaders).then(|| instance(texture_shader::unit(config)));
        for keeper in [&texture, &fog, &combine].into_iter().chain(&shader) {
            let copy = Stream::new(state_words.valid, state_words.payload);
            keeper.stream_in::<StateWord>("state", copy);
        }
        state.input::<Slot>("oldest_slot", combine.output::<Slot>("slot"));
        texture.input::<bool>("flush", state.output::<bool>("flush"));

        state.stream_in::<ShadingPrimitive>("primitives", primitives);
        interpolate.stream_in::<Planned>("primitives", state.stream_out::<Planned>("planned"));
        interpolate.stream_in::<u64>("varyings", stream_in::<u64>("varyings"));
        interpolate.stream_in::<ShadingQuad>("quads", quads.fifo(QUEUED_QUADS));
        let lookups = shader.as_ref().map_or_else(
            || interpolate.stream_out::<Lookup>("lookups"),
            |shader| {
                shader.stream_in::<StateWord>(STAGES, state.stream_out::<StateWord>(STAGES));
                pass::<ExtendedLookup>("lookups", &interpolate, shader);
                shader.stream_out::<Lookup>("asked")
            },
        );
        texture.stream_in::<Lookup>("lookups", lookups);
        let fragments = interpolate.stream_out::<Interpolated>("fragments");
        fog.stream_in::<Interpolated>("fragments", fragments);
        combine.stream_in::<Fogged>("fragments", fog.stream_out::<Fogged>("fogged"));
        match &shader {
            Some(shader) => {
                shader.stream_in::<Texel>("answers", texture.stream_out::<Texel>("texels"));
                pass::<ExtendedTexel>("texels", shader, &combine);
            }
            None => pass::<Texel>("texels", &texture, &combine),
        }

        let mut tally = Tally::new(config);
        tally.unit(Counted::ShadingState, &state, ["primitives", "planned"]);
        tally.unit(Counted::Interpolate, &interpolate, ["quads", "lookups"]);
        tally.unit(Counted::Texture, &texture, ["lookups", "texels"]);
        tally.unit(Counted::Fog, &fog, ["fragments", "fogged"]);
        tally.unit(Counted::Combine, &combine, ["fragments", "shaded"]);
        tally.event(Event::FragmentShaded, shaded.fires());
        tally.export();
        stream_out::<Shaded>("shaded", shaded);
    })
}

/// Joins two units' streams of one name.
fn pass<F: Field>(name: &str, from: &Instance, to: &Instance) {
    to.stream_in::<F>(name, from.stream_out::<F>(name));
}

/// Whether every primitive that came has had a quad, and every fragment has left.
#[named]
fn is_idle(
    primitives: &Stream<Wires<ShadingPrimitive>>,
    quads: &Stream<Wires<ShadingQuad>>,
    shaded: &Stream<Wires<Shaded>>,
) -> Value {
    let [unstarted, fragments] = [reg(IN_FLIGHT), reg(IN_FLIGHT)];
    unstarted.count(primitives.fires(), quads.fires() & quads.payload.first);
    let covered = sum(quads.payload.quad.coverage.map(|coverage| coverage.ne(0)));
    let arriving = reg(covered.format());
    arriving.set(quads.fires().select(covered, 0));
    fragments.set(fragments.wrapping_add(arriving - shaded.fires()));
    unstarted.eq(0) & fragments.eq(0) & arriving.eq(0)
}

/// The same items, for a consumer that is known to have room, so that `ready` goes nowhere.
fn certain<T: Bundle>(items: Stream<T>) -> Stream<T> {
    let offered = Stream::new(items.valid, items.payload.clone());
    check(offered.ready | !offered.valid, "a queue has room for every fragment in flight");
    items.discard();
    offered
}
