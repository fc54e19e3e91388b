//! Texture parameters (3.8.3) and their queries (6.1.3).

use isa::config::Feature;
use isa::shading::{Mipmap, Wrap};
use num_traits::Float;

use super::target::Target;
use crate::fragment::comparison;
use crate::pixel::image::Rgba;
use crate::{Context, Enum, Error, Parameter, Result, Values, gl};

/// The state that TexParameter sets (table 3.17).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Parameters {
    pub wrap: [Enum; 3],
    pub min_filter: Enum,
    pub mag_filter: Enum,
    pub border_colour: Rgba,
    pub priority: f32,
    pub min_lod: f32,
    pub max_lod: f32,
    pub base_level: i32,
    pub max_level: i32,
    pub lod_bias: f32,
    pub generates_mipmaps: bool,
    pub max_anisotropy: f32,
    pub depth_mode: Enum,
    pub compare_mode: Enum,
    pub compare_function: Enum,
    /// Whether SGIX_shadow's `operator` applies, in place of the three above.
    pub has_operator: bool,
    pub operator: Enum,
}

impl Parameters {
    pub fn new(target: Target) -> Self {
        let (wrap, min_filter) = match target {
            Target::Rectangle => (gl::CLAMP_TO_EDGE, gl::LINEAR),
            _ => (gl::REPEAT, gl::NEAREST_MIPMAP_LINEAR),
        };
        Self {
            wrap: [wrap; 3],
            min_filter,
            mag_filter: gl::LINEAR,
            border_colour: Rgba::default(),
            priority: 1.0,
            min_lod: -1000.0,
            max_lod: 1000.0,
            base_level: 0,
            max_level: 1000,
            lod_bias: 0.0,
            generates_mipmaps: false,
            max_anisotropy: 1.0,
            depth_mode: gl::LUMINANCE,
            compare_mode: gl::NONE,
            compare_function: gl::LEQUAL,
            has_operator: false,
            operator: gl::TEXTURE_LEQUAL_R_SGIX,
        }
    }

    fn set(&mut self, target: Target, name: Enum, values: &[f32]) -> Result {
        let [value] = Parameter::take(values)?;
        let choice = value as Enum;
        let level =
            || Error::InvalidValue.unless(value >= 0.0).map(|()| Float::round(value) as i32);
        let provided = |condition: bool| Error::InvalidEnum.unless(condition).map(|()| choice);
        let is_rectangle = target == Target::Rectangle;
        match name {
            gl::TEXTURE_MIN_FILTER => {
                self.min_filter = provided(filter(choice)?.1 == Mipmap::Off || !is_rectangle)?;
            }
            gl::TEXTURE_MAG_FILTER => self.mag_filter = provided(filter(choice)?.1 == Mipmap::Off)?,
            gl::TEXTURE_BORDER_COLOR => {
                self.border_colour = Parameter::take(values)?.map(|it| it.clamp(0.0, 1.0));
            }
            gl::TEXTURE_BORDER_VALUES_NV => self.border_colour = Parameter::take(values)?,
            gl::TEXTURE_MIN_LOD => self.min_lod = value,
            gl::TEXTURE_MAX_LOD => self.max_lod = value,
            gl::TEXTURE_BASE_LEVEL if is_rectangle => Error::InvalidValue.unless(level()? == 0)?,
            gl::TEXTURE_BASE_LEVEL => self.base_level = level()?,
            gl::TEXTURE_MAX_LEVEL => self.max_level = level()?,
            gl::TEXTURE_LOD_BIAS => self.lod_bias = value,
            gl::GENERATE_MIPMAP => self.generates_mipmaps = value != 0.0,
            gl::TEXTURE_MAX_ANISOTROPY_EXT => {
                self.max_anisotropy = Parameter::within(values, 1.0..=f32::INFINITY)?;
            }
            gl::DEPTH_TEXTURE_MODE => {
                self.depth_mode =
                    Parameter::choose(values, &[gl::LUMINANCE, gl::INTENSITY, gl::ALPHA])?;
            }
            gl::TEXTURE_COMPARE_MODE => {
                self.compare_mode =
                    Parameter::choose(values, &[gl::NONE, gl::COMPARE_R_TO_TEXTURE])?;
            }
            gl::TEXTURE_COMPARE_FUNC => {
                self.compare_function = comparison(choice).and(Ok(choice))?
            }
            gl::TEXTURE_COMPARE_SGIX => self.has_operator = value != 0.0,
            gl::TEXTURE_COMPARE_OPERATOR_SGIX => {
                let operators = [gl::TEXTURE_LEQUAL_R_SGIX, gl::TEXTURE_GEQUAL_R_SGIX];
                self.operator =
                    Parameter::choose(values, &operators).or(Err(Error::InvalidOperation))?;
            }
            _ => {
                let repeats = matches!(wrap(choice)?, Wrap::Repeat | Wrap::Mirror);
                self.wrap[wrap_axis(name)?] = provided(!(repeats && is_rectangle))?;
            }
        }
        Ok(())
    }

