//! The texture extensions, against their specifications' formulas.

mod anisotropy;
mod compression;
mod cubes;
mod mipmaps;
mod palettes;
mod rectangles;
mod shadows;

use crate::rig::{BLANK, EVERY_BUFFER, Rig, WHITE, assert_colour, between, dot, seeded, unit};
use isa::Config;
use rand::Rng;
use sinopia_driver::gl::*;
use sinopia_driver::{Enum, Error, Gpu, Pixels, Region, Result, TexImage};

const SIDE: usize = 32;
const NULL: Pixels = Pixels { format: RGBA, kind: UNSIGNED_BYTE, data: None };

type Colour = [f64; 4];

/// A context on `full`, whose object coordinates are in pixels.
fn rig() -> Rig {
    let gpu = Gpu::new(Box::new(refmodel::Model::new(Config::FULL)));
    let mut gl = Rig::on(&gpu, SIDE as u32, EVERY_BUFFER, None);
    gl.ortho(0.0, SIDE as f64, 0.0, SIDE as f64, 0.0, -1.0).unwrap();
    gl.pixel_store(UNPACK_ALIGNMENT, 1.0).and(gl.pixel_store(PACK_ALIGNMENT, 1.0)).unwrap();
    gl
}

fn image(target: Enum, internal_format: Enum) -> TexImage {
    TexImage { target, level: 0, internal_format, border: 0 }
}

fn region(target: Enum, offset: [i32; 3]) -> Region {
    Region { target, level: 0, offset }
}

fn rgba(bytes: &Vec<u8>) -> Pixels<'_> {
    Pixels::new(RGBA, UNSIGNED_BYTE, bytes)
}

fn set(gl: &mut Rig, target: Enum, name: Enum, value: Enum) -> Result {
    gl.tex_parameter(target, name, &[value as f32])
}

/// Enables a target, with one filter for every level of detail.
fn show(gl: &mut Rig, target: Enum, filter: Enum) -> Result {
    set(gl, target, TEXTURE_MIN_FILTER, filter)?;
    set(gl, target, TEXTURE_MAG_FILTER, filter)?;
    gl.enable(target)
}

fn parameter(gl: &mut Rig, target: Enum, name: Enum) -> f64 {
    gl.get_tex_parameter(target, name).unwrap().doubles()[0]
}

fn of_level(gl: &mut Rig, target: Enum, level: i32, name: Enum) -> Result<Enum> {
    gl.get_tex_level_parameter(target, level, name).map(|it| it.doubles()[0] as Enum)
}

/// So many texels of a level, as a query returns them.
fn texels(gl: &mut Rig, target: Enum, level: i32, count: usize) -> Vec<[u8; 4]> {
    let mut bytes = vec![0; 4 * count];
    gl.get_tex_image(target, level, RGBA, UNSIGNED_BYTE, &mut bytes).unwrap();
    bytes.as_chunks().0.to_vec()
}

fn noise(seed: u64, length: usize) -> Vec<u8> {
    let mut rng = seeded(seed);
    (0..length).map(|_| rng.r#gen()).collect()
}

fn colour_of(bytes: &[u8], index: usize) -> Colour {
    [0, 1, 2, 3].map(|lane| f64::from(bytes[4 * index + lane]) / 255.0)
}

/// The colour of a point at each of these texture coordinates.
fn sample<const N: usize>(gl: &mut Rig, places: &[[f32; N]]) -> Vec<[u8; 4]> {
    gl.begin(POINTS).unwrap();
    for (at, &place) in places.iter().enumerate() {
        gl.tex_coord(place);
        gl.vertex([at % SIDE, at / SIDE].map(|it| it as f32 + 0.5));
    }
    gl.end().unwrap();
    gl.picture()[..places.len()].to_vec()
}

/// The picture of a square over the surface, whose coordinates are linear in the window's.
fn spread<const N: usize>(gl: &mut Rig, place: impl Fn(f64, f64) -> [f64; N]) -> Vec<[u8; 4]> {
    gl.begin(QUADS).unwrap();
    for [x, y] in [[0, 0], [SIDE, 0], [SIDE, SIDE], [0, SIDE]] {
        gl.tex_coord(place(x as f64, y as f64).map(|it| it as f32));
        gl.vertex([x as f32, y as f32]);
    }
    gl.end().unwrap();
    gl.picture()
}

/// The centre of the texel of this index, in an image of this size.
fn centre([width, height, depth]: [usize; 3], index: usize) -> [f32; 3] {
    [(index % width, width), (index / width % height, height), (index / width / height, depth)]
        .map(|(at, side)| (at as f32 + 0.5) / side as f32)
}

/// Equation 3.18, at a place that is counted in texels.
fn bilinear([u, v]: [f64; 2], texel: impl Fn(i32, i32) -> Colour) -> Colour {
    let [(i, a), (j, b)] = [u - 0.5, v - 0.5].map(|at| (at.floor() as i32, at - at.floor()));
    [0, 1, 2, 3].map(|lane| {
        let row = |j| (1.0 - a) * texel(i, j)[lane] + a * texel(i + 1, j)[lane];
        (1.0 - b) * row(j) + b * row(j + 1)
    })
}

#[test]
fn a_device_without_the_hardware_refuses_the_names() -> Result {
    let mut gl = Rig::new(4);
    for target in [TEXTURE_CUBE_MAP, TEXTURE_RECTANGLE, SHARED_TEXTURE_PALETTE_EXT] {
        assert_eq!(gl.enable(target), Err(Error::InvalidEnum));
        assert_eq!(gl.bind_texture(target, 1), Err(Error::InvalidEnum));
    }
    for format in [COMPRESSED_RGB_S3TC_DXT1_EXT, COLOR_INDEX8_EXT, DEPTH_COMPONENT24] {
        assert_eq!(
            gl.tex_image(image(TEXTURE_2D, format), &[4, 4], NULL),
            Err(Error::InvalidValue)
        );
    }
    for name in [TEXTURE_MAX_ANISOTROPY_EXT, TEXTURE_COMPARE_SGIX] {
        assert_eq!(set(&mut gl, TEXTURE_2D, name, 1), Err(Error::InvalidEnum));
    }
    assert_eq!(gl.color_table(TEXTURE_2D, RGBA, 4, NULL), Err(Error::InvalidEnum));
    assert_eq!(gl.numbers(NUM_COMPRESSED_TEXTURE_FORMATS), [0.0]);
    gl.tex_image(image(TEXTURE_2D, COMPRESSED_RGB), &[4, 4], NULL)?;
    assert_eq!(of_level(&mut gl, TEXTURE_2D, 0, TEXTURE_INTERNAL_FORMAT), Ok(RGB));
    Ok(())
}

#[test]
fn targets_take_precedence_in_the_specified_order() -> Result {
    let mut gl = rig();
    for (number, (target, dimensions)) in [
        (TEXTURE_1D, 1),
        (TEXTURE_2D, 2),
        (TEXTURE_RECTANGLE, 2),
        (TEXTURE_3D, 3),
        (TEXTURE_CUBE_MAP, 2),
    ]
    .into_iter()
    .enumerate()
    {
        let colour = [number as u8; 4];
        let faces = if target == TEXTURE_CUBE_MAP { &cubes::FACES[..] } else { &[target] };
        for &face in faces {
            gl.tex_image(image(face, RGBA), &vec![1; dimensions], rgba(&colour.to_vec()))?;
        }
        gl.enable(target)?;
        assert_eq!(sample(&mut gl, &[[0.5; 3]]), [colour]);
    }
    Ok(())
}
