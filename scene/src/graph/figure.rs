//! Geometry as files give it: polygons whose corners index each attribute separately.

use std::ops::Range;
use std::sync::Arc;

use glam::{DVec3, Vec2, Vec3, Vec4};

use super::mesh::check_index;
use super::{Bounds, Mesh, MeshError, Primitive, normals, triangulate};

/// A corner shares a vertex with one of so many made last at its point, so that a huge fan takes
/// linear time.
const MAX_COMPARED: usize = 16;

/// Polygons, polylines or points, from which a [`Mesh`] is made.
///
/// ```
/// use sinopia_scene::graph::{Corner, Figure, Primitive};
///
/// let mut roof = Figure::new(Primitive::Triangles);
/// let section = [[-1.0, 0.0], [0.0, 1.0], [1.0, 0.0]];
/// roof.points = section.iter().flat_map(|&[x, y]| [[x, y, 0.0].into(), [x, y, 1.0].into()]).collect();
/// roof.push([0, 1, 3, 2].map(Corner::at));
/// roof.push([2, 3, 5, 4].map(Corner::at));
/// assert_eq!(roof.mesh()?.positions().len(), 8); // The ridge is sharp.
/// roof.crease_angle = 2.0;
/// assert_eq!(roof.mesh()?.positions().len(), 6); // Now it is smooth.
/// # Ok::<(), sinopia_scene::graph::MeshError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Figure {
    /// What the runs of corners become: triangles from polygons, lines from polylines, or points.
    pub primitive: Primitive,
    /// The positions.
    pub points: Arc<[DVec3]>,
    /// The normals. A polygon's corner that has none gets one from the faces at its point.
    pub normals: Arc<[Vec3]>,
    /// The colours. A corner that has none is white, if any has one.
    pub colours: Arc<[Vec4]>,
    /// The texture coordinates. A corner that has none is at (0, 0), if any has one.
    pub coordinates: Arc<[Vec2]>,
    /// Faces whose normals differ by less than this are shaded smoothly where they share a point.
    pub crease_angle: f64,
    /// Whether polygons go clockwise as seen from the front.
    pub clockwise: bool,
    pub(super) corners: Vec<Corner>,
    /// Where each run of corners ends.
    ends: Vec<usize>,
}

/// Indices into a [`Figure`]'s arrays.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Corner {
    /// Its position.
    pub point: u32,
    /// Its normal.
    pub normal: Option<u32>,
    /// Its colour.
    pub colour: Option<u32>,
    /// Its texture coordinates.
    pub coordinate: Option<u32>,
}

impl Corner {
    /// One with a position alone.
    pub fn at(point: u32) -> Self {
        Self { point, ..Self::default() }
    }
}

#[derive(Clone, Copy, PartialEq)]
struct Vertex {
    point: u32,
    normal: Vec3,
    colour: Option<u32>,
    coordinate: Option<u32>,
}

impl Figure {
    /// An empty one, with sharp edges.
    pub fn new(primitive: Primitive) -> Self {
        Self { primitive, ..Self::default() }
    }

    /// Adds a polygon, a polyline or some points. One with too few corners is left out.
    pub fn push(&mut self, corners: impl IntoIterator<Item = Corner>) {
        let start = self.corners.len();
        self.corners.extend(corners);
        match self.corners.len() - start >= self.primitive.corners() {
            true => self.ends.push(self.corners.len()),
            false => self.corners.truncate(start),
        }
    }

    /// The corners of all that was added.
    pub fn corners(&self) -> &[Corner] {
        &self.corners
    }

    pub(super) fn runs(&self) -> impl Iterator<Item = Range<usize>> {
        [0].iter().chain(&self.ends).zip(&self.ends).map(|(&start, &end)| start..end)
    }

    /// Cuts the polygons into triangles, computes missing normals, and shares equal vertices.
    pub fn mesh(&self) -> Result<Mesh, MeshError> {
        self.check()?;
        let (vertices, vertex_of) = self.vertices();
        let points = || vertices.iter().map(|vertex| self.points[vertex.point as usize]);
        let origin =
            if vertices.is_empty() { DVec3::ZERO } else { Bounds::around(points()).centre() };
        let positions: Arc<[Vec3]> = points().map(|point| (point - origin).as_vec3()).collect();
        let mut mesh = Mesh::new(self.primitive, positions, self.indices(&vertex_of))?;
        mesh.set_origin(origin);
        if self.primitive == Primitive::Triangles
            || self.corners.iter().any(|it| it.normal.is_some())
        {
            mesh.set_normals(vertices.iter().map(|vertex| vertex.normal).collect::<Arc<_>>())?;
        }
        if let Some(colours) = gather(&vertices, |it| it.colour, &self.colours, Vec4::ONE) {
            mesh.set_colours(colours)?;
        }
        if let Some(places) = gather(&vertices, |it| it.coordinate, &self.coordinates, Vec2::ZERO) {
            mesh.set_coordinates(places)?;
        }
        Ok(mesh)
    }

