//! Occlusion queries (GL 1.5, 4.1.7 and 6.1.12).

use crate::rig::*;
use isa::{Config, Device, DeviceError, Fence, state::Target};
use refmodel::Model;
use sinopia_driver::{Buffer, Context, Error, Gpu, Pixels, Result, gl};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

type Draw<'a> = &'a dyn Fn(&mut Context) -> Result;

const SIDE: u32 = 70;
const ALL: u32 = SIDE * SIDE;

fn rig_on(device: impl Device + Send + 'static) -> Rig {
    Rig::on(&Gpu::new(Box::new(device)), SIDE, EVERY_BUFFER, None)
}

fn rig() -> Rig {
    let mut gl = rig_on(Model::new(Config::FULL));
    gl.wipe();
    gl
}

fn query(gl: &mut Rig, name: u32, draw: impl FnOnce(&mut Rig)) -> Result {
    gl.begin_query(gl::SAMPLES_PASSED, name)?;
    draw(gl);
    gl.end_query(gl::SAMPLES_PASSED)
}

fn count(gl: &mut Rig, draw: impl FnOnce(&mut Rig)) -> u32 {
    query(gl, 1, draw).and_then(|()| gl.get_query_object(1, gl::QUERY_RESULT)).unwrap()
}

/// Covers the left half of the viewport.
fn half(gl: &mut Rig, z: f32) {
    gl.draw(gl::QUADS, &[[-1.0, -1.0, z], [0.0, -1.0, z], [0.0, 1.0, z], [-1.0, 1.0, z]]);
}

#[test]
fn only_fragments_that_pass_every_test_count() -> Result {
    let mut gl = rig();
    gl.enable(gl::DEPTH_TEST).and(gl.enable(gl::STENCIL_TEST))?;
    gl.stencil_op(gl::KEEP, gl::KEEP, gl::INCR)?;
    assert_eq!(count(&mut gl, |gl| half(gl, 0.0)), ALL / 2);
    gl.stencil_op(gl::KEEP, gl::KEEP, gl::KEEP)?;
    gl.depth_mask(false).and(gl.color_mask(false, false, false, false))?;
    assert_eq!(count(&mut gl, |gl| gl.cover(0.5)), ALL / 2);
    assert_eq!(count(&mut gl, |gl| (0..3).for_each(|_| gl.cover(-0.5))), 3 * ALL);
    gl.scissor(30, 0, 20, 10).and(gl.enable(gl::SCISSOR_TEST))?;
    assert_eq!(count(&mut gl, |gl| gl.cover(-0.5)), 200);
    gl.stencil_func(gl::EQUAL, 1, 1)?;
    assert_eq!(count(&mut gl, |gl| gl.cover(-0.5)), 50);
    gl.enable(gl::ALPHA_TEST)?;
    for (test, expected) in [(gl::GREATER, 50), (gl::LESS, 0)] {
        gl.alpha_func(test, 0.5)?;
        assert_eq!(count(&mut gl, |gl| gl.cover(-0.5)), expected);
    }
    Ok(())
}

#[test]
fn fragments_count_though_later_ones_hide_them() -> Result {
    let mut gl = rig();
    gl.alpha_func(gl::GREATER, 0.5)?;
    query(&mut gl, 1, |gl| gl.cover(0.0))?;
    gl.enable(gl::ALPHA_TEST)?;
    query(&mut gl, 2, |gl| half(gl, 0.0))?;
    gl.disable(gl::ALPHA_TEST)?;
    gl.cover(0.0);
    assert_eq!([1, 2].map(|it| gl.get_query_object(it, gl::QUERY_RESULT)), [Ok(ALL), Ok(ALL / 2)]);
    Ok(())
}

#[test]
fn a_fragment_counts_once_however_many_buffers_it_goes_to() -> Result {
    let mut gl = rig();
    gl.enable(gl::DEPTH_TEST)?;
    for (buffers, z) in [(gl::NONE, 0.5), (gl::FRONT_AND_BACK, 0.0)] {
        gl.draw_buffer(buffers)?;
        assert_eq!(count(&mut gl, |gl| half(gl, z)), ALL / 2);
    }
    assert_eq!([Buffer::Front, Buffer::Back].map(|it| gl.colours(it)[0]), [WHITE; 2]);
    Ok(())
}

