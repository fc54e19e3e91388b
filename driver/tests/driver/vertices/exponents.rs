//! NV_light_max_exponent.

use super::*;

#[test]
fn highlights_and_spots_are_raised_to_exponents_up_to_the_limit() -> Result {
    let (gl, rng) = (&mut full(1), &mut seeded(21));
    gl.light_model(LIGHT_MODEL_AMBIENT, &[0.0; 4])
        .and(gl.light_model(LIGHT_MODEL_TWO_SIDE, &[1.0]))?;
    gl.light(LIGHT0, POSITION, &[0.0, 0.0, 5.0, 1.0]).and(gl.light(
        LIGHT0,
        SPOT_CUTOFF,
        &[40.0],
    ))?;
    gl.material(FRONT_AND_BACK, DIFFUSE, &[1.0, 0.0, 0.0, 1.0])?;
    gl.material(FRONT_AND_BACK, SPECULAR, &[0.0, 1.0, 0.0, 1.0])?;
    [LIGHTING, LIGHT0].into_iter().try_for_each(|it| gl.enable(it))?;
    gl.shade_model(FLAT)?;
    for case in 0..400 {
        let [is_back, is_per_vertex] = from_fn(|bit| case >> bit & 1 != 0);
        let [shininess, exponent] =
            from_fn(|_| [0.0, 128.0, 1024.0, rng.gen_range(1.0..1024.0)][rng.gen_range(0..4)]);
        let ([tilt, aim], side) = (between::<2>(rng, 0.0, 0.07), if is_back { -1.0 } else { 1.0 });
        let face = if is_back { BACK } else { FRONT };
        gl.light(LIGHT0, SPOT_EXPONENT, &[exponent])?;
        gl.light(LIGHT0, SPOT_DIRECTION, &[aim.sin(), 0.0, -aim.cos()])?;
        gl.front_face(if is_back { CW } else { CCW })?;
        gl.material(FRONT_AND_BACK, SHININESS, &[1.0])?;
        gl.material(face, SHININESS, &[if is_per_vertex { 2.0 } else { shininess }])?;
        gl.normal([tilt.sin(), 0.0, side * tilt.cos()]);
        gl.begin(TRIANGLES)?;
        gl.vertex([4.0, 0.0]);
        gl.vertex([0.0, 4.0]);
        gl.material(face, SHININESS, &[shininess])?;
        gl.vertex([-1e-2, -1e-2]);
        gl.end()?;

        let towards = unit([1e-2, 1e-2, 5.0]);
        let [tilt, aim, shininess, exponent] = [tilt, aim, shininess, exponent].map(f64::from);
        let normal = [f64::from(side) * tilt.sin(), 0.0, tilt.cos()];
        let spot = dot(towards, [-aim.sin(), 0.0, aim.cos()]).powf(exponent);
        let highlight =
            dot(normal, unit([towards[0], towards[1], towards[2] + 1.0])).powf(shininess);
        assert_colour(
            gl.pixel(0, 0),
            [spot * dot(normal, towards), spot * highlight, 0.0, 1.0],
            0.8,
            case,
        );
    }
    Ok(())
}

#[test]
fn an_exponent_beyond_the_limit_is_refused() {
    let gl = &mut full(1);
    assert_eq!([MAX_SHININESS_NV, MAX_SPOT_EXPONENT_NV].map(|it| gl.numbers(it)), [[1024.0]; 2]);
    assert_eq!(gl.material(FRONT, SHININESS, &[1024.5]), Err(InvalidValue));
    assert_eq!(gl.light(LIGHT3, SPOT_EXPONENT, &[1024.5]), Err(InvalidValue));
}

