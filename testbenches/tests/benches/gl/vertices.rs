//! The extensions of the vertex stage.

use super::identical;
use driver::gl::*;
use driver::{Context, Enum, PatchLayout, Pixels, Result, TexImage};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use std::array::from_fn;
use std::sync::Arc;

const VP: Enum = VERTEX_PROGRAM_NV;

pub fn between<const N: usize>(rng: &mut SmallRng, low: f32, high: f32) -> [f32; N] {
    from_fn(|_| rng.gen_range(low..high))
}

fn random_floats(rng: &mut SmallRng, count: usize, low: f32, high: f32) -> Vec<u8> {
    (0..count).flat_map(|_| rng.gen_range(low..high).to_ne_bytes()).collect()
}

pub fn enable(gl: &mut Context, switches: &[Enum]) -> Result {
    switches.iter().try_for_each(|&it| gl.enable(it))
}

/// Makes a unit the active one, and enables a small texture of light, random colours there.
pub fn speckle(gl: &mut Context, rng: &mut SmallRng, unit: Enum) -> Result {
    let image = TexImage { target: TEXTURE_2D, level: 0, internal_format: RGBA, border: 0 };
    gl.active_texture(unit)?;
    gl.bind_texture(TEXTURE_2D, unit)?;
    gl.tex_image(image, &[4; 2], Pixels::new(RGBA, FLOAT, &random_floats(rng, 64, 0.4, 1.0)))?;
    gl.tex_parameter(TEXTURE_2D, TEXTURE_MIN_FILTER, &[LINEAR as f32])?;
    gl.enable(TEXTURE_2D)
}

/// Makes one of so many by so many squares of the picture the viewport.
pub fn cell(gl: &mut Context, number: i32, across: i32, side: i32) -> Result {
    gl.viewport(number % across * side, number / across * side, side, side)
}

/// Draws vertices about the origin, all of whose attributes are random.
fn scatter(gl: &mut Context, rng: &mut SmallRng, mode: Enum, count: usize) -> Result {
    gl.begin(mode)?;
    for _ in 0..count {
        (1..16).try_for_each(|index| gl.vertex_attrib(index, between::<4>(rng, 0.05, 1.0)))?;
        gl.vertex(between::<3>(rng, -1.0, 1.0));
    }
    gl.end()
}

#[test]
fn a_program_of_every_instruction_is_identical() {
    const PROGRAM: &[u8] = b"!!VP1.0
        DP4 o[HPOS].x, c[0], v[0]; DP4 o[HPOS].y, c[1], v[0];
        DP4 o[HPOS].z, c[2], v[0]; DP4 o[HPOS].w, c[3], v[0];
        MAD R0, v[6], c[4].x, -c[4].y; ARL A0.x, R0.x;
        MIN R1, c[A0.x + 63], v[COL0]; MAX o[COL0], R1, c[A0.x - 9].wzyx;
        SLT R2, v[7], R1; SGE R3, v[NRML], R1.y; MUL R2, R2, R3; MUL o[COL1], R2, v[COL1];
        DP3 R4.x, v[NRML], v[2]; RSQ R5, R4.x; DST R6, R4.x, R5; RCP R7, R6.y;
        EXP R8, -R7.x; LOG R9, R0.y; LIT R10, v[WGHT]; ADD R11, R9, -R10;
        MOV o[BFC0], R8; MUL o[BFC1].xz, R10, c[5];
        MOV o[TEX0].xy, R11.yzxw; ADD o[TEX3], v[15], R10;
        MUL o[FOGC], R7, c[5].y; MAD o[PSIZ], v[FOGC], c[4].z, R9.z;
        END";
    identical(48, 500, |gl| {
        let rng = &mut SmallRng::seed_from_u64(1);
        gl.load_program(VP, 1, PROGRAM)?;
        gl.bind_program(VP, 1)?;
        gl.program_parameters(VP, 0, &[(); 96].map(|()| between(rng, 0.0, 0.8)))?;
        gl.track_matrix(VP, 0, MODELVIEW_PROJECTION_NV, IDENTITY_NV)?;
        gl.load_program(VERTEX_STATE_PROGRAM_NV, 2, b"!!VSP1.0 ADD c[4], v[0], v[0]; END")?;
        gl.execute_program(VERTEX_STATE_PROGRAM_NV, 2, [110.0, 45.0, 4.0, 0.0])?;
        gl.frustum(-0.4, 0.4, -0.4, 0.4, 1.0, 9.0)?;
        gl.translate(0.0, 0.0, -2.2)?;
        [TEXTURE0, TEXTURE3].into_iter().try_for_each(|unit| speckle(gl, rng, unit))?;
        enable(
            gl,
            &[VP, VERTEX_PROGRAM_TWO_SIDE_NV, VERTEX_PROGRAM_POINT_SIZE_NV, FOG, DEPTH_TEST],
        )?;
        gl.clear(DEPTH_BUFFER_BIT)?;
        scatter(gl, rng, TRIANGLES, 30)?;
        scatter(gl, rng, POINTS, 20)?;

        gl.new_list(1, COMPILE)?;
        scatter(gl, rng, LINES, 12)?;
        gl.end_list()?;
        gl.call_list(1)?;
        for (index, size, low) in [(0, 3, -1.0), (6, 2, 0.0)] {
            gl.vertex_attrib_pointer(
                index,
                size,
                FLOAT,
                0,
                Arc::new(random_floats(rng, 36, low, 1.0)),
            )?;
            gl.enable_client_state(VERTEX_ATTRIB_ARRAY0_NV + index)?;
        }
        gl.draw_arrays(TRIANGLE_STRIP, 0, 12)
    });
}

