//! The benches of the builder and of every unit, in one binary.

mod builder;
mod geometry;
mod lint;
mod scaled;
mod tile;
mod vertex;
mod shading;
