//! Vertex arrays (2.8).

use crate::rig::*;
use sinopia_driver::{Error, Result, gl};
use std::sync::Arc;

const CORNERS: [[f32; 2]; 4] = [[1.0, 1.0], [15.0, 2.0], [14.0, 13.0], [2.0, 15.0]];
const COLOURS: [[f32; 4]; 4] =
    [[1.0, 0.0, 0.0, 1.0], [0.0, 1.0, 0.0, 1.0], [0.0, 0.0, 1.0, 1.0], [1.0, 1.0, 0.0, 1.0]];

fn expected() -> Vec<[u8; 4]> {
    let mut gl = Rig::in_pixels(16);
    gl.begin(gl::QUADS).unwrap();
    for (corner, colour) in CORNERS.into_iter().zip(COLOURS) {
        gl.color(colour);
        gl.vertex(corner);
    }
    gl.end().unwrap();
    gl.picture()
}

/// Numbers as one of GL's types. If they are `normalized`, 1 is its largest value.
fn encode(kind: u32, numbers: &[f32], normalized: bool) -> Vec<u8> {
    macro_rules! as_type {
        ($kind:ty) => {{
            let scale = if normalized { <$kind>::MAX as f64 } else { 1.0 };
            numbers
                .iter()
                .flat_map(|&it| ((f64::from(it) * scale) as $kind).to_ne_bytes())
                .collect()
        }};
    }
    match kind {
        gl::BYTE => as_type!(i8),
        gl::UNSIGNED_BYTE => as_type!(u8),
        gl::SHORT => as_type!(i16),
        gl::UNSIGNED_SHORT => as_type!(u16),
        gl::INT => as_type!(i32),
        gl::UNSIGNED_INT => as_type!(u32),
        gl::DOUBLE => numbers.iter().flat_map(|&it| f64::from(it).to_ne_bytes()).collect(),
        _ => numbers.iter().flat_map(|it| it.to_ne_bytes()).collect(),
    }
}

/// A context whose arrays hold the quad, with its vertices `spacing` elements apart.
fn with_quad(spacing: usize) -> Result<Rig> {
    let spread = |element: &[f32]| encode(gl::FLOAT, &element.repeat(spacing), false);
    let mut gl = Rig::in_pixels(16);
    gl.vertex_pointer(2, gl::FLOAT, 0, Arc::new(CORNERS.map(|it| spread(&it)).concat()))?;
    gl.color_pointer(4, gl::FLOAT, 0, Arc::new(COLOURS.map(|it| spread(&it)).concat()))?;
    gl.enable_client_state(gl::VERTEX_ARRAY)?;
    gl.enable_client_state(gl::COLOR_ARRAY)?;
    Ok(gl)
}

#[test]
fn every_type_size_and_stride_draws_what_immediate_mode_does() -> Result {
    let (mut gl, expected) = (with_quad(1)?, expected());
    let kinds = (gl::BYTE..=gl::FLOAT).chain([gl::DOUBLE]);
    let positions = [gl::SHORT, gl::INT, gl::FLOAT, gl::DOUBLE].into_iter().cycle();
    for ((colour, position), size) in
        kinds.flat_map(|it| [it; 2]).zip(positions).zip([3, 4].repeat(8))
    {
        // An odd stride leaves every element misaligned.
        let padded = COLOURS.map(|it| [encode(colour, &it[..size], true), vec![9]].concat());
        gl.color_pointer(size as i32, colour, padded[0].len() as i32, Arc::new(padded.concat()))?;
        let corners = encode(position, CORNERS.as_flattened(), false);
        gl.vertex_pointer(2, position, 0, Arc::new(corners))?;
        gl.wipe();
        gl.draw_arrays(gl::QUADS, 0, 4)?;
        // A signed type's zero stands for a little more than 0.
        let steps = if colour == gl::BYTE { 1.01 } else { 0.01 };
        for (&found, wanted) in gl.picture().iter().zip(&expected) {
            assert_colour(found, wanted.map(|it| f64::from(it) / 255.0), steps, (colour, size));
        }
    }
    Ok(())
}

