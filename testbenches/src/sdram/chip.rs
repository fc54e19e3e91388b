//! A 32 MiB SDRAM at its pins, which stores data and checks every command against the datasheet.

use super::datasheet::{
    BANKS, COLUMNS, FASTEST, FIRST_REFRESHES, Limits, READ_MASK_LATENCY, ROWS, Rule, Violation,
};

/// With PRECHARGE it means all banks, and with READ and WRITE an automatic precharge.
const A10: u16 = 1 << 10;
const BOTH_BYTES: u8 = 0b11;
/// More clocks than any read or mask is under way for.
const PIPELINE: u64 = 4;

/// What the controller puts on the pins for one clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signals {
    /// Clock enable.
    pub cke: bool,
    /// Chip select.
    pub cs_n: bool,
    /// Row address strobe.
    pub ras_n: bool,
    /// Column address strobe.
    pub cas_n: bool,
    /// Write enable.
    pub we_n: bool,
    /// The bank.
    pub ba: u8,
    /// The row, the column or the mode.
    pub a: u16,
    /// A bit for each byte that is masked.
    pub dqm: u8,
    /// The data, if it drives them.
    pub dq: Option<u16>,
}

impl Signals {
    /// No command, with both bytes masked.
    pub const IDLE: Self = Self {
        cke: true,
        cs_n: false,
        ras_n: true,
        cas_n: true,
        we_n: true,
        ba: 0,
        a: 0,
        dqm: BOTH_BYTES,
        dq: None,
    };
}

/// A bank's row, and the first clock that each rule allows.
#[derive(Clone, Copy, Default)]
struct Bank {
    row: Option<usize>,
    opened: u64,
    after_rp: u64,
    after_rc: u64,
    after_rrd: u64,
    after_wr: u64,
}

#[derive(Clone, Copy)]
struct Mode {
    latency: u64,
    read_length: usize,
    write_length: usize,
}

#[derive(Clone, Copy)]
struct Burst {
    bank: usize,
    /// The index of the next cell. It wraps within an aligned block of `length`.
    cell: usize,
    length: usize,
    left: usize,
    is_write: bool,
}

/// The chip, just after its power and clock have become steady. It starts with arbitrary contents.
pub struct Chip {
    mhz: u32,
    limits: Limits,
    /// Each cell's difference from its `noise`.
    cells: Vec<u16>,
    now: u64,
    banks: [Bank; BANKS],
    /// The refreshes since all banks were first precharged.
    refreshes: Option<u32>,
    mode: Option<Mode>,
    burst: Option<Burst>,
    after_rfc: u64,
    after_mrd: u64,
    /// The last clock for each row's refresh, once the mode is set, and whose turn it is.
    refresh_deadlines: Vec<u64>,
    next_row: usize,
    /// The last clock before a row has been open, or without a refresh, for too long.
    deadline: (u64, Rule),
    /// What it is to give in the coming clocks, and the masks for that.
    outputs: [Option<u16>; PIPELINE as usize],
    masks: [u8; PIPELINE as usize],
    /// Whether the chip, and whether the controller, drove the data pins in the last clock.
    drove: (bool, bool),
    data_clocks: u64,
}

/// What a cell holds, and what floating pins give, before anything is written.
#[inline]
fn noise(index: u64) -> u16 {
    (index.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 48) as u16
}

/// The bits of the bytes that `dqm` masks.
#[inline]
fn masked_bits(dqm: u8) -> u16 {
    [0, 0x00ff, 0xff00, 0xffff][usize::from(dqm & BOTH_BYTES)]
}

#[inline]
fn require(holds: bool, rule: Rule) -> Result<(), Rule> {
    if holds { Ok(()) } else { Err(rule) }
}

impl Chip {
    /// A chip with a clock of `mhz`.
    pub fn new(mhz: u32) -> Self {
        Self {
            mhz,
            limits: Limits::at(mhz),
            cells: vec![0; BANKS * ROWS * COLUMNS],
            now: 0,
            banks: Default::default(),
            refreshes: None,
            mode: None,
            burst: None,
            after_rfc: 0,
            after_mrd: 0,
            refresh_deadlines: Vec::new(),
            next_row: 0,
            deadline: (u64::MAX, Rule::Ref),
            outputs: Default::default(),
            masks: Default::default(),
            drove: (false, false),
            data_clocks: 0,
        }
    }

