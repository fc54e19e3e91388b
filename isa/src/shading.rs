//! The state that gives a fragment its colour: samplers, register combiners and fog.
//!
//! Pixel rectangles, bitmaps and the polygon stipple are textures too, in a [`Role`] of their own,
//! so there is one more sampler than there are texture units.

use crate::field::{Field, U};
use crate::format::{BlockAddress, Coordinate, Lod, MAX_SIDE_LOG2, Rgba};
use crate::memory::stored;
use crate::{choices, records};

/// The most texture units that a configuration can have.
pub const MAX_TEXTURE_UNITS: usize = 4;
/// The most samplers that a configuration can have.
pub const SAMPLERS: usize = MAX_TEXTURE_UNITS + 1;
/// The most general combiner stages.
pub const MAX_STAGES: usize = 8;
/// The most levels of a texture.
pub const MAX_LEVELS: usize = MAX_SIDE_LOG2 as usize + 1;
/// The base-2 logarithm of the polygon stipple's side.
pub const STIPPLE_LOG2: u32 = 5;

choices! {
    /// What a sampler's result does. If two samplers replace the same thing, the later one counts.
    pub enum Role: 4 {
        /// It fills the combiners' register of that name.
        Texture0,
        /// Likewise.
        Texture1,
        /// Likewise.
        Texture2,
        /// Likewise.
        Texture3,
        /// It replaces the primary colour.
        Primary,
        /// The fragment is discarded where its alpha is 0.
        Mask,
        /// As `Mask`, but sampled at the pixel's centre / 32, and discarding from filled polygons
        /// only.
        Stipple,
        /// Read as a [`DepthStencil`](crate::memory::DepthStencil), it replaces the depth.
        Depth,
        /// Read likewise, it replaces the stencil reference.
        Stencil,
    }

    /// How many coordinates address a texture.
    pub enum Dimensions: 3 {
        /// s
        One,
        /// s and t
        Two,
        /// s, t and r
        Three,
    }

    /// What lies beyond a texture's edge (GL 1.2.1, 3.8.5).
    pub enum Wrap: 3 {
        /// The texture again.
        Repeat,
        /// The coordinate is held to 0..1, so a linear filter reaches half into the border.
        Clamp,
        /// The edge texels.
        ClampToEdge,
        /// The border.
        ClampToBorder,
        /// The texture, mirrored each time.
        Mirror,
    }

    /// How levels are chosen when a texture is minified.
    pub enum Mipmap: 2 {
        /// Level 0 alone.
        Off,
        /// The nearest level.
        Nearest,
        /// The two nearest levels, blended.
        Linear,
    }

    /// How the absolute fog coordinate c gives the fog factor (GL 1.2.1, 3.10).
    pub enum FogMode: 2 {
        /// end - c, for c = distance / |end - start|.
        Linear,
        /// c - end, likewise, for fog that starts beyond its end.
        Reversed,
        /// 2^-c, for c = distance * density * log2(e).
        Exp,
        /// 2^-(c^2), for c = distance * density * sqrt(log2(e)).
        Exp2,
    }

    /// The combiners' registers, as NV_register_combiners has them.
    pub enum Register: 4 {
        /// Reads as 0, and discards what is written.
        Zero,
        /// The stage's first constant. Read-only.
        Constant0,
        /// The stage's second constant. Read-only.
        Constant1,
        /// The fog colour, with the fog factor as alpha. Read-only.
        Fog,
        /// Starts as the primary colour.
        Primary,
        /// Starts as the secondary colour, with alpha 0.
        Secondary,
        /// Starts as 0, with `Texture0`'s alpha.
        Spare0,
        /// Starts as 0.
        Spare1,
        /// Starts as its sampler's result, or as 0.
        Texture0,
        /// Likewise.
        Texture1,
        /// Likewise.
        Texture2,
        /// Likewise.
        Texture3,
        /// For the final combiner's a, b, c and d: e f, with alpha 0. Elsewhere as `Zero`.
        Product,
        /// Likewise: `Spare0` + `Secondary`, each at least 0, and the sum at most 1.
        ColourSum,
    }

    /// How a general stage reads a register's value x. Here p is max(x, 0).
    pub enum Mapping: 3 {
        /// p
        Unsigned,
        /// 1 - p
        Invert,
        /// 2 p - 1
        Expand,
        /// 1 - 2 p
        ExpandNegate,
        /// p - 1/2
        HalfBias,
        /// 1/2 - p
        HalfBiasNegate,
        /// x
        Signed,
        /// -x
        SignedNegate,
    }

    /// Multiplies a general stage's results.
    pub enum Scale: 2 {
        /// 1
        One,
        /// 2
        Two,
        /// 4
        Four,
        /// 1/2
        Half,
    }
}

