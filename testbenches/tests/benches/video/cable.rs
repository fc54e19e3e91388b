//! The TMDS encoder and the serialiser against the monitor, and the monitor against bad signals.

use std::collections::VecDeque;

use fpga::video::{Dot, Sweep, serialise, tmds};
use image::{Rgb, RgbImage};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use sinopia_testbenches::monitor::{Fault, Monitor};
use sinopia_testbenches::sdram::Port;
use sinopia_testbenches::verilator::{Design, Options, Pin, Simulator};

use super::TINY;

/// The encoder and the serialiser, with a queue between their clocks.
pub struct Cable {
    encoder: Simulator,
    dot: [Pin; 6],
    encoded: Port<3>,
    queue: VecDeque<[u64; 3]>,
    serialiser: Simulator,
    symbols: Port<3>,
    pairs: [Pin; 4],
}

impl Cable {
    pub fn new() -> Self {
        let options = Options { optimise: true, ..Options::default() };
        let [mut encoder, serialiser] = [tmds::unit(), serialise::unit()]
            .map(|unit| Simulator::new(&Design::from(&unit.unwrap()), &options).unwrap());
        let [encoded, symbols] = [&encoder, &serialiser]
            .map(|unit| Port::new(unit, "symbols", ["lanes_0", "lanes_1", "lanes_2"]));
        encoder.set(encoded.ready, 1);
        let dot = ["colour_0", "colour_1", "colour_2", "is_visible", "hsync", "vsync"]
            .map(|leaf| encoder.pin(&format!("dot_{leaf}")).unwrap());
        let pairs = [0, 1, 2, 3].map(|lane| serialiser.pin(&format!("pairs_{lane}")).unwrap());
        Self { encoder, dot, encoded, queue: VecDeque::new(), serialiser, symbols, pairs }
    }

    fn encode(&mut self, dot: Dot) -> [u64; 3] {
        let [red, green, blue] = dot.colour;
        let leaves = [red, green, blue, dot.is_visible.into(), dot.hsync.into(), dot.vsync.into()];
        self.dot.iter().zip(leaves).for_each(|(&pin, bits)| self.encoder.set(pin, bits.into()));
        self.encoder.settle();
        self.encoder.tick();
        self.encoded.moving(&self.encoder).expect("there are symbols in every clock")
    }

    /// The ten bits of each lane in a dot's time. Its symbols reach the serialiser `late` clocks in.
    fn send_late(&mut self, dot: Dot, late: usize) -> [u8; 10] {
        let (symbols, mut bits) = (self.encode(dot), [0; 10]);
        for clock in 0..5 {
            if clock == late {
                self.queue.push_back(symbols);
            }
            self.symbols.offer(&mut self.serialiser, self.queue.front());
            self.serialiser.settle();
            if self.symbols.moving(&self.serialiser).is_some() {
                self.queue.pop_front();
            }
            self.serialiser.tick();
            for lane in 0..4 {
                let pair = self.serialiser.get(self.pairs[lane]) as u8;
                bits[2 * clock] |= (pair & 1) << lane;
                bits[2 * clock + 1] |= (pair >> 1) << lane;
            }
        }
        assert!(self.queue.len() <= 3, "symbols pile up");
        bits
    }

    pub fn send(&mut self, dot: Dot) -> [u8; 10] {
        self.send_late(dot, 0)
    }
}

