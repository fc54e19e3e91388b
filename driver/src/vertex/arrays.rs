//! The state of the vertex arrays (GL 1.2.1, 2.8, and EXT_compiled_vertex_array).

use super::{Attribute, ORIGIN, PerAttribute};
use crate::state::{Instances, Variable};
use crate::{Context, Enum, Error, Result, gl};
use alloc::{sync::Arc, vec::Vec};
use core::ops::{Range, RangeInclusive};

/// Memory that a vertex array lies in. It is read when a command draws, not when it is named.
pub trait ClientMemory: Send + Sync {
    /// These bytes, if it has them. A draw that needs others is an invalid operation.
    fn bytes(&self, range: Range<usize>) -> Option<&[u8]>;

    /// The pointer that a C program knows it by.
    fn address(&self) -> usize {
        0
    }
}

impl ClientMemory for Vec<u8> {
    fn bytes(&self, range: Range<usize>) -> Option<&[u8]> {
        self.get(range)
    }
}

/// One vertex array.
#[derive(Clone)]
pub(crate) struct Array {
    pub enabled: bool,
    pub size: usize,
    pub kind: Enum,
    /// As it was given: 0 for elements that follow one another.
    stride: usize,
    memory: Option<Arc<dyn ClientMemory>>,
    offset: usize,
}

impl Default for Array {
    fn default() -> Self {
        Self { enabled: false, size: 4, kind: gl::FLOAT, stride: 0, memory: None, offset: 0 }
    }
}

fn type_bytes(kind: Enum) -> usize {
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

    /// The bytes from the start of one element to the end of another.
    pub fn elements(&self, range: RangeInclusive<u32>) -> Result<&[u8]> {
        let at = |index: u32| (index as usize).checked_mul(self.pitch())?.checked_add(self.offset);
        let bytes = || {
            let end = at(*range.end())?.checked_add(self.element_bytes())?;
            self.memory.as_ref()?.bytes(at(*range.start())?..end)
        };
        bytes().ok_or(Error::InvalidOperation)
    }

    /// The value of the element that starts `bytes`, as the command for `attribute` would take it.
    pub fn decode(&self, attribute: Attribute, bytes: &[u8]) -> [f32; 4] {
        let is_normalized = matches!(attribute, Attribute::COLOUR | Attribute::NORMAL);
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
        if attribute == Attribute::EDGE_FLAG {
            value[0] = (value[0] != 0.0).into();
        }
        value
    }
}

/// Every array, and the locked range. A lock is only a hint, and each draw reads the arrays anew:
/// games rewrite locked colours and coordinates between passes.
#[derive(Clone)]
pub(crate) struct Arrays {
    pub of: PerAttribute<Array>,
    locked: [i32; 2],
}

impl Default for Arrays {
    fn default() -> Self {
        let mut of = PerAttribute::<Array>::default();
        (of[Attribute::NORMAL].size, of[Attribute::INDEX].size) = (3, 1);
        of[Attribute::EDGE_FLAG] = Array { size: 1, kind: gl::UNSIGNED_BYTE, ..Array::default() };
        Self { of, locked: [0; 2] }
    }
}

