//! The entry points of NV_vertex_program that take pointers.

use super::convert::{Scalar, array, write_all};
use super::memory::{names, numbers, residency};
use driver::{Context, Enum, Result};

names!(gen_programs, delete_programs);

pub unsafe fn load_program(
    gl: &mut Context,
    target: Enum,
    name: u32,
    length: i32,
    text: *const u8,
) -> Result {
    // SAFETY: GL's contract.
    gl.load_program(target, name, &unsafe { numbers(text, length) }?)
}

pub unsafe fn get_program_string(
    gl: &mut Context,
    program: u32,
    name: Enum,
    text: *mut u8,
) -> Result {
    // SAFETY: GL's contract.
    gl.get_program_string(program, name).map(|it| unsafe { write_all(text, it) })
}

pub unsafe fn execute_program(
    gl: &mut Context,
    target: Enum,
    name: u32,
    input: *const f32,
) -> Result {
    // SAFETY: GL's contract.
    gl.execute_program(target, name, unsafe { array(input) }?)
}

pub unsafe fn are_programs_resident(
    gl: &mut Context,
    count: i32,
    names: *const u32,
    answers: *mut u8,
) -> Result<bool> {
    // SAFETY: GL's contract.
    unsafe { Ok(residency(gl.are_programs_resident(&numbers(names, count)?)?, answers)) }
}

pub unsafe fn request_resident_programs(gl: &mut Context, count: i32, names: *const u32) -> Result {
    // SAFETY: GL's contract.
    gl.request_resident_programs(&unsafe { numbers(names, count) }?)
}

/// Reads `count` vectors. No command takes more than `MOST`, so it reads one more at most.
unsafe fn vectors<S: Scalar, const N: usize>(first: *const S, count: i32) -> Result<Vec<[f32; N]>> {
    const MOST: i32 = 96;
    // SAFETY: GL's contract.
    let given = unsafe { numbers(first.cast::<[S; N]>(), count.min(MOST + 1)) }?;
    Ok(given.into_iter().map(|vector| vector.map(S::attribute)).collect())
}

pub unsafe fn program_parameters_v<S: Scalar, const N: usize>(
    gl: &mut Context,
    target: Enum,
    first: u32,
    count: i32,
    values: *const S,
) -> Result {
    // SAFETY: GL's contract.
    gl.program_parameters(target, first, &unsafe { vectors(values, count) }?)
}

pub unsafe fn vertex_attribs_v<S: Scalar, const N: usize>(
    gl: &mut Context,
    first: u32,
    count: i32,
    values: *const S,
) -> Result {
    // SAFETY: GL's contract.
    gl.vertex_attribs(first, &unsafe { vectors::<S, N>(values, count) }?)
}
