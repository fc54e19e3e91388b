//! The vertex half: from draws to transformed vertices and the primitives that join them.
//!
//! ```text
//! load -> index -> assemble -> cache -> fetch -> engine -> emit
//!                                '---- primitives wait ----^
//! ```
//!
//! Primitives are assembled first, by vertex number, so that only the vertices that the cache
//! lacks are fetched and transformed. An engine takes a clock for each instruction of a vertex.

pub mod assemble;
mod bursts;
pub mod cache;
mod emit;
pub mod engine;
pub mod engines;
pub mod fetch;
pub mod index;
pub mod load;
pub mod token;

use crate::builder::*;
use crate::bus::pass_reader;
use crate::tally::Tally;
use assemble::Corner;
use cache::{Missed, Slotted};
use engine::{Batch, RING};
use fetch::Attribute;
use index::Numbered;
use isa::command::Draw;
use isa::config::Config;
use isa::counter::Unit as Counted;
use isa::stream::Job;
use load::{ArrayEntry, ConstantEntry, DRAWS_IN_FLIGHT, InstructionEntry, Loaded, Program, Table};
use token::{Token, Written};

/// The names of its memory clients.
pub const READERS: [&str; 3] = [load::READER, index::READER, fetch::READER];
/// How many closed batches may wait for the engine.
const BATCHES: usize = 4;

/// Takes `jobs` and gives `tokens`. `triangle` pulses for each one assembled.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("vertex", || {
        let load = instance(load::unit(config));
        let index = instance(index::unit(config));
        let assemble = instance(assemble::unit(config));
        let cache = instance(cache::unit(config));
        let fetch = instance(fetch::unit(config));
        let engine = instance(engines::unit(config));
        for (client, name) in [&load, &index, &fetch].into_iter().zip(READERS) {
            pass_reader(client, name);
        }

        load.stream_in::<Job>("jobs", stream_in::<Job>("jobs"));
        load.input::<bool>("finished", engine.output::<bool>("finished"));
        fetch.stream_in::<ArrayEntry>("arrays", load.stream_out::<ArrayEntry>("arrays"));
        let constants = load.stream_out::<ConstantEntry>("constants");
        engine.stream_in::<ConstantEntry>("constants", constants);
        let instructions = load.stream_out::<InstructionEntry>("instructions");
        engine.stream_in::<InstructionEntry>("instructions", instructions);
        let [draws, tables, programs, starts] = load.stream_out::<Loaded>("draws").fork();
        index.stream_in::<Draw>("draws", draws.map(|it| it.draw));
        fetch.stream_in::<Table>("tables", tables.map(|it| it.arrays).fifo(DRAWS_IN_FLIGHT));
        engine
            .stream_in::<Program>("programs", programs.map(|it| it.program).fifo(DRAWS_IN_FLIGHT));
        let starts = starts.map(|it| it.start).fifo(2 * DRAWS_IN_FLIGHT);

        assemble.stream_in::<Numbered>("vertices", index.stream_out::<Numbered>("vertices"));
        let corners = assemble.stream_out::<Corner>("corners");
        let ends_triangle = corners.payload.index.eq(Value::choice(token::Figure::Triangle));
        output::<bool>("triangle", (corners.fires() & ends_triangle).register());
        cache.stream_in::<Corner>("corners", corners);
        let ring = RING * config.vertex_engines as usize;

        // A vertex is fetched only once the engine has room for it, so memory is never held up.
        let resident = reg(up_to(ring));
        let misses = cache.stream_out::<Missed>("misses").mailbox().gate(resident.lt(ring));
        resident.count(misses.fires(), engine.output::<bool>("consumed").register());
        fetch.stream_in::<Missed>("vertices", misses.mailbox());
        engine.stream_in::<Attribute>("attributes", fetch.stream_out::<Attribute>("attributes"));
        engine.stream_in::<Batch>("batches", cache.stream_out::<Batch>("batches").fifo(BATCHES));

        let primitives = cache.stream_out::<Slotted>("primitives").block_fifo(cache::QUEUE);
        let outputs = engine.stream_out::<Written>("outputs");
        let (tokens, emitting) = emit::emit(config, starts, primitives, outputs);
        stream_out::<Token>("tokens", tokens);
        let parts_idle = load.output::<bool>("idle") & index.output::<bool>("idle");
        output::<bool>("idle", parts_idle & !emitting);

        let mut tally = Tally::new(config);
        tally.unit(Counted::VertexLoad, &load, ["jobs", "draws"]);
        tally.unit_with(Counted::VertexIndex, &index, !index.output::<bool>("idle"), "vertices");
        tally.unit(Counted::Assemble, &assemble, ["vertices", "corners"]);
        tally.unit(Counted::VertexCache, &cache, ["corners", "misses"]);
        tally.unit(Counted::VertexFetch, &fetch, ["vertices", "attributes"]);
        tally.unit_with(Counted::VertexEngine, &engine, resident.ne(0), "outputs");
        tally.export();
    })
}
