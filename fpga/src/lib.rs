//! Sinopia on an FPGA: the boards' hardware, the link to them, and the synthesis flow.

mod flow;

pub use flow::*;
