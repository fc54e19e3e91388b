//! Buffer objects (GL 1.5, 2.9).

use super::*;
use rand::Rng;
use sinopia_driver::gl::{ARRAY_BUFFER, ELEMENT_ARRAY_BUFFER, POINTS};

fn draw_indices(gl: &mut Rig, count: i32, kind: u32, offset: usize) -> Result {
    gl.draw_buffer_elements(POINTS, 0, u32::MAX, count, kind, offset)
}

#[test]
fn arrays_of_any_type_and_alignment_draw_what_client_memory_does() -> Result {
    let (mut gl, _) = rig();
    let mut rng = seeded(1);
    let corners: Vec<u8> = (0..30).flat_map(|_| rng.gen_range(0..32_i16).to_ne_bytes()).collect();
    let shades: [f32; 120] = between(&mut rng, 0.0, 1.0);
    let floats: Vec<u8> = shades.iter().flat_map(|it| it.to_ne_bytes()).collect();
    for (size, kind, stride) in [
        (4, gl::FLOAT, 0),
        (3, gl::FLOAT, 20),
        (3, gl::UNSIGNED_BYTE, 0),
        (4, gl::UNSIGNED_SHORT, 9),
    ] {
        let mut pictures = Vec::new();
        // Neither array in a buffer, then one, then both, at each alignment.
        for (buffered, offset) in [(0, 0), (1, 0), (2, 0), (2, 1), (2, 2), (2, 4)] {
            let mut place = |gl: &mut Rig, name: u32, bytes: &Vec<u8>| {
                gl.bind_buffer(ARRAY_BUFFER, if name <= buffered { name } else { 0 })?;
                if name > buffered {
                    return Ok(Arc::new(bytes.clone()) as Arc<dyn sinopia_driver::ClientMemory>);
                }
                let data = [vec![rng.r#gen(); offset], bytes.clone()].concat();
                gl.buffer_data(ARRAY_BUFFER, data.len() as isize, Some(&data), gl::STREAM_DRAW)?;
                Ok::<_, Error>(Arc::new(Offset(offset)))
            };
            place(&mut gl, 1, &floats).and_then(|it| gl.color_pointer(size, kind, stride, it))?;
            place(&mut gl, 2, &corners).and_then(|it| gl.vertex_pointer(2, gl::SHORT, 0, it))?;
            gl.wipe();
            gl.draw_arrays(gl::TRIANGLE_STRIP, 3, 12)?;
            gl.draw_elements(gl::TRIANGLES, &[14_u8, 1, 7])?;
            pictures.push(gl.picture());
        }
        assert!(pictures[0].iter().any(|&it| it != BLANK));
        assert!(pictures.iter().all(|it| *it == pictures[0]), "{kind:#x}");
    }
    Ok(())
}

#[test]
fn indices_of_any_type_and_alignment_come_from_their_buffer() -> Result {
    let (mut gl, _) = rig();
    in_buffer(&mut gl, &points(1..=6))?;
    for (kind, size) in [(gl::UNSIGNED_BYTE, 1), (gl::UNSIGNED_SHORT, 2), (gl::UNSIGNED_INT, 4)] {
        for offset in 0..5 {
            let indices = [5_u32, 2, 3].map(|it| it.to_le_bytes()[..size].to_vec()).concat();
            in_element_buffer(&mut gl, &[vec![0xff; offset], indices].concat())?;
            draw_indices(&mut gl, 3, kind, offset)?;
            assert_eq!(reds(&mut gl, 6), [0, 0, 3, 4, 0, 6]);
        }
    }
    Ok(())
}

#[test]
fn each_draw_sees_the_bytes_of_its_own_moment() -> Result {
    let ((mut gl, _), mut rng) = (rig(), seeded(2));
    let (mut values, mut drawn) = ([0; 8], vec![0; SIDE * SIDE]);
    in_buffer(&mut gl, &points(values))?;
    for step in 0..SIDE * SIDE / 8 {
        let (at, value) = (rng.gen_range(0..8), step as u8 + 1);
        values[at] = value;
        let (offset, colour) = (at * STRIDE + 8, vec![value; 4]);
        match rng.gen_range(0..8) {
            0 => in_buffer(&mut gl, &points(values))?,
            1 | 2 => {
                gl.map_buffer(ARRAY_BUFFER, gl::WRITE_ONLY)?;
                gl.with_mapped_buffer(ARRAY_BUFFER, |it| it[offset..][..4].fill(value))?;
                assert!(gl.unmap_buffer(ARRAY_BUFFER)?);
            }
            _ => gl.buffer_sub_data(ARRAY_BUFFER, offset as isize, 4, &colour)?,
        }
        // Three bytes of a colour make the driver convert, and four do not.
        let size = rng.gen_range(3..=4);
        gl.color_pointer(size, gl::UNSIGNED_BYTE, STRIDE as i32, Arc::new(Offset(8)))?;
        let first = rng.gen_range(0..8);
        let end = rng.gen_range(first..8) + 1;
        gl.viewport((8 * step % SIDE) as i32, (8 * step / SIDE) as i32, SIDE as i32, SIDE as i32)?;
        gl.draw_arrays(POINTS, first as i32, (end - first) as i32)?;
        drawn[8 * step..][first..end].copy_from_slice(&values[first..end]);
        if rng.gen_ratio(1, 10) {
            gl.finish()?;
        }
    }
    assert_eq!(reds(&mut gl, SIDE * SIDE), drawn);
    Ok(())
}

#[test]
fn a_buffer_crosses_to_the_device_once_and_a_change_waits_for_nothing() -> Result {
    let ((mut gl, meter), vertices) = (rig(), points([9; 1000]));
    in_buffer(&mut gl, &vertices)?;
    in_element_buffer(&mut gl, &(0..1000_u16).flat_map(u16::to_ne_bytes).collect())?;
    let [first, second] = [(); 2].map(|()| {
        meter.take();
        draw_indices(&mut gl, 1000, gl::UNSIGNED_SHORT, 0).and(gl.finish()).unwrap();
        meter.take().written
    });
    assert!(first >= second + vertices.len() + 2000 && second < 2000, "{first}, then {second}");
    gl.draw_arrays(POINTS, 0, 1000)?;
    gl.buffer_sub_data(ARRAY_BUFFER, 8, 4, &vec![1; 4])?;
    gl.draw_arrays(POINTS, 0, 1000)?;
    gl.get_buffer_sub_data(ARRAY_BUFFER, 0, 4, &mut vec![0; 4])?;
    let Traffic { submissions, waits, .. } = meter.take();
    assert_eq!((submissions, waits), (0, 0));
    Ok(())
}

#[test]
fn buffers_that_exceed_device_memory_take_turns() -> Result {
    let mut config = Config::STANDARD;
    config.memory_mib = 8;
    let (mut gl, _) = rig_with(config);
    // The last is too long to stay on the device at all.
    for (name, length) in (1..8).map(|name| (name, 1 << 20)).chain([(8, 4 << 20)]) {
        gl.bind_buffer(ARRAY_BUFFER, name)?;
        gl.buffer_data(ARRAY_BUFFER, length, None, gl::STATIC_DRAW)?;
        gl.buffer_sub_data(ARRAY_BUFFER, 4096, 12, &point(name as usize - 1, name as u8))?;
    }
    for _ in 0..2 {
        for name in 1..=8 {
            gl.bind_buffer(ARRAY_BUFFER, name)?;
            gl.vertex_pointer(2, gl::FLOAT, 0, Arc::new(Offset(4096)))?;
            gl.color_pointer(4, gl::UNSIGNED_BYTE, 0, Arc::new(Offset(4104)))?;
            gl.draw_arrays(POINTS, 0, 1)?;
        }
        assert_eq!(reds(&mut gl, 8), [1, 2, 3, 4, 5, 6, 7, 8]);
    }
    let huge = gl.buffer_data(ARRAY_BUFFER, isize::MAX, None, gl::STATIC_DRAW);
    assert_eq!(huge, Err(Error::OutOfMemory));
    Ok(())
}

#[test]
fn lists_and_single_elements_read_a_buffer_at_once() -> Result {
    let (mut gl, _) = rig();
    in_buffer(&mut gl, &points([1, 2, 3]))?;
    in_element_buffer(&mut gl, &vec![1])?;
    gl.new_list(1, gl::COMPILE)?;
    gl.draw_arrays(POINTS, 0, 1)?;
    draw_indices(&mut gl, 1, gl::UNSIGNED_BYTE, 0)?;
    gl.begin(POINTS).and(gl.array_element(2)).and(gl.end())?;
    gl.end_list()?;
    gl.delete_buffers(&[1, 2])?;
    gl.call_list(1)?;
    assert_eq!(reds(&mut gl, 3), [1, 2, 3]);
    Ok(())
}

#[test]
fn bindings_are_client_state_and_end_with_their_buffer() -> Result {
    let (mut gl, _) = rig();
    let bindings = |gl: &mut Rig| {
        [gl::ARRAY_BUFFER_BINDING, gl::COLOR_ARRAY_BUFFER_BINDING, gl::ELEMENT_ARRAY_BUFFER_BINDING]
            .map(|name| gl.numbers(name)[0])
    };
    assert_eq!((gl.gen_buffers(1)?, gl.is_buffer(1)?), (vec![1], false));
    in_buffer(&mut gl, &points([7])).and(in_element_buffer(&mut gl, &vec![0]))?;
    gl.push_client_attrib(gl::CLIENT_VERTEX_ARRAY_BIT)?;
    gl.bind_buffer(ARRAY_BUFFER, 0).and(gl.delete_buffers(&[0, 2, 99]))?;
    assert_eq!(bindings(&mut gl), [0.0, 1.0, 0.0]);
    gl.pop_client_attrib()?;
    assert_eq!(bindings(&mut gl), [1.0, 1.0, 0.0]);

    let mut other = Rig::on(&gl.gpu, 1, EVERY_BUFFER, Some(&gl));
    assert!(other.is_buffer(1)?);
    other.delete_buffers(&[1])?;
    gl.draw_arrays(POINTS, 0, 1)?;
    assert_eq!((reds(&mut gl, 1), gl.is_buffer(1)?), (vec![7], false));

    in_buffer(&mut gl, &points([7]))?;
    gl.delete_buffers(&[1])?;
    assert_eq!(bindings(&mut gl), [0.0; 3]);
    assert_eq!(gl.draw_arrays(POINTS, 0, 1), Err(Error::InvalidOperation));
    Ok(())
}

#[test]
fn a_mapped_buffer_serves_nothing_else() -> Result {
    let (mut gl, _) = rig();
    let state = |gl: &mut Rig| {
        [gl::BUFFER_SIZE, gl::BUFFER_USAGE, gl::BUFFER_ACCESS, gl::BUFFER_MAPPED]
            .map(|name| gl.get_buffer_parameter(ARRAY_BUFFER, name).unwrap().doubles()[0] as u32)
    };
    in_buffer(&mut gl, &points([7]))?;
    let pointer = gl.map_buffer(ARRAY_BUFFER, gl::READ_ONLY)?;
    assert_eq!(gl.get_buffer_pointer(ARRAY_BUFFER, gl::BUFFER_MAP_POINTER), Ok(pointer));
    assert_eq!(state(&mut gl), [12, gl::STATIC_DRAW, gl::READ_ONLY, 1]);
    let results = [
        gl.map_buffer(ARRAY_BUFFER, gl::READ_ONLY).map(drop),
        gl.buffer_sub_data(ARRAY_BUFFER, 0, 1, &vec![0]),
        gl.get_buffer_sub_data(ARRAY_BUFFER, 0, 1, &mut vec![0]),
        gl.draw_arrays(POINTS, 0, 1),
    ];
    assert_eq!(results, [Err(Error::InvalidOperation); 4]);
    gl.buffer_data(ARRAY_BUFFER, 5, None, gl::DYNAMIC_COPY)?;
    assert_eq!(state(&mut gl), [5, gl::DYNAMIC_COPY, gl::READ_WRITE, 0]);
    assert!(gl.get_buffer_pointer(ARRAY_BUFFER, gl::BUFFER_MAP_POINTER)?.is_null());
    assert_eq!(gl.unmap_buffer(ARRAY_BUFFER), Err(Error::InvalidOperation));
    Ok(())
}

#[test]
fn nothing_reaches_beyond_a_buffer() -> Result {
    let ((mut gl, _), data) = (rig(), vec![0; 64]);
    assert_eq!(
        gl.buffer_data(ARRAY_BUFFER, 1, None, gl::STATIC_DRAW),
        Err(Error::InvalidOperation)
    );
    in_buffer(&mut gl, &points([1, 2])).and(in_element_buffer(&mut gl, &vec![0, 2]))?;
    for (offset, size) in [(-1, 1), (0, -1), (24, 1), (1, 24), (isize::MAX, isize::MAX)] {
        assert_eq!(gl.buffer_sub_data(ARRAY_BUFFER, offset, size, &data), Err(Error::InvalidValue));
    }
    let results = [
        gl.draw_arrays(POINTS, 1, 2),
        gl.draw_arrays(POINTS, i32::MAX, i32::MAX),
        gl.draw_elements(POINTS, &[u32::MAX]),
        draw_indices(&mut gl, 2, gl::UNSIGNED_BYTE, 0),
        draw_indices(&mut gl, 1, gl::UNSIGNED_INT, 0),
        draw_indices(&mut gl, 1, gl::UNSIGNED_SHORT, usize::MAX),
    ];
    assert_eq!((results, reds(&mut gl, 2)), ([Err(Error::InvalidOperation); 6], vec![0; 2]));
    let results = [
        gl.bind_buffer(gl::TEXTURE_2D, 1),
        gl.buffer_data(ELEMENT_ARRAY_BUFFER, 1, None, gl::READ_ONLY),
        gl.map_buffer(ARRAY_BUFFER, gl::STATIC_DRAW).map(drop),
        draw_indices(&mut gl, 1, gl::FLOAT, 0),
    ];
    assert_eq!(results, [Err(Error::InvalidEnum); 4]);
    Ok(())
}
