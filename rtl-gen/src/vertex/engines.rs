//! Several vertex engines behind the ports of one.
//!
//! The vertices are dealt out in turn, and collected in the same order. Every engine gets every
//! program and its share of every batch, so a full batch is as many times as long.

use super::engine::{self, BATCH, Batch, RING};
use super::fetch::Attribute;
use super::load::{ConstantEntry, DRAWS_IN_FLIGHT, InstructionEntry, Program};
use super::token::Written;
use crate::builder::*;
use isa::config::Config;

/// The engines, with the ports of [`engine::unit`]. A single one is just that.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    let (count, engine) = (config.vertex_engines as usize, engine::unit(config));
    if count == 1 {
        return engine;
    }
    Unit::build("vertex_engines", || {
        let engines: Vec<_> = (0..count).map(|_| instance(engine.clone())).collect();
        let turn = up_to(count - 1);
        broadcast::<ConstantEntry>(&engines, "constants", |it| it);
        broadcast::<InstructionEntry>(&engines, "instructions", |it| it);
        broadcast::<Program>(&engines, "programs", Stream::mailbox);

        let (attributes, dealt) = (stream_in::<Attribute>("attributes"), reg(turn));
        when(attributes.fires() & attributes.payload.last, || dealt.increment());
        for (engine, attributes) in engines.iter().zip(attributes.route_among(count, |_| dealt)) {
            engine.stream_in::<Attribute>("attributes", attributes);
        }

        // The engine that has a batch's first vertex.
        let (batches, first) = (stream_in::<Batch>("batches").mailbox(), reg(turn));
        when(batches.fires(), || first.set(first.wrapping_add(batches.payload.count)));
        for ((at, engine), batches) in engines.iter().enumerate().zip(batches.fork_among(count)) {
            let skipped = Value::constant(turn, at).wrapping_sub(first);
            let shares = batches.map(|batch| {
                let share = (batch.count + !skipped) >> count.ilog2();
                Wires::<Batch> { count: share.wrap(up_to(BATCH)), ..batch }
            });
            engine.stream_in::<Batch>("batches", shares);
        }

        let collected = reg(turn);
        let outputs = engines.iter().map(|engine| engine.stream_out::<Written>("outputs"));
        let outputs = Stream::pick(collected, outputs);
        when(outputs.fires() & outputs.payload.last, || collected.increment());
        stream_out::<Written>("outputs", outputs);

        // An engine's pulses wait for those of the others, so that both mean what they do for one.
        let (next, is_finished) = (reg(turn), wire(BIT));
        let consumed = engines
            .iter()
            .enumerate()
            .map(|(at, engine)| pending(engine.output::<bool>("consumed"), RING, next.eq(at)));
        let is_consumed = next.pick(&consumed.collect::<Vec<_>>());
        when(is_consumed, || next.increment());
        output::<bool>("consumed", is_consumed);
        let finished = engines.iter().map(|engine| engine.output::<bool>("finished"));
        is_finished.set(all(finished.map(|it| pending(it, DRAWS_IN_FLIGHT, is_finished))));
        output::<bool>("finished", is_finished);
    })
}

/// Gives each engine the items of an input, through its own `cut`.
fn broadcast<F: Field>(
    engines: &[Instance],
    name: &str,
    cut: fn(Stream<Wires<F>>) -> Stream<Wires<F>>,
) where
    Wires<F>: Bundle,
{
    for (engine, items) in engines.iter().zip(stream_in::<F>(name).fork_among(engines.len())) {
        engine.stream_in::<F>(name, cut(items));
    }
}

/// Whether any of up to `most` pulses has come and not been taken. One is if it `may_take`.
#[named]
fn pending(comes: Value, most: usize, may_take: Value) -> Value {
    let waiting = reg(up_to(most));
    waiting.count(comes, may_take & waiting.ne(0));
    waiting.ne(0)
}
