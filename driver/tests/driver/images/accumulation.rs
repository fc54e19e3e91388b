//! The accumulation buffer.

use super::*;

#[test]
fn operations_combine_as_their_formulas_say() {
    let gl = &mut context();
    draw(gl, [1, 1], RGBA, &[0.2, 0.4, 0.6, 0.8]);
    gl.accum(ADD, 0.5).unwrap();
    for (operation, operand) in [(LOAD, 0.5), (ACCUM, -1.0), (ADD, 0.5), (MULT, 0.5), (RETURN, 4.0)]
    {
        gl.accum(operation, operand).unwrap();
    }
    assert_rounded(&pixel(gl, 0, 0), &[0.8, 0.6, 0.4, 0.2]);
    assert_eq!(pixel(gl, 1, 0), [1.0; 4]);
}

#[test]
fn a_return_meets_only_the_scissor_box_and_the_colour_mask() {
    let gl = &mut context();
    fill_level(gl, level(TEXTURE_2D, 0, RGB), &[1, 1], [0.0; 4]);
    gl.clear_accum(0.2, 0.4, 0.6, 2.0).unwrap();
    gl.depth_func(NEVER).unwrap();
    gl.blend_func(ZERO, ONE).unwrap();
    gl.scissor(1, 0, 99, 99).unwrap();
    [TEXTURE_2D, FOG, DEPTH_TEST, BLEND, SCISSOR_TEST]
        .into_iter()
        .for_each(|it| gl.enable(it).unwrap());
    gl.clear(ACCUM_BUFFER_BIT).unwrap();
    gl.scissor(0, 0, 2, 1).unwrap();
    gl.color_mask(true, false, true, true).unwrap();
    gl.accum(RETURN, 1.0).unwrap();
    let expected = [[0.0; 4], [0.2, 0.0, 0.6, 1.0], [0.0; 4]];
    assert_rounded(&read(gl, [0, 0], [3, 1], RGBA), expected.as_flattened());
}
