//! The texture shader alone. Its texels are a hash of their lookups, so every bit of those shows.

use super::{assert_same, load, load_through, random::Random};
use isa::Config;
use isa::shader::{ExtendedShading, ShaderAction, ShaderStage};
use isa::shading::Shading;
use refmodel::texture_shader::{Pixel, colour, samples};
use rtl_gen::shading::stream::{ExtendedLookup, ExtendedTexel, Lookup, Part, Texel};
use rtl_gen::shading::texture_shader::{self, STAGES};
use sinopia_testbenches::bench::{Bench, Stalls};
use sinopia_testbenches::random::shader_stage;
use std::array::from_fn;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

/// Half of its bytes are at the ends or the middle of their range.
fn texel(lookup: Lookup) -> [u8; 4] {
    let bytes = BuildHasherDefault::<DefaultHasher>::default().hash_one(lookup).to_le_bytes();
    let corners = [0, 0, 1, 127, 128, 129, 255, 255];
    from_fn(|at| corners.get(usize::from(bytes[at] % 16)).copied().unwrap_or(bytes[at + 4]))
}

/// What one pixel's lookups give.
fn shade(stages: &[ShaderStage], lookups: &[ExtendedLookup]) -> Vec<ExtendedTexel> {
    let mut pixel = Pixel::default();
    for (set, ExtendedLookup { lookup: Lookup { at: [s, t, r], .. }, q, .. }) in
        pixel.sets.iter_mut().zip(lookups)
    {
        *set = [*s, *t, *r, *q];
    }
    let run = |(sampler, stage): (usize, &ShaderStage)| {
        let (outcome, own) = (pixel.run(stage, sampler), lookups[sampler].lookup);
        let asked = Lookup { at: outcome.at, covered: true, leads: own.pixel == 0, ..own };
        pixel.results[sampler] = if samples(stage.action) { texel(asked) } else { outcome.result };
        let colour = colour(stage, pixel.results[sampler], outcome.scale).map(|it| it as i16);
        ExtendedTexel { colour, rejects: outcome.rejects }
    };
    stages.iter().enumerate().map(run).collect()
}

#[test]
fn colours_equal_the_models_as_states_with_and_without_a_shader_take_turns() {
    let (config, mut random) = (Config::FULL, Random::new(9));
    let mut bench = Bench::new(texture_shader::unit(&config), Stalls::Random(9));
    bench.serve::<Lookup, Texel>("asked", "answers", |lookup| vec![texel(lookup)]);
    let mut depths = [0; 2];
    for _ in 0..80 {
        let slots = [0, 1, 2, 3].map(|slot| {
            let (sampler_count, has_shader) =
                (random.within(1..=config.samplers() as u32), random.chance(0.8));
            let head =
                ExtendedShading { base: Shading { sampler_count, ..random.head() }, has_shader };
            let stages: Vec<_> =
                (0..sampler_count).map(|it| shader_stage(random.rng(), it)).collect();
            load::<ExtendedShading>(&mut bench, slot, Part::Head, &[head]);
            load_through::<ShaderStage>(&mut bench, STAGES, slot, Part::Stage, &stages);
            (slot, has_shader, stages)
        });
        bench.settle();
        let mut expected = Vec::new();
        for (slot, has_shader, stages) in (0..6)
            .map(|_| random.within(0..=3))
            .collect::<Vec<_>>()
            .into_iter()
            .map(|it| &slots[it as usize])
        {
            for _ in 0..random.among(&[1, 2, 5, 90]) {
                let coverage = random.coverage().map(|it| it != 0);
                let pixels: Vec<usize> =
                    (0..4).filter(|&it| coverage[it] || *has_shader && it < 3).collect();
                for &pixel in &pixels {
                    let lookup = |sampler| {
                        let (at, covered) = (from_fn(|_| random.coordinate()), coverage[pixel]);
                        let lookup = Lookup {
                            slot: *slot,
                            sampler,
                            at,
                            pixel: pixel as u32,
                            covered,
                            leads: false,
                            detailed: true,
                        };
                        ExtendedLookup {
                            lookup,
                            q: random.coordinate(),
                            ends_quad: Some(&pixel) == pixels.last(),
                        }
                    };
                    let lookups: Vec<_> = (0..stages.len() as u32).map(lookup).collect();
                    let plain = |it: &ExtendedLookup| ExtendedTexel {
                        colour: texel(it.lookup).map(i16::from),
                        rejects: false,
                    };
                    let texels = if *has_shader {
                        shade(stages, &lookups)
                    } else {
                        lookups.iter().map(plain).collect()
                    };
                    for (texel, &stage) in
                        texels.into_iter().zip(stages).filter(|_| coverage[pixel])
                    {
                        depths[usize::from(texel.rejects)] +=
                            usize::from(*has_shader && stage.action == ShaderAction::Divide);
                        expected.push((texel, (stage, lookups.clone())));
                    }
                    bench.feed::<ExtendedLookup>("lookups", lookups);
                }
            }
        }
        assert_same(&bench.collect::<ExtendedTexel>("texels", expected.len()), &expected);
        bench.settle();
    }
    assert!(depths.iter().all(|&count| count > 100), "{depths:?} depths were kept and rejected");
}
