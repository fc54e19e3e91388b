//! Checks interpolation.

use isa::config::Feature;
use isa::field::{Field, Number};
use isa::format::{Digits, Perspective, Scaled};
use isa::state::Varyings;
use isa::stream::{CoordinateWord, PrimaryWord, Primitive, Quad, SecondaryWord};
use refmodel::interpolate::Interpolator;
use refmodel::project::Attributes;
use refmodel::rasterize::QUAD_PIXELS;
use refmodel::setup::Ready;
use refmodel::shade::stipple_coordinates;
use rtl_gen::shading::ShadingQuad;
use rtl_gen::shading::stream::{ExtendedLookup, Fragment, Interpolated, Lookup, Plan, Planned};

use crate::probe::{Checker, Site};

/// The attributes that one corner's words carry.
fn attributes(varyings: &Varyings, mut words: impl Iterator<Item = u64>) -> Attributes {
    let mut next = || words.next().unwrap_or_default().to_le_bytes();
    let PrimaryWord { colour, inverse_w_fraction, inverse_w_scale } = PrimaryWord::unpack(&next());
    let digits = inverse_w_scale << Perspective::FRACTION | inverse_w_fraction;
    let mut attributes = Attributes {
        inverse_w: Scaled(digits << (Digits::FRACTION - Perspective::FRACTION)),
        ..Default::default()
    };
    attributes.colours.primary = colour;
    if varyings.secondary_and_fog {
        SecondaryWord { fog: attributes.fog, colour: attributes.colours.secondary } =
            SecondaryWord::unpack(&next());
    }
    for (set, used) in attributes.coordinates.iter_mut().zip(varyings.coordinates) {
        for pair in set.as_chunks_mut().0.iter_mut().take(used.words()) {
            *pair = CoordinateWord::unpack(&next()).pair;
        }
    }
    attributes
}

/// The lookups of one of a quad's pixels.
fn lookups(plan: &Plan, model: &Interpolator, quad: &Quad, pixel: usize) -> Vec<ExtendedLookup> {
    let has_detail = plan.demands.iter().any(|it| it.detailed);
    let ends_quad = (pixel + 1..4).all(|it| quad.coverage[it] == 0 && !(has_detail && it < 3));
    let (weights, covered) = (model.weights(quad, pixel), quad.coverage[pixel] != 0);
    let leads = covered && quad.coverage[..pixel].iter().all(|&share| share == 0);
    let demands = plan.demands.into_iter().enumerate();
    let due = demands.filter(|(_, it)| it.present && (covered || it.detailed && pixel < 3));
    due.map(|(sampler, demand)| {
        let (at, q) = match demand.stipple {
            true => (stipple_coordinates(quad, pixel), 0),
            false => (model.coordinates(sampler, weights), model.q(sampler, weights)),
        };
        let (slot, sampler, pixel, detailed) =
            (plan.slot, sampler as u32, pixel as u32, demand.detailed);
        ExtendedLookup {
            lookup: Lookup { slot, sampler, at, pixel, covered, leads, detailed },
            q,
            ends_quad,
        }
    })
    .collect()
}

pub fn check(site: &mut Site) -> Checker {
    let primitives = site.input_from::<Planned>("primitives", "shading_state.planned");
    let (varyings, quads) = (site.input::<u64>("varyings"), site.input::<ShadingQuad>("quads"));
    let extended =
        site.config.has(Feature::TextureShaders).then(|| site.output::<ExtendedLookup>("lookups"));
    let plain = extended.is_none().then(|| site.output::<Lookup>("lookups"));
    let (fragments, mut current) = (site.output::<Interpolated>("fragments"), None);
    Box::new(move |now| {
        while let Some(ShadingQuad { quad, first }) = now.peek(quads) {
            if first {
                let Some(Planned { plan, corners, area }) = now.peek(primitives) else { break };
                let Some(words) = now.pop_all(varyings, corners.len() * plan.varyings.words())
                else {
                    break;
                };
                let of_corner = |at| {
                    attributes(
                        &plan.varyings,
                        words.iter().copied().skip(at).step_by(corners.len()),
                    )
                };
                let primitive =
                    Primitive { varyings: plan.varyings, corners, area, ..Primitive::ZERO };
                let model = Interpolator::new(&Ready {
                    primitive,
                    attributes: std::array::from_fn(of_corner),
                });
                current = now.take(primitives).map(|(_, origin)| (plan, model, origin));
            }
            now.pop(quads);
            let Some((plan, model, origin)) = &current else { continue };
            for (pixel, step) in QUAD_PIXELS.into_iter().enumerate() {
                let origin =
                    now.at_pixel(*origin, [0, 1].map(|axis| quad.position[axis] + step[axis]));
                for lookup in lookups(plan, model, &quad, pixel) {
                    extended.into_iter().for_each(|it| now.expect(it, origin, lookup));
                    plain.into_iter().for_each(|it| now.expect(it, origin, lookup.lookup));
                }
                let (weights, coverage) = (model.weights(&quad, pixel), quad.coverage[pixel]);
                if coverage != 0 {
                    let (primary, secondary) = (model.primary(weights), model.secondary(weights));
                    let fragment = Fragment {
                        slot: plan.slot,
                        filled: plan.filled,
                        coverage,
                        primary,
                        secondary,
                    };
                    now.expect(
                        fragments,
                        origin,
                        Interpolated { fragment, fog: model.fog(weights) },
                    );
                }
            }
        }
        Ok(())
    })
}
