//! A round temple in the evening sun. Its depths as the sun sees them become a texture, which
//! decides where the sunlight is added.

use crate::mesh::{Sample, grid, sphere, unit};
use crate::stage::{lens, scoped};
use crate::texture::{clouds, ease, mix, paint};
use crate::{Call, Scene, View, play};
use driver::{Context, Enum, Result, TexImage, gl};
use isa::config::Feature;
use std::f64::consts::TAU;

pub const SCENE: Scene = Scene {
    needs: &[Feature::TextureExtensions],
    ..Scene::new("shadow", "a round temple in the evening sun, with a shadow map", draw)
};

/// Outlines, as radii and heights from the bottom up.
const STEPS: &[[f64; 2]] =
    &[[3.5, 0.0], [3.5, 0.2], [3.15, 0.2], [3.15, 0.4], [2.8, 0.4], [2.8, 0.6], [0.0, 0.6]];
const COLUMN: &[[f64; 2]] =
    &[[0.3, 0.6], [0.3, 0.72], [0.21, 0.78], [0.17, 3.0], [0.29, 3.12], [0.29, 3.2]];
const CORNICE: &[[f64; 2]] =
    &[[2.0, 3.2], [2.6, 3.2], [2.6, 3.5], [2.75, 3.6], [2.75, 3.7], [2.0, 3.7], [2.0, 3.2]];
const PLINTH: &[[f64; 2]] = &[[0.65, 0.6], [0.35, 0.85], [0.35, 1.1], [0.0, 1.1]];
const COLUMNS: u32 = 8;

/// The sun's height above the horizon, in degrees.
const ELEVATION: f64 = 24.0;
const SUNLIGHT: [f32; 4] = [1.4, 1.1, 0.68, 1.0];
const SKYLIGHT: [f32; 4] = [0.12, 0.16, 0.26, 1.0];
const SHADE: [f32; 4] = [0.24, 0.23, 0.28, 1.0];

const STONE: u32 = 1;
const PAVING: u32 = 2;
const TEMPLE: u32 = 1;
const GLOBE: u32 = 2;
/// The map is as large as the surface that it is drawn on.
const MAP: Enum = gl::TEXTURE_RECTANGLE;

fn draw(gl: &mut Context, view: View) -> Result {
    let bearing = f64::from(view.frame % 120) * 3.0 - 56.0;
    play(gl, &paint(STONE, 64, gl::LINEAR_MIPMAP_LINEAR, stone))?;
    play(gl, &paint(PAVING, 128, gl::LINEAR_MIPMAP_LINEAR, paving))?;
    build(gl)?;
    gl.enable(gl::DEPTH_TEST)?;
    gl.enable(gl::CULL_FACE)?;
    scoped(gl, |gl| draw_depths(gl, bearing))?;
    gl.active_texture(gl::TEXTURE1)?;
    take_map(gl, view, bearing)?;

    gl.clear(gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT)?;
    lens(gl, view)?;
    gl.translate(-1.5, 0.0, -11.2)?;
    gl.rotate(27.0, 1.0, 0.0, 0.0)?;
    gl.translate(0.0, -1.0, 0.0)?;
    // The map's coordinates start from the world's.
    for (axis, coordinate) in (gl::S..=gl::R).enumerate() {
        let plane = [0, 1, 2, 3].map(|at| u8::from(at == axis).into());
        gl.tex_gen(coordinate, gl::EYE_PLANE, &plane)?;
        gl.enable(gl::TEXTURE_GEN_S + axis as Enum)?;
    }
    gl.active_texture(gl::TEXTURE0)?;
    for (coordinate, switch) in [(gl::S, gl::TEXTURE_GEN_S), (gl::T, gl::TEXTURE_GEN_T)] {
        gl.tex_gen(coordinate, gl::TEXTURE_GEN_MODE, &[gl::OBJECT_LINEAR as f32])?;
        gl.enable(switch)?;
    }
    [gl::TEXTURE_2D, gl::LIGHTING, gl::LIGHT0, gl::COLOR_MATERIAL]
        .into_iter()
        .try_for_each(|it| gl.enable(it))?;

    gl.light_model(gl::LIGHT_MODEL_AMBIENT, &SHADE)?;
    gl.light(gl::LIGHT0, gl::POSITION, &[0.6, 0.8, 0.3, 0.0])?;
    gl.light(gl::LIGHT0, gl::DIFFUSE, &SKYLIGHT)?;
    gl.light(gl::LIGHT0, gl::SPECULAR, &[0.0; 4])?;
    world(gl)?;
    add_sunlight(gl, bearing)
}

/// Multiplies by the sun's parallel projection, which just holds the temple.
fn sun_view(gl: &mut Context, bearing: f64) -> Result {
    gl.ortho(-3.6, 3.6, -1.5, 4.6, -6.0, 6.0)?;
    gl.rotate(ELEVATION, 1.0, 0.0, 0.0)?;
    gl.rotate(-bearing, 0.0, 1.0, 0.0)
}

fn draw_depths(gl: &mut Context, bearing: f64) -> Result {
    gl.clear(gl::DEPTH_BUFFER_BIT)?;
    gl.color_mask(false, false, false, false)?;
    // A surface must not shade itself where the filter reaches a neighbouring texel.
    gl.polygon_offset(1.8, 8192.0)?;
    gl.enable(gl::POLYGON_OFFSET_FILL)?;
    sun_view(gl, bearing)?;
    gl.call_list(TEMPLE)?;
    gl.call_list(GLOBE)
}

