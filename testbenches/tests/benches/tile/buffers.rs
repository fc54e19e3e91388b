//! Clears, and what is loaded and stored.

use isa::Config;
use isa::memory::surface_bytes;
use isa::state::{Blend, ClearState, Comparison, Equation, Operations, WriteMask};
use rand::prelude::*;
use sinopia_testbenches::bench::{Memory, Stalls};

use super::bin::scatter;
use super::fragment::cover;
use super::random;
use super::rig::Rig;

/// Leaves the tiles no memory to load from.
fn no_loads(name: &str, memory: &Memory) -> Memory {
    if name == "tile_load" { Memory::new(0) } else { memory.clone() }
}

/// Starts a frame as games do that paint over every pixel.
fn clear_only_depths(rig: &mut Rig) {
    let mask = WriteMask { depth: true, ..WriteMask::default() };
    let state = ClearState { mask, ..random::any::<ClearState>(&mut rig.random) };
    rig.clear(&state, rig.area());
}

#[test]
fn clears_of_any_area_and_mask_mix_with_drawing_on_targets_of_any_size() {
    let sizes = [[1, 1], [65, 3], [7, 130], [131, 5], [70, 66], [33, 37]];
    for (seed, size) in (0..).zip(sizes) {
        let config = if seed % 3 == 2 { Config::SMALL } else { Config::STANDARD };
        let mut rig = Rig::new(&config, Stalls::Random(seed), size);
        let area = rig.area();
        for _ in 0..(8000 / (size[0] * size[1])).clamp(2, 10) {
            for _ in 0..rig.random.gen_range(1..5) {
                let (state, cleared) = random::clear(&mut rig.random, &area);
                rig.clear(&state, cleared);
                if rig.random.r#gen() {
                    scatter(&mut rig, area, 3, 10);
                }
            }
            rig.finish();
            rig.bind_target();
        }
    }
}

#[test]
fn either_side_of_a_tile_goes_with_either_rate() {
    for (tile_side, fragment_clocks) in [(32, 1), (64, 4)] {
        let mut config = Config::STANDARD;
        (config.tile_side, config.fragment_clocks) = (tile_side, fragment_clocks);
        let mut rig = Rig::new(&config, Stalls::Random(5), [131, 67]);
        let area = rig.area();
        let (state, cleared) = random::clear(&mut rig.random, &area);
        rig.clear(&state, cleared);
        scatter(&mut rig, area, 100, 8);
        rig.finish();
    }
}

#[test]
fn a_tile_is_not_loaded_if_what_is_used_of_it_is_cleared_first() {
    let mut rig = Rig::with_ports(&Config::STANDARD, Stalls::Random(1), [75, 20], no_loads);
    let colour = WriteMask { colour: [true; 4], ..WriteMask::default() };
    for mask in [colour, WriteMask { depth: true, ..WriteMask::default() }] {
        let state = ClearState { mask, ..random::any::<ClearState>(&mut rig.random) };
        rig.clear(&state, rig.area());
    }
    let mask = WriteMask { depth: true, ..colour };
    let state =
        rig.operations(Operations { depth_test: Comparison::Less, mask, ..Operations::PLAIN });
    rig.draw(random::triangle([[0, 0], [75, 0], [9, 20]], 0), &state);
    rig.finish();
}

#[test]
fn a_layer_that_nothing_wrote_is_not_stored() {
    for (depth_test, expected) in
        [(Comparison::NotEqual, [true, false]), (Comparison::Never, [false; 2])]
    {
        let stores = Memory::new(1 << 20);
        let apart = |name: &str, memory: &Memory| match name {
            "tile_store" => stores.clone(),
            _ => memory.clone(),
        };
        let mut rig = Rig::with_ports(&Config::STANDARD, Stalls::Random(2), [20, 20], apart);
        let state = rig.operations(Operations { depth_test, ..Operations::PLAIN });
        rig.draw(random::triangle([[0, 0], [20, 0], [9, 20]], 0), &state);
        rig.render();
        let is_stored = [rig.target.colour, rig.target.depth_stencil]
            .map(|at| stores.read(at, surface_bytes(20, 20) as usize).iter().any(|&it| it != 0));
        assert_eq!(is_stored, expected);
    }
}

#[test]
fn colours_are_not_loaded_if_each_that_is_read_was_painted_first() {
    let mut rig = Rig::with_ports(&Config::STANDARD, Stalls::Random(3), [75, 20], no_loads);
    clear_only_depths(&mut rig);
    let [opaque, blended] = [Equation::Replace, Equation::Add].map(|equation| {
        let blend = Blend { equation, ..random::any::<Blend>(&mut rig.random) };
        rig.operations(Operations { blend, ..Operations::PLAIN })
    });
    for state in [opaque, blended] {
        rig.draw(random::triangle([[0, 0], [75, 0], [9, 20]], 0), &state);
    }
    rig.finish();
}

#[test]
fn a_tile_whose_colours_were_not_loaded_is_restored_when_one_is_missed() {
    for (seed, size) in (0..).zip([[3, 2], [200, 5], [67, 66], [131, 9]]) {
        let stalls = if seed == 1 { Stalls::None } else { Stalls::Random(seed) };
        let mut rig = Rig::new(&Config::STANDARD, stalls, size);
        let (area, [x, y]) = (rig.area(), size.map(|side| side as i32));
        for count in [0, 4, 40] {
            clear_only_depths(&mut rig);
            let opaque = rig.operations(Operations::PLAIN);
            rig.draw(random::triangle([[0, 0], [x, 0], [0, y]], 0), &opaque);
            scatter(&mut rig, area, count, 6);
            let blend = Blend { equation: Equation::Add, ..random::any::<Blend>(&mut rig.random) };
            cover(&mut rig, Operations { blend, ..Operations::PLAIN }, 0);
            rig.finish();
            rig.bind_target();
        }
    }
}
