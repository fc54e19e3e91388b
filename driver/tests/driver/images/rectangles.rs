//! DrawPixels, CopyPixels, Bitmap and ReadPixels, with the transfer modes.

use super::*;
use rand::Rng;

#[test]
fn a_pixel_takes_the_group_whose_zoomed_rectangle_holds_its_centre() {
    let (gl, mut random) = (&mut context(), seeded(1));
    let groups: Vec<f32> = (1..=25).map(|it| it as f32 / 255.0).collect();
    for _ in 0..60 {
        let origin = [0; 2].map(|_| random.gen_range(-8..72) as f32 / 4.0);
        let zoom = [0; 2].map(|_| random.gen_range(-12..=12) as f32 / 4.0);
        gl.clear(COLOR_BUFFER_BIT).unwrap();
        gl.window_pos(origin).unwrap();
        gl.pixel_zoom(zoom[0], zoom[1]).unwrap();
        draw(gl, [5, 5], RED, &groups);
        let group = |axis: usize, pixel: i32| {
            (0..5).find(|&n| {
                let [a, b] = [n, n + 1].map(|edge| origin[axis] + zoom[axis] * edge as f32);
                (a.min(b)..a.max(b)).contains(&(pixel as f32 + 0.5))
            })
        };
        let expected: Vec<f32> = (0..SIDE * SIDE)
            .map(|at| {
                group(0, at % SIDE).zip(group(1, at / SIDE)).map_or(0.0, |(n, m)| groups[5 * m + n])
            })
            .collect();
        assert_close(&read(gl, [0, 0], [SIDE; 2], RED), &expected);
    }
}

#[test]
fn a_large_image_arrives_whole() {
    let size = [600, 270];
    let gpu = Gpu::new(Box::new(refmodel::Model::new(Config::STANDARD)));
    let mut gl = Rig::on(&gpu, size[0] as u32, EVERY_BUFFER, None);
    let mut image = vec![0_u8; (4 * size[0] * size[1]) as usize];
    seeded(2).fill(&mut image[..]);
    gl.draw_pixels(size, Pixels::new(BGRA, UNSIGNED_BYTE, &image)).unwrap();
    let mut back = vec![0; image.len()];
    gl.read_pixels([0, 0], size, BGRA, UNSIGNED_BYTE, &mut back).unwrap();
    assert!(back == image);
}

#[test]
fn colour_fragments_are_textured_fogged_and_tested() {
    let gl = &mut context();
    fill_level(gl, level(TEXTURE_2D, 0, RGB), &[1, 1], [1.0, 0.6, 0.2, 1.0]);
    gl.fog(FOG_MODE, &[LINEAR as f32]).unwrap();
    gl.fog(FOG_COLOR, &[0.0, 0.0, 1.0, 0.0]).unwrap();
    gl.alpha_func(GREATER, 0.5).unwrap();
    [TEXTURE_2D, FOG, ALPHA_TEST].into_iter().for_each(|it| gl.enable(it).unwrap());
    gl.raster_pos([2.0, 3.0, 0.25]).unwrap();
    draw(gl, [2, 1], RGBA, &[0.8, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 0.4]);
    assert_within(1.5, &pixel(gl, 2, 3), &[0.6, 0.45, 0.4, 1.0]);
    assert_eq!(pixel(gl, 3, 3), [0.0; 4]);
}

#[test]
fn depth_fragments_take_the_raster_colour_and_keep_24_bits() {
    let gl = &mut context();
    gl.clear_depth(0.5).unwrap();
    gl.clear(DEPTH_BUFFER_BIT).unwrap();
    gl.enable(DEPTH_TEST).unwrap();
    gl.color([0.2, 0.4, 0.6]);
    gl.raster_pos([0.0, 0.0]).unwrap();
    let near = 1_234_567.0 / 16_777_215.0;
    draw(gl, [2, 1], DEPTH_COMPONENT, &[near, 0.75]);
    assert_rounded(&read(gl, [0, 0], [2, 1], GREEN), &[0.4, 0.0]);
    assert_eq!(read(gl, [0, 0], [1, 1], DEPTH_COMPONENT), [near]);
    gl.pixel_transfer(DEPTH_SCALE, 0.5).unwrap();
    gl.pixel_transfer(DEPTH_BIAS, 0.125).unwrap();
    assert_close(&read(gl, [1, 0], [1, 1], DEPTH_COMPONENT), &[0.375]);
}

