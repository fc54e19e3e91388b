//! The showpiece: a red-ochre knot and glass spheres, mirrored in a marble floor that runs from
//! behind the eye to a hazy horizon.

use crate::mesh::{self, Vector, grid};
use crate::stage::{lens, scoped};
use crate::texture::{clouds, ease, mix, paint};
use crate::{Scene, View, play};
use driver::{Context, Result, gl};
use std::array::from_fn;
use std::f64::consts::TAU;

const SINOPIA: [f32; 4] = [0.80, 0.25, 0.05, 1.0];
const HAZE: [f32; 4] = [0.96, 0.80, 0.62, 1.0];
const SKY: [f32; 4] = [0.16, 0.30, 0.52, 1.0];
const SUN: [f32; 4] = [-0.55, 0.8, 0.45, 0.0];
/// Each sphere's place on the floor, its radius and its tint, from far to near.
const SPHERES: [([f64; 2], f64, [f32; 4]); 3] = [
    ([-4.6, -3.5], 1.1, [0.95, 0.75, 0.25, 1.0]),
    ([3.1, 0.4], 0.95, [0.25, 0.75, 0.80, 1.0]),
    ([-1.9, 2.6], 0.55, [0.45, 0.55, 1.0, 1.0]),
];
const FLOOR_REACH: f32 = 120.0;
const FLOOR_REPEAT: f32 = 4.0;

const MARBLE: u32 = 1;
const GLASS: u32 = 2;
const KNOT: u32 = 1;

pub const SCENE: Scene =
    Scene::new("knot", "a lit knot and glass spheres over a polished, textured floor", draw);

fn draw(gl: &mut Context, view: View) -> Result {
    play(gl, &paint(MARBLE, 256, gl::LINEAR_MIPMAP_LINEAR, marble))?;
    play(gl, &paint(GLASS, 128, gl::LINEAR_MIPMAP_NEAREST, glass))?;
    gl.new_list(KNOT, gl::COMPILE)?;
    play(gl, &grid([20, 150], mesh::tube(trefoil, 0.36)))?;
    gl.end_list()?;

    gl.clear_color(HAZE[0], HAZE[1], HAZE[2], HAZE[3])?;
    gl.clear(gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT)?;
    lens(gl, view)?;
    gl.rotate(9.0, 1.0, 0.0, 0.0)?;
    gl.translate(0.0, -2.7, -8.6)?;
    sky(gl, 1.0)?;
    sky(gl, -1.0)?;
    gl.enable(gl::DEPTH_TEST)?;
    gl.enable(gl::CULL_FACE)?;
    gl.blend_func(gl::SRC_ALPHA, gl::ONE_MINUS_SRC_ALPHA)?;

    // The reflection is the scene upside down, seen through the floor.
    scoped(gl, |gl| {
        gl.scale(1.0, -1.0, 1.0)?;
        gl.front_face(gl::CW)?;
        objects(gl, view)
    })?;
    scoped(gl, floor)?;
    scoped(gl, |gl| shadow(gl, view))?;
    objects(gl, view)
}

/// The sky above the horizon, or with `up` negative its reflection.
fn sky(gl: &mut Context, up: f32) -> Result {
    gl.begin(gl::QUAD_STRIP)?;
    for (height, blue) in [(4.0, 0.0), (11.0, 0.35), (22.0, 0.75), (36.0, 1.0), (120.0, 1.0)] {
        gl.color::<4>(from_fn(|lane| HAZE[lane] + (SKY[lane] - HAZE[lane]) * blue));
        gl.vertex([-1000.0, up * height, -FLOOR_REACH]);
        gl.vertex([1000.0, up * height, -FLOOR_REACH]);
    }
    gl.end()
}

fn floor(gl: &mut Context) -> Result {
    gl.fog(gl::FOG_MODE, &[gl::EXP2 as f32])?;
    gl.fog(gl::FOG_DENSITY, &[0.022])?;
    gl.fog(gl::FOG_COLOR, &HAZE)?;
    gl.bind_texture(gl::TEXTURE_2D, MARBLE)?;
    [gl::FOG, gl::TEXTURE_2D, gl::BLEND].into_iter().try_for_each(|it| gl.enable(it))?;
    gl.rotate(32.0, 0.0, 1.0, 0.0)?;
    gl.color([1.0; 4]);
    gl.begin(gl::QUADS)?;
    for corner in [[-1.0, 1.0], [1.0, 1.0], [1.0, -1.0], [-1.0, -1.0]] {
        let [x, z] = corner.map(|side: f32| side * FLOOR_REACH);
        gl.tex_coord([x / FLOOR_REPEAT, z / FLOOR_REPEAT]);
        gl.vertex([x, 0.0, z]);
    }
    gl.end()
}

/// The knot flattened along the sunlight. The stencil darkens each pixel once.
fn shadow(gl: &mut Context, view: View) -> Result {
    let [x, z] = [SUN[0], SUN[2]].map(|part| f64::from(-part / SUN[1]));
    gl.mult_matrix([1.0, 0.0, 0.0, 0.0, x, 0.0, z, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0])?;
    gl.disable(gl::DEPTH_TEST)?;
    gl.enable(gl::BLEND)?;
    gl.enable(gl::STENCIL_TEST)?;
    gl.stencil_func(gl::EQUAL, 0, u32::MAX)?;
    gl.stencil_op(gl::KEEP, gl::KEEP, gl::INCR)?;
    gl.color([0.05, 0.05, 0.15, 0.45]);
    knot(gl, view)
}

