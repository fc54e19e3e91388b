//! What a frame costs, counted at the device.

use std::sync::{Arc, Mutex};

use isa::state::Target;
use isa::{Config, Device, DeviceError, Fence};
use refmodel::{HostVertices, Model};
use sinopia_scene::glam::{Vec2, Vec3, Vec4};
use sinopia_scene::graph::*;
use sinopia_scene::render::{Renderer, Statistics};

use crate::rig::*;

/// More than the commands and the state of any frame here.
const COMMANDS: usize = 4000;

/// A model that counts the bytes that are written to it.
struct Meter(Model, Arc<Mutex<usize>>);

impl Device for Meter {
    fn config(&self) -> &Config {
        self.0.config()
    }

    fn write(&mut self, address: u32, bytes: &[u8]) -> Result<(), DeviceError> {
        *self.1.lock().unwrap() += bytes.len();
        self.0.write(address, bytes)
    }

    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), DeviceError> {
        self.0.read(address, bytes)
    }

    fn submit(&mut self, address: u32) -> Result<Fence, DeviceError> {
        self.0.submit(address)
    }

    fn wait(&mut self, fence: Fence) -> Result<(), DeviceError> {
        self.0.wait(fence)
    }

    fn present(&mut self, target: &Target) -> Result<(), DeviceError> {
        self.0.present(target)
    }
}

/// Renders a graph at each call, and gives the bytes that the device was sent.
fn metered() -> impl FnMut(&Graph) -> (usize, Statistics) {
    let written = Arc::new(Mutex::new(0));
    let meter = Meter(Model::new(Config::STANDARD), written.clone());
    let mut renderer = Renderer::new(Box::new(meter), SIZE).unwrap();
    move |graph| {
        *written.lock().unwrap() = 0;
        let statistics = renderer.render(graph, &front()).unwrap();
        (*written.lock().unwrap(), statistics)
    }
}

/// A white square of side 2, with so many vertices along each side.
fn grid(side: u32) -> Shape {
    let places: Vec<Vec2> = (0..side * side)
        .map(|at| Vec2::new((at % side) as f32, (at / side) as f32) / (side - 1) as f32)
        .collect();
    let cells = (0..side * (side - 1)).filter(|at| at % side < side - 1);
    let indices: Vec<u32> =
        cells.flat_map(|at| [at, at + 1, at + side, at + 1, at + side + 1, at + side]).collect();
    let positions: Vec<Vec3> = places.iter().map(|it| (*it * 2.0 - 1.0).extend(0.0)).collect();
    let mut mesh = Mesh::new(Primitive::Triangles, positions, indices).unwrap();
    mesh.set_normals(vec![Vec3::Z; places.len()]).unwrap();
    mesh.set_coordinates(places).unwrap();
    Shape::new(mesh, Appearance::coloured(Vec3::ONE))
}

fn grey(side: u32) -> Option<Texture> {
    Some(Texture::new(Image::from_fn(side, side, |_, _| [99, 99, 99, 255])))
}

#[test]
fn an_edit_uploads_only_what_changed() {
    const VERTICES: usize = 50 * 50;
    const INDICES: usize = 6 * 49 * 49;
    let mut graph = Graph::new();
    let place = put(&mut graph, [-2.0, 0.0, 0.0], grid(50));
    let edited = graph.add(graph.root(), grid(50));
    let mut render = metered();
    let mut check = |graph: &Graph, new_bytes: usize, mipmaps: usize| {
        let (written, statistics) = render(graph);
        assert_eq!(statistics.new_bytes, new_bytes as u64);
        assert!(
            (new_bytes..new_bytes + mipmaps + COMMANDS).contains(&written),
            "{written} for {new_bytes}"
        );
    };
    check(&graph, 2 * (24 * VERTICES + 2 * INDICES), 0);
    check(&graph, 0, 0);

    graph.edit::<Transform>(place).unwrap().translation.y = 1.0;
    graph.edit::<Shape>(edited).unwrap().appearance.material.diffuse = Vec3::X;
    graph.link(place, edited).unwrap();
    check(&graph, 0, 0);

    let mesh = &mut graph.edit::<Shape>(edited).unwrap().mesh;
    let shrunk: Vec<Vec3> = mesh.positions().iter().map(|it| it * 0.5).collect();
    mesh.set_positions(shrunk).unwrap();
    check(&graph, 12 * VERTICES, 0);

    graph.edit::<Shape>(edited).unwrap().appearance.texture = grey(128);
    check(&graph, 8 * VERTICES + 4 * 128 * 128, 4 * 128 * 128 / 3 + 1000);
    graph.edit::<Shape>(edited).unwrap().appearance.texture.as_mut().unwrap().wrap =
        [Wrap::Clamp; 2];
    check(&graph, 0, 0);

    // A mesh that is made anew keeps the arrays that came out the same.
    graph.edit::<Shape>(edited).unwrap().mesh.update(grid(50).mesh);
    check(&graph, 12 * VERTICES, 0);
}

#[test]
fn a_background_stays_on_the_device() {
    let mut background = Background::default();
    background.sky = vec![(0.0, Vec3::Z), (2.0, Vec3::X)];
    let (graph, mut render) = (alone(background), metered());
    assert!(render(&graph).0 > 2 * COMMANDS);
    assert!(render(&graph).0 < COMMANDS);
}

