//! The imaging subset.

use super::*;
use rand::Rng;
use sinopia_driver::Error;

#[test]
fn a_colour_table_replaces_the_components_of_its_format() {
    let gl = &mut context();
    let entries = bytes_of(&[0.0, 0.1, 0.2, 0.3, 0.6, 0.7, 0.8, 0.9]);
    draw(gl, [1, 1], RGBA, &[0.2, 0.8, 0.4, 0.6]);
    for table in [COLOR_TABLE, POST_CONVOLUTION_COLOR_TABLE, POST_COLOR_MATRIX_COLOR_TABLE] {
        gl.enable(table).unwrap();
        for (internal, expected) in [
            (ALPHA, [0.2, 0.8, 0.4, 0.9]),
            (LUMINANCE8, [0.0, 0.6, 0.0, 0.6]),
            (LUMINANCE_ALPHA, [0.0, 0.6, 0.0, 0.9]),
            (INTENSITY, [0.0, 0.6, 0.0, 0.6]),
            (RGB, [0.0, 0.7, 0.2, 0.6]),
            (RGBA, [0.0, 0.7, 0.2, 0.9]),
        ] {
            gl.color_table(table, internal, 2, Pixels::new(RGBA, FLOAT, &entries)).unwrap();
            assert_close(&pixel(gl, 0, 0), &expected);
        }
        gl.disable(table).unwrap();
    }
}

#[test]
fn parts_of_a_table_are_replaced_from_memory_or_the_framebuffer() {
    let gl = &mut context();
    draw(gl, [4, 1], RED, &[0.2, 0.4, 0.6, 0.8]);
    gl.copy_color_table(COLOR_TABLE, LUMINANCE, 0, 0, 4).unwrap();
    gl.color_table_parameter(COLOR_TABLE, COLOR_TABLE_BIAS, &[0.1; 4]).unwrap();
    gl.copy_color_sub_table(COLOR_TABLE, 0, 3, 0, 1).unwrap();
    let one = Pixels::new(RED, UNSIGNED_BYTE, &[255]);
    gl.color_sub_table(COLOR_TABLE, 2, 1, one).unwrap();
    assert_eq!(gl.color_sub_table(COLOR_TABLE, 4, 1, one), Err(Error::InvalidValue));
    let found = floats(4, |to| gl.get_color_table(COLOR_TABLE, LUMINANCE, FLOAT, to));
    assert_close(&found, &[0.9, 0.4, 1.0, 0.8]);
}

#[test]
fn proxies_answer_at_once_and_with_zeros_where_a_table_is_too_large() {
    let gl = &mut context();
    let none = Pixels { format: RGBA, kind: FLOAT, data: None };
    gl.new_list(1, COMPILE).unwrap();
    for (width, answer) in [(64, 64.0), (1 << 30, 0.0)] {
        gl.color_table(PROXY_COLOR_TABLE, RGB, width, none).unwrap();
        gl.histogram(PROXY_HISTOGRAM, width, RGB, false).unwrap();
        let table = gl.get_color_table_parameter(PROXY_COLOR_TABLE, COLOR_TABLE_WIDTH).unwrap();
        let histogram = gl.get_histogram_parameter(PROXY_HISTOGRAM, HISTOGRAM_WIDTH).unwrap();
        assert_eq!([table.doubles(), histogram.doubles()], [[answer]; 2]);
    }
    gl.end_list().unwrap();
    assert_eq!(gl.color_table(COLOR_TABLE, RGB, 1 << 30, none), Err(Error::TableTooLarge));
    assert_eq!(gl.color_table(COLOR_TABLE, RGB, 3, none), Err(Error::InvalidValue));
    assert_eq!(gl.histogram(HISTOGRAM, 4, INTENSITY, false), Err(Error::InvalidEnum));
    assert_eq!(gl.convolution_filter(CONVOLUTION_1D, RGB, &[999], none), Err(Error::InvalidValue));
}