    /// The clocks so far.
    pub fn clocks(&self) -> u64 {
        self.now
    }

    /// Those in which a cell was read or written.
    pub fn data_clocks(&self) -> u64 {
        self.data_clocks
    }

    /// Whether it has been initialised.
    pub fn is_ready(&self) -> bool {
        self.mode.is_some()
    }

    /// One rising edge of its clock. Returns what is on the data pins at that edge, which is noise
    /// where nothing drives them.
    #[inline]
    pub fn clock(&mut self, signals: &Signals) -> Result<u16, Violation> {
        let clock = self.now;
        let data = self.edge(signals).map_err(|rule| Violation { rule, clock });
        self.now += 1;
        data
    }

    #[inline]
    fn edge(&mut self, signals: &Signals) -> Result<u16, Rule> {
        require(self.now <= self.deadline.0, self.deadline.1)?;
        require(signals.cke, Rule::Unmodelled)?;
        let is_command = !(signals.cs_n || signals.ras_n && signals.cas_n && signals.we_n);
        if self.now < self.limits.power_up {
            require(!is_command && signals.dqm == BOTH_BYTES, Rule::PowerUp)?;
        }
        let data = self.drive(signals)?;
        if is_command {
            self.command(signals)?;
        }
        if let Some(burst) = self.burst {
            self.beat(burst, signals)?;
        }
        Ok(data)
    }

    #[inline]
    fn drive(&mut self, signals: &Signals) -> Result<u16, Rule> {
        let slot = (self.now % PIPELINE) as usize;
        let (output, silent) = (self.outputs[slot].take(), masked_bits(self.masks[slot]));
        self.masks[((self.now + READ_MASK_LATENCY) % PIPELINE) as usize] = signals.dqm;
        let drives = (output.is_some() && silent != u16::MAX, signals.dq.is_some());
        let (chip, controller) = (drives.0 || self.drove.0, drives.1 || self.drove.1);
        require(!(chip && controller), Rule::Contention)?;
        self.drove = drives;
        let floating = signals.dq.unwrap_or(noise(self.now));
        Ok(output.map_or(floating, |data| data & !silent | floating & silent))
    }

    #[inline]
    fn beat(&mut self, burst: Burst, signals: &Signals) -> Result<(), Rule> {
        let Burst { bank, cell, length, left, is_write } = burst;
        if !is_write {
            let latency = self.mode.map_or(0, |mode| mode.latency);
            let data = self.cells[cell] ^ noise(cell as u64);
            self.outputs[((self.now + latency) % PIPELINE) as usize] = Some(data);
        } else if signals.dqm != BOTH_BYTES {
            let (data, kept) = (signals.dq.ok_or(Rule::Undriven)?, masked_bits(signals.dqm));
            self.cells[cell] = self.cells[cell] & kept | (data ^ noise(cell as u64)) & !kept;
            self.banks[bank].after_wr = self.now + self.limits.wr;
        }
        self.data_clocks += 1;
        let cell = cell & !(length - 1) | (cell + 1) & (length - 1);
        self.burst = (left > 1).then_some(Burst { cell, left: left - 1, ..burst });
        Ok(())
    }

    fn command(&mut self, signals: &Signals) -> Result<(), Rule> {
        require(self.now >= self.after_rfc, Rule::Rfc)?;
        require(self.now >= self.after_mrd, Rule::Mrd)?;
        let (bank, a) = (usize::from(signals.ba) % BANKS, signals.a);
        match (signals.ras_n, signals.cas_n, signals.we_n) {
            (true, false, we_n) => return self.start_burst(bank, a, !we_n),
            (false, true, true) => self.open(bank, usize::from(a) % ROWS)?,
            (false, true, false) if a & A10 == 0 => self.close(bank)?,
            (false, true, false) => {
                (0..BANKS).try_for_each(|bank| self.close(bank))?;
                self.refreshes.get_or_insert(0);
            }
            (false, false, true) => self.refresh()?,
            (false, false, false) => self.set_mode(bank, a)?,
            (true, true, _) => return Err(Rule::Unmodelled),
        }
        let open = self.banks.iter().filter(|bank| bank.row.is_some());
        let to_close = open.map(|bank| (bank.opened + self.limits.ras_max, Rule::RasMax));
        let to_refresh = self.refresh_deadlines.get(self.next_row).map(|&last| (last, Rule::Ref));
        let first = to_close.chain(to_refresh).min_by_key(|&(last, _)| last);
        self.deadline = first.unwrap_or(self.deadline);
        Ok(())
    }

