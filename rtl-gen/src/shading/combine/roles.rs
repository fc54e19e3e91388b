//! Gathers each fragment's texels, one a clock, and lets each play its sampler's role.

use super::last::Extras;
use super::program::Programs;
use super::registers::{Registers, Start, only};
use super::ring::Arrival;
use super::{ALPHA, tags};
use crate::builder::*;
use crate::shading::blocks::Blocks;
use crate::shading::stream::Fogged;
use isa::Config;
use isa::format::{CHANNEL_ONE, Channel};
use isa::memory::DepthStencil;
use isa::shading::{MAX_TEXTURE_UNITS, Role, Shading};

/// For each texture register, whether this role fills it.
pub fn texture_of(role: Value) -> [Value; MAX_TEXTURE_UNITS] {
    [Role::Texture0, Role::Texture1, Role::Texture2, Role::Texture3].map(|it| role.is(it))
}

/// Gives the fragments their tags in turn, and fills their registers. Returns each for the ring,
/// and what it needs after that.
#[named]
pub fn gather(
    config: &Config,
    fragments: Stream<Wires<Fogged>>,
    texels: Stream<([Value; 4], Option<Value>)>,
    heads: &Blocks<Shading>,
    programs: &Programs,
    registers: &Registers,
) -> (Stream<Arrival>, Stream<Extras>) {
    let counted = fragments.map(|it| {
        let samplers = heads.peek(it.fragment.slot).sampler_count.min(config.samplers());
        (it, samplers.ne(0), samplers.max(1))
    });
    let turns = counted.register().repeat(|(_, _, turns)| turns);
    let texel = texels.payload;
    let sampled = turns.join_if(texels, |((_, has_texels, _), _)| has_texels);
    let gathered = sampled.pipeline(|(((fogged, has_texel, _), turn), _), pipe| {
        let Wires::<Fogged> { fragment, factor } = fogged;
        let (colour, rejects) = pipe.at(0, texel);
        let texel =
            if rejects.is_some() { colour.map(|it| it.saturate(Channel::FORMAT)) } else { colour };
        let role =
            turn.index.pick(&heads.peek(fragment.slot).roles[..config.samplers()]).register();
        let plays = |part: Role| has_texel & role.is(part);
        // It starts anew with each fragment, and is complete as its last texel enters stage 2.
        let collect = |applies: Value, played: Value, initial: Value| {
            let collected = reg(played).no_reset();
            when(applies | turn.index.eq(0), || collected.set(applies.select(played, initial)));
            collected
        };
        let flag = |applies: Value| collect(applies, lit(true), lit(false));

        let next_tag = reg(up_to(tags(config) - 1));
        let tag = pipe.at(1, next_tag);
        when(pipe.at(1, turn.last), || next_tag.increment());
        let textures = concat(texture_of(role));
        when(has_texel & textures.ne(0), || {
            registers.texels.write(concat([only(textures), tag]), colour);
        });

        let primary =
            texel.zip_with(fragment.primary, |it, own| collect(plays(Role::Primary), it, own));
        let spare_alpha = collect(plays(Role::Texture0), colour[ALPHA], lit(0));
        let is_whole = pipe.at(2, turn.last);
        let start = Start { primary, secondary: fragment.secondary, factor, spare_alpha };
        when(is_whole, || registers.starts.write(tag, pipe.at(2, start)));
        pipe.keep(is_whole);

        let summary = programs.summaries.peek(pipe.at(1, fragment.slot)).register();
        let masks = plays(Role::Mask) | plays(Role::Stipple) & fragment.filled;
        let stored = unpack::<DepthStencil>(texel.pack());
        let extras = Extras {
            addend: summary.ending.sums.select(fragment.secondary, fragment.secondary.zeros()),
            factor: summary.ending.fogs.select(factor, lit(CHANNEL_ONE)),
            coverage: fragment.coverage,
            discarded: flag(
                masks & texel[ALPHA].eq(0) | plays(Role::Depth) & rejects.unwrap_or(lit(false)),
            ),
            has_depth: flag(plays(Role::Depth)),
            depth: collect(plays(Role::Depth), stored.depth, lit(0)),
            has_stencil: flag(plays(Role::Stencil)),
            stencil: collect(plays(Role::Stencil), stored.stencil, lit(0)),
        };
        (Arrival { slot: fragment.slot, last_pass: summary.last_pass }, extras)
    });
    let [arrivals, extras] = gathered.fork();
    (arrivals.map(|it| it.0), extras.map(|it| it.1))
}
