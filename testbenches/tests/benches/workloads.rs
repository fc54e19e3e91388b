//! Whole frames of the built-in scenes, and the clocks that they take.

use std::fs::File;

use isa::Config;
use isa::capture::{Capture, Recorder};
use refmodel::Model;
use scene::Scene;
use sinopia_testbenches::hardware::{Hardware, Memory, Setup, Totals};
use sinopia_testbenches::lockstep::Lockstep;

/// Draws a frame of a scene, which must be identical.
fn measure(scene: &Scene, config: Config, size: [u32; 2], memory: Memory) -> Totals {
    let file = tempfile::NamedTempFile::new().unwrap();
    let recorder = Recorder::new(Model::new(config.clone()), file.reopen().unwrap()).unwrap();
    drop(scene.render(Box::new(recorder), size, 0).unwrap());
    let hardware = Hardware::new(&Setup { config, memory, ..Setup::default() });
    let mut device = Lockstep::new(hardware.unwrap_or_else(|error| panic!("{error}")));
    Capture::open(File::open(file.path()).unwrap()).unwrap().play_frame(&mut device).unwrap();
    assert_eq!(device.mismatch().map(ToString::to_string), None);
    device.totals()
}

#[test]
fn the_default_scene_is_identical() {
    let totals = measure(Scene::DEFAULT, Config::STANDARD, [160, 120], Memory::Ddr3);
    assert!(totals.fragments > 160 * 120 && totals.bytes_written >= 160 * 120 * 8, "{totals:?}");
}

#[test]
fn every_scene_is_identical_on_full() {
    for scene in Scene::ALL {
        eprintln!("{}", scene.name);
        let totals = measure(scene, Config::FULL, [64, 48], Memory::Ideal);
        assert!(totals.fragments > 64 * 48 / 2, "{}: {totals:?}", scene.name);
    }
}
