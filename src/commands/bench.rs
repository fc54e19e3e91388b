//! `sinopia bench`: rates of the built-in workloads, and whole frames of scenes and captures.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use libgl::launch::DeviceKind;
use scene::{Scene, Workload};

use crate::bench::{self, Contender, Mesa, Report, Sizes};
use crate::failure::{Failure, Result, verdict};
use crate::options::ConfigOption;
use crate::output;
use crate::replay::{Replay, ReplayOptions, Size};
use crate::simulation::{DesignOptions, Simulation};

pub const EXAMPLES: &str = "\
A workload's clocks are those of one frame among others, with its clear and its stores. A frame of a
scene or a capture runs alone, as in cosim. The Verilog's pictures are checked against the model's.

Examples:
  sinopia bench --config standard
  sinopia bench fill lights-1 --size 640x480 --memory sdram
  sinopia bench --on model,llvmpipe
  sinopia bench game.capture --frame 60,100,135 --json";

#[derive(clap::Args)]
pub struct Arguments {
    /// Workloads, groups of them, scenes or captures [default: every workload]
    #[arg(long_help = input_help())]
    input: Vec<PathBuf>,
    /// What to measure [default: all, with llvmpipe where Mesa is installed]
    #[arg(long, value_name = "DEVICES", value_delimiter = ',')]
    on: Vec<Contender>,
    /// These frames of each scene and capture [default: a scene's first, a capture's last]
    #[arg(long, value_name = "N,...", value_delimiter = ',')]
    frame: Vec<u64>,
    /// The size of the pictures [default: 640x480, but 160x128 for a workload on the Verilog]
    #[arg(long, value_name = "WxH")]
    size: Option<Size>,
    #[command(flatten)]
    config: ConfigOption,
    /// Where bench.json and the plot, bench.svg, go
    #[arg(long, value_name = "DIR", default_value = "out")]
    out: PathBuf,
    /// Print the JSON in place of the table
    #[arg(long)]
    json: bool,
    #[command(flatten, next_help_heading = "Simulation")]
    design: DesignOptions,
}

fn input_help() -> String {
    let groups = Workload::ALL.chunk_by(|a, b| a.group() == b.group()).map(|group| {
        let names: Vec<_> = group.iter().map(|workload| workload.name).collect();
        format!("\n- {}: {}", group[0].group(), names.join(", "))
    });
    let groups: String = groups.collect();
    format!("Scenes, captures, or these workloads and groups [default: every workload]{groups}")
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let (workloads, frames) = arguments.subjects()?;
    let wants = |contender| arguments.on.is_empty() || arguments.on.contains(&contender);
    let kind = if wants(Contender::Verilator) { DeviceKind::Cosim } else { DeviceKind::Model };
    let simulation =
        |config| Simulation::new(kind.clone(), config, &arguments.design.clone().into());
    let setup = simulation(arguments.config.load()?.unwrap_or_default())?.setup;
    let mesa = arguments.mesa(!workloads.is_empty())?;
    output::make_folder(&arguments.out)?;

    let sizes =
        arguments.size.map_or(Sizes::DEFAULT, |Size(width, height)| Sizes::all([width, height]));
    let mut report = Report::new(&workloads, setup.memory, mesa.as_ref());
    if wants(Contender::Verilator) {
        bench::simulate_workloads(&workloads, &setup, sizes.simulated, &mut report.results)?;
    }
    let model = wants(Contender::Model).then_some(&setup.config);
    bench::time_workloads(&workloads, model, mesa.as_ref(), sizes.timed, &mut report.results)?;
    for (input, options) in &frames {
        let simulation = wants(Contender::Verilator).then_some(&simulation);
        report.results.push(bench::frame(input, options, model.is_some(), simulation)?);
    }

    let json = serde_json::to_string_pretty(&report)?;
    let [json_path, plot_path] = ["bench.json", "bench.svg"].map(|name| arguments.out.join(name));
    output::write(&json_path, format!("{json}\n").as_bytes())?;
    output::write(&plot_path, bench::plot(&report)?.as_bytes())?;
    let files = format!("Written: {}, {}", json_path.display(), plot_path.display());
    output::say(if arguments.json { json } else { format!("{}\n\n{files}", report.table()) })?;
    Ok(verdict(report.is_identical()))
}

/// A scene or a capture, with the options that pick one frame of it.
type Frame<'a> = (&'a Path, ReplayOptions);

impl Arguments {
    /// What the inputs name, each checked before any time is spent on another.
    fn subjects(&self) -> Result<(Vec<&'static Workload>, Vec<Frame<'_>>)> {
        let names = |input: &Path, it: &Workload| input == it.name || input == it.group();
        let is_chosen = |it: &&Workload| {
            self.input.is_empty() || self.input.iter().any(|input| names(input, it))
        };
        let mut frames = Vec::new();
        for input in
            self.input.iter().filter(|it| !Workload::ALL.iter().any(|workload| names(it, workload)))
        {
            let is_scene = input.to_str().and_then(Scene::named).is_some();
            if !is_scene && !input.exists() {
                let name = input.display();
                return Err(Failure::new(format!(
                    "there is no workload, scene or file {name}; see --help"
                )));
            }
            let default = self.frame.is_empty().then_some(None);
            for frame in self.frame.iter().copied().map(Some).chain(default) {
                let (size, config) = (self.size.filter(|_| is_scene), self.config.clone());
                let options = ReplayOptions { frame, size, config, shot: Default::default() };
                Replay::open(input, &options)?;
                frames.push((input.as_path(), options));
            }
        }
        if frames.is_empty() && !self.frame.is_empty() {
            return Err(Failure::new("a workload's frames are all alike; leave out --frame"));
        }
        if !frames.is_empty() && self.on == [Contender::Llvmpipe] {
            return Err(Failure::new(
                "llvmpipe runs only workloads; add model or verilator to --on",
            ));
        }
        Ok((Workload::ALL.iter().filter(is_chosen).collect(), frames))
    }

    /// llvmpipe, if it is wanted. That it is missing is an error only if it was asked for by name.
    fn mesa(&self, has_workloads: bool) -> Result<Option<Mesa>> {
        if self.on.contains(&Contender::Llvmpipe) {
            return Mesa::load().map(Some);
        }
        let found = (self.on.is_empty() && has_workloads).then(Mesa::load).transpose();
        Ok(found.unwrap_or_else(|failure| {
            eprintln!("sinopia: warning: {}", failure.line());
            None
        }))
    }
}
