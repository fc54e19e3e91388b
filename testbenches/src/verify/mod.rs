//! Runs random streams in lockstep, each on new hardware, and shrinks one that fails.

mod shrink;
mod stream;

use std::path::PathBuf;
use std::sync::Arc;

use isa::{Config, DeviceError};
pub use stream::Stream;

use crate::hardware::{Failure, Hardware, Memory, Probing, Profile, Rig, Setup, Totals};
use crate::lockstep::{Difference, Lockstep, Mismatch};
use crate::mutation::{self, Mutation};
use crate::probe::Divergence;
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
    /// With probes, the unit that differed first.
    pub divergence: Option<Divergence>,
    /// With probes, what its counters read at the end.
    pub counters: Option<Profile>,
}

/// One design, on which any number of threads try streams.
#[derive(Clone)]
pub struct Verifier {
    setup: Setup,
    design: Arc<Design>,
    rig: Rig,
}

impl Verifier {
    /// For the Verilog of this configuration, or else that in a directory. It compiles it.
    pub fn new(config: Config, verilog: Option<PathBuf>) -> Result<Self, Error> {
        let setup = Setup { config, verilog, ..Setup::default() };
        Self::start(setup.design()?, setup, Rig::default())
    }

    /// The same with [probes](crate::probe), which also catch what never reaches a pixel.
    pub fn probed(config: Config, verilog: Option<PathBuf>) -> Result<Self, Error> {
        let setup = Setup { config, verilog, ..Setup::default() };
        Self::start(
            setup.design()?,
            setup,
            Rig { probing: Some(Probing::default()), ..Rig::default() },
        )
    }

    /// One for a configuration's Verilog, and one for each mutation of that. All have probes, and
    /// share one build.
    pub fn mutants(config: Config, mutations: &[Mutation]) -> Result<(Self, Vec<Self>), Error> {
        let setup = Setup { config, ..Setup::default() };
        let design = mutation::combine(setup.design()?, mutations);
        let rig = Rig { probing: Some(Probing::default()), ..Rig::default() };
        let sound = Self::start(design, setup, rig)?;
        let mutant =
            |at| Self { rig: Rig { mutant: Some(at), ..sound.rig.clone() }, ..sound.clone() };
        let mutants = (0..mutations.len()).map(mutant).collect();
        Ok((sound, mutants))
    }

    fn start(design: Design, setup: Setup, rig: Rig) -> Result<Self, Error> {
        Hardware::start(&setup, &design, &rig)?;
        Ok(Self { setup, design: design.into(), rig })
    }

    /// Runs a stream from the reset, so that nothing that ran before has a part in the outcome.
    pub fn run(&self, stream: &Stream, memory: Memory) -> Result<Trial, Error> {
        let setup = Setup { memory, ..self.setup.clone() };
        let mut device = Lockstep::new(Hardware::start(&setup, &self.design, &self.rig)?);
        stream.play(&mut device)?;
        let counters = self.rig.probing.as_ref().and_then(|_| device.profile());
        let (mismatch, divergence) = (device.mismatch().cloned(), device.divergence().cloned());
        // Reading the counters may be what shows a fault.
        let late = |it: &Divergence| {
            let difference = Difference::Stopped(Failure::Protocol(format!("diverges in {it}")));
            Mismatch { frame: 0, difference, pictures: None }
        };
        let mismatch = mismatch.or_else(|| divergence.as_ref().map(late));
        Ok(Trial { totals: device.totals(), mismatch, divergence, counters })
    }
}
