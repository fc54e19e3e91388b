//! Small scenes, small pictures, and folders of files.

use std::io::Cursor;

use image::{ImageFormat, RgbImage, RgbaImage};
use isa::Config;
use refmodel::Model;
use sinopia_scene::glam::{Vec2, Vec3};
use sinopia_scene::graph::*;
use sinopia_scene::load::{self, Loaded};
use sinopia_scene::render::Renderer;
use tempfile::TempDir;

pub const SIZE: [u32; 2] = [64, 64];
pub const BLACK: [u8; 3] = [0; 3];
pub const WHITE: [u8; 3] = [255; 3];
pub const RED: [u8; 3] = [255, 0, 0];
pub const GREEN: [u8; 3] = [0, 255, 0];
pub const BLUE: [u8; 3] = [0, 0, 255];
/// What lies behind a scene that has no background.
pub const NOTHING: [u8; 3] = [51, 56, 64];

/// From z = 10, it sees x and y from -4 to 4.
pub fn front() -> Viewpoint {
    let mut eye = Viewpoint::looking_at([0.0, 0.0, 10.0], [0.0; 3]);
    eye.lens = Lens::Parallel(8.0);
    eye
}

pub fn renderer() -> Renderer {
    Renderer::new(Box::new(Model::new(Config::STANDARD)), SIZE).unwrap()
}

#[derive(PartialEq)]
pub struct Picture(pub RgbaImage);

impl Picture {
    pub fn from(graph: &Graph, eye: &Viewpoint) -> Self {
        let mut renderer = renderer();
        renderer.render(graph, eye).unwrap();
        Self(renderer.picture().unwrap())
    }

    pub fn of(graph: &Graph) -> Self {
        Self::from(graph, &front())
    }

    pub fn framed(graph: &Graph) -> Self {
        Self::from(graph, &graph.default_viewpoint(SIZE))
    }

    /// The colour where [`front`] sees this x and y.
    pub fn at(&self, x: f64, y: f64) -> [u8; 3] {
        let [red, green, blue, _] = self.0[((32.0 + 8.0 * x) as u32, (32.0 - 8.0 * y) as u32)].0;
        [red, green, blue]
    }

    /// The top left, top right, bottom left and bottom right of a square of side 2.
    pub fn quarters(&self) -> [[u8; 3]; 4] {
        [(-0.6, 0.6), (0.6, 0.6), (-0.6, -0.6), (0.6, -0.6)].map(|(x, y)| self.at(x, y))
    }

    /// How many pixels show something.
    pub fn covered(&self) -> usize {
        self.0.pixels().filter(|pixel| pixel.0[..3] != NOTHING).count()
    }

    /// How many pixels differ by more than two steps.
    pub fn differences(&self, other: &Self) -> usize {
        let pairs = self.0.pixels().zip(other.0.pixels());
        pairs.filter(|(a, b)| a.0.iter().zip(b.0).any(|(a, b)| a.abs_diff(b) > 2)).count()
    }
}

#[track_caller]
pub fn assert_near(found: [u8; 3], expected: [u8; 3]) {
    let is_near = found.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= 6);
    assert!(is_near, "{found:?} is not near {expected:?}");
}

/// From -1 to 1, facing +z, with a whole texture on it.
pub fn square() -> Mesh {
    let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]].map(Vec2::from);
    let positions = corners.map(|it| (it * 2.0 - 1.0).extend(0.0));
    let mut mesh = Mesh::new(Primitive::Triangles, positions, [0, 1, 2, 0, 2, 3]).unwrap();
    mesh.set_normals([Vec3::Z; 4]).unwrap();
    mesh.set_coordinates(corners).unwrap();
    mesh
}

/// An unlit square.
pub fn card(colour: [u8; 3]) -> Shape {
    let mut appearance = Appearance::coloured(colour.map(|it| f32::from(it) / 255.0));
    appearance.lit = false;
    Shape::new(square(), appearance)
}

/// Adds a node below a new transform, which it gives.
pub fn put(graph: &mut Graph, at: [f64; 3], node: impl Into<Node>) -> NodeId {
    let place = graph.add(graph.root(), Transform::at(at));
    graph.add(place, node);
    place
}

pub fn alone(node: impl Into<Node>) -> Graph {
    let mut graph = Graph::new();
    graph.add(graph.root(), node);
    graph
}

/// The colours of [`flag`], in the order of [`Picture::quarters`].
pub const FLAG: [[u8; 3]; 4] = [RED, GREEN, BLUE, WHITE];

pub fn flag(width: u32, height: u32) -> RgbImage {
    RgbImage::from_fn(width, height, |x, y| {
        FLAG[(2 * (2 * y / height) + 2 * x / width) as usize].into()
    })
}

pub fn flag_image() -> Image {
    Image::new(image::DynamicImage::from(flag(16, 16)).into_rgba8())
}

pub fn encoded(image: &RgbImage, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

pub fn flag_png() -> Vec<u8> {
    encoded(&flag(16, 16), ImageFormat::Png)
}

pub type Files<'a> = &'a [(&'a str, &'a [u8])];

pub fn folder(files: Files) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, content) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }
    folder
}

/// Writes some files, and loads the first.
pub fn try_load(files: Files) -> load::Result<Loaded> {
    load::file(folder(files).path().join(files[0].0))
}

/// The same for files that deserve no warning.
#[track_caller]
pub fn load(files: Files) -> Graph {
    let loaded = try_load(files).unwrap();
    assert_eq!(loaded.warnings, []);
    loaded.graph
}

pub fn causes(loaded: &Loaded) -> Vec<&str> {
    loaded.warnings.iter().map(|warning| warning.cause.as_str()).collect()
}

pub fn shapes(graph: &Graph) -> Vec<&Shape> {
    graph
        .nodes()
        .filter_map(|(_, it)| if let Kind::Shape(it) = &it.kind { Some(it) } else { None })
        .collect()
}
