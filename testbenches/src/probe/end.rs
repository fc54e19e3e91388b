//! One end of a stream inside the design: the items that pass it, and those that should.

use std::collections::VecDeque;

use isa::field::BitReader;
use rtl_gen::builder::{Direction, Port};

use super::{Origin, Symptom};
use crate::verilator::{Pin, Simulator};

/// An item, packed as its field is.
pub type Item = Vec<u8>;
/// Zeroes what means nothing in an item.
pub type Meaning = Box<dyn Fn(&[u8]) -> Item + Send>;

/// What a unit did wrong, and when.
pub struct Finding {
    /// The index of its site.
    pub site: usize,
    pub cycle: u64,
    pub origin: Origin,
    pub symptom: Symptom,
}

/// Whether all is well so far.
pub type Checked = Result<(), Box<Finding>>;

/// The items that an output owes.
#[derive(Default)]
pub struct Judge {
    pub expected: VecDeque<(Origin, Item)>,
    pub meaning: Option<Meaning>,
    /// Whether an item may come before its checker has worked it out.
    pub may_lead: bool,
}

pub struct End {
    /// The site that answers for it.
    pub site: usize,
    /// Its place in the order of blame for a hang. The ends of one place share their queues.
    pub rank: usize,
    pub name: String,
    /// Which way it goes at that site. A neighbour's port has none.
    pub direction: Option<Direction>,
    pub valid: Pin,
    /// A pulse has none.
    pub ready: Option<Pin>,
    pub leaves: Vec<(Port, Pin)>,
    /// Whether an item counts when it is taken, and not as soon as it is offered.
    pub counts_late: bool,
    /// The leaves of the item on offer that has not been taken.
    pub waiting: Option<Vec<u64>>,
    /// The items that no checker has looked at, each with its clock.
    pub items: VecDeque<(u64, Item)>,
    /// How many it has.
    pub seen: usize,
    /// The origin of every item of an output.
    pub origins: Vec<Origin>,
    /// The output whose origins an input's items have.
    pub source: Option<usize>,
    pub judge: Option<Judge>,
    /// What an output without a judge owes next.
    pub debt: Option<Origin>,
}

impl End {
    /// Looks at the signals just before a clock's edge. Says whether a new item has come.
    #[inline]
    pub fn sample(&mut self, simulator: &Simulator, cycle: u64) -> Result<bool, Box<Finding>> {
        let is_offered = simulator.is_high(self.valid);
        if let Some(old) = self.waiting.as_ref().filter(|_| self.direction == Some(Direction::Out))
            && !(is_offered && self.stands(simulator, old))
        {
            let origin = self.origins.last().copied().unwrap_or_default();
            return self.fail(cycle, origin, Symptom::Withdrawn { stream: self.name.clone() });
        }
        if !is_offered {
            return Ok(false);
        }
        let is_taken = self.ready.is_none_or(|ready| simulator.is_high(ready));
        let is_new = if self.counts_late { is_taken } else { self.waiting.is_none() };
        if is_new {
            self.items.push_back((cycle, read(simulator, &self.leaves)));
        }
        if is_taken {
            self.waiting = None;
        } else if self.waiting.is_none() {
            self.waiting = Some(self.leaves.iter().map(|leaf| simulator.get(leaf.1)).collect());
        }
        Ok(is_new)
    }

    /// Whether the offer means what it did when its leaves were `old`.
    fn stands(&self, simulator: &Simulator, old: &[u64]) -> bool {
        self.leaves.iter().zip(old).all(|(leaf, &old)| simulator.get(leaf.1) == old)
            || self.meaning(&pack(&self.leaves, old.iter().copied()))
                == self.meaning(&read(simulator, &self.leaves))
    }

    fn meaning(&self, item: &[u8]) -> Item {
        let meaning = self.judge.as_ref().and_then(|judge| judge.meaning.as_ref());
        meaning.map_or_else(|| item.into(), |meaning| meaning(item))
    }

    /// Holds the items that have come against those that were due.
    #[inline]
    pub fn settle(&mut self) -> Checked {
        while let (Some(judge), Some((cycle, _))) = (&mut self.judge, self.items.front()) {
            let cycle = *cycle;
            let Some((origin, expected)) = judge.expected.pop_front() else {
                return if judge.may_lead { Ok(()) } else { self.surplus(cycle) };
            };
            let (_, found) = self.items.pop_front().unwrap_or_default();
            if found != expected {
                let ports = self.leaves.iter().map(|(port, _)| port);
                difference(ports, &self.meaning(&expected), &self.meaning(&found))
                    .map_or(Ok(()), |symptom| self.fail(cycle, origin, symptom))?;
            }
        }
        Ok(())
    }

    /// What it has yet to give, if anything.
    pub fn owed(&self) -> Option<Origin> {
        let expected = self.judge.as_ref().and_then(|judge| judge.expected.front());
        expected.map(|it| it.0).or(self.debt)
    }

    /// An item of it, in words.
    pub fn item(&self) -> String {
        format!("{} on {}", if self.leaves.is_empty() { "a pulse" } else { "an item" }, self.name)
    }

    pub fn surplus<T>(&self, cycle: u64) -> Result<T, Box<Finding>> {
        self.fail(cycle, Origin::default(), Symptom::Surplus { what: self.item() })
    }

    pub fn fail<T>(&self, cycle: u64, origin: Origin, symptom: Symptom) -> Result<T, Box<Finding>> {
        Err(Box::new(Finding { site: self.site, cycle, origin, symptom }))
    }
}

/// What is on these ports, packed.
#[inline]
pub fn read(simulator: &Simulator, leaves: &[(Port, Pin)]) -> Item {
    pack(leaves, leaves.iter().map(|leaf| simulator.get(leaf.1)))
}

#[inline]
fn pack(leaves: &[(Port, Pin)], values: impl Iterator<Item = u64>) -> Item {
    let mut item = Vec::with_capacity(size_of::<u64>() * leaves.len());
    let (mut held, mut bits) = (0_u128, 0);
    for ((port, _), value) in leaves.iter().zip(values) {
        (held, bits) = (held | u128::from(value) << bits, bits + port.format.bits);
        if bits >= u64::BITS {
            item.extend_from_slice(&(held as u64).to_le_bytes());
            (held, bits) = (held >> u64::BITS, bits - u64::BITS);
        }
    }
    item.extend_from_slice(&held.to_le_bytes()[..bits.div_ceil(u8::BITS) as usize]);
    item
}

/// The first of these ports on which two items differ.
pub fn difference<'a>(
    mut ports: impl Iterator<Item = &'a Port>,
    model: &[u8],
    verilog: &[u8],
) -> Option<Symptom> {
    let mut readers = [model, verilog].map(BitReader::new);
    ports.find_map(|port| {
        let [model, verilog] = readers.each_mut().map(|it| it.take(port.format.bits));
        (model != verilog).then(|| Symptom::Value { field: port.name.clone(), model, verilog })
    })
}
