//! A board on a serial port.

use crate::protocol::BAUD;
use crate::{Error, Transport};
use serial2::{CharSize, FlowControl, Parity, SerialPort, Settings, StopBits};
use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, ErrorKind, IsTerminal};
use std::os::fd::OwnedFd;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::time::{Duration, Instant};

/// How long to wait for a status before trying again to send to a port that is full.
const RETRY: Duration = Duration::from_millis(5);
/// The most that is read at once.
const READ_BYTES: usize = 4 << 10;
const IN_USE: &str = "another program is using it: end that program first";

/// A serial port, which no other host can open until it is dropped.
pub struct Serial {
    port: SerialPort,
    start: Instant,
}

impl Serial {
    /// Opens and sets up the port at `path`.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let start = Instant::now();
        let mut port =
            SerialPort::from(OwnedFd::from(open_terminal(path).map_err(Error::Transport)?));
        set_up(&mut port).map_err(|error| {
            Error::Transport(format!("it cannot be set to {BAUD} bit/s ({error}): check the port"))
        })?;
        Ok(Self { port, start })
    }
}

fn open_terminal(path: &Path) -> Result<File, String> {
    const EXAMPLE: &str = "name the board's, such as /dev/ttyUSB0";
    let not_a_terminal = || format!("it is not a serial port: {EXAMPLE}");
    let mut options = OpenOptions::new();
    options.read(true).write(true).custom_flags(libc::O_NONBLOCK | libc::O_NOCTTY);
    let file = options.open(path).map_err(|error| match error.kind() {
        ErrorKind::NotFound => format!("there is no such port: plug the board in, and {EXAMPLE}"),
        ErrorKind::PermissionDenied => {
            "you have no permission to use it: join its group, which is usually dialout".into()
        }
        ErrorKind::ResourceBusy => IN_USE.into(),
        ErrorKind::IsADirectory => not_a_terminal(),
        _ => format!("it cannot be opened ({error}): {EXAMPLE}"),
    })?;
    if !file.is_terminal() {
        return Err(not_a_terminal());
    }
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => Err(IN_USE.into()),
        // A system that cannot lock a port can still use it.
        Ok(()) | Err(TryLockError::Error(_)) => Ok(file),
    }
}

fn set_up(port: &mut SerialPort) -> io::Result<()> {
    let mut settings: Settings = port.get_configuration()?;
    settings.set_raw();
    settings.set_baud_rate(BAUD)?;
    settings.set_char_size(CharSize::Bits8);
    settings.set_parity(Parity::None);
    settings.set_stop_bits(StopBits::One);
    settings.set_flow_control(FlowControl::None);
    // What an earlier host has left unsent would otherwise be sent first.
    port.discard_buffers()?;
    port.set_configuration(&settings)?;
    port.set_write_timeout(Duration::ZERO)
}

fn gone(cause: impl std::fmt::Display) -> Error {
    Error::Transport(format!("the board was unplugged ({cause}): plug it in, and start again"))
}

/// How many bytes a read or a write has moved, if it did not have to wait.
fn moved(result: io::Result<usize>) -> Result<usize, Error> {
    use ErrorKind::{Interrupted, TimedOut, WouldBlock};
    match result {
        Ok(0) => Err(gone("the port has closed")),
        Err(error) if matches!(error.kind(), TimedOut | WouldBlock | Interrupted) => Ok(0),
        other => other.map_err(gone),
    }
}

impl Transport for Serial {
    fn exchange(
        &mut self,
        outgoing: &[u8],
        incoming: &mut Vec<u8>,
        patience: Duration,
    ) -> Result<usize, Error> {
        let sent = if outgoing.is_empty() { 0 } else { moved(self.port.write(outgoing))? };
        let patience = match (sent, outgoing) {
            // The port counts whole milliseconds, and less would be no wait at all.
            (0, []) => patience.max(Duration::from_millis(1)),
            (0, _) => RETRY,
            _ => Duration::ZERO,
        };
        self.port.set_read_timeout(patience).map_err(gone)?;
        let mut bytes = [0; READ_BYTES];
        let count = moved(self.port.read(&mut bytes))?;
        incoming.extend(&bytes[..count]);
        Ok(sent)
    }

    fn now(&mut self) -> Duration {
        self.start.elapsed()
    }
}
