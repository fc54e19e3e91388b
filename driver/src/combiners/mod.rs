//! The state of NV_register_combiners and NV_register_combiners2.

mod compile;
mod names;

use crate::state::{Instances, Variable, numbered, saturate};
use crate::{Enum, Error, Parameter, Result, Values, gl};
use isa::shading::{
    FinalCombiner, FinalInput, Input, MAX_STAGES, Mapping, Portion, Register, Scale,
};
use names::{Bias, Half, Named, is_computed};

/// A stage's two constant colours.
type Constants = [[f32; 4]; 2];

/// How many variables a general stage's portion has, and how many the final combiner.
const VARIABLES_OF_PORTION: usize = 4;
const VARIABLES_OF_FINAL: usize = 7;

pub(crate) struct RegisterCombiners {
    pub enabled: bool,
    has_stage_constants: bool,
    stage_count: usize,
    clamps_sum: bool,
    constants: Constants,
    stage_constants: [Constants; MAX_STAGES],
    /// By stage, then by [`Half`].
    portions: [[Portion; 2]; MAX_STAGES],
    /// Without its constants.
    last: FinalCombiner,
}

impl Default for RegisterCombiners {
    fn default() -> Self {
        let portion = |alpha: bool| {
            let zero = Input { register: Register::Zero, alpha, mapping: Mapping::Unsigned };
            let (primary, one) = (
                Input { register: Register::Primary, ..zero },
                Input { mapping: Mapping::Invert, ..zero },
            );
            Portion {
                inputs: [primary, one, zero, zero],
                sum: Register::Spare0,
                ..Portion::default()
            }
        };
        let [sum, fog, zero] =
            [Register::ColourSum, Register::Fog, Register::Zero].map(FinalInput::colour);
        let last = FinalCombiner {
            inputs: [FinalInput::alpha(Register::Fog), sum, fog, zero],
            alpha: FinalInput::alpha(Register::Spare0),
            ..FinalCombiner::default()
        };
        Self {
            enabled: false,
            has_stage_constants: false,
            stage_count: 1,
            clamps_sum: true,
            constants: Constants::default(),
            stage_constants: Default::default(),
            portions: [[false, true].map(portion); MAX_STAGES],
            last,
        }
    }
}

impl RegisterCombiners {
    fn portion(&mut self, stage: Enum, portion: Enum) -> Result<(&mut Portion, Half)> {
        let (stage, half) = (numbered(stage, gl::COMBINER0_NV, MAX_STAGES)?, Half::named(portion)?);
        Ok((&mut self.portions[stage][half as usize], half))
    }

    fn input(&mut self, stage: Enum, portion: Enum, variable: Enum) -> Result<(&mut Input, Half)> {
        let (portion, half) = self.portion(stage, portion)?;
        Ok((
            &mut portion.inputs[numbered(variable, gl::VARIABLE_A_NV, VARIABLES_OF_PORTION)?],
            half,
        ))
    }

    fn final_input(&mut self, variable: Enum) -> Result<(&mut FinalInput, Half)> {
        let FinalCombiner { inputs, factors, alpha, .. } = &mut self.last;
        let place = numbered(variable, gl::VARIABLE_A_NV, VARIABLES_OF_FINAL)?;
        let colour = inputs.iter_mut().chain(factors).nth(place);
        Ok(colour.map_or((alpha, Half::Alpha), |input| (input, Half::Colour)))
    }

    fn stage_constant(&mut self, stage: Enum, name: Enum) -> Result<&mut [f32; 4]> {
        let constants = &mut self.stage_constants[numbered(stage, gl::COMBINER0_NV, MAX_STAGES)?];
        Ok(&mut constants[numbered(name, gl::CONSTANT_COLOR0_NV, 2)?])
    }
}

