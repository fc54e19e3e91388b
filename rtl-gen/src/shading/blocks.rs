//! A unit's copy of the fragment states that are on chip.
//!
//! Each word of a block has a memory of its own, so a block is read whole, and synthesis keeps
//! only the bits that are used.

use super::stream::{Part, SLOTS, StateWord};
use crate::builder::*;
use isa::memory::WORD_BYTES;
use std::marker::PhantomData;

/// The words of fragment states, which are taken as they come.
pub type StateWords = Stream<Wires<StateWord>>;

/// The unit's `state` port.
pub fn state_port() -> StateWords {
    let words = stream_in::<StateWord>("state");
    words.accept();
    words
}

/// How many words hold an `F`.
pub const fn words_of<F: Field>() -> usize {
    F::BYTES.div_ceil(WORD_BYTES as usize)
}

/// A pulse when a block of one kind has come whole, and that block, until the next one begins.
#[named]
pub fn latest<F: Field>(state: &StateWords, part: Part) -> (Value, Wires<F>) {
    let arriving = state.payload;
    let comes = |word: usize| state.valid & arriving.part.is(part) & arriving.word.eq(word);
    let latest_words = reg(vec![zero::<u64>(); words_of::<F>()]).no_reset();
    for (word, kept) in latest_words.iter().enumerate() {
        when(comes(word), || kept.set(arriving.data));
    }
    let came = reg(BIT);
    came.set(comes(latest_words.len() - 1));
    (came, unpack::<F>(concat(latest_words)))
}

/// The blocks of one kind, `count` for each slot.
pub struct Blocks<F> {
    words: Vec<Memory<Value>>,
    index_bits: u32,
    kind: PhantomData<F>,
}

impl<F: Field> Blocks<F> {
    /// Keeps them in LUT RAM.
    #[named]
    pub fn in_luts(state: &StateWords, part: Part, count: usize) -> Self {
        let index_bits = count.next_power_of_two().ilog2();
        let ram = |_| lut_ram(SLOTS << index_bits, u64::FORMAT);
        let block_words: Vec<_> = (0..words_of::<F>()).map(ram).collect();
        let blocks = Self { words: block_words, index_bits, kind: PhantomData };
        let arriving = state.payload;
        for (word, memory) in blocks.words.iter().enumerate() {
            when(state.valid & arriving.part.is(part) & arriving.word.eq(word), || {
                memory.write(blocks.address(arriving.slot, arriving.index), arriving.data);
            });
        }
        blocks
    }

    /// Where a block is, among those of its kind.
    pub fn address(&self, slot: Value, index: Value) -> Value {
        if self.index_bits == 0 { slot } else { concat([index.low(self.index_bits), slot]) }
    }

    /// A block, within the clock.
    pub fn peek(&self, address: Value) -> Wires<F> {
        unpack::<F>(concat(self.words.iter().map(|memory| memory.peek(address))))
    }
}
