//! Meshes cover each pixel exactly once, however they are clipped.

use crate::canvas::{Canvas, Corner, at, frustum, single};
use crate::{SCENE_SIZES, seeded};
use isa::command::Mode;
use isa::state::PolygonMode;
use rand::Rng;
use std::f64::consts::{PI, TAU};

/// The triangles of a grid, each cell cut along a random diagonal and wound at random.
fn triangulate(rng: &mut impl Rng, grid: &[Vec<Corner>]) -> Vec<Corner> {
    let mut triangles = Vec::new();
    for rows in grid.windows(2) {
        for (low, high) in rows[0].windows(2).zip(rows[1].windows(2)) {
            let mut cell = [low[0], low[1], high[1], high[0]];
            cell.rotate_left(rng.gen_range(0..4));
            for mut triangle in [[cell[0], cell[1], cell[2]], [cell[0], cell[2], cell[3]]] {
                triangle.rotate_left(rng.gen_range(0..3));
                if rng.r#gen() {
                    triangle.reverse();
                }
                triangles.extend(triangle);
            }
        }
    }
    triangles
}

/// A closed, bumpy surface around the eye, which every ray leaves once.
fn shell(rng: &mut impl Rng, size: f64, radii: std::ops::Range<f64>) -> Vec<Corner> {
    let (rings, sectors) = (rng.gen_range(3..12), rng.gen_range(5..20));
    let (twist, (sin, cos)) = (rng.gen_range(0.0..TAU), rng.gen_range(0.0..TAU).sin_cos());
    let mut point = |ring: u32, sector: u32| {
        let (down, around) = (
            PI * f64::from(ring) / f64::from(rings),
            twist + TAU * f64::from(sector) / f64::from(sectors),
        );
        let [x, y, z] = [down.sin() * around.cos(), down.cos(), down.sin() * around.sin()];
        let radius = size * rng.gen_range(radii.clone());
        at([x * radius, (y * cos - z * sin) * radius, (y * sin + z * cos) * radius, 1.0]
            .map(single))
    };
    let grid: Vec<Vec<Corner>> = (0..=rings)
        .map(|ring| {
            let first = point(ring, 0);
            let is_pole = ring == 0 || ring == rings;
            let rest = (1..sectors).map(|sector| if is_pole { first } else { point(ring, sector) });
            [first].into_iter().chain(rest).chain([first]).collect()
        })
        .collect();
    triangulate(rng, &grid)
}

#[track_caller]
fn assert_covered_once(canvas: &Canvas, case: impl std::fmt::Debug) {
    let wrong: Vec<_> =
        canvas.pixels().map(|at| (at, canvas.hits(at))).filter(|it| it.1 != 1).collect();
    assert!(wrong.is_empty(), "{case:?}: {:?}", &wrong[..wrong.len().min(8)]);
}

#[test]
fn a_mesh_whose_edges_pass_through_pixel_centres_covers_each_pixel_once() {
    let (mut rng, mut canvas) = (seeded(7), Canvas::new(64, 64));
    for round in 0..200 {
        let mut jitter = |cell: i32| f64::from(cell * 16 + rng.gen_range(-3..=3)) / 2.0;
        let grid: Vec<Vec<Corner>> = (-1..=9)
            .map(|y| (-1..=9).map(|x| canvas.window([jitter(x), jitter(y)])).collect())
            .collect();
        canvas.clear();
        canvas.draw(Mode::Triangles, &triangulate(&mut rng, &grid));
        assert_covered_once(&canvas, round);
    }
}

#[test]
fn a_shell_around_the_eye_covers_each_pixel_once_at_every_size() {
    for size in SCENE_SIZES {
        let (mut rng, mut canvas) = (seeded(8), Canvas::new(150, 100));
        canvas.matrix = frustum(size);
        for round in 0..100 {
            canvas.clear();
            canvas.draw(Mode::Triangles, &shell(&mut rng, size, 0.1..1.0));
            assert_covered_once(&canvas, (size, round));
        }
    }
}

