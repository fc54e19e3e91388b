//! The planes that primitives are clipped to, in the order in which they are applied.

use isa::format::Scaled;
use isa::vertex::{CLIP_PLANES, Output};

use crate::builder::*;
use crate::geometry::records::LaneName;
use crate::scaled::{self, literal, negate_if};

/// The axis of each pair of the frustum's planes: near and far, left and right, bottom and top.
pub const AXES: [usize; 3] = [2, 0, 1];
/// How many planes the frustum has. The user's follow them.
pub const FRUSTUM_PLANES: usize = 2 * AXES.len();
/// How many planes there are.
pub const PLANES: usize = FRUSTUM_PLANES + CLIP_PLANES;

/// Where a lane of a vertex reaches its limit.
#[derive(Clone, Copy, Bundle)]
pub struct Plane {
    /// The lane: a coordinate, or a distance from a user's plane.
    pub lane: Wires<LaneName>,
    /// Whether it is the frustum's. The limit of the others is zero.
    pub of_frustum: Value,
    is_upper: Value,
    is_guarded: Value,
}

impl Plane {
    /// The plane with this index. With a `guard_band`, those in x and y lie twice as far out.
    pub fn new(index: usize, guard_band: Value) -> Self {
        let axis = AXES.get(index / 2).copied();
        let (output, lane) = match axis {
            Some(axis) => (Output::Position, axis),
            None => Output::clip_distance(index - FRUSTUM_PLANES),
        };
        Self {
            lane: constant::<LaneName>(&LaneName { output, index: lane as u32 }),
            of_frustum: lit(axis.is_some()),
            is_upper: lit(index % 2 == 1),
            is_guarded: guard_band & (axis.is_some() && axis != Some(AXES[0])),
        }
    }

    /// The lane's value on the plane, at this `w`.
    pub fn limit(&self, w: Value) -> Value {
        let reach = self.is_guarded.select(guard_band(w), w);
        self.of_frustum.select(negate_if(!self.is_upper, reach), literal(Scaled::ZERO))
    }
}

/// How far the guard band reaches: 2 w, saturating.
pub fn guard_band(w: Value) -> Value {
    let (sign, scale) = (scaled::sign(w), scaled::scale(w));
    let doubled = scaled::compose(sign, scale + scale.ne(0), w);
    scale.eq(Scaled::MAX_SCALE).select(negate_if(sign, literal(Scaled::MAX)), doubled)
}
