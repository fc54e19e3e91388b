//! The texture cache. It gives a footprint a clock, and fills lines at the same time.
//!
//! Lines are handed out in a ring, so any block can have any line, and each line has a serial
//! number. A tag only remembers which serial a block got; it is a hit if that line is not among the
//! [`RETIRING`] oldest. Tags are checked hundreds of footprints ahead of the data, and memory is
//! asked at once, as far as retiring lines can take the answers. No footprint that waits names
//! those, so words go straight into their lines, and a hit never waits for a later miss.

use crate::builder::*;
use crate::bus;
use crate::shading::each::each_set;
use isa::Config;
use isa::format::Rgba;
use isa::memory::{BLOCK_BYTES, WORD_BYTES};
use isa::stream::{Burst, ReadWord};
use std::array::from_fn;

/// The width of a tag's index in its bank.
pub const SET_BITS: u32 = 9;
/// The banks of tags, and of texels.
const BANKS: usize = 4;
/// The oldest lines, which no longer hit.
const RETIRING: usize = 28;
/// The most lines that are asked for and have not yet met their first footprint. It is less than
/// [`RETIRING`] by what one footprint can take before the oldest serial follows.
const AHEAD: usize = RETIRING - BANKS;
/// A serial counts this many bits of laps round the ring. Before they run out the tags are wiped.
const LAP_BITS: u32 = 6;
const WAITING_FOOTPRINTS: usize = 256;
const WAITING_MISSES: usize = 16;
const BLOCK_WORDS: u32 = BLOCK_BYTES / WORD_BYTES;

/// Two by two texels. Everything in it is ordered even, then odd.
#[derive(Clone, Copy, Bundle)]
pub struct Footprint {
    /// The blocks that hold them, by row and then column of blocks.
    pub blocks: [[Block; 2]; 2],
    pub columns: [Half; 2],
    pub rows: [Half; 2],
}

#[derive(Clone, Copy, Bundle)]
pub struct Block {
    /// Its [`BlockAddress`](isa::format::BlockAddress).
    pub address: Value,
    /// Where its tag is.
    pub set: Value,
    pub is_read: Value,
}

/// A column or a row of a footprint.
#[derive(Clone, Copy, Bundle)]
pub struct Half {
    pub is_read: Value,
    /// Whether it lies in the odd block.
    pub block: Value,
    /// Which pair of columns or rows of that block it lies in.
    pub pair: Value,
}

/// A texel, which means something only if it `is_read`.
#[derive(Clone, Copy, Bundle)]
pub struct Fetched {
    pub colour: Wires<Rgba>,
    pub is_read: Value,
}

/// Which line a block was given.
#[derive(Clone, Copy, Bundle)]
struct Tag {
    name: Value,
    serial: Value,
}

/// The texels of each footprint, by row and then column. It declares the unit's memory ports.
#[named]
pub fn fetch<T: Bundle>(
    config: &Config,
    footprints: Stream<(Footprint, T)>,
    flush: Value,
) -> Stream<([[Fetched; 2]; 2], T)> {
    let line_bits = ((config.texture_cache_kib << 10) / BLOCK_BYTES).ilog2();
    let [missing, waiting] = check_tags(config, line_bits, footprints, flush).fork();

    let waiting = waiting.map(|((footprint, rest), serials, misses)| {
        let places = footprint.rows.map(|row| {
            footprint.columns.map(|column| {
                let line = concat([column.block, row.block]).pick(&serials).low(line_bits);
                (concat([column.pair, row.pair, line]), column.is_read & row.is_read)
            })
        });
        (places, misses.count_ones(), rest)
    });
    let missing =
        missing.filter(|(_, _, misses)| misses.ne(0)).map(|((footprint, _), _, misses)| {
            (footprint.blocks.map(|row| row.map(|block| block.address)), misses)
        });
    let missing = each_set(missing.register().register(), |(_, misses)| misses)
        .map(|((addresses, _), miss)| miss.index.pick(addresses.as_flattened()));

    // The lines that were asked for, and those that have come, less those that have been met.
    let [asked, filled] = [reg(up_to(AHEAD)), reg(up_to(AHEAD))];
    let requests = missing.fifo(WAITING_MISSES).gate(asked.ne(AHEAD));
    let asks = requests.fires();
    let bursts = requests.register().map(|block| Wires::<Burst> {
        address: block << BLOCK_BYTES.ilog2(),
        words: lit(BLOCK_WORDS),
    });
    let (texels, completes) = fill(line_bits, bus::reader(super::READER, bursts).register());
    let waiting = waiting.block_fifo(WAITING_FOOTPRINTS);
    let (_, new_lines, _) = waiting.payload;
    let ready = waiting.gate(filled.ge(new_lines));
    let met = ready.fires().select(new_lines, 0);
    asked.set((asked + asks).wrapping_sub(met).wrap(asked.format()));
    filled.set((filled + completes).wrapping_sub(met).wrap(filled.format()));

    ready
        .pipeline(|(places, _, rest), _| {
            let fetched = from_fn(|row| {
                from_fn(|column| {
                    let (address, is_read) = places[row][column];
                    Fetched { colour: texels[row][column].read(address).register(), is_read }
                })
            });
            (fetched, rest)
        })
        .register()
}

