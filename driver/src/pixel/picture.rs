//! Hands the device an image that has one texel for each fragment.

use isa::memory::{BLOCK_BYTES, LevelLayout};
use isa::multisample::MAX_SAMPLES;
use isa::shading::{Dimensions, Role, Sampler};
use isa::state::{Operations, Rectangle, Stencil, StencilAction, WriteMask};

use super::image::{Image, Rgba8, Size};
use crate::device::Block;
use crate::draw::PixelQuad;
use crate::texture::arrange;
use crate::{Context, Result};

/// Larger pictures are drawn in pieces, so that any fits in the device memory that is left.
const PIECE_SIDE: usize = 256;

/// What a picture's texels are.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    /// The fragments' primary colours.
    Colours,
    /// Those with no alpha make no fragment.
    Mask,
    /// The fragments' depths.
    Depths,
    /// Stencil values, which pass through the scissor test and the mask alone (4.3.1).
    Stencils,
    /// Depths that do likewise, as those of NV_packed_depth_stencil do.
    BareDepths,
    /// Colours that do likewise (4.2.4).
    Accumulated,
}

impl Purpose {
    /// The sampler's role, and the operations that stand in for the usual way of a fragment.
    fn treatment(self, allowed: WriteMask) -> (Role, Option<Operations>) {
        let (plain, nothing) = (Operations::PLAIN, WriteMask::default());
        match self {
            Self::Colours => (Role::Primary, None),
            Self::Mask => (Role::Mask, None),
            Self::Depths => (Role::Depth, None),
            Self::Stencils => {
                let stencil = Stencil { on_pass: StencilAction::Replace, ..plain.stencil };
                let mask = WriteMask { stencil: allowed.stencil, ..nothing };
                (Role::Stencil, Some(Operations { stencil, mask, ..plain }))
            }
            Self::BareDepths => {
                let mask = WriteMask { depth: allowed.depth, ..nothing };
                (Role::Depth, Some(Operations { mask, ..plain }))
            }
            Self::Accumulated => {
                let mask = WriteMask { colour: allowed.colour, ..nothing };
                (Role::Primary, Some(Operations { mask, ..plain }))
            }
        }
    }
}

impl Context {
    /// The pixels of the draw surface that pass the scissor test.
    pub(crate) fn writable_area(&self) -> Rectangle {
        let (width, height) = self.draw.as_ref().map_or((0, 0), |surface| surface.size());
        let Rectangle { start, end } = self.scissor_area();
        Rectangle { start, end: [end[0].min(width), end[1].min(height)] }
    }

    /// Draws a picture with its lower left pixel at `corner`, to all but the `dropped` samples.
    /// `texel` takes a column and a row.
    pub(crate) fn draw_picture(
        &mut self,
        corner: [u32; 2],
        [width, height]: [usize; 2],
        purpose: Purpose,
        dropped: [bool; MAX_SAMPLES],
        texel: impl Fn(usize, usize) -> Rgba8,
    ) -> Result {
        let (role, operations) = purpose.treatment(self.write_mask());
        let starts = |length: usize| (0..length).step_by(PIECE_SIDE);
        for (left, bottom) in starts(height).flat_map(|y| starts(width).map(move |x| (x, y))) {
            let size = [width - left, height - bottom].map(|rest| rest.min(PIECE_SIDE));
            let mut piece = Image::new([size[0], size[1], 1])?;
            for (y, row) in (bottom..).zip(piece.rows_mut()) {
                (left..).zip(row).for_each(|(x, group)| *group = texel(x, y));
            }
            let (sampler, block) = self.upload_picture(&piece)?;
            let start = [corner[0] as usize + left, corner[1] as usize + bottom];
            let corners =
                [[0; 2], size].map(|at| [0, 1].map(|axis| (start[axis] + at[axis]) as f32));
            let used = size.map(|side| side as f32 / side.next_power_of_two() as f32);
            let coordinates = [[0.0; 2], used];
            self.draw_rectangle(PixelQuad {
                corners,
                coordinates,
                sampler,
                role,
                block,
                operations,
                dropped,
            })?;
        }
        Ok(())
    }

    /// Copies an image into the corner of a new texture whose sides are powers of two.
    fn upload_picture(&self, texels: &Image<Rgba8>) -> Result<(Sampler, Block)> {
        let size_log2 = texels.size.map(|side| side.next_power_of_two().ilog2());
        let dimensions = Dimensions::Two;
        let layout = LevelLayout::new(size_log2, dimensions.count(), false);
        // The blocks past the image's last texel are never sampled.
        let last = layout.offset(texels.size.map(|side| side as i32 - 1));
        let length = (last + 1).next_multiple_of(BLOCK_BYTES) as usize;
        let bytes = arrange(texels, Size::default(), layout, 0..length)?;

        let mut queue = self.gpu.queue();
        let block = queue.allocate(length)?;
        queue.write(&block, 0, &bytes)?;
        let mut sampler = Sampler { size_log2, dimensions, ..Sampler::default() };
        sampler.levels[0] = block.address() / BLOCK_BYTES;
        Ok((sampler, block))
    }
}
