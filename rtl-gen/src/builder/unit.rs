//! A finished unit: its ports and its Verilog.

use std::collections::{BTreeMap, HashSet};
use std::panic::Location;
use std::sync::Arc;

use isa::field::{Field, Format};

use super::domain::{self, Domain};
use super::error::{Error, Misuse, Result};
use super::graph::{Graph, Id, Op};
use super::memory::Style;
use super::netlist::{self, Fault, Netlist, Subject};
use super::value::BIT;
use super::{names, prune, verilog};

/// The top module's name, with which every other module's name starts.
const PREFIX: &str = "sinopia";

/// Which way a port, or a stream's payload, goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Into the unit.
    In,
    /// Out of the unit.
    Out,
}

/// One port of a module. Every module also has `clock`, and `reset`, synchronous and active high.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Port {
    /// Its name in the Verilog.
    pub name: String,
    /// Which way it goes.
    pub direction: Direction,
    /// Its width and meaning.
    pub format: Format,
}

/// The ports that carry one field, as a stream or as plain wires.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interface {
    /// The name that its ports start with.
    pub name: String,
    /// Which way the field goes.
    pub direction: Direction,
    /// Whether it has `valid` and `ready`.
    pub is_stream: bool,
    /// The port of each leaf, in packing order.
    pub leaves: Vec<Port>,
}

impl Interface {
    /// The interface `name` for the field `F`.
    pub fn of<F: Field>(name: &str, direction: Direction, is_stream: bool) -> Self {
        let port = |(path, format): (String, Format)| {
            let name = match &*path {
                "" if is_stream => format!("{name}_data"),
                "" => name.into(),
                path => format!("{name}_{path}"),
            };
            Port { name, direction, format }
        };
        let leaves = F::leaves().into_iter().map(port).collect();
        Self { name: name.into(), direction, is_stream, leaves }
    }

    /// All its ports: `valid` and `ready` if it is a stream, then the leaves.
    pub fn ports(&self) -> Vec<Port> {
        let back = if self.direction == Direction::In { Direction::Out } else { Direction::In };
        let handshake = [("valid", self.direction), ("ready", back)].map(|(role, direction)| {
            Port { name: format!("{}_{role}", self.name), direction, format: BIT }
        });
        handshake.into_iter().filter(|_| self.is_stream).chain(self.leaves.clone()).collect()
    }
}

/// An elaborated, checked hardware unit. It is cheap to clone.
#[derive(Clone, Debug)]
pub struct Unit(Arc<Parts>);

#[derive(Debug)]
struct Parts {
    name: String,
    ports: Vec<Port>,
    interfaces: Vec<Interface>,
    pads: Vec<(String, u32)>,
    /// Whether it has pads, or ports that are not on its own clock.
    is_top: bool,
    /// For each port, the inputs that reach it within a clock.
    paths: Vec<Vec<usize>>,
    /// The text of its module and of every module below, by name.
    modules: BTreeMap<String, Arc<str>>,
}

impl Unit {
    /// Elaborates the unit that `describe` describes.
    #[track_caller]
    pub fn build(name: &str, describe: impl FnOnce()) -> Result<Self> {
        let location = Location::caller();
        let mut netlist = netlist::record(|| {
            names::check(&module_name(name));
            describe();
        });
        if let Some(error) = netlist.failed_child.take() {
            return Err(error);
        }
        Self::finish(name, &mut netlist, location).map_err(|fault| {
            let signal = match fault.subject {
                Subject::Node(node) => netlist.graph.describe(node),
                Subject::Name(name) => format!("`{name}`"),
            };
            Error { unit: name.into(), signal, misuse: fault.misuse, location: fault.location }
        })
    }

