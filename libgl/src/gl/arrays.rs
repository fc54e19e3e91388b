//! The entry points of EXT_vertex_array, EXT_multi_draw_arrays and NV_vertex_array_range.

use super::geometry::{Pointer, indices};
use super::memory::numbers;
use driver::{Context, Enum, Result, gl};
use std::ffi::c_void;
use std::ptr;
use std::sync::Arc;

/// Binds the commands that describe an array and count its static elements.
macro_rules! counted_pointers {
    ($($name:ident($($argument:ident: $kind:ty),*) => $array:expr, $size:expr, $type:expr;)*) => {$(
        pub unsafe fn $name<T>(
            gl: &mut Context,
            $($argument: $kind,)*
            stride: i32,
            count: i32,
            start: *const T,
        ) -> Result {
            let memory = Arc::new(Pointer(start.expose_provenance()));
            gl.counted_pointer($array, $size, $type, stride, count, memory)
        }
    )*};
}

counted_pointers! {
    vertex_pointer(size: i32, kind: Enum) => gl::VERTEX_ARRAY, size, kind;
    normal_pointer(kind: Enum) => gl::NORMAL_ARRAY, 3, kind;
    color_pointer(size: i32, kind: Enum) => gl::COLOR_ARRAY, size, kind;
    index_pointer(kind: Enum) => gl::INDEX_ARRAY, 1, kind;
    tex_coord_pointer(size: i32, kind: Enum) => gl::TEXTURE_COORD_ARRAY, size, kind;
    edge_flag_pointer() => gl::EDGE_FLAG_ARRAY, 1, gl::UNSIGNED_BYTE;
}

pub unsafe fn vertex_array_range(gl: &mut Context, length: i32, start: *const c_void) -> Result {
    gl.vertex_array_range(length, start.expose_provenance())
}

/// Reads `count` items of each of two arrays.
unsafe fn pairs<A: Copy, B: Copy>(a: *const A, b: *const B, count: i32) -> Result<Vec<(A, B)>> {
    // SAFETY: GL's contract.
    unsafe { Ok(numbers(a, count)?.into_iter().zip(numbers(b, count)?).collect()) }
}

pub unsafe fn multi_draw_arrays(
    gl: &mut Context,
    mode: Enum,
    firsts: *const i32,
    counts: *const i32,
    run_count: i32,
) -> Result {
    // SAFETY: GL's contract.
    match unsafe { pairs(firsts, counts, run_count) } {
        Ok(runs) => gl.multi_draw_arrays(mode, &runs),
        Err(error) => gl.raise(error),
    }
}

pub unsafe fn multi_draw_elements(
    gl: &mut Context,
    mode: Enum,
    counts: *const i32,
    kind: Enum,
    starts: *const *const c_void,
    run_count: i32,
) -> Result {
    // SAFETY: GL's contract. Reading no indices checks their type, even if there is no run.
    let runs = unsafe { indices(kind, 0, ptr::null()).and(pairs(counts, starts, run_count)) };
    let runs = match runs {
        Ok(runs) => runs.into_iter(),
        Err(error) => return gl.raise(error),
    };
    if gl.has_element_buffer() {
        let runs: Vec<(i32, usize)> = runs.map(|(count, offset)| (count, offset.addr())).collect();
        return gl.multi_draw_buffer_elements(mode, kind, &runs);
    }
    // SAFETY: GL's contract.
    let runs = runs.map(|(count, start)| unsafe { indices(kind, count, start) });
    match runs.collect::<Result<Vec<Vec<u32>>>>() {
        Ok(runs) => gl.multi_draw_elements(mode, &runs),
        Err(error) => gl.raise(error),
    }
}
