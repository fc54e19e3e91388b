//! The state of NV_texture_shader and NV_texture_shader2.

mod compile;
mod operation;

use isa::config::Feature::TextureShaders;

use crate::state::{Instances, Variable};
use crate::{Context, Enum, Error, Parameter, Result, Values, gl};
use operation::Operation;

/// One unit's stage.
#[derive(Clone, Copy)]
pub(super) struct Settings {
    operation: Enum,
    cull_modes: [Enum; 4],
    mapping: Enum,
    /// The unit whose result it reads.
    input: usize,
    eye: [f32; 3],
    /// Column by column.
    matrix: [f32; 4],
    scale: f32,
    bias: f32,
}

impl Settings {
    pub const INITIAL: Self = Self {
        operation: gl::NONE,
        cull_modes: [gl::GEQUAL; 4],
        mapping: gl::UNSIGNED_IDENTITY_NV,
        input: 0,
        eye: [0.0, 0.0, -1.0],
        matrix: [1.0, 0.0, 0.0, 1.0],
        scale: 1.0,
        bias: 0.0,
    };

    pub fn is_on(&self) -> bool {
        self.operation != gl::NONE
    }
}

pub(crate) const VARIABLES: &[Variable] = &[
    switch!(gl::TEXTURE_SHADER_NV, gl::TEXTURE_BIT, textures.has_shader).needs(TextureShaders),
    saved!(gl::TEXTURE_BIT, |unit| textures.units[unit].shader).each(Instances::Unit),
    value!(gl::HI_SCALE_NV, gl::PIXEL_MODE_BIT, |at| pixel.transfer.vectors[at])
        .each(Instances::Named((gl::VIBRANCE_BIAS_NV - gl::HI_SCALE_NV) as usize + 1))
        .needs(TextureShaders),
];

impl Context {
    /// `TexEnv`, for the active unit's stage.
    pub(super) fn set_shader_parameter(&mut self, name: Enum, numbers: &[f32]) -> Result {
        self.enum_needs(TextureShaders)?;
        let (unit, [first]) = (self.active_unit, Parameter::take(numbers)?);
        let (mut settings, choice) = (self.textures.units[unit].shader, first as i64 as Enum);
        match name {
            gl::SHADER_OPERATION_NV => {
                let operation = Operation::named(choice).ok_or(Error::InvalidEnum)?;
                Error::InvalidOperation.unless(operation.suits(unit, self.texture_units))?;
                settings.operation = choice;
            }
            gl::CULL_MODES_NV => {
                for (mode, given) in
                    settings.cull_modes.iter_mut().zip(Parameter::take::<4>(numbers)?)
                {
                    *mode = Parameter::choose(&[given], &[gl::LESS, gl::GEQUAL])?;
                }
            }
            gl::RGBA_UNSIGNED_DOT_PRODUCT_MAPPING_NV => {
                let mappings = [gl::UNSIGNED_IDENTITY_NV, gl::EXPAND_NORMAL_NV];
                settings.mapping = Parameter::choose(numbers, &mappings)?;
            }
            gl::PREVIOUS_TEXTURE_INPUT_NV => {
                settings.input = self.unit(choice)?;
                Error::InvalidOperation.unless(settings.input < unit)?;
            }
            gl::CONST_EYE_NV => settings.eye = Parameter::take(numbers)?,
            gl::OFFSET_TEXTURE_MATRIX_NV => settings.matrix = Parameter::take(numbers)?,
            gl::OFFSET_TEXTURE_SCALE_NV => settings.scale = first,
            gl::OFFSET_TEXTURE_BIAS_NV => settings.bias = first,
            _ => return Err(Error::InvalidEnum),
        }
        self.textures.units[unit].shader = settings;
        Ok(())
    }

    /// `GetTexEnv`, likewise.
    pub(super) fn shader_parameter(&self, name: Enum) -> Result<Values> {
        self.enum_needs(TextureShaders)?;
        let settings = &self.textures.units[self.active_unit].shader;
        Ok(match name {
            gl::SHADER_OPERATION_NV => settings.operation.into(),
            gl::CULL_MODES_NV => settings.cull_modes.into(),
            gl::RGBA_UNSIGNED_DOT_PRODUCT_MAPPING_NV => settings.mapping.into(),
            gl::PREVIOUS_TEXTURE_INPUT_NV => (gl::TEXTURE0 + settings.input as Enum).into(),
            gl::CONST_EYE_NV => settings.eye.into(),
            gl::OFFSET_TEXTURE_MATRIX_NV => settings.matrix.into(),
            gl::OFFSET_TEXTURE_SCALE_NV => settings.scale.into(),
            gl::OFFSET_TEXTURE_BIAS_NV => settings.bias.into(),
            gl::SHADER_CONSISTENT_NV => self.shader_stages()[self.active_unit].is_consistent.into(),
            _ => return Err(Error::InvalidEnum),
        })
    }
}
