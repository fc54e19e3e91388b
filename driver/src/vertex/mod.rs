//! Vertices and their current values (GL 1.2.1, 2.6 to 2.9).

mod array;
mod arrays;
mod attribute;
mod elements;
mod immediate;
mod mesh;
mod multi;
mod range;
mod resident;

pub(crate) use array::Meaning;
pub use array::{ClientMemory, Offset};
pub(crate) use arrays::{Arrays, VARIABLES as ARRAY_VARIABLES};
pub(crate) use attribute::{Attribute, Attributes, PerAttribute};
pub(crate) use immediate::{Immediate, Vertices, primitive_mode};
pub(crate) use mesh::{Layout, Mesh};
pub(crate) use range::VARIABLES as RANGE_VARIABLES;

use crate::lighting::Property;
use crate::list::{Node, Opening};
use crate::state::{Instances, Variable};
use crate::{Context, Enum, Result, gl};
use isa::command::Mode;

/// One vertex's values.
pub(crate) type Current = PerAttribute<[f32; 4]>;

/// What missing lanes are filled from.
pub(crate) const ORIGIN: [f32; 4] = [0.0, 0.0, 0.0, 1.0];

/// Fills a vector out from [`ORIGIN`].
#[inline]
pub(crate) fn fill_out<const N: usize>(lanes: [f32; N]) -> [f32; 4] {
    let mut vector = ORIGIN;
    vector[..N].copy_from_slice(&lanes);
    const { assert!(N <= 4, "a vector has at most four components") };
    vector
}

impl Current {
    pub fn initial() -> Self {
        let mut current = Self([ORIGIN; Attribute::COUNT]);
        current[Attribute::NORMAL] = fill_out([0.0, 0.0, 1.0]);
        current[Attribute::COLOUR] = [1.0; 4];
        current[Attribute::WEIGHT] = fill_out([1.0]);
        current[Attribute::EDGE_FLAG] = fill_out([1.0]);
        current[Attribute::INDEX] = fill_out([1.0]);
        for face in 0..2 {
            current[Attribute::material(face, Property::Ambient)] = fill_out([0.2; 3]);
            current[Attribute::material(face, Property::Diffuse)] = fill_out([0.8; 3]);
            current[Attribute::material(face, Property::Indexes)] = fill_out([0.0, 1.0, 1.0]);
        }
        current
    }
}

/// A vector's first three lanes.
pub(crate) fn xyz<T>([x, y, z, _]: [T; 4]) -> [T; 3] {
    [x, y, z]
}

pub(crate) const VARIABLES: &[Variable] = &[
    saved!(gl::CURRENT_BIT, |number| current[Attribute::numbered(number)])
        .each(Instances::Named(Attribute::NUMBERED)),
    derived!(gl::CURRENT_COLOR, |gl| gl.current[Attribute::COLOUR]).normalized(),
    derived!(gl::CURRENT_SECONDARY_COLOR, |gl| gl.current[Attribute::SECONDARY]).normalized(),
    derived!(gl::CURRENT_FOG_COORDINATE, |gl| gl.current[Attribute::FOG][0]),
    derived!(gl::CURRENT_VERTEX_WEIGHT_EXT, |gl| gl.current[Attribute::WEIGHT][0]),
    value!(gl::CURRENT_INDEX, gl::CURRENT_BIT, current[Attribute::INDEX][0]),
    value!(gl::EDGE_FLAG, gl::CURRENT_BIT, current[Attribute::EDGE_FLAG][0]),
    derived!(gl::CURRENT_NORMAL, |gl| xyz(gl.current[Attribute::NORMAL])).normalized(),
    derived!(gl::CURRENT_TEXTURE_COORDS, |gl, unit| gl.current[Attribute::coordinates(unit)])
        .each(Instances::Unit),
];

