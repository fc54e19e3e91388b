//! The unit under construction. It is thread-local, so that values are plain `Copy` handles and
//! formulas need no context argument.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::panic::Location;

use super::assign::Target;
use super::domain::Domains;
use super::error::{Error, Misuse};
use super::foreign::Placement;
use super::graph::{Graph, Id};
use super::memory::Storage;
use super::pipeline::Stages;
use super::unit::{Interface, Port, Unit};
use super::value::Value;

/// What a fault is about. A node is described only at the end, when it has its name.
pub(super) enum Subject {
    Node(Id),
    Name(String),
}

pub(super) struct Fault {
    pub subject: Subject,
    pub misuse: Misuse,
    pub location: &'static Location<'static>,
}

#[derive(Default)]
pub(super) struct Netlist {
    /// Tells this unit's values from those of any other.
    pub serial: u32,
    pub graph: Graph,
    /// Each port, with the node that it is or that drives it.
    pub ports: Vec<(Port, Id)>,
    pub interfaces: Vec<Interface>,
    pub targets: BTreeMap<Id, Target>,
    /// The conditions of the enclosing `when`s.
    pub conditions: Vec<Value>,
    pub pipelines: Vec<Stages>,
    pub memories: Vec<Storage>,
    pub children: Vec<Unit>,
    pub foreigners: Vec<Placement>,
    /// The name and width of each port that goes both ways.
    pub pads: Vec<(String, u32)>,
    pub domains: Domains,
    /// Instances, checks and the inputs of domains, which stay even if nothing reads them.
    pub kept: Vec<Id>,
    /// The first fault. Elaboration goes on after it with made-up values.
    pub fault: Option<Fault>,
    pub failed_child: Option<Error>,
}

thread_local! {
    static OPEN: RefCell<Vec<Netlist>> = const { RefCell::new(Vec::new()) };
    static SERIAL: Cell<u32> = const { Cell::new(0) };
}

/// Runs `describe` with a new netlist as the current one.
pub(super) fn record(describe: impl FnOnce()) -> Netlist {
    let serial = SERIAL.replace(SERIAL.get() + 1);
    OPEN.with_borrow_mut(|open| open.push(Netlist { serial, ..Netlist::default() }));
    describe();
    OPEN.with_borrow_mut(Vec::pop).expect("it was pushed above")
}

/// Works on the current netlist. `work` must not call back into the builder.
pub(super) fn with<R>(work: impl FnOnce(&mut Netlist) -> R) -> R {
    OPEN.with_borrow_mut(|open| {
        work(open.last_mut().expect("hardware can only be described inside `Unit::build`"))
    })
}

/// Works on the current graph.
pub(super) fn graph<R>(work: impl FnOnce(&mut Graph) -> R) -> R {
    with(|netlist| work(&mut netlist.graph))
}

/// Reports a misuse at the caller's line.
#[track_caller]
pub(super) fn fail(subject: Subject, misuse: Misuse) {
    let location = Location::caller();
    with(|netlist| {
        netlist.fault.get_or_insert(Fault { subject, misuse, location });
    });
}
