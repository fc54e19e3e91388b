//! The driver on the golden model, by the specification's chapters.

mod arrays;
mod buffers;
mod combiners;
mod depth_stencil;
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
mod texture_shader;
mod textures;
mod transform;
mod vertices;
