//! Formats, types and storage modes. A colour table keeps floats, so it shows exact conversions.

use super::*;
use sinopia_driver::Error;

fn unpacked(gl: &mut Context, format: Enum, kind: Enum, bytes: &[u8]) -> Vec<f32> {
    gl.color_table(COLOR_TABLE, RGBA, 1, Pixels::new(format, kind, &bytes)).unwrap();
    floats(4, |to| gl.get_color_table(COLOR_TABLE, RGBA, FLOAT, to))
}

fn packed(gl: &mut Context, colour: Colour, format: Enum, kind: Enum, length: usize) -> Vec<u8> {
    unpacked(gl, RGBA, FLOAT, &bytes_of(&colour));
    let mut bytes = vec![0; length];
    gl.get_color_table(COLOR_TABLE, format, kind, &mut bytes).unwrap();
    bytes
}

#[test]
fn each_format_fills_its_own_components() {
    let [a, b, c, d] = [0.2, 0.4, 0.6, 0.8];
    let gl = &mut context();
    for (format, expected) in [
        (RED, [a, 0.0, 0.0, 1.0]),
        (GREEN, [0.0, a, 0.0, 1.0]),
        (BLUE, [0.0, 0.0, a, 1.0]),
        (ALPHA, [0.0, 0.0, 0.0, a]),
        (RGB, [a, b, c, 1.0]),
        (BGR, [c, b, a, 1.0]),
        (RGBA, [a, b, c, d]),
        (BGRA, [c, b, a, d]),
        (ABGR_EXT, [d, c, b, a]),
        (LUMINANCE, [a, a, a, 1.0]),
        (LUMINANCE_ALPHA, [a, a, a, b]),
    ] {
        assert_close(&unpacked(gl, format, FLOAT, &bytes_of(&[a, b, c, d])), &expected);
        assert_close(&unpacked(gl, format, UNSIGNED_BYTE, &[51, 102, 153, 204]), &expected);
    }
}

#[test]
fn integer_types_follow_tables_2_6_and_4_7() {
    let gl = &mut context();
    for (kind, bytes, expected) in [
        (BYTE, &63_i8.to_ne_bytes()[..], 127.0 / 255.0),
        (UNSIGNED_SHORT, &13107_u16.to_ne_bytes(), 0.2),
        (SHORT, &6553_i16.to_ne_bytes(), 0.2),
        (UNSIGNED_INT, &u32::MAX.to_ne_bytes(), 1.0),
        (INT, &i32::MAX.to_ne_bytes(), 1.0),
    ] {
        assert_close(&unpacked(gl, RED, kind, bytes)[..1], &[expected]);
        assert_eq!(packed(gl, [expected; 4], RED, kind, bytes.len()), bytes);
    }
    gl.color_table_parameter(COLOR_TABLE, COLOR_TABLE_SCALE, &[-1.0; 4]).unwrap();
    assert_close(&unpacked(gl, RED, BYTE, &(-26_i8).to_ne_bytes())[..1], &[0.2]);
}

