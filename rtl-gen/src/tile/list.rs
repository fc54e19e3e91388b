//! Reads each tile's list back from scratch memory, and the primitives that it names.
//!
//! Entries are read two chunks ahead and primitives eight ahead, across tiles, so that memory's
//! latency is hidden. A primitive takes a clock for each of its words, and one more. Its varying
//! words stay where they are until [`dispatch`](super::dispatch) knows that it is shaded.

use isa::Config;
use isa::bin::{
    CHUNK_WORDS, CountedSetting, Entry, FIGURE_START, Figure, REMAINDER_START, Remainder,
    ScratchWord, Setting, Sketch, TRIM_START, Trim, VARYINGS_START,
};
use isa::config::Feature;
use isa::multisample::Multisampling;
use isa::occlusion::Counting;
use isa::state::Rectangle;
use isa::stream::{Burst, Primitive};

use super::flow::{
    CHUNK_LOG2, Grid, block_start, read_words, scratch_burst, short_fifo, span, turns, unstoppable,
};
use super::occlusion::COUNTING;
use super::record::{Handling, Listed, Pass, Visit};
use super::samples::{MULTISAMPLING, Samples, are_many, bands, cut_to_band, samples};
use super::sketch::{self, AREA_CLOCKS, figure_words, is_thrifty};
use crate::builder::*;
use crate::bus::reader;

/// How many primitives are asked for before the first of them is needed.
const PRIMITIVES_AHEAD: usize = 8;
/// Room for them, for the one that waits to join them, and for the one that has just left.
const WORDS_AHEAD: usize = (PRIMITIVES_AHEAD + 2) * VARYINGS_START as usize;

/// An entry, and where in the lists it was.
#[derive(Clone, Copy, Bundle)]
struct Found {
    entry: Wires<Entry>,
    tile: [Value; 2],
    /// The tile's band, on a multisampling device.
    band: Option<Value>,
    closes_tile: Value,
}

/// The list reader. [`COUNTING`] and [`MULTISAMPLING`] go with what is `listed`, on a device that
/// has them.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("list", || {
        let (pass, samples) = (input::<Pass>("pass"), samples(config));
        let scratch = pass.scratch;
        let visits = stream_in::<Visit>("visits").filter(|it| it.has_list).mailbox();
        let is_visiting = visits.valid;
        let runs = entries(bands(visits, pass, samples, Grid::new(config)), scratch, config);
        let entries = if is_thrifty(config) { each_primitive(runs).mailbox() } else { runs };
        let (announced, words) = fetch(entries, scratch);
        output::<bool>("reading", is_visiting | announced.valid);
        unpack_primitives(announced, span(words, config), samples, config);
    })
}

/// Follows the chunks of each list.
#[named]
fn entries(
    visits: Stream<(Wires<Visit>, Option<Value>)>,
    scratch: Value,
    config: &Config,
) -> Stream<Found> {
    let (Wires::<Visit> { tile, tail, .. }, band) = visits.payload;
    let chunk = reg(uint(ScratchWord::BITS - CHUNK_LOG2)).no_reset();
    let is_last_chunk = chunk.eq(tail >> CHUNK_LOG2);
    let (requests, bursts) = channel(zero::<Burst>());
    let words = reader("list_entries", bursts.mailbox());

    let closes_tile = words.payload.last;
    let found = Found { entry: unpack::<Entry>(words.payload.data), tile, band, closes_tile };
    let is_link = closes_tile & !is_last_chunk.register();
    let entries = unstoppable(words.valid & !is_link, found);
    let queued = reg(up_to(2 * CHUNK_WORDS as usize));
    let arrives = entries.valid;
    let entries = short_fifo(entries, 2 * CHUNK_WORDS as usize, config);
    queued.count(arrives, entries.fires());

    let [waiting, asking, reading] = states();
    waiting.during(|| {
        chunk.set(Grid::new(config).first_chunk(tile) >> CHUNK_LOG2);
        when(visits.valid, || asking.enter());
    });
    when(asking.active() & queued.le(CHUNK_WORDS), || {
        let length = is_last_chunk.select(tail.low(CHUNK_LOG2), lit(CHUNK_WORDS));
        requests.send(scratch_burst(scratch, chunk << CHUNK_LOG2, length), || reading.enter());
    });
    words.receive(|word| {
        when(is_link, || {
            chunk.set(word.data.low(ScratchWord::BITS) >> CHUNK_LOG2);
            asking.enter();
        })
        .or_when(closes_tile, || {
            visits.accept();
            waiting.enter();
        });
    });
    entries
}

/// An entry for each primitive of each run.
#[named]
fn each_primitive(runs: Stream<Found>) -> Stream<Found> {
    turns(runs, |run| run.entry.more).pipeline(|(found, turn), pipe| {
        let (found, turn) = (found, turn).register();
        let length = figure_words(found.entry) + found.entry.varying_words;
        let next = reg(ScratchWord::FORMAT).no_reset();
        let figure = turn.index.eq(0).select(found.entry.figure, pipe.at(1, next));
        next.set(figure.wrapping_add(length));
        let mut found = Found { closes_tile: found.closes_tile & turn.last, ..found };
        found.entry.figure = figure;
        found
    })
}

