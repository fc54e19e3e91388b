//! ARB_transpose_matrix.

use super::*;

#[test]
fn each_matrix_is_loaded_multiplied_and_returned_row_by_row() -> Result {
    let (gl, rng) = (&mut full(1), &mut seeded(23));
    let stacks = [
        (MODELVIEW, MODELVIEW_MATRIX, TRANSPOSE_MODELVIEW_MATRIX),
        (PROJECTION, PROJECTION_MATRIX, TRANSPOSE_PROJECTION_MATRIX),
        (TEXTURE, TEXTURE_MATRIX, TRANSPOSE_TEXTURE_MATRIX),
        (COLOR, COLOR_MATRIX, TRANSPOSE_COLOR_MATRIX),
    ];
    gl.active_texture(TEXTURE1)?;
    for (mode, by_columns, by_rows) in stacks {
        let [left, right] = [(); 2].map(|()| between::<16>(rng, -2.0, 2.0).map(f64::from));
        gl.matrix_mode(mode)?;
        gl.new_list(1, COMPILE)?;
        gl.mult_transpose_matrix(right)?;
        gl.end_list()?;
        gl.load_transpose_matrix(left)?;
        assert_eq!(gl.numbers(by_rows), left);
        gl.call_list(1)?;
        let element = |row: usize, column: usize| {
            (0..4).map(|k| left[4 * row + k] * right[4 * k + column]).sum()
        };
        assert_near(
            &gl.numbers(by_rows),
            &from_fn::<_, 16, _>(|at| element(at / 4, at % 4)),
            1e-12,
        );
        assert_near(
            &gl.numbers(by_columns),
            &from_fn::<_, 16, _>(|at| element(at % 4, at / 4)),
            1e-12,
        );
    }
    gl.begin(POINTS)?;
    assert_eq!(gl.load_transpose_matrix([0.0; 16]), Err(InvalidOperation));
    assert_eq!(gl.mult_transpose_matrix([0.0; 16]), Err(InvalidOperation));
    gl.end()
}
