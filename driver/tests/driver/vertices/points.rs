//! EXT_point_parameters and ARB_point_parameters.

use super::*;

#[test]
fn a_point_shrinks_with_its_distance_between_its_limits() -> Result {
    let (gl, rng) = (&mut full(72), &mut seeded(18));
    gl.matrix_mode(PROJECTION).and(gl.scale(0.0, 0.0, 0.1)).and(gl.matrix_mode(MODELVIEW))?;
    for case in 0..300 {
        let (pose, point) = (Pose::random(rng, 1.0), between::<3>(rng, -1.0, 1.0));
        let factors = if case % 5 == 0 { [1.0, 0.0, 0.0] } else { between(rng, 0.0, 0.5) };
        let ([size], [least], [most]) =
            (between(rng, 4.0, 90.0), between(rng, 2.0, 12.0), between(rng, 20.0, 90.0));
        let (is_smooth, w) = (case % 2 == 1, [1.0, 1.0, 3.0][case % 3]);
        gl.point_parameter(POINT_DISTANCE_ATTENUATION, &factors)?;
        gl.point_parameter(POINT_SIZE_MIN, &[least])
            .and(gl.point_parameter(POINT_SIZE_MAX, &[most]))?;
        gl.point_parameter(POINT_FADE_THRESHOLD_SIZE, &[40.0])?;
        gl.point_size(size).and(switch(gl, POINT_SMOOTH, is_smooth)).and(gl.load_identity())?;
        pose.multiply(gl);
        gl.wipe();
        gl.draw(POINTS, &[[w * point[0], w * point[1], w * point[2], w]]);

        let square = dot(pose.point(point), pose.point(point));
        let derived =
            f64::from(size) / dot(factors.map(f64::from), [1.0, square.sqrt(), square]).sqrt();
        let expected = derived.clamp(least.into(), most.into()).min(64.0);
        let area: f64 = gl.picture().iter().map(|pixel| f64::from(pixel[3]) / 255.0).sum();
        let (found, error) = if is_smooth {
            (2.0 * (area / std::f64::consts::PI).sqrt(), 0.15)
        } else {
            (area.sqrt(), 0.502)
        };
        assert!((found - expected).abs() <= error, "{case}: {found} is not {expected}");
    }
    Ok(())
}

#[test]
fn each_point_of_a_draw_and_each_corner_of_a_polygon_has_its_own_size() -> Result {
    let gl = &mut full(64);
    gl.matrix_mode(PROJECTION).and(gl.ortho(-8.0, 8.0, -8.0, 8.0, -8.0, 8.0))?;
    gl.point_size(24.0).and(gl.point_parameter(POINT_DISTANCE_ATTENUATION, &[0.0, 0.0, 1.0]))?;
    gl.polygon_mode(FRONT_AND_BACK, POINT)?;
    for mode in [POINTS, TRIANGLES] {
        gl.wipe();
        gl.draw(mode, &[[3.0, 0.0, 0.0], [0.0, 4.0, 0.0], [-4.0, -4.0, 2.0]]);
        assert_eq!(gl.picture().iter().filter(|&&it| it == WHITE).count(), 8 * 8 + 6 * 6 + 4 * 4);
    }
    Ok(())
}

#[test]
fn the_parameters_have_their_state_and_errors() {
    let gl = &mut full(1);
    for (name, initial) in
        [(POINT_SIZE_MIN, 0.0), (POINT_SIZE_MAX, 64.0), (POINT_FADE_THRESHOLD_SIZE, 1.0)]
    {
        assert_eq!(gl.point_parameter(name, &[-1.0]), Err(InvalidValue));
        assert_eq!(gl.numbers(name), [initial]);
        assert_saved(name, POINT_BIT, |gl| gl.point_parameter(name, &[2.0]));
    }
    assert_eq!(gl.point_parameter(POINT_DISTANCE_ATTENUATION, &[2.0]), Err(InvalidEnum));
    assert_eq!(gl.point_parameter(POINT_SIZE, &[2.0]), Err(InvalidEnum));
    assert_eq!(gl.numbers(POINT_DISTANCE_ATTENUATION), [1.0, 0.0, 0.0]);
    assert_saved(POINT_DISTANCE_ATTENUATION, POINT_BIT, |gl| {
        gl.point_parameter(POINT_DISTANCE_ATTENUATION, &[2.0; 3])
    });
    assert_eq!(Rig::new(1).point_parameter(POINT_SIZE_MIN, &[2.0]), Err(InvalidOperation));
    assert_eq!(Rig::new(1).get(POINT_SIZE_MIN), Err(InvalidEnum));
}
