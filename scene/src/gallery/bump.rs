//! A plaited golden ring before a brick wall, lit by a lamp. Both are smooth meshes: the register
//! combiners light each fragment by the normal that a texture gives it.

use crate::mesh::{Vector, cross, snap, strips, unit};
use crate::stage::lens;
use crate::texture::{clouds, ease, mix, paint};
use crate::{Scene, View, play};
use driver::{Context, Enum, Result, gl};
use std::array::from_fn;
use std::f64::consts::{PI, TAU};

pub const SCENE: Scene =
    Scene::new("bump", "a plaited ring and a brick wall, bump-mapped by register combiners", draw);

/// What a surface is made of, at s and t from 0 to 1.
struct Material {
    /// In lengths of the texture's side.
    height: fn(f64, f64) -> f64,
    /// With its gloss as alpha.
    colour: fn(f64, f64) -> [f64; 4],
    highlight: [f32; 4],
    texels: usize,
    /// How often it repeats along u and along v.
    repeats: [f64; 2],
}

const BRICKS: Material = Material {
    height: |s, t| 0.011 * brick(s, t).0 + 0.02 * clouds(2.0 * s % 1.0, 2.0 * t % 1.0),
    colour: brick_colour,
    highlight: [1.0, 0.85, 0.65, 1.0],
    texels: 256,
    repeats: [4.0, 2.0],
};
const GOLD: Material = Material {
    height: |s, t| 0.1 * plait(s, t),
    colour: |s, t| [0.95, 0.62, 0.14, 1.0].map(|it| it * mix(0.3, 1.0, ease(1.5 * plait(s, t)))),
    highlight: [1.0, 0.93, 0.7, 1.0],
    texels: 64,
    repeats: [11.0, 4.0],
};

const LAMP_COLOUR: [f32; 4] = [1.0, 0.92, 0.78, 1.0];
const NIGHT: [f32; 4] = [0.08, 0.1, 0.17, 1.0];
/// The distance at which the lamp is half as bright.
const LAMP_REACH: f64 = 6.0;

fn draw(gl: &mut Context, view: View) -> Result {
    let time = TAU * f64::from(view.frame % 120) / 120.0;
    let lamp = [-2.6 * time.cos(), 2.0 + 0.5 * time.sin(), -4.6];
    gl.clear_color(0.0, 0.0, 0.0, 1.0)?;
    gl.clear(gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT)?;
    lens(gl, view)?;
    gl.enable(gl::DEPTH_TEST)?;
    gl.enable(gl::CULL_FACE)?;
    combiners(gl)?;

    dress(gl, 1, &GOLD)?;
    surface(gl, [64, 24], &GOLD, lamp, ring)?;
    dress(gl, 3, &BRICKS)?;
    surface(gl, [32, 16], &BRICKS, lamp, |u, v| [18.0 * u - 7.0, 11.0 * v - 5.5, -7.4 - 4.5 * u])
}

/// A torus that leans back and to the side.
fn ring(u: f64, v: f64) -> Vector {
    let turn = |[a, b]: [f64; 2], angle: f64| {
        let (sin, cos) = angle.sin_cos();
        [a * cos - b * sin, a * sin + b * cos]
    };
    let [out, z] = turn([0.55, 0.0], TAU * v);
    let [x, y] = turn([1.4 + out, 0.0], TAU * u);
    let [y, z] = turn([y, z], -0.55);
    let [z, x] = turn([z, x], -0.35);
    [x + 0.25, y - 0.1, z - 6.4]
}

/// A variable of the combiners: its register, its mapping and its components.
type Input = [Enum; 3];

const fn colour(register: Enum) -> Input {
    [register, gl::UNSIGNED_IDENTITY_NV, gl::RGB]
}

const fn alpha(register: Enum) -> Input {
    [register, gl::UNSIGNED_IDENTITY_NV, gl::ALPHA]
}

const fn direction(register: Enum) -> Input {
    [register, gl::EXPAND_NORMAL_NV, gl::RGB]
}

