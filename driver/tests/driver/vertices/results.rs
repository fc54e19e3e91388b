//! What becomes of a vertex program's results (NV_vertex_program, 2.14.1.5, 2.14.2 and chapter 3).

use super::*;

#[test]
fn results_start_at_the_origin_and_the_fixed_stage_has_no_say() -> Result {
    let gl = &mut full(2);
    run(gl, "MOV o[COL0].y, c[0].x; MOV o[TEX0].x, c[0].x;")?;
    gl.program_parameter(VP, 0, [3.0])?;
    gl.clip_plane(CLIP_PLANE0, [0.0, 0.0, 0.0, -1.0])?;
    gl.translate(9.0, 0.0, 0.0)?;
    gl.secondary_color([1.0; 3]);
    let switches = [CLIP_PLANE0, LIGHTING, TEXTURE_GEN_S, VERTEX_WEIGHTING_EXT, COLOR_SUM, FOG];
    switches.into_iter().try_for_each(|it| gl.enable(it))?;
    gl.cover(0.5);
    assert_eq!(gl.picture(), [GREEN; 4]);
    let (window, colour, coordinates) =
        ([1.5, 0.0, 0.5, 2.0], [0.0, 1.0, 0.0, 1.0], [3.0, 0.0, 0.0, 1.0]);
    let fed = fed_back(gl, |gl| {
        gl.draw(POINTS, &[[1.0, -2.0, 0.0, 2.0]]);
        Ok(())
    });
    assert_eq!(fed, [Fed { window, colour, coordinates }]);
    gl.raster_pos([1.0, -2.0, 0.0, 2.0])?;
    let raster = [CURRENT_RASTER_POSITION, CURRENT_RASTER_COLOR, CURRENT_RASTER_TEXTURE_COORDS];
    assert_eq!(raster.map(|name| gl.numbers(name)), [window, colour, coordinates]);
    gl.raster_pos([2.0, 0.0])?;
    assert_eq!(gl.numbers(CURRENT_RASTER_POSITION_VALID), [0.0]);
    Ok(())
}

#[test]
fn only_a_back_polygon_in_two_sided_mode_takes_the_back_colours() -> Result {
    let (gl, rng) = (&mut full(1), &mut seeded(6));
    run(gl, "MOV o[COL0], c[0]; MOV o[COL1], c[1]; MOV o[BFC0], c[2]; MOV o[BFC1], c[3];")?;
    gl.light_model(LIGHT_MODEL_TWO_SIDE, &[1.0])?;
    gl.enable(LIGHTING)?;
    for case in 0..64 {
        let [is_two_sided, is_back, is_point] = from_fn(|bit| case >> bit & 1 != 0);
        let colours = [(); 4].map(|()| between::<4>(rng, -0.3, 0.9));
        gl.program_parameters(VP, 0, &colours)?;
        switch(gl, VERTEX_PROGRAM_TWO_SIDE_NV, is_two_sided)?;
        gl.front_face(if is_back { CW } else { CCW })?;
        if is_point {
            gl.draw(POINTS, &[[0.0; 2]])
        } else {
            gl.cover(0.0)
        }
        let face = if is_two_sided && is_back && !is_point { 2 } else { 0 };
        let held = |at: usize, lane: usize| f64::from(colours[at][lane]).clamp(0.0, 1.0);
        let expected = from_fn(|i| held(face, i) + if i < 3 { held(face + 1, i) } else { 0.0 });
        assert_colour(gl.pixel(0, 0), expected, 1.6, case);
    }
    Ok(())
}

#[test]
fn each_unit_takes_its_own_coordinates_and_divides_by_q() -> Result {
    for unit in 0..4 {
        let gl = &mut full(1);
        let all: String = (0..8).map(|at| format!("MOV o[TEX{at}], c[{at}];")).collect();
        run(gl, &all)?;
        let given: [[f32; 4]; 8] =
            from_fn(|at| [0.2 + 0.2 * at as f32, 1.5 - 0.1 * at as f32, 0.0, 2.0]);
        gl.program_parameters(VP, 0, &given)?;
        gl.active_texture(TEXTURE0 + unit)?;
        ramp(gl)?;
        gl.matrix_mode(TEXTURE)?;
        gl.scale(0.0, 0.0, 0.0)?;
        gl.cover(0.0);
        let [s, t, _, q] = given[unit as usize].map(f64::from);
        assert_colour(gl.pixel(0, 0), [s / q, t / q, 0.0, 1.0], 1.5, unit);
    }
    Ok(())
}

#[test]
fn a_point_takes_the_programs_size_if_that_is_asked_for_and_written() -> Result {
    let gl = &mut full(80);
    gl.point_size(3.0)?;
    // The fixed stage's limits and attenuation do not count.
    gl.point_parameter(POINT_SIZE_MAX, &[2.0])?;
    gl.point_parameter(POINT_DISTANCE_ATTENUATION, &[9.0, 0.0, 0.0])?;
    let writes = "MOV o[PSIZ], v[7];";
    let cases = [(false, writes, 9.0, 3), (true, "", 9.0, 3), (true, writes, 9.4, 9)];
    for (is_asked, more, size, side) in
        cases.into_iter().chain([(true, writes, -5.0, 1), (true, writes, 1e9, 64)])
    {
        run(gl, more)?;
        switch(gl, VERTEX_PROGRAM_POINT_SIZE_NV, is_asked)?;
        gl.wipe();
        gl.vertex_attrib(7, [size, 20.0])?;
        gl.draw(POINTS, &[[0.0; 2]]);
        assert_eq!(gl.picture().iter().filter(|&&it| it != BLANK).count(), side * side, "{size}");
    }
    Ok(())
}

#[test]
fn edge_flags_still_hide_edges() -> Result {
    let gl = &mut full(8);
    gl.polygon_mode(FRONT, LINE)?;
    run(gl, "")?;
    let [programmed, fixed] = [true, false].map(|is_programmed| {
        switch(gl, VP, is_programmed).unwrap();
        [[true; 3], [true, false, true], [false; 3]].map(|flags| {
            gl.wipe();
            gl.begin(TRIANGLES).unwrap();
            for (flag, corner) in flags.into_iter().zip([[-0.9, -0.9], [0.9, -0.9], [-0.9, 0.9]]) {
                gl.edge_flag(flag);
                gl.vertex(corner);
            }
            gl.end().unwrap();
            gl.sketch()
        })
    });
    assert!(programmed == fixed && fixed[0] != fixed[1] && fixed[1] != fixed[2]);
    Ok(())
}

#[test]
fn a_bitmap_takes_the_colours_and_the_fog_that_the_program_gave_the_raster_position() -> Result {
    let gl = &mut full(1);
    run(gl, "MOV o[COL0], c[0]; MOV o[COL1], c[1]; MOV o[FOGC], c[1].w;")?;
    gl.program_parameters(VP, 0, &[[0.5, 0.0, 0.25, 1.0], [0.25, 0.5, 0.0, 0.7]])?;
    gl.raster_pos([-1.0, -1.0])?;
    gl.program_parameters(VP, 0, &[[0.0; 4]; 2])?;
    gl.enable(FOG)?;
    gl.bitmap([1, 1], [0.0; 2], [0.0; 2], Some(&vec![0xff_u8; 4]))?;
    let factor = (-0.7_f64).exp();
    assert_colour(gl.pixel(0, 0), [0.75 * factor, 0.5 * factor, 0.25 * factor, 1.0], 1.5, ());
    Ok(())
}
