//! Reads the texels of a depth texture, and compares them with r (GL 1.4, 3.8.14).

use super::{Lanes, Texel};
use crate::arithmetic::round;
use crate::fragment::passes;
use isa::field::{Field, Number};
use isa::format::{Coordinate, Depth};
use isa::memory::DepthStencil;
use isa::texture::{Content, Sampling};

/// What a stored texel stands for. A comparison has the digits of a [`Coordinate`].
#[inline]
pub fn interpret(sampling: &Sampling, texel: Texel, r: i64) -> Lanes {
    let value = || {
        let depth = DepthStencil::from_bytes(texel).depth;
        if !sampling.compares {
            return (depth >> (Depth::BITS - u8::BITS)) as u8;
        }
        let stored = round(depth.into(), Depth::BITS - Coordinate::FRACTION);
        let r = r.clamp(0, 1 << Coordinate::FRACTION);
        if passes(sampling.comparison, r as u32, stored as u32) { u8::MAX } else { 0 }
    };
    let colour = match sampling.content {
        Content::Pair => {
            let [a, b, c, d] = texel;
            return [u16::from_le_bytes([a, b]), u16::from_le_bytes([c, d]), 0, 0];
        }
        Content::Colour => texel,
        Content::DepthLuminance => [value(), value(), value(), u8::MAX],
        Content::DepthIntensity => [value(); 4],
        Content::DepthAlpha => [0, 0, 0, value()],
    };
    colour.map(u16::from)
}