/// Texture 0 is the normal and texture 1 the material. The primary colour is the way to the lamp
/// with its strength as alpha, and the secondary colour is the half vector.
fn combiners(gl: &mut Context) -> Result {
    let (diffuse, shine, none) = (gl::SPARE0_NV, gl::SPARE1_NV, gl::DISCARD_NV);
    let (normal, strength) = (direction(gl::TEXTURE0), alpha(gl::PRIMARY_COLOR_NV));
    let [to_lamp, half] = [gl::PRIMARY_COLOR_NV, gl::SECONDARY_COLOR_NV].map(direction);
    let mut portion = |stage: u32, half: Enum, inputs: &[Input], outputs: [Enum; 3]| {
        let (stage, dots) = (gl::COMBINER0_NV + stage, stage == 0);
        for (variable, &[register, mapping, usage]) in (gl::VARIABLE_A_NV..).zip(inputs) {
            gl.combiner_input(stage, half, variable, register, mapping, usage)?;
        }
        gl.combiner_output(stage, half, outputs, gl::NONE, gl::NONE, [dots, dots, false])
    };
    portion(0, gl::RGB, &[normal, to_lamp, normal, half], [diffuse, shine, none])?;
    let weakened = [colour(diffuse), strength, colour(shine), colour(shine)];
    portion(1, gl::RGB, &weakened, [diffuse, shine, none])?;
    portion(1, gl::ALPHA, &[alpha(gl::TEXTURE1), strength], [shine, none, none])?;
    let one = [gl::ZERO, gl::UNSIGNED_INVERT_NV, gl::RGB];
    let tinted =
        [colour(diffuse), colour(gl::CONSTANT_COLOR0_NV), colour(gl::CONSTANT_COLOR1_NV), one];
    portion(2, gl::RGB, &tinted, [none, none, diffuse])?;
    // Each further stage doubles the highlight's exponent, to 32, and the last one dims it.
    (3..7)
        .try_for_each(|stage| portion(stage, gl::RGB, &[colour(shine); 2], [shine, none, none]))?;
    portion(7, gl::RGB, &[colour(shine), alpha(shine)], [shine, none, none])?;

    let last = [
        colour(shine),
        colour(gl::CONSTANT_COLOR0_NV),
        colour(gl::ZERO),
        colour(gl::E_TIMES_F_NV),
        colour(diffuse),
        colour(gl::TEXTURE1),
        [gl::ZERO, gl::UNSIGNED_INVERT_NV, gl::ALPHA],
    ];
    for (variable, [register, mapping, usage]) in (gl::VARIABLE_A_NV..).zip(last) {
        gl.final_combiner_input(variable, register, mapping, usage)?;
    }
    gl.combiner_stage_parameter(gl::COMBINER2_NV, gl::CONSTANT_COLOR0_NV, &LAMP_COLOUR)?;
    gl.combiner_stage_parameter(gl::COMBINER2_NV, gl::CONSTANT_COLOR1_NV, &NIGHT)?;
    gl.combiner_parameter(gl::NUM_GENERAL_COMBINERS_NV, &[8.0])?;
    gl.enable(gl::PER_STAGE_CONSTANTS_NV)?;
    gl.enable(gl::REGISTER_COMBINERS_NV)
}

/// A unit vector as a colour.
fn packed([x, y, z]: Vector, alpha: f64) -> [f64; 4] {
    [0.5 + 0.5 * x, 0.5 + 0.5 * y, 0.5 + 0.5 * z, alpha]
}

/// Makes a material's two textures, with names from `first` on.
fn dress(gl: &mut Context, first: u32, material: &Material) -> Result {
    let step = 0.5 / material.texels as f64;
    let height = |s: f64, t: f64| (material.height)(s.rem_euclid(1.0), t.rem_euclid(1.0));
    let normal = |s: f64, t: f64| {
        let fall = |ds: f64, dt: f64| height(s - ds, t - dt) - height(s + ds, t + dt);
        packed(unit([fall(step, 0.0), fall(0.0, step), 2.0 * step]), 1.0)
    };
    let painters: [&dyn Fn(f64, f64) -> [f64; 4]; 2] = [&normal, &material.colour];
    for (at, painter) in (0..).zip(painters) {
        gl.active_texture(gl::TEXTURE0 + at)?;
        play(gl, &paint(first + at, material.texels, gl::LINEAR_MIPMAP_LINEAR, painter))?;
        gl.enable(gl::TEXTURE_2D)?;
    }
    gl.combiner_parameter(gl::CONSTANT_COLOR0_NV, &material.highlight)
}

