//! Multisampling: coverage, depths, bands and the resolve, on memory that starts as noise.

use isa::Config;
use isa::field::Field;
use isa::format::DEPTH_ONE;
use isa::multisample::{Multisampling, SampleCount};
use isa::state::{ClearState, Comparison, FragmentState, Operations, WriteMask};
use isa::stream::Primitive;
use rand::prelude::*;
use sinopia_testbenches::bench::Stalls;

use super::random;
use super::rig::Rig;

const FAR: ClearState = ClearState { depth: DEPTH_ONE, mask: WriteMask::ALL, ..ClearState::ZERO };
const NEARER: Operations =
    Operations { depth_test: Comparison::Less, mask: WriteMask::ALL, ..Operations::PLAIN };
const AT_SAMPLES: Multisampling = Multisampling { at_samples: true, ..Multisampling::ZERO };

fn multisampling(random: &mut SmallRng) -> Multisampling {
    let any = random::any::<Multisampling>(random);
    *[any, AT_SAMPLES, Multisampling { at_samples: true, ..any }].choose(random).unwrap()
}

/// Draws anything, in passes that start with clears or without.
fn draw_anything(rig: &mut Rig, passes: usize) {
    let (area, count) = (rig.area(), rig.count(0));
    for _ in 0..passes {
        for step in 0..10 {
            if rig.random.gen_ratio(1, if step < 2 { 2 } else { 16 }) {
                let (state, area) = random::clear(&mut rig.random, &area);
                rig.clear(&state, area);
                continue;
            }
            let (state, how) =
                (random::fragment_state(&mut rig.random), multisampling(&mut rig.random));
            let state = rig.sampled_state(&state, Some(count), how);
            for _ in 0..rig.random.gen_range(1..5) {
                let primitive = random::often_smooth(&mut rig.random, &area, 24, 5);
                rig.draw(primitive, &state);
            }
        }
        rig.finish();
        rig.bind_target();
    }
    let passed = rig.read_count(count);
    assert!(passed > 500, "only {passed} samples passed");
}

#[test]
fn any_primitives_give_the_models_samples_and_means() {
    for (seed, size, count) in [
        (1, [71, 83], SampleCount::Four),
        (2, [66, 97], SampleCount::Two),
        (3, [2, 40], SampleCount::Four),
        (4, [21, 15], SampleCount::Two),
    ] {
        draw_anything(&mut Rig::sampled(&Config::FULL, Stalls::Random(seed), size, count), 6);
    }
}

#[test]
fn they_do_with_small_tiles_one_engine_and_partial_renders() {
    let mut config = Config::FULL;
    (config.tile_side, config.tile_engines, config.overlap) = (32, 1, 0);
    for (seed, &count) in (5..).zip(SampleCount::ALL) {
        let mut rig = Rig::sampled(&config, Stalls::Random(seed), [45, 51], count);
        rig.shrink_scratch(4 << 10);
        draw_anything(&mut rig, 4);
    }
}

#[test]
fn the_top_of_the_tallest_target_is_reached() {
    let mut rig = Rig::sampled(&Config::FULL, Stalls::None, [3, 2048], SampleCount::Four);
    let state = rig.sampled_state(
        &FragmentState { operations: Operations::PLAIN, ..Default::default() },
        None,
        AT_SAMPLES,
    );
    let triangle = random::triangle([[0, 1970], [3, 2048], [0, 2048]], 0);
    rig.draw(Primitive { smooth: true, ..triangle }, &state);
    rig.finish();
    assert!(rig.shaded() > 100);
}

#[test]
fn a_plain_target_ignores_what_a_state_says_of_samples() {
    draw_anything(&mut Rig::new(&Config::FULL, Stalls::Random(7), [70, 66]), 3);
}

#[test]
fn a_pixel_is_shaded_once_and_takes_a_clock_for_each_sample() {
    const LAYERS: u32 = 12;
    for &count in SampleCount::ALL {
        let mut rig = Rig::sampled(&Config::FULL, Stalls::None, [64, 64], count);
        let (start, passed) = (rig.bench.cycles(), rig.count(0));
        let state = FragmentState { operations: NEARER, ..FragmentState::default() };
        let state = rig.sampled_state(&state, Some(passed), AT_SAMPLES);
        rig.clear(&FAR, rig.area());
        // The second of each pair is hidden.
        for depth in (0..LAYERS).map(|layer| 100 - layer / 2) {
            let triangle = random::triangle([[0, 0], [130, 0], [0, 130]], depth);
            rig.draw(Primitive { smooth: true, ..triangle }, &state);
        }
        rig.finish();
        let (shown, samples) = (64 * 64 * LAYERS / 2, u64::from(64 * 64 * LAYERS * count.get()));
        assert_eq!((rig.shaded(), rig.read_count(passed)), (shown as usize, samples / 2));
        let clocks = rig.bench.cycles() - start;
        assert!(10 * clocks < 11 * samples, "{clocks} clocks for {samples} samples");
    }
}
