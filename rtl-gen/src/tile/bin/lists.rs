//! Appends to the tiles' lists, and hands them over to be rendered.
//!
//! A table on the chip knows where each list ends. Its rows for the tiles that were touched form a
//! chain, so that no other is looked at. After a reset it takes a clock a row to empty it. With
//! `overlap` it has two halves, of which one is visited while the other is appended to.

use isa::Config;
use isa::bin::{CHUNK_WORDS, Entry};

use super::WRITERS;
use super::pass::Bindings;
use super::tiles::Touch;
use crate::builder::*;
use crate::tile::flow::{CHUNK_LOG2, Grid, scratch_burst, whole_word, write_bursts};
use crate::tile::record::Visit;

/// How many words may wait to be written.
const WRITES_QUEUED: usize = 16;

/// What the table knows of a tile.
#[derive(Clone, Copy, Bundle)]
struct Row {
    /// Whether it was touched. If not, the other members mean nothing.
    is_touched: Value,
    has_backdrop: Value,
    /// The word after its last entry.
    tail: Value,
    /// The number of the tile that was first touched just before it.
    earlier: Value,
}

/// The lists of a pass.
pub struct Lists {
    pub visits: Stream<Wires<Visit>>,
    /// The lowest word that further chunks have taken.
    pub lowest_chunk: Value,
    /// Whether every entry so far is in memory.
    pub is_written: Value,
    /// Whether no tile is left to visit.
    pub is_visited: Value,
}

/// Takes `touches`. When the pass is handed over, visits its tiles and forgets them.
#[named]
pub fn lists(
    touches: Stream<Touch>,
    bound: &Bindings,
    hands_over: Value,
    config: &Config,
) -> Lists {
    let grid = Grid::new(config);
    let touch = touches.payload;
    let touched_number = grid.number(touch.tile);
    let latest = reg(touched_number.format());
    let touched = reg(uint(latest.width() + 1));
    // The same two of the pass that was handed over, and the half that it has.
    let (unvisited, next) = reg((touched, latest));
    let lent_half = reg(BIT);
    let lowest = reg(bound.chunks.format()).no_reset();
    when(bound.is_blank, || lowest.set(bound.chunks));
    let [emptying, waiting, reading, appending, visiting] = states();

    let tail = Value::zero(uint(lowest.width() + CHUNK_LOG2));
    let blank = Row { is_touched: lit(false), has_backdrop: lit(false), tail, earlier: latest };
    let is_visit = reg(BIT);
    let tails = block_ram(1 << (latest.width() + config.overlap), blank, Collision::Garbage);
    let address =
        |number: Value, is_upper: Value| concat([number, is_upper]).wrap(tails.address_format());
    let (visits, visited) = channel(zero::<Visit>());
    // A visit is looked up only when there is room for it, so that it never keeps a touch waiting.
    let may_visit = unvisited.ne(0) & visits.ready;
    let is_lent = waiting.active().select(may_visit, is_visit | emptying.active());
    let number = is_lent.select(address(next, lent_half), address(touched_number, !lent_half));
    let found = tails.read(number);
    let unseen = Row { tail: grid.first_chunk(touch.tile), ..blank };
    let row = reg(blank).no_reset();
    let (writes, words) = channel((tail, Value::zero(u64::FORMAT)));

    emptying.during(|| {
        tails.write(number, Row { is_touched: lit(false), ..row });
        next.increment();
        when(all(next.flags()), || {
            lent_half.set(!lent_half);
            when(lent_half | (config.overlap == 0), || waiting.enter());
        });
    });
    waiting.during(|| {
        is_visit.set(may_visit);
        when(touches.valid | may_visit, || reading.enter());
    });
    reading.during(|| {
        row.set(found.is_touched.select(found, unseen));
        when(is_visit, || visiting.enter()).otherwise(|| appending.enter());
    });
    appending.during(|| {
        let update = |new: Row| {
            tails.write(number, Row { is_touched: lit(true), ..new });
            when(!row.is_touched, || {
                latest.set(touched_number);
                touched.increment();
            });
            waiting.enter();
        };
        let is_full = row.tail.low(CHUNK_LOG2).eq(CHUNK_WORDS - 1);
        when(touch.is_backdrop, || {
            update(Row { has_backdrop: lit(true), ..row });
            touches.accept();
        })
        .or_when(is_full, || {
            // The entry goes into the new chunk on the next round.
            let chunk = lowest.wrapping_sub(1);
            writes.send((row.tail, chunk << CHUNK_LOG2), || {
                update(Row { tail: chunk << CHUNK_LOG2, ..row });
                lowest.set(chunk);
            });
        })
        .otherwise(|| {
            writes.send((row.tail, pack::<Entry>(touch.entry)), || {
                update(Row { tail: row.tail.wrapping_add(1), ..row });
                touches.accept();
            });
        });
    });
    visiting.during(|| {
        let Row { has_backdrop, tail, .. } = row;
        let has_list = tail.low(CHUNK_LOG2).ne(0);
        visits.send(Wires::<Visit> { tile: grid.tile(next), has_backdrop, has_list, tail }, || {
            tails.write(number, Row { is_touched: lit(false), ..row });
            next.set(row.earlier);
            unvisited.decrement();
            waiting.enter();
        });
    });
    when(hands_over, || {
        (unvisited, next, lent_half).set((touched, latest, !lent_half));
        touched.set(0);
    });

    let [places, words] = words.fork();
    let places = places.map(|(at, _)| at).fifo(WRITES_QUEUED);
    let bursts = places.map(|at| scratch_burst(bound.pass.scratch, at, lit(1)));
    let words = words.map(|(_, word)| word).fifo(WRITES_QUEUED).map(whole_word);
    let visits = visited.mailbox();
    Lists {
        lowest_chunk: lowest << CHUNK_LOG2,
        is_written: write_bursts(WRITERS[1], bursts, words) & !emptying.active(),
        is_visited: unvisited.eq(0) & !visits.valid,
        visits,
    }
}
