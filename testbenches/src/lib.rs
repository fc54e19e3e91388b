//! Sinopia's Verilator harness, unit benches and lockstep comparison.

pub mod bench;
pub mod verilator;
