//! The command stream.
//!
//! A command is [`COMMAND_BYTES`] long and aligned to that: an opcode byte, then its operands.
//! A submission starts with nothing bound, so what it does depends on memory alone, and it ends,
//! with everything rendered to memory, at the [`Command::Return`] that no call waits for.
//! Nothing that a submission reads may change until it has ended.

use crate::field::{Field, Shape, U};
use crate::format::{Address, DashPhase};
use crate::multisample::SampledTarget;
use crate::state::{Rectangle, Target};
use crate::{choices, records};

/// The length and the alignment of a command.
pub const COMMAND_BYTES: usize = 16;
/// How many calls may wait for their return.
pub const MAX_CALL_DEPTH: usize = 16;

choices! {
    /// How vertices join into primitives (GL 1.2.1, 2.6.1). The codes are GL's.
    pub enum Mode: 4 {
        /// Each vertex alone.
        Points,
        /// Pairs.
        Lines,
        /// A closed chain.
        LineLoop,
        /// An open chain.
        LineStrip,
        /// Threes.
        Triangles,
        /// Each vertex with the two before it.
        TriangleStrip,
        /// Each vertex with the one before it and the first.
        TriangleFan,
        /// Fours.
        Quads,
        /// Each pair with the pair before it.
        QuadStrip,
        /// One convex polygon.
        Polygon,
    }

    /// Where a draw's vertex numbers come from.
    pub enum Indices: 2 {
        /// They count up from 0.
        Counted,
        /// 16-bit numbers in memory.
        Short,
        /// 32-bit numbers in memory.
        Long,
    }
}

records! {
    /// A place in memory.
    pub struct Pointer {
        /// Aligned as what it points at.
        address: Address,
    }

    /// A run of like elements in memory.
    pub struct Span {
        /// The first element, aligned to an element's stride.
        address: Address,
        /// How many there are. Those past the limit for their kind are ignored.
        count: U<10>,
    }

    /// Draws primitives with what is bound. Vertices that complete no primitive are ignored.
    pub struct Draw {
        /// How the vertices join.
        mode: Mode,
        /// Where their numbers come from.
        indices: Indices,
        /// The first index, aligned to its size. Unused if they are counted.
        index_address: Address,
        /// Added to every vertex number, wrapping.
        base: u32,
        /// How many vertices.
        count: u32,
    }

    /// Draws [projected](crate::projected) primitives with the geometry and fragment states that
    /// are bound. They count as no triangles, since the device does not assemble them.
    pub struct DrawProjected {
        /// The first item, aligned to a word.
        address: Address,
        /// How many items, vertices and primitives together.
        count: U<24>,
        /// Where in its pattern the line stipple starts.
        dash_phase: DashPhase,
    }

    /// Fills part of the target.
    pub struct Clear {
        /// The [`ClearState`](crate::state::ClearState).
        state: Address,
        /// The pixels to fill.
        area: Rectangle,
    }

    /// Memory that the device may fill with anything. Each submission that draws binds one first.
    pub struct Scratch {
        /// Its start, aligned to [`BLOCK_BYTES`](crate::memory::BLOCK_BYTES).
        address: Address,
        /// Its length, at least [`MIN_SCRATCH_BYTES`](crate::memory::MIN_SCRATCH_BYTES). When it
        /// is full the device renders what it has and goes on, with the same pixels.
        bytes: u32,
    }
}

/// Declares [`Command`] and [`Opcode`] together.
macro_rules! commands {
    ($($(#[doc = $doc:literal])* $name:ident $(($operands:ty))?,)*) => {
        choices! {
            /// A command's first byte.
            pub enum Opcode: 8 {
                $($(#[doc = $doc])* $name,)*
            }
        }

        /// A command with its operands.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Command {
            $($(#[doc = $doc])* $name $(($operands))?,)*
        }

        $($(const _: () = assert!(Opcode::BYTES + <$operands>::BYTES <= COMMAND_BYTES);)?)*

        impl Opcode {
            /// What follows this opcode.
            pub fn operands(self) -> Option<Shape> {
                match self {
                    $(Self::$name => None $(.or(Some(<$operands>::SHAPE)))?,)*
                }
            }
        }

        impl Command {
            /// The command as it lies in memory.
            pub fn encode(&self) -> [u8; COMMAND_BYTES] {
                let mut bytes = [0; COMMAND_BYTES];
                let (opcode, rest) = bytes.split_at_mut(Opcode::BYTES);
                match self {
                    $(Self::$name $((commands!(@bind operands $operands)))? => {
                        Opcode::pack_into(&Opcode::$name, opcode);
                        $(<$operands>::pack_into(operands, rest);)?
                    })*
                }
                bytes
            }

            /// The command in `bytes`, unless its opcode is unassigned.
            pub fn decode(bytes: &[u8; COMMAND_BYTES]) -> Option<Self> {
                Some(match Opcode::ALL.get(usize::from(bytes[0]))? {
                    $(Opcode::$name => {
                        Self::$name $((<$operands>::unpack(&bytes[Opcode::BYTES..])))?
                    })*
                })
            }
        }
    };
    (@bind $binding:ident $operands:ty) => { $binding };
}

commands! {
    /// Goes back to the latest call, or ends the submission.
    Return,
    /// Runs the commands at an address until they return. They share the caller's bindings.
    Call(Pointer),
    /// Goes on at an address.
    Jump(Pointer),
    /// Renders everything so far to memory, then draws to this target.
    BindTarget(Target),
    /// Names the vertex program, a span of [`Instruction`](crate::vertex::Instruction)s.
    BindProgram(Span),
    /// Names the program's constants, a span of [`Vector`](crate::format::Vector)s.
    BindConstants(Span),
    /// Names the program's inputs, a span of [`Array`](crate::vertex::Array)s.
    BindArrays(Span),
    /// Names the [`GeometryState`](crate::state::GeometryState).
    BindGeometry(Pointer),
    /// Names the [`FragmentState`](crate::state::FragmentState).
    BindFragment(Pointer),
    /// Draws primitives. It is a fault on hardware without a vertex stage.
    Draw(Draw),
    /// Fills part of the target.
    Clear(Clear),
    /// Renders everything so far to memory, then lends the device this memory for its tile lists.
    BindScratch(Scratch),
    /// Draws what the host has projected. Hardware with a vertex stage does not know it.
    DrawProjected(DrawProjected),
    /// Renders everything so far to memory, then draws to this multisampled target. Hardware
    /// without the parameter `multisampling` does not know it.
    BindSampledTarget(SampledTarget),
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_assigned_opcode_round_trips_and_no_other_decodes() {
        for code in 0..=u8::MAX {
            let mut bytes = [0x21; COMMAND_BYTES];
            bytes[0] = code;
            let command = Command::decode(&bytes);
            assert_eq!(command.is_some(), usize::from(code) < Opcode::ALL.len());
            if let Some(command) = command {
                assert_eq!(command.encode()[0], code);
                assert_eq!(Command::decode(&command.encode()), Some(command));
            }
        }
    }
}
