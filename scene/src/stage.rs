//! Steps that the gallery's scenes have in common.

use crate::View;
use driver::{Context, Result, gl};

/// Draws with the state and the matrix restored afterwards.
pub fn scoped(gl: &mut Context, draw: impl FnOnce(&mut Context) -> Result) -> Result {
    gl.push_attrib(gl::ALL_ATTRIB_BITS)?;
    gl.push_matrix()?;
    draw(gl)?;
    gl.pop_matrix()?;
    gl.pop_attrib()
}

/// Sets a perspective that is 44 degrees high and sees from 1 to 200, and chooses the modelview.
pub fn lens(gl: &mut Context, View { size: [width, height], .. }: View) -> Result {
    let (up, across) = (0.4, 0.4 * f64::from(width) / f64::from(height));
    gl.matrix_mode(gl::PROJECTION)?;
    gl.frustum(-across, across, -up, up, 1.0, 200.0)?;
    gl.matrix_mode(gl::MODELVIEW)
}
