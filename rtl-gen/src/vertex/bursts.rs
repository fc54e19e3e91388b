//! Cuts runs of words into memory requests, or joins them.

use crate::builder::*;
use isa::memory::{BLOCK_BYTES, WORD_BYTES};
use isa::stream::Burst;

/// The bits of an address that lie within a word.
pub const WITHIN_WORD: u32 = WORD_BYTES.ilog2();
/// The words of a block, and so of the longest request.
pub const BLOCK_WORDS: u32 = BLOCK_BYTES / WORD_BYTES;

/// Consecutive words of memory.
#[derive(Clone, Copy, Bundle)]
pub struct Run {
    /// The first one's address, divided by the size of a word.
    pub first: Value,
    /// How many there are.
    pub words: Value,
}

/// A request for each block that a run touches, one a clock. No run may be empty.
#[named]
pub fn bursts(runs: Stream<Run>) -> Stream<Wires<Burst>> {
    let rest = reg(runs.payload).no_reset();
    let cutting = reg(BIT);
    when(!cutting, || {
        runs.receive(|run| (rest, cutting).set((run, lit(true))));
    });

    let in_block = (lit(BLOCK_WORDS) - rest.first.low(BLOCK_WORDS.ilog2())).as_unsigned();
    let is_last = rest.words.le(in_block);
    let words = is_last.select(rest.words.wrap(in_block.format()), in_block);
    let bursts = Stream::new(cutting, Wires::<Burst> { address: rest.first << WITHIN_WORD, words });
    when(bursts.fires(), || {
        rest.first.set((rest.first | (BLOCK_WORDS - 1)).wrapping_add(1));
        rest.words.set(rest.words.wrapping_sub(in_block));
        cutting.set(!is_last);
    });
    bursts
}

/// Joins short runs that follow one another, in memory and from clock to clock, into requests of
/// at least a block's words. Empty runs are dropped.
#[named]
pub fn coalesce(runs: Stream<Run>) -> Stream<Wires<Burst>> {
    let runs = runs.pipeline(|run, _| {
        let end = reg(run.first).no_reset();
        end.set(run.first.wrapping_add(run.words));
        (run, run.first.eq(end)).register()
    });
    let (run, follows) = runs.payload;
    let (first, words) = (reg(run.first).no_reset(), reg(up_to(2 * BLOCK_WORDS as usize - 1)));
    let extends = words.eq(0) | follows & words.lt(BLOCK_WORDS);
    let (sender, bursts) = channel(zero::<Burst>());
    let is_closed = reg(BIT);
    when(runs.valid & extends & !is_closed, || {
        when(words.eq(0), || first.set(run.first));
        words.set(words.wrapping_add(run.words));
        runs.accept();
    })
    .or_when(words.ne(0), || {
        is_closed.set(true);
        sender.send(Wires::<Burst> { address: first << WITHIN_WORD, words }, || {
            (words, is_closed).set((lit(0), lit(false)));
        });
    });
    bursts.mailbox()
}
