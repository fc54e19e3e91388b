//! Clipping against the model's.

use std::collections::HashMap;

use isa::Config;
use isa::format::Scaled;
use isa::state::GeometryState;
use refmodel::assemble::Assembled;
use refmodel::clip::Corner;
use refmodel::scaled::canonical;
use rtl_gen::geometry::clip::{CALCULATIONS, unit};
use rtl_gen::geometry::records::Parcel;
use rtl_gen::vertex::token::{Figure, Token};
use sinopia_testbenches::bench::{Bench, Stalls};

use super::calculator;
use super::input::{Draw, Maker};
use super::parcels::{bind, drain, is_outlined, lane_names, lane_of, meaning, pieces};

fn model(state: &GeometryState, draw: &Draw) -> Vec<Vec<Corner>> {
    let left = |primitive: Assembled| {
        let given = primitive.positions().iter().map(|&at| draw.vertices[at as usize]);
        pieces(state, primitive, &given.collect::<Vec<_>>())
    };
    draw.primitives().flat_map(left).collect()
}

#[test]
fn what_is_left_of_each_primitive_is_the_models() {
    let mut bench = Bench::new(unit(&Config::STANDARD), Stalls::Random(3));
    calculator::serve(&mut bench, &CALCULATIONS);
    let mut maker = Maker::new(3);
    let mut new_corners = 0;
    for _ in 0..300 {
        let (state, draw) = (maker.state(), maker.draw());
        bind(&mut bench, &state);
        bench.feed::<Token>("tokens", maker.tokens(&draw));
        drain(&mut bench);

        let names = lane_names(&state);
        let mut expected = model(&state, &draw).into_iter();
        let (mut lanes, mut order) = (HashMap::new(), names.iter().cycle());
        for parcel in bench.take::<Parcel>("clipped") {
            let primitive = match meaning(parcel) {
                Ok(primitive) => primitive,
                Err(lane) => {
                    assert_eq!(Some(&lane.name), order.next());
                    lanes.insert((lane.slot, lane.name), Scaled(lane.value));
                    continue;
                }
            };
            let slots =
                [&primitive.corners[..=primitive.figure as usize], &[primitive.provoking]].concat();
            let corners = expected.next().unwrap();
            assert_eq!(slots.len(), corners.len());
            for (at, (slot, (vertex, is_boundary))) in slots.iter().zip(corners).enumerate() {
                for &name in &names {
                    assert_eq!(
                        canonical(lanes[&(*slot, name)]),
                        canonical(lane_of(&vertex, name)),
                        "{name:?}"
                    );
                }
                if primitive.figure == Figure::Triangle && at < 3 && is_outlined(&state) {
                    assert_eq!(primitive.boundaries[at], is_boundary);
                }
                new_corners += usize::from(!draw.vertices.contains(&vertex));
            }
        }
        assert_eq!(expected.len(), 0);
    }
    assert!(new_corners > 300, "{new_corners}");
}
