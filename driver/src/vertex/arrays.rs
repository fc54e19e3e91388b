//! The state of the vertex arrays (GL 1.2.1, 2.8), with those that the extensions add.

use super::array::{Array, ClientMemory, Meaning, Offset, type_bytes};
use super::range::ArrayRange;
use super::{Attribute, PerAttribute};
use crate::buffer::{Bindings, BufferObject};
use crate::state::{Instances, Variable};
use crate::vertex_program::PROGRAMS;
use crate::{Context, Enum, Error, Result, Values, gl};
use alloc::{boxed::Box, sync::Arc};

/// Every array, and the locked range. A lock is only a hint, and each draw reads the arrays anew:
/// games rewrite locked colours and coordinates between passes.
#[derive(Clone)]
pub(crate) struct Arrays {
    pub of: PerAttribute<Array>,
    /// Those of NV_vertex_program, which come first while a program is enabled.
    pub(super) numbered: [Array; Attribute::NUMBERED],
    locked: [i32; 2],
    pub buffers: Bindings,
    pub range: ArrayRange,
}

impl Arrays {
    /// A new array, in the buffer that is bound if there is one.
    fn array(&self, size: usize, kind: Enum, stride: usize, memory: Memory) -> Array {
        let buffer = self.buffers.arrays.clone();
        // An offset must not be taken for a pointer once its buffer is deleted.
        let memory =
            Some(if buffer.is_some() { Arc::new(Offset(memory.address())) } else { memory });
        Array { size, kind, stride, memory, buffer, ..Array::default() }
    }

    fn describe(&mut self, of: Attribute, size: usize, kind: Enum, stride: usize, memory: Memory) {
        let meaning = match of {
            Attribute::NORMAL | Attribute::COLOUR | Attribute::SECONDARY => Meaning::Normalized,
            Attribute::EDGE_FLAG => Meaning::Flag,
            _ => Meaning::Number,
        };
        let enabled = self.of[of].enabled;
        self.of[of] = Array { enabled, meaning, ..self.array(size, kind, stride, memory) };
    }

    /// Empties each binding whose buffer `is_gone`.
    pub fn unbind(&mut self, mut is_gone: impl FnMut(&BufferObject) -> bool) {
        let targets = [&mut self.buffers.arrays, &mut self.buffers.elements];
        let arrays = self.of.0.iter_mut().chain(&mut self.numbered);
        for binding in arrays.map(|array| &mut array.buffer).chain(targets) {
            binding.take_if(|buffer| is_gone(buffer));
        }
    }
}

impl Default for Arrays {
    fn default() -> Self {
        let mut of = PerAttribute::<Array>::default();
        (of[Attribute::NORMAL].size, of[Attribute::SECONDARY].size) = (3, 3);
        for scalar in [Attribute::INDEX, Attribute::FOG, Attribute::WEIGHT] {
            of[scalar].size = 1;
        }
        of[Attribute::EDGE_FLAG] = Array { size: 1, kind: gl::UNSIGNED_BYTE, ..Array::default() };
        let (numbered, locked, buffers, range) = Default::default();
        Self { of, numbered, locked, buffers, range }
    }
}

