//! What `sinopia run` and this library tell each other.
//!
//! [`Settings`] go down in the environment, so they reach every process that a wrapper starts.
//! News comes back as files in a [`Mailbox`]. The two always come from the same build, so none of
//! this is a stable interface.

mod backend;
mod board;
mod mailbox;

use std::env;
use std::ffi::OsString;
use std::path::PathBuf;

use isa::Config;
use testbenches::hardware::Setup;

pub use backend::{Backend, DeviceKind};
pub use board::Board;
pub use mailbox::{Mailbox, News};

/// What a GL process is to do. The default serves a program that `sinopia run` did not start.
#[derive(Clone, Default)]
pub struct Settings {
    /// What it draws on.
    pub device: DeviceKind,
    /// How that is built and simulated. Only the first process to draw writes the waveform.
    pub setup: Setup,
    /// Where its capture goes. It is first written in the mailbox, on the same file system.
    pub record: Option<PathBuf>,
    /// After how many frames it ends.
    pub frames: Option<u64>,
    /// Where it leaves news.
    pub mailbox: Option<Mailbox>,
}

fn variable(name: &str) -> String {
    format!("SINOPIA_RUN_{name}")
}

impl Settings {
    /// Each environment variable, and its value if it is to be set.
    pub fn to_environment(&self) -> impl Iterator<Item = (String, Option<OsString>)> {
        let Self { device, setup, record, frames, mailbox } = self.clone();
        [
            ("DEVICE", Some(device.to_string().into())),
            ("CONFIG", Some(setup.config.to_toml().into())),
            ("MEMORY", Some(setup.memory.to_string().into())),
            ("VERILOG", setup.verilog.map(Into::into)),
            ("WAVEFORM", setup.waveform.map(Into::into)),
            ("RECORD", record.map(Into::into)),
            ("FRAMES", frames.map(|frames| frames.to_string().into())),
            ("MAILBOX", mailbox.map(|mailbox| mailbox.0.into())),
        ]
        .into_iter()
        .map(|(name, value)| (variable(name), value))
    }

    pub(crate) fn from_environment() -> Result<Self, String> {
        fn parsed<T, E: ToString>(
            name: &str,
            parse: impl Fn(&str) -> Result<T, E>,
        ) -> Result<Option<T>, String> {
            let value = env::var(variable(name)).ok().map(|text| parse(&text)).transpose();
            value.map_err(|error| format!("{}: {}", variable(name), error.to_string()))
        }
        let path = |name: &str| env::var_os(variable(name)).map(PathBuf::from);
        let device = parsed("DEVICE", str::parse)?.unwrap_or_default();
        let setup = Setup {
            config: parsed("CONFIG", Config::from_toml)?.unwrap_or_default(),
            memory: parsed("MEMORY", str::parse)?.unwrap_or_default(),
            verilog: path("VERILOG"),
            waveform: path("WAVEFORM"),
        };
        let (frames, mailbox) = (parsed("FRAMES", str::parse)?, path("MAILBOX").map(Mailbox));
        Ok(Self { device, setup, record: path("RECORD"), frames, mailbox })
    }
}
