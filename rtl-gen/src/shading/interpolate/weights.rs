//! Finds each pixel's barycentric weights. One pixel a clock, on 16 multipliers.

use super::corners::InverseW;
use crate::approximate::leading_reciprocal;
use crate::builder::*;
use crate::shading::arithmetic::{at_least_one, magnitude, product, shift_into, shift_saturating};
use crate::shading::each::each_set;
use crate::shading::stream::{Plan, Planned, ShadingQuad};
use isa::format::{Approximation, Edge, Weight};
use isa::stream::Quad;
use std::array::from_fn;

/// The area is brought between 1/2 and 1, so its leading one goes to this digit of a [`Weight`].
const AREA_DIGIT: u32 = Weight::FRACTION - 1;
/// Holds the reciprocal of a number from 1 to 2.
pub const INVERSE: Format = Format::unsigned(1, Approximation::FRACTION);

/// What a primitive's weights need, beside its corners' 1/w.
#[derive(Clone, Copy, Bundle)]
pub struct Outline {
    plan: Wires<Plan>,
    place: Value,
    /// The change of each edge function for one pixel in x and in y.
    edge_steps: [[Value; 2]; 2],
    /// The position of the area's leading one.
    magnitude: Value,
    /// The area as a [`Weight`].
    whole: Value,
}

/// A fragment, or a pixel that serves only for the level of detail.
#[derive(Clone, Copy, Bundle)]
pub struct Pixel {
    pub plan: Wires<Plan>,
    /// Where its primitive's ramps are.
    pub place: Value,
    /// Its number in the quad.
    pub index: Value,
    /// Its column and row.
    pub position: [Value; 2],
    pub coverage: Value,
    /// Whether it is the quad's first fragment.
    pub leads: Value,
    /// Its [`Weight`]s for corners 1 and 2.
    pub weights: [Value; 2],
}

/// Prepares primitives, and holds a few while their varying words load.
#[named]
pub fn prepare(primitives: Stream<(Wires<Planned>, Value)>) -> Stream<Outline> {
    let outlines = primitives.pipeline(|(Wires::<Planned> { plan, corners, area }, place), _| {
        let [[x0, y0], [x1, y1], [x2, y2]] = corners;
        let edge_steps = [[y2 - y0, x0 - x2], [y0 - y1, x1 - x0]];
        let area = area.low(Edge::BITS - 1);
        let magnitude = magnitude(area).register();
        let whole =
            shift_into(area << AREA_DIGIT, magnitude, Format::unsigned(0, Weight::FRACTION));
        Outline { plan, place, edge_steps, magnitude, whole }
    });
    outlines.register().register()
}

/// The pixels of each quad that have work, with their weights.
#[named]
pub fn weigh(
    primitives: Stream<(Outline, [InverseW; 3])>,
    quads: Stream<Wires<ShadingQuad>>,
) -> Stream<Pixel> {
    let starts = quads.payload.first;
    let quads = quads.gate(!starts | primitives.valid);
    primitives.ready.set(quads.fires() & starts);
    // It changes only as a quad enters the register below, and so belongs to the quad that is there.
    let primitive = reg(primitives.payload).no_reset();
    when(primitives.fires(), || primitive.set(primitives.payload));
    let quads = quads.map(|it| (it.quad, it.quad.coverage.map(|share| share.ne(0)))).register();

    let detailed = any(primitive.0.plan.demands.map(|demand| demand.detailed));
    let pixels = each_set(quads, |(_, [origin, right, up, across])| {
        concat([origin | detailed, right | detailed, up | detailed, across])
    });
    pixels.pipeline(|((quad, covered), pixel), pipe| {
        let (quad, covered, index) = (quad, covered, pixel.index).register();
        let (outline, perspective) = pipe.at(0, primitive).register();
        let offset = [index.bit(0), index.bit(1)];
        Pixel {
            plan: outline.plan,
            place: outline.place,
            index,
            position: from_fn(|axis| concat([offset[axis], quad.position[axis].bits(1..)])),
            coverage: index.pick(&quad.coverage),
            leads: index.eq(first_set(&covered)),
            weights: correct(linear(&outline, &quad, offset), perspective),
        }
    })
}

/// The three weights in the window, for the pixel at `offset` in a quad. Their sum is `whole`.
#[named]
fn linear(outline: &Outline, quad: &Wires<Quad>, [right, up]: [Value; 2]) -> [Value; 3] {
    let [u, v] = from_fn(|edge| {
        let [across, upward] = outline.edge_steps[edge];
        let step = (right.select(across, 0) + up.select(upward, 0)).register();
        let function = (quad.edges[edge] + step).register();
        shift_saturating(function.digits() << AREA_DIGIT, outline.magnitude, Weight::FORMAT)
    });
    [(outline.whole - (u + v).register()).register(), u, v]
}

/// Weights each corner by its 1/w, and divides by the sum.
#[named]
fn correct(linear: [Value; 3], perspective: [InverseW; 3]) -> [Value; 2] {
    let [a, b, c] = from_fn(|corner| {
        let InverseW { digits, below } = perspective[corner];
        (product(linear[corner], digits).digits() >> below).register()
    });
    let total = (a + (b + c).register()).register();
    // The sum is not positive only beyond the horizon, where no pixel is covered.
    let (inverse, power) = leading_reciprocal(at_least_one(total).register());
    [b, c].map(|part| {
        let part = shift_saturating(part << Weight::FRACTION, power, Weight::FORMAT);
        let weight = product(part, inverse.wrap(INVERSE));
        weight.round(Weight::FRACTION).wrap(Weight::FORMAT).register()
    })
}
