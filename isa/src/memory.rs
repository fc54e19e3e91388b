//! How blocks, surfaces and textures lie in device memory. Everything is little-endian.

use crate::field::Field;
use crate::format::{Depth, Rgba};
use crate::records;
use alloc::{vec, vec::Vec};

/// The width of the memory bus.
pub const WORD_BYTES: u32 = 8;
/// The alignment of surfaces, texture levels, state blocks and scratch memory.
pub const BLOCK_BYTES: u32 = 64;
/// The size of a colour, of a depth with its stencil, and of a texel.
pub const PIXEL_BYTES: u32 = Rgba::BYTES as u32;
/// The base-2 logarithm of a texture block's side.
pub const TEXEL_BLOCK_LOG2: u32 = 2;
/// The least scratch memory that a submission may bind, whatever its target and configuration.
pub const MIN_SCRATCH_BYTES: u32 = 2 << 20;

/// A field that lies in memory in a slot of fixed size, whose spare bits are zero.
pub trait Stored: Field {
    /// The size of the slot, and its alignment up to [`BLOCK_BYTES`].
    const STRIDE: u32;

    /// The value in its slot.
    fn store(value: &Self::Host) -> Vec<u8> {
        Self::store_all(core::slice::from_ref(value))
    }

    /// The values in consecutive slots.
    fn store_all(values: &[Self::Host]) -> Vec<u8> {
        let mut bytes = vec![0; values.len() * Self::STRIDE as usize];
        for (value, slot) in values.iter().zip(bytes.chunks_mut(Self::STRIDE as usize)) {
            Self::pack_into(value, slot);
        }
        bytes
    }
}

/// Gives fields their slot sizes.
macro_rules! stored {
    ($($field:ty: $stride:expr,)*) => {$(
        impl $crate::memory::Stored for $field {
            const STRIDE: u32 = $stride;
        }

        const _: () = assert!(<$field as $crate::field::Field>::BYTES <= $stride);
    )*};
}
pub(crate) use stored;

records! {
    /// A pixel of a depth and stencil buffer.
    pub struct DepthStencil {
        /// The low byte.
        stencil: u8,
        /// The upper three.
        depth: Depth,
    }
}

impl DepthStencil {
    /// [`Field::unpack`], quick enough for whole surfaces.
    #[inline]
    pub const fn from_bytes(bytes: [u8; Self::BYTES]) -> Self {
        Self { stencil: bytes[0], depth: u32::from_le_bytes(bytes) >> u8::BITS }
    }

    /// [`Field::pack`], likewise.
    #[inline]
    pub const fn to_bytes(self) -> [u8; Self::BYTES] {
        (self.depth << u8::BITS | self.stencil as u32).to_le_bytes()
    }
}

/// The bytes from one row of a surface to the next. Rows run from the bottom up, and a device
/// never changes the padding at their ends.
pub const fn row_bytes(width: u32) -> u32 {
    (width * PIXEL_BYTES).next_multiple_of(BLOCK_BYTES)
}

/// The bytes of one buffer of a surface.
pub const fn surface_bytes(width: u32, height: u32) -> u32 {
    row_bytes(width) * height
}

/// Where the texels of one texture level lie.
///
/// A level is 4 x 4 blocks of RGBA texels, row by row and then slice by slice. Every stored side
/// is a power of two, so an address needs no multiplier. A border doubles the side: texel -1
/// wraps to the far end, and the gap is never read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LevelLayout {
    side_log2: [u32; 3],
}

impl LevelLayout {
    /// The layout for these sides, without their border, of which `dimensions` are in use.
    pub fn new(size_log2: [u32; 3], dimensions: usize, border: bool) -> Self {
        let side_log2 = core::array::from_fn(|axis| {
            let side = match (axis < dimensions, border) {
                (false, _) => 0,
                (true, false) => size_log2[axis],
                (true, true) => size_log2[axis].max(1) + 1,
            };
            if axis < 2 { side.max(TEXEL_BLOCK_LOG2) } else { side }
        });
        Self { side_log2 }
    }

    /// The same with room for so many slices.
    pub const fn with_slices(mut self, count: u32) -> Self {
        self.side_log2[2] = count.next_power_of_two().ilog2();
        self
    }

    /// The level's length.
    pub fn bytes(self) -> u64 {
        u64::from(PIXEL_BYTES) << self.side_log2.iter().sum::<u32>()
    }

    /// What a texel's index along `axis` adds to its offset. Border texels are at -1 and the size.
    #[inline]
    pub fn axis_offset(self, axis: usize, index: i32) -> u32 {
        let [width_log2, height_log2, _] = self.side_log2;
        let index = index as u32 & ((1 << self.side_log2[axis]) - 1);
        let (block, within) = (index >> TEXEL_BLOCK_LOG2, index % (1 << TEXEL_BLOCK_LOG2));
        let texels = match axis {
            0 => u64::from(block << (2 * TEXEL_BLOCK_LOG2) | within),
            1 => u64::from(block << width_log2 | within) << TEXEL_BLOCK_LOG2,
            _ => u64::from(index) << (width_log2 + height_log2),
        };
        (texels * u64::from(PIXEL_BYTES)) as u32
    }

    /// A texel's offset in the level, in bytes. It wraps like any address.
    #[inline]
    pub fn offset(self, texel: [i32; 3]) -> u32 {
        (0..3).fold(0, |sum, axis| sum | self.axis_offset(axis, texel[axis]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    #[test]
    fn every_texel_of_a_bordered_level_has_a_place_of_its_own() {
        for size_log2 in [[0, 0, 0], [3, 1, 2], [1, 4, 0]] {
            let layout = LevelLayout::new(size_log2, 3, true);
            let [xs, ys, zs] = size_log2.map(|side| -1..=1 << side);
            let mut seen = BTreeSet::new();
            for z in zs {
                for y in ys.clone() {
                    for x in xs.clone() {
                        let offset = layout.offset([x, y, z]);
                        assert!(u64::from(offset) < layout.bytes() && seen.insert(offset));
                    }
                }
            }
        }
    }

    #[test]
    fn the_quick_depth_stencil_packing_is_the_declared_one() {
        let pixel = DepthStencil { stencil: 0x12, depth: 0xfe_dcba };
        assert_eq!(pixel.to_bytes()[..], DepthStencil::pack(&pixel));
        assert_eq!(DepthStencil::from_bytes(pixel.to_bytes()), pixel);
    }

    #[test]
    fn blocks_follow_one_another_along_a_row() {
        let layout = LevelLayout::new([3, 3, 0], 2, false);
        let offsets = [[1, 0, 0], [0, 1, 0], [4, 0, 0], [0, 4, 0]].map(|at| layout.offset(at));
        assert_eq!(offsets, [4, 16, 64, 128]);
    }
}
