//! EXT_texture_filter_anisotropic.

use super::*;

const ANISOTROPY: Enum = TEXTURE_MAX_ANISOTROPY_EXT;

/// The specification's N, rounded up to a power of two, and its level of detail.
fn probes(longer: f64, shorter: f64, most: f64) -> (f64, f64) {
    let count = (longer / shorter).ceil().min(most).log2().ceil().exp2();
    (count, (longer / count).max(shorter).log2())
}

#[test]
fn the_level_is_that_of_one_probe() -> Result {
    let mut gl = rig();
    for level in 0..8 {
        let bytes = vec![30 * level as u8; 4 << (2 * (7 - level))];
        gl.tex_image(
            TexImage { level, ..image(TEXTURE_2D, RGBA) },
            &[128 >> level; 2],
            rgba(&bytes),
        )?;
    }
    set(&mut gl, TEXTURE_2D, TEXTURE_MIN_FILTER, LINEAR_MIPMAP_LINEAR)?;
    gl.enable(TEXTURE_2D)?;
    for most in [1.0, 2.0, 3.0, 8.0, 99.0_f64] {
        gl.tex_parameter(TEXTURE_2D, ANISOTROPY, &[most as f32])?;
        for (longer, shorter) in [(3.0, 3.0), (6.0, 3.0), (12.0, 2.0), (40.0, 1.5)] {
            let expected = [30.0 / 255.0 * probes(longer, shorter, most.min(8.0)).1; 4];
            for degrees in [0.0, 30.0, 90.0_f64] {
                let (sin, cos) = degrees.to_radians().sin_cos();
                let turned =
                    |u: f64, v: f64| [u * cos - v * sin, u * sin + v * cos].map(|it| it / 128.0);
                let wide = spread(&mut gl, |x, y| turned(x * longer, y * shorter));
                let tall = spread(&mut gl, |x, y| turned(x * shorter, y * longer));
                for pixel in wide.into_iter().chain(tall) {
                    assert_colour(pixel, expected, 1.5, (most, longer, shorter, degrees));
                }
            }
        }
    }
    Ok(())
}

#[test]
fn a_pixel_is_the_mean_of_probes_along_its_longer_side() -> Result {
    let (mut gl, bytes) = (rig(), noise(1, 4 * 64 * 64));
    gl.tex_image(image(TEXTURE_2D, RGBA), &[64, 64], rgba(&bytes))?;
    show(&mut gl, TEXTURE_2D, LINEAR)?;
    gl.tex_parameter(TEXTURE_2D, ANISOTROPY, &[8.0])?;
    let texel = |i: i32, j: i32| colour_of(&bytes, (64 * (j & 63) + (i & 63)) as usize);
    for longer in [1.0, 2.0, 3.0, 7.5, 20.0] {
        let place = |x: f64, y: f64| [0.8 * x + 0.6 * longer * y, 0.8 * longer * y - 0.6 * x];
        let count = probes(longer, 1.0, 8.0).0;
        let pixels = spread(&mut gl, |x, y| place(x, y).map(|it| it / 64.0));
        for (at, pixel) in pixels.into_iter().enumerate() {
            let (x, y) = ((at % SIDE) as f64 + 0.5, (at / SIDE) as f64);
            let probe = |i: i32| bilinear(place(x, y + (f64::from(i) + 0.5) / count), texel);
            let sum = |lane: usize| (0..count as i32).map(|i| probe(i)[lane]).sum::<f64>();
            assert_colour(pixel, [0, 1, 2, 3].map(|lane| sum(lane) / count), 2.5, (longer, at));
        }
    }
    Ok(())
}

#[test]
fn the_parameter_is_at_least_one_and_belongs_to_its_texture() -> Result {
    let mut gl = rig();
    assert_eq!(gl.numbers(MAX_TEXTURE_MAX_ANISOTROPY_EXT), [8.0]);
    gl.tex_parameter(TEXTURE_2D, ANISOTROPY, &[2.5])?;
    for value in [0.99, f32::NAN] {
        assert_eq!(gl.tex_parameter(TEXTURE_2D, ANISOTROPY, &[value]), Err(Error::InvalidValue));
    }
    assert_eq!([TEXTURE_2D, TEXTURE_3D].map(|it| parameter(&mut gl, it, ANISOTROPY)), [2.5, 1.0]);
    Ok(())
}
