//! `sinopia mutate`: how many planted faults the random streams catch.

use std::process::ExitCode;
use std::sync::OnceLock;

use serde::Serialize;
use testbenches::mutation::{self, Mutation};
use testbenches::verify::{self, Stream, Trial, Verifier};

use crate::campaign;
use crate::failure::{Failure, Result, verdict};
use crate::options::ConfigOption;
use crate::output;
use crate::progress::Progress;

pub const EXAMPLES: &str = "\
Each mutation changes one operator, condition or constant of the emitted Verilog. It then meets the
random streams, as in `verify --stages always`, until one catches it. The Verilog is compiled once
for all of them.

Examples:
  sinopia mutate --config standard
  sinopia mutate --config standard --unit rasterize --count 20 --seed 7 --json";

#[derive(clap::Args)]
pub struct Arguments {
    /// Chooses the mutations
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// How many
    #[arg(long, value_name = "N", default_value_t = 100)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=mutation::MOST as u64))]
    count: u64,
    /// A mutation survives once it has passed so many streams
    #[arg(long, value_name = "N", default_value_t = 200)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=100_000))]
    streams: u64,
    /// Mutate only this unit
    #[arg(long, value_name = "U")]
    unit: Option<String>,
    #[command(flatten)]
    config: ConfigOption,
    /// Print each mutation's fate as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Mutant {
    mutation: String,
    unit: String,
    /// The mutated line.
    line: String,
    #[serde(flatten)]
    fate: Fate,
}

#[derive(Serialize)]
#[serde(tag = "fate", rename_all = "snake_case")]
enum Fate {
    /// It differs from the model, in the stream of this seed.
    Caught {
        stream: u64,
        named: Option<String>,
        report: String,
    },
    /// It always agrees with the model, but takes other clocks or counts differently.
    Retimed {
        stream: u64,
    },
    Survived,
}

impl Mutant {
    fn is_named(&self) -> bool {
        matches!(&self.fate, Fate::Caught { named: Some(unit), .. } if *unit == self.unit)
    }

    fn describe(&self) -> String {
        match &self.fate {
            Fate::Caught { stream, .. } if self.is_named() => {
                format!("{}: caught by stream {stream}", self.mutation)
            }
            Fate::Caught { stream, report, .. } => format!(
                "{}: caught by stream {stream}, but blamed elsewhere: {report}",
                self.mutation
            ),
            Fate::Retimed { stream } => format!(
                "{}: only changes clocks or counters, from stream {stream} on",
                self.mutation
            ),
            Fate::Survived => format!("{}: survives", self.mutation),
        }
    }
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let config = arguments.config.load()?.unwrap_or_default();
    let mut files = rtl_gen::emit(&config)?;
    if let Some(unit) = &arguments.unit {
        let units: Vec<_> =
            files.iter().map(|(name, _)| mutation::unit_of(name).to_owned()).collect();
        files.retain(|(name, _)| mutation::unit_of(name) == unit);
        if files.is_empty() {
            return Err(Failure::new(format!(
                "there is no unit {unit}; choose one of {}",
                units.join(", ")
            )));
        }
    }
    let mutations = Mutation::random(&files, arguments.seed, arguments.count as usize);
    let progress = Progress::start("compiling the Verilog with its mutations", 1);
    let (sound, mutants) = Verifier::mutants(config.clone(), &mutations)?;
    drop(progress);

    let trial = |verifier: &Verifier, seed| {
        verifier.run(&Stream::random(seed, &config), Stream::memory(seed))
    };
    let references: Vec<OnceLock<Option<Trial>>> =
        (0..arguments.streams).map(|_| OnceLock::new()).collect();
    let fate = |mutant: &Verifier| -> std::result::Result<Option<Fate>, verify::Error> {
        let mut fate = Fate::Survived;
        for (stream, reference) in (0..).zip(&references) {
            let Trial { totals, mismatch, divergence, counters, .. } = trial(mutant, stream)?;
            let reference = reference.get_or_init(|| trial(&sound, stream).ok()).as_ref();
            // A report of sound Verilog would count as a catch of every mutation.
            if reference.is_some_and(|it| it.mismatch.is_some()) {
                return Ok(None);
            }
            if let Some(mismatch) = mismatch {
                let report = divergence
                    .as_ref()
                    .map_or_else(|| mismatch.difference.to_string(), ToString::to_string);
                return Ok(Some(Fate::Caught {
                    stream,
                    named: divergence.map(|it| it.unit),
                    report,
                }));
            }
            if matches!(fate, Fate::Survived)
                && reference.is_some_and(|it| (it.totals, &it.counters) != (totals, &counters))
            {
                fate = Fate::Retimed { stream };
            }
        }
        Ok(Some(fate))
    };
    let progress = Progress::start("trying mutations", mutations.len() as u64);
    let attempt = |at: u64| -> Result<Option<Mutant>> {
        let mutation = &mutations[at as usize];
        let (unit, line) = (mutation.unit().into(), mutation.mutated_line().trim().into());
        let Some(fate) = fate(&mutants[at as usize])? else { return Ok(None) };
        let mutant = Mutant { mutation: mutation.to_string(), unit, line, fate };
        if !arguments.json {
            progress.aside(|| output::say(mutant.describe()))?;
        }
        progress.step();
        Ok(Some(mutant))
    };
    let mutants =
        campaign::run(0..mutations.len() as u64, attempt, |it| !matches!(it, Ok(Some(_))));
    drop(progress);
    let mutants = mutants.into_iter().flat_map(Result::transpose).collect::<Result<Vec<_>>>()?;
    if let Some(mismatch) =
        references.iter().filter_map(OnceLock::get).flatten().find_map(|it| it.mismatch.as_ref())
    {
        eprintln!("sinopia: mismatch without any mutation: {}", mismatch.difference);
        return Ok(verdict(false));
    }
    output::say(if arguments.json {
        serde_json::to_string_pretty(&mutants)?
    } else {
        summary(&mutants)
    })?;
    Ok(ExitCode::SUCCESS)
}

fn summary(mutants: &[Mutant]) -> String {
    let count = |test: fn(&Mutant) -> bool| mutants.iter().filter(|it| test(it)).count();
    format!(
        "Mutations: {}. Caught: {}, with the right unit named: {}. Only retimed: {}. Survived: {}.",
        mutants.len(),
        count(|it| matches!(it.fate, Fate::Caught { .. })),
        count(Mutant::is_named),
        count(|it| matches!(it.fate, Fate::Retimed { .. })),
        count(|it| matches!(it.fate, Fate::Survived)),
    )
}
