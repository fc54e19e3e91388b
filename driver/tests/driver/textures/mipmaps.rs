//! SGIS_generate_mipmap.

use super::*;

/// The mean of the texels of level 0 that a texel of a later level covers.
fn mean(bytes: &[u8], size: [usize; 3], level: i32, at: usize) -> Colour {
    let small = size.map(|side| (side >> level).max(1));
    let owner = |index: usize| {
        let [x, y, z] = [index % size[0], index / size[0] % size[1], index / size[0] / size[1]];
        ((z >> level) * small[1] + (y >> level)) * small[0] + (x >> level)
    };
    let covered: Vec<usize> = (0..bytes.len() / 4).filter(|&index| owner(index) == at).collect();
    let sum = |lane: usize| covered.iter().map(|&it| colour_of(bytes, it)[lane]).sum::<f64>();
    [0, 1, 2, 3].map(|lane| sum(lane) / covered.len() as f64)
}

#[test]
fn each_level_is_the_box_filter_of_the_base() -> Result {
    let mut gl = rig();
    for (target, face, size, axes) in [
        (TEXTURE_1D, TEXTURE_1D, [16, 1, 1], 1),
        (TEXTURE_2D, TEXTURE_2D, [4, 16, 1], 2),
        (TEXTURE_3D, TEXTURE_3D, [8, 2, 16], 3),
        (TEXTURE_CUBE_MAP, cubes::FACES[3], [16, 16, 1], 2),
    ] {
        let (sides, count) = (&size.map(|it| it as i32)[..axes], size.iter().product::<usize>());
        set(&mut gl, target, GENERATE_MIPMAP, 1)?;
        gl.tex_image(image(face, RGBA), sides, rgba(&vec![0; 4 * count]))?;
        let bytes = noise(1, 4 * count);
        gl.tex_sub_image(region(face, [0; 3]), sides, rgba(&bytes))?;
        for level in 1..=4 {
            let count = size.iter().map(|side| (side >> level).max(1)).product();
            for (at, texel) in texels(&mut gl, face, level, count).into_iter().enumerate() {
                let steps = 0.5 * f64::from(level) + 1e-9;
                assert_colour(texel, mean(&bytes, size, level, at), steps, (target, level));
            }
        }
        assert_eq!(of_level(&mut gl, face, 5, TEXTURE_WIDTH), Ok(0));
    }
    assert_eq!(of_level(&mut gl, cubes::FACES[2], 1, TEXTURE_WIDTH), Ok(0));
    Ok(())
}

#[test]
fn only_a_change_to_the_base_level_has_the_effect() -> Result {
    let mut gl = rig();
    let fill = |gl: &mut Rig, level: i32, value: u8| {
        let image = TexImage { level, ..image(TEXTURE_1D, RGBA) };
        gl.tex_image(image, &[8 >> level], rgba(&vec![value; 32]))?;
        Ok([0, 1, 2, 3].map(|level| texels(gl, TEXTURE_1D, level, 8)[0][0]))
    };
    assert_eq!(fill(&mut gl, 1, 1), Ok([0, 1, 0, 0]));
    set(&mut gl, TEXTURE_1D, TEXTURE_BASE_LEVEL, 1)?;
    set(&mut gl, TEXTURE_1D, GENERATE_MIPMAP, 1)?;
    assert_eq!(fill(&mut gl, 0, 2), Ok([2, 1, 0, 0]));
    assert_eq!(fill(&mut gl, 1, 3), Ok([2, 3, 3, 3]));
    assert_eq!(fill(&mut gl, 2, 4), Ok::<_, Error>([2, 3, 4, 3]));
    gl.hint(GENERATE_MIPMAP_HINT, NICEST)?;
    assert_eq!(gl.numbers(GENERATE_MIPMAP_HINT), [NICEST.into()]);
    Ok(())
}

#[test]
fn the_levels_have_the_base_s_format_and_border_and_are_complete() -> Result {
    let mut gl = rig();
    gl.clear_color(0.0, 1.0, 0.0, 1.0).and(gl.clear_depth(0.0))?;
    set(&mut gl, TEXTURE_2D, GENERATE_MIPMAP, 1)?;
    gl.enable(TEXTURE_2D)?;
    for (format, border, expected) in [
        (RGB5, 1, crate::rig::GREEN),
        (COMPRESSED_RGBA_S3TC_DXT3_EXT, 0, crate::rig::GREEN),
        (DEPTH_COMPONENT24, 0, [0, 0, 0, 255]),
    ] {
        gl.wipe();
        let image = TexImage { border, ..image(TEXTURE_2D, format) };
        gl.copy_tex_image(image, [0, 0], &[16 + 2 * border, 8 + 2 * border])?;
        let names = [TEXTURE_INTERNAL_FORMAT, TEXTURE_HEIGHT];
        let found = names.map(|name| of_level(&mut gl, TEXTURE_2D, 4, name));
        assert_eq!(found, [Ok(format), Ok(1 + 2 * border as u32)]);
        assert_eq!(spread(&mut gl, |x, y| [x / 3.0, y / 3.0]), [expected; SIDE * SIDE]);
    }
    Ok(())
}
