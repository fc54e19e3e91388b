//! Drawing to multisampled surfaces (GL 1.3, chapters 3 and 4).

use crate::rig::*;
use isa::Config;
use refmodel::Model;
use sinopia_driver::{Buffer, Error, Gpu, Pixels, Result, Surface, gl};

const SIDE: usize = 16;
const PIXELS: usize = SIDE * SIDE;
/// The documented places of the samples, in eighths from a pixel's lower left corner.
const PATTERNS: [&[[u8; 2]]; 2] = [&[[2, 2], [6, 6]], &[[3, 1], [7, 3], [1, 5], [5, 7]]];

type Point = [f64; 2];

fn gpu(config: Config) -> Gpu {
    Gpu::new(Box::new(Model::new(config)))
}

/// With object coordinates in pixels, and z as the window's.
fn rig(samples: usize) -> Rig {
    let (gpu, side) = (gpu(Config::FULL), SIDE as u32);
    let surface = Surface::multisampled(&gpu, side, side, EVERY_BUFFER, samples as u32).unwrap();
    let mut gl = Rig::with(&gpu, surface, None);
    gl.matrix_mode(gl::PROJECTION).unwrap();
    gl.ortho(0.0, side.into(), 0.0, side.into(), 0.0, -1.0).unwrap();
    gl.matrix_mode(gl::MODELVIEW).unwrap();
    gl
}

fn fill(gl: &mut Rig) {
    gl.draw(gl::TRIANGLES, &[[-1.0, -1.0, 0.5], [40.0, -1.0, 0.5], [-1.0, 40.0, 0.5]]);
}

fn places(pattern: &[[u8; 2]], pixel: usize) -> impl Iterator<Item = Point> {
    let corner = [pixel % SIDE, pixel / SIDE];
    pattern.iter().map(move |at| [0, 1].map(|axis| corner[axis] as f64 + f64::from(at[axis]) / 8.0))
}

/// Asserts that each pixel is the mean of what `colour` says of its samples.
#[track_caller]
fn assert_means(gl: &mut Rig, pattern: &[[u8; 2]], colour: impl Fn(Point) -> [u8; 4]) {
    for (at, pixel) in gl.picture().into_iter().enumerate() {
        let sum =
            |lane: usize| places(pattern, at).map(|it| f64::from(colour(it)[lane])).sum::<f64>();
        let mean = [0, 1, 2, 3].map(|lane| sum(lane) / pattern.len() as f64 / 255.0);
        assert_colour(pixel, mean, 0.501, (pattern.len(), at % SIDE, at / SIDE));
    }
}

fn white_if(is_inside: bool) -> [u8; 4] {
    if is_inside { WHITE } else { BLANK }
}

/// Corners on the subpixel grid, whose edges pass through no sample.
const TRIANGLE: [[f32; 2]; 3] = [[1.003_906_3, 0.75], [15.25, 4.519_531_3], [5.542_968_8, 14.5]];

fn in_triangle([x, y]: Point) -> bool {
    (0..3).all(|at| {
        let [[x0, y0], [x1, y1]] = [at, (at + 1) % 3].map(|it| TRIANGLE[it].map(f64::from));
        (x1 - x0) * (y - y0) > (y1 - y0) * (x - x0)
    })
}

#[test]
fn a_surface_has_the_samples_that_its_device_can_give() {
    for samples in [0, 2, 4] {
        let mut gl = rig(samples);
        let expected = [samples.min(1), samples].map(|it| it as f64);
        assert_eq!([gl::SAMPLE_BUFFERS, gl::SAMPLES].map(|it| gl.numbers(it)[0]), expected);
    }
    let make =
        |config, samples| Surface::multisampled(&gpu(config), 4, 4, EVERY_BUFFER, samples).err();
    assert_eq!([1, 3, 8].map(|it| make(Config::FULL, it)), [Some(Error::InvalidValue); 3]);
    assert_eq!(make(Config::STANDARD, 2), Some(Error::InvalidOperation));
    for (mut gl, has) in [(rig(0), true), (Rig::new(1), false)] {
        let names = gl.get_string(gl::EXTENSIONS).unwrap().to_str().unwrap();
        for name in ["GL_ARB_multisample", "GL_NV_multisample_filter_hint"] {
            assert_eq!(names.split(' ').any(|it| it == name), has);
        }
    }
}

#[test]
fn a_polygon_covers_the_samples_inside_it_whether_or_not_it_is_smooth() -> Result {
    for pattern in PATTERNS {
        let mut gl = rig(pattern.len());
        for _ in 0..2 {
            gl.draw(gl::TRIANGLES, &TRIANGLE);
            assert_means(&mut gl, pattern, |at| white_if(in_triangle(at)));
            gl.wipe();
            gl.enable(gl::POLYGON_SMOOTH)?;
        }
    }
    Ok(())
}

