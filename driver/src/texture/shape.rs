//! The size and the format of one image of a texture, and the room that it takes on the device.

use core::ops::Range;

use isa::memory::{BLOCK_BYTES, LevelLayout, PIXEL_BYTES};

use super::format::Internal;
use super::s3tc::BLOCK_SIDE;
use super::target::Target;
use crate::pixel::image::Size;
use crate::{Error, Result};

/// What GetTexLevelParameter knows of a level, and all that a proxy has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    pub target: Target,
    /// The sides without the border.
    pub size: Size,
    pub border: usize,
    pub internal: Internal,
}

impl Shape {
    /// Checks the sides that an image has with its border (3.8.1), for the level of this number.
    pub fn new(
        target: Target,
        level: usize,
        internal: Internal,
        outer: Size,
        border: usize,
    ) -> Result<Self> {
        let is_allowed = |&side: &usize| {
            side <= target.max_side() >> level
                && (side == 0 || side.is_power_of_two() || target == Target::Rectangle)
        };
        let mut size = outer;
        for side in &mut size[..target.dimensions()] {
            // No texels at all is the null texture, whatever the border.
            let inner = side.checked_sub(2 * border).or((*side == 0).then_some(0));
            *side = inner.filter(is_allowed).ok_or(Error::InvalidValue)?;
        }
        Error::InvalidValue.unless(target != Target::Cube || outer[0] == outer[1])?;
        Ok(Self { target, size, border, internal })
    }

    /// The border's width along each axis.
    pub fn borders(&self) -> Size {
        core::array::from_fn(|axis| if axis < self.target.dimensions() { self.border } else { 0 })
    }

    /// The sides with the border.
    pub fn outer_size(&self) -> Size {
        let borders = self.borders();
        core::array::from_fn(|axis| self.size[axis] + 2 * borders[axis])
    }

    pub fn is_null(&self) -> bool {
        self.size.contains(&0)
    }

    /// The base-2 logarithms of the sides that the device stores.
    pub fn size_log2(&self) -> [u32; 3] {
        self.size.map(|side| side.next_power_of_two().ilog2())
    }

    /// How many mipmaps lie below it in a whole set.
    pub fn levels_below(&self) -> usize {
        self.size_log2().into_iter().fold(0, u32::max) as usize
    }

    /// The shape that the mipmap so many levels below must have.
    pub fn reduced(&self, levels: usize) -> Self {
        Self { size: self.size.map(|side| (side >> levels).max(1)), ..*self }
    }

    /// Whether the two differ at most in the names of formats that are stored alike.
    pub fn is_like(&self, other: &Self) -> bool {
        (self.size, self.border, self.internal.storage)
            == (other.size, other.border, other.internal.storage)
    }

    /// Where the texels would lie on the device if each took a word.
    pub fn layout(&self) -> LevelLayout {
        LevelLayout::new(self.size_log2(), self.target.dimensions(), self.border != 0)
    }

    /// The whole of [`Self::layout`].
    pub fn whole(&self) -> Range<usize> {
        0..usize::try_from(self.layout().bytes()).unwrap_or(usize::MAX)
    }

    /// Where a block of [`Self::layout`] lies in the format's own encoding.
    pub fn encoded(&self, offset: usize) -> usize {
        offset / BLOCK_BYTES as usize * self.internal.storage.encoding().block_bytes() as usize
    }

    /// The room for the whole level, with every face.
    pub fn level_bytes(&self) -> usize {
        let bytes = self.encoded(self.whole().end).saturating_mul(self.target.faces());
        bytes.checked_next_multiple_of(BLOCK_BYTES as usize).unwrap_or(usize::MAX)
    }

    /// The part of [`Self::layout`] whose rows of blocks hold a box of texels, which is not empty.
    pub fn block_rows(&self, [_, y, z]: Size, [_, height, depth]: Size) -> Range<usize> {
        if self.border != 0 {
            return self.whole();
        }
        let width = self.size[0].next_power_of_two().max(BLOCK_SIDE);
        let start = |y: usize, z: usize| {
            self.layout().offset([0, (y - y % BLOCK_SIDE) as i32, z as i32]) as usize
        };
        start(y, z)
            ..start(y + height - 1, z + depth - 1) + width * BLOCK_SIDE * PIXEL_BYTES as usize
    }

    /// Checks that a sub-image lies within the image, and finds its corner among the texels.
    pub fn corner(&self, offset: [i32; 3], size: Size) -> Result<Size> {
        let (borders, outer) = (self.borders(), self.outer_size());
        let mut corner = Size::default();
        for axis in 0..corner.len() {
            let start = borders[axis].checked_add_signed(offset[axis] as isize);
            let start = start.filter(|&start| start + size[axis] <= outer[axis]);
            corner[axis] = start.ok_or(Error::InvalidValue)?;
        }
        Ok(corner)
    }

    /// Whether a sub-image is whole compressed blocks, which in a volume are four slices deep.
    pub fn is_whole_blocks(&self, corner: Size, size: Size) -> bool {
        (0..self.target.dimensions()).all(|axis| {
            corner[axis].is_multiple_of(BLOCK_SIDE)
                && (size[axis].is_multiple_of(BLOCK_SIDE) || size[axis] == self.size[axis])
        })
    }
}
