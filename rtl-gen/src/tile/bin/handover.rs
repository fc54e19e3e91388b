//! Hands each pass that has been binned over to the tile engines.
//!
//! With `overlap` the engines work from a copy, so the next pass can be binned meanwhile if its
//! scratch memory lies elsewhere.

use isa::Config;

use super::pass::Bindings;
use crate::builder::*;
use crate::tile::record::Pass;
use crate::tile::samples::Samples;

/// The engines' side of the binner.
pub struct Handover {
    /// What they render.
    pub pass: Wires<Pass>,
    /// Its target's samples, on a device that can have them.
    pub samples: Option<Wires<Samples>>,
    /// Whether they render.
    pub is_rendering: Value,
    /// Whether the bindings may change.
    pub may_bind: Value,
    /// Whether the bound scratch memory may be written.
    pub may_bin: Value,
    /// A pulse when the bindings no longer stand for the pass that was handed over.
    pub frees_bindings: Value,
}

#[named]
impl Handover {
    /// Rendering `starts` with what is bound, and goes on until all `is_rendered`.
    pub fn new(bound: &Bindings, starts: Value, is_rendered: Value, config: &Config) -> Self {
        let [is_rendering, ends] = reg([lit(false); 2]);
        ends.set(is_rendering & is_rendered & !ends);
        is_rendering.set(starts | is_rendering & !ends);
        if config.overlap == 0 {
            let is_free = !is_rendering;
            let pass = bound.pass;
            return Self {
                pass,
                samples: bound.samples,
                is_rendering,
                may_bind: is_free,
                may_bin: is_free,
                frees_bindings: ends,
            };
        }
        let [start, end] = bound.scratch_blocks();
        let (pass, lent_end) = reg((bound.pass, end)).no_reset();
        when(starts, || (pass, lent_end).set((bound.pass, end)));
        let samples = reg(bound.samples);
        when(starts, || samples.set(bound.samples));
        let may_bin = reg(BIT);
        may_bin.set(!starts & (!is_rendering | start.ge(lent_end) | end.le(pass.scratch)));
        Self { pass, samples, is_rendering, may_bind: lit(true), may_bin, frees_bindings: starts }
    }
}
