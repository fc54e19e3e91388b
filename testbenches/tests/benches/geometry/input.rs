//! Random states, vertices and draws, leaning towards ties and extremes.

use std::array::from_fn;
use std::ops::Range;

use isa::command::Mode;
use isa::field::{Field, Number};
use isa::format::{DEPTH_ONE, DashPhase, Scaled, Width};
use isa::state::{Coordinates, GeometryState, PolygonMode, Rectangle, Viewport};
use isa::vertex::Output;
use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use refmodel::assemble::{self, Assembled, assemble};
use refmodel::vertex_engine::Vertex;
use rtl_gen::vertex::token::{Boundary, Figure, Outline, Token, TokenKind, Written};

const EXTREMES: [u32; 9] =
    [0, 1 << 31, 1, 0x807f_ffff, 0x0080_0000, 0x7f7f_ffff, 0x7f80_0000, 0x7fff_ffff, u32::MAX];

pub struct Maker(pub SmallRng);

/// Vertices, of which only some outputs are written, and how they join.
pub struct Draw {
    pub vertices: Vec<Vertex>,
    pub written: Vec<Output>,
    pub mode: Mode,
}

impl Maker {
    pub fn new(seed: u64) -> Self {
        Self(SmallRng::seed_from_u64(seed))
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.0.gen_bool(probability)
    }

    pub fn choose<T: Copy>(&mut self, options: &[T]) -> T {
        *options.choose(&mut self.0).unwrap()
    }

