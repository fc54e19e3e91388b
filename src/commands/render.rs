//! `sinopia render`: one frame on one device.

use std::path::PathBuf;
use std::process::ExitCode;

use isa::Device;
use libgl::launch::{Backend, DeviceKind};

use crate::failure::{Result, verdict};
use crate::output;
use crate::progress::Progress;
use crate::replay::{self, Replay, ReplayOptions};
use crate::simulation::{Simulation, SimulationOptions};

pub const EXAMPLES: &str = "\
Without --frame, a capture gives its last frame and a scene its frame 0.

Examples:
  sinopia render robot.glb --camera left --time 1.5 -o robot.png
  sinopia render knot --size 1920x1080 -o knot.png
  sinopia render gears.capture --frame 60 --on verilator -o gears.png
  sinopia render knot --on serial:/dev/ttyUSB0 -o knot.png";

#[derive(clap::Args)]
pub struct Arguments {
    /// A scene file, a capture or a built-in scene's name
    #[arg(long_help = replay::input_help())]
    input: PathBuf,
    /// What renders: model, verilator, cosim for both in lockstep, or serial:PORT for a board
    #[arg(long, value_name = "DEVICE", default_value_t)]
    on: DeviceKind,
    #[command(flatten)]
    replay: ReplayOptions,
    /// The picture to write
    #[arg(short, long, value_name = "FILE.png")]
    out: PathBuf,
    #[command(flatten)]
    simulation: SimulationOptions,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    output::check_writable(&arguments.out)?;
    output::check_distinct(&arguments.out, &arguments.input)?;
    let (input, options) = (&arguments.input, &arguments.replay);
    let board = arguments.simulation.connect(&arguments.on, &options.config)?;
    let mut replay = match &board {
        Some(board) => Replay::open_for(input, options, Some(board.config().clone()))?,
        None => Replay::open(input, options)?,
    };
    replay.keep_last();
    let simulation =
        Simulation::new(arguments.on.clone(), replay.config.clone(), &arguments.simulation)?;
    let mut device = match board {
        Some(board) => Backend::Serial(board.into()),
        None => simulation.open(replay.frames.start)?,
    };
    replay.catch_up(&mut device)?;

    let progress = Progress::with_clocks("rendering", 1, simulation.clocks.clone());
    let target = replay.play_frame(&mut device)?;
    let picture = replay::picture(&mut device, &target)?;
    device.finish()?;
    let agree = device.mismatch().is_none();
    drop((progress, device));

    output::write_png(&arguments.out, &picture)?;
    simulation.keep_waveform()?;
    Ok(verdict(agree))
}
