//! NV_vertex_array_range and NV_vertex_array_range2.
//!
//! The range has a buffer of its own, which follows the client's memory: each draw compares the
//! elements that it needs, and only those that differ go to the device. Programs rewrite a range
//! between fences and never flush it, so no flush is relied on, and none has anything to wait for.

use super::array::Array;
use super::{Arrays, Attribute};
use crate::buffer::{BufferObject, Store};
use crate::state::Variable;
use crate::{Error, Result, gl};
use core::ops::{Range, RangeInclusive};

#[derive(Clone, Default)]
pub(crate) struct ArrayRange {
    enabled: bool,
    pub address: usize,
    length: usize,
    /// None unless the range is established.
    copy: Option<BufferObject>,
}

impl Arrays {
    pub(super) fn has_valid_range(&self) -> bool {
        let has_positions = self.of[Attribute::POSITION].enabled || self.numbered[0].enabled;
        self.range.enabled && self.range.copy.is_some() && has_positions
    }

    /// The range's buffer and the bytes of it that some elements fill, if they lie in a valid range.
    pub(super) fn in_range(
        &self,
        array: &Array,
        elements: RangeInclusive<u32>,
    ) -> Option<(&BufferObject, Range<usize>)> {
        let copy = self.range.copy.as_ref().filter(|_| self.has_valid_range())?;
        let span = array.span(array.address().wrapping_sub(self.range.address), elements).ok()?;
        (span.end <= self.range.length).then_some((copy, span))
    }
}

pub(crate) const VARIABLES: &[Variable] = &[
    switch!(gl::VERTEX_ARRAY_RANGE_NV, 0, arrays.range.enabled).client(),
    derived!(gl::VERTEX_ARRAY_RANGE_LENGTH_NV, |gl| gl.arrays.range.length),
    derived!(gl::VERTEX_ARRAY_RANGE_VALID_NV, |gl| gl.arrays.has_valid_range()),
    derived!(gl::MAX_VERTEX_ARRAY_RANGE_ELEMENT_NV, |_| i32::MAX),
];

commands!(
    /// Names the client memory whose vertices are to stay on the device. An array lies in it by
    /// its [`ClientMemory::address`](crate::ClientMemory::address).
    #[immediate]
    pub fn vertex_array_range(&mut self, length: i32, address: usize) -> Result {
        let length = usize::try_from(length).map_err(|_| Error::InvalidValue)?;
        let store = (address != 0 && length != 0).then(|| Store::new(&self.gpu, length).ok());
        let copy = store.flatten().map(|store| BufferObject::new(0, store));
        self.arrays.range =
            ArrayRange { enabled: self.arrays.range.enabled, address, length, copy };
        Ok(())
    }

    /// Returns once the range may be changed, which it may after any draw.
    #[immediate]
    pub fn flush_vertex_array_range(&mut self) -> Result {
        Ok(())
    }
);
