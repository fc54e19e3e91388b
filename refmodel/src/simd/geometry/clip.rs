//! The costly step of [`crate::clip`], with a vertex's outputs side by side in the lanes.

use super::scaled::{Factor, SIGN, Term, canonical, sum};
use crate::simd::lanes::{LANES, Lanes, apart};
use crate::vertex_engine::Vertex;
use isa::format::Scaled;

/// [`crate::clip::between`].
pub fn between<W: Lanes>(from: &Vertex, to: &Vertex, share: Scaled) -> Vertex {
    apart!(W, {
        let (mut vertex, plus) = (*from, W::from(0));
        let share = Factor::new(W::from(share.0 as i32));
        let starts = vertex.0.as_flattened_mut().chunks_mut(LANES);
        for (values, ends) in starts.zip(to.0.as_flattened().chunks(LANES)) {
            let (from, to) = (load::<W>(values), load::<W>(ends));
            let (mut found, is_shared) = (canonical(from), from.equals(to));
            if (!is_shared).any() {
                let step = sum([Term::alone(to, plus), Term::alone(from, SIGN.into())]);
                found = is_shared.select(found, sum([share.times(step), Term::alone(from, plus)]));
            }
            for (value, bits) in values.iter_mut().zip(found.lanes()) {
                *value = Scaled(bits as u32);
            }
        }
        vertex
    })
}

#[inline(always)]
fn load<W: Lanes>(values: &[Scaled]) -> W {
    let mut lanes = [0; LANES];
    for (lane, value) in lanes.iter_mut().zip(values) {
        *lane = value.0 as i32;
    }
    W::new(lanes)
}
