//! The stencil and depth tests, and their write masks (GL 1.2.1, 4.1.4, 4.1.5 and 4.2.2).

use isa::memory::DepthStencil;
use isa::state::{Operations, StencilAction};

use super::settings::Settings;
use crate::builder::*;
pub use crate::comparison::passes;
use crate::tile::flow::unstalled;
use crate::tile::record::{Access, Spot};

/// The clocks from a [`Request`] to its outcome and its write.
pub const TEST_CLOCKS: usize = 4;

/// A fragment to test.
#[derive(Clone, Copy, Bundle)]
pub struct Request {
    pub spot: Wires<Spot>,
    /// Where its operations are.
    pub slot: Value,
    pub depth: Value,
    /// Whether `stencil` replaces the reference.
    pub has_stencil: Value,
    pub stencil: Value,
}

/// What the tests make of a fragment.
#[derive(Clone, Copy, Bundle)]
struct Outcome {
    /// Whether it passed both.
    passed: Value,
    /// Whether `pixel` may differ from the stored one.
    writes: Value,
    /// The depth and stencil to store.
    pixel: Value,
}

/// Tests each request as it comes. Returns whether it passed, [`TEST_CLOCKS`] later, and the access
/// to the depths. Nothing is written if it `is_void` in the clock before.
#[named]
pub fn test_each(
    requests: Stream<Request>,
    settings: &Settings,
    stored: Value,
    is_void: Value,
) -> (Value, Wires<Access>) {
    let source = requests.payload.spot;
    let outcomes = requests.pipeline(|request, pipe| {
        let stored = pipe.at(1, stored).register();
        let operations = settings.read(pipe.at(1, request.slot));
        let reference = request.has_stencil.select(request.stencil, operations.stencil.reference);
        let outcome = test(operations, request.depth, reference, stored);
        let writes = outcome.writes & !pipe.at(TEST_CLOCKS - 1, is_void);
        pipe.at(TEST_CLOCKS, (request.spot, Outcome { writes, ..outcome }))
    });
    let (is_tested, (destination, Outcome { passed, writes, pixel })) = unstalled(outcomes);
    (passed, Wires::<Access> { source, writes: is_tested & writes, destination, pixel })
}

/// Tests a fragment against a stored pixel, with the outcome a stage later.
#[named]
fn test(operations: Wires<Operations>, depth: Value, reference: Value, stored: Value) -> Outcome {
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
    Outcome { passed, writes, pixel }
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
