//! Small parts for work that is spread over several clocks.

use std::array::from_fn;

use crate::builder::*;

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

/// Holds one item of a stream that moves every other clock at most. It costs flip-flops and no
/// LUTs, and no path crosses it.
#[named]
pub fn shelve<T: Bundle>(stream: Stream<T>) -> Stream<T> {
    let (is_full, item) = (reg(BIT), reg(stream.payload.clone()).no_reset());
    let shelved = Stream::new(is_full, item.clone());
    when(is_full, || is_full.set(!shelved.ready)).otherwise(|| {
        stream.receive(|new| (is_full, item).set((lit(true), new)));
    });
    shelved
}

/// A pipeline that takes one item at a time, and leaves it at the input until its result is taken.
/// Every value then stays where it was computed, so the result is not carried along, and neither
/// is what `work` reads with `now`.
#[named]
pub fn in_place<T: Bundle, U: Bundle>(stream: Stream<T>, work: impl FnOnce(T) -> U) -> Stream<U> {
    let [waiting, working, offering] = states();
    let started = Stream::new(stream.valid & waiting.active(), stream.payload.clone());
    when(started.valid, || working.enter());
    let worked = started.pipeline(|item, _| work(item).now());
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
