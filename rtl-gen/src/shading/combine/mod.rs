//! The register combiners (NV_register_combiners, 3.8.12), with the samplers' roles before them and
//! coverage after.
//!
//! A fragment takes a clock for each sampler or for each general stage, whichever are more.

mod general;
mod last;
mod roles;

use super::arithmetic::add_with_carry;
use super::blocks::{Blocks, state_port};
use super::stream::{Fogged, Index, Part, Slot, Texel};
use crate::builder::*;
use isa::format::{CHANNEL_ONE, Channel, Coverage, Rgba, SignedChannel};
use isa::shading::{MAX_STAGES, Register, Shading, Stage};
use isa::stream::Shaded;
use isa::{Config, records};

/// The first of the registers that can be written.
const FIRST_VARIABLE: usize = Register::Primary as usize;
/// How many can be written.
const VARIABLES: usize = Register::Texture3 as usize + 1 - FIRST_VARIABLE;
const BLUE: usize = 2;
const ALPHA: usize = 3;
/// What is added to a sum of products so that dividing it by 1 rounds to nearest.
const ROUNDING: i32 = CHANNEL_ONE as i32 / 2;

records! {
    /// A fragment in the combiners.
    pub struct Work {
        /// Where its state is.
        slot: Slot,
        /// The registers that can be written.
        variables: [[SignedChannel; 4]; VARIABLES],
        /// The fog factor.
        fog: Channel,
        /// Its coverage.
        coverage: Coverage,
        /// Its result, but for the colour.
        shaded: Shaded,
        /// Whether it has any general stage.
        has_stages: bool,
        /// Its last general stage, or 0.
        last_stage: Index,
        /// Its next.
        stage: Index,
    }
}

/// The unit. `slot` is the slot of the last fragment to finish with its state.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("combine", || {
        let state = state_port();
        let heads = Blocks::<Shading>::in_luts(&state, Part::Head, 1);
        let stages = Blocks::<Stage>::in_block_ram(&state, Part::Stage, MAX_STAGES);
        let (fragments, texels) = (stream_in::<Fogged>("fragments"), stream_in::<Texel>("texels"));
        let started = roles::gather(config, fragments, texels, &heads);
        let combined = general::run_stages(started, &heads, &stages);

        let slot = reg(Slot::FORMAT);
        let shaded = combined.pipeline(|work, _| {
            slot.set(work.slot);
            let [red, green, blue, alpha] = last::finish(heads.peek(work.slot), &work);
            let covered = (alpha * work.coverage).register().round(0).wrap(Channel::FORMAT);
            Wires::<Shaded> { colour: [red, green, blue, covered], ..work.shaded }
        });
        output::<Slot>("slot", slot);
        stream_out::<Shaded>("shaded", shaded.buffer());
    })
}

/// Every register by its code, with [`Register::Product`] and [`Register::ColourSum`] as zero.
fn registers(
    variables: [[Value; 4]; VARIABLES],
    constants: Wires<[Rgba; 2]>,
    fog: Wires<Rgba>,
) -> Vec<[Value; 4]> {
    let mut registers = vec![zero::<Rgba>(); 1 << Register::BITS];
    registers[Register::Constant0 as usize] = constants[0];
    registers[Register::Constant1 as usize] = constants[1];
    registers[Register::Fog as usize] = fog;
    registers[FIRST_VARIABLE..][..VARIABLES].copy_from_slice(&variables);
    registers
}

/// The place of a register among the variables.
const fn variable(register: Register) -> usize {
    register as usize - FIRST_VARIABLE
}

/// `products` / [`CHANNEL_ONE`], rounded down. It is exact for quotients up to that size, and rises
/// steadily beyond.
fn divide_by_one(products: Value) -> Value {
    add_with_carry(products, products >> Channel::BITS, !products.is_negative()) >> Channel::BITS
}
