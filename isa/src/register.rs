//! The control registers, which the host reaches over AXI4-Lite.

use crate::{DeviceError, choices, records};

/// What [`Register::Identity`] reads: "SNPA" as little-endian bytes.
pub const IDENTITY: u32 = u32::from_le_bytes(*b"SNPA");
/// What [`Register::Version`] reads. It rises when registers or commands are added.
pub const VERSION: u32 = 4;
/// The first version that has [`Register::Window`] and [`Register::Reset`].
pub const FIRST_GUARDED_VERSION: u32 = 4;
/// The size of a register, and the step from one to the next.
pub const REGISTER_BYTES: u32 = 4;
/// The bytes that no AXI burst crosses, and the step of [`Register::Base`] and [`Register::Window`].
pub const PAGE_BYTES: u32 = 4096;

choices! {
    /// The registers, in the order of their addresses. Counters start at the reset, and wrap.
    pub enum Register: 10 {
        /// Read: 0x41504e53.
        Identity,
        /// Read: the version of the registers and the commands.
        Version,
        /// Read: the size of device memory in bytes.
        MemoryBytes,
        /// Read: how many textures a fragment can have.
        TextureUnits,
        /// Read, and write unless busy: the AXI address of device memory, a multiple of 4096.
        Base,
        /// Write, unless busy: starts the commands at this address in device memory.
        Submit,
        /// Read: 1 from a write to Submit or Enqueue until every submission has ended.
        Busy,
        /// Read: the Fault of the latest submission that has ended.
        Fault,
        /// Read: the address of that submission's last command, or of the access that was Outside.
        FaultAddress,
        /// Read and write: bit 0 lets InterruptPending raise the interrupt.
        InterruptEnable,
        /// Read: bit 0 is set when a submission ends. Write 1 to clear it.
        InterruptPending,
        /// Read: counts the submissions that have ended.
        Submissions,
        /// Read: counts the clocks in which the device is busy.
        Cycles,
        /// Read: counts the triangles assembled.
        Triangles,
        /// Read: counts the fragments rasterized.
        Fragments,
        /// Read: counts the 8-byte words read from memory.
        WordsRead,
        /// Read: counts the 8-byte words written to memory.
        WordsWritten,
        /// Read, from version 2: 1 if there is no vertex stage, so that only DrawProjected draws.
        HostVertices,
        /// Read, from version 3: how many submissions may be unfinished at once, 1 or 2.
        QueueDepth,
        /// Write, from version 3, while Unfinished is below QueueDepth: as Submit. These commands
        /// and their vertices may be read before the unfinished submission's pixels are written.
        Enqueue,
        /// Read, from version 3: how many submissions have not ended. They end in order.
        Unfinished,
        /// Read, from version 3: what Fault read before the latest ending, if QueueDepth is 2.
        EarlierFault,
        /// Read, from version 3: likewise, FaultAddress.
        EarlierFaultAddress,
        /// Read, from version 3: 1 if there are counters for each unit, cache and client of memory.
        Counters,
        /// Read, and write unless busy, from version 4: how many bytes from Base the core may reach.
        /// It starts as MemoryBytes, is rounded down to a multiple of 4096, and cannot be 0.
        Window,
        /// Write 1, from version 4: stops every unfinished submission. Wait until Busy reads 0.
        Reset,
    }

    /// Why a submission ended. After a fault the pixels of its targets are undefined.
    pub enum Fault: 3 {
        /// It ran to its end.
        None,
        /// A command's opcode is unassigned.
        UnknownCommand,
        /// Calls nested too deeply.
        CallTooDeep,
        /// A draw or a clear came with too little scratch memory bound.
        NoScratch,
        /// Memory answered an access with an error.
        Bus,
        /// A Draw came to hardware without a vertex stage.
        NoVertexStage,
        /// An access would have left the Window, and was not made.
        Outside,
        /// The host wrote to Reset.
        Stopped,
    }
}

records! {
    /// How a submission ended.
    pub struct Outcome {
        /// Why.
        fault: Fault,
        /// At which command.
        address: crate::format::Address,
    }
}

impl Outcome {
    /// What a [`Device`](crate::Device) reports of it.
    pub fn into_result(self) -> Result<(), DeviceError> {
        let address = self.address;
        match self.fault {
            Fault::None => Ok(()),
            Fault::UnknownCommand => Err(DeviceError::UnknownCommand { address }),
            Fault::CallTooDeep => Err(DeviceError::CallTooDeep { address }),
            Fault::NoScratch => Err(DeviceError::NoScratch { address }),
            Fault::NoVertexStage => Err(DeviceError::NoVertexStage { address }),
            Fault::Outside => Err(DeviceError::OutsideMemory { address }),
            Fault::Stopped => Err(DeviceError::Stopped { address }),
            Fault::Bus => Err(DeviceError::Failed("memory answered the core with an error".into())),
        }
    }
}

impl Register {
    /// Its byte address.
    pub const fn address(self) -> u32 {
        self as u32 * REGISTER_BYTES
    }
}
