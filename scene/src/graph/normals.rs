//! Computes the normals that a figure lacks.

use glam::{DVec3, Vec3};

use super::Figure;
use super::polygon::area;

/// The most faces that are blended at one point, so that a huge fan takes linear time.
const MAX_BLENDED: usize = 64;

/// A face as one of its corners sees it.
#[derive(Clone, Copy)]
pub(super) struct Facet {
    normal: Vec3,
    /// The corner's angle. As a weight it does not depend on how the surface is cut.
    angle: f32,
}

/// One for each of a figure's corners.
pub(super) fn facets(figure: &Figure) -> Vec<Facet> {
    let (mut facets, mut points) = (Vec::with_capacity(figure.corners.len()), Vec::new());
    let side = if figure.clockwise { -1.0 } else { 1.0 };
    for face in figure.runs() {
        points.clear();
        points.extend(figure.corners[face].iter().map(|it| figure.points[it.point as usize]));
        let normal = (area(&points) * side).normalize_or_zero().as_vec3();
        let edge = |from: usize, step: usize| -> DVec3 {
            (points[(from + step) % points.len()] - points[from]).normalize_or_zero()
        };
        facets.extend((0..points.len()).map(|corner| {
            let cosine = edge(corner, 1).dot(edge(corner, points.len() - 1)) as f32;
            Facet { normal, angle: cosine.clamp(-1.0, 1.0).acos() }
        }));
    }
    facets
}

/// The normal of a corner, from the facets at its point whose normals make a greater cosine with its
/// own than `crease`.
pub(super) fn blend(own: Facet, around: &[Facet], crease: f32) -> Vec3 {
    if crease >= 1.0 {
        return own.normal;
    }
    let sampled = around.iter().step_by(around.len().div_ceil(MAX_BLENDED));
    let smooth = sampled.filter(|other| other.normal.dot(own.normal) > crease);
    smooth.map(|it| it.normal * it.angle).sum::<Vec3>().normalize_or(own.normal)
}
