//! A stand-in for one engine's shading.

use std::collections::VecDeque;
use std::hash::{DefaultHasher, Hash, Hasher};

use isa::field::Field;
use isa::shading::Role;
use isa::stream::{Primitive, Quad, Shaded};
use rtl_gen::shading::{ShadingPrimitive, ShadingQuad};
use rtl_gen::tile::of_engine;
use sinopia_testbenches::bench::Bench;

use super::rig::{State, pixels};

/// It answers in batches this many clocks apart,
pub const BATCH_CLOCKS: u64 = 8;
/// and this many batches late, which is about as long as shading takes.
const BATCHES_LATE: usize = 12;

#[derive(Default)]
pub struct Shader {
    /// How many passes have sent it something, and how many fragments.
    pub passes: usize,
    pub shaded: usize,
    primitives: VecDeque<Primitive>,
    words: VecDeque<u64>,
    quads: VecDeque<ShadingQuad>,
    current: (Primitive, Vec<u64>),
    batches: VecDeque<Vec<Shaded>>,
}

impl Shader {
    pub fn answer(&mut self, bench: &mut Bench, engine: usize, states: &[State]) {
        let port = |name| of_engine(name, engine);
        for opened in bench.take::<ShadingPrimitive>(&port("shading_primitives")) {
            self.passes += usize::from(opened.fresh);
            self.primitives.push_back(opened.primitive);
        }
        self.words.extend(bench.take::<u64>(&port("shading_varyings")));
        self.quads.extend(bench.take::<ShadingQuad>(&port("quads")));
        let mut batch = Vec::new();
        while let Some(&ShadingQuad { quad, first }) = self.quads.front() {
            if first {
                let count = self.primitives.front().map(|it| 3 * it.varyings.words());
                let Some(count) = count.filter(|&count| count <= self.words.len()) else { break };
                self.current =
                    (self.primitives.pop_front().unwrap(), self.words.drain(..count).collect());
            }
            let (primitive, words) = &self.current;
            let state = states.iter().find(|it| it.address == primitive.state).unwrap();
            assert_ne!(quad.coverage, [0; 4]);
            batch.extend(
                pixels(&quad).map(|(at, _)| shade(primitive, words, &state.roles, &quad, at)),
            );
            self.quads.pop_front();
        }
        self.shaded += batch.len();
        self.batches.push_back(batch);
        if self.batches.len() > BATCHES_LATE {
            bench.feed::<Shaded>(&port("shaded"), self.batches.pop_front().unwrap());
        }
    }
}

/// Noise that depends on everything that shading is given.
pub fn shade(
    primitive: &Primitive,
    words: &[u64],
    roles: &[Role],
    quad: &Quad,
    index: usize,
) -> Shaded {
    let mut hasher = DefaultHasher::new();
    let Primitive { state, varyings, shape, corners, area, .. } = primitive;
    (state, varyings, shape, corners, area, words).hash(&mut hasher);
    (quad.position, quad.edges, quad.coverage[index], index).hash(&mut hasher);
    let noise = Shaded::unpack(&hasher.finish().to_le_bytes());
    let has = |role: Role| roles.contains(&role);
    Shaded {
        discarded: noise.discarded && (has(Role::Mask) || has(Role::Stipple)),
        has_depth: has(Role::Depth),
        has_stencil: has(Role::Stencil),
        ..noise
    }
}
