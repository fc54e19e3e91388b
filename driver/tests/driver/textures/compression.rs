//! ARB_texture_compression, EXT_texture_compression_s3tc and NV_texture_compression_vtc.

use super::*;

const DXT1: Enum = COMPRESSED_RGB_S3TC_DXT1_EXT;
const DXT1_ALPHA: Enum = COMPRESSED_RGBA_S3TC_DXT1_EXT;
const DXT3: Enum = COMPRESSED_RGBA_S3TC_DXT3_EXT;
const DXT5: Enum = COMPRESSED_RGBA_S3TC_DXT5_EXT;
/// Each with the length of its block.
const FORMATS: [(Enum, usize); 4] = [(DXT1, 8), (DXT1_ALPHA, 8), (DXT3, 16), (DXT5, 16)];

/// The appendix of S3TC: a block's texel of this number.
fn decode(format: Enum, block: &[u8], number: usize) -> Colour {
    let word = |bytes: &[u8]| u64::from_le_bytes(bytes[..8].try_into().unwrap());
    let (colours, alphas) = (word(&block[block.len() - 8..]), word(block));
    let (ends, code) =
        ([colours & 0xffff, colours >> 16 & 0xffff], colours >> (32 + 2 * number) & 3);
    let weights = match ends[0] > ends[1] || block.len() == 16 {
        true => [[1.0, 0.0], [0.0, 1.0], [2.0 / 3.0, 1.0 / 3.0], [1.0 / 3.0, 2.0 / 3.0]],
        false => [[1.0, 0.0], [0.0, 1.0], [0.5, 0.5], [0.0, 0.0]],
    }[code as usize];
    let [red, green, blue] = [(11, 31), (5, 63), (0, 31)].map(|(shift, most)| {
        dot(weights, ends.map(|it| (it >> shift & most) as f64 / most as f64))
    });
    let [first, last] = [block[0], block[1]].map(|it| f64::from(it) / 255.0);
    let between = |step: u64, of: f64| first + (last - first) * step as f64 / of;
    let alpha = match (format, alphas >> (16 + 3 * number) & 7) {
        (DXT1, _) => 1.0,
        (DXT1_ALPHA, _) => weights.iter().sum(),
        (DXT3, _) => (alphas >> (4 * number) & 15) as f64 / 15.0,
        (_, 0) => first,
        (_, 1) => last,
        (_, code) if first > last => between(code - 1, 7.0),
        (_, code @ (6 | 7)) => (code - 6) as f64,
        (_, code) => between(code - 1, 5.0),
    };
    [red, green, blue, alpha]
}

/// The appendix of VTC, of which S3TC is the case of one slice.
fn texel_of((format, length): (Enum, usize), bytes: &[u8], size: [usize; 3], at: usize) -> Colour {
    let [width, height, depth] = size;
    let [x, y, z] = [at % width, at / width % height, at / width / height];
    let stack = x / 4 + width.div_ceil(4) * (y / 4 + height.div_ceil(4) * (z / 4));
    let start = length * (depth.min(4) * stack + z % 4);
    decode(format, &bytes[start..][..length], 4 * (y % 4) + x % 4)
}

fn give(gl: &mut Rig, image: TexImage, size: &[i32], bytes: &Vec<u8>) -> Result {
    gl.compressed_tex_image(image, size, bytes.len() as i32, Some(bytes))
}

fn blocks(gl: &mut Rig, target: Enum) -> Result<Vec<u8>> {
    let mut bytes = vec![0; of_level(gl, target, 0, TEXTURE_COMPRESSED_IMAGE_SIZE)? as usize];
    gl.get_compressed_tex_image(target, 0, &mut bytes).map(|()| bytes)
}

#[test]
fn any_bytes_decode_as_the_appendices_say() -> Result {
    let mut gl = rig();
    let flat = [[32, 32, 1], [2, 1, 1], [2, 16, 1]].map(|size| (TEXTURE_2D, size));
    let deep = [[8, 8, 16], [16, 8, 2], [1, 2, 8], [8, 4, 1]].map(|size| (TEXTURE_3D, size));
    for (target, size @ [width, height, depth]) in flat.into_iter().chain(deep) {
        let sides = &size.map(|it| it as i32)[..if target == TEXTURE_2D { 2 } else { 3 }];
        let places: Vec<_> = (0..width * height * depth).map(|at| centre(size, at)).collect();
        show(&mut gl, target, NEAREST)?;
        for kind @ (format, length) in FORMATS {
            let bytes =
                noise(format.into(), width.div_ceil(4) * height.div_ceil(4) * depth * length);
            give(&mut gl, image(target, format), sides, &bytes)?;
            let drawn = sample(&mut gl, &places);
            for (at, &pixel) in drawn.iter().enumerate() {
                assert_colour(pixel, texel_of(kind, &bytes, size, at), 1.25, (format, size, at));
            }
            assert_eq!(texels(&mut gl, target, 0, places.len()), drawn);
            assert_eq!(blocks(&mut gl, target)?, bytes);
        }
    }
    Ok(())
}

