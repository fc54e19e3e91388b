//! The state that generates texture coordinates (GL 1.2.1, 2.10.4).

use super::matrix::{Matrix, Vector};
use crate::state::{Instances, Variable, numbered};
use crate::{Enum, Error, Parameter, Result, Values, gl};

/// How one coordinate is generated.
#[derive(Clone, Copy)]
pub(crate) struct Generator {
    pub enabled: bool,
    pub mode: Enum,
    pub object_plane: Vector,
    pub eye_plane: Vector,
}

impl Generator {
    const fn along(plane: Vector) -> Self {
        Self { enabled: false, mode: gl::EYE_LINEAR, object_plane: plane, eye_plane: plane }
    }

    /// A unit's s, t, r and q.
    pub const INITIAL: [Self; 4] = [
        Self::along(Matrix::IDENTITY.0[0]),
        Self::along(Matrix::IDENTITY.0[1]),
        Self::along([0.0; 4]),
        Self::along([0.0; 4]),
    ];
}

pub(crate) const VARIABLES: &[Variable] = &[
    switch!(gl::TEXTURE_GEN_S, 0, |unit| texgen[unit][0].enabled).each(Instances::Unit),
    switch!(gl::TEXTURE_GEN_T, 0, |unit| texgen[unit][1].enabled).each(Instances::Unit),
    switch!(gl::TEXTURE_GEN_R, 0, |unit| texgen[unit][2].enabled).each(Instances::Unit),
    switch!(gl::TEXTURE_GEN_Q, 0, |unit| texgen[unit][3].enabled).each(Instances::Unit),
    saved!(gl::TEXTURE_BIT, texgen),
];

commands!(
    /// Sets the mode or a plane that generates one of the active unit's coordinates.
    #[listed]
    pub fn tex_gen(&mut self, coordinate: Enum, name: Enum, numbers: &[f32]) -> Result {
        let generator = &mut self.texgen[self.active_unit][numbered(coordinate, gl::S, 4)?];
        let plane = || Parameter::take(numbers).map(|plane: [f32; 4]| plane.map(f64::from));
        match name {
            gl::TEXTURE_GEN_MODE => {
                let modes: &[Enum] = match coordinate {
                    gl::S | gl::T => &[gl::OBJECT_LINEAR, gl::EYE_LINEAR, gl::SPHERE_MAP],
                    _ => &[gl::OBJECT_LINEAR, gl::EYE_LINEAR],
                };
                generator.mode = Parameter::choose(numbers, modes)?;
            }
            gl::OBJECT_PLANE => generator.object_plane = plane()?,
            gl::EYE_PLANE => {
                generator.eye_plane = self.transform.modelview.top.inverse().pull_back(plane()?);
            }
            _ => return Err(Error::InvalidEnum),
        }
        Ok(())
    }

    /// The mode or a plane that generates one of the active unit's coordinates.
    #[immediate]
    pub fn get_tex_gen(&mut self, coordinate: Enum, name: Enum) -> Result<Values> {
        let generator = &self.texgen[self.active_unit][numbered(coordinate, gl::S, 4)?];
        match name {
            gl::TEXTURE_GEN_MODE => Ok(generator.mode.into()),
            gl::OBJECT_PLANE => Ok(generator.object_plane.into()),
            gl::EYE_PLANE => Ok(generator.eye_plane.into()),
            _ => Err(Error::InvalidEnum),
        }
    }
);
