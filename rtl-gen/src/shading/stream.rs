//! What passes into and between the shading units.

use isa::field::{Field, U};
use isa::format::{Channel, Coordinate, Coverage, Edge, Rgba, SignedChannel, Window};
use isa::shading::SAMPLERS;
use isa::state::Varyings;
use isa::stream::{Primitive, Quad};
use isa::{choices, records};

/// Names one of the fragment states that are on chip.
pub type Slot = U<2>;
/// How many fragment states are on chip.
pub const SLOTS: usize = 1 << Slot::BITS;
/// Names a sampler or a combiner stage.
pub type Index = U<3>;
/// Names a word of a block.
pub type WordIndex = U<3>;
/// What a sampler gives.
pub type Texel = Rgba;

choices! {
    /// A kind of block in a fragment state.
    pub enum Part: 2 {
        /// The [`Shading`](isa::shading::Shading).
        Head,
        /// A [`Sampler`](isa::shading::Sampler).
        Sampler,
        /// A [`Stage`](isa::shading::Stage).
        Stage,
    }
}

records! {
    /// A primitive that has at least one quad to shade.
    pub struct ShadingPrimitive {
        /// The primitive.
        primitive: Primitive,
        /// Whether memory may have changed since the last one, so that nothing cached is reused.
        fresh: bool,
    }

    /// A quad to shade.
    pub struct ShadingQuad {
        /// The quad.
        quad: Quad,
        /// Whether it starts the next primitive.
        first: bool,
    }

    /// A word of a fragment state, on its way into a slot.
    pub struct StateWord {
        /// The slot.
        slot: Slot,
        /// The kind of block that it belongs to.
        part: Part,
        /// Which block of that kind.
        index: Index,
        /// Which word of that block.
        word: WordIndex,
        /// Its bytes.
        data: u64,
    }

    /// What a sampler asks of interpolation.
    pub struct Demand {
        /// Whether the state has this sampler. If not, the other flags are clear.
        present: bool,
        /// Whether it is sampled at the pixel's place in the polygon stipple.
        stipple: bool,
        /// Whether it needs the quad's level of detail.
        detailed: bool,
    }

    /// What is done for each pixel of a primitive.
    pub struct Plan {
        /// Where its state is.
        slot: Slot,
        /// What it carries.
        varyings: Varyings,
        /// What each sampler asks for.
        demands: [Demand; SAMPLERS],
        /// Whether it is a filled polygon.
        filled: bool,
    }

    /// A primitive whose state is on chip.
    pub struct Planned {
        /// What is done for its pixels.
        plan: Plan,
        /// Its corners.
        corners: [[Window; 2]; 3],
        /// Twice their area.
        area: Edge,
    }

    /// One sampler's coordinates at one pixel. They come pixel by pixel, then sampler by sampler.
    pub struct Lookup {
        /// Where the state is.
        slot: Slot,
        /// The sampler.
        sampler: Index,
        /// s, t and r.
        at: [Coordinate; 3],
        /// The pixel of the quad.
        pixel: U<2>,
        /// Whether it is a fragment, which gets a [`Texel`].
        covered: bool,
        /// Whether it is the quad's first fragment.
        leads: bool,
        /// Whether the level of detail is needed. Then pixels 0, 1 and 2 come, covered or not.
        detailed: bool,
    }

    /// A [`Lookup`] on a device with the texture shader.
    pub struct ExtendedLookup {
        /// What the texture unit takes.
        lookup: Lookup,
        /// The set's q.
        q: Coordinate,
        /// Whether its pixel is the last of its quad to come.
        ends_quad: bool,
    }

    /// A sampler's colour on such a device.
    pub struct ExtendedTexel {
        /// Its channels.
        colour: [SignedChannel; 4],
        /// Whether it is a depth out of range.
        rejects: bool,
    }

    /// What a fragment has before fog and textures.
    pub struct Fragment {
        /// Where the state is.
        slot: Slot,
        /// Whether it belongs to a filled polygon.
        filled: bool,
        /// Its coverage.
        coverage: Coverage,
        /// The primary colour.
        primary: Rgba,
        /// The secondary colour.
        secondary: [Channel; 3],
    }

    /// A fragment with its fog coordinate.
    pub struct Interpolated {
        /// The fragment.
        fragment: Fragment,
        /// The fog coordinate.
        fog: Coordinate,
    }

    /// A fragment with its fog factor.
    pub struct Fogged {
        /// The fragment.
        fragment: Fragment,
        /// The share of its own colour.
        factor: Channel,
    }
}