/// Draws a surface in eye coordinates, with the lamp's directions in terms of its tangents.
fn surface(
    gl: &mut Context,
    cells: [u32; 2],
    material: &Material,
    lamp: Vector,
    place: impl Fn(f64, f64) -> Vector,
) -> Result {
    const STEP: f64 = 1e-3;
    let from = |start: Vector, end: Vector| -> Vector { from_fn(|axis| end[axis] - start[axis]) };
    let dot = |a: Vector, b: Vector| -> f64 { (0..3).map(|axis| a[axis] * b[axis]).sum() };
    strips(gl, cells, |gl, u, v| {
        let along = |du: f64, dv: f64| unit(from(place(u - du, v - dv), place(u + du, v + dv)));
        let (here, [tangent, bitangent]) = (place(u, v), [along(STEP, 0.0), along(0.0, STEP)]);
        let local =
            |way| unit([tangent, bitangent, cross(tangent, bitangent)].map(|it| dot(it, way)));
        let offset = from(here, lamp);
        let (to_lamp, from_eye) = (local(offset), local(here));
        // No bump catches the light where the surface itself turns from it.
        let strength =
            ease(4.0 * to_lamp[2] + 0.3) / (1.0 + dot(offset, offset) / LAMP_REACH.powi(2));
        gl.color(packed(to_lamp, (1.4 * strength).min(1.0)).map(snap));
        gl.secondary_color(packed(unit(from(from_eye, to_lamp)), 1.0).map(snap));
        let coordinates = [u * material.repeats[0], v * material.repeats[1]].map(snap);
        gl.multi_tex_coord(gl::TEXTURE0, coordinates)?;
        gl.multi_tex_coord(gl::TEXTURE1, coordinates)?;
        gl.vertex(here.map(snap));
        Ok(())
    })
}

/// How far a place rises from the mortar, from 0 to 1, and a number from 0 to 1 for its brick.
fn brick(s: f64, t: f64) -> (f64, f64) {
    let row = (8.0 * t).floor();
    let along = (3.0 * s + 0.5 * row) % 3.0;
    let inside = |at: f64, count: f64| (0.5 - (at.fract() - 0.5).abs()) / count;
    let edge = inside(along, 3.0).min(inside(8.0 * t, 8.0)) - 0.014 * clouds(t, s);
    (ease(edge / 0.016), (0.618 * (along.floor() + 3.0 * row).powi(2)).fract())
}

fn brick_colour(s: f64, t: f64) -> [f64; 4] {
    let ((rise, tone), stain) = (brick(s, t), 0.65 + 0.6 * clouds(s, t));
    from_fn(|lane| {
        let fired = mix([0.55, 0.2, 0.13, 0.2][lane], [0.8, 0.42, 0.26, 0.3][lane], tone);
        (stain * mix([0.4, 0.37, 0.33, 0.0][lane], fired, ease(3.0 * rise))).min(1.0)
    })
}

/// The height of two sets of diagonal bands that pass over and under each other, from 0 to 1.
fn plait(s: f64, t: f64) -> f64 {
    let band = |across: f64, along: f64, turn: f64| {
        let is_odd = across.floor().rem_euclid(2.0);
        (PI * across).sin().abs().sqrt() * (0.72 + 0.28 * (PI * (along + is_odd + turn)).sin())
    };
    let [rising, falling] = [2.0 * (s + t), 2.0 * (s - t)];
    band(rising, falling, 0.0).max(band(falling, rising, 1.0))
}
