//! The arithmetic of a general stage: one result a turn, on two multipliers for each lane, or on
//! two in all if the lanes share them.

use super::ring::Target;
use super::{ALPHA, BLUE, ROUNDING, divide_by_one, shares_lanes};
use crate::builder::*;
use isa::Config;
use isa::format::{CHANNEL_ONE, Channel, SignedChannel};
use isa::shading::{Mapping, Scale};
use std::array::from_fn;

const ONE: i32 = CHANNEL_ONE as i32;

/// An operand, and its mapping as steps.
#[derive(Clone, Copy, Bundle)]
pub struct Factor {
    value: Value,
    /// Whether p becomes 2 p - 1.
    expands: Value,
    /// Whether p becomes p - 1/2.
    centres: Value,
    /// Whether the digits are then inverted, to take it from 1 or to negate it.
    inverts: Value,
    negates: Value,
}

#[named]
impl Factor {
    /// a, b, c and d, a stage after their mappings. The second of a pair is negated for both.
    pub fn all(values: [Value; 4], mappings: [Value; 4]) -> [Self; 4] {
        let negations = [Mapping::ExpandNegate, Mapping::HalfBiasNegate, Mapping::SignedNegate];
        from_fn(|at| {
            let mapping = mappings[at];
            let negates = match at % 2 {
                0 => lit(false),
                _ => mappings[at - 1].is_any(negations) ^ mapping.is_any(negations),
            };
            Self {
                value: values[at],
                expands: mapping.is_any([Mapping::Expand, Mapping::ExpandNegate]).register(),
                centres: mapping.is_any([Mapping::HalfBias, Mapping::HalfBiasNegate]).register(),
                inverts: (mapping.is(Mapping::Invert) ^ negates).register(),
                negates,
            }
        })
    }

    /// Its mapped value. A channel's 1 is all ones, so only negation needs an adder.
    fn mapped(self) -> Value {
        let (low, below_half) =
            (self.value.low(Channel::BITS - 1), !self.value.bit(Channel::BITS - 1));
        let expanded = concat([lit(true), low, below_half]);
        let centred = concat([low, below_half, below_half]);
        let bits =
            first_of([(self.expands, expanded), (self.centres, centred)], self.value.as_bits());
        let flips = concat([self.inverts.replicate(Channel::BITS as usize), self.negates]);
        (bits ^ flips).wrapping_add(self.negates).as_signed()
    }
}

/// What gives one component of a result.
#[derive(Clone, Copy, Bundle)]
pub struct Lane {
    /// a, b, c and d.
    pub factors: [Factor; 4],
    /// Whether a b, and whether c d, is part of it.
    pub counts: [Value; 2],
    /// Whether red's and green's products are too.
    pub gathers: Value,
    /// Whether 1/2 is taken away.
    pub bias: Value,
    /// The [`Scale`].
    pub scale: Value,
}

/// A turn with its operands.
#[derive(Clone, Copy, Bundle)]
pub struct Operation {
    /// Red, green, blue and alpha.
    pub lanes: [Lane; 4],
    /// Whether red and green receive blue's result.
    pub dots: Value,
    /// Where the result goes.
    pub target: Target,
}

/// Each operation's result.
#[named]
pub fn compute(config: &Config, operations: Stream<Operation>) -> Stream<(Target, [Value; 4])> {
    let rounds = match shares_lanes(config) {
        true => {
            let turns = operations.register().repeat(|it| lit(it.lanes.len()));
            let lane =
                |it: Operation, index: Value| index.low(it.lanes.len().ilog2()).pick(&it.lanes);
            turns
                .map(|(it, turn)| (vec![lane(it, turn.index)], it.dots, it.target, turn.last))
                .register()
        }
        false => operations.map(|it| (it.lanes.to_vec(), it.dots, it.target, lit(true))),
    };
    let results = rounds.pipeline(|(lanes, dots, target, is_whole), pipe| {
        let totals: Vec<_> = lanes.iter().map(sum_products).collect();
        let [red, green, _] = lanes_up_to::<{ BLUE + 1 }>(pipe, &totals);
        let channels = lanes.iter().zip(totals).map(|(lane, total)| {
            to_channel(lane, (total + lane.gathers.select(red + green, 0)).register())
        });
        let [red, green, blue, alpha] =
            lanes_up_to::<{ ALPHA + 1 }>(pipe, &channels.collect::<Vec<_>>());
        (target, [dots.select(blue, red), dots.select(blue, green), blue, alpha], is_whole)
    });
    results.filter(|(_, _, is_whole)| is_whole).map(|(target, channels, _)| (target, channels))
}

/// The values of the first `N` lanes. If lanes come one at a time, it holds in the last's turn.
#[named]
fn lanes_up_to<const N: usize>(pipe: Pipeline, values: &[Value]) -> [Value; N] {
    let [value] = *values else { return from_fn(|lane| values[lane]) };
    let mut lanes = [value; N];
    for lane in (1..N).rev() {
        let earlier = reg(value).no_reset();
        earlier.set(lanes[lane]);
        lanes[lane - 1] = pipe.at(value.age(), earlier);
    }
    lanes
}

/// a b + c d, or whichever of them count, four stages on. The multipliers may lie far away, so
/// two registers lead to them.
#[named]
fn sum_products(lane: &Lane) -> Value {
    let [a, b, c, d] = lane.factors.map(Factor::mapped);
    let [ab, cd] = [(lane.counts[0], a, b), (lane.counts[1], c, d)].map(|(counts, x, y)| {
        (counts.select(x, 0).delay(2) * y.delay(2)).wrap(products(1)).register()
    });
    (ab + cd).register()
}

/// Holds a sum of this many products.
fn products(count: u32) -> Format {
    sint((count * (ONE * ONE) as u32).ilog2() + 2)
}

/// Biases and scales a sum of products, and rounds it to a channel from -1 to 1.
#[named]
fn to_channel(lane: &Lane, total: Value) -> Value {
    let total = total.wrap(products(ALPHA as u32));
    let [bias, scale] = [lane.bias, lane.scale].map(|it| it.delay(total.age() - 1));
    let scaled = |products: Value, scale: Scale| match scale {
        Scale::One => products,
        Scale::Two => products << 1,
        Scale::Four => products << 2,
        Scale::Half => products >> 1,
    };
    let biased = scale.switch(|it| ROUNDING - scaled(lit(ONE * ONE / 2), it));
    let offset = bias.select(biased, ROUNDING).register();
    let quotient =
        divide_by_one((scale.switch(|it| scaled(total, it)) + offset).register()).register();
    let held = quotient.saturate(SignedChannel::FORMAT);
    // The format reaches one step below -1.
    let is_too_low = held.is_negative() & held.low(Channel::BITS).eq(0);
    concat([held.bit(0) | is_too_low, held.bits(1..)]).as_signed().register()
}
