//! The texture extensions, and arrays that stay in device memory.

use super::identical;
use driver::gl::*;
use driver::{Context, Enum, Offset, Pixels, Result, TexImage};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use std::sync::Arc;

const SIDE: u32 = 32;

fn noise(seed: Enum) -> Vec<u8> {
    let mut rng = SmallRng::seed_from_u64(seed.into());
    (0..1 << 14).map(|_| rng.r#gen()).collect()
}

/// Gives level 0 random texels, of this format in client memory.
fn give(gl: &mut Context, target: Enum, formats: [Enum; 2], size: &[i32]) -> Result {
    let image = TexImage { target, level: 0, internal_format: formats[0], border: 0 };
    gl.tex_image(image, size, Pixels::new(formats[1], UNSIGNED_BYTE, &noise(target ^ formats[0])))
}

fn set(gl: &mut Context, target: Enum, parameters: &[(Enum, Enum)]) -> Result {
    parameters.iter().try_for_each(|&(name, value)| gl.tex_parameter(target, name, &[value as f32]))
}

/// Fills a quarter of the surface with a square in perspective, whose coordinates reach so far.
fn quarter(gl: &mut Context, number: u32, target: Enum, reach: [f32; 3]) -> Result {
    let [x, y, side] = [number % 2, number / 2, 1].map(|it| (it * SIDE / 2) as i32);
    gl.viewport(x, y, side, side)?;
    gl.enable(target)?;
    gl.begin(QUADS)?;
    for [x, y, r, w] in [
        [-1.0, -1.0, 1.0, 1.0],
        [1.0, -1.0, -0.4, 1.0],
        [1.0, 1.0, 0.2, 3.0],
        [-1.0, 1.0, -0.2, 3.0],
    ] {
        gl.tex_coord([(x + 0.7) * reach[0], (y + 0.7) * reach[1], r * reach[2]]);
        gl.vertex([x * w, y * w, 0.0, w]);
    }
    gl.end()?;
    gl.disable(target)
}

const TRILINEAR: [(Enum, Enum); 2] =
    [(GENERATE_MIPMAP, 1), (TEXTURE_MIN_FILTER, LINEAR_MIPMAP_LINEAR)];

#[test]
fn each_compressed_format_is_decoded() {
    identical(SIDE, 700, |gl| {
        set(gl, TEXTURE_2D, &TRILINEAR).and(set(gl, TEXTURE_3D, &TRILINEAR))?;
        for (number, (target, size, length)) in (0..).zip([
            (TEXTURE_2D, &[16, 16][..], 128),
            (TEXTURE_3D, &[8, 8, 8], 256),
            (TEXTURE_2D, &[32, 8], 256),
            (TEXTURE_3D, &[8, 16, 2], 256),
        ]) {
            let internal_format = COMPRESSED_RGB_S3TC_DXT1_EXT + number;
            let image = TexImage { target, level: 0, internal_format, border: 0 };
            gl.compressed_tex_image(image, size, length, Some(&noise(number)))?;
            quarter(gl, number, target, [0.6; 3])?;
        }
        Ok(())
    });
}

#[test]
fn cubes_rectangles_palettes_and_probes_find_their_texels() {
    identical(SIDE, 700, |gl| {
        set(gl, TEXTURE_CUBE_MAP, &TRILINEAR).and(set(gl, TEXTURE_2D, &TRILINEAR))?;
        for face in TEXTURE_CUBE_MAP_POSITIVE_X..=TEXTURE_CUBE_MAP_NEGATIVE_Z {
            give(gl, face, [RGBA; 2], &[8, 8])?;
        }
        quarter(gl, 0, TEXTURE_CUBE_MAP, [1.0, -1.0, 2.0])?;
        give(gl, TEXTURE_RECTANGLE, [RGBA; 2], &[13, 7])?;
        set(gl, TEXTURE_RECTANGLE, &[(TEXTURE_WRAP_S, CLAMP_TO_BORDER), (TEXTURE_WRAP_T, CLAMP)])?;
        quarter(gl, 1, TEXTURE_RECTANGLE, [9.0, 5.0, 0.0])?;
        give(gl, TEXTURE_2D, [COLOR_INDEX8_EXT, COLOR_INDEX], &[16, 16])?;
        gl.color_table(TEXTURE_2D, RGBA, 256, Pixels::new(RGBA, UNSIGNED_BYTE, &noise(1)))?;
        quarter(gl, 2, TEXTURE_2D, [0.5; 3])?;
        give(gl, TEXTURE_2D, [RGBA; 2], &[64, 64])?;
        set(gl, TEXTURE_2D, &[(TEXTURE_MAX_ANISOTROPY_EXT, 8)])?;
        quarter(gl, 3, TEXTURE_2D, [0.1, 0.6, 0.0])
    });
}

#[test]
fn depths_are_read_and_compared() {
    identical(SIDE, 150, |gl| {
        set(gl, TEXTURE_2D, &TRILINEAR)?;
        give(gl, TEXTURE_2D, [DEPTH_COMPONENT; 2], &[8, 8])?;
        for (number, parameters) in (0..).zip([
            [(DEPTH_TEXTURE_MODE, INTENSITY), (TEXTURE_COMPARE_FUNC, GREATER)],
            [(TEXTURE_COMPARE_MODE, COMPARE_R_TO_TEXTURE), (TEXTURE_WRAP_S, CLAMP_TO_BORDER)],
            [(DEPTH_TEXTURE_MODE, ALPHA), (TEXTURE_COMPARE_FUNC, LESS)],
            [(TEXTURE_COMPARE_SGIX, 1), (TEXTURE_COMPARE_OPERATOR_SGIX, TEXTURE_GEQUAL_R_SGIX)],
        ]) {
            set(gl, TEXTURE_2D, &parameters)?;
            quarter(gl, number, TEXTURE_2D, [0.7, 0.7, 1.2])?;
        }
        Ok(())
    });
}

#[test]
fn buffers_feed_draws_between_their_changes() {
    identical(SIDE, 200, |gl| {
        let mut rng = SmallRng::seed_from_u64(1);
        let corners: Vec<u8> =
            (0..32).flat_map(|_| rng.gen_range(-1.0..1_f32).to_ne_bytes()).collect();
        let indices: Vec<u8> =
            (0..24).flat_map(|_| rng.gen_range(3..16_u16).to_ne_bytes()).collect();
        gl.bind_buffer(ARRAY_BUFFER, 1).and(gl.bind_buffer(ELEMENT_ARRAY_BUFFER, 2))?;
        gl.buffer_data(ARRAY_BUFFER, 256, Some(&[corners, noise(1)].concat()), DYNAMIC_DRAW)?;
        gl.buffer_data(ELEMENT_ARRAY_BUFFER, 48, Some(&indices), STATIC_DRAW)?;
        gl.vertex_pointer(2, FLOAT, 0, Arc::new(Offset(0)))?;
        gl.enable_client_state(VERTEX_ARRAY).and(gl.enable_client_state(COLOR_ARRAY))?;
        gl.blend_func_separate(SRC_ALPHA, ONE_MINUS_SRC_ALPHA, DST_ALPHA, SRC_COLOR)?;
        gl.enable(BLEND)?;
        // The device fetches the first colours where they lie. The driver converts the second.
        for (kind, offset) in [(UNSIGNED_BYTE, 128), (UNSIGNED_SHORT, 127)] {
            gl.color_pointer(4, kind, 0, Arc::new(Offset(offset)))?;
            gl.multi_draw_buffer_elements(TRIANGLES, UNSIGNED_SHORT, &[(9, 2), (12, 24)])?;
            gl.buffer_sub_data(ARRAY_BUFFER, 128, 64, &noise(kind))?;
            gl.multi_draw_arrays(TRIANGLE_STRIP, &[(1, 4), (9, 3)])?;
        }
        Ok(())
    });
}
