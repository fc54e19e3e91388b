//! EXT_paletted_texture and EXT_shared_texture_palette.

use super::*;

const SHARED: Enum = SHARED_TEXTURE_PALETTE_EXT;

fn indices(bytes: &Vec<u8>) -> Pixels<'_> {
    Pixels::new(COLOR_INDEX, UNSIGNED_BYTE, bytes)
}

fn of_palette(gl: &mut Rig, target: Enum, name: Enum) -> Enum {
    gl.get_color_table_parameter(target, name).unwrap().doubles()[0] as Enum
}

#[test]
fn an_index_is_cut_to_its_format_and_to_the_palette() -> Result {
    let (mut gl, given, palette) = (rig(), noise(1, 256), noise(2, 1024));
    let sizes = [(TEXTURE_1D, [256, 1, 1]), (TEXTURE_2D, [16, 16, 1]), (TEXTURE_3D, [2, 16, 8])];
    for (dimensions, (target, size)) in (1..).zip(sizes) {
        let places: Vec<_> = (0..256).map(|at| centre(size, at)).collect();
        show(&mut gl, target, NEAREST)?;
        for (format, bits, width) in [
            (COLOR_INDEX1_EXT, 1, 256),
            (COLOR_INDEX2_EXT, 2, 256),
            (COLOR_INDEX4_EXT, 4, 256),
            (COLOR_INDEX8_EXT, 8, 256),
            (COLOR_INDEX8_EXT, 8, 8),
        ] {
            let sides = &size.map(|it| it as i32)[..dimensions];
            gl.tex_image(image(target, format), sides, indices(&given))?;
            gl.color_table(target, RGBA8, width as i32, rgba(&palette))?;
            let kept: Vec<u8> = given.iter().map(|it| it & u8::MAX >> (8 - bits)).collect();
            let colour = |&index: &u8| palette.as_chunks().0[usize::from(index) % width];
            let expected: Vec<[u8; 4]> = kept.iter().map(colour).collect();
            assert_eq!(sample(&mut gl, &places), expected);
            assert_eq!(texels(&mut gl, target, 0, 256), expected);
            let mut stored = vec![0; 256];
            gl.get_tex_image(target, 0, COLOR_INDEX, UNSIGNED_BYTE, &mut stored)?;
            assert_eq!(
                (stored, of_level(&mut gl, target, 0, TEXTURE_INDEX_SIZE_EXT)?),
                (kept, bits)
            );
        }
    }
    Ok(())
}

#[test]
fn colours_are_filtered_and_not_indices() -> Result {
    let (mut gl, given, palette) = (rig(), noise(3, 16), noise(4, 1024));
    gl.tex_image(image(TEXTURE_2D, COLOR_INDEX8_EXT), &[4, 4], indices(&given))?;
    gl.color_table(TEXTURE_2D, RGBA, 256, rgba(&palette))?;
    show(&mut gl, TEXTURE_2D, LINEAR)?;
    for (at, pixel) in spread(&mut gl, |x, y| [x / 32.0, y / 32.0]).into_iter().enumerate() {
        let texel = |i, j| colour_of(&palette, given[((j & 3) * 4 + (i & 3)) as usize].into());
        let place = [at % SIDE, at / SIDE].map(|it| (it as f64 + 0.5) / 8.0);
        assert_colour(pixel, bilinear(place, texel), 1.0, at);
    }
    Ok(())
}

#[test]
fn the_palette_s_format_decides_the_texture_function() -> Result {
    let mut gl = rig();
    gl.tex_image(image(TEXTURE_2D, COLOR_INDEX1_EXT), &[1, 1], indices(&vec![0]))?;
    gl.tex_env(TEXTURE_ENV, TEXTURE_ENV_MODE, &[REPLACE as f32])?;
    gl.enable(TEXTURE_2D)?;
    gl.color([0.0; 4]);
    assert_eq!(sample(&mut gl, &[[0.0]]), [WHITE], "the initial palette");
    for (format, expected) in [
        (ALPHA, [0, 0, 0, 4]),
        (LUMINANCE, [1, 1, 1, 0]),
        (LUMINANCE_ALPHA, [1, 1, 1, 4]),
        (INTENSITY, [1; 4]),
        (3, [1, 2, 3, 0]),
    ] {
        gl.color_table(TEXTURE_2D, format, 1, rgba(&vec![1, 2, 3, 4]))?;
        assert_eq!(sample(&mut gl, &[[0.0]]), [expected]);
        assert_eq!(of_palette(&mut gl, TEXTURE_2D, COLOR_TABLE_FORMAT), format);
    }
    Ok(())
}

