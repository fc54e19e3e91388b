//! SGIX_depth_texture and SGIX_shadow, and their successors in GL 1.4.

use super::*;

const DEPTHS: TexImage =
    TexImage { target: TEXTURE_2D, level: 0, internal_format: DEPTH_COMPONENT24, border: 0 };

fn give(gl: &mut Rig, size: [i32; 2], depths: &[f32]) -> Result {
    let bytes: Vec<u8> = depths.iter().flat_map(|it| it.to_ne_bytes()).collect();
    gl.tex_image(DEPTHS, &size, Pixels::new(DEPTH_COMPONENT, FLOAT, &bytes))
}

fn passes(function: Enum, r: f32, depth: f32) -> bool {
    let r = r.clamp(0.0, 1.0);
    match function {
        LESS => r < depth,
        LEQUAL | TEXTURE_LEQUAL_R_SGIX => r <= depth,
        EQUAL => r == depth,
        NOTEQUAL => r != depth,
        GEQUAL | TEXTURE_GEQUAL_R_SGIX => r >= depth,
        GREATER => r > depth,
        _ => function == ALWAYS,
    }
}

#[test]
fn each_texel_is_compared_with_r_and_the_outcomes_are_filtered() -> Result {
    let (mut gl, mut rng) = (rig(), seeded(1));
    let depths: Vec<f32> = (0..16).map(|at| (at * 7 % 9) as f32 / 8.0).collect();
    give(&mut gl, [4, 4], &depths)?;
    show(&mut gl, TEXTURE_2D, LINEAR)?;
    set(&mut gl, TEXTURE_2D, TEXTURE_WRAP_T, CLAMP_TO_BORDER)?;
    gl.tex_parameter(TEXTURE_2D, TEXTURE_BORDER_COLOR, &[0.625, 0.0, 0.0, 0.0])?;
    set(&mut gl, TEXTURE_2D, TEXTURE_COMPARE_MODE, COMPARE_R_TO_TEXTURE)?;
    for function in (NEVER..=ALWAYS).chain([TEXTURE_LEQUAL_R_SGIX, TEXTURE_GEQUAL_R_SGIX]) {
        let is_old = function > ALWAYS;
        set(&mut gl, TEXTURE_2D, TEXTURE_COMPARE_SGIX, is_old.into())?;
        let name = if is_old { TEXTURE_COMPARE_OPERATOR_SGIX } else { TEXTURE_COMPARE_FUNC };
        set(&mut gl, TEXTURE_2D, name, function)?;
        assert_eq!(parameter(&mut gl, TEXTURE_2D, name), function.into());
        let places: Vec<[f32; 4]> = (0..400)
            .map(|_| (between(&mut rng, -0.3, 1.3), rng.gen_range(-2..=10) as f32 / 8.0))
            .map(|([s, t], r)| [s, t, r, 1.0].map(|it| 2.0 * it))
            .collect();
        for (pixel, place) in sample(&mut gl, &places).into_iter().zip(places) {
            let texel = |i: i32, j: i32| {
                let depth = depths.get((4 * j + (i & 3)) as usize).copied().unwrap_or(0.625);
                let outcome = passes(function, place[2] / 2.0, depth).into();
                [outcome, outcome, outcome, 1.0]
            };
            let at = [0, 1].map(|axis| 2.0 * f64::from(place[axis]));
            assert_colour(pixel, bilinear(at, texel), 2.0, (function, place));
        }
    }
    Ok(())
}

#[test]
fn a_comparison_tells_apart_one_part_in_2_to_the_18() -> Result {
    let (mut gl, mut rng) = (rig(), seeded(2));
    let depths: [f32; 256] = between(&mut rng, 0.01, 0.99);
    give(&mut gl, [256, 1], &depths)?;
    show(&mut gl, TEXTURE_2D, NEAREST)?;
    set(&mut gl, TEXTURE_2D, TEXTURE_COMPARE_SGIX, 1)?;
    for (side, expected) in [(-1.0, 255), (1.0, 0)] {
        let place = |at: usize| [(at as f32 + 0.5) / 256.0, 0.5, depths[at] + side / 262_144.0];
        let pixels = sample(&mut gl, &Vec::from_iter((0..256).map(place)));
        assert!(pixels.iter().all(|it| it[0] == expected));
    }
    Ok(())
}

