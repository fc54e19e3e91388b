//! Compiles a vertex program to steps that each make one row: one lane of a register, for a
//! batch of vertices.
//!
//! Moves and swizzles only rename rows, products with a zero that is known drop out, and nothing
//! is kept that the wanted outputs do not depend on.

use super::scaled::ONE;
use crate::simd::lanes::marked;
use alloc::{vec, vec::Vec};
use core::array::from_fn;
use isa::vertex::{Bank, INPUTS, Instruction, Operation, Output, TEMPORARIES};

/// The most operands of a step: the factors of four products.
const OPERANDS: usize = 8;

/// Where a number comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// These bits.
    Literal(i32),
    /// This lane, counted through all the constants.
    Constant(u16),
    /// This row. Until rows are given out, the step of this index.
    Row(u16),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Operand {
    pub origin: Origin,
    pub negate: bool,
}

impl Operand {
    const ZERO: Self = Self::of(Origin::Literal(0));
    const ONE: Self = Self::of(Origin::Literal(ONE));
    const ORIGIN: Register = [Self::ZERO, Self::ZERO, Self::ZERO, Self::ONE];

    const fn of(origin: Origin) -> Self {
        Self { origin, negate: false }
    }

    fn row(&self) -> Option<usize> {
        if let Origin::Row(row) = self.origin { Some(row.into()) } else { None }
    }
}

type Register = [Operand; 4];

#[derive(Clone, Copy)]
pub enum Action {
    /// A lane of an input.
    Fetch(u8, u8),
    /// The sum of so many products of neighbouring operands.
    Sum(u8),
    Min,
    Max,
    Less,
    NotLess,
    Reciprocal,
    InverseRoot,
    Highlight,
    /// A lane of an instruction that is left to the scalar stage.
    Scalar(Operation, u8),
    /// A lane of a constant, counted from this one by the address register.
    Relative(i16, u8),
}

#[derive(Clone, Copy)]
pub struct Step {
    pub action: Action,
    pub operands: [Operand; OPERANDS],
    pub row: u16,
}

/// Some lanes of the outputs.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Wanted(u64);

impl Wanted {
    pub const ALL: Self = Self((1 << (4 * Output::ALL.len())) - 1);

    /// Each lane, with its output.
    pub fn lanes(self) -> impl Iterator<Item = (Output, usize)> {
        marked(self.0).map(|bit| (Output::ALL[bit / 4], bit % 4))
    }

    /// These, and the first `lanes` of an output.
    pub fn and(self, output: Output, lanes: usize) -> Self {
        Self(self.0 | ((1 << lanes) - 1) << (4 * output as usize))
    }

    fn has(self, output: usize, lane: usize) -> bool {
        self.0 >> (4 * output + lane) & 1 != 0
    }
}

/// What finds some of a program's outputs.
pub struct Code {
    /// The inputs that are read first, and the rows of their lanes.
    pub fetches: Vec<(u8, [Option<u16>; 4])>,
    pub steps: Vec<Step>,
    /// Colours are not yet held to 0..1. What was not wanted is as it started.
    pub wanted: Wanted,
    pub outputs: [Register; Output::ALL.len()],
    pub rows: usize,
}

/// A whole program, in which each step has a row of its own.
pub struct Graph {
    steps: Vec<Step>,
    outputs: [Register; Output::ALL.len()],
}

impl Graph {
    /// `fed` says how many lanes of each input come from an array.
    pub fn new(program: &[Instruction], fed: &[u8; INPUTS]) -> Self {
        let mut graph = Self { steps: Vec::new(), outputs: [Operand::ORIGIN; _] };
        let mut inputs = [Operand::ORIGIN; INPUTS];
        for (input, register) in (0..).zip(&mut inputs) {
            for lane in 0..fed[usize::from(input)] {
                register[usize::from(lane)] = graph.step(Action::Fetch(input, lane), &[]);
            }
        }
        let (mut temporaries, mut offset) = ([[Operand::ZERO; 4]; TEMPORARIES], Operand::ZERO);
        for instruction in program {
            let constant = graph.constant(instruction, offset);
            let sources = instruction.sources.map(|source| {
                let register = match source.bank {
                    Bank::Temporary => temporaries[source.temporary as usize],
                    Bank::Input => inputs[instruction.input as usize],
                    Bank::Constant => constant,
                };
                let lanes = source.swizzle.map(|lane| register[lane as usize]);
                lanes.map(|it| Operand { negate: it.negate != source.negate, ..it })
            });
            let Some(result) = graph.execute(instruction.operation, sources) else {
                offset = sources[0][0];
                continue;
            };
            let destination = &instruction.destination;
            let bank: &mut [Register] =
                if destination.is_output { &mut graph.outputs } else { &mut temporaries };
            if let Some(register) = bank.get_mut(destination.register as usize) {
                *register = from_fn(|i| if destination.mask[i] { result[i] } else { register[i] });
            }
        }
        graph
    }

