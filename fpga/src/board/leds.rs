//! The eight LEDs, which tell how far the board has come.

use isa::records;
use rtl_gen::builder::*;

records! {
    /// The LEDs, from number 0 up.
    pub struct Leds {
        /// The PLL has locked.
        locked: bool,
        /// The SDRAM has been set up.
        sdram_ready: bool,
        /// An intact frame has just come from the host.
        heard: bool,
        /// A damaged one has.
        damaged: bool,
        /// The core is drawing.
        busy: bool,
        /// A submission has failed.
        faulted: bool,
        /// Scan-out has run dry since the reset.
        underrun: bool,
        /// It blinks about once a second while the core's clock runs.
        heartbeat: bool,
    }
}

/// Makes what lasts for a clock last long enough to see.
pub struct Eye {
    /// High for one clock in every 2^21, which is about 30 ms.
    tick: Value,
    /// Changes after every 16 ticks.
    pub heartbeat: Value,
}

#[named]
impl Eye {
    const TICK_BITS: u32 = 21;
    const BEAT_BITS: u32 = 5;

    pub fn new() -> Self {
        let (eye_clocks, eye_ticks) = (reg(uint(Self::TICK_BITS + 1)), reg(uint(Self::BEAT_BITS)));
        eye_clocks.set(eye_clocks.low(Self::TICK_BITS) + 1);
        let tick = eye_clocks.top(1);
        when(tick, || eye_ticks.increment());
        Self { tick, heartbeat: eye_ticks.top(1) }
    }

    /// High from `event` until the second tick after it.
    pub fn linger(&self, event: Value) -> Value {
        let glow = reg(uint(2));
        when(event, || glow.set(0b11)).or_when(self.tick, || glow.set(glow >> 1));
        glow.bit(0)
    }
}
