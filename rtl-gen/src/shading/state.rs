//! Brings each primitive's fragment state on chip, by its address.
//!
//! A primitive whose state is in a slot takes three clocks. Otherwise the head is read, and then
//! the samplers and stages that it counts, into a slot that no fragment in flight still needs.

use super::blocks::{Blocks, StateWords, words_of};
use super::each::each_set;
use super::stream::{
    Demand, Index, Part, Plan, Planned, SLOTS, ShadingPrimitive, Slot, StateWord, WordIndex,
};
use super::texture_shader::STAGES;
use crate::builder::*;
use crate::bus;
use crate::tally::Tally;
use isa::Config;
use isa::config::Feature;
use isa::counter::Event;
use isa::format::{Address, BlockAddress};
use isa::memory::{BLOCK_BYTES, Stored};
use isa::shader::{ExtendedShading, ShaderStage};
use isa::shading::{MAX_STAGES, Mipmap, Role, Sampler, Shading, Stage};
use isa::state::FragmentState;
use isa::stream::{Burst, Shape};
use isa::texture::ExtendedSampler;
use std::array::from_fn;

/// The name of its memory client.
pub const READER: &str = "state";
/// Counts a slot's runs in flight. A run is consecutive primitives with one state.
const RUNS: Format = uint(2);

/// The unit. `oldest_slot` is the slot of the last fragment to finish with its state, and `flush`
/// pulses for a `fresh` primitive. The texture shader's stages go out apart, as its [`STAGES`].
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("shading_state", || {
        let slots = Slots::new(input::<Slot>("oldest_slot"));
        let block_of = |it: Wires<ShadingPrimitive>| it.primitive.state.top(BlockAddress::BITS);
        let primitives = stream_in::<ShadingPrimitive>("primitives");
        let primitives = primitives.map(|it| (it, slots.holding(block_of(it)))).mailbox();
        let holds = primitives.payload.1;
        let primitives = primitives.map(|(it, _)| it);
        let Wires::<ShadingPrimitive> { primitive, fresh } = primitives.payload;
        let block = block_of(primitives.payload);

        let has_shaders = config.has(Feature::TextureShaders);
        let sampler_count = wire(Index::FORMAT);
        let stage_count = has_shaders.then(|| wire(zero::<Shading>().stage_count.format()));
        let (asker, wanted) = channel(uint(parts(config).count() as u32));
        let (state, loaded) =
            fetch(config, wanted, block, (sampler_count, stage_count), slots.current);
        let whole = Blocks::<ExtendedShading>::in_luts(&state, Part::Head, 1).peek(slots.current);
        let (head, has_shader) = (whole.base, whole.has_shader & has_shaders);
        sampler_count.set(head.sampler_count);
        stage_count.inspect(|it| it.set(head.stage_count));
        let counted = concat(parts(config).map(|(part, index, is_shader)| match part {
            _ if is_shader => has_shader & head.sampler_count.gt(index),
            Part::Head => lit(false),
            Part::Sampler => head.sampler_count.gt(index),
            Part::Stage => head.stage_count.gt(index),
        }));
        let plan = Wires::<Plan> {
            slot: slots.current,
            varyings: primitive.varyings,
            demands: demands(config, &state, slots.current, head, has_shader),
            filled: primitive.shape.is(Shape::Triangle),
        };

        let (sender, planned) = channel(zero::<Planned>());
        let (flush, is_missing) = (reg(BIT), fresh | !any(holds));
        let [looking, evicting, asking_head, reading_head, asking_rest, reading_rest, sending] =
            states();
        flush.set(looking.active() & primitives.valid & fresh);
        when(flush, || slots.forget());
        looking.during(|| {
            when(primitives.valid, || {
                when(is_missing, || evicting.enter())
                    .otherwise(|| slots.resume(first_set(&holds), || sending.enter()));
            });
        });
        evicting.during(|| slots.claim(block, || asking_head.enter()));
        asking_head.during(|| asker.send(1, || reading_head.enter()));
        reading_head.during(|| {
            when(loaded, || asking_rest.enter());
        });
        asking_rest.during(|| {
            when(counted.eq(0), || sending.enter())
                .otherwise(|| asker.send(counted, || reading_rest.enter()));
        });
        reading_rest.during(|| {
            when(loaded, || sending.enter());
        });
        sending.during(|| {
            let (corners, area) = (primitive.corners, primitive.area);
            sender.send(Wires::<Planned> { plan, corners, area }, || {
                primitives.accept();
                looking.enter();
            });
        });

        let mut tally = Tally::new(config);
        tally.event(Event::StateHit, primitives.fires() & !is_missing);
        tally.event(Event::StateMiss, primitives.fires() & is_missing);
        tally.export();
        output::<bool>("flush", flush);
        stream_out::<StateWord>("state", state);
        stream_out::<Planned>("planned", planned.mailbox());
    })
}

