//! The histogram (3.6.3, 3.6.5, 6.1.9).

use super::{Definition, expect_target, statistics_format};
use crate::pixel::Destination;
use crate::pixel::format::Encoding;
use crate::pixel::image::{Image, quantize};
use crate::pixel::internal::Component;
use crate::pixel::unpack::Colours;
use crate::{Enum, Error, Result, Values, gl};

/// The most entries of a histogram.
const MAX_WIDTH: usize = 1 << 16;

/// The histogram. It counts every component, and a query drops those that its format lacks.
#[derive(Debug, Default)]
pub(crate) struct Histogram {
    pub enabled: bool,
    sink: bool,
    definition: Definition,
    proxy: Definition,
    counts: Image<[u32; 4]>,
}

impl Histogram {
    /// Counts an image's colours if enabled, and says whether they are discarded.
    pub fn observe(&mut self, colours: &Colours) -> bool {
        if self.enabled && self.definition.width > 0 {
            for colour in &colours.floats().groups {
                for (i, &component) in colour.iter().enumerate() {
                    let count =
                        &mut self.counts.groups[quantize(component, self.definition.width - 1)][i];
                    *count = count.saturating_add(1);
                }
            }
        }
        self.enabled && self.sink
    }
}

fn definition(width: i32, internal: Enum) -> Result<Definition> {
    let width = usize::try_from(width).map_err(|_| Error::InvalidValue)?;
    Definition::new(internal, statistics_format(internal), width, MAX_WIDTH)
}

commands!(
    /// Defines the histogram, or asks its proxy whether that would work.
    #[client]
    pub fn histogram(&mut self, target: Enum, width: i32, internal: Enum, sink: bool) -> Result {
        if target == gl::PROXY_HISTOGRAM {
            self.between_primitives()?;
            self.pixel.histogram.proxy = Definition::proxy(definition(width, internal))?;
            return Ok(());
        }
        self.define_histogram(target, width, internal, sink)
    }

    #[listed]
    fn define_histogram(&mut self, target: Enum, width: i32, internal: Enum, sink: bool) -> Result {
        expect_target(target, gl::HISTOGRAM)?;
        let (definition, histogram) = (definition(width, internal)?, &mut self.pixel.histogram);
        histogram.counts = Image::new([definition.width, 1, 1])?;
        (histogram.definition, histogram.sink) = (definition, sink);
        Ok(())
    }

    /// Sets every count to zero.
    #[listed]
    pub fn reset_histogram(&mut self, target: Enum) -> Result {
        expect_target(target, gl::HISTOGRAM)?;
        self.pixel.histogram.counts.groups.fill([0; 4]);
        Ok(())
    }

    /// Returns the counts, as integers that saturate, and then resets them if asked.
    #[immediate]
    pub fn get_histogram(
        &mut self,
        target: Enum,
        reset: bool,
        format: Enum,
        kind: Enum,
        data: &mut dyn Destination,
    ) -> Result {
        expect_target(target, gl::HISTOGRAM)?;
        let histogram = &self.pixel.histogram;
        let image = histogram.counts.map(|counts| histogram.definition.base.query(counts, 1));
        self.packer(Encoding::of_query(format, kind)?, &image.size[..1], data)?.counts(&image);
        if reset {
            self.pixel.histogram.counts.groups.fill([0; 4]);
        }
        Ok(())
    }

    /// A parameter of the histogram or of its proxy.
    #[immediate]
    pub fn get_histogram_parameter(&mut self, target: Enum, name: Enum) -> Result<Values> {
        let histogram = &self.pixel.histogram;
        let definition = match target {
            gl::HISTOGRAM => histogram.definition,
            gl::PROXY_HISTOGRAM => histogram.proxy,
            _ => return Err(Error::InvalidEnum),
        };
        let bits = |component| Values::from(definition.bits(component, size_of::<u32>()));
        Ok(match name {
            gl::HISTOGRAM_SINK if target == gl::HISTOGRAM => histogram.sink.into(),
            gl::HISTOGRAM_FORMAT => definition.internal.into(),
            gl::HISTOGRAM_WIDTH => definition.width.into(),
            gl::HISTOGRAM_RED_SIZE => bits(Component::Red),
            gl::HISTOGRAM_GREEN_SIZE => bits(Component::Green),
            gl::HISTOGRAM_BLUE_SIZE => bits(Component::Blue),
            gl::HISTOGRAM_ALPHA_SIZE => bits(Component::Alpha),
            gl::HISTOGRAM_LUMINANCE_SIZE => bits(Component::Luminance),
            _ => return Err(Error::InvalidEnum),
        })
    }
);
