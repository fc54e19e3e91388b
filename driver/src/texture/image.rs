//! The commands that give texture images (3.8.1, 3.8.2) and return them (6.1.4).

use isa::format::MAX_SIDE;

use super::Proxy;
use super::level::{Level, Shape};
use super::object::Target;
use crate::command::Plain;
use crate::pixel::format::{Encoding, Format};
use crate::pixel::image::Size;
use crate::pixel::imaging::convolution::MAX_FILTER_SIDE;
use crate::pixel::internal::BaseFormat;
use crate::pixel::store::Unpacked;
use crate::pixel::{Destination, Pixels};
use crate::{Context, Enum, Error, Result};

/// No image with a longer side can become a texture, even with a border and after a convolution.
const MAX_SOURCE_SIDE: usize = MAX_SIDE as usize + 2 + MAX_FILTER_SIDE;

/// A level of a texture that is to be defined anew.
#[derive(Clone, Copy, Debug)]
pub struct TexImage {
    /// The texture's target, or a proxy.
    pub target: Enum,
    /// The level of detail.
    pub level: i32,
    /// The internal format.
    pub internal_format: Enum,
    /// The border's width: 0 or 1.
    pub border: i32,
}

/// A place in a level of a texture.
#[derive(Clone, Copy, Debug)]
pub struct Region {
    /// The texture's target.
    pub target: Enum,
    /// The level of detail.
    pub level: i32,
    /// The first texel, with 0 for the axes that the target lacks.
    pub offset: [i32; 3],
}

impl Plain for TexImage {}
impl Plain for Region {}

/// Checks a level's number.
pub(super) fn level_number(target: Target, level: i32) -> Result<usize> {
    let levels = 0..=target.max_side().ilog2() as i32;
    Error::InvalidValue.unless(levels.contains(&level)).map(|()| level as usize)
}

/// The target of this name, which must be the one for a command of so many dimensions.
fn target(name: Enum, dimensions: usize) -> Result<Target> {
    let target = Target::new(name)?;
    Error::InvalidEnum.unless(target.dimensions() == dimensions).map(|()| target)
}

fn encoding(pixels: &Pixels) -> Result<Encoding> {
    let encoding = Encoding::new(pixels.format, pixels.kind)?;
    let has_colours = matches!(encoding.format, Format::Colour(_) | Format::ColourIndex);
    Error::InvalidEnum.unless(has_colours).map(|()| encoding)
}

impl Context {
    /// Checks a level that an image of this size would define, apart from whether it fits.
    fn level_shape(&self, target: Target, image: TexImage, size: Size) -> Result<(usize, Shape)> {
        let size = self.transferred_size(size, target.dimensions());
        let level = level_number(target, image.level)?;
        Ok((level, Shape::new(target, image.internal_format, size, image.border)?))
    }

    fn check_fit(&self, target: Target, level: usize, shape: Shape) -> Result {
        let sides = &shape.size[..target.dimensions()];
        Error::InvalidValue.unless(sides.iter().all(|&side| side <= target.max_side() >> level))?;
        Error::OutOfMemory.unless(shape.device_bytes() <= self.gpu.heap_bytes())
    }

    fn define_level(&mut self, target: Target, image: TexImage, source: &Unpacked) -> Result {
        let (number, shape) = self.level_shape(target, image, source.size)?;
        self.check_fit(target, number, shape)?;
        let mut level = Level::new(shape)?;
        if let Some(groups) = &source.groups
            && let Some(colours) = self.transfer_colours(groups, target.dimensions())?
        {
            level.replace(&colours.bytes(), Size::default());
        }
        self.bound_texture(target).lock().levels[number] = Some(level);
        Ok(())
    }

