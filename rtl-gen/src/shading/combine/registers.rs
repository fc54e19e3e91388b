//! Where the fragments' registers are kept, and sets of registers as masks, a bit for each code.

use crate::builder::*;
use isa::format::{Channel, Rgba, SignedChannel};
use isa::shading::{MAX_TEXTURE_UNITS, Register};
use std::ops::Range;

/// How many codes there are.
pub const CODES: usize = 1 << Register::BITS;
/// The codes that a stage can write.
pub const VARIABLES: Range<usize> = Register::Primary as usize..TEXTURES.end;
/// The codes of the textures.
pub const TEXTURES: Range<usize> =
    Register::Texture0 as usize..Register::Texture0 as usize + MAX_TEXTURE_UNITS;
/// An unassigned code, in which the final combiner's passes leave the colour.
pub const RESULT: usize = Register::ALL.len();

/// Each bus carries one register a clock to the operands.
#[derive(Clone, Copy, PartialEq)]
pub enum Bus {
    /// The constants and fog.
    Constants,
    /// The primary and secondary colours.
    Colours,
    /// The textures.
    Textures,
    /// The registers that hold only what passes compute.
    Spares,
}

impl Bus {
    /// All, by their numbers.
    pub const ALL: [Self; 4] = [Self::Constants, Self::Colours, Self::Textures, Self::Spares];

    /// The bus that carries the register with this code.
    pub fn of(code: usize) -> Self {
        match code {
            _ if code < VARIABLES.start => Self::Constants,
            _ if code <= Register::Secondary as usize => Self::Colours,
            _ if TEXTURES.contains(&code) => Self::Textures,
            _ => Self::Spares,
        }
    }

    /// Those of a set of registers that it carries.
    pub fn among(self, set: Value) -> Value {
        set_of(|code| member(set, code) & (Self::of(code) == self))
    }
}

/// What a fragment's registers start with, but for its textures.
#[derive(Clone, Copy, Bundle)]
pub struct Start {
    /// The primary colour.
    pub primary: Wires<Rgba>,
    /// The secondary colour.
    pub secondary: [Value; 3],
    /// The fog factor.
    pub factor: Value,
    /// The alpha of `Spare0`.
    pub spare_alpha: Value,
}

/// The registers of the fragments in flight. Each memory has one writer.
pub struct Registers {
    /// By tag.
    pub starts: Memory<Start>,
    /// By texture and tag.
    pub texels: Memory<[Value; 4]>,
    /// By code and tag: whatever a pass has written.
    pub results: Memory<[Value; 4]>,
}

#[named]
impl Registers {
    /// The memories, whose texels may have signs. No word is used in the clock in which it is
    /// written.
    pub fn new(tags: usize, has_signs: bool) -> Self {
        let texel = if has_signs { zero::<[SignedChannel; 4]>() } else { zero::<Rgba>() };
        let (primary, secondary) = (zero::<Rgba>(), zero::<[Channel; 3]>());
        let start = Start { primary, secondary, factor: primary[0], spare_alpha: texel[0] };
        let starts = lut_ram(tags, start);
        let texels = block_ram(tags * TEXTURES.len(), texel, Collision::Garbage);
        let results = block_ram(tags * CODES, zero::<[SignedChannel; 4]>(), Collision::Garbage);
        Self { starts, texels, results }
    }
}

/// A code as a constant.
pub fn code(code: usize) -> Value {
    Value::constant(uint(Register::BITS), code)
}

/// Whether a stage can write the register with this code.
pub fn is_variable(register: Value) -> Value {
    any(VARIABLES.map(|code| register.eq(code)))
}

/// The set of the codes for which `has` is set.
pub fn set_of(has: impl FnMut(usize) -> Value) -> Value {
    concat((0..CODES).map(has))
}

/// Whether a set has this code.
pub fn member(set: Value, code: usize) -> Value {
    set.bit(code as u32)
}

/// The place of the only bit that is set, or 0 if none is.
pub fn only(set: Value) -> Value {
    let with_bit = |bit: u32| (0..set.width()).filter(move |place| place >> bit & 1 == 1);
    concat((0..set.width().ilog2()).map(|bit| any(with_bit(bit).map(|place| set.bit(place)))))
}
