//! The bench's end of one interface.

use std::collections::VecDeque;
use std::marker::PhantomData;

use isa::field::{BitReader, BitWriter, Field, Format};
use rand::Rng;
use rand::rngs::SmallRng;
use rtl_gen::builder::{Direction, Interface};

use crate::verilator::{Pin, Simulator};

/// The leaves of one item.
pub(super) type Item = Vec<u64>;

/// The bench's end of an interface.
pub(super) struct End {
    pub interface: Interface,
    pub leaves: Vec<Pin>,
    /// `valid` and `ready`, if it is a stream.
    pub handshake: Option<(Pin, Pin)>,
    /// Items to send, each with its earliest clock; or items that have come.
    pub queue: VecDeque<(u64, Item)>,
    /// The item that was on offer in the last clock, and was not taken.
    pub waiting: Option<Item>,
    pub stall_chance: f64,
}

impl End {
    /// Drives the bench's side of a stream.
    pub fn before_clock(&mut self, simulator: &mut Simulator, random: &mut SmallRng, now: u64) {
        let Some((valid, ready)) = self.handshake else { return };
        let stalls = random.gen_bool(self.stall_chance);
        if self.interface.direction == Direction::Out {
            // A consumer may wait for `valid`, so the slowest mood does.
            let waits = self.stall_chance > 0.5 && self.waiting.is_none();
            simulator.set(ready, (!stalls && !waits).into());
        } else if self.waiting.is_none() {
            if !stalls && self.queue.front().is_some_and(|&(due, _)| due <= now) {
                self.waiting = self.queue.pop_front().map(|(_, item)| item);
            }
            match &self.waiting {
                Some(item) => drive(simulator, &self.leaves, item),
                None => self.leaves.iter().for_each(|&pin| simulator.set(pin, random.r#gen())),
            }
            simulator.set(valid, self.waiting.is_some().into());
        }
    }

    /// Returns whether an item moves, or how the unit has broken the contract.
    pub fn at_clock(&mut self, simulator: &Simulator) -> Result<bool, String> {
        let Some((valid, ready)) = self.handshake else { return Ok(false) };
        let (valid, ready) = (simulator.is_high(valid), simulator.is_high(ready));
        if self.interface.direction == Direction::Out {
            let offer = valid.then(|| sample(simulator, &self.leaves));
            match (&self.waiting, &offer) {
                (Some(_), None) => {
                    return Err(format!("withdrew an item of `{}`", self.interface.name));
                }
                (Some(old), Some(new)) => {
                    if let Some(leaf) = old.iter().zip(new).position(|(old, new)| old != new) {
                        let port = &self.interface.leaves[leaf].name;
                        return Err(format!("changed `{port}` while its item was waiting"));
                    }
                }
                (None, _) => {}
            }
            self.waiting = offer;
            self.queue.extend(self.waiting.take_if(|_| ready).map(|item| (0, item)));
        } else if ready {
            self.waiting = None;
        }
        Ok(valid && ready)
    }

    pub fn describe(&self) -> String {
        let (name, count) = (&self.interface.name, self.queue.len());
        match self.interface.direction {
            Direction::In => {
                format!("`{name}` has {} to send", count + usize::from(self.waiting.is_some()))
            }
            Direction::Out => format!("`{name}` gave {count}"),
        }
    }
}

pub(super) fn drive(simulator: &mut Simulator, pins: &[Pin], item: &[u64]) {
    pins.iter().zip(item).for_each(|(&pin, &bits)| simulator.set(pin, bits));
}

pub(super) fn sample(simulator: &Simulator, pins: &[Pin]) -> Item {
    pins.iter().map(|&pin| simulator.get(pin)).collect()
}

/// Converts between a host value and the bits of its leaves.
pub(super) struct Codec<F> {
    formats: Vec<Format>,
    field: PhantomData<F>,
}

impl<F: Field> Codec<F> {
    pub fn new() -> Self {
        let formats = F::leaves().into_iter().map(|(_, format)| format).collect();
        Self { formats, field: PhantomData }
    }

    pub fn split(&self, value: &F::Host) -> Item {
        let bytes = F::pack(value);
        let mut reader = BitReader::new(&bytes);
        self.formats.iter().map(|format| reader.take(format.bits)).collect()
    }

    pub fn join(&self, item: &[u64]) -> F::Host {
        let mut bytes = vec![0; F::BYTES];
        let mut writer = BitWriter::new(&mut bytes);
        item.iter().zip(&self.formats).for_each(|(&bits, format)| writer.put(bits, format.bits));
        F::unpack(&bytes)
    }
}
