//! Reads each tile's list back from scratch memory, and the primitives that it names.
//!
//! Entries are read two chunks ahead and primitives eight ahead, across tiles, so that memory's
//! latency is hidden. A primitive takes a clock for each of its words, and one more.

use isa::Config;
use isa::bin::{
    CHUNK_WORDS, Entry, FIGURE_START, Figure, MAX_PRIMITIVE_WORDS, ScratchWord, Setting,
    TRIM_START, Trim, VARYINGS_START,
};
use isa::state::Rectangle;
use isa::stream::{Burst, MAX_BURST_WORDS, Primitive};

use super::flow::{
    CHUNK_LOG2, Grid, block_start, read_words, scratch_burst, short_fifo, span, unstoppable,
};
use super::record::{Handling, Listed, Pass, Visit};
use crate::builder::*;
use crate::bus::reader;

/// How many primitives are asked for before the first of them is needed.
const PRIMITIVES_AHEAD: usize = 8;
/// Room for them, for the one that waits to join them, and for the one that has just left.
const WORDS_AHEAD: usize = (PRIMITIVES_AHEAD + 2) * MAX_PRIMITIVE_WORDS as usize;
/// How many varying words may wait for the early tests of their primitives.
const VARYINGS_QUEUED: usize = 512;

/// An entry, and where in the lists it was.
#[derive(Clone, Copy, Bundle)]
struct Found {
    entry: Wires<Entry>,
    tile: [Value; 2],
    closes_tile: Value,
}

/// The list reader.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("list", || {
        let scratch = input::<Pass>("pass").scratch;
        let visits = stream_in::<Visit>("visits").filter(|it| it.has_list).mailbox();
        let (announced, words) = fetch(entries(visits, scratch, config), scratch);
        unpack_primitives(announced, span(words, config), config);
    })
}

/// Follows the chunks of each list.
#[named]
fn entries(visits: Stream<Wires<Visit>>, scratch: Value, config: &Config) -> Stream<Found> {
    let Wires::<Visit> { tile, tail, .. } = visits.payload;
    let chunk = reg(uint(ScratchWord::BITS - CHUNK_LOG2)).no_reset();
    let is_last_chunk = chunk.eq(tail >> CHUNK_LOG2);
    let (requests, bursts) = channel(zero::<Burst>());
    let words = reader("list_entries", bursts.mailbox());

    let closes_tile = words.payload.last;
    let found = Found { entry: unpack::<Entry>(words.payload.data), tile, closes_tile };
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
    let bursts = asked.repeat(|_| lit(3)).pipeline(|((found, has_setting), turn), pipe| {
        let Wires::<Entry> { setting, figure, has_trim, varying_words } = found.entry;
        let fixed =
            has_trim.select(lit(VARYINGS_START - FIGURE_START), lit(TRIM_START - FIGURE_START));
        let length = (fixed + varying_words).wrap(varying_words.format());
        let rest = (length - MAX_BURST_WORDS).max(0);
        let parts = [
            (setting, has_setting.select(lit(FIGURE_START), 0)),
            (figure, length.min(MAX_BURST_WORDS)),
            (figure.wrapping_add(MAX_BURST_WORDS), rest),
        ];
        let (start, words) = turn.index.pick(&parts).register();
        pipe.keep(words.ne(0));
        scratch_burst(scratch, start, words).register()
    });
    let words = read_words("list_primitives", bursts.mailbox());
    (announced.fifo(PRIMITIVES_AHEAD), words.block_fifo(WORDS_AHEAD))
}

/// Puts primitives together again, and sends their varying words on beside them.
#[named]
fn unpack_primitives(announced: Stream<(Found, Value)>, words: Stream<Value>, config: &Config) {
    let (found, has_setting) = announced.payload;
    let head = reg(vec![Value::zero(u64::FORMAT); VARYINGS_START as usize]).no_reset();
    let (current, is_new) = reg(announced.payload).no_reset();
    let index = reg(found.entry.varying_words.format());
    let is_offered = reg(BIT);
    let (varyings, queued) = channel(u64::FORMAT);
    stream_out::<u64>("varyings", span(queued.block_fifo(VARYINGS_QUEUED), config));

    let [waiting, unpacking, copying] = states();
    when(waiting.active() & announced.valid & !is_offered, || {
        (current, is_new).set(announced.payload);
        index.set(has_setting.select(0, lit(FIGURE_START)));
        head[TRIM_START as usize..].iter().for_each(|&word| word.set(0));
        announced.accept();
        unpacking.enter();
    });
    let finish = || waiting.enter();
    unpacking.during(|| {
        words.receive(|word| {
            for (at, slot) in head.iter().enumerate() {
                when(index.eq(at), || slot.set(word));
            }
            index.increment();
            let end = current.entry.has_trim.select(lit(VARYINGS_START - 1), lit(TRIM_START - 1));
            when(index.eq(end), || {
                is_offered.set(true);
                index.set(current.entry.varying_words);
                when(current.entry.varying_words.eq(0), finish).otherwise(|| copying.enter());
            });
        });
    });
    when(copying.active() & words.valid, || {
        varyings.send(words.payload, || {
            words.accept();
            index.decrement();
            when(index.eq(1), finish);
        });
    });

    let listed = Stream::new(is_offered, assemble(&head, current, is_new, Grid::new(config)));
    when(listed.fires(), || is_offered.set(false));
    stream_out::<Listed>("listed", listed);
}

/// The primitive whose words before the varying ones are `head`.
#[named]
fn assemble(head: &[Value], found: Found, is_new: Value, grid: Grid) -> Wires<Listed> {
    let from = |start: u32| concat(head[start as usize..].to_vec());
    let Wires::<Setting> { treatment, state, varyings } = unpack::<Setting>(from(0));
    let Wires::<Figure> { shape, smooth, bounds, corners, area, depth } =
        unpack::<Figure>(from(FIGURE_START));
    let Wires::<Trim> { radius, dashes } = unpack::<Trim>(from(TRIM_START));
    let tile = found.tile.map(|index| grid.start(index));
    // The bounds are in the first word of the figure, so this is ready long before the last.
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
        varying_words: found.entry.varying_words,
        handling: Wires::<Handling> { treatment, is_new, closes_tile: found.closes_tile },
    }
}
