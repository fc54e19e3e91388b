//! `sinopia inspect`: what a capture holds, from its frames down to one pixel's fragments.

use std::fmt::Display;
use std::path::PathBuf;
use std::process::ExitCode;

use serde::Serialize;

use crate::failure::Result;
use crate::inspect::{self, Place};
use crate::output;
use crate::replay::{self, Replay, ReplayOptions};

pub const EXAMPLES: &str = "\
With no option it lists the frames, and for one frame its draws too. A clear counts as a draw.
Without --frame, --draw and --pixel take a capture's last frame and a scene's frame 0.

Examples:
  sinopia inspect game.capture
  sinopia inspect game.capture --frame 60
  sinopia inspect game.capture --frame 60 --draw 12
  sinopia inspect game.capture --frame 60 --pixel 320,240";

#[derive(clap::Args)]
pub struct Arguments {
    /// A scene file, a capture or a built-in scene's name
    #[arg(long_help = replay::input_help())]
    input: PathBuf,
    #[command(flatten)]
    replay: ReplayOptions,
    /// Show all the state of this draw, counting from 0 in its frame
    #[arg(long, value_name = "N")]
    draw: Option<usize>,
    /// Show every clear and fragment at this pixel, counting from the top left as a mismatch does
    #[arg(long, value_name = "X,Y", conflicts_with = "draw")]
    pixel: Option<Place>,
    /// Print the same as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let mut replay = Replay::open(&arguments.input, &arguments.replay)?;
    match (arguments.draw, arguments.pixel) {
        (Some(draw), _) => print(inspect::state(&mut replay, draw)?, arguments.json),
        (_, Some(place)) => print(inspect::pixel(&mut replay, place)?, arguments.json),
        _ => print(inspect::frames(&mut replay)?, arguments.json),
    }
}

fn print(found: impl Display + Serialize, json: bool) -> Result<ExitCode> {
    let text = if json { serde_json::to_string_pretty(&found)? } else { found.to_string() };
    output::say(text.trim_end())?;
    Ok(ExitCode::SUCCESS)
}
