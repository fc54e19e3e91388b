//! The pixel transfer operations (3.6.5), in the specification's order.

use alloc::borrow::Cow;

use isa::config::Feature;
use num_traits::Float;

use super::image::{Image, Rgba, Size};
use super::imaging::table::Place;
use super::store::{FromNumber, parameters};
use super::unpack::{Colours, Groups};
use crate::state::Variable;
use crate::{Context, Enum, Error, Result, gl};

/// A scale and a bias for each of red, green, blue and alpha.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ScaleBias {
    pub scale: Rgba,
    pub bias: Rgba,
}

impl Default for ScaleBias {
    fn default() -> Self {
        Self { scale: [1.0; 4], bias: [0.0; 4] }
    }
}

impl ScaleBias {
    #[inline]
    pub fn apply(&self, colour: Rgba) -> Rgba {
        core::array::from_fn(|i| colour[i] * self.scale[i] + self.bias[i])
    }

    fn is_identity(&self) -> bool {
        *self == Self::default()
    }
}

/// The parameters of PixelTransfer (table 3.2).
#[derive(Clone, Debug)]
pub(crate) struct Transfer {
    pub map_colour: bool,
    pub map_stencil: bool,
    pub index_shift: i32,
    pub index_offset: i32,
    pub colour: ScaleBias,
    pub depth_scale: f32,
    pub depth_bias: f32,
    pub post_convolution: ScaleBias,
    pub post_matrix: ScaleBias,
    /// The scales of hi, lo, ds, dt, the magnitude and the vibrance, and then their biases.
    pub vectors: [f32; 12],
}

impl Default for Transfer {
    fn default() -> Self {
        Self {
            map_colour: false,
            map_stencil: false,
            index_shift: 0,
            index_offset: 0,
            colour: ScaleBias::default(),
            depth_scale: 1.0,
            depth_bias: 0.0,
            post_convolution: ScaleBias::default(),
            post_matrix: ScaleBias::default(),
            vectors: core::array::from_fn(|at| f32::from(at < 6)),
        }
    }
}

impl Transfer {
    /// Arithmetic on indices. Only the whole part addresses a map or reaches a buffer.
    fn index(&self, index: f64) -> i64 {
        // Any larger shift moves every bit out of the 32 that are ever kept.
        let shift = self.index_shift.clamp(-64, 64);
        let shifted = Float::floor(index * Float::powi(2.0, shift)) as i128;
        (shifted as i64).wrapping_add(self.index_offset.into())
    }
}

parameters! {
    set_transfer, gl::PIXEL_MODE_BIT, core::convert::identity;
    MAP_COLOR: (pixel.transfer.map_colour),
    MAP_STENCIL: (pixel.transfer.map_stencil),
    INDEX_SHIFT: (pixel.transfer.index_shift),
    INDEX_OFFSET: (pixel.transfer.index_offset),
    DEPTH_SCALE: (pixel.transfer.depth_scale),
    DEPTH_BIAS: (pixel.transfer.depth_bias),
    RED_SCALE: (pixel.transfer.colour.scale[0]),
    GREEN_SCALE: (pixel.transfer.colour.scale[1]),
    BLUE_SCALE: (pixel.transfer.colour.scale[2]),
    ALPHA_SCALE: (pixel.transfer.colour.scale[3]),
    RED_BIAS: (pixel.transfer.colour.bias[0]),
    GREEN_BIAS: (pixel.transfer.colour.bias[1]),
    BLUE_BIAS: (pixel.transfer.colour.bias[2]),
    ALPHA_BIAS: (pixel.transfer.colour.bias[3]),
    POST_CONVOLUTION_RED_SCALE: (pixel.transfer.post_convolution.scale[0]),
    POST_CONVOLUTION_GREEN_SCALE: (pixel.transfer.post_convolution.scale[1]),
    POST_CONVOLUTION_BLUE_SCALE: (pixel.transfer.post_convolution.scale[2]),
    POST_CONVOLUTION_ALPHA_SCALE: (pixel.transfer.post_convolution.scale[3]),
    POST_CONVOLUTION_RED_BIAS: (pixel.transfer.post_convolution.bias[0]),
    POST_CONVOLUTION_GREEN_BIAS: (pixel.transfer.post_convolution.bias[1]),
    POST_CONVOLUTION_BLUE_BIAS: (pixel.transfer.post_convolution.bias[2]),
    POST_CONVOLUTION_ALPHA_BIAS: (pixel.transfer.post_convolution.bias[3]),
    POST_COLOR_MATRIX_RED_SCALE: (pixel.transfer.post_matrix.scale[0]),
    POST_COLOR_MATRIX_GREEN_SCALE: (pixel.transfer.post_matrix.scale[1]),
    POST_COLOR_MATRIX_BLUE_SCALE: (pixel.transfer.post_matrix.scale[2]),
    POST_COLOR_MATRIX_ALPHA_SCALE: (pixel.transfer.post_matrix.scale[3]),
    POST_COLOR_MATRIX_RED_BIAS: (pixel.transfer.post_matrix.bias[0]),
    POST_COLOR_MATRIX_GREEN_BIAS: (pixel.transfer.post_matrix.bias[1]),
    POST_COLOR_MATRIX_BLUE_BIAS: (pixel.transfer.post_matrix.bias[2]),
    POST_COLOR_MATRIX_ALPHA_BIAS: (pixel.transfer.post_matrix.bias[3]),
}

