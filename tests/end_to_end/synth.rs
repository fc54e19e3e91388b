//! `sinopia synth`. The flow's own tests take a small design to a bitstream.

use crate::support::Sandbox;

#[test]
fn a_unit_is_measured_in_another_family() {
    let sandbox = Sandbox::new();
    sandbox.sinopia("synth --unit registers --family xilinx --out kept").succeeds();
    let log = sandbox.read("kept/sinopia_registers.log");
    assert!(String::from_utf8_lossy(&log).contains("FDRE"));

    // What the folder holds already is not mapped again.
    sandbox.write("kept/sinopia_registers.log", "as it was left");
    let again = sandbox.command("synth --unit registers --family xilinx --out kept").output();
    assert!(String::from_utf8_lossy(&again.unwrap().stdout).contains(" LUT6, "));
    assert_eq!(sandbox.read("kept/sinopia_registers.log"), b"as it was left");
}

#[test]
fn bad_input_is_refused_before_any_work() {
    let sandbox = Sandbox::new();
    sandbox.write("file", "precious");
    sandbox.sinopia("synth --board de10").refuses(&["`de10`", "ulx3s-85f", "ulx3s-45f"]);
    sandbox.sinopia("synth --board ulx3s-45f --config huge").refuses(&["huge", "standard"]);
    sandbox.sinopia("synth --board ulx3s-45f --out file").refuses(&["cannot write file"]);
    assert_eq!(sandbox.files(), ["file"]);
}
