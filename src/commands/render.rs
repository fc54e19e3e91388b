//! `sinopia render`: one frame on one device.

use std::path::PathBuf;
use std::process::ExitCode;

use libgl::launch::{DeviceKind, DeviceSettings};

use crate::failure::Result;
use crate::output;
use crate::progress::Progress;
use crate::replay::{self, Replay, ReplayOptions};

pub const EXAMPLES: &str = "\
Without --frame, a capture gives its last frame and a scene its frame 0.

Examples:
  sinopia render gears.capture --frame 60 --on verilator -o gears.png";

#[derive(clap::Args)]
pub struct Arguments {
    /// A built-in scene's name, or a capture
    input: PathBuf,
    /// What renders: model, verilator, or cosim for both in lockstep
    #[arg(long, value_name = "DEVICE", default_value_t)]
    on: DeviceKind,
    #[command(flatten)]
    replay: ReplayOptions,
    /// The picture to write
    #[arg(short, long, value_name = "FILE.png")]
    out: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    output::check_writable(&arguments.out)?;
    output::check_distinct(&arguments.out, &arguments.input)?;
    let mut replay = Replay::open(&arguments.input, &arguments.replay)?;
    replay.keep_last();
    let settings = DeviceSettings { kind: arguments.on, config: replay.config.clone() };
    let mut device = settings.open().map_err(crate::failure::Failure::new)?;
    replay.catch_up(&mut device)?;
    let progress = Progress::start(format_args!("rendering on {}", arguments.on), 1);
    let target = replay.play_frame(&mut device)?;
    drop(progress);
    output::write_png(&arguments.out, &replay::picture(&mut device, &target)?)?;
    Ok(ExitCode::SUCCESS)
}
