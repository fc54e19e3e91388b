//! The benches of the builder and of every unit, in one binary.

mod builder;
mod command;
mod counters;
mod faults;
mod geometry;
mod gl;
mod history;
mod host;
mod link;
mod lint;
mod mapped;
mod memory;
mod mismatch;
mod overlap;
mod probes;
mod registers;
mod scaled;
mod sdram;
mod shading;
mod simd;
mod tile;
mod top;
mod vertex;
mod video;
mod workloads;
