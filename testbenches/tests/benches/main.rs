//! The benches of the builder and of every unit, in one binary.

mod builder;
mod command;
mod geometry;
mod lint;
mod memory;
mod registers;
mod scaled;
mod tile;
mod top;
mod vertex;
mod shading;
