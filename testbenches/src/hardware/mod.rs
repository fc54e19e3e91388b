//! The emitted Verilog as a [`Device`]. The harness gives it a clock, a reset and memory, and
//! drives its registers as any host would. Where the configuration asks for it, it also runs the
//! vertex stage.

mod board;
mod bus;
mod channel;
mod control;
mod mapped;
mod profile;
mod sdram;
mod timing;

use std::fs;
use std::ops::{Range, RangeInclusive, Sub};
use std::path::{Path, PathBuf};

use board::Board;
use bus::Contents;
use control::Control;
use isa::register::{FIRST_GUARDED_VERSION, PAGE_BYTES, Register, VERSION};
use isa::state::Target;
use isa::{Config, Device, DeviceError, Fence};
pub use mapped::Metered;
pub use profile::Profile;
use refmodel::HostVertices;
pub use timing::Memory;

use crate::mutation;
use crate::probe::{self, Divergence};
use crate::verilator::{Design, Error, Instruments, Options, Simulator};

/// What to simulate.
#[derive(Clone, Debug, Default)]
pub struct Setup {
    /// How the GPU is built.
    pub config: Config,
    /// The memory behind it.
    pub memory: Memory,
    /// A directory of Verilog to use in place of what `config` gives.
    pub verilog: Option<PathBuf>,
    /// Where to write an FST waveform. It is whole once the device is dropped.
    pub waveform: Option<PathBuf>,
}

impl Setup {
    pub(crate) fn design(&self) -> Result<Design, Error> {
        let mut design = Design::from(&rtl_gen::top::unit(&self.config)?);
        if let Some(directory) = &self.verilog {
            design.files = read_verilog(directory, &design.top)?;
        }
        Ok(design)
    }
}

/// How to run with [probes](crate::probe).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Probing {
    /// The clocks that the setup's waveform has, if not all.
    pub window: Option<Range<u64>>,
    /// Whether it has so few clocks to run that compiling for speed does not pay.
    pub is_brief: bool,
}

/// What a simulation has beside its setup.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rig {
    /// Whether it gets no help from the host.
    pub is_bare: bool,
    pub probing: Option<Probing>,
    /// Where its coverage is written.
    pub coverage: Option<PathBuf>,
    /// The lines that the coverage leaves out.
    pub uncounted: Vec<(String, RangeInclusive<u32>)>,
    /// Which mutation is in force, in a design that has [many](mutation::combine).
    pub mutant: Option<usize>,
}

/// What the hardware's counters have counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
pub struct Totals {
    /// Clocks in which it was busy.
    pub cycles: u64,
    /// Triangles assembled.
    pub triangles: u64,
    /// Fragments rasterized.
    pub fragments: u64,
    /// Bytes read from memory.
    pub bytes_read: u64,
    /// Bytes written to memory.
    pub bytes_written: u64,
}

impl Sub for Totals {
    type Output = Self;

    fn sub(self, earlier: Self) -> Self {
        Self {
            cycles: self.cycles - earlier.cycles,
            triangles: self.triangles - earlier.triangles,
            fragments: self.fragments - earlier.fragments,
            bytes_read: self.bytes_read - earlier.bytes_read,
            bytes_written: self.bytes_written - earlier.bytes_written,
        }
    }
}

/// Why the harness stopped the hardware. Each reads after "the Verilog".
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Failure {
    /// It did nothing for so many clocks.
    #[error("hangs: nothing has moved for {0} clocks")]
    Standstill(u64),
    /// It went on past all that the submission could need.
    #[error("hangs: it is still at work after {} clocks, {} triangles and {} fragments", .0.cycles, .0.triangles, .0.fragments)]
    Endless(Totals),
    /// It left device memory.
    #[error("{} outside device memory, at {address:#x}", if *is_write { "wrote" } else { "read" })]
    Outside {
        /// Where the burst starts.
        address: u32,
        /// Whether it is a write.
        is_write: bool,
    },
    /// It broke a rule of its ports.
    #[error("{0}")]
    Protocol(String),
    /// One of its own checks failed.
    #[error("failed one of its checks, which it names on standard error")]
    Check,
}

