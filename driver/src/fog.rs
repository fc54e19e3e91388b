//! The state of the colour sum and of fog (GL 1.2.1, 3.9 and 3.10, EXT_secondary_color,
//! EXT_fog_coord and NV_fog_distance).

use crate::fragment::channel;
use crate::state::{Variable, saturate};
use crate::vertex_program::Written;
use crate::{Context, Enum, Error, Parameter, Result, gl};
use core::f64::consts::LOG2_E;
use isa::field::Number;
use isa::format::Coordinate;
use isa::shading::{self, FogMode};
use num_traits::Float;

/// The farthest that linear fog's end lies, in lengths of its ramp: half of what a fragment's
/// coordinate holds. A steeper ramp, or a step, is widened to that.
const FARTHEST_END: f64 = (Coordinate::FORMAT.max() >> (Coordinate::FRACTION + 1)) as f64;

/// How far before its start linear fog can tell a signed distance, in lengths of its ramp.
const HEADROOM: f64 = 1024.0;

/// What fog takes for a vertex's distance.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Source {
    /// The distance from the eye plane.
    Depth,
    /// Eye z, with its sign.
    Plane,
    /// The distance from the eye.
    Radius,
    /// The fog coordinate.
    Coordinate,
    /// A vertex program's result.
    Program,
}

/// Makes the device's fog coordinate of a distance: times `scale`, plus `bias`, and at least `floor`.
/// The device drops the sign, so where that counts the coordinate is kept above zero.
#[derive(Clone, Copy)]
pub(crate) struct Mapping {
    pub scale: f64,
    pub bias: f64,
    pub floor: f64,
}

impl Mapping {
    pub fn apply(self, distance: f64) -> f64 {
        (distance * self.scale + self.bias).max(self.floor)
    }
}

pub(crate) struct Fog {
    pub enabled: bool,
    colour_sum: bool,
    source: Enum,
    distance_mode: Enum,
    mode: Enum,
    pub colour: [f32; 4],
    density: f32,
    start: f32,
    end: f32,
    index: f32,
}

impl Fog {
    pub const INITIAL: Self = Self {
        enabled: false,
        colour_sum: false,
        source: gl::FRAGMENT_DEPTH,
        distance_mode: gl::EYE_PLANE_ABSOLUTE_NV,
        mode: gl::EXP,
        colour: [0.0; 4],
        density: 1.0,
        start: 0.0,
        end: 1.0,
        index: 0.0,
    };

    pub fn takes_coordinate(&self) -> bool {
        self.source == gl::FOG_COORDINATE
    }

    pub fn mapping(&self, source: Source) -> Mapping {
        let plain = Mapping { scale: self.scale(), bias: 0.0, floor: f32::MIN.into() };
        match self.mode {
            _ if source == Source::Depth => plain,
            gl::EXP2 => plain,
            gl::EXP => Mapping { floor: 0.0, ..plain },
            _ => {
                let bias = HEADROOM - (f64::from(self.end) * plain.scale).min(0.0);
                Mapping { bias, floor: 0.0, ..plain }
            }
        }
    }

    fn scale(&self) -> f64 {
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
    fn device_state(&self, source: Source) -> shading::Fog {
        let mode = match self.mode {
            gl::EXP => FogMode::Exp,
            gl::EXP2 => FogMode::Exp2,
            _ if self.end < self.start => FogMode::Reversed,
            _ => FogMode::Linear,
        };
        let end =
            if self.mode == gl::LINEAR { self.mapping(source).apply(self.end.into()) } else { 0.0 };
        let end = (end * f64::from(1 << Coordinate::FRACTION)) as i64;
        let end = end.clamp(Coordinate::FORMAT.min(), Coordinate::FORMAT.max());
        shading::Fog { mode, end, colour: self.colour.map(channel) }
    }
}

impl Context {
    pub(crate) fn fog_source(&self) -> Source {
        match self.fog.distance_mode {
            _ if self.vertex_program.enabled => Source::Program,
            _ if self.fog.takes_coordinate() => Source::Coordinate,
            gl::EYE_PLANE => Source::Plane,
            gl::EYE_RADIAL_NV => Source::Radius,
            _ => Source::Depth,
        }
    }

    /// Whether fragments are fogged. Those of a program that gives no distance are not.
    pub(crate) fn is_fogged(&self) -> bool {
        self.fog.enabled && self.active_program().is_none_or(|it| it.code.writes(Written::FOG))
    }

    /// What the device needs to fog each fragment.
    pub(crate) fn fog_state(&self) -> shading::Fog {
        if self.is_fogged() { self.fog.device_state(self.fog_source()) } else { Default::default() }
    }

    /// Whether the secondary colour is added after texturing.
    pub(crate) fn sums_colours(&self) -> bool {
        match self.active_program() {
            Some(program) => Written::SECONDARY.into_iter().any(|it| program.code.writes(it)),
            None => self.fog.colour_sum || self.lighting.separates_specular(),
        }
    }
}

pub(crate) const VARIABLES: &[Variable] = &[
    switch!(gl::COLOR_SUM, gl::FOG_BIT, fog.colour_sum),
    value!(gl::FOG_COORDINATE_SOURCE, gl::FOG_BIT, fog.source),
    value!(gl::FOG_DISTANCE_MODE_NV, gl::FOG_BIT, fog.distance_mode),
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
            gl::FOG_COORDINATE_SOURCE => {
                fog.source = Parameter::choose(numbers, &[gl::FRAGMENT_DEPTH, gl::FOG_COORDINATE])?;
            }
            gl::FOG_DISTANCE_MODE_NV => {
                let modes = [gl::EYE_PLANE_ABSOLUTE_NV, gl::EYE_PLANE, gl::EYE_RADIAL_NV];
                fog.distance_mode = Parameter::choose(numbers, &modes)?;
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
