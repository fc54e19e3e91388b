//! A whole board in Verilator, from pin to pin.
//!
//! All of the top's Verilog runs, with stand-ins for the vendor's primitives alone. On its pins are
//! a [`Chip`] that checks the SDRAM's timings, a [`Monitor`], and the host's UART and SPI.

mod bench;
mod gpu;
mod pll;
mod terminal;
mod uart;
mod wire;

use std::num::NonZero;
use std::time::Duration;

use fpga::board::{Board, Leds};
use gpu::{Gpu, Socket};
use image::RgbImage;
use isa::field::Field;
use link::protocol::BAUD;
use pll::Moment;
pub use terminal::Terminal;
use uart::Uart;
pub use wire::Tally;
use wire::Wire;

use crate::monitor::{self, Monitor};
use crate::sdram::{Chip, Signals, Violation};
use crate::verilator::{Design, Error, Options, Pin, Simulator};

type Picoseconds = u64;

const SECOND: Picoseconds = 1_000_000_000_000;
/// Longer than the PLL takes to lock, and than a reset takes to reach every domain.
const SETTLING: Duration = Duration::from_micros(4);
/// The core's clocks in half a period of SPI at its top rate.
const SPI_HALF_CLOCKS: u32 = 4;
/// The bit above the data in the bench's `chip_dq` and `found_dq`.
const DRIVEN: u64 = 1 << u16::BITS;
/// The bit above the TMDS lanes in its `fast_pins`.
const SDRAM_CLOCK: u64 = 1 << 4;
/// That of FNV-1a.
const HASH_PRIME: u64 = 0x100_0000_01b3;

/// How to simulate a board.
#[derive(Clone, Copy, Debug, Default)]
pub struct Setup {
    /// Damage or drop one of so many bytes of the link, in each direction.
    pub damage: Option<NonZero<u32>>,
    /// Decides which, and what registers and RAMs hold at power-up.
    pub seed: u32,
    /// Compute every clock of the core, even those that cannot change it. This changes no pin.
    pub is_restless: bool,
}