impl Failure {
    fn error(&self) -> DeviceError {
        match *self {
            Self::Outside { address, .. } => DeviceError::OutsideMemory { address },
            _ => DeviceError::Failed(format!("the Verilog {self}")),
        }
    }
}

/// The GPU in Verilator. A submission has ended when [`Device::submit`] returns.
pub struct Hardware {
    config: Config,
    is_bare: bool,
    host: HostVertices<Control>,
}

impl Hardware {
    /// Starts a simulation. The first for any Verilog compiles it, which takes minutes.
    pub fn new(setup: &Setup) -> Result<Self, Error> {
        Self::start(setup, &setup.design()?, &Rig::default())
    }

    /// The same with no help from the host. Without a vertex stage it takes only projected draws.
    pub fn bare(setup: &Setup) -> Result<Self, Error> {
        Self::start(setup, &setup.design()?, &Rig { is_bare: true, ..Rig::default() })
    }

    /// The same as [`Self::new`], with [probes](crate::probe) on every unit. It stops soon after the
    /// first [`divergence`](Self::divergence).
    pub fn probed(setup: &Setup, probing: &Probing) -> Result<Self, Error> {
        let rig = Rig { probing: Some(probing.clone()), ..Rig::default() };
        Self::start(setup, &setup.design()?, &rig)
    }

    /// `design` is the setup's, which is slow to make.
    pub(crate) fn start(setup: &Setup, design: &Design, rig: &Rig) -> Result<Self, Error> {
        let (is_bare, probing) = (rig.is_bare, rig.probing.as_ref());
        let seed = if let Memory::Erratic(seed) = setup.memory { seed as u32 } else { 0 };
        let optimise = !probing.is_some_and(|it| it.is_brief);
        let options = Options { optimise, waveform: setup.waveform.clone(), seed };
        let instruments = Instruments {
            taps: probing.map(|_| probe::taps(&setup.config)).unwrap_or_default(),
            window: probing.and_then(|it| it.window.clone()),
            coverage: rig.coverage.clone(),
            uncounted: rig.uncounted.clone(),
        };
        let mut simulator = Simulator::instrumented(design, &options, &instruments)?;
        if let Some((pin, mutant)) = simulator.pin(mutation::SELECTOR).zip(rig.mutant) {
            simulator.set(pin, mutant as u64 + 1);
            simulator.reset();
        }
        let mut board = Board::new(simulator, setup.memory, &setup.config)?;
        probing.inspect(|_| board.probe(&setup.config));
        let mut driven = setup.config.clone();
        // Verilog of the first version has a vertex stage in every configuration.
        let version = setup.verilog.as_ref().map_or(Ok(VERSION), |_| board.read(Register::Version));
        if is_bare || version == Ok(1) {
            driven.host_vertices = 0;
        }
        let mut control = Control::new(driven, board);
        control.is_guarded = version.is_ok_and(|it| it >= FIRST_GUARDED_VERSION);
        Ok(Self { config: setup.config.clone(), is_bare, host: HostVertices::new(control) })
    }

    /// The same with only so many whole pages of memory, which become its window.
    pub fn with_pages(mut self, pages: u32) -> Self {
        self.host.device_mut().board.contents = Contents::new(pages * PAGE_BYTES);
        self
    }

    /// Has memory answer with an error each burst that starts among these bytes.
    pub fn set_faulty(&mut self, bytes: Range<usize>) {
        self.host.device_mut().board.contents.faulty = bytes;
    }

    /// Has each submission that outlasts so many clocks ended by a soft reset.
    pub fn set_patience(&mut self, clocks: Option<u64>) {
        self.host.device_mut().patience = clocks;
    }

    /// What it has done since it was made, with the triangles that the host assembled for it.
    pub fn totals(&self) -> Totals {
        let counted = self.host.device().totals();
        Totals { triangles: counted.triangles + self.host.triangles(), ..counted }
    }

