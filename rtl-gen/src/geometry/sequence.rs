//! Small parts for work that is spread over several clocks.

use std::array::from_fn;

use isa::Config;

use crate::builder::*;

/// How much work the units after projection have under way. Behind a vertex stage they overlap
/// many primitives. Behind a host they take one at a time, and need no queues.
#[derive(Clone, Copy)]
pub struct Pace {
    /// Whether primitives overlap.
    pub overlaps: bool,
}

impl Pace {
    /// That of a configuration.
    pub fn of(config: &Config) -> Self {
        Self { overlaps: config.host_vertices == 0 }
    }

    /// Lets up to `depth` items wait, or else one where it is.
    pub fn queue<T: Bundle>(self, stream: Stream<T>, depth: usize) -> Stream<T> {
        if self.overlaps { stream.fifo(depth) } else { linger(stream) }
    }

    /// Frees whatever holds an item, or else leaves it there.
    pub fn take_over<T: Bundle>(self, stream: Stream<T>) -> Stream<T> {
        if self.overlaps { stream.mailbox() } else { linger(stream) }
    }

    /// Registers both directions, for an item every clock or every other.
    pub fn buffer<T: Bundle>(self, stream: Stream<T>) -> Stream<T> {
        if self.overlaps { stream.buffer() } else { stream.mailbox() }
    }
}

/// The last `N` items to pass this stage of a pipeline, oldest first, one stage on.
pub fn latest<const N: usize, T: Bundle + Copy>(pipe: Pipeline, item: T) -> [T; N] {
    let held: [T; N] = from_fn(|_| reg(item).no_reset());
    held.set(from_fn(|at| held.get(at + 1).copied().unwrap_or(item)));
    pipe.at(item.age() + 1, held)
}

/// As [`latest`], but only the item that is `last` goes on.
pub fn gather<const N: usize, T: Bundle + Copy>(pipe: Pipeline, item: T, last: Value) -> [T; N] {
    let items = latest(pipe, item.aligned());
    pipe.keep(pipe.at(items.age(), last));
    items
}

/// The index of the first flag after `current` that is set, and whether there is none.
pub fn following(flags: &[Value], current: Value) -> (Value, Value) {
    let later: Vec<_> = flags.iter().enumerate().map(|(at, &it)| it & current.lt(at)).collect();
    (first_set(&later), !any(later))
}

/// Registers the handshake alone. An item stays at the input until the clock after it is taken.
#[named]
pub fn linger<T: Bundle>(stream: Stream<T>) -> Stream<T> {
    let [waiting, offering, leaving] = states();
    let offered = Stream::new(offering.active(), stream.payload.clone());
    when(waiting.active() & stream.valid, || offering.enter());
    when(offered.fires(), || leaving.enter());
    leaving.during(|| {
        stream.accept();
        waiting.enter();
    });
    offered
}

/// A pipeline that takes one item at a time, and leaves it at the input until its result is taken.
/// Every value then stays where it was computed, so the result is not carried along, and neither
/// is what `work` reads with `now`.
#[named]
pub fn in_place<T: Bundle, U: Bundle>(
    stream: Stream<T>,
    work: impl FnOnce(T, Pipeline) -> U,
) -> Stream<U> {
    let [waiting, working, offering] = states();
    let started = Stream::new(stream.valid & waiting.active(), stream.payload.clone());
    when(started.valid, || working.enter());
    let worked = started.pipeline(|item, pipe| work(item, pipe).now());
    when(worked.valid, || offering.enter());
    let results = Stream::new(offering.active(), worked.payload.clone());
    worked.discard();
    when(results.fires(), || {
        stream.accept();
        waiting.enter();
    });
    results
}

/// `value` in stage `age` of a pipeline that drops nothing on the way. It waits in LUT RAM, which
/// is smaller than a register in each of many stages.
#[named]
pub fn carry(pipe: Pipeline, value: Value, age: usize) -> Value {
    let (first, last) = (value.age(), age - 1);
    let waiting = lut_ram((last - first).next_power_of_two(), value);
    let (head, tail) = (reg(waiting.address_format()), reg(waiting.address_format()));
    waiting.write(tail, value);
    when(pipe.fires(first), || tail.increment());
    when(pipe.fires(last), || head.increment());
    pipe.at(last, waiting.peek(head)).register()
}
