//! Texture images, parameters and objects.

use super::*;
use sinopia_driver::{Error, Region};

const NULL: Pixels = Pixels { format: RGBA, kind: UNSIGNED_BYTE, data: None };

fn level_parameter(gl: &mut Context, target: Enum, level: i32, name: Enum) -> f64 {
    gl.get_tex_level_parameter(target, level, name).unwrap().doubles()[0]
}

/// Gives levels of a 16 x 16 texture, each as red as its number in fifths.
fn mipmaps(gl: &mut Context, numbers: impl Iterator<Item = i32>) {
    for number in numbers {
        let colour = [number as f32 / 5.0, 0.0, 0.0, 1.0];
        fill_level(gl, level(TEXTURE_2D, number, RGB), &[16 >> number; 2], colour);
    }
    gl.enable(TEXTURE_2D).unwrap();
}

/// The level that is seen, blends included, or 5 without a texture.
fn level_seen(gl: &mut Context, extent: f32) -> f32 {
    cover(gl, extent);
    (pixel(gl, 3, 3)[0] * 50.0).round() / 10.0
}

#[test]
fn every_texel_of_each_dimensionality_is_where_it_was_put() {
    let gl = &mut context();
    let texels: Vec<u8> = (0..=255).chain((0..=255).rev()).collect();
    gl.matrix_mode(TEXTURE).unwrap();
    gl.translate(0.0, 0.0, 0.75).unwrap();
    // Each target takes precedence over those before it, which stay enabled.
    for (target, size, first) in
        [(TEXTURE_1D, &[16][..], 0), (TEXTURE_2D, &[16, 16], 0), (TEXTURE_3D, &[16, 16, 2], 256)]
    {
        let pixels = Pixels::new(LUMINANCE, UNSIGNED_BYTE, &texels);
        gl.tex_image(level(target, 0, 1), size, pixels).unwrap();
        set(gl, target, TEXTURE_MIN_FILTER, NEAREST);
        set(gl, target, TEXTURE_MAG_FILTER, NEAREST);
        gl.enable(target).unwrap();
        cover(gl, 1.0);
        let period = if size.len() == 1 { 16 } else { 256 };
        let expected: Vec<f32> =
            (0..256).map(|at| f32::from(texels[first + at % period]) / 255.0).collect();
        assert_close(&read(gl, [0, 0], [SIDE; 2], GREEN), &expected);
    }
}

#[test]
fn a_query_returns_the_components_of_table_6_1() {
    let gl = &mut context();
    for (internal, expected) in [
        (ALPHA12, [0.0, 0.0, 0.0, 0.8]),
        (1, [0.2, 0.0, 0.0, 1.0]),
        (LUMINANCE6_ALPHA2, [0.2, 0.0, 0.0, 0.8]),
        (INTENSITY4, [0.2, 0.0, 0.0, 1.0]),
        (R3_G3_B2, [0.2, 0.4, 0.6, 1.0]),
        (RGB10_A2, [0.2, 0.4, 0.6, 0.8]),
    ] {
        fill_level(gl, level(TEXTURE_2D, 0, internal), &[1, 1], [0.2, 0.4, 0.6, 0.8]);
        assert_rounded(
            &floats(4, |to| gl.get_tex_image(TEXTURE_2D, 0, RGBA, FLOAT, to)),
            &expected,
        );
        assert_eq!(level_parameter(gl, TEXTURE_2D, 0, TEXTURE_INTERNAL_FORMAT), internal.into());
        let alpha_bits = if expected[3] == 1.0 { 0.0 } else { 8.0 };
        assert_eq!(level_parameter(gl, TEXTURE_2D, 0, TEXTURE_ALPHA_SIZE), alpha_bits);
    }
}

