//! Errors, queries and attribute groups (2.5 and chapter 6).

use crate::rig::*;
use sinopia_driver::{Context, Enum, Error, Result, Values, gl};
use std::sync::Arc;

type Command = fn(&mut Context) -> Result;

/// Every variable that `Get` knows.
fn everything(gl: &mut Context) -> Vec<(Enum, Values)> {
    let known = (0..0x8900).filter_map(|name| Some((name, gl.get(name).ok()?))).collect();
    gl.get_error().unwrap();
    known
}

/// Each attribute group, with a command that changes it and a variable that shows the change.
const CHANGES: &[(u32, Command, Enum)] = &[
    (gl::CURRENT_BIT, |gl| gl.multi_tex_coord(gl::TEXTURE0, [2.0]), gl::CURRENT_TEXTURE_COORDS),
    (gl::CURRENT_BIT, |gl| gl.raster_pos([9.0, 0.0]), gl::CURRENT_RASTER_POSITION_VALID),
    (gl::POINT_BIT, |gl| gl.point_size(1000.5), gl::POINT_SIZE),
    (gl::LINE_BIT, |gl| gl.line_stipple(3, 7), gl::LINE_STIPPLE_REPEAT),
    (gl::LINE_BIT | gl::ENABLE_BIT, |gl| gl.enable(gl::LINE_SMOOTH), gl::LINE_SMOOTH),
    (gl::POLYGON_BIT, |gl| gl.polygon_mode(gl::BACK, gl::LINE), gl::POLYGON_MODE),
    (gl::PIXEL_MODE_BIT, |gl| gl.read_buffer(gl::FRONT), gl::READ_BUFFER),
    (gl::LIGHTING_BIT, |gl| gl.shade_model(gl::FLAT), gl::SHADE_MODEL),
    (gl::LIGHTING_BIT | gl::ENABLE_BIT, |gl| gl.enable(gl::LIGHT7), gl::LIGHT7),
    (gl::FOG_BIT, |gl| gl.fog(gl::FOG_END, &[5.0]), gl::FOG_END),
    (gl::DEPTH_BUFFER_BIT, |gl| gl.depth_mask(false), gl::DEPTH_WRITEMASK),
    (
        gl::STENCIL_BUFFER_BIT,
        |gl| gl.stencil_op(gl::KEEP, gl::KEEP, gl::ZERO),
        gl::STENCIL_PASS_DEPTH_PASS,
    ),
    (gl::VIEWPORT_BIT, |gl| gl.depth_range(1.0, 0.5), gl::DEPTH_RANGE),
    (gl::TRANSFORM_BIT, |gl| gl.matrix_mode(gl::COLOR), gl::MATRIX_MODE),
    (gl::TRANSFORM_BIT | gl::ENABLE_BIT, |gl| gl.enable(gl::CLIP_PLANE5), gl::CLIP_PLANE5),
    (gl::COLOR_BUFFER_BIT, |gl| gl.blend_equation(gl::MAX), gl::BLEND_EQUATION),
    (gl::COLOR_BUFFER_BIT, |gl| gl.draw_buffer(gl::NONE), gl::DRAW_BUFFER),
    (gl::HINT_BIT, |gl| gl.hint(gl::FOG_HINT, gl::NICEST), gl::FOG_HINT),
    (gl::LIST_BIT, |gl| gl.list_base(4), gl::LIST_BASE),
    (gl::TEXTURE_BIT | gl::ENABLE_BIT, |gl| gl.enable(gl::TEXTURE_GEN_Q), gl::TEXTURE_GEN_Q),
    (gl::TEXTURE_BIT, |gl| gl.active_texture(gl::TEXTURE1), gl::ACTIVE_TEXTURE),
    (gl::SCISSOR_BIT, |gl| gl.scissor(1, 2, 3, 4), gl::SCISSOR_BOX),
];

#[test]
fn a_pop_restores_its_groups_and_no_other() -> Result {
    let mut gl = Rig::new(1);
    for &(groups, change, name) in CHANGES {
        for group in (0..20).map(|bit| 1 << bit) {
            gl.push_attrib(gl::ALL_ATTRIB_BITS)?;
            let before = gl.get(name)?;
            gl.push_attrib(group)?;
            change(&mut gl)?;
            gl.pop_attrib()?;
            assert_eq!(gl.get(name)? == before, groups & group != 0, "{name:#x} in {group:#x}");
            gl.pop_attrib()?;
        }
    }
    Ok(())
}

#[test]
fn copying_every_group_makes_two_contexts_answer_alike() -> Result {
    let (mut source, mut copy) = (Rig::new(1), Rig::new(1));
    CHANGES.iter().try_for_each(|(_, change, _)| change(&mut source))?;
    assert_ne!(everything(&mut copy), everything(&mut source));
    copy.copy_state(&source, gl::ALL_ATTRIB_BITS);
    assert_eq!(everything(&mut copy), everything(&mut source));
    Ok(())
}

#[test]
fn client_state_has_a_stack_and_switches_of_its_own() -> Result {
    let mut gl = Rig::new(1);
    gl.push_client_attrib(gl::CLIENT_VERTEX_ARRAY_BIT)?;
    gl.push_attrib(gl::ALL_ATTRIB_BITS)?;
    gl.client_active_texture(gl::TEXTURE1)?;
    gl.enable_client_state(gl::TEXTURE_COORD_ARRAY)?;
    gl.pop_attrib()?;
    assert!(gl.is_enabled(gl::TEXTURE_COORD_ARRAY)?);
    gl.pop_client_attrib()?;
    assert_eq!(gl.numbers(gl::CLIENT_ACTIVE_TEXTURE), [gl::TEXTURE0.into()]);
    gl.client_active_texture(gl::TEXTURE1)?;
    assert!(!gl.is_enabled(gl::TEXTURE_COORD_ARRAY)?);
    Ok(())
}

