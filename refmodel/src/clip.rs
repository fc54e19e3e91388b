//! Clips primitives to the frustum and to the user's planes (GL 1.2.1, 2.11).
//!
//! Planes are always taken in one order, and a crossing depends on its edge's two ends alone, so
//! triangles that share an edge share its new vertices and meshes do not crack. Filled polygons
//! are clipped in x and y only at a guard band of twice the viewport, which few of them reach.

use crate::scaled::{abs, add, canonical, less, mad, mul, negate, reciprocal};
use crate::vertex_engine::Vertex;
use alloc::vec::Vec;
use core::array::from_fn;
use isa::format::Scaled;
use isa::vertex::{CLIP_PLANES, Output};

const FRUSTUM_PLANES: usize = 6;
const GUARD_BAND: Scaled = Scaled::from_f32(2.0);

/// What primitives are clipped to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Volume {
    /// The user clip planes that are on.
    pub user_planes: [bool; CLIP_PLANES],
    /// Whether x and y are clipped at the guard band, and not at the frustum.
    pub guard_band: bool,
}

/// A set of planes, a bit for each: near, far, left, right, bottom, top, then the user's.
pub type Outcode = u16;

#[derive(Clone, Copy)]
enum Plane {
    Frustum { axis: usize, upper: bool, guarded: bool },
    User(usize),
}

impl Plane {
    /// The position of the plane along its axis at this vertex's w.
    #[inline]
    fn limit(vertex: &Vertex, upper: bool, guarded: bool) -> Scaled {
        let w = vertex[Output::Position][3];
        let reach = if guarded { mul(w, GUARD_BAND) } else { w };
        if upper { reach } else { negate(reach) }
    }

    /// Two values, of which the first is the lesser if the vertex is outside.
    #[inline]
    fn sides(self, vertex: &Vertex) -> (Scaled, Scaled) {
        match self {
            Self::Frustum { axis, upper, guarded } => {
                let limit = Self::limit(vertex, upper, guarded);
                let coordinate = vertex[Output::Position][axis];
                if upper { (limit, coordinate) } else { (coordinate, limit) }
            }
            Self::User(plane) => {
                let (output, lane) = Output::clip_distance(plane);
                (vertex[output][lane], Scaled::ZERO)
            }
        }
    }

    #[inline]
    fn excludes(self, vertex: &Vertex) -> bool {
        let (first, second) = self.sides(vertex);
        less(first, second)
    }

    fn distance(self, vertex: &Vertex) -> Scaled {
        let (first, second) = self.sides(vertex);
        abs(add(first, negate(second)))
    }

    /// Where an edge crosses the plane. Starting from the nearer end keeps the digits that matter
    /// when the other is far away, and leaves a value that both ends share unchanged.
    fn crossing(self, between: Between, inside: &Vertex, outside: &Vertex) -> Vertex {
        let (within, beyond) = (self.distance(inside), self.distance(outside));
        let (from, to, distance) = if less(beyond, within) {
            (outside, inside, beyond)
        } else {
            (inside, outside, within)
        };
        let t = mul(distance, reciprocal(add(within, beyond)));
        let mut vertex = between(from, to, t);
        // Between two distant ends, rounding alone could leave the vertex anywhere.
        if let Self::Frustum { axis, upper, guarded } = self {
            vertex[Output::Position][axis] = Self::limit(&vertex, upper, guarded);
        }
        vertex
    }
}

/// Finds the vertex that lies a share of the way from one to another.
pub(crate) type Between = fn(&Vertex, &Vertex, Scaled) -> Vertex;

pub(crate) fn between(from: &Vertex, to: &Vertex, share: Scaled) -> Vertex {
    let blend = |from: Scaled, to: Scaled| match from == to {
        true => canonical(from),
        false => mad(share, add(to, negate(from)), from),
    };
    Vertex(from_fn(|at| from_fn(|lane| blend(from.0[at][lane], to.0[at][lane]))))
}

impl Volume {
    /// The planes that are on, in the order in which they are applied, with their bits.
    #[inline]
    fn planes(&self) -> impl Iterator<Item = (usize, Plane)> {
        let frustum = (0..FRUSTUM_PLANES).map(|bit| {
            let axis = [2, 0, 1][bit / 2];
            (
                bit,
                Plane::Frustum { axis, upper: bit % 2 == 1, guarded: self.guard_band && axis < 2 },
            )
        });
        let user = (0..CLIP_PLANES).filter(|&plane| self.user_planes[plane]);
        frustum.chain(user.map(|plane| (FRUSTUM_PLANES + plane, Plane::User(plane))))
    }

    /// The planes that a vertex is outside.
    #[inline]
    pub fn outcode(&self, vertex: &Vertex) -> Outcode {
        self.planes()
            .fold(0, |code, (bit, plane)| code | Outcode::from(plane.excludes(vertex)) << bit)
    }
}

/// Whether a point is kept.
pub fn point(volume: &Volume, vertex: &Vertex) -> bool {
    volume.outcode(vertex) == 0
}

/// What is left of a line.
pub fn line(volume: &Volume, ends: [Vertex; 2]) -> Option<[Vertex; 2]> {
    line_by(between, volume, ends)
}

pub(crate) fn line_by(
    between: Between,
    volume: &Volume,
    [mut start, mut end]: [Vertex; 2],
) -> Option<[Vertex; 2]> {
    for (_, plane) in volume.planes() {
        match (plane.excludes(&start), plane.excludes(&end)) {
            (false, false) => {}
            (false, true) => end = plane.crossing(between, &start, &end),
            (true, false) => start = plane.crossing(between, &end, &start),
            (true, true) => return None,
        }
    }
    Some([start, end])
}

/// A polygon's vertex, and whether the edge that starts there is a boundary.
pub type Corner = (Vertex, bool);

/// What is left of a triangle: a polygon of up to 15 corners, or none.
///
/// A convex polygon leaves a plane once at most. One that does so twice lies in the plane to
/// within rounding, and is dropped, which bounds the hardware's storage.
pub fn triangle(volume: &Volume, corners: [Corner; 3]) -> Vec<Corner> {
    triangle_by(between, volume, corners)
}

pub(crate) fn triangle_by(between: Between, volume: &Volume, corners: [Corner; 3]) -> Vec<Corner> {
    let (mut polygon, mut kept) = (Vec::from(corners), Vec::new());
    for (_, plane) in volume.planes() {
        if !polygon.iter().any(|(vertex, _)| plane.excludes(vertex)) {
            continue;
        }
        kept.reserve(polygon.len() + 1);
        let mut exits = 0;
        for (corner, (next, _)) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
            let (here, boundary) = corner;
            match (plane.excludes(here), plane.excludes(next)) {
                (false, false) => kept.push(*corner),
                (false, true) => {
                    kept.push(*corner);
                    kept.push((plane.crossing(between, here, next), true));
                    exits += 1;
                }
                (true, false) => kept.push((plane.crossing(between, next, here), *boundary)),
                (true, true) => {}
            }
        }
        if exits != 1 {
            return Vec::new();
        }
        polygon.clear();
        core::mem::swap(&mut polygon, &mut kept);
    }
    polygon
}
