//! The register combiners (NV_register_combiners, 3.8.12), with the samplers' roles before them and
//! coverage after.
//!
//! ```text
//! state -> passes -> program ----.
//!                                v
//! fragments, texels -> roles -> ring -> operands -> general -> last -> shaded
//!                                ^---------------------'
//! ```
//!
//! A state is compiled, as it loads, to passes over one general stage. A fragment's registers stay
//! in RAM under its tag, and only a ticket goes round the ring, once for each pass.
//!
//! A fragment takes a clock for each sampler or for each turn of its passes, whichever are more.
//! A texture environment is one pass, with a turn for each texture that it reads, and the colour
//! sum and fog are free: `passes` and `ring` say what takes more. Where the lanes share, a pass
//! takes at least four clocks.

mod general;
mod last;
mod operands;
mod passes;
mod program;
mod registers;
mod ring;
mod roles;

use super::arithmetic::add_with_carry;
use super::blocks::{Blocks, state_port};
use super::certain;
use super::stream::{ExtendedTexel, Fogged, Part, Slot, Texel};
use crate::builder::*;
use isa::Config;
use isa::config::Feature;
use isa::format::{CHANNEL_ONE, Channel};
use isa::shading::Shading;
use isa::stream::Shaded;
use program::Programs;
use registers::Registers;

const BLUE: usize = 2;
const ALPHA: usize = 3;
/// Which portion of a stage computes each lane.
const PORTIONS: [usize; 4] = [0, 0, 0, 1];
/// What is added to a sum of products so that dividing it by 1 rounds to nearest.
const ROUNDING: i32 = CHANNEL_ONE as i32 / 2;

/// The unit. `slot` is the slot of the last fragment to finish with its state. A state must have
/// come [`COMPILE_CLOCKS`] before its first fragment, and before the next state.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("combine", || {
        let state = state_port();
        let heads = Blocks::<Shading>::in_luts(&state, Part::Head, 1);
        let programs = Programs::compile(config, &state);
        let registers = Registers::new(tags(config), config.has(Feature::TextureShaders));

        let in_flight = reg(up_to(tags(config)));
        let fragments = stream_in::<Fogged>("fragments").gate(!in_flight.top(1));
        let enters = fragments.fires();
        let texels = match config.has(Feature::TextureShaders) {
            true => stream_in::<ExtendedTexel>("texels").map(|it| (it.colour, Some(it.rejects))),
            false => stream_in::<Texel>("texels").map(|it| (it, None)),
        };
        let (arrivals, extras) =
            roles::gather(config, fragments, texels, &heads, &programs, &registers);

        let (returner, returning) = channel(ring::Ticket::zero(config));
        let passes = ring::admit(config, queue(config, arrivals), returning, &programs);
        let turns = ring::turns(config, passes, &programs);
        let operations = operands::fetch(config, turns, &heads, &programs, &registers);
        let results = general::compute(config, operations);
        let (finished, unfinished) = ring::retire(results, &registers);
        returner.connect(queue(config, unfinished));

        let finished = queue(config, finished);
        in_flight.count(enters, finished.fires());
        let extras = queue(config, extras).register();
        let (shaded, slot) = last::finish(finished.register().join(extras), &heads);
        output::<Slot>("slot", slot);
        let shaded = if shares_lanes(config) { shaded.mailbox() } else { shaded.buffer() };
        stream_out::<Shaded>("shaded", shaded);
    })
}

/// The most clocks from a state's last word until its program is whole.
pub const COMPILE_CLOCKS: u64 = 12;

/// Whether a fragment's four lanes take turns on one datapath.
fn shares_lanes(config: &Config) -> bool {
    config.fragment_clocks > 1
}

/// How many fragments may be in flight: a power of two that covers the ring's latency.
fn tags(config: &Config) -> usize {
    if shares_lanes(config) { 16 } else { 32 }
}

/// A FIFO with room for every fragment in flight, so that what feeds it never stalls.
fn queue<T: Bundle>(config: &Config, items: Stream<T>) -> Stream<T> {
    certain(items).fifo(tags(config))
}

/// `products` / [`CHANNEL_ONE`], rounded down. It is exact for quotients up to that size, and rises
/// steadily beyond.
fn divide_by_one(products: Value) -> Value {
    add_with_carry(products, products >> Channel::BITS, !products.is_negative()) >> Channel::BITS
}