    fn get(&self, name: Enum) -> Result<Values> {
        Ok(match name {
            gl::TEXTURE_MIN_FILTER => self.min_filter.into(),
            gl::TEXTURE_MAG_FILTER => self.mag_filter.into(),
            gl::TEXTURE_BORDER_COLOR | gl::TEXTURE_BORDER_VALUES_NV => {
                Values::from(self.border_colour).normalized()
            }
            gl::TEXTURE_PRIORITY => Values::from(self.priority).normalized(),
            gl::TEXTURE_MIN_LOD => self.min_lod.into(),
            gl::TEXTURE_MAX_LOD => self.max_lod.into(),
            gl::TEXTURE_BASE_LEVEL => self.base_level.into(),
            gl::TEXTURE_MAX_LEVEL => self.max_level.into(),
            gl::TEXTURE_LOD_BIAS => self.lod_bias.into(),
            gl::GENERATE_MIPMAP => self.generates_mipmaps.into(),
            gl::TEXTURE_MAX_ANISOTROPY_EXT => self.max_anisotropy.into(),
            gl::DEPTH_TEXTURE_MODE => self.depth_mode.into(),
            gl::TEXTURE_COMPARE_MODE => self.compare_mode.into(),
            gl::TEXTURE_COMPARE_FUNC => self.compare_function.into(),
            gl::TEXTURE_COMPARE_SGIX => self.has_operator.into(),
            gl::TEXTURE_COMPARE_OPERATOR_SGIX => self.operator.into(),
            _ => self.wrap[wrap_axis(name)?].into(),
        })
    }
}

/// The wrap mode of this name.
pub(super) fn wrap(name: Enum) -> Result<Wrap> {
    match name {
        gl::REPEAT => Ok(Wrap::Repeat),
        gl::CLAMP => Ok(Wrap::Clamp),
        gl::CLAMP_TO_EDGE => Ok(Wrap::ClampToEdge),
        gl::CLAMP_TO_BORDER => Ok(Wrap::ClampToBorder),
        gl::MIRRORED_REPEAT => Ok(Wrap::Mirror),
        _ => Err(Error::InvalidEnum),
    }
}

/// Whether the filter of this name blends texels, and how it chooses levels.
pub(super) fn filter(name: Enum) -> Result<(bool, Mipmap)> {
    match name {
        gl::NEAREST => Ok((false, Mipmap::Off)),
        gl::LINEAR => Ok((true, Mipmap::Off)),
        gl::NEAREST_MIPMAP_NEAREST => Ok((false, Mipmap::Nearest)),
        gl::LINEAR_MIPMAP_NEAREST => Ok((true, Mipmap::Nearest)),
        gl::NEAREST_MIPMAP_LINEAR => Ok((false, Mipmap::Linear)),
        gl::LINEAR_MIPMAP_LINEAR => Ok((true, Mipmap::Linear)),
        _ => Err(Error::InvalidEnum),
    }
}

/// The axis that a wrap parameter is for.
fn wrap_axis(name: Enum) -> Result<usize> {
    let names = [gl::TEXTURE_WRAP_S, gl::TEXTURE_WRAP_T, gl::TEXTURE_WRAP_R];
    names.iter().position(|&known| known == name).ok_or(Error::InvalidEnum)
}

impl Context {
    /// Refuses a parameter whose hardware is missing.
    fn check_parameter(&self, name: Enum) -> Result {
        match name {
            gl::TEXTURE_MAX_ANISOTROPY_EXT
            | gl::DEPTH_TEXTURE_MODE
            | gl::TEXTURE_COMPARE_MODE
            | gl::TEXTURE_COMPARE_FUNC
            | gl::TEXTURE_COMPARE_SGIX
            | gl::TEXTURE_COMPARE_OPERATOR_SGIX => self.enum_needs(Feature::TextureExtensions),
            gl::TEXTURE_BORDER_VALUES_NV => self.enum_needs(Feature::TextureShaders),
            _ => Ok(()),
        }
    }
}

commands!(
    /// Sets a parameter of the texture that is bound to `target`.
    #[listed]
    pub fn tex_parameter(&mut self, target: Enum, name: Enum, values: &[f32]) -> Result {
        self.check_parameter(name)?;
        let target = self.target(target)?;
        let mut texture = self.bound_texture(target).lock();
        match name {
            gl::TEXTURE_PRIORITY => Parameter::take(values).map(|[it]| texture.set_priority(it)),
            _ => texture.parameters_mut().set(target, name, values),
        }
    }

    /// A parameter of the texture that is bound to `target`.
    #[immediate]
    pub fn get_tex_parameter(&mut self, target: Enum, name: Enum) -> Result<Values> {
        self.check_parameter(name)?;
        let texture = self.bound_texture(self.target(target)?).lock();
        match name {
            gl::TEXTURE_RESIDENT => Ok(texture.residence.is_resident().into()),
            _ => texture.parameters().get(name),
        }
    }
);
