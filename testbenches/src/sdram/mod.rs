//! The board's SDRAM in simulation.

mod chip;
mod datasheet;
mod port;
mod system;

pub use chip::{Chip, Signals};
pub use datasheet::{Rule, Violation};
pub use port::Port;
pub use system::{FRAMES, Fault, System};
