//! Finds the blocks of memory that hold a footprint, as [`isa::memory::LevelLayout`] lays them out.
//!
//! Neighbouring blocks in a row also have an even and an odd index, and neighbouring halves of
//! blocks in a column are a lower and an upper one. So the up to four halves of a footprint fall in
//! different banks of the cache's tags and never evict one another.

use super::cache::{Footprint, Half};
use super::decode::{Coding, WORD};
use super::samplers::Samplers;
use super::tags::Block;
use crate::builder::*;
use crate::shading::blocks::StateWords;
use crate::shading::stream::{Part, SLOTS, WordIndex};
use crate::shading::turns::Turns;
use isa::Config;
use isa::format::BlockAddress;
use isa::memory::{TEXEL_BLOCK_LOG2, WORD_BYTES};
use isa::shading::MAX_LEVELS;
use isa::texture::Encoding;

/// One of the two texels along an axis.
#[derive(Clone, Copy, Bundle)]
pub struct Side {
    /// Its index in the stored level.
    pub index: Value,
    /// Whether it comes from memory. Otherwise it has the border colour, or no share.
    pub is_read: Value,
}

/// The addresses of the levels, which lead each [`Sampler`](isa::shading::Sampler).
///
/// An address lies within two neighbouring halves of words, so the low and the high halves are
/// kept in a memory each.
pub struct Levels {
    halves: [Memory<Value>; 2],
}

#[named]
impl Levels {
    /// The stages that [`Self::base`] takes.
    pub const STAGES: usize = 3;

    pub fn new(state: &StateWords, samplers: &Samplers, config: &Config) -> Self {
        let arriving = state.payload;
        let depth = (SLOTS * config.samplers().next_power_of_two()) << arriving.word.width();
        let level_halves = [0, 1].map(|_| block_ram(depth, u32::FORMAT, Collision::Garbage));
        let address = concat([arriving.word, samplers.address(arriving.slot, arriving.index)]);
        when(state.valid & arriving.part.is(Part::Sampler), || {
            for (memory, half) in level_halves.iter().zip(arriving.data.chunks(u32::BITS)) {
                memory.write(address, half);
            }
        });
        Self { halves: level_halves }
    }

    /// A level's [`BlockAddress`].
    pub fn base(&self, sampler: Value, level: Value) -> Value {
        let starts = (0..MAX_LEVELS as u32).map(|level| level * BlockAddress::BITS);
        let word = |bit: u32| Value::constant(WordIndex::FORMAT, bit / u64::BITS);
        let words: Vec<_> = starts.clone().map(|bit| [word(bit + u32::BITS), word(bit)]).collect();
        let words = level.pick(&words);
        let halves = [0, 1].map(|half| self.halves[half].read(concat([words[half], sampler])));
        let ring = concat(halves.register()).replicate(2);
        let bases: Vec<_> =
            starts.map(|bit| (ring >> (bit % u64::BITS)).low(BlockAddress::BITS)).collect();
        level.pick(&bases).register()
    }
}

/// Where one level lies.
#[derive(Clone, Copy, Bundle)]
pub struct Level {
    pub base: Value,
    /// The base-2 logarithms of the blocks in a row and in a slice.
    pub strides_log2: [Value; 2],
    pub coding: Option<Coding>,
}

/// The base-2 logarithm of the blocks along a side. Where t does not count, there is one row and
/// one slice, and its side does not matter.
pub fn blocks_log2(size_log2: Value, has_border: Value) -> Value {
    let side_log2 = size_log2.wrapping_add(has_border).register();
    side_log2.max(TEXEL_BLOCK_LOG2).wrapping_sub(TEXEL_BLOCK_LOG2).register()
}

#[named]
impl Level {
    /// The footprint of the even and odd `columns` and `rows` in a slice. The lanes are its blocks.
    pub fn footprint(
        &self,
        [columns, rows]: [[Side; 2]; 2],
        slice: Side,
        set_bits: u32,
        turns: Turns,
    ) -> Footprint {
        let columns = columns.map(|it| Side { is_read: it.is_read & slice.is_read, ..it });
        let reversed = concat(slice.index.low(set_bits).flags().into_iter().rev());
        let salt = scramble(self.base, set_bits) ^ reversed;
        let offset = |index: Value, places| index.fit(BlockAddress::FORMAT).wrapping_shl(places);
        let slice_offset = offset(slice.index, self.strides_log2[1]).register();

        let parities = [0, 1, 2, 3].map(|block| [block % 2 == 1, block / 2 == 1].map(lit));
        let blocks = turns.deal(parities).into_iter().map(|[odd_column, is_upper]| {
            let column = part_of(columns, TEXEL_BLOCK_LOG2, odd_column);
            let half = part_of(rows, TEXEL_BLOCK_LOG2 - 1, is_upper);
            let row_offset =
                (slice_offset | offset(half.index >> 1, self.strides_log2[0])).register();
            // Sets tile the level, and each level and slice has them in another order.
            let [x, y] = [(column, set_bits / 2), (half, set_bits.div_ceil(2))]
                .map(|(side, bits)| (side.index >> 1).low(bits));
            let (offset, word) = self.place(row_offset | column.index);
            Block {
                address: self.base.wrapping_add(offset).register(),
                encoded: word.zip(self.coding).register(),
                is_upper,
                set: concat([x, y]) ^ salt,
                is_read: half.is_read & column.is_read,
            }
        });
        let halves = |sides: [Side; 2], part_log2: u32| {
            sides.map(|Side { index, is_read }| Half {
                is_read,
                block: index.bit(part_log2),
                pair: index.bit(1),
            })
        };
        let (columns, rows) =
            (halves(columns, TEXEL_BLOCK_LOG2), halves(rows, TEXEL_BLOCK_LOG2 - 1));
        Footprint { blocks: blocks.collect(), columns, rows }
    }

    /// In which 64 bytes of the level the block of this number starts, and at which word of them.
    fn place(&self, number: Value) -> (Value, Option<Value>) {
        let Some(coding) = self.coding else { return (number, None) };
        let word = coding.encoding.switch(|it: Encoding| number * (it.block_bytes() / WORD_BYTES));
        (word >> WORD.bits, Some(word.low(WORD.bits)))
    }
}

/// A hash of a level's address, to which every bit adds a pattern of its own. Folding the address
/// is not enough: two levels of a texture lie a power of two apart, and would evict each other.
fn scramble(base: Value, bits: u32) -> Value {
    const GOLDEN: u32 = 0x9e37_79b1;
    let pattern = |bit: u32| (bit + 1).pow(2).wrapping_mul(GOLDEN) >> (u32::BITS - bits);
    concat((0..bits).map(|place| {
        let inputs = (0..base.width()).filter(|&bit| pattern(bit) >> place & 1 == 1);
        let inputs: Vec<_> = inputs.map(|bit| base.bit(bit)).collect();
        reduce(&inputs, &mut |a, b| a ^ b).unwrap_or(lit(false))
    }))
}

/// The even or the odd part that two texels lie in, where their axis has parts of this size.
fn part_of(texels: [Side; 2], size_log2: u32, is_odd: Value) -> Side {
    let [first, second] = texels.map(|texel| {
        let index = texel.index >> size_log2;
        Side { index, is_read: texel.is_read & index.bit(0).eq(is_odd) }
    });
    first.is_read.select(first, second).register()
}
