//! Runs a vertex program (NV_vertex_program, 2.14.1), which is how transformation, lighting and
//! texture coordinate generation are done.

use crate::scaled::{self, add, less, mad, max, min, mul, negate, sum};
use crate::vertex_fetch::{Inputs, ORIGIN};
use core::array::from_fn;
use core::ops::{Index, IndexMut};
use isa::field::Number;
use isa::format::{ConstantOffset, Digits, Exponent, Scaled, Vector};
use isa::vertex::{Bank, Instruction, MAX_SHININESS, Operation, Output, TEMPORARIES};

/// A vertex's output registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Vertex(pub [Vector; Output::ALL.len()]);

impl Default for Vertex {
    fn default() -> Self {
        Self([ORIGIN; Output::ALL.len()])
    }
}

impl Index<Output> for Vertex {
    type Output = Vector;

    fn index(&self, output: Output) -> &Vector {
        &self.0[output as usize]
    }
}

impl IndexMut<Output> for Vertex {
    fn index_mut(&mut self, output: Output) -> &mut Vector {
        &mut self.0[output as usize]
    }
}

/// The registers that a program keeps from one instruction to the next. They start at zero.
#[derive(Clone, Debug, Default)]
pub struct Engine {
    temporaries: [Vector; TEMPORARIES],
    offset: i32,
}

impl Engine {
    /// Executes one instruction. Its output, if it has one, is a register of `outputs`.
    #[inline]
    pub fn step(
        &mut self,
        instruction: &Instruction,
        constants: &[Vector],
        inputs: &Inputs,
        outputs: &mut [Vector],
    ) {
        let read = |operand: usize| -> Vector {
            let source = &instruction.sources[operand];
            let register = match source.bank {
                Bank::Temporary => &self.temporaries[source.temporary as usize],
                Bank::Input => &inputs[instruction.input as usize],
                Bank::Constant => {
                    let index =
                        instruction.constant + if instruction.relative { self.offset } else { 0 };
                    constants.get(index as usize).unwrap_or(&[Scaled::ZERO; 4])
                }
            };
            let lanes = source.swizzle.map(|lane| register[lane as usize]);
            if source.negate { lanes.map(negate) } else { lanes.map(scaled::canonical) }
        };
        let Some(result) = execute(instruction.operation, read) else {
            self.offset = scaled::floor::<ConstantOffset>(read(0)[0]) as i32;
            return;
        };
        let destination = &instruction.destination;
        let bank = if destination.is_output { outputs } else { &mut self.temporaries };
        if let Some(register) = bank.get_mut(destination.register as usize) {
            *register = from_fn(|i| if destination.mask[i] { result[i] } else { register[i] });
        }
    }
}

/// Runs `program` on one vertex.
pub fn run(program: &[Instruction], constants: &[Vector], inputs: &Inputs) -> Vertex {
    let (mut vertex, mut engine) = (Vertex::default(), Engine::default());
    for instruction in program {
        engine.step(instruction, constants, inputs, &mut vertex.0);
    }
    for colour in Output::COLOURS {
        vertex[colour] = vertex[colour].map(|lane| min(max(lane, Scaled::ZERO), Scaled::ONE));
    }
    vertex
}

/// The result of an operation on the sources that `read` gives, if it has one.
#[inline]
pub(crate) fn execute(operation: Operation, read: impl Fn(usize) -> Vector) -> Option<Vector> {
    let a = read(0);
    let lanewise = |each: fn(Scaled, Scaled) -> Scaled| {
        let b = read(1);
        from_fn(|lane| each(a[lane], b[lane]))
    };
    Some(match operation {
        Operation::Mov => a,
        Operation::Mul => lanewise(mul),
        Operation::Add => lanewise(add),
        Operation::Mad => {
            let (b, c) = (read(1), read(2));
            from_fn(|lane| mad(a[lane], b[lane], c[lane]))
        }
        Operation::Dp3 => [dot::<3>(a, read(1)); 4],
        Operation::Dp4 => [dot::<4>(a, read(1)); 4],
        Operation::Dst => {
            let b = read(1);
            [Scaled::ONE, mul(a[1], b[1]), a[2], b[3]]
        }
        Operation::Min => lanewise(min),
        Operation::Max => lanewise(max),
        Operation::Slt => lanewise(|a, b| truth(less(a, b))),
        Operation::Sge => lanewise(|a, b| truth(!less(a, b))),
        Operation::Rcp => [scaled::reciprocal(a[0]); 4],
        Operation::Rsq => [scaled::inverse_root(a[0]); 4],
        Operation::Exp => exp(a[0]),
        Operation::Log => log(a[0]),
        Operation::Lit => lit(a),
        Operation::Arl => return None,
    })
}

#[inline]
fn dot<const N: usize>(a: Vector, b: Vector) -> Scaled {
    sum::<N>(from_fn(|lane| (a[lane], b[lane])))
}

fn truth(holds: bool) -> Scaled {
    if holds { Scaled::ONE } else { Scaled::ZERO }
}

fn exp(value: Scaled) -> Vector {
    let exponent = scaled::floor::<Exponent>(value);
    let whole = (exponent >> Exponent::FRACTION) as i32;
    let fraction = exponent.rem_euclid(1 << Exponent::FRACTION);
    [
        scaled::from_fixed(1, -whole),
        scaled::from_fixed(fraction, Exponent::FRACTION as i32),
        scaled::power(value),
        Scaled::ONE,
    ]
}

fn log(value: Scaled) -> Vector {
    let logarithm = scaled::logarithm(value);
    if value == Scaled::ZERO {
        return [logarithm, Scaled::ONE, logarithm, Scaled::ONE];
    }
    [
        scaled::from_fixed(scaled::exponent(value).into(), 0),
        scaled::from_fixed(value.digits().into(), Digits::FRACTION as i32),
        logarithm,
        Scaled::ONE,
    ]
}

fn lit([diffuse, specular, _, shininess]: Vector) -> Vector {
    let highlight = if less(Scaled::ZERO, diffuse) {
        let shininess = min(max(shininess, negate(MAX_SHININESS)), MAX_SHININESS);
        scaled::power(mul(shininess, scaled::logarithm(max(specular, Scaled::ZERO))))
    } else {
        Scaled::ZERO
    };
    [Scaled::ONE, max(diffuse, Scaled::ZERO), highlight, Scaled::ONE]
}
