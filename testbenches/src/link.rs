//! The link's Verilog from its pins on, with the golden model for a core. It is some hundred times
//! as fast as the whole simulated board, so it can carry whole programs and long runs of errors.
//!
//! Memory starts full of noise, and every stream stalls at random. It panics on a broken contract.

use std::collections::VecDeque;
use std::mem;

use isa::memory::WORD_BYTES;
use isa::register::{Fault, IDENTITY, REGISTER_BYTES, Register};
use isa::state::Target;
use isa::stream::MAX_BURST_WORDS;
use isa::{Config, Device, DeviceError};
use link::protocol::BAUD;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use refmodel::Model;
use rtl_gen::axi::Response;

use crate::verilator::{Design, Error, Options, Pin, Simulator};

/// A byte with its start bit and its stop bit.
const SYMBOL_BITS: u32 = u8::BITS + 2;
/// Half of the shortest period that the SPI clock may have.
const SPI_HALF_CLOCKS: usize = 4;
/// What memory holds until it is written.
pub const NOISE: u8 = 0xa5;

/// What the link has had the rest of the board do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// It reset the core.
    Reset,
    /// It started the commands at this address.
    Submit(u32),
    /// It showed this target.
    Present(Target),
}

/// One of the link's streams, and the items on their way to it or from it.
struct Channel {
    valid: Pin,
    ready: Pin,
    leaves: Vec<Pin>,
    items: VecDeque<Vec<u64>>,
    is_active: bool,
}

impl Channel {
    fn new(simulator: &Simulator, name: &str, leaves: &[&str]) -> Self {
        let pin = |leaf: &&str| pin(simulator, &format!("{name}_{leaf}"));
        let (valid, ready, leaves) =
            (pin(&"valid"), pin(&"ready"), leaves.iter().map(pin).collect());
        Self { valid, ready, leaves, items: VecDeque::new(), is_active: false }
    }

    /// Decides whether to take an item in this clock. No `valid` of the link's waits for an input.
    fn take(&mut self, simulator: &mut Simulator, random: &mut SmallRng) {
        let takes = simulator.is_high(self.valid) && random.gen_ratio(1, 2);
        if takes {
            self.items.push_back(self.leaves.iter().map(|&leaf| simulator.get(leaf)).collect());
        }
        if mem::replace(&mut self.is_active, takes) != takes {
            simulator.set(self.ready, takes.into());
        }
    }

    /// Decides whether to offer an item in this clock. No `ready` of the link's waits for an input.
    fn give(&mut self, simulator: &mut Simulator, random: &mut SmallRng) {
        if mem::take(&mut self.is_active) {
            simulator.set(self.valid, 0);
        }
        if !self.items.is_empty() && simulator.is_high(self.ready) && random.gen_ratio(1, 8) {
            let item = self.items.pop_front().unwrap_or_default();
            self.leaves.iter().zip(item).for_each(|(&leaf, bits)| simulator.set(leaf, bits));
            simulator.set(self.valid, 1);
            self.is_active = true;
        }
    }
}

fn pin(simulator: &Simulator, name: &str) -> Pin {
    simulator.pin(name).unwrap_or_else(|| panic!("the link has no port {name}"))
}

/// The link and what stands in for the rest of a board.
pub struct Rig {
    /// All that the link has had done.
    pub events: Vec<Event>,
    /// The core and its memory.
    pub model: Model,
    /// For how many clocks a submission keeps the core busy.
    pub submission_clocks: u64,
    /// The rate of the host's UART, as a share of what it should be.
    pub baud_ratio: f64,
    clock_hz: u32,
    simulator: Simulator,
    random: SmallRng,
    /// `uart_rx`, `uart_tx`, `spi_sck`, `spi_cs_n`, `spi_mosi` and `spi_miso`.
    pins: [Pin; 6],
    /// `link_write_done`, `presented`, `reset_core` and `drained`.
    flags: [Pin; 4],
    taken: [Channel; 7],
    given: [Channel; 3],
    clocks: u64,
    busy_until: u64,
    outcome: (Fault, u32),
    interrupt_enable: u32,
    /// When the host's UART has sent all its bits, in clocks.
    sent_until: f64,
    /// When its receiver samples next, and the bits so far.
    receiving: Option<(f64, Vec<bool>)>,
    received: Vec<u8>,
}

