//! Runs random streams in lockstep, each on new hardware, and shrinks one that fails.

mod shrink;
mod stream;

use std::path::PathBuf;

use isa::{Config, DeviceError};
pub use stream::Stream;

use crate::hardware::{Hardware, Memory, Setup, Totals};
use crate::lockstep::{Lockstep, Mismatch};
use crate::verilator::{self, Design};

/// Why a stream could not be tried.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The simulation did not start.
    #[error(transparent)]
    Simulator(#[from] verilator::Error),
    /// The model refused it, as it does one that is too large for its memory.
    #[error("the model cannot run a random stream: {0}; choose a larger memory_mib")]
    Refused(#[from] DeviceError),
}

/// How a stream went.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trial {
    /// What the Verilog did.
    pub totals: Totals,
    /// How it differed from the model, if it did.
    pub mismatch: Option<Mismatch>,
}

/// One design, on which any number of threads try streams.
pub struct Verifier {
    setup: Setup,
    design: Design,
}

impl Verifier {
    /// For the Verilog of this configuration, or else that in a directory. It compiles it.
    pub fn new(config: Config, verilog: Option<PathBuf>) -> Result<Self, Error> {
        let setup = Setup { config, verilog, ..Setup::default() };
        let design = setup.design()?;
        Hardware::start(&setup, &design, false)?;
        Ok(Self { setup, design })
    }

    /// Runs a stream from the reset, so that nothing that ran before has a part in the outcome.
    pub fn run(&self, stream: &Stream, memory: Memory) -> Result<Trial, Error> {
        let setup = Setup { memory, ..self.setup.clone() };
        let mut device = Lockstep::new(Hardware::start(&setup, &self.design, false)?);
        stream.play(&mut device)?;
        Ok(Trial { totals: device.totals(), mismatch: device.mismatch().cloned() })
    }
}
