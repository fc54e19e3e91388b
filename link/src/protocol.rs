//! What travels on the line. The hardware and the host are both built from these declarations.
//!
//! A frame is some bytes and their CRC-32, with a [`FLAG`] on either side. The host's frames are a
//! [`Head`] and [`Operands`], whose trailing zero bytes may be left out. The board's are a
//! [`Status`], and then whatever the request that it is running has asked for.

use alloc::{format, string::String};
use isa::field::U;
use isa::format::{Address, Extent};
use isa::{Config, choices, records};

/// The protocol's version. In every version a board answers [`Operation::Hello`] with a frame that
/// starts with this byte and is longer than a [`Head`].
pub const VERSION: u8 = 1;
/// The UART's bits a second. A byte has no parity bit and one stop bit.
pub const BAUD: u32 = 3_000_000;

/// Lies between frames.
pub const FLAG: u8 = 0x7e;
/// Says that the next byte has had [`TOGGLE`] flipped, because it was one of [`RESERVED`].
pub const ESCAPE: u8 = 0x7d;
/// Is ignored anywhere: what an end of an SPI bus sends while it has nothing to say.
pub const IDLE: u8 = 0x7c;
/// The bytes that are escaped within a frame.
pub const RESERVED: [u8; 3] = [FLAG, ESCAPE, IDLE];
/// The bit that escaping flips.
pub const TOGGLE: u8 = 0x20;

/// The size of the CRC, which is Ethernet's.
pub const CHECK_BYTES: usize = 4;
/// The longest frame that a board takes, with its CRC and before escaping.
pub const MAX_FRAME_BYTES: usize = 255;
/// How many requests a board has room for. The host sends none that is further ahead.
pub const WINDOW: usize = 32;

/// The unit in which a [`Repeat`] counts.
pub const QUAD_BYTES: usize = 4;
/// How far back a [`Repeat`] reaches.
pub const HISTORY_QUADS: usize = 32;
/// The longest [`Repeat`].
pub const MAX_REPEAT_QUADS: usize = 4;
/// The longest [`Run`].
pub const MAX_RUN_BYTES: usize = 64;

choices! {
    /// What a frame asks. All but the first two are requests: they are numbered, and run once each
    /// and in order. To *settle* is to wait until the core is idle, and to note its fault if none
    /// is noted yet.
    pub enum Operation: 8 {
        /// Starts the session that `sequence` names: drops all requests, and resets the core.
        Hello,
        /// Asks for a status.
        Poll,
        /// Replies with `count` bytes of the board's [`description`] from `address`.
        Describe,
        /// Writes memory from `address`. [`Run`]s and [`Repeat`]s take the other operands' place.
        Write,
        /// Writes `value` to `count` words of memory from `address`, which is aligned.
        Fill,
        /// Replies with `count` bytes of memory from `address`.
        Read,
        /// Settles, and starts the commands at `value`.
        Submit,
        /// Settles, and replies with `count` bytes of the noted [`Outcome`](isa::register::Outcome).
        Wait,
        /// Forgets the noted fault.
        Acknowledge,
        /// Settles, and shows the pixels at `address`, whose [`Size`] is `value`.
        Present,
        /// Replies with `count` bytes of the core's register at `address`.
        ReadRegister,
        /// Writes `value` to the core's register at `address`.
        WriteRegister,
    }
}

records! {
    /// The start of each of the host's frames.
    pub struct Head {
        /// A request's number, which counts from 0 in each session and wraps.
        sequence: u8,
        /// Counts every frame that the host sends, even one that it has sent before.
        stamp: u8,
        /// What it asks.
        operation: Operation,
    }

    /// What a request works on.
    pub struct Operands {
        /// Where.
        address: Address,
        /// How much.
        count: u16,
        /// What.
        value: u64,
    }

    /// The size of a picture.
    pub struct Size {
        /// Pixels across.
        width: Extent,
        /// Pixels up.
        height: Extent,
    }

    /// A step of a write: bytes that follow it, or bytes to leave as they are.
    pub struct Run {
        /// How many after the first.
        more_bytes: U<{ MAX_RUN_BYTES.ilog2() }>,
        /// Whether they are left.
        skips: bool,
        /// Clear.
        is_repeat: bool,
    }

    /// A step of a write: bytes that this write or an earlier one has written, once more.
    pub struct Repeat {
        /// How many quads have been written since the first that is repeated.
        later_quads: U<{ HISTORY_QUADS.ilog2() }>,
        /// How many are repeated after the first.
        more_quads: U<{ MAX_REPEAT_QUADS.ilog2() }>,
        /// Set.
        is_repeat: bool,
    }

    /// The start of each of the board's frames. It sends one after each intact frame and each
    /// finished request, and samples each byte as it goes. A status repeats all that earlier ones
    /// have said, so any may be lost.
    pub struct Status {
        /// [`VERSION`].
        version: u8,
        /// The session, or 0 if there has been no hello since the board's own reset.
        session: U<7>,
        /// Whether the session is still starting. If so, the rest means nothing.
        opening: bool,
        /// The stamp of the latest intact frame. An earlier request that is neither held nor
        /// finished was lost.
        stamp: u8,
        /// Bit `sequence % 32` is set for each request that has arrived and is not finished.
        held: U<{ WINDOW as u32 }>,
        /// The first request that is not finished.
        next: u8,
        /// Whether a fault is noted.
        faulted: bool,
        /// Whether the core refused the latest access to a register.
        refused: bool,
    }
}

/// What a board says of itself: a line `name=value` for each parameter. A zero byte follows it.
pub fn description(config: &Config) -> String {
    Config::PARAMETERS.iter().map(|it| format!("{}={}\n", it.name, (it.get)(config))).collect()
}
