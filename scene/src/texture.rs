//! Textures given by a formula.

use crate::Call;
use driver::{Enum, gl};
use std::array::from_fn;

/// Makes a repeating, mipmapped texture from its colour at s and t from 0 to 1, and leaves it bound.
pub fn paint(
    name: u32,
    side: usize,
    minify: Enum,
    colour: impl Fn(f64, f64) -> [f64; 4],
) -> Vec<Call> {
    let mut calls =
        vec![Call::BindTexture(name), Call::TexParameter(gl::TEXTURE_MIN_FILTER, minify)];
    let centre = |texel: usize| (texel as f64 + 0.5) / side as f64;
    let mut texels: Vec<[f64; 4]> =
        (0..side * side).map(|at| colour(centre(at % side), centre(at / side))).collect();
    for level in 0..=side.ilog2() {
        let side = side >> level;
        let bytes = texels.as_flattened().iter().map(|it| (it * 255.0).round() as u8).collect();
        calls.push(Call::TexImage { level: level as i32, side: side as i32, bytes });
        texels = halve(&texels, side);
    }
    calls
}

fn halve(texels: &[[f64; 4]], side: usize) -> Vec<[f64; 4]> {
    let half = side / 2;
    let mean = |at: usize| {
        let corner = 2 * (at / half * side + at % half);
        from_fn(|lane| {
            [0, 1, side, side + 1].map(|step| texels[corner + step][lane]).iter().sum::<f64>() / 4.0
        })
    };
    (0..half * half).map(mean).collect()
}

/// Smooth noise from 0 to 1 at several scales, which repeats as s or t grows by 1.
pub fn clouds(s: f64, t: f64) -> f64 {
    (2..7).map(|octave| noise(s, t, 1 << octave) / f64::from(1 << (octave - 1))).sum()
}

fn noise(s: f64, t: f64, cells: u32) -> f64 {
    let [x, y] = [s, t].map(|at| at * f64::from(cells));
    let corner = |right: u32, up: u32| {
        let key = (x as u32 + right) % cells + (y as u32 + up) % cells * 97 + cells * 7919;
        let mixed = (0..3).fold(key, |key, _| (key ^ key >> 15).wrapping_mul(0x2c1b_3c6d));
        f64::from(mixed) / f64::from(u32::MAX)
    };
    let row = |up| mix(corner(0, up), corner(1, up), ease(x.fract()));
    mix(row(0), row(1), ease(y.fract()))
}

pub fn mix(from: f64, to: f64, share: f64) -> f64 {
    from + (to - from) * share
}

/// Rises smoothly from 0 to 1 as `x` does.
pub fn ease(x: f64) -> f64 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}
