//! Clock domains, and the check that no signal strays from one into another.
//!
//! Registers, memories, instances, checks and ports belong to the domain in which they were made.
//! Logic belongs to none: it is traced back to whatever feeds it.

use std::collections::HashSet;
use std::panic::Location;

use super::error::Misuse;
use super::graph::{Graph, Id, Op};
use super::names;
use super::netlist::{self, Fault, Netlist, Subject};
use super::value::{BIT, Value};

/// The registers of a reset synchroniser.
pub(super) const RESET_STAGES: u32 = 3;

/// A clock and its reset.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Domain(Kind);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Kind {
    #[default]
    Own,
    Unclocked,
    /// By its place in [`Domains::declared`].
    Declared(usize),
}

/// What a unit knows of its domains.
#[derive(Default)]
pub(super) struct Domains {
    pub declared: Vec<Declaration>,
    /// The inputs `clock` and `reset`, once something has asked for them as values.
    pub own_inputs: Option<[Id; 2]>,
    /// The first register of each synchroniser, and the memory of each crossing FIFO.
    pub bridges: HashSet<Id>,
    /// The domain in which each port was declared.
    pub of_ports: Vec<Domain>,
}

pub(super) struct Declaration {
    pub name: String,
    /// The clock, and the request for a reset.
    pub inputs: [Id; 2],
}

impl Domain {
    /// The domain of the unit's own `clock` and `reset`.
    pub const OWN: Self = Self(Kind::Own);
    /// Signals that keep to no clock, such as a button's. Nothing here can hold state.
    pub const UNCLOCKED: Self = Self(Kind::Unclocked);

    /// A domain on the rising edges of `clock`. It powers up in reset, and its reset then follows
    /// `reset`, which may come from any domain, through a synchroniser.
    #[track_caller]
    pub fn new(name: &str, clock: Value, reset: Value) -> Self {
        names::check(&format!("{name}_clock"));
        if netlist::with(|netlist| netlist.domains.declared.iter().any(|it| it.name == name)) {
            netlist::fail(Subject::Name(name.into()), Misuse::Rule("names two domains".into()));
        }
        let inputs = [clock, reset].map(|it| it.outside_pipelines().as_flag().node());
        netlist::with(|netlist| {
            // Timing reports call a clock by the name of its net.
            if netlist.graph[inputs[0]].op != Op::Input {
                netlist.graph[inputs[0]].label = Some((format!("{name}_clock"), BIT));
            }
            netlist.kept.extend(inputs);
            netlist.domains.declared.push(Declaration { name: name.into(), inputs });
            Self(Kind::Declared(netlist.domains.declared.len() - 1))
        })
    }

    /// The unit's own `clock` and `reset` as unclocked values, to make other domains from.
    pub fn own_inputs() -> [Value; 2] {
        let nodes = netlist::with(|Netlist { domains, graph, .. }| {
            *domains.own_inputs.get_or_insert_with(|| {
                ["clock", "reset"].map(|name| {
                    let node = graph.fresh(Op::Input, &[], 1);
                    graph[node].label = Some((name.into(), BIT));
                    graph[node].domain = Self::UNCLOCKED;
                    node
                })
            })
        });
        nodes.map(|node| Value::new(node, BIT))
    }

    /// Puts all that `describe` makes into this domain.
    pub fn run<R>(self, describe: impl FnOnce() -> R) -> R {
        let outer = netlist::graph(|graph| std::mem::replace(&mut graph.domain, self));
        let result = describe();
        netlist::graph(|graph| graph.domain = outer);
        result
    }

    /// Its place among the declared domains.
    pub(super) fn index(self) -> Option<usize> {
        if let Kind::Declared(index) = self.0 { Some(index) } else { None }
    }

    /// What the names of its crossings are made from.
    pub(super) fn name(self) -> String {
        let declared = |at: usize| netlist::with(|it| it.domains.declared[at].name.clone());
        self.index().map_or("own".into(), declared)
    }

