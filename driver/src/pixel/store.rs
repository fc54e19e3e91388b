//! The pixel storage modes (3.6.1), and the way that commands reach client memory through them.

use alloc::{borrow::Cow, sync::Arc};

use num_traits::Float;

use super::format::Encoding;
use super::image::{Image, Rgba, Size, size};
use super::pack::Packer;
use super::unpack::{Groups, Packed};
use super::{Destination, Source};
use crate::command::Plain;
use crate::state::Variable;
use crate::{Context, Enum, Error, Result, gl};

/// The storage modes for one direction (tables 3.1 and 4.5).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Storage {
    pub swap_bytes: bool,
    pub lsb_first: bool,
    pub row_length: i32,
    pub skip_rows: i32,
    pub skip_pixels: i32,
    pub alignment: i32,
    pub image_height: i32,
    pub skip_images: i32,
}

impl Default for Storage {
    fn default() -> Self {
        Self {
            swap_bytes: false,
            lsb_first: false,
            row_length: 0,
            skip_rows: 0,
            skip_pixels: 0,
            alignment: 4,
            image_height: 0,
            skip_images: 0,
        }
    }
}

impl Storage {
    fn is_valid(&self) -> bool {
        let counts = [
            self.row_length,
            self.skip_rows,
            self.skip_pixels,
            self.image_height,
            self.skip_images,
        ];
        counts.iter().all(|&count| count >= 0) && matches!(self.alignment, 1 | 2 | 4 | 8)
    }

    /// The modes that count for an image with so many dimensions.
    pub fn for_dimensions(self, dimensions: usize) -> Self {
        if dimensions < 3 { Self { image_height: 0, skip_images: 0, ..self } } else { self }
    }
}

/// An image in client memory that a command is to read.
#[derive(Clone, Copy)]
pub struct Pixels<'a> {
    /// What its groups hold, such as `gl::RGBA`.
    pub format: Enum,
    /// Its elements' type, such as `gl::UNSIGNED_BYTE`.
    pub kind: Enum,
    /// Its memory. `None` is C's null pointer.
    pub data: Option<&'a dyn Source>,
}

impl<'a> Pixels<'a> {
    /// An image of this format and type in `data`.
    pub fn new(format: Enum, kind: Enum, data: &'a dyn Source) -> Self {
        Self { format, kind, data: Some(data) }
    }

    pub(crate) fn colour_encoding(&self) -> Result<Encoding> {
        Encoding::of_colours(self.format, self.kind)
    }
}

/// An image that has been taken from the client or the framebuffer, as a display list keeps it.
#[derive(Clone, Debug)]
pub(crate) struct Unpacked {
    pub size: Size,
    /// None for a null pointer, and for an image so large that its command will refuse it.
    pub groups: Option<Arc<Groups>>,
}

impl Plain for Unpacked {}

impl Unpacked {
    /// Its colour groups, or zeros if it has none.
    pub fn colours(&self) -> Result<Cow<'_, Image<Rgba>>> {
        match self.groups.as_deref() {
            Some(Groups::Colours(colours)) => Ok(colours.floats()),
            _ => Image::new(self.size).map(Cow::Owned),
        }
    }

    /// Checks `sides`, and `takes` the groups unless one is longer than `limit`.
    pub fn new(
        sides: &[i32],
        limit: usize,
        take: impl FnOnce(Size) -> Result<Option<Groups>>,
    ) -> Result<Self> {
        let size = size(core::array::from_fn(|axis| sides.get(axis).copied().unwrap_or(1)))?;
        let groups = if size.iter().all(|&side| side <= limit) { take(size)? } else { None };
        Ok(Self { size, groups: groups.map(Arc::new) })
    }
}

