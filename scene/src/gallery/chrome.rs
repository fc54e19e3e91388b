//! Reflective bump mapping. The texture shader turns each texel of a signed HILO normal map into
//! eye space by three dot products, and looks the reflected line of sight up in a cube map.

use crate::mesh::{Vector, cross, snap, unit};
use crate::stage::lens;
use crate::texture::{clouds, ease, mix};
use crate::{Scene, View};
use driver::{Context, Enum, Pixels, Result, TexImage, gl};
use isa::config::Feature;
use std::array::from_fn;
use std::f64::consts::{PI, TAU};

pub const SCENE: Scene = Scene {
    needs: &[Feature::TextureShaders],
    ..Scene::new(
        "chrome",
        "a dimpled metal ball, by reflective bump mapping in the texture shader",
        draw,
    )
};

const CENTRE: Vector = [0.0, 0.0, -4.4];
const RADIUS: f64 = 1.4;
const METAL: [f32; 3] = [1.0, 0.93, 0.80];
/// The cells of the ball around and up, and how often the dents repeat along each.
const CELLS: [u32; 2] = [48, 24];
const REPEATS: [f64; 2] = [20.0, 10.0];
const SIDE: usize = 128;

fn draw(gl: &mut Context, view: View) -> Result {
    gl.clear(gl::COLOR_BUFFER_BIT)?;
    lens(gl, view)?;
    gl.enable(gl::TEXTURE_SHADER_NV)?;
    gl.active_texture(gl::TEXTURE3)?;
    for (face, target) in (gl::TEXTURE_CUBE_MAP_POSITIVE_X..).take(6).enumerate() {
        let texel = |s: f64, t: f64| landscape(unit(direction(face, 2.0 * s - 1.0, 2.0 * t - 1.0)));
        load(gl, [gl::TEXTURE_CUBE_MAP, target], [gl::RGB, gl::RGB], texel)?;
    }
    for wrap in [gl::TEXTURE_WRAP_S, gl::TEXTURE_WRAP_T] {
        gl.tex_parameter(gl::TEXTURE_CUBE_MAP, wrap, &[gl::CLAMP_TO_EDGE as f32])?;
    }
    operate(gl, gl::TEXTURE3, gl::TEXTURE_CUBE_MAP)?;
    gl.begin(gl::QUADS)?;
    for corner in [[-9.0, -9.0, -2.0], [9.0, -9.0, -2.0], [9.0, 9.0, -2.0], [-9.0, 9.0, -2.0]] {
        gl.multi_tex_coord(gl::TEXTURE3, corner)?;
        gl.vertex(corner);
    }
    gl.end()?;

    operate(gl, gl::TEXTURE3, gl::DOT_PRODUCT_REFLECT_CUBE_MAP_NV)?;
    operate(gl, gl::TEXTURE2, gl::DOT_PRODUCT_NV)?;
    operate(gl, gl::TEXTURE1, gl::DOT_PRODUCT_NV)?;
    operate(gl, gl::TEXTURE0, gl::TEXTURE_2D)?;
    load(gl, [gl::TEXTURE_2D; 2], [gl::SIGNED_HILO_NV, gl::HILO_NV], dent)?;
    gl.enable(gl::CULL_FACE)?;
    gl.color(METAL);
    ball(gl, f64::from(view.frame) / 360.0)
}

fn operate(gl: &mut Context, unit: Enum, operation: Enum) -> Result {
    gl.active_texture(unit)?;
    gl.tex_env(gl::TEXTURE_SHADER_NV, gl::SHADER_OPERATION_NV, &[operation as f32])
}

