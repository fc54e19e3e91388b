//! The current raster position (GL 1.2.1, 2.12). The model's own vertex code finds it, so it is
//! lit and clipped exactly as a point would be.

use super::matrix::dot;
use crate::fog::Source;
use crate::state::{Instances, Variable, saturate};
use crate::vertex::{Attribute, ORIGIN, fill_out, xyz};
use crate::{Context, Error, Result, gl};
use core::array::from_fn;
use isa::format::Vector;
use isa::shading::MAX_TEXTURE_UNITS;
use isa::vertex::Output;
use num_traits::Float;
use refmodel::clip::{self, Volume};
use refmodel::vertex_engine::Vertex;

/// Where pixel rectangles are drawn, and what their fragments carry.
#[derive(Clone, Copy)]
pub(crate) struct RasterPosition {
    pub valid: bool,
    /// Window x, y and z (from 0 to 1), and clip w.
    pub window: [f32; 4],
    /// As fog measures it, or the fog coordinate.
    pub distance: f32,
    pub colour: [f32; 4],
    pub secondary: [f32; 4],
    pub coordinates: [[f32; 4]; MAX_TEXTURE_UNITS],
}

impl RasterPosition {
    pub const INITIAL: Self = Self {
        valid: true,
        window: ORIGIN,
        distance: 0.0,
        colour: [1.0; 4],
        secondary: ORIGIN,
        coordinates: [ORIGIN; MAX_TEXTURE_UNITS],
    };
}

pub(crate) const VARIABLES: &[Variable] = &[
    saved!(gl::CURRENT_BIT, raster),
    derived!(gl::CURRENT_RASTER_POSITION_VALID, |gl| gl.raster.valid),
    derived!(gl::CURRENT_RASTER_POSITION, |gl| gl.raster.window),
    derived!(gl::CURRENT_RASTER_DISTANCE, |gl| gl.raster.distance),
    derived!(gl::CURRENT_RASTER_COLOR, |gl| gl.raster.colour).normalized(),
    derived!(gl::CURRENT_RASTER_INDEX, |_| 1.0),
    derived!(gl::CURRENT_RASTER_TEXTURE_COORDS, |gl, unit| gl.raster.coordinates[unit])
        .each(Instances::Unit),
];

impl Context {
    /// Sets the raster position. Missing components come from (0, 0, 0, 1).
    pub fn raster_pos<const N: usize>(&mut self, position: [f32; N]) -> Result {
        self.place_raster(fill_out(position))
    }

    /// Sets the raster position in window coordinates, as ARB_window_pos does. A missing z is 0.
    pub fn window_pos<const N: usize>(&mut self, position: [f32; N]) -> Result {
        self.place_in_window(fill_out(position))
    }

    /// What fog takes for the distance of a `position`, which the vertex stage made a `vertex`.
    fn raster_distance(&self, position: [f32; 4], vertex: &Vertex) -> f64 {
        let eye = self.transform.modelview.top.apply(position.map(f64::from));
        match self.fog_source() {
            Source::Depth => Float::abs(eye[2]),
            Source::Plane => eye[2],
            Source::Radius => Float::sqrt(dot(xyz(eye), xyz(eye))) / Float::abs(eye[3]),
            Source::Coordinate => self.current[Attribute::FOG][0].into(),
            Source::Program => vertex[Output::Fog][0].to_f64(),
        }
    }
}

commands!(
    /// Sends a position through the vertex stage.
    #[listed]
    fn place_raster(&mut self, position: [f32; 4]) -> Result {
        self.current[Attribute::POSITION] = position;
        if !self.vertex_program.can_draw() {
            self.raster.valid = false;
            return Err(Error::InvalidOperation);
        }
        let vertex = self.raster_stage().run(&self.current);
        let volume = Volume { user_planes: self.user_planes(), guard_band: false };
        let clip = vertex[Output::Position].map(|lane| lane.to_f64());
        self.raster.valid = clip::point(&volume, &vertex) && clip[3] > 0.0;
        if self.raster.valid {
            let floats = |vector: Vector| vector.map(|lane| lane.to_f64() as f32);
            let (scale, offset) = self.transform.window_mapping();
            let [x, y, z] = from_fn(|axis| clip[axis] / clip[3] * scale[axis] + offset[axis]);
            self.raster = RasterPosition {
                valid: true,
                window: [x, y, z, clip[3]].map(|lane| lane as f32),
                distance: self.raster_distance(position, &vertex) as f32,
                colour: floats(vertex[Output::Primary]),
                secondary: floats(vertex[Output::Secondary]),
                coordinates: from_fn(|unit| floats(vertex[Output::coordinates(unit)])),
            };
            self.select_raster_position(self.raster.window[2]);
        }
        Ok(())
    }

    /// Gives the raster position the current values, neither lit nor transformed.
    #[listed]
    fn place_in_window(&mut self, position: [f32; 4]) -> Result {
        let ([x, y, z, _], [near, far]) = (position, self.transform.depth_range);
        let depth = (near + f64::from(saturate(z)) * (far - near)) as f32;
        self.raster = RasterPosition {
            window: [x, y, depth, 1.0],
            distance: if self.fog.takes_coordinate() {
                self.current[Attribute::FOG][0]
            } else {
                0.0
            },
            colour: self.current[Attribute::COLOUR].map(saturate),
            secondary: self.current[Attribute::SECONDARY].map(saturate),
            coordinates: from_fn(|unit| self.current[Attribute::coordinates(unit)]),
            valid: true,
        };
        self.select_raster_position(depth);
        Ok(())
    }
);
