//! Gives the program's combiners to the device. The general stages are the device's own. The final
//! combiner is rewritten where the two differ: the device always fogs, and always clamps the sum.

use super::names::{is_computed, is_writable};
use super::{Constants, RegisterCombiners};
use crate::Context;
use crate::fragment::channel;
use alloc::vec::Vec;
use isa::shading::{FinalCombiner, FinalInput, MAX_STAGES, Portion, Register, Stage};
use isa::state::ExtendedFragmentState;
use isa::texture::Content;

const ZERO: FinalInput = FinalInput::colour(Register::Zero);
const ONE: FinalInput = inverse(ZERO);
const SPARE: FinalInput = FinalInput::colour(Register::Spare0);
const SECONDARY: FinalInput = FinalInput::colour(Register::Secondary);
const SUM: FinalInput = FinalInput::colour(Register::ColourSum);
const PRODUCT: FinalInput = FinalInput::colour(Register::Product);

/// The places of the final combiner's variables.
const A: usize = 0;
const B: usize = 1;
const C: usize = 2;
const D: usize = 3;

const fn inverse(input: FinalInput) -> FinalInput {
    FinalInput { invert: !input.invert, ..input }
}

fn variables(last: &FinalCombiner) -> impl Iterator<Item = FinalInput> + use<> {
    last.inputs.into_iter().chain(last.factors).chain([last.alpha])
}

#[derive(Clone)]
struct Program {
    stages: Vec<Stage>,
    last: FinalCombiner,
}

impl Program {
    /// Gives 0 and 1 one spelling each. Without fog, the fog factor is 1.
    fn fold_constants(&mut self, fog: bool) {
        let FinalCombiner { inputs, factors, alpha, .. } = &mut self.last;
        for input in inputs.iter_mut().chain(factors).chain([alpha]) {
            match (input.register, input.alpha) {
                (Register::Zero, _) => input.alpha = false,
                (Register::Fog, true) if !fog => {
                    *input = FinalInput { invert: !input.invert, ..ZERO }
                }
                _ => {}
            }
        }
    }

    /// Where A is 1, puts what remains in a form for which the hardware needs no pass.
    fn simplify(&mut self) {
        self.last.inputs = match self.last.inputs {
            [ONE, SUM, _, ZERO] => [ZERO, ZERO, SPARE, SECONDARY],
            [ONE, b, _, ZERO] => [ZERO, ZERO, ZERO, b],
            [ONE, b, _, d] => [ZERO, ZERO, b, d],
            other => other,
        };
    }

    /// The program in which the colour sum can exceed 1, if that changes anything and fits.
    ///
    /// The result is clamped too, so the excess shows only where just one of B and C is the sum
    /// and A weighs it. Then that variable keeps `Spare0`, and the secondary colour's share joins D.
    fn unclamped(&self) -> Option<Self> {
        let inputs = self.last.inputs;
        let is_weighed = (inputs[B] == SUM) != (inputs[C] == SUM);
        if !is_weighed || inputs[A].register == Register::Zero || inputs[D] == SUM {
            return None;
        }
        let place = if inputs[B] == SUM { B } else { C };
        let weight = |a: FinalInput| if place == B { a } else { inverse(a) };
        let mut new = self.clone();
        new.last.inputs[place] = SPARE;
        if inputs[D] == ZERO && inputs.iter().all(|input| input.register != Register::Product) {
            (new.last.factors, new.last.inputs[D]) = ([weight(inputs[A]), SECONDARY], PRODUCT);
            return Some(new);
        }
        let a = new.settle(A)?;
        let [c, d] = if inputs[D] == PRODUCT { new.last.factors } else { [new.settle(D)?, ONE] };
        new.last.inputs[D] = ZERO;
        new.last.inputs[D].register = new.append([weight(a), SECONDARY, c, d])?;
        Some(new)
    }

    /// Moves a variable's value to where a general stage can read it, and gives the variable.
    fn settle(&mut self, place: usize) -> Option<FinalInput> {
        let (register, [e, f]) = (self.last.inputs[place].register, self.last.factors);
        if is_computed(register) {
            let is_product = register == Register::Product;
            let terms = if is_product { [e, f, ZERO, ZERO] } else { [SPARE, ONE, SECONDARY, ONE] };
            self.last.inputs[place].register = self.append(terms)?;
        }
        Some(self.last.inputs[place])
    }

    /// Adds a stage that leaves a b + c d in a register which the final combiner does not need.
    fn append(&mut self, terms: [FinalInput; 4]) -> Option<Register> {
        let FinalCombiner { inputs, factors, alpha, .. } = self.last;
        let has_product = inputs.iter().any(|input| input.register == Register::Product);
        let is_free = |&register: &Register| {
            let factors = factors.into_iter().filter(|_| has_product);
            let mut read = inputs.into_iter().chain(factors).chain([alpha, SPARE, SECONDARY]);
            is_writable(register) && read.all(|input| input.register != register)
        };
        let sum = Register::ALL.iter().copied().find(is_free)?;
        let colour = Portion { inputs: terms.map(FinalInput::general), sum, ..Portion::default() };
        self.stages.push(Stage { colour, constants: self.last.constants, ..Stage::default() });
        (self.stages.len() <= MAX_STAGES).then_some(sum)
    }
}

impl RegisterCombiners {
    /// Whether they are on, and use the secondary colour.
    pub fn read_secondary(&self) -> bool {
        let general = self.portions[..self.stage_count].iter().flatten().flat_map(|it| it.inputs);
        let mut inputs = general.chain(variables(&self.last).map(FinalInput::general));
        self.enabled
            && inputs.any(|it| matches!(it.register, Register::Secondary | Register::ColourSum))
    }

    fn compile(&self, fog: bool) -> Program {
        let narrow = |constants: &Constants| constants.map(|colour| colour.map(channel));
        let stage = |(&[colour, alpha], own): (&[Portion; 2], &Constants)| {
            let constants = narrow(if self.has_stage_constants { own } else { &self.constants });
            Stage { colour, alpha, constants }
        };
        let active = self.portions.iter().zip(&self.stage_constants).take(self.stage_count);
        let last = FinalCombiner { constants: narrow(&self.constants), ..self.last };
        let mut program = Program { stages: active.map(stage).collect(), last };
        program.fold_constants(fog);
        program.simplify();
        (!self.clamps_sum).then(|| program.unclamped()).flatten().unwrap_or(program)
    }
}

impl Context {
    /// Puts the combiners in place of the texture environments, the colour sum and fog.
    pub(crate) fn use_combiners(&self, state: &mut ExtendedFragmentState) {
        let Program { stages, last } = self.combiners.compile(self.is_fogged());
        (state.base.stages, state.base.shading.last) = (stages, last);
        state.base.shading.fog.colour = self.fog.colour.map(channel);
        // The extension's table 2 says which of a register's components a depth texture fills.
        let depths = [Content::DepthLuminance, Content::DepthIntensity, Content::DepthAlpha];
        for sampling in state.samplings.iter_mut().filter(|it| depths.contains(&it.content)) {
            sampling.content =
                if sampling.compares { Content::DepthIntensity } else { Content::DepthAlpha };
        }
    }
}
