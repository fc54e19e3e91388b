//! Starts the chip, refreshes it, and opens the row of each word.
//!
//! A word's number is, from the top, its row, two bits and its place in the row. Its bank is the
//! exclusive or of those two bits and of every pair of the row's. With the two bits alone, a
//! tile's colour and depth lines, which take turns, would share a bank whenever their buffers lie a
//! multiple of 4 KiB apart, as they do at 640x480. Neighbouring rows never share one.

use rtl_gen::builder::*;

use super::columns::Columns;
use super::part::Clocks;
use super::timer::{every, later, within};
use super::{
    Access, BANK_BITS, BEATS, CAS_LATENCY, Command, ROW_BITS, SCAN_WORDS, Scan, Word, WordAddress,
};

const PLACE_BITS: u32 = WordAddress::BITS - ROW_BITS - BANK_BITS;
/// Sequential bursts of a word, for reads and writes alike.
const MODE: u32 = CAS_LATENCY << 4 | BEATS.ilog2();
/// The address bit that makes a PRECHARGE close every bank.
const ALL_BANKS: u32 = 10;
/// The refreshes before the mode is set.
const FIRST_REFRESHES: u32 = 8;

#[derive(Clone, Copy, PartialEq)]
enum Step {
    PoweringUp,
    ClosingAll,
    Refreshing,
    SettingMode,
    /// Takes a burst, or starts a refresh.
    Idle,
    /// Compares the word's row with each bank's.
    Comparing,
    Choosing,
    Closing,
    Opening,
    /// Hands on the burst's words, as far as the row's end.
    Passing,
}
use Step::*;

/// A state machine with a flip-flop for each step, which depends on that step's own transitions
/// alone. The builder's `states` lets any transition override any other, which is too deep here.
struct Machine([Value; Passing as usize + 1]);

impl Machine {
    #[named]
    fn new() -> Self {
        let step: [Value; Passing as usize + 1] =
            std::array::from_fn(|at| reg(BIT).reset_to(at == PoweringUp as usize));
        Self(step)
    }

    fn is(&self, step: Step) -> Value {
        self.0[step as usize]
    }

    /// Gives every transition. Those from one step must exclude each other.
    fn follow(&self, transitions: &[(Step, Value, Step)]) {
        for (index, &flag) in self.0.iter().enumerate() {
            let exits = transitions.iter().filter(|(from, ..)| *from as usize == index);
            let entries = transitions.iter().filter(|(.., to)| *to as usize == index);
            let stays = flag & !any(exits.map(|&(_, condition, _)| condition));
            flag.set(stays | any(entries.map(|&(from, condition, _)| self.is(from) & condition)));
        }
    }
}

/// What is left of the burst that is being served.
#[derive(Clone, Copy, Bundle)]
struct Rest {
    access: Wires<Access>,
    is_scan: Value,
}

/// The half of the controller that looks after rows.
pub struct Rows {
    pub words: Stream<Word>,
    /// It has no strobe while `columns` has the pins.
    pub command: Command,
    /// Whether the chip has been started.
    pub is_ready: Value,
}

/// A word's formats.
pub fn any_word() -> Word {
    let [bank, place, flag] = [BANK_BITS, PLACE_BITS, 1].map(|bits| Value::zero(uint(bits)));
    Word { bank, place, is_write: flag, is_scan: flag }
}

