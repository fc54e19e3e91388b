//! Follows routes from time sensors, through interpolators, to the fields that they drive (VRML97,
//! 4.10).
//!
//! No event is simulated. Each driven field is a function of time, so any moment can be drawn first.

mod keyframes;

use std::collections::{HashMap, HashSet, VecDeque};
use std::sync::Mutex;

use keyframes::Keyframes;

use super::syntax::{Access, Value};
use super::world::{Node, World};
use crate::graph::Clock;
use crate::load::{Limits, Result, Session};

/// A start after so many seconds, three years, is a date that has passed.
const DATES: f64 = 1e8;

/// What has members that events pass through.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Owner {
    Node(usize),
    /// An instance of a prototype, by a number of its own.
    Instance(u64),
}

/// One member of one owner.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Port {
    owner: Owner,
    member: usize,
}

impl Port {
    /// A member of a script, or of a node that is left out.
    pub const UNKNOWN: Self = Self { owner: Owner::Instance(0), member: 0 };

    pub fn new(owner: Owner, member: usize) -> Self {
        Self { owner, member }
    }

    fn of(node: Node, member: &str) -> Self {
        Self::new(Owner::Node(node.id), node.member(member))
    }
}

/// The way of events along a `ROUTE`, or through an `IS`.
pub struct Wire {
    pub from: Port,
    pub to: Port,
}

/// The values that change with time, and the members that they reach.
#[derive(Default)]
pub struct Signals {
    all: Vec<Signal>,
    ports: HashMap<Port, usize>,
    nodes: HashSet<usize>,
}

enum Signal {
    Clock(Clock),
    Interpolated {
        fraction: usize,
        keyframes: Keyframes,
        /// How many interpolators lie between it and its clock, itself among them.
        depth: u64,
        /// The value at the last fraction, since many shapes may share one list of points.
        last: Mutex<Option<(f64, Value)>>,
    },
}

impl Signals {
    pub fn drives(&self, node: usize) -> bool {
        self.nodes.contains(&node)
    }

    /// What a node's member has been sent by this time, if anything.
    pub fn value(&self, node: usize, member: usize, seconds: f64) -> Option<Value> {
        self.evaluate(*self.ports.get(&Port::new(Owner::Node(node), member))?, seconds)
    }

    fn evaluate(&self, signal: usize, seconds: f64) -> Option<Value> {
        match &self.all[signal] {
            Signal::Clock(clock) => Some(Value::Tuple([clock.fraction(seconds)?, 0.0, 0.0, 0.0])),
            Signal::Interpolated { fraction, keyframes, last, .. } => {
                let Value::Tuple([fraction, ..]) = self.evaluate(*fraction, seconds)? else {
                    unreachable!("a route joins members of one type")
                };
                let mut last = last.lock().ok()?;
                last.take_if(|(earlier, _)| *earlier != fraction);
                Some(last.get_or_insert_with(|| (fraction, keyframes.at(fraction))).1.clone())
            }
        }
    }
}

/// Spreads each running clock along the wires. A member takes the first signal to reach it, which
/// also ends any loop of routes.
pub fn follow(session: &mut Session, world: &World, mut wires: Vec<Wire>) -> Result<Signals> {
    wires.sort_by_key(|wire| wire.from);
    let mut signals = Signals::default();
    let mut interpolated = 0;
    for (port, clock) in clocks(session, world, &wires) {
        let mut waiting = VecDeque::from([(port, signals.all.len())]);
        signals.all.push(Signal::Clock(clock));
        while let Some((port, signal)) = waiting.pop_front() {
            if signals.ports.contains_key(&port) {
                continue;
            }
            signals.ports.insert(port, signal);
            waiting.extend(leaving(&wires, port).map(|to| (to, signal)));
            let Owner::Node(id) = port.owner else { continue };
            let node = world.node(id);
            signals.nodes.insert(id);
            match node.record().interface.members[port.member].name.as_str() {
                "set_spine" => waiting.push_back((Port::of(node, "spine"), signal)),
                "set_fraction" => {
                    let Some(keyframes) = Keyframes::of(node, session) else { continue };
                    let depth = match signals.all[signal] {
                        Signal::Clock(_) => 1,
                        Signal::Interpolated { depth, .. } => depth + 1,
                    };
                    interpolated += keyframes.elements() as u64;
                    let limits = &session.limits;
                    Limits::allow(interpolated, limits.primitives, "interpolated values")
                        .and(Limits::allow(depth, limits.depth, "interpolators in a chain"))
                        .map_err(|cause| node.record().place.error(cause))?;
                    waiting.push_back((Port::of(node, "value_changed"), signals.all.len()));
                    let last = Mutex::default();
                    signals.all.push(Signal::Interpolated {
                        fraction: signal,
                        keyframes,
                        depth,
                        last,
                    });
                }
                _ => {}
            }
        }
    }
    Ok(signals)
}

/// Where the wires from a port lead. They are sorted by where they start.
fn leaving(wires: &[Wire], port: Port) -> impl Iterator<Item = Port> {
    let first = wires.partition_point(|wire| wire.from < port);
    wires[first..].iter().take_while(move |wire| wire.from == port).map(|wire| wire.to)
}

/// The time sensors that run, and where their fractions come out. The endless ones are first, as
/// they are all that a browser would be running.
fn clocks(session: &mut Session, world: &World, wires: &[Wire]) -> Vec<(Port, Clock)> {
    let awaiting = awaiting_events(world, wires);
    let mut clocks = Vec::new();
    for sensor in world.nodes().filter(|node| node.kind() == "TimeSensor") {
        for event in ["cycleTime", "isActive", "time"] {
            if leaving(wires, Port::of(sensor, event)).next().is_some() {
                let cause = format!("a ROUTE from a TimeSensor's {event} is not followed");
                sensor.record().place.warn(session, cause);
            }
        }
        let clock = clock(sensor, awaiting.contains(&Port::of(sensor, "startTime")));
        clocks.extend(clock.map(|clock| (Port::of(sensor, "fraction_changed"), clock)));
    }
    clocks.sort_by_key(|(_, clock)| clock.stop.is_finite());
    clocks
}

/// The members that some sensor or script could send an event to.
fn awaiting_events(world: &World, wires: &[Wire]) -> HashSet<Port> {
    let originates = |port: Port| match port.owner {
        Owner::Node(id) => {
            world.records[id].interface.members[port.member].access == Access::EventOut
        }
        Owner::Instance(_) => port == Port::UNKNOWN,
    };
    let mut waiting: Vec<Port> =
        wires.iter().filter(|it| originates(it.from)).map(|it| it.to).collect();
    let mut reached = HashSet::new();
    while let Some(port) = waiting.pop() {
        if reached.insert(port) {
            waiting.extend(leaving(wires, port));
        }
    }
    reached
}

/// A time sensor's clock, with the scene loaded at time 0 (6.50). One that would stop, and that an
/// event or a start in the past says is to be started later, never runs.
fn clock(sensor: Node, awaits_start: bool) -> Option<Clock> {
    let [start, stop, period] =
        ["startTime", "stopTime", "cycleInterval"].map(|it| sensor.number(it));
    let mut clock = Clock::once(start, period);
    if sensor.flag("loop") {
        clock.stop = f64::INFINITY;
    }
    if stop > start {
        clock.stop = clock.stop.min(stop);
    }
    let is_endless = clock.stop.is_infinite();
    if is_endless && start > DATES {
        clock.start = 0.0;
    }
    let is_due = is_endless || (!awaits_start && start >= 0.0);
    (sensor.flag("enabled") && period > 0.0 && is_due).then_some(clock)
}
