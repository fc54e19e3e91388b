//! `sinopia view`: a scene file in a window.

use std::path::PathBuf;
use std::process::ExitCode;

use isa::Device;
use libgl::launch::{Backend, DeviceKind};

use crate::failure::{Result, verdict};
use crate::options::ConfigOption;
use crate::output;
use crate::replay::Size;
use crate::scene_file::{self, ShotOptions};
use crate::simulation::{DesignOptions, Simulation, SimulationOptions};
use crate::viewer::{Painter, Viewer};

pub const EXAMPLES: &str = "\
Drag to orbit, drag with the right or middle button or with Shift to pan, and turn the wheel to zoom.
Keys: the arrows orbit, + and - zoom, Home goes back, Space pauses, and Q or Escape ends.
At the end it prints the options with which render and cosim show the last view.

Examples:
  sinopia view teapot.obj
  sinopia view robot.glb --on cosim --config standard --size 160x120";

#[derive(clap::Args)]
pub struct Arguments {
    /// An OBJ, glTF or VRML97 file
    file: PathBuf,
    /// What renders: model, verilator, cosim for both in lockstep, or serial:PORT for a board
    #[arg(long, value_name = "DEVICE", default_value_t)]
    on: DeviceKind,
    /// The window's first size [default: 640x480]
    #[arg(long, value_name = "WxH")]
    size: Option<Size>,
    #[command(flatten)]
    config: ConfigOption,
    #[command(flatten)]
    shot: ShotOptions,
    #[command(flatten)]
    design: DesignOptions,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let size = arguments.size.map_or(scene::DEFAULT_SIZE, |Size(width, height)| [width, height]);
    let mut graph = scene_file::load(&arguments.file)?;
    let seconds = arguments.shot.seconds();
    let eye = arguments.shot.stage(&mut graph, size, seconds)?;
    let title = format!("{} - Sinopia", arguments.file.display());
    let mut viewer = Viewer::open(&title, size, &graph, eye, seconds)?;

    let options = SimulationOptions::from(arguments.design.clone());
    let board = options.connect(&arguments.on, &arguments.config)?;
    let config = board.as_ref().map(|it| it.config().clone()).or(arguments.config.load()?);
    let simulation = Simulation::new(arguments.on.clone(), config.unwrap_or_default(), &options)?;
    let device = match board {
        Some(board) => Backend::Serial(board.into()),
        None => simulation.open(0)?,
    };
    let painter = Painter::start(device, graph, size)?;
    viewer.run(&painter)?;
    output::say(viewer.options())?;
    Ok(verdict(painter.agrees()))
}
