//! Morph targets and skins. The host bends the mesh, so every configuration draws them.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3, Vec3, Vec4};

use super::mesh::flat_normals;
use crate::graph::{Bounds, Graph, Kind, Mesh, MeshError, NodeId};

/// How far a morph target moves each vertex. An array that it lacks is empty.
pub(super) struct Target {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
}

/// Four of the joints that pull each vertex.
pub(super) struct Influence {
    pub joints: Vec<[u16; 4]>,
    pub weights: Vec<Vec4>,
}

/// A mesh that can bend.
pub(super) struct Pliable {
    pub rest: Mesh,
    /// Whether its normals are those of its triangles.
    pub is_flat: bool,
    pub targets: Vec<Target>,
    pub influences: Vec<Influence>,
}

pub(super) struct Joint {
    /// The transforms from the joint up to the root.
    pub chain: Vec<NodeId>,
    pub inverse_bind: DAffine3,
}

impl Joint {
    /// From the mesh's space to the world.
    pub fn matrix(&self, graph: &Graph) -> DAffine3 {
        self.chain.iter().fold(self.inverse_bind, |below, &id| {
            match graph.get(id).map(|it| &it.kind) {
                Some(Kind::Transform(transform)) => transform.to_affine() * below,
                _ => below,
            }
        })
    }
}

impl Pliable {
    /// The mesh with these weights of its targets, and these matrices of its joints, if any.
    pub fn posed(&self, weights: &[f64], joints: &[DAffine3]) -> Result<Mesh, MeshError> {
        let rest = &self.rest;
        let mut points: Vec<DVec3> =
            rest.positions().iter().map(|it| rest.origin() + it.as_dvec3()).collect();
        let mut normals: Vec<DVec3> =
            rest.normals().unwrap_or_default().iter().map(|it| it.as_dvec3()).collect();
        for (target, &weight) in
            self.targets.iter().zip(weights).filter(|(_, weight)| **weight != 0.0)
        {
            for (values, shifts) in
                [(&mut points, &target.positions), (&mut normals, &target.normals)]
            {
                values
                    .iter_mut()
                    .zip(shifts)
                    .for_each(|(value, shift)| *value += shift.as_dvec3() * weight);
            }
        }
        for (vertex, point) in points.iter_mut().enumerate() {
            if let Some(matrix) = self.pull(vertex, joints) {
                *point = matrix.transform_point3(*point);
                normals
                    .get_mut(vertex)
                    .into_iter()
                    .for_each(|it| *it = matrix.transform_vector3(*it));
            }
        }

        let (mut mesh, origin) = (rest.clone(), Bounds::around(points.iter().copied()).centre());
        mesh.set_origin(origin);
        mesh.set_positions(points.iter().map(|it| (it - origin).as_vec3()).collect::<Arc<_>>())?;
        if self.is_flat {
            mesh.set_normals(flat_normals(mesh.positions()))?;
        } else if !normals.is_empty() {
            mesh.set_normals(normals.iter().map(|it| it.as_vec3()).collect::<Arc<_>>())?;
        }
        Ok(mesh)
    }

    /// The weighted mean of the joints that pull a vertex, if any does.
    fn pull(&self, vertex: usize, joints: &[DAffine3]) -> Option<DAffine3> {
        let (mut linear, mut shift, mut total) = (DMat3::ZERO, DVec3::ZERO, 0.0);
        for Influence { joints: numbers, weights } in &self.influences {
            for (number, weight) in
                numbers[vertex].into_iter().zip(weights[vertex].as_dvec4().to_array())
            {
                if let Some(joint) = joints.get(usize::from(number)) {
                    linear += joint.matrix3 * weight;
                    shift += joint.translation * weight;
                    total += weight;
                }
            }
        }
        (total > 0.0).then(|| DAffine3::from_mat3_translation(linear / total, shift / total))
    }
}