pub(crate) const VARIABLES: &[Variable] = &[
    Variable::saved(gl::CLIENT_VERTEX_ARRAY_BIT, |gl, _| {
        let arrays = gl.arrays.clone();
        Box::new(move |gl| {
            gl.arrays = arrays;
            gl.unbind_deleted_buffers();
        })
    })
    .client(),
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
    switch!(gl::SECONDARY_COLOR_ARRAY, 0, arrays.of[Attribute::SECONDARY].enabled).client(),
    derived!(gl::SECONDARY_COLOR_ARRAY_SIZE, |gl| gl.arrays.of[Attribute::SECONDARY].size),
    derived!(gl::SECONDARY_COLOR_ARRAY_TYPE, |gl| gl.arrays.of[Attribute::SECONDARY].kind),
    derived!(gl::SECONDARY_COLOR_ARRAY_STRIDE, |gl| gl.arrays.of[Attribute::SECONDARY].stride),
    switch!(gl::FOG_COORDINATE_ARRAY, 0, arrays.of[Attribute::FOG].enabled).client(),
    derived!(gl::FOG_COORDINATE_ARRAY_TYPE, |gl| gl.arrays.of[Attribute::FOG].kind),
    derived!(gl::FOG_COORDINATE_ARRAY_STRIDE, |gl| gl.arrays.of[Attribute::FOG].stride),
    switch!(gl::VERTEX_WEIGHT_ARRAY_EXT, 0, arrays.of[Attribute::WEIGHT].enabled).client(),
    derived!(gl::VERTEX_WEIGHT_ARRAY_SIZE_EXT, |gl| gl.arrays.of[Attribute::WEIGHT].size),
    derived!(gl::VERTEX_WEIGHT_ARRAY_TYPE_EXT, |gl| gl.arrays.of[Attribute::WEIGHT].kind),
    derived!(gl::VERTEX_WEIGHT_ARRAY_STRIDE_EXT, |gl| gl.arrays.of[Attribute::WEIGHT].stride),
    switch!(gl::VERTEX_ATTRIB_ARRAY0_NV, 0, |number| arrays.numbered[number].enabled)
        .client()
        .each(Instances::Named(Attribute::NUMBERED))
        .needs(PROGRAMS),
    derived!(gl::VERTEX_ARRAY_COUNT_EXT, |gl| gl.arrays.of[Attribute::POSITION].count),
    derived!(gl::NORMAL_ARRAY_COUNT_EXT, |gl| gl.arrays.of[Attribute::NORMAL].count),
    derived!(gl::COLOR_ARRAY_COUNT_EXT, |gl| gl.arrays.of[Attribute::COLOUR].count),
    derived!(gl::INDEX_ARRAY_COUNT_EXT, |gl| gl.arrays.of[Attribute::INDEX].count),
    derived!(gl::EDGE_FLAG_ARRAY_COUNT_EXT, |gl| gl.arrays.of[Attribute::EDGE_FLAG].count),
    derived!(gl::TEXTURE_COORD_ARRAY_COUNT_EXT, |gl| gl.arrays.of[gl.client_coordinates()].count),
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
    /// The array that gives an attribute, if it is enabled.
    #[inline]
    pub(super) fn array(&self, of: Attribute) -> &Array {
        let numbered = self.arrays.numbered.get(of.number());
        numbered
            .filter(|it| self.vertex_program.enabled && it.enabled)
            .unwrap_or(&self.arrays.of[of])
    }

    fn numbered_array(&self, index: u32) -> Result<&Array> {
        self.command_needs(PROGRAMS)?;
        Ok(&self.arrays.numbered[Attribute::indexed(index)?.number()])
    }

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
        const TYPES: [Enum; 8] = [
            gl::FLOAT,
            gl::DOUBLE,
            gl::SHORT,
            gl::INT,
            gl::BYTE,
            gl::UNSIGNED_SHORT,
            gl::UNSIGNED_INT,
            gl::UNSIGNED_BYTE,
        ];
        let (sizes, types) = match of {
            Attribute::POSITION => (2..=4, &TYPES[..4]),
            Attribute::NORMAL => (3..=3, &TYPES[..5]),
            Attribute::COLOUR => (3..=4, &TYPES[..]),
            Attribute::SECONDARY => (3..=3, &TYPES[..]),
            Attribute::WEIGHT => (1..=1, &TYPES[..1]),
            Attribute::FOG => (1..=1, &TYPES[..2]),
            _ => (1..=4, &TYPES[..4]),
        };
        Error::InvalidValue.unless(sizes.contains(&size) && stride >= 0)?;
        let takes_bytes = matches!(of, Attribute::INDEX | Attribute::EDGE_FLAG);
        Error::InvalidEnum
            .unless(types.contains(&kind) || takes_bytes && kind == gl::UNSIGNED_BYTE)?;
        self.arrays.describe(of, size as usize, kind, stride as usize, memory);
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

    /// Describes the array of secondary colours.
    #[immediate]
    pub fn secondary_color_pointer(
        &mut self,
        size: i32,
        kind: Enum,
        stride: i32,
        memory: Memory,
    ) -> Result {
        self.point(Attribute::SECONDARY, size, kind, stride, memory)
    }

    /// Describes the array of fog coordinates.
    #[immediate]
    pub fn fog_coord_pointer(&mut self, kind: Enum, stride: i32, memory: Memory) -> Result {
        self.point(Attribute::FOG, 1, kind, stride, memory)
    }

    /// Describes the array of the first modelview matrix's shares.
    #[immediate]
    pub fn vertex_weight_pointer(
        &mut self,
        size: i32,
        kind: Enum,
        stride: i32,
        memory: Memory,
    ) -> Result {
        self.point(Attribute::WEIGHT, size, kind, stride, memory)
    }

    /// Describes the array that a vertex program knows by this number. Bytes stand for 0..1.
    #[immediate]
    pub fn vertex_attrib_pointer(
        &mut self,
        index: u32,
        size: i32,
        kind: Enum,
        stride: i32,
        memory: Memory,
    ) -> Result {
        let (enabled, is_bytes) = (self.numbered_array(index)?.enabled, kind == gl::UNSIGNED_BYTE);
        Error::InvalidValue.unless((1..=4).contains(&size) && stride >= 0)?;
        Error::InvalidEnum
            .unless(is_bytes || matches!(kind, gl::SHORT | gl::FLOAT | gl::DOUBLE))?;
        Error::InvalidOperation.unless(!is_bytes || size == 4)?;
        let meaning = if is_bytes { Meaning::Normalized } else { Meaning::Number };
        let array = self.arrays.array(size as usize, kind, stride as usize, memory);
        self.arrays.numbered[index as usize] = Array { enabled, meaning, ..array };
        Ok(())
    }

    /// A parameter of that array, or the current value of any attribute but the first.
    #[immediate]
    pub fn get_vertex_attrib(&mut self, index: u32, name: Enum) -> Result<Values> {
        let array = self.numbered_array(index)?;
        Ok(match name {
            gl::ATTRIB_ARRAY_SIZE_NV => array.size.into(),
            gl::ATTRIB_ARRAY_STRIDE_NV => array.stride.into(),
            gl::ATTRIB_ARRAY_TYPE_NV => array.kind.into(),
            gl::CURRENT_ATTRIB_NV if index == 0 => return Err(Error::InvalidValue),
            gl::CURRENT_ATTRIB_NV => self.current[Attribute::indexed(index)?].into(),
            _ => return Err(Error::InvalidEnum),
        })
    }

    /// Where that array starts.
    #[immediate]
    pub fn get_vertex_attrib_pointer(&mut self, index: u32, name: Enum) -> Result<usize> {
        let address = self.numbered_array(index)?.address();
        Error::InvalidEnum.unless(name == gl::ATTRIB_ARRAY_POINTER_NV).map(|()| address)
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

    /// Describes the array that `Enable` knows by this name, as EXT_vertex_array does: with a count
    /// of static elements, and even between Begin and End. Sizes and types that GL fixes are ignored.
    #[client]
    pub fn counted_pointer(
        &mut self,
        array: Enum,
        size: i32,
        kind: Enum,
        stride: i32,
        count: i32,
        memory: Memory,
    ) -> Result {
        let (of, size, kind) = match array {
            gl::VERTEX_ARRAY => (Attribute::POSITION, size, kind),
            gl::NORMAL_ARRAY => (Attribute::NORMAL, 3, kind),
            gl::COLOR_ARRAY => (Attribute::COLOUR, size, kind),
            gl::INDEX_ARRAY => (Attribute::INDEX, 1, kind),
            gl::EDGE_FLAG_ARRAY => (Attribute::EDGE_FLAG, 1, gl::UNSIGNED_BYTE),
            gl::TEXTURE_COORD_ARRAY => (self.client_coordinates(), size, kind),
            _ => return Err(Error::InvalidEnum),
        };
        Error::InvalidValue.unless(count >= 0)?;
        self.point(of, size, kind, stride, memory).map(|()| self.arrays.of[of].count = count)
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
        let others = [Attribute::EDGE_FLAG, Attribute::INDEX, Attribute::SECONDARY, Attribute::FOG];
        for attribute in parts.into_iter().chain(others).chain([Attribute::WEIGHT]) {
            self.arrays.of[attribute].enabled = false;
        }
        for at in (0..parts.len()).filter(|&at| sizes[at] > 0) {
            self.arrays.describe(parts[at], sizes[at], kinds[at], stride, memory.clone());
            let array = &mut self.arrays.of[parts[at]];
            (array.enabled, array.offset) = (true, lengths[..at].iter().sum());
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
            gl::SECONDARY_COLOR_ARRAY_POINTER => Attribute::SECONDARY,
            gl::FOG_COORDINATE_ARRAY_POINTER => Attribute::FOG,
            gl::VERTEX_WEIGHT_ARRAY_POINTER_EXT => Attribute::WEIGHT,
            gl::INDEX_ARRAY_POINTER => Attribute::INDEX,
            gl::EDGE_FLAG_ARRAY_POINTER => Attribute::EDGE_FLAG,
            gl::TEXTURE_COORD_ARRAY_POINTER => self.client_coordinates(),
            gl::VERTEX_ARRAY_RANGE_POINTER_NV => return Ok(self.arrays.range.address),
            _ => return Err(Error::InvalidEnum),
        }];
        Ok(array.address())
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
