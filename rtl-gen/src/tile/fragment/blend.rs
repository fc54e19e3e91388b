//! Blending, the logic operation and the colour mask (GL 1.2.1, 4.1.6, 4.1.8 and 4.2.2).

use isa::format::{CHANNEL_ONE, Channel};
use isa::state::{Equation, Factor, FactorSource, Operations};

use super::ALPHA;
use crate::builder::*;

/// The colour that a fragment leaves over a stored one, four stages after that.
#[named]
pub fn paint(operations: Wires<Operations>, source: [Value; 4], stored: [Value; 4]) -> [Value; 4] {
    let blend = operations.blend;
    let saturated = source[ALPHA].min(!stored[ALPHA]);
    let factor = |factor: Wires<Factor>, at: usize| {
        let value = factor.source.switch(|from: FactorSource| match from {
            FactorSource::Zero => lit(0),
            FactorSource::SourceColour => source[at],
            FactorSource::SourceAlpha => source[ALPHA],
            FactorSource::DestinationColour => stored[at],
            FactorSource::DestinationAlpha => stored[ALPHA],
            FactorSource::ConstantColour => blend.constant[at],
            FactorSource::ConstantAlpha => blend.constant[ALPHA],
            FactorSource::AlphaSaturate if at == ALPHA => lit(CHANNEL_ONE),
            FactorSource::AlphaSaturate => saturated,
        });
        factor.invert.select(!value, value).register()
    };
    let [subtracts, reverses] =
        [Equation::Subtract, Equation::ReverseSubtract].map(|it| blend.equation.is(it));
    let is_weighted = blend.equation.is(Equation::Add) | subtracts | reverses;

    std::array::from_fn(|at| {
        let factors = if at == ALPHA { blend.alpha } else { blend.colour };
        let s = (source[at] * factor(factors.source, at)).register();
        let d = (stored[at] * factor(factors.destination, at)).register();
        let weighted =
            to_channel(reverses.select(d, s), reverses.select(s, d), subtracts | reverses);
        let unweighted = unweighted(blend.equation, blend.logic, source[at], stored[at]);
        let is_written = operations.mask.colour[at];
        let otherwise = is_written.select(unweighted, stored[at]).register();
        (is_written & is_weighted).select(weighted, otherwise).register()
    })
}

/// The channel nearest to the sum or the difference of two products of channels, held to 0 to 1.
#[named]
fn to_channel(first: Value, second: Value, subtracts: Value) -> Value {
    let second = second.fit(sint(second.width() + 1));
    let half = 1_u32 << (Channel::BITS - 1);
    let biased =
        (first + subtracts.select(!second, second) + subtracts.select(lit(half + 1), lit(half)))
            .register();
    // 1/255 is 1/256 + 1/256^2 + ..., and the further terms change no result.
    ((biased + (biased >> Channel::BITS)) >> Channel::BITS).saturate(Channel::FORMAT)
}

/// What the equations without factors give.
fn unweighted(equation: Value, truth_table: Value, s: Value, d: Value) -> Value {
    let bits = s.flags().into_iter().zip(d.flags());
    let logic = concat(bits.map(|(s, d)| concat([!d, !s]).pick(&truth_table.flags())));
    let keeps_stored = s.lt(d).select(equation.is(Equation::Max), equation.is(Equation::Min));
    equation.is(Equation::Logic).select(logic, keeps_stored.select(d, s))
}