/// A burst takes three clocks and one for each word, and one or three more if its row is not open.
#[named]
pub fn run(
    scans: Stream<Wires<Scan>>,
    accesses: Stream<Wires<Access>>,
    columns: &Columns,
    clocks: &Clocks,
) -> Rows {
    let machine = Machine::new();
    let (is_ready, is_due) = (reg(BIT), reg(BIT));

    let rest = reg(Rest { access: zero::<Access>(), is_scan: lit(false) }).no_reset();
    let Wires::<Access> { address, more, is_write } = rest.access;
    let (row, place) = (address.top(ROW_BITS), address.low(PLACE_BITS));
    let pairs = address.bits(PLACE_BITS..).low(ROW_BITS.next_multiple_of(BANK_BITS) + BANK_BITS);
    let bank = pairs.chunks(BANK_BITS).into_iter().fold(lit(0), |bank, pair| bank ^ pair);
    let bank = bank.register();
    let word = Word { bank, place, is_write, is_scan: rest.is_scan };
    let words = Stream::new(machine.is(Passing), word);

    let takes = machine.is(Idle) & !is_due;
    scans.ready.set(takes);
    accesses.ready.set(takes & !scans.valid);
    when(machine.is(Idle), || {
        let (address, more) = (scans.payload.address, lit(SCAN_WORDS - 1));
        let scan = Wires::<Access> { address, more, is_write: lit(false) };
        rest.access.set(scans.valid.select(scan, accesses.payload));
        rest.is_scan.set(scans.valid);
    })
    .or_when(words.fires(), || {
        address.increment();
        more.decrement();
    });
    let (ends_burst, ends_row) = (more.eq(0), all(place.flags()));

    let is_settling = wire(BIT);
    let has_pins = !is_settling & !columns.command.cas;
    let is_needed = any(columns.in_use.map(|(counts, used)| counts & used.eq(bank))).register();
    let is_any_needed = any(columns.in_use.map(|(counts, _)| counts)).register();
    let may_close = has_pins & !is_needed;
    let may_close_all = !is_settling & !is_any_needed;
    let [closes, closes_all, opens, refreshes, sets_mode] = [
        (Closing, may_close),
        (ClosingAll, may_close_all),
        (Opening, has_pins),
        (Refreshing, !is_settling),
        (SettingMode, !is_settling),
    ]
    .map(|(step, may)| machine.is(step) & may);
    is_settling.set(within(&[
        (closes | closes_all, clocks.rp),
        (opens, clocks.rrd),
        (refreshes, clocks.rfc),
        (sets_mode, clocks.mrd),
    ]));

    let banks: [(Value, Value); 1 << BANK_BITS] = std::array::from_fn(|index| {
        let (is_open, open_row) = (reg(BIT), reg(row).no_reset());
        when(machine.is(Opening) & bank.eq(index), || (is_open, open_row).set((lit(true), row)));
        when(machine.is(ClosingAll), || is_open.set(false));
        (is_open, open_row.eq(row).register())
    });
    let (is_open, has_row) = bank.pick(&banks);

    let falls_due = every(clocks.refresh_interval);
    let is_powered = has_counted(falls_due, clocks.power_up.div_ceil(clocks.refresh_interval));
    let is_last_refresh = has_counted(refreshes, FIRST_REFRESHES - 1);
    is_due.set(falls_due | is_due & !machine.is(Refreshing));
    when(sets_mode, || is_ready.set(true));

    machine.follow(&[
        (PoweringUp, is_powered, ClosingAll),
        (ClosingAll, may_close_all, Refreshing),
        (Refreshing, !is_settling & !is_ready & is_last_refresh, SettingMode),
        (Refreshing, !is_settling & is_ready, Idle),
        (SettingMode, !is_settling, Idle),
        (Idle, is_due, ClosingAll),
        (Idle, !is_due & (scans.valid | accesses.valid), Comparing),
        (Comparing, lit(true), Choosing),
        (Choosing, is_open & has_row, Passing),
        (Choosing, is_open & !has_row, Closing),
        (Choosing, !is_open, Opening),
        (Closing, may_close, Opening),
        (Opening, has_pins, Passing),
        (Passing, words.ready & ends_burst, Idle),
        (Passing, words.ready & !ends_burst & ends_row, Comparing),
    ]);

    let mut pins = row.flags();
    pins[ALL_BANKS as usize] = machine.is(Opening).select(row.bit(ALL_BANKS), !machine.is(Closing));
    let (bank, address) = machine.is(SettingMode).select((lit(0), lit(MODE)), (bank, concat(pins)));
    let we = closes | closes_all | sets_mode;
    let command =
        Command { ras: we | opens | refreshes, cas: refreshes | sets_mode, we, bank, address };
    Rows { words, command, is_ready }
}

/// Whether `count` events, which are at least two clocks apart, have happened.
#[named]
fn has_counted(event: Value, count: u32) -> Value {
    let left = reg(sint(up_to(count as usize).bits + 1)).reset_to(lit(count - 1));
    when(later(event, 1) & !left.is_negative(), || left.decrement());
    left.is_negative()
}
