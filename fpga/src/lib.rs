//! Sinopia on an FPGA: the boards' hardware, the link to them, and the synthesis flow.

pub mod board;
mod flow;
pub mod link;
pub mod sdram;
mod units;
pub mod video;

pub use flow::*;
