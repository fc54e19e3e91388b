//! Appends to the tiles' lists, and hands them over to be rendered.
//!
//! A table on the chip knows where each list ends. Its rows for the tiles that were touched form a
//! chain, so that no other is looked at. After a reset it takes a clock a row to empty it.

use isa::bin::{CHUNK_WORDS, Entry};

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
    pub is_empty: Value,
}

/// Takes `touches`, or while `rendering` visits the tiles and forgets them.
#[named]
pub fn lists(touches: Stream<Touch>, bound: &Bindings, grid: Grid, rendering: Value) -> Lists {
    let touch = touches.payload;
    let touched_number = grid.number(touch.tile);
    let latest = reg(touched_number.format());
    let touched = reg(uint(latest.width() + 1));
    let lowest = reg(bound.chunks.format()).no_reset();
    when(bound.is_blank, || lowest.set(bound.chunks));
    let [emptying, waiting, reading, appending, visiting] = states();

    let tail = Value::zero(uint(lowest.width() + CHUNK_LOG2));
    let blank = Row { is_touched: lit(false), has_backdrop: lit(false), tail, earlier: latest };
    let tails = block_ram(1 << latest.width(), blank, Collision::Garbage);
    let number = (rendering | emptying.active()).select(latest, touched_number);
    let found = tails.read(number);
    let unseen = Row { tail: grid.first_chunk(touch.tile), ..blank };
    let row = reg(blank).no_reset();
    let (writes, words) = channel((tail, Value::zero(u64::FORMAT)));
    let (visits, visited) = channel(zero::<Visit>());

    emptying.during(|| {
        tails.write(number, Row { is_touched: lit(false), ..row });
        latest.increment();
        when(all(latest.flags()), || waiting.enter());
    });
    when(waiting.active() & (touches.valid | rendering & touched.ne(0)), || reading.enter());
    reading.during(|| {
        row.set(found.is_touched.select(found, unseen));
        when(rendering, || visiting.enter()).otherwise(|| appending.enter());
    });
    appending.during(|| {
        let update = |new: Row| {
            tails.write(number, Row { is_touched: lit(true), ..new });
            when(!row.is_touched, || {
                latest.set(number);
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
        visits.send(
            Wires::<Visit> { tile: grid.tile(latest), has_backdrop, has_list, tail },
            || {
                tails.write(number, Row { is_touched: lit(false), ..row });
                latest.set(row.earlier);
                touched.decrement();
                waiting.enter();
            },
        );
    });

    let [places, words] = words.fork();
    let places = places.map(|(at, _)| at).fifo(WRITES_QUEUED);
    let bursts = places.map(|at| scratch_burst(bound.pass.scratch, at, lit(1)));
    let words = words.map(|(_, word)| word).fifo(WRITES_QUEUED).map(whole_word);
    let visits = visited.mailbox();
    Lists {
        lowest_chunk: lowest << CHUNK_LOG2,
        is_written: write_bursts("bin_entries", bursts, words),
        is_empty: touched.eq(0) & !visits.valid,
        visits,
    }
}
