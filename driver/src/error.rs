//! GL errors (GL 1.2.1, 2.5).

use crate::{Context, Enum, gl};

/// Why a command was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// `GL_INVALID_ENUM`
    #[error("an enumerant is not one that the command accepts")]
    InvalidEnum,
    /// `GL_INVALID_VALUE`
    #[error("a number is out of range")]
    InvalidValue,
    /// `GL_INVALID_OPERATION`
    #[error("the command is not allowed in the current state")]
    InvalidOperation,
    /// `GL_STACK_OVERFLOW`
    #[error("a stack is full")]
    StackOverflow,
    /// `GL_STACK_UNDERFLOW`
    #[error("a stack is empty")]
    StackUnderflow,
    /// `GL_OUT_OF_MEMORY`
    #[error("there is not enough memory")]
    OutOfMemory,
    /// `GL_TABLE_TOO_LARGE`
    #[error("a table is too large")]
    TableTooLarge,
    /// The device failed, and [`Gpu::fault`](crate::Gpu::fault) says how. C programs see
    /// `GL_OUT_OF_MEMORY`, the one error after which GL's state is undefined.
    #[error("the device failed")]
    Device,
}

/// What a command gives.
pub type Result<T = ()> = core::result::Result<T, Error>;

impl Error {
    /// The code that `glGetError` gives.
    pub fn code(self) -> Enum {
        match self {
            Self::InvalidEnum => gl::INVALID_ENUM,
            Self::InvalidValue => gl::INVALID_VALUE,
            Self::InvalidOperation => gl::INVALID_OPERATION,
            Self::StackOverflow => gl::STACK_OVERFLOW,
            Self::StackUnderflow => gl::STACK_UNDERFLOW,
            Self::OutOfMemory | Self::Device => gl::OUT_OF_MEMORY,
            Self::TableTooLarge => gl::TABLE_TOO_LARGE,
        }
    }

    /// Fails with this error unless `condition` holds.
    pub(crate) fn unless(self, condition: bool) -> Result {
        if condition { Ok(()) } else { Err(self) }
    }
}

impl Context {
    /// Keeps an error for [`Self::get_error`], unless an earlier one is waiting.
    pub fn set_error(&mut self, error: Error) {
        self.error.get_or_insert(error);
    }

    /// Passes a command's result on, and keeps its error.
    pub(crate) fn note<T>(&mut self, result: Result<T>) -> Result<T> {
        result.inspect_err(|&error| self.set_error(error))
    }
}

commands!(
    /// Takes the code of the first error since the last call, or `NO_ERROR`.
    #[immediate]
    pub fn get_error(&mut self) -> Result<Enum> {
        Ok(self.error.take().map_or(gl::NO_ERROR, Error::code))
    }
);
