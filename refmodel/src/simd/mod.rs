//! The stages again, eight vertices or pixels at a time, on all cores.
//!
//! The scalar stages are the definition; these give the same bits sooner, which a test checks on
//! random command streams. Each stage is a short loop over a batch, chosen by the state, and what
//! does not fit its lanes goes to the scalar stage. `docs/model.md` has the whole picture.

#![expect(clippy::needless_range_loop, reason = "iterator adaptors are not reliably inlined")]

mod arithmetic;
mod bin;
mod fragments;
mod geometry;
mod instructions;
mod lanes;
mod record;
mod renderer;
mod shaders;
mod surface;
mod threads;

pub use geometry::Transformer;
pub use instructions::Instructions;
pub use renderer::Renderer;

use crate::memory::Outside;

/// Work that is left to the scalar stages, most often because it may fault. It is found out before
/// memory changes, so no inner loop has an error to return.
#[derive(Clone, Copy, Debug)]
pub struct Irregular;

impl Irregular {
    fn unless(is_regular: bool) -> Result<(), Self> {
        if is_regular { Ok(()) } else { Err(Self) }
    }
}

impl From<Outside> for Irregular {
    fn from(_: Outside) -> Self {
        Self
    }
}
