//! Transformation, clipping, coverage and interpolation of random triangles in perspective.
//!
//! The reference needs no clipping: it inverts the matrix of the clip coordinates, which gives each
//! window position its weights in the unclipped triangle (equation 3.4). Snapping moves a vertex by
//! up to half a subpixel, so a value counts as right if the reference has it within `SLACK`.
//! Every other triangle has its corners on subpixels, and gets no slack.

use crate::canvas::{Canvas, Corner, dot, frustum, scaled, single};
use crate::{Bound, SCENE_SIZES, seeded};
use isa::command::Mode;
use isa::format::DEPTH_ONE;
use isa::state::{Coordinates, PolygonOffset};
use rand::Rng;
use sinopia_refmodel::draw::primitives;
use sinopia_refmodel::interpolate::Interpolator;
use sinopia_refmodel::rasterize::{QUAD_PIXELS, Rasterizer};
use std::array::from_fn;

const SIZE: [u32; 2] = [128, 64];
/// In pixels.
const SLACK: f64 = 1.0 / 256.0;

struct Reference {
    corners: [Corner; 3],
    clip: [[f64; 4]; 3],
    /// Gives each corner's weight over w from normalized device coordinates.
    inverse: [[f64; 3]; 3],
    slack: f64,
}

impl Reference {
    fn new(canvas: &Canvas, rng: &mut impl Rng, size: f64, snapped: bool) -> Self {
        let corners = any_triangle(rng, size, snapped);
        let clip = corners.map(|corner| canvas.matrix.map(|row| dot(&row, &corner[0])));
        let flat = clip.map(|[x, y, _, w]| [x, y, w]);
        let cross = |a: [f64; 3], b: [f64; 3]| {
            from_fn(|i| a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3])
        };
        let rows: [[f64; 3]; 3] = from_fn(|i| cross(flat[(i + 1) % 3], flat[(i + 2) % 3]));
        let determinant = dot(&rows[0], &flat[0]);
        let slack = if snapped { 1e-9 } else { SLACK };
        Self { corners, clip, inverse: rows.map(|row| row.map(|it| it / determinant)), slack }
    }

    /// The corners' weights over w, at the four corners of the slack around a pixel's centre.
    fn around(&self, pixel: [u32; 2]) -> [[f64; 3]; 4] {
        [[-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]].map(|side: [f64; 2]| {
            let [x, y] = from_fn(|axis| {
                2.0 * (f64::from(pixel[axis]) + 0.5 + side[axis] * self.slack)
                    / f64::from(SIZE[axis])
                    - 1.0
            });
            self.inverse.map(|row| dot(&row, &[x, y, 1.0]))
        })
    }

    fn depth(&self, weights: [f64; 3]) -> f64 {
        dot(&weights, &self.clip.map(|clip| clip[2]))
    }

    /// Whether a pixel is covered, unless that is too close to call.
    fn covers(&self, pixel: [u32; 2]) -> Option<bool> {
        let sides = self
            .around(pixel)
            .map(|it| [it[0], it[1], it[2], 1.0 - self.depth(it), 1.0 + self.depth(it)]);
        if sides.as_flattened().iter().all(|&side| side > 0.0) {
            return Some(true);
        }
        (0..5).any(|side| sides.iter().all(|it| it[side] < 0.0)).then_some(false)
    }

    fn attribute(&self, weights: [f64; 3], which: usize, lane: usize) -> f64 {
        dot(&weights, &self.corners.map(|corner| corner[which][lane])) / weights.iter().sum::<f64>()
    }

    /// How far a value lies outside the range that a formula has within the slack.
    fn error(&self, pixel: [u32; 2], value: f64, formula: impl Fn([f64; 3]) -> f64) -> f64 {
        let range = self.around(pixel).map(formula);
        let [least, most] =
            [f64::min, f64::max].map(|pick| range.into_iter().reduce(pick).unwrap());
        value - value.clamp(least, most)
    }
}

