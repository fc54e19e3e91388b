//! NV_texture_rectangle.

use super::*;

const TARGET: Enum = TEXTURE_RECTANGLE;

#[test]
fn coordinates_count_texels_under_every_wrap_and_filter() -> Result {
    let (mut gl, mut rng) = (rig(), seeded(2));
    let border = [0.2, 0.4, 0.6, 0.8];
    gl.tex_parameter(TARGET, TEXTURE_BORDER_COLOR, &border.map(|it| it as f32))?;
    for size @ [width, height] in [[5, 3], [1, 9], [8, 4], [1999, 2]] {
        let bytes = noise(3, 4 * (width * height) as usize);
        gl.tex_image(image(TARGET, RGBA), &size, rgba(&bytes))?;
        let texel = |i, j| match (0..width).contains(&i) && (0..height).contains(&j) {
            true => colour_of(&bytes, (j * width + i) as usize),
            false => border,
        };
        // Sixteenths that lie on no texel's edge.
        let mut random = |side: i32| (2 * rng.gen_range(-16..8 * side + 16) + 1) as f32 / 16.0;
        let places: Vec<[f32; 2]> = (0..500).map(|_| size.map(&mut random)).collect();
        for (wrap, margin) in [(CLAMP_TO_EDGE, -0.5), (CLAMP, 0.0), (CLAMP_TO_BORDER, 0.5)] {
            set(&mut gl, TARGET, TEXTURE_WRAP_S, wrap)?;
            set(&mut gl, TARGET, TEXTURE_WRAP_T, wrap)?;
            let held = |place: [f32; 2], margin: f64| {
                [0, 1].map(|it| f64::from(place[it]).clamp(-margin, f64::from(size[it]) + margin))
            };
            show(&mut gl, TARGET, LINEAR)?;
            for (pixel, &place) in sample(&mut gl, &places).into_iter().zip(&places) {
                assert_colour(pixel, bilinear(held(place, margin), texel), 1.5, (wrap, place));
            }
            show(&mut gl, TARGET, NEAREST)?;
            for (pixel, &place) in sample(&mut gl, &places).into_iter().zip(&places) {
                let [u, v] = held(place, if margin > 0.0 { margin } else { -0.5 });
                assert_colour(pixel, texel(u.floor() as i32, v.floor() as i32), 0.01, place);
            }
        }
    }
    Ok(())
}

#[test]
fn a_copy_of_the_screen_draws_itself_again() -> Result {
    let mut gl = rig();
    gl.draw_pixels([SIDE as i32; 2], rgba(&noise(4, 4 * SIDE * SIDE)))?;
    let before = gl.picture();
    gl.copy_tex_image(image(TARGET, RGBA), [0, 0], &[33, 35])?;
    gl.wipe();
    gl.enable(TARGET)?;
    assert_eq!(spread(&mut gl, |x, y| [3.0 * x, 3.0 * y, 0.0, 3.0]), before);
    Ok(())
}

#[test]
fn a_rectangle_has_no_mipmaps_border_repetition_palette_or_blocks() -> Result {
    let (mut gl, plain) = (rig(), image(TARGET, RGB));
    let initial = [TEXTURE_WRAP_S, TEXTURE_WRAP_R, TEXTURE_MIN_FILTER];
    let initial = initial.map(|name| parameter(&mut gl, TARGET, name) as Enum);
    assert_eq!(initial, [CLAMP_TO_EDGE, CLAMP_TO_EDGE, LINEAR]);
    for (name, value, error) in [
        (TEXTURE_WRAP_S, REPEAT, Error::InvalidEnum),
        (TEXTURE_WRAP_R, MIRRORED_REPEAT, Error::InvalidEnum),
        (TEXTURE_MIN_FILTER, LINEAR_MIPMAP_NEAREST, Error::InvalidEnum),
        (TEXTURE_BASE_LEVEL, 1, Error::InvalidValue),
    ] {
        assert_eq!(set(&mut gl, TARGET, name, value), Err(error));
    }
    let most = gl.numbers(MAX_RECTANGLE_TEXTURE_SIZE)[0] as i32;
    for (image, width, error) in [
        (TexImage { level: 1, ..plain }, 3, Error::InvalidValue),
        (TexImage { border: 1, ..plain }, 3, Error::InvalidValue),
        (plain, most + 1, Error::InvalidValue),
        (plain, -1, Error::InvalidValue),
        (image(TARGET, COLOR_INDEX8_EXT), 3, Error::InvalidEnum),
    ] {
        assert_eq!(gl.tex_image(image, &[width, 3], NULL), Err(error));
    }
    let indices = Pixels { format: COLOR_INDEX, ..NULL };
    assert_eq!(gl.tex_image(plain, &[3, 3], indices), Err(Error::InvalidEnum));
    assert_eq!(gl.color_table(TARGET, RGBA, 4, NULL), Err(Error::InvalidEnum));
    let blocks = image(TARGET, COMPRESSED_RGB_S3TC_DXT1_EXT);
    assert_eq!(gl.compressed_tex_image(blocks, &[4, 4], 8, None), Err(Error::InvalidEnum));
    let level = gl.get_tex_image(TARGET, 1, RGB, FLOAT, &mut vec![0; 64]);
    assert_eq!(level, Err(Error::InvalidValue));
    gl.tex_image(image(PROXY_TEXTURE_RECTANGLE, RGB), &[most, 7], NULL)?;
    assert_eq!(of_level(&mut gl, PROXY_TEXTURE_RECTANGLE, 0, TEXTURE_HEIGHT), Ok(7));
    Ok(())
}
