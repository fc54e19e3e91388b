//! Texture environments and the colour sum, against their formulas.

use super::*;
use rand::{Rng, rngs::SmallRng, seq::SliceRandom};
use std::array::from_fn;

fn random_colour(random: &mut SmallRng) -> Colour {
    from_fn(|_| random.gen_range(0..=255) as f32 / 255.0)
}

fn choose(gl: &mut Context, random: &mut SmallRng, name: Enum, choices: &[Enum]) -> Enum {
    let choice = *choices.choose(random).unwrap();
    gl.tex_env(TEXTURE_ENV, name, &[choice as f32]).unwrap();
    assert_eq!(gl.get_tex_env(TEXTURE_ENV, name).unwrap().doubles(), [f64::from(choice)]);
    choice
}

fn mix(from: f32, to: f32, share: f32) -> f32 {
    from * (1.0 - share) + to * share
}

/// Tables 3.18 and 3.19, and ARB_texture_env_add.
fn classic(mode: Enum, format: Enum, f: Colour, given: Colour, c: Colour) -> Colour {
    from_fn(|i| {
        let t = match (format, i) {
            (ALPHA, 0..3) | (LUMINANCE | RGB, 3) => return f[i],
            (INTENSITY, _) | (LUMINANCE | LUMINANCE_ALPHA, 0..3) => given[0],
            _ => given[i],
        };
        match mode {
            DECAL if i == 3 => f[i],
            DECAL if format == RGBA => mix(f[i], t, given[3]),
            REPLACE | DECAL => t,
            BLEND if i < 3 || format == INTENSITY => mix(f[i], c[i], t),
            ADD if i < 3 || format == INTENSITY => (f[i] + t).min(1.0),
            _ => f[i] * t,
        }
    })
}

/// Gives the active unit a texture of one texel and an environment colour, and returns both.
fn prepare(gl: &mut Context, random: &mut SmallRng, unit: Enum, format: Enum) -> [Colour; 2] {
    let [texel, constant] = from_fn(|_| random_colour(random));
    gl.active_texture(TEXTURE0 + unit).unwrap();
    gl.bind_texture(TEXTURE_2D, 1 + unit).unwrap();
    fill_level(gl, level(TEXTURE_2D, 0, format), &[1, 1], texel);
    gl.tex_env(TEXTURE_ENV, TEXTURE_ENV_COLOR, &constant).unwrap();
    gl.enable(TEXTURE_2D).unwrap();
    [texel, constant]
}

fn shade(gl: &mut Context, primary: Colour) -> Vec<f32> {
    gl.color(primary);
    gl.rect(0.0, 0.0, 1.0, 1.0).unwrap();
    pixel(gl, 0, 0)
}

#[test]
fn chains_of_classic_environments_follow_the_tables() {
    let (gl, random) = (&mut context(), &mut seeded(5));
    for _ in 0..400 {
        let primary = random_colour(random);
        let mut expected = primary;
        for unit in 0..4 {
            let format =
                *[ALPHA, LUMINANCE, LUMINANCE_ALPHA, INTENSITY, RGB, RGBA].choose(random).unwrap();
            let [texel, constant] = prepare(gl, random, unit, format);
            let modes = [REPLACE, MODULATE, BLEND, ADD, DECAL];
            let defined = if matches!(format, RGB | RGBA) { &modes[..] } else { &modes[..4] };
            let mode = choose(gl, random, TEXTURE_ENV_MODE, defined);
            if random.gen_bool(0.3) {
                gl.disable(TEXTURE_2D).unwrap();
            } else {
                expected = classic(mode, format, expected, texel, constant);
            }
        }
        assert_within(2.0, &shade(gl, primary), &expected);
    }
}

