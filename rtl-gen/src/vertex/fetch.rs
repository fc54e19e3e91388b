//! Reads each vertex's inputs from its arrays (GL 1.2.1, 2.8). One word a clock.
//!
//! What is needed to unpack an element waits in a queue until its words come, so memory's latency is
//! hidden. Elements that follow one another in memory share a request, and a word that two of them
//! share is read once.

use super::bursts::{Run, WITHIN_WORD, coalesce};
use super::cache::Missed;
use super::load::{ArrayEntry, DRAWS_IN_FLIGHT, Table};
use crate::builder::*;
use crate::bus::reader;
use crate::scaled::{self, literal};
use isa::config::Config;
use isa::field::U;
use isa::format::{Digits, Scaled, Vector};
use isa::records;
use isa::vertex::{Array, Component, INPUTS, ORIGIN};

/// The name of its memory client.
pub const READER: &str = "attributes";
/// How many elements may be on their way.
const IN_FLIGHT: usize = 16;
/// The bits of an address that lie within a float. A word holds two floats.
const WITHIN_FLOAT: u32 = size_of::<Scaled>().ilog2();

records! {
    /// The value of one input. A vertex has one for each array, in order; if there is no array,
    /// it has (0, 0, 0, 1) for input 0.
    pub struct Attribute {
        /// The input.
        input: U<4>,
        /// Its value.
        value: Vector,
        /// Whether it is its vertex's last.
        last: bool,
    }
}

/// How to unpack an element.
#[derive(Clone, Copy, Bundle)]
struct Element {
    input: Value,
    last: Value,
    is_bytes: Value,
    /// How many lanes are stored.
    lanes: Value,
    /// Whether it starts in the upper half of a word.
    is_odd: Value,
    /// Whether the element before it ended in that word, so that it is not read again.
    is_joined: Value,
    /// How many words it lies in.
    words: Value,
}

/// byte / 255. Its binary expansion is the byte repeated, so the first digit that is dropped is
/// the leading one again, and it always rounds up.
#[named]
fn unit_byte(byte: Value) -> Value {
    let zeros = byte.leading_zeros().wrap(up_to(u8::BITS as usize - 1));
    let period = byte.replicate(2).wrapping_shl(zeros).top(u8::BITS).register();
    let scale = (lit(Scaled::UNIT_SCALE - 1) - zeros).register();
    let whole_periods = period.replicate((Digits::BITS / u8::BITS) as usize - 1);
    let value = scaled::compose(lit(false), scale, concat([period.wrapping_add(1), whole_periods]));
    let ends = [(period.eq(0), literal(Scaled::ZERO)), (period.eq(u8::MAX), literal(Scaled::ONE))];
    first_of(ends, value)
}

/// Takes `vertices`, and with each draw's first, one of the `tables` that `arrays` has filled.
/// Gives `attributes`, whose consumer must not keep them waiting, as that holds up memory.
#[named]
pub fn unit(_: &Config) -> Result<Unit> {
    Unit::build("vertex_fetch", || {
        let arrays = lut_ram(DRAWS_IN_FLIGHT * INPUTS, zero::<Array>());
        stream_in::<ArrayEntry>("arrays")
            .receive(|entry| arrays.write(concat([entry.index, entry.bank]), entry.array));

        let vertices = stream_in::<Missed>("vertices")
            .join_if(stream_in::<Table>("tables"), |vertex| vertex.first)
            .pipeline(|(vertex, next), pipe| {
                let table = reg(next).no_reset();
                when(vertex.first, || table.set(next));
                pipe.at(1, (vertex, table.bank, table.count.wrap(up_to(INPUTS))))
            });
        let located = vertices.repeat(|(.., count)| count.max(1)).pipeline(|(vertex, turn), _| {
            let (Wires::<Missed> { number, first: starts_draw }, bank, count) = vertex;
            let array = arrays.peek(concat([turn.index.low(INPUTS.ilog2()), bank])).register();
            let first = array.address >> WITHIN_FLOAT;
            let step = number.low(first.width()) * (array.stride >> WITHIN_FLOAT);
            let start = first.wrapping_add(step.low(first.width()).register()).register();

            let is_fed = count.ne(0);
            let is_bytes = array.component.is(Component::UnitByte);
            let lanes = is_fed.select(array.last_lane + 1, 0);
            let is_odd = start.bit(0);
            let halves = is_bytes.select(1, lanes);
            let words = is_fed.select((halves + is_odd + 1) >> 1, 0).wrap(up_to(3));
            let input = is_fed.select(array.input, 0);

            // Where the element before it ends. Memory may have changed since an earlier draw.
            let end = reg(start).no_reset();
            end.set(start.wrapping_add(halves));
            let is_joined = is_odd & start.eq(end) & !(starts_draw & turn.index.eq(0)) & is_fed;
            let last = turn.last;
            let element = Element { input, last, is_bytes, lanes, is_odd, is_joined, words };
            (start >> (WITHIN_WORD - WITHIN_FLOAT), element)
        });

        let [runs, elements] = located.fifo(2).fork();
        let runs = runs.map(|(first, Element { is_joined, words, .. })| Run {
            first: first.wrapping_add(is_joined),
            words: words.wrapping_sub(is_joined),
        });
        let words = reader(READER, coalesce(runs));
        let elements = elements.map(|(_, it)| it).fifo(IN_FLIGHT).register();
        let pieces = elements.repeat(|it| it.words.max(1));
        let is_kept = |(it, turn): (Element, Turn)| it.is_joined & turn.index.eq(0);
        let pieces = pieces.join_if(words, |piece| piece.0.words.ne(0) & !is_kept(piece));
        let attributes = pieces.pipeline(|(piece @ (element, turn), word), pipe| {
            let [low, high] = [0, 1].map(|half| word.data.chunks(Scaled::BITS)[half]);
            let kept = reg(high).no_reset();
            kept.set(high);
            let halves = [low, is_kept(piece).select(kept, high)];
            let floats = reg(zero::<Vector>()).no_reset();
            for (lane, float) in floats.iter().enumerate() {
                let half = element.is_odd + lane;
                let data = half.bit(0).pick(&halves);
                when(turn.index.eq(half >> 1), || float.set(data));
            }
            pipe.keep(turn.last.register());

            let floats = pipe.at(1, floats);
            let bytes = floats[0].chunks(u8::BITS);
            let value = std::array::from_fn(|lane| {
                let stored = element.is_bytes.select(unit_byte(bytes[lane]), floats[lane]);
                element.lanes.gt(lane).select(stored, literal(ORIGIN[lane]))
            });
            Wires::<Attribute> { input: element.input, value, last: element.last }
        });
        stream_out::<Attribute>("attributes", attributes);
    })
}
