//! The channels of AXI4 and AXI4-Lite as streams, with the standard's signal names.

use isa::field::U;
use isa::format::Address;
use isa::memory::WORD_BYTES;
use isa::register::PAGE_BYTES;
use isa::{choices, records};

use crate::builder::*;

/// What the names of the AXI4 manager's ports start with.
pub const MEMORY_PORT: &str = "m_axi";
/// What the names of the AXI4-Lite subordinate's ports start with.
pub const CONTROL_PORT: &str = "s_axil";

/// The burst type whose addresses count up.
pub const INCREMENTING: u32 = 1;
/// Normal memory that is bufferable, and not cached.
pub const BUFFERABLE: u32 = 0b0011;
/// An unprivileged, non-secure data access.
pub const NON_SECURE: u32 = 0b010;

choices! {
    /// How an access went.
    pub enum Response: 2 {
        /// Well.
        Okay,
        /// Well, and it was exclusive.
        ExclusiveOkay,
        /// The subordinate refused it.
        SubordinateError,
        /// Nothing lies at its address.
        DecodeError,
    }
}

records! {
    /// The AR and AW channels.
    pub struct Request {
        /// Always 0, so that answers come in order.
        id: bool,
        /// The first byte.
        addr: Address,
        /// The words after the first.
        len: u8,
        /// The base-2 logarithm of a word's bytes.
        size: U<3>,
        /// How the address moves.
        burst: U<2>,
        /// The type of memory.
        cache: U<4>,
        /// The permissions.
        prot: U<3>,
    }

    /// The R channel.
    pub struct ReadData {
        /// The request's.
        id: bool,
        /// A word.
        data: u64,
        /// How it went.
        resp: Response,
        /// Whether it ends its burst.
        last: bool,
    }

    /// The W channel.
    pub struct WriteData {
        /// A word.
        data: u64,
        /// A bit for each byte that is written.
        strb: U<WORD_BYTES>,
        /// Whether it ends its burst.
        last: bool,
    }

    /// The B channel.
    pub struct Written {
        /// The request's.
        id: bool,
        /// How it went.
        resp: Response,
    }

    /// AXI4-Lite's AR and AW channels.
    pub struct LiteRequest {
        /// The register's address.
        addr: U<{ PAGE_BYTES.ilog2() }>,
        /// The permissions, which are ignored.
        prot: U<3>,
    }

    /// AXI4-Lite's R channel.
    pub struct LiteReadData {
        /// The register's value.
        data: u32,
        /// How it went.
        resp: Response,
    }

    /// AXI4-Lite's W channel.
    pub struct LiteWriteData {
        /// The register's new value.
        data: u32,
        /// A bit for each byte that is written.
        strb: U<4>,
    }

    /// AXI4-Lite's B channel.
    pub struct LiteWritten {
        /// How it went.
        resp: Response,
    }
}

/// Makes the output stream `channel` of `inner` a channel of the port `bus`.
#[track_caller]
pub fn export<F: Field>(bus: &str, inner: &Instance, channel: &str) {
    let stream = inner.stream_out::<F>(channel);
    let mut leaves = Vec::new();
    F::visit(&stream.payload, &mut |leaf: &Value| leaves.push(*leaf));
    for ((signal, _), leaf) in F::leaves().iter().zip(leaves) {
        output_port(&format!("{bus}_{channel}{signal}"), leaf);
    }
    output_port(&format!("{bus}_{channel}valid"), stream.valid);
    stream.ready.set(input_port(&format!("{bus}_{channel}ready"), BIT));
}

/// Feeds the input stream `channel` of `inner` from a channel of the port `bus`.
#[track_caller]
pub fn import<F: Field>(bus: &str, inner: &Instance, channel: &str) {
    let port = |signal: &str, format| input_port(&format!("{bus}_{channel}{signal}"), format);
    let payload = F::build("", &mut { port });
    let (valid, ready) = (port("valid", BIT), wire(BIT));
    output_port(&format!("{bus}_{channel}ready"), ready);
    inner.stream_in::<F>(channel, Stream { valid, ready, payload });
}

/// The reverse of [`export`]: gives a channel of `unit`'s port `bus` to the input stream `channel`
/// of `other`.
#[track_caller]
pub fn drain<F: Field>(bus: &str, unit: &Instance, other: &Instance, channel: &str) {
    let port = |signal: &str| unit.port(&format!("{bus}_{channel}{signal}"));
    let payload = F::build("", &mut |signal, _| port(signal));
    other.stream_in::<F>(channel, Stream { valid: port("valid"), ready: port("ready"), payload });
}

/// The reverse of [`import`]: drives a channel of `unit`'s port `bus` from the output stream
/// `channel` of `other`.
#[track_caller]
pub fn feed<F: Field>(bus: &str, unit: &Instance, other: &Instance, channel: &str) {
    let port = |signal: &str| unit.port(&format!("{bus}_{channel}{signal}"));
    let stream = other.stream_out::<F>(channel);
    let mut signals = F::leaves().into_iter().map(|(signal, _)| port(&signal));
    F::visit(&stream.payload, &mut |&leaf: &Value| {
        signals.next().into_iter().for_each(|it| it.set(leaf))
    });
    port("valid").set(stream.valid);
    stream.ready.set(port("ready"));
}
