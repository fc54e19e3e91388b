//! One image of a texture: its shape, its texels on the host, and their order on the device.

use alloc::vec::Vec;
use core::ops::Range;

use isa::memory::{LevelLayout, PIXEL_BYTES, TEXEL_BLOCK_LOG2};

use super::object::Target;
use crate::pixel::image::{Image, Rgba8, Size, try_filled};
use crate::pixel::internal::BaseFormat;
use crate::{Enum, Error, Result};

/// What GetTexLevelParameter knows of a level, and all that a proxy has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    /// The sides without the border.
    pub size: Size,
    pub dimensions: usize,
    pub border: usize,
    pub internal: Enum,
    pub base: BaseFormat,
}

impl Shape {
    /// Checks an image's specification (3.8.1), apart from whether it is too large.
    pub fn new(target: Target, internal: Enum, outer: Size, border: i32) -> Result<Self> {
        let base = BaseFormat::of_name_or_count(internal).ok_or(Error::InvalidValue)?;
        let border = usize::try_from(border).ok().filter(|&border| border <= 1);
        let (border, dimensions) = (border.ok_or(Error::InvalidValue)?, target.dimensions());
        let mut size = outer;
        for side in &mut size[..dimensions] {
            // No texels at all is the null texture, whatever the border.
            let inner = side.checked_sub(2 * border).or((*side == 0).then_some(0));
            let inner = inner.filter(|&inner| inner == 0 || inner.is_power_of_two());
            *side = inner.ok_or(Error::InvalidValue)?;
        }
        Ok(Self { size, dimensions, border, internal, base })
    }

    /// The border's width along each axis.
    pub fn borders(&self) -> Size {
        core::array::from_fn(|axis| if axis < self.dimensions { self.border } else { 0 })
    }

    /// The sides with the border.
    pub fn outer_size(&self) -> Size {
        let borders = self.borders();
        core::array::from_fn(|axis| self.size[axis] + 2 * borders[axis])
    }

    pub fn is_null(&self) -> bool {
        self.size.contains(&0)
    }

    pub fn size_log2(&self) -> [u32; 3] {
        self.size.map(|side| side.max(1).ilog2())
    }

    /// The shape that the mipmap so many levels below must have.
    pub fn reduced(&self, levels: usize) -> Self {
        Self { size: self.size.map(|side| (side >> levels).max(1)), ..*self }
    }

    fn layout(&self) -> LevelLayout {
        LevelLayout::new(self.size_log2(), self.dimensions, self.border != 0)
    }

    pub fn device_bytes(&self) -> usize {
        usize::try_from(self.layout().bytes()).unwrap_or(usize::MAX)
    }

    /// The bytes of the rows of blocks that hold a box of texels, which is not empty.
    fn block_rows(&self, [_, y, z]: Size, [_, height, depth]: Size) -> Range<usize> {
        if self.border != 0 {
            return 0..self.device_bytes();
        }
        let side = 1 << TEXEL_BLOCK_LOG2;
        let row_bytes = self.size[0].max(side) * side * PIXEL_BYTES as usize;
        let start = |y: usize, z: usize| {
            self.layout().offset([0, (y - y % side) as i32, z as i32]) as usize
        };
        start(y, z)..start(y + height - 1, z + depth - 1) + row_bytes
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
}

/// A level's texels, with its border. The host keeps them, so the device's copy may be dropped.
#[derive(Debug)]
pub(super) struct Level {
    pub shape: Shape,
    /// As [`BaseFormat::select`] gives them.
    pub texels: Image<Rgba8>,
    /// The bytes of the device's copy that are out of date.
    pub stale: Option<Range<usize>>,
}

impl Level {
    /// A level whose components are all zero.
    pub fn new(shape: Shape) -> Result<Self> {
        let mut texels = Image::new(shape.outer_size())?;
        texels.groups.fill(shape.base.select(Rgba8::default(), u8::MAX));
        Ok(Self { shape, texels, stale: Some(0..shape.device_bytes()) })
    }

    /// Replaces the texels from `corner` on with the format's components of `colours`.
    pub fn replace(&mut self, colours: &Image<Rgba8>, corner: Size) {
        if colours.groups.is_empty() {
            return;
        }
        // The usual formats have a loop each.
        let select = |base: BaseFormat, colour| base.select(colour, u8::MAX);
        match self.shape.base {
            BaseFormat::Rgba => {
                self.texels.paste(colours, corner, |it| select(BaseFormat::Rgba, it))
            }
            BaseFormat::Rgb => self.texels.paste(colours, corner, |it| select(BaseFormat::Rgb, it)),
            base => self.texels.paste(colours, corner, |it| select(base, it)),
        }
        let new = self.shape.block_rows(corner, colours.size);
        let old = self.stale.take().unwrap_or(new.clone());
        self.stale = Some(old.start.min(new.start)..old.end.max(new.end));
    }

    /// Whole rows of blocks, as the device reads them.
    pub fn arranged(&self, part: Range<usize>) -> Result<Vec<u8>> {
        arrange(&self.texels, self.shape.borders(), self.shape.layout(), part)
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