impl Rig {
    /// A board that has just been reset.
    pub fn new(config: &Config, clock_hz: u32, seed: u32) -> Result<Self, Error> {
        let design = Design::from(&fpga::link::unit(config, clock_hz)?);
        let options = Options { optimise: true, waveform: None, seed };
        let mut simulator = Simulator::new(&design, &options)?;
        let pins = ["uart_rx", "uart_tx", "spi_sck", "spi_cs_n", "spi_mosi", "spi_miso"];
        let flags = ["link_write_done", "presented", "reset_core", "drained"];
        let (pins, flags) =
            (pins.map(|it| pin(&simulator, it)), flags.map(|it| pin(&simulator, it)));
        let channel = |(name, leaves): (&str, &[&str])| Channel::new(&simulator, name, leaves);
        let taken = [
            channel(("ar", &["addr"])),
            channel(("aw", &["addr"])),
            channel(("w", &["data"])),
            channel(("link_read_requests", &["address", "words"])),
            channel(("link_write_requests", &["address", "words"])),
            channel(("link_write_words", &["data", "strobes"])),
            channel(("presents", &["colour", "width", "height"])),
        ];
        let given = [
            channel(("r", &["data", "resp"])),
            channel(("b", &["resp"])),
            channel(("link_read_words", &["data", "last"])),
        ];
        let [rx, _, _, cs_n, ..] = pins;
        [rx, cs_n].into_iter().for_each(|pin| simulator.set(pin, 1));
        let mut model = Model::new(config.clone());
        model.write(0, &vec![NOISE; config.memory_bytes() as usize]).expect("it is all of memory");
        Ok(Self {
            events: Vec::new(),
            model,
            submission_clocks: 2000,
            baud_ratio: 1.0,
            clock_hz,
            simulator,
            random: SmallRng::seed_from_u64(seed.into()),
            pins,
            flags,
            taken,
            given,
            clocks: 0,
            busy_until: 0,
            outcome: (Fault::None, 0),
            interrupt_enable: 0,
            sent_until: 0.0,
            receiving: None,
            received: Vec::new(),
        })
    }

    /// The time on the board.
    pub fn now(&self) -> std::time::Duration {
        std::time::Duration::from_secs(self.clocks) / self.clock_hz
    }

    /// Whether the link is writing memory, which may take long with nothing on the line.
    pub fn is_storing(&self) -> bool {
        let [.., requests, words, _] = &self.taken;
        [requests, words].iter().any(|it| !it.items.is_empty() || self.simulator.is_high(it.valid))
    }

    /// Presses the board's reset button.
    pub fn reset(&mut self) {
        self.simulator.reset();
    }

    /// Runs for the time of one byte on the UART, which sends `byte` or nothing. Gives what came.
    pub fn uart(&mut self, byte: Option<u8>) -> Vec<u8> {
        let symbol = byte.map_or(u32::MAX, |byte| u32::from(byte) << 1 | 1 << (SYMBOL_BITS - 1));
        self.sent_until = self.sent_until.max(self.clocks as f64 - 1.0);
        for bit in 0..SYMBOL_BITS {
            self.simulator.set(self.pins[0], (symbol >> bit & 1).into());
            self.sent_until += self.bit_clocks();
            self.run((self.sent_until.ceil() as u64 - self.clocks) as usize);
        }
        mem::take(&mut self.received)
    }

    /// Selects the board on SPI at its top rate, and exchanges so many bits of `bytes`.
    pub fn spi(&mut self, bytes: &mut [u8], bits: usize) {
        let [_, _, sck, cs_n, mosi, miso] = self.pins;
        self.simulator.set(cs_n, 0);
        for bit in 0..bits {
            let byte = &mut bytes[bit / u8::BITS as usize];
            self.simulator.set(mosi, (*byte >> (u8::BITS - 1)).into());
            self.run(SPI_HALF_CLOCKS);
            *byte = *byte << 1 | self.simulator.get(miso) as u8;
            self.simulator.set(sck, 1);
            self.run(SPI_HALF_CLOCKS);
            self.simulator.set(sck, 0);
        }
        self.simulator.set(cs_n, 1);
        self.run(2 * SPI_HALF_CLOCKS);
    }

    fn bit_clocks(&self) -> f64 {
        f64::from(self.clock_hz) / (f64::from(BAUD) * self.baud_ratio)
    }

    fn run(&mut self, clocks: usize) {
        for _ in 0..clocks {
            self.listen();
            for channel in &mut self.taken {
                channel.take(&mut self.simulator, &mut self.random);
            }
            for channel in &mut self.given {
                channel.give(&mut self.simulator, &mut self.random);
            }
            self.simulator.settle();
            self.simulator.tick();
            assert!(!self.simulator.has_stopped(), "the link failed one of its checks");
            self.clocks += 1;
            self.serve_core();
            self.serve_memory();
        }
    }

    /// The receiver of the host's UART.
    fn listen(&mut self) {
        let (level, now) = (self.simulator.is_high(self.pins[1]), self.clocks as f64);
        let period = self.bit_clocks();
        match &mut self.receiving {
            None if !level => self.receiving = Some((now + period / 2.0 - 1.0, Vec::new())),
            Some((due, bits)) if now >= *due => {
                *due += period;
                bits.push(level);
                if bits.len() == SYMBOL_BITS as usize {
                    assert!(
                        !bits[0] && level,
                        "the link sent a byte without a start or a stop bit"
                    );
                    let data = &bits[1..bits.len() - 1];
                    self.received
                        .push(data.iter().rfold(0, |byte, &bit| byte << 1 | u8::from(bit)));
                    self.receiving = None;
                }
            }
            _ => {}
        }
    }

