//! Geometry as it is drawn: arrays of vertices, and indices into them.

use std::fmt;
use std::sync::Arc;

use glam::{DVec3, Vec2, Vec3, Vec4};

use super::Bounds;

/// What a mesh or a figure is made of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Primitive {
    /// Points.
    Points,
    /// Lines.
    Lines,
    /// Triangles, whose corners go counter-clockwise as seen from the front.
    #[default]
    Triangles,
}

impl Primitive {
    /// How many indices each takes.
    pub fn corners(self) -> usize {
        match self {
            Self::Points => 1,
            Self::Lines => 2,
            Self::Triangles => 3,
        }
    }
}

/// Why geometry was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MeshError {
    /// An index names something that is not there.
    #[error("index {index} is past the last of the {count} {array}")]
    Index {
        /// What it indexes, such as "points".
        array: &'static str,
        /// The index, counting from 0.
        index: u32,
        /// The array's length.
        count: usize,
    },
    /// An array has not one element for each vertex.
    #[error("there are {count} {array} for {vertices} vertices")]
    Length {
        /// What it holds, such as "normals".
        array: &'static str,
        /// Its length.
        count: usize,
        /// The length that it needs.
        vertices: usize,
    },
    /// A position is infinite or not a number.
    #[error("a position is not a finite number")]
    NotFinite,
}

/// Points, lines or triangles. Clones share the arrays, and replacing one leaves the others shared.
#[derive(Clone)]
pub struct Mesh {
    primitive: Primitive,
    origin: DVec3,
    /// Without the origin.
    bounds: Bounds,
    has_alpha: bool,
    pub(crate) indices: Arc<[u32]>,
    pub(crate) positions: Arc<[Vec3]>,
    pub(crate) normals: Option<Arc<[Vec3]>>,
    pub(crate) colours: Option<Arc<[Vec4]>>,
    pub(crate) coordinates: Option<Arc<[Vec2]>>,
}

pub(super) fn check_index(array: &'static str, index: u32, count: usize) -> Result<(), MeshError> {
    if (index as usize) < count { Ok(()) } else { Err(MeshError::Index { array, index, count }) }
}

fn bounds_of(positions: &[Vec3]) -> Result<Bounds, MeshError> {
    let is_finite = positions.iter().all(|position| position.is_finite());
    let bounds = Bounds::around(positions.iter().map(|it| it.as_dvec3()));
    if is_finite { Ok(bounds) } else { Err(MeshError::NotFinite) }
}

impl Mesh {
    /// A mesh with positions alone. Indices that are too few for a last primitive are ignored.
    pub fn new(
        primitive: Primitive,
        positions: impl Into<Arc<[Vec3]>>,
        indices: impl Into<Arc<[u32]>>,
    ) -> Result<Self, MeshError> {
        let (positions, indices) = (positions.into(), indices.into());
        indices.iter().try_for_each(|&index| check_index("positions", index, positions.len()))?;
        let (origin, bounds) = (DVec3::ZERO, bounds_of(&positions)?);
        let (has_alpha, normals, colours, coordinates) = Default::default();
        Ok(Self {
            primitive,
            origin,
            bounds,
            has_alpha,
            indices,
            positions,
            normals,
            colours,
            coordinates,
        })
    }

    fn fitting<T>(&self, array: &'static str, values: Arc<[T]>) -> Result<Arc<[T]>, MeshError> {
        let (count, vertices) = (values.len(), self.positions.len());
        if count == vertices {
            Ok(values)
        } else {
            Err(MeshError::Length { array, count, vertices })
        }
    }

    /// Moves every vertex.
    pub fn set_positions(&mut self, positions: impl Into<Arc<[Vec3]>>) -> Result<(), MeshError> {
        let positions = self.fitting("positions", positions.into())?;
        (self.bounds, self.positions) = (bounds_of(&positions)?, positions);
        Ok(())
    }

    /// Gives each vertex a normal, of any length.
    pub fn set_normals(&mut self, normals: impl Into<Arc<[Vec3]>>) -> Result<(), MeshError> {
        self.normals = Some(self.fitting("normals", normals.into())?);
        Ok(())
    }

    /// Gives each vertex a colour and an opacity.
    pub fn set_colours(&mut self, colours: impl Into<Arc<[Vec4]>>) -> Result<(), MeshError> {
        let colours = self.fitting("colours", colours.into())?;
        self.has_alpha = colours.iter().any(|colour| colour.w < 1.0);
        self.colours = Some(colours);
        Ok(())
    }

    /// Gives each vertex a place in the textures.
    pub fn set_coordinates(&mut self, places: impl Into<Arc<[Vec2]>>) -> Result<(), MeshError> {
        self.coordinates = Some(self.fitting("texture coordinates", places.into())?);
        Ok(())
    }

    /// Sets the point that positions count from, so that a mesh far away loses no precision.
    pub fn set_origin(&mut self, origin: DVec3) {
        self.origin = origin;
    }

    /// Becomes another mesh, but keeps each array that would not change.
    pub fn update(&mut self, mut new: Self) {
        fn keep<T: Clone + PartialEq>(old: &T, new: &mut T) {
            if old == new {
                new.clone_from(old);
            }
        }
        keep(&self.indices, &mut new.indices);
        keep(&self.positions, &mut new.positions);
        keep(&self.normals, &mut new.normals);
        keep(&self.colours, &mut new.colours);
        keep(&self.coordinates, &mut new.coordinates);
        *self = new;
    }

    /// What it is made of.
    pub fn primitive(&self) -> Primitive {
        self.primitive
    }

    /// How many of those it has.
    pub fn len(&self) -> usize {
        self.indices.len() / self.primitive.corners()
    }

    /// Whether it has none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The vertices of each primitive in turn.
    pub fn indices(&self) -> &[u32] {
        &self.indices[..self.len() * self.primitive.corners()]
    }

    /// The point that positions count from.
    pub fn origin(&self) -> DVec3 {
        self.origin
    }

    /// Each vertex's position.
    pub fn positions(&self) -> &[Vec3] {
        &self.positions
    }

    /// Each vertex's normal.
    pub fn normals(&self) -> Option<&[Vec3]> {
        self.normals.as_deref()
    }

    /// Each vertex's colour and opacity.
    pub fn colours(&self) -> Option<&[Vec4]> {
        self.colours.as_deref()
    }

    /// Each vertex's place in the textures.
    pub fn coordinates(&self) -> Option<&[Vec2]> {
        self.coordinates.as_deref()
    }

    /// Whether some vertex is not opaque.
    pub fn has_alpha(&self) -> bool {
        self.has_alpha
    }

    /// The box around its vertices.
    pub fn bounds(&self) -> Bounds {
        Bounds { low: self.bounds.low + self.origin, high: self.bounds.high + self.origin }
    }
}

impl fmt::Debug for Mesh {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Mesh({} {:?}, {} vertices)", self.len(), self.primitive, self.positions.len())
    }
}
