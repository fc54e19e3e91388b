//! The palettes of textures whose texels are indices (EXT_paletted_texture and
//! EXT_shared_texture_palette). The colour table commands give and return them.

use alloc::{vec, vec::Vec};

use isa::config::Feature;
use isa::memory::BLOCK_BYTES;
use isa::texture::{ExtendedSampler, PALETTE_COLOURS};

use super::target::Target;
use crate::device::{Block, Evictable};
use crate::pixel::format::{Encoding, Format, Type};
use crate::pixel::image::{Image, Rgba8};
use crate::pixel::imaging::table::{MAX_WIDTH, resolution_component};
use crate::pixel::internal::BaseFormat;
use crate::pixel::store::Unpacked;
use crate::pixel::{Destination, Pixels};
use crate::{Context, Enum, Error, Gpu, Result, Values, gl};

/// A palette's width and format, which is all that a proxy has.
#[derive(Clone, Copy)]
pub(super) struct Definition {
    width: usize,
    internal: Enum,
    base: BaseFormat,
}

impl Default for Definition {
    fn default() -> Self {
        Self { width: 1, internal: gl::RGBA, base: BaseFormat::Rgba }
    }
}

/// The colours that indices stand for.
pub(super) struct Palette {
    definition: Definition,
    /// As [`BaseFormat::select`] gives them.
    colours: Vec<Rgba8>,
    /// The device's copy. A change goes to new memory, so it waits for no draw.
    place: Evictable,
}

impl Default for Palette {
    fn default() -> Self {
        let (definition, place) = Default::default();
        Self { definition, colours: vec![[u8::MAX; 4]], place }
    }
}

impl Palette {
    /// A palette whose components are all zero.
    fn new(definition: Definition) -> Self {
        let colours = vec![definition.base.select(Rgba8::default(), u8::MAX); definition.width];
        Self { definition, colours, place: Evictable::default() }
    }

    /// Replaces the entries from `start` on, as far as there are any.
    fn load(&mut self, start: usize, colours: &[Rgba8]) {
        for (entry, &colour) in self.colours.iter_mut().skip(start).zip(colours) {
            *entry = self.definition.base.select(colour, u8::MAX);
        }
        self.place = Evictable::default();
    }

    /// An index's colour. Its bits beyond the palette's width do not count.
    fn colour(&self, index: usize) -> Rgba8 {
        self.colours[index % self.colours.len()]
    }

    /// The colours that a query returns for the words of a level.
    pub fn look_up(&self, words: &Image<Rgba8>) -> Image<Rgba8> {
        words.map(|[index, ..]| self.definition.base.query(self.colour(index.into()), u8::MAX))
    }

    /// Makes it a sampler's palette, in memory that is added to `blocks`, and gives its components.
    pub fn attach(
        &mut self,
        gpu: &Gpu,
        slot: &mut ExtendedSampler,
        blocks: &mut Vec<Block>,
    ) -> Result<BaseFormat> {
        let block = match self.place.get() {
            Some(block) => block,
            None => {
                let bytes: Vec<u8> =
                    (0..PALETTE_COLOURS as usize).flat_map(|index| self.colour(index)).collect();
                gpu.queue().fill_evictable(&mut self.place, &bytes)?
            }
        };
        let base = self.definition.base;
        slot.sampling.palette = block.address() / BLOCK_BYTES;
        slot.sampler.border_colour = base.select(slot.sampler.border_colour, u8::MAX);
        blocks.push(block);
        Ok(base)
    }
}

impl Context {
    /// Whether a colour table command's target is a palette, or the proxy of one.
    pub(crate) fn is_palette(&self, name: Enum) -> bool {
        let target = self.target(name).ok().or(self.proxied(name));
        self.has(Feature::TextureExtensions)
            && target.map_or(name == gl::SHARED_TEXTURE_PALETTE_EXT, |it| it != Target::Rectangle)
    }

    fn with_palette<T>(&self, name: Enum, action: impl FnOnce(&mut Palette) -> T) -> Result<T> {
        Ok(match name {
            gl::SHARED_TEXTURE_PALETTE_EXT => action(&mut self.textures.shared_palette.lock()),
            _ => action(&mut self.bound_texture(self.target(name)?).lock().palette),
        })
    }