#[test]
fn of_two_polygons_exactly_one_covers_a_sample_on_their_edge() -> Result {
    for pattern in PATTERNS {
        let mut gl = rig(pattern.len());
        gl.enable(gl::BLEND).and(gl.blend_func(gl::ONE, gl::ONE))?;
        gl.color([0.2; 4]);
        let [x, y] = places(pattern, 7 * SIDE + 7).next().unwrap().map(|it| it as f32);
        let rim = [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1], [1, 0]];
        let rim = rim.map(|[dx, dy]: [i8; 2]| [x + 10.0 * f32::from(dx), y + 10.0 * f32::from(dy)]);
        gl.draw(gl::TRIANGLE_FAN, &[&[[x, y]], &rim[..]].concat());
        assert_eq!(gl.picture(), [[51; 4]; PIXELS]);
    }
    Ok(())
}

#[test]
fn a_fragment_has_the_colour_of_its_pixels_centre() {
    let [plain, sampled] = [0, 4].map(|samples| {
        let mut gl = rig(samples);
        // Shading each sample would soften the edge that the alpha test cuts.
        gl.enable(gl::ALPHA_TEST).and(gl.alpha_func(gl::GREATER, 0.3)).unwrap();
        gl.begin(gl::TRIANGLES).unwrap();
        for (red, corner) in [(0.0, [-1.0, -1.0]), (1.0, [40.0, -1.0]), (0.3, [-1.0, 40.0])] {
            gl.color([red, 1.0 - red, 0.0, red]);
            gl.vertex(corner);
        }
        gl.end().unwrap();
        gl.picture()
    });
    assert!(plain == sampled && plain.contains(&BLANK) && plain[PIXELS - 1] != BLANK);
}

#[test]
fn each_sample_has_its_own_depth() -> Result {
    let ramp = |[x, y]: Point| 0.1 + x / 32.0 + y / 77.0;
    for pattern in PATTERNS {
        let mut gl = rig(pattern.len());
        gl.enable(gl::DEPTH_TEST)?;
        gl.color([1.0, 0.0, 0.0, 1.0]);
        fill(&mut gl);
        gl.color([0.0, 1.0, 0.0, 1.0]);
        let corners = [[0.0, 0.0], [16.0, 0.0], [16.0, 16.0], [0.0, 16.0]];
        gl.draw(gl::QUADS, &corners.map(|at| [at[0], at[1], ramp(at)].map(|it| it as f32)));
        assert_means(&mut gl, pattern, |at| if ramp(at) < 0.5 { GREEN } else { RED });
        for (pixel, depth) in gl.depths().into_iter().enumerate() {
            let first = ramp(places(pattern, pixel).next().unwrap()).min(0.5);
            assert!((f64::from(depth) / f64::from(u32::MAX) - first).abs() < 1e-6, "{pixel}");
        }
    }
    Ok(())
}

#[test]
fn each_sample_has_its_own_stencil_and_counts_in_a_query() -> Result {
    for pattern in PATTERNS {
        let mut gl = rig(pattern.len());
        gl.enable(gl::STENCIL_TEST).and(gl.stencil_op(gl::KEEP, gl::KEEP, gl::INCR))?;
        gl.color([0.0; 4]);
        gl.draw(gl::TRIANGLES, &TRIANGLE);
        let firsts = (0..PIXELS).map(|at| in_triangle(places(pattern, at).next().unwrap()).into());
        assert_eq!(gl.stencils(), firsts.collect::<Vec<u32>>());

        gl.stencil_func(gl::EQUAL, 0, 255).and(gl.begin_query(gl::SAMPLES_PASSED, 1))?;
        gl.color([1.0; 4]);
        fill(&mut gl);
        gl.end_query(gl::SAMPLES_PASSED)?;
        assert_means(&mut gl, pattern, |at| white_if(!in_triangle(at)));
        let outside = (0..PIXELS).flat_map(|at| places(pattern, at)).filter(|&at| !in_triangle(at));
        assert_eq!(gl.get_query_object(1, gl::QUERY_RESULT)?, outside.count() as u32);
    }
    Ok(())
}

#[test]
fn a_point_is_a_disc_and_a_line_is_a_rectangle() -> Result {
    for pattern in PATTERNS {
        let mut gl = rig(pattern.len());
        gl.point_size(6.5).and(gl.line_width(1.25))?;
        gl.draw(gl::POINTS, &[[7.0625, 8.5]]);
        assert_means(&mut gl, pattern, |[x, y]| white_if((x - 7.0625).hypot(y - 8.5) < 3.25));
        gl.wipe();
        gl.draw(gl::LINES, &[[2.0625, 3.0], [14.0625, 12.0]]);
        assert_means(&mut gl, pattern, |[x, y]| {
            let (x, y) = (x - 2.0625, y - 3.0);
            white_if(
                (0.0..15.0).contains(&(0.8 * x + 0.6 * y)) && (0.8 * y - 0.6 * x).abs() < 0.625,
            )
        });
    }
    Ok(())
}

