//! What texturing contributes to a draw.

use crate::device::Block;
use crate::{Context, Result};
use alloc::vec::Vec;
use isa::shading::{FinalCombiner, FinalInput, Register, Sampler, Stage};

/// The samplers and the combiners of a draw.
#[derive(Default)]
pub(crate) struct Texturing {
    /// Each with its texture unit.
    pub samplers: Vec<(usize, Sampler)>,
    pub stages: Vec<Stage>,
    pub last: FinalCombiner,
    /// The memory that the samplers read.
    pub blocks: Vec<Block>,
}

impl Context {
    /// The units that may be textured.
    pub(crate) fn enabled_units(&self) -> impl Iterator<Item = usize> {
        core::iter::empty()
    }

    /// Ends with the colour sum and fog, each if asked for.
    pub(crate) fn texturing(&mut self, colour_sum: bool, fog: bool) -> Result<Texturing> {
        let mut last = FinalCombiner::pass(Register::Primary);
        let mut stages = Vec::new();
        if colour_sum {
            let mut copy = Stage::default();
            copy.colour.inputs[0].register = Register::Primary;
            copy.colour.inputs[1].mapping = isa::shading::Mapping::Invert;
            copy.colour.ab = Register::Spare0;
            stages.push(copy);
            last.inputs[3] = FinalInput::colour(Register::ColourSum);
        }
        if fog {
            let (factor, colour) =
                (FinalInput::alpha(Register::Fog), FinalInput::colour(Register::Fog));
            last.inputs = [factor, last.inputs[3], colour, FinalInput::default()];
        }
        Ok(Texturing { stages, last, ..Texturing::default() })
    }
}
