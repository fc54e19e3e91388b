//! The half of the GPU that works in tiles: everything after setup, apart from shading.
//!
//! ```text
//! primitives -> bin -> scratch memory -> tile engines <-> the target
//!                                          |     ^
//!                                         (shading)
//! ```
//!
//! A pass bins until it is ordered to render or scratch memory is full. Then each tile that was
//! touched goes to an [`engine`] that is ready for one.

pub mod bin;
pub mod buffers;
pub mod dispatch;
pub mod engine;
mod flow;
pub mod fragment;
pub mod list;
pub mod occlusion;
pub mod rasterize;
pub mod record;
mod resolve;
pub mod samples;
mod sketch;
mod transfer;

use isa::Config;
use isa::bin::Order;
use isa::config::Feature;
use isa::counter::{Event, Unit as Counted};
use isa::field::U;
use isa::stream::{Primitive, Shaded};

use crate::builder::*;
use crate::bus::{pass_reader, pass_reader_as, pass_writer, pass_writer_as};
use crate::memory::Load;
use crate::shading::{ShadingPrimitive, ShadingQuad};
use crate::tally::Tally;
use occlusion::{INCREMENTS, Increment, OWES};
use record::{Pass, Visit};
use samples::{SAMPLES, Samples};

/// The clients that read memory, with one engine.
pub const READERS: [&str; 5] = {
    let [entries, primitives, varyings, load] = engine::READERS;
    [bin::READER, entries, primitives, varyings, load]
};
/// The clients that write it.
pub const WRITERS: [&str; 3] = [bin::WRITERS[0], bin::WRITERS[1], engine::WRITER];

/// What the port `name` of an engine is called here. The first engine's keep their names.
pub fn of_engine(name: &str, engine: usize) -> String {
    if engine == 0 { name.into() } else { format!("{name}{engine}") }
}

/// Joins the units. No pass starts `rendering` while it is `held`.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("tile_half", || {
        let (bin, engine) = (instance(bin::unit(config)), engine::unit(config));
        let engines: Vec<_> = (0..config.tile_engines).map(|_| instance(engine.clone())).collect();
        pass_reader(&bin, bin::READER);
        bin::WRITERS.iter().for_each(|name| pass_writer(&bin, name));
        bin.stream_in::<Order>("orders", stream_in::<Order>("orders"));
        bin.stream_in::<Primitive>("primitives", stream_in::<Primitive>("primitives"));
        bin.stream_in::<u64>("varyings", stream_in::<u64>("varyings"));
        bin.input::<bool>("held", input::<bool>("held"));

        let (rendering, load) = (bin.output::<bool>("rendering"), input::<Load>("load"));
        let (visits, is_dealing) = deal(bin.stream_out::<Visit>("visits"), &engines);
        let mut tally = Tally::new(config);
        for ((at, engine), visits) in engines.iter().enumerate().zip(visits) {
            engine.input::<Pass>("pass", bin.output::<Pass>("pass"));
            engine.input::<bool>("rendering", rendering);
            engine.input::<Load>("load", load);
            engine.stream_in::<Visit>("visits", visits);
            export(engine, at);
            tally.include(engine);
        }

        if let Some(samples) = samples::samples(config) {
            bin.input::<Samples>(SAMPLES, samples);
            let rendered = bin.output::<Samples>(bin::PASS_SAMPLES);
            engines.iter().for_each(|engine| engine.input::<Samples>(SAMPLES, rendered));
        }

        let idle = engines.iter().map(|engine| engine.output::<bool>("idle"));
        let mut is_rendered = all(idle) & !is_dealing;
        if config.has(Feature::OcclusionCounts) {
            is_rendered = is_rendered & !add_counts(config, &engines);
        }
        bin.input::<bool>("rendered", is_rendered);
        output::<bool>("rendering", rendering);
        output::<bool>("idle", bin.output::<bool>("idle"));
        output::<U<3>>("fragments", sum(engines.iter().map(|it| it.output::<bool>("counted"))));
        tally.include(&bin);
        tally.event(Event::RenderingClock, rendering);
        tally.activity(Counted::Bin, bin.output::<[bool; 2]>("activity"));
        tally.export();
    })
}

/// Gives each visit to an engine that is idle, or else to one that `wants` its next. The flag says
/// that one is on its way.
#[named]
fn deal(visits: Stream<Wires<Visit>>, engines: &[Instance]) -> (Vec<Stream<Wires<Visit>>>, Value) {
    if engines.len() == 1 {
        return (vec![visits], lit(false));
    }
    // An engine counts a visit before the mailbox can take the next.
    let [idle, wants] = ["idle", "wants"]
        .map(|name| engines.iter().map(|it| it.output::<bool>(name)).collect::<Vec<_>>());
    let chosen = any(idle.clone()).select(first_set(&idle), first_set(&wants));
    let dealt = visits.gate(any(wants)).map(|visit| (chosen, visit)).mailbox();
    let (is_dealing, routed) = (dealt.valid, dealt.route_among(engines.len(), |it| it.0));
    (routed.into_iter().map(|visits| visits.map(|it| it.1)).collect(), is_dealing)
}

/// Joins the engines to one adder of occlusion counts. The flag says that a count is not yet whole.
#[named]
fn add_counts(config: &Config, engines: &[Instance]) -> Value {
    let adder = instance(occlusion::unit(config));
    let increments = engines.iter().map(|it| it.stream_out::<Increment>(INCREMENTS));
    adder.stream_in::<Increment>(INCREMENTS, Stream::arbitrate(increments).map(|it| it.1));
    pass_reader(&adder, occlusion::READER);
    pass_writer(&adder, occlusion::WRITER);
    any(engines.iter().map(|it| it.output::<bool>(OWES)))
}

/// Makes an engine's ports to memory and to shading the unit's own.
fn export(engine: &Instance, at: usize) {
    fn pass_out<F: Field>(engine: &Instance, name: &str, at: usize) {
        stream_out::<F>(&of_engine(name, at), engine.stream_out::<F>(name));
    }
    engine::READERS.iter().for_each(|name| pass_reader_as(engine, name, &of_engine(name, at)));
    pass_writer_as(engine, engine::WRITER, &of_engine(engine::WRITER, at));
    pass_out::<ShadingPrimitive>(engine, "shading_primitives", at);
    pass_out::<u64>(engine, "shading_varyings", at);
    pass_out::<ShadingQuad>(engine, "quads", at);
    engine.stream_in::<Shaded>("shaded", stream_in::<Shaded>(&of_engine("shaded", at)));
}
