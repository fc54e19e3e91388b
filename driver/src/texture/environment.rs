//! Texture environments (3.8.9), with ARB_texture_env_add, _combine, _crossbar and _dot3,
//! NV_texture_env_combine4 and EXT_texture_lod_bias.

use isa::config::Feature;
use isa::shading::Scale;

use super::combine::{Argument, Combination, Function, Origin};
use crate::pixel::image::{Rgba, narrow};
use crate::pixel::internal::BaseFormat;
use crate::{Enum, Error, Parameter, Result, Values, gl};

/// What the COMBINE and COMBINE4 modes do for colour, or for alpha.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Combine {
    function: Enum,
    sources: [Enum; 4],
    operands: [Enum; 4],
    scale: f32,
}

impl Combine {
    fn new(operand: Enum, inverse: Enum) -> Self {
        Self {
            function: gl::MODULATE,
            sources: [gl::TEXTURE, gl::PREVIOUS, gl::CONSTANT, gl::ZERO],
            operands: [operand, operand, gl::SRC_ALPHA, inverse],
            scale: 1.0,
        }
    }

    /// The function for `unit`. A texture that is not `present` reads as 1 with four arguments,
    /// and otherwise leaves the unit with no function.
    fn function(
        &self,
        unit: usize,
        has_four: bool,
        present: impl Fn(usize) -> bool,
    ) -> Option<(Function, Scale)> {
        let argument = |index: usize| {
            let operand = self.operands[index];
            let alpha = matches!(operand, gl::SRC_ALPHA | gl::ONE_MINUS_SRC_ALPHA);
            let invert = matches!(operand, gl::ONE_MINUS_SRC_COLOR | gl::ONE_MINUS_SRC_ALPHA);
            let origin = match self.sources[index] {
                gl::ZERO => Origin::Zero,
                gl::TEXTURE => Origin::Texture(unit),
                gl::CONSTANT => Origin::Constant,
                gl::PRIMARY_COLOR => Origin::Primary,
                gl::PREVIOUS => Origin::Previous,
                name => match (name - gl::TEXTURE0) as usize {
                    other if present(other) => Origin::Texture(other),
                    _ if has_four => {
                        return Some(Argument { origin: Origin::Zero, alpha, invert: !invert });
                    }
                    _ => return None,
                },
            };
            Some(Argument { origin, alpha, invert })
        };
        let function = match self.function {
            gl::ADD | gl::ADD_SIGNED if has_four => Function::Products {
                factors: [argument(0)?, argument(1)?, argument(2)?, argument(3)?],
                is_signed: self.function == gl::ADD_SIGNED,
            },
            gl::REPLACE => Function::Replace(argument(0)?),
            gl::MODULATE => Function::Modulate(argument(0)?, argument(1)?),
            gl::ADD => Function::Add(argument(0)?, argument(1)?),
            gl::ADD_SIGNED => Function::AddSigned(argument(0)?, argument(1)?),
            gl::SUBTRACT => Function::Subtract(argument(0)?, argument(1)?),
            gl::INTERPOLATE => Function::Interpolate(argument(0)?, argument(1)?, argument(2)?),
            _ => Function::Dot3(argument(0)?, argument(1)?),
        };
        let ignores_scale = matches!(self.function, gl::DOT3_RGB_EXT | gl::DOT3_RGBA_EXT);
        Some((function, if ignores_scale { Scale::One } else { scale(self.scale).ok()? }))
    }
}

fn scale(factor: f32) -> Result<Scale> {
    match factor {
        1.0 => Ok(Scale::One),
        2.0 => Ok(Scale::Two),
        4.0 => Ok(Scale::Four),
        _ => Err(Error::InvalidValue),
    }
}

/// One unit's environment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Environment {
    mode: Enum,
    colour: Rgba,
    /// For colour, then for alpha.
    combine: [Combine; 2],
    pub lod_bias: f32,
}

