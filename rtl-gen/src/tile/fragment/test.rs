//! The stencil and depth tests, and their write masks (GL 1.2.1, 4.1.4, 4.1.5 and 4.2.2).

use isa::memory::DepthStencil;
use isa::state::{Operations, StencilAction};

use crate::builder::*;

/// What the tests make of a fragment.
#[derive(Clone, Copy, Bundle)]
pub struct Outcome {
    /// Whether it passed both.
    pub passed: Value,
    /// Whether `pixel` may differ from the stored one.
    pub writes: Value,
    /// The depth and stencil to store.
    pub pixel: Value,
}

/// Whether `incoming` compares with `stored` as a `Comparison` asks.
pub fn passes(comparison: Value, incoming: Value, stored: Value) -> Value {
    let [if_less, if_equal, if_greater] = unpack::<[bool; 3]>(comparison);
    incoming.lt(stored).select(if_less, incoming.eq(stored).select(if_equal, if_greater))
}

/// Tests a fragment against a stored pixel, in two stages.
#[named]
pub fn test(
    operations: Wires<Operations>,
    depth: Value,
    reference: Value,
    stored: Value,
) -> Outcome {
    let (stencil, mask) = (operations.stencil, operations.mask);
    let stored = unpack::<DepthStencil>(stored);
    let in_stencil =
        passes(stencil.test, reference & stencil.mask, stored.stencil & stencil.mask).register();
    let in_depth = passes(operations.depth_test, depth, stored.depth).register();
    let passed = in_stencil & in_depth;

    let action =
        in_stencil.select(in_depth.select(stencil.on_pass, stencil.on_depth_fail), stencil.on_fail);
    let acted = act(action, stored.stencil, reference);
    let replaces_depth = passed & mask.depth;
    let pixel = pack::<DepthStencil>(Wires::<DepthStencil> {
        stencil: acted & mask.stencil | stored.stencil & !mask.stencil,
        depth: replaces_depth.select(depth, stored.depth),
    });
    let writes = replaces_depth | !action.is(StencilAction::Keep) & mask.stencil.ne(0);
    Outcome { passed, writes, pixel }.register()
}

fn act(action: Value, stored: Value, reference: Value) -> Value {
    let (above, below) = (stored.wrapping_add(1), stored.wrapping_sub(1));
    action.switch(|action: StencilAction| match action {
        StencilAction::Keep => stored,
        StencilAction::Zero => lit(0),
        StencilAction::Replace => reference,
        StencilAction::Increment => stored.eq(u8::MAX).select(stored, above),
        StencilAction::Decrement => stored.eq(0).select(stored, below),
        StencilAction::Invert => !stored,
        StencilAction::IncrementWrap => above,
        StencilAction::DecrementWrap => below,
    })
}
