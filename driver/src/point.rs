//! The size of points that shrink with distance (EXT_point_parameters, and GL 1.4, 3.3).

use crate::state::Variable;
use crate::vertex_program::Written;
use crate::{Context, Enum, Error, Parameter, Result, gl};
use isa::config::Feature::PointSizes;
use isa::format::MAX_WIDTH;

pub(crate) struct PointParameters {
    /// The least and the greatest size.
    pub limits: [f32; 2],
    /// Constant, linear and quadratic.
    pub attenuation: [f32; 3],
    /// It concerns multisampled points only.
    pub fade_threshold: f32,
}

impl PointParameters {
    pub const INITIAL: Self =
        Self { limits: [0.0, MAX_WIDTH as f32], attenuation: [1.0, 0.0, 0.0], fade_threshold: 1.0 };
}

pub(crate) const VARIABLES: &[Variable] = &[
    value!(gl::POINT_SIZE_MIN, gl::POINT_BIT, point_parameters.limits[0]).needs(PointSizes),
    value!(gl::POINT_SIZE_MAX, gl::POINT_BIT, point_parameters.limits[1]).needs(PointSizes),
    value!(gl::POINT_DISTANCE_ATTENUATION, gl::POINT_BIT, point_parameters.attenuation)
        .needs(PointSizes),
    value!(gl::POINT_FADE_THRESHOLD_SIZE, gl::POINT_BIT, point_parameters.fade_threshold)
        .needs(PointSizes),
];

impl Context {
    /// Whether the vertex stage gives each point its size.
    pub(crate) fn sizes_each_point(&self) -> bool {
        match self.active_program() {
            Some(program) => self.vertex_program.sizes_points && program.code.writes(Written::SIZE),
            None => self.point_parameters.attenuation != PointParameters::INITIAL.attenuation,
        }
    }

    /// Whether some points may be smaller than the threshold, and so fade in place of shrinking.
    pub(crate) fn fades_points(&self) -> bool {
        let PointParameters { limits: [least, _], fade_threshold, .. } = self.point_parameters;
        self.sample_count().is_some()
            && self.has(PointSizes)
            && !self.vertex_program.enabled
            && fade_threshold
                > if self.sizes_each_point() { least } else { self.steady_point_size() }
    }

    /// The size of every point, where it does not.
    pub(crate) fn steady_point_size(&self) -> f32 {
        let (size, [least, most]) = (self.point.size, self.point_parameters.limits);
        if self.vertex_program.enabled { size } else { size.max(least).min(most) }
    }
}

commands!(
    /// Sets a limit of the size of points, their attenuation or their fade threshold.
    #[listed]
    pub fn point_parameter(&mut self, name: Enum, numbers: &[f32]) -> Result {
        self.command_needs(PointSizes)?;
        let parameters = &mut self.point_parameters;
        let size = Parameter::within(numbers, 0.0..=f32::INFINITY);
        match name {
            gl::POINT_SIZE_MIN => parameters.limits[0] = size?,
            gl::POINT_SIZE_MAX => parameters.limits[1] = size?,
            gl::POINT_FADE_THRESHOLD_SIZE => parameters.fade_threshold = size?,
            gl::POINT_DISTANCE_ATTENUATION => parameters.attenuation = Parameter::take(numbers)?,
            _ => return Err(Error::InvalidEnum),
        }
        Ok(())
    }
);
