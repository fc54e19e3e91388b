//! Counts the fragments that pass the depth test (GL 1.5, 4.1.7).
//!
//! Each tile engine [`gather`]s a run of fragments with one count into an [`Increment`], at a
//! fragment a clock. One [`unit`] adds the increments of all engines to memory, one after another, so
//! that none is lost. Each takes a read and a write, beside the rendering. An increment stays in
//! its engine's queue until it is in memory, so the engines alone know whether any is under way.

use isa::field::U;
use isa::format::Address;
use isa::memory::WORD_BYTES;
use isa::occlusion::{Count, Counting};
use isa::stream::{Burst, WriteWord};
use isa::{Config, records};

use super::flow::{unstoppable, whole_word};
use crate::builder::*;
use crate::bus::{reader, writer};

/// Its client that reads memory.
pub const READER: &str = "counts_load";
/// Its client that writes it.
pub const WRITER: &str = "counts_store";
/// The stream of [`Increment`]s, wherever a unit has one.
pub const INCREMENTS: &str = "increments";
/// The [`Counting`] of the primitive at hand, wherever a unit has that.
pub const COUNTING: &str = "counting";
/// An engine's flag that some of its fragments have yet to reach their count.
pub const OWES: &str = "owes";

const WORD_LOG2: u32 = WORD_BYTES.ilog2();
/// How many increments an engine can hold.
const QUEUE: usize = 32;
/// How many fragments may still come once the queue is said to have no room.
const MOST_UNDER_WAY: usize = 16;

records! {
    /// Fragments to add to a count.
    pub struct Increment {
        /// The count's address, in words.
        word: U<{ Address::BITS - WORD_LOG2 }>,
        /// How many. A run ends when this reaches its top bit.
        fragments: U<13>,
    }
}

/// Gives [`INCREMENTS`] for the fragments that have `passed`, and declares [`OWES`]. What is held
/// goes out once a fragment `closes_tile`. Returns whether more fragments may start on their way.
#[named]
pub(super) fn gather(passed: Value, counting: Wires<Counting>, closes_tile: Value) -> Value {
    let (is_counted, word) = (passed & counting.counts, counting.address >> WORD_LOG2);
    let run = reg(zero::<Increment>());
    let [is_due, has_room] = reg([lit(false); 2]);
    let has_any = run.fragments.ne(0);
    let is_apart = run.word.ne(word) | run.fragments.top(1);
    let ends = has_any & is_counted.select(is_apart, is_due & has_room);
    run.fragments.set(ends.select(0, run.fragments).wrapping_add(is_counted));
    when(is_counted, || run.word.set(word));
    is_due.set(closes_tile | is_due & has_any & !ends);

    let increments = unstoppable(ends, run).fifo(QUEUE);
    let waiting = reg(up_to(QUEUE));
    waiting.count(ends, increments.fires());
    has_room.set(waiting.lt(QUEUE - MOST_UNDER_WAY));
    output::<bool>(OWES, has_any | increments.valid);
    stream_out::<Increment>(INCREMENTS, increments);
    has_room
}

/// Adds [`INCREMENTS`] to their counts. It takes each only when the sum is in memory.
#[named]
pub fn unit(_: &Config) -> Result<Unit> {
    Unit::build("occlusion", || {
        let increments = stream_in::<Increment>(INCREMENTS);
        let increment = reg(increments.payload).no_reset();
        let count = reg(Count::FORMAT).no_reset();
        let burst = Wires::<Burst> { address: increment.word << WORD_LOG2, words: lit(1) };
        let [(loads, load_bursts), (stores, store_bursts)] =
            [(); 2].map(|()| channel(zero::<Burst>()));
        let (sums, words) = channel(zero::<WriteWord>());
        let is_stored = writer(WRITER, store_bursts, words);

        let [waiting, asking, loading, adding, announcing, writing, storing, leaving] = states();
        waiting.during(|| {
            increment.set(increments.payload);
            when(increments.valid, || asking.enter());
        });
        asking.during(|| loads.send(burst, || loading.enter()));
        reader(READER, load_bursts).receive(|word| {
            count.set(word.data);
            adding.enter();
        });
        adding.during(|| {
            count.set(count.wrapping_add(increment.fragments));
            announcing.enter();
        });
        announcing.during(|| stores.send(burst, || writing.enter()));
        writing.during(|| sums.send(whole_word(count), || storing.enter()));
        when(is_stored, || leaving.enter());
        leaving.during(|| {
            increments.accept();
            waiting.enter();
        });
    })
}
