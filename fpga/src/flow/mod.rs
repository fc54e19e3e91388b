//! The synthesis flow: Yosys and nextpnr, for the Lattice ECP5.

mod harness;
mod report;
mod tools;

use std::io;
use std::path::{Path, PathBuf};

use isa::config::Config;
pub use report::{Hop, Report};
use rtl_gen::builder::{self, Unit};
use rtl_gen::registry;
use rtl_gen::tools::write_files;
use tools::Tools;

/// The chip: an LFE5U-85F of speed grade 6, as on the ULX3S.
const CHIP: [&str; 5] = ["--85k", "--package", "CABGA381", "--speed", "6"];
/// The clock that placement and routing aim for.
const TARGET_MHZ: &str = "70";

/// Why a unit could not be synthesized.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// No unit has this name.
    #[error("there is no unit `{0}`: choose from {names}", names = unit_names().join(", "))]
    UnknownUnit(String),
    /// The unit does not elaborate.
    #[error(transparent)]
    Description(#[from] builder::Error),
    /// The tools are missing, and installing them failed for this reason.
    #[error(
        "cannot install Yosys and nextpnr ({0}): put `yosys` and `nextpnr-ecp5` on the PATH, or install python3-venv"
    )]
    Install(String),
    /// A tool failed, for this reason.
    #[error("{0} failed: {1}")]
    Tool(String, String),
    /// A file or directory cannot be used.
    #[error("cannot use {path}: {1}", path = .0.display())]
    File(PathBuf, io::Error),
}

/// The steps of the flow, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// Only if the tools are missing.
    Installing,
    /// Yosys.
    Synthesizing,
    /// nextpnr.
    Routing,
}

impl std::fmt::Display for Step {
    fn fmt(&self, to: &mut std::fmt::Formatter) -> std::fmt::Result {
        to.write_str(match self {
            Self::Installing => "installing Yosys and nextpnr from PyPI",
            Self::Synthesizing => "synthesizing",
            Self::Routing => "placing and routing",
        })
    }
}

/// How far to go, and where.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options<'a> {
    /// Stop after synthesis, which gives the area but no clock.
    pub area_only: bool,
    /// Where to leave the Verilog, the netlist and the logs. Otherwise they are deleted.
    pub out: Option<&'a Path>,
}

/// The units that [`unit`] knows.
pub fn unit_names() -> Vec<&'static str> {
    registry::UNITS.iter().map(|&(name, _)| name).collect()
}

/// Elaborates a unit by name.
pub fn unit(name: &str, config: &Config) -> Result<Unit, Error> {
    Ok(registry::find(name).ok_or_else(|| Error::UnknownUnit(name.into()))?(config)?)
}

/// Synthesizes and routes one unit between registers, and tells `progress` of each step.
pub fn synthesize(
    unit: &Unit,
    options: Options,
    progress: &mut dyn FnMut(Step),
) -> Result<Report, Error> {
    let temporary = tempfile::tempdir().map_err(|it| Error::File(std::env::temp_dir(), it))?;
    let directory = options.out.unwrap_or(temporary.path());
    let mut files = unit.files();
    files.push((format!("{}.v", harness::MODULE), harness::verilog(unit)));
    let sources: Vec<_> = files.iter().map(|(name, _)| name.as_str()).collect();
    let script = format!(
        "read_verilog {}\nsynth_ecp5 -abc9 -nowidelut -top {} -json netlist.json\n\
         tee -q -o area.json stat -json\n",
        sources.join(" "),
        harness::MODULE,
    );
    files.push(("synthesis.ys".into(), script));
    write_files(directory, &files).map_err(|error| Error::File(directory.into(), error))?;

    let tools = Tools::find(progress)?;
    progress(Step::Synthesizing);
    tools::run(&tools.yosys, directory, "yosys.log", &["-s", "synthesis.ys"])?;
    let mut report = Report::of_area(&directory.join("area.json"), &unit.module())?;
    if !options.area_only {
        progress(Step::Routing);
        let files = ["--json", "netlist.json", "--report", "timing.json"];
        let aim = ["--freq", TARGET_MHZ, "--timing-allow-fail", "--seed", "1"];
        tools::run(&tools.nextpnr, directory, "nextpnr.log", &[&CHIP[..], &files, &aim].concat())?;
        report.add_timing(&directory.join("timing.json"))?;
    }
    Ok(report)
}
