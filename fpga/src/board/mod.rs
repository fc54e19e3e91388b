//! The boards that Sinopia runs on. `docs/boards.md` is their manual.
//!
//! A board is a description here and a file in `constraints/`. All have the same top: an ECP5 with
//! 16-bit SDRAM, a DVI socket, a UART, eight LEDs and a button.

mod ecp5;
mod leds;
mod top;

use isa::Config;
pub use leds::Leds;
use rtl_gen::builder::{Result, Unit};

use crate::sdram::{Part, ULX3S_PART};

/// The frequency that the PLL divides into every clock.
const VCO_HZ: u32 = 500_000_000;
/// Two bits of TMDS leave in each of its clocks.
const SHIFT_CLOCK: Clock = Clock { name: "shift", divider: 4 };
const PIXEL_CLOCK: Clock = Clock { name: "pixel", divider: 20 };
const SDRAM_CLOCK: Clock = Clock { name: "sdram", divider: 5 };
/// The frame buffers take the rest of the SDRAM.
const MEMORY_MIB: u32 = 30;

/// All that differs from one board to another.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Board {
    /// What the command line calls it.
    pub name: &'static str,
    /// The version of its circuit board. `NAME-vVERSION` chooses one.
    pub version: &'static str,
    /// What tells nextpnr its chip.
    pub chip: &'static [&'static str],
    /// The core that fits it.
    pub preset: Config,
    /// The frequency of the pin `clock`.
    pub oscillator_mhz: u32,
    /// The core's clock is 500 MHz over this.
    pub core_divider: u32,
    /// Its SDRAM's timings.
    pub sdram: Part,
    /// Further outputs, which are always low.
    pub held_low: &'static [&'static str],
    /// Its pins and its oscillator, in Lattice's LPF.
    pub constraints: &'static str,
    /// What openFPGALoader calls it.
    pub loader: &'static str,
}

const ULX3S_85F: Board = Board {
    name: "ulx3s-85f",
    version: "3.1",
    chip: &["--85k", "--package", "CABGA381", "--speed", "6"],
    preset: Config::STANDARD,
    oscillator_mhz: 25,
    core_divider: 7,
    sdram: ULX3S_PART,
    held_low: &["esp32_enable"],
    constraints: concat!(
        include_str!("../../../constraints/ulx3s.lpf"),
        include_str!("../../../constraints/ulx3s-v3.1.lpf"),
    ),
    loader: "ulx3s",
};

const ULX3S_45F: Board = Board {
    name: "ulx3s-45f",
    chip: &["--45k", "--package", "CABGA381", "--speed", "6"],
    preset: Config::SMALL,
    core_divider: 8,
    ..ULX3S_85F
};

const ULX3S_3_0: &str = concat!(
    include_str!("../../../constraints/ulx3s.lpf"),
    include_str!("../../../constraints/ulx3s-v3.0.lpf"),
);

/// A name that no board has.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is no board `{0}`: choose from {names}", names = Board::names().join(", "))]
pub struct UnknownBoard(String);

/// One of the PLL's clocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Clock {
    /// Its domain: `core`, `sdram`, `pixel` or `shift`.
    pub name: &'static str,
    divider: u32,
}

impl Clock {
    /// The name of its net in the top.
    pub fn net(self) -> String {
        format!("{}_clock", self.name)
    }

    /// Its frequency.
    pub fn mhz(self) -> f64 {
        f64::from(VCO_HZ) / f64::from(self.divider) / 1e6
    }

    /// Its frequency, rounded down.
    pub fn hz(self) -> u32 {
        VCO_HZ / self.divider
    }
}

impl Board {
    /// Every board. A name without a version means the first that has it.
    pub const ALL: &'static [Self] = &[
        ULX3S_85F,
        Self { version: "3.0", constraints: ULX3S_3_0, ..ULX3S_85F },
        ULX3S_45F,
        Self { version: "3.0", constraints: ULX3S_3_0, ..ULX3S_45F },
    ];

    /// The board of this name, such as `ulx3s-85f` or `ulx3s-85f-v3.0`.
    pub fn named(name: &str) -> std::result::Result<&'static Self, UnknownBoard> {
        let is_it = |known: &str| known.eq_ignore_ascii_case(name);
        let found = Self::ALL.iter().find(|board| is_it(board.name) || is_it(&board.full_name()));
        found.ok_or_else(|| UnknownBoard(name.into()))
    }

    /// The shortest name of each board.
    pub fn names() -> Vec<String> {
        let is_default = |board: &Self| Self::named(board.name) == Ok(board);
        let shortest = |board: &Self| match is_default(board) {
            true => board.name.into(),
            false => board.full_name(),
        };
        Self::ALL.iter().map(shortest).collect()
    }

    /// Its name with its version.
    pub fn full_name(&self) -> String {
        format!("{}-v{}", self.name, self.version)
    }

    /// Its core's configuration: the preset, with the memory that the frame buffers leave.
    pub fn config(&self) -> Config {
        let mut config = self.preset.clone();
        config.memory_mib = MEMORY_MIB;
        config
    }

    /// The clocks of the core, the SDRAM, the pixels and the TMDS shifters, in that order.
    pub fn clocks(&self) -> [Clock; 4] {
        [Clock { name: "core", divider: self.core_divider }, SDRAM_CLOCK, PIXEL_CLOCK, SHIFT_CLOCK]
    }

    /// The whole design, whose module is `sinopia_board`. Its `clock` is the oscillator, and its
    /// `reset` a button.
    pub fn top(&self) -> Result<Unit> {
        top::unit(self)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    /// The quoted words of each constraint of this kind.
    fn constraints(board: &Board, kind: &str) -> Vec<Vec<&'static str>> {
        let lines = board.constraints.lines().filter(|line| line.starts_with(kind));
        lines.map(|line| line.split('"').skip(1).step_by(2).collect()).collect()
    }

    #[test]
    fn every_port_has_a_pin_of_its_own() {
        for board in Board::ALL {
            let top = board.top().unwrap();
            let ports = top.all_ports().into_iter().map(|port| (port.name, port.format.bits));
            let mut bits = Vec::new();
            for (name, width) in ports.chain(top.pads().to_vec()) {
                let bit = |at| if width == 1 { name.clone() } else { format!("{name}[{at}]") };
                bits.extend((0..width).map(bit));
            }
            bits.sort();
            for kind in ["LOCATE", "IOBUF"] {
                let mut named: Vec<_> = constraints(board, kind).iter().map(|it| it[0]).collect();
                named.sort();
                assert_eq!(named, bits, "{kind} on {}", board.full_name());
            }
            let sites: BTreeSet<_> = constraints(board, "LOCATE").iter().map(|it| it[1]).collect();
            assert_eq!(sites.len(), bits.len());
            let oscillator = format!("FREQUENCY PORT \"clock\" {} MHZ;", board.oscillator_mhz);
            assert!(board.constraints.contains(&oscillator));
        }
    }

    #[test]
    fn a_name_chooses_a_chip_and_a_version() {
        let version = |name| Board::named(name).map(|board| (board.chip[0], board.version));
        assert_eq!(version("ulx3s-85f"), Ok(("--85k", "3.1")));
        assert_eq!(version("ULX3S-85F-v3.1"), Ok(("--85k", "3.1")));
        assert_eq!(version("ulx3s-45f-v3.0"), Ok(("--45k", "3.0")));
        let refusal = Board::named("ulx3s").unwrap_err().to_string();
        assert!(refusal.contains("`ulx3s`: choose from ulx3s-85f, ulx3s-85f-v3.0, "), "{refusal}");
    }
}
