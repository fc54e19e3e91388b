//! What goes with the Verilog to those who build it into a system on a chip.

mod header;

use crate::{Config, reference};
use alloc::{format, string::String, vec, vec::Vec};

const HEADER: &str = "sinopia.h";
const REGISTERS: &str = "registers.md";

/// The names and texts of a FuseSoC core file, a C header and a register reference, for a core with
/// this configuration in the Verilog files of these names.
pub fn files(config: &Config, verilog: &[&str]) -> Vec<(String, String)> {
    vec![
        ("sinopia.core".into(), core_file(config, verilog)),
        (HEADER.into(), header::text(config)),
        (REGISTERS.into(), reference::registers(config)),
    ]
}

fn core_file(config: &Config, verilog: &[&str]) -> String {
    let (preset, version) = (config.name(), env!("CARGO_PKG_VERSION"));
    let (license, files) = (env!("CARGO_PKG_LICENSE"), verilog.join("\n      - "));
    format!(
        "\
CAPI=2:
# Written by `sinopia emit`. License: {license}.
name: sinopia:gpu:{preset}:{version}
description: A fixed-point OpenGL GPU with AXI4 memory and AXI4-Lite control

filesets:
  rtl:
    file_type: verilogSource-2005
    files:
      - {files}
  software:
    file_type: user
    files:
      - {HEADER}
      - {REGISTERS}

targets:
  default:
    filesets: [rtl, software]
    toplevel: sinopia
  lint:
    description: Checks the Verilog with Verilator
    filesets: [rtl]
    toplevel: sinopia
    flow: lint
    flow_options:
      tool: verilator
"
    )
}