#[test]
fn stencil_values_pass_only_the_scissor_test_and_the_mask() {
    let gl = &mut context();
    gl.alpha_func(NEVER, 0.0).unwrap();
    gl.stencil_func(NEVER, 0, 0).unwrap();
    gl.scissor(0, 0, 2, 1).unwrap();
    [ALPHA_TEST, STENCIL_TEST, SCISSOR_TEST].into_iter().for_each(|it| gl.enable(it).unwrap());
    gl.stencil_mask(0x3f).unwrap();
    gl.pixel_transfer(INDEX_SHIFT, 2.0).unwrap();
    gl.pixel_transfer(INDEX_OFFSET, 1.0).unwrap();
    draw(gl, [3, 1], STENCIL_INDEX, &[2.5, 31.0, 1.0]);
    gl.pixel_transfer(INDEX_SHIFT, 0.0).unwrap();
    assert_eq!(read(gl, [0, 0], [3, 1], STENCIL_INDEX), [12.0, 62.0, 1.0]);
    gl.pixel_map(PIXEL_MAP_S_TO_S, &[7.0, 8.0, 9.4, 10.0]).unwrap();
    gl.pixel_transfer(MAP_STENCIL, 1.0).unwrap();
    assert_eq!(read(gl, [0, 0], [3, 1], STENCIL_INDEX), [7.0, 9.0, 8.0]);
    assert_eq!(pixel(gl, 0, 0), [0.0; 4]);
}

#[test]
fn colours_are_scaled_and_mapped_but_indices_only_looked_up() {
    let gl = &mut context();
    gl.push_attrib(PIXEL_MODE_BIT).unwrap();
    gl.pixel_transfer(RED_SCALE, 0.5).unwrap();
    gl.pixel_transfer(RED_BIAS, 0.25).unwrap();
    gl.pixel_transfer(MAP_COLOR, 1.0).unwrap();
    gl.pixel_map(PIXEL_MAP_R_TO_R, &[0.0, 0.2, 0.4, 0.6, 0.8]).unwrap();
    gl.pixel_map(PIXEL_MAP_I_TO_R, &[1.0, 0.6]).unwrap();
    draw(gl, [2, 1], RED, &[0.0, 0.9]);
    gl.window_pos([2.0, 0.0]).unwrap();
    gl.draw_pixels([2, 1], Pixels::new(COLOR_INDEX, UNSIGNED_BYTE, &[3, 4])).unwrap();
    gl.pop_attrib().unwrap();
    assert_rounded(&read(gl, [0, 0], [4, 1], RED), &[0.2, 0.6, 0.6, 1.0]);
    assert_eq!(gl.pixel_map(PIXEL_MAP_I_TO_R, &[0.0; 3]), Err(sinopia_driver::Error::InvalidValue));
    assert_eq!(gl.get(PIXEL_MAP_I_TO_R_SIZE).unwrap().doubles(), [2.0]);
}

#[test]
fn an_overlapping_copy_reads_before_it_writes() {
    let gl = &mut context();
    draw(gl, [3, 1], RED, &[0.2, 0.4, 0.6]);
    gl.window_pos([1.0, 0.0]).unwrap();
    gl.copy_pixels([0, 0], [3, 1], COLOR).unwrap();
    assert_rounded(&read(gl, [0, 0], [4, 1], RED), &[0.2, 0.2, 0.4, 0.6]);
}

#[test]
fn a_bitmap_is_placed_by_its_origin_and_moves_the_raster_position() {
    let gl = &mut context();
    gl.raster_pos([2.75, 1.0]).unwrap();
    gl.pixel_zoom(3.0, 3.0).unwrap();
    for _ in 0..2 {
        gl.bitmap([3, 1], [1.5, 1.0], [3.0, 0.0], Some(&[0b1010_0000])).unwrap();
    }
    assert_eq!(read(gl, [0, 0], [8, 1], RED), [0.0, 1.0, 0.0, 1.0, 1.0, 0.0, 1.0, 0.0]);

    gl.raster_pos([-1.0, 4.0]).unwrap();
    gl.bitmap([8, 1], [0.0; 2], [4.0, 0.0], Some(&[0xff])).unwrap();
    draw(gl, [1, 1], RED, &[1.0]);
    assert_eq!(read(gl, [0, 0], [SIDE; 2], RED).iter().sum::<f32>(), 4.0);
}

