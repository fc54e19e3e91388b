//! Which lanes of a vertex the state needs, and walking through them.

use isa::format::Scaled;
use isa::state::{Coordinates, GeometryState};
use isa::stream::CoordinateWord;
use isa::vertex::{CLIP_PLANES, Output};

use crate::builder::*;
use crate::geometry::records::{Lane, LaneName, W};
use crate::geometry::sequence::following;
use crate::geometry::state::outlines_either;
use crate::scaled::literal;
use crate::vertex::token::Token;

/// The outputs that do not go on to projection.
pub const ONLY_FOR_CLIPPING: [Output; 3] =
    [Output::HiddenEdge, Output::ClipDistances0, Output::ClipDistances1];

/// For each output, by its code: whether it is needed, and its highest lane that is.
pub struct Needs(Vec<(Value, Value)>);

impl Needs {
    /// They follow the state by one clock.
    pub fn new(state: &Wires<GeometryState>) -> Self {
        let secondary = state.varyings.secondary_and_fog;
        let need = |&output: &Output| match output {
            Output::Position | Output::Primary => (lit(true), lit(3)),
            Output::Secondary => (secondary, lit(2)),
            Output::BackPrimary => (state.two_sided, lit(3)),
            Output::BackSecondary => ((state.two_sided & secondary).register(), lit(2)),
            Output::Fog => (secondary, lit(0)),
            Output::HiddenEdge => (outlines_either(state), lit(0)),
            Output::ClipDistances0 | Output::ClipDistances1 => {
                let held = (0..CLIP_PLANES).filter(|&it| Output::clip_distance(it).0 == output);
                let on = any(held.clone().map(|plane| state.clip_planes[plane]));
                (on.register(), lit(held.count() - 1))
            }
            _ => {
                let sampler = output as usize - Output::Coordinates0 as usize;
                state.varyings.coordinates[sampler].switch(coordinates).register()
            }
        };
        Self(Output::ALL.iter().map(need).collect())
    }

    /// The same, with a point's size while that flag is set.
    pub fn with_sizes(mut self, point_sizes: Option<Value>) -> Self {
        if let Some(is_sized) = point_sizes {
            let (output, lane) = Output::POINT_SIZE;
            let need = &mut self.0[output as usize];
            *need = is_sized.select((lit(true), lit(lane)), *need).register();
        }
        self
    }

    /// Those of a vertex that has been projected.
    pub fn projected(state: &Wires<GeometryState>) -> Self {
        let mut needs = Self::new(state);
        for output in ONLY_FOR_CLIPPING {
            needs.0[output as usize].0 = lit(false);
        }
        needs
    }
}

fn coordinates(used: Coordinates) -> (Value, Value) {
    let lanes = used.words() * (CoordinateWord::BITS / Scaled::BITS) as usize;
    (lit(lanes > 0), lit(lanes.max(2) - 1))
}

/// A place among the lanes that are needed. After the last it is back at the first.
#[derive(Clone, Copy, Bundle)]
pub struct Cursor {
    /// The lane at hand.
    pub name: Wires<LaneName>,
    /// Whether no other follows.
    pub is_last: Value,
    /// The first lane of the next output, and of the one after that.
    ahead: [Wires<LaneName>; 2],
}

#[named]
impl Cursor {
    /// At the first lane.
    pub fn new(needs: &Needs) -> Self {
        // Every state needs these two.
        let start =
            [Output::Position, Output::Primary].map(|output| LaneName { output, index: W as u32 });
        let start = constant::<[LaneName; 2]>(&start);
        let [name, next] = reg(start).reset_to(start);
        let (needed, highest): (Vec<_>, Vec<_>) = needs.0.iter().copied().unzip();
        let (output, is_none) = following(&needed, next.output);
        let after =
            is_none.select(start[0], Wires::<LaneName> { output, index: output.pick(&highest) });
        let is_last = name.index.eq(0) & next.output.eq(Value::choice(Output::Position));
        Self { name, is_last, ahead: [next, after] }
    }

    /// Moves on.
    pub fn advance(&self) {
        when(self.name.index.eq(0), || [self.name, self.ahead[0]].set(self.ahead))
            .otherwise(|| self.name.index.decrement());
    }
}

/// The lanes that are needed of each vertex. An output that does not come reads as (0, 0, 0, 1).
#[named]
pub fn spread(needs: &Needs, outputs: Stream<Wires<Token>>) -> Stream<Wires<Lane>> {
    let written = outputs.payload.written;
    let cursor = Cursor::new(needs);
    let name = cursor.name;
    let is_present = written.output.eq(name.output);
    let unwritten = name.index.eq(W).select(literal(Scaled::ONE), literal(Scaled::ZERO));
    let value = is_present.select(name.index.pick(&written.value), unwritten);

    // A vertex's last output stays until its last lane has gone, whichever comes first.
    let has_all = reg(BIT);
    let is_spare = has_all | written.output.lt(name.output) & !written.last;
    let lane = fit::<Lane>(Wires::<Lane> { slot: outputs.payload.slot, name, value });
    let lanes = Stream::new(outputs.valid & !is_spare, lane);
    when(is_spare, || {
        outputs.receive(|_| has_all.set(has_all & !written.last));
    })
    .or_when(lanes.fires(), || {
        cursor.advance();
        has_all.set(cursor.is_last & !written.last);
        when(written.last.select(cursor.is_last, is_present & name.index.eq(0)), || {
            outputs.accept()
        });
    });
    lanes
}
