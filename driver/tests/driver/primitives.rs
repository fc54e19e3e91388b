//! Begin and End, and the state of points, lines and polygons (2.6 and 3.3 to 3.5).

use crate::rig::*;
use sinopia_driver::{Result, gl};

const SQUARE: [[f32; 2]; 4] = [[0.5, 0.5], [4.5, 0.5], [4.5, 4.5], [0.5, 4.5]];

#[test]
fn each_mode_takes_its_flat_colour_from_the_vertex_that_table_2_9_names() -> Result {
    let mut gl = Rig::in_pixels(8);
    gl.shade_model(gl::FLAT)?;
    let ring = [[0.5, 0.5], [7.5, 0.5], [7.5, 7.5], [0.5, 7.5]];
    let zigzag = [ring[0], ring[1], ring[3], ring[2]];
    for (mode, vertices, [x, y], provoking) in [
        (gl::POINTS, ring, [7, 7], 2),
        (gl::LINES, ring, [3, 7], 3),
        (gl::LINE_STRIP, ring, [7, 3], 2),
        (gl::LINE_LOOP, ring, [0, 3], 0),
        (gl::TRIANGLES, ring, [6, 1], 2),
        (gl::TRIANGLE_STRIP, zigzag, [6, 6], 3),
        (gl::TRIANGLE_FAN, ring, [1, 6], 3),
        (gl::QUADS, ring, [6, 1], 3),
        (gl::QUAD_STRIP, zigzag, [1, 1], 3),
        (gl::POLYGON, ring, [6, 6], 0),
    ] {
        gl.wipe();
        gl.begin(mode)?;
        for (number, vertex) in vertices.into_iter().enumerate() {
            gl.color([f32::from(number == provoking), f32::from(number != provoking), 0.0]);
            gl.vertex(vertex);
        }
        gl.end()?;
        assert_eq!(gl.pixel(x, y), RED, "mode {mode}");
    }
    Ok(())
}

#[test]
fn left_over_vertices_never_join_the_next_begin() -> Result {
    let mut gl = Rig::in_pixels(3);
    gl.draw(gl::LINES, &[[0.5, 0.5], [2.5, 0.5], [0.5, 1.5]]);
    gl.vertex([1.5, 1.5]);
    gl.draw(gl::LINES, &[[0.5, 2.5], [2.5, 2.5]]);
    assert_eq!(gl.sketch(), ["##.", "...", "##."]);
    Ok(())
}

#[test]
fn a_colour_that_is_set_later_does_not_reach_earlier_primitives() {
    let mut gl = Rig::in_pixels(2);
    gl.draw(gl::POINTS, &[[0.5, 0.5]]);
    gl.color([1.0, 0.0, 0.0]);
    gl.draw(gl::POINTS, &[[1.5, 0.5]]);
    gl.color([0.0, 1.0, 0.0]);
    assert_eq!(gl.picture()[..2], [WHITE, RED]);
}

#[test]
fn a_loop_too_long_for_one_submission_still_closes() {
    let mut gl = Rig::in_pixels(5);
    let vertices: Vec<_> = SQUARE.iter().flat_map(|&corner| vec![corner; 40_000]).collect();
    gl.draw(gl::LINE_LOOP, &vertices);
    assert_eq!(gl.sketch(), ["#####", "#...#", "#...#", "#...#", "#####"]);
}

#[test]
fn edge_flags_hide_edges_and_their_first_vertices() -> Result {
    let mut gl = Rig::in_pixels(5);
    for (mode, expected) in [
        (gl::LINE, [".####", ".....", ".....", ".....", "####."]),
        (gl::POINT, ["....#", ".....", ".....", ".....", "#...."]),
    ] {
        gl.wipe();
        gl.polygon_mode(gl::FRONT, mode)?;
        gl.begin(gl::QUADS)?;
        for (number, corner) in SQUARE.into_iter().enumerate() {
            gl.edge_flag(number % 2 == 0);
            gl.vertex(corner);
        }
        gl.end()?;
        assert_eq!(gl.sketch(), expected);
    }
    Ok(())
}

#[test]
fn culling_follows_the_front_face_and_spares_points() -> Result {
    let mut gl = Rig::new(1);
    gl.enable(gl::CULL_FACE)?;
    for (front, culled, expected) in [
        (gl::CCW, gl::BACK, WHITE),
        (gl::CCW, gl::FRONT, BLANK),
        (gl::CW, gl::BACK, BLANK),
        (gl::CW, gl::FRONT, WHITE),
        (gl::CW, gl::FRONT_AND_BACK, BLANK),
    ] {
        gl.wipe();
        gl.front_face(front)?;
        gl.cull_face(culled)?;
        gl.cover(0.0);
        assert_eq!(gl.pixel(0, 0), expected);
    }
    gl.draw(gl::POINTS, &[[0.0, 0.0]]);
    assert_eq!(gl.pixel(0, 0), WHITE);
    Ok(())
}

#[test]
fn sizes_are_rounded_and_stipples_repeat() -> Result {
    let mut gl = Rig::in_pixels(7);
    gl.point_size(2.6)?;
    gl.draw(gl::POINTS, &[[1.5, 5.5]]);
    gl.line_width(1.5)?;
    gl.line_stipple(2, 0b1101)?;
    gl.enable(gl::LINE_STIPPLE)?;
    gl.draw(gl::LINES, &[[0.5, 1.0], [6.5, 1.0]]);
    let expected = ["###....", "###....", "###....", ".......", ".......", "##..##.", "##..##."];
    assert_eq!(gl.sketch(), expected);
    Ok(())
}

#[test]
fn one_unit_of_offset_parts_a_polygon_from_its_plane() -> Result {
    let mut gl = Rig::new(8);
    gl.enable(gl::DEPTH_TEST)?;
    gl.cover(0.3);
    gl.color([1.0, 0.0, 0.0]);
    gl.polygon_offset(0.0, -1.0)?;
    gl.cover(0.3);
    assert_eq!(gl.picture(), [WHITE; 64]);
    gl.enable(gl::POLYGON_OFFSET_FILL)?;
    gl.cover(0.3);
    assert_eq!(gl.picture(), [RED; 64]);
    Ok(())
}
