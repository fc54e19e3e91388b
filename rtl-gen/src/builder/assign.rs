//! Registers and wires, and conditional assignment to them. The last assignment that applies wins.

use std::panic::Location;

use super::arithmetic::all;
use super::bundle::{Bundle, Like};
use super::error::Misuse;
use super::graph::{Graph, Id, Op};
use super::netlist::{self, Fault, Subject};
use super::pipeline::{self, align};
use super::value::{BIT, Value};
use isa::field::Format;

/// What a target is in a clock in which no assignment applies.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Idle {
    /// As it was: a register.
    Held,
    /// There must be no such clock: a wire.
    Forbidden,
    Zero,
    /// Zero, as the `ready` of a stream.
    NotReady,
    /// Nobody looks.
    Anything,
}

/// A register or wire, and the assignments to it so far.
#[derive(Clone)]
pub(super) struct Target {
    idle: Idle,
    /// Each assignment's condition and value.
    assignments: Vec<(Id, Id)>,
    /// Whether one of them stood outside every `when`.
    always: bool,
    pub declared: &'static Location<'static>,
}

#[track_caller]
pub(super) fn target(format: Format, idle: Idle) -> Value {
    let declared = Location::caller();
    let op = if idle == Idle::Held { Op::Register { reset: Some(0_u8.into()) } } else { Op::Wire };
    let node = netlist::with(|netlist| {
        let node = netlist.graph.fresh(op, &[], format.bits);
        netlist.targets.insert(node, Target { idle, assignments: vec![], always: false, declared });
        node
    });
    Value::new(node, format)
}

#[track_caller]
pub(super) fn targets<L: Like>(like: L, idle: Idle) -> L::Wires {
    let zeros = like.zeros();
    let mut values = zeros.values();
    for value in &mut values {
        *value = target(value.format, idle);
    }
    zeros.with_values(values)
}

/// Another wire with the assignments that `wire` has had so far.
pub(super) fn duplicate(wire: Value) -> Value {
    let copy = target(wire.format, Idle::Zero);
    let (from, to) = (wire.node(), copy.node());
    netlist::with(|netlist| netlist.targets.insert(to, netlist.targets[&from].clone()));
    copy
}

/// Registers that reset to zero, and hold their value unless they are `set`.
#[track_caller]
pub fn reg<L: Like>(like: L) -> L::Wires {
    targets(like, Idle::Held)
}

/// Wires that are read before they are `set`. They must be driven in every clock.
#[track_caller]
pub fn wire<L: Like>(like: L) -> L::Wires {
    targets(like, Idle::Forbidden)
}

/// A flag that is high in just the clocks in which it is `set` so.
#[track_caller]
pub fn pulse() -> Value {
    target(BIT, Idle::Zero)
}

impl Value {
    /// Assigns to a register, for the next clock, or to a wire, for this one, while every
    /// enclosing [`when`] holds. The value must fit. If it or a condition belongs to an item in a
    /// pipeline, the assignment happens once, as that item leaves its stage.
    #[track_caller]
    pub fn set(self, to: impl Into<Self>) {
        assign(&[(self, to.into())]);
    }

    /// Adds one to a register, wrapping.
    #[track_caller]
    pub fn increment(self) {
        self.set(self.wrapping_add(1));
    }

    /// Takes one from a register, wrapping.
    #[track_caller]
    pub fn decrement(self) {
        self.set(self.wrapping_sub(1));
    }

    /// Counts a register up and down. Both at once leave it as it is.
    #[track_caller]
    pub fn count(self, up: Self, down: Self) {
        when(up ^ down, || self.set(self.wrapping_add(down.select(-1, 1))));
    }
}

/// Brings `values` and the enclosing conditions to one age. Returns the flag that says when a
/// statement about them takes effect, unless it always does.
#[track_caller]
pub(super) fn guard(values: &mut Vec<Value>) -> Option<Value> {
    let count = values.len();
    values.extend(netlist::with(|netlist| netlist.conditions.clone()));
    let stage = align(values);
    let mut conditions = values.split_off(count).now();
    conditions.extend(stage.map(pipeline::fires));
    (!conditions.is_empty()).then(|| all(conditions))
}

#[track_caller]
pub(super) fn assign(pairs: &[(Value, Value)]) {
    let mut values = pairs.iter().map(|&(_, value)| value).collect();
    let condition = guard(&mut values);
    for (&(target, _), value) in pairs.iter().zip(values) {
        drive(target, value, condition);
    }
}

