//! Compressed images: the blocks of EXT_texture_compression_s3tc, which
//! NV_texture_compression_vtc stacks into volumes.

use isa::memory::TEXEL_BLOCK_LOG2;
use isa::texture::Encoding;
use refmodel::texture::decode_block;
use texpresso::{Algorithm, COLOUR_WEIGHTS_UNIFORM, Params};

use crate::pixel::image::{Image, Rgba8, Size};
use crate::pixel::internal::{BaseFormat, Component};
use crate::{Enum, Result, gl};

/// The side of a block, and the most slices that VTC keeps together.
pub(super) const BLOCK_SIDE: usize = 1 << TEXEL_BLOCK_LOG2;
const BLOCK_TEXELS: usize = BLOCK_SIDE * BLOCK_SIDE;

/// One of the compressed formats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Codec {
    Dxt1,
    Dxt1Alpha,
    Dxt3,
    Dxt5,
}

impl Codec {
    pub fn encoding(self) -> Encoding {
        match self {
            Self::Dxt1 => Encoding::Dxt1,
            Self::Dxt1Alpha => Encoding::Dxt1Alpha,
            Self::Dxt3 => Encoding::Dxt3,
            Self::Dxt5 => Encoding::Dxt5,
        }
    }

    pub fn base(self) -> BaseFormat {
        if self == Self::Dxt1 { BaseFormat::Rgb } else { BaseFormat::Rgba }
    }

    /// The resolution that a component of about the same quality would have uncompressed.
    pub fn bits(self, component: Component) -> u32 {
        if (self, component) == (Self::Dxt1Alpha, Component::Alpha) { 1 } else { 4 }
    }

    fn block_bytes(self) -> usize {
        self.encoding().block_bytes() as usize
    }

    /// The length of an image of this size, if memory could hold it.
    pub fn length(self, size: Size) -> Option<usize> {
        in_blocks(size).into_iter().try_fold(self.block_bytes(), usize::checked_mul)
    }

    fn compressor(self) -> texpresso::Format {
        match self {
            Self::Dxt1 | Self::Dxt1Alpha => texpresso::Format::Bc1,
            Self::Dxt3 => texpresso::Format::Bc2,
            Self::Dxt5 => texpresso::Format::Bc3,
        }
    }
}

/// How hard the compressor tries.
#[derive(Clone, Copy)]
pub(super) struct Effort(Algorithm);

impl Effort {
    pub fn of_hint(hint: Enum) -> Self {
        Self(match hint {
            gl::FASTEST => Algorithm::RangeFit,
            gl::NICEST => Algorithm::IterativeClusterFit,
            _ => Algorithm::ClusterFit,
        })
    }
}

/// How many blocks there are along each axis.
fn in_blocks([width, height, depth]: Size) -> Size {
    [width.div_ceil(BLOCK_SIDE), height.div_ceil(BLOCK_SIDE), depth]
}

/// The first texel of each block of a box, in the client's order: up to four slices' blocks follow
/// each other, and those stacks run row by row.
fn blocks_of(size: Size) -> impl Iterator<Item = Size> {
    let starts = |length: usize| (0..length).step_by(BLOCK_SIDE);
    let [width, height, depth] = size;
    let stacks = starts(depth)
        .flat_map(move |z| starts(height).flat_map(move |y| starts(width).map(move |x| [x, y, z])));
    stacks.flat_map(move |[x, y, z]| (z..depth.min(z + BLOCK_SIDE)).map(move |z| [x, y, z]))
}

/// The texels of the block that starts at `first` which lie within `size`: each one's place in the
/// block, its column and its row.
fn texels_of(first: Size, size: Size) -> impl Iterator<Item = (usize, usize, usize)> + Clone {
    (0..BLOCK_TEXELS)
        .map(move |at| (at, first[0] + at % BLOCK_SIDE, first[1] + at / BLOCK_SIDE))
        .filter(move |&(_, x, y)| x < size[0] && y < size[1])
}

