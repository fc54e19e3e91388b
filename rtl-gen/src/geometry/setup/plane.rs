//! A figure's area, its depth slopes and its polygon offset (GL 1.2.1, 3.5.1 and 3.5.5).
//!
//! The area and the two slopes' numerators are the cross product of two sides in x, y and z. Its
//! six products take turns on one multiplier.

use isa::format::{DepthOffset, DepthSlope, Edge, Scaled, Window};
use isa::state::PolygonOffset;

use super::CALCULATIONS;

use crate::builder::*;
use crate::geometry::calculator::{Form, Formula, calculate, just};
use crate::geometry::records::Place;
use crate::geometry::sequence::{Pace, gather};
use crate::scaled::{self, Exact, abs, literal};

/// The cross product of a figure's sides.
#[derive(Clone, Copy, Bundle)]
pub struct Spans {
    /// Twice its area, without a sign.
    pub area: Value,
    /// Whether its corners run clockwise.
    pub is_clockwise: Value,
    /// Whether it has no area.
    pub is_flat: Value,
    /// Twice its signed area, and that times each depth slope, as `Scaled` values.
    scaled: [Value; 3],
}

/// The spans of each three corners, in six clocks, with whatever comes beside them.
#[named]
pub fn cross_products<T: Bundle>(figures: Stream<([Wires<Place>; 3], T)>) -> Stream<(Spans, T)> {
    figures.repeat(|_| lit(6)).pipeline(|(([origin, first, second], beside), turn), pipe| {
        let [[x1, y1, z1], [x2, y2, z2]] = [first, second].map(|corner| {
            let [x, y] = corner.position.zip_with(origin.position, |to, from| to - from);
            [x, y, corner.depth - origin.depth].map(|side| side.digits().register())
        });
        let factors = [[x1, y2], [x2, y1], [z1, y2], [z2, y1], [z2, x1], [z1, x2]];
        let [a, b] = turn.index.pick(&factors).register();
        let product = multiply(a, b);

        let previous = reg(product).no_reset();
        previous.set(product);
        let difference = (previous - product).wrap(product.format()).register();
        pipe.keep(pipe.at(difference.age(), turn.index.bit(0)));

        let is_area = turn.index.eq(1);
        let fraction = is_area.select(lit(Edge::FRACTION), lit(Window::FRACTION));
        let exact = Exact::new(difference, -fraction).unsigned().register();
        let scaled @ [area, _, _] = gather(pipe, exact.round(), turn.last);

        // The area is kept from its turn until the last turn has come to where it was.
        let magnitude = reg(uint(Edge::BITS - 1)).no_reset();
        when(is_area, || magnitude.set(exact.value.wrap(magnitude.format())));
        let spans = Spans {
            area: pipe.at(exact.age(), magnitude).with_fraction(Edge::FRACTION),
            is_clockwise: scaled::sign(area),
            is_flat: scaled::is_zero(area),
            scaled,
        };
        (spans, beside)
    })
}

/// A product of two signed integers of up to 35 bits, two stages on.
#[named]
fn multiply(a: Value, b: Value) -> Value {
    /// What a multiplier block takes of a number without a sign, beside one that has a sign.
    const LOW_BITS: u32 = 17;
    let halves = |it: Value| [it.bits(..LOW_BITS), it.bits(LOW_BITS..).as_signed()];
    let ([a_low, a_high], [b_low, b_high]) = (halves(a), halves(b));
    let outer = concat([a_low * b_low, a_high * b_high]).as_signed().register();
    let inner = (a_low * b_high).register() + (a_high * b_low).register();
    outer.wrapping_add(inner << LOW_BITS).register()
}

/// The digits of each figure's two depth slopes, and its offset if it were a polygon.
#[named]
pub fn slopes(
    offset: &Wires<PolygonOffset>,
    pace: Pace,
    spans: Stream<Spans>,
) -> Stream<([Value; 2], Value)> {
    let formulas = spans.repeat(|_| lit(3)).map(|(spans, turn)| {
        let [area, across, up] = spans.scaled;
        let slope = |rise| Wires::<Formula> {
            denominator: area,
            form: Value::choice(Form::DepthSlope),
            ..just(rise)
        };
        // Both have zero in its one form, so they compare as integers. The last turn needs this.
        let is_across = abs(across).gt(abs(up)).register();
        let steepest =
            spans.is_flat.select(literal(Scaled::ZERO), abs(is_across.select(across, up)));
        let shift = Wires::<Formula> {
            denominator: abs(area),
            factor: offset.factor,
            addend: offset.units,
            form: Value::choice(Form::DepthOffset),
            ..just(steepest)
        };
        (turn.index.pick(&[slope(across), slope(up), shift]), turn.last)
    });
    let in_flight = if pace.overlaps { 16 } else { 1 };
    let (answers, _) =
        calculate(CALCULATIONS[0], in_flight, sint(DepthSlope::BITS), Stream::mailbox, formulas);
    answers.pipeline(|(answer, last), pipe| {
        let [across, up, shift] = gather(pipe, answer, last);
        ([across, up], shift.wrap(DepthOffset::FORMAT))
    })
}