fn input_parameter(input: Input, half: Half, name: Enum) -> Result<Values> {
    Ok(Values::from(match name {
        gl::COMBINER_INPUT_NV => input.register.name(),
        gl::COMBINER_MAPPING_NV => input.mapping.name(),
        gl::COMBINER_COMPONENT_USAGE_NV => half.usage(input.alpha),
        _ => return Err(Error::InvalidEnum),
    }))
}

pub(crate) const VARIABLES: &[Variable] = &[
    switch!(gl::REGISTER_COMBINERS_NV, gl::TEXTURE_BIT, combiners.enabled),
    switch!(gl::PER_STAGE_CONSTANTS_NV, gl::TEXTURE_BIT, combiners.has_stage_constants),
    value!(gl::NUM_GENERAL_COMBINERS_NV, gl::TEXTURE_BIT, combiners.stage_count),
    value!(gl::COLOR_SUM_CLAMP_NV, gl::TEXTURE_BIT, combiners.clamps_sum),
    value!(gl::CONSTANT_COLOR0_NV, gl::TEXTURE_BIT, |number| combiners.constants[number])
        .each(Instances::Named(2))
        .normalized(),
    saved!(gl::TEXTURE_BIT, combiners.stage_constants),
    saved!(gl::TEXTURE_BIT, combiners.portions),
    saved!(gl::TEXTURE_BIT, combiners.last),
    derived!(gl::MAX_GENERAL_COMBINERS_NV, |_| MAX_STAGES),
];