    fn check(&self) -> Result<(), MeshError> {
        for corner in &self.corners {
            for (array, index, count) in [
                ("points", Some(corner.point), self.points.len()),
                ("normals", corner.normal, self.normals.len()),
                ("colours", corner.colour, self.colours.len()),
                ("texture coordinates", corner.coordinate, self.coordinates.len()),
            ] {
                index.map_or(Ok(()), |index| check_index(array, index, count))?;
            }
        }
        Ok(())
    }

    /// The corners' numbers, in the order of their points.
    fn by_point(&self) -> Vec<u32> {
        let mut order: Vec<u32> = (0..self.corners.len() as u32).collect();
        if self.points.len() > self.corners.len() {
            order.sort_by_key(|&corner| self.corners[corner as usize].point);
            return order;
        }
        let mut next = vec![0; self.points.len() + 1];
        self.corners.iter().for_each(|corner| next[corner.point as usize + 1] += 1);
        (1..next.len()).for_each(|point| next[point] += next[point - 1]);
        for (number, corner) in (0..).zip(&self.corners) {
            let place: &mut u32 = &mut next[corner.point as usize];
            order[*place as usize] = number;
            *place += 1;
        }
        order
    }

    /// The distinct vertices, and which of them each corner is.
    fn vertices(&self) -> (Vec<Vertex>, Vec<u32>) {
        let given = |corner: &Corner| {
            corner.normal.map(|index| self.normals[index as usize]).filter(|&it| it != Vec3::ZERO)
        };
        let computes = self.primitive == Primitive::Triangles
            && self.corners.iter().any(|corner| given(corner).is_none());
        let facets = if computes { normals::facets(self) } else { Vec::new() };
        // Past a straight angle every edge is smooth, even between faces that lie back to back.
        let crease = if self.crease_angle < 3.0 { self.crease_angle.cos() as f32 } else { -2.0 };

        let (mut vertices, mut vertex_of) = (Vec::new(), vec![0; self.corners.len()]);
        let mut around = Vec::new();
        let point = |&corner: &u32| self.corners[corner as usize].point;
        for meeting in self.by_point().chunk_by(|a, b| point(a) == point(b)) {
            around.clear();
            around.extend(meeting.iter().filter_map(|&corner| facets.get(corner as usize)));
            for (place, &number) in meeting.iter().enumerate() {
                let corner @ Corner { point, colour, coordinate, .. } =
                    self.corners[number as usize];
                let computed = || Some(normals::blend(*around.get(place)?, &around, crease));
                let normal = given(&corner).or_else(computed).unwrap_or(Vec3::Z);
                let vertex = Vertex { point, normal, colour, coordinate };
                let mut recent =
                    vertices.len().saturating_sub(place.min(MAX_COMPARED))..vertices.len();
                let found = recent.find(|&other| vertices[other] == vertex);
                vertex_of[number as usize] = found.unwrap_or_else(|| {
                    vertices.push(vertex);
                    vertices.len() - 1
                }) as u32;
            }
        }
        (vertices, vertex_of)
    }

    fn indices(&self, vertex_of: &[u32]) -> Vec<u32> {
        let (mut indices, mut points) = (Vec::new(), Vec::new());
        for run in self.runs() {
            let vertices = &vertex_of[run.clone()];
            match self.primitive {
                Primitive::Points => indices.extend(vertices),
                Primitive::Lines => indices.extend(vertices.windows(2).flatten()),
                Primitive::Triangles => {
                    points.clear();
                    points
                        .extend(self.corners[run].iter().map(|it| self.points[it.point as usize]));
                    triangulate(&points, |[a, b, c]| {
                        let corners = if self.clockwise { [a, c, b] } else { [a, b, c] };
                        indices.extend(corners.map(|corner| vertices[corner]));
                    });
                }
            }
        }
        indices
    }
}

/// One attribute of each vertex, if any has it.
fn gather<T: Copy>(
    vertices: &[Vertex],
    index: impl Fn(&Vertex) -> Option<u32>,
    values: &[T],
    default: T,
) -> Option<Arc<[T]>> {
    let value = |vertex| index(vertex).map_or(default, |index| values[index as usize]);
    vertices.iter().any(|it| index(it).is_some()).then(|| vertices.iter().map(value).collect())
}