/// What the slots hold, and which are in use.
struct Slots {
    blocks: [Value; SLOTS],
    known: [Value; SLOTS],
    runs: [Value; SLOTS],
    /// The slot of the latest primitive. Its run has not ended, so it is never free.
    current: Value,
    /// The next slot to try for a new state.
    victim: Value,
    /// Set for a slot as a run of it starts.
    starts: [Value; SLOTS],
}

#[named]
impl Slots {
    fn new(oldest: Value) -> Self {
        let slot_blocks = reg(zero::<[BlockAddress; SLOTS]>()).no_reset();
        let slot_known = reg(zero::<[bool; SLOTS]>());
        let runs: [Value; SLOTS] = from_fn(|slot| reg(RUNS).reset_to(slot == 0));
        let starts: [Value; SLOTS] = from_fn(|_| pulse());
        let [current, victim, previous] = reg(zero::<[Slot; 3]>());
        previous.set(oldest);
        let started = reg(starts);
        started.set(starts);
        for slot in 0..SLOTS {
            runs[slot].count(started[slot], previous.eq(slot) & oldest.ne(slot));
        }
        Self { blocks: slot_blocks, known: slot_known, runs, current, victim, starts }
    }

    fn forget(&self) {
        self.known.set(zero::<[bool; SLOTS]>());
    }

    /// For each slot, whether it holds the state at `block`.
    fn holding(&self, block: Value) -> [Value; SLOTS] {
        self.known.zip_with(self.blocks, |known, held| known & held.eq(block))
    }

    /// Goes back to a slot, as soon as its runs can be counted.
    fn resume(&self, slot: Value, resumed: impl FnOnce()) {
        let goes_on = slot.eq(self.current);
        when(goes_on | slot.pick(&self.runs).ne(RUNS.max()), || {
            when(!goes_on, || self.start(slot));
            resumed();
        });
    }

    /// Tries one slot a clock, until a free one can be given to the state at `block`.
    fn claim(&self, block: Value, claimed: impl FnOnce()) {
        self.victim.increment();
        when(self.victim.pick(&self.runs).eq(0), || {
            for slot in 0..SLOTS {
                when(self.victim.eq(slot), || {
                    (self.known[slot], self.blocks[slot]).set((lit(true), block));
                });
            }
            self.start(self.victim);
            claimed();
        });
    }

    fn start(&self, slot: Value) {
        self.current.set(slot);
        self.starts.set(from_fn(|other| slot.eq(other)));
    }
}

/// Every block that a state can have, in the order of memory, and whether it is the shader's.
fn parts(config: &Config) -> impl Iterator<Item = (Part, usize, bool)> {
    let shader = if config.has(Feature::TextureShaders) { config.samplers() } else { 0 };
    let kinds = [
        (Part::Head, 1, false),
        (Part::Sampler, config.samplers(), false),
        (Part::Stage, MAX_STAGES, false),
        (Part::Stage, shader, true),
    ];
    kinds
        .into_iter()
        .flat_map(|(part, count, is_shader)| (0..count).map(move |it| (part, it, is_shader)))
}