pub(crate) const VARIABLES: &[Variable] = &[
    saved!(gl::CLIENT_VERTEX_ARRAY_BIT, arrays).client(),
    switch!(gl::VERTEX_ARRAY, 0, arrays.of[Attribute::POSITION].enabled).client(),
    derived!(gl::VERTEX_ARRAY_SIZE, |gl| gl.arrays.of[Attribute::POSITION].size),
    derived!(gl::VERTEX_ARRAY_TYPE, |gl| gl.arrays.of[Attribute::POSITION].kind),
    derived!(gl::VERTEX_ARRAY_STRIDE, |gl| gl.arrays.of[Attribute::POSITION].stride),
    switch!(gl::NORMAL_ARRAY, 0, arrays.of[Attribute::NORMAL].enabled).client(),
    derived!(gl::NORMAL_ARRAY_TYPE, |gl| gl.arrays.of[Attribute::NORMAL].kind),
    derived!(gl::NORMAL_ARRAY_STRIDE, |gl| gl.arrays.of[Attribute::NORMAL].stride),
    switch!(gl::COLOR_ARRAY, 0, arrays.of[Attribute::COLOUR].enabled).client(),
    derived!(gl::COLOR_ARRAY_SIZE, |gl| gl.arrays.of[Attribute::COLOUR].size),
    derived!(gl::COLOR_ARRAY_TYPE, |gl| gl.arrays.of[Attribute::COLOUR].kind),
    derived!(gl::COLOR_ARRAY_STRIDE, |gl| gl.arrays.of[Attribute::COLOUR].stride),
    switch!(gl::INDEX_ARRAY, 0, arrays.of[Attribute::INDEX].enabled).client(),
    derived!(gl::INDEX_ARRAY_TYPE, |gl| gl.arrays.of[Attribute::INDEX].kind),
    derived!(gl::INDEX_ARRAY_STRIDE, |gl| gl.arrays.of[Attribute::INDEX].stride),
    switch!(gl::EDGE_FLAG_ARRAY, 0, arrays.of[Attribute::EDGE_FLAG].enabled).client(),
    derived!(gl::EDGE_FLAG_ARRAY_STRIDE, |gl| gl.arrays.of[Attribute::EDGE_FLAG].stride),
    switch!(gl::TEXTURE_COORD_ARRAY, 0, |unit| arrays.of[Attribute::coordinates(unit)].enabled)
        .client()
        .each(Instances::ClientUnit),
    derived!(gl::TEXTURE_COORD_ARRAY_SIZE, |gl| gl.arrays.of[gl.client_coordinates()].size),
    derived!(gl::TEXTURE_COORD_ARRAY_TYPE, |gl| gl.arrays.of[gl.client_coordinates()].kind),
    derived!(gl::TEXTURE_COORD_ARRAY_STRIDE, |gl| gl.arrays.of[gl.client_coordinates()].stride),
    derived!(gl::ARRAY_ELEMENT_LOCK_FIRST_EXT, |gl| gl.arrays.locked[0]),
    derived!(gl::ARRAY_ELEMENT_LOCK_COUNT_EXT, |gl| gl.arrays.locked[1]),
    derived!(gl::MAX_ELEMENTS_VERTICES, |_| u16::MAX),
    derived!(gl::MAX_ELEMENTS_INDICES, |_| u16::MAX),
];

/// The sizes of an interleaved format's coordinates, colour, normal and position, and the type of
/// its colour (table 2.5).
fn interleaving(format: Enum) -> Result<([usize; 4], Enum)> {
    Ok(match format {
        gl::V2F => ([0, 0, 0, 2], gl::FLOAT),
        gl::V3F => ([0, 0, 0, 3], gl::FLOAT),
        gl::C4UB_V2F => ([0, 4, 0, 2], gl::UNSIGNED_BYTE),
        gl::C4UB_V3F => ([0, 4, 0, 3], gl::UNSIGNED_BYTE),
        gl::C3F_V3F => ([0, 3, 0, 3], gl::FLOAT),
        gl::N3F_V3F => ([0, 0, 3, 3], gl::FLOAT),
        gl::C4F_N3F_V3F => ([0, 4, 3, 3], gl::FLOAT),
        gl::T2F_V3F => ([2, 0, 0, 3], gl::FLOAT),
        gl::T4F_V4F => ([4, 0, 0, 4], gl::FLOAT),
        gl::T2F_C4UB_V3F => ([2, 4, 0, 3], gl::UNSIGNED_BYTE),
        gl::T2F_C3F_V3F => ([2, 3, 0, 3], gl::FLOAT),
        gl::T2F_N3F_V3F => ([2, 0, 3, 3], gl::FLOAT),
        gl::T2F_C4F_N3F_V3F => ([2, 4, 3, 3], gl::FLOAT),
        gl::T4F_C4F_N3F_V4F => ([4, 4, 3, 4], gl::FLOAT),
        _ => return Err(Error::InvalidEnum),
    })
}

type Memory = Arc<dyn ClientMemory>;

impl Context {
    fn client_coordinates(&self) -> Attribute {
        Attribute::coordinates(self.client_unit)
    }

    /// Describes an array, if table 2.4 allows it.
    fn point(
        &mut self,
        of: Attribute,
        size: i32,
        kind: Enum,
        stride: i32,
        memory: Memory,
    ) -> Result {
        let (least_size, more_types): (_, &[Enum]) = match of {
            Attribute::POSITION => (2, &[]),
            Attribute::NORMAL => (3, &[gl::BYTE]),
            Attribute::COLOUR => {
                (3, &[gl::BYTE, gl::UNSIGNED_BYTE, gl::UNSIGNED_SHORT, gl::UNSIGNED_INT])
            }
            Attribute::INDEX | Attribute::EDGE_FLAG => (1, &[gl::UNSIGNED_BYTE]),
            _ => (1, &[]),
        };
        Error::InvalidValue.unless((least_size..=4).contains(&size) && stride >= 0)?;
        let is_common = matches!(kind, gl::SHORT | gl::INT | gl::FLOAT | gl::DOUBLE);
        Error::InvalidEnum.unless(is_common || more_types.contains(&kind))?;
        let (size, stride, memory) = (size as usize, stride as usize, Some(memory));
        let array = &mut self.arrays.of[of];
        *array = Array { enabled: array.enabled, size, kind, stride, memory, offset: 0 };
        Ok(())
    }
}

