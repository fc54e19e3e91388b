//! Runs one unit in Verilator, with typed streams in and out. It is for tests, so it panics when
//! the unit does not build, breaks the stream contract, fails a check or hangs.

mod end;
mod memory;

use std::collections::VecDeque;
use std::path::Path;

use isa::field::Field;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use rtl_gen::builder::{self, Direction, Interface, Unit};

use crate::verilator::{Design, Options, Simulator};
use end::{Codec, End, drive, sample};
pub use memory::Memory;

/// The clocks without any movement after which a unit has hung, unless a bench says otherwise.
const HANG_LIMIT: u64 = 20_000;
/// The clocks after which a unit that keeps moving, but never finishes, is stopped.
const RUN_LIMIT: u64 = 20_000_000;
/// The clocks without any movement after which a unit has nothing more to say.
const QUIET: u64 = 400;
/// A stream keeps one chance of stalling for about this many clocks.
const MOOD: u32 = 60;
const STALL_CHANCES: [f64; 5] = [0.0, 0.0, 0.2, 0.5, 0.9];
const LONGEST_LATENCY: u64 = 40;

/// How the world around a unit behaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stalls {
    /// Input comes, and output is taken, in every clock. For measuring rates.
    None,
    /// Every stream has spells of full speed, of stutter and of near standstill, from this seed.
    Random(u64),
}

/// Something that acts after every clock.
type Agent = Box<dyn FnMut(&mut Bench)>;

/// A unit in simulation, just after its reset. Plain inputs start at zero.
pub struct Bench {
    unit: Unit,
    simulator: Simulator,
    ends: Vec<End>,
    agents: Vec<Agent>,
    stalls: Stalls,
    random: SmallRng,
    cycles: u64,
    last_movement: u64,
    hang_limit: u64,
}

impl Bench {
    /// Builds and resets a unit.
    #[track_caller]
    pub fn new(unit: builder::Result<Unit>, stalls: Stalls) -> Self {
        let unit = unit.unwrap_or_else(|error| panic!("{error}"));
        let seed = if let Stalls::Random(seed) = stalls { seed } else { 0 };
        let waveform = std::env::var_os("SINOPIA_TRACE")
            .map(|directory| Path::new(&directory).join(format!("{}.fst", unit.name())));
        let options = Options { optimise: false, waveform, seed: seed as u32 };
        let simulator = Simulator::new(&Design::from(&unit), &options);
        let simulator = simulator.unwrap_or_else(|error| panic!("{error}"));
        let end = |interface: &Interface| {
            let ports = interface.ports();
            let mut pins: Vec<_> = ports.iter().filter_map(|it| simulator.pin(&it.name)).collect();
            End {
                interface: interface.clone(),
                handshake: interface.is_stream.then(|| (pins.remove(0), pins.remove(0))),
                leaves: pins,
                queue: VecDeque::new(),
                waiting: None,
                stall_chance: 0.0,
            }
        };
        Self {
            ends: unit.interfaces().iter().map(end).collect(),
            unit,
            simulator,
            agents: Vec::new(),
            stalls,
            random: SmallRng::seed_from_u64(seed),
            cycles: 0,
            last_movement: 0,
            hang_limit: HANG_LIMIT,
        }
    }

    /// The clocks since the reset.
    pub fn cycles(&self) -> u64 {
        self.cycles
    }

    /// Sets for how many clocks nothing may move while the bench waits for something.
    pub fn hang_limit(&mut self, clocks: u64) {
        self.hang_limit = clocks;
    }

    #[track_caller]
    fn find<F: Field>(&self, name: &str, direction: Direction, is_stream: bool) -> usize {
        let wanted = Interface::of::<F>(name, direction, is_stream);
        let Some(end) = self.ends.iter().position(|end| end.interface == wanted) else {
            let (unit, field) = (&self.unit, std::any::type_name::<F>());
            panic!("`{}` has no such `{name}` of {field}: {}", unit.name(), unit.summary());
        };
        end
    }

    /// Drives a plain input from now on.
    #[track_caller]
    pub fn set<F: Field>(&mut self, name: &str, value: &F::Host) {
        let end = &self.ends[self.find::<F>(name, Direction::In, false)];
        drive(&mut self.simulator, &end.leaves, &Codec::<F>::new().split(value));
    }

    /// Reads a plain output.
    #[track_caller]
    pub fn get<F: Field>(&mut self, name: &str) -> F::Host {
        self.simulator.settle();
        let end = &self.ends[self.find::<F>(name, Direction::Out, false)];
        Codec::<F>::new().join(&sample(&self.simulator, &end.leaves))
    }

    /// Queues items for an input stream.
    #[track_caller]
    pub fn feed<F: Field>(&mut self, name: &str, items: impl IntoIterator<Item = F::Host>) {
        let (end, codec) = (self.find::<F>(name, Direction::In, true), Codec::<F>::new());
        self.ends[end].queue.extend(items.into_iter().map(|item| (0, codec.split(&item))));
    }

