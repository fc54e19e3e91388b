//! What a checker sees in one clock, and what it may say.

use isa::Config;
use isa::field::Field;
use refmodel::memory::Memory;
use rtl_gen::builder::{Direction, Interface};

use super::end::{Checked, End, Finding, difference, read};
use super::site::{Flow, Level};
use super::{Ledger, Origin, Symptom};
use crate::verilator::{Pin, Simulator};

pub struct Now<'a> {
    pub config: &'a Config,
    /// Device memory as the Verilog has it.
    pub memory: &'a Memory,
    pub ledger: &'a mut Ledger,
    pub(super) simulator: &'a Simulator,
    pub(super) ends: &'a mut [End],
    pub(super) site: usize,
    pub cycle: u64,
}

impl Now<'_> {
    pub fn is_high(&self, pin: Pin) -> bool {
        self.simulator.is_high(pin)
    }

    pub fn bits(&self, pin: Pin) -> u64 {
        self.simulator.get(pin)
    }

    pub fn get<F: Field>(&self, level: &Level<F>) -> F::Host {
        F::unpack(&read(self.simulator, &level.0))
    }

    /// How many of a stream's items are still to be looked at.
    pub fn queued<F>(&self, flow: Flow<F>) -> usize {
        self.ends[flow.0].items.len()
    }

    /// Whether an item of it is on offer, and not taken in this clock.
    pub fn is_waiting<F>(&self, flow: Flow<F>) -> bool {
        self.ends[flow.0].waiting.is_some()
    }

    /// The oldest of those to be looked at.
    pub fn peek<F: Field>(&self, flow: Flow<F>) -> Option<F::Host> {
        self.ends[flow.0].items.front().map(|(_, item)| F::unpack(item))
    }

    /// The same, which has then been looked at.
    pub fn pop<F: Field>(&mut self, flow: Flow<F>) -> Option<F::Host> {
        let end = &mut self.ends[flow.0];
        let (_, item) = end.items.pop_front()?;
        end.seen += 1;
        Some(F::unpack(&item))
    }

    /// The same with its origin.
    pub fn take<F: Field>(&mut self, flow: Flow<F>) -> Option<(F::Host, Origin)> {
        let item = self.pop(flow)?;
        Some((item, self.origin(flow, self.ends[flow.0].seen - 1)))
    }

    /// So many, once they have all come.
    pub fn pop_all<F: Field>(&mut self, flow: Flow<F>, count: usize) -> Option<Vec<F::Host>> {
        (self.queued(flow) >= count).then(|| (0..count).filter_map(|_| self.pop(flow)).collect())
    }

    /// The origin of an input's item, by its number since the reset.
    pub fn origin<F>(&self, flow: Flow<F>, number: usize) -> Origin {
        let source = self.ends[flow.0].source.map(|source| &self.ends[source].origins);
        source.and_then(|it| it.get(number)).copied().unwrap_or_default()
    }

    /// The origin of the oldest item that is still to be looked at.
    pub fn next_origin<F>(&self, flow: Flow<F>) -> Origin {
        self.origin(flow, self.ends[flow.0].seen)
    }

    /// An origin at a pixel of the target that is being rendered, counted as GL does.
    pub fn at_pixel(&self, origin: Origin, [x, y]: [u32; 2]) -> Origin {
        Origin { pixel: self.ledger.height.checked_sub(y + 1).map(|row| [x, row]), ..origin }
    }

    /// Says what an output owes after all that it owes already.
    pub fn expect<F: Field>(&mut self, flow: Flow<F>, origin: Origin, item: F::Host) {
        let end = &mut self.ends[flow.0];
        let item = if end.leaves.is_empty() { Vec::new() } else { F::pack(&item) };
        end.judge.get_or_insert_default().expected.push_back((origin, item));
        end.origins.push(origin);
    }

    /// Gives a watched output's next item its origin.
    pub fn note<F>(&mut self, flow: Flow<F>, origin: Origin) {
        self.ends[flow.0].origins.push(origin);
    }

    /// Says what a watched output owes next, if anything.
    pub fn owes<F>(&mut self, flow: Flow<F>, debt: Option<Origin>) {
        self.ends[flow.0].debt = debt;
    }

    /// Whether an output has given all that it was said to owe.
    pub fn is_settled<F>(&self, flow: Flow<F>) -> bool {
        self.ends[flow.0].owed().is_none()
    }

    /// Holds the model's value against the Verilog's. Their fields' names start with `name`.
    pub fn compare<F: Field>(
        &self,
        name: &str,
        origin: Origin,
        model: F::Host,
        verilog: F::Host,
    ) -> Checked {
        if model == verilog {
            return Ok(());
        }
        let ports = Interface::of::<F>(name, Direction::Out, false).leaves;
        difference(ports.iter(), &F::pack(&model), &F::pack(&verilog))
            .map_or(Ok(()), |symptom| self.fail(origin, symptom))
    }

    /// The same for two lists.
    pub fn compare_all<F: Field>(
        &self,
        name: &str,
        origin: Origin,
        model: &[F::Host],
        verilog: &[F::Host],
    ) -> Checked {
        if model == verilog {
            return Ok(());
        }
        let [wanted, count] = [model, verilog].map(|it| it.len() as u32);
        self.compare::<u32>(&format!("{name}_count"), origin, wanted, count)?;
        let mut pairs = model.iter().zip(verilog).enumerate();
        pairs
            .try_for_each(|(at, (&a, &b))| self.compare::<F>(&format!("{name}_{at}"), origin, a, b))
    }

    /// The unit has given an item that was not due.
    pub fn surplus<F, T>(&self, flow: Flow<F>) -> Result<T, Box<Finding>> {
        self.ends[flow.0].surplus(self.cycle)
    }

    /// The unit has left something out.
    pub fn missing<T>(&self, origin: Origin, what: impl Into<String>) -> Result<T, Box<Finding>> {
        self.fail(origin, Symptom::Missing { what: what.into() })
    }

    pub fn fail<T>(&self, origin: Origin, symptom: Symptom) -> Result<T, Box<Finding>> {
        Err(Box::new(Finding { site: self.site, cycle: self.cycle, origin, symptom }))
    }
}