    fn start_burst(&mut self, bank: usize, a: u16, is_write: bool) -> Result<(), Rule> {
        let mode = self.mode.ok_or(Rule::Initialisation)?;
        let row = self.banks[bank].row.ok_or(Rule::BankIsClosed)?;
        require(self.now >= self.banks[bank].opened + self.limits.rcd, Rule::Rcd)?;
        require(a & A10 == 0, Rule::Unmodelled)?;
        if is_write {
            self.outputs = Default::default();
        }
        let length = if is_write { mode.write_length } else { mode.read_length };
        let cell = (row * BANKS + bank) * COLUMNS + usize::from(a) % COLUMNS;
        self.burst = Some(Burst { bank, cell, length, left: length, is_write });
        Ok(())
    }

    fn require_closed(&self, bank: &Bank) -> Result<(), Rule> {
        require(bank.row.is_none(), Rule::BankIsOpen)?;
        require(self.now >= bank.after_rc, Rule::Rc)?;
        require(self.now >= bank.after_rp, Rule::Rp)
    }

    fn open(&mut self, index: usize, row: usize) -> Result<(), Rule> {
        require(self.is_ready(), Rule::Initialisation)?;
        self.require_closed(&self.banks[index])?;
        require(self.now >= self.banks[index].after_rrd, Rule::Rrd)?;
        self.banks.iter_mut().for_each(|bank| bank.after_rrd = self.now + self.limits.rrd);
        let (opened, after_rc) = (self.now, self.now + self.limits.rc);
        self.banks[index] = Bank { row: Some(row), opened, after_rc, ..self.banks[index] };
        Ok(())
    }

    /// A burst in the bank is cut short.
    fn close(&mut self, index: usize) -> Result<(), Rule> {
        let bank = &mut self.banks[index];
        if bank.row.take().is_some() {
            require(self.now >= bank.opened + self.limits.ras, Rule::Ras)?;
            require(self.now >= bank.after_wr, Rule::Wr)?;
        }
        bank.after_rp = self.now + self.limits.rp;
        self.burst.take_if(|burst| burst.bank == index);
        Ok(())
    }

    fn refresh(&mut self) -> Result<(), Rule> {
        let refreshes = self.refreshes.ok_or(Rule::Initialisation)?;
        self.banks.iter().try_for_each(|bank| self.require_closed(bank))?;
        self.refreshes = Some(refreshes.saturating_add(1));
        self.after_rfc = self.now + self.limits.rfc;
        if let Some(deadline) = self.refresh_deadlines.get_mut(self.next_row) {
            *deadline = self.now + self.limits.refresh;
            self.next_row = (self.next_row + 1) % ROWS;
        }
        Ok(())
    }

    fn set_mode(&mut self, bank: usize, a: u16) -> Result<(), Rule> {
        require(self.refreshes >= Some(FIRST_REFRESHES), Rule::Initialisation)?;
        self.banks.iter().try_for_each(|bank| self.require_closed(bank))?;
        let field = |start: u32, bits: u32| a >> start & ((1 << bits) - 1);
        let (length, is_interleaved, latency) = (field(0, 3), field(3, 1) == 1, field(4, 3).into());
        let (operation, writes_singly, reserved) = (field(7, 2), field(9, 1) == 1, field(10, 3));
        require(!is_interleaved && length != 7, Rule::Unmodelled)?;
        let is_in_time = FASTEST.iter().any(|&(clocks, mhz)| clocks == latency && self.mhz <= mhz);
        require(is_in_time && length < 4 && operation | reserved == 0 && bank == 0, Rule::Mode)?;
        if !self.is_ready() {
            let due = |row: u64| self.now + (row + 2) * self.limits.refresh / ROWS as u64;
            self.refresh_deadlines = (0..ROWS as u64).map(due).collect();
        }
        let read_length = 1 << length;
        let write_length = if writes_singly { 1 } else { read_length };
        self.mode = Some(Mode { latency, read_length, write_length });
        self.after_mrd = self.now + self.limits.mrd;
        Ok(())
    }
}
