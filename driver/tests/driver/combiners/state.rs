//! The register combiners' queries and errors.

use super::*;

const IDENTITY: Enum = UNSIGNED_IDENTITY_NV;
const INPUT_NAMES: [Enum; 3] =
    [COMBINER_INPUT_NV, COMBINER_MAPPING_NV, COMBINER_COMPONENT_USAGE_NV];
const OUTPUT_NAMES: [Enum; 8] = [
    COMBINER_AB_OUTPUT_NV,
    COMBINER_CD_OUTPUT_NV,
    COMBINER_SUM_OUTPUT_NV,
    COMBINER_SCALE_NV,
    COMBINER_BIAS_NV,
    COMBINER_AB_DOT_PRODUCT_NV,
    COMBINER_CD_DOT_PRODUCT_NV,
    COMBINER_MUX_SUM_NV,
];

fn input(gl: &mut Context, stage: Enum, half: Enum, variable: Enum) -> [Enum; 3] {
    INPUT_NAMES.map(|name| {
        doubles(gl.get_combiner_input_parameter(stage, half, variable, name))[0] as Enum
    })
}

fn output(gl: &mut Context, stage: Enum, half: Enum) -> [Enum; 8] {
    OUTPUT_NAMES.map(|name| doubles(gl.get_combiner_output_parameter(stage, half, name))[0] as Enum)
}

fn final_input(gl: &mut Context, variable: Enum) -> [Enum; 3] {
    INPUT_NAMES
        .map(|name| doubles(gl.get_final_combiner_input_parameter(variable, name))[0] as Enum)
}

fn assert_initial(gl: &mut Rig) {
    for (stage, half) in (COMBINER0_NV..=COMBINER7_NV).flat_map(|it| [(it, RGB), (it, ALPHA)]) {
        let inputs = [
            (PRIMARY_COLOR_NV, IDENTITY),
            (ZERO, UNSIGNED_INVERT_NV),
            (ZERO, IDENTITY),
            (ZERO, IDENTITY),
        ];
        for (variable, (register, mapping)) in (VARIABLE_A_NV..).zip(inputs) {
            assert_eq!(input(gl, stage, half, variable), [register, mapping, half]);
        }
        assert_eq!(
            output(gl, stage, half),
            [DISCARD_NV, DISCARD_NV, SPARE0_NV, NONE, NONE, 0, 0, 0]
        );
        assert_eq!(doubles(gl.get_combiner_stage_parameter(stage, CONSTANT_COLOR1_NV)), [0.0; 4]);
    }
    let registers = [FOG, SPARE0_PLUS_SECONDARY_COLOR_NV, FOG, ZERO, ZERO, ZERO, SPARE0_NV];
    for (variable, register) in (VARIABLE_A_NV..).zip(registers) {
        let usage = if matches!(variable, VARIABLE_A_NV | VARIABLE_G_NV) { ALPHA } else { RGB };
        assert_eq!(final_input(gl, variable), [register, IDENTITY, usage]);
    }
    let names = [
        REGISTER_COMBINERS_NV,
        PER_STAGE_CONSTANTS_NV,
        NUM_GENERAL_COMBINERS_NV,
        COLOR_SUM_CLAMP_NV,
        MAX_GENERAL_COMBINERS_NV,
    ];
    assert_eq!(names.map(|it| gl.numbers(it)), [[0.0], [0.0], [1.0], [1.0], [8.0]]);
    assert_eq!([CONSTANT_COLOR0_NV, CONSTANT_COLOR1_NV].map(|it| gl.numbers(it)), [[0.0; 4]; 2]);
}

