//! How fast the simulated memory is.

use std::fmt;
use std::str::FromStr;

/// A kind of memory behind the AXI4 port.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Memory {
    /// Answers in the next clock, and reads and writes a word each in every clock.
    Ideal,
    /// Answers after 20 clocks, and moves one word, either way, in four clocks of five.
    #[default]
    Ddr3,
    /// Has random latency, stalls on every channel and a few long pauses, from this seed.
    Erratic(u64),
    /// Has the timing of the ULX3S's SDRAM behind its controller, while a monitor is being fed.
    Sdram,
}

impl Memory {
    /// The kinds that have a name and stand for no particular board.
    pub const NAMED: [Self; 2] = [Self::Ideal, Self::Ddr3];
}

impl fmt::Display for Memory {
    fn fmt(&self, to: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Ideal => to.write_str("ideal"),
            Self::Ddr3 => to.write_str("ddr3"),
            Self::Sdram => to.write_str("sdram"),
            Self::Erratic(seed) => write!(to, "erratic:{seed}"),
        }
    }
}

impl FromStr for Memory {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let seed = name.split_once(':').and_then(|(_, seed)| seed.parse().ok());
        let mut kinds = Self::NAMED.into_iter().chain([Self::Sdram]).chain(seed.map(Self::Erratic));
        kinds.find(|it| it.to_string().eq_ignore_ascii_case(name)).ok_or_else(|| {
            format!("there is no memory {name:?}: choose from ideal, ddr3, sdram, erratic:SEED")
        })
    }
}
