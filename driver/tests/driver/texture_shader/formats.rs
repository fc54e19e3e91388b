use super::*;
use sinopia_driver::{Error, Region};

const REGION: Region = Region { target: gl::TEXTURE_2D, level: 0, offset: [0; 3] };
const VECTORS: [[Enum; 2]; 4] = [
    [gl::HILO16_NV, gl::HILO_NV],
    [gl::DSDT8_NV, gl::DSDT_NV],
    [gl::DSDT8_MAG8_NV, gl::DSDT_MAG_NV],
    [gl::DSDT_MAG_INTENSITY_NV, gl::DSDT_MAG_VIB_NV],
];

fn stored(gl: &mut Rig, level: i32, format: Enum) -> Result<[f32; 4]> {
    let mut bytes = [0; 16];
    gl.get_tex_image(gl::TEXTURE_2D, level, format, gl::FLOAT, &mut bytes)?;
    Ok(from_fn(|at| f32::from_ne_bytes(bytes.as_chunks().0[at])))
}

#[track_caller]
fn assert_near(found: [f32; 4], expected: [f32; 4], bound: f32) {
    assert!(
        (0..4).all(|at| (found[at] - expected[at]).abs() <= bound),
        "{found:?} for {expected:?}"
    );
}

#[test]
fn each_format_keeps_its_components_within_their_ranges() -> Result {
    let (mut gl, given) = (rig(), [-0.3, 1.5, -0.6, -0.9]);
    for (formats, expected) in [
        ([gl::SIGNED_RGBA_NV, gl::RGBA], [-0.3, 1.0, -0.6, -0.9]),
        ([gl::SIGNED_RGB8_NV, gl::RGBA], [-0.3, 1.0, -0.6, 1.0]),
        ([gl::SIGNED_RGB_UNSIGNED_ALPHA_NV, gl::RGBA], [-0.3, 1.0, -0.6, 0.0]),
        ([gl::SIGNED_LUMINANCE_NV, gl::RGBA], [-0.3, 0.0, 0.0, 1.0]),
        ([gl::SIGNED_LUMINANCE_ALPHA_NV, gl::RGBA], [-0.3, 0.0, 0.0, -0.9]),
        ([gl::SIGNED_ALPHA_NV, gl::RGBA], [0.0, 0.0, 0.0, -0.9]),
        ([gl::SIGNED_INTENSITY_NV, gl::RGBA], [-0.3, 0.0, 0.0, 1.0]),
        ([gl::SIGNED_HILO_NV, gl::HILO_NV], [-0.3, 1.0, 0.0, 0.0]),
        (VECTORS[0], [0.0, 1.0, 0.0, 0.0]),
        (VECTORS[1], [-0.3, 1.0, 0.0, 0.0]),
        (VECTORS[3], [-0.3, 1.0, 0.0, 0.0]),
    ] {
        texel(&mut gl, 0, formats, &given)?;
        let steps = if formats[1] == gl::HILO_NV { 32767.0 } else { 127.0 };
        assert_near(stored(&mut gl, 0, formats[1])?, expected, 0.51 / steps);
    }
    let sizes =
        (gl::TEXTURE_HI_SIZE_NV..=gl::TEXTURE_MAG_SIZE_NV).chain([gl::TEXTURE_INTENSITY_SIZE]);
    for (formats, expected) in VECTORS.into_iter().zip([
        [16, 16, 0, 0, 0, 0],
        [0, 0, 8, 8, 0, 0],
        [0, 0, 8, 8, 8, 0],
        [0, 0, 8, 8, 8, 8],
    ]) {
        texel(&mut gl, 0, formats, &given)?;
        let size =
            |name| gl.get_tex_level_parameter(gl::TEXTURE_2D, 0, name).unwrap().doubles()[0] as u32;
        assert_eq!(sizes.clone().map(size).collect::<Vec<_>>(), expected);
    }
    Ok(())
}

