//! Sinopia's C ABI: OpenGL and GLX.
