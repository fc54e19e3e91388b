//! Gives each word its READ or WRITE, and moves its beats.

use isa::stream::WriteWord;
use rtl_gen::builder::*;

use super::part::Clocks;
use super::timer::{later, within};
use super::{BEATS, CAS_LATENCY, Command, ROW_BITS, Word};

/// From a READ's decision to its first beat in a register here: our register and the pad's on the
/// way out, half a clock to the chip's edge and half from it, and the pad's and ours on the way in.
const READ_DELAY: u32 = CAS_LATENCY + 4;
/// From READ to WRITE. The data pins rest for a clock between the two drivers.
const TURNAROUND: u32 = CAS_LATENCY + BEATS + 1;

/// The half of the controller that moves data.
pub struct Columns {
    /// It has the command pins whenever its `cas` is set.
    pub command: Command,
    /// The banks that must stay open, each with a flag for whether it counts.
    pub in_use: [(Value, Value); 3],
    written: Wires<WriteWord>,
    /// Whether the command is a READ for `reads`, and for `pixels`.
    reads: [Value; 2],
}

/// Takes a word every four clocks, and holds two.
#[named]
pub fn run(words: Stream<Word>, writes: Stream<Wires<WriteWord>>, clocks: &Clocks) -> Columns {
    let queued = words.register();
    let behind = (queued.valid, queued.payload.bank);
    let next = queued.mailbox();
    let word = next.payload;

    // The command is decided a clock ahead, so that `rows` can plan around it.
    let (is_spacing, is_turning) = (wire(BIT), wire(BIT));
    let has_data = later(writes.valid, 1);
    let will_read = next.valid & !is_spacing & !word.is_write;
    let will_write = next.valid & !is_spacing & word.is_write & has_data & !is_turning;
    is_spacing.set(within(&[(will_read | will_write, BEATS)]));
    is_turning.set(within(&[(will_read, TURNAROUND)]));
    let [cas, we] = [will_read | will_write, will_write].map(|flag| later(flag, 1));
    next.ready.set(cas);
    writes.ready.set(we);

    // `rows` takes a clock to notice that a bank is free.
    let [after_read, after_write] = clocks.recovery.map(|clocks| clocks - 1);
    let is_recovering = within(&[(cas, after_read), (we, after_write)]);
    let latest_bank = reg(word.bank).no_reset();
    when(cas, || latest_bank.set(word.bank));

    let address = (word.place * BEATS).low(ROW_BITS);
    Columns {
        command: Command { ras: lit(false), cas, we, bank: word.bank, address },
        in_use: [behind, (next.valid, word.bank), (is_recovering, latest_bank)],
        written: writes.payload,
        reads: [!word.is_scan, word.is_scan].map(|is_its| cas & !we & is_its),
    }
}

impl Columns {
    /// The pins `dq`, `dqm` and `drives`. Every byte is masked until the chip `is_ready`.
    #[named]
    pub fn write_beats(&self, is_ready: Value) -> (Value, Value, Value) {
        let (starts, word) = (self.command.we, self.written);
        let data = reg(word.data).no_reset();
        data.set(starts.select(word.data, data >> u16::BITS));
        let masks = reg(word.strobes).reset_to(lit(true).replicate(word.strobes.width() as usize));
        let lanes = word.strobes.width() / BEATS;
        let idle = (!is_ready).replicate(lanes as usize);
        masks.set(starts.select(!word.strobes, concat([masks.bits(lanes..), idle])));
        (data.low(u16::BITS), masks.low(lanes), within(&[(starts, BEATS + 1)]))
    }

    /// The words and the pixels that were read. Neither can wait.
    #[named]
    pub fn read_beats(&self, dq: Value) -> (Stream<Value>, Stream<Value>) {
        let gathered = reg(u64::FORMAT).no_reset();
        gathered.set(concat([gathered.bits(u16::BITS..), dq]));
        let [reads, scans] = self.reads;
        let is_whole = later(reads, READ_DELAY + BEATS - 1);
        let is_pixel = within(&[(later(scans, READ_DELAY - 1), BEATS + 1)]);
        (Stream::new(is_whole, gathered), Stream::new(is_pixel, gathered.top(u16::BITS)))
    }
}
