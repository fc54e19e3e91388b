//! Keeps, drops or cuts down each primitive, by its corners' outcodes alone.
//!
//! A primitive becomes a list of corners. For each plane that one of them is outside, a walk round
//! the list writes another; the last is drawn as a fan. A line is a list of two, whose edge back to
//! its start makes no vertex. A convex polygon leaves a plane once at most: one that does so twice
//! lies in the plane to within rounding, and is dropped, which bounds the lists and the slots.

use isa::state::GeometryState;

use super::crossing::Cut;
use super::outcode::{Outcode, Outcodes};
use super::plane::{PLANES, Plane};
use crate::builder::*;
use crate::geometry::records::{Joined, SLOTS, Slot, padded};
use crate::geometry::state::outlines_either;
use crate::vertex::token::{self, Boundary, Figure, Token};

/// Each plane adds one corner at most.
const COUNT: Format = up_to(3 + PLANES);
const FIRST_NEW_SLOT: usize = 1 << token::Slot::BITS;
const _: () = assert!(FIRST_NEW_SLOT + 2 * PLANES < SLOTS);

#[derive(Clone, Copy, Bundle)]
struct Corner {
    slot: Value,
    /// Whether the edge that starts here is a boundary.
    boundary: Value,
    is_behind: Value,
    /// A bit for each plane that it is outside.
    outside: Value,
}

/// The list of corners that is read, and the one that is written.
struct Lists {
    corners: Memory<Corner>,
    /// Which of the two is written.
    written: Value,
    /// How many corners that has so far.
    filled: Value,
    /// The planes that any of them is outside.
    excluding: Value,
    /// How many corners the other has.
    count: Value,
    /// How many steps have been taken round it.
    steps: Value,
    /// The two corners that were read last: an edge.
    edge: [Corner; 2],
}

#[named]
impl Lists {
    fn new(like: Corner) -> Self {
        let corners = lut_ram(2 << COUNT.bits, like);
        let (written, excluding, edge) = (reg(BIT), reg(like.outside), reg([like; 2]).no_reset());
        let (filled, count, steps) = (reg(COUNT), reg(COUNT), reg(COUNT));
        Self { corners, written, filled, excluding, count, steps, edge }
    }

    fn push(&self, corner: Corner) {
        self.corners.write(concat([self.filled, self.written]), corner);
        self.filled.increment();
        self.excluding.set(self.excluding | corner.outside);
    }

    fn clear(&self) {
        self.filled.set(0);
        self.excluding.set(0);
    }

    /// Starts to read the list that was written, and to write another.
    fn turn_over(&self) {
        self.written.set(!self.written);
        self.count.set(self.filled);
        self.steps.set(0);
        self.clear();
    }

    /// Reads the next corner. The first follows the last.
    fn step(&self) {
        let index = self.steps.eq(self.count).select(0, self.steps);
        self.edge.set([self.edge[1], self.corners.peek(concat([index, !self.written]))]);
        self.steps.increment();
    }
}

