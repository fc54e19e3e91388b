//! Finds the two by two texels under a sample, in one level and one slice, and their shares.
//!
//! Neighbours along an axis have an even and an odd index, or are the same texel. So a footprint
//! is kept by parity, which is how the cache's banks give it, and no texel needs to be moved.

use super::anisotropy::Probe;
use super::cache::Footprint;
use super::decode::Coding;
use super::detail::Sample;
use super::layout::{Level, Levels, Side, blocks_log2};
use super::samplers::{Samplers, axes, repeats, sides_log2};
use crate::builder::*;
use crate::shading::each::{Member, each_set};
use crate::shading::turns::Turns;
use isa::format::{MAX_SIDE, MAX_SIDE_LOG2, Subtexel};
use isa::shading::Wrap;
use isa::texture::{Addressing, Encoding};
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
    /// What its depths are compared with.
    pub reference: Option<Value>,
    pub probe: Option<Probe>,
}

/// How a result meets the one before it.
#[derive(Clone, Copy, Bundle)]
pub struct Link {
    /// Its own share, if it is the second.
    pub share: Value,
    /// Whether it is the second of two. Otherwise it passes unchanged.
    pub is_second: Value,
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

/// A sample in one of its levels and slices.
#[derive(Clone, Copy, Bundle)]
pub struct Layer {
    sample: Sample,
    second_slice: Value,
    second_level: Value,
    /// Whether it ends the sample.
    last: Value,
}

/// Whether a sample blends two slices.
fn has_two_slices(sample: &Sample) -> Value {
    sample.is_volume & sample.filter.linear
}

/// Each sample once for each of its levels and slices.
#[named]
pub fn layers(samples: Stream<Sample>) -> Stream<Layer> {
    let layers = each_set(samples, |it| {
        let (two_slices, two_levels) = (has_two_slices(&it), it.filter.two_levels);
        concat([lit(true), two_slices, two_levels, two_slices & two_levels])
    });
    layers.map(|(sample, Member { index, last })| Layer {
        sample,
        second_slice: index.bit(0),
        second_level: index.bit(1),
        last,
    })
}

/// A layer's footprint. The lanes are the three axes.
#[named]
pub fn locate(
    Layer { sample, second_slice, second_level, last }: Layer,
    samplers: &Samplers,
    levels: &Levels,
    set_bits: u32,
    turns: Turns,
) -> (Footprint, Blend) {
    let level = sample.filter.level.wrapping_add(second_level).register();
    let (sampler, sampling) = (samplers.peek(sample.sampler), samplers.sampling(sample.sampler));
    let (counts, sides_log2) = (axes(&sampler), sides_log2(&sampler));
    let lanes = turns.deal(from_fn::<_, 3, _>(|axis| {
        let limit = sampling.filter(|_| axis < 2).map(|it| {
            it.addressing.is(Addressing::Rectangle).select(it.last_texel[axis], lit(MAX_SIDE - 1))
        });
        let extent = (sides_log2[axis], limit);
        (sample.at[axis], extent, sampler.wrap[axis], counts[axis], lit(axis == 2))
    }));
    let spans = lanes.into_iter().map(|(at, (side_log2, limit), wrap, counts, is_slice)| {
        let size_log2 = (counts & side_log2.gt(level)).select(side_log2.wrapping_sub(level), 0);
        let size_log2 = size_log2.register();
        let wrap = counts.select(wrap, Value::choice(Wrap::Repeat));
        let linear = sample.filter.linear & counts;
        let span = span(at, (size_log2, limit), wrap, linear, sampler.has_border);
        // Of two slices, each layer takes one.
        let sides = second_slice.select([span.sides[1]; 2], span.sides);
        let span = is_slice.select(Span { sides, ..span }, by_parity(span));
        (span, blocks_log2(size_log2, sampler.has_border))
    });
    let [(s, across), (t, up), (r, _)] = turns.collect(spans.map(|lane| lane.aligned()));
    let (s, t, r, strides_log2) = turns.hold((s, t, r, [across, across + up]));

    let (address, level) = turns.pipe.at(s.age() - Levels::STAGES, (sample.sampler, level));
    let coding = samplers.sampling(address).map(|it| Coding {
        encoding: it.encoding,
        palette: it.encoding.is(Encoding::Indexed).select(it.palette, 0),
    });
    let level = Level { base: levels.base(address, level), strides_log2, coding };
    let mut slice = r.sides[0];
    slice.index = sample.spot.map_or(slice.index, |it| slice.index | it.face);
    let link = |is_second: Value, share: Value, last| Link { share, is_second, last };
    let chain = [
        link(second_slice, r.share.wrap(Subtexel::FORMAT), second_slice | !has_two_slices(&sample)),
        link(second_level, sample.filter.next_level, last),
    ];
    let (reference, probe) = (sample.spot.map(|it| it.reference), sample.probe);
    let blend = Blend { sampler: sample.sampler, odd: [s.share, t.share], chain, reference, probe };
    (level.footprint([s.sides, t.sides], slice, set_bits, turns), blend)
}

/// The texture ends at the side that `size_log2` gives, or after the texel `limit` if that is first.
#[named]
fn span(
    at: Value,
    (size_log2, limit): (Value, Option<Value>),
    wrap: Value,
    linear: Value,
    has_border: Value,
) -> Span {
    let scaled = (at << size_log2).floor(Subtexel::FRACTION + 1).register();
    let scaled = limit.map_or(scaled, |limit| {
        (wrap.is(Wrap::Clamp) & scaled.floor(0).gt(limit)).select(limit + 1, scaled)
    });
    // Rounding first puts a sample that was meant to lie between two texels exactly there.
    let rounding = lit(1).scale(-(Subtexel::FRACTION as i32) - 1);
    let offset = linear.select(rounding - lit(1).scale(-1), rounding);
    let position = (scaled + offset).floor(Subtexel::FRACTION).wrap(POSITION).register();
    let share = linear.select(position.fract(), 0);
    let first = position.floor(0);

    let size_log2 = size_log2.delay(first.age() - size_log2.age());
    let last = concat((0..first.width()).map(|bit| size_log2.gt(bit))).register();
    let size = (last ^ concat([lit(true), last]).low(last.width())).low(INDEX.bits);
    let repeats = repeats(wrap);
    let has_edge = wrap.is(Wrap::ClampToEdge) | wrap.is(Wrap::Clamp) & !linear;
    // A border doubles the stored side, to no less than 4, and texel -1 lies at its far end.
    let before_first = concat([lit(true), last | 1]).low(INDEX.bits);
    let ends = [last.low(INDEX.bits), size];
    let [edge, past] = limit.map_or(ends, |it| ends[0].gt(it).select([it, it + 1], ends));
    let [below, above] = has_edge.select([lit(0), edge], [before_first, past]);

    let texels = [(first, lit(true)), (first.wrapping_add(1), share.ne(0))].register();
    let sides = texels.map(|(index, counts)| {
        let bits = index.as_bits();
        let is_cut_off = limit.map_or(lit(false), |limit| index.gt(limit));
        let is_beyond = !repeats & ((bits & !last).ne(0) | is_cut_off);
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
