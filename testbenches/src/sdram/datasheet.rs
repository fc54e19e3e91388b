//! What the IS42S16160G-7 and the MT48LC16M16A2-75 ask of a controller: the stricter of each rule.
//! The controller's own description of the part is not used, so that a slip there shows.

pub const BANKS: usize = 4;
pub const ROWS: usize = 8192;
pub const COLUMNS: usize = 512;
/// The refreshes between the first PRECHARGE and the first LOAD MODE REGISTER.
pub const FIRST_REFRESHES: u32 = 8;
/// The clocks after which DQM silences a byte that is read. It masks a written byte at once.
pub const READ_MASK_LATENCY: u64 = 2;
/// The fastest clock in MHz for each CAS latency.
pub const FASTEST: [(u64, u32); 2] = [(2, 100), (3, 133)];

/// Something that a controller must keep to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Rule {
    /// For 200 us there is no command, and DQM is high.
    #[error("the wait after power-up")]
    PowerUp,
    /// Then come PRECHARGE of all banks, eight refreshes and the mode, before any row is opened.
    #[error("the order of initialisation")]
    Initialisation,
    /// The mode has no reserved code, and a CAS latency that is enough for the clock.
    #[error("the mode register's format")]
    Mode,
    /// The model has no power-down, automatic precharge, BURST TERMINATE, or bursts that are
    /// interleaved or of a whole row.
    #[error("the commands that the model knows")]
    Unmodelled,
    /// READ and WRITE go to an open bank.
    #[error("the need for an open row")]
    BankIsClosed,
    /// ACTIVE goes to a closed bank. A refresh and the mode need all closed.
    #[error("the need for a closed bank")]
    BankIsOpen,
    /// From ACTIVE to READ or WRITE.
    #[error("tRCD")]
    Rcd,
    /// From PRECHARGE to the bank's next command.
    #[error("tRP")]
    Rp,
    /// From ACTIVE to PRECHARGE.
    #[error("the least tRAS")]
    Ras,
    /// How long a row may stay open.
    #[error("the greatest tRAS")]
    RasMax,
    /// From ACTIVE to ACTIVE in one bank, or to a refresh.
    #[error("tRC")]
    Rc,
    /// From ACTIVE to ACTIVE in another bank.
    #[error("tRRD")]
    Rrd,
    /// From written data to PRECHARGE.
    #[error("tWR")]
    Wr,
    /// From a refresh to any command.
    #[error("tRFC")]
    Rfc,
    /// From the mode to any command.
    #[error("tMRD")]
    Mrd,
    /// Each row is refreshed every 64 ms. So that short runs are checked too, the first round may
    /// fall at most one refresh behind that pace.
    #[error("tREF")]
    Ref,
    /// The data pins rest for a clock between two drivers.
    #[error("the turnaround of the data pins")]
    Contention,
    /// A byte that is written is driven.
    #[error("the need for data to write")]
    Undriven,
}

/// A rule that was broken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the SDRAM's controller violated {rule} in clock {clock}")]
pub struct Violation {
    /// Which.
    pub rule: Rule,
    /// The chip's clocks before then.
    pub clock: u64,
}

/// The timings in whole clocks.
pub struct Limits {
    pub power_up: u64,
    pub rcd: u64,
    pub rp: u64,
    pub ras: u64,
    pub ras_max: u64,
    pub rc: u64,
    pub rrd: u64,
    pub wr: u64,
    pub rfc: u64,
    pub mrd: u64,
    pub refresh: u64,
}

impl Limits {
    pub fn at(mhz: u32) -> Self {
        let least = |ns: u64| (ns * u64::from(mhz)).div_ceil(1000);
        let most = |ns: u64| ns * u64::from(mhz) / 1000;
        Self {
            power_up: least(200_000),
            rcd: least(20),
            rp: least(20),
            ras: least(44),
            ras_max: most(100_000),
            rc: least(66),
            rrd: least(15),
            wr: least(15),
            rfc: least(66),
            mrd: least(14).max(2),
            refresh: most(64_000_000),
        }
    }
}
