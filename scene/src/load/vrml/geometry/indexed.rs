//! `IndexedFaceSet`, `IndexedLineSet` and `PointSet` (VRML97, 6.23, 6.24 and 6.36).

use std::sync::Arc;

use glam::{DVec3, Vec2};

use super::attribute::{Attributes, Site, checked};
use super::{Needs, surface};
use crate::graph::{Figure, Mesh, Primitive};
use crate::load::Result;
use crate::load::vrml::world::Node;

/// What ends a face or a polyline in `coordIndex`.
const END: i32 = -1;

pub fn positions(node: Node) -> Arc<[DVec3]> {
    node.child("coord").map(|coord| coord.numbers("point").points()).unwrap_or_default()
}

pub fn faces(node: Node, needs: Needs) -> Result<Figure> {
    let mut figure = surface(node);
    let attributes = Attributes::of_surface(node, needs, &mut figure);
    with_runs(figure, node, &attributes)
}

pub fn lines(node: Node) -> Result<Figure> {
    let mut figure = Figure::new(Primitive::Lines);
    let attributes = Attributes::colours_of(node, &mut figure);
    with_runs(figure, node, &attributes)
}

pub fn points(node: Node) -> Result<Figure> {
    let mut figure = Figure::new(Primitive::Points);
    let attributes = Attributes::colours_of(node, &mut figure);
    figure.points = positions(node);
    let corner = |point| attributes.corner(Site { corner: point, face: 0, point });
    figure.push((0..figure.points.len()).map(corner).collect::<Result<Vec<_>>>()?);
    Ok(figure)
}

/// Adds the faces or polylines of `coordIndex`. A node with no points is empty, not broken, since a
/// route or a script may be meant to bring them.
fn with_runs(mut figure: Figure, node: Node, attributes: &Attributes) -> Result<Figure> {
    figure.points = positions(node);
    if figure.points.is_empty() {
        return Ok(figure);
    }
    let (mut start, mut face, mut corners) = (0, 0, Vec::new());
    for run in node.integers("coordIndex").split(|&index| index == END) {
        for (corner, &index) in (start..).zip(run) {
            let point = checked(node, "coordIndex", index, figure.points.len())? as usize;
            corners.push(attributes.corner(Site { corner, face, point })?);
        }
        figure.push(corners.drain(..));
        start += run.len() + 1;
        face += usize::from(!run.is_empty());
    }
    Ok(figure)
}

/// How many primitives `coordIndex` gives. Runs too short for one still take time, so they count.
pub fn primitives(node: Node, primitive: Primitive) -> u64 {
    let (indices, corners) = (node.integers("coordIndex"), primitive.corners());
    let runs = indices.split(|&index| index == END);
    let whole: usize = runs.map(|run| run.len().saturating_sub(corners - 1)).sum();
    whole.max(indices.len() / (corners + 1)) as u64
}

/// Texture coordinates from the box around a mesh: s goes from 0 to 1 along its longest side, and t
/// at the same rate along the next. Of equal sides x comes first, and then y.
pub fn default_coordinates(mesh: &Mesh) -> Arc<[Vec2]> {
    let bounds = mesh.bounds();
    let (low, size) = (bounds.low - mesh.origin(), bounds.high - bounds.low);
    // Sides that differ only by the rounding of positions are equal.
    let rank = |axis: usize| (size[axis] / size.max_element() * 1e5).round() as i64;
    let mut axes = [0, 1, 2];
    axes.sort_by_key(|&axis| std::cmp::Reverse(rank(axis)));
    let [s, t, _] = axes;
    let place = |position: DVec3| {
        let share = (position - low) / size[s].max(f64::MIN_POSITIVE);
        Vec2::new(share[s] as f32, share[t] as f32)
    };
    mesh.positions().iter().map(|position| place(position.as_dvec3())).collect()
}
