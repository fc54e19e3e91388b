//! The benches of the builder and of every unit, in one binary.

mod builder;
mod lint;
mod scaled;
mod vertex;
