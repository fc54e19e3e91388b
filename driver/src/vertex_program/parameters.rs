//! The parameters of programs, and what sets them: commands, tracked matrices and state programs
//! (2.14.1.2, 2.14.4 and 2.14.5).

use super::PARAMETERS;
use crate::transform::matrix::Matrix;
use crate::vertex::fill_out;
use crate::{Context, Enum, Error, Result, Values, gl};
use alloc::vec::Vec;
use isa::format::{Scaled, Vector};
use isa::vertex::INPUTS;
use refmodel::vertex_engine::Engine;

/// How many parameters a matrix fills.
const ROWS: usize = 4;

/// What four parameters follow.
#[derive(Clone, Copy)]
struct Track {
    matrix: Enum,
    transform: Enum,
}

pub(super) struct Parameters {
    /// Those that follow a matrix are stale here: it is read when they are.
    values: [Vector; PARAMETERS],
    tracks: [Track; PARAMETERS / ROWS],
}

impl Parameters {
    pub const INITIAL: Self = Self {
        values: [[Scaled::ZERO; 4]; PARAMETERS],
        tracks: [Track { matrix: gl::NONE, transform: gl::IDENTITY_NV }; PARAMETERS / ROWS],
    };

    /// Refuses to change parameters of which one follows a matrix.
    fn check_untracked(&self, mut indices: impl Iterator<Item = usize>) -> Result {
        Error::InvalidOperation.unless(indices.all(|it| self.tracks[it / ROWS].matrix == gl::NONE))
    }
}

/// The number of the track that starts at a parameter.
fn track_number(address: u32) -> Result<usize> {
    let address = address as usize;
    Error::InvalidValue.unless(address.is_multiple_of(ROWS) && address < PARAMETERS)?;
    Ok(address / ROWS)
}

impl Context {
    /// The matrix that a track stands for now, if any.
    fn tracked_matrix(&self, Track { matrix, transform }: Track) -> Result<Option<Matrix>> {
        let stacks = &self.transform;
        let matrix = match matrix {
            gl::NONE => return Ok(None),
            gl::MODELVIEW1_EXT => return Err(Error::InvalidEnum),
            gl::MODELVIEW_PROJECTION_NV => stacks.projection.top * stacks.modelview.top,
            gl::TEXTURE0..=gl::TEXTURE31 => stacks.texture[self.unit(matrix)?].top,
            mode => self.stack(mode)?.top,
        };
        Ok(Some(match transform {
            gl::INVERSE_NV => matrix.inverse(),
            gl::TRANSPOSE_NV => matrix.transposed(),
            gl::INVERSE_TRANSPOSE_NV => matrix.inverse().transposed(),
            _ => matrix,
        }))
    }

    /// The values of one track's parameters.
    fn track_rows(&self, number: usize) -> [Vector; ROWS] {
        let Parameters { values, tracks } = &self.vertex_program.parameters;
        match self.tracked_matrix(tracks[number]) {
            Ok(Some(matrix)) => matrix.0.map(|row| row.map(|it| Scaled::from_f32(it as f32))),
            _ => values.as_chunks().0[number],
        }
    }

    /// Every parameter's value.
    pub(crate) fn parameters(&self) -> Vec<Vector> {
        (0..PARAMETERS / ROWS).flat_map(|number| self.track_rows(number)).collect()
    }

    /// Sets one parameter. Missing components come from (0, 0, 0, 1).
    pub fn program_parameter<const N: usize>(
        &mut self,
        target: Enum,
        index: u32,
        value: [f32; N],
    ) -> Result {
        self.program_parameters(target, index, &[fill_out(value)])
    }
}

commands!(
    /// Sets consecutive parameters, of which none may follow a matrix.
    #[listed]
    pub fn program_parameters(&mut self, target: Enum, first: u32, values: &[[f32; 4]]) -> Result {
        self.check_program_target(target)?;
        let (first, parameters) = (first as usize, &mut self.vertex_program.parameters);
        Error::InvalidValue.unless(first < PARAMETERS && values.len() <= PARAMETERS - first)?;
        parameters.check_untracked(first..first + values.len())?;
        for (parameter, value) in parameters.values[first..].iter_mut().zip(values) {
            *parameter = value.map(Scaled::from_f32);
        }
        Ok(())
    }

    /// Makes four parameters follow the rows of a matrix. With `NONE` they keep their last values.
    #[listed]
    pub fn track_matrix(
        &mut self,
        target: Enum,
        address: u32,
        matrix: Enum,
        transform: Enum,
    ) -> Result {
        self.check_program_target(target)?;
        let (number, track) = (track_number(address)?, Track { matrix, transform });
        Error::InvalidEnum
            .unless(matches!(transform, gl::IDENTITY_NV..=gl::INVERSE_TRANSPOSE_NV))?;
        self.tracked_matrix(track)?;
        let (last, parameters) = (self.track_rows(number), &mut self.vertex_program.parameters);
        (parameters.values.as_chunks_mut().0[number], parameters.tracks[number]) = (last, track);
        Ok(())
    }

    /// Runs a state program, with `input` as its one attribute. The model's vertex engine does it,
    /// so that an instruction gives the same bits as in a vertex program.
    #[listed]
    pub fn execute_program(&mut self, target: Enum, name: u32, input: [f32; 4]) -> Result {
        Error::InvalidEnum.unless(target == gl::VERTEX_STATE_PROGRAM_NV)?;
        let program = self.existing_program(name)?;
        Error::InvalidOperation.unless(program.target == target)?;
        self.vertex_program.parameters.check_untracked(program.code.written_parameters())?;
        let (mut constants, mut engine) = (self.parameters(), Engine::default());
        let values = &mut self.vertex_program.parameters.values;
        let inputs = [input.map(Scaled::from_f32); INPUTS];
        for instruction in &program.code.instructions {
            engine.step(instruction, &constants, &inputs, values);
            if instruction.destination.is_output {
                let written = instruction.destination.register as usize;
                constants[written] = values[written];
            }
        }
        Ok(())
    }

    /// A parameter's value.
    #[immediate]
    pub fn get_program_parameter(
        &mut self,
        target: Enum,
        index: u32,
        name: Enum,
    ) -> Result<Values> {
        self.check_program_target(target)?;
        Error::InvalidEnum.unless(name == gl::PROGRAM_PARAMETER_NV)?;
        let index = index as usize;
        Error::InvalidValue.unless(index < PARAMETERS)?;
        Ok(self.track_rows(index / ROWS)[index % ROWS].map(Scaled::to_f64).into())
    }

    /// The matrix that four parameters follow, or how it is transformed.
    #[immediate]
    pub fn get_track_matrix(&mut self, target: Enum, address: u32, name: Enum) -> Result<Values> {
        self.check_program_target(target)?;
        let track = self.vertex_program.parameters.tracks[track_number(address)?];
        match name {
            gl::TRACK_MATRIX_NV => Ok(track.matrix.into()),
            gl::TRACK_MATRIX_TRANSFORM_NV => Ok(track.transform.into()),
            _ => Err(Error::InvalidEnum),
        }
    }
);
