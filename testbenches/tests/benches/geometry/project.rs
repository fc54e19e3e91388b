//! Projection against the model's.

use isa::Config;
use rtl_gen::geometry::project::{CALCULATIONS, unit};
use rtl_gen::geometry::records::{Lane, Parcel};
use sinopia_testbenches::bench::{Bench, Stalls};

use super::calculator;
use super::input::Maker;
use super::parcels::{bind, drain, lane_names, lane_of, meaning, projected_lane};

#[test]
fn each_lane_becomes_the_models_and_primitives_keep_their_places() {
    let mut bench = Bench::new(unit(&Config::STANDARD), Stalls::Random(4));
    calculator::serve(&mut bench, &CALCULATIONS);
    let mut maker = Maker::new(4);
    for _ in 0..200 {
        let state = maker.state();
        bind(&mut bench, &state);
        let mut expected = Vec::new();
        for (slot, (vertex, projected)) in (30..).zip(maker.projected(&state)) {
            for name in lane_names(&state) {
                bench.feed::<Parcel>("clipped", [maker.lane(slot, name, lane_of(&vertex, name).0)]);
                expected.push(Err(Lane { slot, name, value: projected_lane(&projected, name) }));
            }
            let primitive = maker.primitive(&[slot]);
            bench.feed::<Parcel>("clipped", [primitive]);
            expected.push(meaning(primitive));
        }
        drain(&mut bench);
        assert_eq!(
            Vec::from_iter(bench.take::<Parcel>("projected").into_iter().map(meaning)),
            expected
        );
    }
}
