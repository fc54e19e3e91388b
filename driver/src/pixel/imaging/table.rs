//! Colour tables (3.6.3, 3.6.5, 6.1.7).

use super::Definition;
use crate::pixel::format::Encoding;
use crate::pixel::image::{Image, Rgba, quantize};
use crate::pixel::internal::{BaseFormat, Component};
use crate::pixel::store::Unpacked;
use crate::pixel::transfer::ScaleBias;
use crate::pixel::{Destination, Pixels};
use crate::{Context, Enum, Error, Parameter, Result, Values, gl};

/// The most entries of a colour table.
pub(crate) const MAX_WIDTH: usize = 1 << 12;

/// Where in the pixel transfer a table stands.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Place {
    First,
    PostConvolution,
    PostMatrix,
}

impl Place {
    pub const COUNT: usize = 3;

    fn new(target: Enum) -> Result<Self> {
        match target {
            gl::COLOR_TABLE => Ok(Self::First),
            gl::POST_CONVOLUTION_COLOR_TABLE => Ok(Self::PostConvolution),
            gl::POST_COLOR_MATRIX_COLOR_TABLE => Ok(Self::PostMatrix),
            _ => Err(Error::InvalidEnum),
        }
    }

    fn of_proxy(target: Enum) -> Option<Self> {
        match target {
            gl::PROXY_COLOR_TABLE => Some(Self::First),
            gl::PROXY_POST_CONVOLUTION_COLOR_TABLE => Some(Self::PostConvolution),
            gl::PROXY_POST_COLOR_MATRIX_COLOR_TABLE => Some(Self::PostMatrix),
            _ => None,
        }
    }
}

/// One colour table.
#[derive(Debug, Default)]
pub(crate) struct Table {
    pub enabled: bool,
    pub arithmetic: ScaleBias,
    definition: Definition,
    proxy: Definition,
    entries: Image<Rgba>,
}

impl Table {
    /// Replaces the components that the table has (table 3.13).
    pub fn look_up(&self, colour: Rgba) -> Rgba {
        let (entries, replaced) = (&self.entries.groups, self.definition.base.gives());
        core::array::from_fn(|i| {
            if replaced[i] { entries[quantize(colour[i], entries.len() - 1)][i] } else { colour[i] }
        })
    }

    fn load(&mut self, start: usize, colours: &[Rgba]) {
        for (entry, &colour) in self.entries.groups[start..].iter_mut().zip(colours) {
            let clamped = self.arithmetic.apply(colour).map(|component| component.clamp(0.0, 1.0));
            *entry = self.definition.base.select(clamped, 1.0);
        }
    }
}

/// The three tables.
#[derive(Debug, Default)]
pub(crate) struct Tables(pub [Table; Place::COUNT]);

impl Tables {
    /// The table at `place`, if it takes part in the transfer.
    pub fn enabled(&self, place: Place) -> Option<&Table> {
        Some(&self.0[place as usize]).filter(|table| table.enabled && table.definition.width > 0)
    }

    fn named(&mut self, target: Enum) -> Result<&mut Table> {
        Ok(&mut self.0[Place::new(target)? as usize])
    }
}

fn definition(internal: Enum, width: usize) -> Result<Definition> {
    Definition::new(internal, BaseFormat::of(internal), width, MAX_WIDTH)
}

/// The component whose resolution the parameter of this name is.
pub(crate) fn resolution_component(name: Enum) -> Result<Component> {
    match name {
        gl::COLOR_TABLE_RED_SIZE => Ok(Component::Red),
        gl::COLOR_TABLE_GREEN_SIZE => Ok(Component::Green),
        gl::COLOR_TABLE_BLUE_SIZE => Ok(Component::Blue),
        gl::COLOR_TABLE_ALPHA_SIZE => Ok(Component::Alpha),
        gl::COLOR_TABLE_LUMINANCE_SIZE => Ok(Component::Luminance),
        gl::COLOR_TABLE_INTENSITY_SIZE => Ok(Component::Intensity),
        _ => Err(Error::InvalidEnum),
    }
}

