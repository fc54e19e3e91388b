//! The bench kit notices what it promises to notice.

use rtl_gen::builder::*;
use sinopia_testbenches::bench::{Bench, Stalls};
use sinopia_testbenches::verilator::{Design, Options, Simulator};

/// A unit with a fault for each value of `fault` but 0.
fn faulty() -> Result<Unit> {
    Unit::build("faulty", || {
        let (fault, time) = (input::<u8>("fault"), reg(uint(8)));
        time.increment();
        let valid = fault.ne(1) & (fault.ne(2) | time.bit(0));
        stream_out::<u8>("items", Stream::new(valid, fault.eq(3).select(time, 7)));
        check(fault.ne(4), "the fault is 4");
        stream_out::<u8>("echoes", stream_in::<u8>("answers"));
    })
}

fn run(fault: u8) {
    let mut bench = Bench::new(faulty(), Stalls::Random(1));
    bench.set::<u8>("fault", &fault);
    bench.hang_limit(500);
    bench.collect::<u8>("items", 500);
}

#[test]
#[should_panic = "`faulty` hangs; `items` gave 0"]
fn a_hang() {
    run(1);
}

#[test]
#[should_panic = "withdrew an item of `items`"]
fn a_withdrawn_item() {
    run(2);
}

#[test]
#[should_panic = "changed `items_data` while its item was waiting"]
fn a_changed_payload() {
    run(3);
}

#[test]
#[should_panic = "failed one of its checks"]
fn a_failed_check() {
    run(4);
}

#[test]
fn a_server_answers_in_order() {
    let (mut bench, mut served) = (Bench::new(faulty(), Stalls::Random(1)), 0_u8);
    bench.serve::<u8, u8>("items", "answers", move |item| {
        served = served.wrapping_add(1);
        vec![item, served]
    });
    assert_eq!(bench.collect::<u8>("echoes", 6), [7, 1, 7, 2, 7, 3]);
}

#[test]
fn broken_verilog_gives_one_line() {
    let mut design = Design::from(&faulty().unwrap());
    design.files[0].1 = design.files[0].1.replace("endmodule", "endmodul");
    let error = Simulator::new(&design, &Options::default()).err().unwrap().to_string();
    assert!(error.starts_with("verilator failed") && error.contains("sinopia_faulty.v"), "{error}");
    assert_eq!(error.lines().count(), 1);
}
