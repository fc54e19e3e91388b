//! Workloads that each keep one half of the pipeline busy. Their rates count the whole frame's
//! clocks, with the clear and the tiles' stores.

use crate::View;
use crate::mesh::{Sample, grid, unit};
use crate::texture::{clouds, paint};
use driver::{Context, Result, gl};
use std::f64::consts::TAU;

const LAYERS: u8 = 8;

/// Layers of two triangles that each cover the window, from far to near, at about a texel a pixel.
pub fn fill(gl: &mut Context, view: View) -> Result {
    const SIDE: usize = 256;
    paint(gl, 1, SIDE, gl::LINEAR_MIPMAP_NEAREST, |s, t| {
        let cloud = clouds(s, t);
        [1.0, 1.0, 1.0, ((cloud - 0.45) * 4.0).clamp(0.0, 1.0)]
    })?;
    gl.clear(gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT)?;
    gl.blend_func(gl::SRC_ALPHA, gl::ONE_MINUS_SRC_ALPHA)?;
    [gl::TEXTURE_2D, gl::DEPTH_TEST, gl::BLEND].into_iter().try_for_each(|it| gl.enable(it))?;
    let [across, up] = view.size.map(|side| side as f32 / SIDE as f32 / 2.0);
    gl.begin(gl::QUADS)?;
    for layer in (0..LAYERS).map(|layer| f32::from(layer) / f32::from(LAYERS)) {
        gl.color([0.2 + 0.8 * layer, 0.3 + 0.4 * layer * layer, 0.7 - 0.6 * layer, 1.0]);
        for [x, y] in [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]] {
            gl.tex_coord([x * across + 3.1 * layer, y * up + 1.7 * layer]);
            gl.vertex([x, y, 0.9 - layer]);
        }
    }
    gl.end()
}

/// A rippled sheet of triangles of 8 pixels, all facing the eye and all drawn.
pub fn strip(gl: &mut Context, view: View) -> Result {
    const CELL_SIDE: u32 = 4;
    gl.clear(gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT)?;
    gl.light(gl::LIGHT0, gl::POSITION, &[-0.5, 0.6, 0.7, 0.0])?;
    gl.material(gl::FRONT, gl::AMBIENT_AND_DIFFUSE, &[0.8, 0.25, 0.05, 1.0])?;
    gl.material(gl::FRONT, gl::SPECULAR, &[0.6, 0.6, 0.6, 1.0])?;
    gl.material(gl::FRONT, gl::SHININESS, &[20.0])?;
    [gl::LIGHTING, gl::LIGHT0, gl::DEPTH_TEST].into_iter().try_for_each(|it| gl.enable(it))?;
    grid(gl, view.size.map(|side| side.div_ceil(CELL_SIDE)), |u, v| {
        let [x, y] = [u, v].map(|at| 2.0 * at - 1.0);
        let (rise, height) = (TAU * 2.0 * (x * x + y * y)).sin_cos();
        Sample { position: [x, y, 0.04 * height], normal: unit([x * rise, y * rise, 1.0]) }
    })
}
