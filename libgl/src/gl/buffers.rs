//! The entry points for buffer objects.

use super::convert::write_all;
use super::memory::{forward, names};
use driver::{Context, Enum, Result};
use std::ffi::c_void;

forward! {
    gl;
    buffer_data(target: Enum, size: isize, data: in, usage: Enum) =>
        gl.buffer_data(target, size, data.source(), usage);
    buffer_sub_data(target: Enum, offset: isize, size: isize, data: in) =>
        gl.buffer_sub_data(target, offset, size, &data);
    get_buffer_sub_data(target: Enum, offset: isize, size: isize, data: out) =>
        gl.get_buffer_sub_data(target, offset, size, data);
}

names!(gen_buffers, delete_buffers);

pub unsafe fn map_buffer(gl: &mut Context, target: Enum, access: Enum) -> Result<*mut c_void> {
    gl.map_buffer(target, access).map(<*mut u8>::cast)
}

pub unsafe fn get_buffer_pointerv(
    gl: &mut Context,
    target: Enum,
    name: Enum,
    answer: *mut *mut c_void,
) -> Result {
    // SAFETY: GL's contract.
    gl.get_buffer_pointer(target, name).map(|at| unsafe { write_all(answer, [at.cast()]) })
}
