//! Finds the fog factor (GL 1.2.1, 3.10). One fragment a clock.

use super::blocks::{Blocks, state_port};
use super::stream::{Fogged, Interpolated, Part};
use crate::builder::*;
use isa::Config;
use isa::format::{CHANNEL_ONE, Channel};
use isa::shading::{Fog, FogMode, Shading};
use isa::table::{FOG_EXP, FOG_EXP2, FogExp2Index, FogExpIndex};

/// The fragments that may wait for their texels, so that the texture unit can look far ahead.
const WAITING_FRAGMENTS: usize = 512;

/// The unit.
#[named]
pub fn unit(_: &Config) -> Result<Unit> {
    Unit::build("fog", || {
        let heads = Blocks::<Shading>::in_luts(&state_port(), Part::Head, 1);
        let fogged = stream_in::<Interpolated>("fragments").pipeline(|it, _| Wires::<Fogged> {
            fragment: it.fragment,
            factor: factor(heads.peek(it.fragment.slot).fog.register(), it.fog.abs().register()),
        });
        stream_out::<Fogged>("fogged", fogged.block_fifo(WAITING_FRAGMENTS));
    })
}

/// The share of the fragment's own colour, as a channel.
#[named]
fn factor(fog: Wires<Fog>, distance: Value) -> Value {
    let remaining = (fog.end - distance).register();
    let share = fog.mode.is(FogMode::Reversed).select(-remaining, remaining).register();
    let held =
        first_of([(share.is_negative(), lit(0)), (share.floor(0).ne(0), lit(1))], share.fract());
    let ramp = (held.register() * CHANNEL_ONE).register().round(0).wrap(Channel::FORMAT);

    let tables = rom(Channel::FORMAT, FOG_EXP.into_iter().chain(FOG_EXP2));
    let [plain, squared] = [FogExpIndex::FORMAT, FogExp2Index::FORMAT]
        .map(|it| distance.round_to(it).digits().register());
    let is_squared = fog.mode.is(FogMode::Exp2);
    let faded = tables.read(concat([is_squared.select(squared, plain), is_squared])).register();
    fog.mode.is_any([FogMode::Exp, FogMode::Exp2]).select(faded, ramp).register()
}
