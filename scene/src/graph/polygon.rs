//! Cuts polygons into triangles.

use earcut::Earcut;
use glam::{DVec2, DVec3};

/// Twice a polygon's area, along its normal. It need not be convex or quite flat.
pub(super) fn area(points: &[DVec3]) -> DVec3 {
    let spokes = points.windows(2).map(|pair| (pair[0] - points[0], pair[1] - points[0]));
    spokes.map(|(from, to)| from.cross(to)).sum()
}

/// Cuts a polygon, convex or not, into triangles that wind as it does. Each is three of its corners'
/// numbers, which are given to `emit`.
///
/// ```
/// use sinopia_scene::{glam::DVec3, graph::triangulate};
///
/// let dart = [[0, 0], [2, 1], [4, 0], [2, 4]].map(|[x, y]| DVec3::new(x.into(), y.into(), 0.0));
/// let mut triangles = Vec::new();
/// triangulate(&dart, |triangle| triangles.push(triangle));
/// assert!(triangles.len() == 2 && triangles.iter().all(|it| it.contains(&1) && it.contains(&3)));
/// ```
pub fn triangulate(points: &[DVec3], mut emit: impl FnMut([usize; 3])) {
    let count = points.len();
    let concave_normal = (count > 3).then(|| area(points)).filter(|&normal| {
        let at = |corner: usize| points[corner % count];
        (0..count).any(|i| (at(i + 1) - at(i)).cross(at(i + 2) - at(i + 1)).dot(normal) < 0.0)
    });
    let Some(normal) = concave_normal.and_then(DVec3::try_normalize) else {
        return (2..count).for_each(|corner| emit([0, corner - 1, corner]));
    };
    let across = normal.any_orthonormal_vector();
    let up = normal.cross(across);
    let flat: Vec<DVec2> = points
        .iter()
        .map(|at| at - points[0])
        .map(|at| [at.dot(across), at.dot(up)].into())
        .collect();
    let mut corners: Vec<usize> = Vec::new();
    Earcut::new().earcut(flat.iter().map(|it| it.to_array()), &[], &mut corners);
    for &[a, b, c] in corners.as_chunks().0 {
        let is_reversed = (flat[b] - flat[a]).perp_dot(flat[c] - flat[a]) < 0.0;
        emit(if is_reversed { [a, c, b] } else { [a, b, c] });
    }
}
