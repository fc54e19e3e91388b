//! Brings the coordinates of rectangles and cube maps to where the stored texture has side 1
//! (NV_texture_rectangle; GL 1.3, 3.8.6). One lookup a clock, on 14 multipliers.

use super::samplers::{Samplers, sides_log2};
use crate::approximate::leading_reciprocal;
use crate::builder::*;
use crate::shading::arithmetic::{negate_if, shift_saturating, sum_of_products};
use crate::shading::stream::Lookup;
use crate::shading::turns::{Turns, without_stalls};
use isa::format::{Approximation, Coordinate};
use isa::texture::Addressing;
use std::array::from_fn;

/// The lookups that may be under way, which is well above the pipeline's length.
const UNDER_WAY: usize = 32;
/// A component of a direction whose major one is between 1 and 2.
const ALIGNED: Format = sint(Coordinate::FRACTION + 3);
/// What depths are compared with: r, from 0 to 1.
const REFERENCE: Format = Format::unsigned(1, Coordinate::FRACTION);

/// What the extensions know of a lookup beside its coordinates.
#[derive(Clone, Copy, Bundle)]
pub struct Spot {
    /// A cube's face, or else 0.
    pub face: Value,
    /// What depths are compared with.
    pub reference: Value,
}

/// The lookups with their new coordinates. Without the extensions they pass unchanged.
#[named]
pub fn place(
    lookups: Stream<Wires<Lookup>>,
    samplers: &Samplers,
) -> Stream<(Wires<Lookup>, Option<Spot>)> {
    if !samplers.is_extended {
        return lookups.map(|it| (it, None));
    }
    let has_room = wire(BIT);
    without_stalls(lookups.gate(has_room), 1, (UNDER_WAY, has_room), |mut lookup, turns| {
        let address = samplers.address(lookup.slot, lookup.sampler);
        let addressing = samplers.sampling(address).expect("it is extended").addressing;
        let places = sides_log2(&samplers.peek(address))
            .map(|side| addressing.is(Addressing::Rectangle).select(side, 0).register());
        let at: [Value; 3] = from_fn(|axis| match axis {
            2 => lookup.at[axis],
            _ => (lookup.at[axis].digits() >> places[axis]).reinterpret(Coordinate::FORMAT),
        });

        let (point, face) = meet(lookup.at, turns);
        let is_cube = addressing.is(Addressing::Cube);
        let (at, is_cube) = turns.carry(point.age() - 1, (at, is_cube).register()).register();
        lookup.at = is_cube.select(fit::<[Coordinate; 3]>(point), at).register();
        let reference = lookup.at[2].clamp(0, 1).wrap(REFERENCE).register();
        (lookup, Some(Spot { face: is_cube.select(face, 0), reference }))
    })
}

/// Where a direction meets the cube of side 1 around the origin, and on which face.
#[named]
fn meet(direction: [Value; 3], turns: Turns) -> ([Value; 3], Value) {
    let components = direction.map(Value::digits);
    let [x, y, z] = components
        .map(|it| (negate_if(it.is_negative(), it).low(Coordinate::BITS), it.is_negative()))
        .register();
    let (is_x, is_y) = (x.0.ge(y.0) & x.0.ge(z.0), y.0.ge(z.0)).register();
    let (major, is_negative) = is_x.select(x, is_y.select(y, z)).register();
    let face = concat([is_negative, is_x.select(0, is_y.select(1, 2))]);

    let (inverse, power) = leading_reciprocal(major);
    let components = turns.carry(inverse.age() - 3, components).register();
    let point = components.map(|component| {
        let aligned =
            shift_saturating(component << Coordinate::FRACTION, power, ALIGNED).register();
        let half = lit(1) << Approximation::FRACTION;
        let halved = sum_of_products(&[(aligned, inverse)], half, Approximation::FRACTION + 1);
        halved.wrap(ALIGNED).with_fraction(Coordinate::FRACTION).register()
    });
    (point, face)
}

/// A step from one face to another, as long as it is round their edge and not straight through.
#[named]
pub fn unfold(step: &[Value], faces: [Value; 2]) -> Vec<Value> {
    let [from, to] = faces.map(|face| face >> 1);
    let is_turn = from.ne(to);
    let inward = from.pick(step).wrap(ALIGNED);
    let onward = negate_if(faces[0].low(1).eq(faces[1].low(1)), inward);
    let component = |axis: usize| {
        let kept = (is_turn & from.eq(axis)).select(0, step[axis]);
        kept + (is_turn & to.eq(axis)).select(onward, 0)
    };
    (0..step.len()).map(component).collect()
}

/// The s and t on a face of a point near the cube.
#[named]
pub fn on_face([x, y, z]: [Value; 3], face: Value) -> [Value; 2] {
    let (set, clear) = (lit(true), lit(false));
    let axes = [
        [(z, set), (y, set)],
        [(z, clear), (y, set)],
        [(x, clear), (z, clear)],
        [(x, clear), (z, set)],
        [(x, clear), (y, set)],
        [(x, set), (y, set)],
    ];
    let half = lit(1).scale(-1);
    face.pick(&axes).register().map(|(along, flips)| flips.select(half - along, half + along))
}
