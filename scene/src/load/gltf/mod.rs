//! glTF 2.0.

mod animation;
mod document;
mod light;
mod material;
mod mesh;
mod pose;

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use glam::{DAffine3, DMat4, DQuat, DVec3, Vec4};
use gltf::json::{self, Index};

use super::{Error, Result, Session};
use crate::graph::{
    Clock, Graph, Interpolator, Lens, Node, NodeId, Shape, Track, Transform, Viewpoint,
};
use animation::Weights;
use document::{Document, get};
use material::Materials;
use mesh::Part;
use pose::{Joint, Pliable};

/// A fault of the file. [`load`] adds its name.
type Checked<T = ()> = std::result::Result<T, String>;

const EXTENSIONS: [&str; 8] = [
    "EXT_texture_webp",
    "KHR_lights_punctual",
    "KHR_materials_emissive_strength",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
];

struct Builder<'a> {
    session: &'a mut Session,
    document: &'a Document<'a>,
    graph: Graph,
    materials: Materials,
    /// By the mesh's number.
    meshes: HashMap<usize, Vec<Part>>,
    /// By the node's number: its transform, if it is shown, and its parent's number.
    placed: Vec<Option<NodeId>>,
    parents: Vec<Option<usize>>,
    /// The shapes that bend, each with its node's number.
    pliables: Vec<(NodeId, Arc<Pliable>, usize)>,
}

pub(super) fn load(session: &mut Session, path: &Path, content: &[u8]) -> Result<Graph> {
    let document = Document::open(session, path, content)?;
    for name in document.root.extensions_used.iter().filter(|it| !EXTENSIONS.contains(&it.as_str()))
    {
        session.warn(path, None, format!("the extension {name} is ignored"));
    }
    if document.root.scenes.len() > 1 {
        session.warn(path, None, "scenes other than the default are not drawn");
    }
    let (graph, materials, meshes, pliables) = Default::default();
    let count = document.root.nodes.len();
    let (placed, parents, document) = (vec![None; count], vec![None; count], &document);
    let builder =
        Builder { session, document, graph, materials, meshes, placed, parents, pliables };
    builder.build().map_err(|cause| Error::new(path, None, cause))
}