#[test]
fn clamping_blends_with_border_texels_or_else_the_border_colour() {
    let gl = &mut context();
    set(gl, TEXTURE_2D, TEXTURE_MIN_FILTER, LINEAR);
    gl.tex_parameter(TEXTURE_2D, TEXTURE_BORDER_COLOR, &[0.2, 1.0, 1.0, 0.0]).unwrap();
    gl.enable(TEXTURE_2D).unwrap();
    let seen = |gl: &mut Context, wrap| {
        set(gl, TEXTURE_2D, TEXTURE_WRAP_S, wrap);
        gl.tex_coord([-1.0, 0.5]);
        gl.rect(0.0, 0.0, 1.0, 1.0).unwrap();
        pixel(gl, 0, 0)
    };
    fill_level(gl, level(TEXTURE_2D, 0, LUMINANCE), &[1, 1], [0.6; 4]);
    assert_within(1.0, &seen(gl, CLAMP), &[0.4, 0.4, 0.4, 1.0]);
    assert_rounded(&seen(gl, CLAMP_TO_BORDER), &[0.2, 0.2, 0.2, 1.0]);

    fill_level(gl, TexImage { border: 1, ..level(TEXTURE_2D, 0, LUMINANCE) }, &[3, 3], [0.6; 4]);
    let left = Region { target: TEXTURE_2D, level: 0, offset: [-1, 0, 0] };
    gl.tex_sub_image(left, &[1, 1], Pixels::new(RED, UNSIGNED_BYTE, &[255])).unwrap();
    assert_within(1.0, &seen(gl, CLAMP), &[0.8, 0.8, 0.8, 1.0]);
    assert_rounded(&seen(gl, CLAMP_TO_EDGE), &[0.6, 0.6, 0.6, 1.0]);
}

#[test]
fn the_level_of_detail_meets_its_bias_its_clamps_and_the_level_limits() {
    let gl = &mut context();
    mipmaps(gl, 0..5);
    assert_eq!(
        [1.0, 4.0, 8.0_f32.sqrt(), 99.0].map(|extent| level_seen(gl, extent)),
        [0.0, 2.0, 1.5, 4.0]
    );
    for (name, value, expected) in [
        (TEXTURE_MIN_LOD, 2.5, 2.5),
        (TEXTURE_MAX_LOD, 1.0, 1.0),
        (TEXTURE_MAX_LEVEL, 1.0, 1.0),
        (TEXTURE_BASE_LEVEL, 3.0, 3.0),
    ] {
        gl.push_attrib(TEXTURE_BIT).unwrap();
        gl.tex_parameter(TEXTURE_2D, name, &[value]).unwrap();
        assert_eq!(level_seen(gl, 4.0), expected);
        gl.pop_attrib().unwrap();
    }
    gl.tex_env(TEXTURE_FILTER_CONTROL, TEXTURE_LOD_BIAS, &[1.0]).unwrap();
    assert_eq!(level_seen(gl, 4.0), 3.0);
}

#[test]
fn an_incomplete_texture_is_as_if_disabled() {
    let gl = &mut context();
    mipmaps(gl, 0..4);
    assert_eq!(level_seen(gl, 2.0), 5.0);
    fill_level(gl, level(TEXTURE_2D, 4, ALPHA), &[1, 1], [0.0; 4]);
    assert_eq!(level_seen(gl, 2.0), 5.0);
    set(gl, TEXTURE_2D, TEXTURE_MAX_LEVEL, 3);
    assert_eq!(level_seen(gl, 2.0), 1.0);
    set(gl, TEXTURE_2D, TEXTURE_BASE_LEVEL, 999);
    assert_eq!(level_seen(gl, 2.0), 5.0);
    set(gl, TEXTURE_2D, TEXTURE_BASE_LEVEL, 0);
    set(gl, TEXTURE_2D, TEXTURE_MIN_FILTER, LINEAR);
    gl.tex_image(level(TEXTURE_2D, 0, RGB), &[0, 0], NULL).unwrap();
    assert_eq!(level_seen(gl, 2.0), 5.0);
}

#[test]
fn copies_come_from_the_read_buffer_through_the_transfer() {
    let gl = &mut context();
    draw(gl, [4, 1], RED, &[0.2, 0.4, 0.6, 0.8]);
    gl.copy_tex_image(level(TEXTURE_1D, 0, INTENSITY), [2, 0], &[2]).unwrap();
    assert_rounded(&floats(2, |to| gl.get_tex_image(TEXTURE_1D, 0, RED, FLOAT, to)), &[0.6, 0.8]);
    gl.tex_image(level(TEXTURE_3D, 0, RGB), &[2, 1, 2], NULL).unwrap();
    gl.pixel_transfer(RED_SCALE, 0.5).unwrap();
    let region = Region { target: TEXTURE_3D, level: 0, offset: [1, 0, 1] };
    gl.copy_tex_sub_image(region, [1, 0], &[1, 1, 1]).unwrap();
    let found = floats(4, |to| gl.get_tex_image(TEXTURE_3D, 0, RED, FLOAT, to));
    assert_rounded(&found, &[0.0, 0.0, 0.0, 0.2]);
}