#[test]
fn settings_go_into_lists_come_back_from_queries_and_are_saved_with_the_textures() -> Result {
    let gl = &mut full(1);
    gl.new_list(1, COMPILE)?;
    gl.combiner_input(COMBINER7_NV, ALPHA, VARIABLE_D_NV, TEXTURE3, HALF_BIAS_NEGATE_NV, BLUE)?;
    let outputs = [SPARE1_NV, TEXTURE0, DISCARD_NV];
    gl.combiner_output(
        COMBINER2_NV,
        RGB,
        outputs,
        SCALE_BY_TWO_NV,
        BIAS_BY_NEGATIVE_ONE_HALF_NV,
        [false, true, true],
    )?;
    gl.final_combiner_input(VARIABLE_G_NV, FOG, UNSIGNED_INVERT_NV, BLUE)?;
    gl.combiner_stage_parameter(COMBINER5_NV, CONSTANT_COLOR1_NV, &[-1.0, 0.25, 0.5, 2.0])?;
    gl.combiner_parameter(CONSTANT_COLOR1_NV, &[2.0, 0.5, 0.25, -1.0])?;
    gl.combiner_parameter(NUM_GENERAL_COMBINERS_NV, &[8.0])?;
    gl.combiner_parameter(COLOR_SUM_CLAMP_NV, &[0.0])?;
    gl.end_list()?;
    assert_initial(gl);
    gl.push_attrib(TEXTURE_BIT)?;
    gl.call_list(1)?;
    assert_eq!(
        input(gl, COMBINER7_NV, ALPHA, VARIABLE_D_NV),
        [TEXTURE3, HALF_BIAS_NEGATE_NV, BLUE]
    );
    let expected =
        [SPARE1_NV, TEXTURE0, DISCARD_NV, SCALE_BY_TWO_NV, BIAS_BY_NEGATIVE_ONE_HALF_NV, 0, 1, 1];
    assert_eq!(output(gl, COMBINER2_NV, RGB), expected);
    assert_eq!(final_input(gl, VARIABLE_G_NV), [FOG, UNSIGNED_INVERT_NV, BLUE]);
    assert_eq!(
        doubles(gl.get_combiner_stage_parameter(COMBINER5_NV, CONSTANT_COLOR1_NV)),
        [0.0, 0.25, 0.5, 1.0]
    );
    assert_eq!(gl.numbers(CONSTANT_COLOR1_NV), [1.0, 0.5, 0.25, 0.0]);
    assert_eq!(gl.get(CONSTANT_COLOR1_NV)?.integers().next(), Some(i32::MAX));
    assert_eq!(
        [NUM_GENERAL_COMBINERS_NV, COLOR_SUM_CLAMP_NV].map(|it| gl.numbers(it)),
        [[8.0], [0.0]]
    );
    gl.pop_attrib()?;
    assert_initial(gl);
    for name in [REGISTER_COMBINERS_NV, PER_STAGE_CONSTANTS_NV] {
        assert_saved(name, TEXTURE_BIT | ENABLE_BIT, |gl| gl.enable(name));
    }
    Ok(())
}

#[test]
fn wrong_inputs_are_refused_and_change_nothing() {
    // It has two texture units.
    let (gl, first, a) = (&mut Rig::new(1), COMBINER0_NV, VARIABLE_A_NV);
    let general = [
        ([COMBINER7_NV + 1, RGB, a, ZERO, IDENTITY, RGB], InvalidEnum),
        ([first, BLUE, a, ZERO, IDENTITY, RGB], InvalidEnum),
        ([first, RGB, VARIABLE_E_NV, ZERO, IDENTITY, RGB], InvalidEnum),
        ([first, RGB, a, TEXTURE2, IDENTITY, RGB], InvalidEnum),
        ([first, RGB, a, E_TIMES_F_NV, IDENTITY, RGB], InvalidEnum),
        ([first, RGB, a, DISCARD_NV, IDENTITY, RGB], InvalidEnum),
        ([first, RGB, a, ZERO, NONE, RGB], InvalidEnum),
        ([first, RGB, a, ZERO, IDENTITY, RGBA], InvalidEnum),
        ([first, RGB, a, ZERO, IDENTITY, BLUE], InvalidOperation),
        ([first, ALPHA, a, ZERO, IDENTITY, RGB], InvalidOperation),
        ([first, RGB, a, FOG, IDENTITY, ALPHA], InvalidOperation),
        ([first, ALPHA, a, FOG, IDENTITY, ALPHA], InvalidOperation),
    ];
    for (case @ [stage, half, variable, register, mapping, usage], error) in general {
        assert_eq!(
            gl.combiner_input(stage, half, variable, register, mapping, usage),
            Err(error),
            "{case:x?}"
        );
    }
    let (sum, product) = (SPARE0_PLUS_SECONDARY_COLOR_NV, E_TIMES_F_NV);
    let last = [
        ([VARIABLE_G_NV + 1, ZERO, IDENTITY, RGB], InvalidEnum),
        ([a, ZERO, EXPAND_NORMAL_NV, RGB], InvalidEnum),
        ([a, sum, IDENTITY, RGB], InvalidOperation),
        ([VARIABLE_E_NV, sum, IDENTITY, RGB], InvalidOperation),
        ([VARIABLE_F_NV, product, IDENTITY, RGB], InvalidOperation),
        ([VARIABLE_G_NV, product, IDENTITY, BLUE], InvalidOperation),
        ([VARIABLE_B_NV, sum, IDENTITY, ALPHA], InvalidOperation),
        ([a, product, IDENTITY, ALPHA], InvalidOperation),
        ([a, ZERO, IDENTITY, BLUE], InvalidOperation),
        ([VARIABLE_G_NV, ZERO, IDENTITY, RGB], InvalidOperation),
    ];
    for (case @ [variable, register, mapping, usage], error) in last {
        assert_eq!(
            gl.final_combiner_input(variable, register, mapping, usage),
            Err(error),
            "{case:x?}"
        );
    }
    assert_initial(gl);
}

