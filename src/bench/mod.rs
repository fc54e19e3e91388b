//! What `sinopia bench` measures, and how it shows that.

mod frame;
mod mesa;
mod plot;
mod report;
mod workloads;

pub use frame::frame;
pub use mesa::Mesa;
pub use plot::plot;
pub use report::Report;
pub use workloads::{Sizes, simulate_workloads, time_workloads};

/// What can be measured.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Contender {
    /// The hardware's clocks and bytes, and the simulator's speed
    Verilator,
    /// The driver and the model, in time
    Model,
    /// Mesa's software renderer, in time
    Llvmpipe,
}
