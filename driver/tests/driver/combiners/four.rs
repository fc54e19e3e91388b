//! NV_texture_env_combine4.

use super::*;

/// The names of the function, the first source, the first operand and the scale.
const HALVES: [[Enum; 4]; 2] = [
    [COMBINE_RGB, SOURCE0_RGB, OPERAND0_RGB, RGB_SCALE],
    [COMBINE_ALPHA, SOURCE0_ALPHA, OPERAND0_ALPHA, ALPHA_SCALE],
];

fn set(gl: &mut Context, name: Enum, value: Enum) -> Result {
    gl.tex_env(TEXTURE_ENV, name, &[value as f32])
}

#[test]
fn each_unit_adds_two_products_of_any_sources_and_a_disabled_texture_is_one() -> Result {
    let (gl, rng) = (&mut full(1), &mut seeded(27));
    for case in 0..2000 {
        let primary = random_colour(rng);
        let texels: [Option<Colour>; 4] =
            from_fn(|_| rng.gen_bool(0.7).then(|| random_colour(rng)));
        let mut previous = primary;
        for (unit, texel) in (TEXTURE0..).zip(texels) {
            let Some(texel) = texel else {
                gl.active_texture(unit).and(gl.disable(TEXTURE_2D))?;
                continue;
            };
            let (constant, mut result) = (random_colour(rng), [0.0; 4]);
            texture(gl, unit, RGBA, texel).and(set(gl, TEXTURE_ENV_MODE, COMBINE4_NV))?;
            gl.tex_env(TEXTURE_ENV, TEXTURE_ENV_COLOR, &singles(constant))?;
            let mut sources = vec![
                (ZERO, [0.0; 4]),
                (TEXTURE, texel),
                (CONSTANT, constant),
                (PRIMARY_COLOR, primary),
            ];
            sources.extend(
                (TEXTURE0..)
                    .zip(texels.map(|it| it.unwrap_or([1.0; 4])))
                    .chain([(PREVIOUS, previous); 2]),
            );
            for ([function, source, operand, scale], lanes) in HALVES.into_iter().zip([0..3, 3..4])
            {
                let (is_signed, factor) = (rng.r#gen(), pick(rng, &[1, 1, 2, 4]));
                set(gl, function, if is_signed { ADD_SIGNED } else { ADD })
                    .and(set(gl, scale, factor))?;
                let [a, b, c, d] = [0, 1, 2, 3].map(|at| -> Colour {
                    let (name, colour) = pick(rng, &sources);
                    let (reads_alpha, inverts) =
                        (function == COMBINE_ALPHA || rng.r#gen(), rng.r#gen());
                    let first = if reads_alpha { SRC_ALPHA } else { SRC_COLOR };
                    set(gl, source + at, name)
                        .and(set(gl, operand + at, first + Enum::from(inverts)))
                        .unwrap();
                    from_fn(|lane| colour[if reads_alpha { 3 } else { lane }])
                        .map(|it| if inverts { 1.0 - it } else { it })
                });
                for i in lanes {
                    let sum = a[i] * b[i] + c[i] * d[i] - if is_signed { 0.5 } else { 0.0 };
                    result[i] = (sum * f64::from(factor)).clamp(0.0, 1.0);
                }
            }
            gl.color(singles(primary));
            // The units so far are drawn alone, so that each is held to its one rounding.
            gl.push_attrib(TEXTURE_BIT)?;
            for later in unit + 1..=TEXTURE3 {
                match texels[(later - TEXTURE0) as usize] {
                    Some(texel) => hand_on(gl, later, texel)?,
                    None => gl.active_texture(later).and(gl.disable(TEXTURE_2D))?,
                }
            }
            gl.cover(0.0);
            gl.pop_attrib()?;
            assert_colour(gl.pixel(0, 0), result, 0.51, (case, unit));
            previous = gl.pixel(0, 0).map(|it| f64::from(it) / 255.0);
        }
    }
    Ok(())
}

/// Gives a unit a texture, and an environment that changes nothing.
fn hand_on(gl: &mut Context, unit: Enum, texel: Colour) -> Result {
    texture(gl, unit, RGBA, texel).and(set(gl, TEXTURE_ENV_MODE, COMBINE))?;
    HALVES.into_iter().zip([SRC_COLOR, SRC_ALPHA]).try_for_each(|(names, operand)| {
        names
            .into_iter()
            .zip([REPLACE, PREVIOUS, operand, 1])
            .try_for_each(|(name, value)| set(gl, name, value))
    })
}

#[test]
fn the_fourth_arguments_have_their_state_and_errors() -> Result {
    let gl = &mut Rig::new(1);
    let arguments = [
        (SOURCE3_RGB_NV, ZERO, TEXTURE1, TEXTURE2),
        (SOURCE3_ALPHA_NV, ZERO, PREVIOUS, ONE),
        (OPERAND3_RGB_NV, ONE_MINUS_SRC_COLOR, SRC_ALPHA, DST_ALPHA),
        (OPERAND3_ALPHA_NV, ONE_MINUS_SRC_ALPHA, SRC_ALPHA, SRC_COLOR),
    ];
    for (name, initial, right, wrong) in arguments {
        gl.push_attrib(TEXTURE_BIT).and(set(gl, name, right))?;
        assert_eq!(set(gl, name, wrong), Err(InvalidEnum));
        assert_eq!(doubles(gl.get_tex_env(TEXTURE_ENV, name)), [right.into()]);
        gl.pop_attrib()?;
        assert_eq!(doubles(gl.get_tex_env(TEXTURE_ENV, name)), [initial.into()]);
    }
    Ok(())
}