impl Default for Environment {
    fn default() -> Self {
        Self {
            mode: gl::MODULATE,
            colour: Rgba::default(),
            combine: [
                Combine::new(gl::SRC_COLOR, gl::ONE_MINUS_SRC_COLOR),
                Combine::new(gl::SRC_ALPHA, gl::ONE_MINUS_SRC_ALPHA),
            ],
            lod_bias: 0.0,
        }
    }
}

impl Environment {
    /// What `unit` does with a texture of this format (tables 3.18 and 3.19). It does nothing if
    /// it names another unit's texture, and that is not `present`. A draw `has_signs` if any of its
    /// textures does.
    pub fn combination(
        &self,
        unit: usize,
        format: BaseFormat,
        present: impl Fn(usize) -> bool,
        has_signs: bool,
    ) -> Option<Combination> {
        if self.mode == gl::NONE {
            return None;
        }
        let constant = narrow(self.colour);
        if matches!(self.mode, gl::COMBINE | gl::COMBINE4_NV) {
            let [colour, alpha] = &self.combine;
            let function = |of: &Combine| of.function(unit, self.mode == gl::COMBINE4_NV, &present);
            let alpha = match colour.function {
                gl::DOT3_RGBA | gl::DOT3_RGBA_EXT => None,
                _ => Some(function(alpha)?),
            };
            return Some(Combination {
                colour: function(colour)?,
                alpha,
                constant,
                keeps_signs: false,
            });
        }
        let origins = [Origin::Previous, Origin::Texture(unit), Origin::Constant];
        let ([cf, ct, cc], [af, at, ac]) =
            (origins.map(Argument::colour), origins.map(Argument::alpha));
        let colour = match self.mode {
            _ if !format.gives_colour() => Function::Replace(cf),
            gl::MODULATE => Function::Modulate(cf, ct),
            gl::DECAL if format.gives_alpha() => Function::Interpolate(ct, cf, at),
            gl::BLEND => Function::Interpolate(cc, cf, ct),
            gl::ADD => Function::Add(cf, ct),
            _ => Function::Replace(ct),
        };
        let alpha = match (self.mode, format) {
            _ if !format.gives_alpha() => Function::Replace(af),
            (gl::DECAL, _) => Function::Replace(af),
            (gl::REPLACE, _) => Function::Replace(at),
            (gl::BLEND, BaseFormat::Intensity) => Function::Interpolate(ac, af, at),
            (gl::ADD, BaseFormat::Intensity) => Function::Add(af, at),
            _ => Function::Modulate(af, at),
        };
        Some(Combination {
            colour: (colour, Scale::One),
            alpha: Some((alpha, Scale::One)),
            constant,
            keeps_signs: has_signs,
        })
    }

    /// The parameter of this name that holds an enumerant.
    fn choice(&mut self, name: Enum) -> Result<&mut Enum> {
        let [colour, alpha] = &mut self.combine;
        let after = |first: Enum| (name - first) as usize;
        Ok(match name {
            gl::TEXTURE_ENV_MODE => &mut self.mode,
            gl::COMBINE_RGB => &mut colour.function,
            gl::COMBINE_ALPHA => &mut alpha.function,
            gl::SOURCE0_RGB..=gl::SOURCE3_RGB_NV => &mut colour.sources[after(gl::SOURCE0_RGB)],
            gl::SOURCE0_ALPHA..=gl::SOURCE3_ALPHA_NV => {
                &mut alpha.sources[after(gl::SOURCE0_ALPHA)]
            }
            gl::OPERAND0_RGB..=gl::OPERAND3_RGB_NV => &mut colour.operands[after(gl::OPERAND0_RGB)],
            gl::OPERAND0_ALPHA..=gl::OPERAND3_ALPHA_NV => {
                &mut alpha.operands[after(gl::OPERAND0_ALPHA)]
            }
            _ => return Err(Error::InvalidEnum),
        })
    }
}

