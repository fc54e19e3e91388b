//! Why a link fails.

use crate::protocol::VERSION;
use alloc::string::{String, ToString};
use isa::DeviceError;

/// Why a board cannot be reached, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The transport failed, for this reason.
    #[error("{0}")]
    Transport(String),
    /// Nothing came back.
    #[error("no board answers: check that it has power and Sinopia's bitstream")]
    Silence,
    /// Bytes came back, but no status.
    #[error("what answers is not Sinopia's protocol: check the port, and load Sinopia's bitstream")]
    Garbage,
    /// The board speaks this version of the protocol.
    #[error(
        "the board speaks version {0} of the protocol and this release version {VERSION}: \
         build its bitstream with this release"
    )]
    Version(u8),
    /// The board's description has this line, which names no parameter or no value of one.
    #[error("the board has {0:?}, which this release lacks: build its bitstream with this release")]
    Parameter(String),
    /// The board answers, but its session never starts.
    #[error("the board cannot reset its core: load the bitstream again")]
    Stuck,
    /// The board answered at first, and no longer does.
    #[error("the board has stopped answering: check its cable and its power")]
    Lost,
    /// The board is no longer in this session.
    #[error("the board was reset, or another host has taken it: start again")]
    Restarted,
    /// Some frames get through, but one never does.
    #[error("the line to the board damages nearly every frame: try another cable")]
    Noise,
    /// The core refused an access to the register at this address.
    #[error("the core refused an access to its register at {0:#x}")]
    Refused(u32),
}

impl From<Error> for DeviceError {
    fn from(error: Error) -> Self {
        Self::Failed(error.to_string())
    }
}
