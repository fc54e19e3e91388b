//! One image of a texture: its texels on the host, and their order on the device.

use alloc::{borrow::Cow, vec::Vec};
use core::ops::Range;

use isa::memory::LevelLayout;

use super::format::Storage;
use super::s3tc::{Blocks, Effort};
use super::shape::Shape;
use crate::Result;
use crate::pixel::image::{Image, Rgba8, Size, try_filled};
use crate::pixel::internal::BaseFormat;

#[derive(Debug)]
enum Texels {
    /// A word for each texel, as its [`Storage`] describes.
    Words(Image<Rgba8>),
    Blocks(Blocks),
}

/// A level's texels, with its border. The host keeps them, so the device's copy may be dropped.
#[derive(Debug)]
pub(super) struct Level {
    shape: Shape,
    texels: Texels,
    /// [`Shape::level_bytes`], which every draw asks for.
    level_bytes: usize,
    /// The part of the shape's layout that is out of date on the device.
    pub stale: Option<Range<usize>>,
}

impl Level {
    /// A level whose components are all zero.
    pub fn new(shape: Shape) -> Result<Self> {
        let texels = match shape.internal.storage {
            Storage::Blocks(codec) => Texels::Blocks(Blocks::new(codec, shape.size)?),
            storage => {
                let mut words = Image::new(shape.outer_size())?;
                if let Some(numbers) = storage.numbers() {
                    words.groups.fill(numbers.word(Default::default()));
                } else if let Some(base) = storage.base() {
                    words.groups.fill(base.select(Rgba8::default(), u8::MAX));
                }
                Texels::Words(words)
            }
        };
        Ok(Self { shape, texels, level_bytes: shape.level_bytes(), stale: Some(shape.whole()) })
    }

    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    /// The room that it takes on the device together with its level's other faces.
    pub fn level_bytes(&self) -> usize {
        self.level_bytes
    }

    /// A word for each texel. Compressed ones are decoded to colours.
    pub fn words(&self) -> Result<Cow<'_, Image<Rgba8>>> {
        match &self.texels {
            Texels::Words(words) => Ok(Cow::Borrowed(words)),
            Texels::Blocks(blocks) => blocks.decompress().map(Cow::Owned),
        }
    }

    /// Its blocks, if it is compressed.
    pub fn blocks(&self) -> Option<&Blocks> {
        if let Texels::Blocks(blocks) = &self.texels { Some(blocks) } else { None }
    }

    /// Replaces the texels from `corner` on with what the format keeps of `words`.
    pub fn replace(&mut self, words: &Image<Rgba8>, corner: Size, effort: Effort) {
        let select = |base: BaseFormat, colour| base.select(colour, u8::MAX);
        match &mut self.texels {
            Texels::Blocks(blocks) => blocks.compress(words, corner, effort),
            // The usual formats have a loop each.
            Texels::Words(texels) => match self.shape.internal.storage {
                Storage::Colours(BaseFormat::Rgb) => {
                    texels.paste(words, corner, |it| select(BaseFormat::Rgb, it));
                }
                Storage::Colours(base) if base != BaseFormat::Rgba => {
                    texels.paste(words, corner, |it| select(base, it));
                }
                _ => texels.paste(words, corner, |it| it),
            },
        }
        self.touch(corner, words.size);
    }

    /// Replaces a box of whole blocks of a compressed level with `bytes`, in the client's order.
    pub fn replace_blocks(&mut self, bytes: &[u8], corner: Size, size: Size) {
        if let Texels::Blocks(blocks) = &mut self.texels {
            blocks.import(bytes, corner, size);
            self.touch(corner, size);
        }
    }

    fn touch(&mut self, corner: Size, size: Size) {
        if !size.contains(&0) {
            let new = self.shape.block_rows(corner, size);
            let old = self.stale.take().unwrap_or(new.clone());
            self.stale = Some(old.start.min(new.start)..old.end.max(new.end));
        }
    }

    /// Whole rows of blocks of the shape's layout, as the device reads them.
    pub fn arranged(&self, part: Range<usize>) -> Result<Cow<'_, [u8]>> {
        let shape = &self.shape;
        match &self.texels {
            Texels::Blocks(blocks) => {
                Ok(blocks.bytes()[shape.encoded(part.start)..shape.encoded(part.end)].into())
            }
            Texels::Words(words) => {
                let bytes = arrange(words, shape.borders(), shape.layout(), part)?;
                Ok(match shape.internal.storage {
                    Storage::Indices(_) => bytes.into_iter().step_by(size_of::<Rgba8>()).collect(),
                    _ => bytes.into(),
                })
            }
        }
    }
}

/// Puts `texels`, whose borders have these widths, in the device's order. It gives the bytes of
/// `part` of the level, which is whole rows of blocks.
pub(crate) fn arrange(
    texels: &Image<Rgba8>,
    borders: Size,
    layout: LevelLayout,
    part: Range<usize>,
) -> Result<Vec<u8>> {
    let mut bytes = try_filled(part.len(), 0)?;
    let offset =
        |axis, index: usize| layout.axis_offset(axis, index as i32 - borders[axis] as i32) as usize;
    let [width, height, _] = texels.size;
    let columns: Vec<usize> = (0..width).map(|x| offset(0, x)).collect();
    for (index, row) in texels.rows().enumerate() {
        let start = offset(1, index % height) + offset(2, index / height);
        if part.contains(&start) {
            let rest = &mut bytes[start - part.start..];
            for (texel, &column) in row.iter().zip(&columns) {
                rest[column..][..texel.len()].copy_from_slice(texel);
            }
        }
    }
    Ok(bytes)
}