/// Whether the parameter `name` may hold the enumerant `value`, with so many texture units.
fn allows(name: Enum, value: Enum, units: usize) -> bool {
    let arithmetic =
        [gl::REPLACE, gl::MODULATE, gl::ADD, gl::ADD_SIGNED, gl::SUBTRACT, gl::INTERPOLATE];
    let dots = [gl::DOT3_RGB, gl::DOT3_RGBA, gl::DOT3_RGB_EXT, gl::DOT3_RGBA_EXT];
    match name {
        gl::TEXTURE_ENV_MODE => {
            [gl::REPLACE, gl::MODULATE, gl::DECAL, gl::BLEND, gl::ADD].contains(&value)
                || [gl::COMBINE, gl::COMBINE4_NV].contains(&value)
        }
        gl::COMBINE_RGB => arithmetic.contains(&value) || dots.contains(&value),
        gl::COMBINE_ALPHA => arithmetic.contains(&value),
        gl::OPERAND0_RGB..=gl::OPERAND3_RGB_NV => {
            (gl::SRC_COLOR..=gl::ONE_MINUS_SRC_ALPHA).contains(&value)
        }
        gl::OPERAND0_ALPHA..=gl::OPERAND3_ALPHA_NV => {
            [gl::SRC_ALPHA, gl::ONE_MINUS_SRC_ALPHA].contains(&value)
        }
        _ => {
            [gl::ZERO, gl::TEXTURE, gl::CONSTANT, gl::PRIMARY_COLOR, gl::PREVIOUS].contains(&value)
                || (gl::TEXTURE0..gl::TEXTURE0 + units as Enum).contains(&value)
        }
    }
}

commands!(
    /// Sets a parameter of the active unit's environment.
    #[listed]
    pub fn tex_env(&mut self, target: Enum, name: Enum, values: &[f32]) -> Result {
        if target == gl::TEXTURE_SHADER_NV {
            return self.set_shader_parameter(name, values);
        }
        let (units, has_shaders) = (self.texture_units, self.has(Feature::TextureShaders));
        let environment = &mut self.textures.units[self.active_unit].environment;
        let value = *values.first().ok_or(Error::InvalidValue)?;
        match (target, name) {
            (gl::TEXTURE_FILTER_CONTROL, gl::TEXTURE_LOD_BIAS) => environment.lod_bias = value,
            (gl::TEXTURE_ENV, gl::TEXTURE_ENV_COLOR) => {
                environment.colour =
                    Parameter::take(values)?.map(|component| component.clamp(0.0, 1.0));
            }
            (gl::TEXTURE_ENV, gl::RGB_SCALE | gl::ALPHA_SCALE) => {
                scale(value)?;
                environment.combine[usize::from(name == gl::ALPHA_SCALE)].scale = value;
            }
            (gl::TEXTURE_ENV, gl::TEXTURE_ENV_MODE) if value == 0.0 && has_shaders => {
                environment.mode = gl::NONE
            }
            (gl::TEXTURE_ENV, _) if value >= 0.0 && allows(name, value as Enum, units) => {
                *environment.choice(name)? = value as Enum;
            }
            _ => return Err(Error::InvalidEnum),
        }
        Ok(())
    }

    /// A parameter of the active unit's environment.
    #[immediate]
    pub fn get_tex_env(&mut self, target: Enum, name: Enum) -> Result<Values> {
        if target == gl::TEXTURE_SHADER_NV {
            return self.shader_parameter(name);
        }
        let environment = &mut self.textures.units[self.active_unit].environment;
        Ok(match (target, name) {
            (gl::TEXTURE_FILTER_CONTROL, gl::TEXTURE_LOD_BIAS) => environment.lod_bias.into(),
            (gl::TEXTURE_ENV, gl::TEXTURE_ENV_COLOR) => {
                Values::from(environment.colour).normalized()
            }
            (gl::TEXTURE_ENV, gl::RGB_SCALE) => environment.combine[0].scale.into(),
            (gl::TEXTURE_ENV, gl::ALPHA_SCALE) => environment.combine[1].scale.into(),
            (gl::TEXTURE_ENV, _) => (*environment.choice(name)?).into(),
            _ => return Err(Error::InvalidEnum),
        })
    }
);
