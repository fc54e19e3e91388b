//! The small language that the hardware is written in. `docs/builder.md` is its manual.
//!
//! Import all of it, because the macros rely on that: `use crate::builder::*;`.

mod arithmetic;
mod assign;
mod block;
mod buffer;
mod bundle;
mod convert;
mod crossing;
mod domain;
mod error;
mod fold;
mod foreign;
mod graph;
mod memory;
mod names;
mod netlist;
mod pipeline;
mod port;
mod prune;
mod relay;
mod select;
mod state;
mod stream;
#[doc(hidden)]
pub mod support;
mod unit;
mod value;
mod verilog;

pub use arithmetic::{all, any, reduce, sum};
pub use assign::{When, check, pulse, reg, when, wire};
pub use bundle::{Bundle, Like, Operand, Wires, constant, fit, pack, unpack, zero};
pub use domain::Domain;
pub use error::{Error, Misuse, Result};
pub use foreign::{Foreign, Pad, inout_port};
pub use isa::field::{Field, Format, Number};
pub use memory::{Collision, Memory, block_ram, lut_ram, rom, rom_of};
pub use pipeline::Pipeline;
pub use port::{Instance, input, input_port, instance, output, output_port, stream_in, stream_out};
pub use rtl_macros::{Bundle, named};
pub use select::{first_of, first_set};
pub use state::{State, states};
pub use stream::{Sender, Stream, Turn, channel};
pub use unit::{Direction, Interface, Port, Unit};
pub use value::{BIT, Value, concat, lit, sint, uint, up_to};

#[doc(hidden)]
pub use crate::{bundle_members, name_binding};

#[cfg(doctest)]
#[doc = include_str!("../../../docs/builder.md")]
struct Manual;
