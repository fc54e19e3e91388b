//! The rasterizer alone: every quad, every depth, and its rates.

use isa::Config;
use isa::format::MAX_SIDE;
use isa::state::Rectangle;
use isa::stream::{Primitive, Shape};
use rand::prelude::*;
use refmodel::rasterize::{Rasterizer, overlap};
use rtl_gen::tile::rasterize;
use rtl_gen::tile::record::{Fragment, ListedQuad};
use sinopia_testbenches::bench::{Bench, Stalls};

use super::random;
use super::rig::{CONFIGS, pixels};

const SIDE: u32 = Config::STANDARD.tile_side;

fn in_tile(primitive: Primitive, tile: &Rectangle) -> Option<Primitive> {
    let bounds = overlap(&primitive.bounds, tile);
    let has_pixels = (0..2).all(|axis| bounds.start[axis] < bounds.end[axis]);
    has_pixels.then_some(Primitive { bounds, ..primitive })
}

/// Checks the primitives against the model. Returns the clocks that they took, and their fragments.
fn check(config: &Config, primitives: &[Primitive], stalls: Stalls) -> (u64, u64) {
    let side = config.tile_side;
    let mut bench = Bench::new(rasterize::unit(config), stalls);
    bench.feed::<Primitive>("primitives", primitives.iter().copied());
    let mut count = 0;
    for primitive in primitives {
        let rasterizer = Rasterizer::new(primitive);
        let mut quads = Vec::new();
        loop {
            let ListedQuad { quad, last } = bench.collect::<ListedQuad>("quads", 1)[0];
            let fragments =
                pixels(&quad).map(|(_, at)| (at.map(|it| it % side), rasterizer.depth(at)));
            let expected: Vec<_> = fragments.collect();
            let found = bench.collect::<Fragment>("fragments", expected.len().max(1));
            let live = found.iter().filter(|it| it.live).map(|it| (it.position, it.depth));
            assert_eq!(live.collect::<Vec<_>>(), expected, "{primitive:?}");
            for (fragment, number) in found.iter().zip(1..) {
                let ends_quad = number == found.len();
                assert_eq!((fragment.ends_quad, fragment.last), (ends_quad, ends_quad && last));
            }
            assert!(last || !expected.is_empty());
            count += expected.len() as u64;
            quads.extend((!expected.is_empty()).then_some(quad));
            if last {
                break;
            }
        }
        quads.sort_by_key(|quad| [quad.position[1], quad.position[0]]);
        assert_eq!(quads, rasterizer.quads(&primitive.bounds).collect::<Vec<_>>(), "{primitive:?}");
    }
    (bench.cycles(), count)
}

#[test]
fn every_shape_has_the_models_quads_and_depths() {
    let mut random = SmallRng::seed_from_u64(1);
    for config in CONFIGS {
        let side = config.tile_side;
        let primitives: Vec<_> = (0..1500)
            .filter_map(|index| {
                let start = [(); 2].map(|()| random.gen_range(0..MAX_SIDE / side) * side);
                let tile = Rectangle { start, end: start.map(|at| at + side) };
                let reach = if index % 20 == 0 { 200 } else { 8 };
                in_tile(random::primitive(&mut random, &tile, reach), &tile)
            })
            .collect();
        assert!(Shape::ALL.iter().all(|&shape| primitives.iter().any(|it| it.shape == shape)));
        check(&config, &primitives, Stalls::Random(1));
    }
}

#[test]
fn the_empty_parts_of_large_bounds_cost_next_to_nothing() {
    let tile = Rectangle::of_size(SIDE, SIDE);
    let corners = [[0, 0], [64, 0], [64, 64], [0, 64], [56, 0], [64, 8]];
    let triangles = [[0, 1, 2], [0, 2, 3], [0, 1, 3], [1, 2, 3], [4, 1, 5]]
        .map(|at| in_tile(random::triangle(at.map(|at| corners[at]), 0), &tile).unwrap());
    let (clocks, fragments) = check(&Config::STANDARD, &triangles, Stalls::None);
    assert!(clocks < fragments + 50, "{clocks} clocks for {fragments} fragments");
}

#[test]
fn a_long_sliver_costs_its_length_and_not_its_bounds() {
    let sliver = random::triangle([[0, 0], [64, 63], [63, 64]], 0);
    let (clocks, _) = check(&Config::STANDARD, &[sliver], Stalls::None);
    assert!(clocks < 4 * u64::from(SIDE), "{clocks}");
}