#[test]
fn dense_sparse_and_long_indices_name_the_same_vertices() -> Result {
    for (spacing, padding) in [(1, 0), (3, 0), (500, 0), (30_000, 30_000)] {
        let mut gl = with_quad(spacing as usize)?;
        let mut indices = [1, 2, 3, 4].map(|vertex: u32| vertex * spacing - 1).to_vec();
        indices.extend(vec![indices[0]; padding]);
        gl.draw_elements(gl::QUADS, &indices)?;
        assert_eq!(gl.picture(), expected(), "spacing {spacing}");
    }
    Ok(())
}

#[test]
fn a_list_keeps_the_elements_and_not_the_arrays() -> Result {
    let mut gl = with_quad(1)?;
    gl.new_list(1, gl::COMPILE)?;
    gl.draw_elements(gl::QUADS, &[0_u8, 1, 2, 3])?;
    gl.end_list()?;
    gl.disable_client_state(gl::COLOR_ARRAY)?;
    assert_eq!(gl.picture(), [BLANK; 256]);
    gl.call_list(1)?;
    assert_eq!(gl.picture(), expected());
    Ok(())
}

#[test]
fn a_listed_draw_adds_nothing_to_an_open_primitive() -> Result {
    let mut gl = with_quad(1)?;
    gl.new_list(1, gl::COMPILE)?;
    gl.draw_arrays(gl::QUADS, 0, 4)?;
    gl.end_list()?;
    gl.begin(gl::QUADS)?;
    assert_eq!(gl.call_list(1), Err(Error::InvalidOperation));
    gl.end()?;
    assert_eq!(gl.picture(), [BLANK; 256]);
    Ok(())
}

#[test]
fn enable_and_disable_reach_the_arrays_too() -> Result {
    let mut gl = Rig::new(1);
    gl.enable(gl::NORMAL_ARRAY)?;
    assert_eq!(gl.is_enabled(gl::NORMAL_ARRAY), Ok(true));
    gl.disable(gl::NORMAL_ARRAY)?;
    assert_eq!(gl.is_enabled(gl::NORMAL_ARRAY), Ok(false));
    Ok(())
}

#[test]
fn interleaved_and_locked_arrays_feed_array_element() -> Result {
    let vertex = |at: usize| {
        let [x, y] = CORNERS[at];
        let colour = encode(gl::UNSIGNED_BYTE, &COLOURS[at], true);
        [encode(gl::FLOAT, &[0.25, 0.5], false), colour, encode(gl::FLOAT, &[x, y, 0.0], false)]
            .concat()
    };
    let mut gl = Rig::in_pixels(16);
    gl.enable_client_state(gl::NORMAL_ARRAY)?;
    gl.interleaved_arrays(gl::T2F_C4UB_V3F, 0, Arc::new([0, 1, 2, 3].map(vertex).concat()))?;
    assert!(!gl.is_enabled(gl::NORMAL_ARRAY)?);
    assert_eq!(gl.get_pointer(gl::VERTEX_ARRAY_POINTER), Ok(12));
    gl.lock_arrays(0, 4)?;
    assert_eq!(gl.lock_arrays(0, 4), Err(Error::InvalidOperation));
    gl.begin(gl::QUADS)?;
    (0..4).try_for_each(|element| gl.array_element(element))?;
    gl.end()?;
    gl.unlock_arrays()?;
    assert_eq!(gl.picture(), expected());
    assert_eq!(gl.numbers(gl::CURRENT_TEXTURE_COORDS), [0.25, 0.5, 0.0, 1.0]);
    Ok(())
}

#[test]
fn a_draw_past_the_end_of_an_array_is_refused_whole() -> Result {
    let mut gl = with_quad(1)?;
    assert_eq!(gl.draw_arrays(gl::TRIANGLE_FAN, 0, 5), Err(Error::InvalidOperation));
    assert_eq!(gl.draw_elements(gl::QUADS, &[0, 1, 2, u32::MAX]), Err(Error::InvalidOperation));
    assert_eq!(gl.draw_arrays(gl::POINTS, i32::MAX, i32::MAX), Err(Error::OutOfMemory));
    assert_eq!(gl.picture(), [BLANK; 256]);
    Ok(())
}
