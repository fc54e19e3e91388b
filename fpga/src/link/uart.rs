//! A UART with eight data bits and one stop bit. A phase accumulator times the bits, because the
//! clock is no multiple of their rate: each edge is within a clock of where it belongs.

use rtl_gen::builder::*;

use super::Arrival;

/// The accumulator's width, which makes the rate right to 1 part in 4,000.
const PHASE_BITS: u32 = 16;
/// A byte between its start bit and its stop bit.
const SYMBOL_BITS: u32 = u8::BITS + 2;

/// The part of a bit that passes in a clock.
#[derive(Clone, Copy)]
pub struct Rate(u32);

impl Rate {
    pub fn new(baud: u32, clock_hz: u32) -> Self {
        Self((f64::from(baud) / f64::from(clock_hz) * f64::from(1 << PHASE_BITS)).round() as u32)
    }

    /// A pulse for each bit. The first comes half a bit after the last clock of `resting`.
    #[named]
    fn ticks(self, resting: Value) -> Value {
        let (phase, tick) = (reg(uint(PHASE_BITS)), reg(BIT));
        let advanced = phase + self.0;
        // The head start makes up for the clock that `tick` takes, and for rounding up to a clock.
        let half = (1 << PHASE_BITS) / 2 + self.0 * 3 / 2;
        phase.set(resting.select(lit(half), advanced.low(PHASE_BITS)));
        tick.set(!resting & advanced.bit(PHASE_BITS));
        tick
    }
}

/// The bytes on `line`. One that lacks its stop bit is dropped.
#[named]
pub fn receive(line: Value, rate: Rate) -> Arrival {
    let [broken, resting, starting, shifting, stopping] = states();
    let (byte, bits, valid) = (reg(u8::FORMAT).no_reset(), reg(up_to(7)), reg(BIT));
    let middle = rate.ticks(resting.active());
    when(broken.active() & line, || resting.enter());
    when(resting.active() & !line, || starting.enter());
    when(middle, || {
        starting.during(|| when(line, || resting.enter()).otherwise(|| shifting.enter()));
        shifting.during(|| {
            byte.set(concat([byte.bits(1..), line]));
            bits.increment();
            when(bits.eq(u8::BITS - 1), || stopping.enter());
        });
        stopping.during(|| when(line, || resting.enter()).otherwise(|| broken.enter()));
    });
    valid.set(middle & stopping.active() & line);
    Arrival { valid, byte }
}

/// The line that carries `bytes`, with no gap between those that come in time.
#[named]
pub fn transmit(bytes: Stream<Value>, rate: Rate) -> Value {
    let waiting = bytes.mailbox();
    // The bits still to go, lowest first. The stop bit is the highest that is set.
    let (symbol, tx) = (reg(uint(SYMBOL_BITS)), reg(BIT).reset_to(true));
    let is_empty = symbol.eq(0);
    when(rate.ticks(lit(false)), || {
        tx.set(symbol.bit(0) | is_empty);
        symbol.set(symbol >> 1);
    })
    .or_when(is_empty, || {
        waiting.receive(|byte| symbol.set(concat([lit(false), byte, lit(true)])));
    });
    tx
}
