//! Texture parameters (3.8.3) and their queries (6.1.3).

use isa::shading::Mipmap;
use num_traits::Float;

use super::Proxy;
use super::image::level_number;
use super::object::{Target, filter, wrap};
use crate::pixel::internal::Component;
use crate::{Enum, Error, Parameter, Result, Values, gl};

/// The axis that a wrap parameter is for.
fn wrap_axis(name: Enum) -> Result<usize> {
    let names = [gl::TEXTURE_WRAP_S, gl::TEXTURE_WRAP_T, gl::TEXTURE_WRAP_R];
    names.iter().position(|&known| known == name).ok_or(Error::InvalidEnum)
}

commands!(
    /// Sets a parameter of the texture that is bound to `target`.
    #[listed]
    pub fn tex_parameter(&mut self, target: Enum, name: Enum, values: &[f32]) -> Result {
        let mut texture = self.bound_texture(Target::new(target)?).lock();
        let (parameters, [value]) = (&mut texture.parameters, Parameter::take(values)?);
        let choice = value as Enum;
        let level =
            || Error::InvalidValue.unless(value >= 0.0).map(|()| Float::round(value) as i32);
        match name {
            gl::TEXTURE_MIN_FILTER => parameters.min_filter = filter(choice).and(Ok(choice))?,
            gl::TEXTURE_MAG_FILTER if filter(choice)?.1 == Mipmap::Off => {
                parameters.mag_filter = choice
            }
            gl::TEXTURE_BORDER_COLOR => {
                parameters.border_colour = Parameter::take(values)?.map(|it| it.clamp(0.0, 1.0));
            }
            gl::TEXTURE_PRIORITY => texture.set_priority(value),
            gl::TEXTURE_MIN_LOD => parameters.min_lod = value,
            gl::TEXTURE_MAX_LOD => parameters.max_lod = value,
            gl::TEXTURE_BASE_LEVEL => parameters.base_level = level()?,
            gl::TEXTURE_MAX_LEVEL => parameters.max_level = level()?,
            _ => parameters.wrap[wrap_axis(name)?] = wrap(choice).and(Ok(choice))?,
        }
        Ok(())
    }

    /// A parameter of the texture that is bound to `target`.
    #[immediate]
    pub fn get_tex_parameter(&mut self, target: Enum, name: Enum) -> Result<Values> {
        let texture = self.bound_texture(Target::new(target)?).lock();
        let parameters = &texture.parameters;
        Ok(match name {
            gl::TEXTURE_MIN_FILTER => parameters.min_filter.into(),
            gl::TEXTURE_MAG_FILTER => parameters.mag_filter.into(),
            gl::TEXTURE_BORDER_COLOR => Values::from(parameters.border_colour).normalized(),
            gl::TEXTURE_PRIORITY => Values::from(parameters.priority).normalized(),
            gl::TEXTURE_RESIDENT => texture.residence.is_resident().into(),
            gl::TEXTURE_MIN_LOD => parameters.min_lod.into(),
            gl::TEXTURE_MAX_LOD => parameters.max_lod.into(),
            gl::TEXTURE_BASE_LEVEL => parameters.base_level.into(),
            gl::TEXTURE_MAX_LEVEL => parameters.max_level.into(),
            _ => parameters.wrap[wrap_axis(name)?].into(),
        })
    }

    /// A parameter of one level of a texture or of a proxy.
    #[immediate]
    pub fn get_tex_level_parameter(
        &mut self,
        target: Enum,
        level: i32,
        name: Enum,
    ) -> Result<Values> {
        let proxy = Target::of_proxy(target);
        let target = proxy.map_or_else(|| Target::new(target), Ok)?;
        let level = level_number(target, level)?;
        // A level that was never given has one component, as OpenGL 1.0 put it.
        let (shape, absent_format) = match self.textures.proxies[target as usize][level] {
            _ if proxy.is_none() => (self.bound_texture(target).lock().shape(level), 1),
            Proxy::Accepted(shape) => (Some(shape), 1),
            Proxy::Unasked => (None, 1),
            Proxy::Refused => (None, 0),
        };
        let side = |axis: usize| Values::from(shape.map_or(0, |shape| shape.outer_size()[axis]));
        let bits = |component| {
            let has = shape.is_some_and(|shape| !shape.is_null() && shape.base.has(component));
            Values::from(if has { u8::BITS } else { 0 })
        };
        Ok(match name {
            gl::TEXTURE_WIDTH => side(0),
            gl::TEXTURE_HEIGHT => side(1),
            gl::TEXTURE_DEPTH => side(2),
            gl::TEXTURE_BORDER => shape.map_or(0, |shape| shape.border).into(),
            gl::TEXTURE_INTERNAL_FORMAT => {
                shape.map_or(absent_format, |shape| shape.internal).into()
            }
            gl::TEXTURE_RED_SIZE => bits(Component::Red),
            gl::TEXTURE_GREEN_SIZE => bits(Component::Green),
            gl::TEXTURE_BLUE_SIZE => bits(Component::Blue),
            gl::TEXTURE_ALPHA_SIZE => bits(Component::Alpha),
            gl::TEXTURE_LUMINANCE_SIZE => bits(Component::Luminance),
            gl::TEXTURE_INTENSITY_SIZE => bits(Component::Intensity),
            _ => return Err(Error::InvalidEnum),
        })
    }
);
