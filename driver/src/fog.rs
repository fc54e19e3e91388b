//! The state of fog (GL 1.2.1, 3.10).

use crate::fragment::channel;
use crate::state::{Variable, saturate};
use crate::{Enum, Error, Parameter, Result, gl};
use core::f64::consts::LOG2_E;
use isa::field::Number;
use isa::format::Coordinate;
use isa::shading::{self, FogMode};
use num_traits::Float;

/// The farthest that linear fog's end lies, in lengths of its ramp: half of what a fragment's
/// coordinate holds. A steeper ramp, or a step, is widened to that.
const FARTHEST_END: f64 = (Coordinate::FORMAT.max() >> (Coordinate::FRACTION + 1)) as f64;

pub(crate) struct Fog {
    pub enabled: bool,
    mode: Enum,
    colour: [f32; 4],
    density: f32,
    start: f32,
    end: f32,
    index: f32,
}

impl Fog {
    pub const INITIAL: Self = Self {
        enabled: false,
        mode: gl::EXP,
        colour: [0.0; 4],
        density: 1.0,
        start: 0.0,
        end: 1.0,
        index: 0.0,
    };

    /// What the eye distance is multiplied by to give the device's fog coordinate.
    pub fn scale(&self) -> f64 {
        let [density, start, end] = [self.density, self.start, self.end].map(f64::from);
        match self.mode {
            gl::EXP => density * LOG2_E,
            gl::EXP2 => density * Float::sqrt(LOG2_E),
            _ => {
                let ramp = Float::abs(end - start).max(Float::abs(end) / FARTHEST_END);
                ramp.max(f32::MIN_POSITIVE.into()).recip()
            }
        }
    }

    /// What the device needs for each fragment.
    pub fn device_state(&self) -> shading::Fog {
        if !self.enabled {
            return shading::Fog::default();
        }
        let mode = match self.mode {
            gl::EXP => FogMode::Exp,
            gl::EXP2 => FogMode::Exp2,
            _ if self.end < self.start => FogMode::Reversed,
            _ => FogMode::Linear,
        };
        let end = if self.mode == gl::LINEAR { f64::from(self.end) * self.scale() } else { 0.0 };
        let end = (end * f64::from(1 << Coordinate::FRACTION)) as i64;
        shading::Fog { mode, end, colour: self.colour.map(channel) }
    }
}

pub(crate) const VARIABLES: &[Variable] = &[
    switch!(gl::FOG, gl::FOG_BIT, fog.enabled),
    value!(gl::FOG_MODE, gl::FOG_BIT, fog.mode),
    value!(gl::FOG_COLOR, gl::FOG_BIT, fog.colour).normalized(),
    value!(gl::FOG_DENSITY, gl::FOG_BIT, fog.density),
    value!(gl::FOG_START, gl::FOG_BIT, fog.start),
    value!(gl::FOG_END, gl::FOG_BIT, fog.end),
    value!(gl::FOG_INDEX, gl::FOG_BIT, fog.index),
];

commands!(
    /// Sets a parameter of fog.
    #[listed]
    pub fn fog(&mut self, name: Enum, numbers: &[f32]) -> Result {
        let fog = &mut self.fog;
        match name {
            gl::FOG_MODE => {
                fog.mode = Parameter::choose(numbers, &[gl::LINEAR, gl::EXP, gl::EXP2])?
            }
            gl::FOG_COLOR => fog.colour = Parameter::take(numbers)?.map(saturate),
            gl::FOG_DENSITY => fog.density = Parameter::within(numbers, 0.0..=f32::INFINITY)?,
            gl::FOG_START => [fog.start] = Parameter::take(numbers)?,
            gl::FOG_END => [fog.end] = Parameter::take(numbers)?,
            gl::FOG_INDEX => [fog.index] = Parameter::take(numbers)?,
            _ => return Err(Error::InvalidEnum),
        }
        Ok(())
    }
);