fn objects(gl: &mut Context, view: View) -> Result {
    scoped(gl, |gl| {
        light(gl)?;
        knot(gl, view)
    })?;
    scoped(gl, spheres)
}

fn light(gl: &mut Context) -> Result {
    gl.light(gl::LIGHT0, gl::POSITION, &SUN)?;
    gl.light(gl::LIGHT0, gl::DIFFUSE, &[1.0, 0.95, 0.85, 1.0])?;
    gl.light(gl::LIGHT1, gl::POSITION, &[0.9, 0.1, 0.2, 0.0])?;
    gl.light(gl::LIGHT1, gl::DIFFUSE, &[0.25, 0.35, 0.7, 1.0])?;
    gl.light(gl::LIGHT1, gl::SPECULAR, &[0.2, 0.3, 0.5, 1.0])?;
    gl.material(gl::FRONT, gl::AMBIENT_AND_DIFFUSE, &SINOPIA)?;
    gl.material(gl::FRONT, gl::SPECULAR, &[0.75, 0.7, 0.6, 1.0])?;
    gl.material(gl::FRONT, gl::SHININESS, &[36.0])?;
    [gl::LIGHTING, gl::LIGHT0, gl::LIGHT1].into_iter().try_for_each(|it| gl.enable(it))
}

fn knot(gl: &mut Context, view: View) -> Result {
    gl.translate(0.2, 2.15, 0.0)?;
    gl.rotate(f64::from(view.frame % 120) * 3.0 - 22.0, 0.0, 1.0, 0.0)?;
    gl.call_list(KNOT)
}

fn spheres(gl: &mut Context) -> Result {
    gl.bind_texture(gl::TEXTURE_2D, GLASS)?;
    for (coordinate, switch) in [(gl::S, gl::TEXTURE_GEN_S), (gl::T, gl::TEXTURE_GEN_T)] {
        gl.tex_gen(coordinate, gl::TEXTURE_GEN_MODE, &[gl::SPHERE_MAP as f32])?;
        gl.enable(switch)?;
    }
    // The texture is the share of white: the tint shows where nothing is mirrored.
    gl.tex_env(gl::TEXTURE_ENV, gl::TEXTURE_ENV_MODE, &[gl::BLEND as f32])?;
    gl.tex_env(gl::TEXTURE_ENV, gl::TEXTURE_ENV_COLOR, &[1.0; 4])?;
    gl.enable(gl::TEXTURE_2D)?;
    gl.enable(gl::BLEND)?;
    SPHERES.into_iter().try_for_each(|([x, z], radius, tint)| {
        gl.color(tint);
        play(gl, &grid([36, 18], mesh::sphere([x, radius, z], radius)))
    })
}

fn trefoil(along: f64) -> Vector {
    let angle = TAU * along;
    let [(sin, cos), (twice_sin, twice_cos)] = [angle, 2.0 * angle].map(f64::sin_cos);
    [sin + 2.0 * twice_sin, 2.0 * twice_cos - cos, -1.2 * (3.0 * angle).sin()].map(|at| 0.62 * at)
}

/// Two by two slabs, light and dark, with veins and joints. Alpha is how little they mirror.
fn marble(s: f64, t: f64) -> [f64; 4] {
    let is_light = (s < 0.5) == (t < 0.5);
    let (stone, vein) = match is_light {
        true => ([0.90, 0.84, 0.74, 0.74], [0.62, 0.54, 0.47, 0.85]),
        false => ([0.05, 0.06, 0.09, 0.60], [0.30, 0.36, 0.42, 0.80]),
    };
    let veined = 1.0 - ease(3.0 * (TAU * (s + 2.0 * t + 1.6 * clouds(s, t))).sin().abs());
    let from_joint =
        [s, t].map(|at| 0.25 - ((at % 0.5) - 0.25).abs()).into_iter().fold(1.0, f64::min);
    let joint = [0.35, 0.27, 0.2, 1.0];
    from_fn(|lane| {
        mix(joint[lane], mix(stone[lane], vein[lane], 0.6 * veined), ease(from_joint * 160.0))
    })
}

/// A sphere map: glass is clear face on, and mirrors more towards its rim and the sun.
fn glass(s: f64, t: f64) -> [f64; 4] {
    let [x, y] = [s, t].map(|at| 2.0 * at - 1.0);
    let rim = ease((x * x + y * y - 0.35) / 0.65);
    let glint =
        |at: [f64; 2], size: f64| 1.0 - ease((x - at[0]).hypot(y - at[1]) / size * 2.0 - 1.0);
    let white =
        (0.55 * rim * ease(y + 0.6) + glint([-0.36, 0.5], 0.17) + 0.4 * glint([0.45, -0.55], 0.25))
            .min(1.0);
    [white, white, white, (0.42 + 0.5 * rim).max(white)]
}
