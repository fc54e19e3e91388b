//! Places to look from.

use std::f64::consts::FRAC_PI_4;

use glam::{DQuat, DVec3};

/// An eye. Unturned, it looks along -z with y up. Its near and far planes are fitted to the scene.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Viewpoint {
    /// Where it is.
    pub position: DVec3,
    /// How it is turned.
    pub orientation: DQuat,
    /// How much it sees.
    pub lens: Lens,
}

impl Default for Viewpoint {
    fn default() -> Self {
        Self { position: DVec3::ZERO, orientation: DQuat::IDENTITY, lens: Lens::Angle(FRAC_PI_4) }
    }
}

/// How much an eye sees.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Lens {
    /// A perspective with this angle across the picture's shorter side.
    Angle(f64),
    /// A perspective with this angle from the picture's bottom to its top.
    VerticalAngle(f64),
    /// A parallel projection with this length from the picture's bottom to its top.
    Parallel(f64),
}
