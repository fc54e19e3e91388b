//! The simulated core as it is, driven through its registers.

use isa::memory::WORD_BYTES;
use isa::register::{Fault, Outcome, Register};
use isa::state::Target;
use isa::{Config, Device, DeviceError, Fence};

use super::board::Board;
use super::{Failure, Profile, Totals};

/// The clocks between two looks at the counters.
const WATCH: u64 = 10_000;
/// The clocks after which hardware has hung if it has moved no word, and counted no triangle and
/// no fragment.
pub const STANDSTILL: u64 = 300_000;
/// The counters behind [`Totals`], in its order.
const COUNTERS: [Register; 5] = [
    Register::Cycles,
    Register::Triangles,
    Register::Fragments,
    Register::WordsRead,
    Register::WordsWritten,
];

/// A device whose submissions have ended when [`Device::submit`] returns.
pub struct Control {
    config: Config,
    pub board: Board,
    submissions: u64,
    /// The counters as last read, and their sums without wrapping.
    counters: [(u32, u64); COUNTERS.len()],
    pub profile: Profile,
    pub watcher: Option<Box<dyn FnMut(Totals) + Send>>,
    /// Says of what a submission has done so far whether it is to be stopped.
    pub is_endless: Box<dyn Fn(Totals) -> bool + Send>,
    /// After so many clocks, a submission is given a soft reset.
    pub patience: Option<u64>,
    /// Whether the Verilog has a window and a soft reset.
    pub is_guarded: bool,
    /// Why a submission was stopped, and the hardware reset.
    pub failure: Option<Failure>,
}

impl Control {
    pub fn new(config: Config, board: Board) -> Self {
        Self {
            config,
            board,
            submissions: 0,
            counters: Default::default(),
            profile: Profile::default(),
            watcher: None,
            is_endless: Box::new(|_| false),
            patience: None,
            is_guarded: false,
            failure: None,
        }
    }

    pub fn totals(&self) -> Totals {
        let [cycles, triangles, fragments, read, written] = self.counters.map(|(_, sum)| sum);
        let [bytes_read, bytes_written] = [read, written].map(|it| it * u64::from(WORD_BYTES));
        Totals { cycles, triangles, fragments, bytes_read, bytes_written }
    }

    fn wait_for(&mut self, address: u32) -> Result<(), Failure> {
        self.board.write(Register::InterruptEnable, 1)?;
        self.board.write(Register::Submit, address)?;
        let (start, mut progress, mut still) = (self.totals(), None, 0);
        let first_clock = self.board.bus.clocks;
        if let Some(patience) = self.patience
            && !self.board.run(patience)?
        {
            self.board.write(Register::Reset, 1)?;
        }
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
            if (self.is_endless)(done) {
                return Err(Failure::Endless(done));
            }
        }
        if !self.board.bus.is_idle() {
            return Err(Failure::Protocol("ended a submission with a burst under way".into()));
        }
        self.board.write(Register::InterruptPending, 1)?;
        self.read_counters()
    }

    pub fn read_counters(&mut self) -> Result<(), Failure> {
        for (register, (latest, sum)) in COUNTERS.into_iter().zip(&mut self.counters) {
            let count = self.board.read(register)?;
            *sum += u64::from(count.wrapping_sub(std::mem::replace(latest, count)));
        }
        let totals = self.totals();
        self.watcher.iter_mut().for_each(|watcher| watcher(totals));
        Ok(())
    }

    /// Tells the core how large its memory is.
    pub fn grant(&mut self) -> Result<(), Failure> {
        let bytes = self.board.contents.bytes.len() as u32;
        if self.is_guarded { self.board.write(Register::Window, bytes) } else { Ok(()) }
    }

    /// How the latest submission ended, if memory has given so many `errors` in it.
    fn ending(&mut self, errors: u64) -> Result<Result<Fence, DeviceError>, Failure> {
        let (code, address) =
            (self.board.read(Register::Fault)?, self.board.read(Register::FaultAddress)?);
        let fault = Fault::ALL.get(code as usize).filter(|&&it| (it == Fault::Bus) == (errors > 0));
        let causeless =
            || Failure::Protocol(format!("reported fault {code} after {errors} errors of memory"));
        let outcome = Outcome { fault: *fault.ok_or_else(causeless)?, address };
        Ok(outcome.into_result().map(|()| Fence(self.submissions)))
    }

    fn span(&mut self, address: u32, length: usize) -> Result<&mut [u8], DeviceError> {
        let rest = self.board.contents.bytes.get_mut(address as usize..);
        rest.and_then(|rest| rest.get_mut(..length)).ok_or(DeviceError::OutsideMemory { address })
    }
}

impl Device for Control {
    fn config(&self) -> &Config {
        &self.config
    }

    fn write(&mut self, address: u32, bytes: &[u8]) -> Result<(), DeviceError> {
        self.span(address, bytes.len())?.copy_from_slice(bytes);
        // The host's vertex stage writes scratch memory, which lockstep must clean up.
        if self.config.host_vertices == 1 {
            self.board.contents.mark_dirty(address as usize..address as usize + bytes.len());
        }
        Ok(())
    }

    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), DeviceError> {
        bytes.copy_from_slice(self.span(address, bytes.len())?);
        Ok(())
    }

    fn submit(&mut self, address: u32) -> Result<Fence, DeviceError> {
        self.submissions += 1;
        let errors = self.board.bus.errors;
        let ending = self.grant().and_then(|()| self.wait_for(address));
        ending.and_then(|()| self.ending(self.board.bus.errors - errors)).unwrap_or_else(
            |failure| {
                self.board.reset();
                self.counters.iter_mut().for_each(|(latest, _)| *latest = 0);
                self.profile = Profile::default();
                Err(self.failure.insert(failure).error())
            },
        )
    }

    fn wait(&mut self, _: Fence) -> Result<(), DeviceError> {
        Ok(())
    }

    fn present(&mut self, _: &Target) -> Result<(), DeviceError> {
        Ok(())
    }
}
