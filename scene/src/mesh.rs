//! Surfaces given by a formula, drawn as triangle strips.

use crate::Call;
use driver::{Context, Result, gl};
use std::array::from_fn;
use std::f64::consts::{PI, TAU};

pub type Vector = [f64; 3];

/// A point of a surface, and its outward normal.
pub struct Sample {
    pub position: Vector,
    pub normal: Vector,
}

/// Draws `surface` over u and v from 0 to 1, in `cells` steps of each. Its front is the side from
/// which v lies counter-clockwise of u.
pub fn grid(cells: [u32; 2], surface: impl Fn(f64, f64) -> Sample) -> Vec<Call> {
    let mut calls = Vec::new();
    for row in 0..cells[1] {
        calls.push(Call::Begin(gl::TRIANGLE_STRIP));
        for column in 0..=cells[0] {
            for row in [row + 1, row] {
                let [u, v] = [(column, cells[0]), (row, cells[1])]
                    .map(|(at, of)| f64::from(at) / f64::from(of));
                let Sample { position, normal } = surface(u, v);
                calls.extend([Call::Normal(normal.map(snap)), Call::Vertex(position.map(snap))]);
            }
        }
        calls.push(Call::End);
    }
    calls
}

/// Draws the same strips, whose every vertex and its attributes `vertex` gives from u and v.
pub fn strips(
    gl: &mut Context,
    cells: [u32; 2],
    vertex: impl Fn(&mut Context, f64, f64) -> Result,
) -> Result {
    let share = |at: u32, axis: usize| f64::from(at) / f64::from(cells[axis]);
    (0..cells[1]).try_for_each(|row| {
        gl.begin(gl::TRIANGLE_STRIP)?;
        for (column, row) in (0..=cells[0]).flat_map(|column| [(column, row + 1), (column, row)]) {
            vertex(gl, share(column, 0), share(row, 1))?;
        }
        gl.end()
    })
}

/// Rounds to a grid, so that seams meet exactly and the last digit of a host's sine cannot show.
pub fn snap(value: f64) -> f32 {
    const GRID: f64 = 65536.0;
    ((value * GRID).round() / GRID) as f32
}

pub fn sphere(centre: Vector, radius: f64) -> impl Fn(f64, f64) -> Sample {
    move |u, v| {
        let ((sin, cos), (reach, height)) = ((TAU * u).sin_cos(), (PI * (1.0 - v)).sin_cos());
        let normal = [reach * sin, height, reach * cos];
        Sample { position: from_fn(|axis| centre[axis] + radius * normal[axis]), normal }
    }
}

/// A tube around a closed path that is never straight, with u around it and v along it.
pub fn tube(path: impl Fn(f64) -> Vector, radius: f64) -> impl Fn(f64, f64) -> Sample {
    const STEP: f64 = 1e-3;
    move |u, v| {
        let [before, here, after] = [v - STEP, v, v + STEP].map(&path);
        let tangent = unit(from_fn(|axis| after[axis] - before[axis]));
        let side =
            unit(cross(tangent, from_fn(|axis| before[axis] + after[axis] - 2.0 * here[axis])));
        let (bend, (sin, cos)) = (cross(side, tangent), (TAU * u).sin_cos());
        let normal: Vector = from_fn(|axis| cos * bend[axis] + sin * side[axis]);
        Sample { position: from_fn(|axis| here[axis] + radius * normal[axis]), normal }
    }
}

pub fn cross(a: Vector, b: Vector) -> Vector {
    from_fn(|i| a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3])
}

pub fn unit(vector: Vector) -> Vector {
    let length = vector.iter().map(|part| part * part).sum::<f64>().sqrt();
    vector.map(|part| part / length)
}
