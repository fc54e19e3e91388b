//! Finds each quad's level of detail, and from it the filter of its fragments.
//!
//! The fragments' lookups wait in a queue while pixels 0, 1 and 2 are measured.

use super::{axes, sides_log2};
use crate::builder::*;
use crate::shading::arithmetic::{magnitude, shift_into};
use crate::shading::blocks::Blocks;
use crate::shading::stream::Lookup;
use isa::Config;
use isa::format::{Coordinate, Derivative, Lod, MAX_SIDE_LOG2, Subtexel};
use isa::shading::{MAX_LEVELS, Mipmap, Sampler, Wrap};
use isa::table::{HALF_LOG2, HalfLog2Index};
use std::array::from_fn;

const WAITING_LOOKUPS: usize = 256;
const WAITING_DETAILS: usize = 16;
/// A coordinate from -2 to 2, which tells all that any wrap mode asks.
const FOLDED: Format = Format::signed(2, Coordinate::FRACTION);
const LEVEL: Format = up_to(MAX_LEVELS - 1);

/// One fragment's lookup, with how it is filtered.
#[derive(Clone, Copy, Bundle)]
pub struct Sample {
    /// Where its sampler is.
    pub sampler: Value,
    /// s, t and r, folded.
    pub at: [Value; 3],
    pub filter: Filter,
}

#[derive(Clone, Copy, Bundle)]
pub struct Filter {
    /// Whether a level's texels are blended.
    pub linear: Value,
    /// The first level.
    pub level: Value,
    /// The next level's share, as a [`Subtexel`]. With none, that level is not read.
    pub next_level: Value,
}

/// The lookups of fragments, each with its filter.
#[named]
pub fn choose_filters(
    config: &Config,
    lookups: Stream<Wires<Lookup>>,
    samplers: &Blocks<Sampler>,
) -> Stream<Sample> {
    let [measured, waiting] = lookups.fork();
    let details = measure(config, measured.filter(|it| it.detailed & it.pixel.le(2)), samplers);
    let waiting = waiting.filter(|it| it.covered).pipeline(|it, _| {
        let sampler = samplers.address(it.slot, it.sampler);
        let wraps = samplers.peek(sampler).wrap.register();
        (sampler, it.at.zip_with(wraps, fold).register(), it.leads & it.detailed)
    });
    let waiting = waiting.block_fifo(WAITING_LOOKUPS);

    // A sampler that has no level of detail gives the same with any, so it may read a stale one.
    let joined = waiting.join_if(details.fifo(WAITING_DETAILS), |(_, _, is_new)| is_new);
    joined.pipeline(|((sampler, at, is_new), detail), _| {
        let index = sampler.low(up_to(config.samplers() - 1).bits);
        let kept = reg(vec![detail; config.samplers()]);
        for (at, kept) in kept.iter().enumerate() {
            when(is_new & index.eq(at), || kept.set(detail));
        }
        let lod = index.register().pick(&kept).register();
        Sample { sampler, at, filter: filter(|age| samplers.peek(sampler.delay(age)), lod) }
    })
}

/// Brings a coordinate near the texture without changing what it samples.
fn fold(coordinate: Value, wrap: Value) -> Value {
    let beyond = [(coordinate.is_negative(), lit(0)), (coordinate.floor(0).ne(0), lit(1))];
    let clamped = first_of(beyond, coordinate.fract());
    let cases = [
        (wrap.is(Wrap::Clamp), clamped),
        (wrap.is_any([Wrap::Repeat, Wrap::Mirror]), coordinate.wrap(FOLDED)),
    ];
    first_of(cases, coordinate.saturate(FOLDED))
}

