//! Captures: a log of the calls that a [`Device`](crate::Device) was given.
//!
//! A capture is [`MAGIC`], the version, and then checksummed, compressed chunks: the configuration,
//! the calls, and an end mark. Every frame ends a chunk, so a file that was cut short still holds
//! each frame before the cut. Reading and writing keep one chunk in memory, whatever the length.
//! `docs/captures.md` gives the bytes.

mod call;
mod chunk;
mod reader;
mod recorder;
#[cfg(test)]
mod tests;

pub use reader::Capture;
pub use recorder::Recorder;

use crate::DeviceError;

/// The first bytes of every capture. As in PNG, they show up a transfer in text mode.
pub const MAGIC: [u8; 12] = *b"\x89SINOPIA\r\n\x1a\n";

/// The newest version of the format.
pub const VERSION: u32 = 1;

/// Where the first chunk starts.
const START: chunk::Place =
    chunk::Place { offset: (MAGIC.len() + size_of::<u32>()) as u64, content: 0 };

/// Why a capture cannot be read or replayed: one line with the cause and the cure.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CaptureError {
    /// The file could not be read.
    #[error("{0}; check the file")]
    Io(#[from] std::io::Error),
    /// The file does not start with [`MAGIC`].
    #[error("this is not a capture; make one with sinopia run --record")]
    NotACapture,
    /// A later release wrote the file.
    #[error(
        "capture version {0} is unknown to this release, which reads version {VERSION}; \
         upgrade Sinopia, unless the file is damaged at byte {place}",
        place = MAGIC.len()
    )]
    Version(u32),
    /// A checksum or a limit failed.
    #[error("damaged at byte {offset}, in frame {frame}: {cause}; copy or record it again")]
    Damaged {
        /// Where the damaged chunk starts in the file.
        offset: u64,
        /// The frame that it is part of.
        frame: u64,
        /// What is wrong with it.
        cause: String,
    },
    /// The file ends before its first frame does.
    #[error("it ends at byte {0}, before its first frame does; copy or record it again")]
    NoFrames(u64),
    /// The frame asked for lies past the end, or has been played already.
    #[error("there is no frame {frame}; choose from {next} to {last}")]
    NoSuchFrame {
        /// The frame asked for.
        frame: u64,
        /// The first that can be had.
        next: u64,
        /// The last that can be had.
        last: u64,
    },
    /// The device refused a call.
    #[error(transparent)]
    Device(#[from] DeviceError),
    /// The same as `Damaged`, behind so much content that counting its frames would take long.
    #[error("damaged at byte {offset}: {cause}; copy or record it again")]
    DamagedFarIn {
        /// Where the damaged chunk starts in the file.
        offset: u64,
        /// What is wrong with it.
        cause: String,
    },
}
