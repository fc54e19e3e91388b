//! The texture cache. It gives a footprint in each fragment's clocks, and fills lines meanwhile.
//!
//! A line is half a block: four texels by two. Lines are handed out in a ring, so any half can have
//! any line. The [tags](super::tags) are checked hundreds of clocks ahead of the data, and memory is
//! asked at once, as far as the oldest lines, which no longer hit, can take the answers. No footprint
//! that waits names those, so words go straight into their lines, and a hit never waits for a later
//! miss.

use super::decode::{self, Coding, Line};
use super::tags::{self, AHEAD, BANKS, Block};
use crate::builder::*;
use crate::bus;
use crate::shading::each::each_set;
use crate::shading::turns::Turns;
use crate::tally::Tally;
use isa::Config;
use isa::counter::Event;
use isa::format::Rgba;
use isa::memory::{BLOCK_BYTES, WORD_BYTES};
use isa::stream::{Burst, ReadWord};
use std::array::from_fn;

/// How many clocks of footprints may wait for their lines.
const WAITING_TURNS: usize = 256;
/// Counts lines, wrapping. The counts are never half its range apart.
const LINE_COUNT: Format = up_to(2 * AHEAD);
const LINE_BYTES: u32 = BLOCK_BYTES / 2;
pub const LINE_WORDS: u32 = LINE_BYTES / WORD_BYTES;

/// Two by two texels. Everything in it is ordered even, then odd.
pub struct Footprint {
    /// The halves of blocks that hold them, lower and then upper, each of the even and then the odd
    /// column of blocks: all four, or this turn's.
    pub blocks: Vec<Block>,
    pub columns: [Half; 2],
    pub rows: [Half; 2],
}

/// A column or a row of a footprint.
#[derive(Clone, Copy, Bundle)]
pub struct Half {
    pub is_read: Value,
    /// Whether it lies in the odd column of blocks, or in an upper half.
    pub block: Value,
    /// Which pair of a block's columns it lies in, if it is a column.
    pub pair: Value,
}

/// A texel, which means something only if it `is_read`.
#[derive(Clone, Copy, Bundle)]
pub struct Fetched {
    pub colour: Wires<Rgba>,
    pub is_read: Value,
}

/// A turn's blocks, of which some need a line filled.
#[derive(Clone, Bundle)]
struct Missing {
    /// The [`Line`]'s address and word of each.
    starts: Vec<(Value, Option<Value>)>,
    coding: Option<Coding>,
    /// A bit for each that does.
    misses: Value,
}

