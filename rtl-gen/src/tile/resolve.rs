//! Resolves a multisampled tile as it is stored, a word a clock.
//!
//! The colours of a row of pixels leave the chip one sample after another, and are summed on their
//! way. After the last comes one more line, which writes the means of the pixels that were painted.

use isa::format::Channel;

use super::samples::{SAMPLE_BITS, Samples, sample_in};
use crate::builder::*;

/// Two colours that lie side by side, and whether each has been painted.
pub type Pair = (Value, [Value; 2]);

/// Adds a pair at a column and a row of the chip to the sums, if it `is_sample`. Returns the means
/// of those that have been added in that column.
#[named]
pub fn resolve(
    (word, are_painted): Pair,
    [column, row]: [Value; 2],
    is_sample: Value,
    samples: Wires<Samples>,
) -> Pair {
    let (channels, sum) = (word.chunks(Channel::BITS), uint(Channel::BITS + SAMPLE_BITS));
    let nothing = (vec![Value::zero(sum); channels.len()], [lit(false); 2]);
    let sums = lut_ram(1 << column.width(), nothing.clone());
    let so_far = sums.peek(column);
    let (before, were_painted) = sample_in(row, samples).eq(0).select(nothing, so_far.clone());
    // Each of two samples counts twice.
    let weighted = channels.iter().map(|&it| samples.count_log2.bit(0).select(it << 1, it));
    let totals: Vec<_> = weighted.zip(before).map(|(it, before)| (it + before).wrap(sum)).collect();
    let are_painted = are_painted.zip_with(were_painted, |now, before| now | before);
    when(is_sample, || sums.write(column, (totals, are_painted)));

    let mean = |total: Value| total.with_fraction(SAMPLE_BITS).round(0).wrap(Channel::FORMAT);
    (concat(so_far.0.into_iter().map(mean)), so_far.1)
}
