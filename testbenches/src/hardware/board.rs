//! The top module with a clock, a reset, memory, and a host on its control port.

use std::fmt::Debug;

use isa::Config;
use isa::counter::{FIRST_ADDRESS, MOST_READ_CLOCKS};
use isa::register::{PAGE_BYTES, REGISTER_BYTES, Register};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use rtl_gen::axi::{CONTROL_PORT, Response};

use super::bus::{Bus, Contents};
use super::channel::Channel;
use super::sdram::Sdram;
use super::{Failure, Memory};
use crate::probe::Probes;
use crate::verilator::{Error, Pin, Simulator};

/// The clocks within which a register must answer.
const PATIENCE: u32 = MOST_READ_CLOCKS;
const ALL_BYTES: u64 = 0b1111;

pub struct Board {
    simulator: Simulator,
    memory: Memory,
    pub contents: Contents,
    pub bus: Bus,
    ar: Channel<1>,
    r: Channel<2>,
    aw: Channel<1>,
    w: Channel<2>,
    b: Channel<1>,
    interrupt: Pin,
    pub probes: Option<Box<Probes>>,
}

impl Board {
    pub fn new(mut simulator: Simulator, memory: Memory, config: &Config) -> Result<Self, Error> {
        let r = Channel::new(&simulator, CONTROL_PORT, "r", ["data", "resp"]);
        let b = Channel::new(&simulator, CONTROL_PORT, "b", ["resp"]);
        [r.ready, b.ready].into_iter().for_each(|ready| simulator.set(ready, 1));
        let sdram = (memory == Memory::Sdram).then(|| Sdram::new(&simulator, config));
        Ok(Self {
            memory,
            contents: Contents::new(config.memory_bytes()),
            bus: Bus::new(&simulator, memory, sdram.transpose()?),
            ar: Channel::new(&simulator, CONTROL_PORT, "ar", ["addr"]),
            r,
            aw: Channel::new(&simulator, CONTROL_PORT, "aw", ["addr"]),
            w: Channel::new(&simulator, CONTROL_PORT, "w", ["data", "strb"]),
            b,
            interrupt: simulator.pin("irq").expect("the shim has every port of the top"),
            probes: None,
            simulator,
        })
    }

    /// Where a host puts device memory: anywhere, if it is erratic.
    pub fn base(&self) -> u32 {
        let Memory::Erratic(seed) = self.memory else { return 0 };
        let pages = (u32::MAX - self.contents.bytes.len() as u32) / PAGE_BYTES;
        SmallRng::seed_from_u64(!seed).gen_range(0..=pages) * PAGE_BYTES
    }

    /// Checks every unit from now on. The simulation must have the probes' taps.
    pub fn probe(&mut self, config: &Config) {
        self.probes = Some(Box::new(Probes::new(config, &mut self.simulator)));
    }

    /// Has the probes find the unit to blame as a submission ends, and fails if there is one.
    pub fn conclude(&mut self, ending: Result<(), Failure>) -> Result<(), Failure> {
        let Some(probes) = &mut self.probes else { return ending };
        probes.conclude(&self.simulator, ending.as_ref().err());
        ending.and_then(|()| probes.verdict())
    }

    /// Blames a unit for something, unless the probes have found another.
    pub fn accuse(&mut self, unit: &str, what: String) {
        let cycle = self.simulator.cycle();
        self.probes.iter_mut().for_each(|probes| probes.accuse(unit, cycle, what.clone()));
    }

    /// Resets the design and the bus. Memory keeps its contents.
    pub fn reset(&mut self) {
        let mut sdram = self.bus.sdram.take();
        sdram.iter_mut().for_each(Sdram::reset);
        self.bus = Bus::new(&self.simulator, self.memory, sdram);
        self.bus.drive(&mut self.simulator, &self.contents);
        for valid in [self.ar.valid, self.aw.valid, self.w.valid] {
            self.simulator.set(valid, 0);
        }
        self.simulator.reset();
        self.contents.base = 0;
        self.probes.iter_mut().for_each(|probes| probes.restart(&mut self.simulator));
    }

    /// Runs one clock, and lets `look` see the signals just before its edge.
    #[inline]
    fn clock<T>(&mut self, look: impl FnOnce(&mut Self) -> T) -> Result<T, Failure> {
        self.bus.drive(&mut self.simulator, &self.contents);
        self.simulator.settle();
        if let Some(probes) = &mut self.probes {
            let memory = std::mem::take(&mut self.contents.bytes).into();
            let checked = probes.clock(&mut self.simulator, &memory);
            self.contents.bytes = memory.into();
            checked?;
        }
        self.bus.sample(&self.simulator, &mut self.contents)?;
        let seen = look(self);
        self.simulator.tick();
        if self.simulator.has_stopped() { Err(Failure::Check) } else { Ok(seen) }
    }

    /// Runs until the interrupt, but for at most `clocks`. Returns whether it came.
    pub fn run(&mut self, clocks: u64) -> Result<bool, Failure> {
        for _ in 0..clocks {
            if self.clock(|board| board.simulator.is_high(board.interrupt))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn read(&mut self, register: Register) -> Result<u32, Failure> {
        self.read_at(register.address(), register)
    }

    pub fn read_counter(&mut self, place: u32) -> Result<u32, Failure> {
        let address = FIRST_ADDRESS + place * REGISTER_BYTES;
        self.read_at(address, format_args!("at {address:#x}"))
    }

    fn read_at(&mut self, address: u32, register: impl Debug) -> Result<u32, Failure> {
        self.ar.offer(&mut self.simulator, Some([address.into()]));
        for _ in 0..PATIENCE {
            let (asked, answer) =
                self.clock(|it| (it.ar.fires(&it.simulator), it.r.take(&it.simulator)))?;
            if asked {
                self.ar.offer(&mut self.simulator, None);
            }
            if let Some([value, response]) = answer.map_err(Failure::Protocol)? {
                return accepted(register, response).map(|()| value as u32);
            }
        }
        Err(unanswered(register))
    }

    pub fn write(&mut self, register: Register, value: u32) -> Result<(), Failure> {
        self.aw.offer(&mut self.simulator, Some([register.address().into()]));
        self.w.offer(&mut self.simulator, Some([value.into(), ALL_BYTES]));
        for _ in 0..PATIENCE {
            let (taken, answer) = self.clock(|Self { simulator, aw, w, b, .. }| {
                (
                    [(aw.valid, aw.fires(simulator)), (w.valid, w.fires(simulator))],
                    b.take(simulator),
                )
            })?;
            for (valid, _) in taken.into_iter().filter(|&(_, fired)| fired) {
                self.simulator.set(valid, 0);
            }
            if let Some([response]) = answer.map_err(Failure::Protocol)? {
                accepted(register, response)?;
                if register == Register::Base {
                    self.contents.base = value - value % PAGE_BYTES;
                }
                return Ok(());
            }
        }
        Err(unanswered(register))
    }
}

fn accepted(register: impl Debug, response: u64) -> Result<(), Failure> {
    let refused = || Failure::Protocol(format!("refused an access to the register {register:?}"));
    (response == Response::Okay as u64).then_some(()).ok_or_else(refused)
}

fn unanswered(register: impl Debug) -> Failure {
    Failure::Protocol(format!("did not answer an access to the register {register:?}"))
}
