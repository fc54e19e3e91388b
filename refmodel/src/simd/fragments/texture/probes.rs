//! Anisotropic filtering for a run: each round takes one probe of every quad that has so many.

use super::Sampling;
use super::detail::{Choices, GROUP};
use super::filter::Taps;
use crate::simd::fragments::block::{Marks, Pixels, RUN, Row};
use crate::simd::lanes::{Aligned, LANES, Lanes, apart, marked, pair};
use crate::texture::Texel;
use isa::field::Number;
use isa::format::{Lod, ProbeSpan};
use isa::texture::{ANISOTROPY_SLACK, MAX_PROBES_LOG2};

const HALF: i32 = 1 << (MAX_PROBES_LOG2 - 1);
const BYTE: i32 = u8::MAX as i32;

/// The probes of each quad, in the order of [`Choices`].
pub struct Probes {
    /// The base-2 logarithm of their count, and the s and the t of their span.
    groups: Aligned<[[Pixels; 3]; RUN / GROUP]>,
    /// For each power of two, the blocks with a quad that has more, and perhaps some past the run.
    beyond: [Marks; MAX_PROBES_LOG2 as usize],
    places: [Row; 2],
    /// Widened bytes, weighted as if every quad had the most probes.
    sums: [Row; 2],
}

impl Default for Probes {
    fn default() -> Self {
        let (beyond, places, sums) = Default::default();
        Self { groups: Aligned([[[0; LANES]; 3]; _]), beyond, places, sums }
    }
}

impl Probes {
    /// Chooses for a group from the [`Lod`]s of its two steps, and from the steps of s and of t.
    /// Gives the `Lod` of each probe. Groups come in order.
    #[inline(always)]
    pub fn choose<W: Lanes>(
        &mut self,
        group: usize,
        [across, up]: [W; 2],
        [s, t]: [[W; 2]; 2],
        most_log2: u32,
    ) -> W {
        let (longer, shorter, is_upward) = (across.max(up), across.min(up), up.above(across));
        let excess = (longer - shorter.max(0) - ANISOTROPY_SLACK).max(0);
        let count_log2 =
            ((excess + ((1 << Lod::FRACTION) - 1)) >> Lod::FRACTION).min(most_log2 as i32);
        let s = is_upward.select(s[1], s[0]).saturate::<ProbeSpan>();
        let t = is_upward.select(t[1], t[0]).saturate::<ProbeSpan>();
        self.groups[group] = [count_log2.lanes(), s.lanes(), t.lanes()];
        for (log2, blocks) in (0..).zip(&mut self.beyond) {
            let quads = count_log2.above(log2).signs();
            let found = Marks::from((quads | quads >> GROUP) % (1 << GROUP)) << (group * GROUP);
            *blocks = if group == 0 { found } else { *blocks | found };
        }
        shorter.max(longer - (count_log2 << Lod::FRACTION))
    }

    /// One of the three numbers of a block's quads, for each pixel.
    #[inline(always)]
    fn get<W: Lanes>(&self, block: usize, number: usize) -> W {
        let lanes = &self.groups[block % RUN / GROUP][number];
        W::spread([lanes[block % GROUP], lanes[block % GROUP + GROUP]])
    }

    pub fn filter<W: Lanes>(
        &self,
        (sampling, taps): (&Sampling, &Taps),
        (centres, choices, blocks): (&[Row; 2], &Choices, Marks),
        texels: &[Texel],
        to: &Row,
    ) {
        let probed = blocks & self.beyond[0];
        taps.filter::<W>(sampling, (centres, choices, blocks & !probed), texels, to);
        for index in 0..1_i32 << MAX_PROBES_LOG2 {
            let wanted = blocks & self.beyond[index.max(1).ilog2() as usize];
            if wanted == 0 {
                break;
            }
            apart!(W, self.place::<W>(centres, wanted, index));
            taps.filter::<W>(sampling, (&self.places, choices, wanted), texels, to);
            apart!(W, self.add::<W>(to, wanted, index));
        }
        apart!(W, {
            for at in marked(probed) {
                let [even, odd] = [self.sums[0].get::<W>(at), self.sums[1].get::<W>(at)];
                to.set(at, W::narrow_pairs([mean(even), mean(odd)]));
            }
        });
    }

    #[inline(always)]
    fn place<W: Lanes>(&self, centres: &[Row; 2], blocks: Marks, index: i32) {
        for at in marked(blocks) {
            let count_log2 = self.get::<W>(at, 0);
            let halves = W::from(2 * index + 1) - W::from(1).up_each(count_log2);
            for (axis, (place, centre)) in self.places.iter().zip(centres).enumerate() {
                let offset = (self.get::<W>(at, 1 + axis) * halves).shr_each(count_log2 + 1);
                place.set(at, centre.get::<W>(at) + offset);
            }
        }
    }

    #[inline(always)]
    fn add<W: Lanes>(&self, colours: &Row, blocks: Marks, index: i32) {
        for at in marked(blocks) {
            let count_log2 = self.get::<W>(at, 0);
            let colour = colours.get::<W>(at) & W::from(1).up_each(count_log2).above(index);
            for (sum, pairs) in self.sums.iter().zip(colour.widen_bytes()) {
                let share = pairs.up_each(W::from(MAX_PROBES_LOG2 as i32) - count_log2);
                sum.set(at, if index == 0 { share } else { share + sum.get::<W>(at) });
            }
        }
    }
}

#[inline(always)]
fn mean<W: Lanes>(sums: W) -> W {
    (sums + pair(HALF, HALF)).down(MAX_PROBES_LOG2) & pair(BYTE, BYTE)
}
