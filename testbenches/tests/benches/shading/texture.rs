use super::{assert_same, load, random::Random};
use isa::Config;
use isa::config::Feature;
use isa::field::Number;
use isa::format::Coordinate;
use isa::texture::{Addressing, ExtendedSampler, Sampling};
use refmodel::arithmetic::saturate;
use refmodel::texture::Texture;
use rtl_gen::shading::stream::{Lookup, Part, Texel};
use rtl_gen::shading::texture;
use sinopia_testbenches::bench::{Bench, Memory, Stalls};
use std::array::from_fn;

/// The coordinates of a quad's pixels, which are about a texel apart in some level, or anywhere.
fn quad(random: &mut Random, near: &mut [i64; 3], whole: &ExtendedSampler) -> [[i64; 3]; 4] {
    let sampler = &whole.sampler;
    if random.chance(0.3) {
        *near = from_fn(|_| random.coordinate());
    }
    let (level, is_wild) = (random.among(&[0, 0, 1, 2, 4, 9]), random.chance(0.1));
    let pixels = from_fn(|_| {
        from_fn(|axis| {
            let texel = 1 << (Coordinate::FRACTION + level - sampler.size_log2[axis]);
            let step = i64::from(random.within(0..=2 * texel)) - i64::from(texel);
            let step = if is_wild { random.digits::<Coordinate>() } else { step };
            let moved = near[axis] + if random.chance(0.2) { 0 } else { step };
            saturate::<Coordinate>(moved)
        })
    });
    *near = pixels[1];
    if whole.sampling.addressing != Addressing::Rectangle {
        return pixels;
    }
    let [width_log2, height_log2, _] = whole.size_log2(0);
    pixels.map(|[s, t, r]| [s << width_log2, t << height_log2, r].map(saturate::<Coordinate>))
}

#[test]
fn texels_equal_the_models() {
    compare(1, 0);
}

#[test]
fn texels_equal_the_models_with_lanes_in_turn() {
    compare(4, 0);
}

#[test]
fn texels_equal_the_models_with_the_extensions() {
    compare(1, 1);
}

fn compare(fragment_clocks: u32, texture_extensions: u32) {
    // The least cache, so that its lines retire and its tags are wiped many times.
    let mut config = Config::SMALL;
    (config.fragment_clocks, config.texture_extensions) = (fragment_clocks, texture_extensions);
    let is_extended = config.has(Feature::TextureExtensions);
    let mut random = Random::new(4);
    let bytes = random.bytes(config.memory_bytes() as usize);
    let model = refmodel::memory::Memory::from(bytes.clone());
    let mut bench = Bench::new(texture::unit(&config), Stalls::Random(4));
    bench.reader(texture::READER, &Memory::from(bytes));
    for _ in 0..60 {
        let slots = [0, 1, 2, 3].map(|slot| {
            let count = random.within(1..=config.samplers() as u32);
            let (room, ignored) = (0..config.memory_bytes(), random.noise::<Sampling>());
            let sampler = |_| match is_extended {
                true => random.extended_sampler(room.clone()),
                false => {
                    ExtendedSampler { sampler: random.sampler(room.clone()), sampling: ignored }
                }
            };
            let mut samplers: Vec<_> = (0..count).map(sampler).collect();
            load::<ExtendedSampler>(&mut bench, slot, Part::Sampler, &samplers);
            if !is_extended {
                samplers.iter_mut().for_each(|it| *it = it.sampler.into());
            }
            samplers
        });
        bench.settle();

        let (mut expected, mut slot, mut near) = (Vec::new(), 0, [[0; 3]; 3]);
        for _ in 0..60 {
            slot = if random.chance(0.2) { random.within(0..=3) } else { slot };
            let samplers = &slots[slot as usize];
            let covered = random.coverage().map(|share| share != 0);
            let quads: Vec<_> = samplers
                .iter()
                .zip(&mut near)
                .map(|(it, near)| quad(&mut random, near, it))
                .collect();
            for pixel in 0..4 {
                for (index, (sampler, at)) in (0..).zip(samplers.iter().zip(&quads)) {
                    let texture = Texture::extended(sampler);
                    let lookup = Lookup {
                        slot,
                        sampler: index,
                        at: at[pixel],
                        pixel: pixel as u32,
                        covered: covered[pixel],
                        leads: covered.iter().position(|&it| it) == Some(pixel),
                        detailed: !texture.ignores_detail(),
                    };
                    if lookup.covered || lookup.detailed && pixel < 3 {
                        bench.feed::<Lookup>("lookups", [lookup]);
                    }
                    let wanted = from_fn(|it| it == pixel);
                    let texel = texture.sample_quad(&model, *at, wanted).unwrap()[pixel];
                    expected.extend(lookup.covered.then_some((texel, (*sampler, lookup, *at))));
                }
            }
        }
        assert_same(&bench.collect::<Texel>("texels", expected.len()), &expected);
    }
}
