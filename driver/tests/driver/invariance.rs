//! The invariance rules of appendix A and the corollaries of appendix B. Corollary 1 is tested with
//! the transformations, 7 with the fragments, 11 with lighting, and 9 and 21 with lists.

use crate::rig::*;
use sinopia_driver::{Buffer, Context, Result, gl};

/// Coloured points, lines and triangles in perspective, many of them clipped.
fn scene(gl: &mut Rig) -> Result {
    let rng = &mut seeded(3);
    gl.load_identity()?;
    gl.frustum(-0.4, 0.5, -0.5, 0.4, 0.7, 9.0)?;
    gl.translate(0.1, 0.2, -1.5)?;
    for mode in [gl::TRIANGLES, gl::LINES, gl::POINTS] {
        gl.begin(mode)?;
        for _ in 0..30 {
            gl.color(between::<4>(rng, 0.1, 1.0));
            gl.vertex(between::<3>(rng, -1.3, 1.3));
        }
        gl.end()?;
    }
    Ok(())
}

/// The scene's buffers after `change`, with the count of each pixel's fragments as stencil.
fn buffers(change: impl FnOnce(&mut Context) -> Result) -> (Vec<[u8; 4]>, Vec<u32>, Vec<u32>) {
    let mut gl = Rig::new(48);
    gl.enable(gl::DEPTH_TEST).unwrap();
    gl.enable(gl::STENCIL_TEST).unwrap();
    gl.stencil_op(gl::INCR, gl::INCR, gl::INCR).unwrap();
    change(&mut gl).and_then(|()| scene(&mut gl)).unwrap();
    (gl.picture(), gl.depths(), gl.stencils())
}

#[test]
fn state_that_does_not_control_a_fragment_leaves_it_identical() {
    let plain = buffers(|_| Ok(()));
    assert!(plain.2.iter().filter(|&&count| count > 1).count() > 500);
    let changes: [fn(&mut Context) -> Result; 9] = [
        |_| Ok(()),
        |gl| gl.enable(gl::SCISSOR_TEST),
        |gl| gl.enable(gl::ALPHA_TEST),
        |gl| gl.enable(gl::BLEND),
        |gl| gl.enable(gl::COLOR_LOGIC_OP),
        |gl| gl.enable(gl::POLYGON_OFFSET_FILL),
        |gl| gl.disable(gl::DITHER),
        |gl| gl.draw_buffer(gl::FRONT_AND_BACK),
        |gl| gl.clip_plane(gl::CLIP_PLANE2, [0.0, 0.0, 0.0, 1.0]).and(gl.enable(gl::CLIP_PLANE2)),
    ];
    for (at, change) in changes.into_iter().enumerate() {
        assert!(buffers(change) == plain, "change {at}");
    }
}

#[test]
fn every_vertex_program_gives_the_same_window_coordinates() {
    let plain = buffers(|_| Ok(()));
    for switches in
        [&[gl::FOG][..], &[gl::LIGHTING], &[gl::LIGHTING, gl::LIGHT0, gl::COLOR_MATERIAL]]
    {
        let changed = buffers(|gl| switches.iter().try_for_each(|&switch| gl.enable(switch)));
        assert!(changed.0 != plain.0 && changed.1 == plain.1 && changed.2 == plain.2);
    }
}

#[test]
fn a_scissor_box_changes_no_pixel_inside_it() {
    let plain = buffers(|_| Ok(())).0;
    let cut = buffers(|gl| gl.scissor(7, 13, 22, 9).and(gl.enable(gl::SCISSOR_TEST))).0;
    for (at, pixel) in cut.into_iter().enumerate() {
        let is_inside = (7..29).contains(&(at % 48)) && (13..22).contains(&(at / 48));
        assert_eq!(pixel, if is_inside { plain[at] } else { BLANK });
    }
}

#[test]
fn the_front_and_the_back_buffer_get_the_same_picture() -> Result {
    let mut gl = Rig::new(48);
    scene(&mut gl)?;
    gl.draw_buffer(gl::FRONT)?;
    scene(&mut gl)?;
    assert_eq!(gl.colours(Buffer::Front), gl.colours(Buffer::Back));
    Ok(())
}

