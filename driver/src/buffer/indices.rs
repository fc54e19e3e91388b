//! Indices that lie in a buffer.

use super::{Form, Store};
use crate::device::Block;
use crate::{Enum, Error, Gpu, Result, gl};
use core::ops::{Range, RangeInclusive};
use isa::command::Indices;

/// The least and the greatest of some indices.
#[inline]
pub(crate) fn bounds(indices: impl Iterator<Item = u32>) -> RangeInclusive<u32> {
    let widen = |(least, most): (u32, u32), index: u32| (least.min(index), most.max(index));
    let (least, most) = indices.fold((u32::MAX, 0), widen);
    least..=most
}

/// The indices of one draw.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct IndexRun {
    offset: usize,
    pub count: u32,
    /// The bytes of each.
    size: usize,
}

impl IndexRun {
    /// Checks a command's arguments.
    pub fn new(count: i32, kind: Enum, offset: usize) -> Result<Self> {
        let size = match kind {
            gl::UNSIGNED_BYTE => size_of::<u8>(),
            gl::UNSIGNED_SHORT => size_of::<u16>(),
            gl::UNSIGNED_INT => size_of::<u32>(),
            _ => return Err(Error::InvalidEnum),
        };
        Ok(Self { offset, count: u32::try_from(count).map_err(|_| Error::InvalidValue)?, size })
    }

    /// The bytes that it fills. An empty one may lie anywhere.
    pub fn span(&self) -> Result<Range<usize>> {
        if self.count == 0 {
            return Ok(0..0);
        }
        let length = (self.count as usize).checked_mul(self.size);
        let end = length.and_then(|length| self.offset.checked_add(length));
        end.map(|end| self.offset..end).ok_or(Error::InvalidOperation)
    }

    /// The indices of its type in some bytes.
    pub fn decode(self, bytes: &[u8]) -> impl Iterator<Item = u32> {
        bytes.chunks_exact(self.size).map(|index| match *index {
            [a, b, c, d] => u32::from_ne_bytes([a, b, c, d]),
            [a, b] => u16::from_ne_bytes([a, b]).into(),
            _ => index[0].into(),
        })
    }

    /// The type that the device reads them as.
    pub fn device_kind(&self) -> Indices {
        if self.size == size_of::<u32>() { Indices::Long } else { Indices::Short }
    }

    /// Puts them on the device, and gives their address. Bytes and misaligned ones are converted.
    pub fn on_device(self, gpu: &Gpu, store: &mut Store) -> Result<(Block, u32)> {
        let (size, phase) = (self.size, self.offset % self.size);
        let converted = size.max(size_of::<u16>());
        let is_native = size == converted && phase == 0 && cfg!(target_endian = "little");
        let form = match is_native {
            true => Form::BYTES,
            false => Form { phase, pitch: size, length: size, converted, ..Form::BYTES },
        };
        store.on_device(gpu, self.span()?, form, |from, to| {
            for (slot, index) in to.chunks_exact_mut(converted).zip(self.decode(from)) {
                slot.copy_from_slice(&index.to_le_bytes()[..converted]);
            }
        })
    }
}
