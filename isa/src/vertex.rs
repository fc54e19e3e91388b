//! Vertex arrays and vertex programs.
//!
//! The instruction set is NV_vertex_program's. A program runs straight through, once a vertex.
//! Temporaries and the address register start at zero; outputs, and inputs that no array feeds,
//! start at (0, 0, 0, 1); a constant outside the bound span reads as zero.

use crate::field::{S, U};
use crate::format::{Address, Scaled, Vector};
use crate::memory::stored;
use crate::{choices, records};

/// How many input registers there are, and how many arrays may be bound.
pub const INPUTS: usize = 16;
/// How many temporary registers there are.
pub const TEMPORARIES: usize = 16;
/// How many constants may be bound.
pub const MAX_CONSTANTS: usize = 256;
/// How long a program may be.
pub const MAX_INSTRUCTIONS: usize = 512;
/// How many user clip planes there are.
pub const CLIP_PLANES: usize = 6;
/// What an input or an output holds until it is given a value.
pub const ORIGIN: Vector = [Scaled::ZERO, Scaled::ZERO, Scaled::ZERO, Scaled::ONE];
/// The largest magnitude of a specular exponent. It is a power of two.
pub const MAX_SHININESS: Scaled = Scaled::from_f32(128.0);

choices! {
    /// How an array's components are stored.
    pub enum Component: 4 {
        /// Four bytes each: an IEEE single, read as a [`Scaled`].
        Float,
        /// One byte each, with 255 standing for 1. An element is padded to four bytes.
        UnitByte,
    }

    /// What an instruction computes from its sources a, b and c. Scalar operations read lane x of
    /// the swizzled a.
    pub enum Operation: 5 {
        /// a
        Mov,
        /// a b
        Mul,
        /// a + b
        Add,
        /// a b + c
        Mad,
        /// The dot product of a and b over x, y and z, in every lane.
        Dp3,
        /// The dot product of a and b, in every lane.
        Dp4,
        /// (1, a.y b.y, a.z, b.w)
        Dst,
        /// The lesser of a and b.
        Min,
        /// The greater of a and b.
        Max,
        /// 1 where a < b, else 0.
        Slt,
        /// 1 where a >= b, else 0.
        Sge,
        /// 1 / a, in every lane. Zero gives the largest value.
        Rcp,
        /// 1 / sqrt(|a|), in every lane. Zero gives the largest value.
        Rsq,
        /// (2^floor(a), a - floor(a), 2^a, 1)
        Exp,
        /// (the exponent of a, its digits, log2(|a|), 1)
        Log,
        /// (1, max(a.x, 0), max(a.y, 0)^a.w if a.x > 0 else 0, 1), with a.w held to +-128.
        Lit,
        /// Sets the address register to floor(a), and writes nothing else.
        Arl,
    }

    /// Where a source comes from.
    pub enum Bank: 2 {
        /// The source's own temporary.
        Temporary,
        /// The instruction's input.
        Input,
        /// The instruction's constant.
        Constant,
    }

    /// The output registers. Colours are held to 0..1 when the program ends.
    pub enum Output: 4 {
        /// The clip coordinates.
        Position,
        /// The primary colour, of the front face if lighting is two-sided.
        Primary,
        /// The secondary colour, in x, y and z.
        Secondary,
        /// The primary colour of the back face.
        BackPrimary,
        /// The secondary colour of the back face.
        BackSecondary,
        /// In x, the fog coordinate, scaled as [`Fog`](crate::shading::Fog) asks. In y, a point's
        /// size, if the [`GeometryExtension`](crate::state::GeometryExtension) asks for it.
        Fog,
        /// In x, not zero if the polygon edge that starts here is no boundary.
        HiddenEdge,
        /// The distances from user clip planes 0 to 3. Negative is outside.
        ClipDistances0,
        /// In x and y, the distances from user clip planes 4 and 5.
        ClipDistances1,
        /// Sampler 0's s, t, r and q.
        Coordinates0,
        /// Sampler 1's.
        Coordinates1,
        /// Sampler 2's.
        Coordinates2,
        /// Sampler 3's.
        Coordinates3,
        /// Sampler 4's.
        Coordinates4,
    }
}

impl Output {
    /// The outputs that are colours.
    pub const COLOURS: [Self; 4] =
        [Self::Primary, Self::Secondary, Self::BackPrimary, Self::BackSecondary];

    /// The output and the lane that hold a point's own size.
    pub const POINT_SIZE: (Self, usize) = (Self::Fog, 1);

    /// The coordinates of a sampler.
    pub const fn coordinates(sampler: usize) -> Self {
        Self::ALL[Self::Coordinates0 as usize + sampler]
    }

    /// The output and the lane that hold the distance from a user clip plane.
    pub const fn clip_distance(plane: usize) -> (Self, usize) {
        (Self::ALL[Self::ClipDistances0 as usize + plane / 4], plane % 4)
    }
}

records! {
    /// Feeds one input register. Vertex n's element is at `address + n * stride`, wrapping.
    pub struct Array {
        /// Vertex 0's element. Its low two bits are ignored.
        address: Address,
        /// In bytes; its low two bits are ignored. With 0, every vertex has the same value.
        stride: u16,
        /// The register. If several arrays name it, the last one counts.
        input: U<4>,
        /// How the components are stored.
        component: Component,
        /// The last lane that is stored. Later ones come from (0, 0, 0, 1).
        last_lane: U<2>,
    }

    /// An operand.
    pub struct Source {
        /// Where it comes from.
        bank: Bank,
        /// Which temporary, if that is its bank.
        temporary: U<4>,
        /// The lane that each lane reads.
        swizzle: [U<2>; 4],
        /// Whether its sign is flipped.
        negate: bool,
    }

    /// Where a result goes.
    pub struct Destination {
        /// Whether it is an [`Output`] and not a temporary.
        is_output: bool,
        /// The temporary, or the output's code. A write to an unassigned code is lost.
        register: U<4>,
        /// The lanes that are written.
        mask: [bool; 4],
    }

    /// One step of a program. Its sources share one input and one constant.
    pub struct Instruction {
        /// What it computes.
        operation: Operation,
        /// Where the result goes.
        destination: Destination,
        /// a, b and c.
        sources: [Source; 3],
        /// The input that its sources read.
        input: U<4>,
        /// The constant that its sources read.
        constant: S<10>,
        /// Whether the address register is added to `constant`.
        relative: bool,
    }
}

stored! {
    Array: 8,
    Instruction: 16,
    Vector: 16,
}
