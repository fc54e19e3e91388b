//! Finds each quad's level of detail, and from it the filter of its fragments.
//!
//! The fragments' lookups wait in a queue while pixels 0, 1 and 2 are measured. The lanes are the
//! three axes.

use super::OVERRUN;
use super::addressing::{Spot, unfold};
use super::anisotropy::{self, Probe, Probes};
use super::samplers::{Samplers, axes, repeats, sides_log2};
use crate::approximate::normalize;
use crate::builder::*;
use crate::shading::arithmetic::{magnitude, negate_if};
use crate::shading::stream::Lookup;
use crate::shading::turns::Turns;
use isa::Config;
use isa::format::{Coordinate, Derivative, Lod, MAX_SIDE_LOG2};
use isa::shading::{MAX_LEVELS, Mipmap, Sampler, Wrap};
use isa::table::{HALF_LOG2, HalfLog2Index};
use isa::texture::{Addressing, Sampling};
use std::array::from_fn;

const WAITING_LOOKUPS: usize = 256;
const WAITING_FILTERS: usize = 16;
/// A coordinate from -2 to 2, which tells all that any wrap mode asks.
const FOLDED: Format = Format::signed(2, Coordinate::FRACTION);
const LEVEL: Format = up_to(MAX_LEVELS - 1);
/// The position of a step's leading one, in texels.
const POWER: Format = up_to((Coordinate::BITS + MAX_SIDE_LOG2) as usize);

/// One fragment's lookup, with how it is filtered.
#[derive(Clone, Copy, Bundle)]
pub struct Sample {
    /// Where its sampler is.
    pub sampler: Value,
    /// s, t and r. They are folded, once the extensions have made it a probe.
    pub at: [Value; 3],
    /// Whether r counts.
    pub is_volume: Value,
    pub filter: Filter,
    pub spot: Option<Spot>,
    pub probe: Option<Probe>,
}

#[derive(Clone, Copy, Bundle)]
pub struct Filter {
    /// Whether a level's texels are blended.
    pub linear: Value,
    /// The first level.
    pub level: Value,
    /// The next level's share.
    pub next_level: Value,
    /// Whether it has any. If not, that level is not read.
    pub two_levels: Value,
    pub probes: Option<Probes>,
}

/// The lookups of fragments, each with its filter.
#[named]
pub fn choose_filters(
    config: &Config,
    lookups: Stream<(Wires<Lookup>, Option<Spot>)>,
    samplers: &Samplers,
) -> Stream<Sample> {
    let clocks = config.fragment_clocks as usize;
    let lookups = if clocks == 1 { lookups } else { lookups.register() };
    let has_room = reg(BIT);
    let ((it, spot), turns) = Turns::start(lookups, clocks, has_room);
    let address = samplers.address(it.slot, it.sampler);
    let sampler = samplers.peek(address);
    let [is_fragment, ends_measure] =
        [it.covered, it.detailed & it.pixel.eq(2)].map(|flag| flag & turns.is_last());

    let (lod, probes) = measure(config, (&it, spot), &sampler, samplers.sampling(address), turns);
    let (later, is_due) = turns.carry(lod.age() - 1, (address, ends_measure));
    let measured = filter(|age| samplers.peek(turns.pipe.at(age, later)), lod);
    let probes = probes.map(|it| turns.carry(measured.age(), it));
    let measured = Filter { probes, ..measured };
    let filters = turns.tap(is_due, measured).fifo(WAITING_FILTERS);

    let fold = if samplers.is_extended { anisotropy::bring_near } else { fold };
    let folded = turns.deal(it.at).zip_with(turns.deal(sampler.wrap), fold).register();
    let ([.., is_volume], linear) = (axes(&sampler), sampler.magnify_linear);
    let at = turns.collect(folded.into_iter());
    let waiting = (address, (at, spot), is_volume, linear, it.detailed, it.detailed & it.leads);
    let waiting = turns.tap(is_fragment, waiting).block_fifo(2 * WAITING_LOOKUPS);
    turns.run_out();

    let [samples_due, filters_due] = [WAITING_LOOKUPS, WAITING_FILTERS].map(|it| reg(up_to(it)));
    samples_due.count(turns.pipe.valid(0) & is_fragment.now(), waiting.fires());
    filters_due.count(turns.pipe.valid(0) & ends_measure.now(), filters.fires());
    has_room.set(samples_due.lt(WAITING_LOOKUPS) & filters_due.lt(WAITING_FILTERS - OVERRUN));

    // A quad's first fragment brings each sampler's filter, and the others find it kept.
    let kept_filters = lut_ram(config.samplers(), measured);
    let ((sampler, (at, spot), is_volume, linear, detailed, is_new), newest) =
        (waiting.payload, filters.payload);
    let index = sampler.low(kept_filters.address_format().bits);
    let waiting = waiting.gate(!is_new | filters.valid);
    filters.ready.set(waiting.fires() & is_new);
    when(filters.fires(), || kept_filters.write(index, newest));
    let filter = is_new.select(newest, kept_filters.peek(index));
    let filter = detailed.select(filter, Filter { linear, ..measured.zeros() });
    waiting.map(|_| Sample { sampler, at, is_volume, filter, spot, probe: None })
}