/// Finds each item's texels, by row and then column, in the pipeline that it returns. `locate`
/// gives an item's footprint, and what goes on with it. An item enters that pipeline only while
/// `may_read` is set. This declares the unit's memory ports.
#[named]
pub fn fetch<T: Bundle, U: Bundle>(
    config: &Config,
    items: Stream<T>,
    [flush, may_read]: [Value; 2],
    locate: impl FnOnce(T, Turns) -> (Footprint, U),
) -> ([[Fetched; 2]; 2], U, Turns) {
    let clocks = config.fragment_clocks as usize;
    let line_bits = ((config.texture_cache_kib << 10) / LINE_BYTES).ilog2();
    let open = reg(BIT);
    let (item, turns) = Turns::start(items, clocks, open);
    let (Footprint { blocks, columns, rows }, rest) = locate(item, turns);
    let found = tags::look_up(config, line_bits, &blocks, turns, open, flush);

    let lines: [Value; BANKS] = turns.collect(found.lines.into_iter());
    let (columns, rows, rest) = turns.carry(lines.age(), (columns, rows, rest));
    let places = rows.map(|row| {
        columns.map(|column| {
            let line = concat([column.block, row.block]).pick(&lines);
            (concat([column.pair, line]), column.is_read & row.is_read)
        })
    });
    let needed = found.handed_out.low(LINE_COUNT.bits);
    let room = WAITING_TURNS / clocks;
    let waiting = turns.tap(turns.is_last(), (places, needed, rest)).block_fifo(2 * room);
    let start = |it: &Block| (concat([it.is_upper, it.address]), it.encoded.map(|it| it.0));
    let (starts, coding) = (blocks.iter().map(start).collect(), blocks[0].encoded.map(|it| it.1));
    let missing = turns.tap(found.misses.ne(0), Missing { starts, coding, misses: found.misses });
    turns.run_out();
    let under_way = reg(up_to(room));
    under_way.count(turns.pipe.valid(0) & turns.is_last().now(), waiting.fires());
    open.set(found.is_serving & under_way.lt(room));

    // The lines that were asked for, that have come, and that have met their first footprint.
    let [asked, filled, met] = [(); 3].map(|()| reg(LINE_COUNT));
    let (texels, completes) = fill(line_bits, ask(missing, [asked, met], flush).register());
    when(completes, || filled.increment());
    let (_, needed, _) = waiting.payload;
    when(waiting.fires(), || met.set(needed));
    let mut tally = Tally::new(config);
    tally.event(Event::TexelHit, waiting.fires() & needed.eq(met));
    tally.event(Event::TexelMiss, waiting.fires() & needed.ne(met));
    tally.export();
    let has_lines = !filled.wrapping_sub(needed).top(1);
    let ((places, _, rest), turns) = Turns::start(waiting.gate(has_lines), clocks, may_read);
    let fetched = from_fn(|row| {
        from_fn(|column| {
            let (address, is_read) = places[row][column];
            Fetched { colour: texels[row][column].read(address), is_read }
        })
    });
    (fetched, rest, turns)
}

/// Reads each line that has its bit, in order, but no more than [`AHEAD`] past those `met`.
#[named]
fn ask(
    missing: Stream<Missing>,
    [asked, met]: [Value; 2],
    flush: Value,
) -> Stream<Wires<ReadWord>> {
    let missing = each_set(missing.block_fifo(2 * WAITING_TURNS), |it| it.misses);
    // The mailbox takes nothing in the clock by which this flag lags.
    let may_ask = reg(BIT);
    may_ask.set(asked.wrapping_sub(met).ne(AHEAD));
    let requests = missing.map(|(it, miss)| (miss.index.pick(&it.starts), it.coding)).gate(may_ask);
    when(requests.fires(), || asked.increment());
    let requests = requests.mailbox();
    if let ((address, Some(word)), Some(coding)) = requests.payload {
        return decode::read(requests.map(|_| Line { address, word, coding }), flush);
    }
    let bursts = requests.map(|((line, _), _)| Wires::<Burst> {
        address: line << LINE_BYTES.ilog2(),
        words: lit(LINE_WORDS),
    });
    bus::reader(super::READER, bursts)
}

/// The banks of texels, by the parity of their row and then column, which fill line after line.
/// The flag pulses when a line is complete.
#[named]
fn fill(line_bits: u32, words: Stream<Wires<ReadWord>>) -> ([[Memory<Wires<Rgba>>; 2]; 2], Value) {
    let filling = reg(uint(line_bits + LINE_WORDS.ilog2()));
    // A word is a pair of columns, and a row of a block is two words.
    let (pair, odd_row, rest) = (filling.bit(0), filling.bit(1), filling.bits(2..));
    let address = concat([pair, rest]);
    let banks: [[_; 2]; 2] = from_fn(|_| {
        from_fn(|_| block_ram(1 << address.width(), zero::<Rgba>(), Collision::Garbage))
    });
    words.receive(|word| {
        filling.increment();
        for (row, banks) in banks.iter().enumerate() {
            for (bank, texel) in banks.iter().zip(unpack::<[Rgba; 2]>(word.data)) {
                when(odd_row.eq(row), || bank.write(address, texel));
            }
        }
    });
    (banks, words.valid & words.payload.last)
}
