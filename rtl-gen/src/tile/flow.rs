//! Stream and memory idioms that several units of the tile half use.

use isa::Config;
use isa::bin::{CHUNK_WORDS, words};
use isa::format::{Address, BlockAddress, MAX_SIDE_LOG2};
use isa::memory::{BLOCK_BYTES, WORD_BYTES};
use isa::stream::{Burst, WriteWord};

use crate::builder::*;
use crate::bus::{reader, writer};

/// How many primitives may lie between two units.
pub const PRIMITIVES_QUEUED: usize = 16;
/// The bits of a [`ScratchWord`](isa::bin::ScratchWord) that count within a chunk.
pub const CHUNK_LOG2: u32 = CHUNK_WORDS.ilog2();
/// How many results may still come to a queue once [`catch`] has said that it has no room.
const MOST_UNDER_WAY: usize = 8;
/// The width of the count of a writer's unfinished bursts.
const PENDING_BITS: u32 = 6;

/// Whether the configuration asks for a fragment in every clock, or rather for less hardware.
pub fn is_full_rate(config: &Config) -> bool {
    config.fragment_clocks == 1
}

/// `a + b + carry`, wrapped, from one adder: the carry comes in from a place below the others.
pub fn add_carrying(a: Value, b: Value, carry: Value) -> Value {
    (concat([lit(true), a]).wrapping_add(concat([carry, b])) >> 1).reinterpret(a.format())
}

/// Registers both directions, as cheaply as the rate allows.
pub fn cut<T: Bundle>(items: Stream<T>, config: &Config) -> Stream<T> {
    if is_full_rate(config) { items.buffer() } else { items.mailbox() }
}

/// Gives a stream a clock to cross the chip, from a block RAM or to another unit. The hardware for
/// a lower rate is smaller and has no LUTs to spare, so it goes without.
pub fn span<T: Bundle>(items: Stream<T>, config: &Config) -> Stream<T> {
    if is_full_rate(config) { items.buffer() } else { items }
}

/// A FIFO of few but wide items: in LUTs where those can be spared, and else in block RAM.
pub fn short_fifo<T: Bundle>(items: Stream<T>, depth: usize, config: &Config) -> Stream<T> {
    if is_full_rate(config) { items.fifo(depth).register() } else { items.block_fifo(depth) }
}

/// Registers `valid` and `ready` and copies nothing, at an item in three clocks.
#[named]
pub fn lend<T: Bundle>(items: Stream<T>) -> Stream<T> {
    let [is_offered, has_gone] = reg([lit(false); 2]);
    let offered = Stream::new(is_offered, items.payload);
    is_offered.set(is_offered.select(!offered.ready, items.valid & !has_gone));
    has_gone.set(offered.fires());
    items.ready.set(has_gone);
    offered
}

/// The words of a reader that asks only for what it has room for, so that memory never waits.
pub fn read_words(name: &str, bursts: Stream<Wires<Burst>>) -> Stream<Value> {
    let (arrives, word) = unstalled(reader(name, bursts));
    unstoppable(arrives, word.data)
}

/// The stream of what cannot wait, for a consumer that is known to have room.
pub fn unstoppable<T: Bundle>(arrives: Value, item: T) -> Stream<T> {
    let items = Stream::new(arrives, item);
    check(items.ready | !arrives, "what cannot wait found no room");
    items
}

/// Takes every item at once, so that a pipeline before never stalls. Returns `valid` and the item.
pub fn unstalled<T: Bundle>(items: Stream<T>) -> (Value, T) {
    let taken = (items.valid, items.payload.clone());
    items.discard();
    taken
}

/// Puts the results of a pipeline that never stalls into a `queue` of `depth`. The flag says
/// whether that has room for [`MOST_UNDER_WAY`] more.
#[named]
pub fn catch<T: Bundle>(
    arrives: Value,
    item: T,
    depth: usize,
    queue: fn(Stream<T>, usize) -> Stream<T>,
) -> (Stream<T>, Value) {
    let queued = queue(unstoppable(arrives, item), depth);
    let waiting = reg(up_to(depth));
    waiting.count(arrives, queued.fires());
    (queued, waiting.lt(depth - MOST_UNDER_WAY))
}

