//! The state that generates texture coordinates (GL 1.2.1, 2.10.4, NV_texgen_reflection and
//! NV_texgen_emboss).

use super::matrix::{Matrix, Vector};
use crate::lighting::LIGHTS;
use crate::state::{Instances, Variable, numbered};
use crate::{Enum, Error, Parameter, Result, Values, gl};

const MODES: [Enum; 6] = [
    gl::OBJECT_LINEAR,
    gl::EYE_LINEAR,
    gl::SPHERE_MAP,
    gl::REFLECTION_MAP,
    gl::NORMAL_MAP,
    gl::EMBOSS_MAP_NV,
];

/// How one coordinate is generated.
#[derive(Clone, Copy)]
pub(crate) struct Generator {
    pub enabled: bool,
    pub mode: Enum,
    pub object_plane: Vector,
    pub eye_plane: Vector,
    /// The number of the light that embossing shifts towards.
    pub emboss_light: u8,
    pub emboss_constant: f32,
}

impl Generator {
    const fn along(plane: Vector) -> Self {
        Self {
            enabled: false,
            mode: gl::EYE_LINEAR,
            object_plane: plane,
            eye_plane: plane,
            emboss_light: 0,
            emboss_constant: 1.0,
        }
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
    /// Sets the mode, a plane or an embossing parameter that generates one of the active unit's coordinates.
    #[listed]
    pub fn tex_gen(&mut self, coordinate: Enum, name: Enum, numbers: &[f32]) -> Result {
        let generator = &mut self.texgen[self.active_unit][numbered(coordinate, gl::S, 4)?];
        let plane = || Parameter::take(numbers).map(|plane: [f32; 4]| plane.map(f64::from));
        let (is_odd, is_planar) = (self.active_unit % 2 == 1, coordinate <= gl::T);
        match name {
            gl::TEXTURE_GEN_MODE => {
                let mode = Parameter::choose(numbers, &MODES)?;
                Error::InvalidEnum.unless(match mode {
                    gl::SPHERE_MAP => is_planar,
                    gl::REFLECTION_MAP | gl::NORMAL_MAP => coordinate != gl::Q,
                    gl::EMBOSS_MAP_NV => is_odd,
                    _ => true,
                })?;
                generator.mode = mode;
            }
            gl::EMBOSS_CONSTANT_NV if is_odd && is_planar => {
                [generator.emboss_constant] = Parameter::take(numbers)?;
            }
            gl::EMBOSS_LIGHT_NV if is_odd && is_planar => {
                let [light] = Parameter::take(numbers)?;
                generator.emboss_light = numbered(light as Enum, gl::LIGHT0, LIGHTS)? as u8;
            }
            gl::OBJECT_PLANE => generator.object_plane = plane()?,
            gl::EYE_PLANE => {
                generator.eye_plane = self.transform.modelview.top.inverse().pull_back(plane()?);
            }
            _ => return Err(Error::InvalidEnum),
        }
        Ok(())
    }

    /// The mode, a plane or an embossing parameter that generates one of the active unit's coordinates.
    #[immediate]
    pub fn get_tex_gen(&mut self, coordinate: Enum, name: Enum) -> Result<Values> {
        let generator = &self.texgen[self.active_unit][numbered(coordinate, gl::S, 4)?];
        match name {
            gl::TEXTURE_GEN_MODE => Ok(generator.mode.into()),
            gl::OBJECT_PLANE => Ok(generator.object_plane.into()),
            gl::EYE_PLANE => Ok(generator.eye_plane.into()),
            gl::EMBOSS_CONSTANT_NV => Ok(generator.emboss_constant.into()),
            gl::EMBOSS_LIGHT_NV => Ok((gl::LIGHT0 + Enum::from(generator.emboss_light)).into()),
            _ => Err(Error::InvalidEnum),
        }
    }
);
