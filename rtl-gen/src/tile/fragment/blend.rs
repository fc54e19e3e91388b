//! Blending, the logic operation and the colour mask (GL 1.2.1, 4.1.6, 4.1.8 and 4.2.2).

use isa::format::Channel;
use isa::state::{Equation, Factor, FactorSource, Operations};

use super::ALPHA;
use crate::builder::*;

/// The truth tables of the logic operations that give the fragment's colour, and the stored one.
const KEEPS: [u8; 2] = [0b0011, 0b0101];

/// What a fragment leaves over a stored colour in one channel, five stages after that. `channel`
/// takes that one of four values, and may be a multiplexer.
#[named]
pub fn paint(
    operations: Wires<Operations>,
    source: [Value; 4],
    stored: [Value; 4],
    channel: impl Fn([Value; 4]) -> Value,
) -> Value {
    let blend = operations.blend;
    let [s, d, constant] = [source, stored, blend.constant].map(&channel);
    let is_alpha = channel(std::array::from_fn(|at| lit(at == ALPHA)));
    let is_written = channel(operations.mask.colour);

    let saturated = source[ALPHA].min(!stored[ALPHA]);
    let factor = |Wires::<Factor> { source: from, invert }| {
        // The colours' lanes share this half of the choice.
        let shared = first_of(
            [
                (from.is(FactorSource::AlphaSaturate) & !is_alpha, saturated),
                (from.is(FactorSource::SourceAlpha), source[ALPHA]),
                (from.is(FactorSource::DestinationAlpha), stored[ALPHA]),
                (from.is(FactorSource::ConstantAlpha), blend.constant[ALPHA]),
            ],
            0,
        );
        let own = [
            (from.is(FactorSource::SourceColour), s),
            (from.is(FactorSource::DestinationColour), d),
            (from.is(FactorSource::ConstantColour), constant),
        ];
        let value = first_of(own, shared);
        let is_one = from.is(FactorSource::AlphaSaturate) & is_alpha;
        (invert ^ is_one).select(!value, value).register()
    };
    let factors = is_alpha.select(blend.alpha, blend.colour);
    let [subtracts, reverses] =
        [Equation::Subtract, Equation::ReverseSubtract].map(|it| blend.equation.is(it));
    let signed = |negates: Value, value: Value| negates.select(-value, value).register();
    // A multiplier may lie far away, so its operands have a clock to get there.
    let product = |a: Value, b: Value| (a.register() * b.register()).register();
    let weighted = to_channel(
        product(signed(reverses, s), factor(factors.source)),
        product(signed(subtracts, d), factor(factors.destination)),
    );

    // Whatever has no factors is a logic operation, once it is known which colour is the less.
    let keeps_stored =
        s.lt(d).select(blend.equation.is(Equation::Max), blend.equation.is(Equation::Min));
    let kept = (keeps_stored | !is_written).pick(&KEEPS.map(lit));
    let truth_table = (is_written & blend.equation.is(Equation::Logic)).select(blend.logic, kept);
    let truth_table = truth_table.register().flags();
    let bits = s.register().flags().into_iter().zip(d.register().flags());
    let unweighted = concat(bits.map(|(s, d)| concat([!d, !s]).pick(&truth_table)));

    let is_weighted = blend.equation.is(Equation::Add) | subtracts | reverses;
    (is_written & is_weighted).select(weighted, unweighted).register()
}

/// The channel nearest to the sum of two products of channels, held to 0 to 1.
#[named]
fn to_channel(first: Value, second: Value) -> Value {
    // Adding a half changes only the digits from its own upwards.
    let below_half = Channel::BITS - 1;
    let raised = concat([first.low(below_half), (first >> below_half) + 1]).as_signed();
    let biased = (raised + second).wrap(sint(2 * Channel::BITS + 2)).register();
    // 1/255 is 1/256 + 1/256^2 + ..., and the further terms change no result.
    ((biased + (biased >> Channel::BITS)) >> Channel::BITS).saturate(Channel::FORMAT)
}
