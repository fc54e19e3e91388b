//! Evaluators, seen through feedback.

use super::feedback::fed_back;
use super::*;
use sinopia_driver::{Error, MapAxis};

fn axis(domain: [f64; 2], stride: i32, order: i32) -> MapAxis {
    MapAxis { domain, stride, order }
}

fn define(gl: &mut Context, target: Enum, axes: &[MapAxis], numbers: &[f64]) {
    gl.map(target, axes, &|at| numbers[at]).unwrap();
    gl.enable(target).unwrap();
}

/// The plane z = (x + 4) / 20 over a square, as a rational patch.
fn slope(gl: &mut Context) {
    let points = [
        [1.0, 1.0, 0.25, 1.0],
        [2.0, 10.0, 0.5, 2.0],
        [5.0, 1.0, 0.45, 1.0],
        [10.0, 10.0, 0.9, 2.0],
    ];
    define(
        gl,
        MAP2_VERTEX_4,
        &[axis([0.0, 1.0], 8, 2), axis([0.0, 1.0], 4, 2)],
        points.as_flattened(),
    );
}

#[test]
fn a_curve_is_its_bernstein_sum_and_leaves_the_current_values() {
    let gl = &mut context();
    let xs = [1.0, 9.0, 2.0, 12.0];
    let points: Vec<f64> = xs.iter().flat_map(|&x| [x, 3.0, 0.0, f64::NAN]).collect();
    define(gl, MAP1_VERTEX_3, &[axis([2.0, 6.0], 4, 4)], &points);
    define(gl, MAP1_COLOR_4, &[axis([6.0, 2.0], 4, 2)], &[0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0]);
    define(gl, MAP1_TEXTURE_COORD_1, &[axis([0.0, 1.0], 1, 1)], &[9.0]);
    define(gl, MAP1_TEXTURE_COORD_2, &[axis([0.0, 1.0], 2, 1)], &[5.0, 6.0]);
    gl.map_grid1(4, 2.0, 6.0).unwrap();
    let found = fed_back(gl, _3D_COLOR_TEXTURE, |gl| gl.eval_mesh1(POINT, 0, 4).unwrap());
    assert_eq!(found.len(), 5 * 12);
    for (i, point) in found.chunks(12).enumerate() {
        let (u, v) = (i as f32 / 4.0, 1.0 - i as f32 / 4.0);
        let basis = [v * v * v, 3.0 * u * v * v, 3.0 * u * u * v, u * u * u];
        let x = basis.iter().zip(xs).map(|(b, x)| b * x as f32).sum();
        assert_close(&point[1..], &[x, 3.0, 0.0, v, v, v, v, 5.0, 6.0, 0.0, 1.0]);
    }
    assert_eq!(gl.get(CURRENT_COLOR).unwrap().doubles(), [1.0; 4]);
    assert_eq!(gl.get_map(MAP1_VERTEX_3, COEFF).unwrap()[3..7], [9.0, 3.0, 0.0, 2.0]);
    assert_eq!(gl.get_map(MAP1_COLOR_4, DOMAIN).unwrap(), [6.0, 2.0]);
}

#[test]
fn the_automatic_normal_of_a_rational_patch_lights_it() {
    let gl = &mut context();
    slope(gl);
    gl.material(FRONT, DIFFUSE, &[1.0; 4]).unwrap();
    gl.material(FRONT, AMBIENT, &[0.0; 4]).unwrap();
    gl.light(LIGHT0, POSITION, &[-1.0, 0.0, 0.0, 0.0]).unwrap();
    [AUTO_NORMAL, LIGHTING, LIGHT0].into_iter().for_each(|it| gl.enable(it).unwrap());
    let found = fed_back(gl, _3D_COLOR, |gl| {
        gl.begin(POINTS).unwrap();
        gl.eval_coord2(0.5, 0.5).unwrap();
        gl.end().unwrap();
    });
    assert_within(0.1, &found[1..5], &[3.0, 11.0 / 3.0, 0.35, 1.0 / 401_f32.sqrt()]);
}

#[test]
fn a_mesh_is_points_lines_or_a_surface() {
    let gl = &mut context();
    gl.map_grid2(2, 0.0, 1.0, 3, 0.0, 1.0).unwrap();
    let values = |gl: &mut Context, mode| {
        fed_back(gl, _2D, |gl| gl.eval_mesh2(mode, 0, 2, 0, 3).unwrap()).len()
    };
    assert_eq!(values(gl, FILL), 0);
    slope(gl);
    assert_eq!([POINT, LINE, FILL].map(|mode| values(gl, mode)), [12 * 3, 17 * 5, 12 * 8]);
    gl.eval_mesh2(FILL, 0, 2, 0, 3).unwrap();
    assert_eq!(read(gl, [0, 0], [SIDE; 2], RED).iter().sum::<f32>(), 16.0);
}

#[test]
fn a_bad_map_is_refused_before_its_points_are_read() {
    let gl = &mut context();
    let unread = |_| panic!("a point was read");
    for bad in [
        axis([1.0, 1.0], 3, 2),
        axis([0.0, 1.0], 2, 2),
        axis([0.0, 1.0], 3, 0),
        axis([0.0, 1.0], 3, 999),
    ] {
        assert_eq!(gl.map(MAP1_NORMAL, &[bad], &unread), Err(Error::InvalidValue));
    }
    assert_eq!(gl.map(MAP2_NORMAL, &[axis([0.0, 1.0], 3, 1)], &unread), Err(Error::InvalidEnum));
    assert_eq!(gl.map_grid1(0, 0.0, 1.0), Err(Error::InvalidValue));
    assert_eq!(gl.get_map(MAP1_NORMAL, COEFF).unwrap(), [0.0, 0.0, 1.0]);
}
