//! The vertex half: from draws to transformed vertices and the primitives that join them.

pub mod token;
