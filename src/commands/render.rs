//! `sinopia render`: one frame on one device.

use std::path::PathBuf;
use std::process::ExitCode;

use libgl::launch::DeviceKind;

use crate::failure::{Result, verdict};
use crate::output;
use crate::progress::Progress;
use crate::replay::{self, Replay, ReplayOptions};
use crate::simulation::{Simulation, SimulationOptions};

pub const EXAMPLES: &str = "\
Without --frame, a capture gives its last frame and a scene its frame 0.

Examples:
  sinopia render knot --size 1920x1080 -o knot.png
  sinopia render gears.capture --frame 60 --on verilator -o gears.png";

#[derive(clap::Args)]
pub struct Arguments {
    /// A built-in scene's name, or a capture
    #[arg(long_help = replay::input_help())]
    input: PathBuf,
    /// What renders: model, verilator, or cosim for both in lockstep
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
    let mut replay = Replay::open(&arguments.input, &arguments.replay)?;
    replay.keep_last();
    let simulation = Simulation::new(arguments.on, replay.config.clone(), &arguments.simulation)?;
    let mut device = simulation.open(replay.frames.start)?;
    replay.catch_up(&mut device)?;

    let progress = Progress::with_clocks("rendering", 1, simulation.clocks.clone());
    let target = replay.play_frame(&mut device)?;
    let picture = replay::picture(&mut device, &target)?;
    let agree = device.mismatch().is_none();
    drop((progress, device));

    output::write_png(&arguments.out, &picture)?;
    simulation.keep_waveform()?;
    Ok(verdict(agree))
}