#[test]
fn the_depth_mode_chooses_the_components() -> Result {
    let mut gl = rig();
    give(&mut gl, [1, 1], &[0.4])?;
    gl.tex_env(TEXTURE_ENV, TEXTURE_ENV_MODE, &[REPLACE as f32])?;
    gl.enable(TEXTURE_2D)?;
    gl.color([0.2; 4]);
    for (compare, value) in [(NONE, 0.4), (COMPARE_R_TO_TEXTURE, 1.0)] {
        set(&mut gl, TEXTURE_2D, TEXTURE_COMPARE_MODE, compare)?;
        for (mode, expected) in [
            (LUMINANCE, [value, value, value, 0.2]),
            (INTENSITY, [value; 4]),
            (ALPHA, [0.2, 0.2, 0.2, value]),
        ] {
            set(&mut gl, TEXTURE_2D, DEPTH_TEXTURE_MODE, mode)?;
            assert_colour(sample(&mut gl, &[[0.0]])[0], expected, 1.0, mode);
        }
    }
    // A texture of colours is never compared.
    gl.tex_image(image(TEXTURE_2D, RGBA), &[1, 1], rgba(&vec![7; 4]))?;
    assert_eq!(sample(&mut gl, &[[0.0]]), [[7; 4]]);
    Ok(())
}

#[test]
fn a_copy_takes_all_24_bits_from_the_depth_buffer() -> Result {
    let mut gl = rig();
    gl.wipe();
    gl.enable(DEPTH_TEST)?;
    gl.draw(TRIANGLES, &[[0.0, 0.0, 0.1], [64.0, 0.0, 0.5], [0.0, 64.0, 0.9]]);
    let mut bytes = vec![0; 4 * SIDE * SIDE];
    for target in [TEXTURE_2D, TEXTURE_RECTANGLE] {
        gl.copy_tex_image(image(target, DEPTH_COMPONENT16), [0, 0], &[SIDE as i32; 2])?;
        gl.get_tex_image(target, 0, DEPTH_COMPONENT, UNSIGNED_INT, &mut bytes)?;
        let words = bytes.as_chunks().0.iter().map(|&it| u32::from_ne_bytes(it));
        assert_eq!(Vec::from_iter(words), gl.depths());
        let bits =
            [TEXTURE_DEPTH_SIZE, TEXTURE_RED_SIZE].map(|it| of_level(&mut gl, target, 0, it));
        assert_eq!(bits, [Ok(24), Ok(0)]);
    }
    gl.pixel_transfer(DEPTH_BIAS, 1.0)?;
    gl.copy_tex_sub_image(region(TEXTURE_2D, [1, 0, 0]), [0, 0], &[1, 1])?;
    gl.get_tex_image(TEXTURE_2D, 0, DEPTH_COMPONENT, UNSIGNED_BYTE, &mut bytes)?;
    assert_eq!(bytes[..3], [28, 255, 31]);
    Ok(())
}

#[test]
fn packed_words_give_their_depths() -> Result {
    let (mut gl, mut word) = (rig(), 0x1234_56ab_u32.to_ne_bytes().to_vec());
    let both = image(TEXTURE_2D, DEPTH24_STENCIL8);
    gl.tex_image(both, &[1, 1], Pixels::new(DEPTH_STENCIL_NV, UNSIGNED_INT_24_8_NV, &word))?;
    gl.get_tex_image(TEXTURE_2D, 0, DEPTH_STENCIL_NV, UNSIGNED_INT_24_8_NV, &mut word)?;
    assert_eq!(word, 0x1234_5600_u32.to_ne_bytes());
    Ok(())
}

#[test]
fn depths_and_colours_do_not_mix() -> Result {
    let (mut gl, depths) = (rig(), Pixels { format: DEPTH_COMPONENT, ..NULL });
    let packed = Pixels { format: DEPTH_STENCIL_NV, kind: UNSIGNED_INT_24_8_NV, data: None };
    gl.tex_image(DEPTHS, &[1, 1], depths)?;
    let mut flat = Rig::on(&gl.gpu, 4, Default::default(), None);
    let results = [
        gl.tex_image(DEPTHS, &[1, 1], NULL),
        gl.tex_image(image(TEXTURE_2D, LUMINANCE), &[1, 1], depths),
        gl.tex_image(image(TEXTURE_2D, RGBA), &[1, 1], packed),
        gl.tex_image(image(TEXTURE_3D, DEPTH_COMPONENT), &[1; 3], depths),
        gl.tex_image(DEPTHS, &[1, 1], Pixels { format: STENCIL_INDEX, ..NULL }),
        gl.tex_sub_image(region(TEXTURE_2D, [0; 3]), &[1, 1], NULL),
        gl.get_tex_image(TEXTURE_2D, 0, RED, FLOAT, &mut vec![0; 4]),
        flat.copy_tex_image(DEPTHS, [0, 0], &[1, 1]),
        set(&mut gl, TEXTURE_2D, TEXTURE_COMPARE_OPERATOR_SGIX, LEQUAL),
    ];
    assert_eq!(results, [Err(Error::InvalidOperation); 9]);
    for (name, initial) in [
        (TEXTURE_COMPARE_MODE, NONE),
        (TEXTURE_COMPARE_FUNC, LEQUAL),
        (DEPTH_TEXTURE_MODE, LUMINANCE),
    ] {
        assert_eq!(set(&mut gl, TEXTURE_2D, name, RGB), Err(Error::InvalidEnum));
        assert_eq!(parameter(&mut gl, TEXTURE_2D, name), initial.into());
    }
    Ok(())
}
