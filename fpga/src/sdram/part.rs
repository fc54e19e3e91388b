//! A chip's timings, and what they are in clocks.

/// The timings of a chip, by the datasheet's names and in nanoseconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Part {
    /// From ACTIVE to READ or WRITE.
    pub t_rcd: u32,
    /// From PRECHARGE to the bank's next command.
    pub t_rp: u32,
    /// From ACTIVE to PRECHARGE.
    pub t_ras: u32,
    /// From ACTIVE to ACTIVE in one bank.
    pub t_rc: u32,
    /// From ACTIVE to ACTIVE in another.
    pub t_rrd: u32,
    /// From the last written data to PRECHARGE. ISSI calls it tDPL.
    pub t_wr: u32,
    /// From AUTO REFRESH to the next command.
    pub t_rfc: u32,
    /// From LOAD MODE REGISTER to the next command. It is also at least two clocks.
    pub t_mrd: u32,
    /// The time in which every row must have been refreshed.
    pub t_ref: u32,
    /// From a steady clock to the first command.
    pub power_up: u32,
}

/// The worse of each timing of the IS42S16160G-7 and the MT48LC16M16A2-75, either of which a ULX3S
/// may have.
pub const ULX3S_PART: Part = Part {
    t_rcd: 20,
    t_rp: 20,
    t_ras: 44,
    t_rc: 66,
    t_rrd: 15,
    t_wr: 15,
    t_rfc: 66,
    t_mrd: 14,
    t_ref: 64_000_000,
    power_up: 200_000,
};

/// The least clocks from one command to another.
pub(super) struct Clocks {
    pub rp: u32,
    pub rrd: u32,
    pub rfc: u32,
    pub mrd: u32,
    /// From READ, and from WRITE, to that bank's PRECHARGE.
    pub recovery: [u32; 2],
    /// From one refresh falling due to the next.
    pub refresh_interval: u32,
    pub power_up: u32,
}

/// The clocks that a word takes from its row's ACTIVE to its own command, if nothing is before it.
const OPENING: u32 = 4;
/// The longest recovery for which `columns` remembers a bank.
const LONGEST_RECOVERY: u32 = super::BEATS + 2;
const LEAST_MRD: u32 = 2;

impl Part {
    pub(super) fn clocks(&self, mhz: u32) -> Clocks {
        let thousandths = |ns: u32| u64::from(ns) * u64::from(mhz);
        let at_least = |ns: u32| thousandths(ns).div_ceil(1000) as u32;
        let rp = at_least(self.t_rp);
        // A row is opened only for a word, so that word's recovery can cover tRAS and tRC.
        let open = at_least(self.t_ras).max(at_least(self.t_rc).saturating_sub(rp));
        let recovery = [super::BEATS, super::BEATS - 1 + at_least(self.t_wr)]
            .map(|clocks| clocks.max(open.saturating_sub(OPENING)));
        assert!(
            at_least(self.t_rcd) <= OPENING && recovery.iter().all(|&it| it <= LONGEST_RECOVERY),
            "{self:?} is too slow for {mhz} MHz"
        );
        // One refresh more than there are rows makes up for those that wait behind a burst.
        let refreshes = (1 << super::ROW_BITS) + 1;
        Clocks {
            rp,
            rrd: at_least(self.t_rrd),
            rfc: at_least(self.t_rfc),
            mrd: at_least(self.t_mrd).max(LEAST_MRD),
            recovery,
            refresh_interval: (thousandths(self.t_ref) / 1000 / refreshes) as u32,
            power_up: at_least(self.power_up),
        }
    }
}
