//! Reads the framebuffer (4.3.2), for ReadPixels and for the commands that copy from it.

use core::ops::Range;

use isa::field::Field;
use isa::format::DEPTH_ONE;
use isa::memory::{DepthStencil, row_bytes};

use super::Destination;
use super::depth_stencil::DepthStencils;
use super::format::{Encoding, Format};
use super::image::{Image, Rgba8, Size, size};
use super::pack::Packer;
use super::store::{Storage, Unpacked};
use super::unpack::{Colours, Groups};
use crate::{Context, Enum, Error, Result, Surface};

/// The part of `length` pixels from `start` on that lies within `0..side`, counted from `start`.
fn within(start: i32, length: usize, side: u32) -> Range<usize> {
    let from_start = |edge: u32| (i64::from(edge) - i64::from(start)).clamp(0, length as i64);
    from_start(0) as usize..from_start(side) as usize
}

/// The part of a rectangle that is read.
pub(super) struct Part {
    pub corner: [i32; 2],
    pub size: Size,
    /// The rectangle's columns and rows before it.
    pub skipped: [usize; 2],
    /// Its size after the transfer.
    transferred: Size,
    /// The whole rectangle's width after the transfer.
    row: usize,
}

impl Part {
    /// The storage modes that put it where `whole` would have it.
    fn storage(&self, whole: Storage) -> Storage {
        Storage {
            row_length: if whole.row_length > 0 { whole.row_length } else { self.row as i32 },
            skip_pixels: whole.skip_pixels.saturating_add(self.skipped[0] as i32),
            skip_rows: whole.skip_rows.saturating_add(self.skipped[1] as i32),
            ..whole
        }
    }
}

impl Context {
    /// The surface to read, if it has the buffer that `format` comes from.
    fn readable(&self, format: Format) -> Result<&Surface> {
        self.read
            .as_ref()
            .filter(|surface| format.is_in(surface.visual()))
            .ok_or(Error::InvalidOperation)
    }

    /// The stored pixels of a rectangle of the buffer that `format` comes from. Those outside the
    /// surface are zeros.
    pub(crate) fn read_stored(
        &self,
        format: Format,
        [x, y]: [i32; 2],
        size: Size,
    ) -> Result<Image<Rgba8>> {
        let buffers = self.readable(format)?.buffers();
        let mut image = Image::<Rgba8>::new(size)?;
        let (columns, rows) =
            (within(x, size[0], buffers.width), within(y, size[1], buffers.height));
        if columns.is_empty() || rows.is_empty() {
            return Ok(image);
        }
        // A pixel's depth and stencil are those of its first sample.
        let (block, step) = match format {
            Format::Depth | Format::Stencil | Format::DepthStencil => {
                (&buffers.depth_stencil, buffers.depth_rows())
            }
            _ => (buffers.colour(self.read_buffer_choice()), 1),
        };
        let (left, bottom) = (x.max(0) as usize, y.max(0) as u32);
        let wanted = bottom * step..(bottom + rows.len() as u32) * step;
        let stored = buffers.read_rows(&mut self.gpu.queue(), block, wanted)?;
        for (row, bytes) in rows.zip(stored.chunks((row_bytes(buffers.width) * step) as usize)) {
            let pixels = &bytes.as_chunks().0[left..][..columns.len()];
            image.row_mut(row, 0)[columns.clone()].copy_from_slice(pixels);
        }
        Ok(image)
    }

    /// The groups of a rectangle of the buffer that `format` comes from.
    pub(crate) fn read_groups(
        &self,
        format: Format,
        corner: [i32; 2],
        size: Size,
    ) -> Result<Groups> {
        let stored = self.read_stored(format, corner, size)?;
        let each =
            |part: fn(DepthStencil) -> f64| stored.map(|pixel| part(DepthStencil::unpack(&pixel)));
        Ok(match format {
            Format::Depth => {
                Groups::Depths(each(|pixel| f64::from(pixel.depth) / f64::from(DEPTH_ONE)))
            }
            Format::Stencil => Groups::Stencils(each(|pixel| pixel.stencil.into())),
            Format::DepthStencil => {
                Groups::DepthStencils(DepthStencils::new(&stored.map(u32::from_le_bytes)))
            }
            _ => Groups::Colours(Colours::Bytes(stored)),
        })
    }

    /// Takes colours with these `sides` from the read buffer, unless one is longer than `limit`.
    pub(crate) fn copied(&self, corner: [i32; 2], sides: &[i32], limit: usize) -> Result<Unpacked> {
        Unpacked::new(sides, limit, |size| self.read_groups(Format::RGBA, corner, size).map(Some))
    }

    /// What of a rectangle lies within the surface. A convolution needs all of it.
    pub(super) fn part_to_read(
        &self,
        format: Format,
        [x, y]: [i32; 2],
        size: Size,
    ) -> Result<Part> {
        let (width, height) = self.readable(format)?.size();
        if matches!(format, Format::Colour(_)) && self.pixel.convolution.enabled(2).is_some() {
            let transferred = self.transferred_size(size, 2);
            return Ok(Part {
                corner: [x, y],
                size,
                skipped: [0; 2],
                transferred,
                row: transferred[0],
            });
        }
        let (columns, rows) = (within(x, size[0], width), within(y, size[1], height));
        let (corner, cut) = ([x.max(0), y.max(0)], [columns.len(), rows.len(), 1]);
        Ok(Part {
            corner,
            size: cut,
            skipped: [columns.start, rows.start],
            transferred: cut,
            row: size[0],
        })
    }
}

commands!(
    /// Returns a rectangle of the framebuffer. Unless a convolution is on, the memory of pixels
    /// outside the surface is left as it is.
    #[immediate]
    pub fn read_pixels(
        &mut self,
        corner: [i32; 2],
        sides: [i32; 2],
        format: Enum,
        kind: Enum,
        data: &mut dyn Destination,
    ) -> Result {
        let (whole, encoding) = (size([sides[0], sides[1], 1])?, Encoding::new(format, kind)?);
        Error::InvalidOperation.unless(encoding.format != Format::ColourIndex)?;
        let part = self.part_to_read(encoding.format, corner, whole)?;
        let groups = self.read_groups(encoding.format, part.corner, part.size)?;
        let storage = part.storage(self.pixel.pack.for_dimensions(2));
        let packer = Packer::new(&storage, encoding, part.transferred, data)?;
        match &groups {
            Groups::Depths(depths) => packer
                .words(&self.transfer_depths(depths), |kind, depth| kind.component_word(depth)),
            Groups::Stencils(stencils) => packer
                .words(&self.transfer_stencils(stencils), |kind, index| kind.index_word(index)),
            Groups::DepthStencils(pairs) => {
                packer.words(&self.transfer_depth_stencils(pairs), |_, word| word)
            }
            _ => match self.transfer_colours(&groups, 2)?.as_deref() {
                Some(Colours::Bytes(image)) => packer.bytes(image),
                Some(Colours::Floats(image)) => packer.colours(image),
                None => {}
            },
        }
        Ok(())
    }
);
