//! Takes images from client memory, up to the final expansion to RGBA (3.6.4).

use alloc::borrow::Cow;

use super::depth_stencil::DepthStencils;
use super::format::{Channel, Encoding, Format, Type};
use super::image::{Image, Rgba, Rgba8, Size, narrow, widen};
use super::placement::{Placement, Source};
use super::store::Storage;
use crate::{Error, Result};

/// Colour groups. Those that came as bytes stay bytes until some arithmetic needs them.
#[derive(Clone, Debug)]
pub(crate) enum Colours {
    Bytes(Image<Rgba8>),
    Floats(Image<Rgba>),
}

impl Colours {
    /// The groups in floating point.
    pub fn floats(&self) -> Cow<'_, Image<Rgba>> {
        match self {
            Self::Bytes(image) => Cow::Owned(image.map(widen)),
            Self::Floats(image) => Cow::Borrowed(image),
        }
    }

    /// The groups after final conversion.
    pub fn bytes(&self) -> Cow<'_, Image<Rgba8>> {
        match self {
            Self::Bytes(image) => Cow::Borrowed(image),
            Self::Floats(image) => Cow::Owned(image.map(narrow)),
        }
    }
}

/// An image of one of the five kinds of groups, before the pixel transfer operations.
#[derive(Clone, Debug)]
pub(crate) enum Groups {
    Colours(Colours),
    ColourIndices(Image<f64>),
    Stencils(Image<f64>),
    Depths(Image<f64>),
    DepthStencils(DepthStencils),
}

/// An image in client memory.
pub(crate) struct Packed<'a> {
    placement: Placement,
    bytes: &'a [u8],
}

impl<'a> Packed<'a> {
    /// Finds an image in `source`. Memory that is too short is an invalid operation.
    pub fn new(
        storage: &Storage,
        encoding: Encoding,
        size: Size,
        source: &'a dyn Source,
    ) -> Result<Self> {
        let placement = Placement::new(storage, encoding, size)?;
        let bytes = source.bytes(placement.length).ok_or(Error::InvalidOperation)?;
        Ok(Self { placement, bytes })
    }

    /// The groups that the format calls for.
    pub fn groups(&self) -> Result<Groups> {
        let Encoding { format, kind } = self.placement.encoding;
        Ok(match format {
            Format::Colour(channels) => Groups::Colours(self.colours(channels)?),
            Format::Vector(vector, _) => Groups::Colours(self.colours(vector.channels())?),
            Format::ColourIndex => Groups::ColourIndices(self.words(|word| kind.number(word))?),
            Format::Stencil => Groups::Stencils(self.words(|word| kind.number(word))?),
            Format::Depth => Groups::Depths(self.words(|word| kind.component(word))?),
            Format::DepthStencil => {
                Groups::DepthStencils(DepthStencils::new(&self.words(|word| word)?))
            }
        })
    }

    /// The `conversion` of each word, for formats with one element in a group.
    pub fn words<T: Copy + Default>(&self, conversion: impl Fn(u32) -> T) -> Result<Image<T>> {
        self.each_group(|row, x| conversion(self.placement.load(row, x)))
    }

    fn each_row<T: Copy + Default>(&self, fill: impl Fn(&mut [T], &[u8])) -> Result<Image<T>> {
        let mut image = Image::new(self.placement.size)?;
        for (groups, row) in image.rows_mut().zip(self.placement.rows()) {
            fill(groups, &self.bytes[row]);
        }
        Ok(image)
    }

    fn each_group<T: Copy + Default>(&self, read: impl Fn(&[u8], usize) -> T) -> Result<Image<T>> {
        self.each_row(|groups, row| {
            groups.iter_mut().enumerate().for_each(|(x, group)| *group = read(row, x));
        })
    }

    fn colours(&self, channels: &[Channel]) -> Result<Colours> {
        if let Some(reversed) = self.placement.byte_order_reversed() {
            return self.byte_colours(channels, reversed).map(Colours::Bytes);
        }
        use Channel::{Alpha, Blue, Green, Red};
        match (channels, self.placement.has_native_floats()) {
            ([Red, Green, Blue, Alpha], true) => return self.floats(|rgba| rgba),
            ([Red, Green, Blue], true) => return self.floats(|[r, g, b]| [r, g, b, 1.0]),
            _ => {}
        }
        let load = |row: &[u8], index| self.placement.load(row, index);
        let image = match self.placement.encoding.kind {
            Type::Packed { widths, reversed } => self.each_group(|row, x| {
                let word = load(row, x);
                let elements = Type::fields(widths, reversed)
                    .map(|(shift, mask)| (word >> shift & mask) as f32 / mask as f32);
                expand(channels, elements, 1.0)
            }),
            kind => self.each_group(|row, x| {
                let indices = x * channels.len()..;
                let elements = indices.map(|index| kind.component(load(row, index)) as f32);
                expand(channels, elements, 1.0)
            }),
        };
        image.map(Colours::Floats)
    }

    fn floats<const N: usize>(&self, expand: impl Fn([f32; N]) -> Rgba) -> Result<Colours> {
        let image = self.each_row(|groups, row| {
            for (group, words) in groups.iter_mut().zip(row.as_chunks().0.as_chunks().0) {
                *group = expand(words.map(f32::from_ne_bytes));
            }
        });
        image.map(Colours::Floats)
    }

    fn byte_colours(&self, channels: &[Channel], reversed: bool) -> Result<Image<Rgba8>> {
        use Channel::{Alpha, Blue, Green, Red};
        match (channels, reversed) {
            ([Red, Green, Blue, Alpha], false) => self.each_row(|groups: &mut [Rgba8], row| {
                groups.as_flattened_mut().copy_from_slice(row)
            }),
            ([Blue, Green, Red, Alpha], false) => self.shuffled(|[b, g, r, a]| [r, g, b, a]),
            ([Red, Green, Blue], _) => self.shuffled(|[r, g, b]| [r, g, b, u8::MAX]),
            ([Blue, Green, Red], _) => self.shuffled(|[b, g, r]| [r, g, b, u8::MAX]),
            (_, true) => self.shuffled(|[a, b, c, d]| expand(channels, [d, c, b, a], u8::MAX)),
            (_, false) => self.each_group(|row, x| {
                expand(channels, row[x * channels.len()..].iter().copied(), u8::MAX)
            }),
        }
    }

    fn shuffled<const N: usize>(&self, shuffle: impl Fn([u8; N]) -> Rgba8) -> Result<Image<Rgba8>> {
        self.each_row(|groups, row| {
            for (group, &bytes) in groups.iter_mut().zip(row.as_chunks().0) {
                *group = shuffle(bytes);
            }
        })
    }
}

/// Conversion to RGB, and final expansion to RGBA.
#[inline]
fn expand<T: Copy + Default>(
    channels: &[Channel],
    elements: impl IntoIterator<Item = T>,
    one: T,
) -> [T; 4] {
    let mut colour = [T::default(), T::default(), T::default(), one];
    for (&channel, element) in channels.iter().zip(elements) {
        match channel {
            Channel::Luminance => colour[..3].fill(element),
            _ => colour[channel as usize] = element,
        }
    }
    colour
}