    pub fn noise<F: Field>(&mut self) -> F::Host {
        F::unpack(&(0..F::BYTES).map(|_| self.0.r#gen()).collect::<Vec<u8>>())
    }

    pub fn wild(&mut self) -> Scaled {
        if self.chance(0.5) { Scaled(self.choose(&EXTREMES)) } else { self.noise::<Scaled>() }
    }

    /// A number in `range`, or with the chance `wildness` anything.
    pub fn number(&mut self, range: Range<f32>, wildness: f64) -> Scaled {
        if self.chance(wildness) { self.wild() } else { Scaled::from_f32(self.0.gen_range(range)) }
    }

    pub fn state(&mut self) -> GeometryState {
        let mut state = self.noise::<GeometryState>();
        let side = self.choose(&[16, 64, 640, 2048, 4095]);
        let wildness = self.choose(&[0.0, 0.0, 0.0, 0.3]);
        let mut half = || {
            [side, side, DEPTH_ONE].map(|side| side as f32 / 2.0).map(|half| {
                if self.chance(wildness) { self.wild() } else { Scaled::from_f32(half) }
            })
        };
        state.viewport = Viewport { scale: half(), offset: half() };
        for area in [&mut state.viewport_area, &mut state.scissor] {
            if self.chance(0.9) {
                let start = from_fn(|_| self.0.gen_range(0..side / 4));
                *area = Rectangle { start, end: from_fn(|_| self.0.gen_range(side / 2..=side)) };
            }
        }
        let sparseness = self.choose(&[0.0, 0.7, 1.0]);
        for used in &mut state.varyings.coordinates {
            if self.chance(sparseness) {
                *used = Coordinates::Unused;
            }
        }
        let planes = self.choose(&[0.0, 0.0, 0.2, 0.9]);
        state.clip_planes = from_fn(|_| self.chance(planes));
        for mode in [&mut state.front_mode, &mut state.back_mode] {
            if self.chance(0.5) {
                *mode = PolygonMode::Fill;
            }
        }
        state.smooth_lines &= self.chance(0.6);
        for width in [&mut state.line_width, &mut state.point_size] {
            *width %= self.choose(&[1, 4, 128]) << Width::FRACTION;
        }
        state.offset.factor = self.number(-2.0..2.0, 0.1);
        state.offset.units = self.number(-1e5..1e5, 0.1);
        if self.chance(0.7) {
            state.stipple.step = (1u32 << DashPhase::FRACTION).div_ceil(self.0.gen_range(1..=256));
        }
        if self.chance(0.3) {
            state.stipple.gaps = 0;
        }
        state
    }

    pub fn draw(&mut self) -> Draw {
        let is_written = |output: &&Output| **output == Output::Position || self.chance(0.7);
        let written: Vec<_> = Output::ALL.iter().filter(is_written).copied().collect();
        let reach = self.choose(&[0.02, 0.9, 0.9, 1.6, 5.0, 1e6]);
        let nearest = self.choose(&[1.0, 1.0, -0.5]);
        let wildness = self.choose(&[0.0, 0.0, 0.02, 0.3]);
        // On a grid, vertices fall on planes, on pixels' borders and centres, and on each other.
        let grid = self.choose(&[None, None, Some(1.0), Some(16.0), Some(64.0)]);
        let vertex = |_| {
            let mut vertex = Vertex::default();
            for &output in &written {
                let ranges = match output {
                    Output::Position => [-reach..reach, -reach..reach, -1.2..1.2, nearest..2.0],
                    Output::ClipDistances0 | Output::ClipDistances1 => from_fn(|_| -0.5..2.0),
                    _ => from_fn(|_| -0.2..1.2),
                };
                vertex[output] = ranges.map(|range| self.number(range, wildness));
            }
            if let Some(cells) = grid {
                let [x, y, z, w] = vertex[Output::Position].map(|it| it.to_f64() as f32);
                let [x, y, z] = [x, y, z].map(|it| (it * cells).round() / cells);
                vertex[Output::Position] = [x, y, z, w.floor()].map(Scaled::from_f32);
            }
            if self.chance(0.6) {
                vertex[Output::HiddenEdge][0] = Scaled::ZERO;
            }
            vertex
        };
        let vertices = (0..6).map(vertex).collect();
        Draw { vertices, written, mode: self.choose(Mode::ALL) }
    }

    /// The draw's tokens, with noise wherever they mean nothing. Each vertex is sent as late as it
    /// can be, and takes a slot as soon as the slot's last primitive has been sent.
    pub fn tokens(&mut self, draw: &Draw) -> Vec<Token> {
        let mut slots: Vec<u32> = (0..32).collect();
        slots.shuffle(&mut self.0);
        let (mut held, mut tokens) = (Vec::new(), Vec::new());
        for primitive in draw.primitives() {
            let mut token = Token { kind: TokenKind::Primitive, ..self.noise::<Token>() };
            let positions = primitive.positions();
            for (corner, position) in positions.iter().enumerate() {
                if !held.contains(position) {
                    let free = held.iter().position(|old| !positions.contains(old));
                    let free = free.unwrap_or(held.len());
                    held.resize(held.len().max(free + 1), 0);
                    held[free] = *position;
                    tokens.extend(self.outputs(draw, *position, slots[free]));
                }
                token.corners[corner] = slots[held.iter().position(|it| it == position).unwrap()];
            }
            tokens.push(Token { outline: outline(primitive, token.outline.edges), ..token });
        }
        tokens
    }

    fn outputs(&mut self, draw: &Draw, position: u32, slot: u32) -> Vec<Token> {
        let token = |&output: &Output| {
            let (value, last) =
                (draw.vertices[position as usize][output], Some(&output) == draw.written.last());
            let written = Written { output, value, last };
            Token { kind: TokenKind::Output, slot, written, ..self.noise::<Token>() }
        };
        draw.written.iter().map(token).collect()
    }
}

impl Draw {
    pub fn primitives(&self) -> impl Iterator<Item = Assembled> {
        assemble(self.mode, self.vertices.len() as u32)
    }
}

fn outline(primitive: Assembled, noise: [Boundary; 3]) -> Outline {
    match primitive {
        Assembled::Point(_) => Outline { figure: Figure::Point, edges: noise, restart: false },
        Assembled::Line { restart, .. } => Outline { figure: Figure::Line, edges: noise, restart },
        Assembled::Triangle { edges, restart, .. } => {
            let edges = edges.map(|edge| match edge {
                assemble::Boundary::Never => Boundary::Never,
                assemble::Boundary::Flagged => Boundary::Flagged,
                assemble::Boundary::Always => Boundary::Always,
            });
            Outline { figure: Figure::Triangle, edges, restart }
        }
    }
}