/// Gives each footprint its blocks' serials, and a bit for each that is new.
#[named]
fn check_tags<T: Bundle>(
    config: &Config,
    line_bits: u32,
    footprints: Stream<(Footprint, T)>,
    flush: Value,
) -> Stream<((Footprint, T), [Value; BANKS], Value)> {
    let (serial, lines) = (uint(line_bits + LAP_BITS), 1_usize << line_bits);
    // The next line to hand out, and the oldest that hits. A wiped tag names serial 0.
    let [next, oldest] = [reg(serial), reg(serial)];
    let wiped = reg(uint(SET_BITS));
    let [wiping, serving] = states();
    let worn = (!next.top(LAP_BITS)).eq(0);

    let (item, pipe) = Pipeline::start(footprints.gate(serving.active() & !worn));
    let blocks = item.0.blocks.as_flattened();
    let like = Tag { name: name(config, blocks[0].address), serial: next };
    let tags: [_; BANKS] = from_fn(|_| block_ram(1 << SET_BITS, like, Collision::Old));
    let mut taken = Vec::new();
    let found: [_; BANKS] = from_fn(|bank| {
        let Block { address, set, is_read } = blocks[bank];
        let stored = tags[bank].read(set).register();
        let name = pipe.at(stored.age(), name(config, address));

        // The two footprints ahead wrote their tags too late for that read.
        let recent_tags = reg([like; 2]).no_reset();
        let recent_misses = reg(zero::<[bool; 2]>());
        let recent = [0, 1].map(|age| {
            (recent_misses[age] & recent_tags[age].name.eq(name), recent_tags[age].serial)
        });
        let hits = stored.name.eq(name) & stored.serial.ge(oldest) | recent[0].0 | recent[1].0;
        let misses = is_read & !hits;
        let given =
            Tag { name, serial: pipe.at(name.age(), next).wrapping_add(sum(taken.clone())) };
        taken.push(misses);
        when(misses, || tags[bank].write(set, given));
        recent_tags.set([given, recent_tags[0]]);
        when(pipe.fires(name.age()), || recent_misses.set([misses.now(), recent_misses[0]]));
        when(flush | wiping.active(), || recent_misses.set(zero::<[bool; 2]>()));
        misses.select(given.serial, first_of(recent, stored.serial))
    });
    let misses = concat(taken);
    when(misses.ne(0), || next.set(next.wrapping_add(misses.count_ones())));

    let retired = next.wrapping_sub(lines - RETIRING);
    when(flush, || oldest.set(next)).or_when(retired.gt(oldest), || oldest.set(retired));
    serving.during(|| {
        when(worn & !pipe.busy(), || wiping.enter());
    });
    wiping.during(|| {
        tags.iter().for_each(|bank| bank.write(wiped, like.zeros()));
        wiped.increment();
        next.set(concat([next.low(line_bits), lit(true)]));
        oldest.set(lit(lines));
        when((!wiped).eq(0), || serving.enter());
    });
    let (found, misses) = (found, misses).register();
    pipe.finish((item, found, misses))
}

/// What a tag keeps of a block's address. Blocks outside memory are a fault whichever they are.
fn name(config: &Config, block: Value) -> Value {
    let bits = (config.memory_bytes() / BLOCK_BYTES).next_power_of_two().ilog2();
    concat([block.low(bits), block.bits(bits..).ne(0)])
}

/// The banks of texels, by the parity of their row and then column, which fill line after line.
/// The flag pulses when a line is complete.
#[named]
fn fill(line_bits: u32, words: Stream<Wires<ReadWord>>) -> ([[Memory<Wires<Rgba>>; 2]; 2], Value) {
    let filling = reg(uint(line_bits + BLOCK_WORDS.ilog2()));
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
