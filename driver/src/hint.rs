//! Hints (GL 1.2.1, 5.6). Only texture compression heeds its hint. Samples are always resolved by
//! their mean, and all else does what `NICEST` would ask.

use crate::state::{Instances, Variable, numbered};
use crate::{Enum, Error, Result, gl};

/// The hints have consecutive names: perspective, points, lines, polygons and fog.
pub(crate) const HINTS: usize = 5;

pub(crate) const VARIABLES: &[Variable] =
    &[value!(gl::PERSPECTIVE_CORRECTION_HINT, gl::HINT_BIT, |i| hints[i])
        .each(Instances::Named(HINTS))];

commands!(
    /// Says whether speed or quality matters more.
    #[listed]
    pub fn hint(&mut self, target: Enum, mode: Enum) -> Result {
        Error::InvalidEnum.unless(matches!(mode, gl::DONT_CARE | gl::FASTEST | gl::NICEST))?;
        *match target {
            gl::TEXTURE_COMPRESSION_HINT => &mut self.textures.compression_hint,
            gl::GENERATE_MIPMAP_HINT => &mut self.textures.mipmap_hint,
            gl::MULTISAMPLE_FILTER_HINT_NV => &mut self.multisample.filter_hint,
            _ => &mut self.hints[numbered(target, gl::PERSPECTIVE_CORRECTION_HINT, HINTS)?],
        } = mode;
        Ok(())
    }
);
