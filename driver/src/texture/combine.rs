//! Compiles texture functions, the colour sum and fog to register combiners (3.8.9 to 3.10).
//!
//! Every texture environment is first put in the general form of ARB_texture_env_combine. A unit
//! then takes one stage, or none if it only hands on a colour that some register already holds.

use alloc::vec::Vec;

use isa::shading::{FinalCombiner, FinalInput, Input, Mapping, Portion, Register, Scale, Stage};

use crate::pixel::image::Rgba8;

/// The register that each unit's texture fills.
const TEXTURES: [Register; isa::shading::MAX_TEXTURE_UNITS] =
    [Register::Texture0, Register::Texture1, Register::Texture2, Register::Texture3];

const ONE: Input = Input { register: Register::Zero, alpha: false, mapping: Mapping::Invert };
const ZERO: Input = Input { mapping: Mapping::Unsigned, ..ONE };
const MINUS_ONE: Input = Input { mapping: Mapping::Expand, ..ONE };

/// Where an argument comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    Zero,
    Texture(usize),
    Constant,
    Primary,
    /// The result of the last enabled unit, or the primary colour.
    Previous,
}

/// An argument of a texture function.
#[derive(Clone, Copy, Debug)]
pub(super) struct Argument {
    pub origin: Origin,
    pub alpha: bool,
    pub invert: bool,
}

impl Argument {
    pub const fn colour(origin: Origin) -> Self {
        Self { origin, alpha: false, invert: false }
    }

    pub const fn alpha(origin: Origin) -> Self {
        Self { origin, alpha: true, invert: false }
    }
}

/// What a unit computes for colour or for alpha.
#[derive(Clone, Copy, Debug)]
pub(super) enum Function {
    Replace(Argument),
    Modulate(Argument, Argument),
    Add(Argument, Argument),
    AddSigned(Argument, Argument),
    Subtract(Argument, Argument),
    /// The first times the third, plus the second times one minus the third.
    Interpolate(Argument, Argument, Argument),
    Dot3(Argument, Argument),
    /// The first times the second, plus the third times the fourth, less 1/2 if it is signed.
    Products {
        factors: [Argument; 4],
        is_signed: bool,
    },
}

/// One unit's environment.
#[derive(Clone, Copy, Debug)]
pub(super) struct Combination {
    pub colour: (Function, Scale),
    /// Without one, alpha is the colour's dot product.
    pub alpha: Option<(Function, Scale)>,
    pub constant: Rgba8,
    /// Whether negative components count as they are, and not as 0.
    pub keeps_signs: bool,
}

/// The stages so far, and where they have left the fragment's colour.
pub(crate) struct Combiners {
    stages: Vec<Stage>,
    colour: Register,
    alpha: Register,
    /// Whether alpha is found in its register's colour, as a dot product leaves it.
    alpha_in_colour: bool,
    /// Whether the unit at hand keeps signs.
    keeps_signs: bool,
    /// Whether the units that gave the colour and alpha did.
    have_signs: [bool; 2],
}

impl Default for Combiners {
    fn default() -> Self {
        let primary = Register::Primary;
        let (stages, alpha_in_colour, keeps_signs, have_signs) = Default::default();
        Self { stages, colour: primary, alpha: primary, alpha_in_colour, keeps_signs, have_signs }
    }
}

impl Combiners {
    /// Applies one more unit.
    pub(super) fn apply(&mut self, unit: &Combination) {
        self.keeps_signs = unit.keeps_signs;
        let (colour, colour_register) = self.portion(unit.colour, false, false);
        let (alpha, alpha_register) = match unit.alpha {
            // An alpha that lies in the colour must move before the colour is overwritten.
            Some(function) => self.portion(function, true, self.alpha_in_colour),
            None => (None, colour_register),
        };
        if colour.is_some() || alpha.is_some() {
            self.stages.push(Stage {
                colour: colour.unwrap_or_default(),
                alpha: alpha.unwrap_or_default(),
                constants: [unit.constant, Rgba8::default()],
            });
        }
        (self.colour, self.alpha) = (colour_register, alpha_register);
        self.alpha_in_colour = unit.alpha.is_none();
        for (has_signs, function) in self.have_signs.iter_mut().zip([Some(unit.colour), unit.alpha])
        {
            let passes = matches!(function, Some((Function::Replace(it), _)) if it.origin == Origin::Previous);
            *has_signs = unit.keeps_signs && (*has_signs || !passes);
        }
    }

