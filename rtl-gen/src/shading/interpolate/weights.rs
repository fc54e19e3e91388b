//! Finds a pixel's barycentric weights: on 16 multipliers, or on 8 with the corners in turn.

use super::corners::Corners;
use super::outline::Outlines;
use super::steps::Pixel;
use crate::approximate::leading_reciprocal;
use crate::builder::*;
use crate::shading::arithmetic::{product, shift_saturating, sum_of_products};
use crate::shading::turns::Turns;
use isa::format::{Approximation, Perspective, Weight};

/// The area is brought between 1/2 and 1, so its leading one goes to this digit of a [`Weight`].
const AREA_DIGIT: u32 = Weight::FRACTION - 1;
/// Holds the reciprocal of a number from 1 to 2.
pub const INVERSE: Format = Format::unsigned(1, Approximation::FRACTION);
/// The digits of a corner's linear weight times its 1/w, and of the sum of the three. Corner 0's
/// weight takes the other two from 1, so it reaches a little past twice as far as they do.
const WEIGHTED: Format = sint(Weight::BITS + 2 + Perspective::BITS);
/// The same for corners 1 and 2.
const PART: Format = sint(Weight::BITS + Perspective::BITS);

/// The [`Weight`]s for corners 1 and 2, in every turn.
#[named]
pub fn weigh(pixel: &Pixel, outlines: &Outlines, corners: &Corners, turns: Turns) -> [Value; 2] {
    let linear = linear(pixel, outlines, turns);
    let weighted = by_inverse_w(linear, pixel.place, corners, turns);
    let [a, b, c] = turns.collect(weighted.iter().copied());
    let total = ((a + b).register() + c).wrap(WEIGHTED).register();
    let (inverse, power) = leading_reciprocal(total.low(WEIGHTED.bits - 1));
    // The sum is not positive only beyond the horizon, where no pixel is covered.
    let inverse = turns.hold(total.is_negative().select(1, inverse.wrap(INVERSE)));
    let power = turns.hold(total.is_negative().select(0, power));

    let shift_age = inverse.age() - 2;
    let parts = weighted.iter().skip(weighted.len().saturating_sub(2)).map(|it| it.wrap(PART));
    let parts = turns.carry(shift_age - 1, parts.collect::<Vec<Value>>()).register();
    let weights = parts.into_iter().map(|part| {
        let part = shift_saturating(part << Weight::FRACTION, power, Weight::FORMAT).register();
        let part = turns.relay(part);
        let half = lit(1) << (Approximation::FRACTION - 1);
        let weight = sum_of_products(&[(part, inverse)], half, Approximation::FRACTION);
        weight.low(Weight::BITS).reinterpret(Weight::FORMAT)
    });
    turns.hold(turns.collect(weights))
}

/// The three weights in the window, in every turn. Their sum is the primitive's whole.
#[named]
fn linear(pixel: &Pixel, outlines: &Outlines, turns: Turns) -> [Value; 3] {
    let magnitude = outlines.magnitudes.peek(pixel.place).register();
    let [u, v] = turns.collect(turns.deal(pixel.edges).into_iter().map(|[origin, change]| {
        let function = (origin + change).register();
        shift_saturating(function.digits() << AREA_DIGIT, magnitude, Weight::FORMAT).register()
    }));
    let whole = outlines.wholes.peek(turns.pipe.at(v.age(), pixel.place));
    turns.hold([whole - u - v, u, v])
}

/// Multiplies the weights of this turn's corners by their 1/w.
#[named]
fn by_inverse_w(linear: [Value; 3], place: Value, corners: &Corners, turns: Turns) -> Vec<Value> {
    let place = turns.pipe.at(linear.age() - 1, place);
    let inverse_ws = turns.deal(corners.inverse_ws.map(|memory| memory.peek(place))).register();
    let weighted = turns.deal(linear).into_iter().zip(inverse_ws).map(|(weight, inverse_w)| {
        let near = product(weight, concat([inverse_w.fraction, lit(true)]));
        let [short, long] = [inverse_w.below.low(4), (inverse_w.below >> 4) << 4];
        ((near >> long).register() >> short).register()
    });
    weighted.collect()
}
