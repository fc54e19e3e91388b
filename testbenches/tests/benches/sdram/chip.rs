//! The chip's model stores data, and each of its checks fires at the datasheet's limit.

use sinopia_testbenches::sdram::{Chip, Rule, Signals};

const NOP: Signals = Signals { dqm: 0, ..Signals::IDLE };
const REFRESH: Signals = Signals { ras_n: false, cas_n: false, ..NOP };
const CLOSE_ALL: Signals = Signals { a: 1 << 10, ..close(0) };
/// CAS latency 3, and bursts of 4.
const MODE: Signals = mode(0x32);

const fn mode(a: u16) -> Signals {
    Signals { we_n: false, a, ..REFRESH }
}

const fn open(ba: u8, a: u16) -> Signals {
    Signals { ras_n: false, ba, a, ..NOP }
}

const fn close(ba: u8) -> Signals {
    Signals { ras_n: false, we_n: false, ba, ..NOP }
}

const fn read(ba: u8, a: u16) -> Signals {
    Signals { cas_n: false, ba, a, ..NOP }
}

const fn write(ba: u8, a: u16, dq: u16) -> Signals {
    Signals { we_n: false, dq: Some(dq), ..read(ba, a) }
}

const fn data(dq: u16, dqm: u8) -> Signals {
    Signals { dq: Some(dq), dqm, ..NOP }
}

/// Gives each command so many clocks after the one before, and returns the data pins' history.
fn play(chip: &mut Chip, commands: &[(u64, Signals)]) -> Result<Vec<u16>, Rule> {
    let mut seen = Vec::new();
    for &(clocks, command) in commands {
        let idle = if chip.is_ready() { NOP } else { Signals::IDLE };
        for signals in (1..clocks).map(|_| idle).chain([command]) {
            seen.push(chip.clock(&signals).map_err(|violation| violation.rule)?);
        }
    }
    Ok(seen)
}

fn start(refreshes: usize, mode: Signals) -> Vec<(u64, Signals)> {
    [&[(20_001, CLOSE_ALL)], &vec![(7, REFRESH); refreshes][..], &[(7, mode)]].concat()
}

fn started(mode: Signals) -> Chip {
    let mut chip = Chip::new(100);
    play(&mut chip, &start(8, mode)).unwrap();
    chip
}

fn after_start(commands: &[(u64, Signals)]) -> Option<Rule> {
    play(&mut started(MODE), commands).err()
}

/// Four beats from the WRITE on.
fn burst(first: (u64, Signals), rest: [(u16, u8); 3]) -> Vec<(u64, Signals)> {
    [first].into_iter().chain(rest.map(|(dq, dqm)| (1, data(dq, dqm)))).collect()
}

#[test]
fn each_least_time_is_enough_and_a_clock_less_is_not() {
    let opened = (2, open(1, 5));
    let written = [&[opened][..], &burst((2, write(1, 0, 0)), [(0, 0); 3])].concat();
    let cases = [
        (Rule::Mrd, vec![], 2, open(0, 0)),
        (Rule::Rcd, vec![opened], 2, read(1, 0)),
        (Rule::Rcd, vec![opened], 2, write(1, 0, 0)),
        (Rule::Rrd, vec![opened], 2, open(2, 0)),
        (Rule::Ras, vec![opened], 5, close(1)),
        (Rule::Ras, vec![opened], 5, CLOSE_ALL),
        (Rule::Rp, vec![opened, (9, close(1))], 2, open(1, 6)),
        (Rule::Rp, vec![opened, (9, CLOSE_ALL)], 2, REFRESH),
        (Rule::Rc, vec![opened, (5, close(1))], 2, open(1, 6)),
        (Rule::Wr, written, 2, close(1)),
        (Rule::Rfc, vec![(2, REFRESH)], 7, open(0, 0)),
        (Rule::Rfc, vec![(2, REFRESH)], 7, REFRESH),
        (Rule::Contention, vec![opened, (2, read(1, 0))], 8, write(1, 0, 0)),
    ];
    for (rule, before, clocks, command) in cases {
        let after = |clocks| after_start(&[&before[..], &[(clocks, command)]].concat());
        assert_eq!([after(clocks), after(clocks - 1)], [None, Some(rule)], "{command:?}");
    }
}

