//! Gathers each fragment's texels, one a clock, and lets each play its sampler's role.

use super::{ALPHA, VARIABLES, Work, variable};
use crate::builder::*;
use crate::shading::blocks::Blocks;
use crate::shading::stream::{Fogged, Index, Texel};
use isa::Config;
use isa::format::{Rgba, SignedChannel};
use isa::memory::DepthStencil;
use isa::shading::{MAX_STAGES, Register, Role, Shading};
use isa::stream::Shaded;

const TEXTURES: [(Role, Register); 4] = [
    (Role::Texture0, Register::Texture0),
    (Role::Texture1, Register::Texture1),
    (Role::Texture2, Register::Texture2),
    (Role::Texture3, Register::Texture3),
];

/// Each fragment as the first general stage finds it.
#[named]
pub fn gather(
    config: &Config,
    fragments: Stream<Wires<Fogged>>,
    texels: Stream<Wires<Texel>>,
    heads: &Blocks<Shading>,
) -> Stream<Wires<Work>> {
    let counted = fragments.map(|it| {
        let samplers = heads.peek(it.fragment.slot).sampler_count.min(config.samplers());
        (it, samplers.ne(0), samplers.max(1))
    });
    let turns = counted.register().repeat(|(_, _, turns)| turns);
    let sampled = turns.join_if(texels, |((_, has_texels, _), _)| has_texels);
    let gathered = sampled.pipeline(|(((fogged, has_texel, _), turn), texel), pipe| {
        let Wires::<Fogged> { fragment, factor } = fogged;
        let head = heads.peek(fragment.slot);
        let role = turn.index.pick(&head.roles[..config.samplers()]).register();
        let plays = |part: Role| has_texel & role.is(part);
        // It starts anew with each fragment, and is complete as its last texel enters stage 2.
        let collect = |applies: Value, played: Value, initial: Value| {
            let collected = reg(played).no_reset();
            when(applies, || collected.set(played))
                .or_when(turn.index.eq(0), || collected.set(initial));
            collected
        };
        let flag = |applies: Value| collect(applies, lit(true), lit(false));
        let colour = |part: Role, initial: Wires<Rgba>| {
            texel.zip_with(initial, |played, initial| collect(plays(part), played, initial))
        };

        let mut variables = [zero::<Rgba>(); VARIABLES];
        for (role, register) in TEXTURES {
            variables[variable(register)] = colour(role, zero::<Rgba>());
        }
        variables[variable(Register::Primary)] = colour(Role::Primary, fragment.primary);
        variables[variable(Register::Secondary)][..ALPHA].copy_from_slice(&fragment.secondary);
        variables[variable(Register::Spare0)][ALPHA] =
            variables[variable(Register::Texture0)][ALPHA];

        let masks = plays(Role::Mask) | plays(Role::Stipple) & fragment.filled;
        let stored = unpack::<DepthStencil>(texel.pack());
        let shaded = Wires::<Shaded> {
            colour: zero::<Rgba>(),
            discarded: flag(masks & texel[ALPHA].eq(0)),
            has_depth: flag(plays(Role::Depth)),
            depth: collect(plays(Role::Depth), stored.depth, lit(0)),
            has_stencil: flag(plays(Role::Stencil)),
            stencil: collect(plays(Role::Stencil), stored.stencil, lit(0)),
        };
        pipe.keep(pipe.at(2, turn.last));
        Wires::<Work> {
            slot: fragment.slot,
            variables: variables.map_values(|channel| channel.fit(SignedChannel::FORMAT)),
            fog: factor,
            coverage: fragment.coverage,
            shaded,
            has_stages: head.stage_count.ne(0),
            last_stage: (head.stage_count.register().clamp(1, MAX_STAGES) - 1).wrap(Index::FORMAT),
            stage: Value::zero(Index::FORMAT),
        }
    });
    // The ring takes nothing while a fragment returns, which must not stop the gathering.
    gathered.map(fit::<Work>).register()
}
