//! Fits a user's program (NV_vertex_program) to a draw. Its instructions stay as they are, and in
//! their order, so that they give the same bits in every state. What changes is where they read and
//! write, and fog, point sizes and edge flags take a few more.

use super::builder::{Mask, XYZW, only};
use super::compile::SIZE_LANE;
use super::key::Key;
use super::uniform::Uniform;
use crate::vertex::Attribute;
use crate::vertex_program::{Code, PARAMETERS, TEMPORARIES, Written};
use alloc::vec::Vec;
use isa::vertex::Operation::{self, Arl, Mad, Max, Min, Mov, Slt};
use isa::vertex::{Bank, Destination, Instruction, Output, Source};

/// The temporaries that a user cannot name: one for a value on its way, and two for results.
const SCRATCH: u32 = TEMPORARIES;
const FOG: u32 = TEMPORARIES + 1;
const SIZE: u32 = TEMPORARIES + 2;

struct Translator<'a> {
    key: &'a Key,
    instructions: Vec<Instruction>,
    uniforms: Vec<Uniform>,
}

fn whole(bank: Bank, temporary: u32) -> Source {
    Source { bank, temporary, swizzle: [0, 1, 2, 3], negate: false }
}

fn lane(bank: Bank, temporary: u32, lane: u32) -> Source {
    Source { swizzle: [lane; 4], ..whole(bank, temporary) }
}

fn temporary(register: u32, mask: Mask) -> Destination {
    Destination { is_output: false, register, mask }
}

fn output(output: Output, mask: Mask) -> Destination {
    Destination { is_output: true, register: output as u32, mask }
}

pub(super) fn translate(code: &Code, key: &Key) -> (Vec<Instruction>, Vec<Uniform>) {
    let mut translator = Translator { key, instructions: Vec::new(), uniforms: Vec::new() };
    let most_address = translator.lay_out_table(code);
    for &instruction in &code.instructions {
        let Some(destination) = translator.destination(instruction.destination) else { continue };
        let mut instruction = translator.operands(Instruction { destination, ..instruction });
        if let (Arl, Some(most)) = (instruction.operation, most_address) {
            translator.stage(Instruction { operation: Mov, ..instruction });
            let (address, limit) = (whole(Bank::Temporary, SCRATCH), whole(Bank::Constant, 0));
            translator.emit(
                Min,
                temporary(SCRATCH, XYZW),
                &[address, limit],
                Uniform::Number(most),
            );
            instruction =
                Instruction { operation: Arl, sources: [address; 3], ..Default::default() };
        }
        translator.instructions.push(instruction);
    }
    translator.finish();
    (translator.instructions, translator.uniforms)
}

impl Translator<'_> {
    /// A program with relative addresses gets all parameters in their places. Whatever it reaches
    /// beyond them must be zero, so zeros follow, and the address is held to a limit that keeps it
    /// from the constants after those. Gives that limit.
    fn lay_out_table(&mut self, code: &Code) -> Option<i32> {
        let offsets = code.instructions.iter().filter(|it| it.relative).map(|it| it.constant);
        let (least, most) = offsets.clone().min().zip(offsets.max())?;
        self.uniforms.extend((0..PARAMETERS).map(Uniform::Parameter));
        self.uniforms.extend((least..=most).map(|_| Uniform::Number(0)));
        Some(PARAMETERS as i32 - least)
    }

    /// Where a result goes, unless nothing reads it.
    fn destination(&self, given: Destination) -> Option<Destination> {
        if !given.is_output {
            return Some(given);
        }
        let written = Written(given.register);
        Some(match (written, written.unit()) {
            (Written::FOG, _) => temporary(FOG, given.mask),
            (Written::SIZE, _) => temporary(SIZE, given.mask),
            (_, Some(unit)) => {
                let sampler = self.key.units.iter().flatten().position(|it| it.unit == unit)?;
                output(Output::coordinates(sampler), given.mask)
            }
            _ => given,
        })
    }

    /// Finds an instruction's parameter and its attribute. One that does not vary is a constant too.
    fn operands(&mut self, mut instruction: Instruction) -> Instruction {
        let reads = |bank| instruction.sources.iter().any(|source| source.bank == bank);
        let (reads_parameter, reads_attribute) = (reads(Bank::Constant), reads(Bank::Input));
        if reads_parameter && !instruction.relative {
            instruction.constant = self.constant(Uniform::Parameter(instruction.constant as usize));
        }
        if reads_attribute {
            let attribute = Attribute::numbered(instruction.input as usize);
            self.feed(&mut instruction, attribute, reads_parameter);
        }
        instruction
    }

    /// Makes an instruction's input an attribute. It may have a constant already.
    fn feed(&mut self, instruction: &mut Instruction, attribute: Attribute, has_constant: bool) {
        if self.key.varying.contains(attribute) {
            instruction.input = self.key.varying.rank(attribute);
            return;
        }
        let current = Uniform::Current(attribute);
        let (bank, register) = if has_constant {
            self.emit(Mov, temporary(SCRATCH, XYZW), &[whole(Bank::Constant, 0)], current);
            (Bank::Temporary, SCRATCH)
        } else {
            instruction.constant = self.constant(current);
            (Bank::Constant, 0)
        };
        for source in instruction.sources.iter_mut().filter(|it| it.bank == Bank::Input) {
            (source.bank, source.temporary) = (bank, register);
        }
    }

    /// Adds what turns the program's results into the device's.
    fn finish(&mut self) {
        let (fog, to_fog) = (lane(Bank::Temporary, FOG, 0), output(Output::Fog, only(0)));
        if self.key.is_raster {
            self.instructions.push(instruction(Mov, to_fog, &[fog]));
        } else if self.key.fog.is_some() {
            let [scale, bias, floor] = [0, 1, 2].map(|at| lane(Bank::Constant, 0, at));
            self.emit(Mad, temporary(FOG, only(0)), &[scale, fog, bias], Uniform::FogMapping);
            self.emit(Max, to_fog, &[fog, floor], Uniform::FogMapping);
        }
        if self.key.point_sizes {
            let size = lane(Bank::Temporary, SIZE, 0);
            self.instructions.push(instruction(Mov, output(Output::Fog, only(SIZE_LANE)), &[size]));
        }
        if self.key.edge_flags {
            let sources = [whole(Bank::Input, 0), whole(Bank::Constant, 0)];
            let mut compare = instruction(Slt, output(Output::HiddenEdge, only(0)), &sources);
            compare.constant = self.constant(Uniform::Number(1));
            self.feed(&mut compare, Attribute::EDGE_FLAG, true);
            self.instructions.push(compare);
        }
    }

    fn constant(&mut self, uniform: Uniform) -> i32 {
        uniform.place_in(&mut self.uniforms) as i32
    }

    /// Adds an instruction whose result goes to the scratch register instead.
    fn stage(&mut self, instruction: Instruction) {
        self.instructions
            .push(Instruction { destination: temporary(SCRATCH, XYZW), ..instruction });
    }

    /// Adds an instruction that reads a constant.
    fn emit(&mut self, operation: Operation, to: Destination, from: &[Source], uniform: Uniform) {
        let constant = self.constant(uniform);
        self.instructions.push(Instruction { constant, ..instruction(operation, to, from) });
    }
}

fn instruction(operation: Operation, destination: Destination, from: &[Source]) -> Instruction {
    let sources = core::array::from_fn(|at| from.get(at).copied().unwrap_or_default());
    Instruction { operation, destination, sources, ..Instruction::default() }
}
