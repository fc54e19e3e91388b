//! Reads the texels of a depth texture, and compares them with r (GL 1.4, 3.8.14).

use crate::builder::*;
use crate::comparison::passes;
use isa::format::{CHANNEL_ONE, Channel, Coordinate, Depth};
use isa::memory::DepthStencil;
use isa::texture::{Content, Sampling};

/// What a stored texel's four bytes stand for, two stages on. The first two lanes can hold a pair.
#[named]
pub fn interpret(texel: Vec<Value>, sampling: &Wires<Sampling>, reference: Value) -> Vec<Value> {
    let depth = unpack::<DepthStencil>(concat(texel.clone())).depth;
    let stored = depth.with_fraction(Depth::BITS).round(Coordinate::FRACTION).register();
    let (one, none) = (lit(u32::from(CHANNEL_ONE)), Value::zero(Channel::FORMAT));
    let outcome = passes(sampling.comparison, reference, stored).select(one, none);
    let value = sampling.compares.select(outcome, depth.top(Channel::BITS));
    let colour = sampling.content.switch(|content: Content| match content {
        Content::Colour => texel.clone(),
        Content::Pair => [concat(texel.clone()).chunks(u16::BITS), vec![none; 2]].concat(),
        Content::DepthLuminance => vec![value, value, value, one],
        Content::DepthIntensity => vec![value; 4],
        Content::DepthAlpha => vec![none, none, none, value],
    });
    colour.register()
}

/// The four bytes of lanes that have been filtered.
#[named]
pub fn bytes(lanes: Vec<Value>, sampling: &Wires<Sampling>) -> Vec<Value> {
    let pair = concat([lanes[0], lanes[1]]).chunks(Channel::BITS);
    sampling.content.is(Content::Pair).select(pair, lanes.map_values(|it| it.low(Channel::BITS)))
}
