//! Sinopia's C ABI: OpenGL and GLX.
//!
//! The shared library is `libGL.so.1`. As a Rust library it serves the `sinopia` command, which
//! carries the shared one inside itself and starts programs with it.

mod background;
pub mod gl;
#[allow(unsafe_code)]
mod glx;
pub mod launch;
#[allow(unsafe_code)]
mod session;
#[allow(unsafe_code)]
mod x11;
