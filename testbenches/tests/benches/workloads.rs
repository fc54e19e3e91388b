//! Whole frames of the built-in scenes, and the clocks that they take.

use std::fs::File;

use isa::Config;
use isa::capture::{Capture, Recorder};
use refmodel::Model;
use scene::Scene;
use sinopia_testbenches::hardware::{Hardware, Memory, Setup, Totals};
use sinopia_testbenches::lockstep::Lockstep;

/// Draws a frame of a scene on `standard`, which must be identical.
fn measure(scene: &str, size: [u32; 2], memory: Memory) -> Totals {
    let file = tempfile::NamedTempFile::new().unwrap();
    let recorder = Recorder::new(Model::new(Config::STANDARD), file.reopen().unwrap()).unwrap();
    drop(Scene::named(scene).unwrap().render(Box::new(recorder), size, 0).unwrap());
    let hardware = Hardware::new(&Setup { config: Config::STANDARD, memory, ..Setup::default() });
    let mut device = Lockstep::new(hardware.unwrap_or_else(|error| panic!("{error}")));
    Capture::open(File::open(file.path()).unwrap()).unwrap().play_frame(&mut device).unwrap();
    assert_eq!(device.mismatch().map(ToString::to_string), None);
    device.totals()
}

#[test]
fn the_default_scene_is_identical() {
    let totals = measure(Scene::DEFAULT.name, [160, 120], Memory::Ddr3);
    assert!(totals.fragments > 160 * 120 && totals.bytes_written >= 160 * 120 * 8, "{totals:?}");
}
