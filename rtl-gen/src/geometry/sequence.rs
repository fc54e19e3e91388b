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

/// A queue of `depth` items for a stream that is wide and moves every other clock at most. It costs
/// flip-flops and no LUTs, and no path crosses it.
#[named]
pub fn shelve<T: Bundle>(stream: Stream<T>, depth: usize) -> Stream<T> {
    (0..depth).fold(stream, |stream, _| {
        let (is_full, item) = (reg(BIT), reg(stream.payload.clone()).no_reset());
        let shelved = Stream::new(is_full, item.clone());
        when(is_full, || is_full.set(!shelved.ready)).otherwise(|| {
            stream.receive(|new| (is_full, item).set((lit(true), new)));
        });
        shelved
    })
}
