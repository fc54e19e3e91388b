//! Combiners in which no value is negative, compiled to steps on whole colours.
//!
//! Moves, swizzles and products with 0 or 1 only rename rows, and a step that the result does not
//! depend on is dropped. So modulating by a texture is one step, and replacing is none.

use super::Registers;
use crate::combine::{ALPHA, BLUE, is_writable};
use crate::simd::arithmetic::{products, sums, to_colour};
use crate::simd::fragments::block::Row;
use crate::simd::lanes::{Lanes, NOWHERE, apart};
use alloc::{vec, vec::Vec};
use core::array::from_fn;
use core::ops::Range;
use isa::shading::{FinalCombiner, FinalInput, Input, Mapping, Portion, Register, Scale, Stage};

/// The channels of the colour portion, and of the alpha portion.
const PORTIONS: [Range<usize>; 2] = [0..ALPHA, ALPHA..ALPHA + 1];
/// The row of the first step.
const FIRST: usize = Register::ALL.len();

/// Bytes of a row, with some bits flipped. A constant takes no byte.
#[derive(Clone, Copy, PartialEq)]
struct Value {
    row: usize,
    route: [u8; 4],
    flipped: [u8; 4],
}

impl Value {
    const ZERO: Self = Self::constant([0; 4]);

    const fn constant(colour: [u8; 4]) -> Self {
        Self { row: 0, route: [NOWHERE; 4], flipped: colour }
    }

    fn of(row: usize) -> Self {
        Self { row, route: [0, 1, 2, 3], flipped: [0; 4] }
    }

    fn spread(self, channel: usize) -> Self {
        Self { route: [self.route[channel]; 4], flipped: [self.flipped[channel]; 4], ..self }
    }

    fn inverted(self) -> Self {
        Self { flipped: self.flipped.map(|bits| !bits), ..self }
    }

    /// Whether it is the other in a portion's channels.
    fn is(&self, other: Self, portion: usize) -> bool {
        let same =
            |at: usize| (self.route[at], self.flipped[at]) == (other.route[at], other.flipped[at]);
        self.row == other.row && PORTIONS[portion].clone().all(same)
    }
}

/// A value for each portion. None where it does not matter.
type Both = [Option<Value>; 2];

/// A sum of products, doubled so many times.
#[derive(Clone)]
struct Formula(Vec<[Value; 2]>, u32);

enum Step {
    /// The bytes of one row and of another, with these bits flipped.
    Mix([(usize, [u8; 4]); 2], i32),
    Product([usize; 2]),
    /// Two products, and how often their sum is doubled.
    Sum([usize; 4], u32),
    Add([usize; 2]),
}

impl Step {
    fn operands(&self) -> Vec<usize> {
        match self {
            Self::Mix([(a, _), (b, _)], _) => [*a, *b].into(),
            Self::Product(rows) | Self::Add(rows) => rows.into(),
            Self::Sum(rows, _) => rows.into(),
        }
    }
}

pub struct Program {
    /// Each makes a row of its own.
    steps: Vec<Step>,
    result: usize,
    /// By row, whether the result depends on it.
    is_needed: Vec<bool>,
}

impl Program {
    pub fn new(stages: &[Stage], last: &FinalCombiner, filled: Registers) -> Option<Self> {
        let start = |register: Register| {
            if filled.has(register) { Value::of(register as usize) } else { Value::ZERO }
        };
        let mut compiler =
            Compiler { steps: Vec::new(), registers: from_fn(|at| [start(Register::ALL[at]); 2]) };
        compiler.registers[Register::Secondary as usize][1] = Value::ZERO;
        compiler.registers[Register::Spare0 as usize][1] = start(Register::Texture0);
        stages.iter().try_for_each(|stage| compiler.stage(stage))?;
        let result = compiler.last(last)?;

        let mut is_needed = vec![false; FIRST + compiler.steps.len()];
        is_needed[result] = true;
        for (at, step) in compiler.steps.iter().enumerate().rev() {
            if is_needed[FIRST + at] {
                step.operands().into_iter().for_each(|row| is_needed[row] = true);
            }
        }
        Some(Self { steps: compiler.steps, result, is_needed })
    }

