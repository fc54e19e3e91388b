//! Valid/ready streams, and the ways to route them.
//!
//! The contract: an item moves in a clock in which `valid` and `ready` are both high. Once `valid`
//! is high, it and the payload stay as they are until then. `valid` never waits for `ready`.

use super::arithmetic::{all, any};
use super::assign::{Idle, When, drive, target, targets, when};
use super::bundle::{Bundle, Like, Operand, label, pairs};
use super::select::first_set;
use super::support::Part;
use super::value::{BIT, Value, up_to};
use crate::bundle_members;

/// A stream of bundles. It must be consumed, once: by a method that takes it, by an output port,
/// or by [`Self::accept`] or [`Self::receive`] in a state machine.
#[must_use = "a stream must be consumed"]
pub struct Stream<T> {
    /// Whether an item is on offer.
    pub valid: Value,
    /// Whether the consumer takes it: a wire that is low unless it is `set`.
    pub ready: Value,
    /// The item.
    pub payload: T,
}

impl<T> Stream<T> {
    #[track_caller]
    pub(super) fn offering(valid: Value, payload: T) -> Self {
        Self { valid, ready: target(BIT, Idle::NotReady), payload }
    }

    /// Whether an item moves in this clock.
    pub fn fires(&self) -> Value {
        self.valid & self.ready
    }

    /// Takes the item, if there is one, while the enclosing `when`s hold.
    #[track_caller]
    pub fn accept(&self) {
        self.ready.set(true);
    }

    /// Takes every item and does nothing with it.
    #[track_caller]
    pub fn discard(self) {
        self.take_when(true.into());
    }

    /// Drives `ready`, whatever `when`s enclose the call.
    #[track_caller]
    pub(super) fn take_when(&self, ready: Value) {
        drive(self.ready, ready, None);
    }
}

impl<T: Bundle> Stream<T> {
    /// Offers `payload` while `valid` is high. Both must hold until the stream [`Self::fires`].
    #[track_caller]
    pub fn new(valid: impl Into<Value>, payload: T) -> Self {
        for value in payload.values() {
            value.outside_pipelines();
        }
        Self::offering(valid.into().outside_pipelines().as_flag(), payload)
    }

    /// Accepts an item, and makes the assignments in `body` in the clock in which one comes.
    #[track_caller]
    pub fn receive(&self, body: impl FnOnce(T)) -> When {
        self.accept();
        when(self.valid, || body(self.payload.clone()))
    }

    /// Changes each item within the clock.
    #[track_caller]
    pub fn map<U: Bundle>(self, change: impl FnOnce(T) -> U) -> Stream<U> {
        Stream { valid: self.valid, ready: self.ready, payload: change(self.payload) }
    }

    /// Drops the items for which `keep` is clear.
    #[track_caller]
    pub fn filter(self, keep: impl FnOnce(T) -> Value) -> Self {
        let (kept, dropped) = self.split(keep);
        dropped.discard();
        kept
    }

    /// Lets items through only while `open`, which must not fall before an offered item has gone.
    #[track_caller]
    pub fn gate(self, open: Value) -> Self {
        let output = Self::new(self.valid & open, self.payload.clone());
        self.take_when(output.ready & open);
        output
    }

    /// The items for which `test` is set, and the others.
    #[track_caller]
    pub fn split(self, test: impl FnOnce(T) -> Value) -> (Self, Self) {
        let [clear, set] = self.route(|item| test(item).as_flag());
        (set, clear)
    }

    /// Sends each item to the output with its `index`. An index past the end drops the item.
    #[track_caller]
    pub fn route<const N: usize>(self, index: impl FnOnce(T) -> Value) -> [Self; N] {
        array(self.route_among(N, index))
    }

    /// [`Self::route`] to a number of outputs that a configuration gives.
    #[track_caller]
    pub fn route_among(self, count: usize, index: impl FnOnce(T) -> Value) -> Vec<Self> {
        let index = index(self.payload.clone());
        let mut outputs = Vec::new();
        for at in 0..count {
            outputs.push(Self::new(self.valid & index.eq(at), self.payload.clone()));
        }
        self.take_when(!any(outputs.iter().map(|output| output.valid & !output.ready)));
        outputs
    }

    /// Gives every item to each output, which may take it in different clocks.
    #[track_caller]
    pub fn fork<const N: usize>(self) -> [Self; N] {
        array(self.fork_among(N))
    }

    /// [`Self::fork`] to a number of outputs that a configuration gives.
    #[track_caller]
    pub fn fork_among(self, count: usize) -> Vec<Self> {
        let (mut outputs, mut served) = (Vec::new(), Vec::new());
        for _ in 0..count {
            let taken = state("fork_taken", BIT);
            let output = Self::new(self.valid & !taken, self.payload.clone());
            drive(taken, (taken | output.ready) & !self.ready, Some(self.valid));
            served.push(taken | output.ready);
            outputs.push(output);
        }
        self.take_when(all(served));
        outputs
    }

    /// Pairs each item with the next of `other`.
    #[track_caller]
    pub fn join<U: Bundle>(self, other: Stream<U>) -> Stream<(T, U)> {
        let payload = (self.payload.clone(), other.payload.clone());
        let output = Stream::new(self.valid & other.valid, payload);
        self.take_when(output.ready & other.valid);
        other.take_when(output.ready & self.valid);
        output
    }

