//! The simulated core as a processor on its bus sees it, for drivers that do their own driving.

use isa::mapped::Bus;
use isa::register::Register;
use isa::{Device, DeviceError};

use super::control::STANDSTILL;
use super::{Failure, Hardware};

/// Device memory lies at AXI address 0.
impl Bus for Hardware {
    fn read_register(&mut self, register: Register) -> Result<u32, DeviceError> {
        self.host.device_mut().board.read(register).map_err(|failure| failure.error())
    }

    fn write_register(&mut self, register: Register, value: u32) -> Result<(), DeviceError> {
        self.host.device_mut().board.write(register, value).map_err(|failure| failure.error())
    }

    fn read_memory(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), DeviceError> {
        self.host.device_mut().read(offset, bytes)
    }

    fn write_memory(&mut self, offset: u32, bytes: &[u8]) -> Result<(), DeviceError> {
        self.host.device_mut().write(offset, bytes)
    }

    fn pause(&mut self) -> Result<(), DeviceError> {
        let board = &mut self.host.device_mut().board;
        let words = board.bus.words;
        let has_ended = board.run(STANDSTILL).map_err(|failure| failure.error())?;
        let has_moved = has_ended || board.bus.words != words;
        has_moved.then_some(()).ok_or_else(|| Failure::Standstill(STANDSTILL).error())
    }
}
