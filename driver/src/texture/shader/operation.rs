//! The operations of a texture shader, and when a stage is consistent (tables 3.A and 3.B).

use core::array::from_fn;

use isa::shading::MAX_TEXTURE_UNITS;

use crate::texture::signed::Numbers;
use crate::texture::target::Target;
use crate::{Context, Enum, gl};

/// What a stage does.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operation {
    None,
    Texture(Target),
    PassThrough,
    Cull,
    Offset(Target),
    OffsetScale(Target),
    DependentAlphaRed,
    DependentGreenBlue,
    Dot,
    /// It samples at its dot product and those before it.
    DotTexture(Target),
    DotDiffuse,
    DotReflect,
    DotReflectConstant,
    DotDepth,
}

impl Operation {
    pub fn named(name: Enum) -> Option<Self> {
        Some(match name {
            gl::NONE => Self::None,
            gl::TEXTURE_1D => Self::Texture(Target::OneD),
            gl::TEXTURE_2D => Self::Texture(Target::TwoD),
            gl::TEXTURE_3D => Self::Texture(Target::ThreeD),
            gl::TEXTURE_RECTANGLE => Self::Texture(Target::Rectangle),
            gl::TEXTURE_CUBE_MAP => Self::Texture(Target::Cube),
            gl::PASS_THROUGH_NV => Self::PassThrough,
            gl::CULL_FRAGMENT_NV => Self::Cull,
            gl::OFFSET_TEXTURE_2D_NV => Self::Offset(Target::TwoD),
            gl::OFFSET_TEXTURE_RECTANGLE_NV => Self::Offset(Target::Rectangle),
            gl::OFFSET_TEXTURE_2D_SCALE_NV => Self::OffsetScale(Target::TwoD),
            gl::OFFSET_TEXTURE_RECTANGLE_SCALE_NV => Self::OffsetScale(Target::Rectangle),
            gl::DEPENDENT_AR_TEXTURE_2D_NV => Self::DependentAlphaRed,
            gl::DEPENDENT_GB_TEXTURE_2D_NV => Self::DependentGreenBlue,
            gl::DOT_PRODUCT_NV => Self::Dot,
            gl::DOT_PRODUCT_TEXTURE_2D_NV => Self::DotTexture(Target::TwoD),
            gl::DOT_PRODUCT_TEXTURE_3D_NV => Self::DotTexture(Target::ThreeD),
            gl::DOT_PRODUCT_TEXTURE_RECTANGLE_NV => Self::DotTexture(Target::Rectangle),
            gl::DOT_PRODUCT_TEXTURE_CUBE_MAP_NV => Self::DotTexture(Target::Cube),
            gl::DOT_PRODUCT_DIFFUSE_CUBE_MAP_NV => Self::DotDiffuse,
            gl::DOT_PRODUCT_REFLECT_CUBE_MAP_NV => Self::DotReflect,
            gl::DOT_PRODUCT_CONST_EYE_REFLECT_CUBE_MAP_NV => Self::DotReflectConstant,
            gl::DOT_PRODUCT_DEPTH_REPLACE_NV => Self::DotDepth,
            _ => return None,
        })
    }

    /// The target that it samples.
    pub fn target(self) -> Option<Target> {
        match self {
            Self::None | Self::PassThrough | Self::Cull | Self::Dot | Self::DotDepth => None,
            Self::Texture(it) | Self::Offset(it) | Self::OffsetScale(it) | Self::DotTexture(it) => {
                Some(it)
            }
            Self::DependentAlphaRed | Self::DependentGreenBlue => Some(Target::TwoD),
            Self::DotDiffuse | Self::DotReflect | Self::DotReflectConstant => Some(Target::Cube),
        }
    }

    /// How many stages just before it give it their dot products.
    pub fn earlier_dots(self) -> usize {
        match self {
            Self::DotTexture(Target::ThreeD | Target::Cube)
            | Self::DotReflect
            | Self::DotReflectConstant => 2,
            Self::DotTexture(_) | Self::DotDiffuse | Self::DotDepth => 1,
            _ => 0,
        }
    }

    fn has_input(self) -> bool {
        !matches!(self, Self::None | Self::Texture(_) | Self::PassThrough | Self::Cull)
    }

    fn reflects(self) -> bool {
        matches!(self, Self::DotReflect | Self::DotReflectConstant)
    }

    /// Whether one of so many units may have it (3.8.13.2).
    pub fn suits(self, unit: usize, units: usize) -> bool {
        let needs_next = matches!(self, Self::Dot | Self::DotDiffuse);
        unit >= self.earlier_dots() + usize::from(self.has_input())
            && !(needs_next && unit + 1 == units)
    }
}

/// What later stages can read of a stage.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outcome {
    Nothing,
    /// A colour without signs.
    Colour,
    Numbers(Numbers),
}

/// A unit's operation, with what follows from its texture and its neighbours.
#[derive(Clone, Copy)]
pub(super) struct Stage {
    pub operation: Operation,
    pub outcome: Outcome,
    pub input: usize,
    pub is_consistent: bool,
}

impl Stage {
    /// Whether it can work with an input's outcome.
    fn takes(&self, input: Outcome) -> bool {
        use Operation::*;
        match (self.operation, input) {
            (Offset(_), _) => matches!(input, Outcome::Numbers(Numbers::Offset(_))),
            (OffsetScale(_), Outcome::Numbers(Numbers::Offset(3..))) => {
                self.outcome == Outcome::Colour
            }
            (OffsetScale(_), _) => false,
            (DependentAlphaRed | DependentGreenBlue, _) => input == Outcome::Colour,
            _ => matches!(
                input,
                Outcome::Colour | Outcome::Numbers(Numbers::Signed(_) | Numbers::Pair(_))
            ),
        }
    }

    /// Whether the other stages are as the one at `unit` needs them.
    fn is_served(stages: &[Self], unit: usize) -> bool {
        let stage @ Self { operation, input, .. } = stages[unit];
        let first_dot = unit - operation.earlier_dots();
        let gives_dot = |at: usize| {
            let is_diffuse = stages[at].operation == Operation::DotDiffuse && operation.reflects();
            stages[at].is_consistent && (stages[at].operation == Operation::Dot || is_diffuse)
        };
        let is_followed =
            || stages[unit + 1].is_consistent && stages[unit + 1].operation.reflects();
        !operation.has_input()
            || stages[input].is_consistent
                && stage.takes(stages[input].outcome)
                && input < first_dot
                && (first_dot..unit).all(gives_dot)
                && (operation != Operation::DotDiffuse || is_followed())
    }
}

impl Context {
    pub(super) fn shader_stages(&self) -> [Stage; MAX_TEXTURE_UNITS] {
        let mut stages = from_fn(|number| {
            let unit = &self.textures.units[number];
            let operation = Operation::named(unit.shader.operation).unwrap_or(Operation::None);
            let described =
                operation.target().map(|it| unit.bound[it as usize].lock().description());
            let outcome = match described.flatten() {
                Some(texture) => {
                    texture.storage.numbers().map_or(Outcome::Colour, Outcome::Numbers)
                }
                None if operation == Operation::PassThrough => Outcome::Colour,
                None => Outcome::Nothing,
            };
            let is_consistent = !matches!(described, Some(None));
            Stage { operation, outcome, input: unit.shader.input, is_consistent }
        });
        // A diffuse stage and the reflection after it each need the other, so this goes round twice.
        for unit in (0..MAX_TEXTURE_UNITS).chain(0..MAX_TEXTURE_UNITS) {
            let is_served = Stage::is_served(&stages, unit);
            stages[unit].is_consistent &= is_served;
        }
        stages
    }
}
