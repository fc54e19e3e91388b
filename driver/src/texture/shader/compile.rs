//! Gives each consistent stage a sampler, and a stage of the device's [shader](isa::shader).

use alloc::vec::Vec;
use core::array::from_fn;

use isa::field::Number;
use isa::shader::{Reading, ShaderAction, ShaderConstant, ShaderTerm, TermForm};
use isa::shading::Role;
use isa::state::Coordinates;
use num_traits::Float;

use super::Settings;
use super::operation::{Operation, Outcome, Stage};
use crate::device::Block;
use crate::pixel::internal::BaseFormat;
use crate::texture::Unit;
use crate::texture::application::Sampled;
use crate::texture::signed::Numbers;
use crate::{Context, Result, gl};

fn constants(numbers: [f32; 2]) -> [i32; 2] {
    numbers.map(|it| Float::round(f64::from(it) * f64::from(1 << ShaderConstant::FRACTION)) as i32)
}

struct Compiler<'a> {
    stages: &'a [Stage],
    units: &'a [Unit],
    depth_range: [f32; 2],
}

impl Compiler<'_> {
    fn is_active(&self, unit: usize) -> bool {
        self.stages[unit].is_consistent && self.stages[unit].operation != Operation::None
    }

    /// A term on a unit's own coordinates and its input.
    fn term(&self, unit: usize, form: TermForm, reading: Reading, numbers: [f32; 2]) -> ShaderTerm {
        let sampler = |unit: usize| (0..unit).filter(|&it| self.is_active(it)).count() as u32;
        let (set, input) = (sampler(unit), sampler(self.stages[unit].input));
        ShaderTerm { form, set, input, reading, constants: constants(numbers) }
    }

    /// A unit's dot product.
    fn dot(&self, unit: usize, constant: f32) -> ShaderTerm {
        let reading = match self.stages[self.stages[unit].input].outcome {
            Outcome::Numbers(Numbers::Pair(false)) => Reading::Pair,
            Outcome::Numbers(Numbers::Pair(true)) => Reading::SignedPair,
            Outcome::Numbers(_) => Reading::Signed,
            _ if self.units[unit].shader.mapping == gl::EXPAND_NORMAL_NV => Reading::Expanded,
            _ => Reading::Unsigned,
        };
        self.term(unit, TermForm::Dot, reading, [constant, 0.0])
    }

    /// A unit's action, its terms, and the coordinates that they take.
    fn stage(&self, unit: usize) -> (ShaderAction, [ShaderTerm; 3], Option<Coordinates>) {
        use Operation::*;
        let Settings { eye, matrix: [a1, a2, a3, a4], scale, bias, .. } = self.units[unit].shader;
        let operation = self.stages[unit].operation;
        let offsets = |reading, rows: [[f32; 2]; 2]| {
            [rows[0], rows[1], [0.0; 2]].map(|row| self.term(unit, TermForm::Offset, reading, row))
        };
        let dependent = |reading| offsets(reading, [[1.0, 0.0], [0.0, 1.0]]);
        let shifts = || offsets(Reading::Signed, [[a1, a3], [a2, a4]]);
        let (first, last) =
            (unit - operation.earlier_dots(), unit + usize::from(operation == DotDiffuse));
        let dots = || from_fn(|at| self.dot(last.min(first + at), eye[at]));
        let (action, terms) = match operation {
            None | Texture(_) => return (ShaderAction::Plain, Default::default(), Option::None),
            PassThrough => (ShaderAction::Colour, Default::default()),
            Cull => (ShaderAction::Cull, Default::default()),
            Dot => (ShaderAction::Idle, Default::default()),
            Offset(_) => (ShaderAction::Sample, shifts()),
            OffsetScale(_) => {
                let factor = self.term(unit, TermForm::Scale, Reading::Unsigned, [scale, bias]);
                (ShaderAction::SampleScaled, [shifts()[0], shifts()[1], factor])
            }
            DependentAlphaRed => (ShaderAction::Sample, dependent(Reading::AlphaRed)),
            DependentGreenBlue => (ShaderAction::Sample, dependent(Reading::GreenBlue)),
            DotTexture(_) | DotDiffuse => (ShaderAction::Sample, dots()),
            DotReflect => (ShaderAction::Reflect, dots()),
            DotReflectConstant => (ShaderAction::ReflectConstant, dots()),
            DotDepth => {
                let [dividend, divisor, _]: [ShaderTerm; 3] = dots();
                let range =
                    ShaderTerm { constants: constants(self.depth_range), ..Default::default() };
                (ShaderAction::Divide, [dividend, divisor, range])
            }
        };
        let coordinates = match operation {
            Offset(_) | OffsetScale(_) => Coordinates::Planar,
            DependentAlphaRed | DependentGreenBlue => Coordinates::Unused,
            _ => Coordinates::Volume,
        };
        (action, terms, Some(coordinates))
    }
}

impl Context {
    /// What each unit comes to under the texture shader. Their memory is added to `blocks`.
    pub(in crate::texture) fn compile_shader(
        &self,
        blocks: &mut Vec<Block>,
    ) -> Result<Vec<Sampled>> {
        let (stages, [near, far]) =
            (self.shader_stages(), self.transform.depth_range.map(|it| it as f32));
        let depth_range = [near.min(far), near.max(far)];
        let compiler = Compiler { stages: &stages, units: &self.textures.units, depth_range };
        let compile = |unit: usize| {
            let (operation, state) = (stages[unit].operation, &self.textures.units[unit]);
            let texture = operation.target().map(|target| &state.bound[target as usize]);
            let sampled =
                texture.map(|it| self.sampled(unit, &mut it.lock(), blocks)).transpose()?;
            let mut sampled = sampled.flatten().unwrap_or_else(|| {
                let role = match operation {
                    Operation::Cull => Role::Mask,
                    Operation::DotDepth => Role::Depth,
                    _ => Role::ALL[unit],
                };
                let base = (operation == Operation::PassThrough).then_some(BaseFormat::Rgba);
                Sampled {
                    unit,
                    role,
                    slot: Default::default(),
                    coordinates: None,
                    base,
                    stage: None,
                }
            });
            let (action, terms, coordinates) = compiler.stage(unit);
            if action != ShaderAction::Plain {
                let stage = sampled.stage.get_or_insert_default();
                (stage.action, stage.terms, sampled.coordinates) = (action, terms, coordinates);
                stage.keeps_negative = state.shader.cull_modes.map(|mode| mode == gl::LESS);
            }
            Ok(sampled)
        };
        (0..self.texture_units).filter(|&unit| compiler.is_active(unit)).map(compile).collect()
    }
}
