//! Measures the built-in workloads.

use std::sync::Mutex;
use std::thread;
use std::time::{Duration, Instant};

use driver::{Buffer, Context, Surface};
use isa::{Config, Device};
use refmodel::Model;
use scene::{Script, Workload};
use testbenches::hardware::{Hardware, Metered, Setup};

use super::Mesa;
use super::report::{Row, Simulated, Timed, cores};
use crate::failure::{Failure, Result};
use crate::progress::Progress;

/// A time is the median of at least so many frames, which take at least so long.
const LEAST_FRAMES: usize = 5;
const LEAST_TIME: Duration = Duration::from_millis(400);

/// The sizes of the pictures.
#[derive(Clone, Copy)]
pub struct Sizes {
    pub simulated: [u32; 2],
    pub timed: [u32; 2],
}

impl Sizes {
    pub const DEFAULT: Self = Self { simulated: [160, 128], timed: scene::DEFAULT_SIZE };

    pub fn all(size: [u32; 2]) -> Self {
        Self { simulated: size, timed: size }
    }
}

/// A workload that is set up on one of Sinopia's devices.
struct Stage<'a> {
    name: &'a str,
    script: &'a Script,
    gl: Context,
    surface: Surface,
}

impl<'a> Stage<'a> {
    fn new(
        name: &'a str,
        script: &'a Script,
        device: impl Device + Send + 'static,
        size: [u32; 2],
    ) -> Result<Self> {
        let (gl, surface) = scene::open(Box::new(device), size).map_err(|it| blame(name, it))?;
        let mut stage = Self { name, script, gl, surface };
        scene::play(&mut stage.gl, &script.setup).map_err(|error| blame(name, error))?;
        stage.draw(0).map(|()| stage)
    }

    /// Draws frames one after another, and waits for the last.
    fn draw(&mut self, frames: usize) -> Result {
        let Self { name, script, gl, .. } = self;
        (0..frames)
            .try_for_each(|_| scene::play(gl, &script.frame).and_then(|()| gl.swap_buffers()))
            .and_then(|()| gl.finish())
            .map_err(|error| blame(name, error))
    }

    fn picture(&self) -> Result<Vec<u8>> {
        self.surface.read(Buffer::Front).map_err(|error| blame(self.name, error))
    }
}

fn blame(workload: &str, error: driver::Error) -> Failure {
    Failure::new(format!(
        "cannot draw {workload}: {error}; try a smaller --size or another --config"
    ))
}

/// Counts each workload's clocks, with a simulator on each core.
pub fn simulate_workloads(
    workloads: &[&Workload],
    setup: &Setup,
    size: [u32; 2],
    rows: &mut [Row],
) -> Result {
    let progress = Progress::start("simulating the workloads", workloads.len() as u64);
    let jobs = Mutex::new(workloads.iter().zip(rows));
    let next_job = || jobs.lock().ok()?.next();
    let work = || -> Result {
        while let Some((workload, row)) = next_job() {
            row.verilator = Some(simulate(workload, setup, size)?);
            progress.step();
        }
        Ok(())
    };
    thread::scope(|scope| {
        let workers: Vec<_> = (0..cores()).map(|_| scope.spawn(work)).collect();
        workers.into_iter().try_for_each(|worker| worker.join().expect("simulating does not panic"))
    })
}

/// Counts from the end of one frame to the end of the next, while a third follows them.
fn simulate(workload: &Workload, setup: &Setup, size: [u32; 2]) -> Result<Simulated> {
    let (name, script) = (workload.name, workload.script(size));
    let mut model = Stage::new(name, &script, Model::new(setup.config.clone()), size)?;
    model.draw(1)?;

    let hardware = Metered::new(Hardware::bare(setup)?);
    let mut stage = Stage::new(name, &script, hardware.device()?, size)?;
    let (before, start) = (hardware.totals()?, Instant::now());
    stage.draw(3)?;
    let speed = (hardware.totals()? - before).cycles as f64 / start.elapsed().as_secs_f64();

    let identical = stage.picture()? == model.picture()?;
    if !identical {
        eprintln!("sinopia: mismatch: the Verilog's picture of {name} is not the model's");
    }
    let ends = hardware.shown();
    Ok(Simulated::new(script.items, ends[1] - ends[0], speed, identical))
}

/// Times each workload on a `model` of this configuration and on llvmpipe, if there are such.
pub fn time_workloads(
    workloads: &[&Workload],
    model: Option<&Config>,
    mesa: Option<&Mesa>,
    size: [u32; 2],
    rows: &mut [Row],
) -> Result {
    let progress = Progress::start("timing the workloads", workloads.len() as u64);
    for (workload, row) in workloads.iter().zip(rows) {
        let script = workload.script(size);
        let mut pictures = Vec::new();
        if let Some(config) = model {
            let mut stage = Stage::new(workload.name, &script, Model::new(config.clone()), size)?;
            row.model = Some(Timed::new(script.items, median(|| stage.draw(1))?));
            pictures.push(stage.picture()?);
        }
        if let Some(mesa) = mesa {
            let canvas = mesa.open(size)?;
            canvas.play(&script.setup)?;
            row.llvmpipe = Some(Timed::new(script.items, median(|| canvas.play(&script.frame))?));
            pictures.push(canvas.picture());
        }
        if let [ours, theirs] = &pictures[..] {
            let sum: f64 = ours.iter().zip(theirs).map(|(a, &b)| f64::from(a.abs_diff(b))).sum();
            row.difference = Some(sum / ours.len() as f64);
        }
        progress.step();
    }
    Ok(())
}

/// The usual time of a frame, after one that lets textures be loaded and shaders compiled.
fn median(mut frame: impl FnMut() -> Result) -> Result<Duration> {
    frame()?;
    let (mut times, first) = (Vec::new(), Instant::now());
    while times.len() < LEAST_FRAMES || first.elapsed() < LEAST_TIME {
        let start = Instant::now();
        frame()?;
        times.push(start.elapsed());
    }
    times.sort();
    Ok(times[times.len() / 2])
}
