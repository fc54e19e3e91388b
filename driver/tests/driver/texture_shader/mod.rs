//! NV_texture_shader and NV_texture_shader2, against their formulas in `f64`.
//!
//! A stage's coordinates show through a ramp: a texture whose colour is its own s, t and r.

mod formats;
mod operations;
mod state;

use crate::rig::*;
use isa::Config;
use refmodel::Model;
use sinopia_driver::{Enum, Gpu, Pixels, Result, TexImage, gl};
use std::array::from_fn;

const RAMP: usize = 32;

fn rig() -> Rig {
    let mut gl = Rig::on(&Gpu::new(Box::new(Model::new(Config::FULL))), 2, EVERY_BUFFER, None);
    gl.enable(gl::TEXTURE_SHADER_NV).unwrap();
    gl
}

fn set(gl: &mut Rig, unit: u32, name: Enum, numbers: &[f32]) -> Result {
    gl.active_texture(gl::TEXTURE0 + unit)?;
    gl.tex_env(gl::TEXTURE_SHADER_NV, name, numbers)
}

/// Gives the units their operations, from the first on. Only the last one's colour shows.
fn chain(gl: &mut Rig, operations: &[Enum]) -> Result {
    for unit in 0..4 {
        let operation = operations.get(unit as usize).copied().unwrap_or(gl::NONE);
        set(gl, unit, gl::SHADER_OPERATION_NV, &[operation as f32])?;
        let mode = if unit as usize + 1 == operations.len() { gl::REPLACE } else { gl::NONE };
        gl.tex_env(gl::TEXTURE_ENV, gl::TEXTURE_ENV_MODE, &[mode as f32])?;
    }
    Ok(())
}

fn is_consistent(gl: &mut Rig, unit: u32) -> bool {
    gl.active_texture(gl::TEXTURE0 + unit).unwrap();
    gl.get_tex_env(gl::TEXTURE_SHADER_NV, gl::SHADER_CONSISTENT_NV).unwrap().doubles() == [1.0]
}

/// Gives a unit a linear texture of its own, with an image of floats for this target.
fn load(
    gl: &mut Rig,
    unit: u32,
    target: Enum,
    [internal_format, format]: [Enum; 2],
    size: &[i32],
    numbers: &[f32],
) -> Result {
    let is_face =
        (gl::TEXTURE_CUBE_MAP_POSITIVE_X..=gl::TEXTURE_CUBE_MAP_NEGATIVE_Z).contains(&target);
    let texture = if is_face { gl::TEXTURE_CUBE_MAP } else { target };
    gl.active_texture(gl::TEXTURE0 + unit)?;
    gl.bind_texture(texture, 4 * texture + unit)?;
    gl.tex_parameter(texture, gl::TEXTURE_MIN_FILTER, &[gl::LINEAR as f32])?;
    for wrap in [gl::TEXTURE_WRAP_S, gl::TEXTURE_WRAP_T, gl::TEXTURE_WRAP_R] {
        gl.tex_parameter(texture, wrap, &[gl::CLAMP_TO_EDGE as f32])?;
    }
    let bytes: Vec<u8> = numbers.iter().flat_map(|it| it.to_ne_bytes()).collect();
    let image = TexImage { target, level: 0, internal_format, border: 0 };
    gl.tex_image(image, size, Pixels::new(format, gl::FLOAT, &bytes))
}

/// Gives a unit a texture of one texel.
fn texel(gl: &mut Rig, unit: u32, formats: [Enum; 2], numbers: &[f32]) -> Result {
    load(gl, unit, gl::TEXTURE_2D, formats, &[1, 1], numbers)
}

/// Gives a unit a ramp for each target. A cube's colour is its direction, from 0 to 1.
fn ramps(gl: &mut Rig, unit: u32) -> Result {
    let centre = |at: usize| ((at % RAMP) as f64 + 0.5) / RAMP as f64;
    let mut fill = |target, dimensions: usize, colour: &dyn Fn([f64; 3]) -> [f64; 3]| {
        let places = (0..RAMP.pow(dimensions as u32)).map(|at| {
            from_fn(|axis| if axis < dimensions { centre(at / RAMP.pow(axis as u32)) } else { 0.0 })
        });
        let numbers: Vec<f32> = places.flat_map(colour).map(|it| it as f32).collect();
        load(gl, unit, target, [gl::RGB; 2], &[RAMP as i32; 3][..dimensions], &numbers)
    };
    for (target, dimensions) in
        [(gl::TEXTURE_1D, 1), (gl::TEXTURE_2D, 2), (gl::TEXTURE_RECTANGLE, 2), (gl::TEXTURE_3D, 3)]
    {
        fill(target, dimensions, &|place| place)?;
    }
    (0..6).try_for_each(|face| {
        fill(gl::TEXTURE_CUBE_MAP_POSITIVE_X + face, 2, &|place| {
            let [s, t, _] = place.map(|it| 2.0 * it - 1.0);
            let directions = [
                [1.0, -t, -s],
                [-1.0, -t, s],
                [s, 1.0, t],
                [s, -1.0, -t],
                [s, -t, 1.0],
                [-s, -t, -1.0],
            ];
            of_direction(directions[face as usize])
        })
    })
}

fn of_direction(direction: [f64; 3]) -> [f64; 3] {
    unit(direction).map(|it| 0.5 + 0.5 * it)
}

/// What a flat ramp gives at a place.
fn of_place(place: [f64; 2]) -> [f64; 4] {
    let [s, t] = place.map(held);
    [s, t, 0.0, 1.0]
}

fn held(coordinate: f64) -> f64 {
    coordinate.clamp(0.5 / RAMP as f64, 1.0 - 0.5 / RAMP as f64)
}

/// The pixel that is drawn with these coordinates, from the first unit's on.
fn shade(gl: &mut Rig, sets: &[[f32; 4]]) -> [u8; 4] {
    (gl::TEXTURE0..).zip(sets).for_each(|(unit, &set)| gl.multi_tex_coord(unit, set).unwrap());
    gl.wipe();
    gl.cover(0.0);
    gl.pixel(1, 1)
}

/// A number that so many steps from 0 to 1 hold exactly.
fn exact(number: f32, steps: f32) -> f32 {
    (number * steps).round() / steps
}
