//! EXT_vertex_weighting.

use super::*;

/// Poses both modelview matrices.
fn pose_both(gl: &mut Context, rng: &mut SmallRng) -> [Pose; 2] {
    [MODELVIEW0_EXT, MODELVIEW1_EXT].map(|mode| {
        let pose = Pose::random(rng, 1.0);
        gl.matrix_mode(mode).and(gl.load_identity()).unwrap();
        pose.multiply(gl);
        pose
    })
}

fn blend(weight: f32, [first, second]: [[f64; 3]; 2]) -> [f64; 3] {
    from_fn(|axis| f64::from(weight) * first[axis] + (1.0 - f64::from(weight)) * second[axis])
}

#[test]
fn positions_and_normals_are_blended_before_all_that_uses_eye_coordinates() -> Result {
    let (gl, rng) = (&mut full(16), &mut seeded(14));
    see_all_round(gl)?;
    gl.tex_gen(Q, EYE_PLANE, &[1.0, 2.0, 3.0, 4.0])?;
    gl.light(LIGHT0, POSITION, &[1.0, 2.0, 0.0, 1.0])?;
    gl.material(FRONT, AMBIENT, &[0.0; 4])?;
    [S, T, R]
        .into_iter()
        .try_for_each(|it| gl.tex_gen(it, TEXTURE_GEN_MODE, &[NORMAL_MAP as f32]))?;
    (TEXTURE_GEN_S..=TEXTURE_GEN_Q)
        .chain([VERTEX_WEIGHTING_EXT, LIGHTING, LIGHT0])
        .try_for_each(|it| gl.enable(it))?;
    for _ in 0..300 {
        let (poses, [weight]) = (pose_both(gl, rng), between(rng, -0.3, 1.3));
        let (point, normal) = (between::<3>(rng, -1.0, 1.0), between::<3>(rng, -0.5, 0.5));
        let ((rescales, normalizes), w): ((bool, bool), f32) =
            (rng.r#gen(), [1.0, 2.0][rng.gen_range(0..2)]);
        switch(gl, RESCALE_NORMAL, rescales).and(switch(gl, NORMALIZE, normalizes))?;
        gl.vertex_weight([weight]);
        gl.normal(normal);
        let fed = fed_back(gl, |gl| {
            gl.draw(POINTS, &[[w * point[0], w * point[1], w * point[2], w]]);
            Ok(())
        });

        let (eye @ [x, y, z], w) = (blend(weight, poses.map(|it| it.point(point))), f64::from(w));
        let rescaled = |pose: Pose| {
            pose.normal(normal).map(|it| it * if rescales { pose.stretch[2] } else { 1.0 })
        };
        let normal = blend(weight, poses.map(rescaled));
        let normal @ [s, t, r] = if normalizes { unit(normal) } else { normal };
        let lit = 0.8 * dot(normal, unit(from_fn(|axis| [1.0, 2.0, 0.0][axis] - eye[axis])));
        assert_near(&fed[0].window, &[8.0 + x, 8.0 + y, 0.5 + z / 16.0, w], 1e-5);
        assert_near(&fed[0].coordinates, &[s, t, r, w * (x + 2.0 * y + 3.0 * z + 4.0)], 2e-5);
        assert_near(&fed[0].colour[..1], &[lit.clamp(0.0, 1.0)], 1e-5);
    }
    Ok(())
}

#[test]
fn the_device_blends_an_array_of_weights_and_clips_and_fogs_the_result() -> Result {
    let gl = &mut full(8);
    gl.clip_plane(CLIP_PLANE0, [-1.0, 0.0, 0.0, 0.5])?;
    gl.translate(-0.875, 0.125, 0.0)?;
    gl.matrix_mode(MODELVIEW1_EXT)?;
    gl.translate(1.125, 0.125, -1.0)?;
    gl.vertex_pointer(2, FLOAT, 0, memory(&[0.0; 8]))?;
    gl.vertex_weight_pointer(1, FLOAT, 0, memory(&[1.0, 0.75, 0.375, 0.125]))?;
    [VERTEX_ARRAY, VERTEX_WEIGHT_ARRAY_EXT]
        .into_iter()
        .try_for_each(|it| gl.enable_client_state(it))?;
    [VERTEX_WEIGHTING_EXT, CLIP_PLANE0, FOG].into_iter().try_for_each(|it| gl.enable(it))?;
    gl.draw_arrays(POINTS, 0, 4)?;
    assert_eq!(gl.sketch()[3], "#.#..#..");
    let factor = (-0.625_f64).exp();
    assert_colour(gl.pixel(5, 4), [factor, factor, factor, 1.0], 1.5, ());

    gl.vertex_weight([0.0]);
    gl.raster_pos([0.0; 2])?;
    assert_eq!(gl.numbers(CURRENT_RASTER_POSITION), [0.5, 4.5, 0.5, 1.0], "it is never weighted");
    Ok(())
}

#[test]
fn the_second_stack_and_the_array_have_their_state_and_errors() -> Result {
    let gl = &mut full(1);
    gl.matrix_mode(MODELVIEW1_EXT)?;
    assert_eq!(gl.pop_matrix(), Err(sinopia_driver::Error::StackUnderflow));
    (1..32).try_for_each(|_| gl.push_matrix())?;
    assert_eq!(gl.push_matrix(), Err(sinopia_driver::Error::StackOverflow));
    gl.translate(7.0, 0.0, 0.0)?;
    assert_eq!(
        [MODELVIEW0_MATRIX_EXT, MODELVIEW1_MATRIX_EXT].map(|it| gl.numbers(it)[12]),
        [0.0, 7.0]
    );
    assert_eq!(
        [MODELVIEW0_STACK_DEPTH_EXT, MODELVIEW1_STACK_DEPTH_EXT].map(|it| gl.numbers(it)),
        [[1.0], [32.0]]
    );

    gl.vertex_weight_pointer(1, FLOAT, 12, Arc::new(sinopia_driver::Offset(48)))?;
    assert_eq!(gl.vertex_weight_pointer(2, FLOAT, 0, memory(&[])), Err(InvalidValue));
    assert_eq!(gl.vertex_weight_pointer(1, DOUBLE, 0, memory(&[])), Err(InvalidEnum));
    assert_eq!(gl.vertex_weight_pointer(1, FLOAT, -1, memory(&[])), Err(InvalidValue));
    let names = [
        VERTEX_WEIGHT_ARRAY_SIZE_EXT,
        VERTEX_WEIGHT_ARRAY_TYPE_EXT,
        VERTEX_WEIGHT_ARRAY_STRIDE_EXT,
    ];
    assert_eq!(names.map(|it| gl.numbers(it)), [[1.0], [FLOAT.into()], [12.0]]);
    assert_eq!(gl.get_pointer(VERTEX_WEIGHT_ARRAY_POINTER_EXT), Ok(48));
    assert_eq!(gl.numbers(CURRENT_VERTEX_WEIGHT_EXT), [1.0]);
    assert_saved(VERTEX_WEIGHTING_EXT, TRANSFORM_BIT | ENABLE_BIT, |gl| {
        gl.enable(VERTEX_WEIGHTING_EXT)
    });
    assert_saved(CURRENT_VERTEX_WEIGHT_EXT, CURRENT_BIT, |gl| gl.vertex_attrib(1, [0.5]));
    Ok(())
}

#[test]
fn an_interleaved_format_disables_the_arrays_of_the_extensions() -> Result {
    let (gl, arrays) =
        (&mut full(1), [VERTEX_WEIGHT_ARRAY_EXT, FOG_COORDINATE_ARRAY, SECONDARY_COLOR_ARRAY]);
    arrays.into_iter().try_for_each(|it| gl.enable_client_state(it))?;
    gl.interleaved_arrays(V2F, 0, memory(&[]))?;
    assert_eq!(arrays.map(|it| gl.is_enabled(it)), [Ok(false); 3]);
    Ok(())
}