impl Builder<'_> {
    fn build(mut self) -> Checked<Graph> {
        let root = &self.document.root;
        for (number, node) in root.nodes.iter().enumerate() {
            for &child in node.children.iter().flatten() {
                get(&root.nodes, child, "node")?;
                if let Some(other) = self.parents[child.value()].replace(number) {
                    return Err(format!(
                        "node {child} is a child of both node {other} and node {number}"
                    ));
                }
            }
        }
        let tops: Vec<Index<json::Node>> = match root.scenes.is_empty() {
            true => (0..)
                .zip(&self.parents)
                .filter(|it| it.1.is_none())
                .map(|it| Index::new(it.0))
                .collect(),
            false => get(&root.scenes, root.scene.unwrap_or(Index::new(0)), "scene")?.nodes.clone(),
        };
        let mut waiting: Vec<_> =
            tops.into_iter().rev().map(|top| (top, self.graph.root(), 1)).collect();
        while let Some((index, parent, depth)) = waiting.pop() {
            self.session.limits.allow_depth(depth)?;
            self.session.limits.allow_nodes(self.graph.nodes().len() as u64)?;
            let node = get(&root.nodes, index, "node")?;
            let id = self
                .place(index.value(), node, parent)
                .map_err(|it| format!("node {index}: {it}"))?;
            waiting
                .extend(node.children.iter().flatten().rev().map(|&child| (child, id, depth + 1)));
        }
        self.session.limits.check(&self.graph)?;

        let weights = animation::play(self.session, self.document, &self.placed, &mut self.graph)?;
        for (shape, pliable, number) in std::mem::take(&mut self.pliables) {
            let bend = self.bend(shape, pliable, number, weights.get(&number).cloned());
            self.graph.interpolators.push(bend.map_err(|it| format!("node {number}: {it}"))?);
        }
        self.graph.set_time(0.0);
        light::expose(&mut self.graph);
        Ok(self.graph)
    }

    /// Adds a node's transform and what it holds, but not its children.
    fn place(&mut self, number: usize, node: &json::Node, parent: NodeId) -> Checked<NodeId> {
        let root = &self.document.root;
        let name = |own: &Option<String>| node.name.clone().or(own.clone()).unwrap_or_default();
        let id = self.graph.add(parent, Node::named(name(&None), transform(node)));
        if self.placed[number].replace(id).is_some() {
            return Err("it lies inside itself, or twice in the scene".into());
        }
        if let Some(index) = node.camera {
            let camera = get(&root.cameras, index, "camera")?;
            self.graph.add(id, Node::named(name(&camera.name), viewpoint(camera)?));
        }
        if let Some(used) = node.extensions.as_ref().and_then(|it| it.khr_lights_punctual.as_ref())
        {
            let all = root.extensions.as_ref().and_then(|it| it.khr_lights_punctual.as_ref());
            self.graph.add(
                id,
                light::light(get(all.map_or(&[], |it| &it.lights), used.light, "light")?)?,
            );
        }
        let Some(index) = node.mesh else { return Ok(id) };
        let mesh = get(&root.meshes, index, "mesh")?;
        if !self.meshes.contains_key(&index.value()) {
            let parts = self.parts(mesh).map_err(|cause| format!("mesh {index}: {cause}"))?;
            self.meshes.insert(index.value(), parts);
        }
        for Part { shape, pliable } in &self.meshes[&index.value()] {
            // Joints alone place a skinned mesh.
            let is_skinned =
                node.skin.is_some() && pliable.as_ref().is_some_and(|it| !it.influences.is_empty());
            let parent = if is_skinned { self.graph.root() } else { id };
            let shape = self
                .graph
                .add(parent, Node::named(mesh.name.clone().unwrap_or_default(), shape.clone()));
            self.pliables.extend(pliable.clone().map(|pliable| (shape, pliable, number)));
        }
        Ok(id)
    }

    fn parts(&mut self, mesh: &json::Mesh) -> Checked<Vec<Part>> {
        let parts = mesh.primitives.iter().map(|primitive| {
            let surface =
                self.materials.surface(self.session, self.document, primitive.material)?;
            mesh::part(self.document, primitive, surface)
        });
        parts.filter_map(Checked::transpose).collect()
    }

    /// The interpolator that poses a shape, once the joints have moved.
    fn bend(
        &self,
        shape: NodeId,
        pliable: Arc<Pliable>,
        number: usize,
        weights: Option<Weights>,
    ) -> Checked<Interpolator> {
        let root = &self.document.root;
        let node = &root.nodes[number];
        self.document.charge(6 * pliable.rest.positions().len())?;
        let joints =
            node.skin.map_or(Ok(Vec::new()), |it| self.joints(get(&root.skins, it, "skin")?))?;
        let (clock, weights) = weights.unwrap_or_else(|| {
            let of_mesh = node.mesh.and_then(|it| root.meshes[it.value()].weights.as_ref());
            let still =
                node.weights.as_ref().or(of_mesh).into_iter().flatten().map(|&it| f64::from(it));
            (Clock::repeating(1.0), Track::even([still.collect()]).into())
        });
        Ok(Interpolator::from_fn(clock, move |graph, fraction| {
            let matrices: Vec<DAffine3> = joints.iter().map(|joint| joint.matrix(graph)).collect();
            let posed = pliable.posed(&weights.at(fraction).unwrap_or_default(), &matrices);
            if let (Some(shape), Ok(posed)) = (graph.edit::<Shape>(shape), posed) {
                shape.mesh.update(posed);
            }
        }))
    }

    fn joints(&self, skin: &json::Skin) -> Checked<Vec<Joint>> {
        let matrices =
            skin.inverse_bind_matrices.map_or(Ok(Vec::new()), |it| self.document.read(it))?;
        let joints = skin.joints.iter().enumerate().map(|(number, &joint)| {
            get(&self.document.root.nodes, joint, "node")?;
            let ancestors = std::iter::successors(Some(joint.value()), |&it| self.parents[it]);
            let chain = ancestors.map_while(|it| self.placed[it]).collect();
            Ok(Joint {
                chain,
                inverse_bind: matrices.get(number).map_or(DAffine3::IDENTITY, affine),
            })
        });
        joints.collect()
    }
}

fn affine(columns: &[f64; 16]) -> DAffine3 {
    DAffine3::from_mat4(DMat4::from_cols_array(columns))
}

fn transform(node: &json::Node) -> Transform {
    let vector = |it: [f32; 3]| DVec3::from(it.map(f64::from));
    let rotation = Vec4::from(node.rotation.unwrap_or_default().0).as_dvec4();
    Transform {
        translation: node.translation.map_or(DVec3::ZERO, vector),
        rotation: rotation.try_normalize().map_or(DQuat::IDENTITY, DQuat::from_vec4),
        scale: node.scale.map_or(DVec3::ONE, vector),
        matrix: node.matrix.map_or(DAffine3::IDENTITY, |it| affine(&it.map(f64::from))),
        ..Transform::default()
    }
}

fn viewpoint(camera: &json::Camera) -> Checked<Viewpoint> {
    let (lens, near) = match (&camera.perspective, &camera.orthographic) {
        (Some(it), _) => (Lens::VerticalAngle(it.yfov.into()), it.znear),
        (_, Some(it)) if it.ymag != 0.0 => {
            (Lens::Parallel(2.0 * f64::from(it.ymag.abs())), it.znear)
        }
        _ => return Err("its camera has no projection".into()),
    };
    Ok(Viewpoint { lens, near: Some(near.into()), ..Viewpoint::default() })
}