/// Brings a coordinate near the texture without changing what it samples.
pub fn fold(coordinate: Value, wrap: Value) -> Value {
    let beyond = [(coordinate.is_negative(), lit(0)), (coordinate.floor(0).ne(0), lit(1))];
    let clamped = first_of(beyond, coordinate.fract());
    let cases = [(wrap.is(Wrap::Clamp), clamped), (repeats(wrap), coordinate.wrap(FOLDED))];
    first_of(cases, coordinate.saturate(FOLDED))
}

/// A sampler's [`Lod`] and probes, which are right in the last turn of a quad's pixel 2.
#[named]
fn measure(
    config: &Config,
    (it, spot): (&Wires<Lookup>, Option<Spot>),
    sampler: &Wires<Sampler>,
    sampling: Option<Wires<Sampling>>,
    turns: Turns,
) -> (Value, Option<Probes>) {
    let at = turns.deal(it.at);
    let rightward = lut_ram(config.samplers(), Lod::FORMAT);
    let index = it.sampler.wrap(rightward.address_format());
    let origins = lut_ram(turns.count << index.width(), at.clone());
    let lane = concat([index, turns.index]).wrap(origins.address_format());
    when(it.pixel.eq(0), || origins.write(lane, at.clone()));

    let steps = at.zip_with(origins.peek(lane), |at, origin| (at - origin).digits().register());
    let is_cube = sampling.map_or(lit(false), |it| it.addressing.is(Addressing::Cube));
    let unfolded = spot.map(|Spot { face, .. }| {
        let origin_faces = lut_ram(config.samplers(), face);
        when(it.pixel.eq(0), || origin_faces.write(index, face));
        unfold(&steps, [origin_faces.peek(index), face].register())
    });
    let lengths = unfolded.unwrap_or(steps.clone()).zip_with(
        turns.deal(axes(sampler).map(|it| it | is_cube)),
        |step, counts| {
            counts.select(negate_if(step.is_negative(), step).low(Coordinate::BITS), 0).register()
        },
    );
    let lod = level_of_detail(lengths, turns.deal(sides_log2(sampler)), turns);

    let (index, is_right) = turns.carry(lod.age() - 1, (index, it.pixel.eq(1))).register();
    when(is_right, || rightward.write(index, lod));
    let Some(sampling) = sampling else { return (lod.max(rightward.peek(index)).register(), None) };

    let span: [Value; 3] = from_fn(|axis| anisotropy::span_of(steps[axis]).register());
    let (span, most_log2) = turns.carry(lod.age() - 1, (span, sampling.probes_log2)).register();
    let rightward_spans = lut_ram(config.samplers(), span);
    when(is_right, || rightward_spans.write(index, span));
    let right = (rightward.peek(index), rightward_spans.peek(index));
    let (probes, lod) = anisotropy::choose([right, (lod, span)], most_log2);
    (lod, Some(probes))
}

/// The base-2 logarithm of a step's length in texels, from the digits of its components.
#[named]
fn level_of_detail(lengths: Vec<Value>, sides_log2: Vec<Value>, turns: Turns) -> Value {
    let components = lengths.into_iter().zip(sides_log2).map(|(length, side_log2)| {
        let (leading, position) = normalize(length, Derivative::BITS).register();
        (leading, leading.top(1).select(position + side_log2, 0).wrap(POWER).register())
    });
    let components: Vec<(Value, Value)> = components.collect();
    let [s, t, r] = turns.collect(components.iter().map(|it| it.1));
    let power = turns.hold(s.max(t).register().max(r));

    let squares = components.into_iter().map(|(leading, own)| {
        let places = power.wrapping_sub(own).saturate(up_to(Derivative::BITS as usize)).register();
        let aligned = (leading >> places).register();
        (aligned * aligned).register()
    });
    let squared = sum(turns.collect::<Value, 3>(squares)).register();
    let top = 2 * (Derivative::BITS - 1);
    let (excess, moves) = (magnitude(squared >> top), (squared >> top).ne(0));
    let leading = (squared >> excess).with_fraction(top).fract().floor(HalfLog2Index::FRACTION);
    let table = rom(Format::unsigned(0, Lod::FRACTION), HALF_LOG2);
    let fraction = table.peek(leading.digits().register()).register();
    let whole =
        ((power - Coordinate::FRACTION).register() + excess.register().scale(-1)).register();
    moves.select((whole + fraction).wrap(Lod::FORMAT), least_lod()).register()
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
        next_level: blends.select(lod.fract(), 0),
        two_levels: blends & lod.fract().ne(0),
        probes: None,
    }
    .register()
}
