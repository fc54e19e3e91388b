//! The queries of a texture's levels (6.1.3) and of their images (6.1.4).

use isa::config::Feature;

use super::Proxy;
use super::format::{Storage, word_depth};
use super::level::Level;
use crate::pixel::Destination;
use crate::pixel::format::{Encoding, Format};
use crate::pixel::internal::Component;
use crate::{Enum, Error, Result, Values, gl};

commands!(
    /// A parameter of one level of a texture or of a proxy.
    #[immediate]
    pub fn get_tex_level_parameter(
        &mut self,
        target: Enum,
        level: i32,
        name: Enum,
    ) -> Result<Values> {
        // A level that was never given has one component, as OpenGL 1.0 put it.
        let (shape, absent_format) = match self.proxied(target) {
            Some(proxy) => match self.textures.proxies[proxy as usize][proxy.level(level)?] {
                Proxy::Accepted(shape) => (Some(shape), 1),
                Proxy::Unasked => (None, 1),
                Proxy::Refused => (None, 0),
            },
            None => {
                let face = self.face(target)?;
                let texture = self.bound_texture(face.target).lock();
                (texture.shape(face.number, face.target.level(level)?), 1)
            }
        };
        let side = |axis: usize| Values::from(shape.map_or(0, |shape| shape.outer_size()[axis]));
        let stored = shape.filter(|it| !it.is_null()).map(|it| it.internal.storage);
        let bits = |component| Values::from(stored.map_or(0, |it| it.bits(component)));
        let compressed_length = shape.and_then(|shape| match shape.internal.storage {
            Storage::Blocks(codec) => codec.length(shape.size),
            _ => None,
        });
        let is_extended = self.has(Feature::TextureExtensions);
        Ok(match name {
            gl::TEXTURE_WIDTH => side(0),
            gl::TEXTURE_HEIGHT => side(1),
            gl::TEXTURE_DEPTH => side(2),
            gl::TEXTURE_BORDER => shape.map_or(0, |shape| shape.border).into(),
            gl::TEXTURE_INTERNAL_FORMAT => {
                shape.map_or(absent_format, |shape| shape.internal.name).into()
            }
            gl::TEXTURE_RED_SIZE => bits(Component::Red),
            gl::TEXTURE_GREEN_SIZE => bits(Component::Green),
            gl::TEXTURE_BLUE_SIZE => bits(Component::Blue),
            gl::TEXTURE_ALPHA_SIZE => bits(Component::Alpha),
            gl::TEXTURE_LUMINANCE_SIZE => bits(Component::Luminance),
            gl::TEXTURE_INTENSITY_SIZE => bits(Component::Intensity),
            gl::TEXTURE_DEPTH_SIZE if is_extended => stored.map_or(0, Storage::depth_bits).into(),
            gl::TEXTURE_INDEX_SIZE_EXT if is_extended => {
                stored.map_or(0, Storage::index_bits).into()
            }
            gl::TEXTURE_HI_SIZE_NV..=gl::TEXTURE_MAG_SIZE_NV
                if self.has(Feature::TextureShaders) =>
            {
                stored.and_then(Storage::numbers).map_or(0, |it| it.bits(name)).into()
            }
            gl::TEXTURE_COMPRESSED => compressed_length.is_some().into(),
            gl::TEXTURE_COMPRESSED_IMAGE_SIZE => {
                let length = compressed_length.filter(|_| self.proxied(target).is_none());
                length.ok_or(Error::InvalidOperation)?.into()
            }
            _ => return Err(Error::InvalidEnum),
        })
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
        let face = self.face(target)?;
        let number = face.target.level(level)?;
        let encoding = match self.texel_encoding(format, kind)? {
            Encoding { format: Format::Colour(_), .. } => Encoding::of_query(format, kind)?,
            other => other,
        };
        let texture = self.bound_texture(face.target).lock();
        let level = texture.level(face.number, number);
        let storage = level.map(|level| level.shape().internal.storage);
        let has_indices = matches!(storage, Some(Storage::Indices(_)));
        Error::InvalidEnum.unless(encoding.format != Format::ColourIndex || has_indices)?;
        let (Some(words), Some(storage)) = (level.map(Level::words).transpose()?, storage) else {
            return Ok(());
        };
        storage.check_kind(encoding.format)?;

        let packer = self.packer(encoding, &words.size[..face.target.dimensions()], data)?;
        if let Some(numbers) = storage.numbers() {
            packer.unclamped(&words.map(|word| numbers.group(word, encoding.format)));
            return Ok(());
        }
        match storage.base() {
            Some(base) => packer.bytes(&words.map(|colour| base.query(colour, u8::MAX))),
            None if encoding.format == Format::DepthStencil => {
                packer.words(&words, |_, word| u32::from_le_bytes(word));
            }
            None if storage == Storage::Depths => {
                packer.words(&words, |kind, word| kind.component_word(word_depth(word)));
            }
            None if encoding.format == Format::ColourIndex => {
                packer.words(&words, |kind, [index, ..]| kind.index_word(index.into()));
            }
            None if self.textures.shares_palette => {
                packer.bytes(&self.textures.shared_palette.lock().look_up(&words));
            }
            None => packer.bytes(&texture.palette.look_up(&words)),
        }
        Ok(())
    }
);
