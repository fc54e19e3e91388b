//! Arrays that stay on the device, fences, and the other extensions of vertex arrays.

mod draws;
mod fences;
mod objects;
mod range;

use crate::rig::*;
use isa::{Config, Device, DeviceError, Fence, state::Target};
use refmodel::Model;
use sinopia_driver::{Error, Gpu, Offset, Result, gl};
use std::sync::{Arc, Mutex};

const SIDE: usize = 32;
/// The bytes of a vertex: two floats of position, then four bytes of colour.
const STRIDE: usize = 12;

/// What a device has been asked.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Traffic {
    written: usize,
    submissions: usize,
    waits: usize,
}

#[derive(Clone, Default)]
struct Meter(Arc<Mutex<Traffic>>);

impl Meter {
    /// The traffic since it was last asked.
    fn take(&self) -> Traffic {
        std::mem::take(&mut self.0.lock().unwrap())
    }
}

struct Metered(Model, Meter);

impl Device for Metered {
    fn config(&self) -> &Config {
        self.0.config()
    }

    fn write(&mut self, address: u32, bytes: &[u8]) -> core::result::Result<(), DeviceError> {
        self.1.0.lock().unwrap().written += bytes.len();
        self.0.write(address, bytes)
    }

    fn read(&mut self, address: u32, bytes: &mut [u8]) -> core::result::Result<(), DeviceError> {
        Device::read(&mut self.0, address, bytes)
    }

    fn submit(&mut self, address: u32) -> core::result::Result<Fence, DeviceError> {
        self.1.0.lock().unwrap().submissions += 1;
        self.0.submit(address)
    }

    fn wait(&mut self, fence: Fence) -> core::result::Result<(), DeviceError> {
        self.1.0.lock().unwrap().waits += 1;
        self.0.wait(fence)
    }

    fn present(&mut self, target: &Target) -> core::result::Result<(), DeviceError> {
        self.0.present(target)
    }
}

/// A context whose object coordinates are in pixels, with its position and colour arrays enabled.
fn rig_with(config: Config) -> (Rig, Meter) {
    let meter = Meter::default();
    let gpu = Gpu::new(Box::new(Metered(Model::new(config), meter.clone())));
    let mut gl = Rig::on(&gpu, SIDE as u32, EVERY_BUFFER, None);
    gl.ortho(0.0, SIDE as f64, 0.0, SIDE as f64, -1.0, 1.0).unwrap();
    gl.enable_client_state(gl::VERTEX_ARRAY).and(gl.enable_client_state(gl::COLOR_ARRAY)).unwrap();
    (gl, meter)
}

fn rig() -> (Rig, Meter) {
    rig_with(Config::STANDARD)
}

/// A vertex at the centre of the pixel of this number, with this value in every channel.
fn point(pixel: usize, value: u8) -> Vec<u8> {
    let [x, y] = [pixel % SIDE, pixel / SIDE].map(|it| (it as f32 + 0.5).to_ne_bytes());
    [x, y, [value; 4]].concat()
}

/// Such a vertex for each of the first pixels.
fn points(values: impl IntoIterator<Item = u8>) -> Vec<u8> {
    values.into_iter().enumerate().flat_map(|(pixel, value)| point(pixel, value)).collect()
}

/// Puts such vertices in buffer 1, and both arrays there.
fn in_buffer(gl: &mut Rig, vertices: &Vec<u8>) -> Result {
    gl.bind_buffer(gl::ARRAY_BUFFER, 1)?;
    gl.buffer_data(gl::ARRAY_BUFFER, vertices.len() as isize, Some(vertices), gl::STATIC_DRAW)?;
    gl.vertex_pointer(2, gl::FLOAT, STRIDE as i32, Arc::new(Offset(0)))?;
    gl.color_pointer(4, gl::UNSIGNED_BYTE, STRIDE as i32, Arc::new(Offset(8)))
}

/// Puts indices in buffer 2.
fn in_element_buffer(gl: &mut Rig, bytes: &Vec<u8>) -> Result {
    gl.bind_buffer(gl::ELEMENT_ARRAY_BUFFER, 2)?;
    gl.buffer_data(gl::ELEMENT_ARRAY_BUFFER, bytes.len() as isize, Some(bytes), gl::STATIC_DRAW)
}

/// The red of so many of the first pixels, which are then cleared.
fn reds(gl: &mut Rig, count: usize) -> Vec<u8> {
    let reds = gl.picture()[..count].iter().map(|pixel| pixel[0]).collect();
    gl.wipe();
    reds
}
