//! The texture shader (NV_texture_shader and NV_texture_shader2), which lets a sampler's
//! coordinates depend on the results of those before it.
//!
//! Each sampler has a *set* of coordinates: s, t and r as its
//! [`Coordinates`](crate::state::Coordinates) say, and a q that is 0 unless those are `Volume`. Its
//! [`ShaderStage`] makes a *result* of four bytes, and from that the colour that plays the sampler's
//! role. Roles other than the textures' take a negative channel for 0.
//!
//! Results are found at a quad's fragments and at its pixels 0, 1 and 2, so every sampler has a
//! level of detail.

use crate::field::{Format, U};
use crate::format::Coordinate;
use crate::memory::{Stored, stored};
use crate::shading::{Sampler, Shading, Stage};
use crate::state::FragmentState;
use crate::{choices, formats, records};

/// The byte that stands for 0 in a signed channel. 255 is 1, and both 0 and 1 are -1.
pub const SIGNED_ZERO: u8 = 1 << (u8::BITS - 1);
/// Likewise for a signed half of a pair.
pub const SIGNED_PAIR_ZERO: u16 = 1 << (u16::BITS - 1);

formats! {
    /// A component of what a [`Reading`] gives, from -1 to 1.
    ShaderInput: i32 = Format::signed(2, 16);
    /// A constant of a [`ShaderTerm`].
    ShaderConstant: i32 = Format::signed(12, Coordinate::FRACTION);
    /// What `SampleScaled` multiplies by.
    ShaderScale: u32 = Format::unsigned(8, 9);
    /// A component of a vector that is reflected, aligned to the largest of the three.
    Direction: i32 = Format::signed(2, 16);
}

choices! {
    /// How a result gives a vector v of [`ShaderInput`]s.
    pub enum Reading: 3 {
        /// Red, green and blue, from 0 to 1.
        Unsigned,
        /// Twice those, less 1.
        Expanded,
        /// Red, green and blue as signed channels.
        Signed,
        /// The two halves of a pair, from 0 to 1, and then 1.
        Pair,
        /// The two as signed halves, and what completes a unit vector, or else 0.
        SignedPair,
        /// Alpha, red and 0.
        AlphaRed,
        /// Green, blue and 0.
        GreenBlue,
    }

    /// What a term makes of its set, its vector v and its constants a and b.
    pub enum TermForm: 2 {
        /// The set's s, t or r, by the term's place, plus a v.x + b v.y.
        Offset,
        /// s v.x + t v.y + r v.z
        Dot,
        /// a v.z + b
        Scale,
    }

    /// How a stage finds its result.
    pub enum ShaderAction: 4 {
        /// It is zero, and nothing is sampled.
        Idle,
        /// It samples at its own set.
        Plain,
        /// It samples at its terms.
        Sample,
        /// Likewise. The colour's red, green and blue are multiplied by the last term, as a
        /// [`ShaderScale`], and held to 1.
        SampleScaled,
        /// It samples in the direction in which the q of its terms' sets are reflected about its
        /// terms.
        Reflect,
        /// Likewise, with each term's constant a in place of q.
        ReflectConstant,
        /// It is its own set, each coordinate held to 0..1.
        Colour,
        /// Its alpha is 1 if each of its own coordinates has the sign that `keeps_negative` asks
        /// for. All else is 0.
        Cull,
        /// It is the first term over the second, as the depth of a
        /// [`DepthStencil`](crate::memory::DepthStencil). In the role `Depth`, a quotient below the
        /// last term's constant a or above its b discards the fragment.
        Divide,
    }

    /// What a channel of a stage's colour is.
    pub enum Tint: 3 {
        /// That of the result.
        Unsigned,
        /// The same, as a signed channel.
        Signed,
        /// The result's alpha.
        Alpha,
        /// 0
        Zero,
        /// 1
        One,
    }
}

records! {
    /// One of the three [`Coordinate`]s that a stage computes. It is rounded once, and saturates.
    pub struct ShaderTerm {
        /// Its formula.
        form: TermForm,
        /// The sampler whose set it takes. One that the state lacks has zeros.
        set: U<3>,
        /// The sampler whose result it reads. Any but an earlier one has zeros.
        input: U<3>,
        /// How it reads that.
        reading: Reading,
        /// a and b.
        constants: [ShaderConstant; 2],
    }

    /// What the texture shader does for one sampler.
    pub struct ShaderStage {
        /// What its action computes with.
        terms: [ShaderTerm; 3],
        /// How it finds its result.
        action: ShaderAction,
        /// For `Cull`: whether each of s, t, r and q must be negative, or else must not.
        keeps_negative: [bool; 4],
        /// How it makes its colour.
        tints: [Tint; 4],
    }

    /// The whole slot of a fragment state's head.
    pub struct ExtendedShading {
        /// What every device reads.
        base: Shading,
        /// Whether a [`ShaderStage`] for each sampler follows the combiners' stages. Without the
        /// parameter `texture_shaders` it reads as zero.
        has_shader: bool,
    }
}

stored! {
    ShaderStage: 32,
    ExtendedShading: 32,
}

impl ShaderStage {
    /// One that gives what its sampler would without the shader.
    pub fn plain() -> Self {
        Self { action: ShaderAction::Plain, ..Self::default() }
    }
}

impl ExtendedShading {
    /// Where the first [`ShaderStage`] lies in the state.
    pub const fn shader_offset(&self) -> u32 {
        let Shading { sampler_count, stage_count, .. } = self.base;
        FragmentState::SAMPLERS_OFFSET
            + sampler_count * Sampler::STRIDE
            + stage_count * Stage::STRIDE
    }

    /// The state's length.
    pub const fn state_bytes(&self) -> u32 {
        let stages = if self.has_shader { self.base.sampler_count } else { 0 };
        self.shader_offset() + stages * ShaderStage::STRIDE
    }
}