    /// Ends with the colour sum and fog, each if asked for.
    pub fn finish(mut self, colour_sum: bool, fog: bool) -> (Vec<Stage>, FinalCombiner) {
        if colour_sum && fog && self.colour != Register::Spare0 {
            // The adder ahead of the final combiner reads no other register.
            let copy = Function::Replace(Argument::colour(Origin::Previous));
            let colour = self.portion((copy, Scale::One), false, true).0.unwrap_or_default();
            self.stages.push(Stage { colour, ..Stage::default() });
        }
        let [zero, colour, secondary, sum, fog_colour] =
            [Register::Zero, self.colour, Register::Secondary, Register::ColourSum, Register::Fog]
                .map(FinalInput::colour);
        let fog_factor = FinalInput::alpha(Register::Fog);
        let inputs = match (colour_sum, fog) {
            (false, false) => [zero, zero, zero, colour],
            (true, false) => [zero, zero, colour, secondary],
            (false, true) => [fog_factor, colour, fog_colour, zero],
            (true, true) => [fog_factor, sum, fog_colour, zero],
        };
        let alpha = FinalInput { alpha: !self.alpha_in_colour, ..FinalInput::alpha(self.alpha) };
        (self.stages, FinalCombiner { inputs, alpha, ..FinalCombiner::default() })
    }

    /// The half stage that computes `function`, unless it is in a register already and need not
    /// be copied; and the register that then holds it.
    fn portion(
        &self,
        (function, scale): (Function, Scale),
        for_alpha: bool,
        must_copy: bool,
    ) -> (Option<Portion>, Register) {
        let positive = |argument| self.input(argument, Mapping::Unsigned, Mapping::Invert);
        let read = |argument: Argument| {
            let is_held = argument.origin == Origin::Previous
                && !self.have_signs[usize::from(argument.alpha)];
            let plain =
                if self.keeps_signs && !is_held { Mapping::Signed } else { Mapping::Unsigned };
            self.input(argument, plain, Mapping::Invert)
        };
        let inverse = |argument| self.input(argument, Mapping::Invert, Mapping::Unsigned);
        let expand = |argument| self.input(argument, Mapping::Expand, Mapping::ExpandNegate);
        let inputs = match function {
            Function::Replace(a) => {
                let plain = a.alpha == for_alpha && !a.invert && scale == Scale::One;
                if plain && a.origin != Origin::Constant && !must_copy {
                    return (None, read(a).register);
                }
                [read(a), ONE, ZERO, ZERO]
            }
            Function::Modulate(a, b) => [read(a), read(b), ZERO, ZERO],
            Function::Add(a, b) | Function::AddSigned(a, b) => [read(a), ONE, read(b), ONE],
            Function::Subtract(a, b) => [read(a), ONE, read(b), MINUS_ONE],
            Function::Interpolate(a, b, c) => [read(a), positive(c), read(b), inverse(c)],
            Function::Dot3(a, b) => [expand(a), expand(b), ZERO, ZERO],
            Function::Products { factors, .. } => factors.map(read),
        };
        let result = Register::Spare0;
        let base = Portion { inputs, scale, ..Portion::default() };
        let portion = match function {
            Function::Dot3(..) => Portion { ab: result, ab_dot: true, ..base },
            Function::Products { is_signed, .. } => {
                Portion { sum: result, bias: is_signed, ..base }
            }
            _ => Portion { sum: result, bias: matches!(function, Function::AddSigned(..)), ..base },
        };
        (Some(portion), result)
    }

    fn input(&self, argument: Argument, plain: Mapping, inverted: Mapping) -> Input {
        let (register, alpha) = match argument.origin {
            Origin::Zero => (Register::Zero, argument.alpha),
            Origin::Texture(unit) => (TEXTURES[unit], argument.alpha),
            Origin::Constant => (Register::Constant0, argument.alpha),
            Origin::Primary => (Register::Primary, argument.alpha),
            Origin::Previous if argument.alpha => (self.alpha, !self.alpha_in_colour),
            Origin::Previous => (self.colour, false),
        };
        Input { register, alpha, mapping: if argument.invert { inverted } else { plain } }
    }
}
