//! The extensions of the vertex stage, against their specifications' formulas in double precision.

mod attributes;
mod colour_sum;
mod exponents;
mod fog;
mod instructions;
mod objects;
mod parameters;
mod parser;
mod patches;
mod points;
mod results;
mod robustness;
mod texgen;
mod transpose;
mod weighting;

use crate::rig::*;
// The colours, and not the enumerants of the same names.
use crate::rig::{GREEN, RED};
use isa::Config;
use rand::Rng;
use rand::rngs::SmallRng;
use sinopia_driver::Error::{InvalidEnum, InvalidOperation, InvalidValue};
use sinopia_driver::gl::*;
use sinopia_driver::{Context, Enum, Gpu, Pixels, Result, TexImage, Values};
use std::array::from_fn;
use std::sync::Arc;

const VP: Enum = VERTEX_PROGRAM_NV;
const VSP: Enum = VERTEX_STATE_PROGRAM_NV;

/// A square surface with every buffer, on the `full` preset.
pub fn full(side: u32) -> Rig {
    Rig::on(&Gpu::new(Box::new(refmodel::Model::new(Config::FULL))), side, EVERY_BUFFER, None)
}

/// A program that hands the position on, and then does what `more` says.
fn program(more: &str) -> Vec<u8> {
    format!("!!VP1.0 MOV o[HPOS], v[OPOS]; {more} END").into()
}

/// Loads that as program 1, and turns it on.
fn run(gl: &mut Context, more: &str) -> Result {
    gl.load_program(VP, 1, &program(more))?;
    gl.bind_program(VP, 1)?;
    gl.enable(VP)
}

pub fn doubles(values: Result<Values>) -> Vec<f64> {
    values.unwrap().doubles().to_vec()
}

pub fn switch(gl: &mut Context, capability: Enum, on: bool) -> Result {
    if on { gl.enable(capability) } else { gl.disable(capability) }
}

fn memory(floats: &[f32]) -> Arc<Vec<u8>> {
    Arc::new(floats.iter().flat_map(|float| float.to_ne_bytes()).collect())
}

/// A vertex as feedback gives it.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Fed {
    window: [f64; 4],
    colour: [f64; 4],
    coordinates: [f64; 4],
}

/// The vertices of the points and the triangles that `commands` make.
fn fed_back(gl: &mut Rig, commands: impl FnOnce(&mut Rig) -> Result) -> Vec<Fed> {
    gl.feedback_buffer(1 << 24, _4D_COLOR_TEXTURE, 0).unwrap();
    gl.render_mode(FEEDBACK).unwrap();
    commands(gl).unwrap();
    let words = gl.render_mode(RENDER).unwrap().words;
    let (mut numbers, mut vertices) =
        (words.into_iter().map(|it| f64::from(f32::from_bits(it))), vec![]);
    while let Some(token) = numbers.next() {
        let count =
            if token as Enum == POLYGON_TOKEN { numbers.next().unwrap() as usize } else { 1 };
        for _ in 0..count {
            let [window, colour, coordinates] = from_fn(|_| from_fn(|_| numbers.next().unwrap()));
            vertices.push(Fed { window, colour, coordinates });
        }
    }
    vertices
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], within: f64) {
    let agree = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= within);
    assert!(agree && found.len() == expected.len(), "found {found:?}, expected {expected:?}");
}

fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    from_fn(|i| a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3])
}

/// Sees the cube of side 16 about the eye, and leaves the modelview matrix chosen.
fn see_all_round(gl: &mut Context) -> Result {
    gl.matrix_mode(PROJECTION)?;
    gl.load_identity()?;
    gl.scale(0.125, 0.125, 0.125)?;
    gl.matrix_mode(MODELVIEW)
}

/// Gives the active unit a texture whose red is s and whose green is t, to half a step of 1/64.
fn ramp(gl: &mut Context) -> Result {
    let texel =
        |at: usize| [(at % 64) as f32 + 0.5, (at / 64) as f32 + 0.5, 0.0].map(|it| it / 64.0);
    let texels = memory(&(0..64 * 64).flat_map(texel).collect::<Vec<_>>());
    let image = TexImage { target: TEXTURE_2D, level: 0, internal_format: RGB, border: 0 };
    gl.tex_image(image, &[64; 2], Pixels::new(RGB, FLOAT, &*texels))?;
    gl.tex_parameter(TEXTURE_2D, TEXTURE_MIN_FILTER, &[LINEAR as f32])?;
    gl.tex_env(TEXTURE_ENV, TEXTURE_ENV_MODE, &[REPLACE as f32])?;
    gl.enable(TEXTURE_2D)
}

/// Checks that `change` alters a variable, and that only these attribute groups save it.
#[track_caller]
pub fn assert_saved(name: Enum, groups: u32, change: impl Fn(&mut Context) -> Result) {
    for pushed in (0..20).map(|bit| 1 << bit) {
        let mut gl = full(1);
        let before = gl.numbers(name);
        gl.push_attrib(pushed).unwrap();
        change(&mut gl).unwrap();
        assert_ne!(gl.numbers(name), before, "{name:#x}");
        gl.pop_attrib().unwrap();
        assert_eq!(gl.numbers(name) == before, groups & pushed != 0, "{name:#x} in {pushed:#x}");
    }
}
