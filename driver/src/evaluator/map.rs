//! Bernstein polynomial maps of one or two variables (5.1).

use alloc::{vec, vec::Vec};
use num_traits::Float;

use crate::{Error, Result};

/// The highest order of a map along one axis.
pub(super) const MAX_ORDER: usize = 30;

/// A control point or a value. Those with fewer coordinates are padded from (0, 0, 0, 1).
pub(super) type Point = [f64; 4];

pub(super) const PADDING: Point = [0.0, 0.0, 0.0, 1.0];

/// The normal at a point with these slopes along u and v: of unit length, or else as long as the
/// cross product is. Where the surface is degenerate it is zero.
pub(super) fn normal(point: Point, slopes: [Point; 2], is_unit: bool) -> Point {
    // The quotient rule, less its positive denominator.
    let [along_u, along_v] =
        slopes.map(|slope| [0, 1, 2].map(|k| slope[k] * point[3] - point[k] * slope[3]));
    let cross =
        [[1, 2], [2, 0], [0, 1]].map(|[i, j]| along_u[i] * along_v[j] - along_u[j] * along_v[i]);
    let divisor = match is_unit {
        true => Float::sqrt(cross.iter().map(|x| x * x).sum::<f64>()),
        false => Float::powi(point[3], 4),
    };
    let [x, y, z] = if divisor > 0.0 { cross.map(|x| x / divisor) } else { cross };
    [x, y, z, 1.0]
}

/// One variable of a map, as a command gives it.
#[derive(Clone, Copy, Debug)]
pub struct MapAxis {
    /// The values of the variable at which the polynomial's own is 0 and 1.
    pub domain: [f64; 2],
    /// How many numbers lie from one control point to the next.
    pub stride: i32,
    /// How many control points there are.
    pub order: i32,
}

impl MapAxis {
    /// The second axis of a map of one variable.
    pub(super) const CONSTANT: Self = Self { domain: [0.0, 1.0], stride: 4, order: 1 };

    fn check(&self, coordinates: usize) -> Result {
        let valid = self.domain[0] != self.domain[1]
            && self.stride >= coordinates as i32
            && (1..=MAX_ORDER as i32).contains(&self.order);
        if valid { Ok(()) } else { Err(Error::InvalidValue) }
    }
}

/// A map. One of a single variable has order 1 in the second.
#[derive(Clone, Debug)]
pub(super) struct Map {
    pub orders: [usize; 2],
    pub domains: [[f64; 2]; 2],
    /// Control point (i, j) is at `i * orders[1] + j`.
    pub points: Vec<Point>,
}

impl Map {
    /// The map that gives `value` everywhere.
    pub fn constant(value: Point) -> Self {
        Self { orders: [1; 2], domains: [[0.0, 1.0]; 2], points: vec![value] }
    }

    /// Checks the axes, then gathers control points of `coordinates` numbers each.
    pub fn new(
        axes: [MapAxis; 2],
        coordinates: usize,
        number: &dyn Fn(usize) -> f64,
    ) -> Result<Self> {
        axes.iter().try_for_each(|axis| axis.check(coordinates))?;
        let orders = axes.map(|axis| axis.order as usize);
        let points = (0..orders[0] * orders[1]).map(|index| {
            let (i, j) = (index / orders[1], index % orders[1]);
            let first = i * axes[0].stride as usize + j * axes[1].stride as usize;
            core::array::from_fn(|k| if k < coordinates { number(first + k) } else { PADDING[k] })
        });
        Ok(Self { orders, domains: axes.map(|axis| axis.domain), points: points.collect() })
    }

    /// The value at a place in the domain.
    pub fn value(&self, at: [f64; 2]) -> Point {
        let [u, v] = [0, 1].map(|axis| self.basis(axis, at[axis]));
        self.sum(&u.values, &v.values)
    }

    /// The normal of the surface that the map describes, as AUTO_NORMAL has it.
    pub fn normal(&self, at: [f64; 2], is_unit: bool) -> Point {
        let [u, v] = [0, 1].map(|axis| self.basis(axis, at[axis]));
        let slopes = [self.sum(&u.slopes, &v.values), self.sum(&u.values, &v.slopes)];
        normal(self.sum(&u.values, &v.values), slopes, is_unit)
    }

    fn sum(&self, u: &[f64], v: &[f64]) -> Point {
        let mut sum = Point::default();
        for (row, u) in self.points.chunks_exact(self.orders[1]).zip(u) {
            for (point, v) in row.iter().zip(v) {
                sum.iter_mut().zip(point).for_each(|(sum, x)| *sum += u * v * x);
            }
        }
        sum
    }

    /// Raises the degree a step at a time, which is exact at both ends of the domain, so that
    /// patches that share an edge meet without cracks.
    fn basis(&self, axis: usize, at: f64) -> Basis {
        let [from, to] = self.domains[axis];
        let (t, degree) = ((at - from) / (to - from), self.orders[axis] - 1);
        let mut basis = Basis { values: [0.0; MAX_ORDER], slopes: [0.0; MAX_ORDER] };
        basis.values[0] = 1.0;
        for raised in 1..=degree {
            for i in (0..=raised).rev() {
                let below = if i == 0 { 0.0 } else { basis.values[i - 1] };
                basis.slopes[i] = raised as f64 * (below - basis.values[i]);
                basis.values[i] = t * below + (1.0 - t) * basis.values[i];
            }
        }
        basis
    }
}

/// The Bernstein polynomials of one degree at one place, and their derivatives.
struct Basis {
    values: [f64; MAX_ORDER],
    slopes: [f64; MAX_ORDER],
}
