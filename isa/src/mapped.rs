//! The core in a system on a chip, as a [`Device`].

use crate::field::Field;
use crate::register::{Fault, IDENTITY, Outcome, PAGE_BYTES, Register};
use crate::state::Target;
use crate::{Config, Device, DeviceError, Fence};
use alloc::format;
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
    is_running: bool,
    /// How the first submission that no wait has reported on has failed, if one has.
    ending: Result<(), DeviceError>,
}

impl<B: Bus> Mapped<B> {
    /// Checks that the core was emitted with `config`, gives it the memory that it reaches at the
    /// AXI address `base`, fills that with zeros, and enables the interrupt.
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
        while bus.read_register(Register::Busy)? != 0 {
            bus.pause()?;
        }
        bus.write_register(Register::Base, base)?;
        bus.write_register(Register::InterruptPending, 1)?;
        bus.write_register(Register::InterruptEnable, 1)?;
        static ZEROS: [u8; PAGE_BYTES as usize] = [0; _];
        for offset in (0..config.memory_bytes()).step_by(ZEROS.len()) {
            bus.write_memory(offset, &ZEROS)?;
        }
        Ok(Self { bus, config, submitted: Fence::default(), is_running: false, ending: Ok(()) })
    }

    /// Waits for the submission that is running, if one is.
    fn settle(&mut self) -> Result<(), DeviceError> {
        if !self.is_running {
            return Ok(());
        }
        while self.bus.read_register(Register::Busy)? != 0 {
            self.bus.pause()?;
        }
        self.is_running = false;
        self.bus.write_register(Register::InterruptPending, 1)?;
        let fault = Fault::unpack(&self.bus.read_register(Register::Fault)?.to_le_bytes());
        if self.ending.is_ok() && fault != Fault::None {
            let address = self.bus.read_register(Register::FaultAddress)?;
            self.ending = Outcome { fault, address }.into_result();
        }
        Ok(())
    }

    fn check(&self, address: u32, length: usize) -> Result<(), DeviceError> {
        let is_inside = u64::from(address) + length as u64 <= self.config.memory_bytes().into();
        is_inside.then_some(()).ok_or(DeviceError::OutsideMemory { address })
    }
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
        self.settle()?;
        self.bus.write_register(Register::Submit, address)?;
        (self.is_running, self.submitted) = (true, Fence(self.submitted.0 + 1));
        Ok(self.submitted)
    }

    fn wait(&mut self, fence: Fence) -> Result<(), DeviceError> {
        if fence >= self.submitted {
            self.settle()?;
        }
        mem::replace(&mut self.ending, Ok(()))
    }

    fn present(&mut self, target: &Target) -> Result<(), DeviceError> {
        self.wait(self.submitted)?;
        self.bus.show(target)
    }
}
