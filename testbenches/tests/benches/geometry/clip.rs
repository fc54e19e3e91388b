//! Clipping against the model's.

use std::collections::HashMap;

use isa::Config;
use isa::format::Scaled;
use isa::state::{GeometryState, PolygonMode};
use isa::vertex::Output;
use refmodel::assemble::{Assembled, Boundary};
use refmodel::clip::{self, Corner, Volume};
use refmodel::scaled::{canonical, less};
use refmodel::vertex_engine::Vertex;
use rtl_gen::geometry::clip::{CALCULATIONS, unit};
use rtl_gen::geometry::records::Parcel;
use rtl_gen::vertex::token::{Figure, Token};
use sinopia_testbenches::bench::{Bench, Stalls};

use super::calculator;
use super::input::{Draw, Maker};
use super::parcels::{bind, drain, lane_names, lane_of, meaning};

/// The corners of each primitive that is left, then its provoking vertex. A corner's flag is set
/// if it starts a boundary that can be drawn.
fn model(state: &GeometryState, draw: &Draw) -> Vec<Vec<Corner>> {
    let frustum = Volume { user_planes: state.clip_planes, guard_band: false };
    let mut left = Vec::new();
    for primitive in draw.primitives() {
        let given: Vec<_> =
            primitive.positions().iter().map(|&at| draw.vertices[at as usize]).collect();
        if given.iter().fold(!0, |all, vertex| all & frustum.outcode(vertex)) != 0 {
            continue;
        }
        let plain = |vertex: Vertex| (vertex, false);
        let pieces: Vec<Vec<Corner>> = match primitive {
            Assembled::Point(_) => vec![vec![plain(given[0])]],
            Assembled::Line { .. } => Vec::from_iter(
                clip::line(&frustum, [given[0], given[1]]).map(|it| it.map(plain).into()),
            ),
            Assembled::Triangle { edges, .. } => {
                let corners = [0, 1, 2].map(|at| {
                    let is_shown = given[at][Output::HiddenEdge][0].scale() == 0;
                    let is_boundary =
                        edges[at] == Boundary::Always || edges[at] == Boundary::Flagged && is_shown;
                    (given[at], is_boundary && is_outlined(state))
                });
                let polygon =
                    clip::triangle(&Volume { guard_band: !is_outlined(state), ..frustum }, corners);
                let outer = |at: usize, is_outer: bool| (polygon[at].0, polygon[at].1 && is_outer);
                let blade = |at| {
                    vec![outer(0, at == 2), polygon[at - 1], outer(at, at + 1 == polygon.len())]
                };
                (2..polygon.len()).map(blade).collect()
            }
        };
        let provoking = plain(given[usize::from(given.len() == 2)]);
        for piece in pieces {
            if piece.iter().all(|(vertex, _)| less(Scaled::ZERO, vertex[Output::Position][3])) {
                left.push([piece, vec![provoking]].concat());
            }
        }
    }
    left
}

fn is_outlined(state: &GeometryState) -> bool {
    [state.front_mode, state.back_mode]
        .iter()
        .any(|mode| [PolygonMode::Line, PolygonMode::Point].contains(mode))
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
