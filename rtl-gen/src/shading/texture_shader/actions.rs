//! What a stage makes of its terms and of its own coordinates.

use crate::approximate::leading_reciprocal;
use crate::builder::*;
use crate::shading::arithmetic::{magnitude, negate_if, shift_saturating};
use crate::shading::stream::Texel;
use isa::format::{Approximation, CHANNEL_ONE, Channel, Coordinate, Depth};
use isa::memory::DepthStencil;
use isa::shader::{Direction, ShaderAction, ShaderScale, ShaderStage};

/// The digits that a reflection drops from its result.
const REFLECTION_DROP: u32 = 8;

/// What a stage finds beside its result.
#[derive(Clone, Copy, Bundle)]
pub struct Extra {
    /// The [`ShaderScale`] of its colour.
    pub scale: Value,
    /// Whether its depth is out of range.
    pub rejects: Value,
}

impl Extra {
    /// That of most stages.
    pub fn neutral() -> Self {
        Self { scale: lit(1).fit(ShaderScale::FORMAT), rejects: lit(false) }
    }
}

/// Where a stage samples, its result if it does not, and the rest. The `set` is its own, unless it
/// has terms.
#[named]
pub fn act(
    stage: &Wires<ShaderStage>,
    set: [Value; 4],
    terms: [Value; 3],
    eye: [Value; 3],
) -> ([Value; 3], Wires<Texel>, Extra) {
    let (action, [s, t, r, _]) = (stage.action, set);
    let reflects = action.is_any([ShaderAction::Reflect, ShaderAction::ReflectConstant]);
    let given = action.is(ShaderAction::Plain).select([s, t, r], terms);
    let at = reflects.select(reflect(terms, eye), given);

    let colour = set.map(|it| {
        let held = it.clamp(0, 1).wrap(Format::unsigned(1, Coordinate::FRACTION)).register();
        (held * u32::from(CHANNEL_ONE)).round_to(Channel::FORMAT).register()
    });
    let is_kept = set.map(Value::is_negative).equals(stage.keeps_negative);
    let mask = [lit(0), lit(0), lit(0), is_kept.select(lit(CHANNEL_ONE), 0)];
    let (depth, rejects) = divide(terms[0], terms[1], stage.terms[2].constants);
    let divides = action.is(ShaderAction::Divide);
    let result =
        divides.select(depth, action.is(ShaderAction::Cull).select(mask, colour).register());

    let scale = action.is(ShaderAction::SampleScaled).select(terms[2], 1);
    let extra = Extra { scale: scale.round_to(ShaderScale::FORMAT), rejects: divides & rejects };
    (fit::<[Coordinate; 3]>(at), fit::<Texel>(result), extra).register()
}

/// The digits of [`Direction`]s with the same direction.
#[named]
fn align(vector: [Value; 3]) -> [Value; 3] {
    let [x, y, z] = vector.map(|it| it.digits().abs().low(Coordinate::BITS).register());
    let power = magnitude(x | y | z).register();
    vector.map(|it| {
        ((it.digits() << Direction::FRACTION) >> power).wrap(sint(Direction::BITS)).register()
    })
}

/// 2 (n.e) n - (n.n) e, on 12 multipliers.
#[named]
fn reflect(normal: [Value; 3], eye: [Value; 3]) -> [Value; 3] {
    let (normal, eye) = (align(normal), align(eye));
    let [along, length] = [eye, normal].map(|other| {
        let products = normal.zip_with(other, |a, b| (a * b).register());
        (sum(products) >> (Direction::BITS + 1)).wrap(sint(Direction::BITS)).register()
    });
    normal.zip_with(eye, |normal, eye| {
        let reflected = ((along * normal).register() << 1) - (length * eye).register();
        (reflected >> REFLECTION_DROP).with_fraction(Coordinate::FRACTION).register()
    })
}

/// A quotient as a depth's four bytes, and whether it lies outside a range.
#[named]
fn divide(dividend: Value, divisor: Value, [least, most]: [Value; 2]) -> (Wires<Texel>, Value) {
    let (inverse, power) =
        leading_reciprocal(divisor.digits().abs().low(Coordinate::BITS).register());
    let dividend = negate_if(divisor.is_negative(), dividend.digits()).register();
    // No quotient beyond 2 either way is a depth.
    let aligned =
        shift_saturating(dividend << Depth::BITS, power, sint(Depth::BITS + 3)).register();
    let product = (aligned * inverse.digits()).register();
    let quotient =
        product.with_fraction(Depth::BITS + Approximation::FRACTION).round(Depth::BITS).register();
    let depth = (quotient.digits() - quotient.round(0)).saturate(Depth::FORMAT);
    let compared = quotient.round(Coordinate::FRACTION);
    let stored = pack::<DepthStencil>(Wires::<DepthStencil> { stencil: lit(0), depth });
    (unpack::<Texel>(stored), compared.lt(least) | compared.gt(most)).register()
}