/// Asks for each entry's words. Returns the entries, each with whether its words start with a
/// setting, and the words.
#[named]
fn fetch(entries: Stream<Found>, scratch: Value) -> (Stream<(Found, Value)>, Stream<Value>) {
    let entries = entries.pipeline(|found, _| {
        let (latest, is_known) = (reg(ScratchWord::FORMAT).no_reset(), reg(BIT));
        (latest, is_known).set((found.entry.setting, !found.closes_tile));
        (found, !is_known | found.entry.setting.ne(latest)).register()
    });
    let [announced, asked] = entries.fork();
    let bursts = turns(asked, |_| lit(1)).pipeline(|((found, has_setting), turn), pipe| {
        let parts = [
            (found.entry.setting, has_setting.select(lit(FIGURE_START), 0)),
            (found.entry.figure, figure_words(found.entry)),
        ];
        let (start, words) = turn.index.pick(&parts).register();
        pipe.keep(words.ne(0));
        scratch_burst(scratch, start, words).register()
    });
    let words = read_words("list_primitives", bursts.mailbox());
    (announced.fifo(PRIMITIVES_AHEAD), words.block_fifo(WORDS_AHEAD))
}

/// Puts primitives together again.
#[named]
fn unpack_primitives(
    announced: Stream<(Found, Value)>,
    words: Stream<Value>,
    samples: Option<Wires<Samples>>,
    config: &Config,
) {
    let (_, has_setting) = announced.payload;
    let head = reg(vec![Value::zero(u64::FORMAT); VARYINGS_START as usize]).no_reset();
    let (mut current, is_new) = reg(announced.payload).no_reset();
    let index = reg(up_to(VARYINGS_START as usize));
    let is_offered = reg(BIT);

    let [waiting, unpacking, settling] = states();
    when(waiting.active() & announced.valid & !is_offered, || {
        (current, is_new).set(announced.payload);
        index.set(has_setting.select(0, lit(FIGURE_START)));
        head[TRIM_START as usize..].iter().for_each(|&word| word.set(0));
        announced.accept();
        unpacking.enter();
    });
    current.entry.is_sketch = current.entry.is_sketch & is_thrifty(config);
    unpacking.during(|| {
        words.receive(|word| {
            for (at, slot) in head.iter().enumerate() {
                when(index.eq(at), || slot.set(word));
            }
            index.increment();
            when(index.eq(figure_words(current.entry) + (FIGURE_START - 1)), || {
                // Cutting to a band takes the bounds a clock longer.
                let settles = current.entry.is_sketch | samples.map_or(lit(false), are_many);
                is_offered.set(!settles);
                when(settles, || settling.enter()).otherwise(|| waiting.enter());
            });
        });
    });
    // A sketch's corners end in its second word, so its area takes one clock more than it does.
    const _: () = assert!(AREA_CLOCKS == (REMAINDER_START - FIGURE_START - 1) as usize);
    settling.during(|| {
        is_offered.set(true);
        waiting.enter();
    });

    let listed = Stream::new(is_offered, assemble(&head, current, is_new, Grid::new(config)));
    when(listed.fires(), || is_offered.set(false));
    if let Some((band, samples)) = current.band.zip(samples) {
        stream_out::<Listed>("listed", cut_to_band(listed, band, samples, Grid::new(config)));
        let state = unpack::<CountedSetting>(concat(head.clone())).multisampling;
        output::<Multisampling>(MULTISAMPLING, state);
    } else {
        stream_out::<Listed>("listed", listed);
    }
    if config.has(Feature::OcclusionCounts) {
        output::<Counting>(COUNTING, unpack::<CountedSetting>(concat(head)).counting);
    }
}

/// The primitive whose words before the varying ones are `head`.
#[named]
fn assemble(head: &[Value], found: Found, is_new: Value, grid: Grid) -> Wires<Listed> {
    let from = |start: u32| concat(head[start as usize..].to_vec());
    let Wires::<Setting> { treatment, state, varyings } = unpack::<Setting>(from(0));
    let tile = found.tile.map(|index| grid.start(index));
    let sketch = unpack::<Sketch>(from(FIGURE_START));
    let remainder = unpack::<Remainder>(from(REMAINDER_START));
    let remainder = found.entry.is_sketch.select(sketch::complete(sketch, tile), remainder);
    let Wires::<Figure> { shape, smooth, bounds, corners, area, depth } =
        sketch::unite(sketch, remainder);
    let Wires::<Trim> { radius, dashes } = unpack::<Trim>(from(TRIM_START));
    // The bounds are not in the last word, so this is ready in time.
    let bounds = Wires::<Rectangle> {
        start: bounds.start.zip_with(tile, Value::max),
        end: bounds.end.zip_with(tile, |end, tile| end.min(tile + (1_u32 << grid.side_log2))),
    }
    .register();
    Wires::<Listed> {
        primitive: Wires::<Primitive> {
            state: block_start(state),
            varyings,
            shape,
            smooth,
            bounds,
            corners,
            area,
            depth,
            radius,
            dashes,
        },
        varyings_start: found.entry.figure.wrapping_add(figure_words(found.entry)).register(),
        varying_words: found.entry.varying_words,
        handling: Wires::<Handling> { treatment, is_new, closes_tile: found.closes_tile },
    }
}