    /// Takes a row of entries from client memory.
    fn given_entries(&self, count: i32, pixels: Pixels) -> Result<Unpacked> {
        let encoding = Encoding::new(pixels.format, pixels.kind)?;
        let has_colours = matches!(encoding.format, Format::Colour(_) | Format::ColourIndex);
        Error::InvalidEnum.unless(has_colours && encoding.kind != Type::Bitmap)?;
        self.unpack(Ok(encoding), &[count], MAX_WIDTH, pixels.data)
    }

    /// The colours of such a row, which is transferred as a texture's would be.
    fn transfer_entries(&mut self, row: &Unpacked) -> Result<Vec<Rgba8>> {
        let Some(groups) = &row.groups else { return Ok(Vec::new()) };
        let colours = self.transfer_colours(groups, 1)?;
        Ok(colours.map(|it| it.bytes().into_owned().groups).unwrap_or_default())
    }

    /// Checks the palette that a row would define.
    fn palette_definition(&self, internal: Enum, row: &Unpacked) -> Result<Definition> {
        let format = self.internal_format(internal, Target::OneD, false);
        let base = format
            .filter(|it| it.storage.numbers().is_none())
            .and_then(|it| it.storage.base())
            .ok_or(Error::InvalidEnum)?;
        let [width, ..] = self.transferred_size(row.size, 1);
        Error::InvalidValue.unless(width.is_power_of_two())?;
        Error::TableTooLarge.unless(width.max(row.size[0]) <= MAX_WIDTH)?;
        Ok(Definition { width, internal, base })
    }

    /// `ColorTable`, for a palette.
    pub(crate) fn give_palette(
        &mut self,
        target: Enum,
        internal: Enum,
        width: i32,
        pixels: Pixels,
    ) -> Result {
        let Some(proxy) = self.proxied(target) else {
            return self.define_palette(target, internal, self.given_entries(width, pixels));
        };
        self.between_primitives()?;
        let row = self.given_entries(width, Pixels { data: None, ..pixels })?;
        self.textures.proxy_palettes[proxy as usize] = match self.palette_definition(internal, &row)
        {
            Err(Error::TableTooLarge) => Definition { width: 0, internal: 0, ..Default::default() },
            other => other?,
        };
        Ok(())
    }

    /// `ColorSubTable`, for a palette.
    pub(crate) fn give_palette_entries(
        &mut self,
        target: Enum,
        start: i32,
        count: i32,
        pixels: Pixels,
    ) -> Result {
        let row = self.given_entries(count.min(MAX_WIDTH as i32), pixels);
        self.replace_palette_entries(target, start, row)
    }

    /// `GetColorTable`, for a palette.
    pub(crate) fn return_palette(
        &self,
        target: Enum,
        encoding: Encoding,
        data: &mut dyn Destination,
    ) -> Result {
        let row = self.with_palette(target, |palette| {
            let base = palette.definition.base;
            Image::from_row(palette.colours.iter().map(|&it| base.query(it, u8::MAX)).collect())
        })?;
        self.packer(encoding, &row.size[..1], data).map(|packer| packer.bytes(&row))
    }

    /// `GetColorTableParameter`, for a palette.
    pub(crate) fn palette_parameter(&self, target: Enum, name: Enum) -> Result<Values> {
        let Definition { width, internal, base } = match self.proxied(target) {
            Some(proxy) => self.textures.proxy_palettes[proxy as usize],
            None => self.with_palette(target, |palette| palette.definition)?,
        };
        Ok(match name {
            gl::COLOR_TABLE_FORMAT => internal.into(),
            gl::COLOR_TABLE_WIDTH => width.into(),
            _ => (u8::BITS * u32::from(base.has(resolution_component(name)?) && width > 0)).into(),
        })
    }
}

commands!(
    #[listed]
    fn define_palette(&mut self, target: Enum, internal: Enum, row: Result<Unpacked>) -> Result {
        let row = row?;
        let mut new = Palette::new(self.palette_definition(internal, &row)?);
        new.load(0, &self.transfer_entries(&row)?);
        self.with_palette(target, |palette| *palette = new)
    }

    #[listed]
    fn replace_palette_entries(
        &mut self,
        target: Enum,
        start: i32,
        row: Result<Unpacked>,
    ) -> Result {
        Error::InvalidEnum.unless(self.proxied(target).is_none())?;
        let (row, start) = (row?, usize::try_from(start).or(Err(Error::InvalidValue))?);
        let colours = self.transfer_entries(&row)?;
        self.with_palette(target, |palette| palette.load(start, &colours))
    }
);
