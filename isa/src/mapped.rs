//! The core in a system on a chip, as a [`Device`].

use crate::field::Field;
use crate::register::{FIRST_GUARDED_VERSION, Fault, IDENTITY, Outcome, PAGE_BYTES, Register};
use crate::state::Target;
use crate::{Config, Device, DeviceError, Fence};
use alloc::{collections::VecDeque, format};
use core::mem;

/// How a processor reaches the core's registers and the memory that is set aside for it.
pub trait Bus {
    /// Reads a register.
    fn read_register(&mut self, register: Register) -> Result<u32, DeviceError>;

    /// Writes a register.
    fn write_register(&mut self, register: Register, value: u32) -> Result<(), DeviceError>;

    /// Reads from an offset within device memory, past any cache.
    fn read_memory(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), DeviceError>;

    /// Writes at an offset within device memory. The core must see it by the next register write.
    fn write_memory(&mut self, offset: u32, bytes: &[u8]) -> Result<(), DeviceError>;

    /// Passes time while the core is busy, at most until its interrupt. An error ends the wait.
    fn pause(&mut self) -> Result<(), DeviceError> {
        core::hint::spin_loop();
        Ok(())
    }

    /// Shows a target whose drawing has ended, if the system has a display.
    fn show(&mut self, _target: &Target) -> Result<(), DeviceError> {
        Ok(())
    }
}

/// The core behind a [`Bus`]. The host goes on while one submission runs.
pub struct Mapped<B> {
    bus: B,
    config: Config,
    submitted: Fence,
    /// How many submissions may be unfinished at once.
    depth: usize,
    /// Those that are not known to have ended, each with the frame to show when it has.
    running: VecDeque<Option<Target>>,
    /// How the first submission that no wait has reported on has failed, if one has.
    ending: Result<(), DeviceError>,
}

impl<B: Bus> Mapped<B> {
    /// Checks that the core was emitted with `config`, stops what an earlier program left running,
    /// grants it the memory at the AXI address `base`, fills that with zeros, and enables the
    /// interrupt.
    pub fn new(mut bus: B, config: Config, base: u32) -> Result<Self, DeviceError> {
        for (register, expected) in [
            (Register::Identity, IDENTITY),
            (Register::MemoryBytes, config.memory_bytes()),
            (Register::TextureUnits, config.texture_units),
        ] {
            let found = bus.read_register(register)?;
            if found != expected {
                return Err(DeviceError::Failed(format!(
                    "the register {register:?} reads {found:#x}, not {expected:#x}: \
                     check the core's address and configuration"
                )));
            }
        }
        if !base.is_multiple_of(PAGE_BYTES) {
            return Err(DeviceError::Failed(format!(
                "device memory cannot start at {base:#x}: choose a multiple of {PAGE_BYTES}"
            )));
        }
        let is_guarded = stop(&mut bus)?;
        while bus.read_register(Register::Busy)? != 0 {
            bus.pause()?;
        }
        bus.write_register(Register::Base, base)?;
        if is_guarded {
            bus.write_register(Register::Window, config.memory_bytes())?;
        }
        bus.write_register(Register::InterruptPending, 1)?;
        bus.write_register(Register::InterruptEnable, 1)?;
        static ZEROS: [u8; PAGE_BYTES as usize] = [0; _];
        for offset in (0..config.memory_bytes()).step_by(ZEROS.len()) {
            bus.write_memory(offset, &ZEROS)?;
        }
        let (submitted, running) = Default::default();
        Ok(Self { bus, config, submitted, depth: 1, running, ending: Ok(()) })
    }

    /// Lets each submission's geometry run while the tiles of the one before are rendered, if the
    /// core can and the two bind different scratch memory. The GL driver does so.
    ///
    /// No submission's commands or vertices may then be pixels that the one before draws. And
    /// [`Device::present`] does not wait: a frame is shown when a later call finds it finished, so
    /// wait for the last one.
    pub fn overlapping(mut self) -> Result<Self, DeviceError> {
        const FIRST_WITH_A_QUEUE: u32 = 3;
        if self.bus.read_register(Register::Version)? >= FIRST_WITH_A_QUEUE {
            self.depth = self.bus.read_register(Register::QueueDepth)? as usize;
        }
        Ok(self)
    }