#[test]
fn packed_offsets_have_signs_and_each_component_has_its_scale_and_bias() -> Result {
    let mut gl = rig();
    texel(&mut gl, 0, VECTORS[3], &[0.0; 4])?;
    let word = u32::from_be_bytes([-64_i8 as u8, 100, 200, 51]);
    for (kind, word) in [
        (gl::UNSIGNED_INT_S8_S8_8_8_NV, word),
        (gl::UNSIGNED_INT_8_8_S8_S8_REV_NV, word.swap_bytes()),
    ] {
        gl.tex_sub_image(
            REGION,
            &[1, 1],
            Pixels::new(gl::DSDT_MAG_VIB_NV, kind, &word.to_ne_bytes()),
        )?;
        assert_near(
            stored(&mut gl, 0, gl::DSDT_MAG_VIB_NV)?,
            [-127.0, 201.0, 200.0, 51.0].map(|it| it / 255.0),
            0.004,
        );
        let mut back = [0; 4];
        gl.get_tex_image(gl::TEXTURE_2D, 0, gl::DSDT_MAG_VIB_NV, kind, &mut back)?;
        assert_eq!(back, word.to_ne_bytes());
    }
    gl.push_attrib(gl::PIXEL_MODE_BIT).and(gl.pixel_transfer(gl::RED_SCALE, 0.0))?;
    for at in 0..6 {
        gl.pixel_transfer(gl::HI_SCALE_NV + at, 0.1 * f64::from(at + 1))?;
        gl.pixel_transfer(gl::HI_BIAS_NV + at, 0.02 * f64::from(at))?;
    }
    for (formats, expected) in
        [(VECTORS[0], [0.1, 0.22, 0.0, 0.0]), (VECTORS[3], [0.34, 0.46, 0.58, 0.7])]
    {
        texel(&mut gl, 0, formats, &[1.0; 4])?;
        assert_near(stored(&mut gl, 0, formats[1])?, expected, 0.004);
    }
    gl.pop_attrib()?;
    assert_eq!([gl::VIBRANCE_SCALE_NV, gl::LO_BIAS_NV].map(|it| gl.numbers(it)[0]), [1.0, 0.0]);
    Ok(())
}

#[test]
fn pairs_are_filtered_and_reduced_in_sixteen_bits_and_have_signed_borders() -> Result {
    let mut gl = rig();
    let (left, right) = (-0.002, 0.006);
    texel(&mut gl, 0, VECTORS[0], &[0.0; 2])?;
    gl.tex_parameter(gl::TEXTURE_2D, gl::GENERATE_MIPMAP, &[1.0])?;
    load(
        &mut gl,
        0,
        gl::TEXTURE_2D,
        [gl::SIGNED_HILO16_NV, gl::HILO_NV],
        &[2, 1],
        &[left, 0.0, right, 0.0],
    )?;
    assert_near(stored(&mut gl, 1, gl::HILO_NV)?, [0.002, 0.0, 0.0, 0.0], 1.0 / 32767.0);
    gl.tex_parameter(gl::TEXTURE_2D, gl::TEXTURE_WRAP_S, &[gl::CLAMP_TO_BORDER as f32])?;
    gl.tex_parameter(gl::TEXTURE_2D, gl::TEXTURE_BORDER_VALUES_NV, &[-0.003, -7.0, 0.0, 0.0])?;
    assert_eq!(gl.get_tex_parameter(gl::TEXTURE_2D, gl::TEXTURE_BORDER_COLOR)?.doubles()[1], -7.0);
    ramps(&mut gl, 2)?;
    chain(&mut gl, &[gl::TEXTURE_2D, gl::DOT_PRODUCT_NV, gl::DOT_PRODUCT_TEXTURE_2D_NV])?;
    for (s, [hi, lo]) in [
        (0.25, [-0.002, 0.0]),
        (0.4375, [0.001, 0.0]),
        (0.625, [0.004, 0.0]),
        (3.0, [-0.003, -1.0]),
    ] {
        let pixel =
            shade(&mut gl, &[[s, 0.5, 0.0, 1.0], [100.0, 0.0, 0.0, 1.0], [-100.0, 0.1, 0.0, 1.0]]);
        assert_colour(pixel, of_place([100.0 * hi, -100.0 * hi + 0.1 * lo]), 2.5, s);
    }
    Ok(())
}

