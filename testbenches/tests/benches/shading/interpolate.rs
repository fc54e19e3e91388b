//! The stipple's coordinates are tested with the whole.

use super::{assert_same, random::Random};
use isa::Config;
use isa::stream::{Primitive, Quad};
use refmodel::interpolate::Interpolator;
use refmodel::setup::Ready;
use rtl_gen::shading::stream::{Demand, Fragment, Interpolated, Lookup, Plan, Planned};
use rtl_gen::shading::{ShadingQuad, interpolate};
use sinopia_testbenches::bench::{Bench, Stalls};
use std::array::from_fn;

/// Queues a primitive's varying words and its quads.
pub fn feed(bench: &mut Bench, ready: &Ready, quads: &[Quad]) {
    let varyings = ready.primitive.varyings;
    let corners = ready.attributes.map(|corner| corner.words(&varyings).collect::<Vec<_>>());
    let words = (0..varyings.words()).flat_map(|word| corners.each_ref().map(|it| it[word]));
    bench.feed::<u64>("varyings", words);
    let quads = quads.iter().enumerate().map(|(at, &quad)| ShadingQuad { quad, first: at == 0 });
    bench.feed::<ShadingQuad>("quads", quads);
}

#[test]
fn colours_and_coordinates_equal_the_models() {
    compare(&super::without_shader());
}

#[test]
fn colours_and_coordinates_equal_the_models_with_lanes_in_turn() {
    compare(&Config::SMALL);
}

fn compare(config: &Config) {
    let mut bench = Bench::new(interpolate::unit(config), Stalls::Random(3));
    let mut random = Random::new(3);
    let (mut lookups, mut fragments) = (Vec::new(), Vec::new());
    for _ in 0..1500 {
        let (ready, quads) = random.primitive(0);
        let Primitive { varyings, corners, area, .. } = ready.primitive;
        let count = random.among(&[0, 1, 1, 2, 3, config.samplers()]);
        let demands = from_fn(|sampler| {
            let present = sampler < count;
            Demand { present, stipple: false, detailed: present && random.chance(0.5) }
        });
        let (slot, filled) = (random.within(0..=3), random.chance(0.5));
        let plan = Plan { slot, varyings, demands, filled };
        bench.feed::<Planned>("primitives", [Planned { plan, corners, area }]);
        feed(&mut bench, &ready, &quads);

        let model = Interpolator::new(&ready);
        for (quad, pixel) in quads.iter().flat_map(|&quad| (0..4).map(move |pixel| (quad, pixel))) {
            let (weights, coverage) = (model.weights(&quad, pixel), quad.coverage[pixel]);
            let (covered, cause) = (coverage != 0, (ready, quad, weights));
            for (sampler, demand) in demands.iter().enumerate().take(count) {
                let lookup = Lookup {
                    slot,
                    sampler: sampler as u32,
                    at: model.coordinates(sampler, weights),
                    pixel: pixel as u32,
                    covered,
                    leads: covered && quad.coverage[..pixel].iter().all(|&share| share == 0),
                    detailed: demand.detailed,
                };
                lookups
                    .extend((covered || demand.detailed && pixel < 3).then_some((lookup, cause)));
            }
            let (primary, secondary) = (model.primary(weights), model.secondary(weights));
            let fragment = Fragment { slot, filled, coverage, primary, secondary };
            let interpolated = Interpolated { fragment, fog: model.fog(weights) };
            fragments.extend(covered.then_some((interpolated, cause)));
        }
    }
    bench.settle();
    assert_same(&bench.take::<Interpolated>("fragments"), &fragments);
    assert_same(&bench.take::<Lookup>("lookups"), &lookups);
}
