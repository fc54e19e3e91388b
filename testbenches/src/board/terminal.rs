//! A pseudo-terminal that is to a [`SimulatedBoard`] what the USB serial chip is to a real one.

use std::io::{self, ErrorKind};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};
use std::time::Duration;

use link::protocol::BAUD;
use serial2::SerialPort;

use super::SimulatedBoard;

/// The bytes that are taken from the host before their turn. The rest stay where the host can still
/// discard them.
const BUFFER_BYTES: usize = 32;

/// A serial port for hosts to open, one after another.
pub struct Terminal {
    ours: SerialPort,
    /// It is kept open, so that the terminal and its settings outlast each host.
    hosts: SerialPort,
    path: PathBuf,
}

impl Terminal {
    /// How long the board may run between two calls of [`Self::serve`] without a gap on the line.
    pub const INTERVAL: Duration = Duration::from_micros(40);

    /// Opens a new one.
    pub fn open() -> io::Result<Self> {
        let (mut ours, hosts) = SerialPort::pair()?;
        ours.set_read_timeout(Duration::ZERO)?;
        ours.set_write_timeout(Duration::ZERO)?;
        let mut settings = hosts.get_configuration()?;
        settings.set_raw();
        settings.set_baud_rate(BAUD)?;
        hosts.set_configuration(&settings)?;
        let path = std::fs::read_link(format!("/proc/self/fd/{}", hosts.as_raw_fd()))?;
        Ok(Self { ours, hosts, path })
    }

    /// What a host opens.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Passes on what either side has sent, at the rate that the host has set. What the host has no
    /// room for is lost.
    pub fn serve(&mut self, board: &mut SimulatedBoard) -> io::Result<()> {
        let mut bytes = [0; BUFFER_BYTES];
        let room = BUFFER_BYTES.saturating_sub(board.uart.outgoing.len());
        let count = moved(self.ours.read(&mut bytes[..room]))?;
        if count > 0 {
            board.uart.set_baud(self.hosts.get_configuration()?.get_baud_rate()?);
        }
        let answer = board.exchange_uart(&bytes[..count]);
        if !answer.is_empty() {
            moved(self.ours.write(&answer))?;
        }
        Ok(())
    }
}

fn moved(result: io::Result<usize>) -> io::Result<usize> {
    use ErrorKind::{Interrupted, TimedOut, WouldBlock};
    match result {
        Err(error) if matches!(error.kind(), TimedOut | WouldBlock | Interrupted) => Ok(0),
        other => other,
    }
}
