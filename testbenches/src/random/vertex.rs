//! Random draws, with their vertices and their programs.

use std::array::from_fn;

use isa::command::{Draw, Indices, Mode};
use isa::field::Field;
use isa::format::{Scaled, Vector};
use isa::memory::Stored;
use isa::vertex::{
    Array, Bank, Component, Destination, INPUTS, Instruction, MAX_CONSTANTS, MAX_INSTRUCTIONS,
    Operation, Output, Source, TEMPORARIES,
};
use rand::Rng;

use super::Maker;

/// The inputs that arrays feed: a position, two colours and three more vectors.
const FED_INPUTS: u32 = 6;
const LANE_BYTES: u32 = size_of::<Scaled>() as u32;
/// The modes that make a primitive of each vertex.
const STRIPS: [Mode; 3] = [Mode::Points, Mode::LineStrip, Mode::TriangleStrip];
/// How many constants a program usually has.
const CONSTANTS: u32 = 8;

/// All that the vertex stage reads for a draw.
pub(super) struct Vertices {
    pub program: Vec<Instruction>,
    pub arrays: Vec<Array>,
    pub constants: Vec<Vector>,
}

impl Maker<'_> {
    pub(super) fn vertices(&mut self) -> Vertices {
        let (mut program, mut arrays) = (self.program(), self.arrays());
        let count = if self.is_rare(0.05) {
            self.rng.gen_range(0..=MAX_CONSTANTS as u32)
        } else {
            CONSTANTS
        };
        let constants = (0..count).map(|_| from_fn(|_| self.number(-2.0..2.0))).collect();
        if count != CONSTANTS {
            program.iter_mut().for_each(|it| it.constant = self.rng.gen_range(-1..=count as i32));
        }
        if self.is_rare(0.1) {
            let others: Vec<_> = (FED_INPUTS..self.rng.gen_range(FED_INPUTS..=INPUTS as u32))
                .map(|input| Array { input, address: arrays[0].address, ..self.noise::<Array>() })
                .collect();
            arrays.extend(others);
            for instruction in program.iter_mut().filter(|it| !it.destination.is_output) {
                instruction.input = self.rng.gen_range(0..INPUTS as u32);
            }
        }
        Vertices { program, arrays, constants }
    }

    /// Moves a draw's numbers anywhere, and its arrays the other way. The vertices stay the same.
    pub(super) fn renumber(&mut self, draw: &mut Draw, arrays: &mut [Array]) {
        let step: u32 = self.rng.r#gen();
        draw.base = draw.base.wrapping_add(step);
        for array in arrays {
            let stride = u32::from(array.stride) / LANE_BYTES * LANE_BYTES;
            array.address = array.address.wrapping_sub(step.wrapping_mul(stride));
        }
    }

    pub(super) fn draw(&mut self) -> Draw {
        let named = self.scope.vertices - 2;
        let fewest = if self.manner.is_noisy { named / 2 } else { 0 };
        let (indices, count) = (self.noise::<Indices>(), self.rng.gen_range(fewest..named));
        let (indices, count) =
            self.manner.flood.map_or((indices, count), |it| (Indices::Short, it));
        let size = if indices == Indices::Short { size_of::<u16>() } else { size_of::<u32>() };
        // The indices may be large, if the base takes that away again.
        let least = match indices {
            Indices::Short if self.is_rare(0.5) => {
                self.rng.gen_range(0..=u16::MAX - named as u16).into()
            }
            Indices::Long if self.is_rare(0.5) => self.rng.gen_range(0..=u32::MAX - named),
            _ => 0,
        };
        let numbers = (0..count).map(|_| least + self.rng.gen_range(0..named));
        let bytes: Vec<u8> =
            numbers.flat_map(|it| it.to_le_bytes().into_iter().take(size)).collect();
        let modes = if self.manner.flood.is_some() { &STRIPS } else { Mode::ALL };
        Draw {
            mode: modes[self.rng.gen_range(0..modes.len())],
            indices,
            index_address: self.batch.place_bytes(&bytes),
            base: self.rng.gen_range(0..=2u32).wrapping_sub(least),
            count,
        }
    }

    fn arrays(&mut self) -> Vec<Array> {
        // Some draws are specks, most are within the window, and some leave even the guard band.
        let reach = [0.05, 0.7, 1.5, 1.5, 4.0][self.rng.gen_range(0..5)];
        let nearest = if self.chance(0.2) { -0.5 } else { 0.6 };
        // Clipping would only make a flood slow.
        let (reach, nearest) =
            if self.manner.flood.is_some() { (1.0, 1.0) } else { (reach, nearest) };
        let repeats = 2f32.powi(self.rng.gen_range(-2..6));
        let array = |input: u32| {
            let mut vectors: Vec<Vector> = (0..self.scope.vertices)
                .map(|_| {
                    match input {
                        0 => [-reach..reach, -reach..reach, -1.0..1.0, nearest..2.0],
                        1 | 2 => from_fn(|_| -0.2..1.2),
                        _ => [-repeats..repeats, -repeats..repeats, -1.0..2.0, -0.2..2.0],
                    }
                    .map(|range| self.number(range))
                })
                .collect();
            if self.scope.is_wild {
                self.distort(input, &mut vectors);
            }
            if self.scope.hugs_edges && input == 0 {
                vectors.iter_mut().for_each(|position| self.snap(position));
            }
            let is_bytes = input == 2;
            Array {
                address: self.batch.place::<Vector>(&vectors).address,
                stride: if input > 0 && self.chance(0.1) { 0 } else { Vector::STRIDE as u16 },
                input,
                component: if is_bytes { Component::UnitByte } else { Component::Float },
                last_lane: if self.chance(0.7) {
                    3
                } else {
                    self.rng.gen_range(u32::from(!self.manner.is_noisy)..3)
                },
            }
        };
        (0..FED_INPUTS).map(array).collect()
    }

    /// Squeezes an input's vectors about one of them, and scales them together or each alone.
    fn distort(&mut self, input: u32, vectors: &mut [Vector]) {
        let centre = vectors[0].map(|lane| f32::from_bits(lane.0));
        let spread: [f32; 4] = match input {
            0 => [
                self.size(0.3, -10.0..0.0),
                self.size(0.3, -10.0..0.0),
                1.0,
                if self.chance(0.2) { 0.0 } else { self.size(0.7, -12.0..0.0) },
            ],
            _ => [self.size(0.4, -30.0..0.0); 4],
        };
        let all = if input > 2 { self.size(0.5, -12.0..18.0) } else { 1.0 };
        let depths =
            if input == 0 && self.chance(0.5) { self.rng.gen_range(0.0..10.0) } else { 0f32 };
        for vector in vectors {
            let scale = all * self.rng.gen_range(-depths..=depths).exp2();
            *vector = from_fn(|lane| {
                let offset = f32::from_bits(vector[lane].0) - centre[lane];
                Scaled::from_f32((centre[lane] + offset * spread[lane]) * scale)
            });
        }
    }

    /// Moves some of a position's lanes to where a comparison is a tie.
    fn snap(&mut self, position: &mut Vector) {
        const SMALLEST_TILE: u32 = 32;
        let w = f32::from_bits(position[3].0);
        for (lane, side) in position.iter_mut().zip([self.target.width, self.target.height, 1]) {
            let pixel = self.rng.gen_range(0..=side);
            let window = match self.rng.gen_range(0..5) {
                0 => (side * self.rng.gen_range(0..2)) as f32,
                1 => pixel.next_multiple_of(SMALLEST_TILE).min(side) as f32,
                2 => pixel as f32 + 0.5,
                _ => continue,
            };
            *lane = Scaled::from_f32((2.0 * window / side as f32 - 1.0) * w);
        }
    }

    /// Some instructions of any kind, then a move to most outputs.
    fn program(&mut self) -> Vec<Instruction> {
        let temporaries =
            if self.manner.is_noisy && self.chance(0.5) { TEMPORARIES as u32 } else { 3 };
        let mut program = Vec::new();
        let usual = if self.manner.is_noisy { 24 } else { 10 };
        let most = if self.is_rare(0.01) { MAX_INSTRUCTIONS - Output::ALL.len() } else { usual };
        for _ in 0..self.rng.gen_range(0..most as i32) {
            let mut any = self.noise::<Instruction>();
            any.operation = Operation::ALL[self.rng.gen_range(0..Operation::ALL.len())];
            any.destination.is_output = false;
            any.destination.register %= temporaries;
            any.sources.iter_mut().for_each(|source| source.temporary %= temporaries);
            program.push(Instruction {
                input: any.input % (FED_INPUTS + 1),
                constant: any.constant % (CONSTANTS as i32 + 1),
                ..any
            });
        }
        for &output in Output::ALL {
            let is_position = output == Output::Position;
            let input = match output {
                Output::Position => 0,
                _ if Output::COLOURS.contains(&output) => self.rng.gen_range(1..3),
                _ => self.rng.gen_range(3..FED_INPUTS),
            };
            let bank = if !is_position && self.chance(0.2) { Bank::Temporary } else { Bank::Input };
            let temporary = self.rng.gen_range(0..temporaries);
            let source = Source { bank, temporary, swizzle: [0, 1, 2, 3], negate: false };
            let destination =
                Destination { is_output: true, register: output as u32, mask: [true; 4] };
            if is_position || self.chance(if output == Output::HiddenEdge { 0.2 } else { 0.9 }) {
                program.push(Instruction {
                    destination,
                    sources: [source; 3],
                    input,
                    ..Instruction::ZERO
                });
            }
        }
        program
    }
}