#[test]
fn combine_follows_its_formulas_after_any_other_combine() {
    let (gl, random) = (&mut context(), &mut seeded(6));
    let functions =
        [REPLACE, MODULATE, ADD, ADD_SIGNED, SUBTRACT, INTERPOLATE, DOT3_RGB, DOT3_RGBA];
    let operands = [SRC_ALPHA, ONE_MINUS_SRC_ALPHA, SRC_COLOR, ONE_MINUS_SRC_COLOR];
    for _ in 0..300 {
        let primary = random_colour(random);
        let mut previous = primary;
        let units: [_; 3] = from_fn(|unit| prepare(gl, random, unit as Enum, RGBA));
        for unit in [TEXTURE0, TEXTURE1, TEXTURE2] {
            gl.active_texture(unit).unwrap();
            gl.tex_env(TEXTURE_ENV, TEXTURE_ENV_MODE, &[COMBINE as f32]).unwrap();
            gl.tex_env(TEXTURE_ENV, COMBINE_RGB, &[REPLACE as f32]).unwrap();
            gl.tex_env(TEXTURE_ENV, COMBINE_ALPHA, &[REPLACE as f32]).unwrap();
            for (name, value) in [
                (SOURCE0_RGB, PREVIOUS),
                (SOURCE0_ALPHA, PREVIOUS),
                (OPERAND0_RGB, SRC_COLOR),
                (OPERAND0_ALPHA, SRC_ALPHA),
                (RGB_SCALE, 1),
                (ALPHA_SCALE, 1),
            ] {
                gl.tex_env(TEXTURE_ENV, name, &[value as f32]).unwrap();
            }
        }
        for (unit, [texel, constant]) in (TEXTURE0..).zip(units) {
            gl.active_texture(unit).unwrap();
            let mut half = |[function, source, operand, scale]: [Enum; 4], functions, operands| {
                let [a, b, c] = from_fn(|n| {
                    let sources = [TEXTURE, CONSTANT, PRIMARY_COLOR, TEXTURE1, PREVIOUS, PREVIOUS];
                    let x = match choose(gl, random, source + n as Enum, &sources) {
                        TEXTURE => texel,
                        CONSTANT => constant,
                        PRIMARY_COLOR => primary,
                        TEXTURE1 => units[1][0],
                        _ => previous,
                    };
                    match choose(gl, random, operand + n as Enum, operands) {
                        SRC_COLOR => x,
                        ONE_MINUS_SRC_COLOR => x.map(|it| 1.0 - it),
                        SRC_ALPHA => [x[3]; 4],
                        _ => [1.0 - x[3]; 4],
                    }
                });
                let function = choose(gl, random, function, functions);
                let scale = choose(gl, random, scale, &[1, 1, 1, 2, 4]) as f32;
                let value = |i: usize| match function {
                    REPLACE => a[i],
                    MODULATE => a[i] * b[i],
                    ADD => a[i] + b[i],
                    ADD_SIGNED => a[i] + b[i] - 0.5,
                    SUBTRACT => a[i] - b[i],
                    INTERPOLATE => mix(b[i], a[i], c[i]),
                    _ => 4.0 * (0..3).map(|k| (a[k] - 0.5) * (b[k] - 0.5)).sum::<f32>(),
                };
                (function, from_fn::<_, 4, _>(|i| (scale * value(i)).clamp(0.0, 1.0)))
            };
            let (function, mut expected) = half(
                [COMBINE_RGB, SOURCE0_RGB, OPERAND0_RGB, RGB_SCALE],
                &functions[..],
                &operands[..],
            );
            let (_, alpha) = half(
                [COMBINE_ALPHA, SOURCE0_ALPHA, OPERAND0_ALPHA, ALPHA_SCALE],
                &functions[..6],
                &operands[..2],
            );
            expected[3] = if function == DOT3_RGBA { expected[0] } else { alpha[3] };
            // The later units pass this one's result on, so its rounding does not add to theirs.
            let found = shade(gl, primary);
            assert_within(2.5, &found, &expected);
            previous = from_fn(|i| found[i]);
        }
    }
}

#[test]
fn the_secondary_colour_is_added_after_texturing_and_before_fog() {
    let gl = &mut context();
    fill_level(gl, level(TEXTURE_2D, 0, RGB), &[1, 1], [0.2, 0.4, 0.8, 1.0]);
    gl.tex_env(TEXTURE_ENV, TEXTURE_ENV_MODE, &[REPLACE as f32]).unwrap();
    gl.light_model(LIGHT_MODEL_COLOR_CONTROL, &[SEPARATE_SPECULAR_COLOR as f32]).unwrap();
    gl.material(FRONT, SPECULAR, &[0.4; 4]).unwrap();
    gl.fog(FOG_MODE, &[LINEAR as f32]).unwrap();
    gl.translate(0.0, 0.0, 0.5).unwrap();
    [TEXTURE_2D, LIGHTING, LIGHT0].into_iter().for_each(|it| gl.enable(it).unwrap());
    assert_within(1.0, &shade(gl, [1.0; 4]), &[0.6, 0.8, 1.0, 1.0]);
    gl.enable(FOG).unwrap();
    assert_within(1.5, &shade(gl, [1.0; 4]), &[0.3, 0.4, 0.5, 1.0]);
}