records! {
    /// A texture and how it is filtered (GL 1.2.1, 3.8). Its levels lie as
    /// [`LevelLayout`](crate::memory::LevelLayout) says.
    pub struct Sampler {
        /// Each level, from GL's base level on.
        levels: [BlockAddress; MAX_LEVELS],
        /// The last level that is used. Values past the array are held to its end.
        last_level: U<4>,
        /// Level 0's sides without the border. Values past the largest side are held to it.
        size_log2: [U<4>; 3],
        /// How many coordinates count.
        dimensions: Dimensions,
        /// Whether the levels have border texels.
        has_border: bool,
        /// The border of those that have none.
        border_colour: Rgba,
        /// What lies beyond the edges in s, t and r.
        wrap: [Wrap; 3],
        /// Whether magnification blends texels.
        magnify_linear: bool,
        /// Whether minification blends the texels of a level.
        minify_linear: bool,
        /// How minification chooses levels.
        mipmap: Mipmap,
        /// Added to the level of detail.
        lod_bias: Lod,
        /// The least level of detail after that.
        min_lod: Lod,
        /// The greatest, which counts if the two cross.
        max_lod: Lod,
    }

    /// An input of a general stage.
    pub struct Input {
        /// The register.
        register: Register,
        /// Whether its alpha is read. Otherwise the colour portion reads its colour, and the alpha
        /// portion its blue.
        alpha: bool,
        /// How it is read.
        mapping: Mapping,
    }

    /// The colour half or the alpha half of a general stage. Where two results name one register,
    /// the later member counts.
    pub struct Portion {
        /// a, b, c and d.
        inputs: [Input; 4],
        /// Receives a b.
        ab: Register,
        /// Receives c d.
        cd: Register,
        /// Receives a b + c d.
        sum: Register,
        /// Whether `ab` receives the dot product in each component. Colour only; `sum` is not
        /// affected.
        ab_dot: bool,
        /// Likewise for `cd`.
        cd_dot: bool,
        /// Whether `sum` receives c d if `Spare0`'s alpha is at least 1/2, and else a b.
        mux: bool,
        /// Whether 1/2 is taken from each result before it is scaled.
        bias: bool,
        /// Multiplies each result, which is then held to -1..1.
        scale: Scale,
    }

    /// A general combiner stage. It reads all its inputs before it writes.
    pub struct Stage {
        /// Computes red, green and blue.
        colour: Portion,
        /// Computes alpha.
        alpha: Portion,
        /// Its constants.
        constants: [Rgba; 2],
    }

    /// An input of the final combiner. Negative values read as 0.
    pub struct FinalInput {
        /// The register.
        register: Register,
        /// Whether its alpha is read, and not its colour (for g, its blue).
        alpha: bool,
        /// Whether 1 minus the value is read.
        invert: bool,
    }

    /// The final combiner: the colour is a b + (1 - a) c + d, at most 1, and alpha is g.
    pub struct FinalCombiner {
        /// a, b, c and d.
        inputs: [FinalInput; 4],
        /// e and f, the factors of [`Register::Product`].
        factors: [FinalInput; 2],
        /// g.
        alpha: FinalInput,
        /// Its constants.
        constants: [Rgba; 2],
    }

    /// Fills [`Register::Fog`].
    pub struct Fog {
        /// How the factor is found.
        mode: FogMode,
        /// Where linear fog is total, scaled as the fog coordinate is.
        end: Coordinate,
        /// The colour. Its alpha is unused.
        colour: Rgba,
    }

    /// The head of the shading state.
    pub struct Shading {
        /// How many [`Sampler`]s follow. Those that the configuration lacks are skipped.
        sampler_count: U<3>,
        /// How many [`Stage`]s follow those. Those past [`MAX_STAGES`] are ignored.
        stage_count: U<4>,
        /// What each sampler's result does.
        roles: [Role; SAMPLERS],
        /// The final combiner.
        last: FinalCombiner,
        /// Fog.
        fog: Fog,
    }
}

stored! {
    Shading: 32,
    Sampler: 64,
    Stage: 32,
}

impl Dimensions {
    /// How many coordinates count.
    pub const fn count(self) -> usize {
        self as usize + 1
    }
}

impl FinalInput {
    /// A register's colour.
    pub const fn colour(register: Register) -> Self {
        Self { register, alpha: false, invert: false }
    }

    /// A register's alpha.
    pub const fn alpha(register: Register) -> Self {
        Self { register, alpha: true, invert: false }
    }

    /// The general stage's input that reads the same value.
    #[inline]
    pub const fn general(self) -> Input {
        let mapping = if self.invert { Mapping::Invert } else { Mapping::Unsigned };
        Input { register: self.register, alpha: self.alpha, mapping }
    }
}

impl FinalCombiner {
    /// Passes a register on unchanged.
    pub const fn pass(register: Register) -> Self {
        let mut pass = Self { alpha: FinalInput::alpha(register), ..Self::ZERO };
        pass.inputs[3] = FinalInput::colour(register);
        pass
    }
}
