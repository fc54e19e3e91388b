//! The values that a vertex has, and sets and tables of them.

use crate::lighting::Property;
use crate::{Error, Result};
use core::ops::{BitAnd, BitOr, Index, IndexMut};

/// A value that each vertex has. Materials are among them, since they may change at any vertex.
/// The first sixteen have the numbers that NV_vertex_program gives them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Attribute(u8);

impl Attribute {
    pub const POSITION: Self = Self(0);
    /// The share of the first modelview matrix, in x.
    pub const WEIGHT: Self = Self(1);
    pub const NORMAL: Self = Self(2);
    pub const COLOUR: Self = Self(3);
    pub const SECONDARY: Self = Self(4);
    /// The fog coordinate, in x.
    pub const FOG: Self = Self(5);
    const COORDINATES: u8 = 8;
    /// How many a program can name.
    pub const NUMBERED: usize = 16;
    /// 1 or 0, in x.
    pub const EDGE_FLAG: Self = Self(Self::NUMBERED as u8);
    const MATERIALS: u8 = Self::EDGE_FLAG.0 + 1;
    /// The colour index, which is kept and queried but colours nothing.
    pub const INDEX: Self = Self(Self::MATERIALS + 2 * Property::ALL.len() as u8);
    pub const COUNT: usize = Self::INDEX.0 as usize + 1;

    /// One of the first [`Self::NUMBERED`].
    pub const fn numbered(number: usize) -> Self {
        Self(number as u8)
    }

    /// The one that a command's argument names.
    #[inline]
    pub fn indexed(index: u32) -> Result<Self> {
        Error::InvalidValue.unless(index < Self::NUMBERED as u32).map(|()| Self(index as u8))
    }

    pub const fn number(self) -> usize {
        self.0 as usize
    }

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
    /// The material properties among those.
    pub const MATERIALS: Self = Self(Self::DRAWN.0 >> Attribute::MATERIALS << Attribute::MATERIALS);
    /// Those that an array can give.
    pub const ARRAYS: Self = Self(Self::DRAWN.0 & !Self::MATERIALS.0 | 1 << Attribute::INDEX.0);

    /// The set of `attribute` if the condition holds, and otherwise the empty one.
    pub const fn when(condition: bool, attribute: Attribute) -> Self {
        Self((condition as u32) << attribute.0)
    }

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

impl BitOr for Attributes {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Attributes {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl FromIterator<Attribute> for Attributes {
    fn from_iter<I: IntoIterator<Item = Attribute>>(attributes: I) -> Self {
        Self(attributes.into_iter().fold(0, |set, attribute| set | 1 << attribute.0))
    }
}

/// Something for each attribute.
#[derive(Clone, Debug, Default)]
pub(crate) struct PerAttribute<T>(pub(super) [T; Attribute::COUNT]);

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