#[test]
fn a_sub_image_replaces_its_blocks_and_no_others() -> Result {
    let (mut gl, size) = (rig(), [8, 16, 8]);
    let places: Vec<_> = (0..1024).map(|at| centre(size, at)).collect();
    show(&mut gl, TEXTURE_3D, NEAREST)?;
    for kind @ (format, length) in FORMATS {
        let (mut bytes, new) = (noise(1, 64 * length), noise(2, 4 * length));
        give(&mut gl, image(TEXTURE_3D, format), &[8, 16, 8], &bytes)?;
        let (before, place) = (sample(&mut gl, &places), region(TEXTURE_3D, [4, 8, 4]));
        gl.compressed_tex_sub_image(place, &[4; 3], format, new.len() as i32, Some(&new))?;
        bytes[4 * (1 + 2 * (2 + 4)) * length..][..new.len()].copy_from_slice(&new);
        assert_eq!(blocks(&mut gl, TEXTURE_3D)?, bytes);
        let after = sample(&mut gl, &places);
        assert_ne!(after, before);
        for (at, pixel) in after.into_iter().enumerate() {
            assert_colour(pixel, texel_of(kind, &bytes, size, at), 1.25, (format, at));
        }
    }
    Ok(())
}

#[test]
fn a_ramp_is_compressed_on_upload_with_every_hint() -> Result {
    let mut gl = rig();
    let ramp = |at: usize| 4 * (at % 16 + at / 16) as u8;
    let bytes: Vec<u8> = (0..256).map(ramp).flat_map(|it| [it, 255 - it, 90, 70 + it]).collect();
    for hint in [FASTEST, DONT_CARE, NICEST] {
        gl.hint(TEXTURE_COMPRESSION_HINT, hint)?;
        for kind @ (format, _) in FORMATS {
            gl.tex_image(image(TEXTURE_2D, format), &[16, 16], rgba(&bytes))?;
            let stored = blocks(&mut gl, TEXTURE_2D)?;
            for (at, &[red, green, blue, alpha]) in bytes.as_chunks().0.iter().enumerate() {
                let expected = match format {
                    DXT1_ALPHA if alpha < 128 => BLANK,
                    DXT1 | DXT1_ALPHA => [red, green, blue, 255],
                    _ => [red, green, blue, alpha],
                };
                // A block spans 24 steps in three parts, between ends that are rounded to 5 bits.
                let found = texel_of(kind, &stored, [16, 16, 1], at);
                assert_colour(expected, found, 9.0, (hint, format, at));
            }
        }
    }
    Ok(())
}

#[test]
fn a_block_of_two_colours_keeps_both() -> Result {
    let mut gl = rig();
    let corners = (0..8).map(|bits: u8| [bits & 1, bits >> 1 & 1, bits >> 2, 1].map(|it| 255 * it));
    for hint in [FASTEST, DONT_CARE, NICEST] {
        gl.hint(TEXTURE_COMPRESSION_HINT, hint)?;
        for pair in corners.clone().flat_map(|a| corners.clone().map(move |b| [a, b])) {
            for (format, _) in FORMATS {
                let checks = pair.repeat(8);
                gl.tex_image(image(TEXTURE_2D, format), &[4, 4], rgba(&checks.concat()))?;
                assert_eq!(texels(&mut gl, TEXTURE_2D, 0, 16), checks, "{hint:#x} {format:#x}");
            }
        }
    }
    Ok(())
}

