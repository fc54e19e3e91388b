//! Divides the domain of a patch into triangles (NV_evaluators).
//!
//! Each edge has points of its own, which lie alike from either end. Strips of triangles join them
//! to a regular interior: a grid in a square, and rings around the centre of a triangle.

use alloc::vec::Vec;
use core::ops::Range;
use num_traits::Float;

/// A place along an edge, as the weights of its two ends.
type Weights = [f64; 2];

/// A place in a domain. In a square it is (1 - u, u) and (1 - v, v), and in a triangle
/// (1 - u - v, u) and (0, v).
pub(super) type Place = [Weights; 2];

/// The points of an edge. Fractional ones are `1 / level` apart, but for the two beside the middle,
/// where new points part from it.
fn divide(level: f64, is_fractional: bool) -> Vec<Weights> {
    let steps = if is_fractional { level } else { Float::ceil(level) };
    let segments = if is_fractional { 2.0 * Float::ceil(level / 2.0) } else { steps } as usize;
    let from_end = |count: usize| if 2 * count == segments { 0.5 } else { count as f64 / steps };
    let point = |at: usize| match (at, segments - at) {
        (before, after) if before <= after => [1.0 - from_end(before), from_end(before)],
        (_, after) => [from_end(after), 1.0 - from_end(after)],
    };
    (0..=segments).map(point).collect()
}

/// Places, and triangles of them that run clockwise in u and v.
#[derive(Default)]
pub(super) struct Tessellation {
    pub places: Vec<Place>,
    pub triangles: Vec<[usize; 3]>,
    /// How far along its row each place is.
    along: Vec<f64>,
}

impl Tessellation {
    /// For the levels at v = 0, v = 1, u = 0 and u = 1.
    pub fn of_square(levels: [f64; 4], is_fractional: bool) -> Self {
        let edges = levels.map(|level| divide(level, is_fractional));
        // Unequal edges take a finer interior to reach the triangles that the extension asks for.
        let is_even = edges[0].len() == edges[1].len() && edges[2].len() == edges[3].len();
        let extra = if is_even && !is_fractional { 0.0 } else { 1.0 };
        let grid = [0, 2]
            .map(|at| divide((levels[at].max(levels[at + 1]) + extra).max(2.0), is_fractional));
        let inner = grid.each_ref().map(|points| &points[1..points.len() - 1]);

        let mut mesh = Self::default();
        let rows: Vec<_> = inner[1].iter().map(|&v| mesh.row(inner[0], |u| [u, v])).collect();
        rows.windows(2).for_each(|pair| mesh.join(pair[0].clone(), pair[1].clone()));
        for (number, edge) in edges.iter().enumerate() {
            let (axis, is_far) = (number / 2, number % 2 == 1);
            let nearest = |points: &[Weights]| points[if is_far { points.len() - 1 } else { 0 }];
            let [outside, inside] =
                [(&edge[..], &grid[1 - axis][..]), (inner[axis], inner[1 - axis])].map(
                    |(points, across)| {
                        let across = nearest(across);
                        mesh.row(points, |it| if axis == 0 { [it, across] } else { [across, it] })
                    },
                );
            mesh.join(outside, inside);
        }
        mesh
    }

    /// For the levels at v = 0, u + v = 1 and u = 0.
    pub fn of_triangle(levels: [f64; 3], is_fractional: bool) -> Self {
        let finest = levels.into_iter().fold(1.0, f64::max);
        let even = if is_fractional { finest } else { 2.0 * Float::ceil(finest / 2.0) };
        let (points, mut mesh) = (divide(even, true), Self::default());
        for (side, level) in levels.into_iter().enumerate() {
            let place = |[first, second]: Weights, depth: f64| {
                let mut weights = [first, second, depth].map(|it| it - depth / 3.0);
                weights.rotate_right(side);
                [[weights[0], weights[1]], [0.0, weights[2]]]
            };
            let mut outside = mesh.row(&divide(level, is_fractional), |it| place(it, 0.0));
            for ring in 1..=points.len() / 2 {
                let inside =
                    mesh.row(&points[ring..points.len() - ring], |it| place(it, points[ring][1]));
                mesh.join(core::mem::replace(&mut outside, inside.clone()), inside);
            }
        }
        mesh
    }

    fn row(&mut self, points: &[Weights], place: impl Fn(Weights) -> Place) -> Range<usize> {
        let start = self.places.len();
        self.places.extend(points.iter().copied().map(place));
        self.along.extend(points.iter().map(|point| point[1]));
        start..self.places.len()
    }

    /// Fills the strip between two parallel rows.
    fn join(&mut self, mut first: Range<usize>, mut second: Range<usize>) {
        while first.len() > 1 || second.len() > 1 {
            let next =
                |row: &Range<usize>| if row.len() > 1 { self.along[row.start + 1] } else { 2.0 };
            let (a, b) = (first.start, second.start);
            let row = if next(&first) <= next(&second) { &mut first } else { &mut second };
            row.start += 1;
            let c = row.start;
            let [[u1, v1], [u2, v2], [u3, v3]] =
                [a, b, c].map(|at| self.places[at].map(|it| it[1]));
            let is_clockwise = (u3 - u1) * (v2 - v1) >= (u2 - u1) * (v3 - v1);
            self.triangles.push(if is_clockwise { [a, b, c] } else { [a, c, b] });
        }
    }
}
