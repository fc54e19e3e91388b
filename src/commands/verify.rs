//! `sinopia verify`: random command streams in lockstep.

use std::fs::File;
use std::ops::Range;
use std::path::{self, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use indicatif::HumanCount;
use isa::Config;
use isa::capture::Recorder;
use refmodel::Model;
use testbenches::hardware::{Setup, Totals};
use testbenches::lockstep::Mismatch;
use testbenches::verify::{Stream, Trial, Verifier};

use crate::campaign;
use crate::diagnosis::{Stages, diagnose};
use crate::failure::{Failure, Result, verdict};
use crate::junit::{self, Case, Verdict};
use crate::options::ConfigOption;
use crate::output::{self, Draft, quoted};
use crate::progress::Progress;
use crate::shard::Shard;

pub const EXAMPLES: &str = "\
The streams have the seeds S to S + N - 1. Each starts from the reset, most on a memory with random
latency and stalls. It stops at the first that differs or hangs, and saves a shrunken capture of it
beside a script that replays it. It then names the first unit that differs.

Examples:
  sinopia verify --config standard --count 1000
  sinopia verify --seed 50000 --count 10000 --shard 3/8 --junit shard3.xml
  sinopia emit --out edited; $EDITOR edited/*.v; sinopia verify --verilog edited";

/// It keeps each stream's verdict, and so many take days.
const MOST_STREAMS: u64 = 10_000_000;

#[derive(clap::Args)]
pub struct Arguments {
    /// The first stream's seed
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// How many streams
    #[arg(long, value_name = "N", default_value_t = 100)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=MOST_STREAMS))]
    count: u64,
    #[command(flatten)]
    config: ConfigOption,
    /// Simulate the Verilog in this folder, such as an edited copy of what `emit` wrote
    #[arg(long, value_name = "DIR")]
    verilog: Option<PathBuf>,
    /// Where a failing stream's capture and script go
    #[arg(long, value_name = "DIR", default_value = "out")]
    out: PathBuf,
    /// Only the I-th of N equal runs of the streams, counting from 1, to spread them over machines
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Write each stream's verdict as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// When to hold each unit against its stage of the model
    #[arg(long, value_name = "WHEN", value_enum, default_value_t)]
    stages: Stages,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let config = arguments.config.load()?.unwrap_or_default();
    let end = arguments.seed.checked_add(arguments.count);
    let seeds = arguments.seed..end.ok_or(Failure::new("the seeds end too late; lower --seed"))?;
    let seeds = arguments.shard.map_or(seeds.clone(), |shard| shard.of(&seeds));
    output::make_folder(&arguments.out)?;
    arguments.junit.as_deref().map(output::check_writable).transpose()?;

    let mut cases = Vec::new();
    let summary = match arguments.shard {
        Some(shard) if seeds.is_empty() => Ok(format!("Shard {shard} has no streams.")),
        _ => verify(arguments, &config, seeds.clone(), &mut cases),
    };
    let agree = cases.iter().all(|case| matches!(case.verdict, Verdict::Passed(_)));
    if let Some(path) = &arguments.junit {
        junit::finish(&mut cases, seeds.map(name), summary.as_ref().err());
        junit::write(path, &format!("verify {}", config.name()), &cases)?;
    }
    output::say(summary?)?;
    Ok(verdict(agree))
}

fn name(seed: u64) -> String {
    format!("seed {seed}")
}

/// Tries the streams up to the first mismatch, saves that, and sums up.
fn verify(
    arguments: &Arguments,
    config: &Config,
    seeds: Range<u64>,
    cases: &mut Vec<Case>,
) -> Result<String> {
    let progress = Progress::start("compiling the Verilog, which is done once", 1);
    let start = if arguments.stages == Stages::Always { Verifier::probed } else { Verifier::new };
    let verifier = start(config.clone(), arguments.verilog.clone())?;
    drop(progress);

    let progress = Progress::start("trying streams", seeds.end - seeds.start);
    let attempt = |seed| {
        let start = Instant::now();
        let trial = verifier.run(&Stream::random(seed, config), Stream::memory(seed));
        progress.step();
        trial.map(|trial| (trial, start.elapsed()))
    };
    let is_sound = |(trial, _): &(Trial, Duration)| trial.mismatch.is_none();
    let trials = campaign::run(seeds.clone(), attempt, |it| !it.as_ref().is_ok_and(is_sound));
    drop(progress);

    let [mut clocks, mut triangles, mut fragments] = [0; 3];
    for (seed, trial) in seeds.zip(trials) {
        let (Trial { totals, mismatch, .. }, time) = trial?;
        if let Some(mismatch) = mismatch {
            eprintln!("sinopia: mismatch in the stream of seed {seed}: {}", mismatch.difference);
            let saved = save(arguments, config, &verifier, seed, mismatch)?;
            cases.push(Case { name: name(seed), time, verdict: Verdict::Failed(saved.clone()) });
            return Ok(saved);
        }
        let Totals { cycles, .. } = totals;
        let said = format!("{cycles} cycles, {} fragments", totals.fragments);
        cases.push(Case { name: name(seed), time, verdict: Verdict::Passed(said) });
        clocks += cycles;
        triangles += totals.triangles;
        fragments += totals.fragments;
    }
    let [streams, clocks, triangles, fragments] =
        [cases.len() as u64, clocks, triangles, fragments].map(HumanCount);
    Ok(format!(
        "The model and the Verilog are identical. \
         Streams: {streams}, clocks: {clocks}, triangles: {triangles}, fragments: {fragments}."
    ))
}

/// Shrinks a failing stream, writes its capture and its script, and tells of them.
fn save(
    arguments: &Arguments,
    config: &Config,
    verifier: &Verifier,
    seed: u64,
    mismatch: Mismatch,
) -> Result<String> {
    let progress = Progress::start("shrinking the stream", 1);
    let (whole, memory) = (Stream::random(seed, config), Stream::memory(seed));
    let (stream, mismatch) = verifier.shrink(whole.clone(), mismatch, memory)?;
    drop(progress);
    let [capture, script, waveform] = ["capture", "sh", "fst"]
        .map(|it| arguments.out.join(format!("{}-{seed}.{it}", config.name())));

    let draft = Draft::of(&capture)?;
    let unwritable = |error| Failure::writing(&capture, &error);
    let file = File::create(draft.path()).map_err(unwritable)?;
    let mut recorder = Recorder::new(Model::new(config.clone()), file).map_err(unwritable)?;
    stream.play(&mut recorder)?;
    recorder.finish().map_err(unwritable)?;
    draft.keep()?;

    let word = |path: &PathBuf| path::absolute(path).map(|it| quoted(&it.to_string_lossy()));
    let mut command = format!("sinopia cosim {} --memory {memory}", word(&capture)?);
    if let Some(folder) = &arguments.verilog {
        command += &format!(" --verilog {}", word(folder)?);
    }
    if arguments.stages == Stages::Always {
        command += " --stages always";
    }
    output::remove_stale(&waveform)?;
    output::write(&script, format!("#!/bin/sh\nexec {command} \"$@\"\n").as_bytes())?;
    let mut diagnosis = String::new();
    if arguments.stages != Stages::Never {
        let setup = Setup {
            config: config.clone(),
            memory,
            verilog: arguments.verilog.clone(),
            waveform: None,
        };
        let found = diagnose(&setup, 0, &[&|device| Ok(stream.play(device)?)], &waveform);
        diagnosis = format!("{found}\n");
    }
    Ok(format!(
        "Seed {seed} still differs with {} of its {} draws and clears: {}.\n{diagnosis}\
         To replay that, run sh {}, or:\n{command}",
        stream.draws(),
        whole.draws(),
        mismatch.difference,
        quoted(&script.to_string_lossy()),
    ))
}
