//! The builder's parts do in Verilator what they promise.

mod arithmetic;
mod domains;
mod embedding;
mod kit;
mod memories;
mod misuse;
mod streams;

use rtl_gen::builder::{Result, Unit};
use sinopia_testbenches::bench::{Bench, Stalls};

/// A bench for a unit whose Verilog is also clean.
fn linted(unit: Result<Unit>, stalls: Stalls) -> Bench {
    crate::lint::assert_clean(unit.as_ref().unwrap());
    Bench::new(unit, stalls)
}