/// One assignment, whatever `when`s enclose it.
#[track_caller]
pub(super) fn drive(target: Value, value: Value, condition: Option<Value>) {
    let node = target.node();
    let value = value.fit_for(target.format, Subject::Node(node)).node();
    let assignment = (condition.unwrap_or_else(|| true.into()).node(), value);
    let misuse = netlist::with(|netlist| {
        let Some(target) = netlist.targets.get_mut(&node) else {
            return Some(Misuse::Rule("is set, but is not a whole register or wire".into()));
        };
        target.assignments.push(assignment);
        target.always |= condition.is_none();
        (condition.is_none() && target.assignments.len() > 1).then_some(Misuse::DrivenTwice)
    });
    if let Some(misuse) = misuse {
        netlist::fail(Subject::Node(node), misuse);
    }
}

#[track_caller]
pub(super) fn set_reset(register: Value, start: Option<Value>) {
    let node = register.node();
    let mut bits = None;
    if let Some(start) = start {
        bits = start.fit_for(register.format, Subject::Node(node)).as_bits().known();
        register.require(bits.is_some(), || "must reset to a constant".into());
    }
    let is_register = netlist::with(|netlist| {
        let held = netlist.targets.get(&node).is_some_and(|target| target.idle == Idle::Held);
        if held {
            netlist.graph[node].op = Op::Register { reset: bits.map(|bits| bits.into_parts().1) };
        }
        held
    });
    register.require(is_register, || "has no reset, because it is not made by `reg`".into());
}

impl Target {
    /// Turns the assignments into the operands of `node`.
    pub fn resolve(&self, node: Id, graph: &mut Graph) -> Result<(), Fault> {
        let misuse = match self.idle {
            Idle::NotReady if self.assignments.is_empty() => Some(Misuse::Unconsumed),
            _ if self.assignments.is_empty() => Some(Misuse::Undriven),
            Idle::Forbidden if !self.always => Some(Misuse::Latch),
            _ => None,
        };
        if let Some(misuse) = misuse {
            return Err(Fault { subject: Subject::Node(node), misuse, location: self.declared });
        }
        let width = graph[node].width;
        let mut value = match self.idle {
            Idle::Zero | Idle::NotReady => graph.constant(0, width),
            _ => self.assignments[0].1,
        };
        let mut enable = graph.constant(0, 1);
        for &(condition, assigned) in &self.assignments {
            value = graph.make(Op::Select, &[condition, assigned, value], width);
            enable = graph.make(Op::Or, &[enable, condition], 1);
        }
        graph[node].operands =
            if self.idle == Idle::Held { vec![value, enable] } else { vec![value] };
        Ok(())
    }
}

/// Makes the assignments in `body` apply only while `condition` holds.
#[track_caller]
pub fn when(condition: impl Into<Value>, body: impl FnOnce()) -> When {
    When { taken: false.into() }.or_when(condition, body)
}

/// A chain of exclusive branches.
pub struct When {
    taken: Value,
}

impl When {
    /// A branch for when `condition` holds and none before it does.
    #[track_caller]
    pub fn or_when(self, condition: impl Into<Value>, body: impl FnOnce()) -> Self {
        let condition = condition.into().as_flag();
        let active = !self.taken & condition;
        netlist::with(|netlist| netlist.conditions.push(active));
        body();
        netlist::with(|netlist| netlist.conditions.pop());
        Self { taken: self.taken | condition }
    }

    /// The branch for when no other is taken.
    pub fn otherwise(self, body: impl FnOnce()) {
        self.or_when(true, body);
    }
}

/// Stops a simulation with `message` if `condition` fails while the enclosing [`when`]s hold.
/// Synthesis leaves it out.
#[track_caller]
pub fn check(condition: Value, message: &str) {
    let mut values = vec![condition.as_flag()];
    let applies = guard(&mut values).unwrap_or_else(|| true.into());
    let violated = (applies & !values[0].now()).node();
    netlist::with(|netlist| {
        netlist.kept.push(netlist.graph.fresh(Op::Check(message.into()), &[violated], 1));
    });
}

/// [`when`], whatever other `when`s enclose the call.
pub(super) fn only_when(condition: Value, body: impl FnOnce()) {
    let outer = netlist::with(|netlist| std::mem::take(&mut netlist.conditions));
    when(condition, body);
    netlist::with(|netlist| netlist.conditions = outer);
}
