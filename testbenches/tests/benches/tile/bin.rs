//! The binner and the list reader: long lists, full scratch memory, large targets, and rates.

use isa::Config;
use isa::format::MAX_SIDE;
use isa::state::{Operations, Rectangle, Stencil, StencilAction, WriteMask};
use rand::prelude::*;
use refmodel::rasterize::Rasterizer;
use refmodel::setup::PIXEL;
use sinopia_testbenches::bench::{Memory, Stalls};

use super::random;
use super::rig::Rig;

/// Draws primitives in `area` under a few random states.
pub fn scatter(rig: &mut Rig, area: Rectangle, count: usize, reach: i32) {
    let states: Vec<_> = (0..count.div_ceil(8))
        .map(|_| {
            let state = random::fragment_state(&mut rig.random);
            rig.state(&state)
        })
        .collect();
    let mut state = &states[0];
    for _ in 0..count {
        if rig.random.gen_ratio(1, 3) {
            state = states.choose(&mut rig.random).unwrap();
        }
        // Far corners would make the few primitives that have them take most of the time.
        let mut primitive = random::primitive(&mut rig.random, &area, reach);
        let bounds = &mut primitive.bounds;
        bounds.end = [0, 1].map(|axis| bounds.end[axis].min(bounds.start[axis] + 3 * reach as u32));
        rig.draw(primitive, state);
    }
}

#[test]
fn lists_of_many_chunks_keep_their_order() {
    for (seed, config) in [(1, Config::STANDARD), (2, Config::SMALL)] {
        let mut rig = Rig::new(&config, Stalls::Random(seed), [101, 70]);
        scatter(&mut rig, Rectangle::of_size(110, 80), 400, 5);
        rig.finish();
        assert_eq!(rig.shaders[0].passes, 1);
    }
}

#[test]
fn full_scratch_memory_causes_partial_renders_and_loses_nothing() {
    let mut rig = Rig::new(&Config::STANDARD, Stalls::Random(3), [70, 9]);
    rig.shrink_scratch(8192);
    let area = rig.area();
    let (clear, _) = random::clear(&mut rig.random, &area);
    rig.clear(&clear, area);
    scatter(&mut rig, area, 400, 4);
    rig.finish();
    assert!(rig.shaders[0].passes >= 5, "{}", rig.shaders[0].passes);
}

#[test]
fn the_far_corners_of_the_largest_target_are_reached_and_the_rest_costs_nothing() {
    let mut rig = Rig::new(&Config::STANDARD, Stalls::None, [MAX_SIDE + 100, MAX_SIDE]);
    for start in [[0, 2020], [2020, 0], [2020, 2020]] {
        scatter(&mut rig, Rectangle { start, end: start.map(|at| at + 28) }, 10, 4);
    }
    rig.finish();
    assert!(rig.bench.cycles() < 100_000, "{}", rig.bench.cycles());
}

#[test]
fn a_thin_diagonal_touches_few_of_the_tiles_in_its_bounds() {
    let mut rig = Rig::new(&Config::STANDARD, Stalls::None, [512, 512]);
    let state = rig.operations(Operations::PLAIN);
    rig.draw(random::triangle([[0, 32], [480, 511], [479, 512]], 0), &state);
    rig.finish();
    let (tiles, clocks_to_load) = (15, 2200);
    assert!(rig.bench.cycles() < (tiles + 3) * clocks_to_load, "{}", rig.bench.cycles());
}

#[test]
fn slivers_and_lines_with_far_corners_reach_every_tile_that_they_cover() {
    let mut rig = Rig::new(&Config::SMALL, Stalls::None, [130, 130]);
    let mask = WriteMask { stencil: u8::MAX, ..WriteMask::default() };
    let counting = Stencil { on_pass: StencilAction::IncrementWrap, ..Operations::PLAIN.stencil };
    let state = rig.operations(Operations { stencil: counting, mask, ..Operations::PLAIN });
    let (area, mut drawn) = (rig.area(), 0);
    while drawn < 400 {
        let reach = *[10, 60, 4000].choose(&mut rig.random).unwrap();
        let primitive = random::primitive(&mut rig.random, &area, reach);
        let quads = Rasterizer::new(&primitive).quads(&area).take(101).count();
        if (1..=100).contains(&quads) && (reach == 10 || !primitive.smooth) {
            rig.draw(primitive, &state);
            drawn += 1;
        }
    }
    rig.finish();
}

