//! Turns a mesh's primitives into shapes.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DVec2, DVec3, DVec4, Vec3};
use gltf::json::mesh::{self, Mode, Semantic};
use gltf::json::validation::Checked::Valid;
use gltf::json::{Accessor, Index};

use super::Checked;
use super::document::{Document, known};
use super::material::{Surface, encode};
use super::pose::{Influence, Pliable, Target};
use crate::graph::{Appearance, Bounds, Mesh, MeshError, Primitive, Shape};
use crate::load::POINT_WIDTH;

/// A primitive's shape, and what it takes to bend that.
pub(super) struct Part {
    pub shape: Shape,
    pub pliable: Option<Arc<Pliable>>,
}

/// Reads a primitive's attributes, for the vertices that it draws.
struct Vertices<'a> {
    document: &'a Document<'a>,
    /// The accessors' element for each vertex.
    elements: Vec<u32>,
}

impl Vertices<'_> {
    fn read<const N: usize, T>(
        &self,
        index: Index<Accessor>,
        make: impl Fn([f64; N]) -> T,
    ) -> Checked<Vec<T>> {
        self.document.pick(index, self.elements.iter().map(|&it| it as usize), make)
    }
}

/// A primitive without positions gives nothing.
pub(super) fn part(
    document: &Document,
    primitive: &mesh::Primitive,
    surface: Surface,
) -> Checked<Option<Part>> {
    let attribute = |semantic| primitive.attributes.get(&Valid(semantic)).copied();
    let Some(position_accessor) = attribute(Semantic::Positions) else { return Ok(None) };
    let given = match primitive.indices {
        Some(index) => document.pick(index, 0..document.count(index)?, |[index]| index as u32)?,
        None => {
            let count = document.count(position_accessor)?;
            document.charge(count)?;
            (0..count as u32).collect()
        }
    };
    let (kind, mut indices) = separate(known(&primitive.mode, "mode")?, given);

    // Without normals the faces are flat, so no two share a vertex.
    let is_flat = kind == Primitive::Triangles && attribute(Semantic::Normals).is_none();
    let elements = match is_flat {
        true => std::mem::take(&mut indices),
        false => compact(&mut indices),
    };
    if is_flat {
        indices.extend(0..elements.len() as u32);
    }
    let vertices = Vertices { document, elements };
    let points = vertices.read(position_accessor, DVec3::from)?;
    let origin = if points.is_empty() {
        DVec3::ZERO
    } else {
        Bounds::around(points.iter().copied()).centre()
    };
    let positions: Arc<[Vec3]> =
        points.into_iter().map(|point| (point - origin).as_vec3()).collect();

    let refused = |error: MeshError| error.to_string();
    let vector = |it| DVec3::from(it).as_vec3();
    let mut mesh = Mesh::new(kind, positions, indices).map_err(refused)?;
    mesh.set_origin(origin);
    if let Some(index) = attribute(Semantic::Normals) {
        mesh.set_normals(vertices.read(index, vector)?).map_err(refused)?;
    } else if is_flat {
        mesh.set_normals(flat_normals(mesh.positions())).map_err(refused)?;
    }
    if let Some(index) = attribute(Semantic::TexCoords(surface.set)) {
        mesh.set_coordinates(vertices.read(index, |it| DVec2::from(it).as_vec2())?)
            .map_err(refused)?;
    }
    if let Some(index) = attribute(Semantic::Colors(0)) {
        let colour = |[r, g, b, alpha]: [f64; 4]| {
            encode(vector([r, g, b]) * surface.base).extend(alpha as f32)
        };
        mesh.set_colours(vertices.read(index, colour)?).map_err(refused)?;
    }

    let shifts =
        |index: Option<_>| index.map_or(Ok(Vec::new()), |index| vertices.read(index, vector));
    let targets = primitive.targets.iter().flatten().map(|target| {
        Ok(Target { positions: shifts(target.positions)?, normals: shifts(target.normals)? })
    });
    let sets = (0..)
        .map_while(|set| attribute(Semantic::Joints(set)).zip(attribute(Semantic::Weights(set))));
    let influences = sets.map(|(joints, weights)| {
        let joints = vertices.read(joints, |it: [f64; 4]| it.map(|joint| joint as u16))?;
        Ok(Influence { joints, weights: vertices.read(weights, |it| DVec4::from(it).as_vec4())? })
    });
    let targets: Vec<_> = targets.collect::<Checked<_>>()?;
    let influences: Vec<_> = influences.collect::<Checked<_>>()?;
    let pliable = (!targets.is_empty() || !influences.is_empty())
        .then(|| Arc::new(Pliable { rest: mesh.clone(), is_flat, targets, influences }));
    let width = if kind == Primitive::Points { POINT_WIDTH } else { 1.0 };
    Ok(Some(Part { shape: Shape::new(mesh, Appearance { width, ..surface.appearance }), pliable }))
}

/// Turns strips, fans and loops into separate primitives.
fn separate(mode: Mode, mut indices: Vec<u32>) -> (Primitive, Vec<u32>) {
    let triangles = indices.windows(3);
    match mode {
        Mode::Points => (Primitive::Points, indices),
        Mode::Lines => (Primitive::Lines, indices),
        Mode::Triangles => {
            indices.truncate(indices.len() / 3 * 3);
            (Primitive::Triangles, indices)
        }
        Mode::LineStrip | Mode::LineLoop => {
            indices.extend(indices.first().copied().filter(|_| mode == Mode::LineLoop));
            (Primitive::Lines, indices.windows(2).flatten().copied().collect())
        }
        Mode::TriangleStrip => {
            let corners =
                triangles.enumerate().flat_map(|(at, it)| [it[0], it[1 + at % 2], it[2 - at % 2]]);
            (Primitive::Triangles, corners.collect())
        }
        Mode::TriangleFan => {
            (Primitive::Triangles, triangles.flat_map(|it| [indices[0], it[1], it[2]]).collect())
        }
    }
}

/// Numbers anew the vertices that indices use, and gives their old numbers.
fn compact(indices: &mut [u32]) -> Vec<u32> {
    let (mut used, mut numbers) = (Vec::new(), HashMap::new());
    for index in indices {
        *index = *numbers.entry(*index).or_insert_with(|| {
            used.push(*index);
            used.len() as u32 - 1
        });
    }
    used
}

/// Each triangle's normal at its three vertices.
pub(super) fn flat_normals(positions: &[Vec3]) -> Vec<Vec3> {
    let normals = positions.as_chunks().0.iter().map(|corners| {
        let [a, b, c] = corners.map(|it: Vec3| it.as_dvec3());
        (b - a).cross(c - a).normalize_or_zero().as_vec3()
    });
    normals.flat_map(|normal| [normal; 3]).collect()
}