impl Context {
    /// Finds an image with so many dimensions in client memory.
    pub(crate) fn packed<'a>(
        &self,
        encoding: Encoding,
        size: Size,
        dimensions: usize,
        data: &'a dyn Source,
    ) -> Result<Packed<'a>> {
        Packed::new(&self.pixel.unpack.for_dimensions(dimensions), encoding, size, data)
    }

    /// Takes an image with these `sides` from client memory, unless one is longer than `limit`.
    /// An error in the `encoding` is passed on, for a display list to keep.
    pub(crate) fn unpack(
        &self,
        encoding: Result<Encoding>,
        sides: &[i32],
        limit: usize,
        data: Option<&dyn Source>,
    ) -> Result<Unpacked> {
        let encoding = encoding?;
        Unpacked::new(sides, limit, |size| {
            data.map(|data| self.packed(encoding, size, sides.len(), data)?.groups()).transpose()
        })
    }

    /// Finds room in client memory for an image with these `sides`.
    pub(crate) fn packer<'a>(
        &self,
        encoding: Encoding,
        sides: &[usize],
        data: &'a mut dyn Destination,
    ) -> Result<Packer<'a>> {
        let size = core::array::from_fn(|axis| sides.get(axis).copied().unwrap_or(1));
        Packer::new(&self.pixel.pack.for_dimensions(sides.len()), encoding, size, data)
    }
}

/// A number that `PixelStore` or `PixelTransfer` was given, as one kind of parameter.
pub(super) trait FromNumber {
    fn from_number(number: f64) -> Self;
}

impl FromNumber for bool {
    fn from_number(number: f64) -> Self {
        number != 0.0
    }
}

impl FromNumber for i32 {
    fn from_number(number: f64) -> Self {
        Float::round(number) as Self
    }
}

impl FromNumber for f32 {
    fn from_number(number: f64) -> Self {
        number as Self
    }
}

/// Declares parameters once, for the state table and for a function that sets them by name.
macro_rules! parameters {
    ($set:ident, $groups:expr, $adapt:path; $($name:ident: ($($field:tt)+),)*) => {
        pub(crate) const VARIABLES: &[Variable] =
            &[$($adapt(value!(gl::$name, $groups, $($field)+))),*];

        fn $set(context: &mut Context, name: Enum, number: f64) -> Result {
            match name {
                $(gl::$name => context.$($field)+ = FromNumber::from_number(number),)*
                _ => return Err(Error::InvalidEnum),
            }
            Ok(())
        }
    };
}
pub(super) use parameters;

parameters! {
    set_storage, gl::CLIENT_PIXEL_STORE_BIT, Variable::client;
    UNPACK_SWAP_BYTES: (pixel.unpack.swap_bytes),
    UNPACK_LSB_FIRST: (pixel.unpack.lsb_first),
    UNPACK_ROW_LENGTH: (pixel.unpack.row_length),
    UNPACK_SKIP_ROWS: (pixel.unpack.skip_rows),
    UNPACK_SKIP_PIXELS: (pixel.unpack.skip_pixels),
    UNPACK_ALIGNMENT: (pixel.unpack.alignment),
    UNPACK_IMAGE_HEIGHT: (pixel.unpack.image_height),
    UNPACK_SKIP_IMAGES: (pixel.unpack.skip_images),
    PACK_SWAP_BYTES: (pixel.pack.swap_bytes),
    PACK_LSB_FIRST: (pixel.pack.lsb_first),
    PACK_ROW_LENGTH: (pixel.pack.row_length),
    PACK_SKIP_ROWS: (pixel.pack.skip_rows),
    PACK_SKIP_PIXELS: (pixel.pack.skip_pixels),
    PACK_ALIGNMENT: (pixel.pack.alignment),
    PACK_IMAGE_HEIGHT: (pixel.pack.image_height),
    PACK_SKIP_IMAGES: (pixel.pack.skip_images),
}

commands!(
    /// Sets a pixel storage mode.
    #[immediate]
    pub fn pixel_store(&mut self, name: Enum, value: f64) -> Result {
        let before = (self.pixel.unpack, self.pixel.pack);
        set_storage(self, name, value)?;
        if !(self.pixel.unpack.is_valid() && self.pixel.pack.is_valid()) {
            (self.pixel.unpack, self.pixel.pack) = before;
            return Err(Error::InvalidValue);
        }
        Ok(())
    }
);