    /// Runs until `count` items have left an output stream, and returns them.
    #[track_caller]
    pub fn collect<F: Field>(&mut self, name: &str, count: usize) -> Vec<F::Host> {
        let (end, codec) = (self.find::<F>(name, Direction::Out, true), Codec::<F>::new());
        self.run_until(|bench| bench.ends[end].queue.len() >= count);
        self.ends[end].queue.drain(..count).map(|(_, item)| codec.join(&item)).collect()
    }

    /// The items that have left an output stream and were not yet returned.
    #[track_caller]
    pub fn take<F: Field>(&mut self, name: &str) -> Vec<F::Host> {
        self.collect::<F>(name, self.ends[self.find::<F>(name, Direction::Out, true)].queue.len())
    }

    /// Answers each item of the output stream `requests` with any number of items on the input
    /// stream `responses`: in order, and with random stalls after a random latency.
    #[track_caller]
    pub fn serve<Request: Field, Response: Field>(
        &mut self,
        requests: &str,
        responses: &str,
        mut answer: impl FnMut(Request::Host) -> Vec<Response::Host> + 'static,
    ) {
        let (from, to) = (Codec::<Request>::new(), Codec::<Response>::new());
        let requests = self.find::<Request>(requests, Direction::Out, true);
        let responses = self.find::<Response>(responses, Direction::In, true);
        self.agents.push(Box::new(move |bench| {
            while let Some((_, request)) = bench.ends[requests].queue.pop_front() {
                let (due, answers) = (bench.cycles + bench.latency(), answer(from.join(&request)));
                bench.ends[responses].queue.extend(answers.iter().map(|it| (due, to.split(it))));
            }
        }));
    }

    fn latency(&mut self) -> u64 {
        if self.stalls == Stalls::None { 0 } else { self.random.gen_range(0..LONGEST_LATENCY) }
    }

    /// Whether the unit has taken all the input that was queued for it.
    pub fn has_taken_all(&self) -> bool {
        let mut inputs = self.ends.iter().filter(|end| end.interface.direction == Direction::In);
        inputs.all(|end| end.queue.is_empty() && end.waiting.is_none())
    }

    /// Runs until all input is taken and nothing has moved for a while.
    #[track_caller]
    pub fn settle(&mut self) {
        let start = self.cycles;
        self.run_until(|bench| {
            let is_done = |end: &End| match end.interface.direction {
                Direction::In => end.queue.is_empty() && end.waiting.is_none(),
                Direction::Out => end.waiting.is_none(),
            };
            bench.cycles - bench.last_movement.max(start) >= QUIET && bench.ends.iter().all(is_done)
        });
    }

    /// Runs until `done`, which is asked before each clock.
    #[track_caller]
    pub fn run_until(&mut self, mut done: impl FnMut(&mut Self) -> bool) {
        let start = self.cycles;
        while !done(self) {
            self.step_since(start);
        }
    }

    /// Runs for one clock of a wait that began in clock `start`, unless the unit hangs.
    #[track_caller]
    pub fn step_since(&mut self, start: u64) {
        let still = self.cycles - self.last_movement.max(start);
        if still > self.hang_limit || self.cycles - start > RUN_LIMIT {
            let streams = self.ends.iter().filter(|end| end.interface.is_stream);
            let states: Vec<_> = streams.map(End::describe).collect();
            self.fail(&format!("hangs; {}", states.join(", ")));
        }
        self.step();
    }

    /// Whether the unit has taken all that was fed to an input stream.
    #[track_caller]
    pub fn has_taken<F: Field>(&self, name: &str) -> bool {
        let end = &self.ends[self.find::<F>(name, Direction::In, true)];
        end.queue.is_empty() && end.waiting.is_none()
    }

    /// Runs for a number of clocks.
    #[track_caller]
    pub fn run(&mut self, clocks: u64) {
        (0..clocks).for_each(|_| self.step());
    }

    /// Runs for one clock.
    #[track_caller]
    pub fn step(&mut self) {
        let stalling = self.stalls != Stalls::None;
        for end in &mut self.ends {
            if stalling && self.random.gen_ratio(1, MOOD) {
                end.stall_chance = STALL_CHANCES[self.random.gen_range(0..STALL_CHANCES.len())];
            }
            end.before_clock(&mut self.simulator, &mut self.random, self.cycles);
        }
        self.simulator.settle();
        for index in 0..self.ends.len() {
            match self.ends[index].at_clock(&self.simulator) {
                Ok(true) => self.last_movement = self.cycles,
                Ok(false) => {}
                Err(breach) => self.fail(&breach),
            }
        }
        self.simulator.tick();
        if self.simulator.has_stopped() {
            self.fail("failed one of its checks, which it names on standard error");
        }
        self.cycles += 1;
        let mut agents = std::mem::take(&mut self.agents);
        agents.iter_mut().for_each(|agent| agent(self));
        self.agents = agents;
    }

    #[track_caller]
    fn fail(&self, what: &str) -> ! {
        panic!(
            "in clock {} with stalls {:?}, `{}` {what}",
            self.cycles,
            self.stalls,
            self.unit.name()
        )
    }
}