#[test]
fn convolution_follows_its_formulas_in_every_border_mode() {
    let (gl, mut random) = (&mut context(), seeded(3));
    let source: Vec<f32> = (0..20).map(|_| random.gen_range(0..=255) as f32 / 255.0).collect();
    let (row, column) = ([0.1, -0.2, 0.6], [0.9, 0.4]);
    let weights: Vec<f32> = column.iter().flat_map(|m| row.map(|n| n * m)).collect();
    draw(gl, [5, 4], RED, &source);
    let bytes = [&weights[..], &row, &column].map(bytes_of);
    let [whole, rows, columns] = bytes.each_ref().map(|it| Pixels::new(LUMINANCE, FLOAT, it));
    gl.convolution_filter(CONVOLUTION_2D, LUMINANCE, &[3, 2], whole).unwrap();
    gl.separable_filter(SEPARABLE_2D, LUMINANCE, [3, 2], [rows, columns]).unwrap();
    gl.pixel_transfer(POST_CONVOLUTION_RED_BIAS, 0.25).unwrap();
    assert_close(
        &floats(6, |to| gl.get_convolution_filter(CONVOLUTION_2D, RED, FLOAT, to)),
        &weights,
    );

    for filter in [SEPARABLE_2D, CONVOLUTION_2D] {
        gl.enable(filter).unwrap();
        gl.convolution_parameter(filter, CONVOLUTION_BORDER_COLOR, &[0.7; 4]).unwrap();
        for (mode, [width, height], centre) in
            [(REDUCE, [3, 3], 0), (CONSTANT_BORDER, [5, 4], 1), (REPLICATE_BORDER, [5, 4], 1)]
        {
            gl.convolution_parameter(filter, CONVOLUTION_BORDER_MODE, &[mode as f32]).unwrap();
            let at = |x: i32, y: i32| match (x.clamp(0, 4), y.clamp(0, 3)) {
                held if held != (x, y) && mode == CONSTANT_BORDER => 0.7,
                (x, y) => source[(5 * y + x) as usize],
            };
            let sum = |x: i32, y: i32| -> f32 {
                (0..6)
                    .map(|k| weights[k as usize] * at(x + k % 3 - centre, y + k / 3 - centre))
                    .sum()
            };
            let expected: Vec<f32> = (0..width * height)
                .map(|k| (sum(k % width, k / width) + 0.25).clamp(0.0, 1.0))
                .collect();
            let found = floats(expected.len(), |to| gl.read_pixels([0, 0], [5, 4], RED, FLOAT, to));
            assert_close(&found, &expected);
        }
    }
}

#[test]
fn a_texture_is_checked_at_its_convolved_size_and_unfiltered_components_pass() {
    let gl = &mut context();
    let weights = bytes_of(&[0.5, 0.0, 0.5]);
    gl.convolution_filter(CONVOLUTION_1D, ALPHA, &[3], Pixels::new(ALPHA, FLOAT, &weights))
        .unwrap();
    gl.enable(CONVOLUTION_1D).unwrap();
    let texels = bytes_of(&[0.0, 0.0, 0.2, 0.2, 0.4, 0.8, 0.6, 1.0]);
    let (image, pixels) =
        (level(TEXTURE_1D, 0, RGBA), Pixels::new(LUMINANCE_ALPHA, FLOAT, &texels));
    gl.tex_image(image, &[4], pixels).unwrap();
    let found = floats(8, |to| gl.get_tex_image(TEXTURE_1D, 0, RGBA, FLOAT, to));
    assert_rounded(&found, &[0.2, 0.2, 0.2, 0.4, 0.4, 0.4, 0.4, 0.6]);
    assert_eq!(
        gl.tex_image(image, &[5], Pixels { data: None, ..pixels }),
        Err(Error::InvalidValue)
    );
}

#[test]
fn the_colour_matrix_is_followed_by_its_scale_and_bias() {
    let gl = &mut context();
    draw(gl, [1, 1], RGBA, &[0.2, 0.4, 0.6, 1.0]);
    gl.matrix_mode(COLOR).unwrap();
    gl.translate(0.5, 0.0, 0.0).unwrap();
    gl.rotate(90.0, 0.0, 0.0, 1.0).unwrap();
    gl.pixel_transfer(POST_COLOR_MATRIX_GREEN_SCALE, 2.0).unwrap();
    gl.pixel_transfer(POST_COLOR_MATRIX_ALPHA_BIAS, -0.25).unwrap();
    assert_close(&pixel(gl, 0, 0), &[0.1, 0.4, 0.6, 0.75]);
}

#[test]
fn the_histogram_and_minmax_see_what_passes_and_a_sink_ends_it() {
    let gl = &mut context();
    let values = [0.1, 0.3, 0.4, 1.5];
    gl.histogram(HISTOGRAM, 4, LUMINANCE, false).unwrap();
    gl.minmax(MINMAX, RGB, true).unwrap();
    [HISTOGRAM, MINMAX].into_iter().for_each(|it| gl.enable(it).unwrap());
    draw(gl, [4, 1], RED, &values);
    assert_eq!(floats(2, |to| gl.get_minmax(MINMAX, true, RED, FLOAT, to)), [0.1, 1.5]);
    let mut counts = [0_u8; 4];
    gl.get_histogram(HISTOGRAM, true, LUMINANCE, UNSIGNED_BYTE, &mut counts).unwrap();
    assert_eq!(counts, [1, 2, 0, 1]);
    assert_eq!(floats(4, |to| gl.get_histogram(HISTOGRAM, false, RED, FLOAT, to)), [0.0; 4]);

    gl.histogram(HISTOGRAM, 4, RGBA, true).unwrap();
    draw(gl, [4, 1], RED, &values);
    assert_eq!(floats(2, |to| gl.get_minmax(MINMAX, false, RED, FLOAT, to)), [f32::MAX, f32::MIN]);
    [HISTOGRAM, MINMAX].into_iter().for_each(|it| gl.disable(it).unwrap());
    assert_eq!(read(gl, [0, 0], [4, 1], RED), [0.0; 4]);
}
