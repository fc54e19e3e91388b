//! The choice of device.

use std::fmt;
use std::io::{self, IsTerminal};
use std::str::FromStr;

use isa::state::Target;
use isa::{Config, Device, DeviceError, Fence};
use refmodel::Model;
use testbenches::hardware::{Hardware, Setup, Totals};
use testbenches::lockstep::{Lockstep, Mismatch};
use testbenches::verilator;

/// What renders.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DeviceKind {
    /// The golden model.
    #[default]
    Model,
    /// The Verilog, in Verilator.
    Verilator,
    /// Both, compared after every submission.
    Cosim,
}

impl DeviceKind {
    const ALL: [Self; 3] = [Self::Model, Self::Verilator, Self::Cosim];
}

impl fmt::Display for DeviceKind {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Model => "model",
            Self::Verilator => "verilator",
            Self::Cosim => "cosim",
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

/// A device of any kind. It reports a mismatch on standard error as soon as there is one.
pub enum Backend {
    /// See [`DeviceKind::Model`].
    Model(Box<Model>),
    /// See [`DeviceKind::Verilator`].
    Verilator(Box<Hardware>),
    /// See [`DeviceKind::Cosim`].
    Cosim(Box<Lockstep>),
}

impl Backend {
    /// Makes a device, which takes minutes for Verilog that has not been compiled before.
    /// `watcher` hears now and then how far a simulation has come.
    pub fn open(
        kind: DeviceKind,
        setup: &Setup,
        watcher: impl FnMut(Totals) + Send + 'static,
    ) -> Result<Self, verilator::Error> {
        let hardware = || {
            let mut hardware = Hardware::new(setup)?;
            hardware.watch(watcher);
            Ok::<_, verilator::Error>(hardware)
        };
        Ok(match kind {
            DeviceKind::Model => Self::Model(Model::new(setup.config.clone()).into()),
            DeviceKind::Verilator => Self::Verilator(hardware()?.into()),
            DeviceKind::Cosim => Self::Cosim(Lockstep::new(hardware()?).into()),
        })
    }

    /// Both devices, if they run in lockstep.
    pub fn lockstep(&self) -> Option<&Lockstep> {
        if let Self::Cosim(lockstep) = self { Some(lockstep) } else { None }
    }

    /// The first disagreement between the model and the Verilog.
    pub fn mismatch(&self) -> Option<&Mismatch> {
        self.lockstep()?.mismatch()
    }

    fn device(&mut self) -> &mut dyn Device {
        match self {
            Self::Model(model) => model,
            Self::Verilator(hardware) => hardware,
            Self::Cosim(lockstep) => lockstep,
        }
    }
}

impl Device for Backend {
    fn config(&self) -> &Config {
        match self {
            Self::Model(model) => model.config(),
            Self::Verilator(hardware) => hardware.config(),
            Self::Cosim(lockstep) => lockstep.config(),
        }
    }

    fn write(&mut self, address: u32, bytes: &[u8]) -> Result<(), DeviceError> {
        self.device().write(address, bytes)
    }

    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), DeviceError> {
        self.device().read(address, bytes)
    }

    fn submit(&mut self, address: u32) -> Result<Fence, DeviceError> {
        let agreed = self.mismatch().is_none();
        let fence = self.device().submit(address);
        if let Some(mismatch) = self.mismatch().filter(|_| agreed) {
            // The report starts its line, even where a progress bar was.
            let erase = if io::stderr().is_terminal() { "\r\x1b[K" } else { "" };
            eprintln!("{erase}sinopia: mismatch {mismatch}");
        }
        fence
    }

    fn wait(&mut self, fence: Fence) -> Result<(), DeviceError> {
        self.device().wait(fence)
    }

    fn present(&mut self, target: &Target) -> Result<(), DeviceError> {
        self.device().present(target)
    }
}