    /// How an error message refers to it.
    fn describe(self, domains: &Domains) -> String {
        match self.0 {
            Kind::Own => "the unit's own clock domain".into(),
            Kind::Unclocked => "no clock domain".into(),
            Kind::Declared(index) => format!("the clock domain `{}`", domains.declared[index].name),
        }
    }
}

/// Checks that whatever `roots` need takes its inputs from its own domain. The first roots are the
/// ports.
pub(super) fn check(
    netlist: &Netlist,
    roots: &[Id],
    built_at: &'static Location<'static>,
) -> Result<(), Fault> {
    let Netlist { graph, domains, .. } = netlist;
    // `taker` is a register, or the wire that leads to a port of a memory or of an instance.
    let fault = |subject, rule, taker: Id| Fault {
        subject: Subject::Node(subject),
        misuse: Misuse::Rule(rule),
        location: netlist.targets.get(&taker).map_or(built_at, |target| target.declared),
    };
    let mut tracer = Tracer { graph, domains, cleared: HashSet::new() };
    let mut require = |signal: Id, domain: Domain, taker: Id, name: &dyn Fn() -> String| {
        let Some(source) = tracer.stranger(signal, domain) else { return Ok(()) };
        let [from, to] = [graph[source].domain, domain].map(|it| it.describe(domains));
        let cure = match graph[source].domain.0 {
            Kind::Unclocked => "`sample`",
            _ => "`cross`, `cross_level` or `cross_pulse`",
        };
        Err(fault(
            source,
            format!("is in {from}, but reaches {} in {to}: use {cure}", name()),
            taker,
        ))
    };
    for ((port, node), &domain) in netlist.ports.iter().zip(&domains.of_ports) {
        require(*node, domain, *node, &|| format!("the port `{}`", port.name))?;
    }
    for id in live(graph, roots) {
        let node = &graph[id];
        match node.op {
            Op::Input => {}
            Op::Foreign(index) => {
                for &input in &netlist.foreigners[index].clocked_inputs {
                    require(input, node.domain, input, &|| graph.describe(id))?;
                }
            }
            _ if !node.op.ends_paths() => {}
            _ if node.domain == Domain::UNCLOCKED => {
                return Err(fault(id, "needs a clock, but is in no clock domain".into(), id));
            }
            Op::Register { .. } if domains.bridges.contains(&id) => {}
            _ => {
                for &operand in &node.operands {
                    let taker = if matches!(node.op, Op::Instance(_)) { operand } else { id };
                    require(operand, node.domain, taker, &|| graph.describe(taker))?;
                }
            }
        }
    }
    Ok(())
}

/// The nodes that `roots` need, in the order in which they were made.
fn live(graph: &Graph, roots: &[Id]) -> Vec<Id> {
    let (mut is_live, mut open) = (vec![false; graph.nodes.len()], roots.to_vec());
    while let Some(id) = open.pop() {
        if !std::mem::replace(&mut is_live[id], true) {
            open.extend(&graph[id].operands);
        }
    }
    (0..is_live.len()).filter(|&id| is_live[id]).collect()
}

struct Tracer<'a> {
    graph: &'a Graph,
    domains: &'a Domains,
    /// The logic that has been traced for each domain.
    cleared: HashSet<(Id, Domain)>,
}

impl Tracer<'_> {
    /// A source outside `domain` that reaches `signal` within a clock. An unclocked taker may have
    /// any.
    fn stranger(&mut self, signal: Id, domain: Domain) -> Option<Id> {
        let mut open = Vec::from_iter((domain != Domain::UNCLOCKED).then_some(signal));
        while let Some(id) = open.pop() {
            let node = &self.graph[id];
            match node.op {
                _ if !self.cleared.insert((id, domain)) => {}
                Op::Memory(_) if self.domains.bridges.contains(&id) => {}
                ref op if !op.ends_paths() && !matches!(op, Op::Output(_)) => {
                    open.extend(&node.operands);
                }
                _ if node.domain != domain => return Some(id),
                _ => {}
            }
        }
        None
    }
}
