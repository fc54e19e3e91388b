//! The choice of device.

use std::fmt;
use std::str::FromStr;

use isa::Config;

/// What renders.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DeviceKind {
    /// The golden model.
    #[default]
    Model,
}

impl DeviceKind {
    const ALL: [Self; 1] = [Self::Model];
}

impl fmt::Display for DeviceKind {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Model => "model",
        })
    }
}

impl FromStr for DeviceKind {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|kind| kind.to_string().eq_ignore_ascii_case(name));
        let names = Self::ALL.map(|kind| kind.to_string()).join(", ");
        found.ok_or_else(|| format!("there is no such device: choose from {names}"))
    }
}

/// All that decides a device.
#[derive(Clone, Default)]
pub struct DeviceSettings {
    /// What renders.
    pub kind: DeviceKind,
    /// How it is built.
    pub config: Config,
}

/// The device that some settings chose.
pub type Backend = refmodel::Model;

impl DeviceSettings {
    /// Makes the device.
    pub fn open(&self) -> Result<Backend, String> {
        Ok(Backend::new(self.config.clone()))
    }
}
