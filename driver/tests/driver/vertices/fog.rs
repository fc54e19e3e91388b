//! What fog takes for the distance: EXT_fog_coord, NV_fog_distance and a vertex program's result.

use super::*;

const HAZE: [f64; 3] = [0.0, 0.5, 1.0];

/// Sets random fog, and gives its factor by distance.
fn random_fog(gl: &mut Context, rng: &mut SmallRng) -> impl Fn(f64) -> f64 + use<> {
    let (mode, [density]) = ([LINEAR, EXP, EXP2][rng.gen_range(0..3)], between(rng, 0.0, 0.6));
    let ([start], [length]) = (between(rng, -6.0, 6.0), between(rng, 1.0, 9.0));
    let end = if rng.r#gen() { start + length } else { start - length };
    for (name, value) in
        [(FOG_MODE, mode as f32), (FOG_DENSITY, density), (FOG_START, start), (FOG_END, end)]
    {
        gl.fog(name, &[value]).unwrap();
    }
    gl.fog(FOG_COLOR, &[0.0, 0.5, 1.0, 0.0]).and(gl.enable(FOG)).unwrap();
    gl.color([1.0, 1.0, 0.0]);
    let [density, start, end] = [density, start, end].map(f64::from);
    move |distance| match mode {
        LINEAR => (end - distance) / (end - start),
        EXP => (-density * distance).exp(),
        _ => (-(density * distance).powi(2)).exp(),
    }
}

#[track_caller]
fn assert_fogged(pixel: [u8; 4], factor: f64, case: impl std::fmt::Debug) {
    let factor = factor.clamp(0.0, 1.0);
    let [red, green, blue] = from_fn(|at| factor * [1.0, 1.0, 0.0][at] + (1.0 - factor) * HAZE[at]);
    assert_colour(pixel, [red, green, blue, 1.0], 1.8, case);
}

#[test]
fn each_source_gives_its_distance_to_points_and_bitmaps_in_each_equation() -> Result {
    let (gl, rng) = (&mut full(1), &mut seeded(15));
    see_all_round(gl)?;
    run(gl, "MUL o[HPOS].xyz, v[0], c[0]; MOV o[COL0], v[3]; MOV o[FOGC], -v[FOGC];")?;
    for case in 0..1500 {
        let (factor, pose) = (random_fog(gl, rng), Pose::random(rng, 1.0));
        let (point, [given]) = (between::<3>(rng, -2.0, 2.0), between(rng, -6.0, 6.0));
        let (eye, mode) =
            (pose.point(point), [EYE_PLANE_ABSOLUTE_NV, EYE_PLANE, EYE_RADIAL_NV][case % 3]);
        let distance = [eye[2].abs(), eye[2], dot(eye, eye).sqrt(), given.into(), (-given).into()];
        let source = if case % 5 < 3 { case % 3 } else { case % 5 };
        gl.fog(FOG_DISTANCE_MODE_NV, &[mode as f32])?;
        gl.fog(
            FOG_COORDINATE_SOURCE,
            &[if source == 3 { FOG_COORDINATE } else { FRAGMENT_DEPTH } as f32],
        )?;
        switch(gl, VP, source == 4)?;
        gl.load_identity()?;
        pose.multiply(gl);
        gl.fog_coord([given]);
        gl.draw(POINTS, &[point]);
        assert_fogged(gl.pixel(0, 0), factor(distance[source]), case);

        gl.wipe();
        gl.raster_pos(point)?;
        assert_near(&gl.numbers(CURRENT_RASTER_DISTANCE), &[distance[source]], 1e-5);
        gl.fog_coord([0.0]);
        gl.bitmap([1, 1], [0.0; 2], [0.0; 2], Some(&vec![0xff_u8; 4]))?;
        assert_fogged(gl.pixel(0, 0), factor(distance[source]), case);
    }
    Ok(())
}

