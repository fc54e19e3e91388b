//! Vertex programs' names, binding, residency and sharing (NV_vertex_program, 2.14.1.8 and 6.1.13).

use super::*;

const STATE: &[u8] = b"!!VSP1.0 MOV c[0], v[0]; END";

/// Draws with the colour of a parameter.
fn painter(parameter: u32) -> Vec<u8> {
    program(&format!("MOV o[COL0], c[{parameter}];"))
}

/// Turns programs on, with red and green in the first two parameters.
fn prepare(gl: &mut Context) -> Result {
    gl.program_parameters(VP, 0, &[RED, GREEN].map(|it| it.map(|lane| f32::from(lane) / 255.0)))?;
    gl.enable(VP)
}

fn drawn(gl: &mut Rig) -> [u8; 4] {
    gl.cover(0.0);
    gl.pixel(0, 0)
}

#[test]
fn a_name_is_a_program_from_its_loading_to_its_deletion() -> Result {
    let gl = &mut full(1);
    let [first, second] = gl.gen_programs(2)?.try_into().unwrap();
    assert!(first != 0 && first != second && !gl.gen_programs(1)?.contains(&second));
    gl.bind_program(VP, first)?;
    assert_eq!((gl.is_program(first)?, gl.is_program(0)?), (false, false));
    assert_eq!(gl.get_program(first, PROGRAM_TARGET_NV), Err(InvalidOperation));
    for (target, name, text) in [(VP, first, &painter(0)[..]), (VSP, second, STATE)] {
        gl.load_program(target, name, text)?;
        assert!(gl.is_program(name)?);
        assert_eq!(doubles(gl.get_program(name, PROGRAM_TARGET_NV)), [target.into()]);
        assert_eq!(doubles(gl.get_program(name, PROGRAM_LENGTH_NV)), [text.len() as f64]);
        assert_eq!(gl.get_program_string(name, PROGRAM_STRING_NV)?, text);
    }
    assert_eq!(gl.numbers(VERTEX_PROGRAM_BINDING_NV), [first.into()]);
    gl.delete_programs(&[0, first, 77])?;
    assert_eq!((gl.is_program(first)?, gl.is_program(second)?), (false, true));
    assert_eq!(gl.numbers(VERTEX_PROGRAM_BINDING_NV), [0.0]);
    Ok(())
}

#[test]
fn wrong_targets_names_and_counts_are_refused() -> Result {
    let gl = &mut full(1);
    gl.load_program(VP, 1, &painter(0))?;
    gl.load_program(VSP, 2, STATE)?;
    assert_eq!(gl.load_program(VP, 0, &painter(0)), Err(InvalidValue));
    assert_eq!(gl.load_program(TEXTURE_2D, 3, &painter(0)), Err(InvalidEnum));
    assert_eq!(gl.load_program(VP, 2, &painter(0)), Err(InvalidOperation));
    assert_eq!(gl.load_program(VSP, 1, STATE), Err(InvalidOperation));
    assert_eq!(gl.bind_program(VP, 2), Err(InvalidOperation));
    assert_eq!(gl.bind_program(VSP, 2), Err(InvalidEnum));
    assert_eq!(gl.execute_program(VP, 2, [0.0; 4]), Err(InvalidEnum));
    assert_eq!(gl.execute_program(VSP, 1, [0.0; 4]), Err(InvalidOperation));
    assert_eq!(gl.execute_program(VSP, 3, [0.0; 4]), Err(InvalidOperation));
    assert_eq!(gl.gen_programs(-1), Err(InvalidValue));
    assert_eq!(gl.are_programs_resident(&[1, 0]), Err(InvalidValue));
    assert_eq!(gl.are_programs_resident(&[3]), Err(InvalidValue));
    assert_eq!(gl.get_program(1, PROGRAM_STRING_NV), Err(InvalidEnum));
    assert_eq!(gl.get_program_string(1, PROGRAM_LENGTH_NV), Err(InvalidEnum));
    assert_eq!(gl.get_program_string(3, PROGRAM_STRING_NV), Err(InvalidOperation));
    gl.begin(POINTS)?;
    assert_eq!(gl.bind_program(VP, 1), Err(InvalidOperation));
    assert_eq!(gl.execute_program(VSP, 2, [0.0; 4]), Err(InvalidOperation));
    assert_eq!(gl.program_parameter(VP, 0, [0.0]), Err(InvalidOperation));
    gl.end()
}

#[test]
fn nothing_is_drawn_until_the_bound_name_is_loaded_and_loading_it_again_shows() -> Result {
    let gl = &mut full(1);
    gl.new_list(1, COMPILE)?;
    gl.cover(0.0);
    gl.end_list()?;
    prepare(gl)?;
    gl.bind_program(VP, 5)?;
    gl.vertex_pointer(2, FLOAT, 0, memory(&[0.0; 2]))?;
    gl.enable_client_state(VERTEX_ARRAY)?;
    let draws: [fn(&mut Context) -> Result; 6] = [
        |gl| gl.begin(POINTS),
        |gl| gl.rect(-1.0, -1.0, 1.0, 1.0),
        |gl| gl.draw_arrays(POINTS, 0, 1),
        |gl| gl.eval_maps(EVAL_2D_NV, FILL),
        |gl| gl.call_list(1),
        |gl| gl.raster_pos([0.0; 2]),
    ];
    for (number, draw) in draws.into_iter().enumerate() {
        draw(gl).ok();
        assert_eq!(gl.get_error()?, INVALID_OPERATION, "{number}");
    }
    assert_eq!((gl.pixel(0, 0), gl.numbers(CURRENT_RASTER_POSITION_VALID)), (BLANK, vec![0.0]));
    for (parameter, colour) in [(0, RED), (1, GREEN)] {
        gl.load_program(VP, 5, &painter(parameter))?;
        assert_eq!(drawn(gl), colour);
    }
    gl.disable(VP)?;
    assert_eq!(drawn(gl), WHITE);
    Ok(())
}

