//! Checks the shading half.

mod interpolate;
mod state;
mod texture;
mod texture_shader;

use std::collections::HashMap;
use std::sync::Arc;

use isa::config::Feature;
use isa::field::Field;
use isa::stream::{Shaded, Shape};
use refmodel::combine::combine;
use refmodel::shade::{apply, untextured, with_coverage};
use rtl_gen::shading::ShadingQuad;
use rtl_gen::shading::stream::{ExtendedTexel, Fogged, Interpolated, Texel};

use super::{Checker, Now, Place, Site, Survey};
use state::State;

/// The state in each slot of each engine.
#[derive(Default)]
pub struct Ledger(HashMap<(u32, u32), Arc<State>>);

impl Now<'_> {
    fn state(&self, engine: u32, slot: u32) -> Option<Arc<State>> {
        self.ledger.shading.0.get(&(engine, slot)).cloned()
    }
}

pub fn watch(survey: &mut Survey, half: &Place, engine: u32) {
    let interpolate = half.part("interpolate");
    let has_shader = survey.config.has(Feature::TextureShaders);
    survey.watch(&half.part("shading_state"), |site| state::check(site, engine));
    survey.watch(half, |site| {
        site.has_idle();
        Box::new(|_| Ok(()))
    });
    survey.relay::<ShadingQuad>(half, (half, "quads"), (&interpolate, "quads"));
    survey.watch(&interpolate, interpolate::check);
    if has_shader {
        survey.watch(&half.part("texture_shader"), |site| texture_shader::check(site, engine));
    }
    let source = if has_shader { "texture_shader.asked" } else { "interpolate.lookups" };
    survey.watch(&half.part("texture"), |site| texture::check(site, engine, source));
    survey.watch(&half.part("fog"), |site| check_fog(site, engine));
    survey.watch(&half.part("combine"), |site| check_combine(site, engine));
}

fn check_fog(site: &mut Site, engine: u32) -> Checker {
    let fragments = site.input_from::<Interpolated>("fragments", "interpolate.fragments");
    let fogged = site.output::<Fogged>("fogged");
    Box::new(move |now| {
        if let Some((Interpolated { fragment, fog }, origin)) = now.take(fragments)
            && let Some(state) = now.state(engine, fragment.slot)
        {
            let factor = refmodel::fog::factor(&state.blocks.shading.fog, fog);
            now.expect(fogged, origin, Fogged { fragment, factor });
        }
        Ok(())
    })
}

fn check_combine(site: &mut Site, engine: u32) -> Checker {
    let fragments = site.input_from::<Fogged>("fragments", "fog.fogged");
    let extended =
        site.config.has(Feature::TextureShaders).then(|| site.input::<ExtendedTexel>("texels"));
    let plain = extended.is_none().then(|| site.input::<Texel>("texels"));
    let results = site.output::<Shaded>("shaded");
    Box::new(move |now| {
        while let Some(state) =
            now.peek(fragments).and_then(|it| now.state(engine, it.fragment.slot))
        {
            let (count, shading) = (state.textures.len(), &state.blocks.shading);
            let texels = plain.and_then(|it| now.pop_all(it, count));
            let texels = texels.map(|all| all.into_iter().map(texture_shader::unshaded).collect());
            let Some(texels) = texels.or_else(|| now.pop_all(extended?, count)) else { break };
            let Some((Fogged { fragment, factor }, origin)) = now.take(fragments) else { break };
            let mut registers = untextured(shading, fragment.primary, fragment.secondary, factor);
            let (mut shaded, shape) =
                (Shaded::ZERO, if fragment.filled { Shape::Triangle } else { Shape::Box });
            for (role, ExtendedTexel { colour, rejects }) in shading.roles.into_iter().zip(texels) {
                apply(role, (colour.map(i32::from), rejects), shape, &mut registers, &mut shaded);
            }
            let colour = combine(&state.blocks.stages, &shading.last, &mut registers);
            now.expect(
                results,
                origin,
                Shaded { colour: with_coverage(colour, fragment.coverage), ..shaded },
            );
        }
        Ok(())
    })
}