#[test]
fn wrong_outputs_parameters_and_queries_are_refused_and_change_nothing() {
    let (gl, first) = (&mut full(1), COMBINER0_NV);
    let (none, spare, bias) = (DISCARD_NV, SPARE0_NV, BIAS_BY_NEGATIVE_ONE_HALF_NV);
    let outputs = [
        (RGB, [ZERO, none, none], NONE, NONE, false, InvalidEnum),
        (RGB, [none, FOG, none], NONE, NONE, false, InvalidEnum),
        (RGB, [none, none, CONSTANT_COLOR0_NV], NONE, NONE, false, InvalidEnum),
        (RGB, [none; 3], bias, NONE, false, InvalidEnum),
        (RGB, [none; 3], NONE, SCALE_BY_TWO_NV, false, InvalidEnum),
        (ALPHA, [none; 3], NONE, NONE, true, InvalidValue),
        (RGB, [none, none, spare], NONE, NONE, true, InvalidOperation),
        (RGB, [none; 3], SCALE_BY_FOUR_NV, bias, false, InvalidOperation),
        (RGB, [none; 3], SCALE_BY_ONE_HALF_NV, bias, false, InvalidOperation),
        (RGB, [spare, spare, none], NONE, NONE, false, InvalidOperation),
        (ALPHA, [spare, none, spare], NONE, NONE, false, InvalidOperation),
        (RGB, [none, spare, spare], NONE, NONE, false, InvalidOperation),
    ];
    for (half, registers, scale, bias, dots, error) in outputs {
        for switches in [[dots, false, false], [false, dots, false]] {
            assert_eq!(
                gl.combiner_output(first, half, registers, scale, bias, switches),
                Err(error),
                "{registers:x?}"
            );
        }
    }
    for count in [0.0, 9.0, -1.0, f32::NAN] {
        assert_eq!(gl.combiner_parameter(NUM_GENERAL_COMBINERS_NV, &[count]), Err(InvalidValue));
    }
    let refusals = [
        gl.combiner_parameter(CONSTANT_COLOR0_NV, &[1.0]).err(),
        gl.combiner_parameter(FOG_COLOR, &[1.0; 4]).err(),
        gl.combiner_stage_parameter(COMBINER7_NV + 1, CONSTANT_COLOR1_NV, &[1.0; 4]).err(),
        gl.combiner_stage_parameter(first, COLOR_SUM_CLAMP_NV, &[1.0; 4]).err(),
        gl.get_combiner_stage_parameter(first, COMBINER_SCALE_NV).err(),
        gl.get_combiner_input_parameter(first, RGB, VARIABLE_A_NV, COMBINER_SCALE_NV).err(),
        gl.get_combiner_output_parameter(first, RGB, COMBINER_INPUT_NV).err(),
        gl.get_final_combiner_input_parameter(first, COMBINER_INPUT_NV).err(),
    ];
    assert_eq!(refusals, [Some(InvalidEnum); 8]);
    assert_initial(gl);
}
