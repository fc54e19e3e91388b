//! Gives each primitive a place, and keeps its plan and its shape in the window there.

use super::{PLACE, PLACES};
use crate::approximate::normalize;
use crate::builder::*;
use crate::shading::stream::{Plan, Planned};
use isa::format::{Edge, Weight, Window};
use isa::state::Varyings;

/// The area, brought between 1/2 and 1.
const WHOLE: Format = Format::unsigned(0, Weight::FRACTION);

/// The primitives in flight, by their places.
pub struct Outlines {
    pub plans: Memory<Wires<Plan>>,
    /// The change of each edge function for one pixel in x and in y.
    pub edge_steps: Memory<[[Value; 2]; 2]>,
    /// The position of the area's leading one.
    pub magnitudes: Memory<Value>,
    /// The area as a [`Weight`].
    pub wholes: Memory<Value>,
}

#[named]
impl Outlines {
    pub fn new() -> Self {
        let plans = lut_ram(PLACES, zero::<Plan>());
        let edge_steps = lut_ram(PLACES, [[-zero::<Window>(); 2]; 2]);
        let magnitudes = lut_ram(PLACES, up_to(Edge::BITS as usize));
        let wholes = lut_ram(PLACES, WHOLE);
        Self { plans, edge_steps, magnitudes, wholes }
    }

    /// Fills the places that precede `oldest`, in a ring. Says what each primitive carries.
    pub fn admit(
        &self,
        primitives: Stream<Wires<Planned>>,
        oldest: Value,
    ) -> Stream<(Wires<Varyings>, Value)> {
        let place = reg(PLACE);
        // This place is free, so it is written whether or not the primitive is taken yet.
        let offered = Stream::new(primitives.valid, (primitives.payload, place));
        let written = offered.pipeline(|(Wires::<Planned> { plan, corners, area }, place), _| {
            let [[x0, y0], [x1, y1], [x2, y2]] = corners;
            self.plans.write(place, plan);
            self.edge_steps.write(place, [[y2 - y0, x0 - x2], [y0 - y1, x1 - x0]]);
            let (whole, magnitude) = normalize(area.low(Edge::BITS - 1), WHOLE.bits);
            self.magnitudes.write(place, magnitude);
            self.wholes.write(place, whole.reinterpret(WHOLE));
            place
        });
        written.discard();

        // At most one is taken in three clocks, as its corners' words are.
        let takes = reg(BIT);
        primitives.ready.set(takes);
        let admitted = Stream::new(primitives.fires(), (primitives.payload.plan.varyings, place));
        takes.set(place.wrapping_add(1).ne(oldest) & admitted.ready & !admitted.valid);
        when(admitted.valid, || place.increment());
        admitted.mailbox()
    }
}
