//! Draws a triangle with OpenGL on a processor that shares a bus with Sinopia's core, and has no
//! operating system. `src/bin/firmware.rs` is the rest of such a program.

#![no_std]

extern crate alloc;

#[allow(unsafe_code)] // It reaches registers and memory by their addresses.
mod pointers;

pub use pointers::Pointers;

use alloc::boxed::Box;
use driver::{Context, Gpu, Result, Surface, Visual, gl};
use isa::mapped::{Bus, Mapped};
use isa::{Config, DeviceError};
use refmodel::HostVertices;

/// Takes over the core that was emitted with `config`, and reaches its memory at `base`.
pub fn start(
    bus: impl Bus + Send + 'static,
    config: Config,
    base: u32,
) -> core::result::Result<Gpu, DeviceError> {
    // `HostVertices` does nothing unless the core has no vertex stage of its own.
    Ok(Gpu::new(Box::new(HostVertices::new(Mapped::new(bus, config, base)?))))
}

/// Draws the triangle and shows it.
pub fn draw(gpu: &Gpu, width: u32, height: u32) -> Result<Surface> {
    let visual = Visual { double_buffered: true, ..Visual::default() };
    let surface = Surface::new(gpu, width, height, visual)?;
    let mut gl = Context::new(gpu, None);
    gl.make_current(&surface, &surface)?;
    gl.clear_color(0.1, 0.1, 0.15, 1.0)?;
    gl.clear(gl::COLOR_BUFFER_BIT)?;
    gl.begin(gl::TRIANGLES)?;
    for (colour, corner) in [
        ([1.0, 0.0, 0.0], [-0.8, -0.8]),
        ([0.0, 1.0, 0.0], [0.8, -0.8]),
        ([0.0, 0.0, 1.0], [0.0, 0.8]),
    ] {
        gl.color(colour);
        gl.vertex(corner);
    }
    gl.end()?;
    gl.swap_buffers()?;
    Ok(surface)
}
