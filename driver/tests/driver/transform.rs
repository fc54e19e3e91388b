//! Transformation, texture coordinates, clip planes and fog (2.10 to 2.12 and 3.10), against the
//! specification's formulas in double precision.

use crate::rig::*;
use rand::Rng;
use sinopia_driver::{Error, Result, gl};

/// Runs `check` on random vertices in view, with their object and eye coordinates.
fn each_vertex(side: u32, mut check: impl FnMut(&mut Rig, Case) -> Result) -> Result {
    let mut gl = Rig::new(side);
    for (scale, seed) in
        SCALES.into_iter().flat_map(|scale| (0..100).map(move |seed| (scale, seed)))
    {
        let mut rng = seeded(seed);
        let (pose, point) = (Pose::random(&mut rng, scale), between(&mut rng, -scale, scale));
        gl.matrix_mode(gl::PROJECTION)?;
        gl.load_identity()?;
        gl.frustum(-2.0 * scale, 2.0 * scale, -2.0 * scale, 2.0 * scale, scale, 5.0 * scale)?;
        gl.matrix_mode(gl::MODELVIEW)?;
        gl.load_identity()?;
        check(&mut gl, Case { rng, scale, pose, point, eye: pose.point(point) })?;
    }
    Ok(())
}

struct Case {
    rng: rand::rngs::SmallRng,
    scale: f64,
    pose: Pose,
    point: [f32; 3],
    eye: [f64; 3],
}

impl Case {
    /// The window coordinates on a square viewport.
    fn window(&self, side: f64) -> [f64; 3] {
        let [x, y, z] = self.eye;
        let depth = (1.5 * z + 2.5 * self.scale) / z;
        [(x / -z / 2.0 + 1.0) * side / 2.0, (y / -z / 2.0 + 1.0) * side / 2.0, (depth + 1.0) / 2.0]
    }

    fn plane(&mut self) -> [f32; 4] {
        let [a, b, c] = between(&mut self.rng, -1.0 / self.scale, 1.0 / self.scale);
        [a, b, c, self.rng.gen_range(-1.0..1.0)]
    }
}

fn apply(plane: [f32; 4], [x, y, z]: [f64; 3]) -> f64 {
    dot(plane.map(f64::from), [x, y, z, 1.0])
}

#[test]
fn the_raster_position_is_within_a_millionth_of_the_viewport() -> Result {
    each_vertex(1, |gl, case| {
        case.pose.multiply(gl);
        gl.raster_pos(case.point)?;
        let found = gl.numbers(gl::CURRENT_RASTER_POSITION);
        assert!(case.window(1.0).iter().zip(&found).all(|(a, b)| (a - b).abs() < 1e-6));
        assert!((gl.numbers(gl::CURRENT_RASTER_DISTANCE)[0] / case.eye[2] + 1.0).abs() < 1e-6);
        Ok(())
    })
}

#[test]
fn a_point_lands_on_its_pixel_with_depth_to_a_millionth() -> Result {
    each_vertex(32, |gl, case| {
        gl.wipe();
        gl.enable(gl::DEPTH_TEST)?;
        case.pose.multiply(gl);
        gl.draw(gl::POINTS, &[case.point]);
        let [x, y, depth] = case.window(32.0);
        let depths = gl.depths();
        let at = depths.iter().position(|&depth| depth != u32::MAX).unwrap();
        let reach = 0.5 + 1.0 / 256.0;
        assert!(
            ((at % 32) as f64 + 0.5 - x).abs() < reach
                && ((at / 32) as f64 + 0.5 - y).abs() < reach
        );
        assert!((f64::from(depths[at]) / f64::from(u32::MAX) - depth).abs() < 1e-6);
        Ok(())
    })
}

#[test]
fn generated_coordinates_are_within_one_part_in_100_000() -> Result {
    each_vertex(1, |gl, mut case| {
        let normal = between(&mut case.rng, -1.0, 1.0);
        let (outward, facing) = (unit(case.eye), unit(case.pose.normal(normal)));
        let mut raised = [0, 1, 2].map(|i| outward[i] - 2.0 * facing[i] * dot(facing, outward));
        raised[2] += 1.0;
        let given = between(&mut case.rng, -1.0, 1.0);
        let mut expected = given.map(f64::from);
        gl.active_texture(gl::TEXTURE1)?;
        for (lane, expected) in expected.iter_mut().enumerate() {
            let (name, plane) = (gl::S + lane as u32, case.plane());
            gl.tex_gen(name, gl::OBJECT_PLANE, &plane)?;
            gl.tex_gen(name, gl::EYE_PLANE, &plane)?;
            gl.enable(gl::TEXTURE_GEN_S + lane as u32)?;
            let (mode, value) = match case.rng.gen_range(0..4) {
                0 => (gl::OBJECT_LINEAR, apply(plane, case.point.map(f64::from))),
                1 => (gl::EYE_LINEAR, apply(plane, case.eye)),
                2 if lane < 2 => (gl::SPHERE_MAP, unit(raised)[lane] / 2.0 + 0.5),
                _ => {
                    gl.disable(gl::TEXTURE_GEN_S + lane as u32)?;
                    continue;
                }
            };
            gl.tex_gen(name, gl::TEXTURE_GEN_MODE, &[mode as f32])?;
            *expected = value;
        }
        case.pose.multiply(gl);
        let matrix = between::<16>(&mut case.rng, -1.0, 1.0).map(f64::from);
        gl.matrix_mode(gl::TEXTURE)?;
        gl.load_matrix(matrix)?;
        gl.enable(gl::NORMALIZE)?;
        gl.normal(normal);
        gl.multi_tex_coord(gl::TEXTURE1, given)?;
        gl.raster_pos(case.point)?;
        for (row, found) in gl.numbers(gl::CURRENT_RASTER_TEXTURE_COORDS).into_iter().enumerate() {
            let expected = dot([0, 4, 8, 12].map(|column| matrix[column + row]), expected);
            assert!((found - expected).abs() < 1e-5, "{found} is not {expected}");
        }
        Ok(())
    })
}