    /// `dimensions` are the source's: a copy into a three-dimensional texture has two.
    fn replace_texels(
        &mut self,
        target: Target,
        region: Region,
        source: &Unpacked,
        dimensions: usize,
    ) -> Result {
        let number = level_number(target, region.level)?;
        let handle = self.bound_texture(target).clone();
        let mut texture = handle.lock();
        let level = texture.levels[number].as_mut().ok_or(Error::InvalidOperation)?;
        let corner =
            level.shape.corner(region.offset, self.transferred_size(source.size, dimensions))?;
        if let Some(groups) = &source.groups
            && let Some(colours) = self.transfer_colours(groups, dimensions)?
        {
            level.replace(&colours.bytes(), corner);
        }
        Ok(())
    }
}

commands!(
    /// Defines a level of a texture, or asks a proxy whether that would work. `size` has a side,
    /// with its border, for each of the target's dimensions. Without data the texels are zeros.
    #[client]
    pub fn tex_image(&mut self, image: TexImage, size: &[i32], pixels: Pixels) -> Result {
        let Some(proxy) = Target::of_proxy(image.target).filter(|it| it.dimensions() == size.len())
        else {
            let encoding = target(image.target, size.len()).and(encoding(&pixels));
            return self
                .define_texture(image, self.unpack(encoding, size, MAX_SOURCE_SIDE, pixels.data));
        };
        self.between_primitives()?;
        let size = self.unpack(encoding(&pixels), size, MAX_SOURCE_SIDE, None)?.size;
        let (level, shape) = self.level_shape(proxy, image, size)?;
        let answer =
            self.check_fit(proxy, level, shape).map_or(Proxy::Refused, |()| Proxy::Accepted(shape));
        self.textures.proxies[proxy as usize][level] = answer;
        Ok(())
    }

    #[listed]
    fn define_texture(&mut self, image: TexImage, source: Result<Unpacked>) -> Result {
        self.define_level(Target::new(image.target)?, image, &source?)
    }

    /// Defines a level of a texture of one or two dimensions from the read buffer.
    #[listed]
    pub fn copy_tex_image(&mut self, image: TexImage, corner: [i32; 2], size: &[i32]) -> Result {
        let target = target(image.target, size.len().min(corner.len()))?;
        BaseFormat::of(image.internal_format).ok_or(Error::InvalidEnum)?;
        let source = self.copied(corner, size, MAX_SOURCE_SIDE)?;
        self.define_level(target, image, &source)
    }

    /// Replaces a box of texels. `size` has a side for each of the target's dimensions.
    #[client]
    pub fn tex_sub_image(&mut self, region: Region, size: &[i32], pixels: Pixels) -> Result {
        let encoding = target(region.target, size.len()).and(encoding(&pixels));
        self.update_texture(region, self.unpack(encoding, size, MAX_SOURCE_SIDE, pixels.data))
    }

    #[listed]
    fn update_texture(&mut self, region: Region, source: Result<Unpacked>) -> Result {
        let target = Target::new(region.target)?;
        self.replace_texels(target, region, &source?, target.dimensions())
    }

    /// Replaces texels from the read buffer. `size` has a side for each of the target's
    /// dimensions, of which a third is 1.
    #[listed]
    pub fn copy_tex_sub_image(&mut self, region: Region, corner: [i32; 2], size: &[i32]) -> Result {
        let target = target(region.target, size.len())?;
        let size = &size[..size.len().min(corner.len())];
        let source = self.copied(corner, size, MAX_SOURCE_SIDE)?;
        self.replace_texels(target, region, &source, size.len())
    }

    /// Returns a level of a texture, with its border.
    #[immediate]
    pub fn get_tex_image(
        &mut self,
        target: Enum,
        level: i32,
        format: Enum,
        kind: Enum,
        data: &mut dyn Destination,
    ) -> Result {
        let target = Target::new(target)?;
        let (number, encoding) = (level_number(target, level)?, Encoding::of_query(format, kind)?);
        if let Some(level) = &self.bound_texture(target).lock().levels[number] {
            let image = level.texels.map(|texel| level.shape.base.query(texel, u8::MAX));
            self.packer(encoding, &image.size[..target.dimensions()], data)?.bytes(&image);
        }
        Ok(())
    }
);