commands!(
    /// Describes the array of positions.
    #[immediate]
    pub fn vertex_pointer(&mut self, size: i32, kind: Enum, stride: i32, memory: Memory) -> Result {
        self.point(Attribute::POSITION, size, kind, stride, memory)
    }

    /// Describes the array of normals.
    #[immediate]
    pub fn normal_pointer(&mut self, kind: Enum, stride: i32, memory: Memory) -> Result {
        self.point(Attribute::NORMAL, 3, kind, stride, memory)
    }

    /// Describes the array of colours.
    #[immediate]
    pub fn color_pointer(&mut self, size: i32, kind: Enum, stride: i32, memory: Memory) -> Result {
        self.point(Attribute::COLOUR, size, kind, stride, memory)
    }

    /// Describes the array of colour indices.
    #[immediate]
    pub fn index_pointer(&mut self, kind: Enum, stride: i32, memory: Memory) -> Result {
        self.point(Attribute::INDEX, 1, kind, stride, memory)
    }

    /// Describes the array of the client's active unit's texture coordinates.
    #[immediate]
    pub fn tex_coord_pointer(
        &mut self,
        size: i32,
        kind: Enum,
        stride: i32,
        memory: Memory,
    ) -> Result {
        self.point(self.client_coordinates(), size, kind, stride, memory)
    }

    /// Describes the array of edge flags, a byte each.
    #[immediate]
    pub fn edge_flag_pointer(&mut self, stride: i32, memory: Memory) -> Result {
        self.point(Attribute::EDGE_FLAG, 1, gl::UNSIGNED_BYTE, stride, memory)
    }

    /// Describes and enables the arrays of an interleaved format, and disables the others.
    #[immediate]
    pub fn interleaved_arrays(&mut self, format: Enum, stride: i32, memory: Memory) -> Result {
        let stride = usize::try_from(stride).map_err(|_| Error::InvalidValue)?;
        let (sizes, colour_kind) = interleaving(format)?;
        let kinds = [gl::FLOAT, colour_kind, gl::FLOAT, gl::FLOAT];
        let lengths: [usize; 4] = core::array::from_fn(|at| sizes[at] * type_bytes(kinds[at]));
        let stride = if stride == 0 { lengths.iter().sum() } else { stride };
        let coordinates = self.client_coordinates();
        let parts = [coordinates, Attribute::COLOUR, Attribute::NORMAL, Attribute::POSITION];
        for attribute in parts.into_iter().chain([Attribute::EDGE_FLAG, Attribute::INDEX]) {
            self.arrays.of[attribute].enabled = false;
        }
        for at in (0..parts.len()).filter(|&at| sizes[at] > 0) {
            let (size, kind, memory) = (sizes[at], kinds[at], Some(memory.clone()));
            let offset = lengths[..at].iter().sum();
            self.arrays.of[parts[at]] = Array { enabled: true, size, kind, stride, memory, offset };
        }
        Ok(())
    }

    /// Where an array starts, counted from its memory's [`ClientMemory::address`].
    #[immediate]
    pub fn get_pointer(&mut self, name: Enum) -> Result<usize> {
        if let Some(address) = self.report_address(name) {
            return Ok(address);
        }
        let array = &self.arrays.of[match name {
            gl::VERTEX_ARRAY_POINTER => Attribute::POSITION,
            gl::NORMAL_ARRAY_POINTER => Attribute::NORMAL,
            gl::COLOR_ARRAY_POINTER => Attribute::COLOUR,
            gl::INDEX_ARRAY_POINTER => Attribute::INDEX,
            gl::EDGE_FLAG_ARRAY_POINTER => Attribute::EDGE_FLAG,
            gl::TEXTURE_COORD_ARRAY_POINTER => self.client_coordinates(),
            _ => return Err(Error::InvalidEnum),
        }];
        Ok(array.memory.as_ref().map_or(0, |memory| memory.address().wrapping_add(array.offset)))
    }

    /// Promises that a range of the arrays will not change.
    #[immediate]
    pub fn lock_arrays(&mut self, first: i32, count: i32) -> Result {
        Error::InvalidValue.unless(first >= 0 && count > 0)?;
        Error::InvalidOperation.unless(self.arrays.locked[1] == 0)?;
        self.arrays.locked = [first, count];
        Ok(())
    }

    /// Takes that promise back.
    #[immediate]
    pub fn unlock_arrays(&mut self) -> Result {
        Error::InvalidOperation.unless(self.arrays.locked[1] != 0)?;
        self.arrays.locked = [0; 2];
        Ok(())
    }
);
