//! Finds the fog factor (GL 1.2.1, 3.10). One fragment a clock.

use super::blocks::{Blocks, state_port};
use super::certain;
use super::stream::{Fogged, Interpolated, Part};
use crate::builder::*;
use isa::Config;
use isa::format::{CHANNEL_ONE, Channel, Coordinate};
use isa::shading::{Fog, FogMode, Shading};
use isa::table::{FOG_EXP, FOG_EXP2, FogExp2Index, FogExpIndex};

/// The fragments that may wait for their texels, so that the texture unit can look far ahead.
const WAITING_FRAGMENTS: usize = 512;
/// The clocks from a fragment's coming until it has a say in whether there is room.
const COUNTING_CLOCKS: usize = 3;

/// The unit.
#[named]
pub fn unit(_: &Config) -> Result<Unit> {
    Unit::build("fog", || {
        let heads = Blocks::<Shading>::in_luts(&state_port(), Part::Head, 1);
        let [has_room, came, left] = reg(zero::<[bool; 3]>());
        let fragments = stream_in::<Interpolated>("fragments").gate(has_room);
        came.set(fragments.valid);
        let fogged = fragments.pipeline(|it, _| Wires::<Fogged> {
            fragment: it.fragment,
            factor: factor(heads.peek(it.fragment.slot).fog.register(), it.fog.abs().register()),
        });
        let fogged = certain(fogged).block_fifo(WAITING_FRAGMENTS);
        left.set(fogged.fires());
        let waiting = reg(up_to(WAITING_FRAGMENTS));
        waiting.count(came, left);
        has_room.set(waiting.lt(WAITING_FRAGMENTS - COUNTING_CLOCKS));
        stream_out::<Fogged>("fogged", fogged);
    })
}

/// The share of the fragment's own colour, as a channel.
#[named]
fn factor(fog: Wires<Fog>, distance: Value) -> Value {
    let tables = rom(Channel::FORMAT, FOG_EXP.into_iter().chain(FOG_EXP2));
    let [plain, squared] = [FogExpIndex::FORMAT, FogExp2Index::FORMAT]
        .map(|it| distance.round_to(it).digits().register());
    let is_squared = fog.mode.is(FogMode::Exp2);
    let faded = tables.read(concat([is_squared.select(squared, plain), is_squared])).register();
    fog.mode.is_any([FogMode::Exp, FogMode::Exp2]).select(faded, ramp(fog, distance))
}

/// The factor of linear fog, three stages on.
#[named]
fn ramp(fog: Wires<Fog>, distance: Value) -> Value {
    // Inverting the digits negates, but for one step. That step times `CHANNEL_ONE` is all ones.
    let (remaining, is_reversed) = (fog.end - distance, fog.mode.is(FogMode::Reversed));
    let share = is_reversed.select(!remaining, remaining).register();
    let raised = concat([is_reversed.register().replicate(Channel::BITS as usize), share.fract()]);
    let scaled = raised.wrapping_sub(share.fract().digits()).with_fraction(Coordinate::FRACTION);
    let [is_none, is_all] = [share.is_negative(), share.floor(0).ne(0)].register();
    let between = scaled.register().round(0).wrap(Channel::FORMAT);
    first_of([(is_none, lit(0)), (is_all, lit(CHANNEL_ONE))], between).register()
}
