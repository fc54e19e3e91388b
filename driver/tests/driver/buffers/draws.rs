//! EXT_multi_draw_arrays and EXT_vertex_array.

use super::*;
use sinopia_driver::gl::{POINTS, UNSIGNED_BYTE};

#[test]
fn each_run_is_a_draw_of_its_own() -> Result {
    let (mut gl, _) = rig();
    in_buffer(&mut gl, &points(1..=8)).and(in_element_buffer(&mut gl, &vec![0, 2, 5, 7]))?;
    gl.shade_model(gl::FLAT)?;
    let mode = gl::LINE_STRIP;
    let draws: [&dyn Fn(&mut Rig) -> Result; 3] = [
        &|gl| gl.multi_draw_arrays(mode, &[(1, 2), (4, 0), (5, 2)]),
        &|gl| gl.multi_draw_elements(mode, &[&[0_u8, 2][..], &[], &[5, 7]]),
        &|gl| gl.multi_draw_buffer_elements(mode, UNSIGNED_BYTE, &[(2, 0), (0, 9), (2, 2)]),
    ];
    let (short, long) = ([0, 3, 0, 0, 0, 7, 0, 0], [3, 3, 0, 0, 0, 8, 8, 0]);
    for (draw, expected) in draws.into_iter().zip([short, long, long]) {
        gl.new_list(1, gl::COMPILE).and(draw(&mut gl)).and(gl.end_list())?;
        draw(&mut gl)?;
        assert_eq!(reds(&mut gl, 8), expected);
        gl.call_list(1)?;
        assert_eq!(reds(&mut gl, 8), expected);
    }
    Ok(())
}

#[test]
fn one_bad_run_stops_them_all() -> Result {
    let (mut gl, _) = rig();
    in_buffer(&mut gl, &points([1])).and(in_element_buffer(&mut gl, &vec![0]))?;
    assert_eq!(gl.multi_draw_arrays(POINTS, &[(0, 1), (0, -1)]), Err(Error::InvalidValue));
    let negative = gl.multi_draw_buffer_elements(POINTS, UNSIGNED_BYTE, &[(1, 0), (-1, 0)]);
    assert_eq!(negative, Err(Error::InvalidValue));
    assert_eq!(gl.multi_draw_arrays(gl::FLAT, &[]), Err(Error::InvalidEnum));
    assert_eq!(gl.multi_draw_buffer_elements(POINTS, gl::FLOAT, &[]), Err(Error::InvalidEnum));
    assert_eq!(reds(&mut gl, 1), [0]);
    Ok(())
}

#[test]
fn a_count_of_static_elements_is_kept_and_limits_nothing() -> Result {
    let (mut gl, _) = rig();
    let vertices = points([1, 2, 3]);
    let from = |offset: usize| Arc::new(vertices[offset..].to_vec());
    gl.counted_pointer(gl::VERTEX_ARRAY, 2, gl::FLOAT, STRIDE as i32, 1, from(0))?;
    gl.counted_pointer(gl::COLOR_ARRAY, 4, UNSIGNED_BYTE, STRIDE as i32, 2, from(8))?;
    for (size, kind, count, error) in [
        (2, gl::FLOAT, -1, Error::InvalidValue),
        (1, gl::FLOAT, 0, Error::InvalidValue),
        (2, gl::BYTE, 0, Error::InvalidEnum),
    ] {
        assert_eq!(gl.counted_pointer(gl::VERTEX_ARRAY, size, kind, 0, count, from(0)), Err(error));
    }
    let counts =
        [gl::VERTEX_ARRAY_COUNT_EXT, gl::COLOR_ARRAY_COUNT_EXT, gl::NORMAL_ARRAY_COUNT_EXT];
    assert_eq!(counts.map(|name| gl.numbers(name)[0]), [1.0, 2.0, 0.0]);
    gl.draw_arrays(POINTS, 0, 3)?;
    assert_eq!(reds(&mut gl, 3), [1, 2, 3]);
    Ok(())
}