#[test]
fn a_refused_command_sets_its_error_and_changes_nothing() {
    let enums: &[Command] = &[
        |gl| gl.begin(gl::POLYGON + 1),
        |gl| gl.enable(gl::LIGHT7 + 1),
        |gl| gl.enable(gl::LINE_WIDTH),
        |gl| gl.enable_client_state(gl::BLEND),
        |gl| gl.active_texture(gl::TEXTURE2),
        |gl| gl.normal_pointer(gl::UNSIGNED_BYTE, 0, Arc::new(Vec::new())),
        |gl| gl.tex_gen(gl::R, gl::TEXTURE_GEN_MODE, &[gl::SPHERE_MAP as f32]),
        |gl| gl.light_model(gl::LIGHT_MODEL_AMBIENT, &[1.0]),
        |gl| gl.color_material(gl::FRONT, gl::SHININESS),
        |gl| gl.get_material(gl::FRONT_AND_BACK, gl::DIFFUSE).map(drop),
        |gl| gl.polygon_mode(gl::LEFT, gl::LINE),
        |gl| gl.stencil_op(gl::ZERO, gl::ZERO, gl::LESS),
        |gl| gl.stencil_func(gl::KEEP, 1, 1),
        |gl| gl.blend_func(gl::ZERO, gl::SRC_ALPHA_SATURATE),
        |gl| gl.new_list(1, gl::RENDER),
        |gl| gl.hint(gl::FOG, gl::NICEST),
    ];
    let values: &[Command] = &[
        |gl| gl.viewport(1, 1, -1, 1),
        |gl| gl.frustum(0.0, 1.0, 0.0, 1.0, 0.0, 1.0),
        |gl| gl.ortho(0.0, 1.0, 1.0, 1.0, 0.0, 1.0),
        |gl| gl.vertex_pointer(1, gl::SHORT, 0, Arc::new(Vec::new())),
        |gl| gl.draw_arrays(gl::POINTS, 0, -1),
        |gl| gl.draw_range_elements(gl::POINTS, 1, 0, &[0_u8]),
        |gl| gl.light(gl::LIGHT0, gl::SPOT_CUTOFF, &[91.0]),
        |gl| gl.material(gl::FRONT, gl::SHININESS, &[1025.0]),
        |gl| gl.fog(gl::FOG_DENSITY, &[-1.0]),
        |gl| gl.line_width(0.0),
        |gl| gl.point_size(f32::NAN),
        |gl| gl.clear(1),
        |gl| gl.new_list(0, gl::COMPILE),
    ];
    let mut gl = Rig::new(1);
    let before = everything(&mut gl);
    for (error, commands) in [
        (Error::InvalidEnum, enums),
        (Error::InvalidValue, values),
        (Error::InvalidOperation, &[Context::end, Context::end_list, Context::unlock_arrays]),
        (Error::StackUnderflow, &[Context::pop_attrib, Context::pop_client_attrib]),
    ] {
        for (at, command) in commands.iter().enumerate() {
            assert_eq!(command(&mut gl), Err(error), "command {at}");
            assert_eq!(gl.pop_matrix(), Err(Error::StackUnderflow));
            assert_eq!([gl.get_error(), gl.get_error()], [Ok(error.code()), Ok(gl::NO_ERROR)]);
        }
    }
    assert_eq!(everything(&mut gl), before);
}

#[test]
fn state_commands_are_refused_between_begin_and_end() -> Result {
    let mut gl = Rig::new(1);
    let before = everything(&mut gl);
    gl.begin(gl::POINTS)?;
    for (_, change, _) in &CHANGES[1..] {
        assert_eq!(change(&mut gl), Err(Error::InvalidOperation));
    }
    assert_eq!(gl.get_error(), Err(Error::InvalidOperation));
    gl.end()?;
    assert_eq!(gl.get_error(), Ok(gl::INVALID_OPERATION));
    assert_eq!(everything(&mut gl), before);
    Ok(())
}

#[test]
fn integer_queries_round_numbers_spread_colours_and_keep_masks() -> Result {
    let mut gl = Rig::new(1);
    gl.color([1.0, -1.0, 0.0, 0.5]);
    gl.line_width(2.6)?;
    let mut integers = |name| gl.get(name).unwrap().integers().collect::<Vec<_>>();
    assert_eq!(integers(gl::CURRENT_COLOR), [i32::MAX, i32::MIN, 0, i32::MAX / 2]);
    assert_eq!(integers(gl::LINE_WIDTH), [3]);
    assert_eq!(integers(gl::STENCIL_WRITEMASK), [-1]);
    Ok(())
}

#[test]
fn only_dithering_multisampling_and_the_map_of_positions_start_on() {
    let mut gl = Rig::new(1);
    let on: Vec<_> = (0..0x8900).filter(|&name| gl.is_enabled(name) == Ok(true)).collect();
    assert_eq!(on, [gl::DITHER, gl::MULTISAMPLE, gl::EVAL_VERTEX_ATTRIB0_NV]);
}
