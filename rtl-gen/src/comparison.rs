//! The comparisons of the alpha, stencil, depth and shadow tests.

use crate::builder::*;

/// Whether `incoming` compares with `stored` as a [`Comparison`](isa::state::Comparison) asks.
pub fn passes(comparison: Value, incoming: Value, stored: Value) -> Value {
    let [if_less, if_equal, if_greater] = unpack::<[bool; 3]>(comparison);
    incoming.lt(stored).select(if_less, incoming.eq(stored).select(if_equal, if_greater))
}
