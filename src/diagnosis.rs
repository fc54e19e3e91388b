//! Runs what has differed once more, to name the first unit that differs and show its signals.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::Serialize;
use testbenches::hardware::{Hardware, Probing, Setup};
use testbenches::lockstep::Lockstep;
use testbenches::probe::{AFTERMATH, Divergence};

use crate::failure::Result;
use crate::output::Draft;
use crate::progress::Progress;

/// The clocks before a divergence that its waveform has: more than any unit's latency.
const PRELUDE: u64 = 1_000;
/// For fewer clocks than this, compiling for speed takes longer than it saves.
const BRIEF: u64 = 500_000;

/// When each unit is held against its stage of the model.
#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Stages {
    /// After a mismatch, in a second run, which compiles the Verilog again
    #[default]
    Mismatch,
    /// From the start, which also catches what never reaches a pixel
    Always,
    /// Not at all
    Never,
}

/// What the second run showed.
#[derive(Serialize)]
#[serde(untagged)]
pub enum Diagnosis {
    Found {
        #[serde(flatten)]
        divergence: Box<Divergence>,
        waveform: PathBuf,
    },
    Open {
        /// Why no unit is named.
        unknown: String,
    },
}

impl fmt::Display for Diagnosis {
    fn fmt(&self, to: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Found { divergence, waveform } => write!(
                to,
                "The first to differ is {divergence}.\nWaveform: {}, at time {}, in {}",
                waveform.display(),
                2 * divergence.cycle,
                divergence.instance,
            ),
            Self::Open { unknown } => write!(to, "No unit can be named: {unknown}."),
        }
    }
}

/// Drives both devices until they differ.
pub type Play<'a> = &'a dyn Fn(&mut Lockstep) -> Result;

/// Tries each of `plays` until one differs again. The mismatch came within so many `clocks`.
pub fn diagnose(setup: &Setup, clocks: u64, plays: &[Play], waveform: &Path) -> Diagnosis {
    // The mismatch is the command's result, whatever becomes of this.
    search(setup, clocks, plays, waveform)
        .unwrap_or_else(|it| Diagnosis::Open { unknown: it.line() })
}

fn search(setup: &Setup, clocks: u64, plays: &[Play], waveform: &Path) -> Result<Diagnosis> {
    let progress =
        Progress::start("compiling the Verilog with probes; --stages never skips this", 1);
    let draft = Draft::of(waveform)?;
    let setup = Setup { waveform: Some(draft.path().into()), ..setup.clone() };
    let mut unwatched = Vec::new();
    let mut run = |play: Play, window| -> Result<Lockstep> {
        let mut probing = Probing::default();
        (probing.window, probing.is_brief) = (Some(window), clocks < BRIEF);
        let hardware = Hardware::probed(&setup, &probing)?;
        unwatched = hardware.unwatched().to_vec();
        progress.rename("comparing the streams between the units");
        let mut device = Lockstep::new(hardware);
        play(&mut device).map(|()| device)
    };
    let mut has_recurred = false;
    for &play in plays {
        let device = run(play, 0..0)?;
        has_recurred = device.mismatch().is_some();
        if let Some(divergence) = device.divergence().cloned() {
            drop(device);
            drop(run(
                play,
                divergence.cycle.saturating_sub(PRELUDE)..divergence.cycle + AFTERMATH,
            )?);
            draft.keep()?;
            return Ok(Diagnosis::Found {
                divergence: divergence.into(),
                waveform: waveform.into(),
            });
        }
        if has_recurred {
            break;
        }
    }
    unwatched.dedup();
    let unknown = match (has_recurred, &unwatched[..]) {
        (false, _) => "it did not differ again, so look for a register or a RAM that is read before it is written".into(),
        (true, []) => "each gives what the model makes of its input, so look at the wires between them".into(),
        (true, units) => format!("the ports of {} have changed, so they could not be checked", units.join(", ")),
    };
    Ok(Diagnosis::Open { unknown })
}