commands!(
    /// Sets a pixel transfer mode.
    #[listed]
    pub fn pixel_transfer(&mut self, name: Enum, value: f64) -> Result {
        if (gl::HI_SCALE_NV..=gl::VIBRANCE_BIAS_NV).contains(&name) {
            self.enum_needs(Feature::TextureShaders)?;
            self.pixel.transfer.vectors[(name - gl::HI_SCALE_NV) as usize] = value as f32;
            return Ok(());
        }
        set_transfer(self, name, value)
    }
);

const IDENTITY: [f32; 16] = [1., 0., 0., 0., 0., 1., 0., 0., 0., 0., 1., 0., 0., 0., 0., 1.];

impl Context {
    /// Transfers depth groups, and clamps them.
    pub(crate) fn transfer_depths(&self, depths: &Image<f64>) -> Image<f64> {
        let Transfer { depth_scale, depth_bias, .. } = self.pixel.transfer;
        depths.map(|depth| (depth * f64::from(depth_scale) + f64::from(depth_bias)).clamp(0.0, 1.0))
    }

    /// Transfers stencil groups.
    pub(crate) fn transfer_stencils(&self, stencils: &Image<f64>) -> Image<i64> {
        let transfer = &self.pixel.transfer;
        stencils.map(|stencil| match transfer.index(stencil) {
            index if transfer.map_stencil => self.pixel.maps.stencil(index),
            index => index,
        })
    }

    /// Transfers colour index groups that stay indices.
    pub(crate) fn transfer_indices(&self, indices: &Image<f64>) -> Image<i64> {
        let (transfer, maps) = (&self.pixel.transfer, &self.pixel.maps);
        let shifted = |index: f64| transfer.index(index);
        indices.map(|it| if transfer.map_colour { maps.index(shifted(it)) } else { shifted(it) })
    }

    /// The size that a colour image with this many dimensions has after the transfer.
    pub(crate) fn transferred_size(&self, size: Size, dimensions: usize) -> Size {
        self.pixel.convolution.enabled(dimensions).map_or(size, |filter| filter.output_size(size))
    }

    /// Transfers the colour or colour index groups of an image with this many dimensions, giving
    /// colours. It gives nothing for other groups, or if a histogram or minmax sink takes them.
    pub(crate) fn transfer_colours<'a>(
        &mut self,
        groups: &'a Groups,
        dimensions: usize,
    ) -> Result<Option<Cow<'a, Colours>>> {
        let matrix = self.transform.colour_matrix().map(|element| element as f32);
        let pixel = &mut self.pixel;
        let (transfer, maps) = (&pixel.transfer, &pixel.maps);
        let mut colours = match groups {
            Groups::Colours(colours) => Cow::Borrowed(colours),
            Groups::ColourIndices(indices) => {
                Cow::Owned(Colours::Floats(indices.map(|index| maps.colour(transfer.index(index)))))
            }
            Groups::Stencils(_) | Groups::Depths(_) | Groups::DepthStencils(_) => return Ok(None),
        };
        if matches!(groups, Groups::Colours(_)) {
            scale_and_bias(&mut colours, &transfer.colour);
            if transfer.map_colour {
                update(&mut colours, |colour| maps.look_up(colour));
            }
        }
        let look_up = |colours: &mut Cow<Colours>, place| {
            if let Some(table) = pixel.tables.enabled(place) {
                update(colours, |colour| table.look_up(colour));
            }
        };
        look_up(&mut colours, Place::First);
        if let Some(filter) = pixel.convolution.enabled(dimensions) {
            colours = Cow::Owned(Colours::Floats(filter.apply(&colours.floats())?));
            scale_and_bias(&mut colours, &transfer.post_convolution);
        }
        look_up(&mut colours, Place::PostConvolution);
        if matrix != IDENTITY {
            update(&mut colours, |colour| {
                core::array::from_fn(|row| (0..4).map(|i| matrix[4 * i + row] * colour[i]).sum())
            });
        }
        scale_and_bias(&mut colours, &transfer.post_matrix);
        look_up(&mut colours, Place::PostMatrix);
        let sunk = pixel.histogram.observe(&colours) || pixel.minmax.observe(&colours);
        Ok((!sunk).then_some(colours))
    }
}

fn scale_and_bias(colours: &mut Cow<Colours>, arithmetic: &ScaleBias) {
    if !arithmetic.is_identity() {
        update(colours, |colour| arithmetic.apply(colour));
    }
}

fn update(colours: &mut Cow<Colours>, operation: impl Fn(Rgba) -> Rgba) {
    match colours {
        Cow::Owned(Colours::Floats(image)) => image.update(operation),
        _ => *colours = Cow::Owned(Colours::Floats(colours.floats().map(operation))),
    }
}
