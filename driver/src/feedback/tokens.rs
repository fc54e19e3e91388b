//! The feedback array (5.3).

use super::{Array, Mode};
use crate::{Context, Enum, Error, Result, gl};

/// What is fed back of a vertex.
#[derive(Clone, Copy)]
pub(super) struct Fed {
    /// x, y and z in the window, and the clip w.
    pub window: [f64; 4],
    pub colour: [f64; 4],
    pub coordinates: [f64; 4],
}

pub(super) struct Tokens {
    pub array: Array,
    pub kind: Enum,
}

impl Default for Tokens {
    fn default() -> Self {
        Self { array: Array::default(), kind: gl::_2D }
    }
}

/// How many of a vertex's window coordinates, colour components and texture coordinates a type of
/// feedback has (table 5.2).
fn lengths(kind: Enum) -> Result<[usize; 3]> {
    match kind {
        gl::_2D => Ok([2, 0, 0]),
        gl::_3D => Ok([3, 0, 0]),
        gl::_3D_COLOR => Ok([3, 4, 0]),
        gl::_3D_COLOR_TEXTURE => Ok([3, 4, 4]),
        gl::_4D_COLOR_TEXTURE => Ok([4, 4, 4]),
        _ => Err(Error::InvalidEnum),
    }
}

impl Tokens {
    /// Adds a token and its vertices. A polygon's are counted first.
    pub fn add(&mut self, token: Enum, vertices: &[Fed]) {
        self.values([f64::from(token)]);
        self.values((token == gl::POLYGON_TOKEN).then_some(vertices.len() as f64));
        let lengths = lengths(self.kind).unwrap_or_default();
        for vertex in vertices {
            for (part, length) in
                [vertex.window, vertex.colour, vertex.coordinates].into_iter().zip(lengths)
            {
                self.values(part.into_iter().take(length));
            }
        }
    }

    fn values(&mut self, values: impl IntoIterator<Item = f64>) {
        self.array.extend(values.into_iter().map(|value| (value as f32).to_bits()));
    }
}

impl Context {
    /// In feedback mode, adds the token of a bitmap or a pixel rectangle at the raster position.
    pub(crate) fn feed_back_raster_position(&mut self, token: Enum) {
        if self.feedback.mode == Mode::Feedback {
            let raster = &self.raster;
            let [window, colour, coordinates] =
                [raster.window, raster.colour, raster.coordinates[0]]
                    .map(|part| part.map(f64::from));
            self.feedback.tokens.add(token, &[Fed { window, colour, coordinates }]);
        }
    }
}

commands!(
    /// Announces an array of `size` floats for feedback. Its `address` is only handed back.
    #[immediate]
    pub fn feedback_buffer(&mut self, size: i32, kind: Enum, address: usize) -> Result {
        let array = lengths(kind).and(Array::new(size, address))?;
        Error::InvalidOperation.unless(self.feedback.mode != Mode::Feedback)?;
        self.feedback.tokens = Tokens { array, kind };
        Ok(())
    }

    /// Puts a marker into the feedback array.
    #[listed]
    pub fn pass_through(&mut self, marker: f32) -> Result {
        if self.feedback.mode == Mode::Feedback {
            self.feedback.tokens.values([f64::from(gl::PASS_THROUGH_TOKEN), marker.into()]);
        }
        Ok(())
    }
);
