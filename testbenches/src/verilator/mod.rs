//! Runs Verilog in Verilator, through a generated C++ shim in a shared library.

mod cache;
mod compile;
mod simulator;

use std::io;
use std::ops::{Range, RangeInclusive};
use std::path::PathBuf;

pub(crate) use compile::check_toggles_by_word;
use rtl_gen::builder::{Port, Unit};
pub use simulator::{Pin, Simulator};

/// Why a simulation could not be built or started.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A program is not on the `PATH`.
    #[error("`{0}` is not installed: install the package `{0}`, or run `make setup`")]
    MissingTool(&'static str),
    /// A program failed, for this reason.
    #[error("{0} failed: {1}")]
    Tool(&'static str, String),
    /// The cache cannot be used.
    #[error("cannot build in {path}: {1}; set SINOPIA_CACHE to a directory that can be written", path = .0.display())]
    Cache(PathBuf, io::Error),
    /// The built library cannot be loaded.
    #[error("cannot load the simulator: {0}; delete that file to have it built again")]
    Load(#[from] libloading::Error),
    /// The hardware does not elaborate.
    #[error(transparent)]
    Description(#[from] rtl_gen::builder::Error),
    /// A directory of Verilog, or a file in it, cannot be read.
    #[error("cannot read Verilog from {path}: {1}; give a directory that `sinopia emit` wrote", path = .0.display())]
    Source(PathBuf, io::Error),
    /// The waveform cannot be written.
    #[error("cannot write the waveform {path}: {1}", path = .0.display())]
    Waveform(PathBuf, io::Error),
}

/// Some Verilog, and the ports of its top module.
#[derive(Clone, Debug)]
pub struct Design {
    /// The top module's name.
    pub top: String,
    /// Each file's name and text.
    pub files: Vec<(String, String)>,
    /// The ports apart from `clock` and `reset`. None is wider than 64 bits.
    pub ports: Vec<Port>,
}

impl From<&Unit> for Design {
    fn from(unit: &Unit) -> Self {
        Self { top: unit.module(), files: unit.files(), ports: unit.ports().to_vec() }
    }
}

/// How to build and start a simulation.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Compile for speed. That pays from about a million clocks.
    pub optimise: bool,
    /// Where to write an FST waveform.
    pub waveform: Option<PathBuf>,
    /// Decides the random contents that RAMs and registers have before the reset.
    pub seed: u32,
}

/// A signal of a module.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Tap {
    pub module: String,
    pub signal: String,
}

/// What a simulation offers beside its ports.
#[derive(Clone, Debug, Default)]
pub(crate) struct Instruments {
    /// The signals that [`Simulator::tap`] can find.
    pub taps: Vec<Tap>,
    /// The clocks that the waveform has, if not all.
    pub window: Option<Range<u64>>,
    /// Where Verilator's counts of lines and toggles are written when the simulation ends.
    pub coverage: Option<PathBuf>,
    /// The lines of each file in which it counts nothing.
    pub uncounted: Vec<(String, RangeInclusive<u32>)>,
}
