//! The pixel maps (table 3.3).

use alloc::{vec, vec::Vec};

use num_traits::Float;

use super::image::{Rgba, quantize};
use crate::{Enum, Error, Result, gl};

/// The most entries of a pixel map.
pub const MAX_PIXEL_MAP_TABLE: usize = 1 << 16;

/// How many maps there are.
pub(super) const COUNT: usize = 10;

/// The maps, in the order of their names from PIXEL_MAP_I_TO_I on.
#[derive(Debug)]
pub(crate) struct Maps(pub [Vec<f64>; COUNT]);

impl Default for Maps {
    fn default() -> Self {
        Self(core::array::from_fn(|_| vec![0.0]))
    }
}

fn position(map: Enum) -> Result<usize> {
    match map {
        gl::PIXEL_MAP_I_TO_I..=gl::PIXEL_MAP_A_TO_A => Ok((map - gl::PIXEL_MAP_I_TO_I) as usize),
        _ => Err(Error::InvalidEnum),
    }
}

/// Whether a pixel map's values are colour components, and not indices.
pub fn maps_to_components(map: Enum) -> bool {
    map >= gl::PIXEL_MAP_I_TO_R
}

impl Maps {
    fn entries(&self, map: Enum) -> &[f64] {
        &self.0[(map - gl::PIXEL_MAP_I_TO_I) as usize]
    }

    fn by_index(&self, map: Enum, index: i64) -> f64 {
        let entries = self.entries(map);
        entries[index as usize & (entries.len() - 1)]
    }

    /// Stencil index lookup.
    pub fn stencil(&self, index: i64) -> i64 {
        self.by_index(gl::PIXEL_MAP_S_TO_S, index) as i64
    }

    /// Colour index lookup, for indices that stay indices.
    pub fn index(&self, index: i64) -> i64 {
        self.by_index(gl::PIXEL_MAP_I_TO_I, index) as i64
    }

    /// Colour index lookup.
    pub fn colour(&self, index: i64) -> Rgba {
        core::array::from_fn(|i| self.by_index(gl::PIXEL_MAP_I_TO_R + i as Enum, index) as f32)
    }

    /// RGBA to RGBA lookup.
    pub fn look_up(&self, colour: Rgba) -> Rgba {
        core::array::from_fn(|i| {
            let entries = self.entries(gl::PIXEL_MAP_R_TO_R + i as Enum);
            entries[quantize(colour[i], entries.len() - 1)] as f32
        })
    }
}

commands!(
    /// Sets a pixel map. Components are clamped, and stencil indices are rounded.
    #[listed]
    pub fn pixel_map(&mut self, map: Enum, values: &[f64]) -> Result {
        let position = position(map)?;
        let addressed_by_index = map <= gl::PIXEL_MAP_I_TO_A;
        if !(1..=MAX_PIXEL_MAP_TABLE).contains(&values.len())
            || addressed_by_index && !values.len().is_power_of_two()
        {
            return Err(Error::InvalidValue);
        }
        let convert = |&value: &f64| match map {
            gl::PIXEL_MAP_I_TO_I => value,
            gl::PIXEL_MAP_S_TO_S => Float::round(value),
            _ => value.clamp(0.0, 1.0),
        };
        self.pixel.maps.0[position] = values.iter().map(convert).collect();
        Ok(())
    }

    /// A pixel map's entries.
    #[immediate]
    pub fn get_pixel_map(&mut self, map: Enum) -> Result<Vec<f64>> {
        Ok(self.pixel.maps.0[position(map)?].clone())
    }
);
