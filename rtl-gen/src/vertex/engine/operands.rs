//! The registers that steps read, and the way from them to the datapath. Four stages.

use super::BATCH;
use super::decode::{Action, Feed, REGISTER, Step};
use crate::builder::*;
use crate::scaled::{self, literal};
use isa::format::{ConstantOffset, Scaled, Vector};
use isa::vertex::{Bank, MAX_CONSTANTS};

/// The stage in which the registers are addressed.
pub const READ_STAGE: usize = 1;

/// The inputs of the vertices in the ring, the constants of two draws, and the temporaries and
/// the address register of each vertex of a batch.
pub struct Registers {
    inputs: Memory<Wires<Vector>>,
    constants: Memory<Wires<Vector>>,
    temporaries: Memory<Wires<Vector>>,
    offsets: Memory<Value>,
}

#[named]
impl Registers {
    /// Adds temporaries to inputs and constants, which are written elsewhere.
    pub fn new(inputs: Memory<Wires<Vector>>, constants: Memory<Wires<Vector>>) -> Self {
        let temporaries = block_ram(BATCH << REGISTER.bits, zero::<Vector>(), Collision::Garbage);
        let offsets = lut_ram(BATCH, ConstantOffset::FORMAT);
        Self { inputs, constants, temporaries, offsets }
    }

    /// a, b and c, for a `vertex` of the batch, which has this `place` in the ring.
    pub fn read(&self, step: &Step, vertex: Value, place: Value) -> [Wires<Vector>; 3] {
        let offset = step.relative.select(self.offsets.peek(vertex), 0);
        let index = (step.constant + offset).delay(READ_STAGE);
        let is_bound = !index.is_negative() & index.lt(step.constants.count);
        let address = concat([index.low(MAX_CONSTANTS.ilog2()), step.constants.bank]);
        let constant = self.constants.read(address).register();
        let input = self.inputs.read(concat([step.input, place]).delay(READ_STAGE)).register();

        step.routes.map(|route| {
            let address = concat([route.register, vertex]).delay(READ_STAGE);
            let temporary = self.temporaries.read(address).register();
            let [is_input, is_constant] = [Bank::Input, Bank::Constant].map(|it| route.bank.is(it));
            let register = is_constant.select(constant, is_input.select(input, temporary));
            route.feeds.map(|Feed { lane, is_zero, is_one, negate }| {
                let is_zero = is_zero | is_constant & !is_bound & !is_one;
                let stored = swizzle(lane, register);
                let value = is_one.select(literal(Scaled::ONE), stored);
                let head = (scaled::sign(value) ^ negate, scaled::scale(value));
                let (sign, scale) = is_zero.select(head.zeros(), head);
                // Neither has a fraction, and the register may never have been written.
                scaled::compose(sign, scale, (is_zero | is_one).select(0, stored)).register()
            })
        })
    }

    /// Writes a step's result, unless that is an output, or else its `offset`.
    pub fn write(&self, step: &Step, vertex: Value, result: Wires<Vector>, offset: Value) {
        when(!step.is_output, || {
            self.temporaries.write_lanes(concat([step.register, vertex]), result, &step.writes);
        });
        when(step.action.is(Action::Arl), || self.offsets.write(vertex, offset));
    }
}

/// The vector's `lane`, in two LUTs a bit where a tree of choices takes three. For the upper lanes
/// the first LUT passes on the choice between them, so that the second needs no input for it.
#[named]
fn swizzle(lane: Value, [x, y, z, w]: Wires<Vector>) -> Value {
    let (is_odd, is_upper) = (lane.bit(0), lane.bit(1));
    let lower = is_upper.select(is_odd.replicate(x.width() as usize), is_odd.select(y, x));
    is_upper.select(lower & w | !lower & z, lower)
}
