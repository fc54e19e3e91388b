//! Selection and feedback.

use super::*;
use sinopia_driver::Error;

/// What `commands` feed back as this type.
pub fn fed_back(gl: &mut Context, kind: Enum, commands: impl FnOnce(&mut Context)) -> Vec<f32> {
    gl.feedback_buffer(1000, kind, 0).unwrap();
    gl.render_mode(FEEDBACK).unwrap();
    commands(gl);
    let report = gl.render_mode(RENDER).unwrap();
    assert_eq!(report.count as usize, report.words.len());
    report.words.into_iter().map(f32::from_bits).collect()
}

fn primitive(gl: &mut Context, mode: Enum, vertices: &[[f32; 3]]) {
    gl.begin(mode).unwrap();
    vertices.iter().for_each(|&vertex| gl.vertex(vertex));
    gl.end().unwrap();
}

const TRIANGLE: [[f32; 3]; 3] = [[1.0, 1.0, 0.25], [5.0, 1.0, 0.5], [1.0, 5.0, 0.75]];
const POINT_FED: f32 = POINT_TOKEN as f32;
const LINE_FED: f32 = LINE_TOKEN as f32;
const RESET_FED: f32 = LINE_RESET_TOKEN as f32;

#[test]
fn a_vertex_comes_back_with_its_colour_and_coordinates_and_nothing_is_drawn() {
    let gl = &mut context();
    gl.clear_color(1.0, 1.0, 1.0, 1.0).unwrap();
    let found = fed_back(gl, _4D_COLOR_TEXTURE, |gl| {
        gl.clear(COLOR_BUFFER_BIT).unwrap();
        gl.begin(POINTS).unwrap();
        gl.color([0.1, 0.2, 2.0, 0.4]);
        gl.tex_coord([5.0, 6.0, 7.0, 8.0]);
        gl.vertex([3.0, 5.0, 0.5, 2.0]);
        gl.end().unwrap();
    });
    assert_close(&found, &[POINT_FED, 1.5, 2.5, 0.25, 2.0, 0.1, 0.2, 1.0, 0.4, 5.0, 6.0, 7.0, 8.0]);
    assert_eq!(pixel(gl, 1, 2), [0.0; 4]);
}

#[test]
fn lines_are_clipped_and_say_where_the_stipple_restarts() {
    let strip = [[-4.0, 0.0, 0.0], [4.0, 4.0, 0.0], [6.0, 4.0, 0.0]];
    let found = fed_back(&mut context(), _2D, |gl| primitive(gl, LINE_STRIP, &strip));
    assert_close(&found, &[RESET_FED, 0.0, 2.0, 4.0, 4.0, LINE_FED, 4.0, 4.0, 6.0, 4.0]);
}

#[test]
fn polygons_come_back_after_culling_and_their_mode() {
    let gl = &mut context();
    let triangle = |gl: &mut Context| fed_back(gl, _2D, |gl| primitive(gl, TRIANGLES, &TRIANGLE));
    assert_close(&triangle(gl), &[POLYGON_TOKEN as f32, 3.0, 1.0, 1.0, 5.0, 1.0, 1.0, 5.0]);
    gl.polygon_mode(FRONT, POINT).unwrap();
    assert_close(&triangle(gl), &[POINT_FED, 1.0, 1.0, POINT_FED, 5.0, 1.0, POINT_FED, 1.0, 5.0]);
    gl.polygon_mode(FRONT, LINE).unwrap();
    let outline = fed_back(gl, _2D, |gl| gl.rect(1.0, 1.0, 2.0, 2.0).unwrap());
    let tokens: Vec<f32> = outline.into_iter().step_by(5).collect();
    assert_eq!(tokens, [RESET_FED, LINE_FED, LINE_FED, LINE_FED]);
    gl.enable(CULL_FACE).unwrap();
    gl.front_face(CW).unwrap();
    assert_eq!(triangle(gl), [0.0; 0]);
}

#[test]
fn markers_and_pixel_tokens_keep_their_order_in_a_list() {
    let gl = &mut context();
    gl.new_list(1, COMPILE).unwrap();
    primitive(gl, POINTS, &[[7.0, 8.0, 0.0]]);
    gl.pass_through(42.0).unwrap();
    gl.bitmap([0, 0], [0.0; 2], [2.0, 3.0], None).unwrap();
    draw(gl, [1, 1], RED, &[1.0]);
    gl.copy_pixels([0, 0], [1, 1], COLOR).unwrap();
    gl.end_list().unwrap();
    let [pass, bitmap, drawn, copied] =
        [PASS_THROUGH_TOKEN, BITMAP_TOKEN, DRAW_PIXEL_TOKEN, COPY_PIXEL_TOKEN].map(|it| it as f32);
    let expected =
        [POINT_FED, 7.0, 8.0, pass, 42.0, bitmap, 0.0, 0.0, drawn, 2.0, 3.0, copied, 2.0, 3.0];
    assert_close(&fed_back(gl, _2D, |gl| gl.call_list(1).unwrap()), &expected);
}

#[test]
fn hit_records_hold_the_names_and_the_depths_after_clipping() {
    let gl = &mut context();
    gl.select_buffer(20, 0).unwrap();
    gl.render_mode(SELECT).unwrap();
    gl.push_name(7).unwrap();
    gl.polygon_mode(FRONT_AND_BACK, POINT).unwrap();
    primitive(gl, TRIANGLES, &TRIANGLE);
    gl.push_name(8).unwrap();
    primitive(gl, POINTS, &[[-1.0, 0.0, 0.0]]);
    gl.load_name(9).unwrap();
    primitive(gl, LINES, &[[1.0, 1.0, 0.5], [1.0, 1.0, 3.0]]);
    gl.init_names().unwrap();
    gl.raster_pos([1.0, 1.0, 0.0]).unwrap();
    let report = gl.render_mode(RENDER).unwrap();
    let quarter = f64::from(u32::MAX) / 4.0;
    let expected = [
        1.0,
        quarter,
        3.0 * quarter,
        7.0,
        2.0,
        2.0 * quarter,
        4.0 * quarter,
        7.0,
        9.0,
        0.0,
        0.0,
        0.0,
    ];
    assert_eq!((report.count, report.words.len()), (3, expected.len()));
    for (found, expected) in report.words.into_iter().zip(expected) {
        assert!(
            (f64::from(found) - expected).abs() <= expected * 1e-6,
            "{found} is not {expected}"
        );
    }
}

#[test]
fn a_short_array_is_filled_and_misuse_is_refused() {
    let gl = &mut context();
    assert_eq!(gl.render_mode(SELECT), Err(Error::InvalidOperation));
    gl.pop_name().unwrap();
    gl.select_buffer(2, 0).unwrap();
    gl.render_mode(SELECT).unwrap();
    assert_eq!(gl.select_buffer(9, 0), Err(Error::InvalidOperation));
    assert_eq!(gl.pop_name(), Err(Error::StackUnderflow));
    assert_eq!(gl.load_name(1), Err(Error::InvalidOperation));
    primitive(gl, TRIANGLES, &TRIANGLE);
    let report = gl.render_mode(SELECT).unwrap();
    assert_eq!((report.count, report.words.len()), (-1, 2));
    assert_eq!(gl.render_mode(RENDER).unwrap().count, 0);
}
