//! The ports of the unit under construction, and those of the units inside it.
//!
//! A stream `name` becomes `name_valid`, `name_ready` and a port for each leaf, such as
//! `name_colour_0`, or `name_data` if it is a single number. Plain ports have just the leaves.

use isa::field::{Field, Format};

use super::assign::{Idle, drive, target};
use super::bundle::{Bundle, Wires, assemble, fitted, label};
use super::error::{Misuse, Result};
use super::graph::{Id, Op};
use super::names;
use super::netlist::{self, Subject};
use super::stream::{Stream, state};
use super::unit::{Direction, Interface, Port, Unit};
use super::value::{BIT, Value};

/// Fails unless a new port can have this name.
#[track_caller]
pub(super) fn check_name(name: &str) {
    names::check(name);
    let taken = netlist::with(|netlist| {
        netlist.ports.iter().any(|(port, _)| port.name == name)
            || netlist.pads.iter().any(|(pad, _)| pad == name)
    });
    if taken || ["clock", "reset", "unused"].contains(&name) {
        netlist::fail(Subject::Name(name.into()), Misuse::Rule("names two ports".into()));
    }
}

/// Adds an input if there is no `driver`, or else an output.
#[track_caller]
fn add_port(name: &str, format: Format, driver: Option<Value>) -> Value {
    check_name(name);
    let (direction, value) = match driver {
        Some(driver) => (Direction::Out, driver.outside_pipelines()),
        None => {
            let node = netlist::graph(|graph| graph.fresh(Op::Input, &[], format.bits));
            (Direction::In, Value::new(node, format).named(name))
        }
    };
    let port = (Port { name: name.into(), direction, format }, value.node());
    netlist::with(|netlist| {
        netlist.ports.push(port);
        netlist.domains.of_ports.push(netlist.graph.domain);
    });
    value
}

/// Adds the ports of `F`'s leaves: outputs if there are `drivers`.
#[track_caller]
fn add_interface<F: Field>(name: &str, is_stream: bool, drivers: Option<&Wires<F>>) -> Wires<F> {
    let direction = if drivers.is_some() { Direction::Out } else { Direction::In };
    let interface = Interface::of::<F>(name, direction, is_stream);
    let mut values = Vec::new();
    let drivers = if let Some(wires) = drivers { fitted::<F>(name, wires) } else { Vec::new() };
    let mut drivers = drivers.into_iter();
    for port in &interface.leaves {
        values.push(add_port(&port.name, port.format, drivers.next()));
    }
    netlist::with(|netlist| netlist.interfaces.push(interface));
    assemble::<F>(values)
}

/// A plain input port.
#[track_caller]
pub fn input<F: Field>(name: &str) -> Wires<F> {
    add_interface::<F>(name, false, None)
}

/// A plain output port. Each value must fit its format.
#[track_caller]
pub fn output<F: Field>(name: &str, wires: Wires<F>) {
    add_interface::<F>(name, false, Some(&wires));
}

/// One input port that belongs to no interface, for names that a standard fixes.
#[track_caller]
pub fn input_port(name: &str, format: Format) -> Value {
    add_port(name, format, None)
}

/// One output port that belongs to no interface, in the format of `value`.
#[track_caller]
pub fn output_port(name: &str, value: Value) {
    add_port(name, value.format, Some(value));
}

/// A stream that enters the unit.
#[track_caller]
pub fn stream_in<F: Field>(name: &str) -> Stream<Wires<F>> {
    let valid = add_port(&format!("{name}_valid"), BIT, None);
    let handshake = Stream::offering(valid, ());
    let ready = add_port(&format!("{name}_ready"), BIT, Some(handshake.ready));
    label(&ready, &format!("{name}_ready"));
    Stream { valid, ready, payload: add_interface::<F>(name, true, None) }
}

/// A stream that leaves the unit. Each value must fit its format.
#[track_caller]
pub fn stream_out<F: Field>(name: &str, stream: Stream<Wires<F>>) {
    add_port(&format!("{name}_valid"), BIT, Some(stream.valid));
    stream.take_when(add_port(&format!("{name}_ready"), BIT, None));
    add_interface::<F>(name, true, Some(&stream.payload));
}

/// A unit inside the one under construction. All its inputs must be driven, and all its output
/// streams consumed.
pub struct Instance {
    unit: Option<Unit>,
    /// Its node, unless the unit failed to build.
    body: Option<Id>,
    /// The wire of each of its ports.
    wires: Vec<Value>,
}