#[test]
fn plain_texels_go_into_whole_blocks_or_the_corner() -> Result {
    let (mut gl, white) = (rig(), vec![255; 256]);
    gl.tex_image(image(TEXTURE_2D, DXT5), &[8, 8], rgba(&vec![0; 256]))?;
    gl.tex_sub_image(region(TEXTURE_2D, [4, 4, 0]), &[4, 4], rgba(&white))?;
    gl.tex_sub_image(region(TEXTURE_2D, [0; 3]), &[5, 1], rgba(&white))?;
    let is_white = |at: usize| at < 5 || at % 8 >= 4 && at / 8 >= 4;
    let expected: Vec<_> = (0..64).map(|at| if is_white(at) { WHITE } else { BLANK }).collect();
    assert_eq!(texels(&mut gl, TEXTURE_2D, 0, 64), expected);
    for (offset, size) in [([2, 0, 0], [4, 4]), ([4, 0, 0], [4, 3])] {
        let (place, refused) = (region(TEXTURE_2D, offset), Err(Error::InvalidOperation));
        assert_eq!(gl.tex_sub_image(place, &size, rgba(&white)), refused);
        assert_eq!(gl.copy_tex_sub_image(place, [0, 0], &size), refused);
    }
    Ok(())
}

#[test]
fn a_generic_format_becomes_a_specific_or_a_plain_one() -> Result {
    let mut gl = rig();
    assert_eq!(gl.numbers(COMPRESSED_TEXTURE_FORMATS), [DXT1, DXT3, DXT5].map(f64::from));
    for (image, size, expected) in [
        (image(TEXTURE_2D, COMPRESSED_RGB), &[4, 4][..], DXT1),
        (image(TEXTURE_2D, COMPRESSED_RGBA), &[4, 4], DXT5),
        (image(TEXTURE_2D, COMPRESSED_INTENSITY), &[4, 4], INTENSITY),
        (image(TEXTURE_1D, COMPRESSED_RGBA), &[4], RGBA),
        (TexImage { border: 1, ..image(TEXTURE_2D, DXT1) }, &[6, 6], RGB),
    ] {
        gl.tex_image(image, size, NULL)?;
        assert_eq!(of_level(&mut gl, image.target, 0, TEXTURE_INTERNAL_FORMAT), Ok(expected));
        let is_compressed = matches!(expected, DXT1 | DXT5);
        assert_eq!(
            of_level(&mut gl, image.target, 0, TEXTURE_COMPRESSED),
            Ok(is_compressed.into())
        );
        assert_eq!(blocks(&mut gl, image.target).is_ok(), is_compressed);
    }
    let plain = gl.get_compressed_tex_image(TEXTURE_2D, 0, &mut vec![0; 256]);
    assert_eq!(plain, Err(Error::InvalidOperation));
    gl.compressed_tex_image(image(PROXY_TEXTURE_2D, DXT3), &[8, 4], 32, None)?;
    assert_eq!(of_level(&mut gl, PROXY_TEXTURE_2D, 0, TEXTURE_WIDTH), Ok(8));
    assert_eq!(blocks(&mut gl, PROXY_TEXTURE_2D), Err(Error::InvalidOperation));
    Ok(())
}

