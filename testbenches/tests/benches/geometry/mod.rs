//! The geometry half against the model's, and each of its units against its stage.

mod calculator;
mod clip;
mod cull;
mod input;
mod pack;
mod parcels;
mod project;
mod projected;
mod setup;
mod sizes;

use std::collections::BTreeSet;

use isa::Config;
use isa::command::Mode;
use isa::field::Field;
use isa::format::{DEPTH_ONE, Scaled};
use isa::memory::{BLOCK_BYTES, Stored};
use isa::state::{
    Coordinates, ExtendedGeometryState, GeometryState, PolygonMode, Rectangle, Viewport,
};
use isa::stream::{Primitive, Shape};
use isa::vertex::Output;
use rand::Rng;
use refmodel::geometry::Geometry;
use refmodel::setup::Ready;
use refmodel::vertex_engine::Vertex;
use rtl_gen::geometry::{self, READERS};
use rtl_gen::vertex::token::{Start, Token, TokenKind};
use sinopia_testbenches::bench::{Bench, Memory, Stalls};

use input::{Draw, Maker};
use parcels::words;

/// A preset for each pace.
const PRESETS: [Config; 2] = [Config::STANDARD, Config::SMALL];

fn model(state: &ExtendedGeometryState, fragment: u32, draw: &Draw) -> Vec<Ready> {
    let mut geometry = Geometry::new(&state.base, fragment).extended(state.extension);
    let vertices: Vec<_> = draw.vertices.iter().map(|&vertex| geometry.admit(vertex)).collect();
    let mut ready = Vec::new();
    for primitive in draw.primitives() {
        geometry.draw(primitive, |at| &vertices[at as usize], &mut |it| ready.push(it));
    }
    ready
}

struct Rig {
    config: Config,
    bench: Bench,
    memory: Memory,
    maker: Maker,
    expected: Vec<Ready>,
}

impl Rig {
    fn new(stalls: Stalls, seed: u64) -> Self {
        Self::of(Config::STANDARD, stalls, seed)
    }

    fn of(config: Config, stalls: Stalls, seed: u64) -> Self {
        let mut bench = Bench::new(geometry::unit(&config), stalls);
        let memory = Memory::new(1 << 16);
        bench.reader(READERS[0], &memory);
        Self { config, bench, memory, maker: Maker::new(seed), expected: Vec::new() }
    }

    fn draw(&mut self, start: Start, state: &GeometryState, draw: &Draw) {
        self.draw_extended(start, &(*state).into(), draw);
    }

    fn draw_extended(&mut self, start: Start, state: &ExtendedGeometryState, draw: &Draw) {
        let address = start.geometry / BLOCK_BYTES * BLOCK_BYTES;
        self.memory.write(address, &ExtendedGeometryState::store(state));
        let state =
            &ExtendedGeometryState { extension: state.extension.on(&self.config), ..*state };
        let start_token = Token { kind: TokenKind::Start, start, ..self.maker.noise::<Token>() };
        self.bench.feed::<Token>("tokens", [start_token]);
        self.bench.feed::<Token>("tokens", self.maker.tokens(draw));
        self.expected.extend(model(state, start.fragment, draw));
    }

    /// Checks all that has been drawn, and that the unit is not idle before the last of it is out.
    fn check(&mut self) -> Vec<Ready> {
        parcels::drain(&mut self.bench);
        assert_drawn(&mut self.bench, &self.expected);
        std::mem::take(&mut self.expected)
    }
}

/// Checks the primitives and the words that have come.
fn assert_drawn(bench: &mut Bench, expected: &[Ready]) {
    let primitives = bench.take::<Primitive>("primitives");
    let mut varyings = bench.take::<u64>("varyings").into_iter();
    for (index, (ready, primitive)) in expected.iter().zip(&primitives).enumerate() {
        assert_eq!(*primitive, ready.primitive, "primitive {index}");
        let expected = words(ready);
        let given: Vec<_> = varyings.by_ref().take(expected.len()).collect();
        assert!(given == expected, "primitive {index}: {given:x?} for {expected:x?}");
    }
    assert_eq!((primitives.len(), varyings.len()), (expected.len(), 0));
}

#[test]
fn any_draws_give_the_models_primitives_and_words() {
    let mut rig = Rig::new(Stalls::Random(1), 1);
    let mut shapes = BTreeSet::new();
    // Submissions put other states at the same addresses.
    for _ in 0..150 {
        let mut start = Start { geometry: 0, fragment: 0, fresh: true };
        let mut state = rig.maker.state();
        for _ in 0..rig.maker.0.gen_range(1..6) {
            let draw = rig.maker.draw();
            rig.draw(start, &state, &draw);
            start.fresh = false;
            if rig.maker.chance(0.3) {
                start.fragment = rig.maker.noise::<u32>();
            }
            if rig.maker.chance(0.5) {
                start.geometry += GeometryState::STRIDE + rig.maker.0.gen_range(0..BLOCK_BYTES);
                state = rig.maker.state();
            }
        }
        shapes.extend(rig.check().iter().map(|ready| ready.primitive.shape));
    }
    assert_eq!(shapes.len(), Shape::ALL.len());
}

