//! Wraps a unit so that it needs three pins, and every path starts and ends at a register.
//!
//! Inputs come from one shift register, and outputs go to registers that synthesis must keep. The
//! unit is mapped apart, so that none of this counts towards its area.

use rtl_gen::builder::{Direction, Unit};

/// The wrapper's name.
pub const MODULE: &str = "harness";
/// The name of the unit inside it.
pub const INSTANCE: &str = "measured";

/// The wrapper's Verilog.
pub fn verilog(unit: &Unit) -> String {
    // Bit 0 of the inputs is the reset, and bit 0 of the outputs is a spare.
    let (mut inputs, mut outputs) = (1, 1);
    let mut connections = String::new();
    for port in unit.ports() {
        let (bus, used) = match port.direction {
            Direction::In => ("inputs", &mut inputs),
            Direction::Out => ("results", &mut outputs),
        };
        connections += &format!(",\n        .{}({bus}[{used} +: {}])", port.name, port.format.bits);
        *used += port.format.bits;
    }
    format!(
        "module {MODULE} (input wire clock, input wire serial_in, output wire serial_out);
    reg [{inputs}:0] inputs;
    wire [{outputs}-1:0] results;
    (* keep *) reg [{outputs}-1:0] outputs;
    assign results[0] = inputs[{inputs}];
    assign serial_out = outputs[0];
    always @(posedge clock) begin
        inputs <= {{inputs[{inputs}-1:0], serial_in}};
        outputs <= results;
    end
    {} {INSTANCE} (
        .clock(clock),
        .reset(inputs[0]){connections}
    );
endmodule
",
        unit.module()
    )
}
