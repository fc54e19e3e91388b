//! `sinopia coverage`: how much of the Verilog the random streams reach.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;
use std::process::ExitCode;

use isa::Config;
use serde::Serialize;
use testbenches::coverage::{Counting, Coverage, Kind, Share};
use testbenches::hardware::{Memory, Setup};
use testbenches::lockstep::Lockstep;
use testbenches::mutation::unit_of;
use testbenches::verify::Stream;

use crate::failure::{Result, verdict};
use crate::options::ConfigOption;
use crate::progress::Progress;
use crate::table::table;
use crate::{campaign, output};

pub const EXAMPLES: &str = "\
It runs the streams of `verify` in lockstep, one after another with no reset between, and gives
Verilator's count of the lines that ran and the bits that changed. Its two builds take minutes.

Example:
  sinopia coverage --count 500; less out/missed.txt";

/// The streams are shared among so many simulations, each with a memory of its own.
const RUNS: u64 = 4;
/// So many streams reach most points. The rest run on a second build, which counts only the others.
const FIRST_STREAMS: u64 = 16;

const COMPILING: &str = "compiling the Verilog with counters";

#[derive(clap::Args)]
pub struct Arguments {
    /// The first stream's seed
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u32,
    /// How many streams
    #[arg(long, value_name = "N", default_value_t = 300, value_parser = clap::value_parser!(u32).range(1..))]
    count: u32,
    #[command(flatten)]
    config: ConfigOption,
    /// Where missed.txt goes, which lists what was never reached
    #[arg(long, value_name = "DIR", default_value = "out")]
    out: PathBuf,
    /// Print the counts as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, Serialize)]
struct Shares {
    lines: Share,
    toggles: Share,
}

#[derive(Serialize)]
struct Report<'a> {
    #[serde(flatten)]
    total: Shares,
    units: BTreeMap<&'a str, Shares>,
}

/// Runs streams on one simulation. Gives nothing after a mismatch.
fn count(
    config: &Config,
    memory: Memory,
    earlier: &Coverage,
    seeds: impl Iterator<Item = u64>,
    progress: &Progress,
) -> Result<Option<Coverage>> {
    let (hardware, counting) = Counting::start_after(
        &Setup { config: config.clone(), memory, ..Setup::default() },
        earlier,
    )?;
    progress.rename("counting");
    let mut device = Lockstep::new(hardware);
    for seed in seeds {
        Stream::random(seed, config).play(&mut device)?;
        if let Some(mismatch) = device.mismatch() {
            progress.aside(|| {
                eprintln!("sinopia: mismatch in the stream of seed {seed}: {}", mismatch.difference)
            });
            return Ok(None);
        }
        progress.step();
    }
    device.profile();
    drop(device);
    Ok(Some(counting.finish()?))
}

/// Adds what these streams reach. Gives nothing after a mismatch.
fn add(
    config: &Config,
    mut coverage: Coverage,
    seeds: Range<u64>,
    progress: &Progress,
) -> Result<Option<Coverage>> {
    let share = |run: u64| {
        let memory = if run == 0 { Memory::Ideal } else { Memory::Erratic(seeds.start + run) };
        let seeds = seeds.clone().skip(run as usize).step_by(RUNS as usize);
        count(config, memory, &coverage, seeds, progress)
    };
    let runs = 0..RUNS.min(seeds.end - seeds.start);
    for counted in campaign::run(runs, share, |it| !matches!(it, Ok(Some(_)))) {
        let Some(counted) = counted? else { return Ok(None) };
        coverage += counted;
    }
    Ok(Some(coverage))
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let config = arguments.config.load()?.unwrap_or_default();
    output::make_folder(&arguments.out)?;
    let progress = Progress::start(COMPILING, arguments.count.into());
    let start = u64::from(arguments.seed);
    let end = start + u64::from(arguments.count);
    let middle = end.min(start + FIRST_STREAMS);
    let mut coverage = Coverage::default();
    for seeds in [start..middle, middle..end] {
        progress.rename(COMPILING);
        let Some(more) = add(&config, coverage, seeds, &progress)? else {
            return Ok(verdict(false));
        };
        coverage = more;
    }
    drop(progress);

    let missed =
        coverage.missed().map(|it| format!("{}:{}:{}: {}\n", it.file, it.line, it.column, it.name));
    output::write(&arguments.out.join("missed.txt"), missed.collect::<String>().as_bytes())?;
    let lines = coverage.shares(Kind::Line);
    let of_unit = |(file, toggles)| {
        (unit_of(file), Shares { lines: lines.get(file).copied().unwrap_or_default(), toggles })
    };
    let report = Report {
        total: Shares { lines: coverage.total(Kind::Line), toggles: coverage.total(Kind::Toggle) },
        units: coverage.shares(Kind::Toggle).into_iter().map(of_unit).collect(),
    };
    output::say(if arguments.json {
        serde_json::to_string_pretty(&report)?
    } else {
        describe(&report)
    })?;
    Ok(ExitCode::SUCCESS)
}

fn describe(report: &Report) -> String {
    let percent = |it: Share| {
        format!("{:.1}%", (1000 * it.reached).checked_div(it.points).unwrap_or(1000) as f64 / 10.0)
    };
    let row = |(unit, it): (&&str, &Shares)| {
        [
            unit.to_string(),
            it.lines.points.to_string(),
            percent(it.lines),
            it.toggles.points.to_string(),
            percent(it.toggles),
        ]
    };
    let rows: Vec<_> = report.units.iter().chain([(&"all", &report.total)]).map(row).collect();
    table(["unit", "lines", "reached", "toggles", "reached"], &rows)
}