commands!(
    /// Sets a constant colour, the number of general stages, or whether the colour sum is clamped.
    #[listed]
    pub fn combiner_parameter(&mut self, name: Enum, numbers: &[f32]) -> Result {
        let state = &mut self.combiners;
        match name {
            gl::NUM_GENERAL_COMBINERS_NV => {
                let [count] = Parameter::take(numbers)?.map(|count| (count + 0.5) as usize);
                Error::InvalidValue.unless((1..=MAX_STAGES).contains(&count))?;
                state.stage_count = count;
            }
            gl::COLOR_SUM_CLAMP_NV => state.clamps_sum = Parameter::take(numbers)? != [0.0],
            _ => {
                let number = numbered(name, gl::CONSTANT_COLOR0_NV, 2)?;
                state.constants[number] = Parameter::take(numbers)?.map(saturate);
            }
        }
        Ok(())
    }

    /// Sets one of a general stage's own constant colours.
    #[listed]
    pub fn combiner_stage_parameter(&mut self, stage: Enum, name: Enum, numbers: &[f32]) -> Result {
        *self.combiners.stage_constant(stage, name)? = Parameter::take(numbers)?.map(saturate);
        Ok(())
    }

    /// Says what a variable of a general stage reads.
    #[listed]
    pub fn combiner_input(
        &mut self,
        stage: Enum,
        portion: Enum,
        variable: Enum,
        register: Enum,
        mapping: Enum,
        usage: Enum,
    ) -> Result {
        let register = names::register(register, self.texture_units)?;
        Error::InvalidEnum.unless(!is_computed(register))?;
        let (input, half) = self.combiners.input(stage, portion, variable)?;
        let (mapping, alpha) = (Mapping::named(mapping)?, half.reads_alpha(usage)?);
        Error::InvalidOperation.unless(!(register == Register::Fog && alpha))?;
        *input = Input { register, alpha, mapping };
        Ok(())
    }

    /// Says where a portion's AB, CD and sum go. The `switches` make AB a dot product, CD a dot
    /// product, and the sum a choice.
    #[listed]
    pub fn combiner_output(
        &mut self,
        stage: Enum,
        portion: Enum,
        outputs: [Enum; 3],
        scale: Enum,
        bias: Enum,
        switches: [bool; 3],
    ) -> Result {
        let [ab, cd, sum] = outputs.map(|name| names::output(name, self.texture_units));
        let (ab, cd, sum, scale, Bias(bias)) =
            (ab?, cd?, sum?, Scale::named(scale)?, Bias::named(bias)?);
        let (portion, half) = self.combiners.portion(stage, portion)?;
        let [ab_dot, cd_dot, mux] = switches;
        let has_dot = ab_dot || cd_dot;
        Error::InvalidValue.unless(!has_dot || half == Half::Colour)?;
        let clash = |first: Register, second: Register| first == second && first != Register::Zero;
        let is_refused = (has_dot && sum != Register::Zero)
            || (bias && matches!(scale, Scale::Half | Scale::Four))
            || (clash(ab, cd) || clash(ab, sum) || clash(cd, sum));
        Error::InvalidOperation.unless(!is_refused)?;
        *portion =
            Portion { inputs: portion.inputs, ab, cd, sum, ab_dot, cd_dot, mux, bias, scale };
        Ok(())
    }

    /// Says what a variable of the final combiner reads.
    #[listed]
    pub fn final_combiner_input(
        &mut self,
        variable: Enum,
        register: Enum,
        mapping: Enum,
        usage: Enum,
    ) -> Result {
        let (register, mapping) =
            (names::register(register, self.texture_units)?, Mapping::named(mapping)?);
        Error::InvalidEnum.unless(matches!(mapping, Mapping::Unsigned | Mapping::Invert))?;
        let (input, half) = self.combiners.final_input(variable)?;
        let alpha = half.reads_alpha(usage)?;
        let readers = match register {
            Register::Product => gl::VARIABLE_A_NV..=gl::VARIABLE_D_NV,
            Register::ColourSum => gl::VARIABLE_B_NV..=gl::VARIABLE_D_NV,
            _ => gl::VARIABLE_A_NV..=gl::VARIABLE_G_NV,
        };
        let is_allowed = readers.contains(&variable) && !(alpha && is_computed(register));
        Error::InvalidOperation.unless(is_allowed)?;
        *input = FinalInput { register, alpha, invert: mapping == Mapping::Invert };
        Ok(())
    }

    /// One of a general stage's own constant colours.
    #[immediate]
    pub fn get_combiner_stage_parameter(&mut self, stage: Enum, name: Enum) -> Result<Values> {
        Ok(Values::from(*self.combiners.stage_constant(stage, name)?).normalized())
    }

    /// Part of what a variable of a general stage reads.
    #[immediate]
    pub fn get_combiner_input_parameter(
        &mut self,
        stage: Enum,
        portion: Enum,
        variable: Enum,
        name: Enum,
    ) -> Result<Values> {
        let (input, half) = self.combiners.input(stage, portion, variable)?;
        input_parameter(*input, half, name)
    }

    /// Part of what a variable of the final combiner reads.
    #[immediate]
    pub fn get_final_combiner_input_parameter(
        &mut self,
        variable: Enum,
        name: Enum,
    ) -> Result<Values> {
        let (input, half) = self.combiners.final_input(variable)?;
        input_parameter(input.general(), half, name)
    }

    /// Part of what a portion does with its results.
    #[immediate]
    pub fn get_combiner_output_parameter(
        &mut self,
        stage: Enum,
        portion: Enum,
        name: Enum,
    ) -> Result<Values> {
        let (portion, _) = self.combiners.portion(stage, portion)?;
        Ok(match name {
            gl::COMBINER_AB_DOT_PRODUCT_NV => portion.ab_dot.into(),
            gl::COMBINER_CD_DOT_PRODUCT_NV => portion.cd_dot.into(),
            gl::COMBINER_MUX_SUM_NV => portion.mux.into(),
            gl::COMBINER_SCALE_NV => portion.scale.name().into(),
            gl::COMBINER_BIAS_NV => Bias(portion.bias).name().into(),
            gl::COMBINER_AB_OUTPUT_NV => names::output_name(portion.ab).into(),
            gl::COMBINER_CD_OUTPUT_NV => names::output_name(portion.cd).into(),
            gl::COMBINER_SUM_OUTPUT_NV => names::output_name(portion.sum).into(),
            _ => return Err(Error::InvalidEnum),
        })
    }
);
