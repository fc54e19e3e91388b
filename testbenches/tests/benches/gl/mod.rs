//! Small scenes that go through the driver to the model and the Verilog of `full`, in lockstep.

mod combiners;
mod multisample;
mod textures;
mod vertices;

use driver::{Buffer, Context, Gpu, Surface, Visual};
use isa::Config;
use isa::capture::{Capture, Recorder};
use refmodel::Model;
use sinopia_testbenches::hardware::{Hardware, Setup};
use sinopia_testbenches::lockstep::Lockstep;
use std::collections::BTreeSet;
use std::fs::File;

/// Draws a frame on a square surface, and gives its pixels from the top row down. The Verilog must
/// agree with the model on every bit, and the picture must have at least so many `colours`.
#[track_caller]
pub fn identical(
    side: u32,
    colours: usize,
    draw: impl FnOnce(&mut Context) -> driver::Result,
) -> Vec<[u8; 4]> {
    identical_with_samples(0, side, colours, draw)
}

/// The same with so many samples for each pixel.
#[track_caller]
pub fn identical_with_samples(
    samples: u32,
    side: u32,
    colours: usize,
    draw: impl FnOnce(&mut Context) -> driver::Result,
) -> Vec<[u8; 4]> {
    let file = tempfile::NamedTempFile::new().unwrap();
    let recorder = Recorder::new(Model::new(Config::FULL), file.reopen().unwrap()).unwrap();
    let gpu = Gpu::new(Box::new(recorder));
    let visual = Visual { double_buffered: true, depth: true, stencil: true, accumulation: false };
    let surface = Surface::multisampled(&gpu, side, side, visual, samples).unwrap();
    let mut gl = Context::new(&gpu, None);
    gl.make_current(&surface, &surface).unwrap();
    draw(&mut gl).unwrap();
    gl.swap_buffers().unwrap();
    let picture = surface.read(Buffer::Front).unwrap().as_chunks().0.to_vec();
    drop((gl, surface, gpu));

    let hardware = Hardware::new(&Setup { config: Config::FULL, ..Setup::default() });
    let mut device = Lockstep::new(hardware.unwrap_or_else(|error| panic!("{error}")));
    Capture::open(File::open(file.path()).unwrap()).unwrap().play_frame(&mut device).unwrap();
    assert_eq!(device.mismatch().map(ToString::to_string), None);
    assert!(device.totals().fragments > 0);
    let found = BTreeSet::from_iter(&picture).len();
    assert!(found >= colours, "the picture has only {found} colours");
    picture
}
