//! Pixel rectangles, imaging, textures, evaluators, selection and feedback, on the model.

mod accumulation;
mod environments;
mod evaluators;
mod feedback;
mod formats;
mod imaging;
mod rectangles;
mod residence;
mod textures;

use crate::rig::{EVERY_BUFFER, Rig, seeded};
use isa::Config;
use sinopia_driver::gl::*;
use sinopia_driver::{Context, Enum, Gpu, Pixels, TexImage};

const SIDE: i32 = 16;

type Colour = [f32; 4];

/// A context on a small surface with every buffer, whose object coordinates are window ones.
fn context_on(config: Config) -> Rig {
    let gpu = Gpu::new(Box::new(refmodel::Model::new(config)));
    let mut gl = Rig::on(&gpu, SIDE as u32, EVERY_BUFFER, None);
    gl.matrix_mode(PROJECTION).unwrap();
    gl.ortho(0.0, SIDE.into(), 0.0, SIDE.into(), 0.0, -1.0).unwrap();
    gl.matrix_mode(MODELVIEW).unwrap();
    gl
}

fn context() -> Rig {
    context_on(Config::FULL)
}

fn bytes_of(floats: &[f32]) -> Vec<u8> {
    floats.iter().flat_map(|float| float.to_ne_bytes()).collect()
}

/// The `count` floats that a command returns.
fn floats(count: usize, command: impl FnOnce(&mut Vec<u8>) -> sinopia_driver::Result) -> Vec<f32> {
    let mut bytes = vec![0; 4 * count];
    command(&mut bytes).unwrap();
    bytes.as_chunks().0.iter().map(|&word| f32::from_ne_bytes(word)).collect()
}

fn read(gl: &mut Context, corner: [i32; 2], size: [i32; 2], format: Enum) -> Vec<f32> {
    let count = size[0] * size[1] * if format == RGBA { 4 } else { 1 };
    floats(count as usize, |to| gl.read_pixels(corner, size, format, FLOAT, to))
}

fn pixel(gl: &mut Context, x: i32, y: i32) -> Vec<f32> {
    read(gl, [x, y], [1, 1], RGBA)
}

fn draw(gl: &mut Context, size: [i32; 2], format: Enum, values: &[f32]) {
    gl.draw_pixels(size, Pixels::new(format, FLOAT, &bytes_of(values))).unwrap();
}

fn level(target: Enum, level: i32, internal_format: Enum) -> TexImage {
    TexImage { target, level, internal_format, border: 0 }
}

fn fill_level(gl: &mut Context, image: TexImage, size: &[i32], colour: Colour) {
    let texels = bytes_of(&colour).repeat(size.iter().product::<i32>() as usize);
    gl.tex_image(image, size, Pixels::new(RGBA, FLOAT, &texels)).unwrap();
}

fn set(gl: &mut Context, target: Enum, name: Enum, value: Enum) {
    gl.tex_parameter(target, name, &[value as f32]).unwrap();
}

/// Covers the surface, with s and t running from 0 to `extent`.
fn cover(gl: &mut Context, extent: f32) {
    gl.begin(QUADS).unwrap();
    for corner in [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]] {
        gl.tex_coord(corner.map(|it| it * extent));
        gl.vertex(corner.map(|it| it * SIDE as f32));
    }
    gl.end().unwrap();
}

/// Checks that values agree to within so many steps of an 8-bit channel.
#[track_caller]
fn assert_within(steps: f32, found: &[f32], expected: &[f32]) {
    let agree = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= steps / 255.0 + 1e-6);
    assert!(agree && found.len() == expected.len(), "found {found:?}, expected {expected:?}");
}

/// Checks values that have been through one 8-bit buffer.
#[track_caller]
fn assert_rounded(found: &[f32], expected: &[f32]) {
    assert_within(0.5, found, expected);
}

/// Checks values that have stayed in floating point.
#[track_caller]
fn assert_close(found: &[f32], expected: &[f32]) {
    assert_within(0.01, found, expected);
}
