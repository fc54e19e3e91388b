//! Sinopia's C ABI: OpenGL and GLX.

pub mod gl;
