//! The circuit as a graph of plain bit vectors. Equal expressions share one node.

use std::collections::HashMap;
use std::ops::{Index, IndexMut};

use isa::field::Format;
use num_bigint::{BigInt, BigUint};

use super::domain::Domain;

/// A node's place in its graph.
pub(super) type Id = usize;

/// What a node does. Unless a variant says otherwise, operands are as wide as the result.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Op {
    Constant(BigUint),
    /// An input port.
    Input,
    /// `[driver]`, once that is known.
    Wire,
    /// `[next, enable]`.
    Register {
        reset: Option<BigUint>,
    },
    Not,
    And,
    Or,
    Xor,
    Add,
    Subtract,
    /// Each operand has its own width.
    Multiply {
        signed: bool,
    },
    Equal,
    Less {
        signed: bool,
    },
    /// `[value, amount]`.
    ShiftLeft,
    /// `[value, amount]`.
    ShiftRight {
        signed: bool,
    },
    /// `[condition, if_set, if_clear]`.
    Select,
    Slice {
        low: u32,
    },
    /// The lowest part comes first.
    Concat,
    SignExtend,
    /// A memory, by its index, and its write port: `[address, data, lane enables..]`.
    Memory(usize),
    /// An asynchronous read: `[memory, address]`.
    Peek,
    /// A registered read: `[memory, address, enable]`.
    Read,
    /// A sub-unit, by its index: `[inputs..]`, and then its reset if it has one of its own.
    Instance(usize),
    /// A module from elsewhere, by its index: `[inputs..]`.
    Foreign(usize),
    /// A port of either, by its index: `[instance, inputs that reach it within a clock..]`.
    Output(usize),
    /// Stops a simulation with this message: `[violated]`.
    Check(String),
}

impl Op {
    /// Whether no operand reaches the node's value within a clock.
    pub fn ends_paths(&self) -> bool {
        use Op::*;
        matches!(
            self,
            Input | Register { .. } | Memory(_) | Read | Instance(_) | Foreign(_) | Check(_)
        )
    }
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub op: Op,
    pub operands: Vec<Id>,
    pub width: u32,
    /// Its name in Rust, and the format that it had under that name.
    pub label: Option<(String, Format)>,
    /// Where it was made, which means nothing for logic.
    pub domain: Domain,
}

#[derive(Default)]
pub(super) struct Graph {
    pub nodes: Vec<Node>,
    /// The domain of the nodes that are made next.
    pub domain: Domain,
    shared: HashMap<(Op, Vec<Id>, u32), Id>,
}

impl Index<Id> for Graph {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.nodes[id]
    }
}

impl IndexMut<Id> for Graph {
    fn index_mut(&mut self, id: Id) -> &mut Node {
        &mut self.nodes[id]
    }
}

/// The number whose low `width` bits are set.
pub(super) fn ones(width: u32) -> BigUint {
    (BigUint::from(1_u8) << width) - 1_u8
}

/// The number that `width` bits stand for.
pub(super) fn decode(bits: &BigUint, width: u32, signed: bool) -> BigInt {
    let negative = signed && width > 0 && bits.bit(u64::from(width - 1));
    BigInt::from(bits.clone()) - (BigInt::from(u8::from(negative)) << width)
}

impl Graph {
    /// Adds a node that is shared with no other.
    pub fn fresh(&mut self, op: Op, operands: &[Id], width: u32) -> Id {
        let (operands, domain) = (operands.to_vec(), self.domain);
        self.nodes.push(Node { op, operands, width, label: None, domain });
        self.nodes.len() - 1
    }

    /// Finds or adds exactly this node.
    pub fn share(&mut self, op: Op, operands: &[Id], width: u32) -> Id {
        let key = (op, operands.to_vec(), width);
        self.shared.get(&key).copied().unwrap_or_else(|| {
            let id = self.fresh(key.0.clone(), operands, width);
            self.shared.insert(key, id);
            id
        })
    }

    /// The low `width` bits of `number` in two's complement.
    pub fn constant(&mut self, number: impl Into<BigInt>, width: u32) -> Id {
        let (_, bits) = (number.into() & BigInt::from(ones(width))).into_parts();
        self.share(Op::Constant(bits), &[], width)
    }

    pub fn bits_of(&self, id: Id) -> Option<&BigUint> {
        if let Op::Constant(bits) = &self[id].op { Some(bits) } else { None }
    }

    pub fn is_zero(&self, id: Id) -> bool {
        self.bits_of(id) == Some(&BigUint::ZERO)
    }

    pub fn is_ones(&self, id: Id) -> bool {
        self.bits_of(id).is_some_and(|bits| bits.count_ones() == u64::from(self[id].width))
    }

    pub fn slice(&mut self, id: Id, low: u32, width: u32) -> Id {
        self.make(Op::Slice { low }, &[id], width)
    }

    pub fn concat(&mut self, parts: &[Id]) -> Id {
        self.make(Op::Concat, parts, parts.iter().map(|&part| self[part].width).sum())
    }

    /// Drops high bits, or adds copies of the sign or zeros.
    pub fn resize(&mut self, id: Id, width: u32, signed: bool) -> Id {
        match width.checked_sub(self[id].width) {
            None | Some(0) => self.slice(id, 0, width),
            Some(_) if signed => self.make(Op::SignExtend, &[id], width),
            Some(more) => {
                let zeros = self.constant(0, more);
                self.concat(&[id, zeros])
            }
        }
    }

    /// Names a node, unless it has a name already.
    pub fn label(&mut self, id: Id, name: &str, format: Format) {
        if self[id].label.is_none() && self.bits_of(id).is_none() {
            self[id].label = Some((name.into(), format));
        }
    }

    /// How an error message refers to a node.
    pub fn describe(&self, id: Id) -> String {
        let mut nearest = vec![id];
        let mut at = 0;
        while let Some(&next) = nearest.get(at) {
            match &self[next].label {
                Some((name, _)) if next == id => return format!("`{name}`"),
                Some((name, _)) => return format!("a value made from `{name}`"),
                None => {}
            }
            for operand in &self[next].operands {
                if !nearest.contains(operand) {
                    nearest.push(*operand);
                }
            }
            at += 1;
        }
        self.bits_of(id).map_or("an unnamed signal".into(), |bits| format!("the constant {bits}"))
    }
}
