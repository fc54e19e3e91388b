//! The kinds of node.

use glam::{DAffine3, DMat3, DQuat, DVec3};

use super::{Appearance, Background, Fog, Light, Mesh, Viewpoint};

/// A node, without its links. Each kind converts to one that has no name.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Node {
    /// What [`Graph::find`](super::Graph::find) knows it by. It may be empty.
    pub name: String,
    /// What it does.
    pub kind: Kind,
}

impl Node {
    /// A node with a name.
    pub fn named(name: impl Into<String>, kind: impl Into<Kind>) -> Self {
        Self { name: name.into(), kind: kind.into() }
    }
}

impl<T: Into<Kind>> From<T> for Node {
    fn from(kind: T) -> Self {
        Self::named(String::new(), kind)
    }
}

macro_rules! kinds {
    ($($(#[doc = $doc:literal])* $name:ident,)*) => {
        /// What a node does. Any may have children.
        #[derive(Clone, Debug)]
        #[non_exhaustive]
        pub enum Kind {
            /// Only holds its children.
            Group,
            $($(#[doc = $doc])* $name($name),)*
        }

        $(impl From<$name> for Kind {
            fn from(it: $name) -> Self {
                Self::$name(it)
            }
        }

        impl<'a> TryFrom<&'a mut Kind> for &'a mut $name {
            type Error = ();

            fn try_from(kind: &'a mut Kind) -> Result<Self, ()> {
                if let Kind::$name(it) = kind { Ok(it) } else { Err(()) }
            }
        })*
    };
}

kinds! {
    /// Moves its children.
    Transform,
    /// Shows one child or none.
    Switch,
    /// Shows the child that suits the eye's distance.
    LevelOfDetail,
    /// Turns its children to the eye.
    Billboard,
    /// Draws a mesh.
    Shape,
    /// Lights shapes.
    Light,
    /// Fades shapes with distance.
    Fog,
    /// Lies behind everything. The first that is shown counts.
    Background,
    /// A place to look from.
    Viewpoint,
}

/// Scales along turned axes, then rotates, both about a centre, then translates, and last applies a
/// matrix.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Transform {
    /// How far the children move.
    pub translation: DVec3,
    /// How they turn.
    pub rotation: DQuat,
    /// How much they grow. A negative factor mirrors them, and their fronts stay fronts.
    pub scale: DVec3,
    /// Turns the axes of `scale`.
    pub scale_orientation: DQuat,
    /// The point that `rotation` and `scale` leave in place.
    pub centre: DVec3,
    /// For what the others cannot say.
    pub matrix: DAffine3,
}

impl Default for Transform {
    fn default() -> Self {
        Self {
            translation: DVec3::ZERO,
            rotation: DQuat::IDENTITY,
            scale: DVec3::ONE,
            scale_orientation: DQuat::IDENTITY,
            centre: DVec3::ZERO,
            matrix: DAffine3::IDENTITY,
        }
    }
}

impl Transform {
    /// One that only translates.
    pub fn at(translation: impl Into<DVec3>) -> Self {
        Self { translation: translation.into(), ..Self::default() }
    }

    /// The same with this rotation.
    pub fn turned(self, rotation: DQuat) -> Self {
        Self { rotation, ..self }
    }

    /// The same with this scale.
    pub fn scaled(self, scale: impl Into<DVec3>) -> Self {
        Self { scale: scale.into(), ..self }
    }

    /// From its children's space to its parent's.
    pub fn to_affine(&self) -> DAffine3 {
        let axes = DMat3::from_quat(self.scale_orientation);
        let stretch = axes * DMat3::from_diagonal(self.scale) * axes.transpose();
        let linear = DMat3::from_quat(self.rotation) * stretch;
        let shift = self.translation + (self.centre - linear * self.centre);
        self.matrix * DAffine3::from_mat3_translation(linear, shift)
    }
}

/// Chooses a child by its number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Switch {
    /// The child that is shown, counting from 0. With none, or past the last, nothing is.
    pub choice: Option<usize>,
}

/// Chooses a child by the eye's distance from a centre, in the node's own space.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct LevelOfDetail {
    /// Where the distance is taken from.
    pub centre: DVec3,
    /// The rising distances at which the next child takes over. The last child serves any beyond.
    pub ranges: Vec<f64>,
}

/// Turns its children so that their z axis points at the eye.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Billboard {
    /// The axis to turn about. With none they turn freely, and their y axis is the eye's.
    pub axis: Option<DVec3>,
}

/// A mesh and how it looks.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Shape {
    /// Its geometry.
    pub mesh: Mesh,
    /// Its surface.
    pub appearance: Appearance,
}

impl Shape {
    /// Joins the two.
    pub fn new(mesh: Mesh, appearance: Appearance) -> Self {
        Self { mesh, appearance }
    }
}
