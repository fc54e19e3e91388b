//! The least and the greatest of each component (3.6.3, 3.6.5, 6.1.10).

use super::{Definition, expect_target, statistics_format};
use crate::pixel::Destination;
use crate::pixel::format::Encoding;
use crate::pixel::image::{Image, Rgba};
use crate::pixel::unpack::Colours;
use crate::{Enum, Error, Result, Values, gl};

const NOTHING_SEEN: [Rgba; 2] = [[f32::MAX; 4], [f32::MIN; 4]];

/// The minmax table. It follows every component, and a query drops those that its format lacks.
#[derive(Debug)]
pub(crate) struct Minmax {
    pub enabled: bool,
    sink: bool,
    definition: Definition,
    extremes: [Rgba; 2],
}

impl Default for Minmax {
    fn default() -> Self {
        Self {
            enabled: false,
            sink: false,
            definition: Definition::default(),
            extremes: NOTHING_SEEN,
        }
    }
}

impl Minmax {
    /// Takes in an image's colours if enabled, and says whether they are discarded.
    pub fn observe(&mut self, colours: &Colours) -> bool {
        if self.enabled {
            let [least, greatest] = &mut self.extremes;
            for colour in &colours.floats().groups {
                *least = core::array::from_fn(|i| least[i].min(colour[i]));
                *greatest = core::array::from_fn(|i| greatest[i].max(colour[i]));
            }
        }
        self.enabled && self.sink
    }
}

commands!(
    /// Defines the minmax table, and resets it.
    #[listed]
    pub fn minmax(&mut self, target: Enum, internal: Enum, sink: bool) -> Result {
        expect_target(target, gl::MINMAX)?;
        let (minmax, width) = (&mut self.pixel.minmax, NOTHING_SEEN.len());
        minmax.definition = Definition::new(internal, statistics_format(internal), width, width)?;
        (minmax.sink, minmax.extremes) = (sink, NOTHING_SEEN);
        Ok(())
    }

    /// Forgets the colours seen so far.
    #[listed]
    pub fn reset_minmax(&mut self, target: Enum) -> Result {
        expect_target(target, gl::MINMAX)?;
        self.pixel.minmax.extremes = NOTHING_SEEN;
        Ok(())
    }

    /// Returns the least and the greatest components, and then resets them if asked.
    #[immediate]
    pub fn get_minmax(
        &mut self,
        target: Enum,
        reset: bool,
        format: Enum,
        kind: Enum,
        data: &mut dyn Destination,
    ) -> Result {
        expect_target(target, gl::MINMAX)?;
        let minmax = &self.pixel.minmax;
        let image =
            Image::from_row(minmax.extremes.map(|it| minmax.definition.base.query(it, 1.0)).into());
        self.packer(Encoding::of_query(format, kind)?, &image.size[..1], data)?.unclamped(&image);
        if reset {
            self.pixel.minmax.extremes = NOTHING_SEEN;
        }
        Ok(())
    }

    /// A parameter of the minmax table.
    #[immediate]
    pub fn get_minmax_parameter(&mut self, target: Enum, name: Enum) -> Result<Values> {
        expect_target(target, gl::MINMAX)?;
        match name {
            gl::MINMAX_FORMAT => Ok(self.pixel.minmax.definition.internal.into()),
            gl::MINMAX_SINK => Ok(self.pixel.minmax.sink.into()),
            _ => Err(Error::InvalidEnum),
        }
    }
);
