//! Writes vertex programs in terms of values, which become registers later.

use super::uniform::Uniform;
use crate::vertex::{Attribute, Attributes};
use alloc::vec::Vec;
use core::array::from_fn;
use core::ops::Neg;
use isa::vertex::{Bank, Operation, Output};

/// The lanes that an instruction writes.
pub(super) type Mask = [bool; 4];
pub(super) const XYZW: Mask = [true; 4];
pub(super) const XYZ: Mask = [true, true, true, false];
pub(super) const XY: Mask = [true, true, false, false];

/// The mask of one lane.
pub(super) fn only(lane: usize) -> Mask {
    from_fn(|each| each == lane)
}

/// An operand. Temporaries are numbered without limit.
#[derive(Clone, Copy)]
pub(super) struct Value {
    pub bank: Bank,
    pub index: usize,
    pub swizzle: [u32; 4],
    pub negate: bool,
}

impl Value {
    fn new(bank: Bank, index: usize) -> Self {
        Self { bank, index, swizzle: [0, 1, 2, 3], negate: false }
    }

    /// One of its lanes, in every lane.
    pub fn lane(self, lane: usize) -> Self {
        self.lanes([lane; 4])
    }

    pub fn lanes(self, lanes: [usize; 4]) -> Self {
        Self { swizzle: lanes.map(|lane| self.swizzle[lane]), ..self }
    }
}

impl Neg for Value {
    type Output = Self;

    fn neg(self) -> Self {
        Self { negate: !self.negate, ..self }
    }
}

/// Where a result goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Temporary(usize),
    Output(Output),
}

impl From<Value> for Place {
    fn from(temporary: Value) -> Self {
        debug_assert_eq!(temporary.bank, Bank::Temporary);
        Self::Temporary(temporary.index)
    }
}

impl From<Output> for Place {
    fn from(output: Output) -> Self {
        Self::Output(output)
    }
}

/// An instruction before its temporaries have registers. No lane of a place is written twice.
pub(super) struct Step {
    pub operation: Operation,
    pub place: Place,
    pub mask: Mask,
    pub sources: Vec<Value>,
}

impl Step {
    pub fn reads(&self, place: Place) -> bool {
        let temporaries = self.sources.iter().filter(|source| source.bank == Bank::Temporary);
        temporaries.map(|&source| Place::from(source)).any(|read| read == place)
    }
}

pub(super) struct Builder {
    varying: Attributes,
    temporaries: usize,
    pub steps: Vec<Step>,
    pub uniforms: Vec<Uniform>,
}

impl Builder {
    /// Starts a program whose input registers hold the `varying` attributes, in order.
    pub fn new(varying: Attributes) -> Self {
        Self { varying, temporaries: 0, steps: Vec::new(), uniforms: Vec::new() }
    }

    pub fn uniform(&mut self, uniform: Uniform) -> Value {
        Value::new(Bank::Constant, uniform.place_in(&mut self.uniforms))
    }

    /// 0, 1/2, 1 or 2, in every lane.
    pub fn literal(&mut self, number: f32) -> Value {
        let lane = Uniform::LITERALS.iter().position(|&literal| literal == number);
        self.uniform(Uniform::Literals).lane(lane.expect("a number among the literals"))
    }

    pub fn attribute(&mut self, attribute: Attribute) -> Value {
        match self.varying.contains(attribute) {
            true => Value::new(Bank::Input, self.varying.rank(attribute) as usize),
            false => self.uniform(Uniform::Current(attribute)),
        }
    }

    /// A temporary whose lanes are still to be written.
    pub fn temporary(&mut self) -> Value {
        self.temporaries += 1;
        Value::new(Bank::Temporary, self.temporaries - 1)
    }

    /// `value`, copied to a temporary if it is a constant, so that it can meet several others.
    pub fn variable(&mut self, value: Value) -> Value {
        if value.bank == Bank::Constant { self.compute(Operation::Mov, &[value]) } else { value }
    }

    /// Adds an instruction. It can read one input and one constant, so others are copied first.
    pub fn write(
        &mut self,
        to: impl Into<Place>,
        mask: Mask,
        operation: Operation,
        from: &[Value],
    ) {
        let mut sources: Vec<Value> = Vec::new();
        for &source in from {
            let clashes = |other: &Value| other.bank == source.bank && other.index != source.index;
            let must_move = source.bank != Bank::Temporary && sources.iter().any(clashes);
            sources.push(if must_move { self.compute(Operation::Mov, &[source]) } else { source });
        }
        self.steps.push(Step { operation, place: to.into(), mask, sources });
    }

    pub fn compute(&mut self, operation: Operation, sources: &[Value]) -> Value {
        let result = self.temporary();
        self.write(result, XYZW, operation, sources);
        result
    }

    /// Makes a value that is not used again an output.
    pub fn output(&mut self, output: Output, value: Value) {
        let is_plain =
            value.bank == Bank::Temporary && value.swizzle == [0, 1, 2, 3] && !value.negate;
        if is_plain && !self.steps.iter().any(|step| step.reads(value.into())) {
            let writers = self.steps.iter_mut().filter(|step| step.place == value.into());
            writers.for_each(|step| step.place = output.into());
        } else {
            self.write(output, XYZW, Operation::Mov, &[value]);
        }
    }

    /// `vector` times a matrix of `size` rows and columns, whose rows are `row`'s uniforms.
    pub fn transform(
        &mut self,
        size: usize,
        row: impl Fn(usize) -> Uniform,
        vector: Value,
    ) -> Value {
        let (vector, result) = (self.variable(vector), self.temporary());
        let dot = if size == 4 { Operation::Dp4 } else { Operation::Dp3 };
        for lane in 0..size {
            let row = self.uniform(row(lane));
            self.write(result, only(lane), dot, &[row, vector]);
        }
        result
    }

    /// a b, plus `sum` if there is one.
    pub fn accumulate(&mut self, a: Value, b: Value, sum: Option<Value>) -> Value {
        match sum {
            Some(sum) => self.compute(Operation::Mad, &[a, b, sum]),
            None => self.compute(Operation::Mul, &[a, b]),
        }
    }

    pub fn cross(&mut self, a: Value, b: Value) -> Value {
        let (next, previous) = ([1, 2, 0, 3], [2, 0, 1, 3]);
        let backward = self.compute(Operation::Mul, &[a.lanes(previous), b.lanes(next)]);
        self.compute(Operation::Mad, &[a.lanes(next), b.lanes(previous), -backward])
    }

    /// `factors` times (1, d, d^2), for a vector of length d that has been measured.
    pub fn quadratic(&mut self, factors: Uniform, (square, inverse): (Value, Value)) -> Value {
        let (powers, factors) =
            (self.compute(Operation::Dst, &[square, inverse]), self.uniform(factors));
        self.compute(Operation::Dp3, &[powers, factors])
    }

    /// A vector's squared length, and the reciprocal of its length.
    pub fn measure(&mut self, vector: Value) -> (Value, Value) {
        let square = self.compute(Operation::Dp3, &[vector, vector]);
        (square, self.compute(Operation::Rsq, &[square]))
    }

    pub fn normalize(&mut self, vector: Value) -> Value {
        let (_, inverse_length) = self.measure(vector);
        self.compute(Operation::Mul, &[vector, inverse_length])
    }
}