#[test]
fn the_two_sides_of_a_user_plane_cover_each_pixel_once_at_every_size() {
    for size in SCENE_SIZES {
        let (mut rng, mut canvas) = (seeded(9), Canvas::new(150, 100));
        canvas.matrix = frustum(size);
        canvas.geometry.clip_planes[0] = true;
        for round in 0..50 {
            let mesh = shell(&mut rng, size, 0.4..1.0);
            let plane = [1.0, 1.0, 0.3, 0.1 * size].map(|reach| rng.gen_range(-reach..reach));
            canvas.clear();
            for side in [1.0, -1.0] {
                canvas.user_plane = plane.map(|it| it * side);
                canvas.draw(Mode::Triangles, &mesh);
            }
            assert_covered_once(&canvas, (size, round));
        }
    }
}

#[test]
fn a_rectangle_reaching_the_largest_coordinates_fills_the_window_once() {
    let mut canvas = Canvas::new(100, 70);
    for reach in [3.0, 1e4, 2f64.powi(31), 1e30] {
        canvas.clear();
        canvas.draw(
            Mode::Quads,
            &[[-1.0, -0.9], [0.8, -1.0], [1.0, 0.7], [-1.0, 1.0]]
                .map(|[x, y]| at([x * reach, y * reach, 0.0, 1.0])),
        );
        assert_covered_once(&canvas, reach);
    }
}

#[test]
fn every_polygon_primitive_keeps_its_winding_and_its_provoking_vertex() {
    let ring = [[8.0, 8.0], [40.0, 8.0], [40.0, 40.0], [8.0, 40.0]];
    // The order of the square's corners, and the vertex that colours each of two probed pixels.
    for (mode, order, provoking) in [
        (Mode::Triangles, &[0, 1, 3, 1, 2, 3][..], [2, 5]),
        (Mode::TriangleStrip, &[0, 1, 3, 2], [2, 3]),
        (Mode::TriangleFan, &[3, 0, 1, 2], [2, 3]),
        (Mode::Quads, &[0, 1, 2, 3], [3, 3]),
        (Mode::QuadStrip, &[0, 1, 3, 2], [3, 3]),
        (Mode::Polygon, &[0, 1, 2, 3], [0, 0]),
    ] {
        let mut canvas = Canvas::new(64, 64);
        (canvas.geometry.flat, canvas.geometry.back_mode) = (true, PolygonMode::Cull);
        let mut corners: Vec<Corner> =
            order.iter().map(|&corner| canvas.window(ring[corner])).collect();
        (0..).zip(&mut corners).for_each(|(index, corner)| corner[1][0] = f64::from(index) / 255.0);
        canvas.draw(mode, &corners);
        assert_eq!(canvas.pixels().filter(|&at| canvas.hits(at) == 1).count(), 32 * 32, "{mode:?}");
        assert_eq!([[10, 10], [38, 38]].map(|at| canvas.colour(at)[0]), provoking, "{mode:?}");
    }
}

#[test]
fn smooth_triangles_share_out_each_pixel_exactly() {
    use isa::state::{Equation, Factor, FactorSource, Factors};
    let (mut rng, mut canvas) = (seeded(10), Canvas::new(64, 64));
    let one = Factor { source: FactorSource::Zero, invert: true };
    let blend = &mut canvas.fragment.operations.blend;
    (blend.equation, blend.alpha) = (Equation::Add, Factors { source: one, destination: one });
    canvas.geometry.smooth_polygons = true;
    let mut jitter = |cell: i32| f64::from(cell * 8) + rng.gen_range(-1.5..1.5);
    let grid: Vec<Vec<Corner>> = (-1..=9)
        .map(|y| (-1..=9).map(|x| canvas.window([jitter(x), jitter(y)])).collect())
        .collect();
    let mut mesh = triangulate(&mut rng, &grid);
    mesh.iter_mut().for_each(|corner| corner[1][3] = 160.0 / 255.0);
    canvas.draw(Mode::Triangles, &mesh);
    assert!(canvas.pixels().all(|at| canvas.colour(at)[3] == 160));
    assert!(canvas.pixels().any(|at| canvas.hits(at) > 2));
}
