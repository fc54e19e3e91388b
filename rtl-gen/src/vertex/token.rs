//! What the vertex half sends to the geometry half.

use isa::field::U;
use isa::format::{Address, Vector};
use isa::vertex::Output;
use isa::{choices, records};

/// A place in the post-transform cache, below `Config::vertex_cache`.
pub type Slot = U<5>;

choices! {
    /// What a [`Token`] says, and so which of its members mean anything.
    pub enum TokenKind: 2 {
        /// A draw starts. It has at least one primitive, and names no earlier draw's vertices.
        Start,
        /// One output of a vertex. A vertex's outputs come together, in the order of their codes:
        /// the position, and each other that the program writes.
        Output,
        /// A primitive, whose vertices have all come.
        Primitive,
    }

    /// What vertices are joined into. The code is the index of its last corner.
    pub enum Figure: 2 {
        /// One corner.
        Point,
        /// Two.
        Line,
        /// Three.
        Triangle,
    }

    /// Whether a triangle's edge is drawn in the line and point polygon modes (GL 1.2.1, 2.6.2).
    pub enum Boundary: 2 {
        /// It lies inside a quad or a polygon.
        Never,
        /// Unless the vertex at which it starts hides it.
        Flagged,
        /// It belongs to a strip or a fan, which ignore edge flags.
        Always,
    }
}

records! {
    /// The state of the primitives that follow.
    pub struct Start {
        /// Their [`GeometryState`](isa::state::GeometryState).
        geometry: Address,
        /// Their [`FragmentState`](isa::state::FragmentState).
        fragment: Address,
        /// Whether no draw of this submission came before, so that nothing read may be reused.
        fresh: bool,
    }

    /// An output register, as a program leaves it. Colours are already held to 0..1.
    pub struct Written {
        /// Which it is.
        output: Output,
        /// Its value, with (0, 0, 0, 1) in lanes that were not written, and zero in one form.
        value: Vector,
        /// Whether it is its vertex's last.
        last: bool,
    }

    /// A primitive, apart from its corners.
    pub struct Outline {
        /// What it is.
        figure: Figure,
        /// A triangle's edges, by the corners at which they start.
        edges: [Boundary; 3],
        /// Whether the line stipple starts again. It is never set for a point.
        restart: bool,
    }

    /// One step of the ordered stream. Members that its kind does not name hold anything.
    pub struct Token {
        /// What it says.
        kind: TokenKind,
        /// For [`TokenKind::Start`].
        start: Start,
        /// For [`TokenKind::Output`]: the vertex's place. Places are taken in rotation.
        slot: Slot,
        /// For [`TokenKind::Output`].
        written: Written,
        /// For [`TokenKind::Primitive`].
        outline: Outline,
        /// For [`TokenKind::Primitive`]: its corners, as many as the figure has.
        corners: [Slot; 3],
    }
}
