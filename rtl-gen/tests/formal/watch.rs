//! Lawful neighbours for a stream part, and what can be claimed of its streams.

use sinopia_rtl_gen::builder::*;

use crate::proof::Proof;

/// The signals of a stream, for those who only look.
#[derive(Clone, Copy)]
pub struct Seen<T> {
    pub valid: Value,
    pub ready: Value,
    pub payload: T,
}

impl<T: Bundle> Seen<T> {
    pub fn of(stream: &Stream<T>) -> Self {
        Self { valid: stream.valid, ready: stream.ready, payload: stream.payload.clone() }
    }

    pub fn fires(&self) -> Value {
        self.valid & self.ready
    }

    /// The items that move, while `only` is high.
    pub fn moves(&self, only: impl Into<Value>) -> (Value, Value) {
        (self.fires() & only.into(), self.payload.clone().pack())
    }
}

/// A register that holds what `value` was in the last clock, and zero after the reset.
pub fn last<T: Bundle>(value: T) -> T {
    value.map_values(|value| {
        let last = reg(value.format());
        last.set(value);
        last
    })
}

impl Proof {
    /// Offers any items at any times. An idle payload is anything.
    pub fn source<T: Bundle>(&self, like: T) -> (Stream<T>, Seen<T>) {
        self.source_when(self.any(BIT), self.any_like(like))
    }

    /// Starts to offer `item` when it `wants`, and keeps to that until it is taken.
    pub fn source_when<T: Bundle>(&self, wants: Value, item: T) -> (Stream<T>, Seen<T>) {
        let (waits, offered) = (reg(BIT), reg(item.clone()));
        let stream = Stream::new(waits | wants, waits.select(offered.clone(), item));
        waits.set(stream.valid & !stream.ready);
        offered.set(stream.payload.clone());
        let seen = Seen::of(&stream);
        (stream, seen)
    }

    /// Takes items at any times, and claims that the stream keeps the contract.
    pub fn sink<T: Bundle>(&self, name: &str, stream: Stream<T>) -> Seen<T> {
        stream.ready.set(self.any(BIT));
        self.lawful(name, &stream)
    }

    /// Claims that an offer stands until it is taken, and that one can wait and then be taken.
    pub fn lawful<T: Bundle>(&self, name: &str, stream: &Stream<T>) -> Seen<T> {
        let Seen { valid, ready, payload } = Seen::of(stream);
        let (waited, before) = last((valid & !ready, payload.clone()));
        self.never(format!("{name} holds"), waited & !(valid & payload.equals(before)));
        self.sometimes(format!("{name} moves"), waited & ready);
        Seen::of(stream)
    }

    /// Claims that what leaves is what entered, once each and in order, with at most `room` items
    /// between. Gives how many are there.
    ///
    /// It follows one item, which may be any.
    pub fn in_order(
        &self,
        name: &str,
        (enters, entering): (Value, Value),
        (leaves, leaving): (Value, Value),
        room: usize,
    ) -> Value {
        let inside = reg(up_to(room));
        inside.count(enters, leaves);
        self.never(format!("{name} invents nothing"), leaves & !enters & inside.eq(0));
        self.never(format!("{name} has room"), enters & !leaves & inside.eq(room));

        let (follows, item, ahead) = (reg(BIT), reg(entering), reg(inside));
        let starts = enters & !follows & self.any(BIT);
        let (wanted, place) = follows.select((item, ahead), (entering, inside));
        let arrives = (follows | starts) & leaves & place.eq(0);
        (follows, item, ahead).set((
            (follows | starts) & !arrives,
            wanted,
            place.wrapping_sub(leaves),
        ));
        self.never(format!("{name} keeps order"), arrives & leaving.ne(wanted));
        inside
    }
}
