//! Memories, written so that synthesis infers block RAM and LUT RAM.

use isa::field::Format;
use num_bigint::{BigInt, BigUint};

use super::assign::{Idle, assign, target};
use super::bundle::{Bundle, Like, Operand, label, pairs};
use super::graph::Op;
use super::netlist::{self, Subject};
use super::support::Part;
use super::value::{BIT, Value, concat, uint, up_to};

/// What a registered read gives for a word that is written in the same clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Collision {
    /// The word as it was. An ECP5's block RAM needs a word of registers and multiplexers for it.
    Old,
    /// The word as it becomes, at about the same cost.
    New,
    /// Nothing that may be used, at no cost. A simulation gives the old word inverted.
    Garbage,
}

/// What the Verilog needs to know of a memory.
#[derive(Clone)]
pub(super) struct Storage {
    pub depth: usize,
    pub style: Style,
}

#[derive(Clone, PartialEq)]
pub(super) enum Style {
    Block(Collision),
    Lut,
    Rom(Vec<BigUint>),
}

/// A memory of bundles with one write port. Each read adds a read port, and so perhaps a copy.
#[derive(Clone, Copy)]
pub struct Memory<T> {
    pub(super) array: Value,
    word: T,
    address: Format,
    is_block: bool,
}

/// A block RAM. It starts with unknown contents.
#[track_caller]
pub fn block_ram<L: Like>(depth: usize, word: L, collision: Collision) -> Memory<L::Wires> {
    Memory::new(depth, word.zeros(), Style::Block(collision))
}

/// A small RAM in LUTs, which can also be read within a clock. It starts with unknown contents,
/// and a read gives the word as it was before that clock's write.
#[track_caller]
pub fn lut_ram<L: Like>(depth: usize, word: L) -> Memory<L::Wires> {
    Memory::new(depth, word.zeros(), Style::Lut)
}

/// A table of numbers, given as raw digits.
#[track_caller]
pub fn rom(format: Format, digits: impl IntoIterator<Item: Into<BigInt>>) -> Memory<Value> {
    let entries: Vec<_> = digits.into_iter().map(|it| Value::constant(format, it)).collect();
    rom_of(format, &entries)
}

/// A table of constant bundles.
#[track_caller]
pub fn rom_of<L: Like>(word: L, entries: &[L::Wires]) -> Memory<L::Wires> {
    let word = word.zeros();
    let mut contents = Vec::new();
    for entry in entries {
        let bits = word.zip_with(entry.clone(), |like, value| value.fit(like.format)).pack();
        bits.require(bits.known().is_some(), || "is in a ROM, but is no constant".into());
        contents.push(bits.known().unwrap_or_default().into_parts().1);
    }
    Memory::new(entries.len(), word, Style::Rom(contents))
}

impl<T: Bundle> Memory<T> {
    #[track_caller]
    fn new(depth: usize, word: T, style: Style) -> Self {
        let (width, is_block) = (word.pack().width(), matches!(style, Style::Block(_)));
        let node = netlist::with(|netlist| {
            netlist.memories.push(Storage { depth: depth.max(2), style });
            netlist.graph.fresh(Op::Memory(netlist.memories.len() - 1), &[], width)
        });
        let address = up_to(depth.saturating_sub(1));
        Self { array: Value::new(node, uint(width)), word, address, is_block }
    }

    /// The format of its addresses.
    pub fn address_format(&self) -> Format {
        self.address
    }

    /// The word at `address`, one clock later: in a pipeline, one stage on.
    #[track_caller]
    pub fn read(&self, address: Value) -> T {
        let Some(stage) = address.stage else { return self.read_if(true.into(), address) };
        let (load, next) = stage.step();
        self.read_if(load, address.now()).map_values(|value| value.staged(Some(next)))
    }

    /// The word at `address`, from the clock after `enable` until it is enabled again.
    #[track_caller]
    pub fn read_if(&self, enable: Value, address: Value) -> T {
        let address = address.outside_pipelines().fit(self.address);
        let operands = [self.array, address, enable.outside_pipelines().as_flag()];
        self.word.unpack(Value::apply(Op::Read, &operands, self.array.format))
    }

    /// The word at `address`, within the clock. Block RAM cannot do this.
    #[track_caller]
    pub fn peek(&self, address: Value) -> T {
        self.array.require(!self.is_block, || "is block RAM, so has only `read`".into());
        let operands = [self.array, address.fit(self.address)];
        self.word.unpack(Value::apply(Op::Peek, &operands, self.array.format))
    }

    /// Writes a word under the rules of [`Value::set`]. Of several writes in one clock, only the
    /// last happens.
    #[track_caller]
    pub fn write(&self, address: Value, word: impl Operand<Wires = T>) {
        let lanes = self.write_port().len().saturating_sub(2).max(1);
        self.write_lanes(address, word, &vec![true.into(); lanes]);
    }

    /// Writes those of the word's equal lanes, lowest first, whose flag in `mask` is set.
    #[track_caller]
    pub fn write_lanes(&self, address: Value, word: impl Operand<Wires = T>, mask: &[Value]) {
        let mut data = Vec::new();
        for (like, value) in pairs(&self.word, &word.wires()) {
            data.push(value.fit_for(like.format, Subject::Node(self.array.node())));
        }
        let port = self.widen_write_port(mask.len());
        let lanes = port.len() - 2;
        let divides = (self.array.width() as usize).is_multiple_of(mask.len());
        let rule = || format!("cannot be written in {} lanes", mask.len());
        if self.array.require(divides && mask.len() == lanes, rule) {
            let values = [address.fit(self.address), concat(data)].into_iter().chain(mask.to_vec());
            assign(&port.into_iter().zip(values).collect::<Vec<_>>());
        }
    }

    /// The wires of the write port, if it has been used: address, data and lane enables.
    fn write_port(&self) -> Vec<Value> {
        let array = self.array.node();
        let wires: Vec<_> = netlist::graph(|graph| {
            graph[array].operands.iter().map(|&wire| (wire, graph[wire].width)).collect()
        });
        wires.into_iter().map(|(wire, width)| Value::new(wire, uint(width))).collect()
    }

    /// The write port, which the first write makes. If all writes so far were of whole words, its
    /// one enable comes to stand for `lanes`.
    #[track_caller]
    fn widen_write_port(&self, lanes: usize) -> Vec<Value> {
        let mut port = self.write_port();
        if port.is_empty() {
            port = vec![
                target(self.address, Idle::Anything),
                target(self.array.format, Idle::Anything),
            ];
            port.push(target(BIT, Idle::Zero));
            let array = self.array.node();
            let name = netlist::graph(|graph| graph[array].label.clone().map(|(name, _)| name));
            for (wire, role) in port.iter().zip(["address", "data", "enable"]) {
                label(wire, &format!("{}_write_{role}", name.as_deref().unwrap_or("memory")));
            }
        }
        if let [_, _, whole] = port[..] {
            port.extend((1..lanes).map(|_| super::assign::duplicate(whole)));
        }
        let (array, wires) = (self.array.node(), port.iter().map(|wire| wire.node()).collect());
        netlist::graph(|graph| graph[array].operands = wires);
        port
    }
}

impl<T> Part for Memory<T> {
    fn label(&self, name: &str) {
        label(&self.array, name);
    }
}
