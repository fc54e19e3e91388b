//! The outcodes of [`crate::clip`], and the places of [`crate::project`], for a batch of vertices.

use super::scaled::{self, Factor, SIGN, Term, rank, sum};
use super::vertex_engine::{BATCH, Results};
use crate::project::Place;
use crate::simd::lanes::{Aligned, LANES, Lanes, apart};
use isa::format::{Depth, Window};
use isa::state::GeometryState;
use isa::vertex::{CLIP_PLANES, Output};

/// In an outcode, beside a bit for each plane: a triangle needs clipping on this vertex's account,
/// or it has no place.
pub const CUT: i32 = SIGN;

type Row = Aligned<[i32; BATCH]>;

/// Where the vertices of a batch are. A place counts only if its vertex is not [`CUT`].
pub struct Places {
    pub outcodes: Row,
    pub inverse_w: Row,
    window: [Row; 3],
}

impl Default for Places {
    fn default() -> Self {
        let row = Aligned([0; BATCH]);
        Self { outcodes: row, inverse_w: row, window: [row; 3] }
    }
}

impl Places {
    #[inline(always)]
    pub fn get(&self, place: u8) -> Place {
        let ([x, y, depth], at) = (&self.window, usize::from(place));
        Place { position: [x[at], y[at]], depth: depth[at] as u32 }
    }

    /// Finds the outcodes, and gives the planes that all the vertices are outside.
    pub fn clip<W: Lanes>(
        &mut self,
        state: &GeometryState,
        guard_band: bool,
        from: &Results,
    ) -> i32 {
        apart!(W, {
            let position = [0, 1, 2, 3].map(|lane| from.output(Output::Position, lane));
            let mut shared = W::from(!CUT);
            for block in 0..from.blocks {
                let w = position[3].get::<W>(block);
                let [x, y] = [position[0].get::<W>(block), position[1].get::<W>(block)];
                let mut code = outside(position[2].get(block), w, 0);
                for plane in (0..CLIP_PLANES).filter(|&plane| state.clip_planes[plane]) {
                    let (output, lane) = Output::clip_distance(plane);
                    code =
                        code | from.output(output, lane).get::<W>(block).less(0) & 1 << (6 + plane);
                }
                let reach = if guard_band { scaled::double(w.max(0)) } else { w };
                let is_cut = !code.equals(0) | (x & !SIGN).max(y & !SIGN).above(reach) | w.less(1);
                code = code | outside(x, w, 2) | outside(y, w, 4) | is_cut & CUT;
                code.store(&mut self.outcodes[block * LANES..]);
                shared = shared & code;
            }
            shared.lanes().into_iter().fold(!0, |all, code| all & code)
        })
    }

    pub fn project<W: Lanes>(&mut self, state: &GeometryState, from: &Results) {
        apart!(W, {
            let w = from.output(Output::Position, 3);
            for block in 0..from.blocks {
                scaled::reciprocal(w.get::<W>(block)).store(&mut self.inverse_w[block * LANES..]);
            }
            for axis in 0..self.window.len() {
                let coordinate = from.output(Output::Position, axis);
                let scale = Factor::new(W::from(state.viewport.scale[axis].0 as i32));
                let offset = Term::alone(W::from(state.viewport.offset[axis].0 as i32), W::from(0));
                // Two short loops, because the processor overlaps the turns of those.
                for block in 0..from.blocks {
                    let inverse_w = Factor::new(W::load(&self.inverse_w[block * LANES..]));
                    let normalized = sum([inverse_w.times(coordinate.get(block))]);
                    normalized.store(&mut self.window[axis][block * LANES..]);
                }
                for to in self.window[axis].chunks_exact_mut(LANES).take(from.blocks) {
                    let exact = sum([scale.times(W::load(to)), offset]);
                    match axis {
                        2 => scaled::nearest::<Depth, W>(exact).store(to),
                        _ => scaled::nearest::<Window, W>(exact).store(to),
                    }
                }
            }
        });
    }
}

/// Two bits, from `first` up: whether a coordinate is below -w, and whether it is above w.
#[inline(always)]
fn outside<W: Lanes>(coordinate: W, w: W, first: u32) -> W {
    let (coordinate, w) = (rank(coordinate), rank(w));
    coordinate.less(W::from(0) - w) & 1 << first | coordinate.above(w) & 2 << first
}
