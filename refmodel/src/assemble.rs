//! Joins a draw's vertices into points, lines and triangles (GL 1.2.1, 2.6.1).
//!
//! A triangle's first corner is its provoking vertex (2.13.7), and a line's is its second. Quads
//! and polygons are fans about the provoking vertex, so their boundary edges come in order.

use isa::command::Mode;

/// Whether a triangle's edge is drawn in the line and point polygon modes (2.6.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Boundary {
    /// It lies inside a quad or a polygon.
    Never,
    /// Unless the vertex at which it starts hides it.
    Flagged,
    /// It belongs to a strip or a fan, which ignore edge flags.
    Always,
}

/// A primitive, by the positions of its vertices in the draw.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Assembled {
    /// A point.
    Point(u32),
    /// A line.
    Line {
        /// Where it starts and ends.
        ends: [u32; 2],
        /// Whether the line stipple starts again.
        restart: bool,
    },
    /// A triangle.
    Triangle {
        /// Its corners, in the winding of the polygon that it is part of.
        corners: [u32; 3],
        /// The edges that start at those corners.
        edges: [Boundary; 3],
        /// Whether it is its polygon's first, so that the line stipple starts again.
        restart: bool,
    },
}

/// The primitives of `count` vertices.
pub fn assemble(mode: Mode, count: u32) -> impl Iterator<Item = Assembled> {
    (0..primitives(mode, count)).map(move |index| primitive(mode, count, index))
}

/// How many of them there are.
pub(crate) fn primitives(mode: Mode, count: u32) -> u32 {
    match mode {
        Mode::Points => count,
        Mode::Lines => count / 2,
        Mode::LineLoop if count >= 2 => count,
        Mode::LineLoop | Mode::LineStrip => count.saturating_sub(1),
        Mode::Triangles => count / 3,
        Mode::TriangleStrip | Mode::TriangleFan | Mode::Polygon => count.saturating_sub(2),
        Mode::Quads => count / 4 * 2,
        Mode::QuadStrip => count.saturating_sub(2) / 2 * 2,
    }
}

#[inline(always)]
pub(crate) fn primitive(mode: Mode, count: u32, i: u32) -> Assembled {
    use Boundary::{Always, Flagged, Never};
    let line = |ends, restart| Assembled::Line { ends, restart };
    let whole = |corners, edge| Assembled::Triangle { corners, edges: [edge; 3], restart: true };
    // One triangle of a fan whose outer edges are `edge`.
    let blade = |corners, edge, first: bool, last: bool| Assembled::Triangle {
        corners,
        edges: [if first { edge } else { Never }, edge, if last { edge } else { Never }],
        restart: first,
    };
    let is_even = i.is_multiple_of(2);
    match mode {
        Mode::Points => Assembled::Point(i),
        Mode::Lines => line([2 * i, 2 * i + 1], true),
        Mode::LineLoop | Mode::LineStrip => {
            line([i, if i + 1 < count { i + 1 } else { 0 }], i == 0)
        }
        Mode::Triangles => whole([3 * i + 2, 3 * i, 3 * i + 1], Flagged),
        Mode::TriangleStrip if is_even => whole([i + 2, i, i + 1], Always),
        Mode::TriangleStrip => whole([i + 2, i + 1, i], Always),
        Mode::TriangleFan => whole([i + 2, 0, i + 1], Always),
        Mode::Quads => {
            let (first, half) = (i / 2 * 4, i % 2);
            blade([first + 3, first + half, first + half + 1], Flagged, is_even, !is_even)
        }
        Mode::QuadStrip if is_even => blade([i + 3, i + 2, i], Always, true, false),
        Mode::QuadStrip => blade([i + 2, i - 1, i], Always, false, true),
        Mode::Polygon => blade([0, i + 1, i + 2], Flagged, i == 0, i + 3 == count),
    }
}

impl Assembled {
    /// The positions of its vertices.
    pub fn positions(&self) -> &[u32] {
        match self {
            Self::Point(position) => core::slice::from_ref(position),
            Self::Line { ends, .. } => ends,
            Self::Triangle { corners, .. } => corners,
        }
    }

    /// The same, to be changed.
    pub fn positions_mut(&mut self) -> &mut [u32] {
        match self {
            Self::Point(position) => core::slice::from_mut(position),
            Self::Line { ends, .. } => ends,
            Self::Triangle { corners, .. } => corners,
        }
    }
}
