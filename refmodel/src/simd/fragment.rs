//! [`crate::fragment`] for a block of pixels.

use super::combine::to_channel;
use super::lanes::{Mask, Words};
use super::rasterize::Block;
use crate::combine::{ALPHA, ONE};
use crate::tile::Stored;
use isa::format::DEPTH_ONE;
use isa::state::{Blend, Comparison, Equation, Factor, FactorSource, Operations, StencilAction};

const STENCIL_BITS: i32 = u8::BITS as i32;
const MAX_STENCIL: i32 = u8::MAX as i32;

/// The depths and the stencil values of stored pixels.
#[inline(always)]
pub fn split(depth_stencil: Words) -> (Words, Words) {
    (depth_stencil >> STENCIL_BITS & DEPTH_ONE as i32, depth_stencil & MAX_STENCIL)
}

#[inline(always)]
fn passes(test: Comparison, incoming: Words, stored: Words) -> Mask {
    let admits = |order: u8| -i32::from(test as u8 >> order & 1);
    incoming.less(stored) & admits(0)
        | incoming.equals(stored) & admits(1)
        | stored.less(incoming) & admits(2)
}

#[inline(always)]
pub fn alpha_test(operations: &Operations, colour: &[Words; 4]) -> Mask {
    passes(operations.alpha_test, colour[ALPHA], i32::from(operations.alpha_reference).into())
}

/// The stencil and depth tests, with their writes. Gives the fragments that pass.
#[inline(always)]
pub fn test(stored: &mut Stored, operations: &Operations, block: &Block) -> Mask {
    let (state, mask) = (&operations.stencil, &operations.mask);
    let (mut depth, mut stencil) = split(stored.depth_stencil);
    let mut passed = block.live & passes(operations.depth_test, block.depth, depth);
    if state.test != Comparison::Always || mask.stencil != 0 {
        let reference = block.stencil.unwrap_or(i32::from(state.reference).into());
        let compared = i32::from(state.mask);
        let in_stencil = passes(state.test, reference & compared, stencil & compared);
        let on_pass = passed.select(
            act(state.on_pass, stencil, reference),
            act(state.on_depth_fail, stencil, reference),
        );
        let new = in_stencil.select(on_pass, act(state.on_fail, stencil, reference));
        stencil = (block.live & i32::from(mask.stencil)).select(new, stencil);
        passed = passed & in_stencil;
    }
    if mask.depth {
        depth = passed.select(block.depth, depth);
    }
    stored.depth_stencil = depth << STENCIL_BITS | stencil;
    passed
}

/// The caller keeps the low byte.
#[inline(always)]
fn act(action: StencilAction, stored: Words, reference: Words) -> Words {
    match action {
        StencilAction::Keep => stored,
        StencilAction::Zero => Words::ZERO,
        StencilAction::Replace => reference,
        StencilAction::Increment => (stored + 1).min(MAX_STENCIL),
        StencilAction::Decrement => (stored - 1).max(0),
        StencilAction::Invert => !stored,
        StencilAction::IncrementWrap => stored + 1,
        StencilAction::DecrementWrap => stored - 1,
    }
}

/// Blending and the colour's write.
#[inline(always)]
pub fn paint(stored: &mut Stored, operations: &Operations, colour: &[Words; 4], passed: Mask) {
    let blend = &operations.blend;
    let result = match blend.equation {
        Equation::Replace => Words::from_bytes(colour),
        Equation::Logic => {
            let (s, d) = (Words::from_bytes(colour), stored.colour);
            let case = |index: u32| -((blend.logic >> index & 1) as i32);
            s & d & case(0) | s & !d & case(1) | !s & d & case(2) | !s & !d & case(3)
        }
        _ => Words::from_bytes(&meet(blend, colour, &stored.colour.bytes())),
    };
    let written = i32::from_le_bytes(operations.mask.colour.map(|on| if on { u8::MAX } else { 0 }));
    stored.colour = (passed & written).select(result, stored.colour);
}

#[inline(always)]
fn meet(blend: &Blend, source: &[Words; 4], stored: &[Words; 4]) -> [Words; 4] {
    let mut result = *source;
    for at in 0..=ALPHA {
        let factors = if at == ALPHA { blend.alpha } else { blend.colour };
        let s = source[at] * factor(factors.source, blend, source, stored, at);
        let d = stored[at] * factor(factors.destination, blend, source, stored, at);
        result[at] = match blend.equation {
            Equation::Min => source[at].min(stored[at]),
            Equation::Max => source[at].max(stored[at]),
            Equation::Subtract => to_channel(s - d).max(0),
            Equation::ReverseSubtract => to_channel(d - s).max(0),
            _ => to_channel(s + d),
        };
    }
    result
}

#[inline(always)]
fn factor(
    factor: Factor,
    blend: &Blend,
    source: &[Words; 4],
    stored: &[Words; 4],
    at: usize,
) -> Words {
    let value = match factor.source {
        FactorSource::Zero => Words::ZERO,
        FactorSource::SourceColour => source[at],
        FactorSource::SourceAlpha => source[ALPHA],
        FactorSource::DestinationColour => stored[at],
        FactorSource::DestinationAlpha => stored[ALPHA],
        FactorSource::ConstantColour => i32::from(blend.constant[at]).into(),
        FactorSource::ConstantAlpha => i32::from(blend.constant[ALPHA]).into(),
        FactorSource::AlphaSaturate if at == ALPHA => ONE.into(),
        FactorSource::AlphaSaturate => source[ALPHA].min(-stored[ALPHA] + ONE),
    };
    // 255 - x flips every bit of a channel.
    value ^ if factor.invert { ONE } else { 0 }
}