/// What a board did that it never may.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    /// It broke a rule of the SDRAM.
    #[error(transparent)]
    Sdram(#[from] Violation),
    /// A monitor would not accept its signal.
    #[error(transparent)]
    Video(#[from] monitor::Fault),
    /// Its LED for an underrun is lit.
    #[error("scan-out ran dry")]
    Underrun,
    /// The Verilog has said which on standard error.
    #[error("the Verilog failed one of its own checks")]
    Check,
}

/// Declares the bench's ports that are used, and finds them.
macro_rules! pins {
    ($($name:ident)*) => {
        struct Pins {
            $($name: Pin,)*
        }

        impl Pins {
            fn of(bench: &Simulator) -> Self {
                Self { $($name: pin(bench, stringify!($name)),)* }
            }
        }
    };
}
pins! {
    reset pll_clocks pll_dividers fast_pins leds uart_rx uart_tx spi_sck spi_cs_n spi_mosi spi_miso
    sdram_strobes sdram_ba sdram_a sdram_dqm chip_dq found_dq
}

fn pin(bench: &Simulator, name: &str) -> Pin {
    bench.pin(name).unwrap_or_else(|| panic!("the board has no pin {name}"))
}

/// A board with power.
pub struct SimulatedBoard {
    board: Board,
    bench: Simulator,
    pins: Pins,
    gpu: Gpu,
    moments: Vec<Moment>,
    next_moment: usize,
    now: Picoseconds,
    /// They are absent while the clocks are unsteady or a reset is on its way.
    attached: Option<(Chip, Monitor)>,
    sdram_clock: bool,
    fingerprint: u64,
    uart: Uart,
    /// To the board, and from it.
    wires: [Wire; 2],
    shown: Option<RgbImage>,
    pictures: Vec<RgbImage>,
}

impl SimulatedBoard {
    /// Compiles the board unless that is cached, and runs it until its PLL has locked.
    pub fn new(board: &Board, setup: Setup) -> Result<Self, Error> {
        let (top, core) = (board.top()?, rtl_gen::top::unit(&board.config())?);
        let socket = Socket::of(&core);
        let options = Options { optimise: true, waveform: None, seed: setup.seed };
        let mut bench = Simulator::new(&bench::design(&top, &core, &socket), &options)?;
        let core = Simulator::new(&Design::from(&core), &options)?;
        let pins = Pins::of(&bench);
        bench.set(pins.spi_cs_n, 1);
        let mut simulated = Self {
            board: board.clone(),
            gpu: Gpu::new(core, &socket, &bench, !setup.is_restless),
            moments: pll::moments(board, bench.get(pins.pll_dividers)),
            bench,
            pins,
            next_moment: 0,
            now: 0,
            attached: None,
            sdram_clock: false,
            fingerprint: 0,
            uart: Uart::new(BAUD),
            wires: [0, 1].map(|way| Wire::new(setup.damage, 2 * u64::from(setup.seed) + way)),
            shown: None,
            pictures: Vec::new(),
        };
        simulated.attach();
        Ok(simulated)
    }

    /// Presses the reset button and lets it go. The SDRAM must then be set up anew.
    pub fn press_reset(&mut self) {
        self.bench.set(self.pins.reset, 1);
        self.attach();
        self.bench.set(self.pins.reset, 0);
    }

    /// Waits until the board is in reset, and gives it a new SDRAM and a new monitor.
    fn attach(&mut self) {
        self.attached = None;
        self.advance(SETTLING).expect("nothing is attached that could find a fault");
        let [_, sdram, ..] = self.board.clocks();
        self.attached = Some((Chip::new(sdram.hz() / 1_000_000), Monitor::new()));
    }

    /// The time since it got power.
    pub fn now(&self) -> Duration {
        Duration::from_nanos(self.now / 1000)
    }

    /// Its LEDs.
    pub fn leds(&self) -> Leds {
        Leds::unpack(&self.bench.get(self.pins.leds).to_le_bytes())
    }

    /// What the link has carried to the board, and from it.
    pub fn tallies(&self) -> [Tally; 2] {
        self.wires.each_ref().map(|wire| wire.tally)
    }

    /// The clocks of the core that had to be computed.
    pub fn core_clocks_computed(&self) -> u64 {
        self.gpu.clocks_computed
    }

    /// A hash of the SDRAM's commands, addresses and data in every clock so far.
    pub fn fingerprint(&self) -> u64 {
        self.fingerprint
    }

    /// The monitor's frames since the last call, without those that repeat the one before.
    pub fn take_pictures(&mut self) -> Vec<RgbImage> {
        std::mem::take(&mut self.pictures)
    }

    /// Queues bytes for the host's UART to send, and returns those that it has received.
    pub fn exchange_uart(&mut self, bytes: &[u8]) -> Vec<u8> {
        let [to_board, from_board] = &mut self.wires;
        self.uart.outgoing.extend(bytes.iter().filter_map(|&byte| to_board.carry(byte)));
        self.uart.incoming.drain(..).filter_map(|byte| from_board.carry(byte)).collect()
    }

    /// Selects the board on SPI, at its top rate, and replaces each byte with the one that came as
    /// it went. SPI has no gaps, so a byte that is lost arrives as all ones.
    pub fn exchange_spi(&mut self, bytes: &mut [u8]) -> Result<(), Fault> {
        let half = SPI_HALF_CLOCKS * 1_000_000 / (self.board.clocks()[0].hz() / 1000);
        let half = Duration::from_nanos(half.into());
        self.bench.set(self.pins.spi_cs_n, 0);
        for byte in bytes {
            let mut shifting = self.wires[0].carry(*byte).unwrap_or(u8::MAX);
            for _ in 0..u8::BITS {
                self.bench.set(self.pins.spi_mosi, (shifting >> (u8::BITS - 1)).into());
                self.advance(half)?;
                shifting = shifting << 1 | self.bench.get(self.pins.spi_miso) as u8;
                self.bench.set(self.pins.spi_sck, 1);
                self.advance(half)?;
                self.bench.set(self.pins.spi_sck, 0);
            }
            *byte = self.wires[1].carry(shifting).unwrap_or(u8::MAX);
        }
        self.bench.set(self.pins.spi_cs_n, 1);
        self.run(2 * half)
    }

    /// Lets time pass.
    pub fn run(&mut self, time: Duration) -> Result<(), Fault> {
        self.advance(time)?;
        if self.bench.has_stopped() || self.gpu.has_stopped() {
            return Err(Fault::Check);
        }
        if self.leds().underrun { Err(Fault::Underrun) } else { Ok(()) }
    }

    fn advance(&mut self, time: Duration) -> Result<(), Fault> {
        let end = self.now + 1000 * time.as_nanos() as u64;
        while self.now < end {
            let moment = self.moments[self.next_moment];
            self.next_moment += 1;
            if self.next_moment == self.moments.len() {
                self.next_moment = 0;
            }
            self.now += moment.after;
            if moment.core_rises {
                let level = self.uart.exchange(self.now, self.bench.is_high(self.pins.uart_tx));
                self.bench.set(self.pins.uart_rx, level.into());
                self.gpu.clock(&mut self.bench);
            }
            self.bench.set(self.pins.pll_clocks, moment.clocks.into());
            if moment.oscillator {
                self.bench.tick()
            } else {
                self.bench.settle()
            }

            let fast_pins = self.bench.get(self.pins.fast_pins);
            if self.sdram_clock != (fast_pins & SDRAM_CLOCK != 0) {
                self.sdram_clock ^= true;
                self.clock_sdram()?;
            }
            if let (true, Some((_, monitor))) = (moment.starts_bit, &mut self.attached)
                && let Some(picture) = monitor.bit((fast_pins & !SDRAM_CLOCK) as u8)?
                && self.shown.as_ref() != Some(&picture)
            {
                self.pictures.push(self.shown.insert(picture).clone());
            }
        }
        Ok(())
    }

    /// An edge on the chip's clock pin. It drives its data while that is high.
    #[inline]
    fn clock_sdram(&mut self) -> Result<(), Violation> {
        let Self { bench, pins, sdram_clock: true, attached: Some((chip, _)), .. } = self else {
            self.bench.set(self.pins.chip_dq, 0);
            return Ok(());
        };
        let (strobes, found) = (bench.get(pins.sdram_strobes), bench.get(pins.found_dq));
        let [cke, cs_n, ras_n, cas_n, we_n] = [0, 1, 2, 3, 4].map(|bit| strobes >> bit & 1 == 1);
        let (ba, dqm) = (bench.get(pins.sdram_ba) as u8, bench.get(pins.sdram_dqm) as u8);
        let (a, dq) =
            (bench.get(pins.sdram_a) as u16, (found & DRIVEN != 0).then_some(found as u16));
        let data = chip.clock(&Signals { cke, cs_n, ras_n, cas_n, we_n, ba, a, dqm, dq })?;
        let seen = [strobes, a.into(), dq.unwrap_or(data).into()];
        let mix = |hash: u64, bits: u64| (hash ^ bits).wrapping_mul(HASH_PRIME);
        self.fingerprint = seen.into_iter().fold(self.fingerprint, mix);
        if dq.is_none() {
            bench.set(pins.chip_dq, DRIVEN | u64::from(data));
        }
        Ok(())
    }
}