    pub fn reads(&self, register: Register) -> bool {
        self.is_needed[register as usize]
    }

    pub fn rows(&self) -> usize {
        self.is_needed.len()
    }

    pub fn run<'a, W: Lanes>(&self, rows: &'a [Row], blocks: usize) -> &'a Row {
        apart!(W, {
            for (row, step) in (FIRST..).zip(&self.steps).filter(|(row, _)| self.is_needed[*row]) {
                macro_rules! each_block {
                    ($($operand:ident),* => $value:expr) => {{
                        $(let $operand = &rows[$operand];)*
                        for at in 0..blocks {
                            $(let $operand = $operand.get::<W>(at);)*
                            rows[row].set(at, $value);
                        }
                    }};
                }
                match *step {
                    Step::Mix([(a, first), (b, second)], flipped) => {
                        each_block!(a, b => (a.route(first) | b.route(second)) ^ flipped);
                    }
                    Step::Product([a, b]) => each_block!(a, b => to_colour(products(a, b))),
                    Step::Add([a, b]) => each_block!(a, b => a.add_bytes_held(b)),
                    Step::Sum([a, b, c, d], doublings) => each_block!(a, b, c, d => {
                        let mut sum = sums(products(a, b), products(c, d));
                        for _ in 0..doublings {
                            sum = sums(sum, sum);
                        }
                        to_colour(sum)
                    }),
                }
            }
        });
        &rows[self.result]
    }
}

struct Compiler {
    steps: Vec<Step>,
    /// Each register's colour and its alpha.
    registers: [[Value; 2]; Register::ALL.len()],
}

impl Compiler {
    fn push(&mut self, step: Step) -> usize {
        self.steps.push(step);
        FIRST + self.steps.len() - 1
    }

    /// A row that holds the values.
    fn row(&mut self, both: Both) -> usize {
        let row = both.iter().flatten().next().map_or(0, |value| value.row);
        if (0..2).all(|at| both[at].is_none_or(|value| value.is(Value::of(row), at))) {
            return row;
        }
        let values = both.map(|value| value.unwrap_or(Value::ZERO));
        let portion = |channel| usize::from(channel == ALPHA);
        let route = |at: usize| {
            from_fn(|it| if portion(it) == at { values[at].route[it] } else { NOWHERE })
        };
        let flipped = i32::from_le_bytes(from_fn(|it| values[portion(it)].flipped[it]));
        self.push(Step::Mix(from_fn(|at| (values[at].row, route(at))), flipped))
    }

    /// The value of each portion's formula. Both take one step where they can.
    fn evaluate(&mut self, mut formulas: [Option<Formula>; 2]) -> Both {
        let (mut values, one) = ([None; 2], Value::ZERO.inverted());
        for at in 0..formulas.len() {
            let Some(Formula(terms, doublings)) = &mut formulas[at] else { continue };
            terms.retain(|factors| factors.iter().all(|it| !it.is(Value::ZERO, at)));
            values[at] = match (&terms[..], doublings) {
                ([], _) => Some(Value::ZERO),
                (&[[a, b]], 0) if b.is(one, at) => Some(a),
                (&[[a, b]], 0) if a.is(one, at) => Some(b),
                _ => None,
            };
            formulas[at].take_if(|_| values[at].is_some());
        }
        match formulas {
            [Some(colour), Some(alpha)] if colour.1 != alpha.1 => {
                [self.evaluate([Some(colour), None])[0], self.evaluate([None, Some(alpha)])[1]]
            }
            [None, None] => values,
            _ => {
                let found = Value::of(self.step(&formulas));
                from_fn(|at| values[at].or(formulas[at].as_ref().map(|_| found)))
            }
        }
    }

    fn step(&mut self, formulas: &[Option<Formula>; 2]) -> usize {
        let [a, b, c, d] = from_fn(|at| {
            let factor = |Formula(terms, _): &Formula| {
                terms.get(at / 2).map_or(Value::ZERO, |it| it[at % 2])
            };
            self.row(formulas.each_ref().map(|formula| formula.as_ref().map(factor)))
        });
        match formulas.iter().flatten().map(|it| (it.1, it.0.len())).max().unwrap_or_default() {
            (0, 1) => self.push(Step::Product([a, b])),
            (doublings, _) => self.push(Step::Sum([a, b, c, d], doublings)),
        }
    }

