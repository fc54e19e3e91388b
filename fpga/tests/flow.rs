//! The flow finds the hard blocks that the builder means, and times the result.

use std::collections::BTreeSet;
use std::path::Path;

use isa::config::Config;
use isa::field::{S, U};
use rtl_gen::builder::*;
use sinopia_fpga::bitstream::Design;
use sinopia_fpga::board::Board;
use sinopia_fpga::{Family, Options, Step, area, synthesize, unit};

#[named]
fn sample() -> Result<Unit> {
    Unit::build("sample", || {
        let [signed, unsigned] = [input::<S<18>>("left"), input::<U<18>>("right")];
        let narrow = unsigned.low(17);
        let products = [signed * narrow, unsigned * unsigned, signed * 255].register();
        let spread = (sum(products) * signed.low(1)).low(32).register();
        let numbers = stream_in::<u8>("numbers").fifo(16).map(|number| spread ^ number);
        stream_out::<u32>("results", numbers.block_fifo(512));
        let lanes = block_ram(512, uint(32), Collision::Garbage);
        lanes.write_lanes(unsigned.low(9), spread, &signed.low(4).flags());
        output::<u32>("word", lanes.read(unsigned.top(9)));
    })
}

#[test]
fn a_unit_is_mapped_to_hard_blocks_and_timed() {
    let mut steps = Vec::new();
    let report = synthesize(&sample().unwrap(), Options::default(), &mut |it| steps.push(it));
    let report = report.unwrap();
    assert!(steps.ends_with(&[Step::Synthesizing, Step::Routing]));
    assert_eq!((report.multipliers, report.block_rams), (2, 2));
    assert!((100..500).contains(&report.luts) && (100..300).contains(&report.flip_flops));
    let period = 1000.0 / report.fmax_mhz.unwrap();
    assert!((report.critical_path.last().unwrap().arrival_ns - period).abs() < 0.5);
}

#[test]
fn an_unknown_unit_is_named() {
    let error = unit("teapot", &Config::load("standard").unwrap()).unwrap_err();
    assert!(error.to_string().starts_with("there is no unit `teapot`: choose from"));
}

#[test]
fn other_families_get_hard_blocks_too() {
    for family in [Family::Xilinx, Family::Gowin] {
        let report = area(&sample().unwrap(), family, None, &mut |_| ()).unwrap();
        // In logic the products alone would take a thousand LUTs, and the RAMs 32,768 flip-flops.
        assert!(report.multipliers >= 2 && report.block_rams == 2, "{family}: {report}");
        assert!((20..500).contains(&report.luts), "{family}: {report}");
        assert!((20..300).contains(&report.flip_flops), "{family}: {report}");
    }
    let refusal = "altera".parse::<Family>().unwrap_err();
    assert_eq!(refusal, "there is no family \"altera\": choose from ecp5, xilinx, gowin");
}

/// Some of every kind of cell on the ULX3S's pins, with an oscillator of this frequency.
fn blinker(mhz: u32) -> Design {
    let mut design = Design::of(Board::named("ulx3s-45f").unwrap()).unwrap();
    design.top = Unit::build("blinker", || {
        let count = reg(uint(48)).named("count");
        count.set(count.wrapping_add(1));
        let product = (count.low(16) * count.top(16)).register();
        let words = block_ram(512, uint(32), Collision::Garbage);
        let nibbles = lut_ram(16, uint(4));
        words.write(count.low(9), product);
        let word = words.read(count.top(9)).register();
        when(count.bit(20), || nibbles.write(count.low(4), word.low(4)));
        // The packer feeds this flip-flop from the LUT that makes the chip's ones.
        let started = reg(BIT);
        started.set(true);
        let is_lit = started & nibbles.peek(word.top(4)).eq(3) & word.gt(77);
        output::<bool>("led", is_lit.register());
    })
    .unwrap();
    let pins = [("clock", "G2"), ("reset", "R1"), ("led", "B2")];
    let pins = pins.map(|(port, site)| format!("LOCATE COMP \"{port}\" SITE \"{site}\";\n"));
    design.constraints = format!("{}FREQUENCY PORT \"clock\" {mhz} MHZ;\n", pins.concat());
    design.clocks = vec![("core".into(), mhz.into())];
    design
}

#[test]
fn a_bitstream_is_written_only_if_its_clock_is_met() {
    let out = tempfile::tempdir().unwrap();
    let file = out.path().join("sinopia-ulx3s-45f-v3.1.bit");

    let missed = blinker(500).build(out.path(), &mut |_| ()).unwrap();
    assert!(missed.bitstream.is_none() && !file.exists());
    let text = missed.to_string();
    assert!(
        text.contains("needs 500.00: missed") && text.contains("critical path of the core clock"),
        "{text}"
    );

    let met = blinker(25).build(out.path(), &mut |_| ()).unwrap();
    assert_eq!(met.bitstream.as_ref(), Some(&file));
    assert_eq!((met.chip.luts, met.chip.multipliers, met.report.multipliers), (43_848, 72, 1));
    let names = ["count", "product", "word"];
    let path = &met.report.critical_path;
    assert!(path.iter().any(|hop| names.iter().any(|it| hop.signal.contains(it))), "{path:?}");
    let bytes = std::fs::read(file).unwrap();
    let holds = |part: &[u8]| bytes.windows(part.len()).any(|it| it == part);
    assert!(holds(b"LFE5U-45F-6CABGA381") && holds(&[0xff, 0xff, 0xbd, 0xb3]), "no preamble");
}

/// The settings of the chip that are not wires or LUTs, whichever sites have them.
fn settings(directory: &Path) -> BTreeSet<String> {
    let text = std::fs::read_to_string(directory.join("routed.config")).unwrap();
    let lines = text.lines().filter(|it| it.starts_with("enum: ") && !it.contains("SLICE"));
    lines
        .map(|line| line.replace(|it: char| it.is_ascii_digit(), "").replace("RIGHT", "LEFT"))
        .collect()
}

#[test]
fn our_placer_sets_the_chip_up_as_nextpnr_alone_does() {
    let [ours, alone] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let mut design = blinker(25);
    design.build(ours.path(), &mut |_| ()).unwrap();
    // The same die with transceivers, a chip that our placer does not know.
    design.chip = &["--um-45k", "--package", "CABGA381", "--speed", "6"];
    design.build(alone.path(), &mut |_| ()).unwrap();
    assert!(ours.path().join("placed.json").exists() && !alone.path().join("placed.json").exists());
    let [ours, alone] = [ours.path(), alone.path()].map(settings);
    assert!(ours.iter().any(|it| it.contains("CIB.J")), "no tie-offs in {ours:?}");
    let missing: Vec<_> = alone.difference(&ours).filter(|it| !it.contains("DCU")).collect();
    assert!(missing.is_empty(), "{missing:?}");
}

#[test]
fn a_clock_that_the_design_lacks_is_an_error() {
    let mut design = blinker(25);
    design.clocks[0].1 = 20.0;
    let error = design.build(tempfile::tempdir().unwrap().path(), &mut |_| ()).unwrap_err();
    assert!(error.to_string().ends_with("no core clock of 20.00 MHz"), "{error}");
}