    fn step(&mut self, action: Action, given: &[Operand]) -> Operand {
        let (mut operands, row) = ([Operand::ZERO; OPERANDS], self.steps.len() as u16);
        operands[..given.len()].copy_from_slice(given);
        self.steps.push(Step { action, operands, row });
        Operand::of(Origin::Row(row))
    }

    fn constant(&mut self, instruction: &Instruction, offset: Operand) -> Register {
        let index = instruction.constant as i16;
        [0, 1, 2, 3].map(|lane: u8| match u16::try_from(index) {
            _ if instruction.relative => self.step(Action::Relative(index, lane), &[offset]),
            Ok(index) => Operand::of(Origin::Constant(4 * index + u16::from(lane))),
            Err(_) => Operand::ZERO,
        })
    }

    fn sum(&mut self, products: &[[Operand; 2]]) -> Operand {
        let (mut kept, mut count) = ([[Operand::ZERO; 2]; OPERANDS / 2], 0);
        for product in products {
            if product.iter().all(|it| it.origin != Operand::ZERO.origin) {
                kept[count] = *product;
                count += 1;
            }
        }
        match count {
            0 => Operand::ZERO,
            _ => self.step(Action::Sum(count as u8), kept.as_flattened()),
        }
    }

    /// [`crate::vertex_engine::execute`].
    fn execute(&mut self, operation: Operation, [a, b, c]: [Register; 3]) -> Option<Register> {
        let (one, products): (_, [_; 4]) = (Operand::ONE, from_fn(|i| [a[i], b[i]]));
        Some(match operation {
            Operation::Mov => a,
            Operation::Mul => products.map(|it| self.sum(&[it])),
            Operation::Add => from_fn(|i| self.sum(&[[a[i], one], [b[i], one]])),
            Operation::Mad => from_fn(|i| self.sum(&[products[i], [c[i], one]])),
            Operation::Dp3 => [self.sum(&products[..3]); 4],
            Operation::Dp4 => [self.sum(&products); 4],
            Operation::Dst => [one, self.sum(&[products[1]]), a[2], b[3]],
            Operation::Min => products.map(|it| self.step(Action::Min, &it)),
            Operation::Max => products.map(|it| self.step(Action::Max, &it)),
            Operation::Slt => products.map(|it| self.step(Action::Less, &it)),
            Operation::Sge => products.map(|it| self.step(Action::NotLess, &it)),
            Operation::Rcp => [self.step(Action::Reciprocal, &a[..1]); 4],
            Operation::Rsq => [self.step(Action::InverseRoot, &a[..1]); 4],
            Operation::Exp | Operation::Log => {
                from_fn(|lane| self.step(Action::Scalar(operation, lane as u8), &a[..1]))
            }
            Operation::Lit => {
                let diffuse = self.step(Action::Max, &[a[0], Operand::ZERO]);
                [one, diffuse, self.step(Action::Highlight, &[a[0], a[1], a[3]]), one]
            }
            Operation::Arl => return None,
        })
    }

    /// The steps that some outputs need. A row is used again once its last reader has run.
    pub fn code(&self, wanted: Wanted) -> Code {
        let mut outputs: [Register; _] = from_fn(|output| {
            let register = |lane| {
                if wanted.has(output, lane) { self.outputs[output] } else { Operand::ORIGIN }
            };
            from_fn(|lane| register(lane)[lane])
        });
        let mut last_reader = vec![None; self.steps.len()];
        for step in outputs.as_flattened().iter().filter_map(Operand::row) {
            last_reader[step] = Some(usize::MAX);
        }
        for (reader, step) in self.steps.iter().enumerate().rev() {
            if last_reader[reader].is_some() {
                for read in step.operands.iter().filter_map(Operand::row) {
                    last_reader[read].get_or_insert(reader);
                }
            }
        }

        let (mut fetches, mut steps) = (Vec::<(u8, [_; 4])>::new(), Vec::new());
        let (mut row_of, mut free, mut rows) = (vec![0; self.steps.len()], Vec::new(), 0);
        let rename = |operands: &mut [Operand], row_of: &[u16]| {
            for operand in operands {
                operand.origin = operand.row().map_or(operand.origin, |it| Origin::Row(row_of[it]));
            }
        };
        for (index, &(mut step)) in self.steps.iter().enumerate() {
            if last_reader[index].is_none() {
                continue;
            }
            for read in step.operands.iter().filter_map(Operand::row) {
                free.extend(last_reader[read].take_if(|it| *it == index).map(|_| row_of[read]));
            }
            rename(&mut step.operands, &row_of);
            step.row = free.pop().unwrap_or(rows);
            (row_of[index], rows) = (step.row, rows.max(step.row + 1));
            let Action::Fetch(input, lane) = step.action else {
                steps.push(step);
                continue;
            };
            if fetches.last().is_none_or(|last| last.0 != input) {
                fetches.push((input, [None; 4]));
            }
            if let Some((_, lanes)) = fetches.last_mut() {
                lanes[usize::from(lane)] = Some(step.row);
            }
        }
        rename(outputs.as_flattened_mut(), &row_of);
        Code { fetches, steps, wanted, outputs, rows: rows.into() }
    }
}