    fn load_constants(&mut self, constants: &[[u8; 4]; 2]) {
        for (register, &colour) in
            [Register::Constant0, Register::Constant1].into_iter().zip(constants)
        {
            self.registers[register as usize] = [Value::constant(colour); 2];
        }
    }

    fn read(&self, input: &Input, portion: usize) -> Option<Value> {
        let [colour, alpha] = self.registers[input.register as usize];
        let value = match (input.alpha, portion) {
            (false, 0) => colour,
            (false, _) => colour.spread(BLUE),
            (true, 0) => alpha.spread(ALPHA),
            (true, _) => alpha,
        };
        match input.mapping {
            Mapping::Unsigned | Mapping::Signed => Some(value),
            Mapping::Invert => Some(value.inverted()),
            _ => None,
        }
    }

    /// The formula of `ab`, `cd` or `sum`, as result 0, 1 or 2.
    fn formula(&self, portion: &Portion, at: usize, result: usize) -> Option<Formula> {
        let is_dot = at == 0 && [portion.ab_dot, portion.cd_dot, false][result];
        let doublings =
            [Scale::One, Scale::Two, Scale::Four].iter().position(|it| *it == portion.scale)?;
        if is_dot || portion.bias || portion.mux && result == 2 {
            return None;
        }
        let pairs = &portion.inputs.as_chunks().0[[0..1, 1..2, 0..2][result].clone()];
        let terms = pairs.iter().map(|[a, b]| Some([self.read(a, at)?, self.read(b, at)?]));
        Some(Formula(terms.collect::<Option<_>>()?, doublings as u32))
    }

    fn stage(&mut self, stage: &Stage) -> Option<()> {
        self.load_constants(&stage.constants);
        let (portions, mut written) = ([&stage.colour, &stage.alpha], self.registers);
        for result in 0..3 {
            let registers = portions.map(|it| [it.ab, it.cd, it.sum][result]);
            let mut formulas = [None, None];
            for at in (0..2).filter(|&at| is_writable(registers[at])) {
                formulas[at] = Some(self.formula(portions[at], at, result)?);
            }
            for (at, value) in self.evaluate(formulas).into_iter().enumerate() {
                let register = &mut written[registers[at] as usize][at];
                *register = value.unwrap_or(*register);
            }
        }
        self.registers = written;
        Some(())
    }

    fn colour(&mut self, terms: &[[Value; 2]]) -> Option<Value> {
        self.evaluate([Some(Formula(terms.into(), 0)), None])[0]
    }

    fn add(&mut self, a: Value, b: Value) -> Value {
        if a.is(Value::ZERO, 0) || b.is(Value::ZERO, 0) {
            return if a.is(Value::ZERO, 0) { b } else { a };
        }
        let rows = [a, b].map(|value| self.row([Some(value), None]));
        Value::of(self.push(Step::Add(rows)))
    }

    /// Gives the row of the result.
    fn last(&mut self, last: &FinalCombiner) -> Option<usize> {
        self.load_constants(&last.constants);
        let read = |this: &Self, input: FinalInput| this.read(&input.general(), 0);
        let ([e, f], alpha) =
            (last.factors.map(|it| read(self, it)), self.read(&last.alpha.general(), 1));
        let [spare, secondary] =
            [Register::Spare0, Register::Secondary].map(|it| self.registers[it as usize][0]);
        self.registers[Register::Product as usize][0] = self.colour(&[[e?, f?]])?;
        self.registers[Register::ColourSum as usize][0] = self.add(spare, secondary);
        let [a, b, c, d] = last.inputs.map(|it| read(self, it));
        let blended = self.colour(&[[a?, b?], [a?.inverted(), c?]])?;
        let colour = self.add(blended, d?);
        Some(self.row([Some(colour), alpha]))
    }
}
