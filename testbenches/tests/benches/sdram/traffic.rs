//! Clients of `share` that check every word that they read.

use std::collections::{HashMap, VecDeque};
use std::ops::Range;

use fpga::video::Dot;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use sinopia_testbenches::sdram::{Port, System};
use sinopia_testbenches::verilator::{Pin, Simulator};

/// The period of `standard`'s core.
pub const CORE_NS: u32 = 14;
const PATIENCE: u64 = 30_000;

struct Source<const N: usize> {
    port: Port<N>,
    queue: VecDeque<[u64; N]>,
    is_offering: bool,
}

impl<const N: usize> Source<N> {
    fn new(unit: &Simulator, name: &str, leaves: [&str; N]) -> Self {
        Self { port: Port::new(unit, name, leaves), queue: VecDeque::new(), is_offering: false }
    }

    fn offer(&mut self, unit: &mut Simulator, is_willing: bool) {
        self.is_offering |= is_willing && !self.queue.is_empty();
        self.port.offer(unit, self.queue.front().filter(|_| self.is_offering));
    }

    fn advance(&mut self, unit: &Simulator) {
        if self.is_offering && unit.is_high(self.port.ready) {
            self.is_offering = false;
            self.queue.pop_front();
        }
    }
}

pub struct Client {
    /// For reads and for writes.
    requests: [Source<2>; 2],
    words: Source<2>,
    answers: Port<2>,
    /// `valid` or the pulse, and `ready` on AXI.
    done: (Pin, Option<Pin>),
    /// Each word's data, the bits of that which are known, and whether it is the last.
    expected: VecDeque<(u64, u64, bool)>,
    /// The words of the reads and of the writes that are under way.
    pub open: [VecDeque<Range<u32>>; 2],
    pub stall_chance: f64,
}

impl Client {
    pub fn core(unit: &Simulator) -> Self {
        let responses = Port::new(unit, "b", []);
        Self::with(
            ["ar", "aw"].map(|name| Source::new(unit, name, ["addr", "len"])),
            Source::new(unit, "w", ["data", "strb"]),
            Port::new(unit, "r", ["data", "last"]),
            (responses.valid, Some(responses.ready)),
        )
    }

    pub fn named(unit: &Simulator, name: &str) -> Self {
        let requests = |role| format!("{name}_{role}_requests");
        Self::with(
            ["read", "write"].map(|role| Source::new(unit, &requests(role), ["address", "words"])),
            Source::new(unit, &format!("{name}_write_words"), ["data", "strobes"]),
            Port::new(unit, &format!("{name}_read_words"), ["data", "last"]),
            (unit.pin(&format!("{name}_write_done")).unwrap(), None),
        )
    }

    fn with(
        requests: [Source<2>; 2],
        words: Source<2>,
        answers: Port<2>,
        done: (Pin, Option<Pin>),
    ) -> Self {
        let (expected, open) = Default::default();
        Self { requests, words, answers, done, expected, open, stall_chance: 0.0 }
    }

    fn ask(&mut self, is_write: bool, words: Range<u32>) {
        let length = words.len() as u64 - u64::from(self.done.1.is_some());
        let direction = usize::from(is_write);
        self.requests[direction].queue.push_back([u64::from(words.start) * 8, length]);
        self.open[direction].push_back(words);
    }

    /// Forgets all that is under way, as a reset does.
    pub fn forget(&mut self) {
        let [reads, writes] = &mut self.requests;
        for source in [reads, writes, &mut self.words] {
            (source.queue, source.is_offering) = Default::default();
        }
        (self.expected, self.open) = Default::default();
    }
}

pub struct Traffic {
    pub system: System,
    pub clients: Vec<Client>,
    pub random: SmallRng,
    /// Each word's data, and the bits of that which are known.
    pub memory: HashMap<u32, (u64, u64)>,
    pub bytes_checked: u64,
    still: u64,
}

impl Traffic {
    pub fn new(mut system: System, clients: Vec<Client>, seed: u64) -> Self {
        system.start().unwrap();
        let random = SmallRng::seed_from_u64(seed);
        Self { system, clients, random, memory: HashMap::new(), bytes_checked: 0, still: 0 }
    }

    /// Whether a burst keeps clear of all that is under way and that it could race with.
    pub fn is_safe(&self, is_write: bool, words: &Range<u32>) -> bool {
        let rivals = self.clients.iter().flat_map(|it| &it.open[usize::from(!is_write)..]);
        rivals.flatten().all(|other| other.end <= words.start || words.end <= other.start)
    }

    pub fn read(&mut self, client: usize, words: Range<u32>) {
        for word in words.clone() {
            let (data, known) = self.memory.get(&word).copied().unwrap_or_default();
            self.clients[client].expected.push_back((data, known, word + 1 == words.end));
        }
        self.clients[client].ask(false, words);
    }

    /// Writes random data, under random strobes unless it `is_whole`.
    pub fn write(&mut self, client: usize, words: Range<u32>, is_whole: bool) {
        for word in words.clone() {
            let data: u64 = self.random.r#gen();
            let strobes = if is_whole { u8::MAX } else { self.random.r#gen() };
            let bits = u64::from_le_bytes(std::array::from_fn(|at| (strobes >> at & 1) * u8::MAX));
            let (old, known) = self.memory.entry(word).or_default();
            (*old, *known) = (*old & !bits | data & bits, *known | bits);
            self.clients[client].words.queue.push_back([data, strobes.into()]);
        }
        self.clients[client].ask(true, words);
    }

    pub fn is_idle(&self) -> bool {
        self.clients.iter().flat_map(|client| &client.open).all(VecDeque::is_empty)
    }

    pub fn step(&mut self) {
        self.step_showing(|_| {});
    }

    pub fn finish(&mut self) {
        while !self.is_idle() {
            self.step();
        }
    }

    pub fn step_showing(&mut self, screen: impl FnMut(Dot)) {
        for client in &mut self.clients {
            let (unit, chance) = (&mut self.system.near, client.stall_chance);
            let mut is_willing = || chance == 0.0 || !self.random.gen_bool(chance);
            let [reads, writes] = &mut client.requests;
            for source in [reads, writes, &mut client.words] {
                source.offer(unit, is_willing());
            }
            unit.set(client.answers.ready, is_willing().into());
            if let Some(ready) = client.done.1 {
                unit.set(ready, is_willing().into());
            }
        }
        self.system.settle();
        let unit = &self.system.near;
        for client in &mut self.clients {
            let [reads, writes] = &mut client.requests;
            for source in [reads, writes, &mut client.words] {
                source.advance(unit);
            }
            if let Some([data, last]) = client.answers.moving(unit) {
                let (expected, known, ends) = client.expected.pop_front().expect("a read is open");
                let burst = &client.open[0][0];
                assert_eq!((data & known, last == 1), (expected & known, ends), "in {burst:#x?}");
                self.bytes_checked += u64::from(known.count_ones() / 8);
                client.open[0].drain(..usize::from(ends));
                self.still = 0;
            }
            if unit.is_high(client.done.0) && client.done.1.is_none_or(|it| unit.is_high(it)) {
                client.open[1].pop_front().expect("a write is open");
                self.still = 0;
            }
        }
        self.system.tick(screen).unwrap_or_else(|fault| panic!("{fault}"));
        self.still = if self.is_idle() { 0 } else { self.still + 1 };
        assert!(self.still < PATIENCE, "memory hangs");
    }
}
