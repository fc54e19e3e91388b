//! Joins a draw's vertices into points, lines and triangles (GL 1.2.1, 2.6.1). A corner in two
//! clocks.
//!
//! A vertex completes up to two primitives, whose corners are among the last four vertices and
//! the first. A triangle starts at its provoking vertex.

use super::index::Numbered;
use super::token::{Boundary, Figure, Outline};
use crate::builder::*;
use isa::command::Mode;
use isa::config::Config;
use isa::field::U;
use isa::{choices, records};

records! {
    /// One corner of a primitive.
    pub struct Corner {
        /// Its vertex's number.
        number: u32,
        /// Which corner it is. The last one's index is the figure's code.
        index: U<2>,
        /// The primitive.
        outline: Outline,
        /// Whether the primitive is its draw's last.
        last: bool,
    }
}

choices! {
    /// A vertex that is still known.
    pub enum Held: 3 {
        /// The one at hand.
        This,
        /// The one before it.
        Back1,
        /// The one before that.
        Back2,
        /// The one before that.
        Back3,
        /// The draw's first.
        First,
    }
}

/// Where in its draw the vertex at hand is.
#[derive(Clone, Copy)]
struct Position {
    /// How many came before it, saturating.
    before: Value,
    /// The same modulo 4, or modulo 3 in separate triangles.
    phase: Value,
    /// How many follow it, saturating.
    left: Value,
}

impl Position {
    /// How many primitives it completes, and whether no later vertex completes any.
    fn completes(self, mode: Mode) -> (Value, Value) {
        let Self { before, phase, left } = self;
        let (count, period) = match mode {
            Mode::Points => (lit(1), 1),
            Mode::Lines => (phase.bit(0), 2),
            Mode::LineLoop => (before.ge(1) + left.eq(0), 1),
            Mode::LineStrip => (before.ge(1), 1),
            Mode::Triangles => (phase.eq(2), 3),
            Mode::TriangleStrip | Mode::TriangleFan | Mode::Polygon => (before.ge(2), 1),
            Mode::Quads => (phase.eq(3).select(2, 0), 4),
            Mode::QuadStrip => ((phase.bit(0) & before.ge(3)).select(2, 0), 2),
        };
        (count, left.lt(period))
    }

    /// The corners and the outline of the first primitive that it completes, or of the `second`.
    fn primitive(self, mode: Mode, second: bool) -> ([Value; 3], Wires<Outline>) {
        use Boundary::{Always, Flagged, Never};
        use Held::{Back1, Back2, Back3, First, This};
        let of = |corners: [Held; 3]| corners.map(Value::choice);
        let plain = |figure: Figure, edge: Boundary, restart: Value| Wires::<Outline> {
            figure: Value::choice(figure),
            edges: [Value::choice(edge); 3],
            restart,
        };
        let line = |restart: Value| plain(Figure::Line, Never, restart);
        let whole = |edge: Boundary| plain(Figure::Triangle, edge, lit(true));
        // One triangle of a fan whose outer edges are `edge`.
        let blade = |edge: Boundary, first: Value, last: Value| {
            let outer =
                |is_outer: Value| is_outer.select(Value::choice(edge), Value::choice(Never));
            Wires::<Outline> {
                edges: [first, lit(true), last].map(outer),
                ..plain(Figure::Triangle, edge, first)
            }
        };
        let half = |edge: Boundary| blade(edge, lit(!second), lit(second));
        let (segment, onward) = (of([Back1, This, This]), of([This, Back2, Back1]));
        match mode {
            Mode::Points => (onward, plain(Figure::Point, Never, lit(false))),
            Mode::Lines => (segment, line(lit(true))),
            Mode::LineLoop if second => (of([This, First, This]), line(lit(false))),
            Mode::LineLoop | Mode::LineStrip => (segment, line(self.before.eq(1))),
            Mode::Triangles => (onward, whole(Flagged)),
            Mode::TriangleStrip => {
                (self.phase.bit(0).select(of([This, Back1, Back2]), onward), whole(Always))
            }
            Mode::TriangleFan => (of([This, First, Back1]), whole(Always)),
            Mode::Quads if second => (onward, half(Flagged)),
            Mode::Quads => (of([This, Back3, Back2]), half(Flagged)),
            Mode::QuadStrip if second => (of([This, Back3, Back2]), half(Always)),
            Mode::QuadStrip => (of([This, Back1, Back3]), half(Always)),
            Mode::Polygon => {
                (of([First, Back1, This]), blade(Flagged, self.before.eq(2), self.left.eq(0)))
            }
        }
    }
}

/// Takes `vertices`, of draws that have a primitive, and gives `corners`.
#[named]
pub fn unit(_: &Config) -> Result<Unit> {
    Unit::build("assemble", || {
        let vertices = stream_in::<Numbered>("vertices");
        let Wires::<Numbered> { number, mode, left } = vertices.payload;
        let (before, phase) = (reg(up_to(3)), reg(up_to(3)));
        // These change as a vertex enters the next stage, so they are what that stage sees.
        let [this, back1, back2, back3, first] = reg([number; 5]).no_reset();
        when(vertices.fires(), || {
            let wraps = mode.is(Mode::Triangles) & phase.eq(2);
            before.set(left.eq(0).select(0, (before + 1).saturate(before.format())));
            phase.set((left.eq(0) | wraps).select(0, phase.wrapping_add(1)));
            [this, back1, back2, back3].set([number, this, back1, back2]);
            when(before.eq(0), || first.set(number));
        });

        let position = Position { before, phase, left };
        let (count, ends) = mode.switch(|mode| position.completes(mode));
        let shapes = [false, true].map(|second| mode.switch(|it| position.primitive(it, second)));
        let planned = vertices.map(|_| (count, ends, shapes)).register();
        let primitives = planned.repeat(|(count, ..)| count).map(|((_, ends, shapes), turn)| {
            (turn.index.bit(0).select(shapes[1], shapes[0]), ends & turn.last)
        });
        let corners = primitives.repeat(|((_, outline), _)| outline.figure + 1).map(|item| {
            let (((corners, outline), last), turn) = item;
            let index = turn.index.wrap(outline.figure.format());
            let number = index.pick(&corners).pick(&[this, back1, back2, back3, first]);
            Wires::<Corner> { number, index, outline, last }
        });
        stream_out::<Corner>("corners", corners.mailbox());
    })
}
