//! Reads the texels of a depth texture, and compares them with r (GL 1.4, 3.8.14).

use super::Texel;
use crate::arithmetic::round;
use crate::fragment::passes;
use isa::field::{Field, Number};
use isa::format::{Coordinate, Depth};
use isa::memory::DepthStencil;
use isa::texture::{Content, Sampling};

/// The colour that a stored texel stands for. A comparison has the digits of a [`Coordinate`].
#[inline]
pub fn interpret(sampling: &Sampling, texel: Texel, r: i64) -> Texel {
    let value = || {
        let depth = DepthStencil::from_bytes(texel).depth;
        if !sampling.compares {
            return (depth >> (Depth::BITS - u8::BITS)) as u8;
        }
        let stored = round(depth.into(), Depth::BITS - Coordinate::FRACTION);
        let r = r.clamp(0, 1 << Coordinate::FRACTION);
        if passes(sampling.comparison, r as u32, stored as u32) { u8::MAX } else { 0 }
    };
    match sampling.content {
        Content::Colour => texel,
        Content::DepthLuminance => [value(), value(), value(), u8::MAX],
        Content::DepthIntensity => [value(); 4],
        Content::DepthAlpha => [0, 0, 0, value()],
    }
}