#[test]
fn a_refused_image_leaves_the_level_as_it_was() {
    let gl = &mut context();
    let good = level(TEXTURE_2D, 0, RGB);
    gl.tex_image(good, &[4, 4], NULL).unwrap();
    for (image, size, error) in [
        (good, [3, 4], Error::InvalidValue),
        (good, [-4, 4], Error::InvalidValue),
        (good, [4096, 1], Error::InvalidValue),
        (TexImage { level: 11, ..good }, [2, 2], Error::InvalidValue),
        (TexImage { level: -1, ..good }, [2, 2], Error::InvalidValue),
        (TexImage { border: 2, ..good }, [8, 8], Error::InvalidValue),
        (TexImage { internal_format: 5, ..good }, [2, 2], Error::InvalidValue),
        (TexImage { target: TEXTURE_3D, ..good }, [2, 2], Error::InvalidEnum),
        (TexImage { target: PROXY_TEXTURE_1D, ..good }, [2, 2], Error::InvalidEnum),
    ] {
        assert_eq!(gl.tex_image(image, &size, NULL), Err(error));
    }
    let region = |level, offset| Region { target: TEXTURE_2D, level, offset };
    assert_eq!(gl.tex_sub_image(region(0, [3, 0, 0]), &[2, 1], NULL), Err(Error::InvalidValue));
    assert_eq!(gl.tex_sub_image(region(0, [0, -1, 0]), &[1, 1], NULL), Err(Error::InvalidValue));
    assert_eq!(gl.tex_sub_image(region(1, [0; 3]), &[1, 1], NULL), Err(Error::InvalidOperation));
    assert_eq!(level_parameter(gl, TEXTURE_2D, 0, TEXTURE_WIDTH), 4.0);
}

#[test]
fn a_proxy_refuses_just_what_the_texture_would() {
    let gl = &mut context_on(Config::STANDARD);
    for (size, outcome) in [
        ([4, 8, 2], Ok(())),
        ([512, 1, 1], Err(Error::InvalidValue)),
        ([256; 3], Err(Error::OutOfMemory)),
    ] {
        gl.tex_image(level(PROXY_TEXTURE_3D, 0, RGB), &size, NULL).unwrap();
        let expected = if outcome.is_ok() { size[1].into() } else { 0.0 };
        assert_eq!(level_parameter(gl, PROXY_TEXTURE_3D, 0, TEXTURE_HEIGHT), expected);
        assert_eq!(gl.tex_image(level(TEXTURE_3D, 0, RGB), &size, NULL), outcome);
    }
}

#[test]
fn objects_are_made_by_binding_and_deleted_from_every_unit() {
    let gl = &mut context();
    let name = gl.gen_textures(1).unwrap()[0];
    assert_ne!(gl.gen_textures(1).unwrap(), [name]);
    assert_eq!(gl.is_texture(name), Ok(false));
    gl.bind_texture(TEXTURE_2D, name).unwrap();
    assert_eq!(gl.is_texture(name), Ok(true));
    assert_eq!(gl.bind_texture(TEXTURE_1D, name), Err(Error::InvalidOperation));
    gl.push_attrib(TEXTURE_BIT).unwrap();
    gl.active_texture(TEXTURE1).unwrap();
    gl.bind_texture(TEXTURE_2D, name).unwrap();
    gl.delete_textures(&[0, name, 999]).unwrap();
    assert_eq!(gl.get(TEXTURE_BINDING_2D).unwrap().doubles(), [0.0]);
    gl.pop_attrib().unwrap();
    assert_eq!(gl.get(TEXTURE_BINDING_2D).unwrap().doubles(), [0.0]);
    assert_eq!(gl.is_texture(name), Ok(false));
}
