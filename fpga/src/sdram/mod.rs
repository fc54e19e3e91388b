//! A controller for 32 MiB of 16-bit SDR SDRAM in four banks.
//!
//! ```text
//! core, link, present <-> share <-> accesses, writes, reads <-> rows -> columns -> pins
//!                      scan_out <-> scans, pixels (first)   <---^
//! ```
//!
//! A 64-bit word is one READ or WRITE of four beats, and words follow each other without a gap.
//! Rows stay open. `rows` runs two words ahead of `columns`, and opens the next row between their
//! commands. Accesses are served in order, and a scan waits for at most one of them and a refresh.
//! Nothing here waits for a reader: whoever asks has made room for the answer.
//!
//! # At the pins
//!
//! Every signal passes one register in its pad. The chip's clock is the controller's, inverted by a
//! DDR pad register and then delayed by 2 ns, so at 100 MHz its edges come 7 ns after the pads
//! change. These margins are reckoned, not measured. They take a pad's clock-to-output as 2.0 to
//! 4.1 ns with 0.5 ns between pads, its set-up as 0.9 ns and its hold as 1.0 ns, and a trace as 0.1
//! to 0.3 ns.
//!
//! | | Nanoseconds | Margin |
//! |---|---|---|
//! | Set-up at the chip | 7 - 0.5 - tIS 1.5 | 5.0 |
//! | Hold at the chip | 3 - 0.5 - tIH 0.8 | 1.7 |
//! | Set-up of read data | 20 - (7 + 4.1 + 0.6 + tAC 5.4) - 0.9 | 2.0 |
//! | Hold of read data | (7 + 2.0 + 0.2 + 10 + tOH 2.7) - 20 - 1.0 | 0.9 |
//! | From a read's data to a write's | 20 - (7 + 0.5 + 0.6 + tHZ 5.4) | 6.5 |
//!
//! Without the delay, read data would miss its hold by 1.1 ns in a fast FPGA. The CAS latency is 3
//! because tAC is 6 ns at 2.

mod columns;
mod part;
mod rows;
pub mod share;
mod timer;

use isa::field::U;
use isa::memory::WORD_BYTES;
use isa::records;
use isa::stream::{MAX_BURST_WORDS, WriteWord};
pub use part::{Part, ULX3S_PART};
use rtl_gen::builder::*;

/// The chip's size.
pub const BYTES: u32 = 32 << 20;
/// The words that the queue of `reads` must hold.
pub const READ_ROOM: usize = 2 * MAX_BURST_WORDS as usize;
/// The words that the queue of `writes` should hold: one burst gathers while another is written.
/// More would only make reads wait longer.
pub const WRITE_ROOM: usize = 2 * MAX_BURST_WORDS as usize;
/// The words of a [`Scan`].
pub const SCAN_WORDS: u32 = MAX_BURST_WORDS;

/// The clocks for which a word is on the data pins.
const BEATS: u32 = u64::BITS / u16::BITS;
const CAS_LATENCY: u32 = 3;
const BANK_BITS: u32 = 2;
const ROW_BITS: u32 = 13;

/// The number of a word in the chip.
pub type WordAddress = U<{ (BYTES / WORD_BYTES).ilog2() }>;

records! {
    /// A burst. A write comes only after all its words.
    pub struct Access {
        /// The first word.
        address: WordAddress,
        /// How many follow it.
        more: U<{ MAX_BURST_WORDS.ilog2() }>,
        /// Whether it takes `writes`, or gives `reads`.
        is_write: bool,
    }

    /// A read of [`SCAN_WORDS`], which come as `pixels` of 16 bits.
    pub struct Scan {
        /// The first word.
        address: WordAddress,
    }

    /// What goes to the chip, by the datasheet's names.
    pub struct Pins {
        /// Clock enable.
        cke: bool,
        /// Chip select.
        cs_n: bool,
        /// Row address strobe.
        ras_n: bool,
        /// Column address strobe.
        cas_n: bool,
        /// Write enable.
        we_n: bool,
        /// The bank.
        ba: U<BANK_BITS>,
        /// The row, the column or the mode.
        a: U<ROW_BITS>,
        /// A bit for each byte that is masked.
        dqm: U<2>,
        /// The data to write.
        dq: u16,
        /// Whether the FPGA drives `dq`.
        drives: bool,
    }
}

/// The word that holds a byte. Addresses wrap at the chip's end.
pub(crate) fn word_of(address: Value) -> Value {
    (address >> WORD_BYTES.ilog2()).low(WordAddress::BITS)
}

/// A word on its way from `rows` to `columns`. Its row is open.
#[derive(Clone, Copy, Bundle)]
struct Word {
    bank: Value,
    /// Its place in the row.
    place: Value,
    is_write: Value,
    is_scan: Value,
}

/// What one half of the controller tells the chip in a clock. The strobes are active high.
#[derive(Clone, Copy, Bundle)]
struct Command {
    ras: Value,
    cas: Value,
    we: Value,
    bank: Value,
    address: Value,
}

/// The controller for a clock of `mhz`. It is `ready` once it has started the chip.
///
/// # Panics
/// If the part is too slow for a word every four clocks.
#[named]
pub fn unit(part: &Part, mhz: u32) -> Result<Unit> {
    let clocks = part.clocks(mhz);
    Unit::build("sdram", || {
        let (to_columns, words) = channel(rows::any_word());
        let columns = columns::run(words, stream_in::<WriteWord>("writes"), &clocks);
        let (scans, accesses) = (stream_in::<Scan>("scans"), stream_in::<Access>("accesses"));
        let rows = rows::run(scans.mailbox(), accesses.mailbox(), &columns, &clocks);
        to_columns.connect(rows.words);

        let (column, row) = (columns.command, rows.command);
        let strobes = [row.ras, row.cas | column.cas, row.we | column.we];
        let [ras_n, cas_n, we_n] = strobes.map(|strobe| {
            let pin = reg(BIT).reset_to(true);
            pin.set(!strobe);
            pin
        });
        let (ba, a) =
            column.cas.select((column.bank, column.address), (row.bank, row.address)).register();
        let (dq, dqm, drives) = columns.write_beats(rows.is_ready);
        let (cke, cs_n) = (lit(true), lit(false));
        let pins = Wires::<Pins> { cke, cs_n, ras_n, cas_n, we_n, ba, a, dqm, dq, drives };
        output::<Pins>("pins", pins);
        output::<bool>("ready", rows.is_ready);

        let (reads, pixels) = columns.read_beats(input::<u16>("dq"));
        check(reads.ready | !reads.valid, "a word was read that has no room");
        check(pixels.ready | !pixels.valid, "a pixel was read that has no room");
        stream_out::<u64>("reads", reads);
        stream_out::<u16>("pixels", pixels);
    })
}
