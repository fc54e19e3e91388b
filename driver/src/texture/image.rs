//! The commands that give texture images (3.8.1, 3.8.2).

use isa::config::Feature;
use isa::format::MAX_SIDE;

use super::Proxy;
use super::format::{Internal, Storage, depth_word};
use super::level::Level;
use super::s3tc::Effort;
use super::shape::Shape;
use super::target::{Face, Target};
use crate::command::Plain;
use crate::pixel::Pixels;
use crate::pixel::depth_stencil::DepthStencils;
use crate::pixel::format::{Encoding, Format, Type};
use crate::pixel::image::Size;
use crate::pixel::imaging::convolution::MAX_FILTER_SIDE;
use crate::pixel::store::Unpacked;
use crate::pixel::unpack::Groups;
use crate::{Context, Enum, Error, Result, gl};

/// No image with a longer side can become a texture, even with a border and after a convolution.
pub(super) const MAX_SOURCE_SIDE: usize = MAX_SIDE as usize + 2 + MAX_FILTER_SIDE;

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

/// An image from the client or the framebuffer, and what its groups were there.
#[derive(Clone)]
struct Given {
    encoding: Encoding,
    image: Unpacked,
}

impl Plain for Given {}

/// A [`TexImage`] that has been checked.
#[derive(Clone, Copy)]
pub(super) struct Request {
    target: Target,
    level: usize,
    internal: Internal,
    border: usize,
}

impl Context {
    /// Checks the format and the type of a texture's image in client memory.
    pub(super) fn texel_encoding(&self, format: Enum, kind: Enum) -> Result<Encoding> {
        if let Some(encoding) = Encoding::of_vectors(format, kind) {
            return self.enum_needs(Feature::TextureShaders).and(encoding);
        }
        match Format::new(format)? {
            Format::Colour(_) | Format::ColourIndex => {}
            Format::Depth | Format::DepthStencil => self.enum_needs(Feature::TextureExtensions)?,
            // Where textures hold depths, this is one more format that suits none, as in later GL.
            Format::Stencil if self.has(Feature::TextureExtensions) => {
                return Err(Error::InvalidOperation);
            }
            _ => return Err(Error::InvalidEnum),
        }
        Encoding::new(format, kind)
    }

    /// Takes an image for `target` from client memory.
    fn given(&self, target: Result<Target>, size: &[i32], pixels: Pixels) -> Result<Given> {
        let (target, encoding) = (target?, self.texel_encoding(pixels.format, pixels.kind)?);
        Error::InvalidEnum
            .unless(target != Target::Rectangle || encoding.format != Format::ColourIndex)?;
        let image = self.unpack(Ok(encoding), size, MAX_SOURCE_SIDE, pixels.data)?;
        Ok(Given { encoding, image })
    }

    /// Takes an image for such texels from the read buffer or the depth buffer.
    fn copied_texels(&self, storage: Storage, corner: [i32; 2], size: &[i32]) -> Result<Given> {
        let format = if storage == Storage::Depths { Format::Depth } else { Format::RGBA };
        let read = |size| self.read_groups(format, corner, size).map(Some);
        let image = Unpacked::new(size, MAX_SOURCE_SIDE, read)?;
        Ok(Given { encoding: Encoding { format, kind: Type::Float }, image })
    }

    /// Checks all that a command says of a new level but its size.
    pub(super) fn request(&self, target: Target, image: TexImage) -> Result<Request> {
        let level = target.level(image.level)?;
        let widest = usize::from(target != Target::Rectangle);
        let border = usize::try_from(image.border).ok().filter(|&border| border <= widest);
        let border = border.ok_or(Error::InvalidValue)?;
        let internal = self.internal_format(image.internal_format, target, border != 0);
        let has_indices = image.internal_format == gl::COLOR_INDEX
            || internal.is_some_and(|it| it.storage.index_bits() != 0);
        Error::InvalidEnum.unless(!(has_indices && target == Target::Rectangle))?;
        let internal = internal.ok_or(Error::InvalidValue)?;
        Error::InvalidOperation
            .unless(!(internal.storage == Storage::Depths && target == Target::ThreeD))?;
        Ok(Request { target, level, internal, border })
    }

