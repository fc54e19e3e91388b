//! What passes between the stages, in the model and on the hardware's streams alike.
//!
//! These records never reach the host, so they may change between releases.

use crate::command::{Draw, DrawProjected, Span};
use crate::field::{Field, Number, U};
use crate::format::{
    Address, Coverage, DashPhase, Depth, DepthSlope, Edge, OffsetDepth, Perspective, Pixel, Rgba,
    Scaled, VertexChannel, Width, Window,
};
use crate::memory::WORD_BYTES;
use crate::shading::SAMPLERS;
use crate::state::{Coordinates, Rectangle, Varyings};
use crate::{choices, records};

/// The most words that one memory request moves.
pub const MAX_BURST_WORDS: u32 = 32;
/// The most words that a vertex carries to the fragment stages.
pub const MAX_VARYING_WORDS: usize = 2 + 2 * SAMPLERS;

choices! {
    /// Which points of its bounds a [`Primitive`] covers. Here u and v are its two edge functions
    /// over its area: 0 at corner 0, and 1 at corners 1 and 2 in turn.
    pub enum Shape: 3 {
        /// u, v and 1 - u - v are positive: a filled polygon.
        Triangle,
        /// v is between 0 and 1: an aliased line, whose ends are its bounds.
        Band,
        /// u and v are between 0 and 1: a smooth line.
        Parallelogram,
        /// All of them: an aliased point.
        Box,
        /// Those within the radius of corner 0: a smooth point.
        Disc,
    }
}

records! {
    /// A draw with everything that was bound, from the command processor.
    pub struct Job {
        /// The draw.
        draw: Draw,
        /// Its program.
        program: Span,
        /// The program's constants.
        constants: Span,
        /// The program's inputs.
        arrays: Span,
        /// Its [`GeometryState`](crate::state::GeometryState).
        geometry: Address,
        /// Its [`FragmentState`](crate::state::FragmentState).
        fragment: Address,
        /// Whether it is a submission's first, so that nothing read earlier may be reused.
        fresh: bool,
    }

    /// A projected draw with its states, from the command processor.
    pub struct ProjectedJob {
        /// The draw.
        draw: DrawProjected,
        /// Its [`GeometryState`](crate::state::GeometryState).
        geometry: Address,
        /// Its [`FragmentState`](crate::state::FragmentState).
        fragment: Address,
    }

    /// Depth as a plane through corner 0.
    pub struct DepthPlane {
        /// Its value there.
        origin: OffsetDepth,
        /// Its slopes in x and y.
        slope: [DepthSlope; 2],
        /// The least value of the corners. Fragments are held to it.
        least: Depth,
        /// The greatest, likewise.
        greatest: Depth,
    }

    /// A line's stipple. A pixel's bit is the whole part of `phase + step * n`, where n is its
    /// column or row in the window.
    pub struct Dashes {
        /// The phase at n = 0.
        phase: DashPhase,
        /// The phase's change a pixel, wrapping.
        step: DashPhase,
        /// Whether n is the row.
        along_y: bool,
        /// Set bits are not drawn. All of `Dashes` is zero if this is.
        gaps: u16,
    }

    /// A point, a line or a triangle, ready to rasterize. Its varying words travel beside it: for
    /// each word that `varyings` asks for, those of corners 0, 1 and 2.
    pub struct Primitive {
        /// Its [`FragmentState`](crate::state::FragmentState).
        state: Address,
        /// The words that it carries.
        varyings: Varyings,
        /// Which points it covers.
        shape: Shape,
        /// Whether its coverage is sampled, and not decided at the pixel's centre.
        smooth: bool,
        /// The pixels that it may touch. Never empty, but it may reach past the target.
        bounds: Rectangle,
        /// x and y of three corners, counter-clockwise.
        corners: [[Window; 2]; 3],
        /// Twice their area. Always positive.
        area: Edge,
        /// Its depth.
        depth: DepthPlane,
        /// A disc's radius, or zero.
        radius: Width,
        /// A line's stipple, or zero.
        dashes: Dashes,
    }

    /// Every vertex's first varying word.
    pub struct PrimaryWord {
        /// The primary colour.
        colour: [VertexChannel; 4],
        /// The fraction of 1/w's [`Perspective`] digits.
        inverse_w_fraction: U<{ Perspective::FRACTION }>,
        /// The scale of 1/w.
        inverse_w_scale: U<{ Scaled::SCALE_BITS }>,
    }

    /// The word that follows it, if [`Varyings::secondary_and_fog`].
    pub struct SecondaryWord {
        /// The fog coordinate.
        fog: Scaled,
        /// The secondary colour.
        colour: [VertexChannel; 3],
    }

    /// The words that follow those, sampler by sampler: s and t, then r and q, as far as used.
    pub struct CoordinateWord {
        /// The two coordinates.
        pair: [Scaled; 2],
    }

    /// Two by two pixels of a primitive, from the rasterizer. Pixel i is at (i % 2, i / 2).
    pub struct Quad {
        /// Pixel 0's column and row. Both are even.
        position: [Pixel; 2],
        /// Each pixel's coverage. A pixel with none is no fragment, and at least one has some.
        coverage: [Coverage; 4],
        /// The primitive's edge functions u and v at pixel 0's centre, times its area.
        edges: [Edge; 2],
    }

    /// What shading makes of a fragment.
    pub struct Shaded {
        /// Its colour, with alpha scaled by its coverage.
        colour: Rgba,
        /// Whether a mask or the stipple discarded it.
        discarded: bool,
        /// Whether `depth` replaces the rasterizer's.
        has_depth: bool,
        /// That depth, or zero.
        depth: Depth,
        /// Whether `stencil` replaces the stencil reference.
        has_stencil: bool,
        /// That reference, or zero.
        stencil: u8,
    }

    /// Asks memory to read or to write words. Each client is answered in the order that it asked.
    ///
    /// All clients share one bus, so none may hold it up: a client asks to read only what it has
    /// room for, and to write only what it can supply without waiting for memory.
    pub struct Burst {
        /// The first word's byte address, aligned to a word.
        address: Address,
        /// How many words, from 1 to [`MAX_BURST_WORDS`].
        words: U<6>,
    }

    /// A word that was read.
    pub struct ReadWord {
        /// Its bytes.
        data: u64,
        /// Whether it ends its burst.
        last: bool,
    }

    /// A word to write. When a burst's words are all in memory, its client gets a one-clock pulse.
    pub struct WriteWord {
        /// Its bytes.
        data: u64,
        /// A bit for each byte that is written.
        strobes: U<WORD_BYTES>,
    }
}

const _: () = assert!(PrimaryWord::BITS <= u64::BITS && SecondaryWord::BITS <= u64::BITS);

impl Coordinates {
    /// How many [`CoordinateWord`]s a vertex carries for them.
    pub const fn words(self) -> usize {
        match self {
            Self::Unused => 0,
            Self::Planar => 1,
            Self::Volume | Self::Projective => 2,
        }
    }
}

impl Varyings {
    /// How many words a vertex carries.
    pub fn words(&self) -> usize {
        let coordinates: usize = self.coordinates.iter().map(|used| used.words()).sum();
        1 + usize::from(self.secondary_and_fog) + coordinates
    }
}
