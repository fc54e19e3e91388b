//! One vertex array, and the memory that it lies in (GL 1.2.1, 2.8).

use super::ORIGIN;
use crate::buffer::BufferObject;
use crate::{Enum, Error, Result, gl};
use alloc::sync::Arc;
use core::ops::{Range, RangeInclusive};

/// Memory that a vertex array lies in. It is read when a command draws, not when it is named.
pub trait ClientMemory: Send + Sync {
    /// These bytes, if it has them. A draw that needs others is an invalid operation.
    fn bytes(&self, range: Range<usize>) -> Option<&[u8]>;

    /// The pointer that a C program knows it by. If a buffer is bound to `ARRAY_BUFFER` when an
    /// array is described, the array lies at this offset in the buffer instead.
    fn address(&self) -> usize {
        0
    }
}

impl ClientMemory for alloc::vec::Vec<u8> {
    fn bytes(&self, range: Range<usize>) -> Option<&[u8]> {
        self.get(range)
    }
}

/// A place in the buffer that is bound to `ARRAY_BUFFER`, in bytes. It has no memory of its own.
#[derive(Clone, Copy, Debug)]
pub struct Offset(pub usize);

impl ClientMemory for Offset {
    fn bytes(&self, _: Range<usize>) -> Option<&[u8]> {
        None
    }

    fn address(&self) -> usize {
        self.0
    }
}

/// What an array's numbers stand for.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Meaning {
    #[default]
    Number,
    /// The range of an integer type is -1..1, or 0..1 if it is unsigned.
    Normalized,
    /// Any but 0 is 1.
    Flag,
}

/// One vertex array.
#[derive(Clone)]
pub(crate) struct Array {
    pub enabled: bool,
    pub size: usize,
    pub kind: Enum,
    pub meaning: Meaning,
    /// As it was given: 0 for elements that follow one another.
    pub(super) stride: usize,
    pub(super) memory: Option<Arc<dyn ClientMemory>>,
    pub(super) offset: usize,
    /// The buffer that it lies in, at its address.
    pub buffer: Option<BufferObject>,
    /// How many elements EXT_vertex_array was told are static. It is only a hint.
    pub(super) count: i32,
}

impl Default for Array {
    fn default() -> Self {
        let (meaning, stride, memory, offset, buffer, count) = Default::default();
        Self {
            enabled: false,
            size: 4,
            kind: gl::FLOAT,
            meaning,
            stride,
            memory,
            offset,
            buffer,
            count,
        }
    }
}

pub(super) fn type_bytes(kind: Enum) -> usize {
    match kind {
        gl::BYTE | gl::UNSIGNED_BYTE => 1,
        gl::SHORT | gl::UNSIGNED_SHORT => 2,
        gl::DOUBLE => 8,
        _ => 4,
    }
}

impl Array {
    pub fn element_bytes(&self) -> usize {
        self.size * type_bytes(self.kind)
    }

    pub fn pitch(&self) -> usize {
        if self.stride == 0 { self.element_bytes() } else { self.stride }
    }

    /// Where it starts: its pointer, or its offset in its buffer.
    pub fn address(&self) -> usize {
        self.memory.as_ref().map_or(0, |memory| memory.address().wrapping_add(self.offset))
    }

    /// From the start of one element to the end of another, if element 0 is at `origin`. That may
    /// lie before a buffer, as a negative number, while no draw names it.
    #[inline]
    pub fn span(&self, origin: usize, range: RangeInclusive<u32>) -> Result<Range<usize>> {
        let steps = |count: u32| (count as usize).checked_mul(self.pitch());
        let span = || {
            let start = origin.wrapping_add(steps(*range.start())?);
            let last = start.checked_add(steps(range.end() - range.start())?)?;
            Some(start..last.checked_add(self.element_bytes())?)
        };
        span().ok_or(Error::InvalidOperation)
    }

    /// Those bytes, for an array in client memory.
    #[inline]
    pub fn client_elements(&self, range: RangeInclusive<u32>) -> Result<&[u8]> {
        let span = self.span(self.offset, range)?;
        self.memory.as_ref().and_then(|memory| memory.bytes(span)).ok_or(Error::InvalidOperation)
    }

    /// Lends out those bytes, wherever they lie.
    #[inline]
    pub fn read<T>(&self, range: RangeInclusive<u32>, take: impl FnOnce(&[u8]) -> T) -> Result<T> {
        let Some(buffer) = &self.buffer else { return self.client_elements(range).map(take) };
        buffer.with_store(|store| store.get(self.span(self.address(), range)?).map(take))
    }

    /// The value of the element that starts `bytes`.
    pub fn decode(&self, bytes: &[u8]) -> [f32; 4] {
        let is_normalized = self.meaning == Meaning::Normalized;
        let mut value = ORIGIN;
        macro_rules! read {
            ($kind:ty, $normalize:expr) => {
                for (lane, bytes) in value[..self.size].iter_mut().zip(bytes.as_chunks().0) {
                    let number = f64::from(<$kind>::from_ne_bytes(*bytes));
                    *lane = if is_normalized { $normalize(number) } else { number } as f32;
                }
            };
            (unsigned $kind:ty) => {
                read!($kind, |number| number / f64::from(<$kind>::MAX))
            };
            (signed $kind:ty) => {
                read!($kind, |number| (number + 0.5) / (f64::from(<$kind>::MAX) + 0.5))
            };
        }
        match self.kind {
            gl::BYTE => read!(signed i8),
            gl::UNSIGNED_BYTE => read!(unsigned u8),
            gl::SHORT => read!(signed i16),
            gl::UNSIGNED_SHORT => read!(unsigned u16),
            gl::INT => read!(signed i32),
            gl::UNSIGNED_INT => read!(unsigned u32),
            gl::DOUBLE => read!(f64, f64::from),
            _ => read!(f32, f64::from),
        }
        if self.meaning == Meaning::Flag {
            value[0] = (value[0] != 0.0).into();
        }
        value
    }
}
