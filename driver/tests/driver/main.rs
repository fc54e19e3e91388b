//! The driver on the golden model, by the specification's chapters.

mod arrays;
mod fragments;
mod images;
mod invariance;
mod lighting;
mod lists;
mod multisample;
mod occlusion;
mod primitives;
mod rig;
mod robustness;
mod samples;
mod state;
mod transform;
