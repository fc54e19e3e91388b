//! The level of detail and the filters, against sections 3.8.5 and 3.8.6.

use crate::{Bound, seeded};
use isa::field::Field;
use isa::memory::{BLOCK_BYTES, LevelLayout};
use isa::shading::{Dimensions, Mipmap, Sampler, Wrap};
use rand::{Rng, seq::SliceRandom};
use sinopia_refmodel::memory::Memory;
use sinopia_refmodel::texture::Texture;
use std::array::from_fn;

const ONE: f64 = (1 << 20) as f64;

/// The same noise for the model's memory and for the formulas.
fn texel(level: usize, at: [i32; 3]) -> [u8; 4] {
    let key = at.iter().fold(level as u32 + 1, |key, &at| {
        (key ^ at as u32).wrapping_mul(0x9e37_79b1).rotate_left(13)
    });
    key.to_le_bytes()
}

fn size_log2(sampler: &Sampler, level: usize) -> [u32; 3] {
    sampler.size_log2.map(|side| side.saturating_sub(level as u32))
}

fn any_texture(rng: &mut impl Rng) -> (Sampler, Memory) {
    let mut sampler = Sampler {
        size_log2: from_fn(|_| rng.gen_range(0..4)),
        last_level: rng.gen_range(0..4),
        dimensions: *Dimensions::ALL.choose(rng).unwrap(),
        has_border: rng.gen_bool(0.3),
        border_colour: rng.r#gen(),
        wrap: from_fn(|_| *Wrap::ALL.choose(rng).unwrap()),
        magnify_linear: rng.r#gen(),
        minify_linear: rng.r#gen(),
        mipmap: *Mipmap::ALL.choose(rng).unwrap(),
        min_lod: rng.gen_range(-200..40),
        max_lod: rng.gen_range(40..400),
        ..Sampler::ZERO
    };
    let (mut memory, mut address) = (Memory::new(1 << 16), 0);
    for level in 0..4 {
        let (sides, used) = (size_log2(&sampler, level), sampler.dimensions.count());
        let layout = LevelLayout::new(sides, used, sampler.has_border);
        let border = i32::from(sampler.has_border);
        let range =
            |axis: usize| if axis < used { -border..(1 << sides[axis]) + border } else { 0..1 };
        for at in
            range(2).flat_map(|z| range(1).flat_map(move |y| range(0).map(move |x| [x, y, z])))
        {
            memory
                .get_mut(address + layout.offset(at), 4)
                .unwrap()
                .copy_from_slice(&texel(level, at));
        }
        sampler.levels[level] = address / BLOCK_BYTES;
        address += layout.bytes() as u32;
    }
    (sampler, memory)
}

/// The texels along one axis, with their weights.
fn taps(wrap: Wrap, size: f64, s: f64, linear: bool) -> Vec<(i32, f64)> {
    let half = 0.5 / size;
    let u = size
        * match wrap {
            Wrap::Repeat => s - s.floor(),
            Wrap::Clamp => s.clamp(0.0, 1.0),
            Wrap::ClampToEdge => s.clamp(half, 1.0 - half),
            Wrap::ClampToBorder => s.clamp(-half, 1.0 + half),
            Wrap::Mirror => (1.0 - (s.rem_euclid(2.0) - 1.0).abs()).clamp(half, 1.0 - half),
        };
    let index = |at: f64| if wrap == Wrap::Repeat { at.rem_euclid(size) as i32 } else { at as i32 };
    if linear {
        let (first, share) = ((u - 0.5).floor(), (u - 0.5).rem_euclid(1.0));
        vec![(index(first), 1.0 - share), (index(first + 1.0), share)]
    } else {
        vec![(index(if wrap == Wrap::Clamp { u.floor().min(size - 1.0) } else { u.floor() }), 1.0)]
    }
}

