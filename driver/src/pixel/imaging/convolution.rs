//! The commands that define and query convolution filters (3.6.3, 6.1.8).

use super::expect_target;
use super::filter::Filter;
use crate::pixel::format::Encoding;
use crate::pixel::image::{Image, Rgba};
use crate::pixel::internal::BaseFormat;
use crate::pixel::store::Unpacked;
use crate::pixel::{Destination, Pixels};
use crate::{Enum, Error, Parameter, Result, Values, gl};

/// The largest width and height of a filter.
pub(crate) const MAX_FILTER_SIDE: usize = 15;

/// The three filters.
#[derive(Debug, Default)]
pub(crate) struct Convolution {
    pub one: Filter,
    pub two: Filter,
    pub separable: Filter,
}

impl Convolution {
    /// The filter that applies to images with this many dimensions.
    pub fn enabled(&self, dimensions: usize) -> Option<&Filter> {
        match dimensions {
            1 => Some(&self.one),
            2 if self.two.enabled => Some(&self.two),
            2 => Some(&self.separable),
            _ => None,
        }
        .filter(|filter| filter.enabled)
    }

    fn named(&mut self, target: Enum) -> Result<&mut Filter> {
        match target {
            gl::CONVOLUTION_1D => Ok(&mut self.one),
            gl::CONVOLUTION_2D => Ok(&mut self.two),
            gl::SEPARABLE_2D => Ok(&mut self.separable),
            _ => Err(Error::InvalidEnum),
        }
    }
}

impl Filter {
    fn define(&mut self, internal: Enum, weights: &Unpacked, column: Option<&Unpacked>) -> Result {
        let base = BaseFormat::of(internal).ok_or(Error::InvalidEnum)?;
        let convert = |image: &Unpacked| {
            if image.size.iter().any(|&side| side > MAX_FILTER_SIDE) {
                return Err(Error::InvalidValue);
            }
            let arithmetic = self.parameters.arithmetic;
            Ok(image.colours()?.map(|weight| base.select(arithmetic.apply(weight), 1.0)))
        };
        (self.weights, self.column) = (convert(weights)?, column.map(convert).transpose()?);
        (self.internal, self.base) = (internal, base);
        Ok(())
    }

    fn query(&self, weights: &Image<Rgba>) -> Image<Rgba> {
        weights.map(|weight| self.base.query(weight, 1.0))
    }
}

/// The target that takes a filter with this many dimensions.
fn plain_target(dimensions: usize) -> Enum {
    if dimensions == 1 { gl::CONVOLUTION_1D } else { gl::CONVOLUTION_2D }
}

