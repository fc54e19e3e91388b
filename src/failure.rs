//! How a command ends.

use std::fmt::Display;
use std::io;
use std::path::Path;
use std::process::ExitCode;

/// Bad input or a missing tool: the cause, then the cure. It ends the command with status 2.
#[derive(Debug)]
pub struct Failure(String);

pub type Result<T = ()> = std::result::Result<T, Failure>;

impl Failure {
    pub fn new(message: impl Display) -> Self {
        Self(message.to_string())
    }

    pub fn reading(path: &Path, error: &io::Error) -> Self {
        let cure = match error.kind() {
            io::ErrorKind::IsADirectory => "name a file",
            io::ErrorKind::PermissionDenied => "check its permissions",
            _ => "check the path",
        };
        Self(format!("cannot read {}: {error}; {cure}", path.display()))
    }

    pub fn writing(path: &Path, error: &io::Error) -> Self {
        let cure = match error.kind() {
            io::ErrorKind::StorageFull => "free some space",
            _ => "choose a place that you can write to",
        };
        Self(format!("cannot write {}: {error}; {cure}", path.display()))
    }

    pub fn report(&self) -> ExitCode {
        eprintln!("sinopia: {}", self.line());
        ExitCode::from(2)
    }

    pub fn line(&self) -> String {
        let lines: Vec<&str> = self.0.lines().map(str::trim).filter(|l| !l.is_empty()).collect();
        lines.join(" ")
    }
}

/// The libraries word their errors as cause and cure already.
impl<E: std::error::Error> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::new(error)
    }
}

/// Status 0 if the two things that a command compared agree, and 1 if not.
pub fn verdict(agree: bool) -> ExitCode {
    ExitCode::from(u8::from(!agree))
}
