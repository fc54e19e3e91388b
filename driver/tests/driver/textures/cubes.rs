//! ARB_texture_cube_map.

use super::*;

pub const FACES: [Enum; 6] = [
    TEXTURE_CUBE_MAP_POSITIVE_X,
    TEXTURE_CUBE_MAP_NEGATIVE_X,
    TEXTURE_CUBE_MAP_POSITIVE_Y,
    TEXTURE_CUBE_MAP_NEGATIVE_Y,
    TEXTURE_CUBE_MAP_POSITIVE_Z,
    TEXTURE_CUBE_MAP_NEGATIVE_Z,
];

/// A direction's face, and its s and t there.
fn meet([x, y, z]: [f64; 3]) -> (usize, [f64; 2]) {
    let table = [(x, -z, -y), (-x, z, -y), (y, x, z), (-y, x, -z), (z, x, -y), (-z, -x, -y)];
    let face = (0..6).max_by(|&a, &b| table[a].0.total_cmp(&table[b].0)).unwrap();
    let (major, s, t) = table[face];
    (face, [s, t].map(|it| (it / major + 1.0) / 2.0))
}

/// Gives each face of a level one colour, whose red is the face's number and green the level's.
fn plain_level(gl: &mut Rig, level: i32, side: i32) -> Result {
    FACES.into_iter().zip(0..).try_for_each(|(face, number)| {
        let bytes = [number, 50 * level as u8, 0, 255].repeat((side * side) as usize);
        gl.tex_image(TexImage { level, ..image(face, RGBA) }, &[side; 2], rgba(&bytes))
    })
}

#[test]
fn a_direction_of_any_length_finds_its_face_and_its_place() -> Result {
    let (mut gl, mut rng) = (rig(), seeded(1));
    for border in [0, 1] {
        let side = 4 + 2 * border;
        let images = FACES.map(|face| noise(face.into(), 4 * (side * side) as usize));
        for (face, bytes) in FACES.into_iter().zip(&images) {
            gl.tex_image(TexImage { border, ..image(face, RGBA) }, &[side; 2], rgba(bytes))?;
        }
        show(&mut gl, TEXTURE_CUBE_MAP, LINEAR)?;
        for axis in [TEXTURE_WRAP_S, TEXTURE_WRAP_T] {
            set(&mut gl, TEXTURE_CUBE_MAP, axis, [CLAMP_TO_EDGE, CLAMP][border as usize])?;
        }
        for length in [0.05, 1.0, 500.0] {
            let places: Vec<[f32; 3]> = (0..1000)
                .map(|_| unit(between(&mut rng, -1.0, 1.0).map(f64::from)))
                .map(|direction| direction.map(|it| (it * length) as f32))
                .collect();
            for (pixel, place) in sample(&mut gl, &places).into_iter().zip(places) {
                let (face, at) = meet(place.map(f64::from));
                let held = |at: i32| (at + border).clamp(0, side - 1);
                let texel = |i, j| colour_of(&images[face], (held(j) * side + held(i)) as usize);
                assert_colour(pixel, bilinear(at.map(|it| 4.0 * it), texel), 2.0, place);
            }
        }
    }
    Ok(())
}

