use super::*;
use sinopia_driver::Error;

const DOT: Enum = gl::DOT_PRODUCT_NV;
const DIFFUSE: Enum = gl::DOT_PRODUCT_DIFFUSE_CUBE_MAP_NV;
const REFLECT: Enum = gl::DOT_PRODUCT_REFLECT_CUBE_MAP_NV;

#[test]
fn each_parameter_starts_as_specified_goes_into_lists_and_is_restored() -> Result {
    let mut gl = rig();
    let names = |names: &[Enum]| names.iter().map(|&it| it as f32).collect::<Vec<f32>>();
    for (name, initial, changed) in [
        (gl::SHADER_OPERATION_NV, vec![0.0], names(&[DOT])),
        (
            gl::CULL_MODES_NV,
            names(&[gl::GEQUAL; 4]),
            names(&[gl::LESS, gl::GEQUAL, gl::LESS, gl::LESS]),
        ),
        (
            gl::RGBA_UNSIGNED_DOT_PRODUCT_MAPPING_NV,
            names(&[gl::UNSIGNED_IDENTITY_NV]),
            names(&[gl::EXPAND_NORMAL_NV]),
        ),
        (gl::PREVIOUS_TEXTURE_INPUT_NV, names(&[gl::TEXTURE0]), names(&[gl::TEXTURE1])),
        (gl::CONST_EYE_NV, vec![0.0, 0.0, -1.0], vec![1.0, 2.0, 3.0]),
        (gl::OFFSET_TEXTURE_MATRIX_NV, vec![1.0, 0.0, 0.0, 1.0], vec![1.0, 2.0, 3.0, 4.0]),
        (gl::OFFSET_TEXTURE_SCALE_NV, vec![1.0], vec![-2.0]),
        (gl::OFFSET_TEXTURE_BIAS_NV, vec![0.0], vec![0.5]),
    ] {
        let get = |gl: &mut Rig, unit| {
            gl.active_texture(gl::TEXTURE0 + unit).unwrap();
            gl.get_tex_env(gl::TEXTURE_SHADER_NV, name).unwrap().floats().collect::<Vec<f32>>()
        };
        gl.new_list(1, gl::COMPILE).and(set(&mut gl, 2, name, &changed)).and(gl.end_list())?;
        gl.push_attrib(gl::TEXTURE_BIT).and(gl.call_list(1))?;
        assert_eq!([get(&mut gl, 2), get(&mut gl, 1)], [changed, initial.clone()]);
        gl.pop_attrib()?;
        assert_eq!(get(&mut gl, 2), initial);
    }
    Ok(())
}

#[test]
fn a_unit_refuses_what_needs_neighbours_that_it_lacks() {
    let mut gl = rig();
    for (operation, units) in [
        (gl::CULL_FRAGMENT_NV, 0..=3),
        (gl::OFFSET_TEXTURE_RECTANGLE_SCALE_NV, 1..=3),
        (gl::DEPENDENT_GB_TEXTURE_2D_NV, 1..=3),
        (DOT, 1..=2),
        (gl::DOT_PRODUCT_DEPTH_REPLACE_NV, 2..=3),
        (gl::DOT_PRODUCT_TEXTURE_2D_NV, 2..=3),
        (DIFFUSE, 2..=2),
        (gl::DOT_PRODUCT_TEXTURE_3D_NV, 3..=3),
        (REFLECT, 3..=3),
    ] {
        for unit in 0..4 {
            let error = set(&mut gl, unit, gl::SHADER_OPERATION_NV, &[operation as f32]).err();
            assert_eq!(error, (!units.contains(&unit)).then_some(Error::InvalidOperation));
        }
    }
    let input = gl::PREVIOUS_TEXTURE_INPUT_NV;
    assert_eq!(set(&mut gl, 1, input, &[gl::TEXTURE1 as f32]), Err(Error::InvalidOperation));
    for name in [
        input,
        gl::SHADER_OPERATION_NV,
        gl::CULL_MODES_NV,
        gl::RGBA_UNSIGNED_DOT_PRODUCT_MAPPING_NV,
        gl::SHADER_CONSISTENT_NV,
    ] {
        assert_eq!(set(&mut gl, 1, name, &[gl::GREATER as f32; 4]), Err(Error::InvalidEnum));
    }
}