    fn serve_core(&mut self) {
        let [_, presented, reset_core, drained] = self.flags;
        let register = |address: u64| Register::ALL.get(address as usize / REGISTER_BYTES as usize);
        let response = |okay| if okay { Response::Okay } else { Response::SubordinateError } as u64;
        let is_busy = self.clocks < self.busy_until;
        let [reads, writes, values, .., presents] = &mut self.taken;
        if let Some(read) = reads.items.pop_front() {
            let value = register(read[0]).map(|register| match register {
                Register::Identity => IDENTITY,
                Register::Busy => is_busy.into(),
                Register::Fault => self.outcome.0 as u32,
                Register::FaultAddress => self.outcome.1,
                Register::InterruptEnable => self.interrupt_enable,
                _ => 0,
            });
            self.given[0]
                .items
                .push_back(vec![value.unwrap_or(0).into(), response(value.is_some())]);
        }
        if let (Some(write), Some(value)) = (writes.items.front(), values.items.front()) {
            let (register, value) = (register(write[0]), value[0] as u32);
            [writes, values].into_iter().for_each(|channel| drop(channel.items.pop_front()));
            let mut is_taken = true;
            match register {
                Some(Register::Submit) if !is_busy => {
                    self.events.push(Event::Submit(value));
                    self.busy_until = self.clocks.saturating_add(self.submission_clocks);
                    self.outcome = match self.model.submit(value).and_then(|it| self.model.wait(it))
                    {
                        Ok(()) => (Fault::None, 0),
                        Err(DeviceError::UnknownCommand { address }) => {
                            (Fault::UnknownCommand, address)
                        }
                        Err(DeviceError::NoScratch { address }) => (Fault::NoScratch, address),
                        Err(error) => panic!("{error}"),
                    };
                }
                Some(Register::InterruptEnable) => self.interrupt_enable = value & 1,
                _ => is_taken = false,
            }
            self.given[1].items.push_back(vec![response(is_taken)]);
        }

        let is_presented = !presents.items.is_empty() && self.random.gen_ratio(1, 100);
        self.simulator.set(presented, is_presented.into());
        if is_presented
            && let Some(&[colour, width, height]) = presents.items.pop_front().as_deref()
        {
            assert!(!is_busy, "the link presented a target while the core was busy");
            let [colour, width, height] = [colour, width, height].map(|it| it as u32);
            self.events.push(Event::Present(Target { colour, depth_stencil: 0, width, height }));
        }

        let is_drained = self.simulator.is_high(drained);
        if self.simulator.is_high(reset_core) {
            if !is_drained && self.random.gen_ratio(1, 100) {
                self.simulator.set(drained, 1);
                self.events.push(Event::Reset);
                (self.busy_until, self.outcome, self.interrupt_enable) = Default::default();
            }
        } else if is_drained {
            self.simulator.set(drained, 0);
        }
    }

    fn serve_memory(&mut self) {
        let addresses = |burst: &[u64]| {
            let (address, words) = (burst[0] as u32, burst[1] as u32);
            let is_whole = address.is_multiple_of(WORD_BYTES);
            assert!(is_whole && (1..=MAX_BURST_WORDS).contains(&words), "{burst:x?} is malformed");
            (0..words).map(move |word| (address + word * WORD_BYTES, word + 1 == words))
        };
        let load = |model: &mut Model, address| {
            let mut bytes = [0; WORD_BYTES as usize];
            model.read(address, &mut bytes).expect("the link stays in device memory");
            bytes
        };
        let [.., reads, writes, words, _] = &mut self.taken;
        if let Some(burst) = reads.items.pop_front() {
            for (address, last) in addresses(&burst) {
                let word = u64::from_le_bytes(load(&mut self.model, address));
                self.given[2].items.push_back(vec![word, last.into()]);
            }
        }
        let is_complete =
            writes.items.front().is_some_and(|it| it[1] as usize <= words.items.len());
        let is_done = is_complete && self.random.gen_ratio(1, 20);
        self.simulator.set(self.flags[0], is_done.into());
        if is_done && let Some(burst) = writes.items.pop_front() {
            for ((address, _), word) in
                addresses(&burst).zip(words.items.drain(..burst[1] as usize))
            {
                let (old, new) = (load(&mut self.model, address), word[0].to_le_bytes());
                let lane =
                    |lane: usize| if word[1] >> lane & 1 == 1 { new[lane] } else { old[lane] };
                let bytes: [u8; WORD_BYTES as usize] = std::array::from_fn(lane);
                self.model.write(address, &bytes).expect("it was just read");
            }
        }
    }
}
