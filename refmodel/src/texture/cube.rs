//! Finds where a direction meets a cube map (GL 1.3, 3.8.6).
//!
//! The direction is first scaled to the surface of a cube of side 1. Neighbouring pixels lie close
//! together there even on different faces, so the level of detail has no seam.

use crate::arithmetic::{leading_reciprocal, round, shift};
use isa::field::Number;
use isa::format::{Approximation, Coordinate};

const HALF: i64 = 1 << (Coordinate::FRACTION - 1);

/// The point on the cube around the origin, and its face. Of equal components the first is major.
#[inline]
pub fn meet(direction: [i64; 3]) -> ([i64; 3], u32) {
    let [x, y, z] = direction.map(i64::abs);
    let major = if x >= y.max(z) { 0 } else { 1 + usize::from(y < z) };
    let (inverse, power) = leading_reciprocal(direction[major].abs().max(1));
    let point = direction.map(|component| {
        let aligned = shift(component, Coordinate::FRACTION as i32 - power);
        round(aligned * inverse, Approximation::FRACTION + 1)
    });
    (point, 2 * major as u32 + u32::from(direction[major] < 0))
}

/// A step from one face to another, as long as it is round their edge and not straight through.
#[inline]
pub fn unfold(mut step: [i64; 3], faces: [u32; 2]) -> [i64; 3] {
    let [from, to] = faces.map(|face| face as usize / 2);
    if from != to {
        let inward = core::mem::take(&mut step[from]);
        step[to] += if faces[0] % 2 == faces[1] % 2 { -inward } else { inward };
    }
    step
}

/// A point's s and t on a face.
#[inline]
pub fn on_face([x, y, z]: [i64; 3], face: u32) -> [i64; 3] {
    let [s, t] = [[-z, -y], [z, -y], [x, z], [x, -z], [x, -y], [-x, -y]][face as usize];
    [s + HALF, t + HALF, 0]
}
