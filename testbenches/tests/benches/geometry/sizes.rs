//! Points whose vertices give them their sizes.

use std::collections::BTreeSet;

use isa::Config;
use isa::command::Mode;
use isa::format::{MAX_WIDTH, Scaled};
use isa::state::{ExtendedGeometryState, GeometryExtension, GeometryState, PolygonMode};
use isa::stream::Shape;
use isa::vertex::Output;
use refmodel::vertex_engine::Vertex;
use rtl_gen::vertex::token::Start;
use sinopia_testbenches::bench::Stalls;

use super::input::Draw;
use super::{Rig, plain_state};

const START: Start = Start { geometry: 0, fragment: 0, fresh: true };

fn sized(base: GeometryState) -> ExtendedGeometryState {
    ExtendedGeometryState { base, extension: GeometryExtension { point_sizes: true } }
}

/// The widths that are drawn of vertices, each an x, a y and a size.
fn widths(config: Config, state: GeometryState, mode: Mode, vertices: &[[f32; 3]]) -> Vec<u32> {
    let vertex = |&[x, y, size]: &[f32; 3]| {
        let mut vertex = Vertex::default();
        vertex[Output::Position] = [x, y, 0.0, 1.0].map(Scaled::from_f32);
        vertex[Output::Fog][1] = Scaled::from_f32(size);
        vertex
    };
    let (vertices, written) = (vertices.iter().map(vertex).collect(), Output::ALL.into());
    let mut rig = Rig::of(config, Stalls::Random(1), 1);
    rig.draw_extended(START, &sized(state), &Draw { vertices, written, mode });
    rig.check().iter().map(|it| it.primitive.bounds.end[1] - it.primitive.bounds.start[1]).collect()
}

#[test]
fn a_size_is_rounded_and_held_and_a_device_without_them_keeps_the_states() {
    let points = [-3.0, 0.2, 2.4, 2.5, 17.0, 100.0, 1e30].map(|size| [0.0, 0.0, size]);
    let state = GeometryState { point_size: 5 << 8, ..plain_state() };
    let own = widths(Config::FULL, state, Mode::Points, &points);
    assert_eq!(own, [1, 1, 2, 3, 17, MAX_WIDTH, MAX_WIDTH]);
    assert_eq!(widths(Config::STANDARD, state, Mode::Points, &points), [5; 7]);
}

#[test]
fn clipping_blends_the_sizes_of_a_polygons_corners_before_they_are_held() {
    let state = GeometryState { front_mode: PolygonMode::Point, flat: true, ..plain_state() };
    // The right plane cuts two edges a quarter of the way along.
    let corners = [[0.0, -0.5, 4.0], [4.0, 0.0, 100.0], [0.0, 0.5, 20.0]];
    // Clipping may start the polygon at any corner.
    let widths = widths(Config::FULL, state, Mode::Triangles, &corners);
    assert!(
        widths.len() == 4 && widths.repeat(2).windows(4).any(|it| it == [4, 28, 40, 20]),
        "{widths:?}"
    );
}

#[test]
fn any_draws_with_and_without_sizes_give_the_models_primitives_and_words() {
    let (mut rig, mut radii) = (Rig::of(Config::FULL, Stalls::Random(8), 8), BTreeSet::new());
    for _ in 0..120 {
        for geometry in [0, 128, 256] {
            let (mut base, mut draw) = (rig.maker.state(), rig.maker.draw());
            base.front_mode = rig.maker.choose(&[base.front_mode, PolygonMode::Point]);
            draw.mode = rig.maker.choose(&[draw.mode, draw.mode, Mode::Points]);
            if draw.written.contains(&Output::Fog) {
                for vertex in &mut draw.vertices {
                    vertex[Output::Fog][1] = rig.maker.number(-5.0..80.0, 0.1);
                }
            }
            let state = if rig.maker.chance(0.7) { sized(base) } else { base.into() };
            rig.draw_extended(Start { geometry, fresh: geometry == 0, ..START }, &state, &draw);
        }
        let discs = rig.check().into_iter().filter(|it| it.primitive.shape == Shape::Disc);
        radii.extend(discs.map(|it| it.primitive.radius));
    }
    assert!(radii.len() > 30, "{radii:?}");
}
