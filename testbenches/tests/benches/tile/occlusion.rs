//! Occlusion counts: with two engines, partial renders, and more increments than memory keeps up with.

use isa::Config;
use isa::field::Field;
use isa::format::DEPTH_ONE;
use isa::state::{ClearState, Comparison, FragmentState, Operations, WriteMask};
use rand::prelude::*;
use sinopia_testbenches::bench::Stalls;

use super::random;
use super::rig::{Rig, State};

const FAR: ClearState = ClearState { depth: DEPTH_ONE, mask: WriteMask::ALL, ..ClearState::ZERO };
const NEARER: Operations =
    Operations { depth_test: Comparison::Less, mask: WriteMask::ALL, ..Operations::PLAIN };

fn counted(rig: &mut Rig, operations: Operations, count: Option<u32>) -> State {
    rig.counted_state(&FragmentState { operations, ..FragmentState::default() }, count)
}

/// Draws the rectangle from the origin to a corner.
fn fill(rig: &mut Rig, [x, y]: [i32; 2], depth: u32, state: &State) {
    for corners in [[[0, 0], [x, 0], [x, y]], [[0, 0], [x, y], [0, y]]] {
        rig.draw(random::triangle(corners, depth), state);
    }
}

#[test]
fn a_count_gains_what_passes_early_or_late_and_nothing_of_a_clear() {
    let mut rig = Rig::new(&Config::FULL, Stalls::Random(1), [140, 70]);
    let counts = [0, 5, u64::from(u32::MAX), 7].map(|start| rig.count(start));
    let late = Operations { alpha_test: Comparison::GreaterOrEqual, ..NEARER };
    let invisible = Operations { mask: WriteMask::ZERO, ..NEARER };
    rig.clear(&FAR, rig.area());
    for (count, operations, corner, depth) in [
        (counts[0], NEARER, [100, 66], 10),
        (counts[1], late, [140, 30], 20),
        (counts[2], invisible, [140, 70], 15),
        (counts[2], invisible, [140, 70], 5),
        (counts[3], NEARER, [90, 60], 30),
    ] {
        let state = counted(&mut rig, operations, Some(count));
        fill(&mut rig, corner, depth, &state);
    }
    rig.clear(&FAR, rig.area());
    rig.finish();
    let expected = [100 * 66, 5 + 40 * 30, u64::from(u32::MAX) + 2 * 140 * 70 - 100 * 66, 7];
    assert_eq!(counts.map(|it| rig.read_count(it)), expected);
}

#[test]
fn any_primitives_give_the_models_counts_through_partial_renders() {
    let mut shared_lanes = Config::FULL;
    (shared_lanes.fragment_clocks, shared_lanes.tile_engines, shared_lanes.overlap) = (4, 1, 0);
    for (seed, config) in [(2, Config::FULL), (3, shared_lanes)] {
        let mut rig = Rig::new(&config, Stalls::Random(seed), [130, 70]);
        rig.shrink_scratch(12 << 10);
        let (counts, area) = ([(); 5].map(|()| rig.count(0)), rig.area());
        for _ in 0..80 {
            let (state, count) =
                (random::fragment_state(&mut rig.random), rig.random.gen_range(0..6));
            let count = counts.get(count).map(|it| it + rig.random.gen_range(0..8));
            let state = rig.counted_state(&state, count);
            for _ in 0..rig.random.gen_range(1..6) {
                let primitive = random::primitive(&mut rig.random, &area, 8);
                rig.draw(primitive, &state);
            }
        }
        rig.finish();
        assert!(counts.iter().all(|&it| rig.read_count(it) > 50));
    }
}

#[test]
fn fragments_wait_while_their_increments_pile_up() {
    for stalls in [Stalls::None, Stalls::Random(4)] {
        let mut rig = Rig::new(&Config::FULL, stalls, [66, 2]);
        let counts = [(); 3].map(|()| rig.count(0));
        let states = counts.map(|it| counted(&mut rig, Operations::PLAIN, Some(it)));
        for at in 0..900 {
            let left = at as i32 % 2 * 64;
            let speck = random::triangle([[left, 0], [left + 2, 0], [left, 1]], 0);
            rig.draw(speck, &states[at % 3]);
        }
        rig.finish();
        assert_eq!(counts.map(|it| rig.read_count(it)), [300; 3]);
    }
}

#[test]
fn a_count_for_each_layer_adds_less_than_a_hundredth_to_the_clocks() {
    let [plain, counting] = [false, true].map(|counts| {
        let mut rig = Rig::new(&Config::FULL, Stalls::None, [128, 64]);
        for _ in 0..6 {
            let count = Some(rig.count(0)).filter(|_| counts);
            let state = counted(&mut rig, Operations::PLAIN, count);
            fill(&mut rig, [128, 64], 0, &state);
        }
        rig.finish();
        rig.bench.cycles()
    });
    assert!(100 * counting < 101 * plain, "{counting} clocks against {plain}");
}