#[test]
fn a_program_is_resident_once_it_is_asked_for_or_used() -> Result {
    let gl = &mut full(1);
    (1..=3).try_for_each(|name| gl.load_program(VP, name, &painter(0)))?;
    assert_eq!(gl.are_programs_resident(&[1, 2, 3])?, [false; 3]);
    gl.request_resident_programs(&[0, 9, 3])?;
    prepare(gl)?;
    gl.bind_program(VP, 1)?;
    gl.cover(0.0);
    assert_eq!(gl.are_programs_resident(&[1, 2, 3])?, [true, false, true]);
    assert_eq!([2, 3].map(|it| doubles(gl.get_program(it, PROGRAM_RESIDENT_NV))), [[0.0], [1.0]]);
    Ok(())
}

#[test]
fn contexts_share_programs_but_not_parameters_or_bindings() -> Result {
    let first = &mut full(1);
    let second = &mut Rig::on(&first.gpu, 1, EVERY_BUFFER, Some(first));
    first.load_program(VP, 1, &painter(0))?;
    first.program_parameter(VP, 0, [1.0; 4])?;
    assert!(!Rig::on(&first.gpu, 1, EVERY_BUFFER, None).is_program(1)?);
    prepare(second)?;
    second.bind_program(VP, 1)?;
    assert_eq!((drawn(second), first.numbers(VERTEX_PROGRAM_BINDING_NV)), (RED, vec![0.0]));
    first.load_program(VP, 1, &painter(1))?;
    second.bind_program(VP, 1)?;
    first.delete_programs(&[1])?;
    assert_eq!((drawn(second), second.is_program(1)?), (GREEN, false));
    Ok(())
}

#[test]
fn a_list_keeps_a_text_its_binding_and_parameters_but_not_the_commands_for_names() -> Result {
    let gl = &mut full(1);
    gl.load_program(VSP, 8, STATE)?;
    gl.new_list(1, COMPILE)?;
    gl.load_program(VP, 1, &painter(4))?;
    gl.load_program(VSP, 2, b"!!VSP1.0 ADD c[4], c[0], v[0]; END")?;
    gl.track_matrix(VP, 0, MODELVIEW, IDENTITY_NV)?;
    gl.execute_program(VSP, 2, [-1.0, 1.0, 0.0, 1.0])?;
    gl.bind_program(VP, 1)?;
    gl.request_resident_programs(&[1])?;
    gl.enable(VP)?;
    gl.delete_programs(&[8])?;
    assert_eq!((gl.is_program(8)?, gl.is_program(1)?), (false, false));
    gl.end_list()?;
    gl.new_list(2, COMPILE)?;
    gl.load_program(VP, 1, b"!!VP1.0 END")?;
    gl.end_list()?;
    assert_eq!((gl.get_error()?, gl.numbers(PROGRAM_ERROR_POSITION_NV)), (NO_ERROR, vec![-1.0]));
    gl.call_list(1)?;
    assert_eq!((gl.are_programs_resident(&[1])?, drawn(gl)), (vec![true], GREEN));
    gl.call_list(2).ok();
    assert_eq!(gl.get_error()?, INVALID_OPERATION);
    assert_eq!(gl.numbers(PROGRAM_ERROR_POSITION_NV), [8.0]);
    Ok(())
}

#[test]
fn only_the_switches_are_on_the_attribute_stack() {
    for name in [VP, VERTEX_PROGRAM_TWO_SIDE_NV, VERTEX_PROGRAM_POINT_SIZE_NV] {
        assert_saved(name, ENABLE_BIT, |gl| gl.enable(name));
    }
    assert_saved(VERTEX_PROGRAM_BINDING_NV, 0, |gl| gl.bind_program(VP, 1));
}

#[test]
fn a_device_without_point_sizes_neither_advertises_nor_takes_programs() -> Result {
    let mut gl = Rig::new(1);
    let is_advertised = |gl: &mut Context| {
        gl.get_string(EXTENSIONS).unwrap().to_str().unwrap().contains("GL_NV_vertex_program")
    };
    assert!(is_advertised(&mut full(1)) && !is_advertised(&mut gl));
    assert_eq!(gl.load_program(VP, 1, &painter(0)), Err(InvalidOperation));
    assert_eq!(gl.vertex_attrib(1, [0.0]), Err(InvalidOperation));
    assert_eq!(gl.enable(VP), Err(InvalidEnum));
    assert_eq!(gl.enable(MAP1_VERTEX_ATTRIB3_4_NV), Err(InvalidEnum));
    assert_eq!(gl.matrix_mode(MATRIX0_NV), Err(InvalidEnum));
    gl.matrix_mode(MODELVIEW1_EXT)
}
