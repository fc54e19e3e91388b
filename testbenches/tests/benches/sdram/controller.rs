//! `share` and the controller, at the board's clocks, against the chip's model.

use std::ops::Range;

use fpga::sdram::{self, ULX3S_PART, share};
use fpga::video::{Mode, Sweep, VGA};
use rand::Rng;
use sinopia_testbenches::sdram::System;

use super::traffic::{CORE_NS, Client, Traffic};

const CLIENTS: [&str; 2] = ["link", "present"];
const CORE: usize = 0;
const WORDS: u32 = sdram::BYTES / 8;
/// 640x480 with hardly any vertical blank, so that scan-out is at work from the start.
const BUSY: Mode = Mode { down: Sweep { back_porch: 1, ..VGA.down }, ..VGA };

fn traffic(core_ns: u32, mode: Option<&Mode>, seed: u64) -> Traffic {
    let system = System::new(&share::unit(&CLIENTS).unwrap(), core_ns, mode).unwrap();
    let named = CLIENTS.map(|name| Client::named(&system.near, name));
    let clients = [Client::core(&system.near)].into_iter().chain(named).collect();
    Traffic::new(system, clients, seed)
}

/// The share of the chip's clocks that moved data during `work`, in per cent.
fn use_of_clocks(traffic: &mut Traffic, work: impl FnOnce(&mut Traffic)) -> f64 {
    let counts = |it: &Traffic| [it.system.chip().data_clocks(), it.system.chip().clocks()];
    let before = counts(traffic);
    work(traffic);
    traffic.finish();
    let after = counts(traffic);
    100.0 * (after[0] - before[0]) as f64 / (after[1] - before[1]) as f64
}

/// Has the core ask for a burst once it has fewer than `ahead` of that direction under way.
fn ask(traffic: &mut Traffic, is_write: bool, words: Range<u32>, ahead: usize) {
    while traffic.clients[CORE].open[usize::from(is_write)].len() >= ahead {
        traffic.step();
    }
    if is_write { traffic.write(CORE, words, true) } else { traffic.read(CORE, words) }
}

#[test]
fn the_units_are_clean() {
    crate::lint::assert_clean(&sdram::unit(&ULX3S_PART, 100).unwrap());
    crate::lint::assert_clean(&share::unit(&CLIENTS).unwrap());
}

#[test]
#[should_panic(expected = "too slow for 250 MHz")]
fn a_part_that_cannot_keep_up_is_refused() {
    sdram::unit(&ULX3S_PART, 250).unwrap();
}

#[test]
fn random_bursts_read_what_was_written_while_scan_out_is_fed() {
    for (seed, core_ns) in [(1, CORE_NS), (2, 16)] {
        let mut traffic = traffic(core_ns, Some(&BUSY), seed);
        // Few places, so that rows hit and clash, and one at the chip's end.
        let mut places = [(); 12].map(|()| traffic.random.gen_range(0..WORDS - 200));
        places[0] = WORDS - 200;
        for _ in 0..100_000 {
            let random = &mut traffic.random;
            let (client, is_write) = (random.gen_range(0..3), random.gen_bool(0.5));
            if random.gen_ratio(1, 200) {
                traffic.clients[client].stall_chance = [0.0, 0.0, 0.3, 0.9][random.gen_range(0..4)];
            }
            let start = places[random.gen_range(0..places.len())] + random.gen_range(0..=168);
            let longest = [1, 2, 4, 32][random.gen_range(0..4)];
            let words = start..start + random.gen_range(1..=longest);
            let is_whole = random.gen_bool(0.5);
            let has_room = traffic.clients[client].open[usize::from(is_write)].len() < 6;
            match (has_room && traffic.is_safe(is_write, &words), is_write) {
                (true, true) => traffic.write(client, words, is_whole),
                (true, false) => traffic.read(client, words),
                (false, _) => {}
            }
            traffic.step();
        }
        traffic.finish();
        assert!(traffic.bytes_checked > 40_000, "{}", traffic.bytes_checked);
    }
}

#[test]
fn no_two_addresses_share_a_cell() {
    let mut traffic = traffic(CORE_NS, None, 0);
    let bits = || (0..=WORDS.ilog2()).map(|bit| (1 << bit) % WORDS);
    let words: Vec<u32> =
        bits().flat_map(|a| bits().filter(move |&b| b <= a).map(move |b| a | b)).collect();
    let words: std::collections::BTreeSet<_> = words.into_iter().collect();
    for is_write in [true, false] {
        words.iter().for_each(|&word| ask(&mut traffic, is_write, word..word + 1, 16));
        traffic.finish();
    }
    assert_eq!(traffic.bytes_checked, 8 * words.len() as u64);
}

#[test]
fn a_read_that_follows_a_response_at_once_sees_the_write() {
    let mut traffic = traffic(CORE_NS, Some(&BUSY), 0);
    for turn in 0..90 {
        let (start, length) = (turn * 1000, 1 + turn % 32);
        traffic.write(turn as usize % 3, start..start + length, true);
        traffic.finish();
        traffic.read(turn as usize / 3 % 3, start + length - 1..start + length);
    }
    traffic.finish();
    assert_eq!(traffic.bytes_checked, 90 * 8);
}