/// A [`Lod`] for each sampler of each quad, from the lookups of its pixels 0, 1 and 2.
#[named]
fn measure(
    config: &Config,
    lookups: Stream<Wires<Lookup>>,
    samplers: &Blocks<Sampler>,
) -> Stream<Value> {
    let origins = lut_ram(config.samplers(), zero::<[Coordinate; 3]>());
    let rightward = lut_ram(config.samplers(), Lod::FORMAT);
    lookups.pipeline(|it, pipe| {
        let index = it.sampler.wrap(origins.address_format());
        when(it.pixel.eq(0), || origins.write(index, it.at));
        let steps = it.at.zip_with(origins.peek(index), |at, origin| (at - origin).register());
        let sampler = samplers.peek(samplers.address(it.slot, it.sampler)).register();
        let steps = steps.zip_with(axes(&sampler), |step, counts| {
            counts.select(step.abs().low(Coordinate::BITS), 0).register()
        });
        let lod = level_of_detail(steps, sides_log2(&sampler).register());

        let index = pipe.at(lod.age(), index);
        when(it.pixel.eq(1), || rightward.write(index, lod));
        let greater = lod.max(rightward.peek(index)).register();
        pipe.keep(pipe.at(greater.age(), it.pixel.eq(2)));
        greater
    })
}

/// The base-2 logarithm of a step's length in texels, from the digits of its components.
#[named]
fn level_of_detail(steps: [Value; 3], sides_log2: [Value; 3]) -> Value {
    let moves = steps.map(|step| step.ne(0).register());
    let powers: [Value; 3] = from_fn(|axis| {
        moves[axis].select(magnitude(steps[axis]).register() + sides_log2[axis], 0).register()
    });
    let most = (Coordinate::BITS + MAX_SIDE_LOG2 + MAX_SIDE_LOG2) as usize;
    let [s, t, r] = powers.map(|power| power.wrap(up_to(most)));
    let power = s.max(t).max(r).register();

    let top = Derivative::BITS - 1;
    let squares = steps.zip_with(sides_log2, |step, side_log2| {
        let places = power.wrapping_add((lit(MAX_SIDE_LOG2) - side_log2).register()).register();
        let aligned =
            shift_into(step << (top + MAX_SIDE_LOG2), places, Derivative::FORMAT).register();
        (aligned * aligned).register()
    });
    let squared = sum(squares).register();
    let excess = magnitude(squared >> (2 * top));
    let leading = (squared >> excess).with_fraction(2 * top).fract().floor(HalfLog2Index::FRACTION);
    let table = rom(Format::unsigned(0, Lod::FRACTION), HALF_LOG2);
    let fraction = table.peek(leading.digits().register()).register();
    let whole = ((power - Coordinate::FRACTION).register() + excess.scale(-1)).register();
    any(moves).select((whole + fraction).wrap(Lod::FORMAT), least_lod()).register()
}

fn least_lod() -> Value {
    Value::constant(Lod::FORMAT, Lod::FORMAT.min())
}

/// The filter at a level of detail. `sampler` reads the sampler in a given stage.
#[named]
fn filter(sampler: impl Fn(usize) -> Wires<Sampler>, lod: Value) -> Filter {
    let before = |value: Value| sampler(value.age() - 1).register();
    let biased = (lod + before(lod).lod_bias).register();
    let raised = biased.max(before(biased).min_lod).register();
    let lod = raised.min(before(raised).max_lod).wrap(Lod::FORMAT).register();

    let sampler = before(lod);
    let half = lit(1).scale(-1);
    // Magnifying a little further keeps a minified texture from looking the sharper (3.8.6).
    let has_levels = !sampler.mipmap.is(Mipmap::Off);
    let lingers = sampler.magnify_linear & !sampler.minify_linear & has_levels;
    let minifies = lod.gt(lingers.select(half, 0)).register();
    let rounds_up = sampler.mipmap.is(Mipmap::Nearest) & lod.fract().gt(half);
    let level = (lod.floor(0).as_unsigned() + rounds_up).register();

    let last = sampler.last_level.min(MAX_LEVELS - 1).register();
    let blends = minifies & sampler.mipmap.is(Mipmap::Linear) & level.lt(last);
    Filter {
        linear: minifies.select(sampler.minify_linear, sampler.magnify_linear),
        level: (minifies & has_levels).select(level.min(last), 0).fit(LEVEL),
        next_level: blends.select(lod.fract(), 0).wrap(Subtexel::FORMAT),
    }
    .register()
}
