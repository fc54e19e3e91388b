//! Vertices and their current values (GL 1.2.1, 2.6 to 2.9).

mod arrays;
mod elements;
mod immediate;
mod mesh;

pub use arrays::ClientMemory;
pub(crate) use arrays::{Arrays, VARIABLES as ARRAY_VARIABLES};
pub(crate) use immediate::{Immediate, Vertices, primitive_mode};
pub(crate) use mesh::{Layout, Mesh};

use crate::lighting::Property;
use crate::list::{Node, Opening};
use crate::state::{Instances, Variable};
use crate::{Context, Enum, Result, gl};
use core::ops::{Index, IndexMut};
use isa::command::Mode;
use isa::shading::MAX_TEXTURE_UNITS;

/// A value that each vertex has. Materials are among them, since they may change at any vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Attribute(u8);

impl Attribute {
    pub const POSITION: Self = Self(0);
    pub const NORMAL: Self = Self(1);
    pub const COLOUR: Self = Self(2);
    /// 1 or 0, in x.
    pub const EDGE_FLAG: Self = Self(3);
    const COORDINATES: u8 = 4;
    const MATERIALS: u8 = Self::COORDINATES + MAX_TEXTURE_UNITS as u8;
    /// The colour index, which is kept and queried but colours nothing.
    pub const INDEX: Self = Self(Self::MATERIALS + 2 * Property::ALL.len() as u8);
    pub const COUNT: usize = Self::INDEX.0 as usize + 1;

    pub const fn coordinates(unit: usize) -> Self {
        Self(Self::COORDINATES + unit as u8)
    }

    /// A property of the front (0) or the back (1) material.
    pub const fn material(face: usize, property: Property) -> Self {
        Self(Self::MATERIALS + 2 * property as u8 + face as u8)
    }

    pub fn is_material(self) -> bool {
        (Self::MATERIALS..Self::INDEX.0).contains(&self.0)
    }
}

/// A set of attributes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Attributes(u32);

impl Attributes {
    /// Those that can change a picture.
    pub const DRAWN: Self = Self((1 << Attribute::material(0, Property::Indexes).0) - 1);

    pub fn contains(self, attribute: Attribute) -> bool {
        self.0 >> attribute.0 & 1 != 0
    }

    pub fn insert(&mut self, attribute: Attribute) {
        self.0 |= 1 << attribute.0;
    }

    /// How many of its members come before `attribute`.
    pub fn rank(self, attribute: Attribute) -> u32 {
        (self.0 & ((1 << attribute.0) - 1)).count_ones()
    }

    #[inline]
    pub fn iter(self) -> impl Iterator<Item = Attribute> {
        let mut rest = self.0;
        core::iter::from_fn(move || {
            let first = Attribute(rest.trailing_zeros() as u8);
            (rest != 0).then(|| rest &= rest - 1).map(|()| first)
        })
    }
}

impl FromIterator<Attribute> for Attributes {
    fn from_iter<I: IntoIterator<Item = Attribute>>(attributes: I) -> Self {
        Self(attributes.into_iter().fold(0, |set, attribute| set | 1 << attribute.0))
    }
}

/// Something for each attribute.
#[derive(Clone, Debug, Default)]
pub(crate) struct PerAttribute<T>([T; Attribute::COUNT]);

impl<T> Index<Attribute> for PerAttribute<T> {
    type Output = T;

    fn index(&self, attribute: Attribute) -> &T {
        &self.0[usize::from(attribute.0)]
    }
}

impl<T> IndexMut<Attribute> for PerAttribute<T> {
    fn index_mut(&mut self, attribute: Attribute) -> &mut T {
        &mut self.0[usize::from(attribute.0)]
    }
}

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
    value!(gl::CURRENT_COLOR, gl::CURRENT_BIT, current[Attribute::COLOUR]).normalized(),
    value!(gl::CURRENT_INDEX, gl::CURRENT_BIT, current[Attribute::INDEX][0]),
    value!(gl::EDGE_FLAG, gl::CURRENT_BIT, current[Attribute::EDGE_FLAG][0]),
    saved!(gl::CURRENT_BIT, current[Attribute::NORMAL]),
    derived!(gl::CURRENT_NORMAL, |gl| xyz(gl.current[Attribute::NORMAL])).normalized(),
    value!(gl::CURRENT_TEXTURE_COORDS, gl::CURRENT_BIT, |i| current[Attribute::coordinates(i)])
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
