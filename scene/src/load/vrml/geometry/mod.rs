//! The geometry nodes. Each becomes a [`Figure`], which cuts polygons and computes normals.

mod attribute;
mod extrusion;
mod grid;
mod indexed;
mod solid;

use std::collections::HashMap;

use solid::Solid;

use super::world::Node;
use crate::graph::{Figure, Mesh, Primitive};
use crate::load::Result;

/// What a shape's appearance needs of its mesh.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Needs {
    pub coordinates: bool,
    pub colours: bool,
}

/// The meshes made so far.
#[derive(Default)]
pub struct Meshes(HashMap<Source, Mesh>);

#[derive(PartialEq, Eq, Hash)]
enum Source {
    Node(usize, Needs),
    /// Equal solids share a mesh even without `USE`, as the atoms of a molecule are written.
    Solid(solid::Key),
}

impl Meshes {
    pub fn of(&mut self, node: Node, needs: Needs) -> Result<Mesh> {
        let source =
            Solid::of(node).map_or(Source::Node(node.id, needs), |it| Source::Solid(it.key()));
        if let Some(mesh) = self.0.get(&source) {
            return Ok(mesh.clone());
        }
        Ok(self.0.entry(source).or_insert(mesh(node, needs)?).clone())
    }
}

/// The mesh of any geometry node but `Text`.
pub fn mesh(node: Node, needs: Needs) -> Result<Mesh> {
    let figure = match (Solid::of(node), node.kind()) {
        (Some(solid), _) => solid.figure(node)?,
        (_, "ElevationGrid") => grid::figure(node, needs)?,
        (_, "Extrusion") => extrusion::figure(node, needs),
        (_, "IndexedFaceSet") => indexed::faces(node, needs)?,
        (_, "IndexedLineSet") => indexed::lines(node)?,
        _ => indexed::points(node)?,
    };
    let refused = |cause| node.record().place.error(format!("{}: {cause}", node.kind()));
    let mut mesh = figure.mesh().map_err(refused)?;
    if needs.coordinates && mesh.coordinates().is_none() {
        mesh.set_coordinates(indexed::default_coordinates(&mesh)).map_err(refused)?;
    }
    Ok(mesh)
}

/// How many triangles, lines or points a node's mesh would have, at little cost.
pub fn primitives(node: Node) -> u64 {
    match node.kind() {
        "ElevationGrid" => grid::triangles(node),
        "Extrusion" => extrusion::triangles(node),
        "IndexedFaceSet" => indexed::primitives(node, Primitive::Triangles),
        "IndexedLineSet" => indexed::primitives(node, Primitive::Lines),
        "PointSet" => indexed::positions(node).len() as u64,
        _ => Solid::of(node).map_or(0, |solid| solid.triangles()),
    }
}

pub fn is_surface(node: Node) -> bool {
    !matches!(node.kind(), "IndexedLineSet" | "PointSet")
}

/// Whether a surface's back is never seen. The inside of an open cone or cylinder is.
pub fn is_solid(node: Node) -> bool {
    Solid::of(node).map_or_else(|| node.flag("solid"), |solid| solid.is_closed())
}

/// An empty figure for a node that has `ccw` and `creaseAngle`.
fn surface(node: Node) -> Figure {
    let mut figure = Figure::new(Primitive::Triangles);
    figure.clockwise = !node.flag("ccw");
    figure.crease_angle = node.number("creaseAngle").max(0.0);
    figure
}
