//! The tile half against the model. Its units share one simulation, with a stand-in for shading.

mod bin;
mod buffers;
mod fragment;
mod occlusion;
mod random;
mod rasterize;
mod rig;
mod samples;
mod shader;
