//! The unit's copy of the samplers that are on chip.

use crate::builder::*;
use crate::shading::blocks::{Blocks, StateWords};
use crate::shading::stream::Part;
use isa::Config;
use isa::config::Feature;
use isa::format::MAX_SIDE_LOG2;
use isa::shading::{Dimensions, Mipmap, Sampler, Wrap};
use isa::texture::{Addressing, ExtendedSampler, Sampling};
use std::array::from_fn;

/// Every slot's samplers.
pub struct Samplers {
    blocks: Blocks<ExtendedSampler>,
    /// Whether the texture extensions are built.
    pub is_extended: bool,
}

impl Samplers {
    pub fn new(state: &StateWords, config: &Config) -> Self {
        let blocks = Blocks::in_luts(state, Part::Sampler, config.samplers());
        Self { blocks, is_extended: config.has(Feature::TextureExtensions) }
    }

    /// Where a sampler is.
    pub fn address(&self, slot: Value, index: Value) -> Value {
        self.blocks.address(slot, index)
    }

    /// A sampler within the clock, without what its addressing rules out.
    pub fn peek(&self, address: Value) -> Wires<Sampler> {
        let Wires::<ExtendedSampler> { mut sampler, sampling } = self.blocks.peek(address);
        if self.is_extended {
            let [is_rectangle, is_cube] =
                [Addressing::Rectangle, Addressing::Cube].map(|it| sampling.addressing.is(it));
            let planar = Value::choice(Dimensions::Two);
            sampler.dimensions = (is_rectangle | is_cube).select(planar, sampler.dimensions);
            sampler.size_log2 = is_cube.select([sampler.size_log2[0]; 3], sampler.size_log2);
            sampler.has_border = sampler.has_border & !is_rectangle;
            sampler.mipmap = is_rectangle.select(Value::choice(Mipmap::Off), sampler.mipmap);
            sampler.wrap = sampler.wrap.map(|wrap| {
                (is_rectangle & repeats(wrap)).select(Value::choice(Wrap::ClampToEdge), wrap)
            });
        }
        sampler
    }

    /// What the extensions add to it, if they are built.
    pub fn sampling(&self, address: Value) -> Option<Wires<Sampling>> {
        self.is_extended.then(|| self.blocks.peek(address).sampling)
    }
}

/// Whether a [`Wrap`] goes on for ever.
pub fn repeats(wrap: Value) -> Value {
    wrap.is_any([Wrap::Repeat, Wrap::Mirror])
}

/// Whether each of s, t and r counts.
pub fn axes(sampler: &Wires<Sampler>) -> [Value; 3] {
    sampler.dimensions.switch(|it: Dimensions| from_fn(|axis| lit(axis < it.count())))
}

/// The base-2 logarithms of level 0's sides.
pub fn sides_log2(sampler: &Wires<Sampler>) -> [Value; 3] {
    sampler.size_log2.map(|side| side.min(MAX_SIDE_LOG2))
}