#[test]
fn a_stalled_client_loses_nothing_and_does_not_starve_scan_out() {
    let mut traffic = traffic(CORE_NS, Some(&BUSY), 0);
    let bursts = || (0..16).map(|burst| burst * 32..burst * 32 + 32);
    bursts().for_each(|words| traffic.write(CORE, words, true));
    traffic.finish();
    bursts().for_each(|words| traffic.read(CORE, words));
    traffic.write(CORE, 1000..1032, true);
    (0..10).for_each(|_| traffic.step());
    traffic.clients[CORE].stall_chance = 1.0;
    let before = traffic.system.chip().data_clocks();
    (0..20_000).for_each(|_| traffic.step());
    assert!(traffic.system.chip().data_clocks() - before > 4 * 640, "scan-out has stopped");
    traffic.clients[CORE].stall_chance = 0.0;
    traffic.finish();
    assert_eq!(traffic.bytes_checked, 16 * 32 * 8);
}

#[test]
fn a_core_that_is_reset_within_its_bursts_leaves_nothing_behind() {
    let mut traffic = traffic(CORE_NS, None, 0);
    let [reset, drained] = ["reset_core", "drained"].map(|it| traffic.system.near.pin(it).unwrap());
    for clocks in (1..120).step_by(7) {
        traffic.write(1, 0..32, true);
        traffic.finish();
        (0..4).for_each(|burst| traffic.read(CORE, burst * 32 + 500..burst * 32 + 532));
        traffic.write(CORE, 0..32, true);
        let written = traffic.memory.clone();
        (0..clocks).for_each(|_| traffic.step());
        let is_written = traffic.clients[CORE].open[1].is_empty();
        traffic.clients[CORE].forget();
        traffic.clients[CORE].stall_chance = 1.0;
        traffic.system.near.set(reset, 1);
        let waited = (0..1000).find(|&waited| {
            traffic.step();
            waited >= 16 && traffic.system.near.is_high(drained)
        });
        assert!(waited.is_some(), "it never drains");
        traffic.system.near.set(reset, 0);
        (0..2).for_each(|_| traffic.step());
        traffic.clients[CORE].stall_chance = 0.0;
        // A stray word or response would now be taken for one of these.
        traffic.memory = if is_written { written } else { Default::default() };
        traffic.write(CORE, 32..40, true);
        traffic.finish();
        traffic.read(CORE, 8..40);
        traffic.finish();
    }
    assert!(traffic.bytes_checked > 17 * 8 * 8);
}

/// The lines of a row of tiles at 640x480, in the order of `tile::transfer`.
fn tile_lines(side: u32, layers: u32, tile_row: u32) -> Vec<Range<u32>> {
    let (pitch, words) = (640 / 2, side / 2);
    let lines = (0..256 / side).flat_map(|tile| (0..side).map(move |row| (tile, row)));
    let starts = lines.flat_map(|(tile, row)| {
        (0..layers).map(move |layer| (layer * 480 + tile_row * side + row) * pitch + tile * words)
    });
    starts.map(|start| start..start + words).collect()
}

#[test]
fn tile_bursts_use_four_fifths_of_the_clocks() {
    for (side, layers, mode) in [(32, 2, None), (32, 1, None), (64, 2, None), (32, 2, Some(&BUSY))]
    {
        let mut traffic = traffic(if side == 32 { 16 } else { CORE_NS }, mode, 0);
        let [these, next] = [1, 2].map(|row| tile_lines(side, layers, row));
        let mut measure = |stores: &[Range<u32>], loads: &[Range<u32>]| {
            use_of_clocks(&mut traffic, |traffic| {
                for line in 0..these.len() {
                    stores.get(line).into_iter().for_each(|it| ask(traffic, true, it.clone(), 3));
                    loads.get(line).into_iter().for_each(|it| ask(traffic, false, it.clone(), 5));
                }
            })
        };
        let used = [measure(&these, &[]), measure(&[], &these), measure(&next, &these)];
        println!("{side} pixels, {layers} layers, scan-out {}: {used:.1?}", mode.is_some());
        assert!(used.iter().all(|&it| it >= 80.0), "stores, loads and both use {used:.1?}%");
        assert_eq!(traffic.bytes_checked, 2 * 4 * 256 * u64::from(side * layers));
    }
}

#[test]
fn short_reads_follow_each_other_closely() {
    let mut traffic = traffic(CORE_NS, None, 0);
    let mut measure = |length: u32, range: u32| {
        use_of_clocks(&mut traffic, |traffic| {
            for _ in 0..4000 / length {
                let start = traffic.random.gen_range(0..range / length) * length;
                ask(traffic, false, start..start + length, 16);
            }
        })
    };
    let used = [measure(1, 512), measure(2, 512), measure(8, WORDS), measure(1, WORDS)];
    println!("{used:.1?}");
    let least = [95.0, 95.0, 90.0, 50.0];
    assert!(used.iter().zip(least).all(|(&used, least)| used >= least), "{used:.1?}");
}
