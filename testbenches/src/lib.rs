//! Sinopia's Verilator harness, unit benches and lockstep comparison.

pub mod bench;
pub mod board;
pub mod coverage;
pub mod hardware;
pub mod link;
pub mod lockstep;
pub mod monitor;
pub mod mutation;
pub mod probe;
pub mod random;
pub mod sdram;
pub mod stages;
pub mod verify;
pub mod verilator;
