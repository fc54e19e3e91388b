//! What the binner is told, and how it lays out scratch memory.
//!
//! None of this reaches the host, so it may change between releases. Scratch memory holds, from
//! its start: the first chunk of every tile's list; each primitive once, growing upwards; and the
//! lists' further chunks, growing down from its end. Nothing is read that the pass did not write.
//!
//! A chunk is [`Entry`]s, a word each, and then the [`ScratchWord`] of the next chunk. A primitive
//! is a [`Setting`] if that differs from the last one, as many of a [`Sketch`], its [`Remainder`]
//! and a [`Trim`] as it needs, and its varying words. Each of these starts a word.

use crate::command::{Clear, Scratch};
use crate::config::Config;
use crate::field::{Field, Format, Number, U};
use crate::format::{
    BlockAddress, Depth, DepthSlope, Edge, Extent, MAX_SIDE, OffsetDepth, Width, Window,
};
use crate::multisample::Multisampling;
use crate::occlusion::Counting;
use crate::state::{Operations, Rectangle, Target, Varyings};
use crate::stream::{Dashes, DepthPlane, MAX_VARYING_WORDS, Shape};
use crate::{choices, formats, records};

/// The words of a list's chunk.
pub const CHUNK_WORDS: u32 = 16;
/// Where the [`Figure`] starts in a primitive that has all its parts, in words.
pub const FIGURE_START: u32 = words::<Setting>();
/// Likewise, what remains of it after its [`Sketch`].
pub const REMAINDER_START: u32 = FIGURE_START + words::<Sketch>();
/// Likewise, the [`Trim`].
pub const TRIM_START: u32 = REMAINDER_START + words::<Remainder>();
/// Likewise, the varying words.
pub const VARYINGS_START: u32 = TRIM_START + words::<Trim>();
/// The words of the longest primitive.
pub const MAX_PRIMITIVE_WORDS: u32 = VARYINGS_START + 3 * MAX_VARYING_WORDS as u32;
/// The bits of a pixel's column or row that a [`Sketch`] has.
pub const SKETCH_BITS: u32 = 7;
/// The bits of a depth slope that it has.
const SKETCH_SLOPE_BITS: u32 = 33;

/// How many words a field takes.
pub const fn words<F: Field>() -> u32 {
    F::BITS.div_ceil(u64::BITS)
}

/// How many tiles the largest target has.
pub const fn max_tiles(config: &Config) -> u32 {
    (MAX_SIDE / config.tile_side).pow(2)
}

formats! {
    /// A word's place in scratch memory. Memory past the reach of this is not used.
    ScratchWord: u32 = Format::unsigned(24, 0);
    /// The low bits of a [`DepthSlope`].
    SketchSlope: u64 = Format::unsigned(SKETCH_SLOPE_BITS, 0);
}

choices! {
    /// What an [`Order`] asks for.
    pub enum OrderKind: 2 {
        /// Bin a clear.
        Clear,
        /// Render everything so far, then draw to another target.
        Target,
        /// Render everything so far, then use other scratch memory.
        Scratch,
        /// Render everything so far, and unbind the target.
        Finish,
    }
}

records! {
    /// From the command processor, after all the primitives that come before it.
    pub struct Order {
        /// What to do. It says which of the other members counts.
        kind: OrderKind,
        /// The clear.
        clear: Clear,
        /// The target.
        target: Target,
        /// The scratch memory.
        scratch: Scratch,
    }

    /// Names primitives of one length in a tile's list, which follow one another in memory.
    pub struct Entry {
        /// Where their [`Setting`] lies.
        setting: ScratchWord,
        /// Where the first one's [`Figure`] lies.
        figure: ScratchWord,
        /// Whether a [`Trim`] follows that.
        has_trim: bool,
        /// How many varying words its corners have in all.
        varying_words: U<6>,
        /// Whether the figure is only a [`Sketch`].
        is_sketch: bool,
        /// How many follow the first.
        more: U<8>,
    }

    /// What is done to a primitive's fragments, apart from shading.
    pub struct Treatment {
        /// The per-fragment operations.
        operations: Operations,
        /// Whether the stencil and depth tests come before shading.
        tests_early: bool,
        /// Whether it is a clear. Then nothing is shaded, and its fragments are white.
        clears: bool,
    }

    /// What the primitives of a draw share.
    pub struct Setting {
        /// What is done to their fragments.
        treatment: Treatment,
        /// Their [`FragmentState`](crate::state::FragmentState).
        state: BlockAddress,
        /// The words that they carry.
        varyings: Varyings,
    }

    /// A [`Setting`] with its spare bits, on a device that counts or multisamples fragments.
    pub struct CountedSetting {
        /// What every device has.
        base: Setting,
        /// Where its fragments are counted.
        counting: Counting,
        /// What they do with samples.
        multisampling: Multisampling,
    }

    /// The members that every [`Primitive`](crate::stream::Primitive) needs for itself.
    pub struct Figure {
        /// Which points it covers.
        shape: Shape,
        /// Whether its coverage is sampled.
        smooth: bool,
        /// The pixels of the target that it may touch.
        bounds: Rectangle,
        /// Its corners.
        corners: [[Window; 2]; 3],
        /// Twice their area.
        area: Edge,
        /// Its depth.
        depth: DepthPlane,
    }

    /// The low bits of a [`Figure`]'s numbers. For a small triangle the others follow from these
    /// and from any tile that it touches.
    pub struct Sketch {
        /// Its corners.
        corners: [[U<{ SKETCH_BITS + Window::FRACTION }>; 2]; 3],
        /// The start and the end of its bounds.
        bounds: [[U<SKETCH_BITS>; 2]; 2],
        /// Its depth's origin, least and greatest value.
        depths: [Depth; 3],
        /// Its depth's slopes.
        slope: [SketchSlope; 2],
    }

    /// The rest of a [`Figure`].
    pub struct Remainder {
        /// Which points it covers.
        shape: Shape,
        /// Whether its coverage is sampled.
        smooth: bool,
        /// The high bits of its bounds. They lie in its first word, to give the reader a clock for them.
        bounds: [[U<{ Extent::BITS - SKETCH_BITS }>; 2]; 2],
        /// Those of its corners.
        corners: [[U<{ Window::BITS - Window::FRACTION - SKETCH_BITS }>; 2]; 3],
        /// Twice its area.
        area: Edge,
        /// The high bits of its depth's origin.
        origin: U<{ OffsetDepth::BITS - Depth::BITS }>,
        /// Those of its depth's slopes.
        slope: [U<{ DepthSlope::BITS - SKETCH_SLOPE_BITS }>; 2],
    }

    /// The members that only smooth points and stippled lines need.
    pub struct Trim {
        /// A disc's radius.
        radius: Width,
        /// A line's stipple.
        dashes: Dashes,
    }
}

const _: () = assert!(words::<CountedSetting>() == words::<Setting>());
const _: () = assert!(words::<Entry>() == 1 && Sketch::BITS.is_multiple_of(u64::BITS));