#[test]
fn nothing_is_drawn_once_the_submission_has_ended() {
    let mut rig = Rig::new(&Config::STANDARD, Stalls::Random(4), [20, 20]);
    rig.finish();
    let (target, area) = (rig.target, rig.area());
    rig.target.width = 0;
    scatter(&mut rig, area, 10, 4);
    rig.target = target;
    rig.bind_target();
    scatter(&mut rig, area, 10, 4);
    rig.finish();
}

#[test]
fn a_small_triangle_takes_11_clocks_to_bin_and_13_to_render() {
    let [few, many] = [100, 300].map(|count| {
        let mut rig = Rig::new(&Config::STANDARD, Stalls::None, [64, 4]);
        let state = rig.operations(Operations::PLAIN);
        for x in (0..60).cycle().take(count) {
            rig.draw(random::triangle([[x, 0], [x + 4, 0], [x, 4]], 0), &state);
        }
        rig.bin();
        let binned = rig.bench.cycles();
        rig.finish();
        [binned, rig.bench.cycles() - binned]
    });
    assert_eq!([0, 1].map(|part| (many[part] - few[part] + 100) / 200), [11, 13]);
}

#[test]
fn several_engines_share_the_tiles() {
    let mut config = Config::STANDARD;
    (config.tile_engines, config.tile_side) = (3, 32);
    let mut rig = Rig::new(&config, Stalls::Random(6), [150, 70]);
    let area = rig.area();
    for count in [200, 1, 60] {
        let (clear, cleared) = random::clear(&mut rig.random, &area);
        rig.clear(&clear, cleared);
        scatter(&mut rig, area, count, 6);
        rig.finish();
        rig.bind_target();
    }
    assert!(rig.shaders.iter().all(|shader| shader.shaded > 500));
}

#[test]
fn small_triangles_keep_their_places_on_every_side_of_every_boundary_of_their_low_bits() {
    let mut rig = Rig::new(&Config::STANDARD, Stalls::Random(7), [290, 150]);
    for (x, y, reach) in [(0, 0, 3), (122, 58, 4), (250, 122, 4), (122, 122, 17), (186, 0, 17)] {
        scatter(&mut rig, Rectangle { start: [x, y], end: [x + 12, y + 12] }, 60, reach);
    }
    rig.finish();
}

#[test]
fn a_run_of_more_primitives_than_an_entry_names_keeps_its_order() {
    let mut rig = Rig::new(&Config::STANDARD, Stalls::Random(8), [12, 4]);
    let state = rig.operations(Operations::PLAIN);
    for x in (0..9).cycle().take(600) {
        rig.draw(random::triangle([[x, 0], [x + 3, 0], [x, 3]], 0), &state);
    }
    rig.finish();
}

#[test]
fn triangles_smaller_than_a_pixel_lose_no_fragment() {
    let mut rig = Rig::new(&Config::STANDARD, Stalls::Random(9), [40, 40]);
    let state = rig.operations(Operations::PLAIN);
    for _ in 0..3000 {
        let grain = *[1, PIXEL / 4, PIXEL / 2].choose(&mut rig.random).unwrap();
        let near = [(); 2].map(|()| rig.random.gen_range(0..38) * PIXEL);
        let mut corner = || near.map(|at| at + rig.random.gen_range(0..2 * PIXEL) / grain * grain);
        if let Some(triangle) = random::fine_triangle([corner(), corner(), corner()], 0) {
            rig.draw(triangle, &state);
        }
    }
    rig.finish();
}

#[test]
fn a_speck_between_the_pixels_centres_never_reaches_memory() {
    let no_writes = |name: &str, memory: &Memory| match name {
        "bin_primitives" | "bin_entries" => Memory::new(0),
        _ => memory.clone(),
    };
    let mut rig = Rig::with_ports(&Config::STANDARD, Stalls::Random(10), [8, 8], no_writes);
    let state = rig.operations(Operations::PLAIN);
    let corners = [[9, 9], [11, 9], [9, 11]].map(|at| at.map(|at| at * PIXEL / 4 - PIXEL / 8));
    rig.draw(random::fine_triangle(corners, 0).unwrap(), &state);
    rig.finish();
}
