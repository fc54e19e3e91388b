//! Sinopia's hardware, and the builder that it is written in.

pub mod approximate;
pub mod builder;
pub mod bus;
pub mod registry;
pub mod scaled;
pub mod shading;
pub mod tools;
pub mod vertex;
