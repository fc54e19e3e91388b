//! The flow finds the hard blocks that the builder means, and times the result.

use isa::config::Config;
use isa::field::{S, U};
use rtl_gen::builder::*;
use sinopia_fpga::{Options, Step, synthesize, unit};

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
