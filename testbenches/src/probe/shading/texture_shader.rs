//! Checks the texture shader. The order in which it asks for texels is its own choice. The texture
//! unit has been checked by the time that they come back, so the model samples them for itself.

use std::array::from_fn;
use std::collections::VecDeque;

use refmodel::texture_shader::{Pixel, colour, samples};
use rtl_gen::shading::stream::{ExtendedLookup, ExtendedTexel, Lookup, Texel};

use super::state::State;
use crate::probe::{Checker, Flow, Now, Origin, Site};

/// A texel that no stage has changed.
pub fn unshaded(texel: [u8; 4]) -> ExtendedTexel {
    ExtendedTexel { colour: texel.map(i16::from), rejects: false }
}

type Traced = (Lookup, Origin);

/// Runs the stages on a quad's lookups. Gives those that are asked, and each fragment's colours.
fn shade(
    now: &Now,
    state: &State,
    quad: &[(ExtendedLookup, Origin)],
) -> (Vec<Traced>, Vec<(ExtendedTexel, Origin)>) {
    let mut pixels = [Pixel::default(); 4];
    for (ExtendedLookup { lookup: Lookup { sampler, at: [s, t, r], pixel, .. }, q, .. }, _) in quad
    {
        pixels[*pixel as usize].sets[*sampler as usize] = [*s, *t, *r, *q];
    }
    let (mut asked, mut colours) = (Vec::new(), Vec::new());
    for (sampler, (stage, texture)) in state.blocks.shader.iter().zip(&state.textures).enumerate() {
        let outcomes = pixels.each_ref().map(|pixel| pixel.run(stage, sampler));
        let own = || {
            quad.iter()
                .filter(|it| it.0.lookup.sampler as usize == sampler)
                .map(|it| (it.0.lookup, it.1))
        };
        let mut results = outcomes.map(|it| it.result);
        if samples(stage.action) {
            let wanted = from_fn(|pixel| own().any(|it| it.0.pixel as usize == pixel));
            results = texture
                .sample_quad(now.memory, outcomes.map(|it| it.at), wanted)
                .unwrap_or_default();
            asked.extend(own().map(|(own, origin)| {
                (
                    Lookup {
                        at: outcomes[own.pixel as usize].at,
                        covered: true,
                        leads: own.pixel == 0,
                        ..own
                    },
                    origin,
                )
            }));
        }
        pixels.iter_mut().zip(results).for_each(|(pixel, result)| pixel.results[sampler] = result);
        colours.extend(own().filter(|it| it.0.covered).map(|(own, origin)| {
            let (outcome, result) = (outcomes[own.pixel as usize], results[own.pixel as usize]);
            let colour = colour(stage, result, outcome.scale).map(|it| it as i16);
            (own.pixel, ExtendedTexel { colour, rejects: outcome.rejects }, origin)
        }));
    }
    colours.sort_by_key(|it| it.0);
    (asked, colours.into_iter().map(|it| (it.1, it.2)).collect())
}

/// What the unit owes.
#[derive(Default)]
struct Due {
    asked: VecDeque<Traced>,
    /// For each lookup that has been asked, whether its answer is passed on as it is.
    answers: VecDeque<bool>,
    /// The colours in their order. Those of a state without a shader wait for their answers.
    colours: VecDeque<(Option<ExtendedTexel>, Origin)>,
}

impl Due {
    fn release(&mut self, now: &mut Now, texels: Flow<ExtendedTexel>) {
        while let Some(&(Some(texel), origin)) = self.colours.front() {
            now.expect(texels, origin, texel);
            self.colours.pop_front();
        }
    }
}

pub fn check(site: &mut Site, engine: u32) -> Checker {
    let lookups = site.input_from::<ExtendedLookup>("lookups", "interpolate.lookups");
    let (asked, answers) = (site.watched::<Lookup>("asked"), site.input::<Texel>("answers"));
    let texels = site.output::<ExtendedTexel>("texels");
    let (mut quad, mut due) = (Vec::new(), Due::default());
    Box::new(move |now| {
        if let Some((it, origin)) = now.take(lookups)
            && let Some(state) = now.state(engine, it.lookup.slot)
        {
            if state.blocks.shader.is_empty() {
                due.asked.push_back((it.lookup, origin));
                due.colours.extend(it.lookup.covered.then_some((None, origin)));
            } else {
                quad.push((it, origin));
                if it.ends_quad && it.lookup.sampler as usize + 1 == state.textures.len() {
                    let (asked, colours) = shade(now, &state, &std::mem::take(&mut quad));
                    due.asked.extend(asked);
                    due.colours
                        .extend(colours.into_iter().map(|(texel, origin)| (Some(texel), origin)));
                }
            }
        }
        if let Some(found) = now.pop(asked) {
            // Of one sampler's lookups the oldest is next.
            let at = due.asked.iter().position(|it| it.0.sampler == found.sampler).unwrap_or(0);
            let Some((wanted, origin)) = due.asked.remove(at) else { return now.surplus(asked) };
            now.compare::<Lookup>("asked", origin, wanted, found)?;
            now.note(asked, origin);
            let is_plain =
                now.state(engine, found.slot).is_some_and(|it| it.blocks.shader.is_empty());
            due.answers.extend(found.covered.then_some(is_plain));
        }
        if let Some(answer) = now.pop(answers)
            && due.answers.pop_front() == Some(true)
            && let Some((colour, _)) = due.colours.iter_mut().find(|it| it.0.is_none())
        {
            *colour = Some(unshaded(answer));
        }
        due.release(now, texels);
        now.owes(asked, due.asked.front().map(|it| it.1));
        Ok(())
    })
}
