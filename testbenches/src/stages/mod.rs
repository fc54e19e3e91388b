//! The model's stages in the terms of the hardware's streams, for the benches and the probes.

pub mod geometry;
pub mod vertex;
