//! The subcommands, one to a file.

mod compare;
mod run;

use std::process::ExitCode;

use crate::failure::Result;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Run an unmodified OpenGL program on Sinopia
    #[command(after_help = run::EXAMPLES)]
    Run(run::Arguments),
    /// Compare two pictures, exactly unless given a tolerance
    Compare(compare::Arguments),
}

impl Command {
    pub fn run(&self) -> Result<ExitCode> {
        match self {
            Self::Run(arguments) => run::run(arguments),
            Self::Compare(arguments) => compare::run(arguments),
        }
    }
}
