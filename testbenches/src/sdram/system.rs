//! The board's memory without the rest of the board: the controller, its pads, the chip and
//! scan-out, each on its own clock, behind a unit on the core's clock.

use fpga::sdram::{self, READ_ROOM, ULX3S_PART, WRITE_ROOM};
use fpga::video::scan_out::{self, PIXEL_ROOM};
use fpga::video::{Dot, Mode};
use rtl_gen::builder::Unit;

use super::port::{Crossing, pin};
use super::{Chip, Signals, Violation};
use crate::verilator::{Design, Error, Options, Pin, Simulator};

/// Where the frame buffers lie.
pub const FRAMES: u32 = 30 << 20;

const SDRAM_NS: u64 = 10;
const SDRAM_MHZ: u32 = 1000 / SDRAM_NS as u32;
const PIXEL_NS: u64 = 40;
/// The depth of the crossings for bursts.
const BURSTS: usize = 4;
/// The latency of a crossing in LUT RAM, and of one in block RAM.
const LUT_LATENCY: u64 = 3;
const BLOCK_LATENCY: u64 = LUT_LATENCY + 2;
const PINS: [&str; 10] =
    ["cke", "cs_n", "ras_n", "cas_n", "we_n", "ba", "a", "dqm", "dq", "drives"];
const DOT: [&str; 6] = ["colour_0", "colour_1", "colour_2", "is_visible", "hsync", "vsync"];

/// Why the system has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    /// The chip was misused.
    #[error(transparent)]
    Chip(#[from] Violation),
    /// A pixel came late.
    #[error("scan-out ran dry")]
    Underrun,
    /// A unit failed one of its checks.
    #[error("a check failed, which is named on standard error")]
    Check,
}

/// The controller and what is outside the FPGA.
struct Controller {
    unit: Simulator,
    pins: [Pin; PINS.len()],
    dq: Pin,
    chip: Chip,
    /// The data pins, and their pads' input register.
    data: [u16; 2],
}

impl Controller {
    /// The rising edge, for which the unit has settled.
    #[inline]
    fn tick(&mut self) -> Result<(), Fault> {
        let [cke, cs_n, ras_n, cas_n, we_n, ba, a, dqm, dq, drives] = self.pins;
        let (is_high, get) = (|pin| self.unit.is_high(pin), |pin| self.unit.get(pin));
        let pads = Signals {
            cke: is_high(cke),
            cs_n: is_high(cs_n),
            ras_n: is_high(ras_n),
            cas_n: is_high(cas_n),
            we_n: is_high(we_n),
            ba: get(ba) as u8,
            a: get(a) as u16,
            dqm: get(dqm) as u8,
            dq: is_high(drives).then_some(get(dq) as u16),
        };
        tick(&mut self.unit)?;
        self.data = [self.chip.clock(&pads)?, self.data[0]];
        self.unit.set(self.dq, self.data[1].into());
        Ok(())
    }
}

struct ScanOut {
    unit: Simulator,
    scans: Crossing<1>,
    pixels: Crossing<1>,
    dot: [Pin; DOT.len()],
    underrun: Pin,
    /// `wanted` and `shown` here, and on the core's clock if that has them.
    swap: Option<[(Pin, Pin); 2]>,
}

/// A clock is: set the inputs of [`near`](Self::near), [`settle`](Self::settle), look at its
/// outputs, [`tick`](Self::tick).
pub struct System {
    /// The unit on the core's clock.
    pub near: Simulator,
    controller: Controller,
    scan_out: Option<ScanOut>,
    accesses: Crossing<3>,
    writes: Crossing<2>,
    reads: Crossing<1>,
    core_ns: u64,
    /// The times of the core's latest edge and of the SDRAM's next.
    now: u64,
    next_edge: u64,
}

#[inline]
fn tick(unit: &mut Simulator) -> Result<(), Fault> {
    unit.tick();
    if unit.has_stopped() { Err(Fault::Check) } else { Ok(()) }
}

fn simulate(unit: &Unit) -> Result<Simulator, Error> {
    Simulator::new(&Design::from(unit), &Options { optimise: true, ..Options::default() })
}

