//! Verilog identifiers: which are free, and which each signal gets.

use std::collections::{HashSet, VecDeque};
use std::sync::LazyLock;

use super::error::Misuse;
use super::graph::{Graph, Id, Op};
use super::netlist::{self, Subject};

/// The keywords of Verilog and SystemVerilog, and the C++ words that Verilator warns of.
static RESERVED: LazyLock<HashSet<&str>> =
    LazyLock::new(|| include_str!("reserved.txt").split_whitespace().collect());

/// Fails unless `name` can be used as it is.
#[track_caller]
pub(super) fn check(name: &str) {
    let is_identifier = name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
    if !is_identifier || RESERVED.contains(name) {
        netlist::fail(Subject::Name(name.into()), Misuse::Reserved);
    }
}

/// The identifiers that a module has used.
#[derive(Default)]
pub(super) struct Scope {
    taken: HashSet<String>,
}

impl Scope {
    /// `wish`, or if that is not free, the first free name that adds a number to it.
    pub fn claim(&mut self, wish: &str) -> String {
        let numbered = (2..).map(|number| format!("{wish}_{number}"));
        let mut candidates = std::iter::once(wish.to_owned()).chain(numbered);
        let free = |name: &String| !RESERVED.contains(&**name) && !self.taken.contains(name);
        let name = candidates.find(free).expect("numbers do not run out");
        self.taken.insert(name.clone());
        name
    }
}

/// The name that each node which `outputs` and `kept` need would like; the others have none. A
/// node that Rust did not name is called after what it delays, or else after what it feeds.
pub(super) fn wishes(graph: &Graph, outputs: &[(&str, Id)], kept: &[Id]) -> Vec<Option<String>> {
    let mut wishes = vec![None; graph.nodes.len()];
    let mut queue: VecDeque<_> = outputs.iter().map(|&(name, id)| (id, name.to_owned())).collect();
    queue.extend(kept.iter().map(|&id| (id, "check".to_owned())));
    while let Some((id, user)) = queue.pop_front() {
        if wishes[id].is_some() {
            continue;
        }
        let own = own_name(graph, id);
        let stem = own.clone().unwrap_or(user);
        queue.extend(graph[id].operands.iter().map(|&operand| (operand, stem.clone())));
        wishes[id] = Some(own.unwrap_or_else(|| format!("{stem}_{}", noun(&graph[id].op))));
    }
    wishes
}

fn own_name(graph: &Graph, mut id: Id) -> Option<String> {
    // Registers can form a ring, so the walk is bounded.
    for delay in 0..graph.nodes.len() {
        match (&graph[id].label, &graph[id].op) {
            (Some((name, _)), _) if delay == 0 => return Some(name.clone()),
            (Some((name, _)), _) => return Some(format!("{name}_d{delay}")),
            (None, Op::Register { .. }) => id = graph[id].operands[0],
            _ => break,
        }
    }
    None
}

fn noun(op: &Op) -> &'static str {
    match op {
        Op::Register { .. } => "reg",
        Op::Not | Op::And | Op::Or | Op::Xor => "logic",
        Op::Add => "sum",
        Op::Subtract => "difference",
        Op::Multiply { .. } => "product",
        Op::Equal | Op::Less { .. } => "test",
        Op::ShiftLeft | Op::ShiftRight { .. } => "shifted",
        Op::Select => "choice",
        Op::Memory(_) => "memory",
        Op::Peek | Op::Read => "word",
        _ => "bits",
    }
}
