//! The register combiners, and the texture environment of four arguments.

use super::identical;
use super::vertices::{between, cell, enable, speckle};
use driver::gl::*;
use driver::{Context, Enum, Result};
use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};

const WRITABLE: [Enum; 8] = [
    PRIMARY_COLOR_NV,
    SECONDARY_COLOR_NV,
    SPARE0_NV,
    SPARE1_NV,
    TEXTURE0,
    TEXTURE1,
    TEXTURE2,
    TEXTURE3,
];
const CONSTANTS: [Enum; 2] = [CONSTANT_COLOR0_NV, CONSTANT_COLOR1_NV];

fn pick(rng: &mut SmallRng, among: &[&[Enum]]) -> Enum {
    *among.concat().choose(rng).unwrap()
}

/// Fills 64 squares of four textures and fog, each after `prepare` has set it up.
fn squares(seed: u64, prepare: impl Fn(&mut Context, &mut SmallRng) -> Result) {
    identical(48, 800, |gl| {
        let rng = &mut SmallRng::seed_from_u64(seed);
        (TEXTURE0..=TEXTURE3).try_for_each(|unit| speckle(gl, rng, unit))?;
        gl.fog(FOG_COLOR, &[0.3, 0.1, 0.6, 1.0])?;
        for number in 0..64 {
            cell(gl, number, 8, 6)?;
            if number % 3 == 0 { gl.disable(FOG) } else { gl.enable(FOG) }?;
            prepare(gl, rng)?;
            gl.begin(QUADS)?;
            for [x, y] in [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]] {
                (3..12)
                    .try_for_each(|index| gl.vertex_attrib(index, between::<4>(rng, 0.1, 1.0)))?;
                gl.vertex([x, y, rng.gen_range(0.0..1.0)]);
            }
            gl.end()?;
        }
        Ok(())
    });
}

fn random_portion(gl: &mut Context, rng: &mut SmallRng, stage: Enum, half: Enum) -> Result {
    for variable in VARIABLE_A_NV..=VARIABLE_D_NV {
        let (register, own) = (
            pick(rng, &[&WRITABLE, &CONSTANTS, &[ZERO, FOG]]),
            if half == RGB { RGB } else { BLUE },
        );
        let usage = if register == FOG { own } else { pick(rng, &[&[own, ALPHA]]) };
        gl.combiner_input(
            stage,
            half,
            variable,
            register,
            UNSIGNED_IDENTITY_NV + rng.gen_range(0..8),
            usage,
        )?;
    }
    let (outputs, dots) =
        (Vec::from_iter(WRITABLE.choose_multiple(rng, 3)), half == RGB && rng.gen_bool(0.3));
    let outputs = [*outputs[0], *outputs[1], if dots { DISCARD_NV } else { *outputs[2] }];
    let scale = pick(rng, &[&[NONE, SCALE_BY_TWO_NV, SCALE_BY_FOUR_NV, SCALE_BY_ONE_HALF_NV]]);
    let bias = if scale <= SCALE_BY_TWO_NV && rng.gen_bool(0.3) {
        BIAS_BY_NEGATIVE_ONE_HALF_NV
    } else {
        NONE
    };
    gl.combiner_output(stage, half, outputs, scale, bias, [dots, dots && rng.r#gen(), rng.r#gen()])
}

#[test]
fn random_register_combiners_are_identical() {
    squares(4, |gl, rng| {
        let count = rng.gen_range(1..=8);
        enable(gl, &[REGISTER_COMBINERS_NV, PER_STAGE_CONSTANTS_NV])?;
        gl.combiner_parameter(NUM_GENERAL_COMBINERS_NV, &[count as f32])?;
        gl.combiner_parameter(COLOR_SUM_CLAMP_NV, &[rng.gen_bool(0.3).into()])?;
        for (stage, at) in (COMBINER0_NV..COMBINER0_NV + count).flat_map(|it| [(it, 0), (it, 1)]) {
            gl.combiner_parameter(CONSTANTS[at], &between::<4>(rng, 0.0, 1.0))?;
            gl.combiner_stage_parameter(stage, CONSTANTS[at], &between::<4>(rng, 0.0, 1.0))?;
            random_portion(gl, rng, stage, [RGB, ALPHA][at])?;
        }
        (VARIABLE_A_NV..=VARIABLE_G_NV).try_for_each(|variable| {
            let computed: &[Enum] = match variable {
                VARIABLE_A_NV | VARIABLE_D_NV => &[E_TIMES_F_NV; 4],
                VARIABLE_B_NV | VARIABLE_C_NV => &[SPARE0_PLUS_SECONDARY_COLOR_NV; 9],
                _ => &[],
            };
            let register = pick(rng, &[&WRITABLE, &CONSTANTS, &[ZERO, ZERO, FOG, FOG], computed]);
            let reads_alpha =
                variable == VARIABLE_G_NV || !computed.contains(&register) && rng.r#gen();
            let mapping = if rng.gen_bool(0.2) { UNSIGNED_INVERT_NV } else { UNSIGNED_IDENTITY_NV };
            gl.final_combiner_input(
                variable,
                register,
                mapping,
                if reads_alpha { ALPHA } else { RGB },
            )
        })
    });
}

#[test]
fn random_environments_of_four_arguments_are_identical() {
    squares(5, |gl, rng| {
        (TEXTURE0..=TEXTURE3).try_for_each(|unit| {
            gl.active_texture(unit)?;
            gl.tex_env(TEXTURE_ENV, TEXTURE_ENV_COLOR, &between::<4>(rng, 0.0, 1.0))?;
            let mut set = |name: Enum, among: &[Enum]| {
                gl.tex_env(TEXTURE_ENV, name, &[pick(rng, &[among]) as f32])
            };
            set(TEXTURE_ENV_MODE, &[COMBINE4_NV])?;
            for (function, scale) in [(COMBINE_RGB, RGB_SCALE), (COMBINE_ALPHA, ALPHA_SCALE)] {
                set(function, &[ADD, ADD_SIGNED])?;
                set(scale, &[1, 1, 2, 4])?;
            }
            let sources =
                [ZERO, TEXTURE, CONSTANT, PRIMARY_COLOR, PREVIOUS, PREVIOUS, TEXTURE0, TEXTURE3];
            (0..4).try_for_each(|at| {
                set(SOURCE0_RGB + at, &sources)?;
                set(SOURCE0_ALPHA + at, &sources)?;
                set(OPERAND0_RGB + at, &[SRC_COLOR, ONE_MINUS_SRC_COLOR, SRC_ALPHA])?;
                set(OPERAND0_ALPHA + at, &[SRC_ALPHA, ONE_MINUS_SRC_ALPHA])
            })
        })
    });
}
