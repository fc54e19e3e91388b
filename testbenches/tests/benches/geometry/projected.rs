//! The geometry half without a vertex stage, on projected draws that may hold any bits.

use std::collections::BTreeSet;

use isa::Config;
use isa::command::DrawProjected;
use isa::field::{BitWriter, Field};
use isa::format::{Scaled, VertexChannel};
use isa::memory::Stored;
use isa::projected::{Head, Join, SLOTS, Tag};
use isa::state::GeometryState;
use isa::stream::{ProjectedJob, Shape};
use isa::vertex::Output;
use rand::Rng;
use refmodel::projected::Drawing;
use refmodel::setup::{PIXEL, Ready};
use rtl_gen::geometry::{self, READERS};
use sinopia_testbenches::bench::{Bench, Memory, Stalls};

use super::input::Maker;
use super::parcels::lane_names;
use super::{assert_drawn, plain_state};

const MEMORY_BYTES: usize = 1 << 16;
/// Where the items lie, after the state. The low bits of their address are ignored.
const ITEMS: usize = 200;

/// Runs a draw of `count` items that `write` makes, and checks it against the model.
fn draw(
    (bench, memory): &mut (Bench, Memory),
    state: &GeometryState,
    [count, noise]: [u32; 2],
    write: impl FnOnce(&mut BitWriter),
) -> Vec<Ready> {
    let mut bytes = GeometryState::store(state);
    bytes.resize(MEMORY_BYTES, 0);
    write(&mut BitWriter::new(&mut bytes[ITEMS..]));
    memory.write(0, &bytes);
    let draw = DrawProjected { address: ITEMS as u32 + noise % 8, count, dash_phase: noise };
    let job = ProjectedJob { draw, geometry: noise % 64, fragment: !noise };

    let (mut drawing, bytes, mut expected) = (Drawing::new(&job, state), bytes.into(), Vec::new());
    while drawing.advance(&bytes, &mut |ready| expected.push(ready)).unwrap() {}
    bench.feed::<ProjectedJob>("jobs", [job]);
    bench.run_until(|bench| bench.has_taken_all());
    assert_drawn(bench, &expected);
    expected
}

fn rig(stalls: Stalls) -> (Bench, Memory) {
    let (mut bench, memory) =
        (Bench::new(geometry::unit(&Config::SMALL), stalls), Memory::new(MEMORY_BYTES));
    bench.reader(READERS[0], &memory);
    bench.hang_limit(100_000);
    (bench, memory)
}

fn vertex(maker: &mut Maker, state: &GeometryState, head: Head, to: &mut BitWriter) {
    Tag::write(&Tag::Vertex, to);
    Head::write(&head, to);
    for name in lane_names(state).into_iter().filter(|it| it.output != Output::Position) {
        if Output::COLOURS.contains(&name.output) {
            let high = maker.choose(&[0, 0, 0x3f8]);
            VertexChannel::write(&(maker.noise::<VertexChannel>() | high), to);
        } else {
            Scaled::write(&maker.wild(), to);
        }
    }
}

#[test]
fn any_items_give_the_models_primitives_and_words() {
    let (mut rig, mut maker) = (rig(Stalls::Random(8)), Maker::new(8));
    let mut shapes = BTreeSet::new();
    for _ in 0..150 {
        let (state, count) = (maker.state(), maker.choose(&[0, 1, 12, 12, 20, 20, 30, 180]));
        let drawn = draw(&mut rig, &state, [count, maker.noise::<u32>()], |to| {
            let mut vertices = 0;
            for _ in 0..count {
                if maker.chance(0.5) {
                    let mut head = maker.noise::<Head>();
                    if maker.chance(0.9) {
                        [head.x, head.y] = [(); 2].map(|()| maker.0.gen_range(0..40 * PIXEL));
                    }
                    head.inverse_w_scale *= maker.choose(&[0, 1, 1, 1]);
                    vertex(&mut maker, &state, head, to);
                    vertices += 1;
                } else {
                    // One slot too many, which is not yet filled.
                    let slots = (vertices + 1).min(SLOTS as u32);
                    let join = maker.noise::<Join>();
                    let [corners @ .., provoking] = [(); 4].map(|()| maker.0.gen_range(0..slots));
                    Tag::write(&maker.choose(&[Tag::Point, Tag::Line, Tag::Triangle]), to);
                    Join::write(&Join { corners, provoking, ..join }, to);
                }
            }
        });
        shapes.extend(drawn.iter().map(|ready| ready.primitive.shape));
    }
    assert_eq!(shapes.len(), Shape::ALL.len());
}

#[test]
fn a_triangle_of_a_strip_takes_its_clocks() {
    let (mut rig, mut maker, state) = (rig(Stalls::None), Maker::new(0), plain_state());
    let [short, long] = [20, 60].map(|triangles: u32| {
        let before = rig.0.cycles();
        let drawn = draw(&mut rig, &state, [2 * triangles + 2, 0], |to| {
            for at in 0..triangles + 2 {
                let [x, y] = [at, at % 2].map(|it| it as i32 * 8 * PIXEL);
                vertex(&mut maker, &state, Head { x, y, ..Head::ZERO }, to);
                if at >= 2 {
                    Tag::write(&Tag::Triangle, to);
                    Join::write(&Join { corners: [at, at - 1, at - 2], ..Join::ZERO }, to);
                }
            }
        });
        assert_eq!(drawn.len(), triangles as usize);
        rig.0.cycles() - before
    });
    assert_eq!((long - short) / 40, 208);
}
