//! The harness's end of one AXI channel.

use crate::verilator::{Pin, Simulator};

/// A handshake, and the `N` signals beside it that the harness cares about.
pub struct Channel<const N: usize> {
    name: String,
    pub valid: Pin,
    pub ready: Pin,
    signals: [Pin; N],
    /// What the design offered in the last clock, and was not taken.
    waiting: Option<[u64; N]>,
}

impl<const N: usize> Channel<N> {
    pub fn new(simulator: &Simulator, port: &str, channel: &str, signals: [&str; N]) -> Self {
        let name = format!("{port}_{channel}");
        let pin = |signal: &str| {
            simulator.pin(&format!("{name}{signal}")).expect("the shim has every port of the top")
        };
        Self {
            valid: pin("valid"),
            ready: pin("ready"),
            signals: signals.map(pin),
            name,
            waiting: None,
        }
    }

    /// Offers `signals` to the design, or nothing.
    #[inline]
    pub fn offer(&self, simulator: &mut Simulator, signals: Option<[u64; N]>) {
        simulator.set(self.valid, signals.is_some().into());
        for (&pin, bits) in self.signals.iter().zip(signals.into_iter().flatten()) {
            simulator.set(pin, bits);
        }
    }

    /// Whether an item moves in this clock.
    #[inline]
    pub fn fires(&self, simulator: &Simulator) -> bool {
        simulator.is_high(self.valid) && simulator.is_high(self.ready)
    }

    /// What the design hands over in this clock, or how it has broken the handshake.
    #[inline]
    pub fn take(&mut self, simulator: &Simulator) -> Result<Option<[u64; N]>, String> {
        let offer = simulator.is_high(self.valid).then(|| self.signals.map(|it| simulator.get(it)));
        if self.waiting.is_some() && self.waiting != offer {
            return Err(format!("withdrew or changed {} before it was taken", self.name));
        }
        self.waiting = offer;
        Ok(self.waiting.take_if(|_| simulator.is_high(self.ready)))
    }
}
