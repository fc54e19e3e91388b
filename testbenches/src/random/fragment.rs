//! Random fragment states.

use std::array::from_fn;

use isa::config::Feature;
use isa::field::{Field, Number};
use isa::format::Coordinate;
use isa::shading::{
    FinalCombiner, FinalInput, MAX_STAGES, Mapping, Register, Role, Scale, Shading, Stage,
};
use isa::state::{
    Comparison, Equation, ExtendedFragmentState, FragmentState, Operations, WriteMask,
};
use isa::texture::Sampling;
use rand::Rng;

use super::{Maker, shader_stage};

impl Maker<'_> {
    pub(super) fn fragment(&mut self) -> ExtendedFragmentState {
        let mut operations = self.noise::<Operations>();
        operations.alpha_test = self.mostly::<Comparison>(Comparison::Always);
        operations.stencil.test = self.mostly::<Comparison>(Comparison::Always);
        if self.chance(0.5) {
            operations.depth_test = Comparison::Always;
        }
        if self.chance(0.5) {
            operations.blend.equation = Equation::Replace;
        }
        operations.mask = self.mostly::<WriteMask>(WriteMask::ALL);

        let sampler_count = self.rng.gen_range(0..=self.config.samplers());
        let most_stages =
            if self.chance(if self.manner.is_noisy { 0.5 } else { 0.2 }) { MAX_STAGES } else { 2 };
        let stage_count = self.rng.gen_range(0..=most_stages);
        let mut shading = self.noise::<Shading>();
        shading.roles = from_fn(|index| self.mostly::<Role>(Role::ALL[index]));
        shading.fog.end = shading.fog.end.rem_euclid(3 << Coordinate::FRACTION);
        let textures = &Register::ALL[Register::Texture0 as usize..];
        let mut filled = vec![Register::Primary, Register::Secondary];
        filled.extend(&textures[..sampler_count.min(self.config.texture_units as usize)]);
        let textured = filled[filled.len() - 1];
        if self.manner.is_noisy {
            filled.extend([
                Register::Spare0,
                Register::Spare1,
                Register::Constant0,
                Register::Constant1,
            ]);
        }
        if self.chance(if self.manner.is_noisy { 0.4 } else { 0.8 }) {
            // What the stages or a texture made, perhaps under fog.
            let shown = if stage_count > 0 { Register::Spare0 } else { textured };
            let [fog, zero] = [Register::Fog, Register::Zero].map(FinalInput::colour);
            let inputs = [FinalInput::alpha(Register::Fog), FinalInput::colour(shown), fog, zero];
            let plain = FinalCombiner::pass(shown);
            shading.last = if self.chance(0.3) { FinalCombiner { inputs, ..plain } } else { plain };
        }
        if self.is_special(0.15) {
            // GL's colour sum, which takes no pass of its own, without fog and with.
            let [zero, spare, secondary, sum, fog] = [
                Register::Zero,
                Register::Spare0,
                Register::Secondary,
                Register::ColourSum,
                Register::Fog,
            ]
            .map(FinalInput::colour);
            let inputs = match self.chance(0.5) {
                true => [zero, zero, spare, secondary],
                false => [FinalInput::alpha(Register::Fog), sum, fog, zero],
            };
            shading.last = FinalCombiner { inputs, ..FinalCombiner::pass(Register::Spare0) };
        }
        let samplers: Vec<_> = (0..sampler_count).map(|_| self.sampler()).collect();
        let mut state = ExtendedFragmentState::from(FragmentState {
            operations,
            shading,
            samplers: samplers.iter().map(|it| it.sampler).collect(),
            stages: (0..stage_count).map(|_| self.stage(&filled)).collect(),
        });
        state.samplings = from_fn(|at| samplers.get(at).map_or(Sampling::ZERO, |it| it.sampling));
        if self.config.has(Feature::TextureShaders)
            && self.extras.gen_bool(if self.manner.is_noisy { 0.5 } else { 0.2 })
        {
            state.shader =
                (0..sampler_count as u32).map(|at| shader_stage(&mut self.extras, at)).collect();
        }
        state
    }

    /// A stage that mostly reads the `filled` registers, and mostly stays short of saturating.
    fn stage(&mut self, filled: &[Register]) -> Stage {
        let mut stage = self.noise::<Stage>();
        for portion in [&mut stage.colour, &mut stage.alpha] {
            for input in &mut portion.inputs {
                let register = filled[self.rng.gen_range(0..filled.len())];
                input.register = self.mostly::<Register>(register);
                input.mapping = self.mostly::<Mapping>(Mapping::Unsigned);
            }
            portion.sum = self.mostly::<Register>(Register::Spare0);
            portion.scale = self.mostly::<Scale>(Scale::One);
            portion.bias = self.mostly::<bool>(false);
        }
        // Texture environments have nothing negative, and many factors of 0 and 1.
        if self.is_wild(0.6) {
            for portion in [&mut stage.colour, &mut stage.alpha] {
                (portion.ab_dot, portion.cd_dot, portion.mux, portion.bias) = Default::default();
                for input in &mut portion.inputs {
                    input.mapping = [Mapping::Unsigned, Mapping::Invert][self.rng.gen_range(0..2)];
                    input.register = if self.chance(0.3) { Register::Zero } else { input.register };
                }
            }
        }
        stage
    }
}
