//! What [`Command::DrawProjected`](crate::command::Command::DrawProjected) reads: vertices that the
//! host has clipped and projected, and the primitives that join them.
//!
//! They cross a slow link, so items follow one another bit by bit. Each starts with a [`Tag`]. A
//! primitive goes on with a [`Join`]. A vertex goes on with a [`Head`], and then with what the
//! geometry state uses of these, each from its last component to its first: the primary and the
//! secondary colour, the same of the back face, the fog coordinate, and each sampler's coordinates.

use crate::field::{Field, Number, U};
use crate::format::{Depth, Perspective, Scaled, Window};
use crate::{choices, records};

/// A vertex's number in its draw, wrapping. A vertex replaces the one that had its slot.
pub type Slot = U<6>;
/// How many [`Slot`]s there are.
pub const SLOTS: usize = 1 << Slot::BITS;
/// The bytes at the end of bound scratch memory that hardware without a vertex stage leaves to the
/// host, for projected draws and their commands.
pub const HOST_ROOM_BYTES: u32 = 512 << 10;

choices! {
    /// What an item of a projected draw is.
    pub enum Tag: 2 {
        /// A primitive of corner 0.
        Point,
        /// A primitive of corners 0 and 1.
        Line,
        /// A primitive of all three corners.
        Triangle,
        /// A vertex.
        Vertex,
    }
}

records! {
    /// What every projected vertex starts with.
    pub struct Head {
        /// The fraction of 1/w's `Perspective` digits.
        inverse_w_fraction: U<{ Perspective::FRACTION }>,
        /// The scale of 1/w.
        inverse_w_scale: U<{ Scaled::SCALE_BITS }>,
        /// Its depth.
        depth: Depth,
        /// Its y.
        y: Window,
        /// Its x.
        x: Window,
    }

    /// A projected primitive. It is ignored if it uses a slot that its draw has not filled.
    pub struct Join {
        /// The slots of its vertices.
        corners: [Slot; 3],
        /// The slot of the vertex that gives it flat colours.
        provoking: Slot,
        /// Whether each edge of a triangle is a boundary, by the corner at which it starts.
        boundaries: [bool; 3],
        /// Whether the line stipple starts again.
        restart: bool,
    }
}
