//! The per-fragment operations (GL 1.2.1, 4.1): the alpha, stencil and depth tests, blending, the
//! logic operation and the write masks. Dithering is the identity.

use crate::arithmetic::to_channel;
use core::array::from_fn;
use isa::format::CHANNEL_ONE;
use isa::memory::DepthStencil;
use isa::state::{
    Blend, ClearState, Comparison, Equation, Factor, FactorSource, Operations, StencilAction,
    WriteMask,
};
use isa::stream::Shaded;

const ALPHA: usize = 3;

/// What a target holds for one pixel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pixel {
    /// Its colour.
    pub colour: [u8; 4],
    /// Its depth and stencil.
    pub depth_stencil: DepthStencil,
}

/// What becomes of a fragment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// Shading discarded it.
    Discarded,
    /// It failed the alpha test.
    FailedAlpha,
    /// It failed the stencil test.
    FailedStencil,
    /// It failed the depth test.
    FailedDepth,
    /// It passed every test.
    Passed,
}

/// The depth and the stencil reference that a fragment of the rasterizer's `depth` is tested with.
#[inline]
pub fn tested_with(operations: &Operations, shaded: &Shaded, depth: u32) -> DepthStencil {
    DepthStencil {
        depth: if shaded.has_depth { shaded.depth } else { depth },
        stencil: if shaded.has_stencil { shaded.stencil } else { operations.stencil.reference },
    }
}

/// Whether `incoming` compares with `stored` as asked.
#[inline]
pub fn passes(test: Comparison, incoming: u32, stored: u32) -> bool {
    test as u8 >> (incoming.cmp(&stored) as i8 + 1) & 1 != 0
}

impl Pixel {
    /// Applies a shaded fragment of the rasterizer's `depth`, and says whether it passed.
    #[inline]
    pub fn apply(&mut self, operations: &Operations, shaded: &Shaded, depth: u32) -> bool {
        self.judge(operations, shaded, depth) == Verdict::Passed
    }

    /// The same, and says what stopped it.
    #[inline]
    pub fn judge(&mut self, operations: &Operations, shaded: &Shaded, depth: u32) -> Verdict {
        let alpha = shaded.colour[ALPHA].into();
        if shaded.discarded {
            return Verdict::Discarded;
        }
        if !passes(operations.alpha_test, alpha, operations.alpha_reference.into()) {
            return Verdict::FailedAlpha;
        }
        let DepthStencil { depth, stencil } = tested_with(operations, shaded, depth);
        let verdict = self.judge_depth_stencil(operations, depth, stencil);
        if verdict == Verdict::Passed {
            self.paint(operations, shaded.colour);
        }
        verdict
    }

    /// The stencil and depth tests, with their writes.
    #[inline]
    pub fn test(&mut self, operations: &Operations, depth: u32, reference: u8) -> bool {
        self.judge_depth_stencil(operations, depth, reference) == Verdict::Passed
    }

    #[inline]
    fn judge_depth_stencil(
        &mut self,
        operations: &Operations,
        depth: u32,
        reference: u8,
    ) -> Verdict {
        let (stencil, stored) = (&operations.stencil, self.depth_stencil);
        let masked = |value: u8| u32::from(value & stencil.mask);
        let in_stencil = passes(stencil.test, masked(reference), masked(stored.stencil));
        let in_depth = passes(operations.depth_test, depth, stored.depth);
        let (verdict, action, depth) = match (in_stencil, in_depth) {
            (false, _) => (Verdict::FailedStencil, stencil.on_fail, stored.depth),
            (true, false) => (Verdict::FailedDepth, stencil.on_depth_fail, stored.depth),
            (true, true) => (Verdict::Passed, stencil.on_pass, depth),
        };
        self.write_depth_stencil(&operations.mask, depth, act(action, stored.stencil, reference));
        verdict
    }

    /// Blending and the colour's write.
    #[inline]
    pub fn paint(&mut self, operations: &Operations, colour: [u8; 4]) {
        self.write_colour(&operations.mask, blend(&operations.blend, colour, self.colour));
    }

    /// Clears the pixel.
    #[inline]
    pub fn clear(&mut self, clear: &ClearState) {
        self.write_colour(&clear.mask, clear.colour);
        self.write_depth_stencil(&clear.mask, clear.depth, clear.stencil);
    }

    #[inline]
    fn write_colour(&mut self, mask: &WriteMask, colour: [u8; 4]) {
        self.colour = from_fn(|at| if mask.colour[at] { colour[at] } else { self.colour[at] });
    }

    #[inline]
    fn write_depth_stencil(&mut self, mask: &WriteMask, depth: u32, stencil: u8) {
        let stored = self.depth_stencil;
        self.depth_stencil = DepthStencil {
            stencil: stencil & mask.stencil | stored.stencil & !mask.stencil,
            depth: if mask.depth { depth } else { stored.depth },
        };
    }
}

#[inline]
fn act(action: StencilAction, stored: u8, reference: u8) -> u8 {
    match action {
        StencilAction::Keep => stored,
        StencilAction::Zero => 0,
        StencilAction::Replace => reference,
        StencilAction::Increment => stored.saturating_add(1),
        StencilAction::Decrement => stored.saturating_sub(1),
        StencilAction::Invert => !stored,
        StencilAction::IncrementWrap => stored.wrapping_add(1),
        StencilAction::DecrementWrap => stored.wrapping_sub(1),
    }
}

/// The colour that a fragment leaves over a stored one.
#[inline]
pub fn blend(blend: &Blend, source: [u8; 4], stored: [u8; 4]) -> [u8; 4] {
    let factor = |factor: Factor, at: usize| {
        let value = match factor.source {
            FactorSource::Zero => 0,
            FactorSource::SourceColour => source[at],
            FactorSource::SourceAlpha => source[ALPHA],
            FactorSource::DestinationColour => stored[at],
            FactorSource::DestinationAlpha => stored[ALPHA],
            FactorSource::ConstantColour => blend.constant[at],
            FactorSource::ConstantAlpha => blend.constant[ALPHA],
            FactorSource::AlphaSaturate if at == ALPHA => CHANNEL_ONE,
            FactorSource::AlphaSaturate => source[ALPHA].min(CHANNEL_ONE - stored[ALPHA]),
        };
        i32::from(if factor.invert { CHANNEL_ONE - value } else { value })
    };
    let weighted = |meet: fn(i32, i32) -> i32| {
        from_fn(|at| {
            let factors = if at == ALPHA { blend.alpha } else { blend.colour };
            let s = i32::from(source[at]) * factor(factors.source, at);
            let d = i32::from(stored[at]) * factor(factors.destination, at);
            to_channel(meet(s, d)).max(0) as u8
        })
    };
    match blend.equation {
        Equation::Replace => source,
        Equation::Add => weighted(|s, d| s + d),
        Equation::Subtract => weighted(|s, d| s - d),
        Equation::ReverseSubtract => weighted(|s, d| d - s),
        Equation::Min => from_fn(|at| source[at].min(stored[at])),
        Equation::Max => from_fn(|at| source[at].max(stored[at])),
        Equation::Logic => from_fn(|at| logic(blend.logic, source[at], stored[at])),
    }
}

fn logic(table: u32, s: u8, d: u8) -> u8 {
    let cases = [s & d, s & !d, !s & d, !s & !d].into_iter().enumerate();
    cases.filter(|(case, _)| table >> case & 1 != 0).fold(0, |result, (_, bits)| result | bits)
}
