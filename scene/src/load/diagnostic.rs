//! What loaders say about files.

use std::fmt;
use std::path::{Path, PathBuf};

/// What a loader gives.
pub type Result<T> = std::result::Result<T, Error>;

macro_rules! diagnostic {
    ($(#[doc = $doc:literal])* $name:ident) => {
        $(#[doc = $doc])*
        #[derive(Clone, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub struct $name {
            /// The file that it is about.
            pub file: PathBuf,
            /// The line, counting from 1, where there is one to blame.
            pub line: Option<usize>,
            /// What is the matter.
            pub cause: String,
        }

        impl $name {
            pub(super) fn new(file: &Path, line: Option<usize>, cause: impl Into<String>) -> Self {
                // A cause may quote the file, and must stay one line that is safe to print.
                Self { file: file.into(), line, cause: cause.into().replace(char::is_control, " ") }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{}", self.file.display())?;
                self.line.map_or(Ok(()), |line| write!(f, ", line {line}"))?;
                write!(f, ": {}", self.cause)
            }
        }
    };
}

diagnostic! {
    /// Why a file was refused.
    Error
}

diagnostic! {
    /// Something in a file that is not drawn.
    Warning
}

impl std::error::Error for Error {}
