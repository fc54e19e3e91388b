//! [`crate::vertex_engine`] for a batch of vertices. A lane holds the bits of a `Scaled`.

use super::lanes::{LANES, Mask, Words};
use crate::scaled;
use crate::vertex_engine::{Vertex, execute};
use crate::vertex_fetch::{Inputs, ORIGIN};
use isa::field::{Field, Number};
use isa::format::{ConstantOffset, Digits, Scaled, Term, Vector};
use isa::vertex::{Bank, Instruction, Operation, Output, TEMPORARIES};

type Register = [Words; 4];

const SIGN: i32 = i32::MIN;
const ONE: i32 = Scaled::ONE.0 as i32;
const FRACTION: i32 = Digits::FRACTION as i32;

#[inline(always)]
pub fn run(
    program: &[Instruction],
    constants: &[Vector],
    inputs: &[Inputs],
    vertices: &mut [Vertex],
) {
    let Some(last) = inputs.len().checked_sub(1) else { return };
    let mut temporaries = [[Words::ZERO; 4]; TEMPORARIES];
    let mut outputs = [ORIGIN.map(|lane| Words::from(lane.0 as i32)); Output::ALL.len()];
    let mut written = [false; Output::ALL.len()];
    let mut offsets = [0; LANES];
    let constant = |index: i32| constants.get(index as usize).unwrap_or(&[Scaled::ZERO; 4]);
    for instruction in program {
        let mut sources = [[Words::ZERO; 4]; 3];
        for operand in 0..operands(instruction.operation) {
            let source = &instruction.sources[operand];
            for at in 0..source.swizzle.len() {
                let from = source.swizzle[at] as usize;
                let value = match source.bank {
                    Bank::Temporary => temporaries[source.temporary as usize][from],
                    Bank::Input => Words::new(|lane| {
                        inputs[lane.min(last)][instruction.input as usize][from].0 as i32
                    }),
                    Bank::Constant if instruction.relative => Words::new(|lane| {
                        constant(instruction.constant + offsets[lane])[from].0 as i32
                    }),
                    Bank::Constant => (constant(instruction.constant)[from].0 as i32).into(),
                };
                sources[operand][at] =
                    (value ^ if source.negate { SIGN } else { 0 }) & !scale(value).equals(0);
            }
        }
        if instruction.operation == Operation::Arl {
            offsets =
                sources[0][0].0.map(|it| scaled::floor::<ConstantOffset>(Scaled(it as u32)) as i32);
            continue;
        }
        let destination = &instruction.destination;
        let index = destination.register as usize;
        let bank: &mut [Register] =
            if destination.is_output { &mut outputs } else { &mut temporaries };
        if let Some(register) = bank.get_mut(index) {
            operate(instruction.operation, &sources, inputs.len(), destination.mask, register);
            if destination.is_output {
                written[index] = true;
            }
        }
    }

    vertices.fill(Vertex::default());
    for &output in Output::ALL.iter().filter(|&&output| written[output as usize]) {
        for at in 0..ORIGIN.len() {
            let value = outputs[output as usize][at];
            // The bits of values that are not negative order as the values do.
            let value = if Output::COLOURS.contains(&output) { value.clamp(0, ONE) } else { value };
            for (vertex, bits) in vertices.iter_mut().zip(value.0) {
                vertex[output][at] = Scaled(bits as u32);
            }
        }
    }
}

fn operands(operation: Operation) -> usize {
    use Operation::{Arl, Exp, Lit, Log, Mad, Mov, Rcp, Rsq};
    match operation {
        Mov | Rcp | Rsq | Exp | Log | Lit | Arl => 1,
        Mad => 3,
        _ => 2,
    }
}