/// Pairs each item with the head of `groups`, which moves on after an item that is its `last`.
pub fn within<T: Bundle, G: Bundle>(
    items: Stream<T>,
    groups: Stream<G>,
    last: impl FnOnce(T) -> Value,
) -> Stream<(T, G)> {
    let paired = Stream::new(items.valid & groups.valid, (items.payload.clone(), groups.payload));
    items.ready.set(paired.fires());
    groups.ready.set(paired.fires() & last(items.payload));
    paired
}

/// Emits each item for the turns from 0 to its `last`. The path to `ready` is shorter than that of
/// [`Stream::repeat`], which must allow for no turn at all.
#[named]
pub fn turns<T: Bundle>(items: Stream<T>, last: impl FnOnce(T) -> Value) -> Stream<(T, Turn)> {
    let last = last(items.payload.clone());
    let index = reg(last.format());
    let turn = Turn { index, last: index.eq(last) };
    let turns = Stream::new(items.valid, (items.payload, turn));
    when(turns.fires(), || index.set(turn.last.select(0, index.wrapping_add(1))));
    items.ready.set(turns.ready & turn.last);
    turns
}

/// A value that each item in stage `age` makes from the one before's. It is ready a stage later.
pub fn running(
    pipe: Pipeline,
    age: usize,
    format: Format,
    next: impl FnOnce(Value) -> Value,
) -> Value {
    let total = reg(format).no_reset();
    total.set(next(pipe.at(age, total)).wrap(format));
    pipe.at(age + 1, total)
}

/// Declares the ports of a writer, and says whether all its bursts are in memory.
#[named]
pub fn write_bursts(
    name: &str,
    bursts: Stream<Wires<Burst>>,
    words: Stream<Wires<WriteWord>>,
) -> Value {
    let unwritten = reg(uint(PENDING_BITS));
    let offered = bursts.valid;
    let counted = bursts.gate(!unwritten.top(1));
    unwritten.count(counted.fires(), writer(name, counted.mailbox(), words));
    !offered & unwritten.eq(0)
}

/// A word that is written whole.
pub fn whole_word(data: Value) -> Wires<WriteWord> {
    Wires::<WriteWord> { data, strobes: lit(true).replicate(WORD_BYTES as usize) }
}

/// The block that holds a byte.
pub fn block_of(address: Value) -> Value {
    address.top(BlockAddress::BITS)
}

/// The first byte of a block.
pub fn block_start(block: Value) -> Value {
    (block * BLOCK_BYTES).wrap(Address::FORMAT)
}

/// A burst in the scratch memory that starts at the block `scratch`.
pub fn scratch_burst(scratch: Value, start: Value, words: Value) -> Wires<Burst> {
    fit::<Burst>(Wires::<Burst> {
        address: block_start(scratch).wrapping_add(start * WORD_BYTES),
        words,
    })
}

/// A field as it lies in scratch memory.
pub fn to_words<F: Field>(wires: Wires<F>) -> Vec<Value> {
    pack::<F>(wires).low(words::<F>() * u64::BITS).chunks(u64::BITS)
}

/// How tiles are numbered and held.
#[derive(Clone, Copy)]
pub struct Grid {
    /// The bits of a pixel's column or row within a tile.
    pub side_log2: u32,
    /// The bits of a tile's column or row.
    pub index_bits: u32,
    /// How many tiles the chip holds.
    pub banks: usize,
}

impl Grid {
    pub fn new(config: &Config) -> Self {
        let side_log2 = config.tile_side.ilog2();
        let banks = if is_full_rate(config) { 2 } else { 1 };
        Self { side_log2, index_bits: MAX_SIDE_LOG2 - side_log2, banks }
    }

    /// One number for a tile's column and row.
    pub fn number(self, tile: [Value; 2]) -> Value {
        concat(tile.map(|index| index.low(self.index_bits)))
    }

    /// The column and row of the tile with this number.
    pub fn tile(self, number: Value) -> [Value; 2] {
        [number.low(self.index_bits), number.top(self.index_bits)]
    }

    /// The first pixel of a tile's column or row.
    pub fn start(self, index: Value) -> Value {
        index.low(self.index_bits) << self.side_log2
    }

    /// Where a tile's list starts.
    pub fn first_chunk(self, tile: [Value; 2]) -> Value {
        self.number(tile) << CHUNK_LOG2
    }
}
