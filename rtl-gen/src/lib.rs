//! Sinopia's hardware, and the builder that it is written in.

pub mod approximate;
pub mod axi;
pub mod builder;
pub mod bus;
pub mod command;
mod comparison;
pub mod counters;
pub mod geometry;
pub mod guard;
pub mod memory;
pub mod registers;
pub mod registry;
pub mod scaled;
pub mod shading;
mod tally;
pub mod tile;
pub mod tools;
pub mod top;
pub mod vertex;

/// The Verilog of the whole GPU: each module's file name and text. The top module is `sinopia`.
pub fn emit(config: &isa::Config) -> builder::Result<Vec<(String, String)>> {
    Ok(top::unit(config)?.files())
}
