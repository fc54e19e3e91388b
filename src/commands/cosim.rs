//! `sinopia cosim`: the model and the Verilog in lockstep.

use std::path::PathBuf;
use std::process::ExitCode;

use libgl::launch::{Backend, DeviceKind};
use scene::Scene;
use serde::Serialize;
use testbenches::hardware::Totals;
use testbenches::lockstep::{Lockstep, Pictures};

use crate::failure::{Result, verdict};
use crate::output;
use crate::progress::Progress;
use crate::replay::{self, Replay, ReplayOptions};
use crate::simulation::{self, Simulation, SimulationOptions};

pub const EXAMPLES: &str = "\
Every colour, depth and stencil bit is compared. Without --frame, a capture is played whole and a
scene gives its frame 0. The pictures are those of the last frame, or of the first mismatch.

Examples:
  sinopia cosim
  sinopia cosim gears.capture --frame 60 --json
  sinopia emit --out edited; $EDITOR edited/*.v; sinopia cosim --verilog edited --waveform w.fst";

#[derive(clap::Args)]
pub struct Arguments {
    /// A built-in scene's name, or a capture
    #[arg(default_value = Scene::DEFAULT.name, long_help = replay::input_help())]
    input: PathBuf,
    #[command(flatten)]
    replay: ReplayOptions,
    /// Where model.png, verilator.png and, after a mismatch, diff.png go
    #[arg(long, value_name = "DIR", default_value = "out")]
    out: PathBuf,
    /// Print the verdict and each frame's counts as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    simulation: SimulationOptions,
}

#[derive(Serialize)]
struct Report {
    identical: bool,
    frames: Vec<Frame>,
    #[serde(skip_serializing_if = "Option::is_none")]
    mismatch: Option<String>,
}

#[derive(Serialize)]
struct Frame {
    frame: u64,
    #[serde(flatten)]
    totals: Totals,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let mut replay = Replay::open(&arguments.input, &arguments.replay)?;
    output::make_folder(&arguments.out)?;
    let simulation =
        Simulation::new(DeviceKind::Cosim, replay.config.clone(), &arguments.simulation)?;
    let mut device = simulation.open(replay.frames.start)?;
    replay.catch_up(&mut device)?;

    let count = replay.frames.end - replay.frames.start;
    let progress = Progress::with_clocks("co-simulating", count, simulation.clocks.clone());
    let mut frames = Vec::new();
    let pictures: Pictures = loop {
        let (frame, before) = (replay.frames.start, lockstep(&device).totals());
        let target = replay.play_frame(&mut device)?;
        let totals = lockstep(&device).totals() - before;
        if !arguments.json {
            progress.aside(|| output::say(describe(frame, totals)))?;
        }
        frames.push(Frame { frame, totals });
        progress.step();
        if device.mismatch().is_some() || replay.frames.is_empty() {
            let at_mismatch = device.mismatch().and_then(|mismatch| mismatch.pictures.clone());
            break at_mismatch.unwrap_or_else(|| lockstep(&device).pictures(&target));
        }
    };
    let mismatch = device.mismatch().map(ToString::to_string);
    drop((progress, device));

    let identical = mismatch.is_none();
    let files = simulation::write_pictures(&arguments.out, &pictures, identical)?;
    simulation.keep_waveform()?;
    output::say(match (arguments.json, identical) {
        (true, _) => serde_json::to_string_pretty(&Report { identical, frames, mismatch })?,
        (false, true) => format!("The model and the Verilog are identical. Pictures: {files}"),
        (false, false) => format!("The model and the Verilog differ. Pictures: {files}"),
    })?;
    Ok(verdict(identical))
}

fn lockstep(device: &Backend) -> &Lockstep {
    device.lockstep().expect("it was opened as one")
}

fn describe(frame: u64, totals: Totals) -> String {
    let Totals { cycles, triangles, fragments, bytes_read, bytes_written } = totals;
    format!(
        "frame {frame}: {cycles} cycles, {triangles} triangles, {fragments} fragments, \
         {bytes_read} bytes read, {bytes_written} written"
    )
}
