//! `sinopia cosim`: the model and the Verilog in lockstep.

use std::ops::Range;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use libgl::launch::{Backend, DeviceKind};
use scene::Scene;
use serde::Serialize;
use testbenches::hardware::{Profile, Totals};
use testbenches::lockstep::{Difference, Lockstep, Pictures};

use crate::diagnosis::{Diagnosis, Play, Stages, diagnose};
use crate::failure::{Result, verdict};
use crate::junit::{self, Case, Verdict};
use crate::output;
use crate::profile::Tables;
use crate::progress::Progress;
use crate::replay::{self, Replay, ReplayOptions};
use crate::report::{self, Page};
use crate::shard::Shard;
use crate::simulation::{self, Simulation, SimulationOptions};

pub const EXAMPLES: &str = "\
Every colour, depth and stencil bit is compared. Without --frame, a capture is played whole and a
scene gives its frame 0. The pictures are those of the last frame, or of the first mismatch.
After a mismatch it runs once more, names the first unit that differs and writes divergence.fst.
The hardware's counters then tell where the frames' clocks and bytes went.

Examples:
  sinopia cosim
  sinopia cosim gears.capture --frame 60 --json
  sinopia cosim game.capture --frame 60 --report
  sinopia cosim game.capture --shard 3/8 --junit shard3.xml
  sinopia emit --out edited; $EDITOR edited/*.v; sinopia cosim --verilog edited --waveform w.fst";

#[derive(clap::Args)]
pub struct Arguments {
    /// A scene file, a capture or a built-in scene's name
    #[arg(default_value = Scene::DEFAULT.name, long_help = replay::input_help())]
    input: PathBuf,
    #[command(flatten)]
    replay: ReplayOptions,
    /// Where model.png, verilator.png and, after a mismatch, diff.png and divergence.fst go
    #[arg(long, value_name = "DIR", default_value = "out")]
    out: PathBuf,
    /// Print the verdict and each frame's counts as JSON
    #[arg(long)]
    json: bool,
    /// Only the I-th of N equal runs of the frames, counting from 1, to spread them over machines
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Write each frame's verdict as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Write a page with the pictures and where the clocks went [default: report.html in --out]
    #[arg(long, value_name = "FILE.html")]
    report: Option<Option<PathBuf>>,
    /// When to hold each unit against its stage of the model
    #[arg(long, value_name = "WHEN", value_enum, default_value_t)]
    stages: Stages,
    #[command(flatten)]
    simulation: SimulationOptions,
}

#[derive(Serialize)]
struct Report {
    identical: bool,
    frames: Vec<Frame>,
    /// It is in the last of the frames.
    #[serde(skip_serializing_if = "Option::is_none")]
    mismatch: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    divergence: Option<Diagnosis>,
}

#[derive(Serialize)]
struct Frame {
    frame: u64,
    #[serde(flatten)]
    totals: Totals,
    #[serde(skip_serializing_if = "Option::is_none")]
    counters: Option<Profile>,
    #[serde(skip)]
    time: Duration,
}

impl Arguments {
    /// Where the HTML report goes, if anywhere.
    fn page(&self) -> Option<PathBuf> {
        self.report.clone().map(|named| named.unwrap_or_else(|| self.out.join("report.html")))
    }
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let page = arguments.page();
    page.as_deref().map(report::check_name).transpose()?;
    let mut replay = Replay::open(&arguments.input, &arguments.replay)?;
    output::make_folder(&arguments.out)?;
    for path in arguments.junit.iter().chain(&page) {
        output::check_writable(path)?;
        output::check_distinct(path, &arguments.input)?;
    }
    if let Some(shard) = arguments.shard {
        replay.frames = shard.of(&replay.frames);
    }
    let mut report =
        Report { identical: true, frames: Vec::new(), mismatch: None, divergence: None };
    let frames = replay.frames.clone();
    let summary = match arguments.shard {
        Some(shard) if frames.is_empty() => Ok(format!("Shard {shard} has no frames.")),
        _ => compare(arguments, &mut replay, &mut report),
    };
    if let Some(path) = &arguments.junit {
        let mut cases = report.cases();
        junit::finish(&mut cases, frames.map(name), summary.as_ref().err());
        junit::write(path, &arguments.input.to_string_lossy(), &cases)?;
    }
    let summary = summary?;
    output::say(if arguments.json { serde_json::to_string_pretty(&report)? } else { summary })?;
    Ok(verdict(report.identical))
}

/// Plays the frames up to the first mismatch, writes the pictures, and sums up.
fn compare(arguments: &Arguments, replay: &mut Replay, report: &mut Report) -> Result<String> {
    let simulation =
        Simulation::new(DeviceKind::Cosim, replay.config.clone(), &arguments.simulation)?;
    let first = replay.frames.start;
    let mut device = match arguments.stages {
        Stages::Always => simulation.open_probed(first)?,
        _ => simulation.open(first)?,
    };
    replay.catch_up(&mut device)?;

    let count = replay.frames.end - replay.frames.start;
    let progress = Progress::with_clocks("co-simulating", count, simulation.clocks.clone());
    let (mut counted, mut profiled) = (Totals::default(), Some(Profile::default()));
    let pictures: Pictures = loop {
        let (frame, start) = (replay.frames.start, Instant::now());
        let target = replay.play_frame(&mut device)?;
        report.mismatch = device.mismatch().map(ToString::to_string);
        report.identical = report.mismatch.is_none();
        let lockstep = lockstep(&mut device);
        let totals = lockstep.totals() - counted;
        // Hardware that had to be stopped was reset, with its counters.
        let difference = lockstep.mismatch().map(|it| &it.difference);
        let was_reset = matches!(difference, Some(Difference::Stopped(_)));
        let profile = (!was_reset).then(|| lockstep.profile()).flatten();
        let counters = profile.as_ref().zip(profiled.as_ref()).map(|(now, before)| now - before);
        (counted, profiled) = (lockstep.totals(), profile);
        if !arguments.json {
            progress.aside(|| output::say(describe(frame, totals)))?;
        }
        report.frames.push(Frame { frame, totals, counters, time: start.elapsed() });
        progress.step();
        if !report.identical || replay.frames.is_empty() {
            let at_mismatch = lockstep.mismatch().and_then(|mismatch| mismatch.pictures.clone());
            break at_mismatch.unwrap_or_else(|| lockstep.pictures(&target));
        }
    };
    drop((progress, device));

    let mut files = simulation::write_pictures(&arguments.out, &pictures, report.identical)?;
    let waveform = arguments.out.join("divergence.fst");
    output::remove_stale(&waveform)?;
    if let Some(last) =
        report.frames.last().filter(|_| !report.identical && arguments.stages != Stages::Never)
    {
        // The frame alone is enough, unless the fault is in what the hardware keeps from an earlier one.
        let from = |start: u64| {
            move |device: &mut Lockstep| play_again(arguments, start..last.frame + 1, device)
        };
        let plays: [Play; 2] = [&from(last.frame), &from(first)];
        let plays = &plays[..if first == last.frame { 1 } else { 2 }];
        report.divergence = Some(diagnose(&simulation.setup, last.totals.cycles, plays, &waveform));
    }
    let diagnosis = report.divergence.as_ref().map(ToString::to_string);
    let tables = profiled.map(|it| Tables::new(&it, counted.cycles, &replay.config));
    if let Some(path) = arguments.page() {
        let page = Page {
            input: &arguments.input,
            options: &arguments.replay,
            setup: &simulation.setup,
            frames: report.frames.iter().map(|it| (it.frame, it.totals)).collect(),
            mismatch: report.mismatch.as_deref(),
            diagnosis: diagnosis.as_deref(),
            pictures: &pictures,
            tables: tables.as_ref(),
        };
        page.write(&path)?;
        files += &format!(". Report: {}", path.display());
    }
    simulation.keep_waveform()?;
    let tables = tables.map(|tables| format!("\n{tables}\n\n")).unwrap_or_default();
    let verb = if report.identical { "are identical" } else { "differ" };
    let diagnosis = diagnosis.map(|it| format!("\n{it}")).unwrap_or_default();
    Ok(format!("{tables}The model and the Verilog {verb}. Pictures: {files}{diagnosis}"))
}

fn play_again(arguments: &Arguments, frames: Range<u64>, device: &mut Lockstep) -> Result {
    let mut replay = Replay::open(&arguments.input, &arguments.replay)?;
    replay.frames = frames.clone();
    replay.catch_up(device)?;
    frames.into_iter().try_for_each(|_| replay.play_frame(device).map(drop))
}

impl Report {
    fn cases(&self) -> Vec<Case> {
        let passed = |it: &Frame| Case {
            name: name(it.frame),
            time: it.time,
            verdict: Verdict::Passed(describe(it.frame, it.totals)),
        };
        let mut cases: Vec<_> = self.frames.iter().map(passed).collect();
        if let Some((last, mismatch)) = cases.last_mut().zip(self.mismatch.clone()) {
            let diagnosis = self.divergence.iter().map(|it| format!("\n{it}"));
            last.verdict = Verdict::Failed(mismatch + &diagnosis.collect::<String>());
        }
        cases
    }
}

fn name(frame: u64) -> String {
    format!("frame {frame}")
}

fn lockstep(device: &mut Backend) -> &mut Lockstep {
    let Backend::Cosim(lockstep) = device else { unreachable!("it was opened as one") };
    lockstep
}

fn describe(frame: u64, totals: Totals) -> String {
    let Totals { cycles, triangles, fragments, bytes_read, bytes_written } = totals;
    format!(
        "frame {frame}: {cycles} cycles, {triangles} triangles, {fragments} fragments, \
         {bytes_read} bytes read, {bytes_written} written"
    )
}
