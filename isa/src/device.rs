//! What every device offers: memory and a command stream.

use crate::config::Config;
use crate::state::Target;
use alloc::{boxed::Box, string::String};

/// Names a submission. A device counts them from 1, so the default fence has always passed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Fence(pub u64);

/// Why a device could not do as it was asked.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DeviceError {
    /// The host or a command reached outside device memory.
    #[error("address {address:#x} lies outside device memory")]
    OutsideMemory {
        /// Where the access started.
        address: u32,
    },
    /// A command's opcode is unassigned.
    #[error("the command at {address:#x} is unknown")]
    UnknownCommand {
        /// Where it lies.
        address: u32,
    },
    /// Calls nested deeper than [`MAX_CALL_DEPTH`](crate::command::MAX_CALL_DEPTH).
    #[error("the call at {address:#x} nests too deeply")]
    CallTooDeep {
        /// Where it lies.
        address: u32,
    },
    /// A draw or a clear came with too little scratch memory bound.
    #[error("the command at {address:#x} draws without enough scratch memory")]
    NoScratch {
        /// Where it lies.
        address: u32,
    },
    /// A draw came to hardware without a vertex stage, which takes only projected draws.
    #[error("the draw at {address:#x} needs a vertex stage, and this hardware has none")]
    NoVertexStage {
        /// Where it lies.
        address: u32,
    },
    /// The simulator, the link or the file behind the device failed.
    #[error("{0}")]
    Failed(String),
    /// A submission was stopped before its end: by the host, or by the model on finding that it
    /// has none.
    #[error("the commands did not end, and were stopped at {address:#x}")]
    Stopped {
        /// The command that it had come to.
        address: u32,
    },
}

/// The golden model, the Verilog in a simulator, both in lockstep, or a board.
///
/// Memory starts as zeros, and it is all that a device keeps from one submission to the next.
/// Submissions run in order, perhaps while the host goes on. The host neither writes what an
/// unfinished submission uses nor reads what one writes.
pub trait Device {
    /// How it is built.
    fn config(&self) -> &Config;

    /// Writes to its memory.
    fn write(&mut self, address: u32, bytes: &[u8]) -> Result<(), DeviceError>;

    /// Reads from its memory.
    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), DeviceError>;

    /// Starts the commands at `address`.
    fn submit(&mut self, address: u32) -> Result<Fence, DeviceError>;

    /// Waits until a submission and all before it have ended.
    fn wait(&mut self, fence: Fence) -> Result<(), DeviceError>;

    /// Ends a frame: `target` is its picture, once all submissions so far have ended.
    fn present(&mut self, target: &Target) -> Result<(), DeviceError>;
}

/// Lets a pointer to a device stand for the device.
macro_rules! forward_device {
    ($($pointer:ty),*) => {$(
        impl<D: Device + ?Sized> Device for $pointer {
            fn config(&self) -> &Config {
                (**self).config()
            }

            fn write(&mut self, address: u32, bytes: &[u8]) -> Result<(), DeviceError> {
                (**self).write(address, bytes)
            }

            fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), DeviceError> {
                (**self).read(address, bytes)
            }

            fn submit(&mut self, address: u32) -> Result<Fence, DeviceError> {
                (**self).submit(address)
            }

            fn wait(&mut self, fence: Fence) -> Result<(), DeviceError> {
                (**self).wait(fence)
            }

            fn present(&mut self, target: &Target) -> Result<(), DeviceError> {
                (**self).present(target)
            }
        }
    )*};
}
forward_device!(Box<D>, &mut D);