/// Runs of every level, then noise.
fn picture() -> RgbImage {
    let mut random = SmallRng::seed_from_u64(0);
    RgbImage::from_fn(TINY.across.visible, TINY.down.visible, |x, y| {
        let run = ((y * 256 + x) / 4) as u8;
        Rgb(if y < 4 { [run, !run, run.rotate_left(3)] } else { random.r#gen() })
    })
}

/// Two frames of the picture.
fn dots(across: Sweep, down: Sweep) -> Vec<Dot> {
    let picture = picture();
    let index = |sweep: Sweep, at: u32| at.wrapping_sub(sweep.sync + sweep.back_porch);
    let places = (0..down.total()).flat_map(|y| (0..across.total()).map(move |x| (x, y)));
    let frame = places.map(|(x, y)| {
        let pixel = picture.get_pixel_checked(index(across, x), index(down, y));
        let (hsync, vsync) = (x >= across.sync, y >= down.sync);
        Dot { colour: pixel.map_or([0; 3], |it| it.0), is_visible: pixel.is_some(), hsync, vsync }
    });
    frame.collect::<Vec<_>>().repeat(2)
}

fn bits(across: Sweep, down: Sweep) -> Vec<u8> {
    let mut cable = Cable::new();
    dots(across, down).into_iter().flat_map(|dot| cable.send(dot)).collect()
}

fn watch(bits: &[u8]) -> Result<Vec<RgbImage>, Fault> {
    let mut monitor = Monitor::for_mode(TINY);
    bits.iter().filter_map(|&lanes| monitor.bit(lanes).transpose()).collect()
}

#[test]
fn the_encoder_follows_the_flow_chart_of_dvi() {
    let (mut cable, mut counts) = (Cable::new(), [0; 3]);
    for dot in dots(TINY.across, TINY.down) {
        let symbols = cable.encode(dot);
        if !dot.is_visible {
            counts = [0; 3];
            continue;
        }
        for ((byte, count), symbol) in dot.colour.into_iter().rev().zip(&mut counts).zip(symbols) {
            let is_xnor = byte.count_ones() > 4 || byte.count_ones() == 4 && byte & 1 == 0;
            let bit =
                |q: u64, at: u32| (q >> (at - 1) ^ u64::from(byte >> at ^ u8::from(is_xnor))) & 1;
            let next = |q: u64, at: u32| q | bit(q, at) << at;
            let q = (1..8).fold(u64::from(byte & 1), next);
            let excess = 2 * q.count_ones() as i32 - 8;
            let inverts = if *count * excess == 0 { is_xnor } else { *count * excess > 0 };
            let expected = (if inverts { q ^ 0x2ff } else { q }) | u64::from(!is_xnor) << 8;
            assert_eq!(symbol, expected, "{byte:#x} at a disparity of {count}");
            *count += 2 * expected.count_ones() as i32 - 10;
        }
    }
}

#[test]
fn frames_arrive_whatever_the_phase_and_the_jitter_of_the_crossing() {
    for phase in 0..4 {
        let mut cable = Cable::new();
        // The jitter comes only once the monitor has locked.
        let dots = dots(TINY.across, TINY.down).into_iter().enumerate();
        let late = |index: usize| phase + usize::from(index > 2000 && index.is_multiple_of(3));
        let bits: Vec<_> =
            dots.flat_map(|(index, dot)| cable.send_late(dot, late(index))).collect();
        assert!(watch(&bits[3 * phase..]).unwrap() == [picture(), picture()], "phase {phase}");
    }
}

#[test]
fn the_monitor_finds_wrong_timing() {
    let longer = |sweep: Sweep| {
        [
            Sweep { sync: sweep.sync + 1, ..sweep },
            Sweep { back_porch: sweep.back_porch + 1, ..sweep },
            Sweep { front_porch: sweep.front_porch + 1, ..sweep },
        ]
    };
    let across = longer(TINY.across).map(|across| (across, TINY.down));
    for (across, down) in across.into_iter().chain(longer(TINY.down).map(|it| (TINY.across, it))) {
        assert!(
            matches!(watch(&bits(across, down)), Err(Fault::Timing(..))),
            "{across:?} {down:?}"
        );
    }
}

#[test]
fn the_monitor_finds_bad_clocks_symbols_and_balance() {
    let good = bits(TINY.across, TINY.down);
    let damaged = |from: usize, change: &dyn Fn(usize, u8) -> u8| {
        let mut bits = good.clone();
        bits[from..][..100].iter_mut().enumerate().for_each(|(at, it)| *it = change(at, *it));
        watch(&bits).unwrap_err()
    };
    let in_picture = 10 * (6 * TINY.across.total() as usize + 100);
    let starts_symbol = |&at: &usize| good[at] & 8 > good[at - 1] & 8;
    let in_picture = (in_picture..).find(starts_symbol).unwrap();
    assert_eq!(damaged(in_picture, &|_, lanes| lanes & !8), Fault::Clock);
    assert_eq!(damaged(in_picture, &|_, lanes| lanes | 2), Fault::Balance(1));
    let toggling = |at: usize, lanes: u8| lanes & !1 | at as u8 & 1;
    assert!(matches!(damaged(in_picture, &toggling), Fault::Symbols(_)));
}
