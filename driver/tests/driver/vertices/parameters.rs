//! Parameters, tracked matrices and state programs (NV_vertex_program, 2.14.1.2, 2.14.4 and 2.14.5).

use super::*;

type Matrix = [[f64; 4]; 4];

fn parameter(gl: &mut Context, index: u32) -> [f64; 4] {
    doubles(gl.get_program_parameter(VP, index, PROGRAM_PARAMETER_NV)).try_into().unwrap()
}

fn rows(gl: &mut Context, first: u32) -> Matrix {
    from_fn(|row| parameter(gl, first + row as u32))
}

fn transposed(matrix: Matrix) -> Matrix {
    from_fn(|row| matrix.map(|it| it[row]))
}

fn product(left: Matrix, right: Matrix) -> Matrix {
    left.map(|row| transposed(right).map(|column| dot(row, column)))
}

/// Loads a matrix that is far from singular.
fn load(gl: &mut Context, mode: Enum, rng: &mut SmallRng) -> Matrix {
    let matrix =
        from_fn(|i| from_fn(|j| rng.gen_range(-1.0..1.0) + if i == j { 4.0 } else { 0.0 }));
    gl.matrix_mode(mode).unwrap();
    gl.load_matrix(transposed(matrix).as_flattened().try_into().unwrap()).unwrap();
    matrix
}

#[test]
fn parameters_start_at_zero_and_a_command_that_fails_sets_none() -> Result {
    let gl = &mut full(1);
    gl.program_parameters(VP, 94, &[[1.0, 2.0, 3.0, 4.0], [5.0; 4]])?;
    gl.track_matrix(VP, 8, COLOR, IDENTITY_NV)?;
    assert_eq!(gl.program_parameters(VP, 94, &[[9.0; 4]; 3]), Err(InvalidValue));
    assert_eq!(gl.program_parameters(VP, 7, &[[9.0; 4]; 2]), Err(InvalidOperation));
    assert_eq!(gl.program_parameter(VP, 11, [9.0]), Err(InvalidOperation));
    assert_eq!(gl.program_parameter(VP, 96, [9.0]), Err(InvalidValue));
    assert_eq!(gl.program_parameter(VP, u32::MAX, [9.0]), Err(InvalidValue));
    assert_eq!(gl.program_parameter(VSP, 7, [9.0]), Err(InvalidEnum));
    assert_eq!(gl.get_program_parameter(VP, 96, PROGRAM_PARAMETER_NV), Err(InvalidValue));
    assert_eq!(gl.get_program_parameter(VP, 0, TRACK_MATRIX_NV), Err(InvalidEnum));
    assert_eq!([7, 94, 95].map(|it| parameter(gl, it)), [[0.0; 4], [1.0, 2.0, 3.0, 4.0], [5.0; 4]]);
    Ok(())
}

#[test]
fn parameters_follow_the_rows_of_each_matrix_in_each_form() -> Result {
    let (gl, rng) = (&mut full(1), &mut seeded(3));
    let identity: Matrix = from_fn(|i| from_fn(|j| (i == j).into()));
    let forms = [IDENTITY_NV, TRANSPOSE_NV, INVERSE_NV, INVERSE_TRANSPOSE_NV];
    gl.active_texture(TEXTURE2)?;
    let plain = [MODELVIEW, PROJECTION, TEXTURE, COLOR, MATRIX0_NV, MATRIX7_NV];
    for name in plain.into_iter().chain([TEXTURE2, MODELVIEW_PROJECTION_NV]) {
        for (address, form) in (80..).step_by(4).zip(forms) {
            gl.track_matrix(VP, address, name, form)?;
            assert_eq!(doubles(gl.get_track_matrix(VP, address, TRACK_MATRIX_NV)), [name.into()]);
            let found = gl.get_track_matrix(VP, address, TRACK_MATRIX_TRANSFORM_NV);
            assert_eq!(doubles(found), [form.into()]);
        }
        let matrix = match name {
            MODELVIEW_PROJECTION_NV => product(load(gl, PROJECTION, rng), load(gl, MODELVIEW, rng)),
            TEXTURE2 => load(gl, TEXTURE, rng),
            _ => load(gl, name, rng),
        };
        let [same, turned, inverse, both] = [80, 84, 88, 92].map(|it| rows(gl, it));
        let pairs = [
            (same, matrix),
            (transposed(turned), matrix),
            (product(inverse, matrix), identity),
            (product(transposed(both), matrix), identity),
        ];
        pairs.iter().for_each(|(a, b)| assert_near(a.as_flattened(), b.as_flattened(), 2e-6));
    }
    Ok(())
}

