//! NV_vertex_program: a user's program in place of transformation and lighting.
//!
//! The text is parsed here, and [`program`](crate::program) fits the result to each draw.

mod code;
mod object;
mod parameters;
mod parse;

pub(crate) use code::{Code, PARAMETERS, TEMPORARIES, Written};
pub(crate) use object::{Names, Object};

use crate::state::Variable;
use crate::vertex::{Attribute, fill_out};
use crate::{Context, Enum, Error, Result, gl};
use alloc::sync::Arc;
use isa::config::Feature;
use parameters::Parameters;

/// The hardware that the extension needs beside the vertex engine.
pub(crate) const PROGRAMS: Feature = Feature::PointSizes;

/// A context's side of vertex programs.
pub(crate) struct VertexProgram {
    pub enabled: bool,
    pub two_sided: bool,
    pub sizes_points: bool,
    /// The name that is bound.
    name: u32,
    /// The vertex program that had that name when this context last bound or loaded it.
    bound: Option<Arc<Object>>,
    error_position: i32,
    parameters: Parameters,
}

impl VertexProgram {
    pub const INITIAL: Self = Self {
        enabled: false,
        two_sided: false,
        sizes_points: false,
        name: 0,
        bound: None,
        error_position: -1,
        parameters: Parameters::INITIAL,
    };

    /// Whether there is a vertex stage: the fixed one, or a program that exists.
    #[inline]
    pub fn can_draw(&self) -> bool {
        !self.enabled || self.bound.is_some()
    }
}

pub(crate) const VARIABLES: &[Variable] = &[
    switch!(gl::VERTEX_PROGRAM_NV, 0, vertex_program.enabled).needs(PROGRAMS),
    switch!(gl::VERTEX_PROGRAM_TWO_SIDE_NV, 0, vertex_program.two_sided).needs(PROGRAMS),
    switch!(gl::VERTEX_PROGRAM_POINT_SIZE_NV, 0, vertex_program.sizes_points).needs(PROGRAMS),
    derived!(gl::VERTEX_PROGRAM_BINDING_NV, |gl| gl.vertex_program.name).needs(PROGRAMS),
    derived!(gl::PROGRAM_ERROR_POSITION_NV, |gl| gl.vertex_program.error_position).needs(PROGRAMS),
];

impl Context {
    /// The program that transforms vertices now.
    #[inline]
    pub(crate) fn active_program(&self) -> Option<&Object> {
        self.vertex_program.bound.as_deref().filter(|_| self.vertex_program.enabled)
    }

    /// Refuses a command whose target is not the vertex program.
    fn check_program_target(&self, target: Enum) -> Result {
        self.command_needs(PROGRAMS)?;
        Error::InvalidEnum.unless(target == gl::VERTEX_PROGRAM_NV)
    }

    /// Sets the attribute of this number, and so the conventional value that it stands for. Number
    /// 0 adds a vertex. Missing components come from (0, 0, 0, 1).
    #[inline]
    pub fn vertex_attrib<const N: usize>(&mut self, index: u32, value: [f32; N]) -> Result {
        match self.command_needs(PROGRAMS).and(Attribute::indexed(index)) {
            Ok(attribute) => self.attribute(attribute, fill_out(value)),
            Err(error) => self.raise(error)?,
        }
        Ok(())
    }

    /// Sets consecutive attributes, from the last to the first.
    pub fn vertex_attribs<const N: usize>(&mut self, first: u32, values: &[[f32; N]]) -> Result {
        let mut each = values.iter().enumerate().rev();
        each.try_for_each(|(at, &value)| self.vertex_attrib(first.saturating_add(at as u32), value))
    }
}
