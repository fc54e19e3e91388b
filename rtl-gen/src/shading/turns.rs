//! Pipelines whose lanes can share their logic, by taking turns.
//!
//! Each item passes through `count` times, in consecutive clocks. With one turn its lanes lie side
//! by side. With more there is one lane's logic, and N lanes have it in the last N turns. The same
//! description gives both: [`Turns::deal`] makes the lanes that exist, [`Turns::collect`] brings
//! their results together for the last turn, and [`Turns::hold`] gives that to every turn again.

use crate::builder::*;
use std::collections::BTreeMap;

/// The words of the shallowest LUT RAM.
const RING: usize = 16;
/// Up to this many stages, flip-flops delay a value more cheaply than a ring does.
const SHORT_DELAY: usize = 2;

/// A pipeline, and which turn an item in it is.
#[derive(Clone, Copy)]
pub struct Turns {
    pub pipe: Pipeline,
    /// How many turns an item takes: 1, or a power of two that is no less than the lanes.
    pub count: usize,
    /// It counts from 0.
    pub index: Value,
}

#[named]
impl Turns {
    /// Opens a pipeline, in which an item may start its turns while `open` is set.
    pub fn start<T: Bundle>(items: Stream<T>, count: usize, open: Value) -> (T, Self) {
        let (turned, turn) = if count == 1 {
            (items.gate(open), lit(0))
        } else {
            let turn = reg(up_to(count - 1));
            let turned = Stream::new(items.valid & (open | turn.ne(0)), items.payload);
            when(turned.fires(), || turn.increment());
            items.ready.set(turned.ready & turn.eq(count - 1));
            (turned, turn)
        };
        let (item, pipe) = Pipeline::start(turned);
        (item, Self { pipe, count, index: pipe.at(0, turn) })
    }

    /// Whether this is an item's last turn.
    pub fn is_last(self) -> Value {
        self.index.eq(self.count - 1)
    }

    /// The lanes that are worked on in this turn: all of them, or one.
    pub fn deal<T: Bundle, const N: usize>(self, lanes: [T; N]) -> Vec<T> {
        if self.count == 1 {
            return lanes.to_vec();
        }
        let lane = |turn: usize| lanes[(turn + (N - 1) * self.count) % N].clone();
        vec![self.index.pick(&(0..self.count).map(lane).collect::<Vec<_>>())]
    }

    /// The last `N` lanes, which are right in an item's last turn.
    pub fn collect<T: Bundle, const N: usize>(self, lanes: impl Iterator<Item = T>) -> [T; N] {
        let mut lanes: Vec<T> = lanes.collect();
        while lanes.len() < N {
            lanes.insert(0, before(self.pipe, lanes[0].clone()));
        }
        std::array::from_fn(|lane| lanes[lanes.len() - N + lane].clone())
    }

    /// What `bundle` is in an item's last turn, for all its turns, `count` stages on.
    pub fn hold<T: Bundle>(self, bundle: T) -> T {
        let bundle = bundle.aligned();
        let held = reg(bundle.clone()).no_reset();
        when(self.is_last(), || held.set(bundle.clone()));
        self.pipe.at(bundle.age() + self.count, held)
    }

    /// `bundle` one stage on if the lanes lie side by side. A chip with that many multipliers has
    /// some far away, and this register can lie on the way to one.
    pub fn relay<T: Bundle>(self, bundle: T) -> T {
        if self.count == 1 { bundle.register() } else { bundle }
    }

    /// `bundle` in stage `age`. It waits in rings of LUT RAM, and may come straight from one. No
    /// item may be dropped on the way.
    pub fn carry<T: Bundle>(self, age: usize, bundle: T) -> T {
        let (pipe, bundle) = (self.pipe, bundle.aligned());
        let (start, end) = (bundle.age(), age.min(bundle.age() + RING));
        if end - start <= SHORT_DELAY {
            return pipe.at(age, bundle);
        }
        let ring = lut_ram(RING, bundle.clone());
        ring.write(next_address(pipe, start, ring.address_format()), bundle);
        let carried = ring.peek(next_address(pipe, end, ring.address_format()));
        if end == age { carried } else { self.carry(age, carried) }
    }

