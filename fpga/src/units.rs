//! Every unit by name: the core's, and those that a board adds.

use rtl_gen::registry::{self, Build};

use crate::sdram::{self, ULX3S_PART, share};
use crate::video::{VGA, present, scan_out, serialise, tmds};

const FRAMES: u32 = sdram::BYTES - VGA.frames_bytes();
const CORE_HZ: u32 = 500_000_000 / 7;

/// The board's units, as the ULX3S has them.
const BOARD_UNITS: &[(&str, Build)] = &[
    ("link", |config| crate::link::unit(config, CORE_HZ)),
    ("sdram", |_| sdram::unit(&ULX3S_PART, 100)),
    ("sdram_share", |_| share::unit(&["link", "present"])),
    ("present", |_| present::unit(&VGA, FRAMES)),
    ("scan_out", |_| scan_out::unit(&VGA, FRAMES)),
    ("tmds", |_| tmds::unit()),
    ("serialise", |_| serialise::unit()),
];

/// Each unit's name and description.
pub fn units() -> impl Iterator<Item = (&'static str, Build)> {
    registry::UNITS.iter().chain(BOARD_UNITS).copied()
}
