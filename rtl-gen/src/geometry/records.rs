//! What passes between the geometry units.

use isa::field::U;
use isa::format::{Depth, Window};
use isa::records;
use isa::vertex::Output;

use crate::builder::*;
use crate::vertex::token::{self, Figure};

/// A vertex's place in the stores: one of the cache's, or one past those if clipping made it.
pub type Slot = U<{ token::Slot::BITS + 1 }>;
/// How many [`Slot`]s there are.
pub const SLOTS: usize = 1 << Slot::BITS;
/// The lane of a position that holds w.
pub const W: usize = 3;

records! {
    /// One lane of one output register.
    pub struct LaneName {
        /// The register.
        output: Output,
        /// The lane.
        index: U<2>,
    }

    /// One number of a vertex. Registers come in the order of their codes, each from its highest
    /// lane that is needed down to lane 0. So w comes first.
    pub struct Lane {
        /// The vertex.
        slot: Slot,
        /// Which number it is.
        name: LaneName,
        /// A `Scaled`. After projection x and y are [`Window`] coordinates, z is a [`Depth`], w is
        /// its own reciprocal, colours are `VertexChannel`s, and a point's size is a `Window` too.
        value: u32,
    }

    /// A primitive, by the slots of its vertices.
    pub struct Joined {
        /// What it is.
        figure: Figure,
        /// Its vertices. Corners that the figure lacks repeat corner 0.
        corners: [Slot; 3],
        /// The vertex that gives it flat colours.
        provoking: Slot,
        /// Whether each edge of a triangle is a boundary, by the corner at which it starts.
        boundaries: [bool; 3],
        /// Whether the line stipple starts again.
        restart: bool,
    }

    /// One step of the ordered stream of vertices and primitives.
    pub struct Parcel {
        /// Which of the other members means anything.
        is_primitive: bool,
        /// Part of a vertex.
        lane: Lane,
        /// A primitive, whose vertices have all come.
        primitive: Joined,
    }

    /// A vertex's place in the window.
    pub struct Place {
        /// x and y.
        position: [Window; 2],
        /// Its depth.
        depth: Depth,
    }

    /// A primitive in the window.
    pub struct Placed {
        /// What it is.
        figure: Figure,
        /// Its vertices. Corners that the figure lacks repeat corner 0.
        corners: [Place; 3],
        /// The least of each of their coordinates.
        least: Place,
        /// The greatest.
        greatest: Place,
        /// Whether it is an edge or a vertex of the latest triangle, whose face and offset it has.
        outlines: bool,
        /// Whether the line stipple starts again.
        restart: bool,
    }

    /// What setup has made of a [`Placed`] primitive.
    pub struct Verdict {
        /// Whether it was a triangle.
        is_triangle: bool,
        /// Whether it goes on to be rasterized.
        drawn: bool,
        /// Whether corners 1 and 2 change places, to make it counter-clockwise.
        turned: bool,
        /// Whether it is, or outlines, a back face.
        back: bool,
    }
}

/// Whether this is the given lane of a position.
pub(super) fn is_position(name: Wires<LaneName>, index: usize) -> Value {
    name.output.is(Output::Position) & name.index.eq(index)
}

/// Whether this is the lane of a point's own size.
pub(super) fn is_size(name: Wires<LaneName>) -> Value {
    let (output, index) = Output::POINT_SIZE;
    name.output.is(output) & name.index.eq(index)
}

/// The corners of a figure, with those that it lacks made to repeat corner 0.
pub(super) fn padded(figure: Value, [first, second, third]: [Value; 3]) -> [Value; 3] {
    [
        first,
        figure.is(Figure::Point).select(first, second),
        figure.is(Figure::Triangle).select(third, first),
    ]
}
