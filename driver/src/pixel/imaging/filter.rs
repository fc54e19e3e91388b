//! A convolution filter, and what it does to an image (3.6.5).

use crate::pixel::image::{Image, Rgba, Size};
use crate::pixel::internal::BaseFormat;
use crate::pixel::transfer::ScaleBias;
use crate::{Enum, Result, gl};

/// The parameters of one filter.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Parameters {
    pub arithmetic: ScaleBias,
    pub border_mode: Enum,
    pub border_colour: Rgba,
}

/// One of the three filters.
#[derive(Clone, Debug)]
pub(crate) struct Filter {
    pub enabled: bool,
    pub parameters: Parameters,
    pub internal: Enum,
    pub base: BaseFormat,
    /// The weights. For the separable filter, those of its row.
    pub weights: Image<Rgba>,
    /// The separable filter's column.
    pub column: Option<Image<Rgba>>,
}

impl Default for Filter {
    fn default() -> Self {
        Self {
            enabled: false,
            parameters: Parameters {
                arithmetic: ScaleBias::default(),
                border_mode: gl::REDUCE,
                border_colour: Rgba::default(),
            },
            internal: gl::RGBA,
            base: BaseFormat::Rgba,
            weights: Image::default(),
            column: None,
        }
    }
}

impl Filter {
    /// Its width and height.
    pub fn size(&self) -> [usize; 2] {
        let height = self.column.as_ref().map_or(self.weights.size[1], |column| column.size[0]);
        [self.weights.size[0], height]
    }

    /// The size of a filtered image.
    pub fn output_size(&self, [width, height, depth]: Size) -> Size {
        if self.parameters.border_mode != gl::REDUCE {
            return [width, height, depth];
        }
        let [less_x, less_y] = self.size().map(|side| side.saturating_sub(1));
        [width.saturating_sub(less_x), height.saturating_sub(less_y), depth]
    }

    /// Filters an image. Components that the filter lacks come from the pixel under its centre.
    pub fn apply(&self, source: &Image<Rgba>) -> Result<Image<Rgba>> {
        let mut output = Image::<Rgba>::new(self.output_size(source.size))?;
        let [width, height] = self.size();
        let centre = [width / 2, height / 2];
        let reach = if self.parameters.border_mode == gl::REDUCE { [0; 2] } else { centre };
        let pixel = |x: usize, y: usize| {
            self.bordered(source, [x as isize - reach[0] as isize, y as isize - reach[1] as isize])
        };
        let filtered = self.base.gives();
        for (y, row) in output.rows_mut().enumerate() {
            for (x, result) in row.iter_mut().enumerate() {
                let mut sum = Rgba::default();
                for m in 0..height {
                    for n in 0..width {
                        let (colour, weight) = (pixel(x + n, y + m), self.weight(n, m));
                        (0..sum.len()).for_each(|i| sum[i] += colour[i] * weight[i]);
                    }
                }
                let passed = pixel(x + centre[0], y + centre[1]);
                *result = core::array::from_fn(|i| if filtered[i] { sum[i] } else { passed[i] });
            }
        }
        Ok(output)
    }

    #[inline]
    fn weight(&self, n: usize, m: usize) -> Rgba {
        match &self.column {
            Some(column) => {
                core::array::from_fn(|i| self.weights.groups[n][i] * column.groups[m][i])
            }
            None => self.weights.row(m, 0)[n],
        }
    }

    #[inline]
    fn bordered(&self, source: &Image<Rgba>, at: [isize; 2]) -> Rgba {
        let held = [0, 1].map(|axis| at[axis].clamp(0, source.size[axis] as isize - 1));
        if held != at && self.parameters.border_mode == gl::CONSTANT_BORDER {
            return self.parameters.border_colour;
        }
        source.row(held[1] as usize, 0)[held[0] as usize]
    }
}