#[test]
fn a_list_unpacks_when_it_is_compiled_and_transfers_when_it_is_called() {
    let gl = &mut context();
    gl.pixel_store(UNPACK_SKIP_PIXELS, 1.0).unwrap();
    gl.new_list(1, COMPILE).unwrap();
    draw(gl, [1, 1], RED, &[0.0, 0.8]);
    gl.draw_pixels([1, 1], Pixels::new(RGBA, BITMAP, &[0])).unwrap();
    gl.end_list().unwrap();
    gl.pixel_store(UNPACK_SKIP_PIXELS, 0.0).unwrap();
    gl.pixel_transfer(RED_SCALE, 0.5).unwrap();
    assert_eq!(gl.call_list(1), Err(sinopia_driver::Error::InvalidEnum));
    gl.pixel_transfer(RED_SCALE, 1.0).unwrap();
    assert_rounded(&read(gl, [0, 0], [1, 1], RED), &[0.4]);
}

#[test]
fn reading_outside_the_window_leaves_that_memory_alone() {
    let gl = &mut context();
    cover(gl, 1.0);
    gl.pixel_store(PACK_ALIGNMENT, 1.0).unwrap();
    let mut bytes = [7_u8; 6];
    gl.read_pixels([-1, SIDE - 1], [3, 2], RED, UNSIGNED_BYTE, &mut bytes).unwrap();
    gl.read_pixels([i32::MAX, i32::MIN], [3, 2], RED, UNSIGNED_BYTE, &mut bytes).unwrap();
    assert_eq!(bytes, [7, 255, 255, 7, 7, 7]);
}

#[test]
fn a_window_position_is_neither_transformed_nor_lit_nor_clipped() {
    let gl = &mut context();
    gl.enable(LIGHTING).unwrap();
    gl.scale(3.0, 3.0, 3.0).unwrap();
    gl.depth_range(0.5, 1.0).unwrap();
    gl.color([0.25, 2.0, -1.0]);
    gl.window_pos([-7.0, 99.0, 0.5]).unwrap();
    assert_eq!(gl.numbers(CURRENT_RASTER_POSITION), [-7.0, 99.0, 0.75, 1.0]);
    assert_eq!(gl.numbers(CURRENT_RASTER_COLOR), [0.25, 1.0, 0.0, 1.0]);
    assert_eq!(gl.numbers(CURRENT_RASTER_POSITION_VALID), [1.0]);
}

#[test]
fn a_copy_of_any_size_moves_only_what_lies_in_the_window() {
    let gl = &mut context();
    draw(gl, [3, 1], RED, &[0.2, 0.4, 0.6]);
    gl.pixel_zoom(2.0, 1.0).unwrap();
    gl.copy_pixels([-1, 0], [i32::MAX; 2], COLOR).unwrap();
    assert_rounded(&read(gl, [0, 0], [5, 1], RED), &[0.2, 0.4, 0.2, 0.2, 0.4]);
    gl.enable(CONVOLUTION_2D).unwrap();
    let convolved = gl.copy_pixels([0, 0], [30_000; 2], COLOR);
    assert_eq!(convolved, Err(sinopia_driver::Error::OutOfMemory));
}

#[test]
fn infinite_and_undefined_places_and_zooms_are_harmless() {
    let gl = &mut context();
    let odd = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, f32::MIN_POSITIVE, 0.0];
    for (place, zoom) in odd.into_iter().flat_map(|place| odd.map(|zoom| (place, zoom))) {
        gl.window_pos([place; 2]).unwrap();
        gl.pixel_zoom(zoom, zoom).unwrap();
        draw(gl, [0, 0], RED, &[]);
        draw(gl, [2, 2], RED, &[zoom; 4]);
        gl.bitmap([1, 1], [zoom; 2], [zoom; 2], Some(&[0xff])).unwrap();
    }
    gl.window_pos([0.0; 2]).unwrap();
    gl.pixel_zoom(f32::MAX, f32::MAX).unwrap();
    draw(gl, [2, 1], RED, &[0.2, 0.4]);
    assert_rounded(&read(gl, [0, 0], [SIDE; 2], RED), &[0.2; 256]);
}
