//! The synthesis flow: Yosys for any [`Family`], then nextpnr and ecppack for the Lattice ECP5.

pub mod bitstream;
mod family;
mod harness;
mod parts;
mod placement;
mod report;
mod tools;
mod workshop;

use std::io;
use std::path::{Path, PathBuf};

pub use family::Family;
use isa::config::Config;
use parts::Mapped;
use report::Timing;
pub use report::{Hop, Report};
use rtl_gen::builder::{self, Unit};
pub use tools::installed_tools;
use workshop::{NETLIST, Workshop};

/// The chip that units are measured on: an LFE5U-85F of speed grade 6, as on the ULX3S.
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
    crate::units::units().map(|(name, _)| name).collect()
}

/// Elaborates a unit by name.
pub fn unit(name: &str, config: &Config) -> Result<Unit, Error> {
    let found = crate::units::units().find(|&(known, _)| known == name);
    Ok(found.ok_or_else(|| Error::UnknownUnit(name.into()))?.1(config)?)
}

/// Synthesizes and routes one unit between registers, and tells `progress` of each step.
pub fn synthesize(
    unit: &Unit,
    options: Options,
    progress: &mut dyn FnMut(Step),
) -> Result<Report, Error> {
    if options.area_only {
        return area(unit, Family::Ecp5, options.out, progress);
    }
    let workshop = Workshop::open(options.out, progress)?;
    progress(Step::Synthesizing);
    let mut files = unit.files();
    files.push((format!("{}.v", harness::MODULE), harness::verilog(unit)));
    let mapped = Mapped::of(&workshop, &files, &[harness::MODULE, &unit.module()], Family::Ecp5)?;
    mapped.join(&workshop)?;
    progress(Step::Routing);
    let aim = ["--json", NETLIST, "--top", harness::MODULE, "--freq", TARGET_MHZ, "--seed", "1"];
    let routed = workshop.route(&[&CHIP[..], &aim].concat(), &mut |_| ())?;
    let timing = Timing::of(&routed).pop().ok_or_else(|| workshop.lacks("clock"))?;
    Ok(mapped.area(&unit.module()).with_timing(timing))
}

/// The area of one unit in any family. The Verilog and the logs are left in `out`, if it is given.
pub fn area(
    unit: &Unit,
    family: Family,
    out: Option<&Path>,
    progress: &mut dyn FnMut(Step),
) -> Result<Report, Error> {
    let workshop = Workshop::open(out, progress)?;
    progress(Step::Synthesizing);
    let module = unit.module();
    Ok(Mapped::of(&workshop, &unit.files(), &[&module], family)?.area(&module))
}
