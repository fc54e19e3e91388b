//! Numbers that GL leaves undefined neither crash nor hang, nor spoil what is drawn afterwards.

use crate::rig::*;
use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use sinopia_driver::{Context, Error, Result, Surface, gl};

pub fn floats<const N: usize>(rng: &mut SmallRng) -> [f32; N] {
    let odd = [f32::NAN, f32::INFINITY, -f32::INFINITY, f32::MAX, f32::MIN, 1e-42, 0.0, -0.0];
    [(); N].map(|()| {
        if rng.gen_bool(0.3) { *odd.choose(rng).unwrap() } else { rng.gen_range(-2.0..2.0) }
    })
}

fn disturb(gl: &mut Context, rng: &mut SmallRng) -> Result {
    let numbers @ [a, b, c, d] = floats(rng);
    let [i, j, k, l] =
        [(); 4].map(|()| *[i32::MIN, -9, 0, 3, 16, 5000, i32::MAX].choose(rng).unwrap());
    let switches = [
        gl::LIGHTING,
        gl::LIGHT0,
        gl::NORMALIZE,
        gl::RESCALE_NORMAL,
        gl::FOG,
        gl::CLIP_PLANE0,
        gl::POINT_SMOOTH,
        gl::LINE_SMOOTH,
        gl::POLYGON_SMOOTH,
        gl::LINE_STIPPLE,
        gl::POLYGON_OFFSET_FILL,
        gl::DEPTH_TEST,
        gl::SCISSOR_TEST,
    ];
    match rng.gen_range(0..20) {
        0 => gl.load_matrix(floats(rng).map(f64::from)),
        1 => gl.rotate(a.into(), b.into(), c.into(), d.into()),
        2 => gl.viewport(i, j, k, l),
        3 => gl.scissor(i, j, k, l),
        4 => gl.depth_range(a.into(), b.into()),
        5 => gl.light(gl::LIGHT0, gl::AMBIENT + rng.gen_range(0..10), &numbers),
        6 => gl.fog(gl::FOG_DENSITY + rng.gen_range(0..3), &numbers),
        7 => gl.fog(gl::FOG_MODE, &[*[gl::LINEAR, gl::EXP, gl::EXP2].choose(rng).unwrap() as f32]),
        8 => gl.clip_plane(gl::CLIP_PLANE0, numbers.map(f64::from)),
        9 => gl.point_size(a).and(gl.line_width(b)).and(gl.line_stipple(i, j as u16)),
        10 => {
            gl.polygon_offset(a, b).and(gl.polygon_mode(gl::BACK, gl::POINT + rng.gen_range(0..3)))
        }
        11 => gl.clear_color(a, b, c, d).and(gl.clear_depth(a.into())).and(gl.clear(0x4500)),
        12 => gl.raster_pos(numbers),
        13..16 => gl.enable(*switches.choose(rng).unwrap()),
        _ => {
            gl.begin(rng.gen_range(0..10))?;
            for _ in 0..rng.gen_range(0..9) {
                gl.color(floats::<4>(rng));
                gl.normal(floats::<3>(rng));
                gl.vertex(floats::<4>(rng));
            }
            gl.end()
        }
    }
}

#[test]
fn nan_infinity_and_extremes_are_survived_everywhere() -> Result {
    let mut gl = Rig::new(16);
    for seed in 0..150 {
        gl.push_attrib(gl::ALL_ATTRIB_BITS)?;
        let rng = &mut seeded(seed);
        for _ in 0..60 {
            assert!(matches!(disturb(&mut gl, rng), Ok(()) | Err(Error::InvalidValue)));
        }
        gl.pop_attrib()?;
        gl.load_identity()?;
        gl.cover(0.0);
        assert_eq!(gl.picture(), [WHITE; 256]);
    }
    assert_eq!(gl.gpu.fault(), None);
    Ok(())
}

#[test]
fn surfaces_that_cannot_be_had_are_refused_and_memory_comes_back() -> Result {
    let mut gl = Rig::new(2);
    assert_eq!(Surface::new(&gl.gpu, 2049, 1, EVERY_BUFFER).err(), Some(Error::InvalidValue));
    assert_eq!(gl.surface.resize(2048, 2048), Err(Error::OutOfMemory));
    assert_eq!(gl.surface.size(), (2, 2));
    for side in [0, 1100, 1200, 1100, 2] {
        gl.surface.resize(side, side)?;
        gl.cover(0.0);
        gl.finish()?;
    }
    assert_eq!(gl.picture(), [WHITE; 4]);
    Ok(())
}
