//! Measures one frame of a scene or a capture.

use std::path::Path;
use std::time::{Duration, Instant};

use isa::{Config, Device};
use refmodel::Model;

use super::report::{Row, Simulated, Timed};
use crate::failure::Result;
use crate::progress::Progress;
use crate::replay::{Replay, ReplayOptions};
use crate::simulation::Simulation;

/// Plays the last frame that `options` choose: on the model if `is_timed`, and in lockstep if there
/// is a `simulation` to be had for its configuration.
pub fn frame(
    input: &Path,
    options: &ReplayOptions,
    is_timed: bool,
    simulation: Option<impl Fn(Config) -> Result<Simulation>>,
) -> Result<Row> {
    let open = || -> Result<Replay> {
        let mut replay = Replay::open(input, options)?;
        replay.keep_last();
        Ok(replay)
    };
    let mut replay = open()?;
    let name = format!("{} {}", input.display(), replay.frames.start);
    let mut row = Row { name, group: "frames", item: "frame", ..Row::default() };
    if is_timed {
        let mut model = Model::new(replay.config.clone());
        replay.catch_up(&mut model)?;
        row.model = Some(Timed::new(1, play(&mut replay, &mut model)?));
    }
    if let Some(simulation) = simulation {
        let mut replay = open()?;
        let simulation = simulation(replay.config.clone())?;
        let mut device = simulation.open(replay.frames.start)?;
        replay.catch_up(&mut device)?;
        let _progress =
            Progress::with_clocks(format!("simulating {}", row.name), 1, simulation.clocks);
        let time = play(&mut replay, &mut device)?;
        let lockstep = device.lockstep().expect("it was opened as one");
        let (totals, identical) = (lockstep.totals(), lockstep.mismatch().is_none());
        let speed = totals.cycles as f64 / time.as_secs_f64();
        row.verilator = Some(Simulated::new(1, totals, speed, identical));
    }
    Ok(row)
}

fn play(replay: &mut Replay, device: &mut dyn Device) -> Result<Duration> {
    let start = Instant::now();
    replay.play_frame(device).map(|_| start.elapsed())
}