/// Places a unit. If it failed to build, so does this one, with its error.
#[track_caller]
pub fn instance(unit: Result<Unit>) -> Instance {
    let unit = match unit {
        Ok(unit) => unit,
        Err(error) => {
            netlist::with(|netlist| netlist.failed_child = Some(error));
            return Instance { unit: None, body: None, wires: Vec::new() };
        }
    };
    if unit.is_top() {
        let rule = "has pads or ports in other clock domains, so cannot be placed in a unit";
        netlist::fail(Subject::Name(unit.name().into()), Misuse::Rule(rule.into()));
    }
    let body = netlist::with(|netlist| {
        netlist.children.push(unit.clone());
        let body = netlist.graph.fresh(Op::Instance(netlist.children.len() - 1), &[], 1);
        netlist.graph.label(body, &format!("{}_unit", unit.name()), BIT);
        netlist.kept.push(body);
        body
    });
    let ports = unit.ports();
    let is_ready = |port: &Port| {
        let stream = port.name.strip_suffix("_ready");
        unit.interfaces().iter().any(|it| it.is_stream && Some(&*it.name) == stream)
    };
    let mut wires = Vec::new();
    for (index, port) in ports.iter().enumerate() {
        let wire = match port.direction {
            Direction::In if is_ready(port) => target(BIT, Idle::NotReady),
            Direction::In => target(port.format, Idle::Forbidden),
            Direction::Out => {
                let node = netlist::graph(|it| it.fresh(Op::Output(index), &[], port.format.bits));
                Value::new(node, port.format)
            }
        };
        label(&wire, &format!("{}_{}", unit.name(), port.name));
        wires.push(wire);
    }
    let nodes: Vec<_> = wires.iter().map(|wire| wire.node()).collect();
    netlist::graph(|graph| {
        for (index, port) in ports.iter().enumerate() {
            if port.direction == Direction::In {
                graph[body].operands.push(nodes[index]);
            } else {
                let inputs = unit.paths_to(index).iter().map(|&input| nodes[input]);
                graph[nodes[index]].operands = [body].into_iter().chain(inputs).collect();
            }
        }
    });
    Instance { unit: Some(unit), body: Some(body), wires }
}

impl Instance {
    /// The wires of the interface: `valid` and `ready` if it is a stream, then its leaves.
    #[track_caller]
    fn find<F: Field>(&self, name: &str, direction: Direction, is_stream: bool) -> Vec<Value> {
        let wanted = Interface::of::<F>(name, direction, is_stream);
        match &self.unit {
            Some(unit) if unit.interfaces().contains(&wanted) => {
                let wire = |port: Port| Some(self.wires[unit.port_index(&port.name)?]);
                return wanted.ports().into_iter().filter_map(wire).collect();
            }
            Some(unit) => {
                let rule = format!("is not such a port of `{}`: {}", unit.name(), unit.summary());
                netlist::fail(Subject::Name(name.into()), Misuse::Rule(rule));
            }
            None => {}
        }
        wanted.ports().iter().map(|port| target(port.format, Idle::Anything)).collect()
    }

    /// The wire of the port `name`, for ports that belong to no interface: `set` an input, and read
    /// an output.
    #[track_caller]
    pub fn port(&self, name: &str) -> Value {
        let Some(unit) = &self.unit else { return target(BIT, Idle::Anything) };
        if let Some(index) = unit.port_index(name) {
            return self.wires[index];
        }
        let rule = format!("is no port of `{}`", unit.name());
        netlist::fail(Subject::Name(name.into()), Misuse::Rule(rule));
        target(BIT, Idle::Anything)
    }

    /// Whether the unit has a port of this name.
    pub fn has_port(&self, name: &str) -> bool {
        self.unit.as_ref().is_some_and(|unit| unit.port_index(name).is_some())
    }

    /// Also resets the unit from the clock after `flag` is high. Its reset is then a register.
    #[track_caller]
    pub fn reset_when(&self, flag: Value) {
        let (Some(unit), Some(body)) = (&self.unit, self.body) else { return };
        let (domain, inputs) = netlist::graph(|it| (it[body].domain, it[body].operands.len()));
        let reset = domain.run(|| state(&format!("{}_reset", unit.name()), BIT)).reset_to(true);
        drive(reset, flag.outside_pipelines(), None);
        if inputs > unit.ports().iter().filter(|port| port.direction == Direction::In).count() {
            netlist::fail(Subject::Node(reset.node()), Misuse::DrivenTwice);
        }
        let reset = reset.node();
        netlist::graph(|graph| graph[body].operands.push(reset));
    }

    /// Drives a plain input.
    #[track_caller]
    pub fn input<F: Field>(&self, name: &str, wires: Wires<F>) {
        connect(&self.find::<F>(name, Direction::In, false), fitted::<F>(name, &wires));
    }

    /// Reads a plain output.
    #[track_caller]
    pub fn output<F: Field>(&self, name: &str) -> Wires<F> {
        assemble::<F>(self.find::<F>(name, Direction::Out, false))
    }

    /// Feeds an input stream.
    #[track_caller]
    pub fn stream_in<F: Field>(&self, name: &str, stream: Stream<Wires<F>>) {
        let wires = self.find::<F>(name, Direction::In, true);
        drive(wires[0], stream.valid, None);
        stream.take_when(wires[1]);
        connect(&wires[2..], fitted::<F>(name, &stream.payload));
    }

    /// Takes an output stream.
    #[track_caller]
    pub fn stream_out<F: Field>(&self, name: &str) -> Stream<Wires<F>> {
        let wires = self.find::<F>(name, Direction::Out, true);
        Stream { valid: wires[0], ready: wires[1], payload: assemble::<F>(wires[2..].to_vec()) }
    }
}

#[track_caller]
fn connect(wires: &[Value], values: Vec<Value>) {
    for (&wire, value) in wires.iter().zip(values) {
        drive(wire, value.outside_pipelines(), None);
    }
}
