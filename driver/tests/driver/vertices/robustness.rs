//! Numbers that the extensions leave undefined neither crash nor spoil what is drawn afterwards.

use super::*;
use crate::robustness::floats;
use rand::seq::SliceRandom;
use sinopia_driver::PatchLayout;

const PROGRAM: &str = "ARL A0.x, v[3].x; LIT o[COL0], c[A0.x]; EXP o[FOGC], v[1].x;
    LOG o[PSIZ], v[5].y; RSQ o[TEX1], v[2].z; MAD o[HPOS].xy, c[0], v[0], v[0];";

fn disturb(gl: &mut Context, rng: &mut SmallRng) -> Result {
    let numbers: [f32; 4] = floats(rng);
    let mut among = |names: &[Enum]| *names.choose(rng).unwrap();
    let shape = among(&[EVAL_2D_NV, EVAL_TRIANGULAR_2D_NV]);
    match among(&from_fn::<_, 20, _>(|at| at as Enum)) {
        0 => gl
            .matrix_mode(among(&[MODELVIEW, MODELVIEW1_EXT]))
            .and(gl.load_transpose_matrix(floats(rng).map(f64::from))),
        1 | 2 => gl.fog(among(&[FOG_DENSITY, FOG_START, FOG_END]), &numbers),
        3 => gl.fog(FOG_MODE, &[among(&[LINEAR, EXP, EXP2]) as f32]),
        4 => gl.fog(FOG_DISTANCE_MODE_NV, &[among(&[EYE_PLANE, EYE_RADIAL_NV]) as f32]),
        5 => gl.fog(FOG_COORDINATE_SOURCE, &[among(&[FOG_COORDINATE, FRAGMENT_DEPTH]) as f32]),
        6 => gl.point_parameter(
            among(&[POINT_SIZE_MIN, POINT_SIZE_MAX, POINT_DISTANCE_ATTENUATION]),
            &numbers,
        ),
        7 => gl.program_parameter(VP, among(&[0, 1]), numbers),
        8 => gl.tex_gen(among(&[S, T]), EMBOSS_CONSTANT_NV, &numbers),
        9 => {
            gl.combiner_parameter(among(&[CONSTANT_COLOR0_NV, NUM_GENERAL_COMBINERS_NV]), &numbers)
        }
        10 => gl.raster_pos(numbers).and(gl.bitmap(
            [1, 1],
            [0.0; 2],
            [0.0; 2],
            Some(&vec![0xff_u8; 4]),
        )),
        11 => {
            let layout = PatchLayout { kind: FLOAT, strides: [16, 32], is_packed: false };
            gl.map_control_points(shape, 0, layout, [2; 2], &*memory(&floats::<16>(rng)))?;
            gl.map_parameter(shape, MAP_TESSELLATION_NV, &numbers.map(|it| it % 5.0))?;
            gl.eval_maps(shape, FILL)
        }
        12..16 => gl.enable(among(&[
            FOG,
            VP,
            VERTEX_PROGRAM_POINT_SIZE_NV,
            VERTEX_WEIGHTING_EXT,
            COLOR_SUM,
            POINT_SMOOTH,
            TEXTURE_GEN_S,
            REGISTER_COMBINERS_NV,
            AUTO_NORMAL,
            EVAL_FRACTIONAL_TESSELLATION_NV,
        ])),
        _ => {
            gl.begin(among(&[POINTS, LINES, TRIANGLES]))?;
            (0..6).try_for_each(|_| gl.vertex_attribs(0, &[(); 10].map(|()| floats::<4>(rng))))?;
            gl.end()
        }
    }
}

#[test]
fn nan_infinity_and_extremes_are_survived_by_the_extensions() -> Result {
    let gl = &mut full(16);
    run(gl, PROGRAM).and(gl.disable(VP))?;
    for seed in 0..150 {
        let rng = &mut seeded(seed);
        gl.push_attrib(ALL_ATTRIB_BITS)?;
        gl.active_texture(TEXTURE1).and(ramp(gl))?;
        gl.tex_gen(S, TEXTURE_GEN_MODE, &[EMBOSS_MAP_NV as f32])?;
        for _ in 0..60 {
            assert!(matches!(disturb(gl, rng), Ok(()) | Err(InvalidValue)));
        }
        gl.pop_attrib().and(gl.load_identity())?;
        gl.cover(0.0);
        assert_eq!(gl.picture(), [WHITE; 256]);
    }
    assert_eq!(gl.gpu.fault(), None);
    Ok(())
}
