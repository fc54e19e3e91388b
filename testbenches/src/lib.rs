//! Sinopia's Verilator harness, unit benches and lockstep comparison.
