//! The texture cache's tags, which give each half of a block its line. The lanes are the up to four
//! halves of a footprint, and a lane has only lower or only upper ones.
//!
//! Each line that is handed out has a serial number. A tag only remembers which serial a block got;
//! it is a hit if that line is not among the oldest of the ring, which are being filled anew.

use super::decode::Coding;
use crate::builder::*;
use crate::shading::turns::Turns;
use isa::Config;
use isa::memory::BLOCK_BYTES;

/// The blocks of a footprint. Each has a bank of tags, and banks that take turns share a memory.
pub const BANKS: usize = 4;
/// The most lines that are asked for and have not yet met their first footprint.
pub const AHEAD: usize = 48;
/// The tags that one block RAM holds.
const RAM_TAGS: u32 = 512;
/// A serial counts this many bits of laps round the ring. Before they run out the tags are wiped.
const LAP_BITS: u32 = 5;
/// The stages from reading a tag to writing it.
const UNSEEN: usize = 4;
/// The clocks by which the oldest serial that hits lags behind the lines that are handed out.
const LAG: usize = 3;

/// One of a footprint's blocks.
#[derive(Clone, Copy, Bundle)]
pub struct Block {
    /// Its [`BlockAddress`](isa::format::BlockAddress), which may be two stages later than the set.
    pub address: Value,
    /// With the extensions, the word there at which it starts, and how it is read.
    pub encoded: Option<(Value, Coding)>,
    /// Which half of it is meant.
    pub is_upper: Value,
    /// Where its tag is in its bank.
    pub set: Value,
    pub is_read: Value,
}

/// Which line a block was given.
#[derive(Clone, Copy, Bundle)]
struct Tag {
    name: Value,
    serial: Value,
}

/// What the tags say of a turn's blocks.
pub struct Found {
    pub lines: Vec<Value>,
    /// A bit for each whose line is new.
    pub misses: Value,
    /// Counts the lines that have been handed out, up to and with these.
    pub handed_out: Value,
    /// Whether more blocks may start through the pipeline. It belongs to no turn.
    pub is_serving: Value,
}

/// How many tags a bank has. Four have twice as many as there are lines.
fn tag_count(config: &Config) -> u32 {
    ((config.texture_cache_kib << 10) / BLOCK_BYTES).max(RAM_TAGS)
}

/// How many tags a set has. A second way needs no more block RAM once a bank has two.
fn ways(config: &Config) -> u32 {
    (tag_count(config) / RAM_TAGS).min(2)
}

/// The width of a tag's address in the memory of its way.
fn tag_bits(config: &Config) -> u32 {
    (tag_count(config) / ways(config)).ilog2()
}

/// The width of a [`Block`]'s set.
pub fn set_bits(config: &Config) -> u32 {
    tag_bits(config) - config.fragment_clocks.ilog2()
}

/// Looks blocks up in a pipeline that never stalls, where they start only while it is `open`.
#[named]
pub fn look_up(
    config: &Config,
    line_bits: u32,
    blocks: &[Block],
    turns: Turns,
    open: Value,
    flush: Value,
) -> Found {
    let (pipe, serial, lines) = (turns.pipe, uint(line_bits + LAP_BITS), 1_usize << line_bits);
    // The next line to hand out, and the oldest that hits. A wiped tag names serial 0.
    let [next, oldest] = [reg(serial), reg(serial)];
    let like = Tag { name: name(config, &blocks[0]), serial: next };
    let way = |_| block_ram(1 << tag_bits(config), like, Collision::Garbage);
    let tags: Vec<Vec<Memory<Tag>>> =
        blocks.iter().map(|_| (0..ways(config)).map(way).collect()).collect();
    let written = blocks[0].set.age() + UNSEEN;
    // A value as it is for the turn that is some stages ahead.
    let ahead = |stages: usize, value: Value| value.delay(stages).now();

    let (mut taken, mut found) = (Vec::<Value>::new(), Vec::<Value>::new());
    for (block @ &Block { set, is_read, .. }, tags) in blocks.iter().zip(&tags) {
        let set = concat([set, turns.index]).low(tag_bits(config));
        let stored: Vec<Tag> = tags.iter().map(|way| way.read(set).register()).collect();
        let name = pipe.at(stored.age(), name(config, block));
        let decision = wire(BIT);
        let misses = pipe.at(written - 1, decision);

        let collides = set.eq(ahead(UNSEEN, set)) & pipe.valid(written) & ahead(1, misses);
        let hits = |tag: &Tag| (tag.name.eq(name) & tag.serial.ge(oldest) & !collides).register();
        let hits: Vec<Value> = stored.iter().map(hits).collect();
        let (first, last) = (stored[0].serial, stored[stored.len() - 1].serial);
        let (is_stored, kept) = (any(hits.clone()), hits[0].select(first, last));
        // The turns just ahead in this bank wrote their tags too late for that read.
        let distances = (turns.count..=UNSEEN).step_by(turns.count);
        let recent = distances.map(|stages| {
            let is_same = name.eq(ahead(stages, name)) & pipe.valid(name.age() + stages);
            (stages, is_same.register() & ahead(stages, misses))
        });
        let recent: Vec<(usize, Value)> = recent.collect();
        decision.set((is_read & !is_stored & !any(recent.iter().map(|it| it.1))).now());

        let misses = misses.register();
        let given = Tag { name, serial: pipe.at(written, next).wrapping_add(sum(taken.clone())) };
        let older = if tags.len() > 1 { last.lt(first).register() } else { lit(false) };
        for (at, way) in tags.iter().enumerate() {
            when(misses & older.eq(at), || way.write(set, given));
        }
        taken.push(misses);
        let line = misses.select(given.serial, kept).low(line_bits).register();
        let recent = recent
            .into_iter()
            .map(|(stages, hits)| pipe.at(line.age(), (hits, ahead(stages, line))));
        found.push(first_of(recent, line).register());
    }
    let misses = concat(taken);
    next.set(next.wrapping_add(misses.count_ones()));
    let handed_out = pipe.at(written + 1, next);

    let retired = next.wrapping_sub(lines - AHEAD - LAG * blocks.len());
    when(flush, || oldest.set(next)).or_when(retired.gt(oldest), || oldest.set(retired));
    // The last lap is long enough for all the blocks that are under way when it starts.
    let worn = (!next.top(LAP_BITS)).eq(0);
    let wiped = reg(uint(tag_bits(config)));
    let [wiping, serving] = states();
    serving.during(|| {
        when(worn & !open & !pipe.busy(), || wiping.enter());
    });
    wiping.during(|| {
        tags.iter().flatten().for_each(|way| way.write(wiped, like.zeros()));
        wiped.increment();
        next.set(concat([next.low(line_bits), lit(true)]));
        oldest.set(lit(lines));
        when((!wiped).eq(0), || serving.enter());
    });
    Found { lines: found, misses, handed_out, is_serving: serving.active() & !worn }
}

/// What a tag keeps of a block. Blocks outside memory are a fault whichever they are.
fn name(config: &Config, block: &Block) -> Value {
    let bits = (config.memory_bytes() / BLOCK_BYTES).next_power_of_two().ilog2();
    let shorten = |address: Value| concat([address.low(bits), address.bits(bits..).ne(0)]);
    let encoded = block.encoded.map(|(word, it)| concat([word, it.encoding, shorten(it.palette)]));
    encoded.map_or(shorten(block.address), |encoded| concat([shorten(block.address), encoded]))
}