/// Sharp exponents make the longest lighting, and the other extensions add what they can to it.
#[test]
fn the_longest_fixed_stage_fits_the_device() -> Result {
    let rng = &mut seeded(22);
    for case in 0..16 {
        let (gl, [varies, separates, tracks, is_all_embossed]) =
            (&mut full(1), from_fn(|bit| case >> bit & 1 != 0));
        for light in LIGHT0..=LIGHT7 {
            gl.light(light, POSITION, &[0.0, 0.0, 50.0, 1.0])
                .and(gl.light(light, DIFFUSE, &[0.1; 4]))?;
            gl.light(light, AMBIENT, &[0.02; 4]).and(gl.light(light, SPECULAR, &[0.02; 4]))?;
            gl.light(light, SPOT_CUTOFF, &[80.0]).and(gl.light(light, SPOT_EXPONENT, &[200.0]))?;
            gl.light(light, LINEAR_ATTENUATION, &[0.01]).and(gl.enable(light))?;
        }
        for (unit, lane) in (0..4).flat_map(|unit| (0..4).map(move |lane| (unit, lane))) {
            let mixed = [SPHERE_MAP, REFLECTION_MAP, NORMAL_MAP, EYE_LINEAR][lane as usize];
            let mode =
                if unit % 2 == 1 && (lane == 3 || is_all_embossed) { EMBOSS_MAP_NV } else { mixed };
            gl.active_texture(TEXTURE0 + unit)
                .and(ramp(gl))
                .and(gl.enable(TEXTURE_GEN_S + lane))?;
            gl.tex_gen(S + lane, TEXTURE_GEN_MODE, &[mode as f32])?;
            gl.tex_env(TEXTURE_ENV, TEXTURE_ENV_MODE, &[BLEND as f32])?;
            gl.matrix_mode(TEXTURE).and(gl.scale(2.0, 1.0, 1.0))?;
        }
        gl.light_model(LIGHT_MODEL_TWO_SIDE, &[1.0])
            .and(gl.light_model(LIGHT_MODEL_LOCAL_VIEWER, &[1.0]))?;
        gl.material(FRONT_AND_BACK, SHININESS, &[500.0]).and(gl.material(
            FRONT_AND_BACK,
            SPECULAR,
            &[1.0; 4],
        ))?;
        gl.fog(FOG_DISTANCE_MODE_NV, &[EYE_RADIAL_NV as f32]).and(gl.fog(FOG_DENSITY, &[0.0]))?;
        gl.point_parameter(POINT_DISTANCE_ATTENUATION, &[1.0; 3])
            .and(gl.polygon_mode(BACK, LINE))?;
        let switches = [LIGHTING, NORMALIZE, FOG, VERTEX_WEIGHTING_EXT];
        (CLIP_PLANE0..=CLIP_PLANE5).chain(switches).try_for_each(|it| gl.enable(it))?;
        switch(gl, COLOR_MATERIAL, tracks).and(gl.shade_model(FLAT))?;
        let vertices = [[-1.0, -1.0, 1.0, 2.0], [1.0, -1.0, 1.0, 2.0], [0.0, 1.0, 1.0, 2.0]];
        let colours = vertices.map(|_| between::<4>(rng, 0.5, 1.0));
        let draw = |gl: &mut Rig| {
            gl.begin(TRIANGLES)?;
            for (vertex, colour) in vertices.into_iter().zip(colours) {
                gl.color(colour);
                gl.edge_flag(colour[0] > 0.7);
                for name in [AMBIENT, DIFFUSE, SPECULAR, EMISSION].into_iter().filter(|_| varies) {
                    gl.material(FRONT_AND_BACK, name, &colour.map(|it| it / 4.0))?;
                }
                gl.vertex(vertex);
            }
            gl.end()
        };
        // The host has no limits. The textures have no blue, so that shows the lighting alone.
        let expected = 255.0 * fed_back(gl, draw)[0].colour[2];
        gl.light_model(LIGHT_MODEL_COLOR_CONTROL, &[(SINGLE_COLOR + u32::from(separates)) as f32])?;
        draw(gl)?;
        assert!((30.0..250.0).contains(&expected), "{expected}");
        let found = f64::from(gl.pixel(0, 0)[2]);
        assert!((found - expected).abs() <= 1.6, "{case}: {found} is not {expected}");
        assert_eq!((gl.get_error()?, gl.gpu.fault()), (NO_ERROR, None));
    }
    Ok(())
}
