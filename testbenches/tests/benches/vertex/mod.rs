//! The vertex half's units, and the half as a whole.

mod assemble;
mod cache;
mod engine;
mod fetch;
mod half;
mod index;
mod load;

use isa::field::Field;
use isa::format::Vector;
use isa::vertex::{Array, Component, Instruction, Operation, TEMPORARIES};
use rand::Rng;
use rand::rngs::SmallRng;
use sinopia_testbenches::stages::vertex::{named_outputs, outline, written};

use crate::scaled::any_value;

/// Vertex numbers stay below this, so that arrays stay within the benches' memory.
const VERTICES: u32 = 600;
/// The bytes at the start of memory that arrays read.
const DATA_BYTES: u32 = 1 << 16;

fn noise<F: Field>(rng: &mut SmallRng) -> F::Host {
    F::unpack(&(0..F::BYTES).map(|_| rng.r#gen()).collect::<Vec<u8>>())
}

fn any_vector(rng: &mut SmallRng) -> Vector {
    [(); 4].map(|()| any_value(rng))
}

fn any_data(rng: &mut SmallRng) -> Vec<u8> {
    (0..DATA_BYTES / 4).flat_map(|_| any_value(rng).0.to_le_bytes()).collect()
}

fn any_arrays(rng: &mut SmallRng, count: usize) -> Vec<Array> {
    let array = |_| {
        let any = noise::<Array>(rng);
        Array {
            address: any.address % (DATA_BYTES / 4),
            stride: any.stride % 64,
            input: if rng.gen_bool(0.7) { any.input % 4 } else { any.input },
            component: if rng.gen_bool(0.3) { Component::UnitByte } else { Component::Float },
            ..any
        }
    };
    (0..count).map(array).collect()
}

/// Instructions of every kind, which mostly read what others wrote or what is bound.
fn any_program(rng: &mut SmallRng, length: usize, constants: usize) -> Vec<Instruction> {
    let temporaries = [1, 2, 4, TEMPORARIES as u32][rng.gen_range(0..4)];
    let instruction = |_| {
        let mut any = noise::<Instruction>(rng);
        any.operation = Operation::ALL[rng.gen_range(0..Operation::ALL.len())];
        if !any.destination.is_output {
            any.destination.register %= temporaries;
        }
        if rng.gen_bool(0.5) {
            any.destination.mask = [true; 4];
        }
        any.sources.iter_mut().for_each(|source| source.temporary %= temporaries);
        if rng.gen_bool(0.9) {
            any.input %= 4;
            any.constant = rng.gen_range(-1..=constants.min(300) as i32);
        }
        any
    };
    (0..length).map(instruction).collect()
}