/// Reads the [`parts`] that each mask names, of the state at `block`. Returns their words, and a
/// pulse with the last.
#[named]
fn fetch(
    config: &Config,
    masks: Stream<Value>,
    block: Value,
    (sampler_count, stage_count): (Value, Option<Value>),
    slot: Value,
) -> (StateWords, Value) {
    let names: Vec<_> = parts(config)
        .map(|(part, index, is_shader)| {
            let index = Value::constant(Index::FORMAT, index);
            (Value::choice(part), index, stage_count.map(|_| lit(is_shader)))
        })
        .collect();
    let blocks = each_set(masks, |mask| mask);
    let [asked, expected] =
        blocks.map(|(_, it)| (it.index.pick(&names), it.last)).register().fork();

    let sampler_words = match config.has(Feature::TextureExtensions) {
        true => words_of::<ExtendedSampler>(),
        false => words_of::<Sampler>(),
    };
    let requests = asked.map(|((part, index, is_shader), _)| {
        const { assert!(Stage::STRIDE == ShaderStage::STRIDE) };
        const { assert!(words_of::<Shading>() == words_of::<ExtendedShading>()) };
        let (stage, stage_words) = (index, lit(words_of::<Stage>()));
        let (stage, stage_words) =
            is_shader.zip(stage_count).map_or((stage, stage_words), |(is_shader, count)| {
                is_shader
                    .select((count + index, lit(words_of::<ShaderStage>())), (stage, stage_words))
            });
        let sampler = |index: Value| index * Sampler::STRIDE + FragmentState::SAMPLERS_OFFSET;
        part.switch(|part: Part| match part {
            Part::Head => (lit(FragmentState::SHADING_OFFSET), lit(words_of::<Shading>())),
            Part::Sampler => (sampler(index), lit(sampler_words)),
            Part::Stage => (sampler(sampler_count) + stage * Stage::STRIDE, stage_words),
        })
    });
    let requests = requests.register().map(|(offset, words)| Wires::<Burst> {
        address: (block * BLOCK_BYTES + offset).wrap(Address::FORMAT),
        words,
    });
    let words = bus::reader(READER, requests.register());

    let expected = expected.fifo(names.len());
    let ((part, index, is_shader), ends) = expected.payload;
    let word = reg(WordIndex::FORMAT);
    words.receive(|it| {
        word.set(it.last.select(0, word.wrapping_add(1)));
        expected.ready.set(it.last);
    });
    let arrived = reg(BIT);
    arrived.set(words.valid);
    let data = words.payload.data;
    let loaded = arrived & (words.payload.last & ends).register();
    let word = Wires::<StateWord> { slot, part, index, word, data }.register();
    let Some(is_shader) = is_shader.register() else { return (Stream::new(arrived, word), loaded) };
    stream_out::<StateWord>(STAGES, Stream::new(arrived & is_shader, word));
    (Stream::new(arrived & !is_shader, word), loaded)
}

/// What the samplers of the state in `slot` ask of interpolation.
fn demands(
    config: &Config,
    state: &StateWords,
    slot: Value,
    head: Wires<Shading>,
    has_shader: Value,
) -> Wires<[Demand; isa::shading::SAMPLERS]> {
    let samplers = Blocks::<ExtendedSampler>::in_luts(state, Part::Sampler, config.samplers());
    from_fn(|index| {
        let present = head.sampler_count.gt(index) & (index < config.samplers());
        let Wires::<ExtendedSampler> { sampler, sampling } =
            samplers.peek(samplers.address(slot, lit(index)));
        let has_probes = sampling.probes_log2.ne(0) & config.has(Feature::TextureExtensions);
        let ignores_detail =
            sampler.mipmap.is(Mipmap::Off) & sampler.minify_linear.eq(sampler.magnify_linear);
        Wires::<Demand> {
            present,
            stipple: present & head.roles[index].is(Role::Stipple),
            detailed: present & (!ignores_detail | has_probes | has_shader),
        }
    })
}
