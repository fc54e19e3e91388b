//! Picking by ray.

use glam::{DAffine3, DVec3};

use super::{Bounds, Graph, Kind, NodeId, Primitive, Shape, Viewpoint};

/// Half a line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ray {
    /// Where it starts.
    pub origin: DVec3,
    /// Where it goes. Distances count in lengths of this.
    pub direction: DVec3,
}

/// Where a ray meets a shape.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// The shape's node.
    pub shape: NodeId,
    /// The nodes from the root to the shape, which tell the uses of a shared one apart.
    pub path: Vec<NodeId>,
    /// The number of the mesh's triangle.
    pub triangle: usize,
    /// How far along the ray it lies.
    pub distance: f64,
    /// The point, in the world.
    pub point: DVec3,
}

impl Ray {
    fn transformed(&self, by: &DAffine3) -> Self {
        let origin = by.transform_point3(self.origin);
        Self { origin, direction: by.transform_vector3(self.direction) }
    }

    fn meets(&self, bounds: &Bounds) -> bool {
        // A ray along a flat box's edge must not be lost to rounding.
        let margin = bounds.reach().max_element() * 1e-9;
        let [from, to] = [bounds.low - margin, bounds.high + margin]
            .map(|corner| (corner - self.origin) / self.direction);
        !bounds.is_empty() && from.min(to).max_element().max(0.0) <= from.max(to).min_element()
    }

    /// The distance to a triangle's front, or to either side, by Cramer's rule.
    fn distance(&self, [a, b, c]: [DVec3; 3], two_sided: bool) -> Option<f64> {
        let (normal, offset) = ((b - a).cross(c - a), self.origin - a);
        let (facing, swept) = (-self.direction.dot(normal), offset.cross(self.direction));
        let [u, v, distance] =
            [(c - a).dot(swept), (a - b).dot(swept), offset.dot(normal)].map(|it| it / facing);
        let is_inside = u >= 0.0 && v >= 0.0 && u + v <= 1.0;
        (is_inside && distance >= 0.0 && (two_sided || facing > 0.0)).then_some(distance)
    }

    /// The nearest triangle of a shape, and its distance.
    fn nearest(&self, Shape { mesh, appearance }: &Shape) -> Option<(usize, f64)> {
        let ray = Self { origin: self.origin - mesh.origin(), ..*self };
        let indices = if mesh.primitive() == Primitive::Triangles { mesh.indices() } else { &[] };
        let hits = indices.as_chunks().0.iter().enumerate().filter_map(|(number, corners)| {
            let corners = corners.map(|index: u32| mesh.positions()[index as usize].as_dvec3());
            Some((number, ray.distance(corners, appearance.two_sided)?))
        });
        hits.min_by(|a, b| a.1.total_cmp(&b.1))
    }
}

impl Graph {
    /// Each shape whose drawn triangles a ray meets, nearest first. The eye turns billboards and
    /// chooses levels of detail, as it does in a picture.
    ///
    /// ```
    /// use sinopia_scene::graph::{Appearance, Graph, Mesh, Shape, Viewpoint};
    ///
    /// let mut graph = Graph::new();
    /// let cube = graph.add(graph.root(), Shape::new(Mesh::cuboid([2.0; 3]), Appearance::default()));
    /// let eye = Viewpoint::looking_at([0.0, 0.0, 5.0], [0.0; 3]);
    /// let hits = graph.pick(eye.ray([640, 480], [320.0, 240.0]), &eye);
    /// assert_eq!((hits[0].shape, hits[0].distance), (cube, 4.0));
    /// ```
    pub fn pick(&self, ray: Ray, eye: &Viewpoint) -> Vec<Hit> {
        let mut hits = Vec::new();
        self.walk(Some(eye), |visit| {
            let local = ray.transformed(&visit.world.inverse());
            let is_met = local.meets(&self.bounds(visit.id));
            if let (true, Kind::Shape(shape)) = (is_met, visit.kind) {
                hits.extend(local.nearest(shape).map(|(triangle, distance)| {
                    let point = ray.origin + ray.direction * distance;
                    Hit { shape: visit.id, path: visit.path.into(), triangle, distance, point }
                }));
            }
            is_met
        });
        hits.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        hits
    }
}
