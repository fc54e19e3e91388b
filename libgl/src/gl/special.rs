//! The entry points for evaluators, selection and feedback.

use super::convert::{Answer, Scalar, answer, array, write_all};
use super::memory::{forward, numbers};
use driver::{Context, Enum, Error, MapAxis, PatchLayout, Result, Values, gl};
use std::ptr;

fn axis<S: Scalar>(from: S, to: S, stride: i32, order: i32) -> MapAxis {
    MapAxis { domain: [from.to_f64(), to.to_f64()], stride, order }
}

unsafe fn map<S: Scalar>(
    gl: &mut Context,
    target: Enum,
    axes: &[MapAxis],
    points: *const S,
) -> Result {
    if points.is_null() {
        return Err(Error::InvalidValue);
    }
    // SAFETY: GL's contract.
    gl.map(target, axes, &|at| unsafe { points.add(at).read_unaligned() }.to_f64())
}

pub unsafe fn map1<S: Scalar>(
    gl: &mut Context,
    target: Enum,
    u1: S,
    u2: S,
    stride: i32,
    order: i32,
    points: *const S,
) -> Result {
    // SAFETY: GL's contract.
    unsafe { map(gl, target, &[axis(u1, u2, stride, order)], points) }
}

// The argument list is GL's.
#[allow(clippy::too_many_arguments)]
pub unsafe fn map2<S: Scalar>(
    gl: &mut Context,
    target: Enum,
    u1: S,
    u2: S,
    u_stride: i32,
    u_order: i32,
    v1: S,
    v2: S,
    v_stride: i32,
    v_order: i32,
    points: *const S,
) -> Result {
    let axes = [axis(u1, u2, u_stride, u_order), axis(v1, v2, v_stride, v_order)];
    // SAFETY: GL's contract.
    unsafe { map(gl, target, &axes, points) }
}

pub unsafe fn get_map_v<A: Answer>(
    gl: &mut Context,
    target: Enum,
    name: Enum,
    numbers: *mut A,
) -> Result {
    for (at, number) in
        gl.get_map(target, name)?.into_iter().enumerate().filter(|_| !numbers.is_null())
    {
        // SAFETY: GL's contract.
        unsafe { answer(&Values::from(number), numbers.add(at)) };
    }
    Ok(())
}

fn layout(kind: Enum, u_stride: i32, v_stride: i32, is_packed: u8) -> PatchLayout {
    PatchLayout { kind, strides: [u_stride, v_stride], is_packed: is_packed != 0 }
}

forward! {
    gl;
    map_control_points(target: Enum, index: u32, kind: Enum, u_stride: i32, v_stride: i32,
        u_order: i32, v_order: i32, is_packed: u8, data: in) =>
        gl.map_control_points(target, index, layout(kind, u_stride, v_stride, is_packed),
            [u_order, v_order], &data);
    get_map_control_points(target: Enum, index: u32, kind: Enum, u_stride: i32, v_stride: i32,
        is_packed: u8, data: out) =>
        gl.get_map_control_points(target, index, layout(kind, u_stride, v_stride, is_packed), data);
}

pub unsafe fn map_parameter_v<S: Scalar>(
    gl: &mut Context,
    target: Enum,
    name: Enum,
    levels: *const S,
) -> Result {
    let count = match (target, name) {
        (gl::EVAL_2D_NV, gl::MAP_TESSELLATION_NV) => 4,
        (gl::EVAL_TRIANGULAR_2D_NV, gl::MAP_TESSELLATION_NV) => 3,
        _ => 0,
    };
    // SAFETY: GL's contract.
    let levels: Vec<f32> = unsafe { numbers(levels, count) }?.into_iter().map(S::to_f32).collect();
    gl.map_parameter(target, name, &levels)
}

pub unsafe fn eval_coord1<S: Scalar>(gl: &mut Context, u: S) -> Result {
    gl.eval_coord1(u.to_f64())
}

pub unsafe fn eval_coord2<S: Scalar>(gl: &mut Context, u: S, v: S) -> Result {
    gl.eval_coord2(u.to_f64(), v.to_f64())
}

pub unsafe fn eval_coord1_v<S: Scalar>(gl: &mut Context, at: *const S) -> Result {
    // SAFETY: GL's contract.
    unsafe { array(at).and_then(|[u]| eval_coord1(gl, u)) }
}

pub unsafe fn eval_coord2_v<S: Scalar>(gl: &mut Context, at: *const S) -> Result {
    // SAFETY: GL's contract.
    unsafe { array(at).and_then(|[u, v]| eval_coord2(gl, u, v)) }
}

/// The address of a client's array of `size` words.
fn address<T>(array: *mut T, size: i32) -> Result<usize> {
    if array.is_null() && size > 0 {
        Err(Error::InvalidValue)
    } else {
        Ok(array.expose_provenance())
    }
}

pub unsafe fn select_buffer(gl: &mut Context, size: i32, array: *mut u32) -> Result {
    gl.select_buffer(size, address(array, size)?)
}

pub unsafe fn feedback_buffer(gl: &mut Context, size: i32, kind: Enum, array: *mut f32) -> Result {
    gl.feedback_buffer(size, kind, address(array, size)?)
}

pub unsafe fn render_mode(gl: &mut Context, mode: Enum) -> Result<i32> {
    let report = gl.render_mode(mode)?;
    // SAFETY: GL's contract, for the array that was announced; the report is no longer than that.
    unsafe { write_all(ptr::with_exposed_provenance_mut(report.address), report.words) };
    Ok(report.count)
}
