//! Finds the smallest triangles that cover no pixel's centre, so that they never reach memory.
//!
//! In a game a quarter of all that setup passes on are such. A triangle is dropped only if it lies
//! around the first quad of its bounds, and each of those four centres is outside one of its sides.

use isa::format::Window;
use isa::stream::{Primitive, Shape};

use crate::builder::*;
use crate::tile::flow::{running, turns, unstalled};

/// The side of the square of centres that are tested.
const SIDE: u32 = 2;
/// The offset from the first centre to a corner that is near enough.
const NEAR: Format = Format::signed(SIDE.ilog2() + 1, Window::FRACTION);

/// Whether a primitive is worth testing.
pub fn is_tiny(primitive: Wires<Primitive>) -> Value {
    let Wires::<Primitive> { shape, smooth, bounds, .. } = primitive;
    let sides = bounds.end.zip_with(bounds.start, Value::wrapping_sub);
    shape.is(Shape::Triangle) & !smooth & all(sides.map(|side| side.le(SIDE)))
}

/// Tests a triangle once for each of the `starts`, and it must stand still until the answer: a
/// pulse, and whether it is known to have no fragment. That takes eight clocks.
#[named]
pub fn sift(starts: Stream<()>, triangle: Wires<Primitive>) -> (Value, Value) {
    let [a, b, c] = triangle.corners;
    let tested = turns(starts, |_| lit(3)).pipeline(|((), turn), pipe| {
        let corner = turn.index.pick(&[a, b, c, a]).register();
        let centre = triangle.bounds.start.map(|pixel| concat([lit(true), pixel]).scale(-1));
        let offset = corner.zip_with(centre, |corner, centre| corner - centre).register();
        let to = offset.map(|it| it.wrap(NEAR));
        let is_far = !offset.equals(to);
        let from = reg(to).no_reset();
        from.set(to);

        let edge = (from[0] * to[1]).register() - (from[1] * to[0]).register();
        let [across, up] = [from[1] - to[1], to[0] - from[0]].register();
        let (edge, steps) = (edge, [lit(0), across, up, across + up]).register();
        // The first turn only finds where the first side starts.
        let outside = concat(steps.map(|step| (edge + step).is_negative()));
        let flags = concat([outside, is_far]);
        let so_far = running(pipe, flags.age(), flags.format(), |before| {
            turn.index.eq(0).select(0, before | flags)
        });
        pipe.keep(pipe.at(so_far.age(), turn.last));
        all(so_far.low(outside.width()).flags()) & !so_far.top(1)
    });
    unstalled(tested)
}