    /// The shape of a level with these sides, if there can be one.
    pub(super) fn fitted(&self, request: Request, size: Size) -> Result<Shape> {
        let Request { target, level, internal, border } = request;
        let shape = Shape::new(target, level, internal, size, border)?;
        Error::OutOfMemory.unless(shape.level_bytes() <= self.gpu.heap_bytes()).map(|()| shape)
    }

    /// Has a proxy say whether there can be a level with these sides.
    pub(super) fn ask_proxy(&mut self, request: Request, size: Size) {
        let is_cut = request.internal.storage.cuts_indices();
        let shape = self.fitted(request, size).ok().filter(|_| !is_cut);
        self.textures.proxies[request.target as usize][request.level] =
            shape.map_or(Proxy::Refused, Proxy::Accepted);
    }

    /// Gives the bound texture a new level.
    pub(super) fn install(&self, face: Face, request: Request, level: Level) -> Result {
        let mut texture = self.bound_texture(face.target).lock();
        texture.define(face.number, request.level, level);
        texture.derive_mipmaps(face.number, request.level, self.effort())
    }

    pub(super) fn effort(&self) -> Effort {
        Effort::of_hint(self.textures.compression_hint)
    }

    /// The size that an image has when it reaches such texels. Only colours are convolved.
    fn arriving_size(&self, storage: Storage, size: Size, dimensions: usize) -> Size {
        storage.base().map_or(size, |_| self.transferred_size(size, dimensions))
    }

    /// Transfers an image of so many dimensions into a level.
    fn fill(&mut self, level: &mut Level, corner: Size, source: &Given, axes: usize) -> Result {
        let (bits, effort) = (level.shape().internal.storage.index_bits(), self.effort());
        let numbers = level.shape().internal.storage.numbers();
        if let (Some(numbers), Some(groups)) = (numbers, source.image.groups.as_deref()) {
            let groups = match (groups, source.encoding.format) {
                (Groups::Colours(groups), Format::Vector(vector, has_signs)) => {
                    Some(self.transfer_vectors(&groups.floats(), vector, has_signs))
                }
                _ => self.transfer_colours(groups, axes)?.map(|it| it.floats().into_owned()),
            };
            groups
                .inspect(|it| level.replace(&it.map(|group| numbers.word(group)), corner, effort));
            return Ok(());
        }
        match source.image.groups.as_deref() {
            Some(Groups::ColourIndices(indices)) if bits != 0 => {
                let word = |index: i64| [(index & ((1 << bits) - 1)) as u8, 0, 0, 0];
                level.replace(&self.transfer_indices(indices).map(word), corner, effort);
            }
            Some(Groups::Depths(depths) | Groups::DepthStencils(DepthStencils { depths, .. })) => {
                level.replace(&self.transfer_depths(depths).map(depth_word), corner, effort);
            }
            Some(groups) => {
                if let Some(colours) = self.transfer_colours(groups, axes)? {
                    level.replace(&colours.bytes(), corner, effort);
                }
            }
            None => {}
        }
        Ok(())
    }

    fn define_level(&mut self, face: Face, request: Request, source: &Given) -> Result {
        let dimensions = face.target.dimensions();
        let size = self.arriving_size(request.internal.storage, source.image.size, dimensions);
        let mut level = Level::new(self.fitted(request, size)?)?;
        self.fill(&mut level, Size::default(), source, dimensions)?;
        self.install(face, request, level)
    }

    /// The shape of the level that a region lies in.
    pub(super) fn shape_around(&self, face: Face, region: Region) -> Result<Shape> {
        let number = face.target.level(region.level)?;
        let shape = self.bound_texture(face.target).lock().shape(face.number, number);
        shape.ok_or(Error::InvalidOperation)
    }

    /// Makes a `change` to the texels of the level that a region lies in.
    pub(super) fn change_level(
        &mut self,
        face: Face,
        region: Region,
        change: impl FnOnce(&mut Self, &mut Level) -> Result,
    ) -> Result {
        let number = face.target.level(region.level)?;
        let handle = self.bound_texture(face.target).clone();
        let mut texture = handle.lock();
        change(self, texture.level_mut(face.number, number).ok_or(Error::InvalidOperation)?)?;
        texture.derive_mipmaps(face.number, number, self.effort())
    }

