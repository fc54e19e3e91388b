//! The subcommands, one to a file.

mod compare;
mod render;
mod run;
mod synth;

use std::process::ExitCode;

use crate::failure::Result;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Render one frame of a scene or a capture on one device
    #[command(after_help = render::EXAMPLES)]
    Render(render::Arguments),
    /// Run an unmodified OpenGL program on Sinopia
    #[command(after_help = run::EXAMPLES)]
    Run(run::Arguments),
    /// Compare two pictures, exactly unless given a tolerance
    Compare(compare::Arguments),
    /// Synthesize and route a unit for an ECP5, and report its area and clock
    Synth(synth::Arguments),
}

impl Command {
    pub fn run(&self) -> Result<ExitCode> {
        match self {
            Self::Render(arguments) => render::run(arguments),
            Self::Synth(arguments) => synth::run(arguments),
            Self::Run(arguments) => run::run(arguments),
            Self::Compare(arguments) => compare::run(arguments),
        }
    }
}
