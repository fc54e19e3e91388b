//! Checks that a primitive's slot holds its fragment state. Which slot is left open.

use std::array::from_fn;
use std::collections::HashMap;
use std::sync::Arc;

use isa::config::Feature;
use isa::field::Field;
use isa::shader::{ExtendedShading, ShaderStage};
use isa::shading::{Role, Sampler, Shading, Stage};
use isa::stream::{Primitive, Shape};
use isa::texture::ExtendedSampler;
use refmodel::state::Blocks;
use refmodel::texture::Texture;
use rtl_gen::shading::ShadingPrimitive;
use rtl_gen::shading::stream::{Demand, Part, Plan, Planned, StateWord, WordIndex};
use rtl_gen::shading::texture_shader::STAGES;

use crate::probe::{Checked, Checker, Now, Origin, Site};

/// A fragment state.
pub struct State {
    pub blocks: Blocks,
    pub textures: Vec<Texture>,
}

impl State {
    fn load(now: &Now, address: u32) -> Option<Self> {
        let blocks = Blocks::load(now.memory, now.config, address).ok()?;
        let texture = |whole: &ExtendedSampler| match now.config.has(Feature::TextureExtensions) {
            true => Texture::extended(whole),
            false => Texture::new(&whole.sampler),
        };
        Some(Self { textures: blocks.samplers.iter().map(texture).collect(), blocks })
    }

    /// The unit is free to ask for a level of detail that is not needed.
    fn demand(&self, sampler: usize, is_asked: bool) -> Demand {
        self.textures.get(sampler).map_or(Demand::ZERO, |texture| Demand {
            present: true,
            stipple: self.blocks.shading.roles[sampler] == Role::Stipple,
            detailed: is_asked || !texture.ignores_detail() || !self.blocks.shader.is_empty(),
        })
    }
}

/// The words that one stream has put into the slots, by their slot, their part and their block.
#[derive(Default)]
struct Slots(HashMap<(u32, Part, u32), [[u8; 8]; 1 << WordIndex::BITS]>);

impl Slots {
    fn put(&mut self, StateWord { slot, part, index, word, data }: StateWord) {
        self.0.entry((slot, part, index)).or_default()[word as usize] = data.to_le_bytes();
    }

    fn blocks<F: Field>(&self, slot: u32, part: Part, count: usize) -> Vec<F::Host> {
        let block = |index| {
            self.0.get(&(slot, part, index)).map_or(F::ZERO, |it| F::unpack(it.as_flattened()))
        };
        (0..count as u32).map(block).collect()
    }
}

fn check_slot(
    now: &Now,
    origin: Origin,
    [plain, shader]: &[Slots; 2],
    slot: u32,
    wanted: &Blocks,
) -> Checked {
    let head = plain.blocks::<ExtendedShading>(slot, Part::Head, 1)[0];
    now.compare::<Shading>("state_head", origin, wanted.shading, head.base)?;
    let samplers = plain.blocks::<ExtendedSampler>(slot, Part::Sampler, wanted.samplers.len());
    if now.config.has(Feature::TextureExtensions) {
        now.compare_all::<ExtendedSampler>("state_samplers", origin, &wanted.samplers, &samplers)?;
    } else {
        let [wanted, found] = [&wanted.samplers, &samplers]
            .map(|all| all.iter().map(|it| it.sampler).collect::<Vec<_>>());
        now.compare_all::<Sampler>("state_samplers", origin, &wanted, &found)?;
    }
    let stages = plain.blocks::<Stage>(slot, Part::Stage, wanted.stages.len());
    now.compare_all::<Stage>("state_stages", origin, &wanted.stages, &stages)?;
    let stages = shader.blocks::<ShaderStage>(slot, Part::Stage, wanted.shader.len());
    now.compare_all::<ShaderStage>(STAGES, origin, &wanted.shader, &stages)
}

pub fn check(site: &mut Site, engine: u32) -> Checker {
    let primitives =
        site.input_from::<ShadingPrimitive>("primitives", "dispatch.shading_primitives");
    let stages =
        site.config.has(Feature::TextureShaders).then(|| site.watched::<StateWord>(STAGES));
    let (words, planned) =
        ([Some(site.watched::<StateWord>("state")), stages], site.watched::<Planned>("planned"));
    let (flush, mut slots) = (site.pulses("flush"), <[Slots; 2]>::default());
    site.may_lead(flush);
    Box::new(move |now| {
        for (slots, words) in slots.iter_mut().zip(words) {
            words.and_then(|it| now.pop(it)).into_iter().for_each(|word| slots.put(word));
        }
        if let Some(found) = now.pop(planned) {
            let Some((it, origin)) = now.take(primitives) else { return now.surplus(planned) };
            let (Primitive { state, varyings, shape, corners, area, .. }, slot) =
                (it.primitive, found.plan.slot);
            now.note(planned, origin);
            if it.fresh {
                now.expect(flush, origin, true);
            }
            let Some(state) = State::load(now, state) else { return Ok(()) };
            check_slot(now, origin, &slots, slot, &state.blocks)?;
            let plan = Plan {
                slot,
                varyings,
                demands: from_fn(|at| state.demand(at, found.plan.demands[at].detailed)),
                filled: shape == Shape::Triangle,
            };
            now.compare::<Planned>("planned", origin, Planned { plan, corners, area }, found)?;
            now.ledger.shading.0.insert((engine, slot), Arc::new(state));
        }
        now.owes(planned, (now.queued(primitives) > 0).then(|| now.next_origin(primitives)));
        Ok(())
    })
}
