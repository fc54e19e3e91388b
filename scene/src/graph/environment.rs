//! Lights, fog and backgrounds. Places and lengths are in the node's own space.

use glam::{DVec3, Vec3};

use super::Image;

/// The shapes that a light or a fog acts on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scope {
    /// Those below the node's parent.
    Siblings,
    /// All of them.
    Everywhere,
}

/// Whether a white light shines along the line of sight.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Headlight {
    /// Only while no light is shown, and dimmed so that white surfaces keep their shading.
    #[default]
    Automatic,
    /// Always.
    On,
    /// Never.
    Off,
}

/// A light. A shape takes the eight that are strongest at it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Light {
    /// Where it comes from.
    pub source: Source,
    /// Its colour.
    pub colour: Vec3,
    /// The share of the colour that falls on surfaces which face it.
    pub intensity: f32,
    /// The share that falls on all surfaces.
    pub ambient: f32,
    /// At a distance d from a position, it is divided by the sum of these times 1, d and d squared.
    pub attenuation: DVec3,
    /// It leaves out shapes that lie wholly farther than this from its position.
    pub radius: f64,
    /// What it shines on.
    pub scope: Scope,
}

impl Light {
    /// A white light of full intensity, which reaches everywhere.
    pub fn new(source: Source) -> Self {
        Self {
            source,
            colour: Vec3::ONE,
            intensity: 1.0,
            ambient: 0.0,
            attenuation: DVec3::X,
            radius: f64::INFINITY,
            scope: Scope::Everywhere,
        }
    }
}

/// Where light comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Source {
    /// From far away.
    Directional {
        /// The way that it travels.
        direction: DVec3,
    },
    /// From a point, every way.
    Point {
        /// That point.
        position: DVec3,
    },
    /// From a point, in a cone.
    Spot {
        /// That point.
        position: DVec3,
        /// The cone's axis.
        direction: DVec3,
        /// The angle from the axis at which it starts to fade.
        inner: f64,
        /// The angle at which it ends, up to a right angle.
        outer: f64,
    },
}

/// Fades shapes to a colour. The one whose scope is narrowest counts, and of those the first.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fog {
    /// That colour.
    pub colour: Vec3,
    /// The distance from the eye at which nothing else is left. With 0 there is no fog.
    pub range: f64,
    /// How it thickens.
    pub falloff: FogFalloff,
    /// What it fades.
    pub scope: Scope,
}

impl Fog {
    /// A linear fog over everything.
    pub fn new(colour: impl Into<Vec3>, range: f64) -> Self {
        Self { colour: colour.into(), range, falloff: FogFalloff::Linear, scope: Scope::Everywhere }
    }
}

/// How fog thickens with distance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FogFalloff {
    /// Evenly.
    Linear,
    /// As in a haze.
    Exponential,
}

/// What lies infinitely far away. It turns with its parents, but does not move or grow.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Background {
    /// Colours at rising angles from straight up, blended between. The first and the last go on to
    /// the poles. With none the sky is black.
    pub sky: Vec<(f64, Vec3)>,
    /// Colours at rising angles from straight down. They hide the sky as far as the last angle.
    pub ground: Vec<(f64, Vec3)>,
    /// The faces of a cube before those, as seen from inside: front (-z), back, left (-x), right,
    /// top and bottom. The sides are upright; the top's lower edge and the bottom's upper edge meet
    /// the front.
    pub panorama: [Option<Image>; 6],
}

impl Background {
    /// One colour all round.
    pub fn plain(colour: impl Into<Vec3>) -> Self {
        Self { sky: vec![(0.0, colour.into())], ..Self::default() }
    }
}
