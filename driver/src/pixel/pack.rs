//! Places images in client memory, from the conversion to luminance on (4.3.2).

use super::format::{Channel, Encoding, Format, Type};
use super::image::{Image, Rgba, Rgba8, Size, quantize, widen};
use super::placement::{Destination, Placement};
use super::store::Storage;
use crate::{Error, Result};

/// Room for an image in client memory. Bytes and bits between its rows are never written.
pub(crate) struct Packer<'a> {
    placement: Placement,
    bytes: &'a mut [u8],
}

impl<'a> Packer<'a> {
    /// Finds room in `destination`. Memory that is too short is an invalid operation.
    pub fn new(
        storage: &Storage,
        encoding: Encoding,
        size: Size,
        destination: &'a mut dyn Destination,
    ) -> Result<Self> {
        let placement = Placement::new(storage, encoding, size)?;
        let bytes = destination.bytes_mut(placement.length).ok_or(Error::InvalidOperation)?;
        Ok(Self { placement, bytes })
    }

    fn each_row<T: Copy + Default>(self, image: &Image<T>, write: impl Fn(&mut [u8], &[T])) {
        debug_assert_eq!(image.size, self.placement.size);
        for (groups, row) in image.rows().zip(self.placement.rows()) {
            write(&mut self.bytes[row], groups);
        }
    }

    fn each_group<T: Copy + Default>(self, image: &Image<T>, write: impl Fn(&mut [u8], usize, T)) {
        self.each_row(image, |row, groups| {
            groups.iter().enumerate().for_each(|(x, &group)| write(row, x, group));
        });
    }

    /// Stores each group's `word`, for formats with one element in a group.
    pub fn words<T: Copy + Default>(self, image: &Image<T>, word: impl Fn(Type, T) -> u32) {
        let placement = self.placement;
        self.each_group(image, |row, x, group| {
            placement.store(row, x, word(placement.encoding.kind, group));
        });
    }

    /// Stores colours that are bytes.
    pub fn bytes(self, image: &Image<Rgba8>) {
        use Channel::{Alpha, Blue, Green, Red};
        match (self.channels(), self.placement.byte_order_reversed()) {
            ([Red, Green, Blue, Alpha], Some(false)) => {
                self.each_row(image, |row, groups| row.copy_from_slice(groups.as_flattened()));
            }
            ([Blue, Green, Red, Alpha], Some(false)) => {
                self.shuffled(image, |[r, g, b, a]| [b, g, r, a]);
            }
            ([Red, Green, Blue], Some(_)) => self.shuffled(image, |[r, g, b, _]| [r, g, b]),
            ([Blue, Green, Red], Some(_)) => self.shuffled(image, |[r, g, b, _]| [b, g, r]),
            _ => self.clamped(image, widen),
        }
    }

    /// Stores colours, clamped to [0, 1].
    pub fn colours(self, image: &Image<Rgba>) {
        self.clamped(image, |colour| colour);
    }

    /// Stores values whose range is not [0, 1], limited only by what the type can hold.
    pub fn unclamped(self, image: &Image<Rgba>) {
        let field = |element: f64, mask: u32| quantize(element as f32, mask as usize) as u32;
        self.elements(image, |group| group.map(f64::from), Type::component_word, field);
    }

    /// Stores counts as integers, which saturate.
    pub fn counts(self, image: &Image<[u32; 4]>) {
        let field = |count: f64, mask: u32| (count as u32).min(mask);
        self.elements(image, |group| group.map(f64::from), Type::count_word, field);
    }

    fn clamped<T: Copy + Default>(self, image: &Image<T>, colour: impl Fn(T) -> Rgba) {
        self.elements(
            image,
            |group| colour(group).map(f64::from),
            |kind, element| kind.component_word(element.clamp(0.0, 1.0)),
            |element, mask| quantize(element as f32, mask as usize) as u32,
        );
    }

    /// Stores each element as a `word`, or for packed types as a `field` within a mask.
    fn elements<T: Copy + Default>(
        self,
        image: &Image<T>,
        components: impl Fn(T) -> [f64; 4],
        word: impl Fn(Type, f64) -> u32,
        field: impl Fn(f64, u32) -> u32,
    ) {
        let (placement, channels) = (self.placement, self.channels());
        self.each_group(image, |row, x, group| {
            let components = components(group);
            let elements = channels.iter().map(|&channel| match channel {
                Channel::Luminance => components[..3].iter().sum(),
                _ => components[channel as usize],
            });
            match placement.encoding.kind {
                Type::Packed { widths, reversed } => {
                    let fields = elements.zip(Type::fields(widths, reversed));
                    let bits = fields.map(|(element, (shift, mask))| field(element, mask) << shift);
                    placement.store(row, x, bits.sum());
                }
                kind => {
                    for (index, element) in (x * channels.len()..).zip(elements) {
                        placement.store(row, index, word(kind, element));
                    }
                }
            }
        });
    }

    fn shuffled<const N: usize>(self, image: &Image<Rgba8>, shuffle: impl Fn(Rgba8) -> [u8; N]) {
        self.each_row(image, |row, groups| {
            for (bytes, &group) in row.as_chunks_mut().0.iter_mut().zip(groups) {
                *bytes = shuffle(group);
            }
        });
    }

    fn channels(&self) -> &'static [Channel] {
        match self.placement.encoding.format {
            Format::Colour(channels) => channels,
            Format::Vector(vector, _) => vector.channels(),
            _ => &[],
        }
    }
}
