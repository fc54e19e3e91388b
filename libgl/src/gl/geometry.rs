//! The commands for vertices, matrices and lists that take pointers.

use super::convert::{Scalar, array, bytes, write_all};
use driver::{ClientMemory, Context, Enum, Error, Result, gl};
use std::ffi::c_void;
use std::ops::Range;
use std::ptr;
use std::sync::Arc;

/// A vertex array in a C program's memory.
pub(super) struct Pointer(pub usize);

impl ClientMemory for Pointer {
    fn bytes(&self, range: Range<usize>) -> Option<&[u8]> {
        let start = self.0.checked_add(range.start).filter(|_| self.0 != 0)?;
        start.checked_add(range.len())?;
        // SAFETY: the driver asks only for elements that a draw names, which GL's contract covers.
        unsafe { bytes(ptr::with_exposed_provenance(start), range.len()) }.ok()
    }

    fn address(&self) -> usize {
        self.0
    }
}

/// Binds the commands whose last argument is a vertex array.
macro_rules! pointers {
    ($($name:ident($($argument:ident: $kind:ty),*);)*) => {$(
        pub unsafe fn $name(gl: &mut Context, $($argument: $kind,)* start: *const c_void) -> Result {
            gl.$name($($argument,)* Arc::new(Pointer(start.expose_provenance())))
        }
    )*};
}

pointers! {
    vertex_pointer(size: i32, kind: Enum, stride: i32);
    normal_pointer(kind: Enum, stride: i32);
    color_pointer(size: i32, kind: Enum, stride: i32);
    secondary_color_pointer(size: i32, kind: Enum, stride: i32);
    fog_coord_pointer(kind: Enum, stride: i32);
    vertex_weight_pointer(size: i32, kind: Enum, stride: i32);
    vertex_attrib_pointer(index: u32, size: i32, kind: Enum, stride: i32);
    index_pointer(kind: Enum, stride: i32);
    tex_coord_pointer(size: i32, kind: Enum, stride: i32);
    edge_flag_pointer(stride: i32);
    interleaved_arrays(format: Enum, stride: i32);
}

unsafe fn give_pointer(address: usize, answer: *mut *mut c_void) {
    // SAFETY: GL's contract.
    unsafe { write_all(answer, [ptr::with_exposed_provenance_mut(address)]) }
}

pub unsafe fn get_pointerv(gl: &mut Context, name: Enum, answer: *mut *mut c_void) -> Result {
    // SAFETY: GL's contract.
    gl.get_pointer(name).map(|address| unsafe { give_pointer(address, answer) })
}

pub unsafe fn get_vertex_attrib_pointerv(
    gl: &mut Context,
    index: u32,
    name: Enum,
    answer: *mut *mut c_void,
) -> Result {
    // SAFETY: GL's contract.
    gl.get_vertex_attrib_pointer(index, name).map(|it| unsafe { give_pointer(it, answer) })
}

pub unsafe fn edge_flagv(gl: &mut Context, flag: *const u8) -> Result {
    // SAFETY: GL's contract.
    unsafe { array(flag) }.map(|[flag]| gl.edge_flag(flag != 0))
}

pub unsafe fn rect<S: Scalar>(gl: &mut Context, x1: S, y1: S, x2: S, y2: S) -> Result {
    gl.rect(x1.to_f32(), y1.to_f32(), x2.to_f32(), y2.to_f32())
}

pub unsafe fn rect_v<S: Scalar>(gl: &mut Context, first: *const S, second: *const S) -> Result {
    // SAFETY: GL's contract.
    unsafe {
        let ([x1, y1], [x2, y2]) = (array(first)?, array(second)?);
        rect(gl, x1, y1, x2, y2)
    }
}

/// Binds the commands that take a matrix.
macro_rules! matrices {
    ($($name:ident)*) => {$(
        pub unsafe fn $name<S: Scalar>(gl: &mut Context, matrix: *const S) -> Result {
            // SAFETY: GL's contract.
            gl.$name(unsafe { array(matrix) }?.map(S::to_f64))
        }
    )*};
}

matrices!(load_matrix mult_matrix load_transpose_matrix mult_transpose_matrix);

pub unsafe fn clip_plane(gl: &mut Context, plane: Enum, equation: *const f64) -> Result {
    // SAFETY: GL's contract.
    gl.clip_plane(plane, unsafe { array(equation) }?)
}

/// Reads `count` items of `N` bytes each.
unsafe fn items<const N: usize>(
    start: *const c_void,
    count: i32,
    read: impl Fn([u8; N]) -> u32,
) -> Result<Vec<u32>> {
    let length = usize::try_from(count).map_err(|_| Error::InvalidValue)?.saturating_mul(N);
    // SAFETY: GL's contract.
    Ok(unsafe { bytes(start, length) }?.as_chunks().0.iter().map(|item| read(*item)).collect())
}

/// Reads unsigned numbers of one of GL's types.
pub(super) unsafe fn indices(kind: Enum, count: i32, start: *const c_void) -> Result<Vec<u32>> {
    // SAFETY: GL's contract.
    unsafe {
        match kind {
            gl::UNSIGNED_BYTE => items(start, count, |[byte]| byte.into()),
            gl::UNSIGNED_SHORT => items(start, count, |item| u16::from_ne_bytes(item).into()),
            gl::UNSIGNED_INT => items(start, count, u32::from_ne_bytes),
            _ => Err(Error::InvalidEnum),
        }
    }
}

pub unsafe fn call_lists(gl: &mut Context, count: i32, kind: Enum, start: *const c_void) -> Result {
    // SAFETY: GL's contract.
    let offsets = unsafe {
        match kind {
            gl::BYTE => items(start, count, |item| i8::from_ne_bytes(item) as u32),
            gl::SHORT => items(start, count, |item| i16::from_ne_bytes(item) as u32),
            gl::INT => items(start, count, u32::from_ne_bytes),
            gl::FLOAT => items(start, count, |item| f32::from_ne_bytes(item).floor() as i64 as u32),
            gl::_2_BYTES => items(start, count, |item| u16::from_be_bytes(item).into()),
            gl::_3_BYTES => items(start, count, |[a, b, c]| u32::from_be_bytes([0, a, b, c])),
            gl::_4_BYTES => items(start, count, u32::from_be_bytes),
            _ => indices(kind, count, start),
        }
    };
    match offsets {
        Ok(offsets) => gl.call_lists(&offsets),
        Err(error) => gl.raise(error),
    }
}

pub unsafe fn draw_elements(
    gl: &mut Context,
    mode: Enum,
    count: i32,
    kind: Enum,
    start: *const c_void,
) -> Result {
    // SAFETY: GL's contract.
    unsafe { draw_range_elements(gl, mode, 0, u32::MAX, count, kind, start) }
}

pub unsafe fn draw_range_elements(
    gl: &mut Context,
    mode: Enum,
    least: u32,
    most: u32,
    count: i32,
    kind: Enum,
    start: *const c_void,
) -> Result {
    if gl.has_element_buffer() {
        return gl.draw_buffer_elements(mode, least, most, count, kind, start.addr());
    }
    // SAFETY: GL's contract.
    match unsafe { indices(kind, count, start) } {
        Ok(indices) => gl.draw_range_elements(mode, least, most, &indices),
        Err(error) => gl.raise(error),
    }
}
