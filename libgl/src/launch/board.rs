//! A board on a serial port.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use isa::state::Target;
use isa::{Config, Device, DeviceError, Fence};
use link::Mirrored;
use link::serial::Serial;
use refmodel::HostVertices;

/// A board, whose errors name its port.
pub struct Board {
    port: PathBuf,
    device: HostVertices<Mirrored<Serial>>,
}

fn blame(port: &Path, cause: impl Display) -> DeviceError {
    DeviceError::Failed(format!("serial:{}: {cause}", port.display()))
}

impl Board {
    /// Takes the board on `port` from any host before.
    pub fn open(port: &Path) -> Result<Self, DeviceError> {
        let link = Serial::open(port).and_then(Mirrored::connect).map_err(|it| blame(port, it))?;
        Ok(Self { port: port.into(), device: HostVertices::new(link) })
    }

    /// Checks that the board is what `asked` says. A preset stands for any size of memory, because
    /// a board keeps some of its own for the monitor.
    pub fn confirm(&self, asked: &Config) -> Result<(), DeviceError> {
        let mut asked = asked.clone();
        if Config::preset(asked.name()).is_ok() {
            asked.memory_mib = self.config().memory_mib;
        }
        let values = Config::PARAMETERS
            .iter()
            .map(|it| (it.name, (it.get)(self.config()), (it.get)(&asked)));
        let differences: Vec<String> = values
            .filter(|(_, built, asked)| built != asked)
            .map(|(name, built, asked)| format!("{name} = {built}, not {asked}"))
            .collect();
        if differences.is_empty() {
            return Ok(());
        }
        let cause =
            format!("the board was built with {}: leave out --config", differences.join("; "));
        Err(blame(&self.port, cause))
    }

    /// Waits until the board has done all that it was asked.
    pub fn finish(&mut self) -> Result<(), DeviceError> {
        self.call(|device| device.device_mut().finish())
    }

    fn call<T>(
        &mut self,
        call: impl FnOnce(&mut HostVertices<Mirrored<Serial>>) -> Result<T, DeviceError>,
    ) -> Result<T, DeviceError> {
        call(&mut self.device).map_err(|error| match error {
            DeviceError::OutsideMemory { address } => {
                let mib = self.config().memory_mib;
                let cure = format!("record it with memory_mib = {mib}, or on the board");
                let cause =
                    format!("what lies at {address:#x} exceeds the board's {mib} MiB: {cure}");
                blame(&self.port, cause)
            }
            other => blame(&self.port, other),
        })
    }
}

impl Device for Board {
    fn config(&self) -> &Config {
        self.device.config()
    }

    fn write(&mut self, address: u32, bytes: &[u8]) -> Result<(), DeviceError> {
        self.call(|device| device.write(address, bytes))
    }

    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), DeviceError> {
        self.call(|device| device.read(address, bytes))
    }

    fn submit(&mut self, address: u32) -> Result<Fence, DeviceError> {
        self.call(|device| device.submit(address))
    }

    fn wait(&mut self, fence: Fence) -> Result<(), DeviceError> {
        self.call(|device| device.wait(fence))
    }

    fn present(&mut self, target: &Target) -> Result<(), DeviceError> {
        self.call(|device| device.present(target))
    }
}
