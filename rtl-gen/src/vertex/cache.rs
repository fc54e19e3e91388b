//! The tags of the post-transform cache. A corner in two clocks.
//!
//! A vertex that is not among the last ones transformed takes the next slot in rotation. In place
//! of a comparator for each slot, a small table remembers which slot last took a number with the
//! same hash, and only that slot's tag is compared. The cache changes no result.
//!
//! The misses are also counted off into the engine's batches here.

use super::assemble::Corner;
use super::engine::{BATCH, Batch};
use super::token::{Outline, Slot};
use crate::builder::*;
use crate::tally::Tally;
use isa::config::Config;
use isa::counter::Event;
use isa::field::U;
use isa::records;

/// How many primitives must have room to wait for their vertices.
pub const QUEUE: usize = 512;
/// After this many primitives a batch is closed, full or not, or they would fill the queue.
const PATIENCE: usize = QUEUE / 4;
/// The width of a hash.
const HASH_BITS: u32 = 7;
/// The bits of a hash that choose its row of hints. A LUT RAM is this deep anyway.
const ROW_BITS: u32 = 4;
/// How many slots a primitive may take after it has found one of its corners.
const LATER_CORNERS: u32 = 2;

records! {
    /// A vertex to transform.
    pub struct Missed {
        /// Its number.
        number: u32,
        /// Whether it is its draw's first.
        first: bool,
    }

    /// A primitive whose corners have their places.
    pub struct Slotted {
        /// The primitive.
        outline: Outline,
        /// Its corners, as many as the figure has.
        corners: [Slot; 3],
        /// How many of them were missed.
        missed: U<2>,
        /// Whether it is its draw's last.
        last: bool,
    }
}

/// Folds a number's next bits back over its low ones, so that the rows of a grid do not collide
/// when they are a power of two apart.
fn hash(number: Value) -> Value {
    let folded = (number >> HASH_BITS).low(HASH_BITS).flags().into_iter().rev();
    number.low(HASH_BITS) ^ concat(folded)
}

/// The slot that last took a number with each hash. Any slot serves for a hash that none has had,
/// but a four-state simulator must know which. So a row's first write fills it.
struct Hints {
    rows: Memory<Vec<Value>>,
    is_filled: Vec<Value>,
}

#[named]
impl Hints {
    fn new(place: Format) -> Self {
        let hints = lut_ram(1 << ROW_BITS, vec![Value::zero(place); 1 << (HASH_BITS - ROW_BITS)]);
        let is_filled = reg(vec![lit(false); 1 << ROW_BITS]);
        Self { rows: hints, is_filled }
    }

    fn peek(&self, hash: Value) -> Value {
        let (row, column) = (hash.low(ROW_BITS), hash.bits(ROW_BITS..));
        row.pick(&self.is_filled).select(column.pick(&self.rows.peek(row)), 0)
    }

    fn write(&self, hash: Value, slot: Value) {
        let (row, column) = (hash.low(ROW_BITS), hash.bits(ROW_BITS..));
        let fills = !row.pick(&self.is_filled);
        let columns: Vec<_> = (0..1 << column.width()).map(|at| fills | column.eq(at)).collect();
        self.rows.write_lanes(row, vec![slot; columns.len()], &columns);
        for (at, is_filled) in self.is_filled.iter().enumerate() {
            when(row.eq(at), || is_filled.set(lit(true)));
        }
    }
}

/// Takes `corners`, and gives `misses`, `batches` and `primitives`.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("vertex_cache", || {
        let slots = config.vertex_cache as usize;
        let place = up_to(slots - 1);
        let hints = Hints::new(place);
        let tags = lut_ram(slots, u32::FORMAT);
        let (latest, previous) = (reg(place).reset_to(lit(slots - 1)), reg(place));
        // How many of the latest slots hold vertices of this draw that are safe to name.
        let usable = reg(place);

        let found = stream_in::<Corner>("corners").pipeline(|corner, pipe| {
            // A tag is compared only once the corner ahead has left its own.
            pipe.hold(pipe.valid(1));
            let hash = hash(corner.number);
            // The corner just ahead has not left its hint yet.
            let ahead = reg(hash);
            ahead.set(hash);
            let follows = hash.eq(ahead).register();
            let hint = follows.select(previous, hints.peek(hash).register());
            let is_usable = latest.wrapping_sub(hint).lt(usable);
            let missed = !(is_usable & tags.peek(hint).eq(corner.number)).register();
            let slot = missed.select(latest.wrapping_add(1), hint);
            let closes = corner.index.eq(corner.outline.figure);
            previous.set(slot);
            when(missed, || {
                let next = latest.wrapping_add(1);
                hints.write(pipe.at(missed.age(), hash), next);
                tags.write(next, corner.number);
                latest.set(next);
                usable.set((usable + 1).min(config.vertex_cache - LATER_CORNERS));
            });
            when(pipe.at(missed.age(), closes & corner.last), || usable.set(0));
            let miss = Wires::<Missed> { number: corner.number, first: usable.eq(0) & missed };
            (corner, miss, missed, slot, closes)
        });

        let found = found.mailbox();
        let (corner, _, missed, slot, closes) = found.payload;
        let earlier = reg([latest; LATER_CORNERS as usize]).no_reset();
        let batch = BATCH * config.vertex_engines as usize;
        let (missed_before, open, waited) =
            (reg(up_to(3)), reg(up_to(batch)), reg(up_to(PATIENCE - 1)));
        let (missed_so_far, count) =
            (missed_before.wrapping_add(missed), open.wrapping_add(missed));
        let last = closes & corner.last;
        let ends_batch = missed & open.eq(batch - 1) | last | closes & waited.eq(PATIENCE - 1);
        when(found.fires(), || {
            for (index, earlier) in earlier.iter().enumerate() {
                when(corner.index.eq(index), || earlier.set(slot));
            }
            missed_before.set(closes.select(0, missed_so_far));
            open.set(ends_batch.select(0, count));
            waited.set(ends_batch.select(0, waited.wrapping_add(closes)));
        });
        let mut tally = Tally::new(config);
        tally.event(Event::VertexHit, found.fires() & !missed);
        tally.event(Event::VertexMiss, found.fires() & missed);
        tally.export();

        let corners = [0, 1, 2].map(|index: usize| match earlier.get(index) {
            Some(&earlier) => corner.index.gt(index).select(earlier, slot),
            None => slot,
        });
        let primitive =
            Wires::<Slotted> { outline: corner.outline, corners, missed: missed_so_far, last };
        let [misses, batches, primitives] = found.fork();
        stream_out::<Missed>("misses", misses.filter(|_| missed).map(|(_, miss, ..)| miss));
        let batch = Wires::<Batch> { count, last };
        stream_out::<Batch>("batches", batches.filter(|_| ends_batch).map(|_| batch));
        stream_out::<Slotted>("primitives", primitives.filter(|_| closes).map(|_| primitive));
    })
}
