//! The way from a presented target to a monitor.

mod cable;
mod presenting;

use fpga::video::{Mode, Sweep};

/// A screen whose frames take little time.
const TINY: Mode = Mode {
    across: Sweep { sync: 24, back_porch: 30, visible: 256, front_porch: 10 },
    down: Sweep { sync: 2, back_porch: 2, visible: 12, front_porch: 1 },
};