commands!(
    /// Defines a filter of one or two dimensions, as many as `size` has sides.
    #[client]
    pub fn convolution_filter(
        &mut self,
        target: Enum,
        internal: Enum,
        size: &[i32],
        pixels: Pixels,
    ) -> Result {
        let encoding =
            expect_target(target, plain_target(size.len())).and(pixels.colour_encoding());
        self.define_filter(
            target,
            internal,
            self.unpack(encoding, size, MAX_FILTER_SIDE, pixels.data),
            None,
        )
    }

    /// Defines the separable filter from its row and its column.
    #[client]
    pub fn separable_filter(
        &mut self,
        target: Enum,
        internal: Enum,
        size: [i32; 2],
        images: [Pixels; 2],
    ) -> Result {
        let [row, column] = [0, 1].map(|i| {
            let encoding = expect_target(target, gl::SEPARABLE_2D).and(images[i].colour_encoding());
            self.unpack(encoding, &[size[i]], MAX_FILTER_SIDE, images[i].data)
        });
        self.define_filter(target, internal, row, Some(column))
    }

    #[listed]
    fn define_filter(
        &mut self,
        target: Enum,
        internal: Enum,
        weights: Result<Unpacked>,
        column: Option<Result<Unpacked>>,
    ) -> Result {
        self.pixel.convolution.named(target)?.define(
            internal,
            &weights?,
            column.transpose()?.as_ref(),
        )
    }

    /// Defines a filter of one or two dimensions from the read buffer.
    #[listed]
    pub fn copy_convolution_filter(
        &mut self,
        target: Enum,
        internal: Enum,
        corner: [i32; 2],
        size: &[i32],
    ) -> Result {
        expect_target(target, plain_target(size.len()))?;
        let weights = self.copied(corner, size, MAX_FILTER_SIDE)?;
        self.pixel.convolution.named(target)?.define(internal, &weights, None)
    }

    /// Sets a parameter of a filter.
    #[listed]
    pub fn convolution_parameter(&mut self, target: Enum, name: Enum, values: &[f32]) -> Result {
        let parameters = &mut self.pixel.convolution.named(target)?.parameters;
        match (name, values.first().map(|&value| value as Enum)) {
            (gl::CONVOLUTION_FILTER_SCALE, _) => {
                parameters.arithmetic.scale = Parameter::take(values)?
            }
            (gl::CONVOLUTION_FILTER_BIAS, _) => {
                parameters.arithmetic.bias = Parameter::take(values)?
            }
            (gl::CONVOLUTION_BORDER_COLOR, _) => {
                parameters.border_colour = Parameter::take(values)?
            }
            (
                gl::CONVOLUTION_BORDER_MODE,
                Some(mode @ (gl::REDUCE | gl::CONSTANT_BORDER | gl::REPLICATE_BORDER)),
            ) => parameters.border_mode = mode,
            _ => return Err(Error::InvalidEnum),
        }
        Ok(())
    }

    /// Returns the weights of the filter of one or of two dimensions.
    #[immediate]
    pub fn get_convolution_filter(
        &mut self,
        target: Enum,
        format: Enum,
        kind: Enum,
        data: &mut dyn Destination,
    ) -> Result {
        if target == gl::SEPARABLE_2D {
            return Err(Error::InvalidEnum);
        }
        let filter = self.pixel.convolution.named(target)?;
        let image = filter.query(&filter.weights);
        self.packer(Encoding::of_query(format, kind)?, &image.size[..2], data)?.unclamped(&image);
        Ok(())
    }

    /// Returns the separable filter's row and column.
    #[immediate]
    pub fn get_separable_filter(
        &mut self,
        target: Enum,
        format: Enum,
        kind: Enum,
        data: [&mut dyn Destination; 2],
    ) -> Result {
        expect_target(target, gl::SEPARABLE_2D)?;
        let (filter, encoding) =
            (&self.pixel.convolution.separable, Encoding::of_query(format, kind)?);
        if let Some(column) = &filter.column {
            for (weights, data) in [&filter.weights, column].into_iter().zip(data) {
                self.packer(encoding, &weights.size[..1], data)?.unclamped(&filter.query(weights));
            }
        }
        Ok(())
    }

    /// A parameter of a filter.
    #[immediate]
    pub fn get_convolution_parameter(&mut self, target: Enum, name: Enum) -> Result<Values> {
        let filter = self.pixel.convolution.named(target)?;
        Ok(match name {
            gl::CONVOLUTION_FILTER_SCALE => filter.parameters.arithmetic.scale.into(),
            gl::CONVOLUTION_FILTER_BIAS => filter.parameters.arithmetic.bias.into(),
            gl::CONVOLUTION_BORDER_COLOR => {
                Values::from(filter.parameters.border_colour).normalized()
            }
            gl::CONVOLUTION_BORDER_MODE => filter.parameters.border_mode.into(),
            gl::CONVOLUTION_FORMAT => filter.internal.into(),
            gl::CONVOLUTION_WIDTH => filter.size()[0].into(),
            gl::CONVOLUTION_HEIGHT => filter.size()[1].into(),
            gl::MAX_CONVOLUTION_WIDTH | gl::MAX_CONVOLUTION_HEIGHT => MAX_FILTER_SIDE.into(),
            _ => return Err(Error::InvalidEnum),
        })
    }
);
