//! EXT_secondary_color.

use super::*;

#[test]
fn the_secondary_colour_is_added_after_texturing_and_before_fog_unless_lighting_replaces_it()
-> Result {
    let (gl, rng) = (&mut full(1), &mut seeded(17));
    ramp(gl)?;
    gl.tex_env(TEXTURE_ENV, TEXTURE_ENV_MODE, &[MODULATE as f32])?;
    gl.tex_coord([0.75, 0.25]);
    gl.light_model(LIGHT_MODEL_AMBIENT, &[1.0; 4])?;
    gl.enable(COLOR_MATERIAL)?;
    for case in 0..320 {
        let [sums, is_textured, is_fogged, is_lit, is_bitmap] = from_fn(|bit| case >> bit & 1 != 0);
        let switches =
            [(COLOR_SUM, sums), (TEXTURE_2D, is_textured), (FOG, is_fogged), (LIGHTING, is_lit)];
        switches.into_iter().try_for_each(|(name, on)| switch(gl, name, on))?;
        let (primary, secondary) = (between::<4>(rng, 0.0, 1.0), between::<3>(rng, -0.3, 1.2));
        gl.color(primary);
        gl.secondary_color(secondary);
        if is_bitmap {
            gl.raster_pos([-1.0, -1.0, 0.5])?;
            gl.secondary_color([0.0; 3]);
            gl.bitmap([1, 1], [0.0; 2], [0.0; 2], Some(&vec![0xff_u8; 4]))?;
        } else {
            gl.cover(0.5);
        }
        let [red, green, blue] = from_fn(|at| {
            let texel = if is_textured { [0.75, 0.25, 0.0][at] } else { 1.0 };
            let added = if sums && !is_lit { secondary[at].clamp(0.0, 1.0) } else { 0.0 };
            f64::from(primary[at] * texel + added).min(1.0)
                * if is_fogged { (-0.5_f64).exp() } else { 1.0 }
        });
        assert_colour(gl.pixel(0, 0), [red, green, blue, primary[3].into()], 2.0, case);
    }
    Ok(())
}

#[test]
fn an_array_of_secondary_colours_is_shaded_as_the_primary_one_is() -> Result {
    let gl = &mut full(8);
    let colours = Arc::new(vec![255_u8, 0, 40, 0, 200, 0, 9, 30, 255]);
    gl.vertex_pointer(2, FLOAT, 0, memory(&[-1.0, -1.0, 1.5, -1.0, -1.0, 1.5]))?;
    gl.color_pointer(3, UNSIGNED_BYTE, 0, colours.clone())?;
    gl.secondary_color_pointer(3, UNSIGNED_BYTE, 0, colours)?;
    gl.enable_client_state(VERTEX_ARRAY).and(gl.enable(COLOR_SUM))?;
    for model in [SMOOTH, FLAT] {
        gl.shade_model(model)?;
        let [primary, secondary] = [COLOR_ARRAY, SECONDARY_COLOR_ARRAY].map(|array| {
            gl.wipe();
            gl.color([0.0; 3]);
            gl.secondary_color([0.0; 3]);
            gl.enable_client_state(array)
                .and(gl.draw_arrays(TRIANGLES, 0, 3))
                .and(gl.disable_client_state(array))
                .unwrap();
            gl.picture()
        });
        assert!(primary == secondary && (primary[0] == primary[4]) == (model == FLAT));
    }
    Ok(())
}

#[test]
fn the_colour_the_switch_and_the_array_have_their_state_and_errors() -> Result {
    let gl = &mut full(1);
    assert_eq!(gl.secondary_color_pointer(4, FLOAT, 0, memory(&[])), Err(InvalidValue));
    assert_eq!(gl.secondary_color_pointer(3, _2_BYTES, 0, memory(&[])), Err(InvalidEnum));
    assert_eq!(gl.secondary_color_pointer(3, FLOAT, -1, memory(&[])), Err(InvalidValue));
    gl.secondary_color_pointer(3, UNSIGNED_SHORT, 8, Arc::new(sinopia_driver::Offset(48)))?;
    let names =
        [SECONDARY_COLOR_ARRAY_SIZE, SECONDARY_COLOR_ARRAY_TYPE, SECONDARY_COLOR_ARRAY_STRIDE];
    assert_eq!(names.map(|it| gl.numbers(it)), [[3.0], [UNSIGNED_SHORT.into()], [8.0]]);
    assert_eq!(gl.get_pointer(SECONDARY_COLOR_ARRAY_POINTER), Ok(48));
    gl.secondary_color([1.0, 0.0, 0.0]);
    assert_eq!(
        Vec::from_iter(gl.get(CURRENT_SECONDARY_COLOR)?.integers()),
        [i32::MAX, 0, 0, i32::MAX]
    );
    assert_saved(COLOR_SUM, FOG_BIT | ENABLE_BIT, |gl| gl.enable(COLOR_SUM));
    assert_saved(CURRENT_SECONDARY_COLOR, CURRENT_BIT, |gl| gl.vertex_attrib(4, [0.5]));
    Ok(())
}
