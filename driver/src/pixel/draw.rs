//! DrawPixels, CopyPixels and Bitmap (3.6.4, 3.7, 4.3.1, 4.3.3).
//!
//! The host finds the group that each visible pixel takes, so any zoom follows the specification's
//! rule exactly and what lies outside the scissor box costs nothing. The device then makes the
//! fragments, from a rectangle with one texel for each. Where the samples of a pixel take different
//! groups, each has a rectangle of its own.

use alloc::{sync::Arc, vec::Vec};

use isa::field::Number;
use isa::multisample::{SampleCount, SampleOffset};
use num_traits::Float;

use super::format::{Encoding, Format};
use super::image::{Image, Rgba8, size};
use super::picture::Purpose;
use super::store::Unpacked;
use super::unpack::Groups;
use super::{Pixels, Source, depth_stencil};
use crate::{Context, Enum, Error, Result, gl};

/// Programs put bitmaps on whole coordinates, which transformation may miss by a little. One that
/// falls short by less than this many pixels is not moved a whole pixel for it.
const SNAP: f32 = 1.0 / 1024.0;

/// The pixels along one axis that an image covers.
#[derive(PartialEq)]
struct Footprint {
    first: u32,
    /// The group that each one takes.
    groups: Vec<usize>,
}

impl Footprint {
    /// For `length` groups from `origin` on, each `zoom` pixels wide, within `start..end`. A pixel
    /// takes the group in which its centre lies, or on whose lower boundary.
    fn new(origin: f64, zoom: f64, length: usize, [start, end]: [u32; 2]) -> Self {
        let far = origin + zoom * length as f64;
        let first_from = |edge: f64| (Float::ceil(edge - 0.5) as u32).clamp(start, end.max(start));
        let pixels = first_from(origin.min(far))..first_from(origin.max(far));
        let group = |pixel: u32| {
            let place = (f64::from(pixel) + 0.5 - origin) / zoom;
            let group = if zoom > 0.0 { Float::floor(place) } else { Float::ceil(place) - 1.0 };
            (group as usize).min(length - 1)
        };
        Self { first: pixels.start, groups: pixels.map(group).collect() }
    }
}

impl Context {
    /// Draws each group's `texel`, with the image's lower left corner at `origin`.
    fn rasterize<T: Copy + Default>(
        &mut self,
        image: &Image<T>,
        origin: [f32; 2],
        zoom: [f32; 2],
        purpose: Purpose,
        texel: impl Fn(T) -> Rgba8,
    ) -> Result {
        let area = self.writable_area();
        let footprints = |offset: &[i32; 2]| {
            [0, 1].map(|axis| {
                let aside = f64::from(offset[axis]) / f64::from(1 << SampleOffset::FRACTION);
                let limits = [area.start[axis], area.end[axis]];
                Footprint::new(
                    f64::from(origin[axis]) - aside,
                    zoom[axis].into(),
                    image.size[axis],
                    limits,
                )
            })
        };
        let offsets = self.sample_count().map_or(&[[0; 2]][..], SampleCount::offsets);
        let each: Vec<_> = offsets.iter().map(footprints).collect();
        for (sample, own @ [columns, rows]) in each.iter().enumerate() {
            if each[..sample].contains(own) {
                continue;
            }
            let dropped = core::array::from_fn(|other| each.get(other).is_some_and(|it| it != own));
            let size = [columns.groups.len(), rows.groups.len()];
            self.draw_picture([columns.first, rows.first], size, purpose, dropped, |x, y| {
                texel(image.row(rows.groups[y], 0)[columns.groups[x]])
            })?;
        }
        Ok(())
    }

    /// Whether a rectangle at the raster position makes fragments. If it is fed back instead, it
    /// is as this token.
    fn reaches_fragments(&mut self, token: Enum) -> bool {
        if self.raster.valid {
            self.feed_back_raster_position(token);
        }
        self.raster.valid && self.draws_to_device()
    }

    fn check_drawable(&self, format: Format) -> Result {
        Error::InvalidOperation
            .unless(self.draw.as_ref().is_none_or(|it| format.is_in(it.visual())))
    }

