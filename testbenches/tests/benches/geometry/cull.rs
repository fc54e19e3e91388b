//! Polygon modes and the store of places, with the model's area standing in for setup.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;

use isa::Config;
use isa::state::GeometryState;
use isa::vertex::Output;
use refmodel::project::Place;
use rtl_gen::geometry::cull::unit;
use rtl_gen::geometry::records::{Joined, Parcel, Placed, Verdict, W};
use rtl_gen::vertex::token::Figure;
use sinopia_testbenches::bench::{Bench, Stalls};

use super::input::Maker;
use super::parcels::{
    bind, drain, is_back, lane_names, meaning, outline_parts, placed, projected_lane,
};

#[test]
fn triangles_are_followed_by_what_their_faces_mode_asks_for() {
    super::PRESETS.iter().for_each(check);
}

fn check(config: &Config) {
    let mut bench = Bench::new(unit(config), Stalls::Random(5));
    let bound = Rc::new(Cell::new(GeometryState::default()));
    let seen = Rc::new(RefCell::new(Vec::new()));
    let (state, log) = (bound.clone(), seen.clone());
    bench.serve::<Placed, Verdict>("placed", "verdicts", move |placed| {
        log.borrow_mut().push(placed);
        let places = placed.corners.map(|it| Place { position: it.position, depth: it.depth });
        let (is_triangle, back) =
            (placed.figure == Figure::Triangle, is_back(&state.get(), &places));
        vec![Verdict { is_triangle, back, ..Verdict::default() }]
    });

    let mut maker = Maker::new(5);
    let mut parts = 0;
    for _ in 0..300 {
        let state = maker.state();
        bound.set(state);
        bind(&mut bench, &state);
        let (mut places, mut to_setup, mut to_pack) = (BTreeMap::new(), Vec::new(), Vec::new());
        for (_, vertex) in maker.projected(&state) {
            let slot = maker.choose(&[0, 21, 42, 63]);
            places.insert(slot, vertex.place);
            for name in lane_names(&state) {
                let lane = maker.lane(slot, name, projected_lane(&vertex, name));
                bench.feed::<Parcel>("projected", [lane]);
                if name.output != Output::Position || name.index == W as u32 {
                    to_pack.push(meaning(lane));
                }
            }
            let parcel = maker.primitive(&Vec::from_iter(places.keys().copied()));
            bench.feed::<Parcel>("projected", [parcel]);
            let whole = parcel.primitive;
            let corners = whole.corners.map(|slot| places[&slot]);
            to_setup.push(placed(whole.figure, corners, false, whole.restart));
            to_pack.push(Ok(whole));
            if whole.figure == Figure::Triangle {
                for (figure, part) in outline_parts(&state, &corners, whole.boundaries) {
                    to_setup.push(placed(figure, part.map(|at| corners[at]), true, false));
                    let corners = part.map(|at| whole.corners[at]);
                    to_pack.push(Ok(Joined { figure, corners, restart: false, ..whole }));
                    parts += 1;
                }
            }
        }
        drain(&mut bench);
        assert_eq!(seen.take(), to_setup);
        assert_eq!(
            Vec::from_iter(bench.take::<Parcel>("carried").into_iter().map(meaning)),
            to_pack
        );
    }
    assert!(parts > 100, "{parts}");
}