    /// `axes` are the source's: a copy into a three-dimensional texture has two.
    fn replace_texels(
        &mut self,
        level: &mut Level,
        region: Region,
        source: &Given,
        axes: usize,
    ) -> Result {
        let shape = level.shape();
        let size = self.arriving_size(shape.internal.storage, source.image.size, axes);
        let corner = shape.corner(region.offset, size)?;
        if level.blocks().is_some() {
            let has_any_size = corner == Size::default() && shape.target != Target::ThreeD;
            Error::InvalidOperation.unless(has_any_size || shape.is_whole_blocks(corner, size))?;
        }
        self.fill(level, corner, source, axes)
    }
}

commands!(
    /// Defines a level of a texture, or asks a proxy whether that would work. `size` has a side,
    /// with its border, for each of the target's dimensions. Without data the texels are zeros.
    #[client]
    pub fn tex_image(&mut self, image: TexImage, size: &[i32], pixels: Pixels) -> Result {
        let Some(proxy) = self.proxied(image.target).filter(|it| it.dimensions() == size.len())
        else {
            let target = self.face_with(image.target, size.len()).map(|face| face.target);
            return self.define_texture(image, self.given(target, size, pixels));
        };
        self.between_primitives()?;
        let given = self.given(Ok(proxy), size, Pixels { data: None, ..pixels })?;
        // This asks which of the paletted formats is best.
        let internal_format = match image.internal_format {
            gl::COLOR_INDEX => gl::COLOR_INDEX8_EXT,
            other => other,
        };
        let request = self.request(proxy, TexImage { internal_format, ..image })?;
        let storage = request.internal.storage;
        storage.accepts(given.encoding)?;
        self.ask_proxy(request, self.arriving_size(storage, given.image.size, size.len()));
        Ok(())
    }

    #[listed]
    fn define_texture(&mut self, image: TexImage, given: Result<Given>) -> Result {
        let (face, given) = (self.face(image.target)?, given?);
        let request = self.request(face.target, image)?;
        request.internal.storage.accepts(given.encoding)?;
        self.define_level(face, request, &given)
    }

    /// Defines a level of a texture of one or two dimensions from the read buffer, or from the
    /// depth buffer if its format holds depths.
    #[listed]
    pub fn copy_tex_image(&mut self, image: TexImage, corner: [i32; 2], size: &[i32]) -> Result {
        let face = self.face_with(image.target, size.len().min(corner.len()))?;
        let internal = self.internal_format(image.internal_format, face.target, false);
        let is_count = (1..=4).contains(&image.internal_format);
        Error::InvalidEnum
            .unless(!is_count && internal.is_some_and(|it| it.storage.index_bits() == 0))?;
        let request = self.request(face.target, image)?;
        Error::InvalidOperation.unless(request.internal.storage.takes_copies())?;
        let source = self.copied_texels(request.internal.storage, corner, size)?;
        self.define_level(face, request, &source)
    }

    /// Replaces a box of texels. `size` has a side for each of the target's dimensions.
    #[client]
    pub fn tex_sub_image(&mut self, region: Region, size: &[i32], pixels: Pixels) -> Result {
        let target = self.face_with(region.target, size.len()).map(|face| face.target);
        self.update_texture(region, self.given(target, size, pixels))
    }

    #[listed]
    fn update_texture(&mut self, region: Region, given: Result<Given>) -> Result {
        let (face, given) = (self.face(region.target)?, given?);
        self.change_level(face, region, |gl, level| {
            level.shape().internal.storage.accepts(given.encoding)?;
            gl.replace_texels(level, region, &given, face.target.dimensions())
        })
    }

    /// Replaces texels from the read buffer, or depths from the depth buffer. `size` has a side for
    /// each of the target's dimensions, of which a third is 1.
    #[listed]
    pub fn copy_tex_sub_image(&mut self, region: Region, corner: [i32; 2], size: &[i32]) -> Result {
        let face = self.face_with(region.target, size.len())?;
        let size = &size[..size.len().min(corner.len())];
        self.change_level(face, region, |gl, level| {
            let storage = level.shape().internal.storage;
            Error::InvalidOperation.unless(storage.takes_copies())?;
            let source = gl.copied_texels(storage, corner, size)?;
            gl.replace_texels(level, region, &source, size.len())
        })
    }
);