#[test]
fn bitmaps_and_pixel_rectangles_count_and_what_makes_no_fragment_does_not() -> Result {
    let (mut gl, bytes) = (rig(), [0x80_u8; 24]);
    gl.raster_pos([0.0, 0.0])?;
    let image = |format| Pixels::new(format, gl::UNSIGNED_BYTE, &bytes);
    let cases: [(Draw, u32); 7] = [
        (&|gl| gl.bitmap([8, 1], [0.0; 2], [0.0; 2], Some(&[0b1011_0001])), 4),
        (&|gl| gl.draw_pixels([3, 2], image(gl::RGBA)), 6),
        (&|gl| gl.draw_pixels([4, 2], image(gl::DEPTH_COMPONENT)), 8),
        (&|gl| gl.copy_pixels([0, 0], [5, 3], gl::COLOR), 15),
        (&|gl| gl.draw_pixels([4, 2], image(gl::STENCIL_INDEX)), 0),
        (&|gl| gl.accum(gl::RETURN, 1.0), 0),
        (&|gl| gl.clear(gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT), 0),
    ];
    for (at, (draw, expected)) in cases.into_iter().enumerate() {
        assert_eq!(count(&mut gl, |gl| draw(gl).unwrap()), expected, "case {at}");
    }
    Ok(())
}

type Done<T> = std::result::Result<T, DeviceError>;

/// The model, which counts its submissions.
struct Watched(Model, Arc<AtomicUsize>);

impl Device for Watched {
    fn config(&self) -> &Config {
        self.0.config()
    }

    fn write(&mut self, address: u32, bytes: &[u8]) -> Done<()> {
        self.0.write(address, bytes)
    }

    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Done<()> {
        self.0.read(address, bytes)
    }

    fn submit(&mut self, address: u32) -> Done<Fence> {
        self.1.fetch_add(1, Ordering::Relaxed);
        self.0.submit(address)
    }

    fn wait(&mut self, fence: Fence) -> Done<()> {
        self.0.wait(fence)
    }

    fn present(&mut self, target: &Target) -> Done<()> {
        self.0.present(target)
    }
}

#[test]
fn many_queries_share_a_submission_and_one_query_may_span_many() -> Result {
    let submissions = Arc::<AtomicUsize>::default();
    let mut gl = rig_on(Watched(Model::new(Config::FULL), submissions.clone()));
    gl.enable(gl::SCISSOR_TEST).and(gl.finish())?;
    let (names, before) = (gl.gen_queries(60)?, submissions.load(Ordering::Relaxed));
    // Only a name's last use counts.
    for (width, &name) in
        (1..).zip(&names).map(|(at, name)| (at + 5, name)).chain((1..).zip(&names))
    {
        gl.scissor(0, 0, width, 2)?;
        query(&mut gl, name, |gl| gl.cover(0.0))?;
    }
    for (width, &name) in (1..).zip(&names) {
        assert_eq!(gl.get_query_object(name, gl::QUERY_RESULT_AVAILABLE), Ok(1));
        assert_eq!(gl.get_query_object(name, gl::QUERY_RESULT), Ok(2 * width));
    }
    assert_eq!(submissions.load(Ordering::Relaxed), before + 1);

    let frames = |gl: &mut Rig| {
        for _ in 0..4 {
            gl.cover(0.0);
            gl.swap_buffers().unwrap();
        }
    };
    assert_eq!(count(&mut gl, frames), 4 * 120);
    Ok(())
}

#[test]
fn a_name_gets_its_object_when_it_begins_and_no_other_context_sees_it() -> Result {
    let mut gl = rig();
    let names = gl.gen_queries(2)?;
    assert!(names[0] != names[1] && !names.contains(&0) && !gl.is_query(names[0])?);
    gl.begin_query(gl::SAMPLES_PASSED, names[0])?;
    assert!(gl.is_query(names[0])?);
    let answer = |gl: &mut Rig, name| gl.get_query(gl::SAMPLES_PASSED, name).unwrap().doubles()[0];
    assert_eq!(answer(&mut gl, gl::CURRENT_QUERY), names[0].into());
    gl.end_query(gl::SAMPLES_PASSED)?;
    assert_eq!(
        [gl::CURRENT_QUERY, gl::QUERY_COUNTER_BITS].map(|it| answer(&mut gl, it)),
        [0.0, 32.0]
    );
    assert_eq!(gl.get_query_object(names[0], gl::QUERY_RESULT), Ok(0));
    assert!(!Rig::on(&gl.gpu, 1, EVERY_BUFFER, Some(&gl)).is_query(names[0])?);

    query(&mut gl, u32::MAX, |_| ())?;
    assert!(gl.gen_queries(3)?.iter().all(|it| ![0, names[0], names[1], u32::MAX].contains(it)));
    gl.delete_queries(&[0, 77, names[0]])?;
    assert!(!gl.is_query(names[0])? && gl.is_query(u32::MAX)?);
    Ok(())
}