impl System {
    /// A system just after its reset. `near` has the far side of `sdram::share`, and may have that
    /// of `present`. Scan-out, if there is a `mode`, starts when the chip is ready.
    pub fn new(near: &Unit, core_ns: u32, mode: Option<&Mode>) -> Result<Self, Error> {
        let (near, unit) = (simulate(near)?, simulate(&sdram::unit(&ULX3S_PART, SDRAM_MHZ)?)?);
        let scan_out = |mode| -> Result<_, Error> {
            let video = simulate(&scan_out::unit(mode, FRAMES)?)?;
            let [wanted, shown] = ["wanted", "shown"]
                .map(|name| near.pin(name).map(|other| (pin(&video, name), other)));
            Ok(ScanOut {
                scans: Crossing::new([&video, &unit], "scans", ["address"], BURSTS, LUT_LATENCY),
                pixels: Crossing::new(
                    [&unit, &video],
                    "pixels",
                    ["data"],
                    PIXEL_ROOM,
                    BLOCK_LATENCY,
                ),
                dot: DOT.map(|leaf| pin(&video, &format!("dot_{leaf}"))),
                underrun: pin(&video, "underrun"),
                swap: wanted.zip(shown).map(Into::into),
                unit: video,
            })
        };
        let (there, access) = ([&near, &unit], ["address", "more", "is_write"]);
        Ok(Self {
            scan_out: mode.map(scan_out).transpose()?,
            accesses: Crossing::new(there, "accesses", access, BURSTS, LUT_LATENCY),
            writes: Crossing::new(there, "writes", ["data", "strobes"], WRITE_ROOM, BLOCK_LATENCY),
            reads: Crossing::new([&unit, &near], "reads", ["data"], READ_ROOM, BLOCK_LATENCY),
            controller: Controller {
                pins: PINS.map(|name| pin(&unit, &format!("pins_{name}"))),
                dq: pin(&unit, "dq"),
                chip: Chip::new(SDRAM_MHZ),
                data: [0; 2],
                unit,
            },
            near,
            core_ns: core_ns.into(),
            now: 0,
            next_edge: 0,
        })
    }

    /// Starts again with a new chip.
    pub fn reset(&mut self) {
        self.near.reset();
        self.controller.unit.reset();
        self.controller.chip = Chip::new(SDRAM_MHZ);
        self.accesses.clear();
        self.writes.clear();
        self.reads.clear();
        if let Some(ScanOut { unit, scans, pixels, .. }) = &mut self.scan_out {
            unit.reset();
            scans.clear();
            pixels.clear();
        }
    }

    /// The chip.
    pub fn chip(&self) -> &Chip {
        &self.controller.chip
    }

    /// Runs the far side until the chip is ready.
    pub fn start(&mut self) -> Result<(), Fault> {
        while !self.chip().is_ready() {
            self.sdram_clock()?;
        }
        Ok(())
    }

    /// Lets the inputs of `near` reach its outputs.
    #[inline]
    pub fn settle(&mut self) {
        self.accesses.invite(&mut self.near);
        self.writes.invite(&mut self.near);
        self.reads.offer(&mut self.near);
        self.near.settle();
    }

    /// Ends a clock of the core, and runs the others up to then. `screen` gets each dot.
    #[inline]
    pub fn tick(&mut self, mut screen: impl FnMut(Dot)) -> Result<(), Fault> {
        self.accesses.push(&self.near);
        self.writes.push(&self.near);
        self.reads.pop(&self.near);
        tick(&mut self.near)?;
        self.now += self.core_ns;
        while self.next_edge <= self.now {
            self.sdram_clock()?;
            if self.next_edge.is_multiple_of(PIXEL_NS)
                && self.controller.chip.is_ready()
                && let Some(scan_out) = &mut self.scan_out
            {
                screen(scan_out.clock(&mut self.near)?);
            }
            self.next_edge += SDRAM_NS;
        }
        Ok(())
    }

    #[inline]
    fn sdram_clock(&mut self) -> Result<(), Fault> {
        let unit = &mut self.controller.unit;
        self.accesses.offer(unit);
        self.writes.offer(unit);
        self.reads.invite(unit);
        if let Some(ScanOut { scans, pixels, .. }) = &self.scan_out {
            scans.offer(unit);
            pixels.invite(unit);
        }
        unit.settle();
        self.accesses.pop(unit);
        self.writes.pop(unit);
        self.reads.push(unit);
        if let Some(ScanOut { scans, pixels, .. }) = &mut self.scan_out {
            scans.pop(unit);
            pixels.push(unit);
        }
        self.controller.tick()
    }
}

impl ScanOut {
    #[inline]
    fn clock(&mut self, near: &mut Simulator) -> Result<Dot, Fault> {
        if let Some([wanted, shown]) = self.swap {
            self.unit.set(wanted.0, near.get(wanted.1));
            near.set(shown.1, self.unit.get(shown.0));
        }
        self.scans.invite(&mut self.unit);
        self.pixels.offer(&mut self.unit);
        self.unit.settle();
        self.scans.push(&self.unit);
        self.pixels.pop(&self.unit);
        tick(&mut self.unit)?;
        if self.unit.is_high(self.underrun) {
            return Err(Fault::Underrun);
        }
        let [red, green, blue, is_visible, hsync, vsync] =
            self.dot.map(|pin| self.unit.get(pin) as u8);
        let [is_visible, hsync, vsync] = [is_visible != 0, hsync != 0, vsync != 0];
        Ok(Dot { colour: [red, green, blue], is_visible, hsync, vsync })
    }
}