/// Gives the active unit the depths, and the matrix from the world to their texels.
fn take_map(gl: &mut Context, View { size, .. }: View, bearing: f64) -> Result {
    let image = TexImage { target: MAP, level: 0, internal_format: gl::DEPTH_COMPONENT, border: 0 };
    gl.copy_tex_image(image, [0, 0], &size.map(|side| side as i32))?;
    gl.tex_parameter(MAP, gl::TEXTURE_COMPARE_MODE, &[gl::COMPARE_R_TO_TEXTURE as f32])?;
    gl.matrix_mode(gl::TEXTURE)?;
    gl.scale(f64::from(size[0]) / 2.0, f64::from(size[1]) / 2.0, 0.5)?;
    gl.translate(1.0, 1.0, 1.0)?;
    sun_view(gl, bearing)
}

fn add_sunlight(gl: &mut Context, bearing: f64) -> Result {
    place_sun(gl, bearing)?;
    gl.light_model(gl::LIGHT_MODEL_AMBIENT, &[0.0; 4])?;
    gl.light(gl::LIGHT0, gl::DIFFUSE, &SUNLIGHT)?;
    gl.light(gl::LIGHT0, gl::SPECULAR, &SUNLIGHT)?;
    gl.active_texture(gl::TEXTURE1)?;
    gl.enable(MAP)?;
    gl.active_texture(gl::TEXTURE0)?;
    gl.depth_func(gl::EQUAL)?;
    gl.blend_func(gl::ONE, gl::ONE)?;
    gl.enable(gl::BLEND)?;
    world(gl)
}

fn place_sun(gl: &mut Context, bearing: f64) -> Result {
    gl.push_matrix()?;
    gl.rotate(bearing, 0.0, 1.0, 0.0)?;
    gl.rotate(-ELEVATION, 1.0, 0.0, 0.0)?;
    gl.light(gl::LIGHT0, gl::POSITION, &[0.0, 0.0, 1.0, 0.0])?;
    gl.pop_matrix()
}

fn world(gl: &mut Context) -> Result {
    let dress = |gl: &mut Context, name: u32, [s, t]: [[f32; 4]; 2]| {
        gl.tex_gen(gl::S, gl::OBJECT_PLANE, &s)?;
        gl.tex_gen(gl::T, gl::OBJECT_PLANE, &t)?;
        gl.bind_texture(gl::TEXTURE_2D, name)
    };
    dress(gl, STONE, [[0.5, 0.2, 0.1, 0.0], [0.0, 0.4, 0.5, 0.0]])?;
    gl.color([1.0, 0.36, 0.14]);
    gl.material(gl::FRONT, gl::SHININESS, &[24.0])?;
    gl.material(gl::FRONT, gl::SPECULAR, &[0.8; 4])?;
    gl.call_list(GLOBE)?;
    gl.material(gl::FRONT, gl::SPECULAR, &[0.0; 4])?;
    gl.color([1.0; 3]);
    gl.call_list(TEMPLE)?;
    dress(gl, PAVING, [[0.3, 0.0, 0.17, 0.0], [-0.17, 0.0, 0.3, 0.0]])?;
    play(gl, &lathe(4, &[[160.0, 0.0], [0.0, 0.0]], [0.0; 2]))
}

fn build(gl: &mut Context) -> Result {
    gl.new_list(TEMPLE, gl::COMPILE)?;
    play(gl, &lathe(48, CORNICE, [0.0; 2]))?;
    for column in 0..COLUMNS {
        let (sin, cos) = (TAU * (f64::from(column) + 0.42) / f64::from(COLUMNS)).sin_cos();
        play(gl, &lathe(12, COLUMN, [2.3 * sin, 2.3 * cos]))?;
    }
    play(gl, &lathe(20, PLINTH, [0.0; 2]))?;
    play(gl, &lathe(48, STEPS, [0.0; 2]))?;
    gl.end_list()?;
    gl.new_list(GLOBE, gl::COMPILE)?;
    play(gl, &grid([32, 16], sphere([0.0, 1.7, 0.0], 0.7)))?;
    gl.end_list()
}

/// Turns an outline about the vertical through x and z.
fn lathe(sides: u32, outline: &[[f64; 2]], [x, z]: [f64; 2]) -> Vec<Call> {
    let band = |[from, to]: [[f64; 2]; 2]| {
        grid([sides, 1], |u, v| {
            let ((sin, cos), rise) = ((TAU * u).sin_cos(), to[1] - from[1]);
            let [radius, y] = [0, 1].map(|axis| mix(from[axis], to[axis], v));
            let normal = unit([rise * sin, from[0] - to[0], rise * cos]);
            Sample { position: [x + radius * sin, y, z + radius * cos], normal }
        })
    };
    outline.windows(2).flat_map(|ends| band([ends[0], ends[1]])).collect()
}

fn stone(s: f64, t: f64) -> [f64; 4] {
    let tone = 0.84 + 0.18 * clouds(s, t);
    [tone, 0.97 * tone, 0.92 * tone, 1.0]
}

/// Four by four flagstones, each of its own tone.
fn paving(s: f64, t: f64) -> [f64; 4] {
    let [x, y] = [4.0 * s + 0.5 * (4.0 * t).floor(), 4.0 * t];
    let own = (0.618 * (x.floor() % 4.0 + 4.0 * y.floor()).powi(2)).fract();
    let from_joint =
        [x, y].map(|at| 0.5 - (at.fract() - 0.5).abs()).into_iter().fold(1.0, f64::min);
    let tone = mix(0.55, 0.74 + 0.1 * own + 0.2 * clouds(s, t), ease(16.0 * from_joint));
    [tone, 0.88 * tone, 0.74 * tone, 1.0]
}
