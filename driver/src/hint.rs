//! Hints (GL 1.2.1, 5.6). They are kept, and Sinopia always does what `NICEST` would ask.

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
        if target == gl::MULTISAMPLE_FILTER_HINT_NV {
            self.multisample.filter_hint = mode;
            return Ok(());
        }
        self.hints[numbered(target, gl::PERSPECTIVE_CORRECTION_HINT, HINTS)?] = mode;
        Ok(())
    }
);
