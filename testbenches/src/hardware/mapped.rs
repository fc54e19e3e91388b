//! The simulated core as a processor on its bus sees it, for drivers that do their own driving.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use isa::mapped::{Bus, Mapped};
use isa::register::Register;
use isa::state::Target;
use isa::{Device, DeviceError};
use refmodel::HostVertices;

use super::control::STANDSTILL;
use super::{Failure, Hardware, Profile, Totals};

/// Device memory lies where [`Register::Base`] says.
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
        let control = self.host.device_mut();
        let words = control.board.bus.words;
        if control.board.run(STANDSTILL).map_err(|failure| failure.error())? {
            return Ok(());
        }
        control.read_counters().map_err(|failure| failure.error())?;
        let has_moved = control.board.bus.words != words;
        has_moved.then_some(()).ok_or_else(|| Failure::Standstill(STANDSTILL).error())
    }
}

/// [Bare](Hardware::bare) hardware whose counters can be read while a driver owns it.
#[derive(Clone)]
pub struct Metered {
    hardware: Arc<Mutex<Hardware>>,
    shown: Arc<Mutex<Vec<Totals>>>,
}

impl Metered {
    /// Takes over hardware that has not been used.
    pub fn new(hardware: Hardware) -> Self {
        Self { hardware: Arc::new(Mutex::new(hardware)), shown: Arc::default() }
    }

    /// The hardware as firmware drives it: through its queue, so that submissions overlap.
    pub fn device(&self) -> Result<HostVertices<Mapped<Self>>, DeviceError> {
        let config = self.hardware().config().clone();
        Ok(HostVertices::new(Mapped::new(self.clone(), config, 0)?.overlapping()?))
    }

    /// What it has counted so far. Triangles that the host assembles are not among them.
    pub fn totals(&self) -> Result<Totals, DeviceError> {
        let mut hardware = self.hardware();
        hardware.host.device_mut().read_counters().map_err(|failure| failure.error())?;
        Ok(hardware.totals())
    }

    /// Its [`Hardware::profile`].
    pub fn profile(&self) -> Option<Profile> {
        self.hardware().profile()
    }

    /// The totals at the end of each frame so far.
    pub fn shown(&self) -> Vec<Totals> {
        lock(&self.shown).clone()
    }

    fn hardware(&self) -> MutexGuard<'_, Hardware> {
        lock(&self.hardware)
    }
}

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Bus for Metered {
    fn read_register(&mut self, register: Register) -> Result<u32, DeviceError> {
        self.hardware().read_register(register)
    }

    fn write_register(&mut self, register: Register, value: u32) -> Result<(), DeviceError> {
        self.hardware().write_register(register, value)
    }

    fn read_memory(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), DeviceError> {
        self.hardware().read_memory(offset, bytes)
    }

    fn write_memory(&mut self, offset: u32, bytes: &[u8]) -> Result<(), DeviceError> {
        self.hardware().write_memory(offset, bytes)
    }

    fn pause(&mut self) -> Result<(), DeviceError> {
        self.hardware().pause()
    }

    fn show(&mut self, _: &Target) -> Result<(), DeviceError> {
        self.totals().map(|totals| lock(&self.shown).push(totals))
    }
}
