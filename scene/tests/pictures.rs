//! Pins each built-in scene's picture. Look at it (`sinopia render`) before accepting a change.

use driver::Buffer;
use isa::Config;
use refmodel::{HostVertices, Model};
use sinopia_scene::{DEFAULT_SIZE, Scene};

fn picture(scene: &Scene, config: Config, frame: u32) -> Vec<u8> {
    let surface = scene.render(Box::new(Model::new(config)), DEFAULT_SIZE, frame).unwrap();
    surface.read(Buffer::Front).unwrap()
}

/// A checksum, which pins every bit, over a sketch that shows roughly what changed.
fn summary(pixels: &[u8]) -> String {
    const SHADES: &[u8] = b" .:-=+*#%@";
    let [width, height] = DEFAULT_SIZE.map(|side| side as usize);
    let mut text = format!("CRC-32 of the RGBA pixels: {:08x}\n", crc32fast::hash(pixels));
    for y in (8..height).step_by(16) {
        let shade = |x: usize| usize::from(pixels[4 * (y * width + x) + 1]) * SHADES.len() / 256;
        text.extend((4..width).step_by(8).map(|x| char::from(SHADES[shade(x)])));
        text.push_str("|\n");
    }
    text
}

#[test]
fn each_scene_keeps_its_picture() {
    for scene in Scene::ALL {
        insta::assert_snapshot!(scene.name, summary(&picture(scene, Config::FULL, 0)));
    }
}

#[test]
fn the_default_scene_moves_with_the_frame_and_not_with_the_configuration() {
    let first = picture(Scene::DEFAULT, Config::FULL, 0);
    assert!(first == picture(Scene::DEFAULT, Config::SMALL, 0));
    assert!(first != picture(Scene::DEFAULT, Config::FULL, 1));
}

#[test]
fn the_host_vertex_stage_of_small_gives_the_pictures_of_standard() {
    for scene in Scene::ALL.iter().filter(|it| it.check(&Config::SMALL).is_ok()) {
        let small = HostVertices::new(Model::bare(Config::SMALL));
        let surface = scene.render(Box::new(small), DEFAULT_SIZE, 0).unwrap();
        let hosted = surface.read(Buffer::Front).unwrap();
        assert!(hosted == picture(scene, Config::STANDARD, 0), "{}", scene.name);
    }
}

#[test]
fn a_scene_names_the_parameters_that_a_configuration_lacks() {
    let skin = Scene::named("skin").unwrap();
    let refusal = |config| skin.check(&config).unwrap_err().to_string();
    assert!(refusal(Config::STANDARD).ends_with("choose full, or set point_sizes = 1"));
    assert!(refusal(Config::SMALL).ends_with("set host_vertices = 0 and point_sizes = 1"));
    let drawn = skin.render(Box::new(Model::new(Config::STANDARD)), [8, 8], 0);
    assert_eq!(drawn.err(), Some(driver::Error::InvalidOperation));
}