/// What is left of each primitive, and the crossings that must be made for it first.
#[named]
pub fn clip(
    state: &Wires<GeometryState>,
    outcodes: &Outcodes,
    primitives: Stream<Wires<Token>>,
) -> (Stream<Wires<Joined>>, Stream<Cut>) {
    let (outline, given) = (primitives.payload.outline, primitives.payload.corners);
    let is_line = outline.figure.is(Figure::Line);
    // Edges and vertices show where they are clipped, so they get no guard band.
    let guard_band = outline.figure.is(Figure::Triangle) & !outlines_either(state);

    let slot = wire(Slot::FORMAT);
    let code = outcodes.of(slot);
    let corner = |boundary| Corner {
        slot,
        boundary,
        is_behind: code.is_behind,
        outside: code.planes(guard_band),
    };
    let lists = Lists::new(corner(lit(false)));
    let [here, next] = lists.edge;

    let [gathering, judging, stepping, testing, keeping, cutting, adding, fanning, drawing, ending] =
        states();
    let whole = Whole::new(&lists);
    let index = lists.filled.low(2);
    let new_slot = reg(Slot::FORMAT).no_reset();
    let walked = testing.active().select(here.slot, new_slot).register();
    slot.set(gathering.active().select(index.pick(&given), walked));

    let (is_cut, applied) = (reg(BIT), reg(lists.excluding));
    let restart = reg(BIT);
    let finish = || {
        primitives.accept();
        lists.clear();
        (is_cut, applied).set((lit(false), lit(0)));
        gathering.enter();
    };
    when(gathering.active() & primitives.valid & outcodes.are_settled, || {
        let boundary = is_boundary(index.pick(&outline.edges), &code);
        lists.push(corner(boundary));
        whole.add(index, &code, boundary);
        restart.set(restart | outline.restart);
        new_slot.set(FIRST_NEW_SLOT);
        when(index.eq(outline.figure), || judging.enter());
    });

    let (drawer, kept) = channel(zero::<Joined>());
    let provoking = is_line.select(given[1], given[0]);
    let draw = |corners, boundaries, drawn: &dyn Fn()| {
        let (figure, corners) = (outline.figure, padded(outline.figure, corners));
        drawer.send(Wires::<Joined> { figure, corners, provoking, boundaries, restart }, || {
            restart.set(false);
            drawn();
        });
    };

    let (plane, has_left) = (reg(up_to(PLANES - 1)), reg(BIT));
    let pending = (lists.excluding & !applied).flags();
    judging.during(|| {
        when(whole.excluded_by.ne(0), finish)
            .or_when(any(pending.clone()), || {
                plane.set(first_set(&pending));
                // Neither this plane nor one before it is applied again.
                applied.set(concat((0..PLANES).map(|at| !any(pending[..at].to_vec()))));
                (is_cut, has_left).set((lit(true), lit(false)));
                lists.turn_over();
                stepping.enter();
            })
            .or_when(is_cut, || {
                lists.turn_over();
                fanning.enter();
            })
            .or_when(whole.is_behind, finish)
            .otherwise(|| draw(given, whole.boundaries, &finish));
    });
    ending.during(finish);

    let [leaves_here, leaves_next] =
        lists.edge.map(|it| plane.pick(&it.outside.flags()).register());
    let is_closing = lists.steps.gt(lists.count).register();
    let go_on = |has_left: Value| {
        when(!is_closing, || stepping.enter())
            .or_when(has_left, || judging.enter())
            .otherwise(|| ending.enter());
    };
    stepping.during(|| {
        lists.step();
        when(lists.steps.ne(0), || testing.enter());
    });
    testing.during(|| keeping.enter());
    keeping.during(|| {
        let exits = !leaves_here & leaves_next;
        when(!leaves_here, || lists.push(corner(here.boundary)));
        has_left.set(has_left | exits);
        when(exits & has_left, || ending.enter())
            .or_when(leaves_here.ne(leaves_next) & !(is_line & is_closing), || cutting.enter())
            .otherwise(|| go_on(has_left | exits));
    });
    let planes: Vec<_> = (0..PLANES).map(|index| Plane::new(index, guard_band)).collect();
    let ends = leaves_here.select([next.slot, here.slot], [here.slot, next.slot]);
    let cuts = Stream::new(
        cutting.active(),
        Cut { ends, plane: plane.pick(&planes).register(), slot: new_slot },
    );
    when(cuts.fires(), || adding.enter());
    when(adding.active() & outcodes.are_settled, || {
        lists.push(corner(here.boundary | !leaves_here));
        new_slot.increment();
        go_on(has_left);
    });

    let hub = reg(here).no_reset();
    fanning.during(|| {
        lists.step();
        when(lists.steps.eq(1), || hub.set(next));
        when(lists.steps.ge(outline.figure), || drawing.enter());
    });
    drawing.during(|| {
        let (is_first, is_last) = (lists.steps.eq(3), lists.steps.eq(lists.count));
        let corners = [hub.slot, is_line.select(next.slot, here.slot), next.slot];
        let boundaries = [is_first & hub.boundary, here.boundary, is_last & next.boundary];
        let go_on = || {
            when(is_last, || ending.enter()).otherwise(|| fanning.enter());
        };
        when(hub.is_behind | here.is_behind | next.is_behind, go_on)
            .otherwise(|| draw(corners, boundaries, &go_on));
    });
    (kept, cuts)
}

fn is_boundary(edge: Value, start: &Outcode) -> Value {
    edge.switch(|edge| match edge {
        Boundary::Never => lit(false),
        Boundary::Flagged => !start.hides_edge,
        Boundary::Always => lit(true),
    })
}

/// What is known of a primitive as it was given.
struct Whole {
    /// The planes, without a guard band, that all its corners are outside.
    excluded_by: Value,
    /// Whether any corner has no place in the window.
    is_behind: Value,
    boundaries: [Value; 3],
}

#[named]
impl Whole {
    fn new(lists: &Lists) -> Self {
        let (excluded_by, is_behind) = (reg(lists.excluding).no_reset(), reg(BIT));
        let boundaries = reg([lit(false); 3]);
        Self { excluded_by, is_behind, boundaries }
    }

    fn add(&self, index: Value, code: &Outcode, boundary: Value) {
        let (is_first, outside) = (index.eq(0), code.planes(lit(false)));
        self.excluded_by.set(is_first.select(outside, outside & self.excluded_by));
        self.is_behind.set(code.is_behind | self.is_behind & !is_first);
        for (at, held) in self.boundaries.into_iter().enumerate() {
            when(index.eq(at), || held.set(boundary));
        }
    }
}