/// A triangle on subpixels, or one that often leaves the frustum and passes behind the eye.
fn any_triangle(rng: &mut impl Rng, size: f64, snapped: bool) -> [Corner; 3] {
    from_fn(|_| {
        let position = if snapped {
            let distance = f64::from(rng.gen_range(9..500)) / 512.0 * size;
            let [x, y] = from_fn(|_| f64::from(rng.gen_range(-8192..8192)) / 8192.0);
            [x * distance, y * distance, -distance]
        } else {
            [-0.7..0.7, -0.7..0.7, -1.1..0.2].map(|range| single(rng.gen_range(range) * size))
        };
        [
            [position[0], position[1], position[2], 1.0],
            from_fn(|_| single(rng.r#gen())),
            [-50.0..50.0, -50.0..50.0, -50.0..50.0, 0.5..2.0]
                .map(|range| single(rng.gen_range(range))),
        ]
    })
}

#[test]
fn coverage_depth_and_colour_follow_the_specification_at_every_size() {
    for size in SCENE_SIZES {
        let mut depth = Bound::new("depth, in steps", 8.0);
        let mut colour = Bound::new("colour, in channel steps", 0.8);
        let (mut rng, mut canvas) = (seeded(5), Canvas::new(SIZE[0], SIZE[1]));
        canvas.matrix = frustum(size);
        for round in 0..200 {
            let reference = Reference::new(&canvas, &mut rng, size, round % 2 == 0);
            let corners = reference.corners;
            canvas.clear();
            canvas.draw(Mode::Triangles, &corners);
            for pixel in canvas.pixels() {
                let Some(covered) = reference.covers(pixel) else { continue };
                assert_eq!(canvas.hits(pixel), u8::from(covered), "{pixel:?} of {corners:?}");
                if !covered {
                    continue;
                }
                let window =
                    |weights| (reference.depth(weights) + 1.0) / 2.0 * f64::from(DEPTH_ONE);
                depth.check(
                    reference.error(pixel, canvas.depth(pixel).into(), window),
                    (pixel, corners),
                );
                for (lane, channel) in canvas.colour(pixel).into_iter().enumerate() {
                    let exact = |weights| 255.0 * reference.attribute(weights, 1, lane);
                    colour.check(reference.error(pixel, channel.into(), exact), (pixel, corners));
                }
            }
        }
    }
}

#[test]
fn texture_coordinates_follow_the_specification_at_every_size() {
    for size in SCENE_SIZES {
        let mut bound = Bound::new("coordinate, in 2^-20 of its range", 4.0);
        let (mut rng, mut canvas) = (seeded(6), Canvas::new(SIZE[0], SIZE[1]));
        canvas.matrix = frustum(size);
        for round in 0..400 {
            let projective = round % 2 == 0;
            canvas.geometry.varyings.coordinates[0] =
                if projective { Coordinates::Projective } else { Coordinates::Volume };
            let reference = Reference::new(&canvas, &mut rng, size, round % 4 < 2);
            let corners = reference.corners;
            let job = canvas.draw(Mode::Triangles, &corners);
            for ready in primitives(canvas.model.memory(), &job).unwrap() {
                let interpolator = Interpolator::new(&ready);
                for quad in Rasterizer::new(&ready.primitive).quads(&ready.primitive.bounds) {
                    let index = rng.gen_range(0..4);
                    let pixel = from_fn(|axis| quad.position[axis] + QUAD_PIXELS[index][axis]);
                    if quad.coverage[index] == 0 || reference.covers(pixel) != Some(true) {
                        continue;
                    }
                    let found = interpolator.coordinates(0, interpolator.weights(&quad, index));
                    for (lane, digits) in found.into_iter().enumerate() {
                        let q = |weights| {
                            if projective { reference.attribute(weights, 2, 3) } else { 1.0 }
                        };
                        let exact = |weights| {
                            reference.attribute(weights, 2, lane) / q(weights) * 2f64.powi(20)
                        };
                        bound.check(
                            reference.error(pixel, digits as f64, exact) / 100.0,
                            (pixel, corners),
                        );
                    }
                }
            }
        }
    }
}

#[test]
fn polygon_offset_adds_the_slope_and_the_units() {
    let mut canvas = Canvas::new(64, 64);
    let corners = [[-1.0, -1.0, -0.5], [1.0, -1.0, 0.0], [-1.0, 1.0, 0.5]]
        .map(|[x, y, z]| crate::canvas::at([x, y, z, 1.0]));
    canvas.draw(Mode::Triangles, &corners);
    let plain = f64::from(canvas.depth([10, 10]));
    canvas.geometry.offset =
        PolygonOffset { factor: scaled(-1.5), units: scaled(40.0), modes: [true, false, false] };
    canvas.draw(Mode::Triangles, &corners);
    let slope = 0.5 * f64::from(DEPTH_ONE) / 64.0;
    assert!((f64::from(canvas.depth([10, 10])) - (plain - 1.5 * slope + 40.0)).abs() <= 1.0);
}
