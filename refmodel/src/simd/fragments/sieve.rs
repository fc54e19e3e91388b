//! The alpha, stencil and depth tests of [`crate::fragment`], and when they are made.

use super::block::Pixels;
use super::tile::Access;
use crate::shade::Shader;
use crate::simd::lanes::{BYTE_BITS, Lanes};
use isa::format::DEPTH_ONE;
use isa::shading::Role;
use isa::state::{Comparison, Operations, Stencil, StencilAction};

pub const MAX_STENCIL: i32 = u8::MAX as i32;

/// A comparison, as the differences that it admits. They are one range if they wrap.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Test {
    /// Moves the least of them to the least integer.
    offset: i32,
    end: i32,
}

impl Test {
    #[inline]
    pub fn new(comparison: Comparison) -> Self {
        let most = DEPTH_ONE as i32;
        let (least, count) = match comparison {
            Comparison::Never => (0, 0),
            Comparison::Less => (-most, most),
            Comparison::Equal => (0, 1),
            Comparison::LessOrEqual => (-most, most + 1),
            Comparison::Greater => (1, most),
            Comparison::NotEqual => (1, -1),
            Comparison::GreaterOrEqual => (0, most + 1),
            Comparison::Always => (-most, 2 * most + 1),
        };
        Self { offset: i32::MIN.wrapping_sub(least), end: i32::MIN.wrapping_add(count) }
    }

    #[inline(always)]
    pub fn passes<W: Lanes>(self, incoming: W, stored: W) -> W {
        (incoming + self.offset - stored).less(self.end)
    }
}

/// The stencil and depth tests, with their writes.
#[derive(Clone, Copy)]
pub struct Sieve {
    depth: Test,
    /// The bits of a pixel that a depth replaces.
    depth_bits: i32,
    /// With its test, and the bits that it writes. None if it makes no difference.
    pub stencil: Option<(Stencil, Test, i32)>,
}

impl Sieve {
    fn new(&Operations { stencil, depth_test, mask, .. }: &Operations) -> Self {
        let acts =
            [stencil.on_fail, stencil.on_depth_fail, stencil.on_pass] != [StencilAction::Keep; 3];
        let written = if acts { mask.stencil.into() } else { 0 };
        Self {
            depth: Test::new(depth_test),
            depth_bits: if mask.depth { !MAX_STENCIL } else { 0 },
            stencil: (stencil.test != Comparison::Always || written != 0)
                .then(|| (stencil, Test::new(stencil.test), written)),
        }
    }

    pub fn writes_stencil(&self) -> bool {
        self.stencil.is_some_and(|(.., written)| written != 0)
    }

    pub fn writes(&self) -> bool {
        self.depth_bits != 0 || self.writes_stencil()
    }

    #[inline(always)]
    pub fn access(&self) -> Access {
        match self.stencil.is_some() || self.depth != Test::new(Comparison::Always) {
            _ if self.writes() => Access::Write,
            true => Access::Read,
            false => Access::Nothing,
        }
    }

    /// Gives the fragments that pass. `reference` replaces the state's.
    #[inline(always)]
    pub fn apply<W: Lanes>(
        &self,
        pixels: &mut Pixels,
        live: W,
        depth: W,
        reference: Option<W>,
    ) -> W {
        let mut stored = W::new(*pixels);
        let mut passed = live & self.depth.passes(depth, stored.down(BYTE_BITS));
        if let Some((state, test, written)) = &self.stencil {
            let reference = reference.unwrap_or(i32::from(state.reference).into());
            let (old, compared) = (stored & MAX_STENCIL, i32::from(state.mask));
            let in_stencil = test.passes(reference & compared, old & compared);
            let on_pass = passed.select(
                act(state.on_pass, old, reference),
                act(state.on_depth_fail, old, reference),
            );
            let new = in_stencil.select(on_pass, act(state.on_fail, old, reference));
            (stored, passed) = ((live & *written).select(new, stored), passed & in_stencil);
        }
        *pixels = (passed & self.depth_bits).select(depth << BYTE_BITS, stored).lanes();
        passed
    }
}

/// The caller keeps the low byte.
#[inline(always)]
fn act<W: Lanes>(action: StencilAction, stored: W, reference: W) -> W {
    match action {
        StencilAction::Keep => stored,
        StencilAction::Zero => W::from(0),
        StencilAction::Replace => reference,
        StencilAction::Increment => (stored + 1).min(MAX_STENCIL),
        StencilAction::Decrement => (stored - 1).max(0),
        StencilAction::Invert => !stored,
        StencilAction::IncrementWrap => stored + 1,
        StencilAction::DecrementWrap => stored - 1,
    }
}

/// The tests that come before shading, and those that come after it.
pub struct Timing {
    pub early: Sieve,
    pub late: Option<Sieve>,
}

impl Timing {
    pub fn new(shader: &Shader) -> Self {
        let (operations, roles) =
            (&shader.operations, &shader.shading.roles[..shader.textures.len()]);
        let (whole, is_replaced) =
            (Sieve::new(operations), roles.iter().any(|it| *it >= Role::Depth));
        if shader.tests_early() || !is_replaced && !whole.writes() {
            return Self { early: whole, late: None };
        }
        // What fails now would fail later too, if the writes that wait can only make that likelier.
        let may_reject = !is_replaced
            && !whole.writes_stencil()
            && operations.depth_test != Comparison::NotEqual;
        let early = if may_reject {
            Sieve { depth_bits: 0, ..whole }
        } else {
            Sieve::new(&Operations::PLAIN)
        };
        Self { early, late: Some(whole) }
    }
}