#[test]
fn weights_fog_colour_sums_sizes_generators_and_sharp_lights_are_identical() {
    identical(72, 1000, |gl| {
        let rng = &mut SmallRng::seed_from_u64(2);
        gl.matrix_mode(PROJECTION)?;
        gl.frustum(-0.4, 0.4, -0.4, 0.4, 1.0, 9.0)?;
        gl.light(LIGHT0, POSITION, &[0.2, 0.0, 9.0, 1.0])?;
        gl.light(LIGHT0, SPOT_CUTOFF, &[30.0])?;
        gl.light(LIGHT0, SPOT_EXPONENT, &[200.0])?;
        gl.material(FRONT, SPECULAR, &[1.0; 4])?;
        gl.material(FRONT, SHININESS, &[150.0])?;
        for (mode, lean) in [(MODELVIEW1_EXT, 0.6), (MODELVIEW, -0.2)] {
            gl.matrix_mode(mode)?;
            let rows = [
                [1.0, lean, 0.0, 0.0],
                [0.0, 1.0, 0.0, 0.0],
                [lean, 0.0, 1.0, -2.3],
                [0.0, 0.0, 0.0, 1.0],
            ];
            gl.load_transpose_matrix(from_fn(|at| rows[at / 4][at % 4]))?;
        }
        let modes =
            [(TEXTURE1, &[EMBOSS_MAP_NV; 4][..]), (TEXTURE2, &[REFLECTION_MAP, NORMAL_MAP])];
        for (unit, modes) in modes {
            speckle(gl, rng, unit)?;
            for (lane, &mode) in (0..).zip(modes) {
                gl.tex_gen(S + lane, TEXTURE_GEN_MODE, &[mode as f32])?;
                gl.enable(TEXTURE_GEN_S + lane)?;
            }
        }
        gl.point_size(12.0)?;
        gl.point_parameter(POINT_DISTANCE_ATTENUATION, &[0.0, 0.3, 0.8])?;
        gl.point_parameter(POINT_SIZE_MAX, &[7.0])?;
        gl.fog(FOG_START, &[-4.0])?;
        gl.fog(FOG_END, &[5.0])?;
        gl.fog(FOG_DENSITY, &[0.3])?;
        gl.fog(FOG_COLOR, &[0.2, 0.4, 0.9, 1.0])?;
        enable(gl, &[VERTEX_WEIGHTING_EXT, NORMALIZE, COLOR_SUM, COLOR_MATERIAL, LIGHT0, FOG])?;
        let sources = [
            (FOG_DISTANCE_MODE_NV, EYE_PLANE),
            (FOG_DISTANCE_MODE_NV, EYE_RADIAL_NV),
            (FOG_COORDINATE_SOURCE, FOG_COORDINATE),
        ];
        for number in 0..9 {
            let (name, source) = sources[number / 3];
            cell(gl, number as i32, 3, 24)?;
            gl.fog(name, &[source as f32])?;
            gl.fog(FOG_MODE, &[[LINEAR, EXP, EXP2][number % 3] as f32])?;
            for switch in [LIGHTING, POINT_SMOOTH] {
                if number % 2 == 0 { gl.enable(switch) } else { gl.disable(switch) }?;
            }
            scatter(gl, rng, TRIANGLES, 12)?;
            scatter(gl, rng, POINTS, 4)?;
        }
        Ok(())
    });
}

#[test]
fn patches_of_both_shapes_are_identical() {
    identical(48, 300, |gl| {
        let rng = &mut SmallRng::seed_from_u64(3);
        let layout = PatchLayout { kind: FLOAT, strides: [16, 48], is_packed: false };
        let hill = (0..9_u8).flat_map(|at| {
            let [x, y] = [at % 3, at / 3].map(|it| f32::from(it) - 1.0);
            [x, y, 1.0 - x * x - 0.5 * y * y, 1.0]
        });
        let hill: Vec<u8> = hill.flat_map(f32::to_ne_bytes).collect();
        enable(
            gl,
            &[AUTO_NORMAL, NORMALIZE, LIGHTING, LIGHT0, COLOR_MATERIAL, EVAL_VERTEX_ATTRIB3_NV],
        )?;
        for (number, shape) in (0..).zip([EVAL_2D_NV, EVAL_TRIANGULAR_2D_NV].repeat(2)) {
            cell(gl, number, 2, 24)?;
            if number == 2 {
                gl.enable(EVAL_FRACTIONAL_TESSELLATION_NV)?;
            }
            gl.map_control_points(shape, 0, layout, [3; 2], &hill)?;
            gl.map_control_points(shape, 3, layout, [3; 2], &random_floats(rng, 36, 0.0, 1.0))?;
            gl.map_parameter(shape, MAP_TESSELLATION_NV, &between::<4>(rng, 1.0, 6.0))?;
            gl.eval_maps(shape, FILL)?;
        }
        Ok(())
    });
}
