//! Sinopia's Verilator harness, unit benches and lockstep comparison.

pub mod bench;
pub mod board;
pub mod hardware;
pub mod link;
pub mod lockstep;
pub mod monitor;
pub mod random;
pub mod sdram;
pub mod verify;
pub mod verilator;
