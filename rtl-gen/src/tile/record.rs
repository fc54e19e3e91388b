//! What passes between the units of the tile half.

use isa::bin::{ScratchWord, Treatment};
use isa::field::{Format, U};
use isa::format::{BlockAddress, Depth, Extent};
use isa::memory::{DepthStencil, PIXEL_BYTES};
use isa::state::{Equation, Operations};
use isa::stream::{Primitive, Quad};
use isa::{formats, records};

use crate::builder::*;

/// The index of the colours, wherever there is one of something for each of a target's buffers.
pub const COLOUR: usize = 0;
/// The index of the depths and stencil values, likewise.
pub const DEPTH: usize = 1;

formats! {
    /// A tile's column or row in the target.
    TileIndex: u32 = Format::unsigned(6, 0);
    /// A pixel's column or row in its tile.
    TilePixel: u32 = Format::unsigned(6, 0);
}

/// A flag for each byte of a pixel.
pub type Lanes = [bool; PIXEL_BYTES as usize];

records! {
    /// One of the target's two buffers, and what a pass does to it.
    pub struct Layer {
        /// Where it lies.
        address: BlockAddress,
        /// The pixel that the clears at the start of the pass leave: its backdrop.
        backdrop: u32,
        /// The bytes of that which they write.
        cleared: Lanes,
        /// The bytes that anything in a list may read or write.
        used: Lanes,
    }

    /// What all tiles of a pass share. It holds still while they are rendered.
    pub struct Pass {
        /// The target's width and height.
        size: [Extent; 2],
        /// Its buffers.
        layers: [Layer; 2],
        /// Where scratch memory starts.
        scratch: BlockAddress,
        /// Whether its first primitive is opaque.
        starts_opaque: bool,
    }

    /// A tile to render.
    pub struct Visit {
        /// Its column and row.
        tile: [TileIndex; 2],
        /// Whether it starts from the backdrop.
        has_backdrop: bool,
        /// Whether its list has an entry.
        has_list: bool,
        /// The word after its last entry.
        tail: ScratchWord,
    }

    /// A tile on the chip, ready to be rendered.
    pub struct Lease {
        /// Where it is.
        bank: bool,
        /// Whether its colours were not loaded, so that only those that are painted are known.
        is_bare: bool,
    }

    /// What the fragment unit must know of a primitive in a tile.
    pub struct Handling {
        /// What is done to its fragments.
        treatment: Treatment,
        /// Whether that may differ from the primitive's before.
        is_new: bool,
        /// Whether it is the tile's last.
        closes_tile: bool,
    }

    /// A primitive from a tile's list.
    pub struct Listed {
        /// The primitive, with its bounds cut to the tile.
        primitive: Primitive,
        /// Where its corners' varying words lie.
        varyings_start: ScratchWord,
        /// How many those are.
        varying_words: U<6>,
        /// What is done with it.
        handling: Handling,
    }

    /// A quad from the rasterizer. A primitive's last may have no coverage at all.
    pub struct ListedQuad {
        /// The quad.
        quad: Quad,
        /// Whether it is its primitive's last.
        last: bool,
    }

    /// A covered pixel of a [`ListedQuad`], or the one placeholder of a quad that has none.
    pub struct Fragment {
        /// Its place in the tile.
        position: [TilePixel; 2],
        /// Its depth.
        depth: Depth,
        /// Whether it is no placeholder.
        live: bool,
        /// Whether it is its quad's last.
        ends_quad: bool,
        /// Whether it is its primitive's last.
        last: bool,
    }

    /// What the early tests leave of a [`ListedQuad`].
    pub struct Survivors {
        /// The pixels to shade.
        pixels: [bool; 4],
        /// Whether the quad is its primitive's last.
        last: bool,
    }

    /// A pixel on the chip.
    pub struct Spot {
        /// Its place in the tile.
        position: [TilePixel; 2],
        /// Which of the tiles there.
        bank: bool,
    }

    /// What the fragment unit does to one layer in a clock.
    pub struct Access {
        /// What it reads. The pixel comes a clock later, and is of no use if it is written now.
        source: Spot,
        /// Whether it writes.
        writes: bool,
        /// What it writes.
        destination: Spot,
        /// The new value.
        pixel: u32,
    }
}

/// Whether a fragment that passes its tests hides the stored colour wholly.
pub(super) fn is_opaque(operations: Wires<Operations>) -> Value {
    operations.blend.equation.is(Equation::Replace) & all(operations.mask.colour)
}

/// The [`Lanes`] of a [`DepthStencil`] pixel, from a flag for each member.
pub(super) fn depth_lanes(depth: Value, stencil: Value) -> Wires<Lanes> {
    let depth = depth.replicate(Depth::BITS as usize);
    let stencil = stencil.replicate(u8::BITS as usize);
    let bits = pack::<DepthStencil>(Wires::<DepthStencil> { depth, stencil });
    unpack::<[u8; PIXEL_BYTES as usize]>(bits).map(|byte| byte.bit(0))
}

/// The bytes of `new` in `lanes`, and those of `old` elsewhere.
pub(super) fn overlay(lanes: &[Value], new: Value, old: Value) -> Value {
    let bytes = new.chunks(u8::BITS).into_iter().zip(old.chunks(u8::BITS));
    concat(bytes.zip(lanes.iter().cycle()).map(|((new, old), lane)| lane.select(new, old)))
}
