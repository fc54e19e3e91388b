//! A few hundred pixels that reach most of the pipeline.

use std::collections::BTreeSet;

use driver::gl::*;
use driver::{Buffer, Context, Enum, Gpu, Pixels, Result, Surface, TexImage, Visual};
use isa::Config;
use isa::config::Feature;

use super::job::{Submission, record};

const WIDTH: u32 = 21;
const HEIGHT: u32 = 14;

/// The scene, as the core gets it.
pub fn frame(config: &Config) -> Vec<Submission> {
    record(config, |device| {
        let gpu = Gpu::new(device);
        let visual =
            Visual { double_buffered: true, depth: true, stencil: true, accumulation: false };
        let surface = Surface::new(&gpu, WIDTH, HEIGHT, visual).unwrap();
        let mut gl = Context::new(&gpu, None);
        gl.make_current(&surface, &surface).unwrap();
        draw(&mut gl).unwrap();
        if config.has(Feature::PointSizes) {
            draw_by_program(&mut gl).unwrap();
        }
        gl.swap_buffers().unwrap();
        let picture = surface.read(Buffer::Front).unwrap();
        assert!(BTreeSet::from_iter(picture.chunks(4)).len() > 100);
    })
}

fn draw(gl: &mut Context) -> Result {
    // The scene has a pass to itself, which stores depths without loading stencil values.
    gl.finish()?;
    gl.clear_color(0.1, 0.2, 0.4, 1.0)?;
    gl.clear(COLOR_BUFFER_BIT | DEPTH_BUFFER_BIT)?;
    gl.matrix_mode(PROJECTION)?;
    gl.frustum(-1.0, 1.0, -1.0, 1.0, 1.0, 20.0)?;
    gl.enable(DEPTH_TEST)?;

    // A floor that starts behind the eye, with mipmaps and fog.
    for (level, side) in [(0, 4), (1, 2), (2, 1)] {
        let image = TexImage { target: TEXTURE_2D, level, internal_format: RGBA, border: 0 };
        let texels = Vec::from_iter((0..4 * side * side).map(|at| (at * 83 + 200) as u8));
        gl.tex_image(image, &[side; 2], Pixels::new(RGBA, UNSIGNED_BYTE, &texels))?;
    }
    gl.tex_parameter(TEXTURE_2D, TEXTURE_MIN_FILTER, &[LINEAR_MIPMAP_LINEAR as f32])?;
    gl.fog(FOG_DENSITY, &[0.15])?;
    let floor = [[-3.0, -1.0, 1.0], [3.0, -1.0, 1.0], [3.0, -1.0, -9.0], [-3.0, -1.0, -9.0]];
    figure(gl, QUADS, &[TEXTURE_2D, FOG], &floor)?;

    gl.normal([0.0, 0.6, 0.8]);
    let lit = [[-2.8, -1.5, -3.0], [-0.2, -0.5, -3.0], [-1.5, 2.5, -3.0]];
    figure(gl, TRIANGLES, &[LIGHTING, LIGHT0, COLOR_MATERIAL], &lit)?;
    gl.blend_func(SRC_ALPHA, ONE_MINUS_SRC_ALPHA)?;
    figure(gl, TRIANGLES, &[BLEND], &[[-1.0, 0.2, -2.0], [1.2, -1.4, -2.0], [0.8, 1.4, -2.0]])?;

    gl.line_stipple(1, 0xf3f3)?;
    figure(gl, LINES, &[LINE_STIPPLE], &[[-1.8, 1.8, -2.0], [2.5, 1.2, -2.0]])?;
    figure(gl, LINES, &[LINE_SMOOTH, BLEND], &[[1.2, -0.4, -2.0], [1.8, 1.0, -2.0]])?;
    gl.point_size(3.0)?;
    figure(gl, POINTS, &[], &[[-0.8, -0.8, -1.1]])?;
    figure(gl, POINTS, &[POINT_SMOOTH, BLEND], &[[0.8, -0.8, -1.1]])
}

/// A point whose program reads a register that was never written, which is zero.
fn draw_by_program(gl: &mut Context) -> Result {
    let program = b"!!VP1.0 MOV o[HPOS], v[0]; MAX o[COL0], v[3], R11; END";
    gl.load_program(VERTEX_PROGRAM_NV, 1, program)?;
    gl.bind_program(VERTEX_PROGRAM_NV, 1)?;
    figure(gl, POINTS, &[VERTEX_PROGRAM_NV], &[[0.0, -0.8, -0.9]])
}

/// Draws with some switches on. Each corner has a colour of its own.
fn figure(gl: &mut Context, mode: Enum, switches: &[Enum], corners: &[[f32; 3]]) -> Result {
    const COLOURS: [[f32; 4]; 3] =
        [[1.0, 0.8, 0.2, 0.9], [0.3, 1.0, 0.6, 0.7], [0.9, 0.4, 1.0, 0.4]];
    switches.iter().try_for_each(|&it| gl.enable(it))?;
    gl.begin(mode)?;
    for (&[x, y, z], &colour) in corners.iter().zip(COLOURS.iter().cycle()) {
        gl.color(colour);
        gl.tex_coord([x / 2.0, z / 2.0]);
        gl.vertex([x, y, z]);
    }
    gl.end()?;
    switches.iter().try_for_each(|&it| gl.disable(it))
}