#[test]
fn parameters_keep_their_last_values_when_tracking_ends() -> Result {
    let (gl, rng) = (&mut full(1), &mut seeded(4));
    assert_eq!(doubles(gl.get_track_matrix(VP, 92, TRACK_MATRIX_NV)), [NONE.into()]);
    assert_eq!(
        doubles(gl.get_track_matrix(VP, 92, TRACK_MATRIX_TRANSFORM_NV)),
        [IDENTITY_NV.into()]
    );
    gl.track_matrix(VP, 4, MATRIX3_NV, IDENTITY_NV)?;
    let mut expected = load(gl, MATRIX3_NV, rng);
    gl.push_matrix()?;
    let above = load(gl, MATRIX3_NV, rng);
    assert_eq!(gl.numbers(CURRENT_MATRIX_NV), transposed(above).as_flattened());
    assert_eq!(gl.numbers(CURRENT_MATRIX_STACK_DEPTH_NV), [2.0]);
    gl.pop_matrix()?;
    gl.track_matrix(VP, 4, NONE, INVERSE_NV)?;
    gl.load_identity()?;
    gl.program_parameter(VP, 5, [2.0; 4])?;
    expected[1] = [2.0; 4];
    assert_near(rows(gl, 4).as_flattened(), expected.as_flattened(), 1e-6);
    Ok(())
}

#[test]
fn wrong_tracks_are_refused() {
    let gl = &mut full(1);
    assert_eq!(gl.numbers(MAX_TRACK_MATRICES_NV), [8.0]);
    assert_eq!(gl.numbers(MAX_TRACK_MATRIX_STACK_DEPTH_NV), [32.0]);
    for address in [2, 96] {
        assert_eq!(gl.track_matrix(VP, address, COLOR, IDENTITY_NV), Err(InvalidValue));
        assert_eq!(gl.get_track_matrix(VP, address, TRACK_MATRIX_NV), Err(InvalidValue));
    }
    for matrix in [MATRIX0_NV + 8, TEXTURE4, MODELVIEW1_EXT, FOG] {
        assert_eq!(gl.track_matrix(VP, 0, matrix, IDENTITY_NV), Err(InvalidEnum));
    }
    assert_eq!(gl.track_matrix(VP, 0, COLOR, NONE), Err(InvalidEnum));
    assert_eq!(gl.track_matrix(VSP, 0, COLOR, IDENTITY_NV), Err(InvalidEnum));
    assert_eq!(gl.get_track_matrix(VP, 0, PROGRAM_PARAMETER_NV), Err(InvalidEnum));
    assert_eq!(gl.matrix_mode(MATRIX0_NV + 8), Err(InvalidEnum));
}

#[test]
fn a_program_on_the_tracked_matrices_draws_what_the_fixed_stage_does() -> Result {
    let (gl, rng) = (&mut full(32), &mut seeded(5));
    let rows: String = (0..4)
        .map(|at| format!("DP4 o[HPOS].{}, c[{}], v[0];", &"xyzw"[at..=at], 8 + at))
        .collect();
    run(gl, &format!("{rows} MOV o[COL0], v[COL0];"))?;
    gl.track_matrix(VP, 8, MODELVIEW_PROJECTION_NV, IDENTITY_NV)?;
    gl.matrix_mode(PROJECTION)?;
    gl.frustum(-0.4, 0.4, -0.4, 0.4, 1.0, 9.0)?;
    gl.matrix_mode(MODELVIEW)?;
    gl.enable(DEPTH_TEST)?;
    let poses = [(); 6].map(|()| Pose::random(rng, 1.0));
    let [programmed, fixed] = [true, false].map(|is_programmed| {
        switch(gl, VP, is_programmed).unwrap();
        gl.wipe();
        for pose in poses {
            gl.load_identity().unwrap();
            pose.multiply(gl);
            gl.color(pose.stretch.map(|it| it as f32));
            gl.draw(TRIANGLES, &[[-1.0, -1.0, 1.0], [1.0, -1.0, 0.0], [0.0, 1.0, -1.0]]);
        }
        (gl.picture(), gl.depths())
    });
    assert!(programmed == fixed && fixed.0.iter().filter(|&&it| it != BLANK).count() > 200);
    Ok(())
}

#[test]
fn a_state_program_reads_what_it_wrote_and_comes_between_draws() -> Result {
    let gl = &mut full(2);
    let text = "!!VSP1.0
        DP3 R0.w, v[0], v[0]; RSQ R0.w, R0.w; MUL c[20].xyz, v[0], R0.w;
        ARL A0.x, v[0].w; DP4 c[21].x, c[A0.x + 1], c[A0.x + 1]; MOV R1, c[0]; DP3 c[21].y, R1, c[20];
        END";
    gl.load_program(VSP, 2, text.as_bytes())?;
    gl.track_matrix(VP, 0, MODELVIEW, IDENTITY_NV)?;
    gl.scale(7.0, 1.0, 1.0)?;
    gl.program_parameter(VP, 20, [1.0, 0.0, 0.0, 1.0])?;
    run(gl, "MOV o[COL0], c[20];")?;
    gl.rect(-1.0, -1.0, 0.0, 1.0)?;
    gl.execute_program(VSP, 2, [2.0, 3.0, 6.0, 19.5])?;
    gl.rect(0.0, -1.0, 1.0, 1.0)?;
    assert_near(&parameter(gl, 21), &[2.0, 2.0, 0.0, 0.0], 1e-6);
    assert_eq!(gl.pixel(0, 0), RED);
    assert_colour(gl.pixel(1, 0), [2.0, 3.0, 6.0, 7.0].map(|it| it / 7.0), 0.8, ());

    gl.track_matrix(VP, 20, COLOR, IDENTITY_NV)?;
    assert_eq!(gl.execute_program(VSP, 2, [1.0; 4]), Err(InvalidOperation));
    Ok(())
}
