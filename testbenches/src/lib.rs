//! Sinopia's Verilator harness, unit benches and lockstep comparison.

pub mod bench;
pub mod random;
pub mod verilator;
