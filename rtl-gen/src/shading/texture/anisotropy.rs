//! Anisotropic filtering (EXT_texture_filter_anisotropic). A sample becomes 1, 2, 4 or 8 probes
//! along the longer of its quad's two steps, one a clock, and their mean is its texel.

use super::addressing::on_face;
use super::detail::{Sample, fold};
use super::samplers::{Samplers, repeats};
use crate::builder::*;
use isa::format::{Coordinate, Lod, ProbeSpan};
use isa::texture::{ANISOTROPY_SLACK, Addressing, MAX_PROBES_LOG2};

/// A coordinate that tells all that any wrap mode asks, also after a probe has moved it.
const NEAR: Format =
    Format::signed(ProbeSpan::BITS - ProbeSpan::FRACTION + 1, Coordinate::FRACTION);
const COUNT_LOG2: Format = up_to(MAX_PROBES_LOG2 as usize);

/// Where a quad's pixels are probed.
#[derive(Clone, Copy, Bundle)]
pub struct Probes {
    count_log2: Value,
    /// The longer step, as the digits of [`ProbeSpan`]s.
    span: [Value; 3],
}

/// One of a sample's probes.
#[derive(Clone, Copy, Bundle)]
pub struct Probe {
    count_log2: Value,
    /// Whether none follows.
    pub last: Value,
}

/// The digits of a step's component, as a [`Probes`]' span has them.
pub fn span_of(step: Value) -> Value {
    step.saturate(sint(ProbeSpan::BITS))
}

/// The probes, and the [`Lod`] of each, from the `Lod` and the span of a quad's two steps.
#[named]
pub fn choose([right, up]: [(Value, [Value; 3]); 2], most_log2: Value) -> (Probes, Value) {
    let is_upward = up.0.gt(right.0);
    let ((longer, span), shorter) = is_upward.select((up, right.0), (right, up.0)).register();
    let rounding = (1 << Lod::FRACTION) - 1 - ANISOTROPY_SLACK;
    let excess = (longer.digits() + rounding - shorter.digits().max(0)).register() >> Lod::FRACTION;
    let count_log2 = excess.saturate(COUNT_LOG2).min(most_log2).register();
    (Probes { count_log2, span }, shorter.max(longer - count_log2).wrap(Lod::FORMAT).register())
}

/// Brings a coordinate near the texture without changing what any probe samples.
pub fn bring_near(coordinate: Value, wrap: Value) -> Value {
    repeats(wrap).select(coordinate.wrap(NEAR), coordinate.saturate(NEAR))
}

/// Each sample once for each of its probes, folded and on its face. Without the extensions they
/// pass unchanged.
#[named]
pub fn probes(samples: Stream<Sample>, samplers: &Samplers) -> Stream<Sample> {
    if !samplers.is_extended {
        return samples;
    }
    let probes_of = |sample: &Sample| sample.filter.probes.expect("the extensions are built");
    let turns = samples.register().repeat(|it| lit(1) << probes_of(&it).count_log2);
    let probed = turns.pipeline(|(sample, turn), pipe| {
        let Probes { count_log2, span } = probes_of(&sample);
        let halves = (concat([lit(true), turn.index]) - (lit(1) << count_log2)).register();
        let at = sample.at.zip_with(span, |centre, span| {
            let offset = ((span * halves).register() >> 1) >> count_log2;
            (centre + offset.with_fraction(Coordinate::FRACTION)).register()
        });

        let address = pipe.at(at.age(), sample.sampler);
        let sampling = samplers.sampling(address).expect("the extensions are built");
        let [s, t] = on_face(at, sample.spot.expect("the extensions are built").face);
        let at = sampling.addressing.is(Addressing::Cube).select([s, t, at[2]], at).register();
        let at = at.zip_with(samplers.peek(address).wrap, fold).register();
        Sample { at, probe: Some(Probe { count_log2, last: turn.last }), ..sample }
    });
    probed.skid()
}

/// The mean of a sample's probes. The pipeline keeps only the last of them.
#[named]
pub fn mean(texel: Vec<Value>, Probe { count_log2, last }: Probe, pipe: Pipeline) -> Vec<Value> {
    let means = texel.map_values(|lane| {
        let total = uint(lane.width() + MAX_PROBES_LOG2);
        let earlier = reg(total);
        let sum = (earlier + lane).wrap(total);
        earlier.set(last.select(0, sum));
        ((((sum.register() << 1) >> count_log2) + 1) >> 1).wrap(lane.format()).register()
    });
    pipe.keep(pipe.at(means.age() - 1, last));
    means
}
