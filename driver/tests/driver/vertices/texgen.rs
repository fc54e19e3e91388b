//! NV_texgen_reflection and NV_texgen_emboss.

use super::*;

fn generate(gl: &mut Context, modes: &[Enum]) -> Result {
    (0..).zip(modes).try_for_each(|(lane, &mode)| {
        gl.tex_gen(S + lane, TEXTURE_GEN_MODE, &[mode as f32]).and(gl.enable(TEXTURE_GEN_S + lane))
    })
}

#[test]
fn each_coordinate_takes_its_lane_of_the_reflection_or_of_the_normal() -> Result {
    let (gl, rng) = (&mut full(1), &mut seeded(19));
    see_all_round(gl)?;
    for case in 0..400 {
        let (pose, point, given) =
            (Pose::random(rng, 1.0), between(rng, -1.0, 1.0), between(rng, -0.5, 0.5));
        let modes: [Enum; 3] = from_fn(|lane| [REFLECTION_MAP, NORMAL_MAP][case >> lane & 1]);
        let normalizes = rng.r#gen();
        gl.active_texture(TEXTURE0 + rng.gen_range(0..4))?;
        generate(gl, &modes).and(switch(gl, NORMALIZE, normalizes)).and(gl.load_identity())?;
        pose.multiply(gl);
        gl.normal(given);
        gl.raster_pos(point)?;
        let normal = if normalizes { unit(pose.normal(given)) } else { pose.normal(given) };
        let outward = unit(pose.point(point));
        let [s, t, r] = from_fn(|lane| match modes[lane] {
            NORMAL_MAP => normal[lane],
            _ => outward[lane] - 2.0 * normal[lane] * dot(normal, outward),
        });
        assert_near(&gl.numbers(CURRENT_RASTER_TEXTURE_COORDS), &[s, t, r, 1.0], 1e-5);
    }
    Ok(())
}

#[test]
fn embossing_shifts_the_coordinates_of_the_unit_before_towards_a_light() -> Result {
    let rng = &mut seeded(20);
    for case in 0..200 {
        let (gl, odd, light) = (&mut full(1), TEXTURE1 + 2 * (case % 2), LIGHT0 + case % 8);
        let (pose, point) = (Pose::random(rng, 1.0), between::<3>(rng, -1.0, 1.0));
        let [normal, tangent, lamp] = [(); 3].map(|()| between::<3>(rng, -2.0, 2.0));
        let (constants, [s, t], w) =
            (between::<2>(rng, -0.2, 0.2), between(rng, 0.5, 1.5), f32::from(case % 3 != 0));
        see_all_round(gl)?;
        gl.light(light, POSITION, &[lamp[0], lamp[1], lamp[2], w])?;
        [LIGHTING, light, NORMALIZE].into_iter().try_for_each(|it| gl.enable(it))?;
        pose.multiply(gl);
        // What the unit before generates for itself does not count.
        gl.active_texture(odd - 1).and(generate(gl, &[SPHERE_MAP; 2]))?;
        gl.active_texture(odd).and(generate(gl, &[EMBOSS_MAP_NV; 4])).and(ramp(gl))?;
        for (coordinate, constant) in [S, T].into_iter().zip(constants) {
            gl.tex_gen(coordinate, EMBOSS_LIGHT_NV, &[light as f32])?;
            gl.tex_gen(coordinate, EMBOSS_CONSTANT_NV, &[constant])?;
        }
        gl.normal(normal);
        gl.multi_tex_coord(odd, tangent).and(gl.multi_tex_coord(odd - 1, [s, t, 0.3, 2.0]))?;
        gl.raster_pos(point)?;
        let found = gl.numbers(CURRENT_RASTER_TEXTURE_COORDS);
        // The device must be sent the array of the unit before, which has no texture.
        gl.multi_tex_coord(odd - 1, [0.0])?;
        gl.client_active_texture(odd - 1).and(gl.tex_coord_pointer(
            4,
            FLOAT,
            0,
            memory(&[s, t, 0.3, 2.0]),
        ))?;
        gl.vertex_pointer(3, FLOAT, 0, memory(&point))?;
        [VERTEX_ARRAY, TEXTURE_COORD_ARRAY]
            .into_iter()
            .try_for_each(|it| gl.enable_client_state(it))?;
        gl.draw_arrays(POINTS, 0, 1)?;

        let towards =
            unit(from_fn(|axis| f64::from(lamp[axis]) - f64::from(w) * pose.point(point)[axis]));
        let normal = unit(pose.normal(normal));
        let binormal = unit(cross(normal, pose.normal(tangent)));
        let s = f64::from(s) + f64::from(constants[0]) * dot(towards, binormal) * 2.0;
        let t =
            f64::from(t) - f64::from(constants[1]) * dot(towards, cross(binormal, normal)) * 2.0;
        assert_near(&found, &[s, t, 0.3, 2.0], 1e-5);
        assert_colour(gl.pixel(0, 0), [s / 2.0, t / 2.0, 0.0, 1.0], 1.5, case);
    }
    Ok(())
}

#[test]
fn the_modes_and_the_parameters_of_embossing_are_refused_where_they_mean_nothing() -> Result {
    let gl = &mut full(1);
    let settings =
        [(TEXTURE_GEN_MODE, EMBOSS_MAP_NV), (EMBOSS_LIGHT_NV, LIGHT7), (EMBOSS_CONSTANT_NV, 3)];
    for (unit, coordinate) in (0..4).flat_map(|unit| [S, T, R, Q].map(|it| (unit, it))) {
        gl.active_texture(TEXTURE0 + unit)?;
        gl.push_attrib(TEXTURE_BIT)?;
        for mode in [REFLECTION_MAP_NV, NORMAL_MAP_NV] {
            let set = gl.tex_gen(coordinate, TEXTURE_GEN_MODE, &[mode as f32]);
            assert_eq!(set.err(), (coordinate == Q).then_some(InvalidEnum));
        }
        for (name, value) in settings {
            let is_allowed = unit % 2 == 1 && (name == TEXTURE_GEN_MODE || coordinate <= T);
            assert_eq!(
                gl.tex_gen(coordinate, name, &[value as f32]).err(),
                (!is_allowed).then_some(InvalidEnum)
            );
            assert_eq!(doubles(gl.get_tex_gen(coordinate, name)) == [value.into()], is_allowed);
        }
        assert_eq!(
            gl.tex_gen(coordinate, EMBOSS_LIGHT_NV, &[(LIGHT7 + 1) as f32]),
            Err(InvalidEnum)
        );
        gl.pop_attrib()?;
        let initial = [EYE_LINEAR, LIGHT0, 1].map(|it| [f64::from(it)]);
        assert_eq!(settings.map(|it| doubles(gl.get_tex_gen(coordinate, it.0))), initial);
    }
    Ok(())
}
