//! Notes which planes each vertex is outside, as its lanes go by.

use isa::format::Scaled;
use isa::state::GeometryState;
use isa::vertex::{CLIP_PLANES, Output};

use super::plane::{AXES, FRUSTUM_PLANES, guard_band};
use crate::builder::*;
use crate::geometry::records::{Lane, SLOTS, W, is_position};
use crate::scaled::{is_negative, is_positive, is_zero, less, negate};

/// What clipping needs to know of a vertex.
#[derive(Clone, Copy, Bundle)]
pub struct Outcode {
    /// Whether it is outside each plane of the frustum.
    frustum: [Value; FRUSTUM_PLANES],
    /// The same for the guard band, which has no planes of its own in z.
    guard_band: [Value; FRUSTUM_PLANES - 2],
    /// The same for the user's planes that are on.
    user: [Value; CLIP_PLANES],
    /// Whether its w is not positive, so that it has no place in the window.
    pub is_behind: Value,
    /// Whether its edge flag hides the edge that starts at it.
    pub hides_edge: Value,
}

impl Outcode {
    /// A bit for each plane that the vertex is outside.
    pub fn planes(&self, guard_band: Value) -> Value {
        let (depth, sides) = self.frustum.split_at(2);
        let sides = guard_band.select(self.guard_band.to_vec(), sides.to_vec());
        concat([depth, &sides, &self.user].concat())
    }
}

/// Each slot's [`Outcode`].
pub struct Outcodes {
    store: Memory<Outcode>,
    /// Whether the store knows of every lane that has gone by.
    pub are_settled: Value,
}

#[named]
impl Outcodes {
    /// An empty store.
    pub fn new() -> Self {
        let no = lit(false);
        let (frustum, guard_band, user) = ([no; _], [no; _], [no; _]);
        let like = Outcode { frustum, guard_band, user, is_behind: no, hides_edge: no };
        let outcodes = lut_ram(SLOTS, like);
        Self { store: outcodes, are_settled: wire(BIT) }
    }

    /// The outcode of a vertex, within the clock.
    pub fn of(&self, slot: Value) -> Outcode {
        self.store.peek(slot)
    }

    /// Notes a lane if it `has_left`.
    pub fn note(&self, state: &Wires<GeometryState>, has_left: Value, lane: Wires<Lane>) {
        let telling =
            [Output::Position, Output::HiddenEdge, Output::ClipDistances0, Output::ClipDistances1];
        let tells = has_left & lane.name.output.is_any(telling);
        let (lane, pipe) = Pipeline::start(Stream::new(tells, lane));
        let Wires::<Lane> { slot, name, value } = lane;
        let code = reg(self.of(slot));

        let reaches = reg([zero::<Scaled>(); 2]).no_reset();
        when(is_position(name, W), || {
            reaches.set([value, guard_band(value)]);
            code.is_behind.set(!is_positive(value));
        });
        let [outside, far_outside] = reaches.map(|w| [less(value, negate(w)), less(w, value)]);
        for (pair, axis) in AXES.into_iter().enumerate() {
            when(is_position(name, axis), || {
                for side in 0..2 {
                    code.frustum[2 * pair + side].set(outside[side]);
                    if pair > 0 {
                        code.guard_band[2 * (pair - 1) + side].set(far_outside[side]);
                    }
                }
            });
        }
        for (plane, excluded) in code.user.into_iter().enumerate() {
            let (output, index) = Output::clip_distance(plane);
            when(name.output.is(output) & name.index.eq(index), || {
                excluded.set(is_negative(value))
            });
        }
        when(name.output.is(Output::HiddenEdge), || code.hides_edge.set(!is_zero(value)));

        let user = code.user.zip_with(state.clip_planes, |excluded, on| excluded & on);
        self.store.write(slot.register(), Outcode { user, ..code });
        self.are_settled.set(!(tells | pipe.busy()));
        pipe.finish(()).discard();
    }
}
