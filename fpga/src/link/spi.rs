//! An SPI peripheral in mode 0, highest bit first. It samples the bus with its own clock, so the
//! bus may run at up to an eighth of that. Releasing `cs_n` drops a partial byte.

use link::protocol::IDLE;
use rtl_gen::builder::*;

use super::Arrival;

/// The controller's pins, in this clock's domain.
pub struct Pins {
    pub sck: Value,
    pub cs_n: Value,
    pub mosi: Value,
}

/// Gives the bytes that come, and the MISO pin: `bytes`, or [`IDLE`] while there are none.
#[named]
pub fn exchange(pins: Pins, bytes: Stream<Value>) -> (Arrival, Value) {
    let (spi_bits, spi_valid) = (reg(up_to(7)), reg(BIT));
    let (shifted_in, shifting_out) =
        (reg(u8::FORMAT).no_reset(), reg(u8::FORMAT).reset_to(lit(IDLE)));
    let rises = pins.sck & !pins.sck.register() & !pins.cs_n;
    let completes = rises & spi_bits.eq(u8::BITS - 1);
    when(rises, || {
        shifted_in.set(concat([pins.mosi, shifted_in.low(u8::BITS - 1)]));
        spi_bits.increment();
    });
    when(pins.cs_n, || spi_bits.set(0));
    spi_valid.set(completes);

    let queued = bytes.mailbox();
    when(completes, || {
        queued.accept();
        shifting_out.set(queued.valid.select(queued.payload, lit(IDLE)));
    });
    // It changes soon after the rising edge, to have the rest of the period to reach the controller.
    let miso = (!spi_bits).pick(&shifting_out.flags()).register();
    (Arrival { valid: spi_valid, byte: shifted_in }, miso)
}
