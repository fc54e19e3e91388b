//! Runs a batch's stages, one after another. Each has ended before the next starts, so the pipeline
//! reads the batch and the stage from registers.

use super::actions::act;
use super::batch::{Batch, Finished, PIXEL, Store};
use super::reading::read;
use crate::builder::*;
use crate::shading::arithmetic::product;
use crate::shading::blocks::Blocks;
use crate::shading::stream::{Index, Lookup, Texel};
use crate::shading::turns::before;
use isa::format::Coordinate;
use isa::shader::{ShaderAction, ShaderInput, ShaderStage, ShaderTerm, TermForm};

const SAMPLING: [ShaderAction; 5] = {
    use ShaderAction::*;
    [Plain, Sample, SampleScaled, Reflect, ReflectConstant]
};
const WITHOUT_TERMS: [ShaderAction; 3] =
    [ShaderAction::Plain, ShaderAction::Colour, ShaderAction::Cull];

/// The stage that is running.
#[derive(Clone, Copy, Bundle)]
struct Running {
    batch: Batch,
    sampler: Value,
    stage: Wires<ShaderStage>,
    /// A bit for each earlier sampler whose result was written.
    written: Value,
}

/// The lookups for the texture unit, whose `answers` come back, and the batches once they have run.
#[named]
pub fn run(
    batches: Stream<Batch>,
    answers: Stream<Wires<Texel>>,
    stages: &Blocks<ShaderStage>,
    store: &Store,
) -> (Stream<Wires<Lookup>>, Stream<Finished>) {
    let turns = batches.repeat(|batch| batch.samplers);
    let (batch, turn) = turns.payload;
    let sampler = turn.index.fit(Index::FORMAT);
    let stage = stages.peek(stages.address(batch.slot, sampler));
    let running =
        reg(Running { batch, sampler, stage, written: Value::zero(uint(1 << Index::BITS)) });
    let (starter, starts) = channel(BIT);
    let (finisher, finished) = channel((batch, running.written));
    let stored = reg(batch.pixels.format());

    let pixels = starts.repeat(|_| running.batch.pixels).map(|(_, pixel)| pixel.index.wrap(PIXEL));
    let samples = running.stage.action.is_any(SAMPLING);
    let (asked, computed) = compute(pixels.register(), &running, store).skid().split(|_| samples);
    Stream::merge([answers, computed.map(|it| it.1)]).receive(|result| {
        store.results.write(running.batch.address(stored, running.sampler), result);
        stored.increment();
    });

    let [loading, starting, collecting, ending] = states();
    loading.during(|| {
        when(turns.valid, || {
            (running.batch, running.sampler, running.stage).set((batch, sampler, stage));
            when(sampler.eq(0), || running.written.set(0));
            stored.set(0);
            when(stage.action.is(ShaderAction::Idle), || ending.enter())
                .otherwise(|| starting.enter());
        });
    });
    starting.during(|| starter.send(lit(true), || collecting.enter()));
    collecting.during(|| {
        when(stored.eq(running.batch.pixels), || {
            running
                .written
                .set((running.written | lit(1) << running.sampler).low(1 << Index::BITS));
            ending.enter();
        });
    });
    ending.during(|| {
        let go_on = || {
            turns.accept();
            loading.enter();
        };
        when(turn.last, || finisher.send((batch, running.written), go_on)).otherwise(go_on);
    });
    (asked.map(|it| it.0), finished)
}

/// For each pixel its lookup, and its result if it needs none.
#[named]
fn compute(
    pixels: Stream<Value>,
    running: &Running,
    store: &Store,
) -> Stream<(Wires<Lookup>, Wires<Texel>)> {
    let &Running { batch, sampler, stage, written } = running;
    let has_terms = !stage.action.is_any(WITHOUT_TERMS);
    pixels.repeat(|_| has_terms.select(lit(stage.terms.len()), 1)).pipeline(
        |(pixel, turn), pipe| {
            // Only the turn is delayed, and not the wide things that it chooses.
            let term = |age: usize| pipe.at(age, turn.index).pick(&stage.terms);
            let first = term(0);
            let result = store.results.read(batch.address(pixel, first.input)).register();
            let result = first.input.pick(&written.flags()).select(result, zero::<Texel>());
            let vector = read(first.reading, result);

            let owner = has_terms.select(term(vector.age() - 2).set, sampler);
            let set = store.sets.read(batch.address(pixel, owner));
            let set = owner.lt(batch.samplers).select(set, zero::<[Coordinate; 4]>()).register();
            let last = term(vector.age());
            let value = evaluate(&last, turn.index, set, vector);
            let eye = stage.action.is(ShaderAction::Reflect).select(set[3], last.constants[0]);
            let [terms, eye] = [value, pipe.at(value.age(), eye)].map(|third| {
                let second = before(pipe, third);
                [before(pipe, second), second, third].register()
            });
            pipe.keep(pipe.at(terms.age(), turn.last));

            let (at, result, extra) = act(&stage, set, terms, eye).aligned();
            store.extras.write(batch.address(pixel, sampler), extra);
            let place = store.place(&batch, pipe.at(at.age(), pixel));
            let (slot, yes) = (batch.slot, lit(true));
            let lookup = Wires::<Lookup> {
                slot,
                sampler,
                at,
                pixel: place,
                covered: yes,
                leads: place.eq(0),
                detailed: yes,
            };
            (lookup, result)
        },
    )
}

/// A term's value, on six multipliers.
#[named]
fn evaluate(
    term: &Wires<ShaderTerm>,
    place: Value,
    [s, t, r, _]: [Value; 4],
    vector: [Value; 3],
) -> Value {
    let ([a, b], none) = (term.constants, zero::<Coordinate>());
    let (factors, addend) = term.form.switch(|form: TermForm| match form {
        TermForm::Offset => ([a, b, none], place.pick(&[s, t, r])),
        TermForm::Dot => ([s, t, r], none),
        TermForm::Scale => ([none, none, a], b),
    });
    let products =
        factors.register().zip_with(vector, |factor, it| product(factor.digits(), it).register());
    let total =
        sum(products).with_fraction(Coordinate::FRACTION + ShaderInput::FRACTION).register();
    (addend + total.round(Coordinate::FRACTION)).saturate(Coordinate::FORMAT).register()
}