    /// Joins each item with the next of `other` if `needs` is set. Otherwise the item goes on
    /// alone, beside zeros.
    #[track_caller]
    pub fn join_if<U: Bundle>(
        self,
        other: Stream<U>,
        needs: impl FnOnce(T) -> Value,
    ) -> Stream<(T, U)> {
        let needs = needs(self.payload.clone());
        let payload = (
            self.payload.clone(),
            needs.select(other.payload.clone(), other.payload.clone().zeros()),
        );
        let output = Stream::new(self.valid & (other.valid | !needs), payload);
        self.take_when(output.fires());
        other.take_when(output.fires() & needs);
        output
    }

    /// Emits each item `count` times, one a clock. A count of zero drops it, in one clock.
    #[track_caller]
    pub fn repeat(self, count: impl FnOnce(T) -> Value) -> Stream<(T, Turn)> {
        let count = count(self.payload.clone()).as_count();
        let index = state("repeat_index", count.format);
        let turn = Turn { index, last: index.wrapping_add(1).eq(count) };
        let output = Stream::new(self.valid & count.ne(0), (self.payload.clone(), turn));
        drive(index, turn.last.select(0, index.wrapping_add(1)), Some(output.fires()));
        self.take_when(output.ready & turn.last | count.eq(0));
        output
    }

    /// Takes the next item from the input with this `index`, which must hold while one waits.
    #[track_caller]
    pub fn pick(index: Value, inputs: impl IntoIterator<Item = Self>) -> Self {
        let inputs: Vec<_> = inputs.into_iter().collect();
        let offers: Vec<_> = inputs.iter().map(|it| (it.valid, it.payload.clone())).collect();
        let (valid, payload) = index.pick(&offers);
        let output = Self::new(valid, payload);
        for (at, input) in inputs.iter().enumerate() {
            input.take_when(output.ready & index.eq(at));
        }
        output
    }

    /// Merges streams. Of those that wait, the first goes first.
    #[track_caller]
    pub fn merge(inputs: impl IntoIterator<Item = Self>) -> Self {
        Self::grant(inputs.into_iter().collect(), |waiting, _| first_set(waiting)).map(|it| it.1)
    }

    /// Merges streams, which take turns. Each item comes with the index of its input.
    #[track_caller]
    pub fn arbitrate(inputs: impl IntoIterator<Item = Self>) -> Stream<(Value, T)> {
        Self::grant(inputs.into_iter().collect(), |waiting, last| {
            let later: Vec<_> =
                waiting.iter().enumerate().map(|(at, &it)| it & last.lt(at)).collect();
            any(later.clone()).select(first_set(&later), first_set(waiting))
        })
    }

    /// Merges by `choose`, which is told who waits and who was chosen last. A choice stands until
    /// its item has gone.
    #[track_caller]
    fn grant(
        inputs: Vec<Self>,
        choose: impl FnOnce(&[Value], Value) -> Value,
    ) -> Stream<(Value, T)> {
        let waiting: Vec<_> = inputs.iter().map(|input| input.valid).collect();
        let last = state("merge_last", up_to(inputs.len().saturating_sub(1)));
        let stalled = state("merge_stalled", BIT);
        let index = stalled.select(last, choose(&waiting, last));
        let mut output = Self::pick(index, inputs).map(|item| (index, item));
        output.valid = any(waiting);
        drive(last, index, Some(output.valid));
        drive(stalled, output.valid & !output.ready, None);
        output
    }
}

/// Which of an item's repetitions this is.
#[derive(Clone, Copy, rtl_macros::Bundle)]
pub struct Turn {
    /// It counts from 0.
    pub index: Value,
    /// Whether no other follows.
    pub last: Value,
}

/// Registers of a stream part, which reset to zero.
pub(super) fn state<L: Like>(name: &str, like: L) -> L::Wires {
    let registers = targets(like, Idle::Held);
    label(&registers, name);
    registers
}

fn array<T, const N: usize>(items: Vec<T>) -> [T; N] {
    items.try_into().ok().expect("as many were made as were asked for")
}

impl<T: Bundle> Part for Stream<T> {
    fn label(&self, name: &str) {
        label(&self.valid, &format!("{name}_valid"));
        label(&self.ready, &format!("{name}_ready"));
        label(&self.payload, name);
    }
}

/// The sending end of a [`channel`].
#[derive(Clone, Copy)]
pub struct Sender<T> {
    valid: Value,
    payload: T,
    /// Whether the consumer takes what is sent in this clock.
    pub ready: Value,
}

/// A stream that is used before it is driven: by a state machine, or by the end of a loop.
#[track_caller]
pub fn channel<L: Like>(like: L) -> (Sender<L::Wires>, Stream<L::Wires>) {
    let stream = Stream::new(target(BIT, Idle::Zero), targets(like, Idle::Anything));
    (Sender { valid: stream.valid, payload: stream.payload.clone(), ready: stream.ready }, stream)
}

impl<T: Bundle> Sender<T> {
    /// Offers `item` while the enclosing `when`s hold, and makes the assignments in `sent` in the
    /// clock in which it is taken. The offer must stand until then.
    #[track_caller]
    pub fn send(&self, item: impl Operand<Wires = T>, sent: impl FnOnce()) {
        (self.valid, self.payload.clone()).set((true.into(), item.wires()));
        when(self.ready, sent);
    }

    /// Sends all of `source`.
    #[track_caller]
    pub fn connect(self, source: Stream<T>) {
        drive(self.valid, source.valid, None);
        for (wire, value) in pairs(&self.payload, &source.payload) {
            drive(wire, value, None);
        }
        source.take_when(self.ready);
    }
}
