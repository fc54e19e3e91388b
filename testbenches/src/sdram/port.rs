//! Streams at a simulator's pins, and queues between two of them.

use std::collections::VecDeque;

use crate::verilator::{Pin, Simulator};

/// A stream of a unit, with the `N` of its leaves that matter.
#[derive(Clone, Copy, Debug)]
pub struct Port<const N: usize> {
    /// Whether an item is on offer.
    pub valid: Pin,
    /// Whether it would be taken.
    pub ready: Pin,
    leaves: [Pin; N],
}

/// The port of this name, which the unit must have.
pub(super) fn pin(simulator: &Simulator, name: &str) -> Pin {
    simulator.pin(name).unwrap_or_else(|| panic!("the unit has no port `{name}`"))
}

impl<const N: usize> Port<N> {
    /// The stream `name`.
    ///
    /// # Panics
    /// If the unit has no such stream, or that lacks one of the leaves.
    pub fn new(simulator: &Simulator, name: &str, leaves: [&str; N]) -> Self {
        let pin = |leaf: &str| pin(simulator, &format!("{name}_{leaf}"));
        Self { valid: pin("valid"), ready: pin("ready"), leaves: leaves.map(pin) }
    }

    /// Offers an item to the unit, or nothing.
    #[inline]
    pub fn offer(&self, simulator: &mut Simulator, item: Option<&[u64; N]>) {
        simulator.set(self.valid, item.is_some().into());
        if let Some(item) = item {
            self.leaves.iter().zip(item).for_each(|(&pin, &bits)| simulator.set(pin, bits));
        }
    }

    /// The item that moves in this clock.
    #[inline]
    pub fn moving(&self, simulator: &Simulator) -> Option<[u64; N]> {
        let moves = simulator.is_high(self.valid) && simulator.is_high(self.ready);
        moves.then(|| self.leaves.map(|pin| simulator.get(pin)))
    }
}

/// Stands for the board's FIFO between two clocks.
pub(super) struct Crossing<const N: usize> {
    from: Port<N>,
    to: Port<N>,
    depth: usize,
    /// The clocks of the far side that an item takes.
    latency: u64,
    /// The far side's clocks so far.
    clocks: u64,
    items: VecDeque<(u64, [u64; N])>,
}

impl<const N: usize> Crossing<N> {
    pub fn new(
        [from, to]: [&Simulator; 2],
        name: &str,
        leaves: [&str; N],
        depth: usize,
        latency: u64,
    ) -> Self {
        let [from, to] = [from, to].map(|side| Port::new(side, name, leaves));
        Self { from, to, depth, latency, clocks: 0, items: VecDeque::new() }
    }

    pub fn clear(&mut self) {
        self.items.clear();
    }

    /// Drives the near side's `ready`.
    #[inline]
    pub fn invite(&self, from: &mut Simulator) {
        from.set(self.from.ready, (self.items.len() < self.depth).into());
    }

    /// Takes what the near side sends in this clock.
    #[inline]
    pub fn push(&mut self, from: &Simulator) {
        if let Some(item) = self.from.moving(from) {
            self.items.push_back((self.clocks + self.latency, item));
        }
    }

    /// Offers the far side the oldest item, if it has arrived.
    #[inline]
    pub fn offer(&self, to: &mut Simulator) {
        let arrived = self.items.front().filter(|(due, _)| *due <= self.clocks);
        self.to.offer(to, arrived.map(|(_, item)| item));
    }

    /// Drops what the far side takes in this clock.
    #[inline]
    pub fn pop(&mut self, to: &Simulator) {
        self.clocks += 1;
        if to.is_high(self.to.valid) && to.is_high(self.to.ready) {
            self.items.pop_front();
        }
    }
}