#[test]
fn packed_types_place_their_fields_as_the_tables_do_in_either_byte_order() {
    let gl = &mut context();
    // Red is 1 step, green 2, blue 3 and alpha 1.
    for (kind, word, largest) in [
        (UNSIGNED_BYTE_3_3_2, 0b0010_1011_u32, &[7, 7, 3][..]),
        (UNSIGNED_BYTE_2_3_3_REV, 0b1101_0001, &[7, 7, 3]),
        (UNSIGNED_SHORT_5_6_5, 0x0843, &[31, 63, 31]),
        (UNSIGNED_SHORT_5_6_5_REV, 0x1841, &[31, 63, 31]),
        (UNSIGNED_SHORT_4_4_4_4, 0x1231, &[15; 4]),
        (UNSIGNED_SHORT_4_4_4_4_REV, 0x1321, &[15; 4]),
        (UNSIGNED_SHORT_5_5_5_1, 0x0887, &[31, 31, 31, 1]),
        (UNSIGNED_SHORT_1_5_5_5_REV, 0x8c41, &[31, 31, 31, 1]),
        (UNSIGNED_INT_8_8_8_8, 0x0102_0301, &[255; 4]),
        (UNSIGNED_INT_8_8_8_8_REV, 0x0103_0201, &[255; 4]),
        (UNSIGNED_INT_10_10_10_2, 0x0040_200d, &[1023, 1023, 1023, 3]),
        (UNSIGNED_INT_2_10_10_10_REV, 0x4030_0801, &[1023, 1023, 1023, 3]),
    ] {
        let format = if largest.len() == 3 { RGB } else { RGBA };
        let length = largest.iter().map(|it: &u32| it.count_ones()).sum::<u32>() as usize / 8;
        let colour: Colour =
            std::array::from_fn(|i| [1.0, 2.0, 3.0, 1.0][i] / *largest.get(i).unwrap_or(&1) as f32);
        for swapped in [false, true] {
            let mut bytes = word.to_le_bytes()[..length].to_vec();
            if swapped != cfg!(target_endian = "big") {
                bytes.reverse();
            }
            gl.pixel_store(UNPACK_SWAP_BYTES, swapped.into()).unwrap();
            assert_close(&unpacked(gl, format, kind, &bytes), &colour);
            gl.pixel_store(UNPACK_SWAP_BYTES, 0.0).unwrap();
            gl.pixel_store(PACK_SWAP_BYTES, 0.0).unwrap();
            unpacked(gl, RGBA, FLOAT, &bytes_of(&colour));
            gl.pixel_store(PACK_SWAP_BYTES, swapped.into()).unwrap();
            let mut found = vec![0; length];
            gl.get_color_table(COLOR_TABLE, format, kind, &mut found).unwrap();
            assert_eq!(found, bytes, "type {kind:#x}");
            gl.pixel_store(PACK_SWAP_BYTES, 0.0).unwrap();
        }
    }
}

#[test]
fn luminance_is_the_clamped_sum_when_read_but_red_when_queried() {
    let gl = &mut context();
    draw(gl, [2, 1], RGB, &[0.2, 0.2, 0.2, 0.6, 0.6, 0.6]);
    assert_close(&read(gl, [0, 0], [2, 1], LUMINANCE), &[0.6, 1.0]);
    assert_eq!(packed(gl, [0.2, 0.2, 0.2, 0.4], LUMINANCE_ALPHA, UNSIGNED_BYTE, 2), [51, 102]);
}

#[test]
fn storage_modes_pick_a_box_out_of_memory_and_put_it_back() {
    let gl = &mut context();
    for (modes, value) in [
        ([UNPACK_ROW_LENGTH, PACK_ROW_LENGTH], 5.0),
        ([UNPACK_ALIGNMENT, PACK_ALIGNMENT], 8.0),
        ([UNPACK_IMAGE_HEIGHT, PACK_IMAGE_HEIGHT], 3.0),
        ([UNPACK_SKIP_PIXELS, PACK_SKIP_PIXELS], 2.0),
        ([UNPACK_SKIP_ROWS, PACK_SKIP_ROWS], 1.0),
        ([UNPACK_SKIP_IMAGES, PACK_SKIP_IMAGES], 1.0),
    ] {
        modes.into_iter().for_each(|mode| gl.pixel_store(mode, value).unwrap());
    }
    let places = [34, 35, 42, 43, 58, 59, 66, 67];
    let memory: Vec<u8> = (0..68).collect();
    let image = level(TEXTURE_3D, 0, ALPHA);
    gl.tex_image(image, &[2; 3], Pixels::new(ALPHA, UNSIGNED_BYTE, &memory)).unwrap();
    let mut back = vec![255; 68];
    gl.get_tex_image(TEXTURE_3D, 0, ALPHA, UNSIGNED_BYTE, &mut back).unwrap();
    let expected: Vec<u8> = (0..68).map(|at| if places.contains(&at) { at } else { 255 }).collect();
    assert_eq!(back, expected);

    let short = &memory[..67];
    let refused = gl.tex_image(image, &[2; 3], Pixels::new(ALPHA, UNSIGNED_BYTE, &short));
    assert_eq!(refused, Err(Error::InvalidOperation));
}

