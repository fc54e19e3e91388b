//! Makes the vertex at which an edge crosses a plane.
//!
//! It finds both ends' distances from the plane, and then moves each lane from the nearer end by
//! that end's share of the two. Every step is a difference or a blend, on the calculator.

use isa::choices;
use isa::format::Scaled;
use isa::vertex::Output;

use super::CALCULATIONS;
use super::lanes::{Cursor, Needs};
use super::plane::Plane;
use crate::builder::*;
use crate::geometry::calculator::{Formula, calculate, just};
use crate::geometry::records::{Lane, LaneName, SLOTS, W, is_position};
use crate::geometry::sequence::gather;
use crate::scaled::{abs, negate};

/// Each lane's two ends take two clocks to read, so this covers the calculator's latency.
const IN_FLIGHT: usize = 16;

/// Asks for a crossing. It is taken when the new vertex has left.
#[derive(Clone, Copy, Bundle)]
pub struct Cut {
    /// The slots of the end that is inside, and of the one that is outside.
    pub ends: [Value; 2],
    /// The plane.
    pub plane: Plane,
    /// The new vertex's slot.
    pub slot: Value,
}

/// Every slot's lanes, in clip coordinates.
pub struct Vertices(Memory<Value>);

#[named]
impl Vertices {
    /// An empty store.
    pub fn new() -> Self {
        let vertices = block_ram(SLOTS << LaneName::BITS, Scaled::FORMAT, Collision::Garbage);
        Self(vertices)
    }

    /// Stores a lane if it `has_left`.
    pub fn note(&self, has_left: Value, lane: Wires<Lane>) {
        when(has_left, || self.0.write((lane.name, lane.slot).pack(), lane.value));
    }
}

choices! {
    /// What a difference is taken for.
    pub enum Purpose: 2 {
        /// An end's distance from the plane.
        Distance,
        /// The sum of the two distances.
        Total,
        /// A lane's change from the nearer end to the farther.
        Change,
    }
}

/// One difference.
#[derive(Clone, Copy, Bundle)]
struct Step {
    purpose: Value,
    name: Wires<LaneName>,
    /// Whether it is the last of its purpose.
    last: Value,
}

/// A step, and the lanes and slots of the two values that it reads.
type Order = (Step, [(Wires<LaneName>, Value); 2]);

/// The lanes of each cut's new vertex.
#[named]
pub fn cross(needs: &Needs, vertices: &Vertices, cuts: Stream<Cut>) -> Stream<Wires<Lane>> {
    let Cut { ends, plane, slot } = cuts.payload;
    let [within, beyond, total] = reg([zero::<Scaled>(); 3]).no_reset();
    // Both are magnitudes in their one form, so they compare as integers.
    let outside_is_nearer = beyond.lt(within).register();
    let (is_measured, is_done) = (pulse(), pulse());
    let orders = direct(
        needs,
        &cuts,
        outside_is_nearer.select([ends[1], ends[0]], ends),
        is_measured,
        is_done,
    );

    let operands = orders.repeat(|_| lit(2)).pipeline(|((step, sources), turn), pipe| {
        let source = turn.index.bit(0).pick(&sources).pack().register();
        let [from, to] = gather(pipe, vertices.0.read(source).register(), turn.last);
        let [from, to] = step.purpose.switch(|purpose| match purpose {
            Purpose::Distance => [plane.limit(from), to],
            Purpose::Total => [negate(within), beyond],
            Purpose::Change => [from, to],
        });
        (Wires::<Formula> { addend: negate(from), ..just(to) }, (step, from))
    });
    let (differences, _) =
        calculate(CALCULATIONS[1], IN_FLIGHT, Scaled::FORMAT, Stream::mailbox, operands);
    let (changes, measures) = differences.split(|(_, (step, _))| step.purpose.is(Purpose::Change));
    measures.receive(|(difference, (step, _))| {
        when(step.purpose.is(Purpose::Total), || total.set(difference)).otherwise(|| {
            [within, beyond].set([beyond, abs(difference)]);
            is_measured.set(step.last);
        });
    });

    let blends = changes.mailbox().map(|(change, (step, from))| {
        let share = just(outside_is_nearer.select(beyond, within));
        let blend = Wires::<Formula> { denominator: total, factor: change, addend: from, ..share };
        (blend, (step.name, step.last))
    });
    let (blended, _) =
        calculate(CALCULATIONS[0], IN_FLIGHT, Scaled::FORMAT, Stream::mailbox, blends);
    let lanes = blended.pipeline(|blended, _| {
        let (value, (name, last)) = blended.register();
        // Between two distant ends, rounding alone could leave the vertex anywhere.
        let limit = reg(Scaled::FORMAT).no_reset();
        when(is_position(name, W), || limit.set(plane.limit(value)));
        let value = (plane.of_frustum & name.equals(plane.lane)).select(limit, value);
        (Wires::<Lane> { slot, name, value }, last)
    });
    is_done.set(lanes.fires() & lanes.payload.1);
    lanes.map(|(lane, _)| lane)
}

/// Orders the differences of each cut. `ends` has the nearer end first, from two clocks after
/// `is_measured`.
#[named]
fn direct(
    needs: &Needs,
    cuts: &Stream<Cut>,
    ends: [Value; 2],
    is_measured: Value,
    is_done: Value,
) -> Stream<Order> {
    let cut = cuts.payload;
    let cursor = Cursor::new(needs);
    let step = |purpose, last| Step {
        purpose: Value::choice::<Purpose>(purpose),
        name: cursor.name,
        last,
    };
    let w = constant::<LaneName>(&LaneName { output: Output::Position, index: W as u32 });
    let distance = |end: usize| {
        (step(Purpose::Distance, lit(end == 1)), [w, cut.plane.lane].map(|it| (it, cut.ends[end])))
    };
    let change = (step(Purpose::Change, cursor.is_last), ends.map(|end| (cursor.name, end)));

    let (sender, orders) = channel(change);
    let [measuring_inside, measuring_outside, waiting, summing, blending, finishing] = states();
    when(measuring_inside.active() & cuts.valid, || {
        sender.send(distance(0), || measuring_outside.enter());
    });
    measuring_outside.during(|| sender.send(distance(1), || waiting.enter()));
    when(is_measured, || summing.enter());
    summing
        .during(|| sender.send((step(Purpose::Total, lit(true)), change.1), || blending.enter()));
    blending.during(|| {
        sender.send(change, || {
            cursor.advance();
            when(cursor.is_last, || finishing.enter());
        });
    });
    when(is_done, || {
        cuts.accept();
        measuring_inside.enter();
    });
    orders.register()
}