#[test]
fn polygons_of_separate_draws_that_share_edges_cover_each_pixel_once() -> Result {
    let (mut gl, rng) = (Rig::new(40), &mut seeded(5));
    gl.enable(gl::STENCIL_TEST)?;
    gl.stencil_op(gl::KEEP, gl::KEEP, gl::INCR)?;
    for scale in SCALES {
        gl.wipe();
        gl.load_identity()?;
        gl.rotate(17.0, 0.0, 0.0, 1.0)?;
        gl.scale(1.0 / scale, 1.0 / scale, 1.0)?;
        let grid = [0_u8, 1, 2, 3, 4, 5, 6, 7, 8].map(|row| {
            [0_u8, 1, 2, 3, 4, 5, 6, 7, 8].map(|column| {
                let [x, y] = between(rng, -0.1, 0.1);
                [f32::from(column) / 2.0 + x, f32::from(row) / 2.0 + y]
                    .map(|it| (it - 2.0) * scale as f32)
            })
        });
        for (y, x) in (0..8).flat_map(|y| (0..8).map(move |x| (y, x))) {
            if (x + y) % 2 == 0 {
                gl.enable(gl::LIGHTING)?
            } else {
                gl.disable(gl::LIGHTING)?
            }
            gl.draw(gl::QUADS, &[grid[y][x], grid[y][x + 1], grid[y + 1][x + 1], grid[y + 1][x]]);
        }
        assert_eq!(gl.stencils(), [1; 1600]);
    }
    Ok(())
}

#[test]
fn a_polygon_without_area_has_no_fragments() {
    let mut gl = Rig::in_pixels(4);
    gl.draw(gl::TRIANGLES, &[[0.5, 0.5], [1.5, 1.5], [3.5, 3.5]]);
    assert_eq!(gl.picture(), [BLANK; 16]);
}

#[test]
fn a_flat_polygon_has_one_colour_in_line_mode() -> Result {
    let mut gl = Rig::new(16);
    gl.shade_model(gl::FLAT)?;
    gl.polygon_mode(gl::FRONT_AND_BACK, gl::LINE)?;
    gl.begin(gl::POLYGON)?;
    gl.color([1.0, 0.0, 0.0]);
    for corner in [[-0.8, -0.8], [0.8, -0.8], [0.8, 0.8], [0.0, 3.0], [-0.8, 0.8]] {
        gl.vertex(corner);
        gl.color([0.0, 1.0, 0.0]);
    }
    gl.end()?;
    let drawn: Vec<_> = gl.picture().into_iter().filter(|&pixel| pixel != BLANK).collect();
    assert!(drawn.len() > 30 && drawn.iter().all(|&pixel| pixel == RED));
    Ok(())
}

#[test]
fn sizes_and_indices_are_kept_as_they_were_given() -> Result {
    let mut gl = Rig::new(1);
    gl.point_size(1000.25)?;
    gl.line_width(0.015625)?;
    gl.index([7.0]);
    gl.raster_pos([0.0, 0.0])?;
    gl.material(gl::FRONT, gl::COLOR_INDEXES, &[2.0, 3.0, 4.0])?;
    let names = [gl::POINT_SIZE, gl::LINE_WIDTH, gl::CURRENT_INDEX, gl::CURRENT_RASTER_INDEX];
    assert_eq!(names.map(|name| gl.numbers(name)[0]), [1000.25, 0.015625, 7.0, 1.0]);
    assert_eq!(gl.get_material(gl::FRONT, gl::COLOR_INDEXES)?.doubles(), [2.0, 3.0, 4.0]);
    Ok(())
}

#[test]
fn positions_and_planes_are_transformed_when_given_and_not_when_popped() -> Result {
    let mut gl = Rig::new(2);
    gl.translate(0.5, 0.0, 0.0)?;
    gl.raster_pos([0.0, 0.0])?;
    gl.light(gl::LIGHT1, gl::POSITION, &[1.0, 0.0, 0.0, 1.0])?;
    gl.clip_plane(gl::CLIP_PLANE0, [1.0, 0.0, 0.0, 0.0])?;
    gl.tex_gen(gl::T, gl::EYE_PLANE, &[2.0, 0.0, 0.0, 0.0])?;
    gl.push_attrib(gl::ALL_ATTRIB_BITS)?;
    gl.scale(3.0, 3.0, 3.0)?;
    gl.pop_attrib()?;
    assert_eq!(gl.numbers(gl::CURRENT_RASTER_POSITION), [1.5, 1.0, 0.5, 1.0]);
    assert_eq!(gl.get_light(gl::LIGHT1, gl::POSITION)?.doubles(), [1.5, 0.0, 0.0, 1.0]);
    assert_eq!(gl.get_clip_plane(gl::CLIP_PLANE0)?.doubles(), [1.0, 0.0, 0.0, -0.5]);
    assert_eq!(gl.get_tex_gen(gl::T, gl::EYE_PLANE)?.doubles(), [2.0, 0.0, 0.0, -1.0]);
    Ok(())
}
