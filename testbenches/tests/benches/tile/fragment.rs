//! The per-fragment operations, their order, and the fill rate.

use isa::Config;
use isa::field::Field;
use isa::format::DEPTH_ONE;
use isa::state::{Blend, ClearState, Comparison, Equation, Operations, WriteMask};
use sinopia_testbenches::bench::Stalls;

use super::bin::scatter;
use super::random;
use super::rig::{CONFIGS, Rig};

const DEPTH_TESTED: Operations =
    Operations { depth_test: Comparison::Less, mask: WriteMask::ALL, ..Operations::PLAIN };
const FAR: ClearState = ClearState { depth: DEPTH_ONE, mask: WriteMask::ALL, ..ClearState::ZERO };

/// Two triangles that cover the target.
pub fn cover(rig: &mut Rig, operations: Operations, depth: u32) {
    let (state, [x, y]) = (rig.operations(operations), rig.area().end.map(|end| end as i32));
    for corners in [[[0, 0], [x, 0], [x, y]], [[0, 0], [x, y], [0, y]]] {
        rig.draw(random::triangle(corners, depth), &state);
    }
}

#[test]
fn every_operation_gives_the_models_pixel() {
    for config in CONFIGS {
        let mut rig = Rig::new(&config, Stalls::Random(1), [6, 4]);
        // So few states share a pass that none hides what another did.
        for _ in 0..150 {
            for depth in [7, DEPTH_ONE / 2] {
                let state = random::fragment_state(&mut rig.random);
                cover(&mut rig, state.operations, depth);
            }
            rig.finish();
            rig.bind_target();
        }
    }
}

#[test]
fn early_and_late_fragments_of_one_pixel_stay_in_order() {
    for (stalls, size) in
        [(Stalls::None, [1, 1]), (Stalls::Random(2), [2, 1]), (Stalls::Random(3), [3, 3])]
    {
        for config in CONFIGS {
            let mut rig = Rig::new(&config, stalls, size);
            let area = rig.area();
            for _ in 0..12 {
                scatter(&mut rig, area, 30, 3);
                rig.finish();
                rig.bind_target();
            }
        }
    }
}

#[test]
fn hidden_fragments_are_shaded_only_if_shading_could_change_their_test() {
    for (alpha_test, shaded_layers) in [(Comparison::Always, 1), (Comparison::GreaterOrEqual, 2)] {
        let mut rig = Rig::new(&Config::STANDARD, Stalls::Random(4), [16, 16]);
        rig.clear(&FAR, rig.area());
        cover(&mut rig, DEPTH_TESTED, 1);
        cover(&mut rig, Operations { alpha_test, ..DEPTH_TESTED }, 2);
        rig.finish();
        assert_eq!(rig.shaded(), shaded_layers * 16 * 16);
    }
}

#[test]
fn large_blended_triangles_take_a_clock_a_fragment_with_their_loads_and_stores_hidden() {
    let [few, many] = [128, 256].map(|width| {
        let mut rig = Rig::new(&Config::STANDARD, Stalls::None, [width, 128]);
        let blend = Blend { equation: Equation::Add, ..random::any::<Blend>(&mut rig.random) };
        rig.clear(&FAR, rig.area());
        for depth in [2, 1] {
            cover(&mut rig, Operations { blend, ..DEPTH_TESTED }, depth);
        }
        rig.finish();
        (rig.bench.cycles(), rig.shaded() as u64)
    });
    let (clocks, fragments) = (many.0 - few.0, many.1 - few.1);
    assert!(clocks * 99 < fragments * 100, "{clocks} clocks for {fragments} more fragments");
}

#[test]
fn a_blended_fragment_takes_four_clocks_where_the_lanes_are_shared() {
    let [few, many] = [1, 3].map(|layers| {
        let mut rig = Rig::new(&Config::SMALL, Stalls::None, [32, 32]);
        let blend = Blend { equation: Equation::Add, ..random::any::<Blend>(&mut rig.random) };
        (0..layers).for_each(|_| cover(&mut rig, Operations { blend, ..Operations::PLAIN }, 0));
        rig.finish();
        (rig.bench.cycles(), rig.shaded() as u64)
    });
    let (clocks, fragments) = (many.0 - few.0, many.1 - few.1);
    assert!(clocks * 10 < fragments * 41, "{clocks} clocks for {fragments} more fragments");
}