commands!(
    /// Defines a colour table or a texture's palette, or asks a proxy whether that would work.
    #[client]
    pub fn color_table(
        &mut self,
        target: Enum,
        internal: Enum,
        width: i32,
        pixels: Pixels,
    ) -> Result {
        if self.is_palette(target) {
            return self.give_palette(target, internal, width, pixels);
        }
        let encoding = pixels.colour_encoding();
        if let Some(place) = Place::of_proxy(target) {
            self.between_primitives()?;
            let [width, ..] = self.unpack(encoding, &[width], MAX_WIDTH, None)?.size;
            self.pixel.tables.0[place as usize].proxy =
                Definition::proxy(definition(internal, width))?;
            return Ok(());
        }
        self.define_color_table(
            target,
            internal,
            self.unpack(encoding, &[width], MAX_WIDTH, pixels.data),
        )
    }

    #[listed]
    fn define_color_table(
        &mut self,
        target: Enum,
        internal: Enum,
        image: Result<Unpacked>,
    ) -> Result {
        self.load_color_table(target, internal, &image?)
    }

    /// Defines a colour table from a row of the read buffer.
    #[listed]
    pub fn copy_color_table(
        &mut self,
        target: Enum,
        internal: Enum,
        x: i32,
        y: i32,
        width: i32,
    ) -> Result {
        let image = self.copied([x, y], &[width], MAX_WIDTH)?;
        self.load_color_table(target, internal, &image)
    }

    /// Replaces some entries of a colour table or a palette.
    #[client]
    pub fn color_sub_table(
        &mut self,
        target: Enum,
        start: i32,
        count: i32,
        pixels: Pixels,
    ) -> Result {
        if self.is_palette(target) {
            return self.give_palette_entries(target, start, count, pixels);
        }
        let image = self.unpack(pixels.colour_encoding(), &[count], MAX_WIDTH, pixels.data);
        self.replace_color_entries(target, start, image)
    }

    #[listed]
    fn replace_color_entries(
        &mut self,
        target: Enum,
        start: i32,
        image: Result<Unpacked>,
    ) -> Result {
        self.load_color_entries(target, start, &image?)
    }

    /// Replaces some entries of a colour table from a row of the read buffer.
    #[listed]
    pub fn copy_color_sub_table(
        &mut self,
        target: Enum,
        start: i32,
        x: i32,
        y: i32,
        count: i32,
    ) -> Result {
        let image = self.copied([x, y], &[count], MAX_WIDTH)?;
        self.load_color_entries(target, start, &image)
    }

    /// Sets the scale or the bias of the entries that a colour table is given from now on.
    #[listed]
    pub fn color_table_parameter(&mut self, target: Enum, name: Enum, values: &[f32]) -> Result {
        let arithmetic = &mut self.pixel.tables.named(target)?.arithmetic;
        match name {
            gl::COLOR_TABLE_SCALE => arithmetic.scale = Parameter::take(values)?,
            gl::COLOR_TABLE_BIAS => arithmetic.bias = Parameter::take(values)?,
            _ => return Err(Error::InvalidEnum),
        }
        Ok(())
    }

    /// Returns the entries of a colour table or a palette.
    #[immediate]
    pub fn get_color_table(
        &mut self,
        target: Enum,
        format: Enum,
        kind: Enum,
        data: &mut dyn Destination,
    ) -> Result {
        if self.is_palette(target) {
            return self.return_palette(target, Encoding::of_query(format, kind)?, data);
        }
        let table = self.pixel.tables.named(target)?;
        let image = table.entries.map(|entry| table.definition.base.query(entry, 1.0));
        self.packer(Encoding::of_query(format, kind)?, &image.size[..1], data)?.colours(&image);
        Ok(())
    }

    /// A parameter of a colour table, a palette or a proxy of either.
    #[immediate]
    pub fn get_color_table_parameter(&mut self, target: Enum, name: Enum) -> Result<Values> {
        if self.is_palette(target) {
            return self.palette_parameter(target, name);
        }
        let proxy = Place::of_proxy(target);
        let table = &self.pixel.tables.0[proxy.map_or_else(|| Place::new(target), Ok)? as usize];
        let definition = if proxy.is_some() { table.proxy } else { table.definition };
        Ok(match name {
            gl::COLOR_TABLE_SCALE if proxy.is_none() => table.arithmetic.scale.into(),
            gl::COLOR_TABLE_BIAS if proxy.is_none() => table.arithmetic.bias.into(),
            gl::COLOR_TABLE_FORMAT => definition.internal.into(),
            gl::COLOR_TABLE_WIDTH => definition.width.into(),
            _ => definition.bits(resolution_component(name)?, size_of::<f32>()).into(),
        })
    }
);

impl Context {
    fn load_color_table(&mut self, target: Enum, internal: Enum, image: &Unpacked) -> Result {
        let table = self.pixel.tables.named(target)?;
        let definition = definition(internal, image.size[0])?;
        let colours = image.colours()?;
        (table.definition, table.entries) = (definition, Image::new(image.size)?);
        table.load(0, &colours.groups);
        Ok(())
    }

    fn load_color_entries(&mut self, target: Enum, start: i32, image: &Unpacked) -> Result {
        let table = self.pixel.tables.named(target)?;
        let start = usize::try_from(start).map_err(|_| Error::InvalidValue)?;
        if start + image.size[0] > table.definition.width {
            return Err(Error::InvalidValue);
        }
        table.load(start, &image.colours()?.groups);
        Ok(())
    }
}
