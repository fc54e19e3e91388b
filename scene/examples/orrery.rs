//! Animates a sun, a planet and its moon, and writes `orrery.gif`.

use std::error::Error;
use std::fs::File;

use image::codecs::gif::{GifEncoder, Repeat};
use image::{Delay, Frame};
use sinopia_scene::glam::{DVec3, Vec3};
use sinopia_scene::graph::{Appearance, Clock, Graph, Interpolator, Light, Mesh, Shape};
use sinopia_scene::graph::{Source, Transform, Viewpoint};
use sinopia_scene::render::Renderer;

fn main() -> Result<(), Box<dyn Error>> {
    let mut graph = Graph::new();
    let (mut parent, mut sun) = (graph.root(), Appearance::coloured([0.0; 3]));
    sun.material.emissive = Vec3::new(1.0, 0.8, 0.2);
    graph.add(parent, Shape::new(Mesh::sphere(1.0), sun));
    let mut sunlight = Light::new(Source::Point { position: DVec3::ZERO });
    sunlight.ambient = 0.25;
    graph.add(parent, sunlight);

    // Each body circles the one before.
    let bodies = [(3.0, 0.5, 4.0, [0.2, 0.5, 1.0]), (0.9, 0.2, 1.0, [0.8; 3])];
    for (distance, radius, year, colour) in bodies {
        let orbit = graph.add(parent, Transform::default());
        graph.interpolators.push(Interpolator::spin(Clock::repeating(year), DVec3::Y, orbit));
        parent = graph.add(orbit, Transform::at([distance, 0.0, 0.0]));
        graph.add(parent, Shape::new(Mesh::sphere(radius), Appearance::coloured(colour)));
    }

    let device = refmodel::Model::new(isa::Config::STANDARD);
    let mut renderer = Renderer::new(Box::new(device), [320, 240])?;
    let eye = Viewpoint::looking_at([0.0, 4.0, 8.0], [0.0; 3]);
    let mut film = GifEncoder::new_with_speed(File::create("orrery.gif")?, 10);
    film.set_repeat(Repeat::Infinite)?;
    for frame in 0..100 {
        graph.set_time(f64::from(frame) / 25.0);
        renderer.render(&graph, &eye)?;
        let delay = Delay::from_numer_denom_ms(40, 1);
        film.encode_frame(Frame::from_parts(renderer.picture()?, 0, 0, delay))?;
    }
    Ok(())
}
