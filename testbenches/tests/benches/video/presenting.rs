//! Targets on their way through `present`, the SDRAM, scan-out and the cable to the monitor.

use std::collections::VecDeque;

use fpga::sdram::{Access, Scan, share};
use fpga::video::{Dot, Mode, STRIP_PIXELS, VGA, present, scan_out, serialise, tmds};
use image::{Rgb, RgbImage};
use isa::memory::row_bytes;
use isa::state::Target;
use isa::stream::{Burst, ReadWord, WriteWord};
use rand::Rng;
use rtl_gen::axi::{ReadData, Request, WriteData, Written};
use rtl_gen::builder::*;
use sinopia_testbenches::bench::{Bench, Stalls};
use sinopia_testbenches::monitor::{Monitor, at_scan_out_depth};
use sinopia_testbenches::sdram::{FRAMES, Port, System};

use super::TINY;
use super::cable::Cable;
use crate::sdram::traffic::{CORE_NS, Client, Traffic};

/// Where the target lies.
const COLOUR: u32 = 0x12_3440;

/// `present` and `share` together.
fn near_side(mode: &Mode) -> Result<Unit> {
    Unit::build("presenting", || {
        let share = instance(share::unit(&["present"]));
        let present = instance(present::unit(mode, FRAMES));
        for name in ["present_read_requests", "present_write_requests"] {
            share.stream_in::<Burst>(name, present.stream_out::<Burst>(name));
        }
        let (read, written, done) =
            ("present_read_words", "present_write_words", "present_write_done");
        present.stream_in::<ReadWord>(read, share.stream_out::<ReadWord>(read));
        share.stream_in::<WriteWord>(written, present.stream_out::<WriteWord>(written));
        present.input::<bool>(done, share.output::<bool>(done));

        present.stream_in::<Target>("targets", stream_in::<Target>("targets"));
        present.input::<bool>("shown", input::<bool>("shown"));
        ["busy", "wanted"]
            .into_iter()
            .for_each(|it| output::<bool>(it, present.output::<bool>(it)));
        share.input::<bool>("reset_core", lit(false));
        ["ar", "aw"]
            .into_iter()
            .for_each(|it| share.stream_in::<Request>(it, stream_in::<Request>(it)));
        share.stream_in::<WriteData>("w", stream_in::<WriteData>("w"));
        share.stream_in::<u64>("reads", stream_in::<u64>("reads"));
        stream_out::<ReadData>("r", share.stream_out::<ReadData>("r"));
        stream_out::<Written>("b", share.stream_out::<Written>("b"));
        stream_out::<Access>("accesses", share.stream_out::<Access>("accesses"));
        stream_out::<WriteWord>("writes", share.stream_out::<WriteWord>("writes"));
    })
}

struct Rig {
    mode: Mode,
    traffic: Traffic,
    cable: Cable,
    monitor: Monitor,
    frames: Vec<RgbImage>,
}

impl Rig {
    fn new(mode: Mode) -> Self {
        let system = System::new(&near_side(&mode).unwrap(), CORE_NS, Some(&mode)).unwrap();
        let core = Client::core(&system.near);
        let monitor = if mode == VGA { Monitor::new() } else { Monitor::for_mode(mode) };
        let traffic = Traffic::new(system, vec![core], 0);
        Self { mode, traffic, cable: Cable::new(), monitor, frames: Vec::new() }
    }

    fn step(&mut self) {
        assert!(self.frames.len() < 200, "it hangs");
        self.traffic.step_showing(|dot| {
            for lanes in self.cable.send(dot) {
                self.frames.extend(self.monitor.bit(lanes).unwrap());
            }
        });
    }

    /// Fills a target with noise, presents it, and returns what the screen is to show.
    fn present(&mut self, width: u32, height: u32) -> RgbImage {
        let (first, pitch) = (COLOUR / 8, row_bytes(width) / 8);
        for start in (first..first + pitch * height).step_by(32) {
            self.traffic.write(0, start..start + 32, true);
        }
        while !self.traffic.is_idle() {
            self.step();
        }
        let unit = &mut self.traffic.system.near;
        let targets = Port::new(unit, "targets", ["colour", "width", "height"]);
        let busy = unit.pin("busy").unwrap();
        targets.offer(unit, Some(&[COLOUR, width, height].map(u64::from)));
        self.step();
        targets.offer(&mut self.traffic.system.near, None);
        assert!(self.traffic.system.near.is_high(busy));
        while self.traffic.system.near.is_high(busy) {
            self.step();
        }

        let (across, down) = (self.mode.across.visible, self.mode.down.visible);
        let inside = |at: u32, screen: u32, size: u32| {
            at.checked_add_signed((size as i32 - screen as i32) / 2).filter(|&it| it < size)
        };
        RgbImage::from_fn(across, down, |x, y| {
            let (Some(x), Some(y)) = (inside(x, across, width), inside(y, down, height)) else {
                return Rgb([0; 3]);
            };
            let (word, _) = self.traffic.memory[&(first + (height - 1 - y) * pitch + x / 2)];
            let [red, green, blue, ..] = (word >> (x % 2 * 32)).to_le_bytes();
            Rgb(at_scan_out_depth([red, green, blue]))
        })
    }

