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

    /// Checks that the board is what `asked` says. A preset stands only for the parameters that a
    /// program can tell, because a board keeps some memory for the monitor, and its bitstream may
    /// have the preset of an earlier release.
    pub fn confirm(&self, asked: &Config) -> Result<(), DeviceError> {
        let differences = differences(self.config(), asked);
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

fn differences(built: &Config, asked: &Config) -> Vec<String> {
    let mut meant = asked.clone();
    if Config::preset(asked.name()).is_ok() {
        meant = built.clone();
        (meant.texture_units, meant.host_vertices) = (asked.texture_units, asked.host_vertices);
    }
    let values = Config::PARAMETERS.iter().map(|it| (it.name, (it.get)(built), (it.get)(&meant)));
    values
        .filter(|(_, built, asked)| built != asked)
        .map(|(name, built, asked)| format!("{name} = {built}, not {asked}"))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_preset_stands_for_that_of_an_earlier_release_and_a_file_for_itself() {
        let mut built = Config::STANDARD;
        (built.memory_mib, built.texture_cache_kib, built.overlap, built.counters) = (30, 32, 0, 0);
        assert!(differences(&built, &Config::STANDARD).is_empty());
        assert_eq!(differences(&built, &Config::SMALL), ["host_vertices = 0, not 1"]);
        assert_eq!(differences(&built, &Config::FULL), ["texture_units = 2, not 4"]);
        let mut file = built.clone();
        file.tile_side = 32;
        assert_eq!(differences(&built, &file), ["tile_side = 64, not 32"]);
    }
}
