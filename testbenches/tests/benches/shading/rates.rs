//! Clock counts of the whole shading half, with memory that answers at once.

use super::combine::modulate;
use super::random::Random;
use super::whole::{MEMORY_BYTES, Rig, STATE_BYTES, TEXTURES};
use isa::Config;
use isa::field::{Field, Number};
use isa::format::{Lod, Scaled};
use isa::memory::BLOCK_BYTES;
use isa::shader::{ShaderAction, ShaderStage};
use isa::shading::{Dimensions, FinalCombiner, Mipmap, Register, Role, Sampler, Shading};
use isa::state::{Coordinates, ExtendedFragmentState, FragmentState, Rectangle, Varyings};
use isa::stream::{Primitive, Quad, Shape};
use refmodel::project::Attributes;
use refmodel::rasterize::Rasterizer;
use refmodel::setup::{PIXEL, Ready};
use sinopia_testbenches::bench::Stalls;
use std::array::from_fn;

/// The side of the square that is drawn, in pixels.
const SIDE: u32 = 64;
const PIXELS: u64 = (SIDE * SIDE) as u64;
/// Covers the first state's load, the first row's texels and the way through every pipeline.
const LATENCY: u64 = 500;

/// A rig whose four states have this many textures of 128 x 128 texels, and this many stages.
fn rig(config: Config, textures: u32, mipmap: Mipmap, stages: usize) -> Rig {
    rig_with(config, textures, mipmap, stages, |_| ())
}

/// The same, with a `change` to the state.
fn rig_with(
    config: Config,
    textures: u32,
    mipmap: Mipmap,
    stages: usize,
    change: impl FnOnce(&mut ExtendedFragmentState),
) -> Rig {
    let (mut rig, mut random) = (Rig::new(config, Stalls::None), Random::new(6));
    rig.write(0, &random.bytes(MEMORY_BYTES as usize));
    let sampler = |texture: u32| Sampler {
        levels: from_fn(|level| {
            TEXTURES / BLOCK_BYTES + 1024 * (4 * texture + level.min(3) as u32)
        }),
        last_level: 3,
        size_log2: [7, 7, 0],
        dimensions: Dimensions::Two,
        magnify_linear: true,
        minify_linear: true,
        mipmap,
        max_lod: 3 << Lod::FRACTION,
        ..Sampler::ZERO
    };
    let state = FragmentState {
        shading: Shading {
            roles: from_fn(|sampler| Role::ALL[sampler]),
            last: FinalCombiner::pass(Register::Spare0),
            ..Shading::ZERO
        },
        samplers: (0..textures).map(sampler).collect(),
        stages: vec![modulate(Register::Primary, Register::Texture0); stages],
        ..FragmentState::default()
    };
    let mut state = state.into();
    change(&mut state);
    (0..4).for_each(|index| rig.write(index * STATE_BYTES, &state.store()));
    // The tags are wiped after a reset.
    rig.bench.run(600);
    rig
}

/// A square with a turned texture of `texels` a pixel, and its quads.
fn square(textures: usize, texels: f32) -> (Ready, Vec<Quad>) {
    let (side, bounds) = (SIDE as i32 * PIXEL, Rectangle::of_size(SIDE, SIDE));
    let used = |sampler| if sampler < textures { Coordinates::Planar } else { Coordinates::Unused };
    let primitive = Primitive {
        varyings: Varyings { secondary_and_fog: false, coordinates: from_fn(used) },
        shape: Shape::Box,
        bounds,
        corners: [[0, 0], [side, 0], [0, side]],
        area: i64::from(side).pow(2),
        ..Primitive::default()
    };
    let attributes = [[0.0, 0.0], [0.4, 0.3], [-0.3, 0.4]].map(|[s, t]: [f32; 2]| Attributes {
        inverse_w: Scaled::ONE,
        coordinates: [[s * texels, t * texels, 0.0, 1.0].map(Scaled::from_f32); _],
        ..Attributes::default()
    });
    (Ready { primitive, attributes }, Rasterizer::new(&primitive).quads(&bounds).collect())
}

#[track_caller]
fn assert_takes(clocks: u64, most: u64) {
    assert!(clocks <= most + LATENCY, "took {clocks} clocks, not {most} and the latency");
}

#[test]
fn a_fragment_takes_a_clock_for_each_footprint_or_stage() {
    for (textures, mipmap, texels, stages, each) in [
        (0, Mipmap::Off, 1.0, 0, 1),
        (1, Mipmap::Off, 1.0, 1, 1),
        (1, Mipmap::Nearest, 2.0, 1, 1),
        (1, Mipmap::Linear, 1.4, 1, 2),
        (2, Mipmap::Nearest, 1.0, 2, 2),
        (1, Mipmap::Off, 1.0, 3, 3),
    ] {
        for config in [Config::STANDARD, Config::FULL] {
            let mut rig = rig(config, textures, mipmap, stages);
            let (ready, quads) = square(textures as usize, texels);
            rig.draw(&ready, &quads);
            assert_takes(rig.finish(), each * PIXELS);
        }
    }
}

#[test]
fn with_lanes_in_turn_a_fragment_takes_four_clocks_for_each_footprint() {
    for (textures, mipmap, texels, each) in [
        (0, Mipmap::Off, 1.0, 4),
        (1, Mipmap::Nearest, 2.0, 4),
        (1, Mipmap::Linear, 1.4, 8),
        (2, Mipmap::Nearest, 1.0, 8),
    ] {
        let mut rig = rig(Config::SMALL, textures, mipmap, 1);
        let (ready, quads) = square(textures as usize, texels);
        rig.draw(&ready, &quads);
        assert_takes(rig.finish(), each * PIXELS);
    }
}

#[test]
fn a_small_primitive_takes_a_clock_for_each_varying_word_even_between_states_on_chip() {
    let mut rig = rig(Config::STANDARD, 1, Mipmap::Nearest, 1);
    let (mut ready, quads) = square(1, 1.0);
    for (index, quad) in (0..).zip(&quads) {
        ready.primitive.state = index / 8 % 4 * STATE_BYTES;
        rig.draw(&ready, &[*quad]);
    }
    let words = 3 * ready.primitive.varyings.words();
    assert_takes(rig.finish(), (words * quads.len()) as u64 + LATENCY);
}

#[test]
fn a_texture_shader_takes_its_clocks_for_each_stage() {
    use ShaderAction::*;
    for (actions, each) in
        [(&[Plain][..], 4), (&[Plain, Sample], 10), (&[Plain, Idle, Idle, Reflect], 10)]
    {
        let stages = actions.iter().map(|&action| ShaderStage { action, ..ShaderStage::ZERO });
        let shade = |state: &mut ExtendedFragmentState| state.shader = stages.collect();
        let mut rig = rig_with(Config::FULL, actions.len() as u32, Mipmap::Nearest, 1, shade);
        let (ready, quads) = square(actions.len(), 1.0);
        rig.draw(&ready, &quads);
        assert_takes(rig.finish(), each * PIXELS);
    }
}
