//! Multisampling (GL 1.3, 3.2.1 and 4.1.3).
//!
//! A multisampled target keeps a colour, a depth and a stencil value for each sample. A fragment is
//! shaded once, at its pixel's centre, and then each sample that it covers is tested and blended
//! like a pixel. The samples lie in memory as a surface of as many times the rows: sample s of the
//! pixel at (x, y) is in column x of row y n + s, where n is their count.

use crate::field::{Field, Format, Number};
use crate::format::{BlockAddress, Channel, MAX_SIDE, Window};
use crate::memory::BLOCK_BYTES;
use crate::state::Target;
use crate::{choices, formats, records};

/// The most samples that a pixel has.
pub const MAX_SAMPLES: usize = 4;
/// Each pixel of a quad has its turn among the thresholds that alpha meets, so that a quad has four
/// times as many levels of coverage as a pixel.
pub const DITHER: [u32; 4] = [0, 2, 3, 1];

formats! {
    /// The offset of a sample from its pixel's centre.
    SampleOffset: i32 = Format::signed(0, 3);
}

choices! {
    /// How many samples each pixel has.
    pub enum SampleCount: 1 {
        /// At (-2, -2) and (2, 2) eighths of a pixel from its centre.
        Two,
        /// At (-1, -3), (3, -1), (-3, 1) and (1, 3) eighths.
        Four,
    }
}

records! {
    /// A target with several samples for each pixel. No two of its three buffers overlap.
    pub struct SampledTarget {
        /// The size in pixels, and the samples' buffers. With n samples, row y n + s of each holds
        /// sample s of the pixels in row y.
        samples: Target,
        /// How many samples a pixel has.
        count: SampleCount,
        /// The block at which the resolved colours start. When a fragment or a clear writes to the
        /// colour of a sample, its pixel here becomes the mean of all, with halves rounded up.
        resolved: BlockAddress,
    }

    /// What a fragment state does with samples. It reads as zero unless the target has them.
    pub struct Multisampling {
        /// Whether a smooth primitive covers each sample by itself, gives each its own depth and
        /// leaves alpha alone. Any other fragment covers all samples with the depth of the centre.
        at_samples: bool,
        /// Whether a fragment loses the samples whose threshold its alpha does not reach. With n
        /// samples, that of sample s is 32 (8 s + 2 d + 1) / n, where d is 0, 2, 3 and 1 for the
        /// pixels of a quad.
        alpha_to_coverage: bool,
        /// Whether its alpha then becomes 1, before the alpha test.
        alpha_to_one: bool,
        /// The samples that every fragment loses.
        dropped: [bool; MAX_SAMPLES],
    }
}

impl SampleCount {
    /// The count of so many samples.
    pub fn of(samples: u32) -> Option<Self> {
        Self::ALL.iter().copied().find(|count| count.get() == samples)
    }

    /// Its base-2 logarithm.
    pub const fn log2(self) -> u32 {
        self as u32 + 1
    }

    /// How many they are.
    pub const fn get(self) -> u32 {
        1 << self.log2()
    }

    /// Where the samples lie, as [`SampleOffset`]s in x and y. No two share a row or a column.
    pub const fn offsets(self) -> &'static [[i32; 2]] {
        match self {
            Self::Two => &[[-2, -2], [2, 2]],
            Self::Four => &[[-1, -3], [3, -1], [-3, 1], [1, 3]],
        }
    }

    /// The least alpha that keeps a sample of one of a quad's pixels.
    pub const fn threshold(self, sample: u32, pixel: usize) -> u8 {
        let levels = DITHER.len() as u32;
        let rank = sample * levels + DITHER[pixel];
        (((2 * rank + 1) << Channel::BITS) / (2 * levels * self.get())) as u8
    }
}

impl SampledTarget {
    /// The samples' buffers, as a surface whose pixels they are.
    pub fn rows(&self) -> Target {
        let Target { width, height, .. } = self.pixels();
        Target { width, height: height * self.count.get(), ..self.samples }
    }

    /// The resolved colours as a target, cut to the largest size. Its depths are not its pixels'.
    pub fn pixels(&self) -> Target {
        let [width, height] = [self.samples.width, self.samples.height].map(|it| it.min(MAX_SIDE));
        Target { colour: self.resolved * BLOCK_BYTES, width, height, ..self.samples }
    }
}

const _: () = assert!(SampleOffset::FRACTION <= Window::FRACTION);

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    #[test]
    fn each_sample_has_its_own_row_and_column_and_lies_opposite_another() {
        for offsets in SampleCount::ALL.iter().map(|count| count.offsets()) {
            for axis in 0..2 {
                assert_eq!(
                    BTreeSet::from_iter(offsets.iter().map(|it| it[axis])).len(),
                    offsets.len()
                );
            }
            assert!(offsets.iter().rev().map(|it| it.map(|at| -at)).eq(offsets.iter().copied()));
        }
    }
}
