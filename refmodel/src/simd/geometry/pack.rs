//! Writes the [records](crate::simd::record) of a batch's vertices.

use super::program::Wanted;
use super::scaled::{self, ONE};
use super::vertex_engine::{Column, Results};
use crate::simd::lanes::{BYTE_BITS, LANES, Lanes, PAIR_BITS, apart};
use crate::simd::record;
use alloc::vec::Vec;
use isa::field::Number;
use isa::format::{UnitChannel, VertexChannel};
use isa::state::GeometryState;
use isa::vertex::Output;

/// What a word of a record holds.
#[derive(Clone, Copy)]
enum Word {
    Scalar(Output, usize),
    /// This lane of a colour and the next.
    Channels(Output, usize),
}

/// The records of a draw's vertices.
#[derive(Default)]
pub struct Layout {
    /// Those after 1/w.
    words: Vec<Word>,
    /// Where the colours of front faces lie, and those of back faces.
    pub faces: [u32; 2],
    /// The outputs that they are made of.
    pub wanted: Wanted,
}

impl Layout {
    pub fn set(&mut self, state: &GeometryState) {
        let (varyings, words) = (&state.varyings, &mut self.words);
        words.clear();
        words.extend(varyings.secondary_and_fog.then_some(Word::Scalar(Output::Fog, 0)));
        for (sampler, &used) in varyings.coordinates.iter().enumerate() {
            let lanes = 0..record::lanes(used);
            words.extend(lanes.map(|lane| Word::Scalar(Output::coordinates(sampler), lane)));
        }
        let faces = Output::COLOURS.as_chunks::<2>().0.iter();
        for (face, colours) in faces.enumerate().take(1 + usize::from(state.two_sided)) {
            self.faces[face..].fill(1 + words.len() as u32);
            for &colour in &colours[..1 + usize::from(varyings.secondary_and_fog)] {
                words.extend([0, 2].map(|lane| Word::Channels(colour, lane)));
            }
        }
        self.wanted = words.iter().fold(Wanted::default(), |wanted, word| match *word {
            Word::Scalar(output, lane) => wanted.and(output, lane + 1),
            Word::Channels(output, lane) => wanted.and(output, lane + 2),
        });
    }

    #[inline(always)]
    pub fn stride(&self) -> usize {
        1 + self.words.len()
    }

    /// Fills all but 1/w in whole lanes of records.
    pub fn pack<W: Lanes>(&self, from: &Results, records: &mut [i32]) {
        apart!(W, {
            let stride = self.stride();
            for (at, &word) in (1..stride).zip(&self.words) {
                let (Word::Scalar(output, lane) | Word::Channels(output, lane)) = word;
                let [first, second] = [from.output(output, lane), from.output(output, lane | 1)];
                for (block, records) in records.chunks_exact_mut(LANES * stride).enumerate() {
                    let values = match word {
                        Word::Scalar(..) => first.get::<W>(block),
                        Word::Channels(..) => {
                            channel::<W>(first, block) | channel::<W>(second, block) << PAIR_BITS
                        }
                    };
                    for (lane, value) in values.lanes().into_iter().enumerate() {
                        records[lane * stride + at] = value;
                    }
                }
            }
        });
    }
}

#[inline(always)]
fn channel<W: Lanes>(column: Column, block: usize) -> W {
    let unit = scaled::floor(column.get::<W>(block).clamp(0, ONE), UnitChannel::FRACTION);
    ((unit << BYTE_BITS) - unit) >> (UnitChannel::FRACTION - VertexChannel::FRACTION)
}