#[test]
fn an_array_of_coordinates_is_interpolated_in_perspective() -> Result {
    let (gl, rng) = (&mut full(8), &mut seeded(16));
    let depths = [1.0, 3.0, 1.0];
    gl.vertex_pointer(
        4,
        FLOAT,
        0,
        memory(&[-1.0, -1.0, 0.0, 1.0, 9.0, -3.0, 0.0, 3.0, -1.0, 3.0, 0.0, 1.0]),
    )?;
    gl.fog(FOG_COORDINATE_SOURCE, &[FOG_COORDINATE as f32])?;
    [VERTEX_ARRAY, FOG_COORDINATE_ARRAY]
        .into_iter()
        .try_for_each(|it| gl.enable_client_state(it))?;
    for case in 0..60 {
        let factor = random_fog(gl, rng);
        // Only EXP tells whether a negative distance is dropped at the vertex or at the fragment.
        let least = if gl.numbers(FOG_MODE) == [EXP.into()] { 0.0 } else { -9.0 };
        let given = between::<3>(rng, least, 9.0).map(f64::from);
        gl.fog_coord_pointer(DOUBLE, 0, Arc::new(given.map(f64::to_ne_bytes).concat()))?;
        gl.draw_arrays(TRIANGLES, 0, 3)?;
        for (at, pixel) in gl.picture().into_iter().enumerate() {
            let [b, c] = [at % 8, at / 8].map(|it| (it as f64 + 0.5) / 16.0);
            let shares: [f64; 3] = from_fn(|corner| [1.0 - b - c, b, c][corner] / depths[corner]);
            assert_fogged(pixel, factor(dot(shares, given) / shares.iter().sum::<f64>()), case);
        }
    }
    Ok(())
}

#[test]
fn a_program_that_gives_no_distance_is_not_fogged() -> Result {
    let gl = &mut full(1);
    gl.fog(FOG_MODE, &[LINEAR as f32])
        .and(gl.fog(FOG_START, &[-2.0]))
        .and(gl.fog(FOG_END, &[-1.0]))?;
    gl.enable(FOG)?;
    for (more, expected) in [("", WHITE), ("MOV o[FOGC], R0;", [0, 0, 0, 255])] {
        run(gl, &format!("MOV o[COL0], v[COL0]; {more}"))?;
        gl.cover(0.0);
        assert_eq!(gl.picture(), [expected]);
    }
    Ok(())
}

#[test]
fn the_sources_and_the_array_have_their_state_and_errors() -> Result {
    let gl = &mut full(1);
    assert_eq!(gl.fog(FOG_COORDINATE_SOURCE, &[EYE_PLANE as f32]), Err(InvalidEnum));
    assert_eq!(gl.fog(FOG_DISTANCE_MODE_NV, &[FRAGMENT_DEPTH as f32]), Err(InvalidEnum));
    assert_eq!(gl.fog_coord_pointer(SHORT, 0, memory(&[])), Err(InvalidEnum));
    assert_eq!(gl.fog_coord_pointer(FLOAT, -4, memory(&[])), Err(InvalidValue));
    gl.fog_coord_pointer(DOUBLE, 24, Arc::new(sinopia_driver::Offset(48)))?;
    let state = [
        (FOG_COORDINATE_SOURCE, FRAGMENT_DEPTH),
        (FOG_DISTANCE_MODE_NV, EYE_PLANE_ABSOLUTE_NV),
        (CURRENT_FOG_COORDINATE, 0),
        (FOG_COORDINATE_ARRAY_TYPE, DOUBLE),
        (FOG_COORDINATE_ARRAY_STRIDE, 24),
    ];
    assert_eq!(state.map(|it| gl.numbers(it.0)), state.map(|it| [f64::from(it.1)]));
    assert_eq!(gl.get_pointer(FOG_COORDINATE_ARRAY_POINTER), Ok(48));
    for (name, value) in
        [(FOG_COORDINATE_SOURCE, FOG_COORDINATE), (FOG_DISTANCE_MODE_NV, EYE_PLANE)]
    {
        assert_saved(name, FOG_BIT, |gl| gl.fog(name, &[value as f32]));
    }
    assert_saved(CURRENT_FOG_COORDINATE, CURRENT_BIT, |gl| gl.vertex_attrib(5, [2.0]));
    Ok(())
}