#[test]
fn a_malformed_image_gets_its_error_and_changes_nothing() -> Result {
    let (mut gl, good, bytes) = (rig(), image(TEXTURE_2D, DXT1), noise(5, 32));
    give(&mut gl, good, &[8, 8], &bytes)?;
    let zeros = vec![0; 64];
    for (image, size, length, error) in [
        (good, &[8, 8][..], 31, Error::InvalidValue),
        (good, &[8, 8], 64, Error::InvalidValue),
        (good, &[8, 8], -32, Error::InvalidValue),
        (good, &[12, 4], 24, Error::InvalidValue),
        (good, &[-4, 4], 8, Error::InvalidValue),
        (good, &[4096, 4], 8192, Error::InvalidValue),
        (good, &[i32::MAX; 2], 0, Error::InvalidValue),
        (good, &[16, 16], 128, Error::InvalidOperation),
        (TexImage { level: -1, ..good }, &[4, 4], 8, Error::InvalidValue),
        (TexImage { border: 1, ..good }, &[6, 6], 32, Error::InvalidOperation),
        (image(TEXTURE_2D, COMPRESSED_RGB), &[4, 4], 8, Error::InvalidEnum),
        (image(TEXTURE_2D, RGB), &[4, 4], 48, Error::InvalidEnum),
        (image(TEXTURE_1D, DXT1), &[4], 8, Error::InvalidEnum),
        (image(TEXTURE_3D, DXT1), &[4, 4], 8, Error::InvalidEnum),
        (image(TEXTURE_3D, DXT1), &[i32::MAX; 3], 8, Error::InvalidValue),
    ] {
        let result = gl.compressed_tex_image(image, size, length, Some(&zeros));
        assert_eq!(result, Err(error), "{image:?} {size:?} {length}");
    }
    for (offset, size, format, length, error) in [
        ([0, 0, 0], [4, 4], DXT1, 9, Error::InvalidValue),
        ([8, 0, 0], [4, 4], DXT1, 8, Error::InvalidValue),
        ([-4, 0, 0], [4, 4], DXT1, 8, Error::InvalidValue),
        ([2, 0, 0], [4, 4], DXT1, 8, Error::InvalidOperation),
        ([0, 0, 0], [4, 2], DXT1, 8, Error::InvalidOperation),
        ([0, 0, 0], [4, 4], DXT1_ALPHA, 8, Error::InvalidOperation),
        ([0, 0, 0], [4, 4], COMPRESSED_RGB, 8, Error::InvalidEnum),
    ] {
        let place = region(TEXTURE_2D, offset);
        let result = gl.compressed_tex_sub_image(place, &size, format, length, Some(&zeros));
        assert_eq!(result, Err(error), "{offset:?} {size:?}");
    }
    assert_eq!(blocks(&mut gl, TEXTURE_2D)?, bytes);
    give(&mut gl, image(TEXTURE_3D, DXT1), &[4, 4, 8], &zeros)?;
    for (z, depth) in [(2, 4), (0, 2)] {
        let (place, size) = (region(TEXTURE_3D, [0, 0, z]), [4, 4, depth]);
        let result = gl.compressed_tex_sub_image(place, &size, DXT1, 8 * depth, Some(&zeros));
        assert_eq!(
            [result, gl.tex_sub_image(place, &size, NULL)],
            [Err(Error::InvalidOperation); 2]
        );
    }
    Ok(())
}

#[test]
fn no_mixture_of_arguments_upsets_the_driver_or_the_device() -> Result {
    let (mut gl, mut rng, bytes) = (rig(), seeded(6), noise(7, 4096));
    let numbers = [0, 0, 0, 1, 2, 4, 4, 4, 8, 8, 3, 12, -4, i32::MIN, i32::MAX];
    let mut accepted = [0; 3];
    for _ in 0..20_000 {
        let mut pick = || numbers[rng.gen_range(0..numbers.len())];
        let ([size, offset], level) = ([0; 2].map(|_| [0; 3].map(|_| pick())), pick() / 4);
        let (format, length) = FORMATS[rng.gen_range(0..2) * 3];
        let (target, axes) = [(TEXTURE_2D, 2), (TEXTURE_3D, 3)][rng.gen_range(0..2)];
        let (size, offset) = (&size[..axes], [offset[0], offset[1], offset[2] * (axes as i32 - 2)]);
        let counts =
            size.iter().zip([4, 4, 1]).map(|(&side, each)| side.wrapping_add(each - 1) / each);
        let length = counts.fold(length as i32, i32::wrapping_mul);
        let (image, place) =
            (TexImage { level, ..image(target, format) }, Region { target, level, offset });
        let command = rng.gen_range(0..3);
        let result = match command {
            0 => gl.compressed_tex_image(image, size, length, Some(&bytes)),
            1 => gl.compressed_tex_sub_image(place, size, format, length, Some(&bytes)),
            _ => gl.tex_sub_image(place, size, rgba(&bytes)),
        };
        if result.is_ok() {
            accepted[command] += 1;
            set(&mut gl, target, GENERATE_MIPMAP, rng.gen_range(0..2))?;
            gl.enable(target).and(gl.rect(0.0, 0.0, 1.0, 1.0)).and(gl.disable(target))?;
        }
    }
    assert!(accepted.iter().all(|&count| count > 10), "{accepted:?}");
    gl.finish()
}

#[test]
fn a_list_keeps_its_own_blocks() -> Result {
    let (mut gl, bytes) = (rig(), noise(8, 32));
    gl.new_list(1, COMPILE)?;
    give(&mut gl, image(TEXTURE_2D, DXT3), &[8, 4], &vec![0; 32])?;
    gl.compressed_tex_sub_image(region(TEXTURE_2D, [0; 3]), &[8, 4], DXT3, 32, Some(&bytes))?;
    gl.end_list()?;
    assert_eq!(blocks(&mut gl, TEXTURE_2D), Err(Error::InvalidOperation));
    gl.call_list(1)?;
    assert_eq!(blocks(&mut gl, TEXTURE_2D)?, bytes);
    Ok(())
}