/// The commands that are called for each vertex. They are of the `vertex` class, but a list keeps
/// them as data, so that it can compile them. Missing components come from (0, 0, 0, 1).
impl Context {
    /// Records a node if a list is open, and says whether it is to be executed.
    #[inline]
    fn admits(&mut self, node: Node) -> bool {
        !self.lists.is_recording() || self.lists.record(node)
    }

    #[inline]
    pub(crate) fn attribute(&mut self, attribute: Attribute, value: [f32; 4]) {
        if !self.lists.is_recording() || self.lists.record(Node::Attribute(attribute, value)) {
            self.set_current(attribute, value);
        }
    }

    /// Adds a vertex to the primitive, with the current values.
    #[inline]
    pub fn vertex<const N: usize>(&mut self, position: [f32; N]) {
        self.attribute(Attribute::POSITION, fill_out(position));
    }

    /// Sets the current colour.
    #[inline]
    pub fn color<const N: usize>(&mut self, colour: [f32; N]) {
        self.attribute(Attribute::COLOUR, fill_out(colour));
    }

    /// Sets the current secondary colour, which counts while lighting is off.
    #[inline]
    pub fn secondary_color<const N: usize>(&mut self, colour: [f32; N]) {
        self.attribute(Attribute::SECONDARY, fill_out(colour));
    }

    /// Sets the current fog coordinate.
    #[inline]
    pub fn fog_coord<const N: usize>(&mut self, coordinate: [f32; N]) {
        self.attribute(Attribute::FOG, fill_out(coordinate));
    }

    /// Sets the current share of the first modelview matrix.
    #[inline]
    pub fn vertex_weight<const N: usize>(&mut self, weight: [f32; N]) {
        self.attribute(Attribute::WEIGHT, fill_out(weight));
    }

    /// Sets the current normal.
    #[inline]
    pub fn normal<const N: usize>(&mut self, normal: [f32; N]) {
        self.attribute(Attribute::NORMAL, fill_out(normal));
    }

    /// Sets the first texture unit's current coordinates.
    #[inline]
    pub fn tex_coord<const N: usize>(&mut self, coordinates: [f32; N]) {
        self.attribute(Attribute::coordinates(0), fill_out(coordinates));
    }

    /// Sets a texture unit's current coordinates.
    #[inline]
    pub fn multi_tex_coord<const N: usize>(&mut self, unit: Enum, coordinates: [f32; N]) -> Result {
        match self.unit(unit) {
            Ok(unit) => self.attribute(Attribute::coordinates(unit), fill_out(coordinates)),
            Err(error) => self.raise(error)?,
        }
        Ok(())
    }

    /// Sets the current colour index, which RGBA surfaces do not use.
    pub fn index<const N: usize>(&mut self, index: [f32; N]) {
        self.attribute(Attribute::INDEX, fill_out(index));
    }

    /// Says whether the polygon edges that start at the next vertices are boundaries.
    pub fn edge_flag(&mut self, is_boundary: bool) {
        self.attribute(Attribute::EDGE_FLAG, fill_out([is_boundary.into()]));
    }

    /// Starts primitives.
    pub fn begin(&mut self, mode: Enum) -> Result {
        match primitive_mode(mode) {
            Ok(mode) if self.admits(Node::Begin(Opening { mode, is_one_command: false })) => {
                self.open_primitive(mode)
            }
            Ok(_) => Ok(()),
            Err(error) => self.raise(error),
        }
    }

    /// Ends them.
    pub fn end(&mut self) -> Result {
        if self.admits(Node::End) { self.close_primitive() } else { Ok(()) }
    }

    /// Draws a rectangle in the plane z = 0 (2.9).
    pub fn rect(&mut self, x1: f32, y1: f32, x2: f32, y2: f32) -> Result {
        self.one_command(Mode::Polygon, |gl| {
            for corner in [[x1, y1], [x2, y1], [x2, y2], [x1, y2]] {
                gl.vertex(corner);
            }
            Ok(())
        })
    }
}
