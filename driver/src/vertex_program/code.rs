//! A program that has been parsed.

use crate::vertex::Attributes;
use alloc::vec::Vec;
use isa::vertex::{Destination, Instruction, Output};

/// How many parameters there are.
pub(crate) const PARAMETERS: usize = 96;
/// How many temporaries a program can name.
pub(crate) const TEMPORARIES: u32 = 12;

/// A result register, by its place in [`Self::NAMES`]. The position and the colours have the
/// numbers of their [`Output`]s.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Written(pub u32);

impl Written {
    pub(super) const NAMES: [&str; 15] = [
        "HPOS", "COL0", "COL1", "BFC0", "BFC1", "FOGC", "PSIZ", "TEX0", "TEX1", "TEX2", "TEX3",
        "TEX4", "TEX5", "TEX6", "TEX7",
    ];
    pub const POSITION: Self = Self(Output::Position as u32);
    pub const SECONDARY: [Self; 2] =
        [Self(Output::Secondary as u32), Self(Output::BackSecondary as u32)];
    pub const FOG: Self = Self(5);
    pub const SIZE: Self = Self(6);
    const COORDINATES: u32 = 7;

    /// The texture unit whose coordinates it holds.
    pub fn unit(self) -> Option<usize> {
        self.0.checked_sub(Self::COORDINATES).map(|unit| unit as usize)
    }
}

/// Instructions in the program's own terms: an input is an attribute's number, a constant is a
/// parameter's, and an output is a [`Written`], or a parameter in a state program.
pub(crate) struct Code {
    pub instructions: Vec<Instruction>,
    /// The attributes that it reads.
    pub inputs: Attributes,
    /// A bit for each output that it writes.
    outputs: u128,
    /// Likewise, for those whose w it writes.
    homogeneous: u128,
}

impl Code {
    pub(super) fn new(instructions: Vec<Instruction>, inputs: Attributes) -> Self {
        let bits = |counts: fn(&Destination) -> bool| {
            let outputs = instructions.iter().map(|it| it.destination).filter(|it| it.is_output);
            outputs.filter(counts).fold(0, |bits, it| bits | 1 << it.register)
        };
        Self { outputs: bits(|_| true), homogeneous: bits(|it| it.mask[3]), instructions, inputs }
    }

    pub fn writes(&self, written: Written) -> bool {
        self.outputs >> written.0 & 1 != 0
    }

    /// Whether it writes a texture unit's q.
    pub fn writes_q(&self, unit: usize) -> bool {
        self.homogeneous >> Written::COORDINATES >> unit & 1 != 0
    }

    /// The parameters that a state program writes.
    pub(super) fn written_parameters(&self) -> impl Iterator<Item = usize> {
        (0..PARAMETERS).filter(|index| self.outputs >> index & 1 != 0)
    }
}