#[test]
fn bitmaps_are_addressed_by_the_bit() {
    let gl = &mut context();
    gl.pixel_store(UNPACK_ALIGNMENT, 1.0).unwrap();
    gl.pixel_store(UNPACK_SKIP_PIXELS, 6.0).unwrap();
    gl.pixel_store(UNPACK_ROW_LENGTH, 9.0).unwrap();
    gl.draw_pixels([3, 2], Pixels::new(STENCIL_INDEX, BITMAP, &[0x02_u8, 0x80, 0x01, 0x00]))
        .unwrap();
    assert_eq!(read(gl, [0, 0], [3, 2], STENCIL_INDEX), [1.0, 0.0, 1.0, 0.0, 1.0, 0.0]);

    gl.pixel_store(PACK_LSB_FIRST, 1.0).unwrap();
    gl.pixel_store(PACK_SKIP_PIXELS, 2.0).unwrap();
    let mut byte = [0xff_u8];
    gl.read_pixels([0, 0], [3, 1], STENCIL_INDEX, BITMAP, &mut byte).unwrap();
    assert_eq!(byte, [0b1111_0111]);
}

#[test]
fn the_polygon_stipple_is_unpacked_applied_and_returned() {
    let gl = &mut context();
    let pattern: Vec<u8> = (0..128).map(|at| if at == 4 { 0x02 } else { 0 }).collect();
    gl.pixel_store(UNPACK_LSB_FIRST, 1.0).unwrap();
    gl.polygon_stipple(&pattern).unwrap();
    gl.enable(POLYGON_STIPPLE).unwrap();
    cover(gl, 1.0);
    assert_eq!(read(gl, [0, 0], [3, 2], RED), [0.0, 0.0, 0.0, 0.0, 1.0, 0.0]);
    let mut back = vec![0xff; 128];
    gl.get_polygon_stipple(&mut back).unwrap();
    assert!(back.iter().zip(pattern).all(|(found, given)| *found == given.reverse_bits()));
}

#[test]
fn bad_modes_and_encodings_are_refused_and_change_nothing() {
    let gl = &mut context();
    assert_eq!(gl.pixel_store(PACK_ALIGNMENT, 3.0), Err(Error::InvalidValue));
    assert_eq!(gl.pixel_store(UNPACK_SKIP_ROWS, -1.0), Err(Error::InvalidValue));
    assert_eq!(gl.pixel_store(RED_SCALE, 1.0), Err(Error::InvalidEnum));
    assert_eq!(gl.get(PACK_ALIGNMENT).unwrap().doubles(), [4.0]);
    for (format, kind, error) in [
        (RGBA, BITMAP, Error::InvalidEnum),
        (INTENSITY, FLOAT, Error::InvalidEnum),
        (RGBA, DOUBLE, Error::InvalidEnum),
        (RGBA, UNSIGNED_SHORT_5_6_5, Error::InvalidOperation),
        (BGR, UNSIGNED_SHORT_5_6_5, Error::InvalidOperation),
        (COLOR_INDEX, FLOAT, Error::InvalidOperation),
    ] {
        assert_eq!(gl.read_pixels([0, 0], [1, 1], format, kind, &mut [0; 32]), Err(error));
    }
    let huge = gl.draw_pixels([i32::MAX; 2], Pixels::new(RGBA, FLOAT, &[0; 4]));
    assert_eq!(huge, Err(Error::OutOfMemory));
}