    /// Stops the unfinished submissions, even endless ones, and forgets how all have ended. The
    /// pixels of their targets are undefined.
    pub fn reset(&mut self) -> Result<(), DeviceError> {
        if !stop(&mut self.bus)? {
            let why = "this core has no soft reset: emit it again, or raise its reset port";
            return Err(DeviceError::Failed(why.into()));
        }
        self.settle(0)?;
        self.ending = Ok(());
        Ok(())
    }

    /// The bus, to read the counters through.
    pub fn bus_mut(&mut self) -> &mut B {
        &mut self.bus
    }

    /// How many of the running submissions have ended.
    fn ended(&mut self) -> Result<usize, DeviceError> {
        let register = if self.depth == 1 { Register::Busy } else { Register::Unfinished };
        Ok(self.running.len().saturating_sub(self.bus.read_register(register)? as usize))
    }

    /// Waits for the oldest running submission, and tells how it has ended.
    fn next_outcome(&mut self) -> Result<Outcome, DeviceError> {
        loop {
            self.bus.write_register(Register::InterruptPending, 1)?;
            let ended = self.ended()?;
            let [fault, address] = match ended {
                0 => {
                    self.bus.pause()?;
                    continue;
                }
                1 => [Register::Fault, Register::FaultAddress],
                _ => [Register::EarlierFault, Register::EarlierFaultAddress],
            };
            let fault = Fault::unpack(&self.bus.read_register(fault)?.to_le_bytes());
            let outcome = Outcome { fault, address: self.bus.read_register(address)? };
            // Otherwise the next one has ended meanwhile, and moved this outcome on.
            if self.ended()? == ended {
                self.bus.write_register(Register::InterruptPending, 1)?;
                return Ok(outcome);
            }
        }
    }

    /// Waits until no more than `most` submissions are running.
    fn settle(&mut self, most: usize) -> Result<(), DeviceError> {
        while self.running.len() > most {
            let ending = self.next_outcome()?.into_result();
            let frame = self.running.pop_front().flatten();
            if self.ending.is_ok() {
                self.ending = ending;
            }
            if let (Some(target), Ok(())) = (frame, &self.ending) {
                self.bus.show(&target)?;
            }
        }
        Ok(())
    }

    fn check(&self, address: u32, length: usize) -> Result<(), DeviceError> {
        let is_inside = u64::from(address) + length as u64 <= self.config.memory_bytes().into();
        is_inside.then_some(()).ok_or(DeviceError::OutsideMemory { address })
    }
}

/// Tells the core to stop. Says whether it is new enough to be told.
fn stop(bus: &mut impl Bus) -> Result<bool, DeviceError> {
    let is_guarded = bus.read_register(Register::Version)? >= FIRST_GUARDED_VERSION;
    if is_guarded {
        bus.write_register(Register::Reset, 1)?;
    }
    Ok(is_guarded)
}

impl<B: Bus> Device for Mapped<B> {
    fn config(&self) -> &Config {
        &self.config
    }

    fn write(&mut self, address: u32, bytes: &[u8]) -> Result<(), DeviceError> {
        self.check(address, bytes.len())?;
        self.bus.write_memory(address, bytes)
    }

    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), DeviceError> {
        self.check(address, bytes.len())?;
        self.bus.read_memory(address, bytes)
    }

    fn submit(&mut self, address: u32) -> Result<Fence, DeviceError> {
        self.check(address, 1)?;
        self.settle(self.depth - 1)?;
        let register = if self.depth == 1 { Register::Submit } else { Register::Enqueue };
        self.bus.write_register(register, address)?;
        self.running.push_back(None);
        self.submitted.0 += 1;
        Ok(self.submitted)
    }

    fn wait(&mut self, fence: Fence) -> Result<(), DeviceError> {
        let later = self.submitted.0.saturating_sub(fence.0);
        self.settle(later.min(self.depth as u64) as usize)?;
        mem::replace(&mut self.ending, Ok(()))
    }

    fn present(&mut self, target: &Target) -> Result<(), DeviceError> {
        if let Some(frame @ None) = self.running.back_mut().filter(|_| self.depth > 1) {
            *frame = Some(*target);
            return mem::replace(&mut self.ending, Ok(()));
        }
        self.wait(self.submitted)?;
        self.bus.show(target)
    }
}
