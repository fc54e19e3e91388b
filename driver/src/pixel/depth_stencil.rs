//! Groups of a depth and a stencil index (NV_packed_depth_stencil). The client's word is the
//! device's own pixel.

use isa::field::Field;
use isa::format::DEPTH_ONE;
use isa::memory::DepthStencil;

use super::image::{Image, Rgba8};
use crate::Context;

/// The depths and the stencil indices of one image, before the pixel transfer operations.
#[derive(Clone, Debug)]
pub(crate) struct DepthStencils {
    pub depths: Image<f64>,
    stencils: Image<f64>,
}

impl DepthStencils {
    pub fn new(words: &Image<u32>) -> Self {
        let pixel = |word: u32| DepthStencil::unpack(&word.to_le_bytes());
        let depths = words.map(|word| f64::from(pixel(word).depth) / f64::from(DEPTH_ONE));
        Self { depths, stencils: words.map(|word| pixel(word).stencil.into()) }
    }
}

/// The device's pixel for a depth from 0 to 1 and a stencil index.
pub(super) fn texel(depth: f64, index: i64) -> Rgba8 {
    let depth = (depth * f64::from(DEPTH_ONE) + 0.5) as u32;
    let mut texel = Rgba8::default();
    DepthStencil::pack_into(&DepthStencil { stencil: index as u8, depth }, &mut texel);
    texel
}

impl Context {
    /// Transfers both parts of each group, and gives its word.
    pub(super) fn transfer_depth_stencils(&self, groups: &DepthStencils) -> Image<u32> {
        let Image { size, groups: depths } = self.transfer_depths(&groups.depths);
        let pairs = depths.into_iter().zip(self.transfer_stencils(&groups.stencils).groups);
        let words = pairs.map(|(depth, index)| u32::from_le_bytes(texel(depth, index)));
        Image { size, groups: words.collect() }
    }
}