#[test]
fn each_draw_sees_the_palette_of_its_own_moment() -> Result {
    let mut gl = rig();
    gl.enable(TEXTURE_2D)?;
    for name in [2, 1] {
        gl.bind_texture(TEXTURE_2D, name)?;
        gl.tex_image(image(TEXTURE_2D, COLOR_INDEX8_EXT), &[1, 1], indices(&vec![1]))?;
        gl.color_table(TEXTURE_2D, RGBA, 2, rgba(&vec![name as u8; 8]))?;
    }
    gl.color_table(SHARED, RGBA, 2, rgba(&vec![3; 8]))?;
    gl.new_list(1, COMPILE)?;
    // The count is cut to the entries that there are.
    gl.color_sub_table(SHARED, 1, 3, rgba(&vec![4; 12]))?;
    gl.end_list()?;
    let steps: [&dyn Fn(&mut Rig) -> Result; 7] = [
        &|_| Ok(()),
        &|gl| gl.bind_texture(TEXTURE_2D, 2),
        &|gl| gl.push_attrib(ENABLE_BIT).and(gl.enable(SHARED)),
        &|gl| gl.call_list(1),
        &|gl| gl.bind_texture(TEXTURE_2D, 1),
        &|gl| gl.pop_attrib(),
        &|gl| gl.color_sub_table(TEXTURE_2D, 1, 1, rgba(&vec![5; 4])),
    ];
    for (x, step) in steps.into_iter().enumerate() {
        step(&mut gl)?;
        gl.rect(x as f32, 0.0, x as f32 + 1.0, 1.0)?;
    }
    assert_eq!(gl.picture()[..7], [1, 2, 3, 4, 4, 1, 5].map(|it| [it; 4]));
    let mut entries = vec![0; 2];
    gl.get_color_table(SHARED, RED, UNSIGNED_BYTE, &mut entries)?;
    assert_eq!(entries, [3, 4]);
    gl.enable(SHARED)?;
    assert_eq!(texels(&mut gl, TEXTURE_2D, 0, 1), [[4; 4]]);
    Ok(())
}

#[test]
fn proxies_tell_what_is_supported() -> Result {
    let (mut gl, none) = (rig(), Pixels { format: COLOR_INDEX, ..NULL });
    for (format, bits) in [(COLOR_INDEX4_EXT, 4), (COLOR_INDEX16_EXT, 0), (COLOR_INDEX, 8)] {
        gl.tex_image(image(PROXY_TEXTURE_2D, format), &[4, 4], none)?;
        assert_eq!(of_level(&mut gl, PROXY_TEXTURE_2D, 0, TEXTURE_INDEX_SIZE_EXT), Ok(bits));
    }
    for (width, expected) in [(256, [256, 8, 0]), (1 << 20, [0; 3])] {
        gl.color_table(PROXY_TEXTURE_2D, RGB, width, NULL)?;
        let names = [COLOR_TABLE_WIDTH, COLOR_TABLE_RED_SIZE, COLOR_TABLE_ALPHA_SIZE];
        assert_eq!(names.map(|it| of_palette(&mut gl, PROXY_TEXTURE_2D, it)), expected);
    }
    assert_eq!(of_palette(&mut gl, TEXTURE_2D, COLOR_TABLE_WIDTH), 1);
    Ok(())
}

#[test]
fn indices_and_colours_do_not_mix() -> Result {
    let (mut gl, bytes) = (rig(), vec![0; 64]);
    let (paletted, corner) = (image(TEXTURE_2D, COLOR_INDEX8_EXT), region(TEXTURE_2D, [0; 3]));
    gl.tex_image(paletted, &[2, 2], indices(&bytes))?;
    gl.tex_image(image(TEXTURE_1D, RGB), &[1], NULL)?;
    let floats = Pixels::new(COLOR_INDEX, FLOAT, &bytes);
    for (at, (result, error)) in [
        (gl.tex_image(paletted, &[2, 2], rgba(&bytes)), Error::InvalidOperation),
        (gl.tex_image(paletted, &[2, 2], floats), Error::InvalidEnum),
        (
            gl.tex_image(image(TEXTURE_2D, COLOR_INDEX), &[2, 2], indices(&bytes)),
            Error::InvalidValue,
        ),
        (gl.tex_sub_image(corner, &[1, 1], rgba(&bytes)), Error::InvalidOperation),
        (gl.copy_tex_sub_image(corner, [0, 0], &[1, 1]), Error::InvalidOperation),
        (gl.copy_tex_image(paletted, [0, 0], &[2, 2]), Error::InvalidEnum),
        (gl.get_tex_image(TEXTURE_1D, 0, COLOR_INDEX, INT, &mut vec![0; 4]), Error::InvalidEnum),
        (gl.color_table(TEXTURE_2D, RGBA, 3, rgba(&bytes)), Error::InvalidValue),
        (gl.color_table(TEXTURE_2D, RGBA, 0, rgba(&bytes)), Error::InvalidValue),
        (gl.color_table(TEXTURE_2D, COLOR_INDEX8_EXT, 2, rgba(&bytes)), Error::InvalidEnum),
        (gl.color_sub_table(TEXTURE_2D, -1, 1, rgba(&bytes)), Error::InvalidValue),
        (gl.color_sub_table(PROXY_TEXTURE_2D, 0, 1, rgba(&bytes)), Error::InvalidEnum),
    ]
    .into_iter()
    .enumerate()
    {
        assert_eq!(result, Err(error), "case {at}");
    }
    // Levels whose indices differ in width are inconsistent.
    gl.color_table(TEXTURE_2D, RGBA, 1, rgba(&bytes))?;
    gl.enable(TEXTURE_2D)?;
    for (format, expected) in [(COLOR_INDEX4_EXT, WHITE), (COLOR_INDEX8_EXT, BLANK)] {
        gl.tex_image(TexImage { level: 1, ..image(TEXTURE_2D, format) }, &[1, 1], indices(&bytes))?;
        assert_eq!(sample(&mut gl, &[[0.0]]), [expected]);
    }
    Ok(())
}