#[test]
fn a_list_keeps_the_beginning_and_the_end_and_no_attribute_group_does() -> Result {
    let mut gl = rig();
    gl.new_list(1, gl::COMPILE)?;
    query(&mut gl, 9, |gl| half(gl, 0.0))?;
    let name = gl.gen_queries(1)?[0];
    gl.cover(0.0);
    gl.end_list()?;
    assert!(name != 0 && !gl.is_query(9)?);
    gl.call_list(1)?;
    assert_eq!(gl.get_query_object(9, gl::QUERY_RESULT), Ok(ALL / 2));

    gl.push_attrib(gl::ALL_ATTRIB_BITS)?;
    assert_eq!(count(&mut gl, |gl| gl.pop_attrib().map(|()| gl.cover(0.0)).unwrap()), ALL);
    Ok(())
}

#[test]
fn names_come_and_go_during_a_query_and_deleting_that_ends_it() -> Result {
    let mut gl = rig();
    let counted = count(&mut gl, |gl| {
        let names = gl.gen_queries(1).unwrap();
        gl.delete_queries(&names).unwrap();
        half(gl, 0.0);
    });
    assert_eq!(counted, ALL / 2);
    let ended = query(&mut gl, 2, |gl| {
        half(gl, 0.0);
        gl.delete_queries(&[2]).unwrap();
    });
    assert_eq!((ended, gl.is_query(2)), (Err(Error::InvalidOperation), Ok(false)));
    assert_eq!(count(&mut gl, |gl| gl.cover(0.0)), ALL);
    Ok(())
}

#[test]
fn each_misuse_has_its_error() -> Result {
    let (mut gl, target, refused) = (rig(), gl::SAMPLES_PASSED, Some(Error::InvalidOperation));
    let unused = gl.gen_queries(1)?[0];
    query(&mut gl, 5, |_| ())?;
    assert_eq!(gl.gen_queries(-1).err(), Some(Error::InvalidValue));
    let enums = [
        gl.begin_query(gl::TIME_ELAPSED, 5).err(),
        gl.end_query(gl::TIME_ELAPSED).err(),
        gl.get_query(gl::TIME_ELAPSED, gl::CURRENT_QUERY).err(),
        gl.get_query(target, gl::QUERY_RESULT).err(),
        gl.get_query_object(5, gl::CURRENT_QUERY).err(),
    ];
    assert_eq!(enums, [Some(Error::InvalidEnum); 5]);
    assert_eq!([gl.begin_query(target, 0).err(), gl.end_query(target).err()], [refused; 2]);
    let absent = [0, unused, 99].map(|it| gl.get_query_object(it, gl::QUERY_RESULT).err());
    assert_eq!(absent, [refused; 3]);

    gl.begin_query(target, 5)?;
    let while_active = [
        gl.begin_query(target, 5).err(),
        gl.begin_query(target, 6).err(),
        gl.get_query_object(5, gl::QUERY_RESULT_AVAILABLE).err(),
    ];
    assert_eq!(while_active, [refused; 3]);
    gl.begin(gl::POINTS)?;
    assert_eq!([gl.end_query(target).err(), gl.is_query(5).err()], [refused; 2]);
    gl.end().and(gl.end_query(target))
}

#[test]
fn a_device_that_cannot_count_refuses_queries() -> Result {
    for (mut gl, has_them) in [(Rig::new(1), false), (rig(), true)] {
        let extensions = gl.get_string(gl::EXTENSIONS)?.to_str().unwrap();
        assert_eq!(extensions.contains("GL_ARB_occlusion_query"), has_them);
        let errors = [gl.gen_queries(1).err(), gl.begin_query(gl::SAMPLES_PASSED, 1).err()];
        assert_eq!(errors, [(!has_them).then_some(Error::InvalidOperation); 2]);
    }
    Ok(())
}
