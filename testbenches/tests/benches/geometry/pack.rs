//! The varying words against the model's.

use std::collections::BTreeMap;

use isa::Config;
use isa::stream::Primitive;
use isa::vertex::Output;
use refmodel::cull;
use refmodel::setup::Ready;
use rtl_gen::geometry::pack::unit;
use rtl_gen::geometry::records::{Parcel, Verdict, W};
use sinopia_testbenches::bench::{Bench, Stalls};

use super::input::Maker;
use super::parcels::{bind, drain, lane_names, projected_lane};
use super::words;

#[test]
fn words_have_the_colours_of_their_face_and_their_provoking_vertex() {
    super::PRESETS.iter().for_each(check);
}

fn check(config: &Config) {
    let mut bench = Bench::new(unit(config), Stalls::Random(6));
    let mut maker = Maker::new(6);
    for _ in 0..200 {
        let state = maker.state();
        bind(&mut bench, &state);
        let mut names = lane_names(&state);
        names.retain(|name| name.output != Output::Position || name.index == W as u32);
        let (mut vertices, mut expected) = (BTreeMap::new(), Vec::new());
        for (_, vertex) in maker.projected(&state) {
            let slot = maker.choose(&[0, 21, 42, 63]);
            vertices.insert(slot, vertex);
            let lane = |&name| maker.lane(slot, name, projected_lane(&vertex, name));
            bench.feed::<Parcel>("carried", names.iter().map(lane));

            let parcel = maker.primitive(&Vec::from_iter(vertices.keys().copied()));
            let verdict = Verdict { drawn: maker.chance(0.8), ..maker.noise::<Verdict>() };
            bench.feed::<Parcel>("carried", [parcel]);
            bench.feed::<Verdict>("verdicts", [verdict]);
            let provoking = vertices[&parcel.primitive.provoking];
            let provoking = [provoking.attributes.colours, provoking.back];
            let [a, b, c] = parcel.primitive.corners;
            let attributes = if verdict.turned { [a, c, b] } else { [a, b, c] }
                .map(|slot| cull::attributes(&state, &vertices[&slot], &provoking, verdict.back));
            if verdict.drawn {
                let primitive = Primitive { varyings: state.varyings, ..Primitive::default() };
                expected.extend(words(&Ready { primitive, attributes }));
            }
        }
        drain(&mut bench);
        assert_eq!(bench.take::<u64>("varyings"), expected);
    }
}
