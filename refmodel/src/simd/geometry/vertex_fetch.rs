//! [`crate::vertex_fetch`] for a batch of vertices.

use super::scaled::{canonical, unit_byte};
use super::vertex_engine::Row;
use crate::memory::Memory;
use crate::simd::Irregular;
use crate::simd::lanes::{Half, LANES, Lanes, apart};
use isa::format::Scaled;
use isa::vertex::{Array, Component, INPUTS};

const ALIGNMENT: usize = size_of::<Scaled>();

/// The arrays of a draw.
#[derive(Clone, Copy, Default)]
pub struct Inputs {
    /// By input, the array that counts.
    arrays: [Array; INPUTS],
    /// By input, how many lanes that array feeds.
    pub fed: [u8; INPUTS],
}

impl Inputs {
    /// Irregular if an input has two arrays, since the one that does not count can still fault.
    pub fn new(arrays: impl Iterator<Item = Array>) -> Result<Self, Irregular> {
        let mut inputs = Self::default();
        for array in arrays {
            let input = array.input as usize;
            Irregular::unless(inputs.fed[input] == 0)?;
            (inputs.arrays[input], inputs.fed[input]) = (array, array.last_lane as u8 + 1);
        }
        Ok(inputs)
    }

    /// Checks that four whole lanes can be read of each vertex up to this number.
    pub fn check(&self, memory: &Memory, greatest: u32) -> Result<(), Irregular> {
        for (array, _) in self.arrays.iter().zip(self.fed).filter(|(_, lanes)| *lanes > 0) {
            let (first, stride) = aligned(array);
            let length = u64::from(greatest) * stride as u64 + size_of::<Half>() as u64;
            memory.get(first as u32, length.try_into().map_err(|_| Irregular)?)?;
        }
        Ok(())
    }

    /// Fills rows with the lanes of an input, for vertices that have been checked.
    pub fn fetch<W: Lanes>(
        &self,
        memory: &Memory,
        input: u8,
        numbers: &[[u32; LANES]],
        rows: [Option<&Row>; 4],
    ) {
        let array = &self.arrays[usize::from(input)];
        let ((first, stride), component) = (aligned(array), array.component);
        let bytes = &memory.bytes()[first..];
        apart!(W, {
            for (block, numbers) in numbers.iter().enumerate() {
                let mut elements = [W::from(0); 4];
                for at in 0..elements.len() {
                    let [low, high] = [numbers[at], numbers[at + 4]];
                    elements[at] =
                        W::from_halves([element(bytes, stride, low), element(bytes, stride, high)]);
                }
                let [a, b, c, d] = elements;
                let ([xz, yw], [later_xz, later_yw]) = (a.deal(b), c.deal(d));
                let ([x, z], [y, w]) = (xz.deal(later_xz), yw.deal(later_yw));
                let floats = [x, y, z, w];
                for lane in 0..rows.len() {
                    let Some(row) = rows[lane] else { continue };
                    let value = match component {
                        Component::Float => canonical(floats[lane]),
                        Component::UnitByte => unit_byte(x, lane as u8),
                    };
                    row[block].set(value.lanes());
                }
            }
        });
    }
}

/// An array's first address and its stride.
fn aligned(array: &Array) -> (usize, usize) {
    let align = |bytes: usize| bytes - bytes % ALIGNMENT;
    (align(array.address as usize), align(array.stride.into()))
}

#[inline(always)]
fn element(bytes: &[u8], stride: usize, number: u32) -> Half {
    let start = number as usize * stride;
    let [x, y, z, w]: Half = bytemuck::pod_read_unaligned(&bytes[start..start + size_of::<Half>()]);
    [i32::from_le(x), i32::from_le(y), i32::from_le(z), i32::from_le(w)]
}
