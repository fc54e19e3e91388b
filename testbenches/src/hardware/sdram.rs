//! The timing of `Memory::Sdram`: the board's own memory system answers the core's handshakes.
//!
//! The data still come from the harness's memory, which may be larger than the chip, and which the
//! host reaches in no time. For the timing, addresses wrap at the chip's end.

use fpga::board::Board;
use fpga::sdram::share;
use fpga::video::VGA;
use isa::Config;
use rtl_gen::axi::MEMORY_PORT;

use super::Failure;
use crate::sdram::{Fault, System};
use crate::verilator::{Error, Pin, Simulator};

/// The signals of each channel that the timing depends on, by who drives them.
const FROM_CORE: [(&str, &[&str]); 5] = [
    ("ar", &["valid", "addr", "len"]),
    ("aw", &["valid", "addr", "len"]),
    ("w", &["valid", "strb"]),
    ("r", &["ready"]),
    ("b", &["ready"]),
];
const TO_CORE: [(&str, &[&str]); 5] = [
    ("ar", &["ready"]),
    ("aw", &["ready"]),
    ("w", &["ready"]),
    ("r", &["valid"]),
    ("b", &["valid"]),
];

pub struct Sdram {
    system: System,
    /// The core's pin and `share`'s for each signal.
    from_core: Vec<(Pin, Pin)>,
    to_core: Vec<(Pin, Pin)>,
}

impl Sdram {
    /// The core has the clock of the board whose vertex stage is where `config` has it.
    pub fn new(core: &Simulator, config: &Config) -> Result<Self, Error> {
        let is_like = |board: &&Board| board.preset.host_vertices == config.host_vertices;
        let [clock, ..] = Board::ALL.iter().find(is_like).unwrap_or(&Board::ALL[0]).clocks();
        let core_ns = (1000.0 / clock.mhz()).round() as u32;
        let system = System::new(&share::unit(&[])?, core_ns, Some(&VGA))?;
        let pair = |channel: &str, signal: &str| {
            let ours = system.near.pin(&format!("{channel}_{signal}"));
            core.pin(&format!("{MEMORY_PORT}_{channel}{signal}")).zip(ours).expect("both have AXI4")
        };
        let [from_core, to_core] = [FROM_CORE, TO_CORE].map(|channels| {
            let pairs =
                channels.map(|(name, signals)| signals.iter().map(move |it| pair(name, it)));
            pairs.into_iter().flatten().collect()
        });
        Ok(Self { system, from_core, to_core })
    }

    pub fn reset(&mut self) {
        self.system.reset();
    }

    /// Drives the handshakes for the coming clock. None of the core's outputs waits for them.
    #[inline]
    pub fn drive(&mut self, core: &mut Simulator) {
        for &(theirs, ours) in &self.from_core {
            self.system.near.set(ours, core.get(theirs));
        }
        self.system.settle();
        for &(theirs, ours) in &self.to_core {
            core.set(theirs, self.system.near.get(ours));
        }
    }

    /// Ends the clock. The chip's start takes none of the core's time.
    #[inline]
    pub fn tick(&mut self) -> Result<(), Failure> {
        self.system.start().and_then(|()| self.system.tick(|_| {})).map_err(|fault| match fault {
            Fault::Check => Failure::Check,
            fault => Failure::Protocol(format!("met a fault in memory: {fault}")),
        })
    }
}
