//! The emitted Verilog as a [`Device`]. The harness gives it a clock, a reset and memory, and
//! drives its registers as any host would.

mod board;
mod bus;
mod channel;
mod timing;

use std::fs;
use std::ops::{Range, Sub};
use std::path::{Path, PathBuf};

use board::Board;
use isa::memory::WORD_BYTES;
use isa::register::{Fault, Register};
use isa::state::Target;
use isa::{Config, Device, DeviceError, Fence};
pub use timing::Memory;

use crate::verilator::{Design, Error, Options, Simulator};

/// The clocks between two looks at the counters.
const WATCH: u64 = 10_000;
/// The clocks after which hardware has hung if it has moved no word, and counted no triangle and
/// no fragment.
const STANDSTILL: u64 = 300_000;
/// The counters behind [`Totals`], in its order.
const COUNTERS: [Register; 5] = [
    Register::Cycles,
    Register::Triangles,
    Register::Fragments,
    Register::WordsRead,
    Register::WordsWritten,
];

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
    #[error("failed one of its checks, which it names on standard output")]
    Check,
}

/// The GPU in Verilator. A submission has ended when [`Device::submit`] returns.
pub struct Hardware {
    config: Config,
    board: Board,
    submissions: u64,
    /// The counters as last read, and their sums without wrapping.
    counters: [(u32, u64); COUNTERS.len()],
    watcher: Option<Box<dyn FnMut(Totals) + Send>>,
}

impl Hardware {
    /// Starts a simulation. The first for any Verilog compiles it, which takes minutes.
    pub fn new(setup: &Setup) -> Result<Self, Error> {
        let mut design = Design::from(&rtl_gen::top::unit(&setup.config)?);
        if let Some(directory) = &setup.verilog {
            design.files = read_verilog(directory, &design.top)?;
        }
        let seed = if let Memory::Erratic(seed) = setup.memory { seed as u32 } else { 0 };
        let options = Options { optimise: true, waveform: setup.waveform.clone(), seed };
        let simulator = Simulator::new(&design, &options)?;
        Ok(Self {
            board: Board::new(simulator, setup.memory, setup.config.memory_bytes()),
            config: setup.config.clone(),
            submissions: 0,
            counters: Default::default(),
            watcher: None,
        })
    }

    /// What it has done since it was made.
    pub fn totals(&self) -> Totals {
        let [cycles, triangles, fragments, read, written] = self.counters.map(|(_, sum)| sum);
        let [bytes_read, bytes_written] = [read, written].map(|it| it * u64::from(WORD_BYTES));
        Totals { cycles, triangles, fragments, bytes_read, bytes_written }
    }

    /// Has `watcher` told the totals every few thousand clocks, to show progress.
    pub fn watch(&mut self, watcher: impl FnMut(Totals) + Send + 'static) {
        self.watcher = Some(Box::new(watcher));
    }

    /// Its memory.
    pub fn memory(&self) -> &[u8] {
        &self.board.contents.bytes
    }

    pub(crate) fn memory_mut(&mut self) -> &mut [u8] {
        &mut self.board.contents.bytes
    }

    /// The pages that it has written since this was last asked.
    pub(crate) fn take_dirty(&mut self) -> Vec<Range<usize>> {
        self.board.contents.take_dirty()
    }

    /// Runs a submission, and returns how it ended. It is stopped, and the hardware reset, if it
    /// misbehaves or if `is_endless` says so of what it has done so far.
    pub(crate) fn run(
        &mut self,
        address: u32,
        is_endless: impl Fn(Totals) -> bool,
    ) -> Result<Result<Fence, DeviceError>, Failure> {
        self.submissions += 1;
        let ending = self.wait_for(address, is_endless).and_then(|()| self.ending());
        if ending.is_err() {
            self.board.reset();
            self.counters.iter_mut().for_each(|(latest, _)| *latest = 0);
        }
        ending
    }

    fn wait_for(
        &mut self,
        address: u32,
        is_endless: impl Fn(Totals) -> bool,
    ) -> Result<(), Failure> {
        self.board.write(Register::InterruptEnable, 1)?;
        self.board.write(Register::Submit, address)?;
        let (start, mut progress, mut still) = (self.totals(), None, 0);
        let first_clock = self.board.bus.clocks;
        while !self.board.run(WATCH)? {
            self.read_counters()?;
            // The harness's own clock, because the design's may be what is broken.
            let done =
                Totals { cycles: self.board.bus.clocks - first_clock, ..self.totals() - start };
            let now = Some((self.board.bus.words, done.triangles, done.fragments));
            still = if std::mem::replace(&mut progress, now) == now { still + WATCH } else { 0 };
            if still >= STANDSTILL {
                return Err(Failure::Standstill(still));
            }
            if is_endless(done) {
                return Err(Failure::Endless(done));
            }
        }
        if !self.board.bus.is_idle() {
            return Err(Failure::Protocol("ended a submission with a burst under way".into()));
        }
        self.board.write(Register::InterruptPending, 1)?;
        self.read_counters()
    }

    fn read_counters(&mut self) -> Result<(), Failure> {
        for (register, (latest, sum)) in COUNTERS.into_iter().zip(&mut self.counters) {
            let count = self.board.read(register)?;
            *sum += u64::from(count.wrapping_sub(std::mem::replace(latest, count)));
        }
        let totals = self.totals();
        self.watcher.iter_mut().for_each(|watcher| watcher(totals));
        Ok(())
    }

    fn ending(&mut self) -> Result<Result<Fence, DeviceError>, Failure> {
        let (code, address) =
            (self.board.read(Register::Fault)?, self.board.read(Register::FaultAddress)?);
        Ok(match Fault::ALL.get(code as usize) {
            Some(Fault::None) => Ok(Fence(self.submissions)),
            Some(Fault::UnknownCommand) => Err(DeviceError::UnknownCommand { address }),
            Some(Fault::CallTooDeep) => Err(DeviceError::CallTooDeep { address }),
            Some(Fault::NoScratch) => Err(DeviceError::NoScratch { address }),
            Some(Fault::Bus) | None => {
                return Err(Failure::Protocol(format!("reported fault {code} without cause")));
            }
        })
    }

    fn span(&mut self, address: u32, length: usize) -> Result<&mut [u8], DeviceError> {
        let rest = self.memory_mut().get_mut(address as usize..);
        rest.and_then(|rest| rest.get_mut(..length)).ok_or(DeviceError::OutsideMemory { address })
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
        self.span(address, bytes.len())?.copy_from_slice(bytes);
        Ok(())
    }

    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), DeviceError> {
        bytes.copy_from_slice(self.span(address, bytes.len())?);
        Ok(())
    }

    fn submit(&mut self, address: u32) -> Result<Fence, DeviceError> {
        self.run(address, |_| false).unwrap_or_else(|failure| match failure {
            Failure::Outside { address, .. } => Err(DeviceError::OutsideMemory { address }),
            failure => Err(DeviceError::Failed(format!("the Verilog {failure}"))),
        })
    }

    fn wait(&mut self, _: Fence) -> Result<(), DeviceError> {
        Ok(())
    }

    fn present(&mut self, _: &Target) -> Result<(), DeviceError> {
        Ok(())
    }
}
