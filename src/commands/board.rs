//! `sinopia board`: a simulated board behind a serial port.

use std::num::NonZero;
use std::path::PathBuf;
use std::process::ExitCode;

use fpga::board::Board;
use image::DynamicImage;
use testbenches::board::{Setup, SimulatedBoard, Terminal};

use crate::failure::{Failure, Result, verdict};
use crate::output;
use crate::progress::Progress;

pub const EXAMPLES: &str = "\
It prints its port, and then a line for each new picture on its monitor, until it is interrupted.

Example:
  sinopia board --board ulx3s-85f --out frames    # prints serial:/dev/pts/3, say
  sinopia run --on serial:/dev/pts/3 --frames 3 -- glxgears

Exit status: 1 if the board breaks a timing of its SDRAM or its video, or 2 for bad input or a
missing tool.";

#[derive(clap::Args)]
pub struct Arguments {
    /// The board, such as ulx3s-85f or ulx3s-45f
    #[arg(long, value_name = "B", default_value = Board::ALL[0].name)]
    board: String,
    /// Damage or drop one byte of the link in N, in each direction
    #[arg(long, value_name = "N")]
    damage: Option<NonZero<u32>>,
    /// Decides which bytes, and what the board's RAMs hold at power-up
    #[arg(long, value_name = "N", default_value_t)]
    seed: u32,
    /// Where the pictures go, as screen-0000.png and so on
    #[arg(long, value_name = "DIR", default_value = "out")]
    out: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let board = Board::named(&arguments.board)?;
    output::make_folder(&arguments.out)?;
    let broken =
        |error| Failure::new(format!("cannot use a pseudo-terminal: {error}; check /dev/pts"));
    let mut terminal = Terminal::open().map_err(broken)?;
    let progress = Progress::start("compiling the Verilog, which is done once", 1);
    let setup = Setup { damage: arguments.damage, seed: arguments.seed, ..Setup::default() };
    let mut board = SimulatedBoard::new(board, setup)?;
    drop(progress);
    output::say(format!("serial:{}", terminal.path().display()))?;

    let mut shown = 0;
    loop {
        terminal.serve(&mut board).map_err(broken)?;
        let outcome = board.run(Terminal::INTERVAL);
        let now = board.now().as_secs_f64() * 1e3;
        if let Err(fault) = outcome {
            eprintln!("sinopia: mismatch at {now:.3} ms: {fault}");
            return Ok(verdict(false));
        }
        for picture in board.take_pictures() {
            let path = arguments.out.join(format!("screen-{shown:04}.png"));
            output::write_png(&path, &DynamicImage::from(picture).into())?;
            let [to, from] =
                board.tallies().map(|it| format!("{} bytes ({} spoilt)", it.bytes, it.spoilt));
            output::say(format!(
                "{} at {now:.1} ms, after {to} in and {from} out",
                path.display()
            ))?;
            shown += 1;
        }
    }
}