#[test]
fn clip_planes_keep_the_side_that_their_equation_says() -> Result {
    let mut outcomes = [0; 2];
    each_vertex(1, |gl, mut case| {
        let (name, plane) = (gl::CLIP_PLANE0 + case.rng.gen_range(0..6), case.plane());
        gl.wipe();
        gl.translate(case.scale, 0.0, 0.0)?;
        gl.clip_plane(name, plane.map(f64::from))?;
        gl.load_identity()?;
        case.pose.multiply(gl);
        gl.enable(name)?;
        gl.draw(gl::POINTS, &[case.point]);
        gl.raster_pos(case.point)?;
        gl.disable(name)?;
        let is_kept = apply(plane, [case.eye[0] - case.scale, case.eye[1], case.eye[2]]) >= 0.0;
        assert_eq!(gl.pixel(0, 0) == WHITE, is_kept);
        assert_eq!(gl.numbers(gl::CURRENT_RASTER_POSITION_VALID), [f64::from(is_kept)]);
        outcomes[usize::from(is_kept)] += 1;
        Ok(())
    })?;
    assert!(outcomes.iter().all(|&count| count > 50));
    Ok(())
}

#[test]
fn fog_is_within_one_and_a_half_steps() -> Result {
    each_vertex(1, |gl, mut case| {
        let [start, end] = between(&mut case.rng, -case.scale, 6.0 * case.scale);
        let [density] = between(&mut case.rng, 0.0, 0.7 / case.scale);
        let (distance, thickness) = (-case.eye[2], -case.eye[2] * f64::from(density));
        case.pose.multiply(gl);
        gl.enable(gl::FOG)?;
        gl.fog(gl::FOG_START, &[start])?;
        gl.fog(gl::FOG_END, &[end])?;
        gl.fog(gl::FOG_DENSITY, &[density])?;
        gl.fog(gl::FOG_COLOR, &[0.0, 1.0, 0.0, 0.0])?;
        gl.color([1.0, 0.0, 0.0]);
        for (mode, factor) in [
            (gl::LINEAR, (f64::from(end) - distance) / f64::from(end - start)),
            (gl::EXP, (-thickness).exp()),
            (gl::EXP2, (-thickness * thickness).exp()),
        ] {
            gl.fog(gl::FOG_MODE, &[mode as f32])?;
            gl.draw(gl::POINTS, &[case.point]);
            assert_colour(
                gl.pixel(0, 0),
                [factor, 1.0 - factor, 0.0, 1.0],
                1.5,
                (mode, case.scale),
            );
        }
        Ok(())
    })
}

#[test]
fn linear_fog_that_starts_at_its_end_is_a_step() -> Result {
    let mut gl = Rig::new(1);
    gl.enable(gl::FOG)?;
    gl.fog(gl::FOG_MODE, &[gl::LINEAR as f32])?;
    gl.fog(gl::FOG_START, &[0.5])?;
    gl.fog(gl::FOG_END, &[0.5])?;
    for (z, red) in [(-0.49, 255), (-0.51, 0)] {
        gl.cover(z);
        assert_eq!(gl.pixel(0, 0)[0], red);
    }
    Ok(())
}

#[test]
fn each_matrix_stack_holds_what_it_says() -> Result {
    let mut gl = Rig::new(1);
    for (mode, limit, matrix) in [
        (gl::MODELVIEW, gl::MAX_MODELVIEW_STACK_DEPTH, gl::MODELVIEW_MATRIX),
        (gl::PROJECTION, gl::MAX_PROJECTION_STACK_DEPTH, gl::PROJECTION_MATRIX),
        (gl::TEXTURE, gl::MAX_TEXTURE_STACK_DEPTH, gl::TEXTURE_MATRIX),
        (gl::COLOR, gl::MAX_COLOR_MATRIX_STACK_DEPTH, gl::COLOR_MATRIX),
    ] {
        gl.matrix_mode(mode)?;
        let depth = gl.numbers(limit)[0] as i32;
        for _ in 1..depth {
            gl.push_matrix()?;
            gl.translate(1.0, 0.0, 0.0)?;
        }
        assert_eq!(gl.push_matrix(), Err(Error::StackOverflow));
        for level in (1..depth).rev() {
            assert_eq!(gl.numbers(matrix)[12], level.into());
            gl.pop_matrix()?;
        }
        assert_eq!(gl.pop_matrix(), Err(Error::StackUnderflow));
    }
    Ok(())
}
