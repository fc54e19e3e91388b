//! Display lists (5.4).

use crate::rig::*;
use isa::state::Target;
use isa::{Config, Device, DeviceError, Fence};
use rand::Rng;
use refmodel::Model;
use sinopia_driver::{Context, Error, Gpu, Result, gl};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Vertex commands and state changes in any order, legal or not.
fn scribble(gl: &mut Context, seed: u64) {
    let rng = &mut seeded(seed);
    let mut is_open = false;
    for _ in 0..120 {
        let (numbers, mistake) = (between::<4>(rng, 0.0, 1.0), rng.gen_bool(0.03));
        match rng.gen_range(0..24) {
            0..10 if is_open != mistake => gl.vertex(between::<3>(rng, -1.2, 1.2)),
            10..13 => gl.color(numbers),
            13 | 14 => gl.normal(between::<3>(rng, -1.0, 1.0)),
            15 => gl.edge_flag(rng.r#gen()),
            16 => _ = gl.material(gl::FRONT_AND_BACK, gl::DIFFUSE, &numbers),
            17 if is_open == mistake => {
                let switch =
                    [gl::LIGHTING, gl::COLOR_MATERIAL, gl::DEPTH_TEST][rng.gen_range(0..3)];
                _ = if rng.r#gen() { gl.enable(switch) } else { gl.disable(switch) };
            }
            18 if is_open == mistake => {
                _ = gl.polygon_mode(gl::BACK, gl::POINT + rng.gen_range(0..3))
            }
            19 if is_open == mistake => {
                _ = gl.rect(numbers[0], numbers[1], -numbers[2], numbers[3])
            }
            20..22 if is_open != mistake => (is_open, _) = (false, gl.end()),
            _ if is_open == mistake => (is_open, _) = (true, gl.begin(rng.gen_range(0..10))),
            _ => {}
        }
    }
    _ = gl.end();
}

#[test]
fn a_list_does_exactly_what_its_commands_do() -> Result {
    let mut gl = Rig::new(16);
    gl.enable(gl::LIGHT0)?;
    let mut outcome = |seed: u64, mode: Option<u32>| {
        gl.push_attrib(gl::ALL_ATTRIB_BITS)?;
        gl.wipe();
        if let Some(mode) = mode {
            gl.new_list(1, mode)?;
            scribble(&mut gl, seed);
            gl.end_list()?;
        } else {
            scribble(&mut gl, seed);
        }
        if mode == Some(gl::COMPILE) {
            assert_eq!(gl.get_error(), Ok(gl::NO_ERROR));
            _ = gl.call_list(1);
        }
        // The second time it starts from other current values.
        gl.color([0.1, 0.7, 0.4]);
        gl.rotate(90.0, 0.0, 0.0, 1.0)?;
        match mode {
            Some(_) => _ = gl.call_list(1),
            None => scribble(&mut gl, seed),
        }
        gl.load_identity()?;
        let current =
            [gl::CURRENT_COLOR, gl::CURRENT_NORMAL, gl::EDGE_FLAG].map(|it| gl.numbers(it));
        let material = gl.get_material(gl::BACK, gl::DIFFUSE)?;
        let outcome = (gl.picture(), gl.depths(), current, material, gl.get_error()?);
        gl.pop_attrib().map(|()| outcome)
    };
    for seed in 0..200 {
        let direct = outcome(seed, None)?;
        assert_eq!(direct, outcome(seed, Some(gl::COMPILE))?, "seed {seed}");
        assert_eq!(direct, outcome(seed, Some(gl::COMPILE_AND_EXECUTE))?, "seed {seed}");
    }
    Ok(())
}

#[test]
fn lists_nest_by_name_up_to_the_limit() -> Result {
    let mut gl = Rig::new(1);
    gl.new_list(7, gl::COMPILE)?;
    gl.translate(1.0, 0.0, 0.0)?;
    gl.call_lists(&[2])?;
    gl.end_list()?;
    gl.call_list(7)?;
    assert_eq!(gl.numbers(gl::MODELVIEW_MATRIX)[12], 1.0);
    gl.list_base(5)?;
    gl.load_identity()?;
    gl.call_list(7)?;
    assert_eq!(gl.numbers(gl::MODELVIEW_MATRIX)[12], gl.numbers(gl::MAX_LIST_NESTING)[0]);
    Ok(())
}

#[test]
fn a_list_can_hold_part_of_a_primitive() -> Result {
    let mut gl = Rig::new(1);
    gl.new_list(1, gl::COMPILE)?;
    gl.vertex([3.0, -1.0]);
    gl.vertex([-1.0, 3.0]);
    gl.end()?;
    gl.end_list()?;
    gl.begin(gl::TRIANGLES)?;
    gl.vertex([-1.0, -1.0]);
    gl.call_list(1)?;
    assert_eq!(gl.pixel(0, 0), WHITE);
    Ok(())
}

#[test]
fn names_are_reserved_in_ranges_of_any_length() -> Result {
    let mut gl = Rig::new(1);
    let (first, second) = (gl.gen_lists(i32::MAX)?, gl.gen_lists(i32::MAX)?);
    assert_eq!((first, second, gl.gen_lists(2)?), (1, 1 << 31, 0));
    gl.delete_lists(100, 3)?;
    assert_eq!(
        [99, 100, 102, 103].map(|name| gl.is_list(name).unwrap()),
        [true, false, false, true]
    );
    assert_eq!((gl.gen_lists(4)?, gl.gen_lists(3)?), (0, 100));
    assert_eq!(gl.gen_lists(-1), Err(Error::InvalidValue));
    Ok(())
}

#[test]
fn contexts_on_several_threads_share_lists_and_one_gpu() -> Result {
    let mut owner = Rig::new(4);
    owner.new_list(1, gl::COMPILE)?;
    owner.cover(0.0);
    owner.end_list()?;
    std::thread::scope(|scope| {
        for shade in 1..=4_u8 {
            let mut gl = Rig::on(&owner.gpu, 4, EVERY_BUFFER, Some(&owner));
            scope.spawn(move || {
                for frame in 0..50 {
                    gl.color([shade, frame, 0].map(|it| f32::from(it) / 255.0));
                    gl.call_list(1).unwrap();
                    assert_eq!(gl.picture(), [[shade, frame, 0, 255]; 16]);
                }
            });
        }
    });
    assert_eq!(Rig::on(&owner.gpu, 4, EVERY_BUFFER, None).is_list(1), Ok(false));
    Ok(())
}

#[test]
fn lists_that_exceed_device_memory_are_evicted_and_still_draw() -> Result {
    let mut config = Config::STANDARD;
    config.memory_mib = 8;
    let mut gl = Rig::on(&Gpu::new(Box::new(Model::new(config))), 1, EVERY_BUFFER, None);
    // Each takes 2 MiB, and only its last triangle has an area.
    let mut vertices = vec![[-2.0, -2.0, 0.0, 2.0]; 1 << 17];
    vertices.extend([[6.0, -2.0, 0.0, 2.0], [-2.0, 6.0, 0.0, 2.0]]);
    for list in 1..=3 {
        gl.new_list(list, gl::COMPILE)?;
        gl.color([list as f32 / 255.0; 4]);
        gl.draw(gl::TRIANGLE_STRIP, &vertices);
        gl.end_list()?;
    }
    for list in [1, 2, 3, 1] {
        gl.call_list(list)?;
        assert_eq!(gl.pixel(0, 0), [list as u8; 4]);
    }
    Ok(())
}

/// The model, with a count of the bytes that it is sent.
struct Metered(Model, Arc<AtomicUsize>);

impl Device for Metered {
    fn config(&self) -> &Config {
        self.0.config()
    }

    fn write(&mut self, address: u32, bytes: &[u8]) -> std::result::Result<(), DeviceError> {
        self.1.fetch_add(bytes.len(), Ordering::Relaxed);
        self.0.write(address, bytes)
    }

    fn read(&mut self, address: u32, bytes: &mut [u8]) -> std::result::Result<(), DeviceError> {
        self.0.read(address, bytes)
    }

    fn submit(&mut self, address: u32) -> std::result::Result<Fence, DeviceError> {
        self.0.submit(address)
    }

    fn wait(&mut self, fence: Fence) -> std::result::Result<(), DeviceError> {
        self.0.wait(fence)
    }

    fn present(&mut self, target: &Target) -> std::result::Result<(), DeviceError> {
        self.0.present(target)
    }
}

#[test]
fn a_frame_of_three_lit_lists_sends_under_2_kb_after_the_first() -> Result {
    let sent = Arc::new(AtomicUsize::new(0));
    let gpu = Gpu::new(Box::new(Metered(Model::new(Config::STANDARD), sent.clone())));
    let (mut gl, rng) = (Rig::on(&gpu, 8, EVERY_BUFFER, None), &mut seeded(1));
    for switch in [gl::LIGHTING, gl::LIGHT0, gl::NORMALIZE, gl::DEPTH_TEST] {
        gl.enable(switch)?;
    }
    for list in 1..=3 {
        gl.new_list(list, gl::COMPILE)?;
        gl.material(gl::FRONT, gl::AMBIENT_AND_DIFFUSE, &between::<4>(rng, 0.0, 1.0))?;
        for (model, strips) in [(gl::FLAT, 5), (gl::SMOOTH, 1)] {
            gl.shade_model(model)?;
            for _ in 0..strips {
                gl.normal(between::<3>(rng, -1.0, 1.0));
                gl.draw(gl::QUAD_STRIP, &[(); 80].map(|()| between::<3>(rng, -1.0, 1.0)));
            }
        }
        gl.end_list()?;
    }
    let frames = [(); 3].map(|()| {
        gl.wipe();
        for list in 1..=3 {
            gl.rotate(10.0, 1.0, 2.0, 3.0).unwrap();
            gl.call_list(list).unwrap();
        }
        assert!(gl.picture().iter().any(|&pixel| pixel != BLANK));
        gl.swap_buffers().unwrap();
        sent.swap(0, Ordering::Relaxed)
    });
    assert!(frames[0] > 20_000 && frames[1] < 2000 && frames[2] < 2000, "{frames:?}");
    Ok(())
}