    /// Runs for some frames, while the core takes all the bandwidth that it can.
    fn watch_under_load(&mut self, frames: usize) {
        let end = self.frames.len() + frames;
        while self.frames.len() < end {
            for is_write in [false, true] {
                if self.traffic.clients[0].open[usize::from(is_write)].len() < 4 {
                    let start =
                        ((8 + u32::from(is_write)) << 17) + self.traffic.random.gen_range(0..4096);
                    match is_write {
                        true if self.traffic.is_safe(true, &(start..start + 32)) => {
                            self.traffic.write(0, start..start + 32, true);
                        }
                        true => {}
                        false => self.traffic.read(0, start..start + 32),
                    }
                }
            }
            self.step();
        }
    }
}

#[test]
fn the_units_are_clean() {
    let units = [
        present::unit(&VGA, FRAMES),
        scan_out::unit(&VGA, FRAMES),
        tmds::unit(),
        serialise::unit(),
    ];
    units.into_iter().for_each(|unit| crate::lint::assert_clean(&unit.unwrap()));
    assert!(FRAMES + VGA.frames_bytes() <= fpga::sdram::BYTES);
}

/// Each target overwrites the one before as soon as `busy` falls.
#[test]
fn every_frame_is_one_whole_target_and_none_is_skipped() {
    let mut rig = Rig::new(TINY);
    rig.watch_under_load(1);
    let mut expected = vec![rig.frames[0].clone()];
    #[rustfmt::skip]
    let sizes = [
        (256, 12), (256, 12), (1, 1), (0, 5), (101, 7), (70, 0), (254, 10), (255, 11), (257, 13),
        (258, 14), (259, 3), (64, 41), (2048, 2), (2, 700), (256, 12),
    ];
    expected.extend(sizes.map(|(width, height)| rig.present(width, height)));
    rig.watch_under_load(3);
    rig.frames.dedup();
    assert_eq!(rig.frames.len(), expected.len());
    for (index, (frame, expected)) in rig.frames.iter().zip(&expected).enumerate().skip(1) {
        assert!(frame == expected, "{:?} arrives wrongly", sizes[index - 1]);
    }
}

#[test]
fn a_full_size_monitor_shows_the_test_card_and_then_the_target() {
    let mut rig = Rig::new(VGA);
    let expected = rig.present(645, 101);
    rig.watch_under_load(2);
    assert!(rig.frames[1] == expected);

    let card = &rig.frames[0];
    let bars =
        [7, 3, 6, 2, 5, 1, 4, 0].map(|bits: u8| [1, 2, 4].map(|bit| (bits & bit).min(1) * 255));
    for (x, y, &Rgb(pixel)) in card.enumerate_pixels() {
        let level = (x * 256 / 640) as u8;
        let expected = match (x, y) {
            (0 | 639, _) | (_, 0 | 479) => [255; 3],
            (_, ..240) => bars[x as usize / 80],
            (_, ..300) => [level, 0, 0],
            (_, ..360) => [0, level, 0],
            (_, ..420) => [0, 0, level],
            _ => [level; 3],
        };
        assert_eq!(pixel, expected, "at {x}, {y}");
    }
}

#[test]
fn a_late_pixel_is_flagged_and_the_next_frame_is_whole() {
    let mut bench = Bench::new(scan_out::unit(&TINY, 0), Stalls::None);
    bench.set::<bool>("wanted", &true);
    let frame = TINY.across.total() * TINY.down.total();
    let mut scans = VecDeque::new();
    let mut run = |bench: &mut Bench, silence: std::ops::Range<u32>| {
        let mut blues = Vec::new();
        for clock in 0..frame {
            scans.extend(bench.take::<Scan>("scans"));
            if !silence.contains(&clock) {
                let strips = scans.drain(..).map(|scan| (scan.address / 32 % 32) as u16);
                bench.feed::<u16>("pixels", strips.flat_map(|it| [it; STRIP_PIXELS as usize]));
            }
            bench.step();
            let dot = bench.get::<Dot>("dot");
            blues.extend(dot.is_visible.then_some(u32::from(dot.colour[2] >> 3)));
        }
        let is_whole = blues.into_iter().eq((0..256 * 12).map(|pixel| pixel / STRIP_PIXELS));
        (is_whole, bench.get::<bool>("underrun"))
    };
    run(&mut bench, 0..0);
    assert_eq!(run(&mut bench, 0..0), (true, false));
    assert_eq!(run(&mut bench, 2000..3000), (false, true));
    assert_eq!(run(&mut bench, 0..0), (true, true));
}