    fn finish(
        name: &str,
        netlist: &mut Netlist,
        location: &'static Location<'static>,
    ) -> std::result::Result<Self, Fault> {
        let fault = |subject, misuse| Fault { subject, misuse, location };
        netlist.fault.take().map_or(Ok(()), Err)?;
        for (&node, target) in &netlist.targets {
            target.resolve(node, &mut netlist.graph)?;
        }
        check_memories(netlist).map_err(|(node, misuse)| fault(Subject::Node(node), misuse))?;

        let (ports, mut roots): (Vec<_>, Vec<_>) = netlist.ports.iter().cloned().unzip();
        roots.extend(&netlist.kept);
        domain::check(netlist, &roots, location)?;
        let (graph, roots) = prune::prune(&netlist.graph, &roots).map_err(|ring| {
            let (node, misuse) = describe_loop(&netlist.graph, &ring);
            fault(Subject::Node(node), misuse)
        })?;
        let (nodes, kept) = roots.split_at(ports.len());
        let module = module_name(name);
        let text = verilog::module(&module, &graph, &ports, nodes, kept, netlist);

        let mut modules = BTreeMap::from([(module, Arc::from(text))]);
        for (module, text) in netlist.children.iter().flat_map(|child| &child.0.modules) {
            if modules.insert(module.clone(), text.clone()).is_some_and(|other| other != *text) {
                let misuse = Misuse::Rule("names two different units".into());
                return Err(fault(Subject::Name(module.clone()), misuse));
            }
        }
        Ok(Self(Arc::new(Parts {
            name: name.into(),
            paths: nodes.iter().map(|&node| inputs_reaching(&graph, node, nodes, &ports)).collect(),
            ports,
            is_top: !netlist.pads.is_empty()
                || netlist.domains.of_ports.iter().any(|&domain| domain != Domain::OWN),
            pads: std::mem::take(&mut netlist.pads),
            interfaces: std::mem::take(&mut netlist.interfaces),
            modules,
        })))
    }

    /// The name that it was built with.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The name of its Verilog module.
    pub fn module(&self) -> String {
        module_name(self.name())
    }

    /// Its ports, apart from `clock` and `reset`.
    pub fn ports(&self) -> &[Port] {
        &self.0.ports
    }

    /// The name and width of each port that goes both ways. These are not among [`Self::ports`].
    pub fn pads(&self) -> &[(String, u32)] {
        &self.0.pads
    }

    pub(super) fn is_top(&self) -> bool {
        self.0.is_top
    }

    /// Its ports, grouped as they were declared.
    pub fn interfaces(&self) -> &[Interface] {
        &self.0.interfaces
    }

    /// Its interfaces in one line, for messages.
    pub fn summary(&self) -> String {
        let describe = |it: &Interface| {
            let bits: u32 = it.leaves.iter().map(|leaf| leaf.format.bits).sum();
            let kind = if it.is_stream { "stream" } else { "plain" };
            format!("{} ({kind} {:?}, {bits} bits)", it.name, it.direction)
        };
        format!("it has {}", self.interfaces().iter().map(describe).collect::<Vec<_>>().join(", "))
    }

    /// The file name and text of its module and of every module below, in order of name.
    pub fn files(&self) -> Vec<(String, String)> {
        self.0.modules.iter().map(|(name, text)| (format!("{name}.v"), text.to_string())).collect()
    }

    pub(super) fn port_index(&self, name: &str) -> Option<usize> {
        self.ports().iter().position(|port| port.name == name)
    }

    /// The inputs that reach a port within a clock. All are indices into [`Self::ports`].
    pub fn paths_to(&self, port: usize) -> &[usize] {
        &self.0.paths[port]
    }
}

fn module_name(unit: &str) -> String {
    if unit == PREFIX { unit.into() } else { format!("{PREFIX}_{unit}") }
}

/// Finds a RAM that is never written, or a ROM that is.
fn check_memories(netlist: &Netlist) -> std::result::Result<(), (Id, Misuse)> {
    for (id, node) in netlist.graph.nodes.iter().enumerate() {
        let Op::Memory(index) = node.op else { continue };
        match (matches!(netlist.memories[index].style, Style::Rom(_)), node.operands.is_empty()) {
            (false, true) => return Err((id, Misuse::Undriven)),
            (true, false) => return Err((id, Misuse::Rule("is a ROM, but is written".into()))),
            _ => {}
        }
    }
    Ok(())
}

fn describe_loop(graph: &Graph, ring: &[Id]) -> (Id, Misuse) {
    let labelled = |&id: &Id| Some((id, graph[id].label.as_ref()?.0.as_str()));
    let (ids, names): (Vec<_>, Vec<_>) = ring.iter().filter_map(labelled).unzip();
    (*ids.first().unwrap_or(&ring[0]), Misuse::Loop(names.join(" needs ")))
}

/// The input ports from which a combinational path leads to `end`.
fn inputs_reaching(graph: &Graph, end: Id, nodes: &[Id], ports: &[Port]) -> Vec<usize> {
    let (mut seen, mut open) = (HashSet::new(), vec![end]);
    while let Some(id) = open.pop() {
        if seen.insert(id) && !graph[id].op.ends_paths() {
            open.extend(&graph[id].operands);
        }
    }
    let reaches = |&at: &usize| ports[at].direction == Direction::In && seen.contains(&nodes[at]);
    (0..ports.len()).filter(reaches).collect()
}
