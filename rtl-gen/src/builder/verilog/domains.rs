//! The Verilog of clock domains and of foreign modules.

use super::{Writer, clocked, indent, range};
use crate::builder::domain::{Domain, RESET_STAGES};
use crate::builder::foreign::{Connection, Placement};
use crate::builder::graph::{Id, Op};

impl Writer<'_> {
    /// Writes each domain's reset synchroniser. `kept` is what became of the netlist's.
    pub(super) fn declare_domains(&mut self, kept: &[Id]) {
        for (id, node) in self.graph.nodes.iter().enumerate() {
            if let (Op::Input, Some((name, _))) = (&node.op, &node.label) {
                // Only the unit's own clock and reset are inputs without being among its ports.
                self.names.entry(id).or_insert_with(|| name.clone());
            }
        }
        for domain in &self.netlist.domains.declared {
            let [clock, request] = domain.inputs.map(|old| {
                let place = self.netlist.kept.iter().position(|&it| it == old);
                self.operand(kept[place.expect("a domain keeps its inputs")])
            });
            let [stages, reset] =
                ["resets", "reset"].map(|it| self.scope.claim(&format!("{}_{it}", domain.name)));
            let (width, last) = (range(RESET_STAGES), RESET_STAGES - 1);
            self.declarations.push(format!("reg {width}{stages} = {{{RESET_STAGES}{{1'b1}}}};"));
            self.declarations.push(format!("wire {reset} = {stages}[{last}];"));
            let shift = format!("{stages} <= {{{stages}[{}:0], {request}}};", last - 1);
            self.blocks.push(clocked(&clock, &[shift]));
            self.domains.push((clock, reset, false));
        }
    }

    pub(super) fn clock(&mut self, domain: Domain) -> String {
        self.uses_clock |= domain.index().is_none();
        domain.index().map_or("clock".into(), |index| self.domains[index].0.clone())
    }

    pub(super) fn reset(&mut self, domain: Domain) -> String {
        let Some(index) = domain.index() else {
            self.uses_reset = true;
            return "reset".into();
        };
        self.domains[index].2 = true;
        self.domains[index].1.clone()
    }

    pub(super) fn foreign(&mut self, id: Id, placement: &Placement) {
        let graph = self.graph;
        let mut connections = Vec::new();
        for (at, (port, connection)) in placement.ports.iter().enumerate() {
            let is_it = |it: Id| graph[it].op == Op::Output(at) && graph[it].operands[0] == id;
            let signal = match connection {
                Connection::Clock => self.clock(graph[id].domain),
                &Connection::Input(operand) => self.expression(graph[id].operands[operand]),
                Connection::Pad(bit) => bit.clone(),
                Connection::Output => {
                    let wire = self.names.iter().find(|(node, _)| is_it(**node));
                    wire.map(|(_, name)| name.clone()).unwrap_or_default()
                }
            };
            connections.push(format!(".{port}({signal})"));
        }
        let mut text = String::new();
        for (name, value) in &placement.attributes {
            text += &format!("(* {name} = \"{value}\" *)\n");
        }
        text += &placement.module;
        let parameters: Vec<_> =
            placement.parameters.iter().map(|(name, value)| format!(".{name}({value})")).collect();
        if !parameters.is_empty() {
            text += &format!(" #(\n{}\n)", indent(&parameters.join(",\n")));
        }
        let connections = indent(&connections.join(",\n"));
        self.blocks.push(format!("{text} {} (\n{connections}\n);", self.names[&id]));
    }
}