    /// `bundle` for each turn that is `wanted`, out of a pipeline that never stalls. The stream
    /// must always be ready.
    pub fn tap<T: Bundle>(self, wanted: Value, bundle: T) -> Stream<T> {
        let (wanted, bundle) = (wanted, bundle).aligned();
        let tapped = Stream::new(self.pipe.valid(bundle.age()) & wanted.now(), bundle.now());
        check(!tapped.valid | tapped.ready, "a pipeline that cannot stall has filled its queue");
        tapped
    }

    /// Closes a pipeline that never stalls. The flag is set as each turn leaves it.
    pub fn run_out(self) -> Value {
        let finished = self.pipe.finish(lit(true));
        finished.accept();
        finished.valid
    }
}

/// `bundle` as it was for the item before, in the same stage.
pub fn before<T: Bundle>(pipe: Pipeline, bundle: T) -> T {
    let earlier = before_or_zero(pipe, bundle);
    let _ = earlier.clone().now().no_reset();
    earlier
}

/// The same, but the first item finds zeros.
#[named]
pub fn before_or_zero<T: Bundle>(pipe: Pipeline, bundle: T) -> T {
    let earlier = reg(bundle.clone());
    earlier.set(bundle.clone());
    pipe.at(bundle.age(), earlier)
}

/// Counts the items that have left stage `age`.
#[named]
fn next_address(pipe: Pipeline, age: usize, format: Format) -> Value {
    let pointer = reg(format);
    when(pipe.fires(age), || pointer.increment());
    pipe.at(age, pointer)
}

/// Passes items through a pipeline that never stalls, and gives a result for each turn.
///
/// Each value of a result goes into block RAM in the stage where it is ready, so none is delayed.
/// Items are always taken. This drives the wire `has_room` low once `room` turns, a power of two,
/// are under way or waiting, and then fewer than that many more may come.
#[named]
pub fn without_stalls<T: Bundle, U: Bundle>(
    items: Stream<T>,
    count: usize,
    (room, has_room): (usize, Value),
    body: impl FnOnce(T, Turns) -> U,
) -> Stream<U> {
    let counter = up_to(2 * room - 1);
    let [promised, stored] = [reg(counter), reg(counter)];
    has_room.set(!promised.top(1));
    check(promised.ne(counter.max()), "more turns came than there is room for");
    let (item, turns) = Turns::start(items, count, lit(true));
    let (pipe, result) = (turns.pipe, body(item, turns));

    let mut by_age: BTreeMap<usize, Vec<Value>> = BTreeMap::new();
    result
        .values()
        .into_iter()
        .for_each(|value| by_age.entry(value.age()).or_default().push(value));
    let queues = by_age.into_iter().map(|(age, values)| {
        let results = block_ram(2 * room, values.clone(), Collision::Garbage);
        results.write(next_address(pipe, age, counter), values);
        (age, results)
    });
    let queues: Vec<(usize, Memory<Vec<Value>>)> = queues.collect();
    let finished = turns.run_out();

    let (has_result, head) = (reg(BIT), reg(counter));
    let addresses = Stream::new(has_result, head);
    let leaves = addresses.fires();
    when(leaves, || head.increment());
    promised.count(pipe.valid(0), leaves);
    stored.count(finished, leaves);
    when(finished ^ leaves, || has_result.set(finished | stored.ne(1)));
    addresses.pipeline(|address, _| {
        let read = queues.iter().map(|(age, queue)| (*age, queue.read(address).into_iter()));
        let mut read = BTreeMap::from_iter(read);
        let result = result.map_values(|value| {
            read.get_mut(&value.age()).and_then(Iterator::next).expect("each value was queued")
        });
        result.register()
    })
}