#[test]
fn environments_keep_negative_components_but_for_factors_and_combinations() -> Result {
    let (mut gl, mut rng) = (rig(), seeded(6));
    gl.disable(gl::TEXTURE_SHADER_NV)?;
    for mode in
        [gl::REPLACE, gl::MODULATE, gl::DECAL, gl::BLEND, gl::ADD, gl::COMBINE, gl::NONE].repeat(10)
    {
        let (colour, signed): ([f32; 4], [f32; 4]) =
            (between(&mut rng, 0.0, 1.0), between(&mut rng, -1.0, 1.0));
        let signed = signed.map(|it| exact(it, 127.0));
        // The second unit adds to what the first leaves, so that its sign shows.
        for (unit, format, numbers, mode) in
            [(0, gl::SIGNED_RGBA_NV, signed, mode), (1, gl::INTENSITY, [0.6; 4], gl::ADD)]
        {
            texel(&mut gl, unit, [format, gl::RGBA], &numbers).and(gl.enable(gl::TEXTURE_2D))?;
            gl.tex_env(gl::TEXTURE_ENV, gl::TEXTURE_ENV_MODE, &[mode as f32])?;
            gl.tex_env(gl::TEXTURE_ENV, gl::TEXTURE_ENV_COLOR, &[0.2; 4])?;
        }
        gl.color(colour);
        let (f, t) = (colour.map(f64::from), signed.map(f64::from));
        let expected = from_fn(|at| match (mode, at == 3) {
            (gl::REPLACE, _) => t[at],
            (gl::NONE, _) | (gl::DECAL, true) => f[at],
            (gl::COMBINE, _) => f[at] * t[at].max(0.0),
            (gl::MODULATE, _) | (_, true) => f[at] * t[at],
            (gl::DECAL, _) => f[at] + (t[at] - f[at]) * t[3].max(0.0),
            (gl::BLEND, _) => f[at] + (0.2 - f[at]) * t[at].max(0.0),
            _ => (f[at] + t[at]).min(1.0),
        });
        assert_colour(shade(&mut gl, &[]), expected.map(|it| it + 0.6), 1.6, mode);
    }
    Ok(())
}

#[test]
fn only_the_vibrance_of_pairs_and_offsets_colours_a_fragment() -> Result {
    let mut gl = rig();
    chain(&mut gl, &[gl::TEXTURE_2D])?;
    for (formats, expected) in VECTORS.into_iter().zip([WHITE, WHITE, WHITE, [51; 4]]) {
        texel(&mut gl, 0, formats, &[0.5, 0.5, 0.5, 0.2])?;
        assert_eq!(shade(&mut gl, &[]), expected);
    }
    Ok(())
}

#[test]
fn an_alpha_texture_is_white_under_the_shader_and_black_without() -> Result {
    let mut gl = rig();
    chain(&mut gl, &[gl::TEXTURE_2D])?;
    for format in [gl::ALPHA, gl::SIGNED_ALPHA_NV] {
        texel(&mut gl, 0, [format, gl::ALPHA], &[1.0]).and(gl.enable(gl::TEXTURE_2D))?;
        gl.tex_env(gl::TEXTURE_ENV, gl::TEXTURE_ENV_MODE, &[gl::COMBINE as f32])?;
        gl.enable(gl::TEXTURE_SHADER_NV)?;
        assert_eq!(shade(&mut gl, &[]), WHITE);
        gl.disable(gl::TEXTURE_SHADER_NV)?;
        assert_eq!(shade(&mut gl, &[]), [0, 0, 0, 255]);
    }
    Ok(())
}

#[test]
fn groups_and_texels_must_be_of_one_kind() -> Result {
    let (mut gl, bytes, refused) = (rig(), [0_u8; 16], Err(Error::InvalidOperation));
    let all = || VECTORS.into_iter().chain([[gl::SIGNED_RGBA_NV, gl::RGBA]]);
    for formats @ [internal_format, own] in all() {
        texel(&mut gl, 0, formats, &[0.0; 4])?;
        for [_, other] in all().filter(|it| it[1] != own) {
            assert_eq!(texel(&mut gl, 0, [internal_format, other], &[0.0; 4]), refused);
            assert_eq!(
                gl.tex_sub_image(REGION, &[1, 1], Pixels::new(other, gl::FLOAT, &bytes)),
                refused
            );
            assert_eq!(stored(&mut gl, 0, other).map(drop), refused);
        }
        let expected = if own == gl::RGBA { Ok(()) } else { refused };
        let image = TexImage { target: gl::TEXTURE_2D, level: 0, internal_format, border: 0 };
        assert_eq!(gl.copy_tex_sub_image(REGION, [0, 0], &[1, 1]), expected);
        assert_eq!(gl.copy_tex_image(image, [0, 0], &[1, 1]), expected);
    }
    let packed = |format| Pixels::new(format, gl::UNSIGNED_INT_S8_S8_8_8_NV, &bytes);
    assert_eq!(gl.tex_sub_image(REGION, &[1, 1], packed(gl::RGBA)), refused);
    for pixels in [packed(gl::RGBA), Pixels::new(gl::HILO_NV, gl::FLOAT, &bytes)] {
        assert_eq!(gl.draw_pixels([1, 1], pixels), Err(Error::InvalidEnum));
    }
    Ok(())
}