#[test]
fn with_multisampling_disabled_the_picture_is_that_of_a_plain_surface() {
    let [plain, sampled] = [0, 4].map(|samples| {
        let mut gl = rig(samples);
        gl.disable(gl::MULTISAMPLE).and(gl.sample_coverage(0.5, false)).unwrap();
        for switch in
            [gl::SAMPLE_COVERAGE, gl::SAMPLE_ALPHA_TO_ONE, gl::LINE_SMOOTH, gl::DEPTH_TEST]
        {
            gl.enable(switch).unwrap();
        }
        gl.draw(gl::LINES, &[[1.0, 14.0, 0.1], [15.0, 1.3, 0.9]]);
        gl.draw(gl::POINTS, &[[1.2, 9.7]]);
        gl.color([1.0, 0.5, 0.0, 0.5]);
        gl.draw(gl::TRIANGLES, &TRIANGLE.map(|[x, y]| [x, y, y / 16.0]));
        (gl.picture(), gl.depths())
    });
    assert!(plain == sampled);
}

#[test]
fn alpha_becomes_a_share_of_the_samples_and_then_one() -> Result {
    for pattern in PATTERNS {
        let mut gl = rig(pattern.len());
        gl.enable(gl::SAMPLE_ALPHA_TO_COVERAGE).and(gl.enable(gl::SAMPLE_ALPHA_TO_ONE))?;
        // The alpha test comes after both.
        gl.enable(gl::ALPHA_TEST).and(gl.alpha_func(gl::EQUAL, 1.0))?;
        for alpha in (0..=20).map(|it| f64::from(it) / 20.0) {
            gl.wipe();
            gl.color([1.0, 1.0, 1.0, alpha as f32]);
            fill(&mut gl);
            let picture = gl.picture();
            assert!(picture.iter().all(|it| it[3] == it[0]));
            let share =
                picture.iter().map(|it| f64::from(it[0])).sum::<f64>() / (255 * PIXELS) as f64;
            let step = if alpha % 1.0 == 0.0 { 0.0 } else { 0.005 + 0.125 / pattern.len() as f64 };
            assert!((share - alpha).abs() <= step, "{alpha} covers {share}");
        }
    }
    Ok(())
}

#[test]
fn a_coverage_and_its_inverse_share_the_samples_out() -> Result {
    for (samples, value) in [(2, 0.0), (2, 0.5), (4, 0.25), (4, 0.75), (4, 1.0)] {
        let mut gl = rig(samples);
        gl.enable(gl::SAMPLE_COVERAGE).and(gl.enable(gl::DEPTH_TEST))?;
        for (invert, colour) in [(false, [1.0, 0.0, 0.0, 1.0]), (true, [0.0, 1.0, 0.0, 1.0])] {
            gl.sample_coverage(value as f32, invert)?;
            gl.color(colour);
            fill(&mut gl);
        }
        gl.picture()
            .into_iter()
            .for_each(|it| assert_colour(it, [value, 1.0 - value, 0.0, 1.0], 0.501, value));
    }
    Ok(())
}

#[test]
fn a_point_below_the_threshold_fades_and_other_primitives_do_not() -> Result {
    let scene = |gl: &mut Rig| {
        gl.draw(gl::POINTS, &[[8.0625, 8.0, 0.0]]);
        gl.draw(gl::QUADS, &[[0.0, 0.0], [2.0, 0.0], [2.0, 2.0], [0.0, 2.0]]);
    };
    // The size, the divisor of its square, and the diameter and the alpha that follow.
    for (size, divisor, width, alpha) in
        [(4.0, 1.0, 8.0, 51), (12.0, 4.0, 8.0, 115), (20.0, 4.0, 10.0, 204)]
    {
        for is_listed in [false, true] {
            let mut gl = rig(4);
            gl.point_size(size).and(gl.point_parameter(gl::POINT_FADE_THRESHOLD_SIZE, &[8.0]))?;
            gl.point_parameter(gl::POINT_DISTANCE_ATTENUATION, &[divisor, 0.0, 0.0])?;
            gl.color([1.0, 1.0, 1.0, 0.8]);
            if is_listed {
                gl.material(gl::FRONT, gl::DIFFUSE, &[0.0, 0.0, 0.0, 0.8])?;
                gl.material(gl::FRONT, gl::EMISSION, &[1.0; 4]).and(gl.enable(gl::LIGHTING))?;
                gl.new_list(1, gl::COMPILE)?;
                scene(&mut gl);
                gl.end_list().and(gl.call_list(1))?;
            } else {
                scene(&mut gl);
            }
            assert_means(&mut gl, PATTERNS[1], |[x, y]| match () {
                _ if x.max(y) < 2.0 => [255, 255, 255, 204],
                _ if (x - 8.0625).hypot(y - 8.0) < width / 2.0 => [255, 255, 255, alpha],
                _ => BLANK,
            });
        }
    }
    Ok(())
}

