//! The subcommands, one to a file.

mod bench;
mod board;
mod compare;
mod completions;
mod cosim;
mod doctor;
mod emit;
mod inspect;
mod man;
mod render;
mod run;
mod synth;
mod verify;
mod view;

use std::process::ExitCode;

use crate::failure::Result;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Render on the model and on the Verilog, and compare every bit
    #[command(after_help = cosim::EXAMPLES)]
    Cosim(cosim::Arguments),
    /// Run random command streams on both, and shrink one that differs to a small capture
    #[command(after_help = verify::EXAMPLES)]
    Verify(verify::Arguments),
    /// Render one frame of a scene or a capture on one device
    #[command(after_help = render::EXAMPLES)]
    Render(render::Arguments),
    /// Show a scene file in a window, to orbit, pan and zoom
    #[command(after_help = view::EXAMPLES)]
    View(view::Arguments),
    /// List a capture's frames, draws and state, or every fragment that touched a pixel
    #[command(after_help = inspect::EXAMPLES)]
    Inspect(inspect::Arguments),
    /// Run an unmodified OpenGL program on Sinopia
    #[command(after_help = run::EXAMPLES)]
    Run(run::Arguments),
    /// Simulate a whole board, behind a serial port that `--on serial:PORT` opens
    #[command(after_help = board::EXAMPLES)]
    Board(board::Arguments),
    /// Write the Verilog, a file for each module
    Emit(emit::Arguments),
    /// Compare two pictures, exactly unless given a tolerance
    Compare(compare::Arguments),
    /// Synthesize and route a unit for an ECP5, and report its area and clock
    Synth(synth::Arguments),
    /// Measure rates: the hardware's in clocks, and the model's beside llvmpipe's in time
    #[command(after_help = bench::EXAMPLES)]
    Bench(bench::Arguments),
    /// Check the outside tools, and say how to get each that is missing
    #[command(after_help = doctor::STATUS)]
    Doctor,
    /// Print the script that lets a shell complete these commands
    #[command(after_help = completions::EXAMPLES)]
    Completions(completions::Arguments),
    /// Print a man page, or write them all
    #[command(after_help = man::EXAMPLES)]
    Man(man::Arguments),
}

impl Command {
    pub fn run(&self) -> Result<ExitCode> {
        match self {
            Self::Bench(arguments) => bench::run(arguments),
            Self::Board(arguments) => board::run(arguments),
            Self::Cosim(arguments) => cosim::run(arguments),
            Self::Completions(arguments) => completions::run(arguments),
            Self::Doctor => doctor::run(),
            Self::Man(arguments) => man::run(arguments),
            Self::Emit(arguments) => emit::run(arguments),
            Self::Inspect(arguments) => inspect::run(arguments),
            Self::Render(arguments) => render::run(arguments),
            Self::Synth(arguments) => synth::run(arguments),
            Self::Verify(arguments) => verify::run(arguments),
            Self::View(arguments) => view::run(arguments),
            Self::Run(arguments) => run::run(arguments),
            Self::Compare(arguments) => compare::run(arguments),
        }
    }
}
