//! Where the groups of an image lie in client memory (3.6.4).

use core::ops::Range;

use super::format::{Encoding, Type};
use super::image::Size;
use super::store::Storage;
use crate::{Error, Result};

/// Client memory that a command reads an image from.
///
/// An image's length depends on the pixel storage modes, so a command asks for it only once its
/// arguments have passed their checks.
pub trait Source {
    /// The first `length` bytes, if there are so many.
    fn bytes(&self, length: usize) -> Option<&[u8]>;
}

/// Client memory that a command writes an image to.
pub trait Destination {
    /// The first `length` bytes, if there are so many.
    fn bytes_mut(&mut self, length: usize) -> Option<&mut [u8]>;
}

impl<T: AsRef<[u8]>> Source for T {
    fn bytes(&self, length: usize) -> Option<&[u8]> {
        self.as_ref().get(..length)
    }
}

impl<T: AsMut<[u8]>> Destination for T {
    fn bytes_mut(&mut self, length: usize) -> Option<&mut [u8]> {
        self.as_mut().get_mut(..length)
    }
}

/// An image's encoding and addresses. Every row lies within `length` bytes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Placement {
    pub encoding: Encoding,
    pub size: Size,
    pub length: usize,
    swap_bytes: bool,
    lsb_first: bool,
    start: usize,
    /// The bits before a bitmap's first group in each row's first byte.
    first_bit: usize,
    row_bytes: usize,
    row_stride: usize,
    layer_stride: usize,
}

const BYTE: usize = u8::BITS as usize;

impl Placement {
    /// Applies the storage modes. An image that no address space could hold is out of memory.
    pub fn new(storage: &Storage, encoding: Encoding, size: Size) -> Result<Self> {
        // Products of three 31-bit numbers and a group's size fit in 128 bits.
        let [width, height, depth] = size.map(|length| length as u128);
        let given_or = |given: i32, natural| if given > 0 { given as u128 } else { natural };
        let (bits, byte) = (encoding.group_bits() as u128, BYTE as u128);
        let row_stride = (given_or(storage.row_length, width) * bits)
            .div_ceil(byte)
            .next_multiple_of(storage.alignment as u128);
        let layer_stride = row_stride * given_or(storage.image_height, height);
        let skipped_bits = storage.skip_pixels as u128 * bits;
        let start = storage.skip_images as u128 * layer_stride
            + storage.skip_rows as u128 * row_stride
            + skipped_bits / byte;
        let row_bytes = (skipped_bits % byte + width * bits).div_ceil(byte);
        let length = if size.contains(&0) {
            0
        } else {
            start + (depth - 1) * layer_stride + (height - 1) * row_stride + row_bytes
        };
        Ok(Self {
            encoding,
            size,
            length: isize::try_from(length).map_err(|_| Error::OutOfMemory)? as usize,
            swap_bytes: storage.swap_bytes,
            lsb_first: storage.lsb_first,
            start: start as usize,
            first_bit: (skipped_bits % byte) as usize,
            row_bytes: row_bytes as usize,
            row_stride: row_stride as usize,
            layer_stride: layer_stride as usize,
        })
    }

    /// The bytes of each row of each layer, in order.
    pub fn rows(self) -> impl Iterator<Item = Range<usize>> {
        let [_, height, depth] = self.size;
        let count = if self.length == 0 { 0 } else { height * depth };
        (0..count).map(move |index| {
            let (y, z) = (index % height, index / height);
            let start = self.start + z * self.layer_stride + y * self.row_stride;
            start..start + self.row_bytes
        })
    }

    /// Whether each element is one byte, and if so whether a group's bytes are in reverse order.
    pub fn byte_order_reversed(&self) -> Option<bool> {
        match self.encoding.kind {
            Type::Unsigned(1) => Some(false),
            Type::Packed { widths: [8, 8, 8, 8], reversed } => Some(reversed == self.big_endian()),
            _ => None,
        }
    }

    /// Whether each element is a float as the host has them.
    pub fn has_native_floats(&self) -> bool {
        self.encoding.kind == Type::Float && !self.swap_bytes
    }

    fn big_endian(&self) -> bool {
        self.swap_bytes != cfg!(target_endian = "big")
    }

    fn bit(&self, index: usize) -> (usize, u8) {
        let (byte, bit) = ((self.first_bit + index) / BYTE, (self.first_bit + index) % BYTE);
        (byte, if self.lsb_first { 0x01 << bit } else { 0x80 >> bit })
    }

    /// Word `index` of `row`.
    #[inline]
    pub fn load(&self, row: &[u8], index: usize) -> u32 {
        if self.encoding.kind == Type::Bitmap {
            let (byte, mask) = self.bit(index);
            return u32::from(row[byte] & mask != 0);
        }
        let length = self.encoding.kind.word_bytes();
        let bytes = row[index * length..][..length].iter();
        let append = |word: u32, &byte| word << u8::BITS | u32::from(byte);
        if self.big_endian() { bytes.fold(0, append) } else { bytes.rfold(0, append) }
    }

    /// Replaces word `index` of `row`.
    #[inline]
    pub fn store(&self, row: &mut [u8], index: usize, word: u32) {
        if self.encoding.kind == Type::Bitmap {
            let (byte, mask) = self.bit(index);
            row[byte] = if word == 0 { row[byte] & !mask } else { row[byte] | mask };
            return;
        }
        let length = self.encoding.kind.word_bytes();
        let bytes = &mut row[index * length..][..length];
        bytes.copy_from_slice(&word.to_le_bytes()[..length]);
        if self.big_endian() {
            bytes.reverse();
        }
    }
}