#[test]
fn a_stage_is_consistent_only_with_an_input_of_its_kind() -> Result {
    let mut gl = rig();
    ramps(&mut gl, 1)?;
    let operations = [
        gl::OFFSET_TEXTURE_2D_NV,
        gl::OFFSET_TEXTURE_2D_SCALE_NV,
        gl::DEPENDENT_AR_TEXTURE_2D_NV,
        DOT,
    ];
    for (formats, expected) in [
        ([gl::RGBA; 2], [false, false, true, true]),
        ([gl::SIGNED_RGBA_NV, gl::RGBA], [false, false, false, true]),
        ([gl::SIGNED_RGB_UNSIGNED_ALPHA_NV, gl::RGBA], [false; 4]),
        ([gl::HILO_NV; 2], [false, false, false, true]),
        ([gl::DSDT_NV; 2], [true, false, false, false]),
        ([gl::DSDT_MAG_INTENSITY_NV, gl::DSDT_MAG_VIB_NV], [true, true, false, false]),
    ] {
        texel(&mut gl, 0, formats, &[0.0; 4])?;
        for (operation, expected) in operations.into_iter().zip(expected) {
            chain(&mut gl, &[gl::TEXTURE_2D, operation])?;
            assert_eq!(is_consistent(&mut gl, 1), expected, "{formats:x?} for {operation:x}");
            // One that is not acts as `NONE`.
            assert_eq!(shade(&mut gl, &[]) == WHITE, !expected || operation == DOT);
        }
    }
    texel(&mut gl, 1, [gl::SIGNED_RGB_NV, gl::RGB], &[0.0; 3])?;
    chain(&mut gl, &[gl::TEXTURE_2D, gl::OFFSET_TEXTURE_2D_SCALE_NV])?;
    assert!(!is_consistent(&mut gl, 1));
    Ok(())
}

#[test]
fn inconsistency_spreads_to_the_stages_that_depend_on_it() -> Result {
    let (mut gl, colour) = (rig(), gl::PASS_THROUGH_NV);
    let check = |gl: &mut Rig, operations: [Enum; 4], expected: [u8; 4]| {
        chain(gl, &operations).unwrap();
        assert_eq!(
            from_fn(|unit| u8::from(is_consistent(gl, unit as u32))),
            expected,
            "{operations:x?}"
        );
    };
    ramps(&mut gl, 2)?;
    check(&mut gl, [colour, DOT, DIFFUSE, REFLECT], [1, 1, 0, 0]);
    ramps(&mut gl, 3)?;
    check(&mut gl, [colour, DOT, DIFFUSE, REFLECT], [1, 1, 1, 1]);
    check(&mut gl, [gl::TEXTURE_2D, DOT, DIFFUSE, REFLECT], [0, 0, 0, 0]);
    check(&mut gl, [gl::CULL_FRAGMENT_NV, DOT, DOT, REFLECT], [1, 0, 0, 0]);
    check(&mut gl, [colour, DOT, DIFFUSE, gl::DOT_PRODUCT_TEXTURE_CUBE_MAP_NV], [1, 1, 0, 0]);
    check(&mut gl, [colour, colour, DOT, REFLECT], [1, 1, 1, 0]);
    check(&mut gl, [colour, colour, DOT, gl::DOT_PRODUCT_TEXTURE_2D_NV], [1, 1, 1, 1]);
    set(&mut gl, 3, gl::PREVIOUS_TEXTURE_INPUT_NV, &[gl::TEXTURE2 as f32])?;
    check(&mut gl, [colour, DOT, DIFFUSE, REFLECT], [1, 1, 0, 0]);
    Ok(())
}

#[test]
fn a_device_without_the_shader_knows_none_of_its_names() {
    let mut gl = Rig::new(1);
    let errors = [
        gl.enable(gl::TEXTURE_SHADER_NV),
        set(&mut gl, 0, gl::SHADER_OPERATION_NV, &[0.0]),
        gl.tex_env(gl::TEXTURE_ENV, gl::TEXTURE_ENV_MODE, &[0.0]),
        gl.pixel_transfer(gl::DS_BIAS_NV, 1.0),
        texel(&mut gl, 0, [gl::RGB, gl::HILO_NV], &[0.0; 2]),
    ];
    assert_eq!(errors, [Err(Error::InvalidEnum); 5]);
    assert_eq!(
        texel(&mut gl, 0, [gl::SIGNED_RGB_NV, gl::RGB], &[0.0; 3]),
        Err(Error::InvalidValue)
    );
}