    /// Transfers groups and draws them, as if so many columns and rows had been `skipped` from the
    /// raster position on.
    fn draw_groups(&mut self, groups: &Groups, skipped: [usize; 2]) -> Result {
        let zoom = self.pixel.zoom.0;
        let origin = [0, 1].map(|i| self.raster.window[i] + zoom[i] * skipped[i] as f32);
        match groups {
            Groups::Depths(depths) => {
                let texel = |depth| depth_stencil::texel(depth, 0);
                self.rasterize(&self.transfer_depths(depths), origin, zoom, Purpose::Depths, texel)
            }
            Groups::Stencils(stencils) => {
                let texel = |index| depth_stencil::texel(0.0, index);
                self.rasterize(
                    &self.transfer_stencils(stencils),
                    origin,
                    zoom,
                    Purpose::Stencils,
                    texel,
                )
            }
            Groups::DepthStencils(pairs) => {
                let words = self.transfer_depth_stencils(pairs);
                [Purpose::Stencils, Purpose::BareDepths].into_iter().try_for_each(|purpose| {
                    self.rasterize(&words, origin, zoom, purpose, u32::to_le_bytes)
                })
            }
            _ => match self.transfer_colours(groups, 2)? {
                Some(colours) => {
                    self.rasterize(&colours.bytes(), origin, zoom, Purpose::Colours, |colour| {
                        colour
                    })
                }
                None => Ok(()),
            },
        }
    }
}

/// The width and the height of a group, in pixels.
pub(crate) struct Zoom(pub [f32; 2]);

impl Default for Zoom {
    fn default() -> Self {
        Self([1.0; 2])
    }
}

commands!(
    /// Sets the width and the height that each group of a pixel rectangle is drawn with.
    #[listed]
    pub fn pixel_zoom(&mut self, x: f32, y: f32) -> Result {
        self.pixel.zoom = Zoom([x, y]);
        Ok(())
    }

    /// Draws an image at the raster position.
    #[client]
    pub fn draw_pixels(&mut self, sides: [i32; 2], pixels: Pixels) -> Result {
        let encoding = Encoding::new(pixels.format, pixels.kind);
        let image = self.unpack(encoding, &sides, usize::MAX, pixels.data);
        self.draw_unpacked(pixels.format, image)
    }

    #[listed]
    fn draw_unpacked(&mut self, format: Enum, image: Result<Unpacked>) -> Result {
        let image = image?;
        self.check_drawable(Format::new(format)?)?;
        match (self.reaches_fragments(gl::DRAW_PIXEL_TOKEN), image.groups) {
            (true, Some(groups)) => self.draw_groups(&groups, [0; 2]),
            _ => Ok(()),
        }
    }

    /// Draws part of the read surface's `COLOR`, `DEPTH`, `STENCIL` or `DEPTH_STENCIL_NV` at the
    /// raster position.
    #[listed]
    pub fn copy_pixels(&mut self, corner: [i32; 2], sides: [i32; 2], buffer: Enum) -> Result {
        let size = size([sides[0], sides[1], 1])?;
        let format = match buffer {
            gl::COLOR => Format::RGBA,
            gl::DEPTH => Format::Depth,
            gl::STENCIL => Format::Stencil,
            gl::DEPTH_STENCIL_NV => Format::DepthStencil,
            _ => return Err(Error::InvalidEnum),
        };
        let part = self.part_to_read(format, corner, size)?;
        self.check_drawable(format)?;
        if !self.reaches_fragments(gl::COPY_PIXEL_TOKEN) {
            return Ok(());
        }
        self.draw_groups(&self.read_groups(format, part.corner, part.size)?, part.skipped)
    }

    /// Draws a bitmap with its `origin` at the raster position, and then moves that by `advance`.
    #[client]
    pub fn bitmap(
        &mut self,
        sides: [i32; 2],
        origin: [f32; 2],
        advance: [f32; 2],
        data: Option<&dyn Source>,
    ) -> Result {
        let bits = size([sides[0], sides[1], 1]).and_then(|size| match data {
            Some(data) => self.packed(Encoding::BITS, size, 2, data)?.words(|bit| bit != 0),
            None => Ok(Image::default()),
        });
        self.draw_bits(bits.map(Arc::new), origin, advance)
    }

    #[listed]
    fn draw_bits(
        &mut self,
        bits: Result<Arc<Image<bool>>>,
        origin: [f32; 2],
        advance: [f32; 2],
    ) -> Result {
        let bits = bits?;
        if self.reaches_fragments(gl::BITMAP_TOKEN) {
            let mut corner = [0, 1].map(|axis| self.raster.window[axis] - origin[axis]);
            if self.sample_count().is_none() {
                corner = corner.map(|at| Float::floor(at + SNAP));
            }
            let texel = |bit| [if bit { u8::MAX } else { 0 }; 4];
            self.rasterize(&bits, corner, Zoom::default().0, Purpose::Mask, texel)?;
        }
        if self.raster.valid {
            self.raster.window.iter_mut().zip(advance).for_each(|(at, step)| *at += step);
        }
        Ok(())
    }
);
