//! Anisotropic filtering (EXT_texture_filter_anisotropic): the mean of 2, 4 or 8 probes, which lie
//! evenly along the longer of a quad's two steps.

use super::Lanes;
use crate::arithmetic::{round, saturate};
use core::array::from_fn;
use isa::field::Number;
use isa::format::{Lod, ProbeSpan};
use isa::texture::ANISOTROPY_SLACK;

/// Where a quad's pixels are probed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Probes {
    count_log2: u32,
    /// The longer step, as [`ProbeSpan`]s.
    span: [i64; 3],
}

impl Probes {
    /// The probes, and the [`Lod`] of each. `lengths` are the [`Lod`]s of the two `steps`. There
    /// are as many as make each one round, but not more than one for a texel.
    #[inline]
    pub fn choose(steps: [[i64; 3]; 2], lengths: [i32; 2], most_log2: u32) -> (Self, i32) {
        let major = usize::from(lengths[1] > lengths[0]);
        let (longer, shorter) = (lengths[major], lengths[1 - major]);
        let excess = (longer - shorter.max(0) - ANISOTROPY_SLACK).max(0) as u32;
        let count_log2 = excess.div_ceil(1 << Lod::FRACTION).min(most_log2);
        let lod = shorter.max(longer - (count_log2 << Lod::FRACTION) as i32);
        (Self { count_log2, span: steps[major].map(saturate::<ProbeSpan>) }, lod)
    }

    /// The mean of what `probe` gives around a pixel's coordinates.
    #[inline]
    pub fn mean<E>(
        &self,
        centre: [i64; 3],
        probe: impl Fn([i64; 3]) -> Result<Lanes, E>,
    ) -> Result<Lanes, E> {
        let (count, mut sums) = (1 << self.count_log2, [0; 4]);
        for index in 0..count {
            let offset = |span: i64| (span * (2 * index + 1 - count)) >> (self.count_log2 + 1);
            let texel = probe(from_fn(|axis| centre[axis] + offset(self.span[axis])))?;
            sums = from_fn(|channel| sums[channel] + i64::from(texel[channel]));
        }
        Ok(sums.map(|sum| round(sum, self.count_log2) as u16))
    }
}
