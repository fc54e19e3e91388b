//! Sinopia's hardware, and the builder that it is written in.

pub mod approximate;
pub mod builder;
pub mod registry;
pub mod scaled;
pub mod tools;
pub mod bus;
pub mod vertex;
