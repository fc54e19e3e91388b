//! NV_vertex_array_range and NV_vertex_array_range2.

use super::*;
use sinopia_driver::ClientMemory;
use std::ops::Range;

type Step<'a> = &'a dyn Fn(&mut Rig) -> Result;

const START: usize = 0x1000;

/// A program's memory from [`START`] on, as a pointer so many bytes into it sees it.
struct Pointer(Vec<u8>, usize);

impl ClientMemory for Pointer {
    fn bytes(&self, range: Range<usize>) -> Option<&[u8]> {
        self.0[self.1..].get(range)
    }

    fn address(&self) -> usize {
        START + self.1
    }
}

/// Stands for the program's writing these vertices at [`START`].
fn write(gl: &mut Rig, vertices: &[u8]) -> Result {
    let at = |offset| Arc::new(Pointer(vertices.to_vec(), offset));
    gl.vertex_pointer(2, gl::FLOAT, STRIDE as i32, at(0))?;
    gl.color_pointer(4, gl::UNSIGNED_BYTE, STRIDE as i32, at(8))
}

#[test]
fn vertices_in_the_range_cross_to_the_device_only_when_they_change() -> Result {
    let ((mut gl, meter), mut vertices) = (rig(), points([9; 1000]));
    let length = vertices.len();
    let mut frame = |gl: &mut Rig, last: u8| {
        vertices[length - 4] = last;
        write(gl, &vertices).and(gl.finish()).unwrap();
        meter.take();
        gl.draw_arrays(gl::POINTS, 0, 1000).unwrap();
        assert_eq!(reds(gl, 1000)[998..], [9, last]);
        meter.take().written
    };
    gl.vertex_array_range(length as i32, START)?;
    assert!([frame(&mut gl, 1), frame(&mut gl, 1)].iter().all(|&bytes| bytes > length));
    gl.enable_client_state(gl::VERTEX_ARRAY_RANGE_NV)?;
    assert!(frame(&mut gl, 1) > length);
    assert!([frame(&mut gl, 1), frame(&mut gl, 2)].iter().all(|&bytes| bytes < length / 6));
    // An array that leaves the range is drawn all the same.
    gl.vertex_array_range(length as i32 - 1, START)?;
    frame(&mut gl, 3);
    Ok(())
}

#[test]
fn a_rewrite_leaves_earlier_draws_alone() -> Result {
    let (mut gl, _) = rig();
    gl.vertex_array_range(STRIDE as i32, START)?;
    gl.enable_client_state(gl::VERTEX_ARRAY_RANGE_NV)?;
    for pixel in 0..4 {
        write(&mut gl, &point(pixel, pixel as u8 + 1))?;
        gl.draw_elements(gl::POINTS, &[0_u16])?;
    }
    assert_eq!(reds(&mut gl, 4), [1, 2, 3, 4]);
    Ok(())
}

#[test]
fn the_range_is_client_state_and_valid_only_when_all_is_set() -> Result {
    let (mut gl, _) = rig();
    let state = |gl: &mut Rig| {
        [
            gl::VERTEX_ARRAY_RANGE_NV,
            gl::VERTEX_ARRAY_RANGE_LENGTH_NV,
            gl::VERTEX_ARRAY_RANGE_VALID_NV,
        ]
        .map(|name| gl.numbers(name)[0])
    };
    assert_eq!(state(&mut gl), [0.0; 3]);
    gl.enable_client_state(gl::VERTEX_ARRAY_RANGE_WITHOUT_FLUSH_NV)?;
    assert_eq!(state(&mut gl), [1.0, 0.0, 0.0]);
    gl.vertex_array_range(64, START)?;
    assert_eq!(gl.get_pointer(gl::VERTEX_ARRAY_RANGE_POINTER_NV), Ok(START));
    let steps: [(Step, _); 3] = [
        (&|gl| gl.disable_client_state(gl::VERTEX_ARRAY), [1.0, 64.0, 0.0]),
        (&|gl| gl.vertex_array_range(32, 0), [1.0, 32.0, 0.0]),
        (&|gl| gl.disable_client_state(gl::VERTEX_ARRAY_RANGE_WITHOUT_FLUSH_NV), [0.0, 64.0, 0.0]),
    ];
    for (step, expected) in steps {
        gl.push_client_attrib(gl::CLIENT_VERTEX_ARRAY_BIT).and(step(&mut gl))?;
        assert_eq!(state(&mut gl), expected);
        gl.pop_client_attrib()?;
        assert_eq!(state(&mut gl), [1.0, 64.0, 1.0]);
    }
    assert!(gl.numbers(gl::MAX_VERTEX_ARRAY_RANGE_ELEMENT_NV)[0] >= 65535.0);
    assert_eq!(gl.is_enabled(gl::VERTEX_ARRAY_RANGE_WITHOUT_FLUSH_NV), Err(Error::InvalidEnum));
    assert_eq!(gl.vertex_array_range(-1, START), Err(Error::InvalidValue));
    gl.begin(gl::POINTS)?;
    let results = [gl.vertex_array_range(0, 0), gl.flush_vertex_array_range()];
    assert_eq!(results, [Err(Error::InvalidOperation); 2]);
    Ok(())
}
