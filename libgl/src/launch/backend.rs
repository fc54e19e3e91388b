//! The choice of device.

use std::fmt;
use std::io::{self, IsTerminal};
use std::path::{self, PathBuf};
use std::str::FromStr;

use isa::state::Target;
use isa::{Config, Device, DeviceError, Fence};
use refmodel::Model;
use testbenches::hardware::{Hardware, Setup, Totals};
use testbenches::lockstep::{Lockstep, Mismatch};

use super::Board;

/// What renders.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum DeviceKind {
    /// The golden model.
    #[default]
    Model,
    /// The Verilog, in Verilator.
    Verilator,
    /// Both, compared after every submission.
    Cosim,
    /// The board on this serial port.
    Serial(PathBuf),
}

impl DeviceKind {
    const SIMULATED: [Self; 3] = [Self::Model, Self::Verilator, Self::Cosim];
    const SERIAL: &str = "serial:";

    /// The same device, to a process in any folder.
    pub fn absolute(self) -> io::Result<Self> {
        Ok(if let Self::Serial(port) = self { Self::Serial(path::absolute(port)?) } else { self })
    }
}

impl fmt::Display for DeviceKind {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Model => "model",
            Self::Verilator => "verilator",
            Self::Cosim => "cosim",
            Self::Serial(port) => return write!(formatter, "{}{}", Self::SERIAL, port.display()),
        })
    }
}

impl FromStr for DeviceKind {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let port = name.split_at_checked(Self::SERIAL.len());
        if let Some((_, port)) =
            port.filter(|it| it.0.eq_ignore_ascii_case(Self::SERIAL) && !it.1.is_empty())
        {
            return Ok(Self::Serial(port.into()));
        }
        let found =
            Self::SIMULATED.into_iter().find(|kind| kind.to_string().eq_ignore_ascii_case(name));
        let names = Self::SIMULATED.map(|kind| kind.to_string()).join(", ");
        found.ok_or_else(|| {
            format!(
                "there is no such device: choose from {names}, or a port as in serial:/dev/ttyUSB0"
            )
        })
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
    /// See [`DeviceKind::Serial`].
    Serial(Box<Board>),
}

impl Backend {
    /// Makes a device, which takes minutes for Verilog that has not been compiled before.
    /// `watcher` hears now and then how far a simulation has come. A board has no use for `setup`.
    pub fn open(
        kind: &DeviceKind,
        setup: &Setup,
        watcher: impl FnMut(Totals) + Send + 'static,
    ) -> Result<Self, DeviceError> {
        let hardware = || {
            let mut hardware =
                Hardware::new(setup).map_err(|it| DeviceError::Failed(it.to_string()))?;
            hardware.watch(watcher);
            Ok::<_, DeviceError>(hardware)
        };
        Ok(match kind {
            DeviceKind::Model => Self::Model(Model::new(setup.config.clone()).into()),
            DeviceKind::Verilator => Self::Verilator(hardware()?.into()),
            DeviceKind::Cosim => Self::Cosim(Lockstep::new(hardware()?).into()),
            DeviceKind::Serial(port) => Self::Serial(Board::open(port)?.into()),
        })
    }

    /// Waits until a board has done all that it was asked. No other device lags behind.
    pub fn finish(&mut self) -> Result<(), DeviceError> {
        if let Self::Serial(board) = self { board.finish() } else { Ok(()) }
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
            Self::Serial(board) => board,
        }
    }
}

impl Device for Backend {
    fn config(&self) -> &Config {
        match self {
            Self::Model(model) => model.config(),
            Self::Verilator(hardware) => hardware.config(),
            Self::Cosim(lockstep) => lockstep.config(),
            Self::Serial(board) => board.config(),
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