#[test]
fn a_sample_takes_the_group_or_the_bit_that_it_lies_in() -> Result {
    let groups = [RED, GREEN, WHITE, [0, 0, 255, 255]];
    for pattern in PATTERNS {
        let mut gl = rig(pattern.len());
        gl.raster_pos([3.5, 12.3]).and(gl.pixel_zoom(2.3, -3.0))?;
        gl.draw_pixels([2, 2], Pixels::new(gl::RGBA, gl::UNSIGNED_BYTE, &groups.as_flattened()))?;
        let cell = |[x, y]: Point, [across, up]: Point| {
            let [column, row] = [(x - 3.5) / across, (y - 12.3) / up];
            [column, row]
                .iter()
                .all(|it| (0.0..2.0).contains(it))
                .then(|| 2 * (row as usize) + column as usize)
        };
        assert_means(&mut gl, pattern, |at| cell(at, [2.3, -3.0]).map_or(BLANK, |it| groups[it]));

        gl.wipe();
        gl.bitmap([2, 2], [0.0; 2], [0.0; 2], Some(&[0x80_u8, 0, 0, 0, 0xc0]))?;
        assert_means(&mut gl, pattern, |at| white_if(cell(at, [1.0; 2]).is_some_and(|it| it != 1)));
    }
    Ok(())
}

#[test]
fn reading_copying_and_accumulating_see_the_resolved_colours() -> Result {
    let mut gl = rig(4);
    gl.draw(gl::TRIANGLES, &TRIANGLE);
    let (picture, mut read) = (gl.picture(), vec![0; 4 * PIXELS]);
    gl.read_pixels([0, 0], [SIDE as i32; 2], gl::RGBA, gl::UNSIGNED_BYTE, &mut read)?;
    assert_eq!(read, picture.as_flattened());

    gl.draw_buffer(gl::FRONT).and(gl.raster_pos([0.0, 0.0]))?;
    gl.copy_pixels([0, 0], [SIDE as i32; 2], gl::COLOR)?;
    assert_eq!(gl.colours(Buffer::Front), picture);

    gl.accum(gl::LOAD, 1.0).and(gl.draw_buffer(gl::BACK))?;
    gl.wipe();
    gl.enable(gl::SAMPLE_COVERAGE).and(gl.sample_coverage(0.0, false))?;
    gl.accum(gl::RETURN, 1.0)?;
    assert_eq!(gl.picture(), picture);
    Ok(())
}

#[test]
fn a_clear_reaches_every_sample_within_the_scissor_box_and_the_mask() -> Result {
    for pattern in PATTERNS {
        let mut gl = rig(pattern.len());
        gl.draw(gl::TRIANGLES, &TRIANGLE);
        gl.enable(gl::SAMPLE_COVERAGE).and(gl.sample_coverage(0.0, false))?;
        gl.enable(gl::SCISSOR_TEST).and(gl.scissor(0, 5, 16, 4))?;
        gl.color_mask(true, false, false, false).and(gl.clear_color(0.2, 1.0, 1.0, 1.0))?;
        gl.wipe();
        assert_means(&mut gl, pattern, |at| {
            let [red, rest @ ..] = white_if(in_triangle(at));
            [if (5.0..9.0).contains(&at[1]) { 51 } else { red }, rest[0], rest[1], rest[2]]
        });
    }
    Ok(())
}

#[test]
fn both_colour_buffers_keep_their_samples_through_swaps_writes_and_resizing() -> Result {
    let (pattern, mut gl) = (PATTERNS[1], rig(4));
    gl.surface.resize(3, 3).and(gl.surface.resize(SIDE as u32, SIDE as u32))?;
    gl.surface.write(Buffer::Front, [RED; PIXELS].as_flattened())?;
    gl.draw_buffer(gl::FRONT_AND_BACK).and(gl.enable(gl::DEPTH_TEST))?;
    gl.draw(gl::TRIANGLES, &TRIANGLE);
    assert_means(&mut gl, pattern, |at| white_if(in_triangle(at)));
    gl.swap_buffers()?;
    assert_means(&mut gl, pattern, |at| if in_triangle(at) { WHITE } else { RED });
    Ok(())
}
