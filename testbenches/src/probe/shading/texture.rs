//! Checks the texture unit.

use std::array::from_fn;
use std::collections::VecDeque;

use isa::shading::SAMPLERS;
use rtl_gen::shading::stream::{Lookup, Texel};

use crate::probe::{Checker, Origin, Site};

/// Its lookups come from the output `source`.
pub fn check(site: &mut Site, engine: u32, source: &str) -> Checker {
    let (lookups, texels) =
        (site.input_from::<Lookup>("lookups", source), site.output::<Texel>("texels"));
    // For each sampler, the coordinates of the first three pixels of its latest quad.
    let (mut waiting, mut quads) = (VecDeque::<(Lookup, Origin)>::new(), [[[0; 3]; 3]; SAMPLERS]);
    Box::new(move |now| {
        let Some(next) = now.take(lookups) else { return Ok(()) };
        waiting.push_back(next);
        while let Some(&(lookup, origin)) = waiting.front() {
            let (quad, pixel) = (&mut quads[lookup.sampler as usize], lookup.pixel as usize);
            if !lookup.detailed {
                *quad = [lookup.at; 3];
            } else if pixel == 0 {
                let mut own =
                    waiting.iter().filter(|it| it.0.sampler == lookup.sampler).map(|it| it.0.at);
                let [Some(a), Some(b), Some(c)] = from_fn(|_| own.next()) else { break };
                *quad = [a, b, c];
            }
            waiting.pop_front();
            let state = now.state(engine, lookup.slot).filter(|_| lookup.covered);
            if let Some(texture) =
                state.as_ref().and_then(|it| it.textures.get(lookup.sampler as usize))
            {
                let at = from_fn(|it| quad.get(it).copied().unwrap_or(lookup.at));
                let sampled = texture.sample_quad(now.memory, at, from_fn(|it| it == pixel));
                sampled.into_iter().for_each(|it| now.expect(texels, origin, it[pixel]));
            }
        }
        Ok(())
    })
}
