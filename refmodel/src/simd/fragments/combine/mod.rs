//! [`crate::combine`] for a run. A colour is its four bytes in one lane, and the first rows hold
//! what the registers start as.

mod signed;
mod unsigned;

use super::block::Row;
use crate::shade::Shader;
use crate::simd::lanes::Lanes;
use isa::shading::Register;

/// Some registers, a bit for each.
#[derive(Clone, Copy, Default)]
pub struct Registers(u16);

impl Registers {
    pub fn with(self, register: Register) -> Self {
        Self(self.0 | 1 << register as u16)
    }

    #[inline(always)]
    pub fn has(self, register: Register) -> bool {
        self.0 >> register as u16 & 1 != 0
    }
}

/// The combiners of one shader.
pub struct Combiners {
    /// None if a value can be negative.
    unsigned: Option<unsigned::Program>,
    /// The registers whose rows must be filled.
    pub inputs: Registers,
}

impl Combiners {
    /// `filled` are the registers that do not start as zero.
    pub fn new(shader: &Shader, filled: Registers) -> Self {
        let unsigned = unsigned::Program::new(&shader.stages, &shader.shading.last, filled);
        let is_read = |register: Register| match (&unsigned, register) {
            (Some(program), _) => program.reads(register),
            (None, Register::Texture0) => true,
            (None, Register::Secondary) if shader.reads(Register::ColourSum) => true,
            (None, _) => shader.reads(register),
        };
        let read = Register::ALL.iter().copied().filter(|&it| filled.has(it) && is_read(it));
        Self { inputs: read.fold(Registers::default(), Registers::with), unsigned }
    }

    /// How many rows it needs.
    pub fn rows(&self) -> usize {
        self.unsigned.as_ref().map_or(Register::ALL.len(), unsigned::Program::rows)
    }

    /// Gives the row of the colours.
    pub fn run<'a, W: Lanes>(&self, shader: &Shader, rows: &'a [Row], blocks: usize) -> &'a Row {
        match &self.unsigned {
            Some(program) => program.run::<W>(rows, blocks),
            None => signed::run::<W>(shader, self.inputs, rows, blocks),
        }
    }
}
