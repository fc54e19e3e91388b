//! Shifts the symbols and their clock out to DDR pads, two bits a clock.
//!
//! Its clock is five times the pixel clock, from the same PLL. It lets the first symbols wait for a
//! round, so that no jitter in their crossing can make a later one miss its turn.

use isa::field::U;
use rtl_gen::builder::*;

use super::{SYMBOL_BITS, Symbols};

const PAIR_BITS: u32 = 2;
const ROUND: u32 = SYMBOL_BITS / PAIR_BITS;
/// What the clock lane sends beside each symbol.
const CLOCK: u32 = 0b00000_11111;

/// The serialiser. Its `pairs` are blue, green, red and the clock, and the lower bit goes first.
#[named]
pub fn unit() -> Result<Unit> {
    Unit::build("serialise", || {
        let symbols = stream_in::<Symbols>("symbols");
        let [blue, green, red] = symbols.payload.lanes.register();
        let phase = reg(uint(ROUND)).reset_to(1);
        phase.set(concat([phase.top(1), phase.low(ROUND - 1)]));
        let loads = phase.top(1);

        let (has_symbols, has_waited, takes) = (reg(BIT), reg(BIT), reg(BIT));
        has_symbols.set(symbols.valid);
        when(loads, || has_waited.set(has_symbols));
        takes.set(phase.bit(ROUND - 2) & has_symbols & has_waited);
        symbols.ready.set(takes);

        let pairs = [blue, green, red, lit(CLOCK)].map(|symbol| {
            let shifting = reg(uint(SYMBOL_BITS)).no_reset();
            shifting.set(loads.select(symbol, shifting >> PAIR_BITS));
            shifting.low(PAIR_BITS)
        });
        output::<[U<PAIR_BITS>; 4]>("pairs", pairs);
    })
}
