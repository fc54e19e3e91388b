//! The VRML97 loader, from a file's text to the graph.

mod animation;
mod appearance;
mod environment;
mod files;
mod geometry;
mod limits;
mod prototypes;
mod syntax;
mod untidy;

use std::fs;
use std::path::PathBuf;

use image::RgbaImage;
use sinopia_scene::glam::{DAffine3, DVec3, Vec2, Vec3};
use sinopia_scene::graph::{Appearance, Graph, Kind, Mesh, NodeId, Shape};
use sinopia_scene::load::{self, Error, Limits, Loaded};
use sinopia_scene::render::Renderer;
use tempfile::TempDir;

const HEADER: &str = "#VRML V2.0 utf8\n";
const BOX: &str = "Shape { geometry Box {} }";

/// Loads a file whose second line `text` starts on.
fn attempt(text: &str) -> load::Result<Loaded> {
    load::bytes("no-such-folder/test.wrl", format!("{HEADER}{text}").as_bytes(), Limits::default())
}

/// The graph of a file that gives no warning.
#[track_caller]
fn graph(text: &str) -> Graph {
    quiet(attempt(text))
}

#[track_caller]
fn quiet(loaded: load::Result<Loaded>) -> Graph {
    let loaded = loaded.unwrap();
    assert_eq!(loaded.warnings, []);
    loaded.graph
}

/// The warnings, each after its line.
fn warnings(loaded: &Loaded) -> Vec<String> {
    loaded.warnings.iter().map(|it| format!("{}: {}", it.line.unwrap_or(0), it.cause)).collect()
}

/// The error, after its line.
#[track_caller]
fn refusal(text: &str) -> String {
    let Error { line, cause, .. } = attempt(text).unwrap_err();
    format!("{}: {cause}", line.unwrap_or(0))
}

/// Files in a folder of their own.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn put(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path
    }

    fn vrml(&self, name: &str, text: &str) -> PathBuf {
        self.put(name, format!("{HEADER}{text}"))
    }

    /// A PNG file of one colour.
    fn png(&self, name: &str, colour: [u8; 4]) {
        let mut bytes = std::io::Cursor::new(Vec::new());
        let image = RgbaImage::from_pixel(2, 2, colour.into());
        image.write_to(&mut bytes, image::ImageFormat::Png).unwrap();
        self.put(name, bytes.into_inner());
    }
}

/// What the model draws of a graph.
fn picture(graph: &Graph, size: [u32; 2]) -> RgbaImage {
    let device = refmodel::Model::new(isa::Config::STANDARD);
    let mut renderer = Renderer::new(Box::new(device), size).unwrap();
    renderer.render(graph, &graph.default_viewpoint(size)).unwrap();
    renderer.picture().unwrap()
}

/// Each node on each path from the root that switches leave open, with its place in the world.
fn placed(graph: &Graph) -> Vec<(&Kind, DAffine3)> {
    fn walk<'a>(
        graph: &'a Graph,
        id: NodeId,
        mut to_world: DAffine3,
        all: &mut Vec<(&'a Kind, DAffine3)>,
    ) {
        all.push((&graph[id].kind, to_world));
        let mut children = graph.children(id);
        match &graph[id].kind {
            Kind::Transform(transform) => to_world *= transform.to_affine(),
            Kind::Switch(switch) => {
                children = switch.choice.and_then(|it| children.get(it..=it)).unwrap_or(&[])
            }
            _ => {}
        }
        children.iter().for_each(|&child| walk(graph, child, to_world, all));
    }
    let mut all = Vec::new();
    walk(graph, graph.root(), DAffine3::IDENTITY, &mut all);
    all
}

/// What the shown nodes of one kind hold.
macro_rules! all {
    ($graph:expr, $kind:ident) => {
        crate::placed($graph)
            .into_iter()
            .filter_map(|(kind, _)| match kind {
                sinopia_scene::graph::Kind::$kind(it) => Some(it.clone()),
                _ => None,
            })
            .collect::<Vec<_>>()
    };
}
use all;

#[track_caller]
fn only_shape(graph: &Graph) -> Shape {
    let [shape] = all!(graph, Shape).try_into().unwrap();
    shape
}

/// Where the origin of each shape is.
fn origins(graph: &Graph) -> Vec<[f64; 3]> {
    let shapes = placed(graph).into_iter().filter(|(kind, _)| matches!(kind, Kind::Shape(_)));
    shapes.map(|(_, to_world)| rounded(to_world.translation)).collect()
}

fn rounded(vector: impl Into<DVec3>) -> [f64; 3] {
    vector.into().to_array().map(|it| (it * 1e3).round() / 1e3)
}

/// The mesh of a geometry node, under a grey texture.
#[track_caller]
fn mesh(geometry: &str) -> Mesh {
    let appearance = "appearance Appearance { texture PixelTexture { image 1 1 1 0x80 } }";
    only_shape(&graph(&format!("Shape {{ {appearance} geometry {geometry} }}"))).mesh
}

/// The appearance that these fields give a box.
#[track_caller]
fn look(fields: &str) -> Appearance {
    only_shape(&graph(&format!(
        "Shape {{ appearance Appearance {{ {fields} }} geometry Box {{}} }}"
    )))
    .appearance
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Vertex {
    position: DVec3,
    normal: Vec3,
    colour: Vec3,
    place: Vec2,
}

/// The corners of each primitive in turn.
fn corners(mesh: &Mesh) -> Vec<Vertex> {
    let vertex = |at: usize| Vertex {
        position: mesh.origin() + mesh.positions()[at].as_dvec3(),
        normal: mesh.normals().map_or(Vec3::ZERO, |it| it[at]),
        colour: mesh.colours().map_or(Vec3::ONE, |it| it[at].truncate()),
        place: mesh.coordinates().map_or(Vec2::NAN, |it| it[at]),
    };
    mesh.indices().iter().map(|&index| vertex(index as usize)).collect()
}