fn sample_level(sampler: &Sampler, level: usize, linear: bool, at: [f64; 3], lane: usize) -> f64 {
    let sizes = size_log2(sampler, level).map(|side| 1 << side);
    let [s, t, r] = from_fn(|axis| match axis < sampler.dimensions.count() {
        true => taps(sampler.wrap[axis], sizes[axis].into(), at[axis], linear),
        false => vec![(0, 1.0)],
    });
    let mut sum = 0.0;
    for ((i, a), (j, b)) in s.iter().flat_map(|s| t.iter().map(move |t| (*s, *t))) {
        for &(k, c) in &r {
            let inside = [i, j, k].iter().zip(sizes).all(|(at, size)| (0..size).contains(at));
            let value = if inside || sampler.has_border {
                texel(level, [i, j, k])
            } else {
                sampler.border_colour
            };
            sum += a * b * c * f64::from(value[lane]);
        }
    }
    sum
}

fn sample(sampler: &Sampler, lod: f64, at: [f64; 3], lane: usize) -> f64 {
    let lod = lod.clamp(f64::from(sampler.min_lod) / 64.0, f64::from(sampler.max_lod) / 64.0);
    let nearest_mipmaps = !sampler.minify_linear && sampler.mipmap != Mipmap::Off;
    if lod <= if sampler.magnify_linear && nearest_mipmaps { 0.5 } else { 0.0 } {
        return sample_level(sampler, 0, sampler.magnify_linear, at, lane);
    }
    let level = |level: f64| {
        sample_level(
            sampler,
            level.min(sampler.last_level.into()) as usize,
            sampler.minify_linear,
            at,
            lane,
        )
    };
    match sampler.mipmap {
        Mipmap::Off => level(0.0),
        Mipmap::Nearest => level((lod + 0.5).ceil() - 1.0),
        Mipmap::Linear => {
            (1.0 - lod.fract()) * level(lod.floor()) + lod.fract() * level(lod.floor() + 1.0)
        }
    }
}

#[test]
fn every_filter_wrap_and_border_follows_its_formula() {
    let (mut rng, mut bound) = (seeded(15), Bound::new("filtered texel, in channel steps", 2.0));
    for _ in 0..1500 {
        let (sampler, memory) = any_texture(&mut rng);
        let texture = Texture::new(&sampler);
        for _ in 0..20 {
            // On odd subtexels, where the position is neither rounded nor on a texel's edge.
            let at: [i64; 3] = from_fn(|_| (rng.gen_range(-600..800) | 1) << 12);
            let lod = rng.gen_range(-64..300);
            let found = texture.sample(&memory, texture.filter(lod), at).unwrap();
            for (lane, channel) in found.into_iter().enumerate() {
                let exact =
                    sample(&sampler, f64::from(lod) / 64.0, at.map(|it| it as f64 / ONE), lane);
                bound.check(f64::from(channel) - exact, (sampler, at, lod));
            }
        }
    }
}

#[test]
fn the_level_of_detail_is_the_logarithm_of_the_longer_step() {
    let (mut rng, mut bound) = (seeded(16), Bound::new("level of detail, in 64ths", 1.25));
    for _ in 0..50_000 {
        let dimensions = *Dimensions::ALL.choose(&mut rng).unwrap();
        let sampler =
            Sampler { size_log2: from_fn(|_| rng.gen_range(0..=11)), dimensions, ..Sampler::ZERO };
        let reach = 1i64 << rng.gen_range(6..30);
        let quad: [[i64; 3]; 3] = from_fn(|_| from_fn(|_| rng.gen_range(-reach..reach)));
        let length = |to: usize| {
            let step = |axis: usize| {
                ((quad[to][axis] - quad[0][axis]) << sampler.size_log2[axis]) as f64 / ONE
            };
            (0..dimensions.count()).map(|axis| step(axis).powi(2)).sum::<f64>().sqrt()
        };
        let exact = 64.0 * length(1).max(length(2)).log2();
        bound.check(
            f64::from(Texture::new(&sampler).level_of_detail(quad)) - exact.max(-2048.0),
            quad,
        );
    }
}
