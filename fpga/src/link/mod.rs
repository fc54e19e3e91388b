//! The board's end of the host link: [`link::protocol`] over a UART and over SPI.
//!
//! ```text
//! uart, spi -> unframe -> inbox -> execute <-> memory, the core's registers, present
//! uart, spi <- enframe <- outbox <-'
//! ```
//!
//! It listens on both transports, and answers on the one that brought the latest intact frame.

mod control;
mod execute;
mod frame;
mod inbox;
mod outbox;
mod reply;
mod request;
mod spi;
mod store;
mod uart;

use isa::Config;
use link::protocol::{BAUD, Status, VERSION};
use rtl_gen::builder::*;

/// A byte that has arrived. Nothing can hold it up, and the next is at least 32 clocks behind.
#[derive(Clone, Copy, Bundle)]
struct Arrival {
    /// A pulse.
    valid: Value,
    byte: Value,
}

/// A byte of a request or a reply.
#[derive(Clone, Copy, Bundle)]
struct Piece {
    byte: Value,
    /// Whether it ends it.
    last: Value,
}

impl Piece {
    fn zero() -> Self {
        Self { byte: zero::<u8>(), last: zero::<bool>() }
    }
}

/// The unit, for a board with this configuration and a core at this clock.
///
/// | Ports | What they are |
/// |---|---|
/// | `uart_rx`, `uart_tx`, `spi_sck`, `spi_cs_n`, `spi_mosi`, `spi_miso` | The pins |
/// | `aw`, `w`, `b`, `ar`, `r` | An AXI4-Lite manager, for the core's registers |
/// | `link_read`, `link_write` | Clients of memory |
/// | `presents`, `presented` | Targets to show, and the pulse after which one may be drawn on |
/// | `reset_core`, `drained` | The core's reset, which lasts until memory is done with the core |
/// | `heard`, `damaged` | Pulses for each frame that is intact, and that is not |
/// | `busy`, `faulted` | Whether a submission is not yet known to have ended, and a fault is noted |
#[named]
pub fn unit(config: &Config, clock_hz: u32) -> Result<Unit> {
    Unit::build("link", || {
        let over_spi = reg(BIT);
        let (sender, line) = channel(u8::FORMAT);
        let [to_uart, to_spi] = line.route(|_| over_spi);
        let rate = uart::Rate::new(BAUD, clock_hz);
        output::<bool>("uart_tx", uart::transmit(to_uart, rate));
        let from_uart = uart::receive(synchronized("uart_rx", true), rate);
        let pins = spi::Pins {
            sck: synchronized("spi_sck", false),
            cs_n: synchronized("spi_cs_n", true),
            mosi: synchronized("spi_mosi", false),
        };
        let (from_spi, miso) = spi::exchange(pins, to_spi);
        output::<bool>("spi_miso", miso);

        let (arrives, was_spi) = (reg(BIT), reg(BIT));
        arrives.set(from_uart.valid | from_spi.valid);
        when(from_uart.valid | from_spi.valid, || was_spi.set(from_spi.valid));
        let byte = from_spi.valid.select(from_spi.byte, from_uart.byte).register();
        let finished = wire(BIT);
        let inbox = inbox::hold(frame::unframe(Arrival { valid: arrives, byte }), finished);
        when(inbox.intact, || over_spi.set(was_spi));

        let executed = execute::run(config, inbox.requests, inbox.opening);
        finished.set(executed.finished);
        let status = Wires::<Status> {
            version: lit(VERSION),
            session: inbox.session,
            opening: inbox.opening,
            stamp: inbox.stamp,
            held: inbox.held,
            next: inbox.next,
            faulted: executed.faulted,
            refused: executed.refused,
        };
        let answers = outbox::answer(status, inbox.intact | finished, executed.replies);
        sender.connect(frame::enframe(answers));

        output::<bool>("heard", inbox.intact);
        output::<bool>("damaged", inbox.damaged);
        output::<bool>("busy", executed.is_running);
        output::<bool>("faulted", executed.faulted);
    })
}

/// An input pin in this clock's domain. It reads as `rest` just after the reset.
fn synchronized(name: &str, rest: bool) -> Value {
    let stages = ["metastable", "stable"].iter();
    stages.fold(input::<bool>(name), |before, stage| {
        let after = reg(BIT).reset_to(rest).named(&format!("{name}_{stage}"));
        after.set(before);
        after
    })
}