#[inline(always)]
fn operate(
    operation: Operation,
    sources: &[Register; 3],
    count: usize,
    mask: [bool; 4],
    to: &mut Register,
) {
    let [a, b, c] = sources;
    let whole = match operation {
        Operation::Dp3 => [sum([product(a[0], b[0]), product(a[1], b[1]), product(a[2], b[2])]); 4],
        Operation::Dp4 => {
            [sum([
                product(a[0], b[0]),
                product(a[1], b[1]),
                product(a[2], b[2]),
                product(a[3], b[3]),
            ]); 4]
        }
        Operation::Dst
        | Operation::Rcp
        | Operation::Rsq
        | Operation::Exp
        | Operation::Log
        | Operation::Lit => each_lane(operation, sources, count),
        _ => *a,
    };
    for at in (0..mask.len()).filter(|&at| mask[at]) {
        to[at] = match operation {
            Operation::Mul => sum([product(a[at], b[at])]),
            Operation::Add => sum([product(a[at], ONE.into()), product(b[at], ONE.into())]),
            Operation::Mad => sum([product(a[at], b[at]), product(c[at], ONE.into())]),
            Operation::Min => less(a[at], b[at]).select(a[at], b[at]),
            Operation::Max => less(a[at], b[at]).select(b[at], a[at]),
            Operation::Slt => less(a[at], b[at]) & ONE,
            Operation::Sge => !less(a[at], b[at]) & ONE,
            _ => whole[at],
        };
    }
}

#[inline(never)]
fn each_lane(operation: Operation, sources: &[Register; 3], count: usize) -> Register {
    let mut register = [Words::ZERO; 4];
    for lane in 0..count {
        let read = |operand: usize| sources[operand].each_ref().map(|it| Scaled(it.0[lane] as u32));
        for (to, value) in register.iter_mut().zip(execute(operation, read).unwrap_or_default()) {
            to.0[lane] = value.0 as i32;
        }
    }
    register
}

#[inline(always)]
fn scale(value: Words) -> Words {
    value >> FRACTION & Scaled::MAX_SCALE
}

/// `value`, negated where `negative`.
#[inline(always)]
fn signed(value: Words, negative: Mask) -> Words {
    (value ^ negative) - negative
}

#[inline(always)]
fn less(a: Words, b: Words) -> Mask {
    signed(a & !SIGN, a.less(0)).less(signed(b & !SIGN, b.less(0)))
}

/// A term of a sum. Zero has neither digits nor a scale.
#[derive(Clone, Copy)]
struct Product {
    digits: Words,
    scale: Words,
    negative: Mask,
}

#[inline(always)]
fn product(a: Words, b: Words) -> Product {
    let one = 1 << FRACTION;
    let counts = !(scale(a).equals(0) | scale(b).equals(0));
    let digits = (a & (one - 1) | one).times(b & (one - 1) | one)
        >> i64::from(2 * Digits::FRACTION - Term::FRACTION);
    Product {
        digits: digits.narrow() & counts,
        scale: (scale(a) + scale(b)) & counts,
        negative: (a ^ b).less(0),
    }
}

/// [`scaled::sum`].
#[inline(always)]
fn sum<const N: usize>(terms: [Product; N]) -> Words {
    let top = i32::BITS as i32 - 1;
    let (mut largest, mut total) = (Words::ZERO, Words::ZERO);
    for term in &terms {
        largest = largest.max(term.scale);
    }
    for term in &terms {
        total = total + signed(term.digits >> (largest - term.scale).min(top), term.negative);
    }
    let size = total.max(-total);
    let zeros = size.leading_zeros();
    let digits = (size << (zeros - 1) >> (top - Digits::BITS as i32 - 1)).round(1);
    let power = largest - zeros + (top - Term::FRACTION as i32 - Scaled::UNIT_SCALE);
    // Rounding up can carry into the scale, and leaves the digits' fraction zero.
    let scale = power + (digits >> (FRACTION + 1));
    let bits = scale << FRACTION | digits & ((1 << FRACTION) - 1);
    let held = Words::from(Scaled::MAX_SCALE).less(scale).select(Scaled::MAX.0 as i32, bits);
    (held | total & SIGN) & !(total.equals(0) | scale.less(1))
}