/// Gives a texture an image and its mipmaps, from the texel at s and t.
fn load<const N: usize>(
    gl: &mut Context,
    [texture, target]: [Enum; 2],
    [internal_format, format]: [Enum; 2],
    texel: impl Fn(f64, f64) -> [f64; N],
) -> Result {
    gl.tex_parameter(texture, gl::GENERATE_MIPMAP, &[1.0])?;
    gl.tex_parameter(texture, gl::TEXTURE_MIN_FILTER, &[gl::LINEAR_MIPMAP_LINEAR as f32])?;
    let centre = |at: usize| (at as f64 + 0.5) / SIDE as f64;
    let numbers = (0..SIDE * SIDE).flat_map(|at| texel(centre(at % SIDE), centre(at / SIDE)));
    let bytes: Vec<u8> = numbers.flat_map(|it| (it as f32).to_ne_bytes()).collect();
    let image = TexImage { target, level: 0, internal_format, border: 0 };
    gl.tex_image(image, &[SIDE as i32; 2], Pixels::new(format, gl::FLOAT, &bytes))
}

/// The direction of a place on a cube map's face.
fn direction(face: usize, s: f64, t: f64) -> Vector {
    [[1.0, -t, -s], [-1.0, -t, s], [s, 1.0, t], [s, -1.0, -t], [s, -t, 1.0], [-s, -t, -1.0]][face]
}

/// An evening sky with its sun behind the eye, over dunes.
fn landscape([x, y, z]: Vector) -> [f64; 3] {
    let blend =
        |from: [f64; 3], to: [f64; 3], share: f64| from_fn(|at| mix(from[at], to[at], ease(share)));
    let (around, reach) = (x.atan2(z) / TAU + 0.5, y.abs() + 0.25);
    let far = clouds((0.1 * x / reach).rem_euclid(1.0), (0.1 * z / reach).rem_euclid(1.0));
    let clear = blend([0.98, 0.74, 0.48], [0.13, 0.30, 0.62], 0.25 + 1.7 * y);
    let sky = blend(clear, [1.0, 0.94, 0.88], 4.0 * (far - 0.52));
    let sky = blend(sky, [1.0; 3], 40.0 * (-0.5 * x + 0.45 * y + 0.74 * z - 0.96));
    let sand = blend([0.62, 0.30, 0.13], [0.20, 0.08, 0.05], 3.5 * far - 1.6 - 0.6 * y);
    blend(sand, sky, 70.0 * (y + 0.1 - 0.2 * clouds(around.min(0.999), 0.3)))
}

/// The slope of the nearest of some round dents, which lie like the cells of a honeycomb.
fn dent(s: f64, t: f64) -> [f64; 2] {
    let offsets = [0.0, 0.5].map(|shift| [s, t].map(|at| (at + shift).fract() - 0.5));
    let [first, second] = offsets.map(|[x, y]| x.hypot(y));
    let depth = 0.8 * (1.0 - ease(7.0 * (first.min(second) - 0.25)));
    offsets[usize::from(second < first)].map(|offset| -depth * offset)
}

/// Units 1 to 3 get the rows of the surface's frame, and in q the direction to the eye.
fn ball(gl: &mut Context, turn: f64) -> Result {
    for row in 0..CELLS[1] {
        gl.begin(gl::TRIANGLE_STRIP)?;
        for corner in (0..=CELLS[0]).flat_map(|column| [[column, row + 1], [column, row]]) {
            let [u, v] = from_fn(|axis| f64::from(corner[axis]) / f64::from(CELLS[axis]));
            let ((sin, cos), (reach, height)) =
                ((TAU * (u + turn)).sin_cos(), (PI * (1.0 - v)).sin_cos());
            let (normal, tangent) = ([reach * sin, height, reach * cos], [cos, 0.0, -sin]);
            let position: Vector = from_fn(|axis| CENTRE[axis] + RADIUS * normal[axis]);
            for (axis, unit) in (gl::TEXTURE1..=gl::TEXTURE3).enumerate() {
                let row =
                    [tangent[axis], cross(normal, tangent)[axis], normal[axis], -position[axis]];
                gl.multi_tex_coord(unit, row.map(snap))?;
            }
            gl.tex_coord([u * REPEATS[0], v * REPEATS[1]].map(snap));
            gl.vertex(position.map(snap));
        }
        gl.end()?;
    }
    Ok(())
}
