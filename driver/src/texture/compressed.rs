//! The commands that give and return images which are compressed already
//! (ARB_texture_compression). Pixel storage and transfer modes do not apply to them.

use alloc::sync::Arc;

use isa::config::Feature;

use super::format::Storage;
use super::image::{Region, TexImage};
use super::level::Level;
use super::shape::Shape;
use super::target::Target;
use crate::command::Plain;
use crate::pixel::image::{Size, size};
use crate::pixel::{Destination, Source};
use crate::{Context, Enum, Error, Result, Values, gl};

/// A compressed image whose length suits its format and its size.
#[derive(Clone)]
struct Compressed {
    format: Enum,
    size: Size,
    length: usize,
    /// None for a null pointer, and until they have been read.
    bytes: Option<Arc<[u8]>>,
}

impl Plain for Compressed {}

impl Compressed {
    /// Copies its bytes. Memory that is too short is an invalid operation.
    fn read(self, data: Option<&dyn Source>) -> Result<Self> {
        let bytes = data.map(|data| data.bytes(self.length).ok_or(Error::InvalidOperation));
        Ok(Self { bytes: bytes.transpose()?.map(Arc::from), ..self })
    }

    /// Checks that it can go into a level at `offset`, and finds its corner there.
    fn corner(&self, shape: &Shape, offset: [i32; 3]) -> Result<Size> {
        Error::InvalidOperation.unless(shape.internal.name == self.format)?;
        let corner = shape.corner(offset, self.size)?;
        Error::InvalidOperation.unless(shape.is_whole_blocks(corner, self.size)).map(|()| corner)
    }

    fn copy_to(&self, level: &mut Level, corner: Size) {
        if let Some(bytes) = &self.bytes {
            level.replace_blocks(bytes, corner, self.size);
        }
    }
}

impl Context {
    /// The formats that suit any image. DXT1 with alpha does not, as it blackens what is clear.
    pub(super) fn compressed_formats(&self) -> Values {
        let formats = [
            gl::COMPRESSED_RGB_S3TC_DXT1_EXT,
            gl::COMPRESSED_RGBA_S3TC_DXT3_EXT,
            gl::COMPRESSED_RGBA_S3TC_DXT5_EXT,
        ];
        if self.has(Feature::TextureExtensions) { formats.into() } else { Values::NONE }
    }

    /// Checks what a command says of a compressed image for `target`, and reads none of it.
    fn compressed(
        &self,
        target: Target,
        (format, border): (Enum, i32),
        sides: &[i32],
        length: i32,
    ) -> Result<Compressed> {
        let Some(Storage::Blocks(codec)) = self.specific_format(format).map(|it| it.storage) else {
            return Err(Error::InvalidEnum);
        };
        let compresses = !matches!(target, Target::OneD | Target::Rectangle);
        Error::InvalidEnum.unless(compresses && target.dimensions() == sides.len())?;
        Error::InvalidOperation.unless(border == 0)?;
        let size = size(core::array::from_fn(|axis| sides.get(axis).copied().unwrap_or(1)))?;
        let length = usize::try_from(length).ok().filter(|&it| codec.length(size) == Some(it));
        Ok(Compressed { format, size, length: length.ok_or(Error::InvalidValue)?, bytes: None })
    }
}

commands!(
    /// Defines a level of a texture from `length` bytes in its internal format, or asks a proxy
    /// whether that would work. `size` has a side for each of the target's dimensions.
    #[client]
    pub fn compressed_tex_image(
        &mut self,
        image: TexImage,
        size: &[i32],
        length: i32,
        data: Option<&dyn Source>,
    ) -> Result {
        let checked = |gl: &Self, target: Target| {
            let source =
                gl.compressed(target, (image.internal_format, image.border), size, length)?;
            Ok((gl.request(target, image)?, source))
        };
        if let Some(proxy) = self.proxied(image.target) {
            self.between_primitives()?;
            let (request, source) = checked(self, proxy)?;
            self.ask_proxy(request, source.size);
            return Ok(());
        }
        let source = self.face(image.target).and_then(|face| {
            let (request, source) = checked(self, face.target)?;
            self.fitted(request, source.size).and_then(|_| source.read(data))
        });
        self.define_compressed(image, source)
    }

    #[listed]
    fn define_compressed(&mut self, image: TexImage, source: Result<Compressed>) -> Result {
        let (face, source) = (self.face(image.target)?, source?);
        let request = self.request(face.target, image)?;
        let mut level = Level::new(self.fitted(request, source.size)?)?;
        source.copy_to(&mut level, Size::default());
        self.install(face, request, level)
    }

    /// Replaces whole blocks of a compressed level with `length` bytes in its `format`.
    #[client]
    pub fn compressed_tex_sub_image(
        &mut self,
        region: Region,
        size: &[i32],
        format: Enum,
        length: i32,
        data: Option<&dyn Source>,
    ) -> Result {
        let source = self.face(region.target).and_then(|face| {
            let source = self.compressed(face.target, (format, 0), size, length)?;
            // No memory is read for a command that is known to fail.
            Error::InvalidValue
                .unless(source.size.iter().all(|&it| it <= face.target.max_side()))?;
            if !self.lists.is_recording() {
                source.corner(&self.shape_around(face, region)?, region.offset)?;
            }
            source.read(data)
        });
        self.update_compressed(region, source)
    }

    #[listed]
    fn update_compressed(&mut self, region: Region, source: Result<Compressed>) -> Result {
        let (face, source) = (self.face(region.target)?, source?);
        self.change_level(face, region, |_, level| {
            source.corner(level.shape(), region.offset).map(|corner| source.copy_to(level, corner))
        })
    }

    /// Returns the `TEXTURE_COMPRESSED_IMAGE_SIZE` bytes of a compressed level.
    #[immediate]
    pub fn get_compressed_tex_image(
        &mut self,
        target: Enum,
        level: i32,
        data: &mut dyn Destination,
    ) -> Result {
        let face = self.face(target)?;
        let texture = self.bound_texture(face.target).lock();
        let blocks = texture.level(face.number, face.target.level(level)?).and_then(Level::blocks);
        let blocks = blocks.ok_or(Error::InvalidOperation)?;
        blocks.export(data.bytes_mut(blocks.bytes().len()).ok_or(Error::InvalidOperation)?);
        Ok(())
    }
);
