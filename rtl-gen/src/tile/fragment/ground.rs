//! Watches over a bare tile, whose colours were not loaded.
//!
//! A map notes the pixels that opaque fragments cover. If any other fragment comes to a pixel that
//! none has, it waits until those before it are painted, and the tile unit has stored what is
//! painted and loaded the whole. That happens at most once a tile.
//!
//! The map holds the serial number of the tile in which each pixel was covered last, so it is wiped
//! only when those run out.

use isa::Config;

use super::Handled;
use crate::builder::*;
use crate::tile::flow::Grid;

/// The serial number of a bare tile, in as many bits as let one block RAM hold the map. None is 0.
const SERIAL: Format = uint(4);

/// Passes on each fragment once its pixel's colour is known, or does not matter. The flag says that
/// one is waiting, and `restored` pulses when it may go on.
#[named]
pub fn await_ground(
    fragments: Stream<Handled>,
    restored: Value,
    config: &Config,
) -> (Stream<Handled>, Value) {
    let side_log2 = Grid::new(config).side_log2;
    let map = block_ram(1 << (2 * side_log2), SERIAL, Collision::Garbage);
    let (serial, wiped) = (reg(SERIAL), reg(map.address_format()));
    let (fragment, ticket) = fragments.payload;
    let is_wiping = serial.eq(0);
    let fragments = fragments.gate(!(is_wiping & ticket.lease.is_bare));
    let enters = fragments.fires() & ticket.lease.is_bare;
    let place = |position: [Value; 2]| concat(position.map(|at| at.low(side_log2)));
    when(is_wiping | enters & fragment.live & ticket.covers, || {
        map.write(is_wiping.select(wiped, place(fragment.position)), serial);
    });
    when(is_wiping, || wiped.increment());
    let closes_tile = |(fragment, ticket): Handled| fragment.last & ticket.closes_tile;
    when(is_wiping.select(all(wiped.flags()), enters & closes_tile((fragment, ticket))), || {
        serial.increment();
    });

    let (item @ (fragment, ticket), pipe) = Pipeline::start(fragments);
    let needs_ground = ticket.lease.is_bare & fragment.live & ticket.paints & !ticket.covers;
    let is_covered = map.read(place(fragment.position)).register().eq(pipe.at(0, serial));
    let is_restored = reg(BIT);
    let is_lacking = (needs_ground & !is_covered).register() & !is_restored;
    pipe.hold(is_lacking);
    when(restored, || is_restored.set(true));
    when(pipe.at(is_lacking.age(), closes_tile(item)), || is_restored.set(false));
    let is_waiting = pipe.valid(is_lacking.age()) & is_lacking.now();
    (pipe.finish(item), is_waiting)
}
