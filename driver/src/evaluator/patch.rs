//! Square and triangular Bézier patches (NV_evaluators).
//!
//! De Casteljau's construction only adds weighted neighbours. That gives the same bits from either
//! end of an edge, whatever the rest of the patch, so patches that share an edge never crack.

use super::map::{PADDING, Point};
use super::tessellation::Place;
use alloc::{vec, vec::Vec};
use core::array::from_fn;

/// The control points of one attribute.
pub(super) struct Patch {
    pub orders: [usize; 2],
    /// By v, and then by u. The rows of a triangle grow shorter.
    pub rows: Vec<Vec<Point>>,
}

impl Default for Patch {
    fn default() -> Self {
        Self { orders: [1; 2], rows: vec![vec![PADDING]] }
    }
}

fn blend<const N: usize>(points: [Point; N], weights: [f64; N]) -> Point {
    from_fn(|k| points.iter().zip(weights).map(|(point, weight)| point[k] * weight).sum())
}

fn difference(from: Point, to: Point) -> Point {
    from_fn(|k| to[k] - from[k])
}

/// A curve's value, and the direction of its slope.
fn along(mut points: Vec<Point>, weights: [f64; 2]) -> (Point, Point) {
    let mut slope = Point::default();
    for count in (1..points.len()).rev() {
        slope = difference(points[0], points[1]);
        (0..count).for_each(|at| points[at] = blend([points[at], points[at + 1]], weights));
    }
    (points[0], slope)
}

impl Patch {
    /// The value at a place, and the directions of its slopes along u and v.
    pub fn evaluate(&self, is_triangle: bool, [u, v]: Place) -> (Point, [Point; 2]) {
        if !is_triangle {
            let (values, slopes) = self.rows.iter().map(|row| along(row.clone(), u)).unzip();
            let (value, along_v) = along(values, v);
            return (value, [along(slopes, v).0, along_v]);
        }
        let (mut rows, mut slopes) = (self.rows.clone(), Default::default());
        for order in (1..rows.len()).rev() {
            slopes = [rows[0][1], rows[1][0]].map(|to| difference(rows[0][0], to));
            for (j, i) in (0..order).flat_map(|j| (0..order - j).map(move |i| (j, i))) {
                rows[j][i] =
                    blend([rows[j][i], rows[j][i + 1], rows[j + 1][i]], [u[0], u[1], v[1]]);
            }
        }
        (rows[0][0], slopes)
    }
}