#[test]
fn the_level_of_detail_is_that_of_the_face_s_coordinates() -> Result {
    let mut gl = rig();
    (0..6).try_for_each(|level| plain_level(&mut gl, level, 256 >> level))?;
    set(&mut gl, TEXTURE_CUBE_MAP, TEXTURE_MAX_LEVEL, 5)?;
    set(&mut gl, TEXTURE_CUBE_MAP, TEXTURE_MIN_FILTER, LINEAR_MIPMAP_LINEAR)?;
    gl.enable(TEXTURE_CUBE_MAP)?;
    for distance in [16.5, 40.0, 100.0_f64] {
        let lod = (256.0 / (2.0 * distance)).log2();
        for pixel in spread(&mut gl, |x, y| [x - 16.0, -distance, y - 16.0]) {
            assert_colour(pixel, [3.0 / 255.0, lod * 50.0 / 255.0, 0.0, 1.0], 2.0, distance);
        }
    }
    // An edge that runs through the quads has the level of the pixels beside it.
    for [x_sign, z_sign] in [[1.0, 1.0], [1.0, -1.0], [-1.0, -1.0]] {
        let direction = |x: f64| [x_sign * (400.0 + 8.0 * (x - 17.0)), 0.0, z_sign * 400.0];
        let row = spread(&mut gl, |x, _| direction(x));
        assert_ne!(row[16][0], row[17][0]);
        let level = 50.0 * (128.0 * 8.0 / 400.0_f64).log2();
        assert!((f64::from(row[16][1]) - level).abs() < 2.0, "{:?} is not at {level}", row[16]);
    }
    Ok(())
}

#[test]
fn a_cube_needs_six_like_faces_and_each_can_change_alone() -> Result {
    let mut gl = rig();
    show(&mut gl, TEXTURE_CUBE_MAP, NEAREST)?;
    let (down, back) = ([0.0, -1.0, 0.0], [0.0, 0.0, -1.0]);
    for (format, side) in [(RGBA, 2), (RGB, 1)] {
        plain_level(&mut gl, 0, 1)?;
        assert_eq!(sample(&mut gl, &[down]), [[3, 0, 0, 255]]);
        gl.tex_image(image(FACES[5], format), &[side; 2], NULL)?;
        assert_eq!(sample(&mut gl, &[down]), [WHITE]);
    }
    plain_level(&mut gl, 0, 1)?;
    assert_eq!(sample(&mut gl, &[back]), [[5, 0, 0, 255]]);
    gl.tex_sub_image(region(FACES[5], [0; 3]), &[1, 1], rgba(&vec![9; 4]))?;
    assert_eq!(sample(&mut gl, &[down, back]), [[3, 0, 0, 255], [9; 4]]);
    assert_eq!(texels(&mut gl, FACES[4], 0, 1), [[4, 0, 0, 255]]);
    Ok(())
}

#[test]
fn images_go_to_faces_and_parameters_to_the_cube() -> Result {
    let mut gl = rig();
    assert_eq!(gl.tex_image(image(FACES[0], RGB), &[2, 4], NULL), Err(Error::InvalidValue));
    assert_eq!(gl.copy_tex_image(image(FACES[0], RGB), [0; 2], &[2, 4]), Err(Error::InvalidValue));
    assert_eq!(gl.tex_image(image(TEXTURE_CUBE_MAP, RGB), &[2, 2], NULL), Err(Error::InvalidEnum));
    assert_eq!(gl.tex_image(image(FACES[0], RGB), &[2], NULL), Err(Error::InvalidEnum));
    assert_eq!(of_level(&mut gl, TEXTURE_CUBE_MAP, 0, TEXTURE_WIDTH), Err(Error::InvalidEnum));
    assert_eq!(set(&mut gl, FACES[0], TEXTURE_MIN_FILTER, LINEAR), Err(Error::InvalidEnum));
    assert_eq!(gl.bind_texture(FACES[0], 1), Err(Error::InvalidEnum));
    gl.bind_texture(TEXTURE_CUBE_MAP, 7)?;
    assert_eq!(gl.numbers(TEXTURE_BINDING_CUBE_MAP), [7.0]);
    assert_eq!(gl.bind_texture(TEXTURE_2D, 7), Err(Error::InvalidOperation));
    let most = gl.numbers(MAX_CUBE_MAP_TEXTURE_SIZE)[0] as i32;
    for (side, width) in [(most, most), (2 * most, 0)] {
        gl.tex_image(image(PROXY_TEXTURE_CUBE_MAP, RGBA), &[side; 2], NULL)?;
        assert_eq!(of_level(&mut gl, PROXY_TEXTURE_CUBE_MAP, 0, TEXTURE_WIDTH), Ok(width as u32));
    }
    Ok(())
}
