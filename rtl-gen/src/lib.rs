//! Sinopia's hardware, and the builder that it is written in.

pub mod approximate;
pub mod axi;
pub mod builder;
pub mod bus;
pub mod geometry;
pub mod memory;
pub mod registers;
pub mod registry;
pub mod scaled;
pub mod shading;
pub mod tile;
pub mod tools;
pub mod vertex;

/// The whole GPU.
pub fn gpu(config: &isa::Config) -> builder::Result<builder::Unit> {
    registry::find("sinopia").expect("the top is a registered unit")(config)
}

/// The Verilog of the whole GPU: each module's file name and text. The top module is `sinopia`.
pub fn emit(config: &isa::Config) -> builder::Result<Vec<(String, String)>> {
    Ok(gpu(config)?.files())
}
