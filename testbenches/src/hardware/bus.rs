//! The AXI4 subordinate that stands for memory. It checks the protocol as it goes.

use std::collections::VecDeque;
use std::ops::Range;

use isa::memory::WORD_BYTES;
use isa::register::PAGE_BYTES;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use rtl_gen::axi::{INCREMENTING, MEMORY_PORT, Response};

use super::channel::Channel;
use super::sdram::Sdram;
use super::{Failure, Memory};
use crate::verilator::Simulator;

const WORD: usize = WORD_BYTES as usize;
const PAGE: usize = PAGE_BYTES as usize;
/// The bursts of one direction that memory accepts before it has finished the first.
const QUEUE: usize = 32;
const DDR3_LATENCY: u64 = 20;
/// `ddr3` has no data in one clock of so many.
const DDR3_PERIOD: u64 = 5;
const ERRATIC_LATENCY: Range<u64> = 0..60;
const ERRATIC_STALLS: f64 = 0.3;
/// Once in so many clocks, reads or writes pause for long enough to fill the queues behind them.
const ERRATIC_PAUSES: u32 = 3000;
const ERRATIC_PAUSE: Range<u64> = 100..800;

/// The bytes of device memory.
pub struct Contents {
    pub bytes: Vec<u8>,
    /// For each page, whether the design has written to it.
    is_dirty: Vec<bool>,
    /// A burst that starts among these bytes is answered with an error.
    pub faulty: Range<usize>,
    /// The AXI address of the first byte.
    pub base: u32,
}

impl Contents {
    pub fn new(length: u32) -> Self {
        let length = length as usize;
        Self {
            bytes: vec![0; length],
            is_dirty: vec![false; length.div_ceil(PAGE)],
            faulty: 0..0,
            base: 0,
        }
    }

    /// Counts the pages of these bytes as written.
    pub fn mark_dirty(&mut self, bytes: Range<usize>) {
        self.is_dirty[bytes.start / PAGE..bytes.end.div_ceil(PAGE)].fill(true);
    }

    /// The pages that the design has written since this was last asked.
    pub fn take_dirty(&mut self) -> Vec<Range<usize>> {
        let pages = self.is_dirty.iter_mut().enumerate();
        let dirty = pages.filter_map(|(page, is_dirty)| std::mem::take(is_dirty).then_some(page));
        dirty.map(|page| page * PAGE..(page + 1) * PAGE).collect()
    }
}

/// A burst under way: the bytes that are left, and when its data may start.
struct Transfer {
    bytes: Range<usize>,
    due: u64,
    response: Response,
}

pub struct Bus {
    memory: Memory,
    /// It decides when things move, if there is one.
    pub sdram: Option<Sdram>,
    random: SmallRng,
    ar: Channel<4>,
    r: Channel<3>,
    aw: Channel<4>,
    w: Channel<3>,
    b: Channel<1>,
    reads: VecDeque<Transfer>,
    writes: VecDeque<Transfer>,
    /// When each finished write is to be confirmed, and how.
    confirmations: VecDeque<(u64, Response)>,
    /// Whether a word or a confirmation is on offer, and so must stay.
    is_reading: bool,
    is_confirming: bool,
    /// Which direction has the shared data pins when both want them. It changes after each burst.
    prefers_writes: bool,
    /// The clocks at which reads and writes end their pauses.
    resume: [u64; 2],
    pub clocks: u64,
    /// How many words have moved.
    pub words: u64,
    /// How many bursts have met faulty memory.
    pub errors: u64,
}

impl Bus {
    pub fn new(simulator: &Simulator, memory: Memory, sdram: Option<Sdram>) -> Self {
        let request =
            |name| Channel::new(simulator, MEMORY_PORT, name, ["addr", "len", "size", "burst"]);
        Self {
            memory,
            sdram,
            random: SmallRng::seed_from_u64(if let Memory::Erratic(seed) = memory {
                seed
            } else {
                0
            }),
            ar: request("ar"),
            r: Channel::new(simulator, MEMORY_PORT, "r", ["data", "last", "resp"]),
            aw: request("aw"),
            w: Channel::new(simulator, MEMORY_PORT, "w", ["data", "strb", "last"]),
            b: Channel::new(simulator, MEMORY_PORT, "b", ["resp"]),
            reads: VecDeque::new(),
            writes: VecDeque::new(),
            confirmations: VecDeque::new(),
            is_reading: false,
            is_confirming: false,
            prefers_writes: false,
            resume: [0; 2],
            clocks: 0,
            words: 0,
            errors: 0,
        }
    }

    /// Whether no burst is under way.
    pub fn is_idle(&self) -> bool {
        self.reads.is_empty() && self.writes.is_empty() && self.confirmations.is_empty()
    }

    #[inline]
    fn is_willing(&mut self) -> bool {
        !matches!(self.memory, Memory::Erratic(_)) || !self.random.gen_bool(ERRATIC_STALLS)
    }

    fn due(&mut self) -> u64 {
        self.clocks
            + match self.memory {
                Memory::Ideal | Memory::Sdram => 1,
                Memory::Ddr3 => DDR3_LATENCY,
                Memory::Erratic(_) => self.random.gen_range(ERRATIC_LATENCY),
            }
    }

