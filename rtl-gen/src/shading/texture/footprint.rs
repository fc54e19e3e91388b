//! Finds the two by two texels under a sample, in one level and one slice, and their shares.
//!
//! Neighbours along an axis have an even and an odd index, or are the same texel. So a footprint
//! is kept by parity, which is how the cache's banks give it, and no texel needs to be moved.

use super::cache::Footprint;
use super::detail::Sample;
use super::layout::{Level, Levels, Side};
use super::{axes, sides_log2};
use crate::builder::*;
use crate::shading::blocks::Blocks;
use crate::shading::each::each_set;
use isa::format::{MAX_SIDE_LOG2, Subtexel};
use isa::shading::{Sampler, Wrap};
use std::array::from_fn;

/// A share from 0 to 1.
const SHARE: Format = Format::unsigned(1, Subtexel::FRACTION);
/// A texel's index, up to twice the largest side.
const INDEX: Format = uint(MAX_SIDE_LOG2 + 1);
/// A place in a level, in texels, with room for a folded coordinate and a step beyond.
const POSITION: Format = Format::signed(MAX_SIDE_LOG2 + 3, Subtexel::FRACTION);

/// How a footprint's texels are blended, and what then.
#[derive(Clone, Copy, Bundle)]
pub struct Blend {
    /// Where the sampler is.
    pub sampler: Value,
    /// The shares of the odd column and of the odd row.
    pub odd: [Value; 2],
    /// How it meets the slice before it, and then the level before it.
    pub chain: [Link; 2],
}

/// How a result meets the one before it.
#[derive(Clone, Copy, Bundle)]
pub struct Link {
    /// Its own share: 1 if it is the first of two, or alone.
    pub share: Value,
    /// Whether none follows.
    pub last: Value,
}

/// Where a sample falls along one axis.
#[derive(Clone, Copy, Bundle)]
struct Span {
    sides: [Side; 2],
    /// The second texel's share.
    share: Value,
}

/// One footprint for each level and slice of each sample.
#[named]
pub fn locate(
    samples: Stream<Sample>,
    samplers: &Blocks<Sampler>,
    levels: &Levels,
) -> Stream<(Footprint, Blend)> {
    let samples = samples.map(|it| {
        let [.., is_volume] = axes(&samplers.peek(it.sampler));
        (it, is_volume & it.filter.linear, it.filter.next_level.ne(0))
    });
    let turns = each_set(samples.buffer(), |(_, two_slices, two_levels)| {
        concat([lit(true), two_slices, two_levels, two_slices & two_levels])
    });
    turns.pipeline(|((sample, two_slices, _), turn), _| {
        let [second_slice, second_level] = [turn.index.bit(0), turn.index.bit(1)];
        let level = sample.filter.level.wrapping_add(second_level).register();
        let sampler = samplers.peek(sample.sampler).register();
        let counts = axes(&sampler);
        let size_log2 = sides_log2(&sampler).zip_with(counts, |side, counts| {
            (counts & side.gt(level)).select(side.wrapping_sub(level), 0).register()
        });
        let [s, t, r] = from_fn(|axis| {
            let wrap = counts[axis].select(sampler.wrap[axis], Value::choice(Wrap::Repeat));
            let linear = sample.filter.linear & counts[axis];
            span(sample.at[axis], size_log2[axis], wrap, linear, sampler.has_border)
        });

        let [s, t] = [s, t].map(|span| by_parity(span).register());
        let slice = second_slice.select(r.sides[1], r.sides[0]).register();
        let base = levels.base(sample.sampler, level);
        let level = Level::new(base, size_log2, sampler.has_border);
        let link = |is_second: Value, share: Value, last| Link {
            share: is_second.select(share, 1).fit(SHARE),
            last,
        };
        let chain = [
            link(second_slice, r.share, second_slice | !two_slices),
            link(second_level, sample.filter.next_level, turn.last),
        ];
        let blend = Blend { sampler: sample.sampler, odd: [s.share, t.share], chain };
        (level.footprint(s.sides, t.sides, slice), blend)
    })
}

#[named]
fn span(at: Value, size_log2: Value, wrap: Value, linear: Value, has_border: Value) -> Span {
    let scaled = (at << size_log2).floor(Subtexel::FRACTION + 1).register();
    // Rounding first puts a sample that was meant to lie between two texels exactly there.
    let rounding = lit(1).scale(-(Subtexel::FRACTION as i32) - 1);
    let offset = linear.select(rounding - lit(1).scale(-1), rounding);
    let position = (scaled + offset).floor(Subtexel::FRACTION).wrap(POSITION).register();
    let share = linear.select(position.fract(), 0);
    let first = position.floor(0);

    let last = concat((0..first.width()).map(|bit| size_log2.gt(bit))).register();
    let size = (last ^ concat([lit(true), last]).low(last.width())).low(INDEX.bits);
    let repeats = wrap.is_any([Wrap::Repeat, Wrap::Mirror]);
    let has_edge = wrap.is(Wrap::ClampToEdge) | wrap.is(Wrap::Clamp) & !linear;
    // A border doubles the stored side, to no less than 4, and texel -1 lies at its far end.
    let before_first = concat([lit(true), last | 1]).low(INDEX.bits);
    let [below, above] = has_edge.select([lit(0), last.low(INDEX.bits)], [before_first, size]);

    let texels = [(first, lit(true)), (first.wrapping_add(1), share.ne(0))].register();
    let sides = texels.map(|(index, counts)| {
        let bits = index.as_bits();
        let is_beyond = !repeats & (bits & !last).ne(0);
        let mirrored = wrap.is(Wrap::Mirror) & (bits & size).ne(0);
        let within = (mirrored.select(!bits, bits) & last).low(INDEX.bits);
        Side {
            index: is_beyond.select(index.is_negative().select(below, above), within),
            is_read: counts & (has_border | has_edge | !is_beyond),
        }
        .register()
    });
    Span { sides, share }
}

/// The span with its even texel first.
#[named]
fn by_parity(Span { sides: [first, second], share }: Span) -> Span {
    let starts_odd = first.index.bit(0);
    let differ = starts_odd ^ second.index.bit(0);
    let second = Side { is_read: second.is_read & differ, ..second };
    let share = differ.select(share, 0);
    Span {
        sides: starts_odd.select([second, first], [first, second]),
        share: starts_odd.select((1 - share).wrap(SHARE), share),
    }
}
