//! What the texture extensions add to a [`Sampler`]: cube maps, rectangles, compression, palettes,
//! depth textures and anisotropic filtering. A device without [`Feature::TextureExtensions`] reads
//! all of it as zero.
//!
//! [`Feature::TextureExtensions`]: crate::config::Feature::TextureExtensions

use crate::field::{Number, U};
use crate::format::{BlockAddress, Lod, MAX_SIDE_LOG2, Pixel};
use crate::memory::{BLOCK_BYTES, LevelLayout, PIXEL_BYTES, stored};
use crate::shading::Sampler;
use crate::state::Comparison;
use crate::{choices, records};

/// How many faces a cube map has.
pub const FACES: u32 = 6;
/// How many colours a palette has.
pub const PALETTE_COLOURS: u32 = 1 << u8::BITS;
/// The length of a palette.
pub const PALETTE_BYTES: u32 = PALETTE_COLOURS * PIXEL_BYTES;
/// The base-2 logarithm of the most probes that an anisotropic filter takes.
pub const MAX_PROBES_LOG2: u32 = 3;
/// The [`Lod`] by which a probe may be longer than it is wide, before there are twice as many.
pub const ANISOTROPY_SLACK: i32 = 1 << (Lod::FRACTION - 3);

choices! {
    /// How a block of 4 x 4 texels lies in memory. Blocks keep their order whatever their length.
    pub enum Encoding: 3 {
        /// 64 bytes: four for each texel, row by row.
        Plain,
        /// 8 bytes of S3TC's DXT1. Its fourth code of three colours is opaque black.
        Dxt1,
        /// Likewise, but that code is transparent black.
        Dxt1Alpha,
        /// 16 bytes of DXT3. Its colour block always has four colours.
        Dxt3,
        /// 16 bytes of DXT5, likewise.
        Dxt5,
        /// 16 bytes: each texel's place in the palette, row by row.
        Indexed,
    }

    /// How coordinates find a texel.
    pub enum Addressing: 2 {
        /// They run from 0 to 1 across the texture.
        Normalized,
        /// s and t count texels of level 0, which is the only one, and has no border texels. The
        /// texture is the lower left of what is stored. `Repeat` and `Mirror` act as `ClampToEdge`.
        Rectangle,
        /// s, t and r are a direction. A level has six square slices, whose side is that of s: the
        /// faces +x, -x, +y, -y, +z and -z.
        Cube,
    }

    /// What a texel's four bytes are. The border colour is read likewise.
    pub enum Content: 3 {
        /// Red, green, blue and alpha.
        Colour,
        /// A [`DepthStencil`](crate::memory::DepthStencil), which gives (d, d, d, 1). Here d is the
        /// depth's high byte, or the outcome of comparing it.
        DepthLuminance,
        /// Likewise, giving (d, d, d, d).
        DepthIntensity,
        /// Likewise, giving (0, 0, 0, d).
        DepthAlpha,
        /// Two numbers of 16 bits, each with its low byte first, which are filtered as such.
        Pair,
    }
}

records! {
    /// What the extensions add to a sampler. With every member zero it adds nothing.
    pub struct Sampling {
        /// How the texels lie in memory.
        encoding: Encoding,
        /// The palette of `Indexed` texels: 256 RGBA colours.
        palette: BlockAddress,
        /// How coordinates find a texel. With any but `Normalized`, two of them count.
        addressing: Addressing,
        /// A rectangle's last column and row. They are held to the stored sides.
        last_texel: [Pixel; 2],
        /// What a texel is.
        content: Content,
        /// Whether each depth is compared with r, held to 0..1, before it is filtered.
        compares: bool,
        /// How r must compare with the depth to give 1 and not 0.
        comparison: Comparison,
        /// The base-2 logarithm of the most probes along a pixel's longer side.
        probes_log2: U<2>,
    }

    /// A sampler's whole slot.
    pub struct ExtendedSampler {
        /// What every device reads.
        sampler: Sampler,
        /// What the texture extensions add.
        sampling: Sampling,
    }
}

stored! {
    ExtendedSampler: 64,
}

impl Encoding {
    /// The length of a block.
    pub const fn block_bytes(self) -> u32 {
        match self {
            Self::Plain => BLOCK_BYTES,
            Self::Dxt1 | Self::Dxt1Alpha => 8,
            Self::Dxt3 | Self::Dxt5 | Self::Indexed => 16,
        }
    }
}

impl From<Sampler> for ExtendedSampler {
    fn from(sampler: Sampler) -> Self {
        Self { sampler, sampling: Sampling::default() }
    }
}

impl ExtendedSampler {
    /// The base-2 logarithms of a level's sides, without its border.
    pub fn size_log2(&self, level: u32) -> [u32; 3] {
        let sides = self.sampler.size_log2.map(|it| it.min(MAX_SIDE_LOG2).saturating_sub(level));
        if self.sampling.addressing == Addressing::Cube { [sides[0]; 3] } else { sides }
    }

    /// Whether its levels have border texels.
    pub fn has_border(&self) -> bool {
        self.sampler.has_border && self.sampling.addressing != Addressing::Rectangle
    }

    /// Where a level's texels would lie if they were `Plain`. A cube's faces are its slices.
    pub fn layout(&self, level: u32) -> LevelLayout {
        let (size_log2, border) = (self.size_log2(level), self.has_border());
        match self.sampling.addressing {
            Addressing::Normalized => {
                LevelLayout::new(size_log2, self.sampler.dimensions.count(), border)
            }
            Addressing::Rectangle => LevelLayout::new(size_log2, 2, border),
            Addressing::Cube => LevelLayout::new(size_log2, 2, border).with_slices(FACES),
        }
    }

    /// A level's length. The next can start at the following [`BLOCK_BYTES`].
    pub fn level_bytes(&self, level: u32) -> u64 {
        let mut blocks = self.layout(level).bytes() / u64::from(BLOCK_BYTES);
        if self.sampling.addressing == Addressing::Cube {
            blocks = blocks / u64::from(FACES.next_power_of_two()) * u64::from(FACES);
        }
        blocks * u64::from(self.sampling.encoding.block_bytes())
    }
}