    /// Drives memory's side for the coming clock.
    #[inline]
    pub fn drive(&mut self, simulator: &mut Simulator, contents: &Contents) {
        if let Some(sdram) = &mut self.sdram {
            sdram.drive(simulator);
            self.is_confirming = simulator.is_high(self.b.valid);
            self.confirm(simulator);
            if simulator.is_high(self.r.valid) {
                self.offer_word(simulator, contents);
            }
            return;
        }
        if matches!(self.memory, Memory::Erratic(_)) && self.random.gen_ratio(1, ERRATIC_PAUSES) {
            let end = self.clocks + self.random.gen_range(ERRATIC_PAUSE);
            self.resume[self.random.gen_range(0..2)] = end;
        }
        let [may_read, may_write] = self.resume.map(|it| it <= self.clocks);
        let is_due = self.reads.front().is_some_and(|it| it.due <= self.clocks);
        let mut reads = may_read && is_due && self.is_willing();
        let mut writes = may_write && !self.writes.is_empty() && self.is_willing();
        if self.memory == Memory::Ddr3 {
            let has_data = !self.clocks.is_multiple_of(DDR3_PERIOD);
            let yields = writes && self.prefers_writes && simulator.is_high(self.w.valid);
            reads &= has_data && !yields && !self.is_reading;
            writes &= has_data && !reads;
        }
        if reads {
            self.offer_word(simulator, contents);
        }
        simulator.set(self.r.valid, self.is_reading.into());
        simulator.set(self.w.ready, writes.into());
        self.is_confirming |= self.confirmations.front().is_some_and(|it| it.0 <= self.clocks);
        self.confirm(simulator);
        for (ready, queued) in
            [(self.ar.ready, self.reads.len()), (self.aw.ready, self.writes.len())]
        {
            simulator.set(ready, (queued < QUEUE && self.is_willing()).into());
        }
    }

    #[inline]
    fn confirm(&self, simulator: &mut Simulator) {
        let response = self.confirmations.front().map_or(Response::Okay, |it| it.1);
        self.b.offer(simulator, self.is_confirming.then_some([response as u64]));
    }

    /// Offers the next word of the oldest read, unless one is on offer.
    #[inline]
    fn offer_word(&mut self, simulator: &mut Simulator, contents: &Contents) {
        if let Some(Transfer { bytes, response, .. }) =
            self.reads.front().filter(|_| !self.is_reading)
        {
            let word =
                contents.bytes[bytes.clone()].first_chunk().expect("a burst has whole words");
            let signals =
                [u64::from_le_bytes(*word), (bytes.len() == WORD).into(), *response as u64];
            self.r.offer(simulator, Some(signals));
            self.is_reading = true;
        }
    }

    /// Acts on what moves in this clock.
    #[inline]
    pub fn sample(
        &mut self,
        simulator: &Simulator,
        contents: &mut Contents,
    ) -> Result<(), Failure> {
        if self.is_reading && self.r.fires(simulator) {
            self.is_reading = false;
            self.words += 1;
            self.prefers_writes |= advance(&mut self.reads).1;
        }
        if let Some([data, strobes, last]) = self.w.take(simulator).map_err(Failure::Protocol)? {
            let response = self.writes.front().map_or(Response::Okay, |it| it.response);
            let (address, ends) = advance(&mut self.writes);
            if ends != (last != 0) {
                return Err(Failure::Protocol(format!("gave a wrong wlast at {address:#x}")));
            }
            for (lane, byte) in data.to_le_bytes().into_iter().enumerate() {
                if strobes >> lane & 1 == 1 {
                    contents.bytes[address + lane] = byte;
                }
            }
            contents.is_dirty[address / PAGE] = true;
            self.words += 1;
            if ends {
                let due = self.due();
                self.confirmations.push_back((due, response));
                self.prefers_writes = false;
            }
        }
        if self.is_confirming && self.b.fires(simulator) {
            self.is_confirming = false;
            self.confirmations.pop_front();
        }
        if let Some(request) = self.ar.take(simulator).map_err(Failure::Protocol)? {
            let due = self.due();
            let transfer = self.accept(span(request, contents, false)?, contents);
            self.reads.push_back(Transfer { due, ..transfer });
        }
        if let Some(request) = self.aw.take(simulator).map_err(Failure::Protocol)? {
            let transfer = self.accept(span(request, contents, true)?, contents);
            self.writes.push_back(transfer);
        }
        self.clocks += 1;
        self.sdram.as_mut().map_or(Ok(()), Sdram::tick)
    }

    fn accept(&mut self, bytes: Range<usize>, contents: &Contents) -> Transfer {
        let fails = contents.faulty.contains(&bytes.start);
        self.errors += u64::from(fails);
        let response = if fails { Response::SubordinateError } else { Response::Okay };
        Transfer { bytes, due: 0, response }
    }
}

/// Takes a word off the oldest burst. Returns its address, and whether it was the last.
#[inline]
fn advance(bursts: &mut VecDeque<Transfer>) -> (usize, bool) {
    let bytes = &mut bursts.front_mut().expect("data moves only for a burst").bytes;
    let (address, ends) = (bytes.start, bytes.len() == WORD);
    bytes.start += WORD;
    if ends {
        bursts.pop_front();
    }
    (address, ends)
}

/// The bytes that a request names.
fn span(request: [u64; 4], contents: &Contents, is_write: bool) -> Result<Range<usize>, Failure> {
    let [address, more, size, burst] = request.map(|signal| signal as usize);
    let address = (address as u32).wrapping_sub(contents.base) as usize;
    let bytes = address..address + (more + 1) * WORD;
    let breach = |what: &str| {
        Err(Failure::Protocol(format!("asked for a burst at {address:#x} that {what}")))
    };
    if 1 << size != WORD || burst != INCREMENTING as usize || !address.is_multiple_of(WORD) {
        breach("is not of aligned, rising words")
    } else if address / PAGE != (bytes.end - 1) / PAGE {
        breach("crosses a page")
    } else if bytes.end > contents.bytes.len() {
        Err(Failure::Outside { address: address as u32, is_write })
    } else {
        Ok(bytes)
    }
}