#[test]
fn what_is_out_of_sight_is_neither_visited_nor_sent() {
    let mut graph = alone(card(RED));
    for at in
        [[5.1, 0.0, 0.0], [-5.1, 0.0, 0.0], [0.0, 5.1, 0.0], [0.0, -5.1, 0.0], [0.0, 0.0, 10.1]]
    {
        let group = put(&mut graph, at, grid(50));
        graph.add(group, grid(50));
    }
    let edge = put(&mut graph, [4.9, 0.0, 0.0], card(GREEN));
    let mut render = metered();
    let (written, statistics) = render(&graph);
    assert_eq!((statistics.shapes, statistics.draws, statistics.culled), (2, 2, 5));
    assert!(written < COMMANDS, "{written}");
    graph.edit::<Transform>(edge).unwrap().translation.x = 5.1;
    assert_eq!(render(&graph).1.culled, 6);
}

#[test]
fn culling_in_perspective_changes_no_pixel() {
    // One mesh cannot be culled in part.
    let places =
        (0..125).map(|at| Vec3::new((at % 5) as f32, (at / 5 % 5) as f32, (at / 25) as f32) * 5.0);
    let (mut graph, mut all, cube) = (Graph::new(), Vec::new(), Mesh::cuboid([1.0; 3]));
    for place in places {
        put(&mut graph, place.as_dvec3().into(), Shape::new(cube.clone(), card(RED).appearance));
        all.extend(cube.indices().iter().map(|&it| cube.positions()[it as usize] + place));
    }
    let indices: Vec<u32> = (0..all.len() as u32).collect();
    let whole = alone(Shape::new(
        Mesh::new(Primitive::Triangles, all, indices).unwrap(),
        card(RED).appearance,
    ));
    let eye = Viewpoint::looking_at([8.0, 9.0, 12.0], [0.0, 3.0, 1.0]);
    assert!(renderer().render(&graph, &eye).unwrap().culled > 90);
    assert!(Picture::from(&graph, &eye).differences(&Picture::from(&whole, &eye)) <= 1);
}

#[test]
fn shapes_of_like_state_are_drawn_together() {
    let looks = [(RED, grey(4)), (RED, grey(4)), (GREEN, None), (BLUE, None)];
    let cost = |order: fn(usize) -> usize| {
        let mut graph = Graph::new();
        for (colour, texture) in (0..40).map(|at| looks[order(at)].clone()) {
            let mut shape = card(colour);
            shape.appearance.texture = texture;
            graph.add(graph.root(), shape);
        }
        metered()(&graph)
    };
    let (mixed, sorted) = (cost(|at| at % 4), cost(|at| at / 10));
    assert_eq!((mixed.1.draws, mixed.1.state_changes), (40, 4));
    assert_eq!(mixed, sorted);
}

#[test]
fn a_fading_shape_sends_only_its_colours() {
    let (mut graph, mut shape, mut render) = (Graph::new(), grid(50), metered());
    shape.mesh.set_colours(vec![Vec4::ONE; 2500]).unwrap();
    let fading = graph.add(graph.root(), shape);
    render(&graph);
    for (opacity, new_bytes) in [(0.5, 4 * 2500), (0.5, 0), (0.5, 0), (0.25, 4 * 2500), (1.0, 0)] {
        graph.edit::<Shape>(fading).unwrap().appearance.material.opacity = opacity;
        assert_eq!(render(&graph).1.new_bytes, new_bytes);
    }
}

#[test]
fn a_mesh_larger_than_device_memory_is_drawn_in_pieces_on_any_preset() {
    let mut shape = grid(400);
    shape.appearance.texture = Some(Texture::new(flag_image()));
    let graph = alone(shape);
    let [mut tight, mut small] = [Config::STANDARD, Config::SMALL];
    (tight.memory_mib, small.memory_mib) = (8, 16);
    let devices: [Box<dyn Device + Send>; 3] = [
        Box::new(Model::new(Config::FULL)),
        Box::new(Model::new(tight)),
        Box::new(HostVertices::new(Model::bare(small))),
    ];
    let [full, tight, small] = devices.map(|device| {
        let mut renderer = Renderer::new(device, SIZE).unwrap();
        let statistics = renderer.render(&graph, &front()).unwrap();
        assert!(statistics.draws > 4 && statistics.new_bytes > 6 << 20);
        Picture(renderer.picture().unwrap())
    });
    assert_eq!((full.covered(), full.quarters()), (16 * 16, FLAG));
    assert!(full == tight && full == small);
}

#[test]
fn a_renderer_can_be_resized() {
    let (graph, mut renderer) = (alone(card(RED)), renderer());
    renderer.resize([20, 10]).unwrap();
    renderer.render(&graph, &front()).unwrap();
    assert_eq!(renderer.picture().unwrap().dimensions(), (20, 10));
    renderer.resize(SIZE).unwrap();
    renderer.render(&graph, &front()).unwrap();
    assert!(Picture(renderer.picture().unwrap()) == Picture::of(&graph));
}
