//! Multisampled surfaces.

use driver::{Context, Enum, Pixels, Result, gl};

use super::identical_with_samples;

fn draw(gl: &mut Context, mode: Enum, vertices: &[([f32; 4], [f32; 3])]) -> Result {
    gl.begin(mode)?;
    for &(colour, position) in vertices {
        gl.color(colour);
        gl.vertex(position);
    }
    gl.end()
}

#[test]
fn crossing_triangles_lines_fading_points_and_a_rectangle_are_identical() {
    const WHITE: [f32; 4] = [1.0; 4];
    for samples in [2, 4] {
        identical_with_samples(samples, 70, 200, |gl| {
            gl.clear_color(0.1, 0.2, 0.3, 1.0)?;
            gl.clear(gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT)?;
            gl.enable(gl::DEPTH_TEST)?;
            let [red, green, clear] =
                [[1.0, 0.0, 0.0, 1.0], [0.0, 1.0, 0.0, 1.0], [0.0, 0.0, 1.0, 0.0]];
            draw(
                gl,
                gl::TRIANGLES,
                &[(red, [-0.9, -0.8, -0.5]), (WHITE, [0.95, -0.3, 0.5]), (red, [-0.4, 0.97, 0.0])],
            )?;
            // The samples must outlast a submission.
            gl.finish()?;
            gl.enable(gl::SAMPLE_ALPHA_TO_COVERAGE)?;
            draw(
                gl,
                gl::TRIANGLES,
                &[(green, [0.9, -0.9, -0.5]), (clear, [0.7, 0.99, 0.0]), (green, [-0.9, 0.1, 0.4])],
            )?;
            gl.disable(gl::SAMPLE_ALPHA_TO_COVERAGE)?;

            gl.disable(gl::DEPTH_TEST).and(gl.enable(gl::BLEND))?;
            gl.blend_func(gl::SRC_ALPHA, gl::ONE_MINUS_SRC_ALPHA)?;
            gl.point_size(5.0).and(gl.point_parameter(gl::POINT_FADE_THRESHOLD_SIZE, &[7.0]))?;
            let ends = [(WHITE, [-0.8, 0.85, 0.0]), (green, [0.85, 0.6, 0.0])];
            draw(gl, gl::LINES, &ends).and(draw(gl, gl::POINTS, &ends))?;

            gl.raster_pos([-0.51, -0.93, 0.0, 1.0])?;
            let bytes: Vec<u8> = (0..4 * 6 * 6).map(|at| (at * 37) as u8).collect();
            gl.draw_pixels([6, 6], Pixels::new(gl::RGBA, gl::UNSIGNED_BYTE, &bytes))
        });
    }
}