    /// What its counters have counted since it was last reset, if it has any and they answer. Ask
    /// before one can wrap twice. It takes a few thousand idle clocks.
    pub fn profile(&mut self) -> Option<Profile> {
        let Control { board, profile, .. } = self.host.device_mut();
        let has_counters =
            profile.update(board).inspect_err(|it| board.accuse("counters", it.to_string()));
        (has_counters == Ok(true)).then(|| profile.clone())
    }

    /// The first unit that has differed from the model, if it has probes.
    pub fn divergence(&self) -> Option<&Divergence> {
        self.host.device().board.probes.as_ref()?.divergence.as_ref()
    }

    /// The units that its probes cannot check, because the Verilog lacks one of their ports.
    pub fn unwatched(&self) -> &[&'static str] {
        self.host.device().board.probes.as_ref().map_or(&[], |probes| probes.unwatched())
    }

    /// Blames a unit for what its probes cannot see, unless they have found another.
    pub(crate) fn accuse(&mut self, unit: &str, what: String) {
        self.host.device_mut().board.accuse(unit, what);
    }

    /// Has `watcher` told the totals every few thousand clocks, to show progress.
    pub fn watch(&mut self, watcher: impl FnMut(Totals) + Send + 'static) {
        self.host.device_mut().watcher = Some(Box::new(watcher));
    }

    /// Its memory.
    pub fn memory(&self) -> &[u8] {
        &self.host.device().board.contents.bytes
    }

    pub(crate) fn memory_mut(&mut self) -> &mut [u8] {
        &mut self.host.device_mut().board.contents.bytes
    }

    pub(crate) fn is_bare(&self) -> bool {
        self.is_bare
    }

    /// Whether it has a window and a soft reset, as Verilog from an earlier release does not.
    pub(crate) fn is_guarded(&self) -> bool {
        self.host.device().is_guarded
    }

    /// The pages that it has written since this was last asked.
    pub(crate) fn take_dirty(&mut self) -> Vec<Range<usize>> {
        self.host.device_mut().board.contents.take_dirty()
    }

    /// Runs a submission, and returns how it ended. It is stopped, and the hardware reset, if it
    /// misbehaves or if `is_endless` says so of what it has done so far.
    pub(crate) fn run(
        &mut self,
        address: u32,
        is_endless: impl Fn(Totals) -> bool + Send + 'static,
    ) -> Result<Result<Fence, DeviceError>, Failure> {
        self.host.device_mut().is_endless = Box::new(is_endless);
        let ending = self.host.submit(address);
        self.host.device_mut().failure.take().map_or(Ok(ending), Err)
    }
}

/// Every Verilog source and header in `directory`, in order of name.
fn read_verilog(directory: &Path, top: &str) -> Result<Vec<(String, String)>, Error> {
    let unreadable = |path: &Path, error| Error::Source(path.into(), error);
    let mut files = Vec::new();
    for entry in fs::read_dir(directory).map_err(|error| unreadable(directory, error))? {
        let path = entry.map_err(|error| unreadable(directory, error))?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        if !name.starts_with('.') && (name.ends_with(".v") || name.ends_with(".vh")) {
            let text = fs::read(&path).map_err(|error| unreadable(&path, error))?;
            files.push((name, String::from_utf8_lossy(&text).into_owned()));
        }
    }
    if !files.iter().any(|(_, text)| text.contains(top)) {
        return Err(unreadable(
            directory,
            std::io::Error::other(format!("no module `{top}` is there")),
        ));
    }
    files.sort();
    Ok(files)
}

impl Device for Hardware {
    fn config(&self) -> &Config {
        &self.config
    }

    fn write(&mut self, address: u32, bytes: &[u8]) -> Result<(), DeviceError> {
        self.host.write(address, bytes)
    }

    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), DeviceError> {
        self.host.read(address, bytes)
    }

    fn submit(&mut self, address: u32) -> Result<Fence, DeviceError> {
        self.run(address, |_| false).unwrap_or_else(|failure| Err(failure.error()))
    }

    fn wait(&mut self, _: Fence) -> Result<(), DeviceError> {
        Ok(())
    }

    fn present(&mut self, _: &Target) -> Result<(), DeviceError> {
        self.host.device_mut().board.probes.iter_mut().for_each(|probes| probes.end_frame());
        Ok(())
    }
}