/// The compressor seeks a block's line of colours from the grey axis. If they differ but have one
/// sum, as red and green do, it finds none and paints one colour. One step in this texel cures that.
fn tie_breaker(texels: &[Rgba8], places: impl Iterator<Item = usize> + Clone) -> Option<usize> {
    let colour = |&at: &usize| &texels[at][..3];
    let sum = |at: usize| colour(&at).iter().map(|&it| u32::from(it)).sum::<u32>();
    let (least, most) = (places.clone().min_by_key(colour)?, places.clone().max_by_key(colour)?);
    (colour(&least) != colour(&most) && { places }.all(|at| sum(at) == sum(most))).then_some(most)
}

fn moved(texel: Size, by: Size) -> Size {
    core::array::from_fn(|axis| texel[axis] + by[axis])
}

/// A compressed image, in the device's order: row by row, and then slice by slice.
#[derive(Debug)]
pub(super) struct Blocks {
    codec: Codec,
    size: Size,
    /// Each row is a row of blocks.
    bytes: Image<u8>,
}

impl Blocks {
    /// An image of zeros.
    pub fn new(codec: Codec, size: Size) -> Result<Self> {
        let [width, height, depth] = in_blocks(size);
        Ok(Self { codec, size, bytes: Image::new([width * codec.block_bytes(), height, depth])? })
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes.groups
    }

    fn block(&self, [x, y, z]: Size) -> &[u8] {
        let length = self.codec.block_bytes();
        &self.bytes.row(y / BLOCK_SIDE, z)[x / BLOCK_SIDE * length..][..length]
    }

    fn block_mut(&mut self, [x, y, z]: Size) -> &mut [u8] {
        let length = self.codec.block_bytes();
        &mut self.bytes.row_mut(y / BLOCK_SIDE, z)[x / BLOCK_SIDE * length..][..length]
    }

    fn decoded(&self, first: Size) -> [Rgba8; BLOCK_TEXELS] {
        decode_block(self.codec.encoding(), self.block(first))
    }

    /// Takes the blocks of a box from the client's `bytes`.
    pub fn import(&mut self, bytes: &[u8], corner: Size, size: Size) {
        for (first, block) in blocks_of(size).zip(bytes.chunks_exact(self.codec.block_bytes())) {
            self.block_mut(moved(first, corner)).copy_from_slice(block);
        }
    }

    /// Gives every block to the client's `bytes`.
    pub fn export(&self, bytes: &mut [u8]) {
        let blocks = bytes.chunks_exact_mut(self.codec.block_bytes());
        for (first, block) in blocks_of(self.size).zip(blocks) {
            block.copy_from_slice(self.block(first));
        }
    }

    /// The colours that the device sees.
    pub fn decompress(&self) -> Result<Image<Rgba8>> {
        let mut image = Image::new(self.size)?;
        for first in blocks_of(self.size) {
            let colours = self.decoded(first);
            for (at, x, y) in texels_of(first, self.size) {
                image.row_mut(y, first[2])[x] = colours[at];
            }
        }
        Ok(image)
    }

    /// Compresses `colours` into the blocks from `corner` on, which starts one. A block that they
    /// cover in part is compressed again with its other texels.
    pub fn compress(&mut self, colours: &Image<Rgba8>, corner: Size, Effort(algorithm): Effort) {
        let weights = COLOUR_WEIGHTS_UNIFORM;
        let parameters = Params { algorithm, weights, weigh_colour_by_alpha: false };
        let (base, compressor) = (self.codec.base(), self.codec.compressor());
        for source in blocks_of(colours.size) {
            let first = moved(source, corner);
            let mut texels = self.decoded(first);
            for (at, x, y) in texels_of(source, colours.size) {
                texels[at] = base.select(colours.row(y, source[2])[x], u8::MAX);
            }
            let present = texels_of(first, self.size).map(|(at, ..)| 1 << at).sum();
            let is_coloured = |at: usize| self.codec != Codec::Dxt1Alpha || texels[at][3] >= 128;
            let coloured = texels_of(first, self.size).map(|it| it.0).filter(|&at| is_coloured(at));
            if let Some(at) = tie_breaker(&texels, coloured) {
                texels[at][2] ^= 1;
            }
            compressor.compress_block_masked(texels, present, parameters, self.block_mut(first));
        }
    }
}