fn plain_state() -> GeometryState {
    let half = [512, 512, DEPTH_ONE].map(|side| Scaled::from_f32(side as f32 / 2.0));
    let whole = Rectangle::of_size(512, 512);
    let viewport = Viewport { scale: half, offset: half };
    GeometryState { viewport, viewport_area: whole, scissor: whole, ..GeometryState::ZERO }
}

#[test]
fn a_triangle_that_all_twelve_planes_cut_keeps_every_corner() {
    // The user's planes cut off the corners of the hexagon that the frustum leaves.
    let vertex = |[x, y, z]: [f32; 3]| {
        let mut vertex = Vertex::default();
        vertex[Output::Position] = [x, y, z, 1.0].map(Scaled::from_f32);
        for (plane, across) in [x - y, y - z, z - x, y - x, z - y, x - z].into_iter().enumerate() {
            let (output, lane) = Output::clip_distance(plane);
            vertex[output][lane] = Scaled::from_f32(1.9 - across);
        }
        vertex
    };
    let corners = [[4.0, -2.0, -2.0], [-2.0, 4.0, -2.0], [-2.0, -2.0, 4.0]];
    let draw = Draw {
        vertices: corners.map(vertex).into(),
        written: Output::ALL.into(),
        mode: Mode::Triangles,
    };
    let state =
        GeometryState { clip_planes: [true; 6], front_mode: PolygonMode::Line, ..plain_state() };
    let mut rig = Rig::new(Stalls::Random(2), 2);
    rig.draw(Start { geometry: 0, fragment: 0, fresh: true }, &state, &draw);
    assert_eq!(rig.check().len(), 12);
}

/// The clocks that each further primitive of a long zigzag takes, to the nearest.
fn pace(config: &Config, state: &GeometryState, mode: Mode, depth: f32) -> u64 {
    let mut rig = Rig::of(config.clone(), Stalls::None, 0);
    let [short, long] = [62, 122].map(|count| {
        let vertex = |at: u32| {
            let mut vertex = Vertex::default();
            let (across, up) = (at as f32 / 200.0, (at % 2) as f32);
            vertex[Output::Position] = [across, up / 2.0, up * depth, 1.0].map(Scaled::from_f32);
            vertex
        };
        let mut written = vec![Output::Position, Output::Primary];
        let used = state.varyings.coordinates.iter().take_while(|&&it| it != Coordinates::Unused);
        written.extend((0..used.count()).map(Output::coordinates));
        let draw = Draw { vertices: (0..count).map(vertex).collect(), written, mode };
        let before = rig.bench.cycles();
        rig.draw(Start { geometry: 0, fragment: 0, fresh: true }, state, &draw);
        rig.check();
        (rig.bench.cycles() - before, draw.primitives().count() as u64)
    });
    ((long.0 - short.0) as f64 / (long.1 - short.1) as f64).round() as u64
}

#[test]
fn each_kind_of_primitive_takes_its_clocks() {
    [Config::STANDARD, Config::FULL].iter().for_each(assert_paces);
}

fn assert_paces(config: &Config) {
    let pace = |state: &GeometryState, mode, depth| pace(config, state, mode, depth);
    let plain = plain_state();
    let mut textured = plain;
    textured.varyings.coordinates[..2].fill(Coordinates::Planar);
    let culled =
        GeometryState { front_mode: PolygonMode::Cull, back_mode: PolygonMode::Cull, ..textured };
    let smooth = GeometryState { smooth_lines: true, line_width: 256, ..plain };
    let paces = [
        ("strip", pace(&plain, Mode::TriangleStrip, 0.0)),
        ("textured strip", pace(&textured, Mode::TriangleStrip, 0.0)),
        ("culled textured strip", pace(&culled, Mode::TriangleStrip, 0.0)),
        ("clipped strip", pace(&plain, Mode::TriangleStrip, -3.0)),
        ("point", pace(&plain, Mode::Points, 0.0)),
        ("line", pace(&plain, Mode::LineStrip, 0.0)),
        ("smooth line", pace(&smooth, Mode::LineStrip, 0.0)),
    ];
    assert_eq!(paces.map(|(_, clocks)| clocks), [12, 18, 16, 268, 12, 16, 145], "{paces:?}");
}
