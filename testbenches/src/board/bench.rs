//! The Verilog around a board's top, which brings its pins to ports that a [`Simulator`] can reach.
//!
//! [`Simulator`]: crate::verilator::Simulator

use rtl_gen::builder::{Direction, Port, Unit, uint};

use super::gpu::Socket;
use crate::verilator::Design;

const PRIMITIVES: &str = include_str!("ecp5.v");

/// The ports that are not the top's own.
const PORTS: [(&str, Direction, u32); 6] = [
    ("pll_clocks", Direction::In, 4),
    ("pll_dividers", Direction::Out, 48),
    // The data pins as the SDRAM drives them, and as it finds them. The top bit says whether it
    // drives, and whether anything does.
    ("chip_dq", Direction::In, 17),
    ("found_dq", Direction::Out, 17),
    ("sdram_strobes", Direction::Out, 5),
    ("fast_pins", Direction::Out, 5),
];

const WIRING: &str = "\
    wire [15:0] sdram_dq = chip_dq[16] ? chip_dq[15:0] : 16'hzzzz;
    assign found_dq = {sdram_dq !== 16'hzzzz, sdram_dq};
    assign sdram_strobes = {sdram_we_n, sdram_cas_n, sdram_ras_n, sdram_cs_n, sdram_cke};
    assign fast_pins = {sdram_clk, tmds};";

pub fn port(name: &str, direction: Direction, bits: u32) -> Port {
    Port { name: name.into(), direction, format: uint(bits) }
}

/// Ports as Verilog declares them.
pub fn declare(ports: &[Port]) -> String {
    let declare = |Port { name, direction, format }: &Port| {
        let direction = if *direction == Direction::In { "input" } else { "output" };
        format!("{direction} wire [{}:0] {name}", format.bits - 1)
    };
    ports.iter().map(declare).collect::<Vec<_>>().join(",\n    ")
}

/// `top` with its primitives, and with `socket` where the core is.
pub fn design(top: &Unit, core: &Unit, socket: &Socket) -> Design {
    let own = PORTS.map(|(name, direction, bits)| port(name, direction, bits));
    let ports = [top.ports(), &own, &socket.ports()].concat();
    let pins = top.all_ports().into_iter().map(|port| port.name);
    let pins = pins.chain(top.pads().iter().map(|(name, _)| name.clone()));
    let connections: Vec<_> = pins.map(|name| format!(".{name}({name})")).collect();
    let bench = format!(
        "module bench (\n    input wire clock, reset,\n    {}\n);\n    {WIRING}\n    {} board ({});\nendmodule\n",
        declare(&ports),
        top.module(),
        connections.join(", "),
    );
    let of_core = core.files();
    let mut files = top.files();
    files.retain(|file| !of_core.contains(file));
    files.push(("socket.v".into(), socket.verilog(core)));
    files.push(("ecp5.v".into(), PRIMITIVES.into()));
    files.push(("bench.v".into(), bench));
    Design { top: "bench".into(), files, ports }
}
