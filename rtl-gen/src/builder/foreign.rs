//! Modules that are not written here, such as a vendor's primitives, and the pins that they drive
//! both ways.

use std::fmt::Debug;

use isa::field::Format;

use super::bundle::label;
use super::domain::Domain;
use super::error::Misuse;
use super::graph::{Id, Op};
use super::netlist::{self, Subject};
use super::support::Part;
use super::value::{BIT, Value};
use super::{names, port};

/// What the Verilog and the check of domains need to know of a [`Foreign`].
#[derive(Default)]
pub(super) struct Placement {
    pub module: String,
    pub attributes: Vec<(String, String)>,
    /// Each with its value as Verilog.
    pub parameters: Vec<(String, String)>,
    pub ports: Vec<(String, Connection)>,
    /// The inputs that must come from its own domain.
    pub clocked_inputs: Vec<Id>,
}

pub(super) enum Connection {
    Clock,
    /// By its place among the operands.
    Input(usize),
    Output,
    /// One bit of a port, as Verilog.
    Pad(String),
}

/// One bit of a port that goes both ways. Only a [`Foreign`] can take it.
#[must_use = "a pad does nothing until a foreign module takes it"]
pub struct Pad(String);

/// Declares a port that goes both ways, and returns its bits, lowest first.
#[track_caller]
pub fn inout_port(name: &str, width: u32) -> Vec<Pad> {
    port::check_name(name);
    netlist::with(|netlist| netlist.pads.push((name.into(), width)));
    (0..width)
        .map(|bit| Pad(if width == 1 { name.into() } else { format!("{name}[{bit}]") }))
        .collect()
}

/// An instance of a module whose Verilog comes from elsewhere. It belongs to the domain in which it
/// is made, and is taken to have no path from an input to an output within a clock.
#[derive(Clone, Copy)]
pub struct Foreign {
    body: Value,
    index: usize,
}

impl Foreign {
    /// Places the module of this name.
    #[track_caller]
    pub fn new(module: &str) -> Self {
        names::check(module);
        let (body, index) = netlist::with(|netlist| {
            let index = netlist.foreigners.len();
            netlist.foreigners.push(Placement { module: module.into(), ..Placement::default() });
            let body = netlist.graph.fresh(Op::Foreign(index), &[], 1);
            netlist.kept.push(body);
            (body, index)
        });
        Self { body: Value::new(body, BIT), index }
    }

    /// Names the instance, where `#[named]` does not reach.
    #[track_caller]
    pub fn named(self, name: &str) -> Self {
        names::check(name);
        self.label(name);
        self
    }

    /// Sets a parameter to an integer or a string.
    pub fn parameter(self, name: &str, value: impl Debug) -> Self {
        self.change(|it| it.parameters.push((name.into(), format!("{value:?}"))))
    }

    /// Adds an attribute for synthesis.
    pub fn attribute(self, name: &str, value: impl ToString) -> Self {
        self.change(|it| it.attributes.push((name.into(), value.to_string())))
    }

    /// Gives a port the clock of its domain.
    #[track_caller]
    pub fn clock(self, port: &str) -> Self {
        let body = self.body.node();
        let is_clocked = netlist::graph(|graph| graph[body].domain != Domain::UNCLOCKED);
        self.body.require(is_clocked, || "needs a clock, but is in no clock domain".into());
        self.connect(port, Connection::Clock)
    }

    /// Drives an input from its own domain.
    #[track_caller]
    pub fn input(self, port: &str, value: impl Into<Value>) -> Self {
        let value: Value = value.into();
        let node = value.node();
        self.change(|it| it.clocked_inputs.push(node)).unclocked_input(port, value)
    }

    /// Drives an input from any domain or none, as a pin drives the register in its pad.
    #[track_caller]
    pub fn unclocked_input(self, port: &str, value: Value) -> Self {
        let (body, value) = (self.body.node(), value.outside_pipelines().node());
        let place = netlist::graph(|graph| {
            graph[body].operands.push(value);
            graph[body].operands.len() - 1
        });
        self.connect(port, Connection::Input(place))
    }

    /// Joins a port to a pad.
    #[track_caller]
    pub fn pad(self, port: &str, pad: Pad) -> Self {
        self.connect(port, Connection::Pad(pad.0))
    }

    /// Reads an output, which is in its domain.
    #[track_caller]
    pub fn output(self, port: &str, format: Format) -> Value {
        let body = self.connect(port, Connection::Output).body.node();
        let node = netlist::with(|netlist| {
            let place = netlist.foreigners[self.index].ports.len() - 1;
            let node = netlist.graph.fresh(Op::Output(place), &[body], format.bits);
            netlist.graph[node].domain = netlist.graph[body].domain;
            node
        });
        Value::new(node, format)
    }

    #[track_caller]
    fn connect(self, port: &str, connection: Connection) -> Self {
        let mut is_taken = false;
        self.change(|it| {
            is_taken = it.ports.iter().any(|(name, _)| name == port);
            it.ports.push((port.into(), connection));
        });
        if is_taken {
            netlist::fail(Subject::Name(port.into()), Misuse::Rule("is connected twice".into()));
        }
        self
    }

    fn change(self, change: impl FnOnce(&mut Placement)) -> Self {
        netlist::with(|netlist| change(&mut netlist.foreigners[self.index]));
        self
    }
}

impl Part for Foreign {
    fn label(&self, name: &str) {
        label(&self.body, name);
    }
}
