//! Sinopia's hardware, and the builder that it is written in.

pub mod builder;
pub mod registry;
pub mod tools;
pub mod bus;
