//! What a plain final combiner adds to the last pass, and coverage: the colour sum and fog (GL
//! 1.2.1, 3.9 and 3.10), on 4 multipliers.

use super::ring::Finished;
use super::{ALPHA, ROUNDING, divide_by_one};
use crate::builder::*;
use crate::shading::blocks::Blocks;
use crate::shading::stream::Slot;
use isa::format::Channel;
use isa::shading::Shading;
use isa::stream::Shaded;
use std::array::from_fn;

/// What a fragment needs only after the ring. From `discarded` on, it is as [`Shaded`] has it.
#[derive(Clone, Copy, Bundle)]
pub struct Extras {
    /// The secondary colour, or zero if there is no colour sum.
    pub addend: [Value; 3],
    /// The fog factor, or 1 if there is no fog.
    pub factor: Value,
    pub coverage: Value,
    pub discarded: Value,
    pub has_depth: Value,
    pub depth: Value,
    pub has_stencil: Value,
    pub stencil: Value,
}

/// The fragments, and the slot of the last one to have read its state.
#[named]
pub fn finish(
    fragments: Stream<(Finished, Extras)>,
    heads: &Blocks<Shading>,
) -> (Stream<Wires<Shaded>>, Value) {
    let latest_slot = reg(Slot::FORMAT);
    let shaded = fragments.pipeline(|(Finished { slot, colour }, extras), _| {
        latest_slot.set(slot);
        let fog = heads.peek(slot).fog.colour.register();
        // a b + (1 - a) c is c + a (b - c), and rounds alike.
        let [red, green, blue] = from_fn(|at| {
            let summed = (colour[at] + extras.addend[at]).saturate(Channel::FORMAT).register();
            let rise = (extras.factor * (summed - fog[at]).register()).register();
            let rounded = divide_by_one((rise + ROUNDING).register());
            fog[at].wrapping_add(rounded.wrap(Channel::FORMAT).register())
        });
        let covered = (colour[ALPHA] * extras.coverage).register().round(0).wrap(Channel::FORMAT);
        let Extras { discarded, has_depth, depth, has_stencil, stencil, .. } = extras;
        let colour = [red, green, blue, covered];
        Wires::<Shaded> { colour, discarded, has_depth, depth, has_stencil, stencil }
    });
    (shaded, latest_slot)
}