#[test]
fn initialisation_must_be_whole_and_in_order() {
    let from_power_up = |commands: &[(u64, Signals)]| play(&mut Chip::new(100), commands).err();
    assert_eq!(from_power_up(&[(20_000, CLOSE_ALL)]), Some(Rule::PowerUp));
    assert_eq!(from_power_up(&[(5, NOP)]), Some(Rule::PowerUp));
    assert_eq!(from_power_up(&[(20_001, REFRESH)]), Some(Rule::Initialisation));
    assert_eq!(from_power_up(&start(7, MODE)), Some(Rule::Initialisation));
    assert_eq!(from_power_up(&start(8, open(0, 0))), Some(Rule::Initialisation));
    assert_eq!(from_power_up(&start(8, read(0, 0))), Some(Rule::Initialisation));
    for reserved in [mode(0x12), mode(0x34), mode(0xb2), mode(0x432), Signals { ba: 1, ..MODE }] {
        assert_eq!(from_power_up(&start(8, reserved)), Some(Rule::Mode), "{reserved:x?}");
    }
    let mut fast = start(8, mode(0x22));
    fast[0].0 = 30_000;
    assert_eq!(play(&mut Chip::new(101), &fast).err(), Some(Rule::Mode));
}

#[test]
fn commands_out_of_place_are_found() {
    let opened = (2, open(0, 0));
    let cases = [
        (Rule::BankIsClosed, read(1, 0)),
        (Rule::BankIsOpen, open(0, 1)),
        (Rule::BankIsOpen, REFRESH),
        (Rule::BankIsOpen, MODE),
        (Rule::Undriven, Signals { dq: None, ..write(0, 0, 0) }),
        (Rule::Unmodelled, read(0, 1 << 10)),
        (Rule::Unmodelled, Signals { we_n: false, ..NOP }),
        (Rule::Unmodelled, Signals { cke: false, ..NOP }),
    ];
    for (rule, command) in cases {
        assert_eq!(after_start(&[opened, (9, command)]), Some(rule), "{command:?}");
    }
    assert_eq!(after_start(&[(2, Signals { cs_n: true, ..read(1, 0) })]), None);
}

#[test]
fn a_row_may_not_stay_open_or_go_without_refresh() {
    // Refreshes in advance leave time for a row to overstay.
    let early = vec![(7, REFRESH); 20];
    let open_for =
        |clocks| after_start(&[&early[..], &[(7, open(0, 0)), (clocks, close(0))]].concat());
    assert_eq!([open_for(10_000), open_for(10_001)], [None, Some(Rule::RasMax)]);
    let every = |clocks| after_start(&vec![(clocks, REFRESH); 100]);
    assert_eq!([every(781), every(790)], [None, Some(Rule::Ref)]);

    // All rows at once last for 64 ms from the first of them.
    let rest = |clocks: u64| {
        let mut chip = Chip::new(2);
        let all = vec![(2, REFRESH); 8192];
        play(&mut chip, &[start(8, MODE), all, vec![(clocks - 2 * 8191, REFRESH)]].concat()).err()
    };
    assert_eq!([rest(128_000), rest(128_001)], [None, Some(Rule::Ref)]);
}

#[test]
fn bursts_wrap_and_masks_act_after_their_latencies() {
    for (mode, latency) in [(MODE, 3), (mode(0x22), 2)] {
        let mut chip = started(mode);
        let whole = burst((2, write(3, 8, 0x1111)), [(0x2222, 0), (0x3333, 0), (0x4444, 0)]);
        let masked = burst((1, write(3, 10, 0xaaaa)), [(0xbbbb, 1), (0xcccc, 2), (0xdddd, 3)]);
        play(&mut chip, &[vec![(2, open(3, 77))], whole, masked].concat()).unwrap();
        let stored = [0x11cc, 0x2222, 0xaaaa, 0xbb44];
        let seen = play(&mut chip, &[(1, read(3, 8)), (8, NOP)]).unwrap();
        assert_eq!(seen[latency..][..4], stored);
        assert!(seen[latency - 1] != stored[0] && seen[latency + 4] != stored[3]);

        let mask = (latency as u64 - 1, Signals { dqm: 1, ..NOP });
        let seen = play(&mut chip, &[(1, read(3, 8)), mask, (8, NOP)]).unwrap();
        let differences: Vec<_> = (0..4).map(|beat| seen[latency + beat] ^ stored[beat]).collect();
        assert!(matches!(differences[..], [0, 1..=0xff, 0, 0]), "{differences:x?}");

        // Another row of the bank has other cells, and a precharge cuts a read short.
        let other = play(&mut chip, &[(1, close(3)), (2, open(3, 78)), (2, read(3, 8)), (8, NOP)]);
        assert!(!other.unwrap().contains(&stored[1]));
        let cut = [(1, close(3)), (2, open(3, 77)), (3, read(3, 8)), (2, close(3)), (8, NOP)];
        let seen = play(&mut chip, &cut).unwrap();
        assert!(seen.contains(&stored[1]) && !seen.contains(&stored[2]));
    }
}
