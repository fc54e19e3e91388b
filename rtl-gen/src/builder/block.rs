//! A [`Unit`] as a rust-hdl `Block`.
//!
//! rust-hdl gets the ports as atoms, and the body as a wrapper around the unit's own modules. Its
//! simulator does not run wrappers: simulate the Verilog.

use rust_hdl::core::ast::VerilogLiteral;
use rust_hdl::core::constraint::PinConstraint;
use rust_hdl::core::prelude::{Atom, AtomKind, Block, Logic, Probe, Verilog, Wrapper};
use rust_hdl::core::signal::get_signal_id;
use rust_hdl::core::synth::VCDValue;
use rust_hdl::core::type_descriptor::{TypeDescriptor, TypeKind};

use super::unit::{Direction, Port, Unit};
use super::value::BIT;

impl Unit {
    /// Its ports, after `clock` and `reset`.
    pub fn all_ports(&self) -> Vec<Port> {
        let shared = |name: &str| Port { name: name.into(), direction: Direction::In, format: BIT };
        ["clock", "reset"].map(shared).into_iter().chain(self.ports().to_vec()).collect()
    }
}

impl Logic for Unit {
    fn update(&mut self) {}

    /// Connects each port to the signal of the same name, so a struct with typed signals can
    /// also return this as its own body.
    fn hdl(&self) -> Verilog {
        let connect = |port: &Port| format!(".{0}({0})", port.name);
        let connections: Vec<_> = self.all_ports().iter().map(connect).collect();
        // A design may hold a unit twice, but each module only once.
        let guarded = |(file, text): (String, String)| {
            let guard = file.replace('.', "_").to_uppercase();
            format!("\n`ifndef {guard}\n`define {guard}\n{text}`endif\n")
        };
        Verilog::Wrapper(Wrapper {
            code: format!("{} wrapped_unit({});", self.module(), connections.join(", ")),
            cores: self.files().into_iter().map(guarded).collect(),
        })
    }
}

impl Block for Unit {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {}

    fn has_changed(&self) -> bool {
        false
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        probe.visit_start_scope(name, self);
        for port in self.all_ports() {
            probe.visit_atom(&port.name, &PortAtom { port: &port, id: get_signal_id() });
        }
        probe.visit_end_scope(name, self);
    }
}

struct PortAtom<'a> {
    port: &'a Port,
    id: usize,
}

impl Atom for PortAtom<'_> {
    fn bits(&self) -> usize {
        self.port.format.bits as usize
    }

    fn connected(&self) -> bool {
        true
    }

    fn changed(&self) -> bool {
        false
    }

    fn kind(&self) -> AtomKind {
        match self.port.direction {
            Direction::In => AtomKind::InputParameter,
            Direction::Out => AtomKind::OutputPassthrough,
        }
    }

    fn descriptor(&self) -> TypeDescriptor {
        let kind = if self.port.format.signed { TypeKind::Signed } else { TypeKind::Bits };
        TypeDescriptor { name: super::error::notation(self.port.format), kind: kind(self.bits()) }
    }

    fn vcd(&self) -> VCDValue {
        VCDValue::String("x".into())
    }

    fn id(&self) -> usize {
        self.id
    }

    fn verilog(&self) -> VerilogLiteral {
        false.into()
    }

    fn constraints(&self) -> Vec<PinConstraint> {
        Vec::new()
    }
}
